"""The numbers behind the verdict."""

import math
from collections.abc import Sequence
from typing import Any

from parasitoid_lab.components.display.glossary import with_terms
from parasitoid_lab.components.display.widgets import button, el, group, hint, table, tiles
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.framework.page import Updates
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.models.analysis.maps.measures import INVASION, SUPPRESSION
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import Analysis

Fact = tuple[Any, Any, Any]

_TERMS = ("Attractor", "Lyapunov exponent", "Invasion", "Suppression", "Equilibria", "Eigenvalues")
_ATTRACTOR, _LYAPUNOV, _INVASION, _SUPPRESSION, _EQUILIBRIA, _EIGENVALUES = map(with_terms, _TERMS)


def source(state: State) -> list[Any]:
    if not (name := state[PRESET]):
        return ["Your own scenario."]
    if PRESETS[name].scenario == state.scenario:
        return [PRESETS[name].source]
    return [
        f"Edited. Source: {PRESETS[name].source}. ",
        button("Reset", action="reset", cls="link"),
    ]


def hints(state: State, on_map: bool) -> Updates:
    """The plots' arrangement, and the words under them."""
    turns = state[options.PORTRAIT].count("-") == 2
    portrait = "Circles are equilibria. Click anywhere to start the run there."
    off = "The present settings lie off this map. Click to move onto it."
    return {
        "explore-plots": {"className": f"explore-plots only-{state[options.FOCUS]}"},
        "phase-hint": {"children": "Drag to turn it." if turns else portrait},
        "map-hint": {"children": "Click to move the sliders there." if on_map else off},
    }


def _eigenvalues(values: Sequence[complex]) -> str:
    shown = [
        amount(value.real) + (f"\u00a0±\u00a0{amount(value.imag)}i" if value.imag else "")
        for value in values
        if value.imag >= 0
    ]
    return "; ".join(shown) or "–"


def _stability(word: str, eigenvalues: Sequence[complex], line: bool) -> str:
    if word == "unstable" and max(map(abs, eigenvalues), default=0) < 1:
        return "Unstable: open to invasion"
    return word.capitalize() + (", one of a line" if line else "")


def _attractor(analysis: Analysis) -> Fact:
    found = analysis.attractor
    if found is None:
        return (
            _ATTRACTOR,
            "None" if analysis.dynamics in ("unregulated", "invalid") else "Undecided",
            None,
        )
    kind = f"{found.period}-generation cycle" if found.points else found.kind.capitalize()
    if found.lyapunov is None:
        return _ATTRACTOR, kind, analysis.reasons.get("attractor.lyapunov")
    return _ATTRACTOR, kind, [*_LYAPUNOV, f" {amount(round(found.lyapunov, 3) + 0.0)}"]


def _invasion(scenario: Scenario, analysis: Analysis, key: str) -> Fact:
    name = scenario.names[key]
    rate, reason = analysis.invasion[key], analysis.reasons.get(f"invasion.{key}")
    if rate is None:
        return [*_INVASION, f" by {name}"], "–", reason
    return [*_INVASION, f" by {name}"], f"× {amount(rate, 4)}", INVASION.described(scenario)


def per_host_correlation(scenario: Scenario, levels: Sequence[float]) -> float:
    """Between the two species' attacks on one host: van Velzen's ρ."""
    found, clumping = (
        quantities(scenario, levels),
        [scenario.get(f"{wasp}.aggregation") for wasp in scenario.species[1:]],
    )
    return scenario.correlation * math.sqrt(
        min(clumping) / max(clumping) * found["v_1"] * found["v_2"]
    )


def _facts(scenario: Scenario, analysis: Analysis) -> list[Fact]:
    names = scenario.names
    facts = [_attractor(analysis)]
    facts += [_invasion(scenario, analysis, key) for key in names if key in analysis.invasion]
    for key in (key for key in names if key in analysis.suppression and len(names) > 2):
        ratio, reason = analysis.suppression[key], analysis.reasons.get(f"suppression.{key}")
        meaning = reason if ratio is None else SUPPRESSION.described(scenario)
        facts.append(([*_SUPPRESSION, f" by {names[key]}"], amount(ratio), meaning))
    if (
        scenario.second
        and scenario.correlation
        and analysis.levels
        and len(analysis.survivors) == 3
    ):
        overlap = per_host_correlation(scenario, list(analysis.levels.values()))
        facts.append(
            ("Correlation per host ρ", amount(overlap), "of the two wasps' attacks, at mean levels")
        )
    return facts


def long_run(scenario: Scenario, analysis: Analysis) -> list[Any]:
    names, shown = scenario.names, [tiles(*_facts(scenario, analysis)), el("h3", *_EQUILIBRIA)]
    rows = [
        [
            *(amount(each.densities[key], 4) for key in names),
            _stability(each.stability, each.eigenvalues, each.line),
            _eigenvalues(each.eigenvalues),
        ]
        for each in analysis.equilibria
    ]
    stable = "Stable: it recovers from a small disturbance, and no absent species can invade it. "
    if rows:
        shown.append(
            table(
                "Equilibria",
                [*names.values(), "Stability", [*_EIGENVALUES, ", species present"]],
                rows,
            )
        )
    shown.append(hint(stable * bool(rows) + analysis.on_equilibria))
    if points := analysis.attractor and analysis.attractor.points:
        steps = (
            [str(at), *(amount(point[key], 4) for key in names)]
            for at, point in enumerate(points, 1)
        )
        shown.append(
            group(
                "The cycle's points", table("The cycle's points", ["Step", *names.values()], steps)
            )
        )
    return shown
