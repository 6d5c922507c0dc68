"""Writes operations on vectors of doubles in LLVM's language, and compiles them for this processor."""

import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import binding, ir

WORD = ir.IntType(64)


class Vectors(ir.IRBuilder):
    """The body of one function. A plain number may stand for a vector."""

    def __init__(
        self, module: ir.Module, name: str, signature: ir.FunctionType, width: int
    ) -> None:
        super().__init__(ir.Function(module, signature, name).append_basic_block())
        self.arguments: Sequence[Any] = self.function.args
        self.width, self.bits = width, ir.IntType(width)
        self.doubles, self.words = ir.VectorType(ir.DoubleType(), width), ir.VectorType(WORD, width)

    def wide(self, value: Any) -> Any:
        return (
            self.doubles([float(value)] * self.width) if isinstance(value, int | float) else value
        )

    def builtin(self, name: str, *arguments: Any) -> Any:
        """Call one of LLVM's own functions."""
        if (name := f"llvm.{name}.v{self.width}f64") not in self.module.globals:
            ir.Function(
                self.module, ir.FunctionType(self.doubles, [self.doubles] * len(arguments)), name
            )
        return self.call(self.module.globals[name], [self.wide(each) for each in arguments])

    def compare(self, a: Any, sign: str, b: Any) -> Any:
        return self.fcmp_ordered(sign, self.wide(a), self.wide(b))

    def pick(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        return self.select(condition, self.wide(if_true), self.wide(if_false))

    def flags(self, word: Any) -> Any:
        """A condition for each column, from the low bits of a word."""
        return self.bitcast(self.trunc(word, self.bits), ir.VectorType(ir.IntType(1), self.width))

    def least(self, a: Any, b: Any) -> Any:
        """`a`, if either is NaN; and so for `greatest`."""
        return self.pick(self.compare(b, "<", a), b, a)

    def greatest(self, a: Any, b: Any) -> Any:
        return self.pick(self.compare(b, ">", a), b, a)

    def fused(self, a: Any, b: Any, c: Any) -> Any:
        return self.builtin("fmuladd", a, b, c)

    def room(self) -> Any:
        """For one vector. It starts on a cache line, and so then does all else on the stack."""
        with self.goto_entry_block():
            self.position_at_start(self.block)
            place = self.alloca(self.doubles)
        place.align = 64
        return place

    @contextmanager
    def loop(self, count: Any) -> Iterator[Any]:
        """Yields the index of a loop that runs at least once."""
        before, body = self.block, self.append_basic_block()
        self.branch(body)
        self.position_at_end(body)
        index = self.phi(WORD)
        index.add_incoming(WORD(0), before)
        yield index
        following, after = self.add(index, WORD(1)), self.append_basic_block()
        index.add_incoming(following, self.block)
        self.cbranch(self.icmp_signed("<", following, count), body, after)
        self.position_at_end(after)


class Code:
    """A module's functions, by their addresses. The code is freed with this object."""

    def __init__(self, module: ir.Module, optimised: bool = True) -> None:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            binding.get_host_cpu_name(),
            binding.get_host_cpu_features().flatten(),
            opt=int(optimised),
            jit=True,
        )
        context = binding.create_context()  # the shared one would keep every constant for ever
        engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module), context), target)
        engine.finalize_object()
        freeing: Any = weakref.finalize(self, lambda: (engine.close(), context.close()))
        freeing.atexit = False  # a job's thread may still be in the code
        names = [each.name for each in module.functions if each.blocks]
        self.addresses: dict[str, int] = {name: engine.get_function_address(name) for name in names}
