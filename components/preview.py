"""A model's graph as data, from which `assets/lab/preview.mjs` computes the run while an answer is late."""

import math
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.state import State
from parasitoid_lab.models.system.graph import needed
from parasitoid_lab.models.system.model import BuiltInModel, as_model
from parasitoid_lab.models.system.system import Step

_LONGEST = 2000  # generations that a phone can compute and draw within a frame or two


@lru_cache(32)
def _graph(step: Step) -> dict[str, Any]:
    """Each node as its operation and its arguments' places; or, for a leaf, its number or its input's place."""
    places = {node: at for at, node in enumerate(needed(step.densities))}
    nodes = [
        [node.operation, *map(places.__getitem__, node.arguments)]
        if node.arguments
        else [node.operation, node.value if math.isfinite(node.value) else None]
        for node in places
    ]
    return {"nodes": nodes, "results": [places[each] for each in step.densities]}


def preview(state: State, generations: int) -> dict[str, Any] | None:
    if generations > _LONGEST:
        return None
    model = as_model(state.subject)
    system = model.system(model.values())
    floor = "extinct_below" if isinstance(model, BuiltInModel) else None
    return _graph(system.step) | {
        "parameters": [*system.paths, *[floor] * system.size],
        "starts": model.starts,
        "generations": generations,
        "events": model.schedule.rows(0, generations).tolist() if model.schedule.events else None,
    }
