"""Calculates a long, steady climb in a few steps: out of a deep trough, or away from all control.

In such a climb each species is either too rare to matter or grows in proportion to the others, so
the step is linear in log densities. With Jacobian J, a change c in one generation is Jⁿc after n
more, and the run has by then moved by (1 + J + … + Jⁿ⁻¹)c. The model itself is asked at points
along the way whether that still holds, so nothing is skipped that a plain run would have met.
"""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.outcome.evidence import Runs, Variables, difference
from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    DENSITIES,
    LOGS,
    WIDTH,
    Compiled,
    jacobian,
    load_parameters,
    one_stride,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

_SAME_CHANGE = 1e-7  # between the change that was calculated and the one that the model gives
_ROUNDING = 1e-13  # of a logarithm, after the many additions that it stands for
_WIDEST_GAP = 16.0  # between checks. An effect of density shows above _SAME_CHANGE over twice that
_OUT_OF_REACH = 40.0  # this far below its start a species meets nothing, so gaps may be wider
_DOUBLINGS = 30  # at most 2³⁰ generations lie between checks, and at least 4
_FEWEST_DOUBLINGS = 2
_ROUNDS = 24  # of sixteen checks: a limit that only a climb with no end in sight reaches


class Room(NamedTuple):
    """Memory to work in."""

    block: np.ndarray
    powers: np.ndarray  # Jⁿ for n = 1, 2, 4, …
    sums: np.ndarray  # 1 + J + … + Jⁿ⁻¹ for the same n
    states: np.ndarray  # the run's own, and then one for each check
    changes: np.ndarray  # the change in one generation that is expected at each of those


@allocating
def new_room(block: np.ndarray, size: int) -> Room:
    matrices, rows = np.empty((2, _DOUBLINGS + 1, size, size)), np.empty((2, WIDTH + 1, size))
    return Room(np.empty_like(block), matrices[0], matrices[1], rows[0], rows[1])


@inlined
def _climbs_steadily(step: Compiled, block: np.ndarray, column: int) -> bool:
    """Whether some variable rose by the same amount in each of the last two generations."""
    for row in range(LOGS + AT_ONCE * step.size, LOGS + (AT_ONCE + 1) * step.size):
        last, before = block[row, column], block[row - step.size, column]
        bend = last - 2.0 * before + block[row - 2 * step.size, column]
        if abs(bend) < min(
            _SAME_CHANGE + _ROUNDING * abs(last), _SAME_CHANGE**0.5 * (last - before)
        ):
            return True
    return False


@inner
def _double(room: Room, k: int) -> None:
    """From the matrices for 2ᵏ generations to those for twice as many."""
    power, size = room.powers[k], room.powers.shape[1]
    for i in range(size):
        for j in range(size):
            squared, summed = 0.0, room.sums[k, i, j]
            for between in range(size):
                squared += power[i, between] * power[between, j]
                summed += power[i, between] * room.sums[k, between, j]
            room.powers[k + 1, i, j], room.sums[k + 1, i, j] = squared, summed


@inner
def _doublings_allowed(variables: Variables, room: Room) -> int:
    """Checks are spaced so that eight of them would bring the first species back within reach."""
    generations = 2.0**_DOUBLINGS
    for i, variable in enumerate(variables):
        if room.changes[0, i] > 0.0:
            depth = variable.start - _OUT_OF_REACH - room.states[0, i]
            generations = min(generations, max(_WIDEST_GAP, depth / 8) / room.changes[0, i])
    return int(math.log2(max(generations, 1.0)))


@inner
def _checks_passed(step: Compiled, variables: Variables, room: Room, k: int) -> int:
    """Ask the model at sixteen states, 2ᵏ generations apart, and count those until it disagrees."""
    block, states, changes = room.block, room.states, room.changes
    for column in range(WIDTH):
        for i in range(step.size):
            state, change = states[column, i], 0.0
            for j in range(step.size):
                state += room.sums[k, i, j] * changes[column, j]
                change += room.powers[k, i, j] * changes[column, j]
            states[column + 1, i] = block[LOGS + i, column] = state
            changes[column + 1, i] = change
    one_stride(step, block, False)
    for column in range(WIDTH):
        for i, variable in enumerate(variables):
            state = states[column + 1, i]
            error = difference(block[LOGS + i, column], state) - changes[column + 1, i]
            size = abs(state) + abs(states[0, i]) if state > -math.inf else 0.0
            unchecked = state - max(states[column, i], variable.start - _OUT_OF_REACH)
            if not abs(error) < _SAME_CHANGE + _ROUNDING * size or unchecked > 2 * _WIDEST_GAP:
                return column
    return WIDTH


@inner
def _follow_climb(runs: Runs, n: int, column: int, room: Room) -> float:
    step, block, variables = runs.work.step, runs.work.block, runs.variables[n]
    for each in range(WIDTH):
        load_parameters(room.block, each, runs.work.params[n])
        for i in range(step.size):  # an empty column never needs logarithms
            room.states[0, i] = block[LOGS + i, column]
            room.block[LOGS + i, each] = -math.inf if each else room.states[0, i]
    one_stride(step, room.block, True)
    for i in range(step.size):
        room.changes[0, i] = difference(room.block[LOGS + i, 0], room.states[0, i])
        for j in range(step.size):
            room.powers[0, i, j], room.sums[0, i, j] = jacobian(step, room.block, 0, i, j), i == j
    skipped, most, known = 0.0, _DOUBLINGS, 0
    for _ in range(_ROUNDS):
        k = min(_doublings_allowed(variables, room), most)
        if k < _FEWEST_DOUBLINGS:
            break
        while known < k:
            _double(room, known)
            known += 1
        passed = _checks_passed(step, variables, room, k)
        skipped += passed * 2.0**k
        for i in range(step.size):
            state = room.states[0, i] = room.states[passed, i]
            if passed:  # the model's own change, so that no error builds up
                room.changes[0, i] = difference(room.block[LOGS + i, passed - 1], state)
        # After a failure, the next sixteen checks span the gap in which the climb may end.
        most = _DOUBLINGS if passed == WIDTH else k - 4
    for i in range(step.size if skipped else 0):
        block[LOGS + i, column] = room.states[0, i]
        block[DENSITIES + i, column] = math.exp(room.states[0, i])
    return skipped


@inlined
def skip_steady_climb(runs: Runs, n: int, column: int, room: Room) -> float:
    """Move run `n`, in its column of the block, to the end of any steady climb.

    Returns:
        The generations skipped.
    """
    if not _climbs_steadily(runs.work.step, runs.work.block, column):
        return 0.0
    return _follow_climb(runs, n, column, room)
