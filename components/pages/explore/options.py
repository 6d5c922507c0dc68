"""The Explore page's settings, and what they default to for a scenario."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.controls.choices import (
    default_path,
    default_span,
    population_paths,
    usable,
    with_axis_named,
)
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.framework.state import (
    PRESET,
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario

MAP_CELLS = (160, 120)
PORTRAITS = ("host-first", "host-second", "first-second", "host-first-second")

GENERATIONS = number_option(
    "explore.generations",
    "Generations",
    lambda state: PRESETS[state[PRESET]].generations if state[PRESET] else 150,
    low=1,
    whole=True,
)
SCALE = choice_option(
    "explore.scale",
    "Scale",
    {"linear": "Linear", "log": "Log"},
    lambda state: "log" if state.preset and state.preset.log else "linear",
)
PORTRAIT = choice_option(
    "explore.portrait",
    "Species in the phase portrait",
    {name: name for name in PORTRAITS},
    lambda state: (
        ((state.preset and state.preset.portrait) or "first-second")
        if state.scenario.second
        else "host-first"
    ),
)
FOCUS = choice_option(
    "explore.focus",
    "Plot to present",
    {"series": "Series", "phase": "Portrait", "map": "Map", "equations": "Equations", "all": "All"},
    "series",
)
X = text_option("explore.x", "Map, across", lambda state: default_path(state, 0))
Y = text_option("explore.y", "Map, up", lambda state: default_path(state, 1))
PINNED: Option[Scenario | None] = Option(
    "explore.pinned", "Pinned run", None, lambda text: decode(text).scenario
)
# With typed equations or a schedule:
ACROSS = text_option("explore.across", "Portrait, across")
UP = text_option("explore.up", "Portrait, up")
EDITING = flag_option("explore.editing", "Show the editor")
OPTIONS: Collection[Option[Any]] = (
    GENERATIONS,
    SCALE,
    PORTRAIT,
    FOCUS,
    X,
    Y,
    PINNED,
    ACROSS,
    UP,
    EDITING,
)


def map_choices(state: State) -> list[str]:
    ratios = [f"second.{name}/first.{name}" for name in ("search", "offspring", "egg_limit")]
    more = [path for path in (*ratios, state[X], state[Y]) if usable(path, state.scenario)]
    return list(dict.fromkeys([*population_paths(state.scenario), *more]))


def map_axes(state: State) -> tuple[Axis, Axis]:
    def axis(path: str, count: int) -> Axis:
        low, high, log = default_span(state, path)
        return Axis(path, low, high, count, log)

    return axis(state[X], MAP_CELLS[0]), axis(state[Y], MAP_CELLS[1])


def settle(state: State, changed: Collection[str]) -> State:
    """Drop the choices that the scenario no longer offers, and keep the map's two axes apart."""
    if ACROSS.key in state.options:  # the last event of a schedule has just gone
        state = state.with_options(dict.fromkeys((X, Y, ACROSS, UP)))
    state = with_axis_named(state, changed, X, [Y])
    if state.scenario.second is None:
        state = state.with_options({PORTRAIT: None})
    for side in (X, Y):
        if not usable(state[side], state.scenario):
            if not all(
                part.replace("both.", "first.") in PARAMETERS for part in state[side].split("/")
            ):
                raise InputError(f"{side.key}: {quoted(state[side])} is not a parameter.", side.key)
            state = state.with_options({side: None})
    if state[X] == state[Y]:
        other = X if Y.key in changed else Y
        spare = [
            path for path in (default_path(state, 0), default_path(state, 1)) if path != state[X]
        ]
        state = state.with_options({other: spare[0]})
    return state
