"""Whether a run will fluctuate for ever within bounds, and which variables with it."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.evidence import (
    activity,
    amplification,
    conclude,
    each,
    interval,
    present,
    trend,
)
from parasitoid_lab.models.analysis.probes import influence, unchecked
from parasitoid_lab.models.analysis.records import FLUCTUATING
from parasitoid_lab.models.compiler.block import Compiled, floor_row
from parasitoid_lab.models.computing.inner import inner


@inner
def _fading(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, i: int) -> bool:
    """Whether variable `i` declines, and would still do so if it were vanishingly rare."""
    now, before, earlier = run.drift[0, i], run.drift[1, i], run.drift[2, i]
    fall = run.mean[1, i] - run.mean[0, i]
    if run.seen < 3 or max(now, before, earlier) >= 0.0 or not fall > 0.0:
        return False
    scatter = max(now, before, earlier) - min(now, before, earlier)
    steady = (
        scatter < -0.3 * (now + before + earlier) or run.top[i] < run.peak[i] + 1.5 * limit.RARE
    )
    # Growth is linear in a sparse variable's density, so two windows give its limit.
    agreed = abs(fall / interval(run, 0) + 0.5 * (now + before)) < -0.1 * now
    near = abs(now - before) < -0.3 * now * min(math.expm1(fall), 0.5)
    linear = agreed and near and abs(before - earlier) < -0.5 * now
    if not linear and not (steady and run.top[i] < run.peak[i] - limit.FALLEN):
        return False
    return influence(step, block, p, run, i, 0.0) < (limit.LINEAR if linear else limit.NEGLIGIBLE)


@inner
def _arrived(run: Any, i: int, slack: float, still: float) -> bool:
    """Whether what is left of variable `i`'s drift adds up to less than `slack`, or is `still`."""
    now, before = run.drift[0, i], run.drift[1, i]
    moved = run.mean[0, i] - run.mean[1, i]
    pace = moved / interval(run, 0)
    if max(abs(now), abs(pace)) < still:
        return True
    if abs(now) < 0.7 * abs(before) and max(abs(moved), 2 * abs(now) * interval(run, 0)) < slack:
        return True
    # By the secant. A variable on its way out would have more than 1 still to go.
    smooth = abs(pace - 0.5 * (now + before)) < 0.5 * (abs(before) - abs(now))
    return smooth and abs(now * moved) < 2.5 * slack * abs(before - now)


@inner
def _regular(run: Any, species: int, excess: float, secure: bool, slack: float) -> bool:
    """Whether the last two windows show the same cycle. `excess` is the root's log radius."""
    still = slack * (2e-4 if secure and run.generations <= limit.REGULAR_AFTER else 1e-5)
    for i in each(species):
        if species >> i & 1 and not _arrived(run, i, slack, still):
            return False
    growth = abs(amplification(run, species, 0))
    if secure:
        return growth < slack
    unlike_a_spiral = abs(excess) < limit.UNIT or growth < 0.02 * abs(excess) * interval(run, 0)
    return unlike_a_spiral and growth < limit.CLOSELY


@inner
def _trending(a: float, b: float, c: float, d: float) -> bool:
    return abs(a - d) > limit.CLOSELY and ((a < b < c < d) or (a > b > c > d))


@inner
def _stationary(run: Any, species: int, free: int) -> bool:
    """Whether an irregular run shows no trend over the windows in memory, nor a `free` variable a record."""
    mean = run.mean
    for i in each(species):
        if not species >> i & 1:
            continue
        rise = run.top[i] - max(run.high[1, i], run.high[2, i], run.high[3, i])
        if abs(rise) > limit.CALM + 0.02 * min(run.top[i] - run.low[i], 100.0) or (
            free >> i & 1 and rise > 0.0
        ):
            return False
        if _trending(mean[0, i], mean[1, i], mean[2, i], mean[3, i]):
            return False
        for j in range(i):  # rivals swing together, so their ratio shows a far slighter trend
            if species >> j & 1 and _trending(
                mean[0, i] - mean[0, j],
                mean[1, i] - mean[1, j],
                mean[2, i] - mean[2, j],
                mean[3, i] - mean[3, j],
            ):
                return False
    latest, before = amplification(run, species, 0), amplification(run, species, 1)
    first = latest + before + amplification(run, species, 2)
    return abs(latest) < 1.0 and not _trending(0.0, latest, latest + before, first)


@inner
def _precarious(step: Compiled, p: np.ndarray, run: Any, species: int) -> bool:
    """Whether one dip might be a variable's last."""
    for i in each(species):
        width, floor = run.top[i] - run.low[i], p[floor_row(step, p, i)]
        if species >> i & 1 and (
            width > limit.MILD or (floor > 0.0 and run.low[i] < math.log(floor) + 1.0 + 0.5 * width)
        ):
            return True
    return False


@inner
def keeps_cycling(
    step: Compiled,
    block: np.ndarray,
    p: np.ndarray,
    run: Any,
    root: Any,
    careful: bool,
    longest: int,
) -> bool:
    """Conclude the run if its fluctuations have settled."""
    if run.generations < (limit.CAREFUL_AFTER if careful else limit.CYCLES_AFTER) or run.seen < 2:
        return False
    species = present(run)
    for i in each(species):
        if species >> i & 1 and _fading(step, block, p, run, i):
            species -= 1 << i
    if activity(run, species, 0) < max(1e-14, 4.0 * trend(run, species)):
        run.streak = 0
        return False
    run.cycling = species
    known = root.found and root.species == species
    excess, free = math.log(root.radius) if known else 1.0, unchecked(step, block, p, run) & species
    safe = known and excess > limit.UNIT and not _precarious(step, p, run, species)
    secure = safe and not free  # no equilibrium can take it, and it cannot grow without bound
    slack = limit.CLOSELY if careful and run.generations < limit.BALANCED_AFTER else limit.ROUGHLY
    run.streak = run.streak + 1 if _regular(run, species, excess, secure, slack) else 0
    if run.streak > 1 and (secure or run.generations >= limit.REGULAR_AFTER):
        return conclude(run, FLUCTUATING, species)
    patience = min(limit.IRREGULAR_AFTER if safe else limit.PRECARIOUS_AFTER, longest // 4)
    if run.seen < limit.MEMORY or run.generations < patience or not _stationary(run, species, free):
        return False
    for i in each(species):  # one that only rides along is either fading or on its way back
        if (
            species >> i & 1
            and influence(step, block, p, run, i, 0.0) < limit.NEGLIGIBLE
            and activity(run, species - (1 << i), 0) > 1e-14
        ):
            return False
    return conclude(run, FLUCTUATING, species)
