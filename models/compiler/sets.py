"""From a model, and values that override its own, to `Cells`."""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.system import System
from parasitoid_lab.models.scenarios.scenario import Scenario

_CHUNK = 8192
_ONE_PLACE = np.zeros(1, int)
# What stands for a parameter that is left out, beside others that are not. A limit must lie above
# any density that a run can reach, while attacks divided by k must not underflow.
_WITHOUT_LIMIT, _WITHOUT_CLUMPING = 1e290, 1e100


def shape_of(changes: Mapping[str, Any]) -> tuple[int, ...]:
    return np.broadcast_shapes(*(np.shape(value) for value in changes.values()))


def _or_stand_in(path: str, value: Any) -> Any:
    stand_in = _WITHOUT_CLUMPING if path.endswith(".aggregation") else _WITHOUT_LIMIT
    if isinstance(value, np.ndarray):
        return np.where(np.isnan(value), stand_in, value)
    return stand_in if math.isnan(value) else value


def _tabulated(
    scenario: Scenario,
    system: System,
    values: Mapping[str, Any],
    shape: tuple[int, ...],
    places: np.ndarray,
) -> Cells:
    rows = [_or_stand_in(path, values[path]) for path in system.paths]
    rows += [values.get("extinct_below", 0)] * system.size
    rows += [values[path] for path in scenario.starts] + [0] * (len(scenario.columns) - system.size)
    if shape:
        table = np.empty((len(places), len(rows)))
        for column, row in enumerate(rows):
            table[:, column] = np.broadcast_to(row, shape).flat[places] if np.ndim(row) else row
    else:
        table = np.array([rows], float)[: len(places)]
    params, starts = table[:, : -len(scenario.columns)], table[:, -len(scenario.columns) :]
    with np.errstate(divide="ignore"):
        return Cells(system, params.copy(), np.log(starts), starts)


def _varied(scenario: Scenario, changes: Mapping[str, Any]) -> tuple[dict[str, Any], np.ndarray]:
    values, valid = scenario.varied({path: np.asarray(v, float) for path, v in changes.items()})
    return values, np.flatnonzero(np.broadcast_to(valid, shape_of(changes)))


def chunks(scenario: Scenario, changes: Mapping[str, Any]) -> Iterator[tuple[np.ndarray, Cells]]:
    """The valid sets among `changes`, a bounded number at a time, each with their flat indices.

    Each set has the very equations that it would have by itself, since in chaos the last bit tells.
    """
    shape = shape_of(changes)
    values, good = _varied(scenario, changes)
    used = {
        path: np.broadcast_to(abs(v) > 0, shape).flat[good]
        for path, v in values.items()
        if np.ndim(v)
    }
    kinds = sum(
        (flags * 2**bit for bit, flags in enumerate(used.values())), np.zeros(len(good), int)
    )
    for kind, first in zip(*np.unique(kinds, return_index=True), strict=True):
        system, own = (
            scenario.system(values | {path: flags[first] for path, flags in used.items()}),
            good[kinds == kind],
        )
        for places in (own[at : at + _CHUNK] for at in range(0, len(own), _CHUNK)):
            yield places, _tabulated(scenario, system, values, shape, places)


def cells_of(
    scenario: Scenario, changes: Mapping[str, Any], also: Collection[str] = ()
) -> tuple[np.ndarray, Cells]:
    """All the valid sets under one step, which has the terms for the paths in `also` too."""
    values, good = _varied(scenario, changes)
    system = scenario.system(values | dict.fromkeys(also, 1.0))
    return good, _tabulated(scenario, system, values, shape_of(changes), good)


@lru_cache(16)  # one slider move asks several times
def one_cell(scenario: Scenario) -> Cells:
    """The scenario by itself. Callers share it, so one that would change it must `take` a copy."""
    values = scenario.values()
    return _tabulated(scenario, scenario.system(values), values, (), _ONE_PLACE)
