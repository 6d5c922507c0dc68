"""Zero-growth lines of two variables."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.compiler.block import (
    DENSITIES,
    LOGS,
    WIDTH,
    Compiled,
    advance,
    load_everywhere,
    scratch_block,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import allocating, inner
from parasitoid_lab.models.computing.jit import kernel

_SIDE = 4 * WIDTH  # points along each axis, a few pixels apart
_STEEPEST = 1e20  # a growth factor beyond which a line's place no longer shifts
_NEAR_ZERO = 1e-9  # of a plain axis, where its grid starts: growth is undefined at 0
_LEAST, _LEAST_TOP, _GREATEST = 1e-300, 1e-200, 1e300  # so that a grid is within a float's range


class _Side(NamedTuple):
    variable: int
    low: float
    high: float
    is_log: bool


@inner
def _density(side: _Side, place: float) -> float:
    """At a grid coordinate, from 0 to _SIDE − 1."""
    part = place / (_SIDE - 1)
    if side.is_log:
        return float(side.low ** (1 - part) * side.high**part)
    return side.low + (side.high - side.low) * part


@allocating
def _growth(step: Compiled, block: np.ndarray, across: _Side, up: _Side) -> np.ndarray:
    """Each of the two variables' growth factor, less 1, at each point of the grid."""
    fields, ys, log_ys = np.empty((2, _SIDE, _SIDE)), np.empty(_SIDE), np.empty(_SIDE)
    for j in range(_SIDE):
        ys[j] = _density(up, j)
        log_ys[j] = math.log(ys[j])
    for row in range(step.size):
        for column in range(WIDTH):
            block[DENSITIES + row, column], block[LOGS + row, column] = 0.0, -math.inf
    for i in range(_SIDE):
        x = _density(across, i)
        for column in range(WIDTH):
            block[DENSITIES + across.variable, column] = x
            block[LOGS + across.variable, column] = math.log(x)
        for begin in range(0, _SIDE, WIDTH):
            for column in range(WIDTH):
                block[DENSITIES + up.variable, column] = ys[begin + column]
                block[LOGS + up.variable, column] = log_ys[begin + column]
            advance(step, block, 0, 1, 1, 0)
            for k, variable in enumerate((across.variable, up.variable)):
                now, then = block[DENSITIES + variable], block[DENSITIES + step.size + variable]
                for column in range(WIDTH):
                    fields[k, i, begin + column] = min(then[column] / now[column], _STEEPEST) - 1.0
    return fields


@allocating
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


@kernel
def _lines(
    step: Compiled, block: np.ndarray, params: np.ndarray, across: _Side, up: _Side
) -> tuple[np.ndarray, np.ndarray]:
    load_everywhere(step, block, params)
    fields = _growth(step, block, across, up)
    lines = _contour(fields[0]), _contour(fields[1])
    for points in lines:
        for point in points:
            point[0], point[1] = _density(across, point[0]), _density(up, point[1])
    return lines


def _side(variable: int, span: Sequence[float], log: bool) -> _Side:
    high = min(max(span[1], _LEAST_TOP), _GREATEST)
    low = max(span[0], _LEAST if log and span[0] > 0 else _NEAR_ZERO * high)
    return _Side(variable, float(low), float(high), log)


def zero_growth_lines(
    cell: Cells,
    pair: Sequence[int],
    x_range: Sequence[float],
    y_range: Sequence[float],
    log: bool = False,
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of two variables, the x and y at which it just replaces itself, any others absent.

    The model must have no schedule. NaN separates the branches of a line.
    """
    sides = _side(pair[0], x_range, log), _side(pair[1], y_range, log)
    lines = _lines(cell.step, scratch_block(), cell.params[0], *sides)
    return [(points[:, 0], points[:, 1]) for points in lines]
