"""The Explore page's settings, and what they default to for a scenario."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.controls.choices import (
    default_path,
    default_span,
    population_paths,
    suggested_paths,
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
    once_per_state,
    text_option,
)
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.presets import PRESETS

MAP_CELLS = (160, 120)


def _default_portrait(state: State) -> str:
    if state.scenario.second:
        return (state.preset and state.preset.portrait) or "first-second"
    return f"{state.scenario.variables[0]}-{state.scenario.variables[-1]}"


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
PORTRAIT = text_option("explore.portrait", "Species in the phase portrait", _default_portrait)
FOCUS = choice_option(
    "explore.focus",
    "Plot to present",
    {"series": "Series", "phase": "Portrait", "map": "Map", "equations": "Equations", "all": "All"},
    "series",
)
X = text_option("explore.x", "Map, across", lambda state: default_path(state, 0))
Y = text_option("explore.y", "Map, up", lambda state: default_path(state, 1))
PINNED: Option[State | None] = Option(
    "explore.pinned", "Pinned run", None, lambda text: decode(text, [GENERATIONS])
)
# Released links give the portrait of a typed or scheduled model so.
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
    chosen = [side.path for side in map_axes(state) or ()]
    more = [path for path in (*ratios, *chosen) if usable(path, state.scenario)]
    return list(dict.fromkeys([*population_paths(state.scenario), *more]))


@once_per_state
def map_axes(state: State) -> tuple[Axis, Axis] | None:
    """None for a model with only one number."""
    if len(population_paths(state.scenario)) < 2:
        return None

    def axis(path: str, count: int) -> Axis:
        low, high, log = default_span(state, path)
        return Axis(path, low, high, count, log)

    return axis(state[X], MAP_CELLS[0]), axis(state[Y], MAP_CELLS[1])


def _with_portrait(state: State) -> State:
    if state[ACROSS] or state[UP]:
        across, up = _default_portrait(state).split("-")
        chosen = f"{state[ACROSS] or across}-{state[UP] or up}"
        state = state.with_options({PORTRAIT: chosen, ACROSS: None, UP: None})
    sides = state[PORTRAIT].split("-")
    if len(sides) not in (2, 3):
        raise InputError(
            f"{PORTRAIT.key} must be two or three names, as in host-first, not {quoted(state[PORTRAIT])}.",
            PORTRAIT.key,
        )
    drawable = len({*sides} & {*state.scenario.variables}) == len(sides)
    return state if drawable else state.with_options({PORTRAIT: None})


def _could_be_an_axis(path: str) -> bool:
    """In some scenario, if not in this one."""
    parts = path.replace("both.", "first.").split("/")
    return path.startswith(("parameters.", "start.")) or all(part in PARAMETERS for part in parts)


def settle(state: State, changed: Collection[str]) -> State:
    """Drop the choices that the scenario no longer offers, and keep the map's two axes apart."""
    state = with_axis_named(_with_portrait(state), changed, X, [Y])
    for side in (X, Y):
        if (path := state.options.get(side.key)) and not usable(path, state.scenario):
            if not _could_be_an_axis(path):
                raise InputError(f"{side.key}: {quoted(path)} is not a parameter.", side.key)
            state = state.with_options({side: None})
    if len(usual := suggested_paths(state)) > 1 and state[X] == state[Y]:
        spare = next(path for path in usual if path != state[X])
        state = state.with_options({X if Y.key in changed else Y: spare})
    return state
