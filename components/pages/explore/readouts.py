"""The numbers behind the verdict."""

from collections.abc import Mapping, Sequence
from typing import Any

from parasitoid_lab.components.address import preset_state
from parasitoid_lab.components.page import Updates
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.state import ALL_PRESETS, PRESET, State
from parasitoid_lab.components.widgets import button, el, group, hint, table, tiles
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.analysis.report import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.step import per_host_correlation
from parasitoid_lab.models.system.report import Report

Fact = tuple[str, Any, Any]
Row = tuple[
    Sequence[float], str, Sequence[complex], bool
]  # levels, stability, eigenvalues, on a line


def source(state: State) -> list[Any]:
    if not (name := state[PRESET]):
        return ["Your own scenario."]
    if preset_state(name).subject == state.subject:
        return [ALL_PRESETS[name].source]
    return [
        f"Edited. Source: {ALL_PRESETS[name].source}. ",
        button("Reset", action="reset", cls="link"),
    ]


def hints(state: State, on_map: bool) -> Updates:
    """The plots' arrangement, and the words under them."""
    turns = not state.model and state[options.PORTRAIT].count("-") == 2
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


def attractor(analysis: Analysis | Report) -> Fact:
    found = analysis.attractor
    if found is None:
        return (
            "Attractor",
            "None" if analysis.dynamics in ("unregulated", "invalid") else "Undecided",
            None,
        )
    kind = f"{found.period}-generation cycle" if found.period else found.kind.capitalize()
    if found.lyapunov is None:
        return "Attractor", kind, analysis.reasons.get("attractor.lyapunov")
    return "Attractor", kind, f"Lyapunov exponent {amount(round(found.lyapunov, 3) + 0.0)}"


def invasion(analysis: Analysis | Report, key: str, name: str) -> Fact:
    rate, reason = analysis.invasion[key], analysis.reasons.get(f"invasion.{key}")
    if rate is None:
        return f"Invasion by {name}", "–", reason
    return f"Invasion by {name}", f"× {amount(rate, 4)}", "growth per generation when rare"


def listed(
    facts: Sequence[Fact], names: Mapping[str, str], rows: Sequence[Row], caveat: str = ""
) -> list[Any]:
    cells = [
        [
            *(amount(level, 4) for level in levels),
            _stability(word, values, line),
            _eigenvalues(values),
        ]
        for levels, word, values, line in rows
    ]
    stable = "Stable: it recovers from a small disturbance, and no absent species can invade it."
    head = [*names.values(), "Stability", "Eigenvalues, species present"]
    found = [table("Equilibria", head, cells), hint(f"{stable} {caveat}".strip())]
    return [tiles(*facts), el("h3", "Equilibria"), *(found if rows else [hint(caveat)])]


def cycle(names: Mapping[str, str], points: Sequence[Mapping[str, float]]) -> list[Any]:
    rows = (
        [str(at), *(amount(point[key], 4) for key in names)] for at, point in enumerate(points, 1)
    )
    return [
        group("The cycle's points", table("The cycle's points", ["Step", *names.values()], rows))
    ]


def long_run(scenario: Scenario, analysis: Analysis) -> list[Any]:
    facts = [attractor(analysis)]
    facts += [invasion(analysis, wasp, scenario.names[wasp]) for wasp in scenario.species[1:]]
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
        (
            [getattr(each, species) for species in scenario.species],
            each.stability,
            each.eigenvalues,
            each.line,
        )
        for each in analysis.equilibria
    ]
    return listed(facts, scenario.names, rows)
