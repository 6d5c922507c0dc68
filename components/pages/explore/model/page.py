"""The verdict, the run and its portrait, for a model with typed equations or a schedule."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.figures.maps import marker
from parasitoid_lab.components.figures.portrait import Side, portrait
from parasitoid_lab.components.figures.runs import time_series
from parasitoid_lab.components.formulas import formulas
from parasitoid_lab.components.page import Page, Updates
from parasitoid_lab.components.pages.explore import actions, options, readouts
from parasitoid_lab.components.pages.explore.model import events
from parasitoid_lab.components.pages.explore.model.layout import layout, structure
from parasitoid_lab.components.pages.explore.model.map import JOB
from parasitoid_lab.components.pages.explore.model.numbers import (
    map_axes,
    map_paths,
    model_of,
    shades,
)
from parasitoid_lab.components.runs import verdict
from parasitoid_lab.components.state import State
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.system.findings import Findings
from parasitoid_lab.models.system.model import BuiltInModel, Model, TypedModel
from parasitoid_lab.models.system.report import Report, findings_of, report
from parasitoid_lab.models.system.runs import trajectory

_RESURGENCE = 1.2  # times the peak with no schedule; less is hard to see on the plot
_unscheduled_levels = lru_cache(32)(lambda model: report(model).levels)


def settle(state: State, changed: Collection[str]) -> State:
    """Name the axes that are in use, since the defaults are those of the built-in family."""
    variables, given = model_of(state).variables, state.options
    if state[options.GENERATIONS] > options.MOST_WITH_A_MODEL:
        raise InputError(
            f"With typed equations or a schedule, the page runs at most {options.MOST_WITH_A_MODEL:,} "
            f"generations. For more, run: parasitoid-lab run scenario.json --generations {state[options.GENERATIONS]}",
            options.GENERATIONS.key,
        )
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


def _unscheduled(model: Model) -> Model:
    if isinstance(model, BuiltInModel):
        return BuiltInModel(model.scenario)
    return TypedModel(model.to_dict() | {"schedule": []})


def _series(state: State, densities: np.ndarray, plain: np.ndarray | None) -> Figure:
    """`plain` is the first variable's course with no schedule, which lies behind."""
    model, log = model_of(state), state[options.SCALE] == "log"
    names = shades(model)
    behind = None if plain is None else ({"host": "No schedule"}, plain)
    drawn = time_series(names, densities[:, : len(names)], log, behind)
    if model.events:
        low, top = drawn["layout"]["yaxis"]["range"]
        drawn["layout"]["yaxis"]["range"] = [low, top + 0.05 * (top - low)]
        drawn["data"] += events.marks(model, len(densities) - 1, 10**top if log else top)
    return drawn


def _effect(model: Model, analysis: Report, densities: np.ndarray, plain: np.ndarray) -> str | None:
    """What the schedule does to the first variable: for good if it goes on, or else on the way."""
    first = model.variables[0]
    if any(event.at is None for event in model.schedule.events):
        levels = analysis.levels and _unscheduled_levels(_unscheduled(model))
        return (
            f"With no schedule, {model.names[first]} would average {amount(levels[first])}."
            if levels
            else None
        )
    peak, usual = densities[:, 0].max(), plain.max()
    if peak > _RESURGENCE * usual:
        return f"On the way {model.names[first]} peaks at {amount(peak)}, against {amount(usual)} with no schedule."
    return None


def _portrait(state: State, densities: np.ndarray, found: Findings) -> Figure:
    model, log = model_of(state), state[options.SCALE] == "log"
    names, starts = list(model.names.values()), model.inputs()[1]
    later = found.long_run.sample if found.long_run else np.empty((0, len(names)))
    resting = [(np.exp(each.point), each.stability.word) for each in found.equilibria]
    if len(names) > 1:
        shown = (model.variables.index(state[side]) for side in (options.ACROSS, options.UP))
        sides = [Side(names[at], at, starts[at]) for at in shown]
        return portrait(sides, densities[:, : len(names)], later, resting, names, log)
    if len(densities) < 2:
        return message("The run has no second generation.")
    if found.long_run and found.long_run.cycle is not None:
        later = np.vstack([later, later[:1]])
    sides = [Side(f"{names[0]} now", 0, starts[0]), Side("One generation on", 1, None)]
    run, later = (np.hstack([rows[:-1], rows[1:]]) for rows in (densities, later))
    return portrait(
        sides, run, later, [(np.repeat(point, 2), word) for point, word in resting], names, log
    )


def _long_run(model: Model, analysis: Report) -> list[Any]:
    names = model.names
    facts = [
        readouts.attractor(analysis),
        *(
            readouts.invasion(analysis, key, name)
            for key, name in names.items()
            if key in analysis.invasion
        ),
    ]
    rows = [
        (
            [each[key] for key in names],
            each["stability"],
            [complex(*pair) for pair in each["eigenvalues"]],
            each["line"],
        )
        for each in analysis.equilibria
    ]
    points = analysis.attractor and analysis.attractor.points
    return [
        *readouts.listed(facts, names, rows, analysis.on_equilibria),
        *(readouts.cycle(names, points) if points else []),
    ]


def update(state: State) -> Updates:
    model = model_of(state)
    run, found = actions.run_of(state), findings_of(model)
    analysis, axes = report(model, found), map_axes(state)
    plain = effect = None
    if model.events:
        plain = trajectory(_unscheduled(model), state[options.GENERATIONS]).densities[:, :1]
        effect = _effect(model, analysis, run.densities, plain)
    remarks = (effect, run.underflow, run.stopped)
    caveats = tuple(each for each in remarks if each and each != analysis.summary)
    point = marker(model, *axes) if axes else []
    updates: Updates = {
        "verdict": {"children": verdict(analysis, caveats)},
        "series": {"figure": _series(state, run.densities, plain)},
        "phase": {"figure": _portrait(state, run.densities, found)},
        "map": {"overlay": point}
        if axes
        else {"figure": message("A map needs two numbers to vary.")},
        "equations": {
            "children": formulas(model if isinstance(model, TypedModel) else state.scenario)
        },
        "source": {"children": readouts.source(state)},
        "long-run": {"children": _long_run(model, analysis)},
    }
    return updates | readouts.hints(state, bool(point))


PAGE = Page(
    layout=layout,
    update=update,
    structure=structure,
    settle=settle,
    views=[JOB],
    actions=actions.ACTIONS,
    python=actions.python,
    preview=actions.preview_of,
)
