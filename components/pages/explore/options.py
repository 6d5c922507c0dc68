"""The Explore page's settings, and what they default to for a scenario."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.address import decode
from parasitoid_lab.components.controls import slider_span
from parasitoid_lab.components.state import (
    Option,
    State,
    choice_option,
    number_option,
    text_option,
)
from parasitoid_lab.models import paths
from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.parameters import PARAMETERS
from parasitoid_lab.models.presets import Span
from parasitoid_lab.models.scenario import Scenario

MAP_CELLS = (160, 120)
PORTRAITS = ("host-first", "host-second", "first-second", "host-first-second")

GENERATIONS = number_option(
    "explore.generations",
    "Generations",
    lambda state: state.preset.generations if state.preset else 150,
    low=1,
    whole=True,
)
SCALE = choice_option("explore.scale", "Scale", {"linear": "Linear", "log": "Log"}, "linear")
PORTRAIT = choice_option(
    "explore.portrait",
    "Species in the phase portrait",
    {name: name for name in PORTRAITS},
    lambda state: "first-second" if state.scenario.second else "host-first",
)
X = text_option("explore.x", "Map, across", lambda state: _default_path(state, 0))
Y = text_option("explore.y", "Map, up", lambda state: _default_path(state, 1))
PINNED: Option[Scenario | None] = Option(
    "explore.pinned", "Pinned run", None, lambda text: decode(text).scenario
)
OPTIONS: Collection[Option[Any]] = (GENERATIONS, SCALE, PORTRAIT, X, Y, PINNED)


def _usable(path: str, scenario: Scenario) -> bool:
    if "/" not in path:
        return path in paths.available(scenario) and not path.startswith("simulation.")
    try:
        paths.targets(scenario.values(), path)
    except InputError:
        return False
    return True


def _suggested(state: State) -> list[Span]:
    spans = [state.preset.x, state.preset.y] if state.preset else []
    if state.scenario.second is None:
        return [(path.replace("both.", "first."), *rest) for path, *rest in spans]  # type: ignore[misc]
    return spans


def _default_path(state: State, side: int) -> str:
    clumping = "both.aggregation" if state.scenario.second else "first.aggregation"
    usable = [span[0] for span in _suggested(state) if _usable(span[0], state.scenario)]
    return (usable if len(usable) == 2 else [clumping, "host.growth"])[side]


def map_choices(state: State) -> list[str]:
    ratios = [f"second.{name}/first.{name}" for name in ("search", "offspring", "egg_limit")]
    offered = [*paths.available(state.scenario), *ratios, state[X], state[Y]]
    return [path for path in dict.fromkeys(offered) if _usable(path, state.scenario)]


def _axis(state: State, path: str, count: int) -> Axis:
    """The preset's range for a parameter, or its slider's; either way it holds the present value."""
    parameter, value = paths.describe(path, state.scenario), state.scenario.get(path)
    for suggested, low, high, log in _suggested(state):
        if suggested == path and (value is None or low <= value <= high):
            return Axis(path, low, high, count, log)
    return Axis(path, *slider_span(parameter, value), count, parameter.log)


def map_axes(state: State) -> tuple[Axis, Axis]:
    return _axis(state, state[X], MAP_CELLS[0]), _axis(state, state[Y], MAP_CELLS[1])


def settle(state: State, changed: Collection[str]) -> State:
    """Drop the choices that the scenario no longer offers, and keep the map's two axes apart."""
    if state.scenario.second is None:
        state = state.with_options({PORTRAIT: None})
    for side in (X, Y):
        if not _usable(state[side], state.scenario):
            if not all(
                part.replace("both.", "first.") in PARAMETERS for part in state[side].split("/")
            ):
                raise InputError(f"{side.key}: {quoted(state[side])} is not a parameter.", side.key)
            state = state.with_options({side: None})
    if state[X] == state[Y]:
        other = X if Y.key in changed else Y
        spare = [
            path for path in (_default_path(state, 0), _default_path(state, 1)) if path != state[X]
        ]
        state = state.with_options({other: spare[0]})
    return state
