"""Compiles a step to machine code, which fills in the orbits of a block (see `block.py`)."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

from llvmlite import ir

from parasitoid_lab.models.compiler.block import (
    CEILING,
    DENSITIES,
    DISTURBANCES,
    LOGS,
    ORDINARY,
    WIDTH,
)
from parasitoid_lab.models.compiler.derivatives import disturbances_after
from parasitoid_lab.models.compiler.graph import Node, needed
from parasitoid_lab.models.compiler.logarithms import in_logarithms
from parasitoid_lab.models.compiler.plain import in_plain
from parasitoid_lab.models.compiler.vector_math import call
from parasitoid_lab.models.compiler.vectors import WORD, Code, Vectors

_NARROW = 4  # columns at a time in logarithms, whose long code would be slow to compile for all
_LONG = 400  # nodes. Beyond that, time spent on optimising grows as their square
_STRETCH = 40  # nodes in one of LLVM's blocks, for the same reason
_BINARY = {
    "add": "fadd",
    "subtract": "fsub",
    "multiply": "fmul",
    "divide": "fdiv",
    "and": "and_",
    "or": "or_",
}


class _Writer:
    """Writes a function of a block, a table of events, a number of generations and one word more.

    That word has a bit for each column wanted, and above those the number of disturbances to carry.
    """

    def __init__(
        self, module: ir.Module, name: str, results: Sequence[Node], effects: int, width: int
    ) -> None:
        self.v = v = Vectors(module, name, ir.FunctionType(WORD, [WORD] * 4), width)
        block, events, self.generations, self.word = v.arguments
        self.block = v.inttoptr(block, v.doubles.as_pointer())
        self.events = v.inttoptr(events, ir.DoubleType().as_pointer())
        self.results, self.effects, self.variables = results, effects, range(len(results))
        self.values: dict[Node, Any] = {}
        self.powers: dict[Node, tuple[Any, Any]] = {}  # one call gives exp, and stores expm1
        self.time: Any = WORD(0)

    def at(self, row: Any) -> Any:
        """Where a row of the block has the columns that are being computed."""
        return self.v.gep(self.block, [self.v.mul(row, WORD(WIDTH // self.v.width))])

    def row(self, orbit: int, later: int, variable: int) -> Any:
        size = len(self.variables)
        first = WORD(orbit + later * size + variable)
        return self.at(self.v.add(self.v.mul(self.time, WORD(size)), first))

    def read(self, orbit: int, later: int = 0) -> list[Any]:
        return [self.v.load(self.row(orbit, later, i), align=8) for i in self.variables]

    def write(self, orbit: int, later: int, values: Sequence[Any]) -> None:
        for i, value in enumerate(values):
            self.v.store(value, self.row(orbit, later, i), align=8)

    def value(self, node: Node, state: Sequence[Any]) -> Any:
        v, given = self.v, [self.values[each] for each in node.arguments]
        match node.operation:
            case "number":
                return v.wide(node.value)
            case "state" | "disturbance":
                return state[node.value]
            case "parameter":
                return v.load(self.at(WORD(node.value)), align=8)
            case "event":  # the same in every column
                place = v.add(v.mul(self.time, WORD(self.effects)), WORD(node.value))
                first = v.insert_element(
                    v.wide(0), v.load(v.gep(self.events, [place])), ir.IntType(32)(0)
                )
                return v.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), v.width)(None))
            case "less" | "equal":
                return v.compare(given[0], "<" if node.operation == "less" else "==", given[1])
            case "pick":
                return v.select(*given)
            case "negate":
                return v.fneg(*given)
            case "abs" | "floor":
                return v.builtin(node.operation.replace("abs", "fabs"), *given)
            case "exp" | "expm1":
                if (x := node.arguments[0]) not in self.powers:
                    self.powers[x] = call(v, "exp", given[0], place := v.room()), place
                power, less_one = self.powers[x]
                return power if node.operation == "exp" else v.load(less_one, align=8)
            case "ln" | "log1p" | "log1p_exp":
                return call(v, node.operation, *given)
        return getattr(v, _BINARY[node.operation])(*given)

    def compute(self, nodes: Sequence[Node], state: Sequence[Any]) -> None:
        """Write those of the nodes that have no value yet."""
        fresh = [node for node in nodes if node not in self.values]
        for count, node in enumerate(sorted(fresh, key=_depths(fresh).__getitem__), 1):
            self.values[node] = self.value(node, state)
            if count > _LONG and not count % _STRETCH:
                self.v.branch(following := self.v.append_basic_block())
                self.v.position_at_end(following)

    @contextmanager
    def each_generation(self, orbit: int) -> Iterator[tuple[list[Any], list[Any]]]:
        """A loop that yields the state in one orbit, and the step's results from it."""
        nodes = needed(self.results)
        self.compute([node for node in nodes if not node.varies], ())
        with self.v.loop(self.generations) as self.time:
            state = self.read(orbit)
            self.compute(nodes, state)
            yield state, [self.values[node] for node in self.results]
        self.time = WORD(0)

    @contextmanager
    def each_disturbance(self, state: Sequence[Any], in_logs: bool) -> Iterator[Iterator[Any]]:
        """A loop within a generation, which yields each row of a disturbance with its next value."""
        v, size, count = self.v, len(self.variables), self.v.lshr(self.word, WORD(WIDTH))
        results = disturbances_after(self.results, in_logs)
        nodes, linear = needed(results), set[Node]()
        for node in nodes:
            if node.operation == "disturbance" or linear.intersection(node.arguments):
                linear.add(node)
        with v.if_then(v.icmp_signed(">", count, WORD(0))):
            self.compute([node for node in nodes if node not in linear], state)
            with v.loop(count) as which:
                first = v.add(v.mul(which, WORD(size)), WORD(DISTURBANCES))
                rows = [self.at(v.add(first, WORD(i))) for i in self.variables]
                self.compute(nodes, [v.load(row, align=8) for row in rows])
                yield zip(rows, (self.values[each] for each in results), strict=True)

    def plain(self) -> None:
        """Fills in the densities, and returns a flag for each column whose digits were lost."""
        v = self.v
        lowest, totals = ([v.room() for _ in self.variables] for _ in range(2))
        for low, total in zip(lowest, totals, strict=True):
            v.store(v.wide(math.inf), low)
            v.store(v.wide(0), total)
        with self.each_generation(DENSITIES) as (state, following):
            self.write(DENSITIES, 1, following)
            for density, low, total in zip(following, lowest, totals, strict=True):
                v.store(v.least(v.load(low), density), low)
                v.store(v.fadd(v.load(total), density), total)  # which a NaN spoils
            with self.each_disturbance(state, in_logs=False) as changes:
                for (row, after), total in zip(changes, totals, strict=True):
                    v.store(after, row, align=8)
                    v.store(v.fadd(v.load(total), v.fsub(after, after)), total)  # 0, or NaN
        sound = []
        for start, low, total in zip(self.read(DENSITIES), lowest, totals, strict=True):
            ordinary = v.and_(
                v.compare(v.load(low), ">", math.exp(-ORDINARY)),
                v.compare(v.load(total), "<", math.exp(ORDINARY)),
            )
            # A fresh 0 may be an underflow, so only one that was 0 all along is trusted.
            sound.append(v.or_(ordinary, v.compare(v.fadd(start, v.load(total)), "==", 0)))
        v.ret(v.zext(v.not_(v.bitcast(reduce(v.and_, sound), v.bits)), WORD))

    def logarithmic(self) -> None:
        """Fills in the logs of the columns that are wanted, a few columns at a time."""
        v, whole = self.v, self.block
        with v.loop(WORD(WIDTH // v.width)) as group:
            self.block = v.gep(whole, [group])
            wanted = v.lshr(self.word, v.mul(group, WORD(v.width)))
            with v.if_then(v.icmp_unsigned("!=", v.trunc(wanted, v.bits), v.bits(0))):
                self.fill_in_logs(v.flags(wanted))
        v.ret(WORD(0))

    def fill_in_logs(self, chosen: Any) -> None:
        v = self.v
        with self.each_generation(LOGS) as (state, following):
            going = reduce(v.and_, [v.compare(each, "<=", CEILING) for each in state])
            logs = [v.select(going, *pair) for pair in zip(following, state, strict=True)]
            pairs = zip(logs, self.read(LOGS, 1), strict=True)
            self.write(LOGS, 1, [v.select(chosen, *pair) for pair in pairs])
            with self.each_disturbance(state, in_logs=True) as changes:
                for row, after in changes:
                    v.store(v.select(chosen, after, v.load(row, align=8)), row, align=8)


def _depths(nodes: Sequence[Node]) -> dict[Node, int]:
    """The calls that each node waits for, twice over, and one more if it is a call itself.

    In that order, calls that do not wait for each other stand together, and the processor overlaps them.
    """
    depths: dict[Node, int] = {}
    for node in nodes:
        earlier = [depths.get(each, 0) for each in node.arguments]
        waited = max((depth + depth % 2 for depth in earlier), default=0)
        depths[node] = waited + (node.operation in ("exp", "expm1", "ln", "log1p", "log1p_exp"))
    return depths


def compiled(densities: Sequence[Node], effects: int) -> Code:
    """The functions `plain` and `logarithmic`."""
    module = ir.Module()
    _Writer(module, "plain", in_plain(densities), effects, WIDTH).plain()
    _Writer(module, "logarithmic", in_logarithms(densities), effects, _NARROW).logarithmic()
    return Code(module, optimised=len(needed(densities)) < _LONG)
