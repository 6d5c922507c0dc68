"""Runs the model for one window, and notes each variable's range, mean and variance in it."""

import math

import numpy as np

from parasitoid_lab.models.analysis.outcome.evidence import Run, Runs, Variables
from parasitoid_lab.models.analysis.outcome.shortcut import Room, new_room, skip_steady_climb
from parasitoid_lab.models.analysis.records import MEMORY
from parasitoid_lab.models.analysis.runs.means import weight
from parasitoid_lab.models.compiler.block import (
    ALL_COLUMNS,
    AT_ONCE,
    DENSITIES,
    LOGS,
    WIDTH,
    has_column,
    load_parameters,
    make_present,
    strides,
    take_logs,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

# The rows of the tallies. Each has a number for every variable and column.
_HIGHEST, _LOWEST, _SUM, _SQUARES, _HIGHEST_LOG, _LOWEST_LOG, _ROWS = range(7)


@inlined
def _tally_range(orbit: np.ndarray, highest: np.ndarray, lowest: np.ndarray) -> None:
    """Four generations at a time, in a loop that compiles to vector code."""
    count = len(highest)
    for t in range(1, AT_ONCE, 4):
        a, b = orbit[t * count :], orbit[(t + 1) * count :]
        c, d = orbit[(t + 2) * count :], orbit[(t + 3) * count :]
        for k in range(count):
            highest[k] = max(highest[k], max(max(a[k], b[k]), max(c[k], d[k])))
            lowest[k] = min(lowest[k], min(min(a[k], b[k]), min(c[k], d[k])))


@inlined
def _tally_moments(orbit: np.ndarray, tallies: np.ndarray, done: int, length: int) -> None:
    count, sums, squares = tallies.shape[1], tallies[_SUM], tallies[_SQUARES]
    for t in range(0, AT_ONCE, 2):
        a, b = orbit[(t + 1) * count :], orbit[(t + 2) * count :]
        of_a, of_b = weight(done + t, length), weight(done + t + 1, length)
        for k in range(count):
            sums[k] += of_a * a[k] + of_b * b[k]
            squares[k] += of_a * a[k] * a[k] + of_b * b[k] * b[k]


@inner
def _load(runs: Runs, some: np.ndarray, tallies: np.ndarray) -> None:
    block = runs.work.block
    for column in range(WIDTH):
        n = some[min(column, len(some) - 1)]
        load_parameters(block, column, runs.work.params[n])
        for i, variable in enumerate(runs.variables[n]):
            block[LOGS + i, column], block[DENSITIES + i, column] = variable.state, variable.density
            if column >= len(some):  # an empty column never needs logarithms
                block[LOGS + i, column], block[DENSITIES + i, column] = -math.inf, 0.0
    for k in range(tallies.shape[1]):
        tallies[_HIGHEST, k] = tallies[_SUM, k] = tallies[_SQUARES, k] = 0.0
        tallies[_LOWEST, k] = tallies[_LOWEST_LOG, k] = math.inf
        tallies[_HIGHEST_LOG, k] = -math.inf


@inner
def _remember(
    run: Run, variables: Variables, block: np.ndarray, tallies: np.ndarray, column: int
) -> None:
    for i, variable in enumerate(variables):
        own = tallies[:, i * WIDTH + column]
        for k in range(MEMORY - 1, 0, -1):
            variable.top[k], variable.low[k] = variable.top[k - 1], variable.low[k - 1]
            variable.mean[k] = variable.mean[k - 1]
        variable.state, variable.density = block[LOGS + i, column], block[DENSITIES + i, column]
        variable.top[0] = max(math.log(own[_HIGHEST]), own[_HIGHEST_LOG], variable.state)
        variable.low[0] = min(math.log(own[_LOWEST]), own[_LOWEST_LOG], variable.state)
        variable.mean[0] = math.log(own[_SUM])
        variable.peak = max(variable.peak, variable.top[0])
        variable.deepest = min(variable.deepest, variable.low[0])
        if own[_SQUARES] > 0.0 and not variable.is_fading:
            run.swing[0] += own[_SQUARES] / own[_SUM] ** 2 - 1.0


@inner
def _watch_block(
    runs: Runs, some: np.ndarray, length: int, tallies: np.ndarray, room: Room
) -> None:
    step, block, extreme = runs.work.step, runs.work.block, 0
    logs, densities = block.reshape(-1)[LOGS * WIDTH :], block.reshape(-1)[DENSITIES * WIDTH :]
    _load(runs, some, tallies)
    for n in some:
        run = runs.records[n]
        for k in range(MEMORY - 1, 0, -1):
            run.length[k], run.swing[k] = run.length[k - 1], run.swing[k - 1]
        run.length[0], run.swing[0] = length, 0.0
    for done in range(0, length, AT_ONCE):
        is_last = done + AT_ONCE == length
        extreme = strides(step, block, AT_ONCE, 3 if is_last else 1)
        _tally_moments(densities, tallies, done, length)
        if extreme:
            if extreme != ALL_COLUMNS:
                take_logs(step, block, 1, AT_ONCE, ALL_COLUMNS - extreme)
            _tally_range(logs, tallies[_HIGHEST_LOG], tallies[_LOWEST_LOG])
        else:
            _tally_range(densities, tallies[_HIGHEST], tallies[_LOWEST])
        make_present(step, block, AT_ONCE)
        for column in range(len(some) if extreme or is_last else 0):
            if is_last or has_column(extreme, column):
                runs.records[some[column]].length[0] += skip_steady_climb(
                    runs, some[column], column, room
                )
    for column, n in enumerate(some):
        run = runs.records[n]
        run.time, run.is_extreme = run.time + length, has_column(extreme, column)
        run.skipped += run.length[0] - length
        _remember(run, runs.variables[n], block, tallies, column)


@allocating
def watch(runs: Runs, listed: np.ndarray, length: int) -> None:
    """Run each listed run for `length` more strides, which is a multiple of AT_ONCE."""
    size, order, count = runs.work.step.size, np.empty_like(listed), 0
    tallies, room = np.empty((_ROWS, size * WIDTH)), new_room(runs.work.block, size)
    for is_extreme in (False, True):  # apart, since one extreme run slows its whole block
        for n in listed:
            if runs.records[n].is_extreme == is_extreme:
                order[count] = n
                count += 1
    for begin in range(0, len(order), WIDTH):
        _watch_block(runs, order[begin : begin + WIDTH], length, tallies, room)
