"""How kernels drive a compiled step: through a block of memory with a column for each of 16 runs.

A kernel calls the step by its address, so no kernel is compiled again for a new model. Each
column is computed by itself: a result never depends on which runs shared its block.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from parasitoid_lab.models.computing.inner import inlined, inner

WIDTH = 16  # LLVM maps that many columns to whatever vector registers the processor has
MOST_VARIABLES, MOST_PARAMETERS = 8, 60
AT_ONCE = 32  # generations in one call, whose orbit still fits the processor's first cache
CEILING = math.log(1e250)  # a run that passes it, or is undefined, stays as it then is
ORDINARY = 300.0  # within this log density of 0, the product of two densities is a safe float

# The parameters come first, with each variable's floor after them. An orbit has a row for each
# variable in each generation, and begins with the present state.
_ORBIT = (AT_ONCE + 1) * MOST_VARIABLES
LOGS = MOST_PARAMETERS + MOST_VARIABLES
DENSITIES, _SPARE, _ROWS = LOGS + _ORBIT, LOGS + 2 * _ORBIT, LOGS + 3 * _ORBIT
FROM_LOGS, FROM_DENSITIES = 0, 1


class Compiled(NamedTuple):
    """A step and its schedule, as kernels take them. The first three are addresses."""

    plain: int
    logarithmic: int
    events: int
    effects: int  # numbers in each generation's row of events
    transient: int
    period: int
    stride: int  # generations in one step of the analysis: a whole number of periods
    size: int  # variables


@intrinsic
def _call(_: Any, words: Any) -> Any:
    """Call the first of five words, an address, with the others."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, (address, *rest) = (
            ir.IntType(64),
            (builder.extract_value(values[0], k) for k in range(5)),
        )
        return builder.call(
            builder.inttoptr(address, ir.FunctionType(word, [word] * 4).as_pointer()), rest
        )

    return types.int64(types.UniTuple(types.int64, 5)), write


@inlined
def _run(step: Compiled, code: int, block: np.ndarray, time: int, count: int, how: int) -> int:
    row = time if time < step.transient else step.transient + time % step.period
    events = step.events + 8 * step.effects * row
    return _call((code, np.int64(block.ctypes.data), events, np.int64(count), np.int64(how)))  # type: ignore[call-arg]


@inlined
def in_plain(step: Compiled, block: np.ndarray, time: int, count: int, source: int) -> int:
    """Fill in both orbits by plain arithmetic. Returns a bit for each column that lost its digits."""
    return _run(step, step.plain, block, time, count, source)


@inlined
def in_logarithms(step: Compiled, block: np.ndarray, time: int, count: int, columns: int) -> None:
    """Fill in the logs again for some columns. No trough is too deep for it."""
    if columns:
        _run(step, step.logarithmic, block, time, count, columns)


@inlined
def advance(step: Compiled, block: np.ndarray, time: int, count: int) -> int:
    """Fill in at most AT_ONCE generations of logs, from generation `time`. Returns the columns without densities."""
    lost = in_plain(step, block, time, count, FROM_LOGS)
    in_logarithms(step, block, time, count, lost)
    return lost


@inner
def mend_densities(step: Compiled, block: np.ndarray, count: int, columns: int) -> None:
    for column in range(WIDTH if columns else 0):
        for row in range(step.size, (count + 1) * step.size * (columns >> column & 1)):
            block[DENSITIES + row, column] = math.exp(block[LOGS + row, column])


@inlined
def copy_rows(block: np.ndarray, source: int, target: int, rows: int) -> None:
    for row in range(rows):
        for column in range(WIDTH):
            block[target + row, column] = block[source + row, column]


@inner
def skip(step: Compiled, block: np.ndarray, time: int, generations: int) -> None:
    """Move the state on, by any number of generations."""
    for done in range(0, generations, AT_ONCE):
        count = min(AT_ONCE, generations - done)
        advance(step, block, time + done, count)
        copy_rows(block, LOGS + count * step.size, LOGS, step.size)


@inner
def strides(step: Compiled, block: np.ndarray, count: int) -> None:
    """As `advance`, once the schedule only repeats, with a log state for each stride."""
    if step.stride == 1:
        advance(step, block, step.transient, count)
        return
    for done in range(count + 1):
        skip(step, block, step.transient, step.stride if done else 0)
        copy_rows(block, LOGS, _SPARE + done * step.size, step.size)
    copy_rows(block, _SPARE, LOGS, (count + 1) * step.size)


@inlined
def floor_row(step: Compiled, p: np.ndarray, i: int) -> int:
    """Where variable `i` has its floor: the density under which it is 0, or ∞ if it is kept out."""
    return len(p) - step.size + i


@inner
def load(step: Compiled, block: np.ndarray, column: int, p: np.ndarray, state: Any) -> None:
    for row in range(len(p)):
        block[row, column] = p[row]
    for i in range(step.size):
        block[LOGS + i, column] = state[i]


@inner
def load_unfloored(
    step: Compiled, block: np.ndarray, column: int, p: np.ndarray, state: Any
) -> None:
    """For questions about rare variables, which a floor would end."""
    load(step, block, column, p, state)
    for row in range(len(p) - step.size, len(p)):
        block[row, column] = p[row] if p[row] == math.inf else 0.0


def new_block() -> np.ndarray:
    """It starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(_ROWS * WIDTH + 8)
    return memory[-memory.ctypes.data // 8 % 8 :][: _ROWS * WIDTH].reshape(_ROWS, WIDTH)
