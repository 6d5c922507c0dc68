"""The map's axes, for a model with typed equations or a schedule."""

from parasitoid_lab.components.controls.choices import (
    default_span,
    population_paths,
    suggested_paths,
)
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.scenarios.scenario import Scenario


def model_of(state: State) -> Scenario:
    return state.scenario


def map_paths(state: State) -> list[str]:
    """Across and up: the user's choices, then the preset's, then any. A model with one number has no map."""
    offered = population_paths(state.scenario)
    chosen = [state.options.get(side.key) for side in (options.X, options.Y)]
    taken = [path if path in offered else None for path in chosen]
    taken[1] = None if taken[1] == taken[0] else taken[1]
    free = (path for path in suggested_paths(state) if path not in taken)
    return [path or next(free) for path in taken] if len(offered) > 1 else []


def map_axes(state: State) -> list[Axis]:
    spans = {path: default_span(state, path) for path in map_paths(state)}
    return [
        Axis(path, low, high, count, log)
        for (path, (low, high, log)), count in zip(spans.items(), options.MAP_CELLS, strict=False)
    ]
