"""Compiles a step to machine code, which fills in the orbits of a block (see `block.py`)."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

from llvmlite import ir

from parasitoid_lab.models.compiler.block import CEILING, DENSITIES, LOGS, ORDINARY, WIDTH
from parasitoid_lab.models.compiler.graph import Node, needed
from parasitoid_lab.models.compiler.logarithms import in_logarithms
from parasitoid_lab.models.compiler.plain import in_plain
from parasitoid_lab.models.compiler.vector_math import call
from parasitoid_lab.models.compiler.vectors import BITS, DOUBLES, WORD, Code, Vectors

_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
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
    """Writes a function of a block, a table of events, a number of generations and one word more."""

    def __init__(self, module: ir.Module, name: str, results: Sequence[Node], effects: int) -> None:
        self.v = v = Vectors(module, name, ir.FunctionType(WORD, [WORD] * 4))
        block, events, self.generations, self.word = v.arguments
        self.block = v.inttoptr(block, DOUBLES.as_pointer())
        self.events = v.inttoptr(events, ir.DoubleType().as_pointer())
        self.results, self.effects, self.variables = results, effects, range(len(results))
        self.values: dict[Node, Any] = {}
        self.powers: dict[Node, tuple[Any, Any]] = {}  # one call gives exp, and stores expm1
        self.time: Any = WORD(0)

    def row(self, orbit: int, later: int, variable: int) -> Any:
        size = len(self.variables)
        offset = self.v.add(
            self.v.mul(self.time, WORD(size)), WORD(orbit + later * size + variable)
        )
        return self.v.gep(self.block, [offset])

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
            case "state":
                return state[node.value]
            case "parameter":
                return v.load(v.gep(self.block, [WORD(node.value)]), align=8)
            case "event":  # the same in every column
                place = v.add(v.mul(self.time, WORD(self.effects)), WORD(node.value))
                first = v.insert_element(
                    v.wide(0), v.load(v.gep(self.events, [place])), ir.IntType(32)(0)
                )
                return v.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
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

    @contextmanager
    def each_generation(self, orbit: int) -> Iterator[tuple[list[Any], list[Any]]]:
        """A loop that yields the state in one orbit, and the step's results from it."""
        nodes = needed(self.results)
        for node in (node for node in nodes if not node.varies):
            self.values[node] = self.value(node, ())
        with self.v.loop(self.generations) as self.time:
            state = self.read(orbit)
            varying = sorted(
                (node for node in nodes if node.varies), key=_depths(nodes).__getitem__
            )
            for count, node in enumerate(varying, 1):
                self.values[node] = self.value(node, state)
                if count > _LONG and not count % _STRETCH:
                    self.v.branch(following := self.v.append_basic_block())
                    self.v.position_at_end(following)
            yield state, [self.values[node] for node in self.results]
        self.time = WORD(0)

    def plain(self) -> None:
        v, size, lost = self.v, WORD(len(self.variables)), WORD(0)
        from_densities = v.icmp_signed("!=", self.word, WORD(0))
        with v.if_then(from_densities):
            self.write(LOGS, 0, [call(v, "ln", each) for each in self.read(DENSITIES)])
        for log in self.read(LOGS):
            far = v.builtin("fabs", v.pick(v.compare(log, "==", -math.inf), 0, log))
            lost = v.or_(lost, v.zext(v.not_(v.bitcast(v.compare(far, "<", ORDINARY), BITS)), WORD))
        with v.if_then(v.not_(from_densities)):
            with v.if_then(v.icmp_signed("==", lost, WORD(2**WIDTH - 1))):
                v.ret(lost)
            spare = v.room()
            self.write(DENSITIES, 0, [call(v, "exp", each, spare) for each in self.read(LOGS)])
        with self.each_generation(DENSITIES) as (_, following):
            self.write(DENSITIES, 1, following)
        orbits = self.row(DENSITIES, 0, 0), self.row(LOGS, 0, 0)
        v.ret(v.or_(lost, call(v, "ln_of_orbit", *orbits, v.mul(self.generations, size), size)))

    def logarithmic(self) -> None:
        v = self.v
        chosen = v.bitcast(v.trunc(self.word, BITS), _FLAGS)
        with self.each_generation(LOGS) as (state, following):
            going = reduce(v.and_, [v.compare(each, "<=", CEILING) for each in state])
            logs = [v.select(going, *pair) for pair in zip(following, state, strict=True)]
            pairs = zip(logs, self.read(LOGS, 1), strict=True)
            self.write(LOGS, 1, [v.select(chosen, *pair) for pair in pairs])
        v.ret(WORD(0))


def _depths(nodes: Sequence[Node]) -> dict[Node, int]:
    """The calls that each node waits for, twice over, and one more if it is a call itself.

    In that order, calls that do not wait for each other stand together, and the processor overlaps them.
    """
    depths: dict[Node, int] = {}
    for node in nodes:
        waited = max((depths[each] + depths[each] % 2 for each in node.arguments), default=0)
        depths[node] = waited + (node.operation in ("exp", "expm1", "ln", "log1p", "log1p_exp"))
    return depths


def compiled(densities: Sequence[Node], effects: int) -> Code:
    """The functions `plain` and `logarithmic`."""
    module = ir.Module()
    _Writer(module, "plain", in_plain(densities), effects).plain()
    _Writer(module, "logarithmic", in_logarithms(densities), effects).logarithmic()
    return Code(module, optimised=len(needed(densities)) < _LONG)
