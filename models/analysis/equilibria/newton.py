"""Newton's method for equilibria, in log densities, on many guesses at once."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.equilibria.spectrum import radius, solve_in_place
from parasitoid_lab.models.analysis.runs.orbits import change
from parasitoid_lab.models.compiler.block import (
    CEILING,
    LOGS,
    WIDTH,
    Compiled,
    floor_row,
    load_unfloored,
    strides,
)
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel

_SHIFT = 1e-9  # keeps the step finite on a line of equilibria
_FAILED, _GOING, _FOUND = range(3)


@inner
def _load(
    step: Compiled, block: np.ndarray, params: np.ndarray, roots: np.ndarray, some: np.ndarray
) -> int:
    """Returns the variables that any of them has."""
    species = 0
    for column in range(WIDTH):
        root = roots[some[min(column, len(some) - 1)]]
        load_unfloored(step, block, column, params[root.owner], root.point)
        species |= root.species
    return species


@inner
def _jacobians(
    step: Compiled, block: np.ndarray, roots: np.ndarray, some: np.ndarray, species: int
) -> None:
    """By central differences of the compiled step. The block then holds the step from each point."""
    size = step.size
    for j in range(size):
        for side in (1.0, -1.0, 0.0):
            for column in range(len(some)):
                block[LOGS + j, column] = roots[some[column]].point[j] + side * limit.NUDGE
            if side and species >> j & 1:
                strides(step, block, 1)
            for column in range(len(some) if side else 0):
                root = roots[some[column]]
                for i in range(size):
                    value = block[LOGS + size + i, column]
                    if side < 0.0:
                        both = root.species >> i & root.species >> j & 1
                        value = (root.jacobian[i, j] - value) * (0.5 / limit.NUDGE) if both else 0.0
                    root.jacobian[i, j] = value
    strides(step, block, 1)


@inner
def _improve(step: Compiled, p: np.ndarray, root: Any, following: Any, scratch: Any) -> int:
    """One step of Newton's method. Its reach grows while it keeps its direction, and shrinks when it turns back."""
    size, slopes, move = step.size, scratch.matrices[0], scratch.vectors[0]
    residual, length, largest = 0.0, 0.0, -math.inf
    for i in range(size):
        present = root.species >> i & 1
        if (
            not present
            and following[i] > -math.inf
            and following[i] >= math.log(p[floor_row(step, p, i)])
        ):
            return _FAILED  # it is born or released, so it cannot stay absent
        move[i] = following[i] - root.point[i] if present else 0.0
        residual, largest = max(residual, abs(move[i])), max(largest, root.point[i])
        for j in range(size):
            slopes[i, j] = (1.0 + _SHIFT) * (i == j) - root.jacobian[i, j]
    solve_in_place(slopes, move, size)
    for j in range(size):
        length, influence = length + abs(move[j]), 0.0
        for i in range(size):
            influence += abs(root.jacobian[i, j] - (i == j))
        if influence < 3.0 * limit.UNIT and move[j] < -1e-4:
            return _FAILED  # too rare to affect anything, and still heading down
    if not length < math.inf or -math.inf < largest < limit.BLURRED or largest > CEILING - 1.0:
        return _FAILED
    root.residual = max(root.residual, residual)
    onward = 0.0
    for i in range(size):
        onward += move[i] * root.move[i]
    root.reach *= 0.5 if onward < 0.0 else 1.3 if onward > 0.0 and length > root.reach else 1.0
    if root.reach < min(limit.STALLED, 0.1 * length):
        return _FAILED  # it is going to and fro where a root is nearly there, but is not
    for i in range(size):
        root.move[i] = move[i] * (root.reach / length if length > root.reach else 1.0)
        root.point[i] += root.move[i]
    going = length > 1e-4 or residual > limit.UNIT or (length > limit.UNIT and residual > 1e-13)
    return _GOING if going else _FOUND


@inner
def converge(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    roots: np.ndarray,
    todo: np.ndarray,
    iterations: int,
    scratch: Any,
) -> None:
    """Move each listed root's point to an equilibrium of the variables present in it. Spoils `todo`."""
    left, size = len(todo), step.size
    for n in todo:
        root = roots[n]
        root.found, root.residual, root.species, root.reach = False, 0.0, 0, limit.NEWTON_STRIDE
        for i in range(size):
            root.move[i] = 0.0
            root.species += (root.point[i] > -math.inf) << i
    for _ in range(iterations):
        total, left = left, 0
        for begin in range(0, total, WIDTH):
            some = todo[begin : min(begin + WIDTH, total)]
            _jacobians(step, block, roots, some, _load(step, block, params, roots, some))
            for column in range(len(some)):
                root = roots[some[column]]
                status = _improve(
                    step, params[root.owner], root, block[LOGS + size :, column], scratch
                )
                root.found = status == _FOUND
                if status == _GOING:
                    todo[left] = some[column]
                    left += 1


@inner
def _rare_growth(
    step: Compiled,
    block: np.ndarray,
    roots: np.ndarray,
    some: np.ndarray,
    floors: int,
    j: int,
    rates: np.ndarray,
) -> None:
    """Fill in `rates[column, :, j]`: the log of what one rare `j` leaves of each variable."""
    size, settled = step.size, 0
    for depth in (
        limit.RARE,
        1.25 * limit.RARE,
        limit.RAREST,
    ):  # the last only where the others differ
        if settled == 2 ** len(some) - 1:
            break
        for column in range(len(some)):
            if roots[some[column]].species >> j & 1:
                settled |= 1 << column
            else:
                block[LOGS + j, column], block[floors + j, column] = depth, 0.0
        strides(step, block, 1)
        for column in range(len(some)):
            if not settled >> column & 1:
                own = block[LOGS + size + j, column] - depth
                alike = (
                    depth != limit.RARE and not abs(own - rates[column, j, j]) > 0.01 * limit.UNIT
                )
                settled |= alike << column
                for i in range(size):
                    rates[column, i, j] = block[LOGS + size + i, column] - depth


@inner
def _invasion(root: Any, rates: np.ndarray, size: int, scratch: Any) -> None:
    """Life stages that give rise to each other invade together, at one rate."""
    linked, growth = scratch.matrices[3], scratch.matrices[3]
    for i in range(size):
        root.invasion[i], stages = -math.inf, 1 << i
        if root.species >> i & 1:
            continue
        for a in range(size):
            for b in range(size):
                linked[a, b] = (
                    not (root.species >> a | root.species >> b) & 1 and rates[a, b] > limit.RARE / 2
                )
        for via in range(size):
            for a in range(size):
                for b in range(size):
                    linked[a, b] = max(linked[a, b], linked[a, via] * linked[via, b])
        for j in range(size):
            stages |= (linked[i, j] * linked[j, i] > 0.0) << j
        root.invasion[i] = rates[i, i] if rates[i, i] == rates[i, i] else -math.inf
        if stages != 1 << i:
            for a in range(size):
                for b in range(size):
                    growth[a, b] = math.exp(min(rates[a, b], limit.FASTEST))
            largest, level = radius(growth, stages, size, scratch)
            root.invasion[i] = math.log(max(largest, 1.0 * level))


@inner
def describe(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    roots: np.ndarray,
    listed: np.ndarray,
    rates: np.ndarray,
    scratch: Any,
) -> None:
    """Fill in the spectral radius and the invasion rates of roots that have been found."""
    size = step.size
    for begin in range(0, len(listed), WIDTH):
        some, everywhere = listed[begin : begin + WIDTH], -1
        for n in some:
            everywhere &= roots[n].species
        for j in range(size):
            if not everywhere >> j & 1:
                _load(step, block, params, roots, some)
                _rare_growth(step, block, roots, some, params.shape[1] - size, j, rates)
        for column in range(len(some)):
            root = roots[some[column]]
            root.radius, root.line = radius(root.jacobian, root.species, size, scratch)
            _invasion(root, rates[column], size, scratch)


@kernel
def solve(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    roots: np.ndarray,
    listed: np.ndarray,
    iterations: int,
    repeats: bool,
    scratch: Any,
) -> None:
    """Converge and describe. Without `repeats`, one that an earlier root of its owner equals is not `found`."""
    todo, count = listed.copy(), 0
    converge(step, block, params, roots, todo, iterations, scratch)
    for n in listed:
        root = roots[n]
        for k in range(-1 if repeats else count - 1, -1, -1):
            other, gap = roots[todo[k]], 0.0
            if not root.found or other.owner != root.owner:
                break
            for i in range(step.size):
                gap += abs(change(root.point[i], other.point[i]))
            root.found = other.species != root.species or gap > limit.SAME_ROOT
        if root.found:
            todo[count] = n
            count += 1
    describe(
        step, block, params, roots, todo[:count], np.empty((WIDTH, step.size, step.size)), scratch
    )
