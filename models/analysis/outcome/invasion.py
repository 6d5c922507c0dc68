"""Which species are being lost, and whether the rest must fluctuate for ever.

A species that declines in the run, and would also decline when rare, is lost. If all the rest grow
when rare, none of them can be lost (Hofbauer and Schreiber 2022). If they also limit themselves and
their equilibrium repels them, their swings must go on.
"""

import math

import numpy as np

from parasitoid_lab.models.analysis.outcome.codes import with_variable
from parasitoid_lab.models.analysis.outcome.descent import may_stop_falling
from parasitoid_lab.models.analysis.outcome.evidence import (
    CLEAR_FALL,
    Evidence,
    Run,
    Runs,
    Variable,
    can_reach_zero,
    extent,
    has_crashed,
    is_present,
    is_swinging,
    keeps_falling,
    lasts,
    limits_itself,
    root_is_of_lasting,
    usual_level,
)
from parasitoid_lab.models.analysis.outcome.rest import find_equilibria
from parasitoid_lab.models.analysis.outcome.trials import run_trials
from parasitoid_lab.models.analysis.records import MEMORY
from parasitoid_lab.models.analysis.tolerances import (
    CRASH,
    FAR_BELOW,
    UNIT,
    UNWRITABLE,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

_PATIENT_UNTIL = 2048  # generations, in which a run may yet find a stable equilibrium and get there
_SAME_PACE = 0.75  # of the fastest, which the slowest of three measures of a steady decline reaches
_SLACKENED_PACE = 0.5  # the same if each is slower than the last, as when crowding eases
_AS_IF_RARE = 0.3  # of its decline when rare, which a species that is leaving shows already
_STILL_WIDENING = 0.05  # the share of its range by which a peak passes those before it


@inner
def _decline(run: Run, variable: Variable) -> float:
    """The slowest of the rates at which a variable's peaks have fallen, or 0 if that pace has varied."""
    slowest, fastest, slackens = math.inf, 0.0, True
    for k in range(1, MEMORY):
        rate = (variable.top[k] - variable.top[k - 1]) / run.length[k]
        slackens &= rate > fastest
        slowest, fastest = min(slowest, rate), max(fastest, rate)
    return slowest if slowest > (_SLACKENED_PACE if slackens else _SAME_PACE) * fastest else 0.0


@inner
def _others_hold_level(runs: Runs, n: int) -> bool:
    """Whether each species that is not falling has rested, or swung in full in every window."""
    for variable in runs.variables[n]:
        top = variable.top
        scatter = max(top[0], top[1], top[2], top[3]) - min(top[0], top[1], top[2], top[3])
        if is_present(variable) and not keeps_falling(variable) and not scatter < CLEAR_FALL:
            return False
    return True


@inner
def _is_fading(runs: Runs, n: int, variable: Variable) -> bool:
    decline = _decline(runs.records[n], variable)
    has_fallen = keeps_falling(variable) and variable.top[0] < variable.peak - FAR_BELOW / 2
    if variable.when_rare < 0.0:
        is_as_if_rare = decline > _AS_IF_RARE * -variable.when_rare * runs.work.step.period
        return has_fallen or is_as_if_rare or variable.top[0] <= min(variable.top[1], UNWRITABLE)
    # Where a trial is unclear the run itself may tell, since a species this rare is on trial in it.
    is_sinking = has_fallen and (decline > 0.0 or variable.top[MEMORY - 1] < UNWRITABLE)
    return variable.when_rare == 0.0 and is_sinking and _others_hold_level(runs, n)


@inner
def _end_collapse(runs: Runs, n: int) -> None:
    """If every species has long been falling, beyond any density, all are lost.

    Each of them might grow by itself, but they drag each other down, as strong interference can.
    """
    for variable in runs.variables[n]:
        is_far_down = variable.top[MEMORY - 1] < UNWRITABLE
        if is_present(variable) and not (is_far_down and keeps_falling(variable)):
            return
    for variable in runs.variables[n]:
        variable.state = -math.inf


@inner
def _note_fading(runs: Runs, n: int) -> bool:
    """Mark the species that are on their way out, and say whether that is news."""
    variables, traits, is_news = runs.variables[n], runs.work.traits, False
    for i, variable in enumerate(variables):
        fades, stages = is_present(variable), 0
        for j, stage in enumerate(variables):
            if traits[j].species == traits[i].species:
                fades, stages = fades and _is_fading(runs, n, stage), with_variable(stages, j)
        if fades and not variable.is_fading:
            fades = not may_stop_falling(runs, n, stages, False)
            is_news |= fades
        variable.is_fading = fades
    for variable in variables:
        if is_news and not variable.is_fading:  # it now lives among fewer others
            variable.when_rare = math.nan
    return is_news


@inlined
def _is_early(runs: Runs, n: int) -> bool:
    return runs.records[n].time * runs.work.step.period < _PATIENT_UNTIL


@inner
def _is_worth_trying(runs: Runs, n: int) -> bool:
    root = runs.roots.records[n]
    may_settle = root.found and root.radius < 1.0 and _is_early(runs, n)
    return has_crashed(runs, n) or (is_swinging(runs.variables[n]) and not may_settle)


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
    return not _is_early(runs, n) and _others_hold_level(runs, n)


@inner
def _must_fluctuate(runs: Runs, n: int) -> bool:
    is_in_trough = has_crashed(runs, n)
    for variable in runs.variables[n]:
        rise = variable.top[0] - max(variable.top[1], variable.top[2], variable.top[3])
        # Swings that still widen may yet reach the basin of another equilibrium.
        is_widening = rise > _STILL_WIDENING * extent(variable) and not is_in_trough
        if lasts(variable) and (is_widening or not limits_itself(variable)):
            return False
    return cannot_be_lost(runs, n) and is_repelled(runs, n)


@inner
def _guess_equilibria(runs: Runs, listed: np.ndarray, out: np.ndarray) -> int:
    """List the runs whose lasting variables have no known equilibrium, each with a guess at it."""
    count = 0
    for n in listed:
        if not root_is_of_lasting(runs, n):
            for i, variable in enumerate(runs.variables[n]):
                has_mean = not runs.records[n].skipped and variable.mean[0] > variable.peak - CRASH
                guess = variable.mean[0] if has_mean else usual_level(variable)
                runs.roots.points[n][i].log = guess if lasts(variable) else -math.inf
                runs.roots.points[n][i].may_drop = False
            out[count] = n
            count += 1
    return count


@allocating
def check_by_invasion(runs: Runs, listed: np.ndarray, trials_are_due: bool) -> None:
    """Note which species are fading, and decide the runs that must go on fluctuating.

    Args:
        trials_are_due: Whether it is time for trials. A run that has begun to lose a species gets them anyway.
    """
    tried, wanted = np.empty_like(listed), np.empty_like(listed)
    for is_first in (True, False):
        count = 0
        for n in listed:
            if _note_fading(runs, n) or (is_first and trials_are_due and _is_worth_trying(runs, n)):
                tried[count] = n
                count += 1
        if count:
            run_trials(runs, tried[:count])
            find_equilibria(runs, wanted[: _guess_equilibria(runs, tried[:count], wanted)])
    for n in listed:
        _end_collapse(runs, n)
        if _must_fluctuate(runs, n):
            runs.records[n].evidence = Evidence.ALL_CAN_INVADE.value
