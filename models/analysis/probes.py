"""Questions about one run that are put to the step itself, so that they hold for any model."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.records import UNKNOWN
from parasitoid_lab.models.compiler.block import (
    LOGS,
    WIDTH,
    Compiled,
    floor_row,
    load_unfloored,
    strides,
)
from parasitoid_lab.models.computing.inner import inlined, inner


@inner
def spread(step: Compiled, block: np.ndarray, p: np.ndarray, state: Any) -> None:
    """One state in every column, to be varied."""
    load_unfloored(step, block, 0, p, state)
    for row in range(len(p) + step.size):
        own = block[row if row < len(p) else LOGS + row - len(p)]
        for column in range(1, WIDTH):
            own[column] = own[0]


@inlined
def growth(step: Compiled, block: np.ndarray, i: int, column: int) -> float:
    """Of a variable's logarithm, in the block's first stride."""
    return block[LOGS + step.size + i, column] - block[LOGS + i, column]


@inner
def influence(
    step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, i: int, rise: float
) -> float:
    """The log of the most that any growth rate differs, with `i` at its recent top plus `rise`, from
    what it would be with `i` vanishingly rare. Life stages that drift with it move with it."""
    spread(step, block, p, run.state)
    drift = run.drift[0, i]
    for j in range(step.size):
        if j == i or abs(run.drift[0, j] - drift) < 0.1 * abs(drift):
            block[LOGS + j, 0] += run.top[i] - run.state[i] + rise
            block[LOGS + j, 1] += limit.RAREST
    strides(step, block, 1)
    most = 0.0
    for j in range(step.size):
        if run.state[j] > -math.inf:
            rounding = 1e-15 * (abs(block[LOGS + j, 1]) + abs(block[LOGS + step.size + j, 1]))
            gap = abs(growth(step, block, j, 0) - growth(step, block, j, 1))
            most = max(most, gap - rounding) if gap < math.inf else math.inf
    return math.log(most)


@inner
def unchecked(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any) -> int:
    """The variables that go on growing when they are alone and very dense, as an uncrowded host does."""
    if run.unchecked != UNKNOWN:
        return run.unchecked
    size, run.unchecked, dense = step.size, 0, False
    spread(step, block, p, run.state)
    for i in range(size):
        for column in range(WIDTH):
            block[LOGS + i, column] = limit.HIGH if column == i else -math.inf
            if p[floor_row(step, p, i)] < math.inf:  # a floor this high keeps releases out of it
                block[floor_row(step, p, i), column] = math.exp(limit.HIGH / 2)
    strides(step, block, 1)
    for i in range(size):
        for j in range(size):
            dense |= block[LOGS + size + j, i] > -math.inf
    if dense:
        strides(step, block, 2 * size)  # twice round any life cycle
        for i in range(size):
            earlier = latest = -math.inf
            for row in range(LOGS + size, LOGS + size + size * size):
                earlier, latest = (
                    max(earlier, block[row, i]),
                    max(latest, block[row + size * size, i]),
                )
            run.unchecked |= (latest > earlier - limit.STILL and latest > -math.inf) << i
    return run.unchecked


@inner
def falls_all_the_way(
    step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, root: Any
) -> bool:
    """Whether the variables that `root` lacks would go on declining at every level on their way down.

    Where they would not, a threshold may lie between the run and the root.
    """
    spread(step, block, p, root.point)
    for i in range(step.size):
        for column in range(0 if root.species >> i & 1 else WIDTH):
            block[LOGS + i, column] = (
                max(run.state[i], limit.RARE) - 0.05 * column * (column + 2)
                if run.state[i] > -math.inf
                else -math.inf
            )
    strides(step, block, 1)
    for i in range(step.size):
        for column in range(0 if root.species >> i & 1 or run.state[i] == -math.inf else WIDTH):
            if (
                growth(step, block, i, column) > limit.STILL
                and run.state[i] > run.peak[i] - limit.LOST
            ):
                return False
    return True
