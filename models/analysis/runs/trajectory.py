"""One run, generation by generation: in plain arithmetic, and in logarithms wherever that would fail."""

import math
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    CEILING,
    DENSITIES,
    FROM_DENSITIES,
    FROM_LOGS,
    LOGS,
    ORDINARY,
    Compiled,
    in_logarithms,
    in_plain,
    load,
    new_block,
)
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording import runs as words

MOST_GENERATIONS = 100_000_000
_ROUNDED = -60.0  # where plain arithmetic gives 0, a logarithm above this is what is left of 4 − 4


@dataclass(frozen=True)
class Trajectory:
    """Rows of the model's `columns`, from generation 0.

    `stopped` says why it ends early, and `underflow` warns of a 0 that is not extinction.
    """

    densities: np.ndarray
    stopped: str | None
    underflow: str | None = None


@inner
def _careful(step: Compiled, block: np.ndarray, time: int, deep: bool, row: np.ndarray) -> bool:
    """Fill in the next generation's `row`. Returns whether it came from logarithms."""
    size = step.size
    deep &= in_plain(step, block, time, 1, FROM_LOGS if deep else FROM_DENSITIES) & 1 == 1
    for i in range(size):
        row[i] = block[DENSITIES + size + i, 0]
    in_logarithms(step, block, time, 1, 1)
    for i in range(size):
        log = block[LOGS + size + i, 0]
        deep |= (
            -math.inf < log < _ROUNDED if row[i] == 0.0 else not abs(math.log(row[i])) < ORDINARY
        )
    for i in range(size if deep else 0):
        row[i] = math.exp(block[LOGS + size + i, 0])
    return deep


@kernel
def _iterate(step: Compiled, block: np.ndarray, p: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    """Fill `out` from its first row. Returns the rows within bounds, and the first to underflow."""
    size, time, careful_until, underflow, deep = step.size, 0, 0, 0, False
    for i in range(size):
        deep |= out[0, i] > 0.0 and abs(math.log(out[0, i])) > ORDINARY
    load(step, block, 0, p, out[0])
    for i in range(size):  # the idle columns stay ordinary, so the plain step is always taken
        block[LOGS + i, 0], block[LOGS + i, 1] = math.log(out[0, i]), 0.0
    while time < len(out) - 1:
        for i in range(size):
            block[DENSITIES + i, 0] = out[time, i]
        count = min(AT_ONCE, len(out) - 1 - time)
        if time >= careful_until and not deep:
            if not in_plain(step, block, time, count, FROM_DENSITIES) & 1:
                for t in range(1, count + 1):
                    for i in range(size):
                        out[time + t, i] = block[DENSITIES + t * size + i, 0]
                time += count
                continue
            careful_until = time + count
        deep, time = _careful(step, block, time, deep, out[time + 1]), time + 1
        for i in range(size if deep else 0):
            log = block[LOGS + i, 0] = block[LOGS + size + i, 0]
            if not log <= CEILING:
                return time, underflow
            underflow = underflow or time * (log > -math.inf and out[time, i] == 0.0)
    return len(out), underflow


def trajectory(subject: Scenario, generations: int) -> Trajectory:
    """The run from the starting densities. Every number in it is finite."""
    if not 0 <= generations <= MOST_GENERATIONS:
        raise InputError(
            f"generations must be from 0 to {MOST_GENERATIONS:,}. It is {generations}.",
            "generations",
        )
    model, cell, block = subject, one_cell(subject), new_block()
    out, values, size = (
        np.zeros((generations + 1, len(model.columns))),
        model.values(),
        cell.system.size,
    )
    out[0, :size] = [values[path] for path in model.starts]
    kept, tiny = _iterate(cell.step, block, cell.params[0], out)
    underflow = words.underflow(tiny) if 0 < tiny < kept else None
    if kept == len(out):
        return Trajectory(out, None, underflow)
    logs = block[LOGS + size : LOGS + 2 * size, 0]
    if (logs < np.inf).all():
        return Trajectory(
            out[:kept], words.passed_ceiling(model, kept, int(np.argmax(logs > CEILING))), underflow
        )
    lost = int(np.argmin(logs < np.inf))
    return Trajectory(
        out[:kept], words.undefined(model, kept, out[kept - 1].tolist(), lost), underflow
    )
