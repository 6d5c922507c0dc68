"""Whether a run will come to rest at an equilibrium, judged long before it has.

Newton's method looks for the equilibrium ahead of the run, and leaves out any declining species
that it takes toward 0. The run is decided if that equilibrium is stable, no species left out could
invade it, and the run is closing in on it.
"""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.newton import Point, Root, solve
from parasitoid_lab.models.analysis.outcome.codes import with_variable
from parasitoid_lab.models.analysis.outcome.descent import may_stop_falling
from parasitoid_lab.models.analysis.outcome.evidence import (
    Evidence,
    Run,
    Runs,
    Variable,
    Variables,
    extent,
    lasts,
    moves_one_way,
)
from parasitoid_lab.models.analysis.tolerances import (
    FAR_BELOW,
    NEAR,
    SAME_ROOT,
    STILL,
    UNIT,
    UNWRITABLE,
)
from parasitoid_lab.models.compiler.block import (
    floor_of,
)
from parasitoid_lab.models.computing.inner import allocating, inlined, inner

# As NumPy's numbers, since plain constants would have `solve` compiled a second time.
_ITERATIONS: Any = np.int64(24)  # enough to follow a species down to a millionth
_NO: Any = np.bool_(False)
_ROUNDING = 1e-13  # of a log density of ordinary size
_WILD = 10.0  # a range in one window, within which no mean is a useful guess at an equilibrium
_WITHIN_REACH = 1.5  # of its widest range: a run that swings round an equilibrium is no further off
_OWN_FALL = 3.0  # times the others' range: a fall that their settling cannot account for
_ARRIVED = 0.02  # from an equilibrium, times the share of a disturbance that one stride removes
_SLOW = 0.02  # a change in one stride, under which a run that moves one way has no swings left
# Shares of the equilibrium's own rate of decay, which a run must show near it and far from it.
_NEAR_PACE, _FAR_PACE = 0.25, 0.4
_CLEAR_SHRINKING = 1.0  # of the log distance in one window: no cycle shows so much by chance
_LEAST_SHRINKING, _LEAST_SPIRAL = (
    1e-4,
    1e-3,
)  # of that, and of the log variance: more than their error
_SLOW_SPIRAL_AFTER = 8192  # by when a spiral that is nearing a cycle has slackened
_BALANCED_AFTER = 4096  # still for so long, a run sits exactly on its equilibrium, stable or not


@inlined
def _is_declining(variable: Variable) -> bool:
    has_fallen = variable.state < max(variable.top[0] - FAR_BELOW, UNWRITABLE)
    return variable.top[0] < variable.top[1] - _ROUNDING or has_fallen


@inlined
def _is_left_out(variable: Variable, point: Point, i: int) -> bool:
    return variable.state > -math.inf and point[i].log == -math.inf


@inner
def _distance(variables: Variables, point: Point, window: int) -> float:
    """How far from the equilibrium the run was at most, in one window or else, for −1, just now."""
    farthest = 0.0
    for i, variable in enumerate(variables):
        if point[i].log > -math.inf:
            top = variable.top[window] if window >= 0 else variable.state
            low = variable.low[window] if window >= 0 else variable.state
            farthest = max(farthest, top - point[i].log, point[i].log - low)
    return farthest


@inner
def _widest_range(variables: Variables, point: Point) -> tuple[float, int]:
    """Among the equilibrium's own variables, the widest range in the last window, and whose it is."""
    widest, whose = 0.0, 0
    for i, variable in enumerate(variables):
        if point[i].log > -math.inf and extent(variable) > widest:
            widest, whose = extent(variable), i
    return widest, whose


@inner
def _note_invaders(variables: Variables, point: Point) -> bool:
    """Mark the species left out that could invade the equilibrium, and say whether there are any."""
    any_can = False
    for i, variable in enumerate(variables):
        if _is_left_out(variable, point, i) and point[i].invasion > -STILL:
            # At its very threshold it either fades like 1/t, or is a twin that keeps its share.
            fall = variable.top[1] - variable.top[0]
            fades = fall > max(_ROUNDING, _OWN_FALL * _widest_range(variables, point)[0])
            if point[i].invasion > STILL or not fades:
                variable.can_invade = any_can = True
    return any_can


@inner
def _root_still_serves(root: Root, point: Point, variables: Variables) -> bool:
    if not root.found or root.line:
        return False
    for i, variable in enumerate(variables):
        is_missing = lasts(variable) and point[i].log == -math.inf
        if is_missing and (variable.can_invade or not _is_declining(variable)):
            return False
    return (
        _distance(variables, point, -1)
        < _WITHIN_REACH * _widest_range(variables, point)[0] + _ARRIVED
    )


@inner
def _make_guess(variables: Variables, point: Point) -> bool:
    """Start from the run's recent level. Returns whether that is of any use."""
    for i, variable in enumerate(variables):
        point[i].may_drop = _is_declining(variable) and not variable.can_invade
        point[i].log = -math.inf
        if lasts(variable):
            point[i].log = variable.state if moves_one_way(variable) else variable.mean[0]
            if extent(variable) > _WILD and not point[i].may_drop:
                return False
    return True


@inner
def _list_for_newton(runs: Runs, listed: np.ndarray, is_retry: bool, out: np.ndarray) -> int:
    """List the runs that need another equilibrium. A retry keeps the species that could invade."""
    count = 0
    for n in listed:
        root, point, variables = runs.roots.records[n], runs.roots.points[n], runs.variables[n]
        if is_retry and not (root.found and _note_invaders(variables, point)):
            continue
        if _root_still_serves(root, point, variables):
            continue
        for variable in variables:
            variable.can_invade &= root.found
        root.found = False
        if _make_guess(variables, point):
            out[count] = n
            count += 1
    return count


@inner
def _is_creeping_toward(run: Run, point: Point, variables: Variables) -> bool:
    """Once its swings have died, a run follows one slow path to the next equilibrium along it."""
    widest, whose = _widest_range(variables, point)
    leader = variables[whose]
    is_ahead = (point[whose].log - leader.state) * (leader.top[0] - leader.top[1]) > 0.0
    return widest < _SLOW * run.length[0] and is_ahead and moves_one_way(leader)


@inner
def _is_closing_in(run: Run, root: Root, point: Point, variables: Variables) -> bool:
    """Whether the run is in the basin of a stable equilibrium."""
    if root.line and run.time < _SLOW_SPIRAL_AFTER:  # where on the line it ends matters too
        return _distance(variables, point, 0) < SAME_ROOT
    if _distance(variables, point, -1) < _ARRIVED * (1.0 - root.radius):
        return True
    if not run.length[1]:
        return False
    if _is_creeping_toward(run, point, variables):
        return True
    # Near an equilibrium, a disturbance's rate of decay changes steadily with its size (Kuznetsov
    # 2004). If it decays both here and at the equilibrium, it does so all the way in.
    decay = math.log(root.radius)
    for i, variable in enumerate(variables):
        decay = max(decay, point[i].invasion) if _is_left_out(variable, point, i) else decay
    now, before = _distance(variables, point, 0), _distance(variables, point, 1)
    wanted = min(max(_NEAR_PACE * decay * run.length[1], -_CLEAR_SHRINKING), -_LEAST_SHRINKING)
    if now < NEAR and math.log(now / before) < wanted:
        return True
    # A slow spiral of any size has kept up its pace, which one that nears a cycle cannot.
    shrinking = math.log(run.swing[0] / run.swing[2])
    wanted = min(_FAR_PACE * decay * run.time, -_LEAST_SPIRAL)
    return run.time >= _SLOW_SPIRAL_AFTER and shrinking < wanted


@inner
def _declines_all_the_way(runs: Runs, n: int) -> bool:
    """Whether the species left out have no other equilibrium between them and 0."""
    left_out, any_to_check = 0, False
    for i, variable in enumerate(runs.variables[n]):
        if _is_left_out(variable, runs.roots.points[n], i):
            left_out = with_variable(left_out, i)
            # One generation says little of a life stage's trend, so a fall that far must do instead.
            is_stage = runs.work.traits[i].stages > 1
            has_fallen = is_stage and variable.top[0] < variable.peak - FAR_BELOW
            any_to_check |= not has_fallen and variable.state > UNWRITABLE
    return not (any_to_check and may_stop_falling(runs, n, left_out, True))


@inner
def _comes_to_rest(runs: Runs, n: int) -> bool:
    run, variables = runs.records[n], runs.variables[n]
    root, point = runs.roots.records[n], runs.roots.points[n]
    if not root.found or _note_invaders(variables, point):
        return False
    for i in range(len(point)):
        if -math.inf < point[i].log < math.log(floor_of(runs.work.step, runs.work.params[n], i)):
            return False
    is_drawn_in = root.radius <= 1.0 + UNIT and _is_closing_in(run, root, point, variables)
    # Exactly balanced, as identical twins can be, a run stays even at an unstable equilibrium.
    is_balanced = run.time >= _BALANCED_AFTER and _distance(variables, point, 0) < STILL
    return (is_drawn_in or is_balanced) and _declines_all_the_way(runs, n)


@inner
def _decide(runs: Runs, listed: np.ndarray) -> None:
    for n in listed:
        if _comes_to_rest(runs, n):
            runs.records[n].evidence = Evidence.NEARS_EQUILIBRIUM.value


@allocating
def find_equilibria(runs: Runs, listed: np.ndarray) -> None:
    """Newton's method, from the guesses that these runs' roots hold."""
    solve(runs.work, runs.roots, listed, _ITERATIONS, _NO)


@allocating
def check_for_rest(runs: Runs, listed: np.ndarray) -> None:
    """Decide the runs that are bound for an equilibrium."""
    wanted = np.empty_like(listed)
    for is_retry in (False, True):
        find_equilibria(runs, wanted[: _list_for_newton(runs, listed, is_retry, wanted)])
    _decide(runs, listed)
