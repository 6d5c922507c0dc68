"""Invasion trials: how each species would grow if it were rare, once the others had settled."""

import math
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.outcome.evidence import (
    Runs,
    Variable,
    difference,
    has_crashed,
    keeps_falling,
    lasts,
    usual_level,
)
from parasitoid_lab.models.analysis.runs.means import weighted_means
from parasitoid_lab.models.analysis.runs.orbits import states_after
from parasitoid_lab.models.analysis.tolerances import (
    FAR_BELOW,
    FASTEST,
    RARE,
    RAREST,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

_NO: Any = np.bool_(False)  # a plain constant would have `weighted_means` compiled a second time
_SHORTEST_TRIAL, _FEWEST_PERIODS = 64, 8  # generations, and periods of a schedule
_TRIALS_IN_A_RUN = 16  # later, each stage of a trial is that much shorter than the run so far
# The factor by which a rate must exceed the doubt in it to be clear, and what chaos may add to that.
_DOUBT_TIMES, _DOUBT_IN_CHAOS = 4.0, 8.0
_LEAST_RATE = 1e-7  # a rate that is nearer to 0 may be that of a neutral twin


class _Trials(NamedTuple):
    """A row for each trial."""

    owners: np.ndarray  # the run whose species is on trial
    states: np.ndarray
    rare: np.ndarray  # the log density at which each of that species' stages is held, or else 0


@inlined
def _needs_trial(variable: Variable) -> bool:
    """If there has been no clear result, or one that the run contradicts."""
    is_contradicted = variable.when_rare > 0.0 and keeps_falling(variable)
    return lasts(variable) and (not abs(variable.when_rare) > 0.0 or is_contradicted)


@inner
def _set_up(runs: Runs, listed: np.ndarray, trials: _Trials) -> int:
    """Fill in a trial for each species that needs one, with that species absent, and count them."""
    traits, count = runs.work.traits, 0
    for n in listed:
        variables, is_in_trough = runs.variables[n], has_crashed(runs, n)
        for species in range(len(variables)):
            if traits[species].species == species and _needs_trial(variables[species]):
                for i, variable in enumerate(variables):
                    usual = usual_level(variable) if is_in_trough else variable.state
                    trials.rare[count, i] = RAREST if traits[i].species == species else 0.0
                    resident = usual if lasts(variable) else -math.inf
                    trials.states[count, i] = -math.inf if trials.rare[count, i] else resident
                trials.owners[count] = n
                count += 1
    return count


@inner
def _note_rate(runs: Runs, trials: _Trials, k: int, rate: float) -> None:
    for i, variable in enumerate(runs.variables[trials.owners[k]]):
        if trials.rare[k, i]:
            variable.when_rare = rate


@inner
def _note_plain_rates(runs: Runs, trials: _Trials, rarest: np.ndarray, rare: np.ndarray) -> int:
    """Note the rates that one stride from the `rarest` density shows, and count the other trials.

    It shows the rate of a species alone, and one with no finite limit, as with interference. The
    other trials are moved to the front. Their species will be held merely `rare`, which is quicker,
    if its growth is the same there.
    """
    count, size = 0, runs.work.step.size
    for k in range(len(rarest)):
        rate, depth, present = -math.inf, RARE, 0
        for i in range(size):
            present += trials.states[k, i] > -math.inf
            if trials.rare[k, i]:
                rate = max(rate, rarest[k, i] - RAREST)
                is_same = abs(difference(rarest[k, i] - RAREST, rare[k, i] - RARE)) < _LEAST_RATE
                depth = depth if is_same else RAREST
        rate /= runs.work.step.period
        if abs(rate) > FASTEST or present == 1:
            _note_rate(runs, trials, k, rate)
            continue
        trials.owners[count] = trials.owners[k]
        for i in range(size):
            trials.states[count, i] = -math.inf if trials.rare[k, i] else trials.states[k, i]
            trials.rare[count, i] = depth if trials.rare[k, i] else 0.0
        count += 1
    return count


@inner
def _clear_rate(runs: Runs, trials: _Trials, k: int, growth: tuple, length: int) -> float:
    """A trial's rate from its two measures of `growth`, or 0 if they leave its sign in doubt."""
    rate, doubt, is_recovering = 0.0, 0.0, False
    for i, variable in enumerate(runs.variables[trials.owners[k]]):
        first, second = growth[0][k, i], growth[1][k, i]
        is_deep = trials.states[k, i] < variable.peak - FAR_BELOW
        if trials.rare[k, i]:
            rate = 0.5 * (first + second)
            doubt = max(doubt, abs(first - second) if abs(rate) < FASTEST else 0.0)
        elif not (is_deep and max(first, second) <= 0.0):  # residents must be going nowhere
            doubt = max(doubt, abs(first) + abs(second))
            is_recovering |= is_deep
    # In chaos two measures can agree by luck, but an average's error is still under 2/√length.
    margin = (
        _LEAST_RATE + _DOUBT_TIMES * doubt + min(_DOUBT_IN_CHAOS * doubt, 2.0 / math.sqrt(length))
    )
    return rate if rate > margin or (rate < -margin and not is_recovering) else 0.0


@allocating
def _stride_from(runs: Runs, trials: _Trials, depth: float) -> np.ndarray:
    for k in range(len(trials.states)):
        for i in range(runs.work.step.size):
            trials.states[k, i] = depth if trials.rare[k, i] else trials.states[k, i]
    return states_after(runs.work, trials.owners, trials.states, 1)


@allocating
def run_trials(runs: Runs, listed: np.ndarray) -> None:
    """Let the others settle without each species, and then measure its growth twice."""
    work, period, size = runs.work, runs.work.step.period, runs.work.step.size
    most = len(listed) * size
    owners, depths = np.empty(most, np.int64), np.empty((most, size))
    starts = np.empty((most, size))
    count = _set_up(runs, listed, _Trials(owners, starts, depths))
    # A first stride without the species ends those that live on it alone.
    trials = _Trials(owners, states_after(work, owners, starts[:count], 1), depths)
    rarest, rare = _stride_from(runs, trials, RAREST), _stride_from(runs, trials, RARE)
    count = _note_plain_rates(runs, trials, rarest, rare)
    shortest = max(math.ceil(_SHORTEST_TRIAL / period), _FEWEST_PERIODS)
    strides = max(shortest, runs.records[listed[0]].time // _TRIALS_IN_A_RUN)
    settled, length = states_after(work, owners, trials.states[:count], strides), strides * period
    first = weighted_means(work, owners, settled, depths, length, _NO).growth
    second = weighted_means(work, owners, settled, depths, length, _NO).growth
    trials = _Trials(owners, settled, depths)
    for k in range(count):
        _note_rate(runs, trials, k, _clear_rate(runs, trials, k, (first, second), length))
