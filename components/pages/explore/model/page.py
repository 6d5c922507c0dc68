"""The verdict, the run and its portrait, for a model with typed equations or a schedule."""

from collections.abc import Collection
from functools import lru_cache, partial
from typing import Any

import numpy as np

from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.theme import shades
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.framework.page import Job, Page, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import actions, options, readouts, web
from parasitoid_lab.components.pages.explore.model import events
from parasitoid_lab.components.pages.explore.model.axes import map_axes, map_paths, model_of
from parasitoid_lab.components.pages.explore.model.layout import layout, structure
from parasitoid_lab.components.pages.explore.offline.page import download
from parasitoid_lab.models.analysis.long_run.findings import findings
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import Analysis, report

_RESURGENCE = 1.2  # times the peak with no schedule; less is hard to see on the plot
_unscheduled_levels = lru_cache(32)(lambda model: findings(model.unscheduled()).levels)


def settle(state: State, changed: Collection[str]) -> State:
    """Name the axes that are in use, since the defaults are those of the built-in family."""
    variables, given = model_of(state).variables, state.options
    across, up = (
        given.get(side.key) if given.get(side.key) in variables else None
        for side in (options.ACROSS, options.UP)
    )
    if across == up:
        across, up = (None, up) if options.UP.key in changed else (across, None)
    across = across or next((name for name in variables if name != up), up)
    up = up or next((name for name in reversed(variables) if name != across), across)
    if options.Y.key in changed and given.get(options.X.key) == given.get(options.Y.key):
        state = state.with_options({options.X: None})
    x, y = map_paths(state) or (None, None)
    return state.with_options(
        {options.X: x, options.Y: y, options.ACROSS: across, options.UP: up, options.PINNED: None}
    )


def _series(state: State, densities: np.ndarray, plain: np.ndarray | None) -> Figure:
    """`plain` is the first variable's course with no schedule, which lies behind."""
    model, log = model_of(state), state[options.SCALE] == "log"
    names = shades(model.names)
    behind = None if plain is None else ({"host": "No schedule"}, plain)
    drawn = time_series(names, densities[:, : len(names)], log, behind)
    if model.events:
        low, top = drawn["layout"]["yaxis"]["range"]
        drawn["layout"]["yaxis"]["range"] = [low, top + 0.05 * (top - low)]
        drawn["data"] += events.marks(model, len(densities) - 1, 10**top if log else top)
    return drawn


def _effect(
    model: Scenario, analysis: Analysis, densities: np.ndarray, plain: np.ndarray
) -> str | None:
    """What the schedule does to the first variable: for good if it goes on, or else on the way."""
    first = model.variables[0]
    if any(event.at is None for event in model.schedule.events):
        levels = analysis.levels and _unscheduled_levels(model)
        return (
            f"With no schedule, {model.names[first]} would average {amount(levels[0])}."
            if levels
            else None
        )
    peak, usual = densities[:, 0].max(), plain.max()
    if peak > _RESURGENCE * usual:
        return f"On the way {model.names[first]} peaks at {amount(peak)}, against {amount(usual)} with no schedule."
    return None


def update(state: State) -> Updates:
    model = model_of(state)
    run, found = actions.run_of(state), findings(model)
    analysis, axes = report(found), map_axes(state)
    plain = effect = None
    if model.events:
        plain = trajectory(model.unscheduled(), state[options.GENERATIONS]).densities[:, :1]
        effect = _effect(model, analysis, run.densities, plain)
    remarks = (effect, run.underflow, run.stopped)
    caveats = tuple(each for each in remarks if each and each != analysis.summary)
    point = marker(model, *axes) if axes else []
    sides = [state[options.ACROSS], state[options.UP]]
    updates: Updates = {
        "verdict": {"children": verdict(analysis, caveats)},
        "series": {"figure": _series(state, run.densities, plain)},
        "phase": {
            "figure": phase_portrait(found, run.densities, sides, state[options.SCALE] == "log")
        },
        "map": {"overlay": point}
        if axes
        else {"figure": message("A map needs two numbers to vary.")},
        "equations": {"children": formulas(model)},
        "source": {"children": readouts.source(state)},
        "long-run": {"children": readouts.long_run(model, analysis)},
    }
    return updates | readouts.hints(state, bool(point))


def _work(state: State) -> MapWork | None:
    axes = map_axes(state)
    return MapWork(model_of(state), axes[0], axes[1]) if axes else None


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    return {"map": {"figure": outcome_map(grid, model_of(state))}}


def _map_depends(state: State) -> Any:
    return (work := _work(state)) and [work.key(), work.model.names]


PAGE = Page(
    layout=layout,
    update=update,
    structure=structure,
    settle=settle,
    views=[Job("map", _work, _paint, _map_depends), web.VIEW],
    actions=actions.ACTIONS | {"as_page": partial(download, update, _work)},
    python=actions.python,
    preview=actions.preview_of,
)
