"""Runs far from any equilibrium: deep troughs, collapse, and growth past all bounds."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.evidence import (
    NEGLIGIBLE,
    block_of,
    cannot_be_lost,
    conclude,
    extent,
    present,
)
from parasitoid_lab.models.analysis.newton import rare_growth
from parasitoid_lab.models.analysis.records import (
    ABYSS,
    CEILING,
    ESCAPE,
    FLUCTUATING,
    MEMORY,
    PARASITOID,
    STEADY,
    SWINGS,
    UNDECIDED,
    UNREGULATED,
)
from parasitoid_lab.models.inner import inner
from parasitoid_lab.models.step import (
    ADULTS,
    ALL_EGGS,
    CLUMPING,
    CROWDING,
    FLOOR,
    GROWTH,
    HANDLING,
    INTERFERENCE,
    LOG_FLOOR,
    LOG_MOST,
    LOG_RELEASE,
    OFFSPRING,
    ONE,
    REFUGE,
    RELEASE,
    RULE,
    SELF_LIMIT,
    TWO,
    log_step,
)

_EVEN = 1e-12  # growth this close to replacement is replacement


@inner
def lose_host(p: np.ndarray, run: Any) -> bool:
    """Without the host, only releases keep a parasitoid."""
    run.state[0] = -math.inf
    for i in (1, 2):
        released = p[block_of(i) + LOG_RELEASE]
        run.state[i] = released if released >= p[LOG_FLOOR] else -math.inf
    return conclude(run, STEADY, present(run))


@inner
def host_doomed(p: np.ndarray, run: Any) -> bool:
    """Whether the host is gone, cannot replace itself, or is falling with nothing left to change."""
    surplus = p[GROWTH] + p[ADULTS] - 1.0
    burdened = p[CROWDING] + p[ONE + RELEASE] + p[TWO + RELEASE] > 0.0
    if run.state[0] == -math.inf or surplus < (_EVEN if burdened else -_EVEN):
        return True
    if run.state[0] > -100.0:
        return False
    released = (-math.inf, p[ONE + LOG_RELEASE], p[TWO + LOG_RELEASE])
    if p[FLOOR] == 0.0 and rare_growth(p, released, 0) < -_EVEN:
        return True
    x, y, z = run.state[0], run.state[1], run.state[2]
    fall = log_step(p, x, y, z)[0] - x
    doomed = x < -1000.0 and run.change[0] < 0.0 and fall < run.change[0] + 1e-9 - 1e-15 * x
    for i in (1, 2):
        kept = p[block_of(i) + RELEASE] > 0.0 and abs(run.change[i]) < 1e-9
        doomed &= kept or (run.state[i] < -300.0 and run.change[i] <= 0.0)
    return doomed


@inner
def _unregulated(run: Any, cause: int, survivors: int) -> bool:
    run.cause = cause
    return conclude(run, UNREGULATED, survivors)


@inner
def _escape(p: np.ndarray, run: Any, host: float) -> bool:
    """Conclude a run whose host has broken away, by what happens at the log density `host`."""
    x, y, z = run.state[0], run.state[1], run.state[2]
    x2, y2, z2, _, _ = log_step(p, host, y, z)
    survivors = 1 + 2 * (y2 - y > -1e-9) + 4 * (z2 - z > -1e-9)
    if x < host:
        return _unregulated(run, ESCAPE, survivors)
    overtaking = (y2 - y > x2 - x + 1e-6) or (z2 - z > x2 - x + 1e-6)
    if overtaking and p[GROWTH] * p[REFUGE] + p[ADULTS] <= 1.0:
        return _unregulated(run, SWINGS, present(run))
    return _unregulated(run, ESCAPE, survivors)


@inner
def leaves_bounds(p: np.ndarray, run: Any) -> bool:
    """Conclude the run if its numbers have left all bounds."""
    x = run.state[0]
    if max(x, run.state[1], run.state[2]) >= CEILING:
        if x < 0.5 * CEILING and p[RULE] == ALL_EGGS and p[REFUGE] + p[CROWDING] > 0.0:
            after, kept = log_step(p, x, run.state[1], run.state[2]), 0
            for i in (1, 2):  # on a host that swings, a long climb can end in a bad generation
                climbed = run.state[i] >= CEILING and run.generations > 64
                kept += (climbed or after[i] - run.state[i] > -1e-9) << i
            if kept and (run.generations > 64 or after[0] > x - 1.0):
                return _unregulated(run, PARASITOID, 1 + kept)
        elif p[CROWDING] == 0.0:
            return _escape(p, run, x)
        return conclude(run, UNDECIDED, present(run))  # a passing spike, too high to follow
    if p[CROWDING] > 0.0:
        return False
    brakes = p[ONE + INTERFERENCE] + p[TWO + INTERFERENCE] + p[ONE + RELEASE] + p[TWO + RELEASE]
    sunk = x <= ABYSS if brakes == 0.0 else x < -1e6 and run.change[0] >= 0.0 and run.high[0, 0] < 0
    peak = max(run.high[0, 0], run.high[0, 1], run.high[0, 2])
    swamped = max(run.effect[1], run.effect[2]) > LOG_MOST and peak > 60.0 and extent(run, 1) > 30.0
    sheltered = p[GROWTH] * p[REFUGE] + p[ADULTS] >= 1.0
    return (sunk or swamped) and not sheltered and _unregulated(run, SWINGS, present(run))


@inner
def must_leave_bounds(p: np.ndarray, run: Any) -> bool:
    """Conclude a slow run that provably has nowhere to settle."""
    if p[CROWDING] + p[FLOOR] > 0.0 or run.generations < 512:
        return False
    if p[GROWTH] * p[REFUGE] + p[ADULTS] > 1.0 + _EVEN:  # the sheltered hosts alone multiply
        return run.generations >= 4096 and _escape(p, run, CEILING)
    species = present(run)
    own = ONE if species == 3 else TWO
    brakes = p[REFUGE] + p[ADULTS] + p[own + INTERFERENCE] + p[own + SELF_LIMIT] + p[own + RELEASE]
    if species in (1, 7) or brakes > 0.0 or p[GROWTH] <= 1.0:
        return False
    # Then the map stretches every area of the (log H, log P) plane, so nothing attracts.
    if p[own + CLUMPING] <= 1.0 + 1e-8 and p[RULE] != ALL_EGGS:
        return False
    utmost = p[own + OFFSPRING] / p[own + HANDLING]
    cause = SWINGS if utmost > p[GROWTH] else ESCAPE
    return _unregulated(run, cause, species if utmost >= 1.0 else 1)


@inner
def keeps_widening(p: np.ndarray, run: Any, last: bool) -> bool:
    """Conclude a long run, with no crowding, whose peaks go on rising at an unslackened pace."""
    if p[CROWDING] > 0.0 or min(run.seen, run.records) < MEMORY or run.generations < 16384:
        return False
    latest, before = run.high[0, 0] - run.high[1, 0], run.high[1, 0] - run.high[2, 0]
    earlier = run.high[2, 0] - run.high[3, 0]
    if latest + before < 1.6 * earlier:
        return False
    if run.motion[0, 0] < 1.15 * run.drift[0, 0] ** 2:
        return last and _escape(p, run, CEILING)
    width = extent(run, 1)
    least, pace = (10.0, 0.05) if last else (60.0, 0.2)
    wide = width > least and latest + before + earlier > pace * width
    return wide and p[FLOOR] == 0.0 and _unregulated(run, SWINGS, present(run))


@inner
def _land(run: Any, state: Any) -> None:
    """End a leap at `state`, and count it if it climbed out of a new trough."""
    returned = outbreak = False
    for i in range(3):
        climbed = state[i] > run.state[i] + 30.0
        returned |= climbed and (run.returns == 0 or run.state[i] < run.landing[i] - 10.0)
        outbreak |= climbed and i > 0 and state[i] > -200.0
        run.state[i] = run.landing[i] = state[i]
    run.seen = run.streak = 0
    run.returns += returned
    for i in range(3):
        run.missed[i] += returned
    if outbreak:  # gaps compare only at one phase of the cycle
        gap = run.state[1] - run.state[2]
        wider = abs(gap) > abs(run.gap) + 1.0 and gap * run.gap > 0.0
        run.widening, run.gap = run.widening + 1 if wider else 0, gap


@inner
def _follows(p: np.ndarray, bend: np.ndarray, i: int) -> bool:
    """Whether interference ties species `i` to the host's line, so that a small error dies away."""
    return i > 0 and bend[i] == 0.0 and p[block_of(i) + INTERFERENCE] > 0.0


@inner
def glide(p: np.ndarray, run: Any, scratch: np.ndarray) -> bool:
    """Skip generations in which every log density follows a line or a parabola.

    That is so when the species that move are too rare to matter, or all multiply in proportion.
    Each leap is kept only if the model, evaluated where it lands, still gives the same changes.
    """
    fastest = max(abs(run.change[0]), abs(run.change[1]), abs(run.change[2]))
    blur = 1e-8 + 1e-14 * min(abs(run.state[0]), 1e15)
    curved = max(abs(run.bend[1]), abs(run.bend[2])) > 1e-6 and abs(run.change[0]) < 1e-7
    if fastest < 1e-7 or abs(run.bend[0]) > blur or curved:
        return False
    state, change, bend, trial = scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(3):
        state[i] = run.state[i]
        bend[i] = run.bend[i] if abs(run.bend[i]) > 1e-6 else 0.0
        change[i] = run.change[i] + bend[i] if abs(run.change[i]) > 1e-9 else 0.0
    falling = max(change[0], change[1], change[2], bend[0], bend[1], bend[2]) <= 0.0
    leap, skipped, growing, farthest = 16.0, 0.0, True, 1e10 if falling else 1e15
    for _ in range(200):
        if not (16.0 <= leap < farthest and max(state[0], state[1], state[2]) < CEILING):
            break
        for i in range(3):
            trial[i] = state[i] + leap * (change[i] + 0.5 * (leap - 1.0) * bend[i])
        after = log_step(p, trial[0], trial[1], trial[2])
        holds = True
        for i in range(3):
            if state[i] > -math.inf:
                error = abs(after[i] - trial[i] - change[i] - leap * bend[i])
                rounding = 1e-14 * (abs(trial[i]) + abs(state[i]))
                slack = 1e-4 if _follows(p, bend, i) else 1e-7
                holds &= error < slack + rounding + 1e-5 * leap * abs(bend[i])
                holds &= p[LOG_FLOOR] <= trial[i] < CEILING + 10.0 + 64.0 * abs(change[i])
        if holds:
            for i in range(3):
                state[i] = trial[i]
                if bend[i] != 0.0:
                    bend[i] = (after[i] - trial[i] - change[i]) / leap
                if change[i] != 0.0 and not _follows(p, bend, i):
                    change[i] = after[i] - trial[i]
            skipped += leap
        growing &= holds
        leap *= 4.0 if growing else 1.0 if holds else 0.25
    if skipped < min(run.length[0], 1024.0) and not growing:
        return False
    for i in range(3):
        if falling and growing and leap >= farthest and change[i] < 0.0:
            state[i] = -math.inf
    _land(run, state)
    return True


@inner
def lift(p: np.ndarray, run: Any, state: np.ndarray) -> bool:
    """Skip the long climb of a parasitoid that grows while too rare to touch the others' cycle."""
    if run.seen < 3 or abs(run.drift[0, 0]) * run.length[0] > 0.2 * extent(run, 1):
        return False
    wait = math.inf
    for i in (1, 2):
        least = min(run.drift[0, i], run.drift[1, i], run.drift[2, i])
        most = max(run.drift[0, i], run.drift[1, i], run.drift[2, i])
        if run.effect[i] < NEGLIGIBLE and most > 0.0 and run.state[i] > -math.inf:
            if most > 2.0 * least or p[block_of(i) + INTERFERENCE] + p[block_of(i) + RELEASE] > 0:
                return False
            wait = min(wait, (NEGLIGIBLE - run.effect[i]) / most)
    if not 2.0 * run.length[0] < wait < math.inf:
        return False
    for i in range(3):
        state[i] = run.state[i]
        if i and run.effect[i] < NEGLIGIBLE and p[block_of(i) + RELEASE] == 0.0:
            state[i] += wait * (run.drift[0, i] + run.drift[1, i] + run.drift[2, i]) / 3.0
    _land(run, state)
    return True


@inner
def keeps_returning(p: np.ndarray, run: Any) -> bool:
    """Conclude a run that has come back from trough after trough."""
    for i in (1, 2):
        if run.effect[i] > 0.5 * NEGLIGIBLE or cannot_be_lost(p, i):
            run.missed[i] = 0
    if run.records:
        run.missed[0] = 0
    # Beside a stable equilibrium the outbreaks might be dying down, so they must keep their height.
    if not run.restless and (run.returns < 12 or run.high[0, 0] < run.summit - 0.2):
        return False
    species = present(run)
    if min(run.returns, run.missed[0] + 5 * (p[CROWDING] > 0.0)) < 5 or species == 1:
        return False
    if species != 7:
        return conclude(run, FLUCTUATING, species)
    behind = 2 if run.gap > 0.0 else 1
    if run.widening >= 3 and run.missed[behind] >= 5 and run.missed[3 - behind] < 4:
        return conclude(run, FLUCTUATING, species - (1 << behind))
    needed = 5 if cannot_be_lost(p, 1) or cannot_be_lost(p, 2) else 12
    both = run.returns >= needed and max(run.missed[1], run.missed[2]) < 4 and run.widening < 3
    return both and conclude(run, FLUCTUATING, species)
