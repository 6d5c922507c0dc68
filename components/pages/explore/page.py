"""Explore: the verdict, the run and its portrait follow the sliders; the map follows at its own pace."""

from functools import partial
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.choices import drafted
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.theme import shades
from parasitoid_lab.components.display.widgets import button, hint
from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.framework.page import Job, Page, Updates
from parasitoid_lab.components.framework.retyping import last_change
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import comparison, events, options, web
from parasitoid_lab.components.pages.explore.actions import (
    ACTIONS,
    csv,
    preview_of,
    python,
    run_of,
)
from parasitoid_lab.components.pages.explore.layout import layout, structure
from parasitoid_lab.components.pages.explore.offline.page import download
from parasitoid_lab.components.pages.explore.readouts import hints, long_run, source
from parasitoid_lab.models.analysis.long_run.findings import findings
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.analysis.runs.trajectory import Trajectory
from parasitoid_lab.models.scenarios.presets import OPENING_PRESET
from parasitoid_lab.models.wording import runs
from parasitoid_lab.models.wording.report import report

_DRAFT_PAUSE = 0.25  # seconds. The run has the first claim on a drag
_SIMULATED = "This is the population model; Simulate runs the scenario's individuals or lattice."


def _series(state: State, densities: np.ndarray, unscheduled: np.ndarray | None) -> Figure:
    """Behind the run lies the pinned one, or else the first variable's course with no schedule."""
    scenario, log = state.scenario, state[options.SCALE] == "log"
    behind = None if unscheduled is None else ({"host": "No schedule"}, unscheduled[:, :1])
    if pinned := comparison.pinned_run(state):
        behind = comparison.pinned_names(pinned[0], scenario), pinned[1][:, : len(pinned[0].names)]
    drawn = time_series(shades(scenario.names), densities[:, : len(scenario.names)], log, behind)
    if scenario.schedule.events:
        low, top = drawn["layout"]["yaxis"]["range"]
        drawn["layout"]["yaxis"]["range"] = [low, top + 0.05 * (top - low)]
        drawn["data"] += events.marks(scenario, len(densities) - 1, 10**top if log else top)
    return drawn


def _unscheduled(state: State) -> np.ndarray | None:
    if not state.scenario.schedule.events:
        return None
    return comparison.background_run(state.scenario.unscheduled(), state[options.GENERATIONS])


def _run(state: State, run: Trajectory, unscheduled: np.ndarray | None) -> Updates:
    """All that needs no analysis."""
    pin = [
        button("Pin run", action="pin", cls="tiny", title="Keep this run, to compare with the next")
    ]
    if options.PINNED.key in state.options:
        pin.append(button("Unpin", changes={options.PINNED: None}, cls="tiny"))
    return {
        "names": {"children": last_change(state) or None},
        "series": {"figure": _series(state, run.densities, unscheduled)},
        "equations": {"children": formulas(state.scenario)},
        "source": {"children": source(state)},
        "pin": {"children": pin},
    }


def _meanwhile(state: State) -> Updates:
    waiting = hint("The verdict, the portrait and the map follow once the analysis is compiled.")
    shown = _run(state, run_of(state), _unscheduled(state))
    return shown | hints(state, True) | {"verdict": {"children": waiting}}


def update(state: State) -> Updates:
    scenario, log = state.scenario, state[options.SCALE] == "log"
    run, unscheduled, pinned = run_of(state), _unscheduled(state), comparison.pinned_run(state)
    facts = findings(scenario.without_simulation())  # which has its own caveat
    analysis = report(facts)
    sides = state[options.PORTRAIT].split("-")
    behind = comparison.in_portrait(*pinned, scenario, sides) if pinned else None
    remarks = (
        _SIMULATED if scenario.simulated else None,
        None
        if unscheduled is None
        else events.effect(scenario, analysis, run.densities, unscheduled),
        *runs.remarks(run, scenario),
    )
    caveats = tuple(each for each in remarks if each and each != analysis.summary)
    axes = options.map_axes(state)
    point = marker(scenario, *axes) if axes else []
    updates: Updates = {
        "verdict": {"children": verdict(analysis, caveats)},
        "comparison": {"children": pinned and comparison.in_words(pinned[0], scenario, analysis)},
        "phase": {"figure": phase_portrait(facts, run.densities, sides, log, behind)},
        "map": {"overlay": point}
        if axes
        else {"figure": message("A map needs two numbers to vary.")},
        "long-run": {"children": long_run(scenario, analysis)},
    }
    return _run(state, run, unscheduled) | updates | hints(state, bool(point))


def map_work(state: State) -> MapWork | None:
    axes = options.map_axes(state)
    return MapWork(state.scenario, *axes) if axes else None


def _draft(state: State) -> MapWork | None:
    axes = options.map_axes(state)
    return MapWork(state.scenario, *drafted(*axes)) if axes else None


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    return {"map": {"figure": outcome_map(grid, state.scenario)}}


def _map_depends(state: State) -> Any:
    """Moving along the map's own axes moves only its marker."""
    scenario, axes = state.scenario, options.map_axes(state) or ()
    varied = {place for side in axes for place in scenario.targets(side.path)}
    varied |= {"host.capacity"} if "host.crowding" in varied else set()  # two ways to say one thing
    held = {path: value for path, value in scenario.values().items() if path not in varied}
    return [held, scenario.structure(), axes]


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    lasting=[options.FOCUS, options.PINNED],
    update=update,
    meanwhile=_meanwhile,
    structure=structure,
    settle=options.settle,
    views=[
        Job("map", map_work, _paint, _map_depends, draft=_draft, draft_pause=_DRAFT_PAUSE),
        web.VIEW,
    ],
    actions=ACTIONS,
    downloads={"csv": csv, "as_page": partial(download, update, map_work)},
    opening=OPENING_PRESET,
    python=python,
    preview=preview_of,
)
