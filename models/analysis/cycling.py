"""Whether a run will fluctuate for ever within bounds, and which species with it."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.evidence import (
    NEGLIGIBLE,
    activity,
    block_of,
    conclude,
    extent,
    interval,
    present,
    swelling,
)
from parasitoid_lab.models.analysis.newton import UNIT
from parasitoid_lab.models.analysis.records import FLUCTUATING, MEMORY
from parasitoid_lab.models.inner import inner
from parasitoid_lab.models.step import (
    CROWDING,
    EXPONENT,
    FLOOR,
    HANDLING,
    INTERFERENCE,
    LOG_FLOOR,
    LOG_GROWTH,
    LOG_HANDLING,
    LOG_SEARCH,
    RELEASE,
)


@inner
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


@inner
def _arrived(run: Any, i: int, slack: float, still: float) -> bool:
    """Whether what is left of species `i`'s drift adds up to less than `slack`, or is `still`."""
    now, before = run.drift[0, i], run.drift[1, i]
    moved = run.mean[0, i] - run.mean[1, i]
    if max(abs(now), abs(moved) / interval(run, 0)) < still:
        return True
    pace = moved / interval(run, 0)
    if abs(now) < 0.7 * abs(before) and max(abs(moved), 2 * abs(now) * interval(run, 0)) < slack:
        return True
    # By the secant. A species on its way out would have more than 1 still to go.
    smooth = abs(pace - 0.5 * (now + before)) < 0.5 * (abs(before) - abs(now))
    return smooth and abs(now * moved) < 2.5 * slack * abs(before - now)


@inner
def _regular(run: Any, species: int, excess: float, lenient: bool, slack: float) -> bool:
    """Whether the last two windows show the same cycle. `excess` is the root's log radius."""
    still = slack * (2e-4 if lenient and run.generations <= 1024 else 1e-5)
    for i in (1, 2):
        if species >> i & 1 and not _arrived(run, i, slack, still):
            return False
    change, span = abs(swelling(run, species, 0)), interval(run, 0)
    if lenient:  # no equilibrium can take it, and it cannot grow without bound
        return change < slack and abs(run.mean[0, 0] - run.mean[1, 0]) < slack
    unlike_a_spiral = abs(excess) < UNIT or change < 0.02 * abs(excess) * span
    return unlike_a_spiral and change < 1e-3 and _arrived(run, 0, slack, still)


@inner
def _trending(a: float, b: float, c: float, d: float) -> bool:
    return abs(a - d) > 1e-3 and ((a < b < c < d) or (a > b > c > d))


@inner
def _stationary(run: Any, species: int, bounded: bool) -> bool:
    """Whether an irregular run shows no trend over the windows in memory."""
    mean, scatter = run.mean, 0.5 + 0.02 * extent(run, 1)
    if not bounded and run.high[0, 0] > max(run.high[1, 0], run.high[2, 0], run.high[3, 0]):
        return False
    for i in range(3):
        if species >> i & 1:
            earlier = max(run.high[1, i], run.high[2, i], run.high[3, i])
            if abs(run.high[0, i] - earlier) > scatter:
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


@inner
def _patience(p: np.ndarray, run: Any, species: int, repelled: bool) -> int:
    """How long to watch irregular swings that might yet end, in rest or in a species' loss."""
    # An uncrowded host always brings a lone parasitoid back, unless an egg limit lets it escape.
    handling = p[block_of(1 if species == 3 else 2) + HANDLING]
    if repelled and species != 7 and p[CROWDING] + p[FLOOR] + handling == 0.0:
        return 4096
    for i in range(3):
        width = run.high[0, i] - run.low[i]
        if species >> i & 1 and (width > 4.0 or run.low[i] < p[LOG_FLOOR] + 1.0 + 0.5 * width):
            return 65536
    return 8192 if repelled else 65536


@inner
def keeps_cycling(p: np.ndarray, run: Any, root: Any, careful: bool) -> bool:
    """Conclude the run if its fluctuations have settled."""
    run.cycling = 0
    if run.generations < (768 if careful else 192) or run.seen < 2:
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
    run.cycling = species
    known = root.found and root.species == species
    excess = math.log(root.radius) if known else 1.0
    bounded, repelled = p[CROWDING] > 0.0, known and excess > UNIT
    secure = repelled and bounded and p[LOG_FLOOR] == -math.inf
    slack = 1e-3 if careful and run.generations < 4096 else 0.2
    # A host that can cycle by itself makes for chaos, which can pass for a cycle at a glance.
    settled = _regular(run, species, excess, secure and p[LOG_GROWTH] < 2.0, slack)
    run.streak = run.streak + 1 if settled else 0
    if run.streak > 1 and (secure or run.generations >= 1024):
        return conclude(run, FLUCTUATING, species)
    if run.seen < MEMORY or run.generations < _patience(p, run, species, repelled):
        return False
    for i in (1, 2):  # one that only rides along is either fading or on its way back
        alone = p[block_of(i) + RELEASE] + p[block_of(i) + INTERFERENCE] == 0.0
        if species >> i & 1 and alone and run.effect[i] < NEGLIGIBLE:
            return False
    return _stationary(run, species, bounded) and conclude(run, FLUCTUATING, species)
