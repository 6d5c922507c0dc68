"""Newton's method for equilibria, in log densities, on many guesses at once."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.orbits import load
from parasitoid_lab.models.inner import inlined, inner
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.lanes import WIDTH, larger, rows, some, spread, where
from parasitoid_lab.models.step import (
    BLOCK,
    INTERFERENCE,
    ONE,
    SEARCH,
    SIZE,
    TWO,
    log_step,
)

UNIT = 1e-8  # an eigenvalue or a growth rate this close to 1 is taken to be 1
_NUDGE = 1e-5
_SHIFT = 1e-9  # keeps the step finite on a line of equilibria

_RESIDUAL, _MOVE, _JACOBIAN, _ROWS = SIZE + 3, SIZE + 6, SIZE + 9, SIZE + 18


@inlined
def _difference(new: Any, old: Any, present: Any) -> Any:
    return where(present > -math.inf, new - old, 0.0)


@inner
def _newton_block(p: Any) -> None:
    """The residual, the Jacobian by central differences, and the Newton step."""
    x, y, z = p[SIZE], p[SIZE + 1], p[SIZE + 2]
    x2, y2, z2, _, _ = log_step(p, x, y, z)
    f, g, h = _difference(x2, x, x), _difference(y2, y, y), _difference(z2, z, z)
    p[_RESIDUAL] = larger(larger(larger(f, -f), larger(g, -g)), larger(h, -h))
    for j in range(3):
        dx, dy, dz = _NUDGE * (j == 0), _NUDGE * (j == 1), _NUDGE * (j == 2)
        x2 = y2 = z2 = x3 = y3 = z3 = spread(0.0)
        if some(p[SIZE + j] > -math.inf):
            x2, y2, z2, _, _ = log_step(p, x + dx, y + dy, z + dz)
            x3, y3, z3, _, _ = log_step(p, x - dx, y - dy, z - dz)
        p[_JACOBIAN + j] = _difference(x2, x3, x) * (0.5 / _NUDGE)
        p[_JACOBIAN + 3 + j] = _difference(y2, y3, y) * (0.5 / _NUDGE)
        p[_JACOBIAN + 6 + j] = _difference(z2, z3, z) * (0.5 / _NUDGE)
    at, one = _JACOBIAN, 1.0 + _SHIFT
    a1, a2, a3 = p[at] - one, p[at + 1], p[at + 2]
    b1, b2, b3 = p[at + 3], p[at + 4] - one, p[at + 5]
    c1, c2, c3 = p[at + 6], p[at + 7], p[at + 8] - one
    m1, m2, m3 = b2 * c3 - b3 * c2, b3 * c1 - b1 * c3, b1 * c2 - b2 * c1
    scale = -1.0 / (a1 * m1 + a2 * m2 + a3 * m3)
    p[_MOVE] = scale * (f * m1 + g * (a3 * c2 - a2 * c3) + h * (a2 * b3 - a3 * b2))
    p[_MOVE + 1] = scale * (f * m2 + g * (a1 * c3 - a3 * c1) + h * (a3 * b1 - a1 * b3))
    p[_MOVE + 2] = scale * (f * m3 + g * (a2 * c1 - a1 * c2) + h * (a1 * b2 - a2 * b1))


@inner
def _spectrum(root: Any) -> None:
    """The spectral radius, from the characteristic cubic t³ − a·t² + b·t − c."""
    j = root.jacobian
    minor = j[1, 1] * j[2, 2] - j[1, 2] * j[2, 1]
    a = j[0, 0] + j[1, 1] + j[2, 2]
    b = minor + j[0, 0] * (j[1, 1] + j[2, 2]) - j[0, 1] * j[1, 0] - j[0, 2] * j[2, 0]
    c = j[0, 0] * minor - j[0, 1] * (j[1, 0] * j[2, 2] - j[1, 2] * j[2, 0])
    c += j[0, 2] * (j[1, 0] * j[2, 1] - j[1, 1] * j[2, 0])
    root.line = abs(1.0 - a + b - c) < UNIT * abs(3.0 - 2.0 * a + b) + 1e-14
    real = 0.0
    if root.line:
        real = 1.0
    elif c != 0.0:
        u, v = (a * a - 3.0 * b) / 9.0, (2.0 * a**3 - 9.0 * a * b + 27.0 * c) / 54.0
        if v * v < u**3:
            angle = math.acos(abs(v) / math.sqrt(u**3)) / 3.0
            real = math.copysign(2.0 * math.sqrt(u) * math.cos(angle), v) + a / 3.0
        else:
            w = math.copysign((abs(v) + math.sqrt(v * v - u**3)) ** (1.0 / 3.0), v)
            real = w + (u / w if w != 0.0 else 0.0) + a / 3.0
    half = 0.5 * (a - real)
    product = b - 2.0 * half * real
    pair = abs(half) + math.sqrt(half**2 - product) if half**2 >= product else math.sqrt(product)
    root.radius = pair if root.line else max(pair, abs(real))


@inlined
def _vanishing(block: np.ndarray, lane: int) -> bool:
    """Whether a parasitoid has become too rare to affect anything, and is still heading down."""
    for j in (1, 2):
        influence = abs(block[_JACOBIAN + j, lane]) + abs(block[_JACOBIAN + 4 * j, lane] - 1.0)
        if influence < 3.0 * UNIT and block[_MOVE + j, lane] < -1e-4:
            return True
    return False


@inner
def rare_growth(p: np.ndarray, state: Any, i: int) -> float:
    """The log growth rate of species `i` if it were rare beside the others in `state`."""
    # With interference growth goes on rising as a species thins out, so look far deeper.
    rare = -1e7 if i and p[ONE + (i - 1) * BLOCK + INTERFERENCE] > 0.0 else -400.0
    x, y, z = state[0], state[1], state[2]
    x, y, z, _, _ = log_step(p, rare if i == 0 else x, rare if i == 1 else y, rare if i == 2 else z)
    return (x if i == 0 else y if i == 1 else z) - rare


@kernel
def solve(params: np.ndarray, roots: np.ndarray, listed: np.ndarray, iterations: int) -> None:
    """Move each listed root's point to an equilibrium of the species that are present in it."""
    left, block = len(listed), np.empty((_ROWS, WIDTH))
    todo = np.empty(left, np.int64)
    for k in range(left):
        root, todo[k] = roots[listed[k]], listed[k]
        root.found, root.strain, root.species = False, 0.0, 0
        for i in range(3):
            root.species += (root.point[i] > -math.inf) << i
    for iteration in range(iterations):
        stride = 2.0 + 0.25 * iteration
        total, left = left, 0
        for begin in range(0, total, WIDTH):
            count = min(WIDTH, total - begin)
            for lane in range(WIDTH):
                root = roots[todo[begin + min(lane, count - 1)]]
                load(block, lane, params, root.owner, root.point)
            _newton_block(rows(block))
            for lane in range(count):
                root = roots[todo[begin + lane]]
                residual = block[_RESIDUAL, lane]
                size = abs(block[_MOVE, lane]) + abs(block[_MOVE + 1, lane])
                size += abs(block[_MOVE + 2, lane])
                blurred = -math.inf < root.point[0] < -1e4  # rounding would hide the residual
                if not size < math.inf or blurred or _vanishing(block, lane):
                    continue
                root.strain = max(root.strain, residual)
                for i in range(3):
                    root.point[i] += block[_MOVE + i, lane] * min(1.0, stride / size)
                if size > 1e-4 or residual > 1e-8 or (size > 1e-8 and residual > 1e-13):
                    todo[left] = todo[begin + lane]
                    left += 1
                    continue
                root.found = True
                for i in range(3):
                    for j in range(3):
                        root.jacobian[i, j] = block[_JACOBIAN + 3 * i + j, lane]
                    root.invasion[i] = -math.inf
                    if not root.species >> i & 1 and (i < 2 or params[root.owner, TWO + SEARCH]):
                        root.invasion[i] = rare_growth(params[root.owner], root.point, i)
                _spectrum(root)
