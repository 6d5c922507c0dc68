"""Skips the long stretches in which a run only climbs out of a trough, or falls, or multiplies."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.probes import growth, influence, spread
from parasitoid_lab.models.compiler.block import CEILING, LOGS, WIDTH, Compiled, floor_row, strides
from parasitoid_lab.models.computing.inner import inner

_SHORTEST = 16.0  # generations in one leap
_UNSEEN = -1e12  # a log density at which rounding may hide a climb
_WORTHWHILE = (
    512.0  # generations in all. Shorter leaps would keep a run from ever settling on its line
)


@inner
def _land(run: Any, state: Any, size: int) -> None:
    """End a leap at `state`, and count it if it climbed out of a new trough."""
    returned = False
    for i in range(size):
        fresh = run.returns == 0 or run.state[i] < run.landing[i] - limit.GIANT / 3
        returned |= (
            fresh
            and state[i] > run.state[i] + limit.GIANT
            and run.state[i] < run.peak[i] - limit.GIANT
        )
        run.state[i] = run.landing[i] = state[i]
    run.seen = run.streak = run.age = 0
    run.returns += returned


@inner
def _leap(unit: float, column: int, lengthening: bool) -> float:
    """The length that a column tries. They rise fourfold, or else evenly, to narrow down the longest."""
    return 0.0 if column < 0 else unit * (4.0**column if lengthening else column + 1.0)


@inner
def _lands(
    step: Compiled,
    block: np.ndarray,
    p: np.ndarray,
    run: Any,
    column: int,
    leap: float,
    scratch: Any,
) -> bool:
    """Whether the model, where a column's leap ends, still gives the changes that were assumed."""
    state, change, bend, holds = scratch.vectors[0], scratch.vectors[1], scratch.vectors[2], True
    for i in range(step.size):
        if state[i] > -math.inf:
            trial = block[LOGS + i, column]
            error = abs(growth(step, block, i, column) - change[i] - leap * bend[i])
            # One that follows another's line, as interference makes it, is drawn back to that.
            slack = 1e-4 if bend[i] == 0.0 and trial < run.peak[i] - limit.GIANT else 1e-7
            slack += 1e-14 * (abs(trial) + abs(state[i])) + 1e-5 * leap * abs(bend[i])
            holds &= error < slack and math.log(p[floor_row(step, p, i)]) <= trial <= CEILING
    return holds


@inner
def glide(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, scratch: Any) -> bool:
    """Skip generations in which every log density follows a line or a parabola.

    That is so when the variables that move are too rare to matter, or all multiply in proportion.
    """
    size, straight, falling = step.size, False, True
    state, change, bend = scratch.vectors[0], scratch.vectors[1], scratch.vectors[2]
    for i in range(size):
        state[i], blur = run.state[i], 1e-8 + 1e-14 * min(abs(run.state[i]), 1e15)
        bend[i] = run.bend[i] if abs(run.bend[i]) > 1e-6 + blur else 0.0
        change[i] = run.change[i] + bend[i] if abs(run.change[i]) > limit.STILL else 0.0
        straight |= abs(run.change[i]) > 1e-7 and abs(run.bend[i]) < blur
        falling &= max(change[i], bend[i]) <= 0.0
        if -math.inf < state[i] < _UNSEEN:
            return False
    if not straight:
        return False
    unit, skipped, lengthening, longest = _SHORTEST, 0.0, True, 0
    spread(step, block, p, state)
    while unit >= _SHORTEST / 4 and longest < WIDTH:
        for column in range(WIDTH):
            leap = _leap(unit, column, lengthening)
            for i in range(size):
                block[LOGS + i, column] = state[i] + leap * (
                    change[i] + 0.5 * (leap - 1.0) * bend[i]
                )
        strides(step, block, 1)
        held = 0
        while held < WIDTH and _lands(
            step, block, p, run, held, _leap(unit, held, lengthening), scratch
        ):
            held += 1
        leap = _leap(unit, held - 1, lengthening)
        for i in range(size if held else 0):
            state[i] = block[LOGS + i, held - 1]
            if bend[i] != 0.0:  # a longer leap measures it better
                bend[i] = (growth(step, block, i, held - 1) - change[i]) / leap
                change[i] = growth(step, block, i, held - 1)
        skipped += leap
        if lengthening and held > longest:
            longest = held
        else:
            unit, lengthening = np.floor((_leap(unit, held, lengthening) - leap) / WIDTH), False
    if skipped < _WORTHWHILE:
        return False
    for i in range(size):
        if falling and longest == WIDTH and change[i] < 0.0:  # for ten thousand million generations
            state[i] = -math.inf
    _land(run, state, size)
    return True


@inner
def lift(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, scratch: Any) -> bool:
    """Skip the long climb of a variable that grows while too rare to touch the others' cycle."""
    if run.seen < 3:
        return False
    size, state, wait, riders = step.size, scratch.vectors[0], math.inf, 0
    for i in range(size):
        least = min(run.drift[0, i], run.drift[1, i], run.drift[2, i])
        most = max(run.drift[0, i], run.drift[1, i], run.drift[2, i])
        moving = abs(run.drift[0, i]) * run.length[0] > 0.2 * (run.top[i] - run.low[i])
        if least > 0.0 and most < 2.0 * least:
            rise = 2.0 * run.length[0] * most
            if influence(step, block, p, run, i, rise) > limit.NEGLIGIBLE:
                return False
            while (
                rise < -limit.BOTTOM
                and influence(step, block, p, run, i, 2.0 * rise) < limit.NEGLIGIBLE
            ):
                rise *= 2.0
            for halvings in range(
                1, 32
            ):  # on to the highest level at which it still affects nothing
                more = rise * 0.5**halvings
                if more < 1.0:
                    break
                rise += more * (influence(step, block, p, run, i, rise + more) < limit.NEGLIGIBLE)
            wait, riders = min(wait, rise / most), riders | 1 << i
        elif most < 0.0 and moving:
            riders |= 1 << i
    if wait == math.inf:
        return False
    for i in range(size):
        state[i] = run.state[i]
        if riders >> i & 1:
            if influence(step, block, p, run, i, 0.0) > limit.NEGLIGIBLE:
                return False
            state[i] += wait * (run.drift[0, i] + run.drift[1, i] + run.drift[2, i]) / 3.0
    _land(run, state, size)
    return True
