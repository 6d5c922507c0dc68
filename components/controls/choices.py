"""Which parameters a page offers as sliders and as axes, and over what range."""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.controls.inputs import slider, slider_span
from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.components.framework.state import Option, State, once_per_state
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import (
    ONE_WASP_SLIDERS,
    TWO_WASP_SLIDERS,
    Span,
)
from parasitoid_lab.models.scenarios.scenario import Scenario

DRAFT_CELLS = 680  # enough to show a map's regions, in some milliseconds


def main_paths(state: State) -> list[str]:
    """The sliders always in view: the preset's own, unless a wasp has come or gone since.

    One serves both wasps for as long as they agree.
    """
    if not state.scenario.is_built_in:
        return [path for path in state.scenario.values() if path.startswith("parameters.")]
    scenario, preset = state.scenario, state.preset
    named: tuple[str, ...] = TWO_WASP_SLIDERS if scenario.second else ONE_WASP_SLIDERS
    if preset and preset.scenario.species == scenario.species:
        named = preset.sliders

    def apart(path: str) -> list[str]:
        own = [path.replace("both.", wasp) for wasp in ("first.", "second.")]
        return [path] if scenario.get(own[0]) == scenario.get(own[1]) else own

    return [each for path in named for each in apart(path)]


def main_sliders(state: State) -> Element:
    """One that is an axis of the preset's map spans that axis, so the marker stays on the map."""
    axes = _suggested(state) if state.scenario.is_built_in else []  # a typed one has its ranges
    spans = {path: (low, high) for path, low, high, _ in axes}
    sliders = (slider(path, state, spans.get(path)) for path in main_paths(state))
    return el("div", *sliders, cls="main-sliders")


@lru_cache(64)  # one slider move asks some dozens of times
def population_paths(scenario: Scenario) -> tuple[str, ...]:
    """The paths that can be varied in the population model, which ignores any simulation."""
    return tuple(path for path in scenario.offered() if not path.startswith("simulation."))


def other_paths(state: State) -> list[str]:
    """The rest of the population model's sliders."""
    main, offered = main_paths(state), population_paths(state.scenario)
    return [path for path in offered if path not in main and not path.startswith("both.")]


def usable(path: str, scenario: Scenario) -> bool:
    """Whether a path can be an axis of this scenario's population model."""
    if "/" not in path:
        return path in population_paths(scenario)
    try:
        scenario.targets(path)
    except InputError:
        return False
    return True


def _suggested(state: State) -> list[Span]:
    spans = [state.preset.x, state.preset.y] if state.preset else []
    if state.scenario.second is None:
        return [(path.replace("both.", "first."), *rest) for path, *rest in spans]  # type: ignore[misc]
    return spans


@once_per_state
def suggested_paths(state: State) -> list[str]:
    """Every usual axis of a map, the most telling first: the preset's pair, if both still apply."""
    scenario = state.scenario
    pair = [span[0] for span in _suggested(state) if usable(span[0], scenario)]
    clumping = "both.aggregation" if scenario.second else "first.aggregation"
    offered = population_paths(scenario)
    liked = [clumping, "host.growth"] if len(pair) < 2 else pair
    liked += ["host.growth", "first.search", "first.offspring", *offered]
    return [path for path in dict.fromkeys(liked) if path in offered or path in pair]


def default_path(state: State, side: int) -> str:
    """The parameter across (0) or up (1) a map, where the user has chosen none."""
    if side >= len(suggested := suggested_paths(state)):
        raise InputError("A map needs two numbers to vary, and this model has one.")
    return suggested[side]


def with_axis_named(
    state: State, changed: Collection[str], across: Option[str], related: Iterable[Option[Any]]
) -> State:
    """Name the axis `across` once a `related` setting depends on it, where its default has changed.

    So a link that opens with such a setting and no name is a released one, and gets the axis it had.
    """
    former = state.preset and state.preset.sweep
    if (
        not former
        or across.key in state.options
        or all(o.key not in state.options for o in related)
    ):
        return state
    return state.with_options({across: state[across] if changed else former})


def default_span(state: State, path: str) -> tuple[float, float, bool]:
    """Low, high and log: the preset's range or the slider's. Either holds the present value."""
    parameter, value = state.scenario.describe(path), state.scenario.get(path)
    if parameter.tailored:
        return *parameter.slider, parameter.log
    for suggested, low, high, log in _suggested(state):
        if suggested == path and (value is None or low <= value <= high):
            return low, high, log
    with suppress(InputError):  # a range that hung on the present value would shift under a drag
        own = state.preset.scenario.get(path) if state.preset else None
        low, high = slider_span(parameter, own)
        if state.preset and value is not None and low <= value <= high:
            return low, high, parameter.log
    return *slider_span(parameter, value), parameter.log


def grouped(offered: Iterable[str], scenario: Scenario) -> dict[str, dict[str, str]]:
    """Paths as a drop-down's choices, by mechanism."""
    choices: dict[str, dict[str, str]] = {}
    for path in offered:
        parameter = scenario.describe(path)
        # A typed parameter may have no label, and its title is then its name.
        words = parameter.title if parameter.tailored else parameter.label
        both = ", both wasps" if path.startswith("both.") else ""
        choices.setdefault(parameter.group, {})[path] = words + both
    return choices


def drafted(x: Axis, y: Axis, cells: int = DRAFT_CELLS) -> tuple[Axis, Axis]:
    """A map's axes with about so many cells, and never more than they had."""
    shrink = min(math.sqrt(cells / (x.count * y.count)), 1)
    across, up = (replace(side, count=max(round(shrink * side.count), 2)) for side in (x, y))
    return across, up
