"""The job that computes the persistence map."""

from typing import Any

from parasitoid_lab.components.display.widgets import button
from parasitoid_lab.components.figures.persistence import persistence_map
from parasitoid_lab.components.framework.page import Job, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.simulate import options
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.scenarios.paths import assign_all
from parasitoid_lab.models.simulators.engine import is_random
from parasitoid_lab.models.simulators.persistence_map import Counts, PersistenceMap, is_counted


def axes(state: State) -> tuple[Axis, Axis] | None:
    """None while no map is on show."""
    if not state[options.MAP] or not options.runnable(state):
        return None
    return options.X.axis(state), options.Y.axis(state)


def work(state: State) -> PersistenceMap | None:
    if (sides := axes(state)) is None:
        return None
    options.check_limits(state, for_map=True)
    sweep = PersistenceMap(state.scenario, sides[0], sides[1], *options.sizes(state, for_map=True))
    options.check_run_length(sweep.run_seconds, options.command(state, for_map=True))
    return sweep


def _paint(state: State, counts: Counts, _: bool) -> Updates:
    sweep, scenario = work(state), state.scenario
    assert sweep is not None
    who = "both wasps" if scenario.second else "host and parasitoid"
    lasted = f"{who} last {sweep.generations:,} generations"
    meaning = (
        f"Per cent of runs in which {lasted}." if is_random(scenario) else f"100 where {lasted}."
    )
    whole = [side.path for side in (sweep.x, sweep.y) if is_counted(scenario, side.path)]
    said = [meaning, "Click a cell to move the sliders there.", *sweep.remarks(counts)]
    if sweep.engine == "fast":
        said.append("The fast engine is an approximation.")
    return {
        "map": {"figure": persistence_map(counts, sweep.x, sweep.y, whole)},
        "map-hint": {"children": " ".join(said)},
        "map-download": {"children": button("Map as CSV", action="counts", cls="tiny")},
    }


def _depends(state: State) -> Any:
    """Moving along the map's own axes moves only its marker."""
    if (sides := axes(state)) is None:
        return None
    values = assign_all(state.scenario.values(), {side.path: 1.0 for side in sides})
    rules = [state.scenario.get(path) for path in ("shared_host", "simulation.edges")]
    return [values, rules, sides, options.sizes(state, for_map=True)]


JOB = Job("map", work, _paint, _depends, lambda state: options.command(state, for_map=True))
