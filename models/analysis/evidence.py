"""Readings of a run's last windows that the verdicts share."""

import math
from typing import Any

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.compiler.block import MOST_VARIABLES
from parasitoid_lab.models.computing.inner import inner


@inner
def each(variables: int) -> Any:
    """The places that a set of variables can have. Test each with `variables >> i & 1`."""
    count = 0
    while variables >> count:
        count += 1
    return range(count)


@inner
def present(run: Any) -> int:
    """A stage that is empty just now, but was not throughout the window, counts too."""
    species = 0
    for i in range(MOST_VARIABLES):
        species += (run.state[i] > -math.inf or run.pulsed >> i & 1) << i
    return species


@inner
def conclude(run: Any, dynamics: int, survivors: int) -> bool:
    run.dynamics, run.survivors = dynamics, survivors
    for i in range(MOST_VARIABLES):
        if not survivors >> i & 1:
            run.state[i] = -math.inf
    return True


@inner
def activity(run: Any, species: int, k: int) -> float:
    """The mean square change per generation in window `k`: the square of an amplitude."""
    total = 1e-300
    for i in each(species):
        total += run.motion[k, i] if species >> i & 1 else 0.0
    return total


@inner
def trend(run: Any, species: int) -> float:
    """The part of the last window's activity that goes one way."""
    total = 0.0
    for i in each(species):
        total += run.drift[0, i] ** 2 if species >> i & 1 else 0.0
    return total


@inner
def amplification(run: Any, species: int, k: int) -> float:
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
    for i in each(species):
        widest = max(widest, run.top[i] - run.low[i]) if species >> i & 1 else widest
    return widest


@inner
def creeping(run: Any, species: int) -> bool:
    """Whether the variables move slowly and one way, as they do once all swings have died down."""
    straight = trend(run, species)
    return (
        run.seen > 1
        and straight < limit.SLOW**2
        and activity(run, species, 0) < limit.ONE_WAY * straight
    )
