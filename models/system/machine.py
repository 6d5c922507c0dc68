"""Compiles a step in logarithms to machine code that takes many systems through many generations."""

import ctypes
import math
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import binding, ir

from parasitoid_lab.models.system.graph import Node, needed
from parasitoid_lab.models.system.vector_math import DOUBLES, WIDTH, Vectors

LOG_CEILING = math.log(1e250)  # a run that passes it, or is undefined, stays as it then is

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
ARRAYS = ("parameter", "state", "lowest", "highest", "tangent", "growth", "orbit", "event")
_BINARY = {
    "add": "fadd",
    "subtract": "fsub",
    "multiply": "fmul",
    "divide": "fdiv",
    "and": "and_",
    "or": "or_",
}


class _Writer:
    """Writes `advance(arrays…, systems, generations)`. An array has a row of `systems` for each item."""

    def __init__(self, module: ir.Module, events: int) -> None:
        kind = ir.FunctionType(ir.VoidType(), [_DOUBLE.as_pointer()] * len(ARRAYS) + [_INTEGER] * 2)
        function = ir.Function(module, kind, "advance")
        self.arrays = dict(zip(ARRAYS, function.args, strict=False))
        self.systems, self.generations = function.args[-2:]
        self.v, self.events = Vectors(function.append_basic_block()), events
        self.values: dict[Node, Any] = {}
        self.column = self.time = _INTEGER(0)

    @contextmanager
    def counting(self, end: Any, stride: int) -> Iterator[Any]:
        """A loop from 0, which runs at least once."""
        v, before, body = self.v, self.v.block, self.v.append_basic_block()
        v.branch(body)
        v.position_at_end(body)
        counter = v.phi(_INTEGER)
        counter.add_incoming(_INTEGER(0), before)
        yield counter
        following, after = v.add(counter, _INTEGER(stride)), v.append_basic_block()
        counter.add_incoming(following, v.block)
        v.cbranch(v.icmp_signed("<", following, end), body, after)
        v.position_at_end(after)

    def place(self, array: str, row: Any) -> Any:
        row = _INTEGER(row) if isinstance(row, int) else row
        offset = self.v.add(self.v.mul(row, self.systems), self.column)
        return self.v.bitcast(self.v.gep(self.arrays[array], [offset]), DOUBLES.as_pointer())

    def load(self, array: str, row: int) -> Any:
        return self.v.load(self.place(array, row), align=8)

    def store(self, array: str, row: Any, value: Any) -> None:
        self.v.store(value, self.place(array, row), align=8)

    def in_time(self, row: int, rows: int) -> Any:
        return self.v.add(self.v.mul(self.time, _INTEGER(rows)), _INTEGER(row))

    def value(self, node: Node) -> Any:
        v, given = self.v, [self.values[each] for each in node.arguments]
        match node.operation:
            case "number":
                return v.wide(node.value)
            case "parameter" | "state" | "tangent":
                return self.load(node.operation, node.value)
            case "event":  # the same for every system
                one = v.load(v.gep(self.arrays["event"], [self.in_time(node.value, self.events)]))
                first = v.insert_element(v.wide(0), one, ir.IntType(32)(0))
                return v.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
            case "less" | "equal":
                return v.compare(given[0], "<" if node.operation == "less" else "==", given[1])
            case "pick":
                return v.select(*given)
            case "negate":
                return v.fneg(*given)
            case "abs" | "floor":
                return v.builtin(node.operation.replace("abs", "fabs"), *given)
            case "exp" | "ln" | "log1p_exp":
                return v.function_named(node.operation, *given)
        return getattr(v, _BINARY[node.operation])(*given)

    def carry_tangent(self, changes: Sequence[Any]) -> None:
        """Keep it at a length of 1, and add up the logarithms of its growth."""
        v = self.v
        length = reduce(v.greatest, [v.builtin("fabs", each) for each in changes])
        shrink = v.pick(v.compare(length, ">", 0), v.fdiv(v.wide(1), length), 0)
        for row, change in enumerate(changes):
            self.store("tangent", row, v.fmul(change, shrink))
        self.store("growth", 0, v.fadd(self.load("growth", 0), v.function_named("ln", length)))

    def move(self, logarithms: Sequence[Any]) -> None:
        v, count = self.v, len(logarithms)
        present = [self.load("state", row) for row in range(count)]
        going = reduce(v.and_, [v.compare(each, "<=", LOG_CEILING) for each in present])
        state = [v.pick(going, new, old) for new, old in zip(logarithms, present, strict=True)]
        for row, value in enumerate(state):
            self.store("state", row, value)
            self.store("lowest", row, v.least(self.load("lowest", row), value))
            self.store("highest", row, v.greatest(self.load("highest", row), value))
        with v.if_then(
            v.icmp_unsigned("!=", v.ptrtoint(self.arrays["orbit"], _INTEGER), _INTEGER(0))
        ):
            for row, value in enumerate(state):
                self.store("orbit", self.in_time(row, count), value)

    def write(self, logarithms: Sequence[Node], tangents: Sequence[Node]) -> None:
        nodes = needed([*logarithms, *tangents])
        with self.counting(self.systems, WIDTH) as self.column:
            for node in (node for node in nodes if not node.varies):
                self.values[node] = self.value(node)
            with self.counting(self.generations, 1) as self.time:
                for node in (node for node in nodes if node.varies):
                    self.values[node] = self.value(node)
                if tangents:
                    self.carry_tangent([self.values[node] for node in tangents])
                self.move([self.values[node] for node in logarithms])
        self.v.ret_void()


class Machine:
    """Compiled code, which is freed with this object. It runs outside Python's lock."""

    def __init__(self, logarithms: Sequence[Node], tangents: Sequence[Node], events: int) -> None:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        module = ir.Module()
        _Writer(module, events).write(logarithms, tangents)
        target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten(), opt=1, jit=True
        )
        context = binding.create_context()  # the shared one would keep every constant for ever
        engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module), context), target)
        engine.finalize_object()
        freeing: Any = weakref.finalize(self, lambda: (engine.close(), context.close()))
        freeing.atexit = False  # a job's thread may still be in the code
        kind = ctypes.CFUNCTYPE(
            None, *[ctypes.c_void_p] * len(ARRAYS), ctypes.c_int64, ctypes.c_int64
        )
        self._advance = kind(engine.get_function_address("advance"))

    def advance(self, generations: int, **arrays: np.ndarray) -> None:
        """Change the arrays in place. They are contiguous doubles, in whole multiples of WIDTH systems."""
        systems = arrays["state"].shape[1]
        assert generations > 0 and systems > 0 and systems % WIDTH == 0
        assert all(each.dtype == float and each.flags.c_contiguous for each in arrays.values())
        addresses = (arrays[name].ctypes.data if name in arrays else None for name in ARRAYS)
        self._advance(*addresses, systems, generations)
