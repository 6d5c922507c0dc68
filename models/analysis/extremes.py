"""Runs far from any equilibrium: crash after crash, collapse, and growth past all bounds."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.evidence import conclude, each, present
from parasitoid_lab.models.analysis.probes import growth, spread, unchecked
from parasitoid_lab.models.analysis.records import (
    ESCAPE,
    FLUCTUATING,
    INVALID,
    SWINGS,
    UNDECIDED,
    UNREGULATED,
)
from parasitoid_lab.models.compiler.block import CEILING, LOGS, WIDTH, Compiled, strides
from parasitoid_lab.models.computing.inner import inner

_LOOKOUT = CEILING - 2.0 * limit.GIANT  # where an escape is examined, with room above


@inner
def _swung_out(run: Any) -> bool:
    run.cause = SWINGS
    return conclude(run, UNREGULATED, present(run))


@inner
def _escape(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, leader: int) -> bool:
    """Conclude a run in which `leader` has broken away, by what happens at such densities."""
    size, height = step.size, run.state[leader]
    spread(step, block, p, run.state)
    for i in range(size):
        far = run.state[i] > CEILING / 2 if height > CEILING / 2 else i == leader
        for column in range(WIDTH if far else 0):
            block[LOGS + i, column] = min(run.state[i] + _LOOKOUT - height, _LOOKOUT + limit.GIANT)
        run.escaped |= far << i
    strides(step, block, size)
    free, survivors, overtaking, lasting = run.unchecked, run.escaped, 0, False
    pace = growth(step, block, leader, 0)
    for i in range(size):
        survivors |= (
            growth(step, block, i, 0) > -limit.STILL or run.state[i] > run.peak[i] - limit.FALLEN
        ) << i
        overtaking |= (height > CEILING / 2 and growth(step, block, i, 0) > pace + 1e-6) << i
        lasting |= (
            run.escaped >> i & 1
            and block[LOGS + size * size + i, 0] > block[LOGS + i, 0] - limit.STILL
        )
    for i in range(size if run.generations <= 2 * limit.SHORTEST_WINDOW else 0):
        lasting &= not (
            growth(step, block, i, 0) < -limit.GIANT and run.peak[i] - run.state[i] > limit.GIANT
        )
    if free & run.escaped:
        for i in range(size):  # would those that gain on it bring it down, once they had caught up?
            block[LOGS + i, 0] = (
                _LOOKOUT + limit.GIANT
                if overtaking >> i & 1 and not free >> i & 1
                else block[LOGS + i, 0]
            )
        strides(step, block, size)
        for i in range(size):
            if (
                free >> i & run.escaped >> i & 1
                and block[LOGS + size * size + i, 0] < block[LOGS + i, 0] - 1.0
            ):
                return _swung_out(run)
    elif not lasting and free & present(run):  # an outbreak of enemies, on the crest of a swing
        return _swung_out(run)
    elif not lasting and run.generations <= 2 * limit.SHORTEST_WINDOW:
        return conclude(run, UNDECIDED, present(run))  # a passing spike, too high to follow
    run.cause = ESCAPE
    return conclude(run, UNREGULATED, survivors & present(run))


@inner
def leaves_bounds(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any) -> bool:
    """Conclude the run if it is undefined, or its numbers have left all bounds."""
    leader = 0
    for i in range(step.size):
        if not run.state[i] < math.inf:
            return conclude(run, INVALID, 0)
        leader = i if run.state[i] > run.state[leader] else leader
    if run.state[leader] > CEILING:
        unchecked(step, block, p, run)
        return _escape(step, block, p, run, leader)
    for i in range(step.size):
        climbing = -math.inf < run.state[i] < limit.HOPELESS and run.change[i] > 0.0
        if climbing and unchecked(step, block, p, run) >> i & 1:
            return _swung_out(run)
    return False


@inner
def keep_off_the_bottom(run: Any, size: int) -> None:
    """Raise what lies under BOTTOM, or drop it if it sinks again and again with no rescuer on its way."""
    rescue = False
    for i in range(size):
        drift, deep = run.drift[0, i], -math.inf < run.state[i] < run.peak[i] - limit.GIANT
        rescue |= (
            drift > 0.0
            if deep
            else drift > limit.CLOSELY and run.motion[0, i] < limit.ONE_WAY * drift**2
        )
    for i in range(size):
        under = -math.inf < run.state[i] < limit.BOTTOM
        run.sunk[i] = run.sunk[i] + 1 if under and run.change[i] < 0.0 and not rescue else 0
        if under:
            run.state[i] = -math.inf if run.sunk[i] >= limit.MEMORY else limit.BOTTOM
            run.seen = 0


@inner
def keeps_widening(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, last: bool) -> bool:
    """Conclude a long run in which an unchecked variable's peaks go on rising at an unslackened pace."""
    if run.seen < limit.MEMORY or (run.generations < limit.WIDENING_AFTER and not last):
        return False
    for i in range(step.size):
        latest, before = run.high[0, i] - run.high[1, i], run.high[1, i] - run.high[2, i]
        earlier, width = run.high[2, i] - run.high[3, i], run.top[i] - run.low[i]
        if (
            run.records[i] < limit.MEMORY
            or latest + before < 1.6 * earlier
            or not unchecked(step, block, p, run) >> i & 1
        ):
            continue
        if run.motion[0, i] < limit.ONE_WAY * run.drift[0, i] ** 2:
            return last and _escape(step, block, p, run, i)
        least, pace = (limit.GIANT / 3, 0.05) if last else (2 * limit.GIANT, 0.2)
        floored = 0.0 < p[len(p) - step.size + i] < math.inf
        return (
            width > least
            and latest + before + earlier > pace * width
            and not floored
            and _swung_out(run)
        )
    return False


@inner
def keeps_returning(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any) -> bool:
    """Conclude a run whose outbreaks, between crashes, are as high in one round as in the last."""
    if run.returns < limit.RETURNS * (run.rounds + 1):
        return False
    species, free = present(run), unchecked(step, block, p, run)
    decided, run.rounds = run.rounds > 0, run.rounds + 1
    for i in each(species):
        if species >> i & 1:
            rise, surfaced = (
                run.outbreak[0, i] - run.outbreak[1, i],
                run.outbreak[0, i] > run.peak[i] - limit.LOST,
            )
            if free >> i & 1:  # its outbreaks might be growing, or dying down
                decided &= -limit.ROUGHLY < rise < limit.RECORD or (
                    run.rounds > 2 * limit.MEMORY
                    and surfaced
                    and rise >= 0.0
                    and run.outbreak[0, i] < run.peak[i]
                )
            elif rise < -1.0 and not surfaced:
                species -= 1 << i
            else:
                decided &= (surfaced and rise < limit.LOST / 4) or abs(rise) < 1.0
        run.outbreak[1, i], run.outbreak[0, i] = run.outbreak[0, i], -math.inf
    return decided and species != 0 and conclude(run, FLUCTUATING, species)
