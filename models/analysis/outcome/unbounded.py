"""Whether a run's numbers leave all bounds, and how: by escaping control, or in ever wider swings."""

import math

import numpy as np

from parasitoid_lab.models.analysis.outcome.codes import Cause, with_variable
from parasitoid_lab.models.analysis.outcome.evidence import (
    Evidence,
    Runs,
    is_unlimited,
    limits_itself,
    moves_one_way,
)
from parasitoid_lab.models.analysis.runs.orbits import states_after
from parasitoid_lab.models.analysis.runs.workspace import species_level
from parasitoid_lab.models.analysis.tolerances import CRASH, FAR_BELOW, STILL, UNIT, UNWRITABLE
from parasitoid_lab.models.compiler.block import (
    CEILING,
    LOGS,
    WIDTH,
    floor_of,
    jacobian,
    load_everywhere,
    one_stride,
)
from parasitoid_lab.models.computing.inner import allocating, inner

_DENSE = 320.0  # a log density at which any check on growth is in force, with room above it
_FOLLOWED = 12  # strides for which an escape is followed: a whole number of most life cycles
_ENDLESS = -1e6  # a host that nothing else checks overshoots all bounds after such a trough
_CLIMBING_AFTER = 16_384  # generations, before a steady climb is taken to go on for ever
_UNSLACKENED = 0.8  # of the last rise, which a climb adds when the time doubles again
_SPIKE_WITHIN = 64  # generations, in which the ceiling may be passed because of the start alone
_GAINING = 1e-6  # the least by which an enemy outgrows its host, if it is not just keeping pace
_NEAR_PEAK = 2.0  # below its own peak, a species beside an escaping one is still holding on
# Distances from the start at which areas are measured. Density acts most at the extremes.
_AROUND = (-100.0, -20.0, -6.0, -2.0, 2.0, 6.0, 20.0, 100.0)


@allocating
def note_self_limitation(runs: Runs, listed: np.ndarray) -> None:
    """Find how each species grows when it is alone and very dense."""
    traits, size, count = runs.work.traits, runs.work.step.size, 0
    owners = np.empty(len(listed), np.int64)
    for n in listed:
        if math.isnan(runs.variables[n][0].when_dense):
            owners[count] = n
            count += 1
    dense = np.empty((count, size))
    for species in range(size):
        if traits[species].species != species:
            continue
        for k in range(count):
            for i in range(size):
                dense[k, i] = _DENSE if traits[i].species == species else -math.inf
        strides = traits[species].stages
        earlier = states_after(runs.work, owners, dense, strides)
        later = states_after(runs.work, owners, earlier, strides)
        for k in range(count):
            now = species_level(traits, later[k], species)
            growth = now - species_level(traits, earlier[k], species)
            for i in range(size):
                if traits[i].species == species:
                    has_collapsed = not now > _DENSE - CRASH
                    runs.variables[owners[k]][i].when_dense = -math.inf if has_collapsed else growth


@inner
def _pair(runs: Runs, n: int) -> tuple[int, int]:
    """The run's two variables, if it has just two and no floor. Otherwise they are the same."""
    x = y = count = 0
    for i, variable in enumerate(runs.variables[n]):
        if variable.state > -math.inf:
            if floor_of(runs.work.step, runs.work.params[n], i) > 0.0:
                return 0, 0
            x, y, count = y, i, count + 1
    return (x, y) if count == 2 else (0, 0)


@inner
def _stretches_areas(runs: Runs, n: int) -> bool:
    """Whether a pair's step enlarges every small area of the plane of their log densities.

    Then nothing can attract the run: this is Dulac's criterion, for generations. It holds in
    Nicholson and Bailey's model, and in May's for k > 1, where the swings may widen very slowly.
    """
    step, block, variables = runs.work.step, runs.work.block, runs.variables[n]
    (x, y), greatest = _pair(runs, n), 0.0
    if not max(variables[x].when_dense, variables[y].when_dense) > STILL:
        return False
    load_everywhere(step, block, runs.work.params[n])
    for begin in range(0, len(_AROUND) ** 2, WIDTH):
        for column in range(WIDTH):
            for i in range(step.size):
                block[LOGS + i, column] = -math.inf
            across, up = divmod(begin + column, len(_AROUND))
            block[LOGS + x, column] = variables[x].start + _AROUND[across]
            block[LOGS + y, column] = variables[y].start + _AROUND[up]
        one_stride(step, block, True)
        for column in range(WIDTH):
            along = jacobian(step, block, column, x, x) * jacobian(step, block, column, y, y)
            aslant = jacobian(step, block, column, x, y) * jacobian(step, block, column, y, x)
            if not along - aslant > 1.0 - STILL:
                return False
            greatest = max(greatest, along - aslant)
    return greatest > 1.0 + UNIT


@allocating
def check_areas(runs: Runs, listed: np.ndarray) -> None:
    """Decide the pairs of species that nothing can attract."""
    pairs, count = np.empty_like(listed), 0
    for n in listed:
        x, y = _pair(runs, n)
        if x != y and not (runs.roots.records[n].found and runs.roots.records[n].radius < 1.0):
            pairs[count] = n
            count += 1
    note_self_limitation(runs, pairs[:count])
    for n in pairs[:count]:
        if _stretches_areas(runs, n):
            runs.records[n].evidence = Evidence.STRETCHES_AREAS.value


@inner
def _keeps_climbing(runs: Runs, n: int, i: int) -> bool:
    """Whether a variable has long risen without slackening, as a running total does."""
    variables = runs.variables[n]
    top = variables[i].top
    if runs.records[n].time * runs.work.step.period < _CLIMBING_AFTER:
        return False
    for other in variables:  # its supply may be running out
        if other.peak - FAR_BELOW < other.top[0] < other.top[1] - STILL:
            return False
    is_rising = top[0] > top[1] > top[2] > top[3] and moves_one_way(variables[i])
    return is_rising and top[0] - top[2] > _UNSLACKENED * (top[1] - top[3])


@inner
def check_for_escape(runs: Runs, listed: np.ndarray) -> None:
    """Decide the runs in which a species that does not limit itself is seen to pass any bound."""
    for n in listed:
        for i, variable in enumerate(runs.variables[n]):
            is_back_from_the_depths = (
                variable.deepest < _ENDLESS and variable.top[0] >= variable.low[1]
            )
            if is_unlimited(variable) and is_back_from_the_depths:
                runs.records[n].evidence = Evidence.ENDLESS_TROUGH.value
            elif is_unlimited(variable) and _keeps_climbing(runs, n, i):
                runs.records[n].evidence = Evidence.KEEPS_CLIMBING.value


@inner
def _make_dense(runs: Runs, n: int, states: np.ndarray) -> None:
    """The run's state, with the species that are leaving all bounds moved to the level _DENSE."""
    variables, evidence, highest = runs.variables[n], runs.records[n].evidence, -math.inf
    for variable in variables:
        highest = max(highest, variable.state)
    for i, variable in enumerate(variables):
        states[i] = max(variable.state, UNWRITABLE) if variable.state > -math.inf else -math.inf
        if evidence == Evidence.PASSES_CEILING.value:
            is_leaving = variable.state > CEILING / 2
            level = max(variable.state - highest, -CRASH) + _DENSE
        else:
            is_leaving, level = is_unlimited(variable), _DENSE
            is_leaving &= evidence != Evidence.KEEPS_CLIMBING.value or _keeps_climbing(runs, n, i)
        states[i] = level if is_leaving else states[i]


@inner
def _note_escape(runs: Runs, n: int, dense: np.ndarray, after: np.ndarray) -> None:
    """Note who escapes and who survives, and let those that gain on them catch up, in `dense`."""
    run, traits, pace = runs.records[n], runs.work.traits, -math.inf
    is_spike = run.time <= _SPIKE_WITHIN
    for i, variable in enumerate(runs.variables[n]):
        grows = species_level(traits, after, i) > species_level(traits, dense, i) - STILL
        escapes = grows
        if limits_itself(variable):
            # On a swinging host, its long climb says more than a few strides.
            escapes = (grows and not is_spike) or variable.top[1] > CEILING / 2 > variable.start
        if escapes and species_level(traits, dense, i) >= _DENSE - CRASH:
            run.escaped = with_variable(run.escaped, i)
            pace = max(pace, after[i] - dense[i])
        was_watched = run.evidence != Evidence.STRETCHES_AREAS.value
        if grows or (was_watched and variable.top[0] > variable.peak - _NEAR_PEAK):
            run.survivors = with_variable(run.survivors, i)
    for i in range(len(dense)):
        if after[i] - dense[i] > pace + _GAINING > -math.inf:
            dense[i] = _DENSE + CRASH


@inner
def _cause(runs: Runs, n: int, caught_up: np.ndarray, after: np.ndarray) -> int:
    run, traits, any_unlimited, any_escapes = runs.records[n], runs.work.traits, False, False
    for i, variable in enumerate(runs.variables[n]):
        if is_unlimited(variable):
            any_unlimited = True
            level = species_level(traits, caught_up, i)
            any_escapes |= level >= _DENSE - CRASH and species_level(traits, after, i) > level - 1.0
    if any_unlimited:
        return Cause.ESCAPE.value if any_escapes and run.escaped else Cause.SWINGS.value
    return Cause.ESCAPE.value if run.escaped else Cause.NONE.value


@allocating
def note_causes(runs: Runs, listed: np.ndarray) -> None:
    """Tell an escape from a swing, by what happens while the leading species is very dense.

    It has escaped if it goes on growing even once its enemies have caught up. The cause stays NONE
    for a passing spike, too high to follow, in a system whose species all limit themselves.
    """
    note_self_limitation(runs, listed)
    dense = np.empty((len(listed), runs.work.step.size))
    for k, n in enumerate(listed):
        _make_dense(runs, n, dense[k])
    after = states_after(runs.work, listed, dense, _FOLLOWED)
    for k, n in enumerate(listed):
        _note_escape(runs, n, dense[k], after[k])
    after = states_after(runs.work, listed, dense, _FOLLOWED)
    for k, n in enumerate(listed):
        runs.records[n].cause = _cause(runs, n, dense[k], after[k])
