"""Long-run results for many parameter sets at once.

`values` maps paths to numbers or arrays that override the scenario's own. They broadcast together,
and results have their shape. An invalid set gives `Dynamics.INVALID` or NaN, never an error.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import Equilibrium, equilibria, roots_of
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import STARTS, Dynamics, outcome_code
from parasitoid_lab.models.compiler.block import CEILING
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.sets import chunks, shape_of
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.scenario import Scenario

INVADERS = 1e-4  # an invader's starting density, as a share of the resident's


@dataclass(frozen=True)
class Fates:
    """`survivors` are bit masks and `dynamics` codes. `state` is the densities where a run ended."""

    survivors: np.ndarray
    dynamics: np.ndarray
    state: np.ndarray

    @property
    def outcome(self) -> np.ndarray:
        return outcome_code(self.dynamics, self.survivors)


def starts(scenario: Scenario) -> tuple[str, ...]:
    """Where this scenario's runs can begin."""
    return STARTS if scenario.is_built_in and scenario.second else STARTS[:1]


def check_start(start: str, scenario: Scenario) -> None:
    if start not in STARTS:
        known = ", ".join(STARTS)
        raise InputError(f"{quoted(start)} is not a start. Choose from {known}.", "start")
    if start not in starts(scenario):
        raise InputError(
            f"The start {start} needs a built-in model with a second parasitoid.", "start"
        )


def started(cells: Cells, start: str) -> Cells:
    """The cells with their start: the scenario's, or the resident's state and a rare invader."""
    if start == "scenario":
        return cells
    invader, resident = (1, 2) if start == "first_invades" else (2, 1)
    alone = cells.without(invader)
    ends = classify(alone)
    settled = ends.dynamics <= Dynamics.FLUCTUATING
    starts = np.where(settled[:, None], ends.state, cells.starts)
    loose = np.flatnonzero(~settled)
    if len(loose):  # a resident that cannot hold the host starts at its unstable equilibrium
        roots = roots_of(alone.take(loose), (0, resident))
        starts[loose[roots["owner"]]] = roots["point"]
    scale = np.where(starts[:, resident] > -np.inf, starts[:, resident], starts[:, 0])
    starts[:, invader] = np.maximum(scale + math.log(INVADERS), cells.log_floors[:, invader] + 1.0)
    return replace(cells, starts=starts)


def gather(
    scenario: Scenario,
    values: Mapping[str, Any],
    start: str,
    compute: Callable[[Cells], tuple[np.ndarray, ...]],
    *blanks: Any,
) -> list[np.ndarray]:
    """What `compute` gives for each valid set, and `blanks` for the others."""
    check_start(start, scenario)
    shape = shape_of(values)
    results = [np.full((math.prod(shape), *np.shape(blank)), blank) for blank in blanks]
    for places, cells in chunks(scenario, values):
        for result, part in zip(results, compute(started(cells, start)), strict=True):
            result[places] = part
    return [result.reshape(shape + result.shape[1:]) for result in results]


def fates(scenario: Scenario, values: Mapping[str, Any], start: str = "scenario") -> Fates:
    """The outcome of each parameter set: the quickest question to ask."""

    def compute(cells: Cells) -> tuple[np.ndarray, ...]:
        found = classify(cells)
        return found.survivors, found.dynamics, np.exp(np.minimum(found.state, CEILING))

    no_state = (math.nan,) * len(scenario.columns)
    return Fates(*gather(scenario, values, start, compute, 0, int(Dynamics.INVALID), no_state))


def equilibria_of(scenario: Scenario, values: Mapping[str, Any]) -> list[tuple[Equilibrium, ...]]:
    """The equilibria of each parameter set in `values`, flattened. An invalid set has none."""
    result: list[tuple[Equilibrium, ...]] = [()] * math.prod(shape_of(values))
    for places, cells in chunks(scenario, values):
        found = equilibria(cells, scenario.columns)
        for place, own in zip(places, found, strict=True):
            result[place] = own
    return result
