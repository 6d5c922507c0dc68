"""Many runs at once, generation by generation."""

import numpy as np

from parasitoid_lab.models.analysis.runs.workspace import Workspace
from parasitoid_lab.models.compiler.block import (
    ALL_COLUMNS,
    AT_ONCE,
    LOGS,
    WIDTH,
    Compiled,
    advance,
    load_parameters,
    load_unfloored,
    make_present,
    scratch_block,
    skip,
    strides,
    take_densities,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import allocating
from parasitoid_lab.models.computing.jit import kernel


@kernel
def _record(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    starts: np.ndarray,
    times: tuple[int, int, int],
    out: np.ndarray,
) -> None:
    """`times` are `record`'s `time`, `skipped` and `every`."""
    (time, skipped, every), size, kept = times, step.size, out.shape[1]
    for begin in range(0, len(starts), WIDTH):
        count = min(WIDTH, len(starts) - begin)
        for column in range(WIDTH):
            n = begin + min(column, count - 1)
            load_parameters(block, column, params[n])
            for i in range(size):  # an empty column never needs logarithms
                block[LOGS + i, column] = starts[n, i] if column < count else -np.inf
        take_densities(step, block, 0, 1, ALL_COLUMNS)
        skip(step, block, time, skipped)
        for done in range(0, kept, AT_ONCE):
            rows = min(AT_ONCE, kept - done)
            if every > 1:
                strides(step, block, rows, rows)
            elif kept > 1:
                advance(step, block, time + skipped + done, rows, rows, 0)
            for column in range(count):
                for t in range(rows):
                    for i in range(size):
                        out[begin + column, done + t, i] = block[LOGS + t * size + i, column]
            make_present(step, block, rows)


def record(
    cells: Cells, skipped: int, kept: int, time: int | None = None, every: int = 1
) -> np.ndarray:
    """Run each cell from its start. A run is held once a density passes 1e250, or is undefined.

    Args:
        skipped: Generations to run before any is kept.
        kept: How many states to keep.
        time: The generation of the starts. By default, one in which the schedule only repeats.
        every: Generations from one kept state to the next: 1, or the schedule's period.

    Returns:
        Log densities, indexed by run, generation and variable.
    """
    out, step = np.full((len(cells), kept, cells.starts.shape[1]), -np.inf), cells.step
    times = step.transient if time is None else time, int(skipped), every
    _record(step, scratch_block(), cells.params, cells.starts, times, out)
    return out


def later(cells: Cells, generations: int) -> Cells:
    """The runs that much later, rounded up to whole periods of the schedule."""
    return cells.at(record(cells, whole_periods(cells, generations), 1)[:, 0])


def whole_periods(cells: Cells, generations: int) -> int:
    period = cells.system.schedule.period
    return -(-generations // period) * period


@allocating
def states_after(
    work: Workspace, owners: np.ndarray, states: np.ndarray, strides: int
) -> np.ndarray:
    """For kernels: where some log states are that much later, with the parameters of their `owners`.

    No floor applies, so that a variable can be as rare as is asked.
    """
    step, block, ends = work.step, work.block, np.empty_like(states)
    for begin in range(0, len(states), WIDTH):
        for column in range(WIDTH):
            n = min(begin + column, len(states) - 1)
            load_unfloored(step, block, column, work.params[owners[n]])
            for i in range(step.size):
                block[LOGS + i, column] = states[n, i]
        take_densities(step, block, 0, 1, ALL_COLUMNS)
        skip(step, block, step.transient, strides * step.period)
        for n in range(begin, min(begin + WIDTH, len(states))):
            for i in range(step.size):
                ends[n, i] = block[LOGS + i, n - begin]
    return ends
