"""A pinned run beside the present one: its course, its verdict, and what differs."""

from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.theme import SERIES
from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore.options import GENERATIONS, PINNED
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.editing import as_typed, symbols
from parasitoid_lab.models.scenarios.parameters import SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import Analysis, analyse

_pinned_analysis = lru_cache(32)(analyse)  # it stays the same for every move of a slider


@lru_cache(32)
def background_run(scenario: Scenario, generations: int) -> np.ndarray:
    """The densities of a run that is drawn behind the present one, and outlasts many of its moves."""
    return trajectory(scenario, generations).densities


def pinned_run(state: State) -> tuple[Scenario, np.ndarray] | None:
    """It stays as short as it was pinned, unless the user asks for more: it may be one that explodes."""
    if (pinned := state[PINNED]) is None:
        return None
    length = state[GENERATIONS]
    if GENERATIONS.key in pinned.options and GENERATIONS.key not in state.options:
        length = min(length, pinned[GENERATIONS])
    return pinned.scenario, background_run(pinned.scenario, length)


def counterparts(pinned: Scenario, scenario: Scenario) -> dict[str, str]:
    """The present variable for each pinned one that has one: by role in the family, or else by name."""
    if pinned.is_built_in and scenario.is_built_in:
        return {each: each for each in pinned.variables if each in scenario.variables}
    named = {name: variable for variable, name in scenario.names.items()}
    return {variable: named.pop(name) for variable, name in pinned.names.items() if name in named}


def pinned_names(pinned: Scenario, scenario: Scenario) -> dict[str, str]:
    """Each under its colour. One with no counterpart takes a colour that no present variable has."""
    present = dict(zip(scenario.variables, SERIES, strict=False))
    alike = {old: present[new] for old, new in counterparts(pinned, scenario).items()}
    unused = (*SERIES[len(present) :], *SERIES[: len(present)])  # the rest only if those run out
    spare = (shade for shade in unused if shade not in alike.values())
    return {
        alike.get(each) or next(spare): f"{name}, pinned" for each, name in pinned.names.items()
    }


def in_portrait(
    pinned: Scenario, run: np.ndarray, scenario: Scenario, sides: list[str]
) -> np.ndarray | None:
    """The pinned run in the present one's columns, if it has every variable that the portrait shows."""
    if pinned.is_built_in and scenario.is_built_in:
        return run
    columns = {
        new: pinned.variables.index(old) for old, new in counterparts(pinned, scenario).items()
    }
    if not columns.keys() >= {*sides}:
        return None
    return run[:, [columns.get(each, columns[sides[0]]) for each in scenario.columns]]


def _arrow(before: float | None, after: float | None, absent: str = "none") -> str:
    """With digits enough to tell the two apart."""
    digits = next((n for n in range(3, 16) if amount(before, n) != amount(after, n)), 3)
    return f"{amount(before, digits, absent)} → {amount(after, digits, absent)}"


def _made_comparable(pinned: Scenario, scenario: Scenario) -> Scenario:
    """The pinned model as text too, where the present one may have come from editing its equations."""
    if scenario.is_built_in or not pinned.is_built_in or pinned.extinct_below:
        return pinned
    shared = symbols(pinned, pinned.offered()).items()
    typed = as_typed(
        pinned, [path for name, path in shared if f"parameters.{name}" in scenario.values()]
    )
    return typed if typed.names == scenario.names else pinned


def changed_settings(before: Scenario, after: Scenario) -> list[str]:
    """Each setting that differs. Two wasps that changed alike count once."""
    before = _made_comparable(before, after)
    if before.is_built_in != after.is_built_in or not counterparts(before, after):
        return [f"The model itself; the pinned one has {listed(before.names.values())}"]
    shared = [path for path in before.values() if path in after.values()]
    pairs = {path: (before.get(path), after.get(path)) for path in shared}
    changes = []
    for path, (old, new) in pairs.items():
        wasp, _, name = path.partition(".")
        twins = [pairs.get(f"{each}.{name}") for each in ("first", "second")]
        alike = wasp in ("first", "second") and twins[0] == twins[1]
        if old != new and not (alike and wasp == "second"):
            parameter = after.describe(f"both.{name}" if alike else path)
            changes.append(f"{parameter.title} {_arrow(old, new, parameter.absent or 'none')}")
    if before.schedule != after.schedule:
        counts = [len(each.schedule.events) or "none" for each in (before, after)]
        how = "altered" if counts[0] == counts[1] else f"{counts[0]} → {counts[1]}"
        changes.append(f"Sprays and releases {how}")
    if not after.is_built_in:
        return ["The equations"] * (before.equations != after.equations) + changes
    if before.species != after.species:
        name = (after if after.second else before).names["second"]
        changes.insert(0, f"{name} {'added' if after.second else 'removed'}")
    elif before.shared_host != after.shared_host:
        old_rule, new_rule = (SHARED_HOST_RULES[s.shared_host].lower() for s in (before, after))
        changes.append(f"In a shared host: {old_rule} → {new_rule}")
    return changes


def _changed_levels(
    then: Analysis, now: Analysis, pinned: Scenario, scenario: Scenario
) -> list[str]:
    if then.levels is None or now.levels is None:
        return []
    levels = {
        scenario.names[new]: (then.levels[old], now.levels[new])
        for old, new in counterparts(pinned, scenario).items()
    }
    return [
        f"{name} {_arrow(*pair)}"
        for name, pair in levels.items()
        if amount(pair[0]) != amount(pair[1])
    ]


def in_words(pinned: Scenario, scenario: Scenario, analysis: Analysis) -> list[Any]:
    if pinned == scenario:
        return [el("p", "This run is pinned. Change a setting to compare.", cls="hint")]
    then = _pinned_analysis(pinned.without_simulation())
    title = next((each.title for each in PRESETS.values() if each.scenario == pinned), None)
    lines = {
        "Changed": changed_settings(pinned, scenario) or ["Nothing that the model uses"],
        "Long-run means": _changed_levels(then, analysis, pinned, scenario),
    }
    differences = (
        el("span", el("strong", f"{heading}: "), "; ".join(items), ". ")
        for heading, items in lines.items()
        if items
    )
    return [
        el(
            "div",
            el("strong", f"Pinned: {title}" if title else "Pinned"),
            *verdict(then),
            cls="then",
        ),
        el("p", *differences, cls="differences"),
    ]
