"""Newton's method for equilibria, in log densities, on many guesses at once."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.equilibria.spectrum import Scratch, solve_in_place, spectrum
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.analysis.records import record_type
from parasitoid_lab.models.analysis.runs.workspace import Workspace
from parasitoid_lab.models.analysis.tolerances import FASTEST, RARE, RAREST, SAME_ROOT, UNIT
from parasitoid_lab.models.compiler.block import (
    CEILING,
    LOGS,
    WIDTH,
    floor_of,
    jacobian,
    load_unfloored,
    one_stride,
    remove_floor,
)
from parasitoid_lab.models.computing.inner import inlined, inner
from parasitoid_lab.models.computing.jit import kernel

_FIRST_REACH = 2.0  # the longest first step, beyond which the slope is no guide
_WIDER, _NARROWER = 1.3, 0.5  # the reach, after a step that keeps its direction or turns back
_STALLED = 0.05  # a reach this short, with the equilibrium still far off, means that there is none
_CONVERGED = 1e-6  # a step this short leaves an error of its square
_ON_LINE = 1e-4, 1e-10  # on a line of equilibria, rounding makes such a step from such a residual
_SHIFT = 1e-9  # on the diagonal, which keeps the step finite on such a line
_OFFSET = 1e-11  # moves off any point where a sum is exactly 0, and so has no slope in logarithms
_BLURRED = -1e4  # where every log density is under this, rounding hides the residual
_DOWNWARD = -1e-5  # a step that rounding, magnified by that shift, cannot account for
_TO_ZERO = -0.9  # a step of −1 in a logarithm is, to first order, a step to a density of 0
_FAILED, _GOING, _FOUND = range(3)


class Root:
    """One attempt to find an equilibrium."""

    radius: float  # the size of the largest eigenvalue among the variables present, but a line's 1
    reach: float  # the longest that the next step may be
    owner: int  # the row of its parameters
    stability: int  # a `Stability`, which counts invasion by the absent
    found: bool
    line: bool  # an eigenvalue is 1, so it lies on a line of equilibria
    saddle: bool  # an eigenvalue is real and above 1, so runs leave it without swinging round it


class Coordinate:
    """One variable of a `Root`."""

    log: float  # its log density: first the guess, then the equilibrium
    move: float  # the last step
    invasion: float  # if it is absent, its species' log growth in one stride when rare
    rare_at: float  # a log density at which that is reached; 0 if it has no limit, as with releases
    may_drop: bool  # whether to go on without its species, if that heads for 0


Point = Sequence[Coordinate]
ROOT, COORDINATE = record_type(Root), record_type(Coordinate)


class Roots(NamedTuple):
    """Each has an item for every attempt."""

    records: Sequence[Root]
    points: Sequence[Point]
    jacobians: np.ndarray  # 0 in the rows and columns of absent variables


@kernel
def new_roots(count: int, size: int) -> Roots:
    points: Any = np.zeros((count, size), COORDINATE)
    return Roots(np.zeros(count, ROOT), points, np.zeros((count, size, size)))  # type: ignore[arg-type]


@inlined
def _offset(i: int) -> float:
    return _OFFSET * (1.0 + 0.37 * i * i)


@inner
def _step_from(work: Workspace, roots: Roots, some: np.ndarray, rare: int, depth: float) -> None:
    """One stride from each root, with its Jacobian. Species `rare`, where absent, is put at `depth`."""
    step, block = work.step, work.block
    for column in range(WIDTH):
        n = some[min(column, len(some) - 1)]
        p = work.params[roots.records[n].owner]
        load_unfloored(step, block, column, p)
        for i, coordinate in enumerate(roots.points[n]):
            block[LOGS + i, column] = coordinate.log + _offset(i)
            if work.traits[i].species == rare and coordinate.log == -math.inf:
                block[LOGS + i, column] = depth
                remove_floor(step, block, column, p, i)
    one_stride(step, block, True)


@inner
def _drop(work: Workspace, point: Point, i: int) -> int:
    for j in range(len(point)):
        point[j].move = 0.0
        if work.traits[j].species == work.traits[i].species:
            point[j].log = -math.inf
    return _GOING


@inlined
def _improve(work: Workspace, column: int, root: Root, point: Point, scratch: Scratch) -> int:
    """Take one step, within a reach that grows while the steps agree in direction."""
    step, block, size = work.step, work.block, len(point)
    slopes, move = scratch.matrix, scratch.power[0]
    residual, largest = 0.0, -math.inf
    for i in range(size):
        following, is_present = block[LOGS + i, column], point[i].log > -math.inf
        if is_present and following == -math.inf:
            return _drop(work, point, i) if point[i].may_drop else _FAILED
        is_born = not is_present and following > -math.inf
        if is_born and following >= math.log(floor_of(step, work.params[root.owner], i)):
            return _FAILED
        move[i] = following - point[i].log - _offset(i) if is_present else 0.0
        residual, largest = max(residual, abs(move[i])), max(largest, point[i].log)
        for j in range(size):
            both = is_present and point[j].log > -math.inf
            slope = jacobian(step, block, column, i, j) if both else 0.0
            slopes[i, j] = (1.0 + _SHIFT) * (i == j) - slope
    solve_in_place(slopes, move, size)
    length = onward = 0.0
    for j in range(size):
        influence = 0.0
        for i in range(size if move[j] < _DOWNWARD else 0):
            influence += abs(jacobian(step, block, column, i, j) - (i == j))
        has_faded = move[j] < _DOWNWARD and influence < 3.0 * UNIT
        if point[j].may_drop and (has_faded or move[j] < _TO_ZERO):
            return _drop(work, point, j)
        if has_faded:
            return _FAILED
        length, onward = length + abs(move[j]), onward + move[j] * point[j].move
    if not length < math.inf or -math.inf < largest < _BLURRED or largest > CEILING - 1.0:
        return _FAILED
    if onward < 0.0:
        root.reach *= _NARROWER
    elif onward > 0.0 and length > root.reach:
        root.reach *= _WIDER
    if root.reach < min(_STALLED, 0.1 * length):
        return _FAILED
    for i in range(size):
        point[i].move = move[i] * (root.reach / length if length > root.reach else 1.0)
        point[i].log += point[i].move + _offset(i)
    is_on_line = length < _ON_LINE[0] and residual < _ON_LINE[1]
    return _FOUND if max(length, residual) < _CONVERGED or is_on_line else _GOING


@inner
def _converge(
    work: Workspace, roots: Roots, todo: np.ndarray, iterations: int, scratch: Scratch
) -> None:
    """Improve the roots until each is found or has failed. It overwrites `todo`."""
    left = len(todo)
    for n in todo:
        root = roots.records[n]
        root.found, root.reach = iterations == 0, _FIRST_REACH
        for coordinate in roots.points[n]:
            coordinate.move = 0.0
    for _ in range(iterations):
        total, left = left, 0
        for begin in range(0, total, WIDTH):
            some = todo[begin : min(begin + WIDTH, total)]
            _step_from(work, roots, some, -1, 0.0)
            for column in range(len(some)):
                n = some[column]
                status = _improve(work, column, roots.records[n], roots.points[n], scratch)
                roots.records[n].found = status == _FOUND
                if status == _GOING:
                    todo[left] = n
                    left += 1


@inlined
def _note_stability(work: Workspace, roots: Roots, n: int, column: int, scratch: Scratch) -> None:
    root, point, rows = roots.records[n], roots.points[n], 0
    for i in range(len(point)):
        point[i].invasion, point[i].rare_at, columns = -math.inf, 0.0, 0
        for j in range(len(point)):
            roots.jacobians[n, i, j] = 0.0
            if point[i].log > -math.inf and point[j].log > -math.inf:
                slope = jacobian(work.step, work.block, column, i, j)
                roots.jacobians[n, i, j] = scratch.matrix[rows, columns] = slope
                columns += 1
        rows += point[i].log > -math.inf
    root.radius, root.line, root.saddle = spectrum(rows, scratch)


@inner
def _note_invasion(
    work: Workspace, point: Point, column: int, species: int, depth: float, scratch: Scratch
) -> bool:
    """Note how an absent species grows from `depth`: by the leading eigenvalue of its life stages.

    Returns:
        Whether that rate would be the same at any greater depth.
    """
    step, block, stages, fastest, is_linear = work.step, work.block, 0, -math.inf, True
    for i in range(species, len(point)):
        if work.traits[i].species == species:
            fastest = max(fastest, block[LOGS + i, column] - depth)
    for i in range(species, len(point)):
        if work.traits[i].species == species:
            growth, order, columns = block[LOGS + i, column] - depth, 0.0, 0
            for j in range(species, len(point)):
                if work.traits[j].species == species:
                    slope = jacobian(step, block, column, i, j)
                    scratch.matrix[stages, columns] = slope * math.exp(growth - fastest)
                    order, columns = order + slope, columns + 1
            is_linear &= abs(order - 1.0) < UNIT or growth == -math.inf
            stages += 1
    rate = fastest
    if stages > 1 and fastest > -math.inf:
        radius, has_one, _ = spectrum(stages, scratch)
        rate += math.log(max(radius, 1.0 * has_one))
    for i in range(species, len(point)):
        if work.traits[i].species == species:
            point[i].invasion = rate
            point[i].rare_at = depth if is_linear or rate < -FASTEST else 0.0
    return point[species].rare_at < 0.0


@inner
def _describe(work: Workspace, roots: Roots, some: np.ndarray, scratch: Scratch) -> None:
    """Note the stability of a block of roots, and which absent species could invade them."""
    _step_from(work, roots, some, -1, 0.0)
    for column in range(len(some)):
        _note_stability(work, roots, some[column], column, scratch)
    for species in range(work.step.size):
        is_open = False
        for n in some:
            is_open |= roots.points[n][species].log == -math.inf
        for depth in (RARE, RAREST):
            if not is_open or work.traits[species].species != species:
                break
            _step_from(work, roots, some, species, depth)
            is_open = False
            for column in range(len(some)):
                point = roots.points[some[column]]
                if point[species].log == -math.inf and not point[species].rare_at:
                    is_open |= not _note_invasion(work, point, column, species, depth, scratch)
    for n in some:
        root = roots.records[n]
        excess = root.radius - 1.0
        for coordinate in roots.points[n]:
            excess = max(excess, coordinate.invasion)
        root.stability = Stability.STABLE.value
        if excess >= -UNIT or root.line:
            root.stability = Stability.UNSTABLE.value if excess > UNIT else Stability.NEUTRAL.value


@inner
def _repeats(roots: Roots, n: int, earlier: np.ndarray) -> bool:
    """Whether one of the last roots in `earlier` is the same, with the same parameters."""
    for other in earlier[::-1]:
        if roots.records[other].owner != roots.records[n].owner:
            return False
        gap = 0.0
        for i in range(len(roots.points[n])):
            one, two = roots.points[n][i].log, roots.points[other][i].log
            gap += abs(one - two) if one != two else 0.0
        if gap <= SAME_ROOT:
            return True
    return False


@kernel
def solve(work: Workspace, roots: Roots, listed: np.ndarray, iterations: int, once: bool) -> None:
    """Move guesses to equilibria of the variables that are present in them, and describe those.

    Args:
        listed: Which of the roots. Each needs its `owner`, and its `log` and `may_drop` coordinates.
        iterations: How many steps each may take. With none, the guesses are described as they are.
        once: Whether a root counts as `found` only if no earlier one of its owner is the same.
    """
    size, todo, count = work.step.size, listed.copy(), 0
    matrices = np.empty((3, size, size))
    scratch = Scratch(matrices[0], matrices[1], matrices[2], np.empty(size + 1, np.complex128))
    _converge(work, roots, todo, iterations, scratch)
    for n in listed:
        root = roots.records[n]
        root.found = root.found and not (once and _repeats(roots, n, todo[:count]))
        if root.found:
            todo[count] = n
            count += 1
    for begin in range(0, count, WIDTH):
        _describe(work, roots, todo[begin : min(begin + WIDTH, count)], scratch)
