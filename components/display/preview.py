"""A model's graph as data, from which `assets/lab/arithmetic.mjs` computes the run in the browser."""

import json
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.compiler.block import CEILING
from parasitoid_lab.models.compiler.graph import Node, needed
from parasitoid_lab.models.compiler.logarithms import in_logarithms
from parasitoid_lab.models.scenarios.scenario import Scenario

LONGEST = 2000  # generations that a phone can compute and draw within a frame or two


@lru_cache(32)
def _graph(results: Sequence[Node]) -> dict[str, Any]:
    """Each node as its operation and its arguments' places; or, for a leaf, its number or its input's place."""
    places = {node: at for at, node in enumerate(needed(results))}
    nodes = [
        [node.operation, *map(places.__getitem__, node.arguments)]
        if node.arguments
        else [node.operation, node.value if math.isfinite(node.value) else json.dumps(node.value)]
        for node in places
    ]
    return {"nodes": nodes, "results": [places[each] for each in results]}


def as_data(model: Scenario, deep: bool = False) -> dict[str, Any]:
    """The step and its inputs' paths. A `deep` one has its form in logarithms too, for any trough."""
    system = model.system(model.values())
    floor = "extinct_below" if model.is_built_in else None
    data = _graph(tuple(system.step.densities)) | {
        "parameters": [*system.paths, *[floor] * system.size],
        "starts": model.starts,
    }
    if deep:
        data["deep"] = _graph(tuple(in_logarithms(system.step.densities))) | {"ceiling": CEILING}
    return data


def preview(state: State, generations: int) -> dict[str, Any] | None:
    if generations > LONGEST:
        return None
    model = state.scenario
    events = model.schedule.rows(0, generations).tolist() if model.schedule.events else None
    return as_data(model) | {"generations": generations, "events": events}
