"""Zero-growth lines of two variables."""

import math
from collections.abc import Sequence

import numpy as np

from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.jit import kernel

_SIDE = 64
_STEEPEST = 50.0  # a log growth rate beyond which a line's place no longer shifts
Range = Sequence[float]


@kernel
def _contour(field: np.ndarray) -> np.ndarray:
    """Marching squares: where `field` is zero, as rows of grid coordinates, NaN between lines.

    Edge 2·(i·side + j) leaves the node (i, j) along i; the next leaves it along j.
    """
    follows, entered = np.full(2 * _SIDE**2, -1), np.zeros(2 * _SIDE**2, np.bool_)
    for i in range(_SIDE - 1):
        for j in range(_SIDE - 1):
            node = 2 * (i * _SIDE + j)
            signs = (
                field[i, j] > 0,
                field[i + 1, j] > 0,
                field[i + 1, j + 1] > 0,
                field[i, j + 1] > 0,
            )
            if signs[0] == signs[1] == signs[2] == signs[3]:
                continue
            edges = (node, node + 2 * _SIDE + 1, node + 2, node + 1)  # in order round the square
            for k in range(4):
                if signs[k] and not signs[(k + 1) % 4]:
                    last = k + 1
                    while not signs[(last + 1) % 4]:
                        last += 1
                    follows[edges[k]], entered[edges[last % 4]] = edges[last % 4], True
    points, count = np.empty((4 * _SIDE**2, 2)), 0
    for loops in (False, True):
        for first in range(len(follows)):
            if follows[first] < 0 or (entered[first] and not loops):
                continue
            edge = first
            while edge >= 0:
                i, j, along = edge // 2 // _SIDE, edge // 2 % _SIDE, edge % 2
                part = field[i, j] / (field[i, j] - field[i + 1 - along, j + along])
                points[count, 0], points[count, 1] = i + part * (1 - along), j + part * along
                follows[edge], edge = -1, follows[edge]
                count += 1
            points[count, 0] = points[count, 1] = math.nan
            count += 1
    return points[: max(count - 1, 0)]


def _along(span: Range, steps: np.ndarray, log: bool) -> np.ndarray:
    """Densities at these grid coordinates. Growth is undefined at 0, so the grid starts above."""
    high = min(max(span[1], 1e-200), 1e300)
    low = max(span[0], 1e-300 if log and span[0] > 0 else 1e-9 * high)
    part = steps / (_SIDE - 1)
    return low ** (1 - part) * high**part if log else low + (high - low) * part


def zero_growth_lines(
    cell: Cells, pair: Sequence[int], x_range: Range, y_range: Range, log: bool = False
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of two variables, the x and y at which it just replaces itself, any others absent.

    NaN separates the branches of a line.
    """
    spans, size = (x_range, y_range), cell.system.size
    states = np.full((_SIDE, _SIDE, cell.starts.shape[1]), -np.inf)
    across, up = (np.log(_along(span, np.arange(_SIDE), log)) for span in spans)
    states[..., pair[0]], states[..., pair[1]] = across[:, None], up
    alone = cell.let_in().without(*(at for at in range(size) if at not in pair))
    following = record(alone.at(states.reshape(_SIDE**2, -1)), cell.step.period, 1).reshape(
        states.shape
    )
    lines = []
    for at in pair:
        points = _contour(np.expm1(np.minimum(following[..., at] - states[..., at], _STEEPEST)))
        lines.append((_along(x_range, points[:, 0], log), _along(y_range, points[:, 1], log)))
    return lines
