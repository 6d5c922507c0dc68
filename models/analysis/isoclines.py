"""Zero-growth lines of the host and one parasitoid."""

import math
from collections.abc import Sequence

import numpy as np

from parasitoid_lab.models.analysis.cells import one_cell
from parasitoid_lab.models.analysis.outcomes import SPECIES
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.lane_math import exps
from parasitoid_lab.models.lanes import WIDTH, rows, smaller, spread
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.step import SIZE, log_step

_SIDE = 64
Range = Sequence[float]


@kernel
def _growth(params: np.ndarray, hosts: np.ndarray, wasps: np.ndarray, second: bool) -> np.ndarray:
    """The host's and the parasitoid's proportional growth at each pair of log densities."""
    block, out = np.empty((SIZE + 3, WIDTH)), np.empty((2, _SIDE, _SIDE))
    for row in range(SIZE):
        for lane in range(WIDTH):
            block[row, lane] = params[row]
    for i in range(_SIDE):
        for begin in range(0, _SIDE, WIDTH):
            for lane in range(WIDTH):
                block[SIZE, lane] = wasps[begin + lane]
            p = rows(block)
            x, own, absent = spread(hosts[i]), p[SIZE], spread(-math.inf)
            x2, y2, z2, _, _ = log_step(p, x, absent if second else own, own if second else absent)
            p[SIZE + 1] = exps(smaller(x2 - x, 50.0))[1]
            p[SIZE + 2] = exps(smaller((z2 if second else y2) - own, 50.0))[1]
            for lane in range(WIDTH):
                out[0, i, begin + lane] = block[SIZE + 1, lane]
                out[1, i, begin + lane] = block[SIZE + 2, lane]
    return out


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
    scenario: Scenario, pair: Sequence[str], x_range: Range, y_range: Range, log: bool = False
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For each species of `pair`, the x and y at which it just replaces itself, the third absent.

    NaN separates the branches of a line. A pair without the host has no lines.
    """
    wasps = [name for name in pair if name != "host" and name in scenario.species]
    if len(wasps) != 1 or "host" not in pair:
        return {}
    wasp, order = SPECIES.index(wasps[0]), 1 if pair[0] == "host" else -1
    spans = (x_range, y_range)[::order]
    hosts, females = (np.log(_along(span, np.arange(_SIDE), log)) for span in spans)
    fields = _growth(one_cell(scenario).without(3 - wasp).params[0], hosts, females, wasp == 2)
    lines = {}
    for name, field in zip(("host", wasps[0]), fields, strict=True):
        points = _contour(field)
        xs, ys = [_along(span, points[:, k], log) for k, span in enumerate(spans)][::order]
        lines[name] = xs, ys
    return lines
