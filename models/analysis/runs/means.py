"""Mean densities, growth rates and the Lyapunov exponent over a stretch of a run.

The means are weighted so that the two ends of the stretch count for almost nothing. On a regular
cycle they then converge far faster than plain means do (Das, Saiki, Sander and Yorke 2017).
"""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.runs.orbits import whole_periods
from parasitoid_lab.models.analysis.runs.workspace import Workspace, species_level, workspace
from parasitoid_lab.models.compiler.block import (
    ALL_COLUMNS,
    AT_ONCE,
    DENSITIES,
    DISTURBANCES,
    LOGS,
    WIDTH,
    advance,
    load_unfloored,
    make_present,
    remove_floor,
    take_densities,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inlined, inner
from parasitoid_lab.models.computing.jit import kernel

_AT_A_TIME = 8  # generations, after which a rare species is put back and a disturbance rescaled
_LEAST_STRETCH = 1e-64  # of a disturbance in that time: 10⁻⁸ a generation is as good as none


class Means(NamedTuple):
    """A row for each run."""

    levels: np.ndarray  # mean densities; from `means`, 0 for a variable that is held rare
    growth: np.ndarray  # mean change in the log density of each variable's species
    lyapunov: np.ndarray


@inlined
def weight(t: float, length: int) -> float:
    """Weights over `length` generations that sum to 1 and vanish smoothly at both ends."""
    u = (t + 0.5) / length
    return 630.0 / length * (u * (1.0 - u)) ** 4


@inner
def _add_up(work: Workspace, count: int, done: int, length: int, sums: np.ndarray) -> None:
    """Add `count` generations to the levels in `sums[0]` and the growth in `sums[1]`."""
    size, block, before, now = work.step.size, work.block, sums[2], sums[3]
    for t in range(count + 1):
        share = weight(done + t - 1, length)
        for i in range(size):
            first = work.traits[i].species
            for column in range(WIDTH):
                log = block[LOGS + t * size + i, column]
                now[first, column] = log if first == i else max(now[first, column], log)
        for i in range(size if t else 0):
            first = work.traits[i].species
            for column in range(WIDTH):
                growth = now[first, column] - before[first, column]
                sums[0, i, column] += share * block[DENSITIES + t * size + i, column]
                sums[1, i, column] += share * growth if before[first, column] > -math.inf else 0.0
        before, now = now, before


@inner
def _keep_rare(work: Workspace, column: int, rare: np.ndarray, logs: np.ndarray) -> None:
    """Put the rare species back, with their life stages in the proportions that they have reached."""
    for i in range(work.step.size):
        logs[i] = work.block[LOGS + i, column]
    for i in range(work.step.size):
        if rare[i]:
            level = species_level(work.traits, logs, i)
            work.block[LOGS + i, column] = rare[i] + (
                logs[i] - level if abs(level) < math.inf else 0.0
            )
            work.block[DENSITIES + i, column] = math.exp(work.block[LOGS + i, column])


@inner
def _rescale(work: Workspace, column: int, rare: np.ndarray) -> float:
    """Scale the disturbance of the residents back to size 1, and return the size that it had."""
    block, square = work.block, 0.0
    for i in range(work.step.size):
        share = 1.0  # a cohort that has faded counts for nothing beside its species' others
        if work.traits[i].stages > 1:
            logs = block[LOGS:, column]
            share = math.exp(logs[i] - species_level(work.traits, logs, i))
        if rare[i] or not share > 0.0:
            block[DISTURBANCES + i, column] = 0.0
        else:
            square += (share * block[DISTURBANCES + i, column]) ** 2
    size = math.sqrt(square)
    for i in range(work.step.size):
        old = block[DISTURBANCES + i, column]
        block[DISTURBANCES + i, column] = old / size if size > _LEAST_STRETCH else 1.0 / (i + 1.5)
    return max(size, _LEAST_STRETCH)


@kernel
def weighted_means(
    work: Workspace,
    owners: np.ndarray,
    states: np.ndarray,
    rare: np.ndarray,
    length: int,
    with_exponent: bool,
) -> Means:
    """`means` for kernels. `owners` are the rows of parameters, and `states` are moved on."""
    step, block, size = work.step, work.block, work.step.size
    found = Means(np.zeros(states.shape), np.zeros(states.shape), np.zeros(len(states)))
    sums, logs = np.empty((4, size, WIDTH)), np.empty(size)
    is_holding = False
    for depth in rare[: len(states)].ravel():
        is_holding |= depth < 0.0
    at_once = _AT_A_TIME if with_exponent or is_holding else AT_ONCE
    for begin in range(0, len(states), WIDTH):
        used = min(WIDTH, len(states) - begin)
        for column in range(WIDTH):
            n = begin + min(column, used - 1)
            load_unfloored(step, block, column, work.params[owners[n]])
            for i in range(size):
                block[LOGS + i, column] = rare[n, i] if rare[n, i] else states[n, i]
                block[DISTURBANCES + i, column] = math.cos(2.0 * i + 0.9)
                sums[0, i, column] = sums[1, i, column] = 0.0
                if column >= used:  # an empty column never needs logarithms
                    block[LOGS + i, column] = -math.inf
                elif rare[n, i]:
                    remove_floor(step, block, column, work.params[owners[n]], i)
        take_densities(step, block, 0, 1, ALL_COLUMNS)
        for done in range(0, length, at_once):
            count = min(at_once, length - done)
            advance(step, block, step.transient + done, count, count, int(with_exponent))
            _add_up(work, count, done, length, sums)
            make_present(step, block, count)
            for column in range(used):
                if is_holding:
                    _keep_rare(work, column, rare[begin + column], logs)
                if with_exponent:
                    stretch = math.log(_rescale(work, column, rare[begin + column]))
                    found.lyapunov[begin + column] += weight(done + count / 2, length) * stretch
        for column in range(used):
            n = begin + column
            for i in range(size):
                states[n, i] = -math.inf if rare[n, i] else block[LOGS + i, column]
                found.levels[n, i], found.growth[n, i] = sums[0, i, column], sums[1, i, column]
    return found


def means(cells: Cells, length: int, with_exponent: bool, rare: np.ndarray | None = None) -> Means:
    """Means over the next generations, by which it moves `cells.starts` on.

    Args:
        length: Generations, which are rounded up to whole periods of the schedule.
        with_exponent: Whether to measure the Lyapunov exponent, by the method of Benettin and
            others (1980). It doubles the time taken.
        rare: The log density at which to hold each variable that is to be too rare to matter, and 0
            for the others. The growth of those is an invasion rate.
    """
    depths = np.zeros(cells.starts.shape) if rare is None else rare
    owners, length = np.arange(len(cells)), whole_periods(cells, length)
    found = weighted_means(workspace(cells), owners, cells.starts, depths, length, with_exponent)
    found.levels[depths < 0] = 0.0
    return found
