"""Kernels that iterate many runs at once, a lane each."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.records import ABYSS, CEILING, MEMORY
from parasitoid_lab.models.inner import inlined, inner
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.lane_math import exp, log
from parasitoid_lab.models.lanes import (
    WIDTH,
    larger,
    rows,
    smaller,
    some,
    spread,
    sqrt,
    swapped,
    where,
)
from parasitoid_lab.models.step import (
    CROWDING,
    INTERFERENCE,
    LOG_FLOOR,
    ONE,
    RELEASE,
    RELIEF,
    SELF_LIMIT,
    SIZE,
    SPREAD,
    TWO,
    log_step,
)

_SHADOW = 1e-7


@inlined
def load(block: np.ndarray, lane: int, params: np.ndarray, owner: int, state: Any) -> None:
    """Put one run's parameters, and after them its state, into a lane of `block`."""
    for row in range(SIZE):
        block[row, lane] = params[owner, row]
    for i in range(3):
        block[SIZE + i, lane] = state[i]


@inlined
def bump(t: int, length: int) -> float:
    """Weights over a window that sum to 1 and vanish smoothly at its ends."""
    u = (t + 0.5) / length
    return 630.0 / length * (u * (1.0 - u)) ** 4


@inlined
def _advance(p: Any, x: Any, y: Any, z: Any) -> Any:
    x, y, z, a1, a2 = log_step(p, x, y, z)
    floor = p[LOG_FLOOR]
    if some(floor > -math.inf):
        x = where(x < floor, -math.inf, x)
        y = where(y < floor, -math.inf, y)
        z = where(z < floor, -math.inf, z)
    return x, y, z, a1, a2


@inlined
def _inside(x: Any, y: Any, z: Any) -> Any:
    return larger(larger(x, y), z) < CEILING


@inlined
def _change(new: Any, old: Any) -> Any:
    return where(smaller(new, old) > -math.inf, new - old, 0.0)


# Rows of a block while it is watched; each has one for every species.
_CHANGE, _BEND, _MEAN, _DRIFT, _MOTION, _HIGH, _LOW, _EFFECT, _ROWS = range(SIZE + 3, SIZE + 30, 3)


@inlined
def _tally(p: Any, i: int, new: Any, old: Any, weight: float) -> None:
    change = _change(new, old)
    p[_BEND + i] = change - p[_CHANGE + i]
    p[_CHANGE + i] = change
    p[_MEAN + i] = p[_MEAN + i] + weight * new
    p[_DRIFT + i] = p[_DRIFT + i] + weight * change
    p[_MOTION + i] = p[_MOTION + i] + weight * change * change
    p[_HIGH + i] = larger(p[_HIGH + i], new)
    p[_LOW + i] = smaller(p[_LOW + i], new)


@inner
def _watch_block(p: Any, length: int) -> None:
    for i in range(3):
        for row in range(_CHANGE, _HIGH, 3):
            p[row + i] = spread(0.0)
        p[_HIGH + i] = p[_EFFECT + i] = spread(-math.inf)
        p[_LOW + i] = spread(math.inf)
    # With nothing to cap the next peak, it is as high as this trough is deep.
    brakes = p[CROWDING] + p[ONE + INTERFERENCE] + p[TWO + INTERFERENCE]
    abyss = where(brakes + p[ONE + RELEASE] + p[TWO + RELEASE] > 0.0, -math.inf, ABYSS)
    x, y, z = p[SIZE], p[SIZE + 1], p[SIZE + 2]
    for t in range(length):
        x2, y2, z2, a1, a2 = _advance(p, x, y, z)
        live = _inside(x, y, z) & (where(x > -math.inf, x - abyss, 1.0) > 0.0)
        x2, y2, z2 = where(live, x2, x), where(live, y2, y), where(live, z2, z)
        weight = bump(t, length)
        _tally(p, 0, x2, x, weight)
        _tally(p, 1, y2, y, weight)
        _tally(p, 2, z2, z, weight)
        p[_EFFECT + 1], p[_EFFECT + 2] = larger(p[_EFFECT + 1], a1), larger(p[_EFFECT + 2], a2)
        x, y, z = x2, y2, z2
    p[SIZE], p[SIZE + 1], p[SIZE + 2] = x, y, z
    for i, own, rival in ((1, ONE, TWO), (2, TWO, ONE)):
        by_attack = p[_EFFECT + i] + log(larger(p[own + SPREAD], 1.0))
        by_numbers = p[_HIGH + i] + log(p[own + SELF_LIMIT] + p[rival + RELIEF])
        p[_EFFECT + i] = larger(by_attack, by_numbers)


@kernel
def watch(params: np.ndarray, runs: np.ndarray, todo: np.ndarray, length: int) -> None:
    """Advance the runs listed in `todo` by one window, and record what it looked like."""
    block = np.empty((_ROWS, WIDTH))
    for begin in range(0, len(todo), WIDTH):
        count = min(WIDTH, len(todo) - begin)
        for lane in range(WIDTH):
            n = todo[begin + min(lane, count - 1)]
            load(block, lane, params, n, runs[n].state)
        _watch_block(rows(block), length)
        for lane in range(count):
            run = runs[todo[begin + lane]]
            for k in range(MEMORY - 1, 0, -1):
                run.length[k] = run.length[k - 1]
                for i in range(3):
                    run.mean[k, i], run.drift[k, i] = run.mean[k - 1, i], run.drift[k - 1, i]
                    run.high[k, i], run.motion[k, i] = run.high[k - 1, i], run.motion[k - 1, i]
            for i in range(3):
                run.state[i], run.effect[i] = block[SIZE + i, lane], block[_EFFECT + i, lane]
                run.change[i], run.bend[i] = block[_CHANGE + i, lane], block[_BEND + i, lane]
                run.mean[0, i], run.drift[0, i] = block[_MEAN + i, lane], block[_DRIFT + i, lane]
                run.high[0, i], run.low[i] = block[_HIGH + i, lane], block[_LOW + i, lane]
                run.motion[0, i] = block[_MOTION + i, lane]
                run.deepest[i] = min(run.deepest[i], run.low[i])
            run.records = run.records + 1 if run.high[0, 0] > run.summit + 0.05 else 0
            run.summit = max(run.summit, run.high[0, 0])
            run.length[0] = length
            run.seen += 1
            run.generations += length


@kernel
def record(params: np.ndarray, starts: np.ndarray, skip: int, out: np.ndarray) -> None:
    """Fill `out` (runs, generations, 3) with log densities, beginning at generation `skip`."""
    block = np.empty((SIZE + 3, WIDTH))
    for begin in range(0, len(starts), WIDTH):
        count = min(WIDTH, len(starts) - begin)
        for lane in range(WIDTH):
            n = begin + min(lane, count - 1)
            load(block, lane, params, n, starts[n])
        p = rows(block)
        x, y, z = p[SIZE], p[SIZE + 1], p[SIZE + 2]
        for t in range(-skip, out.shape[1]):
            if t >= 0:
                p[SIZE], p[SIZE + 1], p[SIZE + 2] = x, y, z
                for lane in range(count):
                    for i in range(3):
                        out[begin + lane, t, i] = block[SIZE + i, lane]
            x2, y2, z2, _, _ = _advance(p, x, y, z)
            live = _inside(x, y, z)
            x, y, z = where(live, x2, x), where(live, y2, y), where(live, z2, z)


# Columns of what `average` returns: a level and a growth rate for each species, and the exponent.
LEVEL, RATE, LYAPUNOV, AVERAGES = 0, 3, 6, 7
RARE = -1e5


@inner
def _average_block(p: Any, length: int, shadowed: bool) -> None:
    """With `shadowed`, the upper half of the lanes follow the lower half at a tiny distance."""
    out = SIZE + 4
    for row in range(AVERAGES):
        p[out + row] = spread(0.0)
    x, y, z, shadow = p[SIZE], p[SIZE + 1], p[SIZE + 2], p[SIZE + 3] > 0.0
    rare_y, rare_z = y == RARE, z == RARE
    x = where(shadow, x + 0.6 * _SHADOW, x)
    y, z = where(shadow, y + 0.7 * _SHADOW, y), where(shadow, z - 0.4 * _SHADOW, z)
    for t in range(length):
        x2, y2, z2, _, _ = log_step(p, x, y, z)
        weight = bump(t, length)
        for i, new, old in ((0, x2, x), (1, y2, y), (2, z2, z)):
            p[out + LEVEL + i] = p[out + LEVEL + i] + weight * exp(new)
            p[out + RATE + i] = p[out + RATE + i] + weight * _change(new, old)
        x, y, z = x2, where(rare_y, RARE, y2), where(rare_z, RARE, z2)
        if shadowed:
            dx, dy, dz = _change(x, swapped(x)), _change(y, swapped(y)), _change(z, swapped(z))
            stretch = larger((dx * dx + dy * dy + dz * dz) * _SHADOW**-2, 1e-16)
            p[out + LYAPUNOV] = p[out + LYAPUNOV] + 0.5 * weight * log(stretch)
            shrink = 1.0 / sqrt(stretch)
            x = where(shadow, swapped(x) + where(stretch > 1e-16, dx * shrink, _SHADOW), x)
            y = where(shadow, swapped(y) + dy * shrink, y)
            z = where(shadow, swapped(z) + dz * shrink, z)
    p[SIZE], p[SIZE + 1], p[SIZE + 2] = x, y, z


@kernel
def average(params: np.ndarray, states: np.ndarray, length: int, shadowed: bool) -> np.ndarray:
    """Averages over the next `length` generations of `states`, which it advances.

    A parasitoid whose state is RARE is kept so: its growth rate is then its invasion rate.
    The Lyapunov exponent needs a shadow orbit, which takes a second lane.
    """
    out = np.empty((len(states), AVERAGES))
    block = np.empty((SIZE + 4 + AVERAGES, WIDTH))
    together = WIDTH // 2 if shadowed else WIDTH
    for begin in range(0, len(states), together):
        count = min(together, len(states) - begin)
        for lane in range(WIDTH):
            n = begin + min(lane % together, count - 1)
            load(block, lane, params, n, states[n])
            block[SIZE + 3, lane] = lane >= together
        _average_block(rows(block), length, shadowed)
        for lane in range(count):
            for i in range(3):
                states[begin + lane, i] = block[SIZE + i, lane]
            for row in range(AVERAGES):
                out[begin + lane, row] = block[SIZE + 4 + row, lane]
    return out
