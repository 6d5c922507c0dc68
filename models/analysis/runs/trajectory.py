"""One run, generation by generation: in plain arithmetic, and in logarithms wherever that would fail."""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    CEILING,
    DENSITIES,
    LOGS,
    ORDINARY,
    Compiled,
    has_column,
    in_logarithms,
    in_plain,
    load_parameters,
    new_block,
)
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario

MOST_GENERATIONS = 100_000_000
_FIRST_COLUMN = 1  # as a set of columns. The block holds no other run
_ROUNDED = -60.0  # where plain arithmetic gives 0, a logarithm above this is what is left of 4 − 4


class Trajectory(NamedTuple):
    """One run. `models/wording/runs.py` says why it ended early, or shows a 0 that is none."""

    densities: np.ndarray  # rows of the scenario's `columns`, from generation 0
    underflow_at: int | None = None  # the first generation with a density too small to write
    too_high: int | None = None  # the variable that would pass the ceiling in the next row
    undefined: int | None = None  # or else the one that would be negative or undefined there


@inner
def _one_generation(
    step: Compiled, block: np.ndarray, time: int, deep: bool, row: np.ndarray
) -> bool:
    """Fill in the next generation's `row`, in both ways. Returns whether it came from logarithms."""
    size = step.size
    in_plain(step, block, time, 1, 0)
    in_logarithms(step, block, time, 1, _FIRST_COLUMN, 0)
    for i in range(size):
        row[i], log = block[DENSITIES + size + i, 0], block[LOGS + size + i, 0]
        deep |= (
            -math.inf < log < _ROUNDED if row[i] == 0.0 else not abs(math.log(row[i])) < ORDINARY
        )
    for i in range(size if deep else 0):
        row[i] = math.exp(block[LOGS + size + i, 0])
    return deep


@kernel
def _iterate(step: Compiled, block: np.ndarray, p: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    """Fill `out` from its first row. Returns the rows within bounds, and the first to underflow."""
    size, time, one_by_one_until, underflow, from_logs = step.size, 0, 0, 0, False
    load_parameters(block, 0, p)
    while time < len(out) - 1:
        deep, count = False, min(AT_ONCE, len(out) - 1 - time)
        for i in range(size):
            log = block[LOGS + size + i, 0] if from_logs else math.log(out[time, i])
            block[DENSITIES + i, 0], block[LOGS + i, 0] = out[time, i], log
            deep |= log > -math.inf and abs(log) > ORDINARY
        if time >= one_by_one_until and not deep:
            if not has_column(in_plain(step, block, time, count, 0), 0):
                for t in range(1, count + 1):
                    for i in range(size):
                        out[time + t, i] = block[DENSITIES + t * size + i, 0]
                time, from_logs = time + count, False
                continue
            one_by_one_until = time + count
        from_logs, time = _one_generation(step, block, time, deep, out[time + 1]), time + 1
        for i in range(size if from_logs else 0):
            log = block[LOGS + size + i, 0]
            if not log <= CEILING:
                return time, underflow
            underflow = underflow or time * (log > -math.inf and out[time, i] == 0.0)
    return len(out), underflow


def trajectory(scenario: Scenario, generations: int) -> Trajectory:
    """Run a scenario's population model from its starting densities.

    Returns:
        The run, in which every number is finite. It ends early rather than hold one that is not.

    Raises:
        InputError: If `generations` is negative or beyond MOST_GENERATIONS.
    """
    if not 0 <= generations <= MOST_GENERATIONS:
        raise InputError(
            f"generations must be from 0 to {MOST_GENERATIONS:,}. It is {generations}.",
            "generations",
        )
    cell, block = one_cell(scenario), new_block()
    out, size = np.zeros((generations + 1, len(scenario.columns))), cell.system.size
    out[0] = cell.densities
    kept, tiny = _iterate(cell.step, block, cell.params[0], out)
    run = Trajectory(out[:kept], tiny if 0 < tiny < kept else None)
    if kept == len(out):
        return run
    logs = block[LOGS + size : LOGS + 2 * size, 0]
    if (logs < np.inf).all():
        return run._replace(too_high=int(np.argmax(logs > CEILING)))
    return run._replace(undefined=int(np.argmin(logs < np.inf)))
