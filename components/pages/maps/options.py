"""The Maps page's settings, and what they default to for a scenario."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.controls.choices import default_path
from parasitoid_lab.components.framework.state import (
    PRESET,
    Option,
    State,
    choice_option,
    number_option,
    text_option,
)
from parasitoid_lab.components.pages.maps.ranges import NONE, SCALES, Range, Span
from parasitoid_lab.models.analysis.bifurcations.sweep import is_beddington
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.batch import equilibria_of
from parasitoid_lab.models.analysis.outcome.codes import STARTS
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario

_DECADES_AROUND = (-1.5, 0.4)  # of starting densities, below and above the highest equilibrium
_MOST_DECADES = 300  # which a float can hold
_NARROWEST_ZOOM = 1e-11  # relative width, below which neighbouring cells would round to one value


def population(state: State) -> Scenario:
    """The population model, without any simulation of individuals or space."""
    return state.scenario.without_simulation()


@lru_cache(maxsize=64)
def _highest_equilibrium(scenario: Scenario, variable: str) -> float:
    return max((each.densities[variable] for each in equilibria_of(scenario, {})[0]), default=0.0)


def _starting_span(state: State, path: str) -> Span:
    """Whole powers of ten around a species' equilibria and its present start."""
    scenario = state.scenario
    if path not in scenario.starts:
        raise InputError(f"{quoted(path)} is not one of this scenario's starting densities.", path)
    variable, start = scenario.variables[scenario.starts.index(path)], scenario.get(path)
    level = math.log10(_highest_equilibrium(scenario, variable) or start or 1)
    decades = [level + margin for margin in _DECADES_AROUND] + (
        [math.log10(start)] if start else []
    )
    decades = [min(max(each, -_MOST_DECADES), _MOST_DECADES) for each in decades]
    return 10.0 ** math.floor(min(decades)), 10.0 ** math.ceil(max(decades)), True


def _swept(state: State) -> str:
    return (state.preset and state.preset.sweep) or default_path(state, 0)


def _starting_path(state: State, place: int) -> str:
    starts = state.scenario.starts
    if len(starts) < 2:
        raise InputError("A map of basins needs two variables, and this model has one.", VIEW.key)
    return starts[place]


def panelled(state: State) -> bool:
    return state[VIEW] == "map" and state[PANEL.parameter] != NONE


VIEW = choice_option(
    "maps.view",
    "Kind of map",
    {"map": "Two parameters", "bifurcation": "Bifurcation", "basins": "Basins"},
    "map",
)
MEASURE = text_option("maps.measure", "Measure", "outcome")
START = choice_option("maps.start", "Runs begin", {name: name for name in STARTS}, "scenario")
X = Range("x", "Across", lambda s: default_path(s, 0), lambda s: 100 if panelled(s) else 200)
Y = Range("y", "Up", lambda s: default_path(s, 1), lambda s: 80 if panelled(s) else 160)
PANEL = Range("panel", "Panels", lambda state: NONE, 4, "panels")

SWEEP = Range("sweep", "Parameter", _swept, 1000, "columns")
DEPRESSION = number_option("maps.depression", "Hold H*/K at", None, 0, 1)
SHOWN = text_option("maps.species", "Species shown", lambda state: next(iter(state.scenario.names)))
DIRECTION = choice_option(
    "maps.direction",
    "Sweep",
    {"all": "Both ways", "up": "Up only", "down": "Down only", "start": "Each from the start"},
    "all",
)
DENSITY = choice_option("maps.density", "Scale of densities", SCALES, "linear")

BASIN_X = Range("basin_x", "Across", lambda s: _starting_path(s, -2), 240, span=_starting_span)
BASIN_Y = Range("basin_y", "Up", lambda s: _starting_path(s, -1), 180, span=_starting_span)
RANGES = {"map": (X, Y, PANEL), "bifurcation": (SWEEP,), "basins": (BASIN_X, BASIN_Y)}

ZOOM = {
    side: tuple(number_option(f"maps.zoom_{end}", f"Zoom, {end}", None) for end in ends)
    for side, ends in (("x", ("left", "right")), ("y", ("bottom", "top")))
}
AT = {side: number_option(f"maps.at_{side}", "Point", None) for side in ("x", "y", "panel")}
ZOOMS = (*ZOOM["x"], *ZOOM["y"])

GENERATIONS = number_option(
    "maps.generations",
    "Generations",
    lambda state: PRESETS[state[PRESET]].generations if state[PRESET] else 150,
    low=1,
    whole=True,
)
RUN_SCALE = choice_option("maps.run_scale", "Scale of the run", SCALES, "linear")

OPTIONS: Collection[Option[Any]] = (
    *(VIEW, MEASURE, START, DEPRESSION, SHOWN, DIRECTION, DENSITY, GENERATIONS, RUN_SCALE),
    *(option for ranges in RANGES.values() for each in ranges for option in each.options),
    *ZOOMS,
    *AT.values(),
)


def window(state: State, side: str) -> tuple[float, float] | None:
    """The range zoomed to along `x` or `y`."""
    low, high = (state[end] for end in ZOOM[side])
    if low is None or high is None:
        return None
    if not high - low > _NARROWEST_ZOOM * abs(high):
        raise InputError("The zoom has an empty range: zoom out.", ZOOM[side][0].key)
    return low, high


def axes(state: State) -> tuple[Axis, ...]:
    """The picture's own, within any zoom. A bifurcation diagram has only one."""
    found = []
    for side, each in zip("xy", RANGES[state[VIEW]], strict=False):
        whole, span = each.axis(state), window(state, side)
        found.append(replace(whole, low=span[0], high=span[1]) if span else whole)
    return tuple(found)


def point(state: State) -> dict[str, float]:
    """The value on each axis, and of any panel, of the point that was clicked."""
    chosen = zip(RANGES[state[VIEW]], AT.values(), strict=False)
    values = {each.path(state): state[at] for each, at in chosen}
    return {path: value for path, value in values.items() if path != NONE and value is not None}


def can_hold_depression(state: State) -> bool:
    """Whether K can follow the sweep, as in Beddington's diagram."""
    return SWEEP.path(state) == "host.growth" and is_beddington(state.scenario)
