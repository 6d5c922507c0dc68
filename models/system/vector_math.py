"""exp and ln for whole vectors in LLVM's language, good to a few units in the last place."""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir

WIDTH = 16  # systems stepped together; LLVM maps them to whatever registers the processor has
DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_BIASED = 2.0**52 + 1023  # adding this rounds to a whole number, and biases it as an exponent
_LEAST_POWER, _GREATEST_POWER = -700.0, 709.0  # e^x is 0 and infinite beyond: subnormals are slow


class Vectors(ir.IRBuilder):
    """Writes operations on vectors of doubles, for which a plain number may stand."""

    def wide(self, value: Any) -> Any:
        return DOUBLES([float(value)] * WIDTH) if isinstance(value, int | float) else value

    def function_named(self, name: str, *arguments: Any) -> Any:
        """Call one of LLVM's own functions, or one of those below."""
        if name not in self.module.globals:
            function = ir.Function(
                self.module, ir.FunctionType(DOUBLES, [DOUBLES] * len(arguments)), name
            )
            if name in _BODIES:
                function.linkage = "internal"
                body = Vectors(function.append_basic_block())
                body.ret(_BODIES[name](body, *function.args))
        return self.call(self.module.globals[name], [self.wide(each) for each in arguments])

    def builtin(self, name: str, *arguments: Any) -> Any:
        return self.function_named(f"llvm.{name}.v{WIDTH}f64", *arguments)

    def compare(self, a: Any, sign: str, b: Any) -> Any:
        return self.fcmp_ordered(sign, self.wide(a), self.wide(b))

    def pick(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        return self.select(condition, self.wide(if_true), self.wide(if_false))

    def least(self, a: Any, b: Any) -> Any:
        """`a`, if either is NaN; and so for `greatest`."""
        return self.pick(self.compare(b, "<", a), b, a)

    def greatest(self, a: Any, b: Any) -> Any:
        return self.pick(self.compare(b, ">", a), b, a)

    def fused(self, a: Any, b: Any, c: Any) -> Any:
        return self.builtin("fmuladd", a, b, c)

    def polynomial(self, x: Any, coefficients: Sequence[float]) -> Any:
        """Even and odd powers apart, so that the processor can work on both at once."""
        square, halves = self.fmul(x, x), []
        for *lower, total in (coefficients[::2], coefficients[1::2]):
            for coefficient in reversed(lower):
                total = self.fused(total, square, coefficient)
            halves.append(total)
        return self.fused(halves[1], x, halves[0])

    def power_of_two(self, biased: Any) -> Any:
        return self.bitcast(self.shl(self.bitcast(biased, _WORDS), _WORDS([52] * WIDTH)), DOUBLES)


def _exp_parts(v: Vectors, x: Any) -> tuple[Any, Any]:
    """A power of two and a small excess, with e^x = power·(1 + excess)."""
    held = v.least(v.greatest(x, _LEAST_POWER), _GREATEST_POWER)
    biased = v.fused(held, 1 / math.log(2), _BIASED)
    whole = v.fsub(biased, v.wide(_BIASED))
    r = v.fused(whole, -_LN2_LOW, v.fused(whole, -_LN2_HIGH, held))
    series = v.polynomial(r, [1 / math.factorial(n) for n in range(2, 14)])
    return v.pick(v.compare(x, "<", _LEAST_POWER), 0, v.power_of_two(biased)), v.fused(
        series, v.fmul(r, r), r
    )


def _exp(v: Vectors, x: Any) -> Any:
    power, excess = _exp_parts(v, x)
    return v.pick(v.compare(x, ">", _GREATEST_POWER), math.inf, v.fused(power, excess, power))


def _ln_of_sum(v: Vectors, x: Any, offset: Any) -> Any:
    """ln(x + offset) for an offset of 0 or 1, with no rounding of the sum near 1."""
    total = v.fadd(x, v.wide(offset))
    field = v.lshr(v.bitcast(v.fmul(total, v.wide(math.sqrt(2))), _WORDS), _WORDS([52] * WIDTH))
    biased = v.bitcast(v.or_(field, v.bitcast(v.wide(2.0**52), _WORDS)), DOUBLES)
    whole = v.fsub(biased, v.wide(_BIASED))
    shrink = v.power_of_two(v.fsub(v.wide(_BIASED), whole))
    f = v.fused(x, shrink, v.fused(shrink, offset, -1))  # the sum is (1 + f)·2^whole
    s = v.fdiv(f, v.fadd(f, v.wide(2)))  # and ln(1 + f) = 2 atanh(s)
    z = v.fmul(s, s)
    series = v.polynomial(z, [2 / n for n in range(3, 23, 2)])
    result = v.fused(whole, math.log(2), v.fused(v.fused(series, z, v.fneg(f)), s, f))
    result = v.pick(v.compare(total, ">", 1e307), math.inf, result)
    return v.pick(v.compare(total, "<", 1e-307), -math.inf, result)


def _log1p_exp(v: Vectors, gap: Any, sign: Any) -> Any:
    power, excess = _exp_parts(v, gap)
    cancels = v.and_(v.compare(sign, "<", 0), v.compare(gap, ">", -math.log(2)))
    remainder = v.fneg(v.fused(power, excess, v.fsub(power, v.wide(1))))
    term = v.pick(cancels, remainder, v.fmul(sign, v.fused(power, excess, power)))
    return _ln_of_sum(v, term, v.pick(cancels, 0, 1))


_BODIES: dict[str, Any] = {
    "exp": _exp,
    "ln": lambda v, x: _ln_of_sum(v, x, 0),
    "log1p_exp": _log1p_exp,
}
