"""Whether a run's swings will last, judged by watching it, where invasion trials cannot say."""

import math

import numpy as np

from parasitoid_lab.models.analysis.outcome.evidence import (
    Evidence,
    Runs,
    can_reach_zero,
    extent,
    is_swinging,
    lasts,
    limits_itself,
    root_is_of_lasting,
)
from parasitoid_lab.models.analysis.outcome.invasion import cannot_be_lost, is_repelled
from parasitoid_lab.models.analysis.records import MEMORY
from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.computing.inner import inlined, inner

# Generations for which irregular swings must show no trend. Chaos can end after any time, so the
# wait is long where a species could be lost or a stable equilibrium could catch the run.
PATIENCE, _PATIENCE_WHEN_SAFE = 65_536, 4096
_WATCHED_FOR = 256  # generations at least, however many more have been skipped
_HIDDEN_TREND = 4e-6  # a generation: the most that a level which repeats may drift
_MOST_DRIFT = 2e-3  # and the most between two windows, however long
_CHAOS_SCATTER = 0.15  # ÷ √length: under a tenth of what chaos does to the variance between windows
_NEW_PEAK = 1e-3  # above the last; less may be rounding, or the end of a transient
_UNLIKE_A_SPIRAL = 0.05  # the share of a spiral's widening or narrowing that a cycle may show
_SAME_TOP, _SAME_TOP_SHARE = 0.5, 0.02  # between irregular peaks: so much, and that of the range
_WIDEST_RANGE = 100.0  # beyond which the depth of a trough says nothing of the peaks' scatter


@inner
def _repeats(runs: Runs, n: int) -> bool:
    """Whether the last windows have the same levels and variance, as only a regular cycle has."""
    run, root, comparisons = runs.records[n], runs.roots.records[n], 1
    for i, variable in enumerate(runs.variables[n]):
        if lasts(variable) and (variable.when_rare < 0.0 or can_reach_zero(runs, n, i)):
            comparisons = 2  # since here a chance likeness would hide a loss
    change = 0.0
    for k in range(comparisons):
        change += abs(math.log(run.swing[k] / run.swing[k + 1]))
        drift = min(_HIDDEN_TREND * run.length[k], _MOST_DRIFT)
        for variable in runs.variables[n]:
            # The means of sharp outbreaks are slow to agree, and then their range may do instead.
            same_mean = abs(variable.mean[k] - variable.mean[k + 1]) < drift
            same_top = abs(variable.top[k] - variable.top[k + 1]) < drift
            same_low = abs(variable.low[k] - variable.low[k + 1]) < drift * extent(variable)
            if lasts(variable) and not (same_mean or (same_top and same_low)):
                return False
    allowed = _CHAOS_SCATTER / math.sqrt(run.length[1])
    if root_is_of_lasting(runs, n) and abs(root.radius - 1.0) > UNIT:
        allowed = min(allowed, _UNLIKE_A_SPIRAL * abs(math.log(root.radius)) * run.length[0])
    return change < allowed


@inlined
def _is_trend(a: float, b: float, c: float, d: float) -> bool:
    return a < b < c < d or a > b > c > d


@inner
def _has_no_trend(runs: Runs, n: int) -> bool:
    swing = runs.records[n].swing
    for variable in runs.variables[n]:
        if not lasts(variable):
            continue
        top, mean = variable.top, variable.mean
        scatter = _SAME_TOP + _SAME_TOP_SHARE * min(extent(variable), _WIDEST_RANGE)
        lowest, highest = min(top[1], top[2], top[3]), max(top[1], top[2], top[3])
        is_record = top[0] == variable.peak and top[0] > highest + _NEW_PEAK
        is_usual = lowest - scatter < top[0] < highest + scatter
        if not is_usual or (is_record and not limits_itself(variable)):
            return False
        if _is_trend(mean[0], mean[1], mean[2], mean[3]):
            return False
        if variable.low[0] == -math.inf < variable.low[MEMORY - 1]:  # it has died after all
            return False
    return not _is_trend(swing[0], swing[1], swing[2], swing[3])


@inner
def check_by_watching(runs: Runs, listed: np.ndarray) -> None:
    """Decide the runs that repeat themselves, or have long shown no trend."""
    for n in listed:
        run = runs.records[n]
        if run.time * runs.work.step.period < _WATCHED_FOR or not is_swinging(runs.variables[n]):
            continue
        is_safe = cannot_be_lost(runs, n) and is_repelled(runs, n)
        generations = (run.time + run.skipped) * runs.work.step.period
        patience = _PATIENCE_WHEN_SAFE if is_safe else PATIENCE
        if _repeats(runs, n):
            run.evidence = Evidence.REPEATS.value
        elif generations >= patience and _has_no_trend(runs, n):
            run.evidence = Evidence.NO_TREND.value
