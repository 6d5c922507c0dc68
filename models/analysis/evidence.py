"""Readings of a run's last windows that the verdicts share. A set of species is a bit mask."""

import math
from typing import Any

from parasitoid_lab.models.inner import inner
from parasitoid_lab.models.step import BLOCK, HANDLING, INTERFERENCE, ONE, RELEASE

NEGLIGIBLE = -14.0  # log effect below which a parasitoid only rides along


@inner
def block_of(i: int) -> int:
    """Where parasitoid `i` (1 or 2) has its parameters."""
    return ONE + (i - 1) * BLOCK


@inner
def cannot_be_lost(p: Any, i: int) -> bool:
    """Whether parasitoid `i` is released, or grows without limit when rare."""
    own = block_of(i)
    return p[own + RELEASE] > 0.0 or (p[own + INTERFERENCE] > 0.0 and p[own + HANDLING] == 0.0)


@inner
def present(run: Any) -> int:
    species = 0
    for i in range(3):
        species += (run.state[i] > -math.inf) << i
    return species


@inner
def conclude(run: Any, dynamics: int, survivors: int) -> bool:
    run.dynamics, run.survivors = dynamics, survivors
    for i in range(3):
        if not survivors >> i & 1:
            run.state[i] = -math.inf
    return True


@inner
def activity(run: Any, species: int, k: int) -> float:
    """The mean square change per generation in window `k`: the square of an amplitude."""
    total = 1e-300
    for i in range(3):
        if species >> i & 1:
            total += run.motion[k, i]
    return total


@inner
def swelling(run: Any, species: int, k: int) -> float:
    """The log of the activity in window `k` over that in the window before."""
    return math.log(activity(run, species, k) / activity(run, species, k + 1))


@inner
def interval(run: Any, k: int) -> float:
    """Generations between the middles of window `k` and the one before."""
    return 0.5 * (run.length[k] + run.length[k + 1])


@inner
def extent(run: Any, species: int) -> float:
    """The widest range of a log density in the last window."""
    widest = 0.0
    for i in range(3):
        if species >> i & 1:
            widest = max(widest, run.high[0, i] - run.low[i])
    return widest


@inner
def creeping(run: Any, species: int) -> bool:
    """Whether the species move slowly and one way, as they do once all swings have died down."""
    straight = 0.0
    for i in range(3):
        if species >> i & 1:
            straight += run.drift[0, i] ** 2
    return run.seen > 1 and straight < 0.02**2 and activity(run, species, 0) < 1.15 * straight
