"""How kernels drive a compiled step: through a block of memory with a column for each of 16 runs.

A kernel calls the step by its address, so no kernel is compiled again for a new model. Each
column is computed by itself: a result never depends on which runs shared its block.

The block holds each run twice, as densities and as their logarithms. Densities are quicker. A run
is *extreme* while some density lies outside e^±300, and is then computed in logarithms.
"""

import math
import threading
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from parasitoid_lab.models.computing.inner import inlined, inner

WIDTH = 16  # LLVM maps that many columns to whatever vector registers the processor has
ALL_COLUMNS = 2**WIDTH - 1  # a set of columns has a bit for each
MOST_VARIABLES, MOST_PARAMETERS = 8, 60
AT_ONCE = 32  # generations in one call, whose orbit still fits the processor's first cache
CEILING = math.log(1e250)  # a run that passes it, or is undefined, stays as it then is
ORDINARY = 300.0  # within this log density of 0, the product of two densities is a safe float

# The parameters come first, with each variable's floor after them. An orbit has a row for each
# variable in each generation, and begins with the present state.
_ORBIT = (AT_ONCE + 1) * MOST_VARIABLES
LOGS = MOST_PARAMETERS + MOST_VARIABLES
DENSITIES, _SPARE, DISTURBANCES = LOGS + _ORBIT, LOGS + 2 * _ORBIT, LOGS + 3 * _ORBIT
_DISTURBANCES_BEFORE = DISTURBANCES + MOST_VARIABLES**2
_ROWS = _DISTURBANCES_BEFORE + MOST_VARIABLES**2
_ROW_BYTES = 8 * WIDTH


class Compiled(NamedTuple):
    """A step and its schedule, as kernels take them. The first five are addresses."""

    plain: int
    logarithmic: int
    ln_of_rows: int
    exp_of_rows: int
    events: int
    effects: int  # numbers in each generation's row of events
    transient: int
    period: int
    stride: int  # generations in one step of the analysis: a whole number of periods
    size: int  # variables


def new_block() -> np.ndarray:
    """It starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(_ROWS * WIDTH + 8)
    return memory[-memory.__array_interface__["data"][0] // 8 % 8 :][: _ROWS * WIDTH].reshape(
        _ROWS, WIDTH
    )


class _OfThisThread(threading.local):
    @cached_property
    def block(self) -> np.ndarray:
        return new_block()


_of_this_thread = _OfThisThread()


def scratch_block() -> np.ndarray:
    """A block for one call of a kernel. Each thread keeps one, as a new one takes long to clear."""
    return _of_this_thread.block


@intrinsic
def _call(_: Any, words: Any) -> Any:
    """Call the first of five words, an address, with the others."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        address, *rest = (builder.extract_value(values[0], k) for k in range(5))
        function = builder.inttoptr(address, ir.FunctionType(word, [word] * 4).as_pointer())
        return builder.call(function, rest)

    return types.int64(types.UniTuple(types.int64, 5)), write


@inlined
def _run(step: Compiled, code: int, block: np.ndarray, time: int, count: int, word: int) -> int:
    row = time if time < step.transient else step.transient + time % step.period
    events = step.events + 8 * step.effects * row
    return _call((code, np.int64(block.ctypes.data), events, np.int64(count), np.int64(word)))  # type: ignore[call-arg]


@inlined
def _convert(code: int, block: np.ndarray, rows: tuple[int, int, int], columns: int) -> None:
    source, target, count = rows
    origin, chosen = np.int64(block.ctypes.data), np.int64(columns)
    _call((code, origin + _ROW_BYTES * source, origin + _ROW_BYTES * target, count, chosen))  # type: ignore[call-arg]


@inlined
def take_logs(step: Compiled, block: np.ndarray, first: int, count: int, columns: int) -> None:
    """Fill in the logs of `count` generations, from the orbit's generation `first`."""
    row = first * step.size
    _convert(step.ln_of_rows, block, (DENSITIES + row, LOGS + row, count * step.size), columns)


@inlined
def take_densities(step: Compiled, block: np.ndarray, first: int, count: int, columns: int) -> None:
    """The reverse of `take_logs`. A density under e^−700 becomes 0."""
    row = first * step.size
    _convert(step.exp_of_rows, block, (LOGS + row, DENSITIES + row, count * step.size), columns)


@inlined
def has_column(columns: int, column: int) -> bool:
    return columns >> column & 1 == 1


@inlined
def in_plain(step: Compiled, block: np.ndarray, time: int, count: int, disturbances: int) -> int:
    """Fill in `count` generations of densities. Returns the columns that became extreme.

    It also carries that many small disturbances along, which have a row for each variable.
    """
    return _run(step, step.plain, block, time, count, disturbances << WIDTH)


@inlined
def in_logarithms(
    step: Compiled, block: np.ndarray, time: int, count: int, columns: int, disturbances: int
) -> None:
    """The same for the logs of some columns. No trough is too deep for it."""
    _run(step, step.logarithmic, block, time, count, columns | disturbances << WIDTH)


@inlined
def _extreme_columns(step: Compiled, block: np.ndarray) -> int:
    columns = 0
    for i in range(step.size):
        for column in range(WIDTH):
            log = block[LOGS + i, column]
            columns |= ((log != -math.inf) & (not abs(log) < ORDINARY)) << column
    return columns


@inner
def advance(
    step: Compiled, block: np.ndarray, time: int, count: int, logged: int, disturbances: int
) -> int:
    """Fill in at most AT_ONCE generations, from a present state that both orbits hold.

    Args:
        time: The present generation, which tells what the schedule does.
        count: How many generations.
        logged: For how many of the last ones logs are wanted. Extreme runs get them all.
        disturbances: How many to carry along.

    Returns:
        The columns of the extreme runs.
    """
    extreme = _extreme_columns(step, block)
    rows = disturbances * step.size
    copy_rows(block, DISTURBANCES, _DISTURBANCES_BEFORE, rows)
    if extreme != ALL_COLUMNS:
        extreme |= in_plain(step, block, time, count, disturbances)
        take_logs(step, block, count + 1 - logged, logged, ALL_COLUMNS)
    if extreme:
        for column in range(WIDTH):
            for row in range(rows if has_column(extreme, column) else 0):
                block[DISTURBANCES + row, column] = block[_DISTURBANCES_BEFORE + row, column]
        in_logarithms(step, block, time, count, extreme, disturbances)
        take_densities(step, block, 1, count, extreme)
    return extreme


@inlined
def copy_rows(block: np.ndarray, source: int, target: int, rows: int) -> None:
    for row in range(rows):
        for column in range(WIDTH):
            block[target + row, column] = block[source + row, column]


@inlined
def make_present(step: Compiled, block: np.ndarray, generation: int) -> None:
    """Go on from one generation of the orbits."""
    copy_rows(block, LOGS + generation * step.size, LOGS, step.size)
    copy_rows(block, DENSITIES + generation * step.size, DENSITIES, step.size)


@inner
def skip(
    step: Compiled, block: np.ndarray, time: int, generations: int, disturbances: int = 0
) -> None:
    """Move the present state on, by any number of generations."""
    for done in range(0, generations, AT_ONCE):
        count = min(AT_ONCE, generations - done)
        advance(step, block, time + done, count, 1, disturbances)
        make_present(step, block, count)


@inner
def strides(step: Compiled, block: np.ndarray, count: int, logged: int) -> int:
    """As `advance`, once the schedule only repeats, with one state in the orbits for each stride."""
    if step.stride == 1:
        return advance(step, block, step.transient, count, logged, 0)
    for done in range(count + 1):
        skip(step, block, step.transient, step.stride if done else 0)
        copy_rows(block, LOGS, _SPARE + done * step.size, step.size)
    copy_rows(block, _SPARE, LOGS, (count + 1) * step.size)
    take_densities(step, block, 0, count + 1, ALL_COLUMNS)
    return ALL_COLUMNS


@inner
def one_stride(step: Compiled, block: np.ndarray, with_jacobian: bool) -> None:
    """Move the present logs on by one stride. `jacobian` then reads its derivatives, if asked for."""
    disturbances = step.size if with_jacobian else 0
    for j in range(disturbances):
        for i in range(step.size):
            for column in range(WIDTH):
                block[DISTURBANCES + j * step.size + i, column] = i == j
    take_densities(step, block, 0, 1, ALL_COLUMNS)
    skip(step, block, step.transient, step.stride, disturbances)


@inlined
def jacobian(step: Compiled, block: np.ndarray, column: int, i: int, j: int) -> float:
    """The change in the log of variable `i` after a stride, for each change in that of `j` before it."""
    return block[DISTURBANCES + j * step.size + i, column]


@inlined
def floor_of(step: Compiled, p: np.ndarray, i: int) -> float:
    """The density under which variable `i` is 0, or ∞ if it is kept out."""
    return p[len(p) - step.size + i]


@inlined
def load_parameters(block: np.ndarray, column: int, p: np.ndarray) -> None:
    for row in range(len(p)):
        block[row, column] = p[row]


@inlined
def remove_floor(step: Compiled, block: np.ndarray, column: int, p: np.ndarray, i: int) -> None:
    """Let variable `i` in, at any density."""
    block[len(p) - step.size + i, column] = 0.0


@inlined
def load_unfloored(step: Compiled, block: np.ndarray, column: int, p: np.ndarray) -> None:
    """For questions about rare variables, which a floor would end. Those kept out stay out."""
    load_parameters(block, column, p)
    for row in range(len(p) - step.size, len(p)):
        block[row, column] = p[row] if p[row] == math.inf else 0.0


@inner
def load_everywhere(step: Compiled, block: np.ndarray, p: np.ndarray) -> None:
    """`load_unfloored` for every column, to put sixteen questions about one run."""
    load_unfloored(step, block, 0, p)
    for row in range(len(p)):
        value = block[row, 0]
        for column in range(WIDTH):
            block[row, column] = value
