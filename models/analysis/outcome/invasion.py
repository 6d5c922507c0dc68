"""Invasion trials: what each species would do if it were rare, among the others.

A species that declines in the run, and would also decline when rare, is lost. If all the rest grow
when rare, none of them can be lost (Chesson 2000; Hofbauer and Schreiber 2022). If they also limit
themselves and their equilibrium repels them, they must fluctuate for ever.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.outcome.evidence import (
    Evidence,
    Run,
    Runs,
    Variable,
    can_reach_zero,
    difference,
    extent,
    is_present,
    is_swinging,
    lasts,
    limits_itself,
    moves_one_way,
    root_is_of_lasting,
)
from parasitoid_lab.models.analysis.outcome.rest import find_equilibria
from parasitoid_lab.models.analysis.records import MEMORY
from parasitoid_lab.models.analysis.runs.means import weighted_means
from parasitoid_lab.models.analysis.runs.orbits import states_after
from parasitoid_lab.models.analysis.tolerances import (
    CRASH,
    FAR_BELOW,
    FASTEST,
    RARE,
    RAREST,
    STILL,
    UNIT,
    UNWRITABLE,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

_NO: Any = np.bool_(False)  # a plain constant would have `weighted_means` compiled a second time
_SHORTEST_TRIAL, _FEWEST_PERIODS = 64, 8  # generations, and periods. Later, a sixteenth of the run
_PATIENT_UNTIL = 2048  # a run that has a stable equilibrium is given this long to get there
_LEAST_RATE = 1e-7  # a rate that is nearer to 0 may be that of a neutral twin
_NUDGE = 0.02  # off a start that may be an unstable equilibrium
_CLEAR_FALL = 3.0  # in the peaks of two windows, which lasting swings hardly ever show
_SAME_PACE = 0.75  # of the fastest, which the slowest of three measures of a steady decline reaches
_AS_IF_RARE = 0.3  # of its decline when rare, which a species that is leaving shows already
_STILL_WIDENING = 0.05  # the share of its range by which a peak passes those before it


class _Trials(NamedTuple):
    """A row for each trial."""

    owners: np.ndarray  # the run whose species is on trial
    states: np.ndarray
    rare: np.ndarray  # the log density at which each of that species' stages is held, or else 0


@inner
def _has_crashed(runs: Runs, n: int) -> bool:
    """Whether some species is in so deep a trough that the present state is no guide to the usual one."""
    for i, variable in enumerate(runs.variables[n]):
        level = variable.top[0] if runs.work.traits[i].stages > 1 else variable.low[0]
        if lasts(variable) and level < variable.peak - CRASH and not _keeps_falling(variable):
            return True
    return False


@inlined
def _usual_level(variable: Variable) -> float:
    return (variable.start if variable.start > -math.inf else variable.peak) - _NUDGE


@inlined
def _keeps_falling(variable: Variable) -> bool:
    top = variable.top
    return top[0] < top[1] < top[2] and top[2] - top[0] > _CLEAR_FALL


@inner
def _decline(run: Run, variable: Variable) -> float:
    """The slowest of the rates at which a variable's peaks have fallen, or 0 if that pace has varied."""
    slowest, fastest = math.inf, 0.0
    for k in range(1, MEMORY):
        rate = (variable.top[k] - variable.top[k - 1]) / run.length[k]
        slowest, fastest = min(slowest, rate), max(fastest, rate)
    return slowest if slowest > _SAME_PACE * fastest else 0.0


@inner
def _others_hold_level(runs: Runs, n: int) -> bool:
    """Whether each species that is not falling has rested, or swung in full in every window."""
    for variable in runs.variables[n]:
        top = variable.top
        scatter = max(top[0], top[1], top[2], top[3]) - min(top[0], top[1], top[2], top[3])
        is_level = scatter < (STILL if moves_one_way(variable) else _CLEAR_FALL)
        if is_present(variable) and not _keeps_falling(variable) and not is_level:
            return False
    return True


@inner
def _is_fading(runs: Runs, n: int, variable: Variable) -> bool:
    decline = _decline(runs.records[n], variable)
    has_fallen = _keeps_falling(variable) and variable.top[0] < variable.peak - FAR_BELOW / 2
    if variable.when_rare < 0.0:
        is_as_if_rare = decline > _AS_IF_RARE * -variable.when_rare * runs.work.step.period
        return has_fallen or is_as_if_rare or variable.top[0] <= min(variable.top[1], UNWRITABLE)
    # Where a trial is unclear the run itself may tell, since a species this rare is on trial in it.
    is_sinking = has_fallen and (decline > 0.0 or variable.top[MEMORY - 1] < UNWRITABLE)
    return variable.when_rare == 0.0 and is_sinking and _others_hold_level(runs, n)


@inner
def _end_collapse(runs: Runs, n: int) -> None:
    """If every species has long been falling at a steady pace, beyond any density, all are lost.

    Each of them might grow by itself, but they drag each other down, as strong interference can.
    """
    for variable in runs.variables[n]:
        is_collapsing = variable.top[MEMORY - 1] < UNWRITABLE and _decline(
            runs.records[n], variable
        )
        if is_present(variable) and not is_collapsing:
            return
    for variable in runs.variables[n]:
        variable.state = -math.inf


@inner
def _note_fading(runs: Runs, n: int) -> bool:
    """Mark the species that are on their way out, and say whether that is news."""
    variables, traits, is_news = runs.variables[n], runs.work.traits, False
    for i, variable in enumerate(variables):
        fades = is_present(variable)
        for j, stage in enumerate(variables):
            fades = fades and (traits[j].species != traits[i].species or _is_fading(runs, n, stage))
        is_news |= fades and not variable.is_fading
        variable.is_fading = fades
    for variable in variables:
        if is_news and not variable.is_fading:  # it now lives among fewer others
            variable.when_rare = math.nan
    return is_news


@inner
def _is_worth_trying(runs: Runs, n: int) -> bool:
    root, is_early = runs.roots.records[n], runs.records[n].time < _PATIENT_UNTIL
    if _has_crashed(runs, n):
        return True
    return is_swinging(runs.variables[n]) and not (root.found and root.radius < 1 and is_early)


@inlined
def _needs_trial(variable: Variable) -> bool:
    """If there has been no clear result, or one that the run contradicts."""
    is_contradicted = variable.when_rare > 0.0 and _keeps_falling(variable)
    return lasts(variable) and (not abs(variable.when_rare) > 0.0 or is_contradicted)


@inner
def _set_up(runs: Runs, listed: np.ndarray, trials: _Trials) -> int:
    """Fill in a trial for each species that needs one, with that species absent, and count them."""
    traits, count = runs.work.traits, 0
    for n in listed:
        variables, has_crashed = runs.variables[n], _has_crashed(runs, n)
        for species in range(len(variables)):
            if traits[species].species == species and _needs_trial(variables[species]):
                for i, variable in enumerate(variables):
                    usual = _usual_level(variable) if has_crashed else variable.state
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

    It shows that of a species alone, and one with no finite limit, as with interference. The other trials are moved to the front without
    their rare species, which will be held merely `rare`, as is quicker, if its growth is the same there.
    """
    count, size = 0, runs.work.step.size
    for k in range(len(rarest)):
        rate, depth, harms_others, present = -math.inf, RARE, False, 0
        for i in range(size):
            present += trials.states[k, i] > -math.inf
            if trials.rare[k, i]:
                rate = max(rate, rarest[k, i] - RAREST)
                is_same = abs(difference(rarest[k, i] - RAREST, rare[k, i] - RARE)) < _LEAST_RATE
                depth = depth if is_same else RAREST
            else:  # as when interference is so strong that the last wasp finds every host
                harms_others |= not rarest[k, i] >= trials.states[k, i] + UNWRITABLE
        rate /= runs.work.step.period
        if abs(rate) > FASTEST or (present == 1 and abs(rate) > _LEAST_RATE):
            _note_rate(runs, trials, k, 0.0 if harms_others and rate > 0.0 else rate)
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
    margin = _LEAST_RATE + 4.0 * doubt + min(30.0 * doubt, 2.0 / math.sqrt(length))
    return rate if rate > margin or (rate < -margin and not is_recovering) else 0.0


@allocating
def _stride_from(runs: Runs, trials: _Trials, depth: float) -> np.ndarray:
    for k in range(len(trials.states)):
        for i in range(runs.work.step.size):
            trials.states[k, i] = depth if trials.rare[k, i] else trials.states[k, i]
    return states_after(runs.work, trials.owners, trials.states, 1)


@allocating
def _run_trials(runs: Runs, listed: np.ndarray) -> None:
    """Let the others settle without each species, and then measure its growth twice."""
    work, period, shape = (
        runs.work,
        runs.work.step.period,
        (len(listed) * runs.work.step.size, runs.work.step.size),
    )
    trials = _Trials(np.empty(shape[0], np.int64), np.empty(shape), np.empty(shape))
    count = _set_up(runs, listed, trials)
    # A first stride without the species ends those that live on it alone.
    trials = _Trials(
        trials.owners, states_after(work, trials.owners, trials.states[:count], 1), trials.rare
    )
    rarest, rare = _stride_from(runs, trials, RAREST), _stride_from(runs, trials, RARE)
    count = _note_plain_rates(runs, trials, rarest, rare)
    strides = max(
        -(-_SHORTEST_TRIAL // period), _FEWEST_PERIODS, runs.records[listed[0]].time // 16
    )
    settled = states_after(work, trials.owners, trials.states[:count], strides)
    trials, length = _Trials(trials.owners, settled, trials.rare), strides * period
    first = weighted_means(work, trials.owners, settled, trials.rare, length, _NO).growth
    second = weighted_means(work, trials.owners, settled, trials.rare, length, _NO).growth
    for k in range(count):
        _note_rate(runs, trials, k, _clear_rate(runs, trials, k, (first, second), length))


@inner
def cannot_be_lost(runs: Runs, n: int) -> bool:
    """Whether every lasting species grows when rare, and nothing could take one straight to 0."""
    for i, variable in enumerate(runs.variables[n]):
        if lasts(variable) and (can_reach_zero(runs, n, i) or not variable.when_rare > 0.0):
            return False
    return True


@inner
def is_repelled(runs: Runs, n: int) -> bool:
    """Whether the run spirals away from its equilibrium. From a saddle it may be going to another."""
    root = runs.roots.records[n]
    if root.found:
        return root_is_of_lasting(runs, n) and root.radius > 1.0 + UNIT and not root.saddle
    # Some species live only on the swings of others, and then there is no equilibrium to find.
    return runs.records[n].time >= _PATIENT_UNTIL and _others_hold_level(runs, n)


@inner
def _must_fluctuate(runs: Runs, n: int) -> bool:
    has_crashed = _has_crashed(runs, n)
    for variable in runs.variables[n]:
        rise = variable.top[0] - max(variable.top[1], variable.top[2], variable.top[3])
        # Swings that still widen may yet reach the basin of another equilibrium.
        is_widening = rise > _STILL_WIDENING * extent(variable) and not has_crashed
        if lasts(variable) and (is_widening or not limits_itself(variable)):
            return False
    is_moving = has_crashed or is_swinging(runs.variables[n])
    return is_moving and cannot_be_lost(runs, n) and is_repelled(runs, n)


@inner
def _guess_equilibria(runs: Runs, listed: np.ndarray, out: np.ndarray) -> int:
    """List the runs whose lasting variables have no known equilibrium, each with a guess at it."""
    count = 0
    for n in listed:
        if not root_is_of_lasting(runs, n):
            for i, variable in enumerate(runs.variables[n]):
                has_mean = not runs.records[n].skipped and variable.mean[0] > variable.peak - CRASH
                guess = variable.mean[0] if has_mean else _usual_level(variable)
                runs.roots.points[n][i].log = guess if lasts(variable) else -math.inf
                runs.roots.points[n][i].may_drop = False
            out[count] = n
            count += 1
    return count


@allocating
def check_by_invasion(runs: Runs, listed: np.ndarray, is_due: bool) -> None:
    """Note which species are fading, and decide the runs that must go on fluctuating.

    Args:
        is_due: Whether it is time for trials. A run that has begun to lose a species gets them anyway.
    """
    tried, wanted = np.empty_like(listed), np.empty_like(listed)
    for is_first in (True, False):
        count = 0
        for n in listed:
            if _note_fading(runs, n) or (is_first and is_due and _is_worth_trying(runs, n)):
                tried[count] = n
                count += 1
        if count:
            _run_trials(runs, tried[:count])
            find_equilibria(runs, wanted[: _guess_equilibria(runs, tried[:count], wanted)])
    for n in listed:
        _end_collapse(runs, n)
        if _must_fluctuate(runs, n):
            runs.records[n].evidence = Evidence.ALL_CAN_INVADE.value
