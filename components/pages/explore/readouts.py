"""The numbers behind the verdict."""

from typing import Any

from parasitoid_lab.components.widgets import el, hint, table, tiles
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.analysis.equilibria import Equilibrium
from parasitoid_lab.models.analysis.report import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.step import per_host_correlation


def _eigenvalues(values: tuple[complex, ...]) -> str:
    shown = [
        amount(value.real) + (f"\u00a0±\u00a0{amount(value.imag)}i" if value.imag else "")
        for value in values
        if value.imag >= 0
    ]
    return "; ".join(shown) or "–"


def _stability(equilibrium: Equilibrium) -> str:
    if equilibrium.stability == "unstable" and equilibrium.spectral_radius < 1:
        return "Unstable: open to invasion"
    return equilibrium.stability.capitalize() + (", one of a line" if equilibrium.line else "")


def _attractor(analysis: Analysis) -> tuple[str, Any, Any]:
    found = analysis.attractor
    if found is None:
        return "Attractor", "None" if analysis.dynamics == "unregulated" else "Undecided", None
    kind = (
        f"{found.period}-generation cycle" if found.kind == "periodic" else found.kind.capitalize()
    )
    if found.lyapunov is None:
        return "Attractor", kind, None
    return "Attractor", kind, f"Lyapunov exponent {amount(round(found.lyapunov, 3) + 0.0)}"


def long_run(scenario: Scenario, analysis: Analysis) -> list[Any]:
    facts = [_attractor(analysis)]
    for wasp in scenario.species[1:]:
        name, rate = scenario.names[wasp], analysis.invasion[wasp]
        reason = analysis.reasons.get(f"invasion.{wasp}")
        meaning = reason if rate is None else "growth per generation when rare"
        facts.append(
            (f"Invasion by {name}", "–" if rate is None else f"× {amount(rate, 4)}", meaning)
        )
    for wasp in scenario.species[1:] if scenario.second else ():
        ratio, reason = analysis.suppression[wasp], analysis.reasons.get(f"suppression.{wasp}")
        meaning = reason if ratio is None else "host level, with it ÷ without"
        facts.append((f"Suppression by {scenario.names[wasp]}", amount(ratio), meaning))
    if scenario.correlation and analysis.levels and len(analysis.survivors) == 3:
        overlap = per_host_correlation(scenario, *(analysis.levels[s] for s in SPECIES))
        facts.append(
            ("Correlation per host ρ", amount(overlap), "of the two wasps' attacks, at mean levels")
        )
    rows = [
        [
            *(amount(getattr(each, species), 4) for species in scenario.species),
            _stability(each),
            _eigenvalues(each.eigenvalues),
        ]
        for each in analysis.equilibria
    ]
    return [
        tiles(*facts),
        el("h3", "Equilibria"),
        table(
            "Equilibria",
            [*scenario.names.values(), "Stability", "Eigenvalues, species present"],
            rows,
        ),
        hint("Stable: it recovers from a small disturbance, and no absent species can invade it."),
    ]
