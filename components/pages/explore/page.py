"""Explore: the verdict, the run and its portrait follow the sliders; the map follows at its own pace."""

from typing import Any

from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.formulas import formulas
from parasitoid_lab.components.page import Job, Page, Updates
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.actions import ACTIONS, run_of
from parasitoid_lab.components.pages.explore.layout import layout, structure
from parasitoid_lab.components.pages.explore.readouts import long_run
from parasitoid_lab.components.runs import verdict
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import button
from parasitoid_lab.models.analysis.maps import Grid, MapWork
from parasitoid_lab.models.analysis.report import analyse
from parasitoid_lab.models.paths import assign_all
from parasitoid_lab.models.trajectory import trajectory

_ATTRACTOR = slice(1000, 1700)  # generations drawn faintly in the portrait of a fluctuating run
_SIMULATED = "This is the population model; Simulate runs the scenario's individuals or lattice."


def _source(state: State) -> list[Any]:
    if state.preset is None:
        return ["Your own scenario."]
    if state.preset.scenario == state.scenario:
        return [state.preset.source]
    return ["Edited from ", state.preset.source, ". ", button("Reset", action="reset", cls="link")]


def update(state: State) -> Updates:
    scenario, log = state.scenario, state[options.SCALE] == "log"
    run, analysis = run_of(state), analyse(scenario)
    earlier = state[options.PINNED]
    pinned = (earlier, run_of(state.with_scenario(earlier)).densities) if earlier else None
    fluctuates = analysis.dynamics == "fluctuating"
    later = trajectory(scenario, _ATTRACTOR.stop).densities[_ATTRACTOR] if fluctuates else None
    species = state[options.PORTRAIT].split("-")
    portrait = phase_portrait(
        scenario, run.densities, analysis, species, log, pinned[1] if pinned else None, later
    )
    caveats = tuple(
        filter(None, (_SIMULATED if scenario.simulation else None, run.underflow, run.stopped))
    )
    point = marker(scenario, *options.map_axes(state))
    pin = [
        button("Pin run", action="pin", cls="tiny", title="Keep this run, to compare with the next")
    ]
    if earlier:
        pin.append(button("Unpin", changes={options.PINNED: None}, cls="tiny"))
    return {
        "verdict": {"children": verdict(analysis, caveats)},
        "series": {"figure": time_series(scenario, run.densities, log, pinned)},
        "phase": {"figure": portrait},
        "map": {"overlay": point},
        "phase-hint": {
            "children": "Drag to turn it."
            if len(species) == 3
            else "Circles are equilibria. Click anywhere to start the run there."
        },
        "map-hint": {
            "children": "Click to move the sliders there."
            if point
            else "The present settings lie off this map. Click to move onto it."
        },
        "equations": {"children": formulas(scenario)},
        "long-run": {"children": long_run(scenario, analysis)},
        "source": {"children": _source(state)},
        "explore-plots": {"className": f"explore-plots only-{state[options.FOCUS]}"},
        "pin": {"children": pin},
    }


def map_work(state: State) -> MapWork:
    return MapWork(state.scenario, *options.map_axes(state))


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    return {"map": {"figure": outcome_map(grid, state.scenario)}}


def _map_depends(state: State) -> Any:
    """Moving along the map's own axes moves only its marker."""
    x, y = options.map_axes(state)
    values = assign_all(state.scenario.values(), {x.path: 1.0, y.path: 1.0})
    return [values, state.scenario.shared_host, x, y]


def _python(state: State) -> str:
    return (
        f"densities = lab.run(scenario, generations={state[options.GENERATIONS]})\n"
        "analysis = lab.analyse(scenario)\nprint(analysis.summary)\nprint(densities[-1])"
    )


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    lasting=[options.FOCUS],
    update=update,
    structure=structure,
    settle=options.settle,
    views=[Job("map", map_work, _paint, _map_depends)],
    actions=ACTIONS,
    python=_python,
)
