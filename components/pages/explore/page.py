"""Explore: the verdict, the run and its portrait follow the sliders; the map follows at its own pace."""

from functools import partial
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.choices import drafted
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.widgets import button, hint
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.framework.page import Job, Page, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import options, web
from parasitoid_lab.components.pages.explore.actions import (
    FAMILY_ACTIONS,
    preview_of,
    python,
    run_of,
)
from parasitoid_lab.components.pages.explore.comparison import comparison
from parasitoid_lab.components.pages.explore.layout import layout, structure
from parasitoid_lab.components.pages.explore.model import page as model_page
from parasitoid_lab.components.pages.explore.offline.page import download
from parasitoid_lab.components.pages.explore.readouts import hints, long_run, source
from parasitoid_lab.models.analysis.long_run.findings import findings
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.analysis.runs.trajectory import Trajectory
from parasitoid_lab.models.scenarios.paths import assign_all
from parasitoid_lab.models.scenarios.presets import OPENING_PRESET
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import report

_DRAFT_PAUSE = 0.25  # seconds. The run has the first claim on a drag
_SIMULATED = "This is the population model; Simulate runs the scenario's individuals or lattice."


def _pinned_run(state: State) -> tuple[Scenario, np.ndarray] | None:
    earlier = state[options.PINNED]
    return (earlier, run_of(state.with_scenario(earlier)).densities) if earlier else None


def _run(state: State, run: Trajectory) -> Updates:
    """All that needs no analysis."""
    scenario, log = state.scenario, state[options.SCALE] == "log"
    pin = [
        button("Pin run", action="pin", cls="tiny", title="Keep this run, to compare with the next")
    ]
    if state[options.PINNED]:
        pin.append(button("Unpin", changes={options.PINNED: None}, cls="tiny"))
    behind = None
    if pinned := _pinned_run(state):
        behind = (
            {species: f"{name}, pinned" for species, name in pinned[0].names.items()},
            pinned[1],
        )
    return {
        "series": {"figure": time_series(scenario.names, run.densities, log, behind)},
        "equations": {"children": formulas(scenario)},
        "source": {"children": source(state)},
        "pin": {"children": pin},
    }


def _meanwhile(state: State) -> Updates:
    waiting = hint("The verdict, the portrait and the map follow once the analysis is compiled.")
    return _run(state, run_of(state)) | hints(state, True) | {"verdict": {"children": waiting}}


def update(state: State) -> Updates:
    scenario, log = state.scenario, state[options.SCALE] == "log"
    run, pinned = run_of(state), _pinned_run(state)
    facts = findings(scenario.without_simulation())  # which has its own caveat
    analysis = report(facts)
    species = state[options.PORTRAIT].split("-")
    portrait = phase_portrait(facts, run.densities, species, log, pinned[1] if pinned else None)
    caveats = tuple(
        filter(None, (_SIMULATED if scenario.simulation else None, run.underflow, run.stopped))
    )
    point = marker(scenario, *options.map_axes(state))
    updates: Updates = {
        "verdict": {"children": verdict(analysis, caveats)},
        "comparison": {"children": comparison(pinned[0], scenario, analysis) if pinned else None},
        "phase": {"figure": portrait},
        "map": {"overlay": point},
        "long-run": {"children": long_run(scenario, analysis)},
    }
    return _run(state, run) | updates | hints(state, bool(point))


def map_work(state: State) -> MapWork:
    return MapWork(state.scenario, *options.map_axes(state))


def _draft(state: State) -> MapWork:
    return MapWork(state.scenario, *drafted(*options.map_axes(state)))


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    return {"map": {"figure": outcome_map(grid, state.scenario)}}


def _map_depends(state: State) -> Any:
    """Moving along the map's own axes moves only its marker."""
    x, y = options.map_axes(state)
    values = assign_all(state.scenario.values(), {x.path: 1.0, y.path: 1.0})
    return [values, state.scenario.shared_host, x, y]


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    lasting=[options.FOCUS],
    update=update,
    meanwhile=_meanwhile,
    structure=structure,
    settle=options.settle,
    views=[
        Job("map", map_work, _paint, _map_depends, draft=_draft, draft_pause=_DRAFT_PAUSE),
        web.VIEW,
    ],
    actions=FAMILY_ACTIONS | {"as_page": partial(download, update, map_work)},
    opening=OPENING_PRESET,
    python=python,
    preview=preview_of,
    with_model=model_page.PAGE,
)
