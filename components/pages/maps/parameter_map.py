"""The map over two parameters, alone or as panels over a third."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.choices import DRAFT_CELLS, drafted
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.figures.measures import measure_map, measure_panels
from parasitoid_lab.components.framework.page import Download, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import options
from parasitoid_lab.components.pages.maps.options import axes
from parasitoid_lab.components.pages.maps.pointing import marks, pointed
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.batch import started
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.analysis.maps.measures import measure_named
from parasitoid_lab.models.analysis.maps.slices import slice_values, slices
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.computing.work import Batch
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.runtime.export import csv_text
from parasitoid_lab.runtime.limits import check

MOST_PANELS = 16
_PREVIEW_CELLS = 240  # along each axis
_LONGEST_TITLE = 18  # letters that fit above a panel, beside its value


def _third(state: State) -> Axis:
    third = options.PANEL.axis(state)
    if third.count > MOST_PANELS:
        problem = f"{third.path} may have at most {MOST_PANELS} panels."
        raise InputError(problem, options.PANEL.cells.key)
    return third


def panel_values(state: State) -> list[float]:
    """The third parameter's value in each panel; none for a single map."""
    return slice_values(_third(state)) if options.panelled(state) else []


def panel_columns(count: int) -> int:
    return math.ceil(math.sqrt(count))


def measure(state: State) -> str:
    return measure_named(state[options.MEASURE], state.scenario)


def command(state: State) -> str:
    (x, y), start = axes(state), state[options.START]
    late = "" if start == "scenario" else f" --start {start}"
    return f"parasitoid-lab map scenario.json --x {x} --y {y} --measure {measure(state)}{late}"


def _maps(state: State, x: Axis, y: Axis) -> list[MapWork]:
    scenario = options.population(state)
    scenarios = slices(scenario, (x, y), _third(state)) if options.panelled(state) else [scenario]
    return [MapWork(each, x, y, measure(state), state[options.START]) for each in scenarios]


def work(state: State) -> Batch[Grid]:
    x, y = axes(state)
    works = _maps(state, x, y)
    check("cells", x.count * y.count * len(works), command=command(state))
    return Batch(works)


def draft(state: State) -> Batch[Grid]:
    cells = DRAFT_CELLS // max(len(panel_values(state)), 1)
    x, y = axes(state)
    return Batch(_maps(state, *drafted(x, y, cells)))


def looks(state: State) -> Any:
    return [options.PANEL.path(state), panel_values(state)]


def _preview(grid: Grid) -> Grid:
    """A large map with fewer cells, to send while it is still filling in."""
    x, y = (replace(side, count=min(side.count, _PREVIEW_CELLS)) for side in (grid.x, grid.y))
    picks = np.ix_(
        *(
            np.linspace(0, old.count - 1, new.count).round().astype(int)
            for old, new in ((grid.y, y), (grid.x, x))
        )
    )
    values, invalid, computed = grid.values[picks], grid.invalid[picks], grid.computed[picks]
    return replace(grid, x=x, y=y, values=values, invalid=invalid, computed=computed)


def _figure(state: State, grids: Sequence[Grid]) -> Figure:
    values = panel_values(state)
    if not values:
        return measure_map(grids[0], state.scenario)
    third = state.scenario.describe(options.PANEL.path(state))
    name = third.symbol if "÷" in third.label and third.symbol else f"{third.label} {third.symbol}"
    name = third.symbol if third.symbol and len(name) > _LONGEST_TITLE else name.strip()
    titles = [f"{name} = {amount(value, 4)}" for value in values]
    return measure_panels(grids, state.scenario, titles, panel_columns(len(values)))


def paint(state: State, grids: Sequence[Grid], finished: bool) -> Updates:
    drawn = _figure(state, grids if finished else [_preview(grid) for grid in grids])
    return {"map": {"figure": pointed(drawn, axes(state), panel_values(state))}}


def overlay(state: State) -> list[dict[str, Any]]:
    own = state.scenario.get(options.PANEL.path(state)) if options.panelled(state) else None
    return marks(state, axes(state), panel_values(state), own)


def with_map_start(state: State, scenario: Scenario) -> Scenario:
    """A scenario with the starting densities that the map's runs have."""
    if state[options.START] == "scenario":
        return scenario
    starts = np.exp(started(one_cell(scenario), state[options.START]).starts[0]).tolist()
    return scenario.with_values(dict(zip(scenario.starts, starts, strict=True)))


def csv(state: State, grids: Sequence[Grid]) -> Download:
    first, values = grids[0], panel_values(state)
    header, rows = (first.x.path, first.y.path, *first.columns[2:]), first.rows()
    if values:
        header = (options.PANEL.path(state), *header)
        rows = ((v, *row) for v, grid in zip(values, grids, strict=True) for row in grid.rows())
    return Download("map.csv", csv_text(header, rows))


def python(state: State) -> str:
    (x, y), values = axes(state), panel_values(state)
    rest = f'x="{x}", y="{y}", measure="{state[options.MEASURE]}"'
    if state[options.START] != "scenario":
        rest += f', start="{state[options.START]}"'
    if not values:
        return f"rows = lab.parameter_map(scenario, {rest})\nprint(*rows, sep='\\n')"
    each = f'scenario.with_values({{"{options.PANEL.path(state)}": value}})'
    made = f"panels = {{value: lab.parameter_map({each}, {rest}) for value in {values}}}"
    return f"{made}\nfor value, rows in panels.items():\n    print(value, *rows, sep='\\n')"
