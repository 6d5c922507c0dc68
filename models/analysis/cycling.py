"""Whether a run will fluctuate for ever within bounds, and which species with it."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.evidence import (
    NEGLIGIBLE,
    activity,
    block_of,
    conclude,
    interval,
    present,
    swelling,
)
from parasitoid_lab.models.analysis.newton import UNIT
from parasitoid_lab.models.analysis.records import FLUCTUATING, MEMORY
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.step import (
    CROWDING,
    EXPONENT,
    INTERFERENCE,
    LOG_ADULTS,
    LOG_FLOOR,
    LOG_GROWTH,
    LOG_HANDLING,
    LOG_SEARCH,
    RELEASE,
)


@kernel
def _fading(p: np.ndarray, run: Any, i: int) -> bool:
    """Whether parasitoid `i` declines, and would still do so if it were vanishingly rare."""
    own = block_of(i)
    now, before, earlier = run.drift[0, i], run.drift[1, i], run.drift[2, i]
    if run.seen < 3 or p[own + RELEASE] > 0.0 or max(now, before, earlier) >= 0.0:
        return False
    if p[own + INTERFERENCE] > 0.0:  # thinning out helps it until its egg limit binds
        search = p[own + LOG_SEARCH] - p[own + INTERFERENCE] * run.high[0, i]
        if search + (1.0 + p[own + EXPONENT]) * run.low[0] + p[own + LOG_HANDLING] < 10.0:
            return False
    fall = run.mean[1, i] - run.mean[0, i]
    if run.effect[i] < NEGLIGIBLE and fall > 0.0:
        scatter = max(now, before, earlier) - min(now, before, earlier)
        return scatter < -0.3 * (now + before + earlier) or run.effect[i] < -300.0
    # Growth is linear in a sparse species' density, so two windows give its limit.
    agreed = abs(fall / interval(run, 0) + 0.5 * (now + before)) < -0.1 * now
    near = abs(now - before) < -0.3 * now * min(math.expm1(fall), 0.5)
    return run.effect[i] < -1.0 and agreed and near and abs(before - earlier) < -0.5 * now


@kernel
def _arrived(run: Any, i: int, slack: float) -> bool:
    """Whether what is left of species `i`'s drift adds up to less than `slack`."""
    now, before = run.drift[0, i], run.drift[1, i]
    moved = run.mean[0, i] - run.mean[1, i]
    if max(abs(now), abs(moved) / interval(run, 0)) < 1e-5 * slack:
        return True
    if abs(now) < 0.7 * abs(before):
        return abs(moved) < slack and abs(now) * interval(run, 0) < 0.5 * slack
    return False


@kernel
def _regular(run: Any, species: int, excess: float, lenient: bool, slack: float) -> bool:
    """Whether the last two windows show the same cycle. `excess` is the root's log radius."""
    for i in (1, 2):
        if species >> i & 1 and not _arrived(run, i, slack):
            return False
    change, span = abs(swelling(run, species, 0)), interval(run, 0)
    if lenient:  # no equilibrium can take it, and it cannot grow without bound
        return change < 2e-3 * slack * span and abs(run.mean[0, 0] - run.mean[1, 0]) < slack
    still = abs(excess) < UNIT or change < 0.02 * abs(excess) * span
    return still and change < 1e-3 and _arrived(run, 0, slack)


@kernel
def _trending(a: float, b: float, c: float, d: float) -> bool:
    return abs(a - d) > 1e-3 and ((a < b < c < d) or (a > b > c > d))


@kernel
def _stationary(run: Any, species: int, bounded: bool) -> bool:
    """Whether an irregular run shows no trend over the windows in memory."""
    mean = run.mean
    for i in range(3):
        if species >> i & 1:
            earlier = max(run.high[1, i], run.high[2, i], run.high[3, i])
            if run.high[0, i] < earlier - 0.5 or run.high[0, i] > earlier + (0.5 if bounded else 0):
                return False
            if _trending(mean[0, i], mean[1, i], mean[2, i], mean[3, i]):
                return False
    if species == 7 and _trending(
        mean[0, 1] - mean[0, 2],
        mean[1, 1] - mean[1, 2],
        mean[2, 1] - mean[2, 2],
        mean[3, 1] - mean[3, 2],
    ):
        return False
    latest, before = swelling(run, species, 0), swelling(run, species, 1)
    first = latest + before + swelling(run, species, 2)
    return abs(latest) < 1.0 and not _trending(0.0, latest, latest + before, first)


@kernel
def _precarious(p: np.ndarray, run: Any, species: int) -> bool:
    """Whether irregular swings could yet end in the loss of a species."""
    restless_host = p[LOG_GROWTH] > 1.9 or p[LOG_ADULTS] > -math.inf
    for i in range(3):
        if species >> i & 1:
            if run.low[i] < p[LOG_FLOOR] + 1.0 + 0.5 * (run.high[0, i] - run.low[i]):
                return True
            if i and (species == 7 or restless_host) and run.high[0, i] - run.low[i] > 8.0:
                return True
    return False


@kernel
def keeps_cycling(p: np.ndarray, run: Any, root: Any, careful: bool) -> bool:
    """Conclude the run if its fluctuations have settled."""
    if run.generations < (1024 if careful else 256) or run.seen < 2:
        return False
    species = present(run)
    for i in (1, 2):
        if species >> i & 1 and _fading(p, run, i):
            species -= 1 << i
    straight = 0.0
    for i in range(3):
        if species >> i & 1:
            straight += run.drift[0, i] ** 2
    if activity(run, species, 0) < max(1e-14, 4.0 * straight):
        run.streak = 0
        return False
    known = root.found and root.species == species
    excess = math.log(root.radius) if known else 1.0
    bounded, repelled = p[CROWDING] > 0.0, known and excess > UNIT
    secure = repelled and bounded and p[LOG_FLOOR] == -math.inf
    slack = 1e-3 if careful and run.generations < 4096 else 0.2
    settled = _regular(run, species, excess, secure, slack)
    run.streak = run.streak + 1 if settled else 0
    if run.streak > 1 and (secure or run.generations >= 1024):
        return conclude(run, FLUCTUATING, species)
    patience = 2048 if repelled and bounded and not _precarious(p, run, species) else 16384
    if run.generations < patience or run.seen < MEMORY:
        return False
    for i in (1, 2):  # one that only rides along is either fading or on its way back
        alone = p[block_of(i) + RELEASE] + p[block_of(i) + INTERFERENCE] == 0.0
        if species >> i & 1 and alone and run.effect[i] < NEGLIGIBLE:
            return False
    return _stationary(run, species, bounded) and conclude(run, FLUCTUATING, species)
