"""Kernels that iterate many runs at once."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    DENSITIES,
    LOGS,
    MOST_VARIABLES,
    WIDTH,
    Compiled,
    advance,
    copy_rows,
    load,
    load_unfloored,
    mend_densities,
    new_block,
    skip,
    strides,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inlined, inner
from parasitoid_lab.models.computing.jit import kernel

_MEAN, _DRIFT, _MOTION, _HIGH, _LOW, _TALLIES = range(6)
_STINT = 8  # generations for which a rare variable is left to itself, before it is put back
TALLIES = (_TALLIES, MOST_VARIABLES * WIDTH)


@inlined
def bump(t: int, length: int) -> float:
    """Weights over a window that sum to 1 and vanish smoothly at its ends."""
    u = (t + 0.5) / length
    return 630.0 / length * (u * (1.0 - u)) ** 4


@inlined
def change(new: float, old: float) -> float:
    """0 for a variable that is absent, or has just come or gone."""
    difference = new - old
    return difference if abs(difference) < math.inf else 0.0


@inner
def _tally(orbit: np.ndarray, count: int, tallies: np.ndarray, done: int, length: int) -> None:
    """Add AT_ONCE generations, of `count` numbers each, in loops that compile to vector code."""
    mean, drift, motion = tallies[_MEAN], tallies[_DRIFT], tallies[_MOTION]
    high, low = tallies[_HIGH], tallies[_LOW]
    for t in range(0, AT_ONCE, 2):  # in pairs, which halves the traffic to the tallies
        one, two = bump(done + t, length), bump(done + t + 1, length)
        old, new, newer = orbit[t * count :], orbit[(t + 1) * count :], orbit[(t + 2) * count :]
        for k in range(count):
            a, b = new[k], newer[k]
            first, second = change(a, old[k]), change(b, a)
            mean[k] += one * a + two * b
            drift[k] += one * first + two * second
            motion[k] += one * first * first + two * second * second
            high[k], low[k] = max(high[k], max(a, b)), min(low[k], min(a, b))


@inner
def _remember(run: Any, block: np.ndarray, tallies: np.ndarray, size: int, column: int) -> None:
    for i in range(size):
        for k in range(limit.MEMORY - 1, 0, -1):
            run.mean[k, i], run.drift[k, i] = run.mean[k - 1, i], run.drift[k - 1, i]
            run.high[k, i], run.motion[k, i] = run.high[k - 1, i], run.motion[k - 1, i]
        at, row = i * WIDTH + column, LOGS + AT_ONCE * size + i
        run.mean[0, i], run.drift[0, i] = tallies[_MEAN, at], tallies[_DRIFT, at]
        run.high[0, i] = run.top[i] = tallies[_HIGH, at]
        run.motion[0, i], run.low[i] = tallies[_MOTION, at], tallies[_LOW, at]
        run.state[i], before = block[row, column], block[row - size, column]
        run.change[i] = change(run.state[i], before)
        run.bend[i] = run.change[i] - change(before, block[row - 2 * size, column])
        run.records[i] = run.records[i] + 1 if run.top[i] > run.peak[i] + limit.RECORD else 0
        run.peak[i], run.deepest[i] = max(run.peak[i], run.top[i]), min(run.deepest[i], run.low[i])
        run.outbreak[0, i] = max(run.outbreak[0, i], run.top[i])
        returning = False  # as a life stage does that is empty in some generations
        for t in range(1, size + 1 if run.low[i] == -math.inf < run.top[i] else 0):
            returning |= (
                block[row - t * size, column] == -math.inf < block[row - (t - 1) * size, column]
            )
        run.pulsed = run.pulsed & ~(1 << i) | returning << i
        if returning:
            run.mean[0, i], run.low[i] = run.top[i], run.top[i] - limit.MILD
            run.motion[0, i] += 1.0


@inner
def watch(
    step: Compiled,
    block: np.ndarray,
    tallies: np.ndarray,
    params: np.ndarray,
    runs: np.ndarray,
    todo: np.ndarray,
    length: int,
) -> None:
    """Advance the runs listed in `todo` by one window, and record what it looked like."""
    size, orbit = step.size, block.reshape(-1)[LOGS * WIDTH :]
    for begin in range(0, len(todo), WIDTH):
        count = min(WIDTH, len(todo) - begin)
        for column in range(WIDTH):
            n = todo[begin + min(column, count - 1)]
            load(step, block, column, params[n], runs[n].state)
        for k in range(size * WIDTH):
            tallies[_MEAN, k] = tallies[_DRIFT, k] = tallies[_MOTION, k] = 0.0
            tallies[_HIGH, k], tallies[_LOW, k] = -math.inf, math.inf
        for done in range(0, length, AT_ONCE):
            strides(step, block, AT_ONCE)
            _tally(orbit, size * WIDTH, tallies, done, length)
            copy_rows(block, LOGS + AT_ONCE * size, LOGS, size)
        for column in range(count):
            run = runs[todo[begin + column]]
            _remember(run, block, tallies, size, column)
            for k in range(limit.MEMORY - 1, 0, -1):
                run.length[k] = run.length[k - 1]
            run.length[0], run.seen = length, run.seen + 1
            run.generations, run.age = run.generations + length, run.age + length


@kernel
def _record(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    starts: np.ndarray,
    time: int,
    skipped: int,
    every: int,
    out: np.ndarray,
) -> None:
    size, kept = step.size, out.shape[1]
    for begin in range(0, len(starts), WIDTH):
        count = min(WIDTH, len(starts) - begin)
        for column in range(WIDTH):
            n = begin + min(column, count - 1)
            load(step, block, column, params[n], starts[n])
        skip(step, block, time, skipped)
        for done in range(0, kept, AT_ONCE):
            if every > 1:
                strides(step, block, AT_ONCE)
            else:
                advance(step, block, time + skipped + done, min(AT_ONCE, kept - done))
            for column in range(count):
                for t in range(min(AT_ONCE, kept - done)):
                    for i in range(size):
                        out[begin + column, done + t, i] = block[LOGS + t * size + i, column]
            copy_rows(block, LOGS + AT_ONCE * size, LOGS, size)


def record(
    cells: Cells, skipped: int, kept: int, time: int | None = None, every: int = 1
) -> np.ndarray:
    """Log densities, [run, generation, variable], beginning `skipped` generations after the starts.

    The starts are those of generation `time`, or else of one in which the schedule only repeats.
    `every` is 1 or the schedule's period. A run is held once a density passes 1e250, or is undefined.
    """
    out, step = np.full((len(cells), kept, cells.starts.shape[1]), -np.inf), cells.step
    begin = step.transient if time is None else time
    _record(step, new_block(), cells.params, cells.starts, begin, skipped, every, out)
    return out


def later(cells: Cells, generations: int) -> Cells:
    """The runs that much later, rounded up to whole periods of the schedule."""
    return cells.at(record(cells, whole_periods(cells, generations), 1)[:, 0])


def whole_periods(cells: Cells, generations: int) -> int:
    period = cells.system.schedule.period
    return -(-generations // period) * period


@inlined
def _follow_shadow(block: np.ndarray, size: int, column: int) -> float:
    """Draw a run's shadow back to its first distance, and return the square of its stretch."""
    shadow, stretch = column + WIDTH // 2, 0.0
    for i in range(size):
        stretch += change(block[LOGS + i, shadow], block[LOGS + i, column]) ** 2
    stretch *= limit.SHADOW**-2
    lost = not stretch > 1e-16  # in rounding
    shrink = 0.0 if lost else 1.0 / math.sqrt(stretch)
    for i in range(size):
        gap = change(block[LOGS + i, shadow], block[LOGS + i, column]) * shrink
        block[LOGS + i, shadow] = block[LOGS + i, column] + (
            limit.SHADOW / (i + 1.5) if lost else gap
        )
    return 1e-16 if lost else stretch


@inlined
def _add_up(block: np.ndarray, size: int, t: int, weight: float, sums: np.ndarray) -> None:
    for i in range(size):
        old, new = block[LOGS + t * size + i], block[LOGS + (t + 1) * size + i]
        for column in range(WIDTH):
            rate = new[column] - old[column]
            sums[0, i, column] += weight * block[DENSITIES + (t + 1) * size + i, column]
            sums[1, i, column] += weight * rate if old[column] > -math.inf else 0.0


@kernel
def _average(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    states: np.ndarray,
    rare: np.ndarray,
    length: int,
    shadowed: bool,
    out: np.ndarray,
) -> None:
    size, together = step.size, WIDTH // 2 if shadowed else WIDTH
    stint = 1 if shadowed else _STINT
    sums, held = np.empty((3, size, WIDTH)), np.empty((size, WIDTH), np.bool_)
    for begin in range(0, len(states), together):
        count = min(together, len(states) - begin)
        for column in range(WIDTH):
            n = begin + min(column % together, count - 1)
            load_unfloored(step, block, column, params[n], states[n])
            for i in range(size):
                held[i, column], sums[:, i, column] = rare[n, i], 0.0
                if rare[n, i]:
                    block[params.shape[1] - size + i, column] = 0.0
                elif column >= together:
                    block[LOGS + i, column] += (
                        limit.SHADOW * math.cos(2.0 * i + 0.9) / math.sqrt(size / 2)
                    )
        for done in range(0, length, stint):
            generations = min(stint, length - done)
            mend_densities(
                step, block, generations, advance(step, block, step.transient + done, generations)
            )
            for t in range(generations):
                _add_up(block, size, t, bump(done + t, length), sums)
            for i in range(size):
                for column in range(WIDTH):
                    following = block[LOGS + generations * size + i, column]
                    block[LOGS + i, column] = (
                        block[LOGS + i, column] if held[i, column] else following
                    )
            for column in range(count if shadowed else 0):
                sums[2, 0, column] += (
                    0.5 * bump(done, length) * math.log(_follow_shadow(block, size, column))
                )
        for column in range(count):
            for i in range(size):
                states[begin + column, i] = block[LOGS + i, column]
                for row in range(3):
                    out[row, begin + column, i] = sums[row, i, column]


def average(cells: Cells, length: int, shadowed: bool, rare: np.ndarray) -> tuple[np.ndarray, ...]:
    """Levels, log growth rates and exponents over the next generations. It advances `cells.starts`.

    The `rare` variables are held where they start, so their growth rates are invasion rates.
    The Lyapunov exponent needs a shadow orbit, which takes a second column.
    """
    out, length = np.zeros((3, *cells.starts.shape)), whole_periods(cells, length)
    _average(cells.step, new_block(), cells.params, cells.starts, rare, length, shadowed, out)
    return np.where(rare, 0, out[0]), out[1], out[2, :, 0]
