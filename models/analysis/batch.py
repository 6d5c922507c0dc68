"""Long-run results for many parameter sets at once.

`values` maps paths to numbers or arrays that override the scenario's own. They broadcast together,
and results have their shape. An invalid set gives `Dynamics.INVALID` or NaN, never an error.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.averages import averages, has_invasion_rate
from parasitoid_lab.models.analysis.cells import Cells, chunks, shape_of
from parasitoid_lab.models.analysis.equilibria import roots_of, stability
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.orbits import record
from parasitoid_lab.models.analysis.outcomes import Stability, check_start, measure_named
from parasitoid_lab.models.analysis.records import FLUCTUATING, INVALID
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.step import LOG_FLOOR

INVADERS = 1e-4  # an invader's starting density, as a share of the resident's


@dataclass(frozen=True)
class Fates:
    """`survivors` are bit masks and `dynamics` codes. `state` is the densities where a run ended."""

    survivors: np.ndarray
    dynamics: np.ndarray
    state: np.ndarray

    @property
    def outcome(self) -> np.ndarray:
        return 8 * self.dynamics + self.survivors


@dataclass(frozen=True)
class LongRun(Fates):
    levels: np.ndarray
    lyapunov: np.ndarray


def started(cells: Cells, start: str) -> Cells:
    """The cells with their start: the scenario's, or the resident's state and a rare invader."""
    if start == "scenario":
        return cells
    invader, resident = (1, 2) if start == "first_invades" else (2, 1)
    alone = cells.without(invader)
    runs, _ = settle(alone.params, alone.starts, False)
    settled = runs["dynamics"] <= FLUCTUATING
    starts = np.where(settled[:, None], runs["state"], cells.starts)
    loose = np.flatnonzero(~settled)
    if len(loose):  # a resident that cannot hold the host starts at its unstable equilibrium
        roots = roots_of(alone.take(loose), 1 | 1 << resident)
        starts[loose[roots["owner"]]] = roots["point"]
    scale = np.where(starts[:, resident] > -np.inf, starts[:, resident], starts[:, 0])
    starts[:, invader] = np.maximum(scale + math.log(INVADERS), cells.params[:, LOG_FLOOR] + 1.0)
    return replace(cells, starts=starts)


def _gather(
    scenario: Scenario,
    values: Mapping[str, Any],
    start: str,
    compute: Callable[[Cells], tuple[np.ndarray, ...]],
    *blanks: Any,
) -> list[np.ndarray]:
    """What `compute` gives for each valid set, and `blanks` for the others."""
    check_start(start, scenario.second is not None)
    shape = shape_of(values)
    results = [np.full((math.prod(shape), *np.shape(blank)), blank) for blank in blanks]
    for places, cells in chunks(scenario, values):
        for result, part in zip(results, compute(started(cells, start)), strict=True):
            result[places] = part
    return [result.reshape(shape + result.shape[1:]) for result in results]


_NO_STATE = (math.nan,) * 3


def _ends(runs: np.ndarray) -> tuple[np.ndarray, ...]:
    return runs["survivors"], runs["dynamics"], np.exp(np.minimum(runs["state"], 700.0))


def fates(scenario: Scenario, values: Mapping[str, Any], start: str = "scenario") -> Fates:
    """The outcome of each parameter set: the quickest question to ask."""

    def compute(cells: Cells) -> tuple[np.ndarray, ...]:
        return _ends(settle(cells.params, cells.starts, False)[0])

    return Fates(*_gather(scenario, values, start, compute, 0, INVALID, _NO_STATE))


def long_run(
    scenario: Scenario, values: Mapping[str, Any], start: str = "scenario", lyapunov: bool = False
) -> LongRun:
    """Outcomes with each species' mean level, which is NaN where there is no attractor."""

    def compute(cells: Cells) -> tuple[np.ndarray, ...]:
        found = averages(cells, lyapunov)
        return *_ends(found.runs), found.levels, found.lyapunov

    blanks = (0, INVALID, _NO_STATE, _NO_STATE, math.nan)
    return LongRun(*_gather(scenario, values, start, compute, *blanks))


def _measured(cells: Cells, name: str, start: str) -> np.ndarray:
    if name == "stability":
        return stability(cells)
    i = 1 if name.endswith("first") else 2
    if name.startswith("invasion"):
        rates = averages(cells.without(i), False).invasion[:, i]
        return np.where(has_invasion_rate(cells.params, i), rates, np.nan)
    found = averages(started(cells, start), name == "lyapunov")
    if name == "lyapunov":
        return found.lyapunov
    if name == "host_level":
        return found.levels[:, 0]
    with np.errstate(all="ignore"):
        ratio = found.levels[:, 0] / averages(cells.without(i), False).levels[:, 0]
    return np.where(ratio < np.inf, ratio, np.nan)


def measure(
    scenario: Scenario, values: Mapping[str, Any], name: str, start: str = "scenario"
) -> np.ndarray:
    """One of MEASURES for each parameter set: codes, or numbers with NaN where it is undefined."""
    paired = scenario.second is not None
    name = measure_named(name, paired)
    if name == "outcome":
        return fates(scenario, values, start).outcome
    check_start(start, paired)
    blank = int(Stability.INVALID) if name == "stability" else math.nan
    return _gather(scenario, values, "scenario", lambda c: (_measured(c, name, start),), blank)[0]


def orbits(
    scenario: Scenario,
    values: Mapping[str, Any],
    skip: int,
    keep: int,
    log_start: np.ndarray | None = None,
) -> np.ndarray:
    """Log densities of `keep` generations from generation `skip`, shaped (…, keep, 3).

    −∞ is an absent species. A run is held once a density passes 1e250.
    """
    shape = shape_of(values)
    if log_start is not None:
        shape = np.broadcast_shapes(shape, np.shape(log_start)[:-1])
        log_start = np.broadcast_to(np.asarray(log_start, float), (*shape, 3)).reshape(-1, 3)
        values = {"host.start": np.ones(shape)} | {
            path: np.broadcast_to(value, shape) for path, value in values.items()
        }
    result = np.full((math.prod(shape), keep, 3), np.nan)
    for places, cells in chunks(scenario, values):
        part = np.empty((len(cells), keep, 3))
        record(cells.params, cells.starts if log_start is None else log_start[places], skip, part)
        result[places] = part
    return result.reshape(*shape, keep, 3)
