"""exp and ln for whole vectors, good to a few units in the last place.

They are compiled once, and every step calls them: that is quicker than writing them out, both to
compile and to run.
"""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numpy.polynomial import Chebyshev, Polynomial

from parasitoid_lab.models.compiler.block import WIDTH
from parasitoid_lab.models.compiler.vectors import WORD, Code, Vectors

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_BIASED = 2.0**52 + 1023  # adding this rounds to a whole number, and biases it as an exponent
_LEAST_POWER, _GREATEST_POWER = -700.0, 709.0  # e^x is 0 and infinite beyond: subnormals are slow


def _economised(series: Sequence[float], low: float, high: float, terms: int) -> list[float]:
    """Fewer coefficients that are as good within a range."""
    shorter = Polynomial(series).convert(domain=[low, high], kind=Chebyshev).truncate(terms)
    return [float(each) for each in shorter.convert(kind=Polynomial).coef]


_EXP_SERIES = _economised([1 / math.factorial(n) for n in range(2, 16)], -0.347, 0.347, 10)
_LN_SERIES = _economised([2 / n for n in range(3, 27, 2)], 0, 0.0295, 7)


def _polynomial(v: Vectors, x: Any, square: Any, coefficients: Sequence[float]) -> Any:
    """Even and odd powers apart, so that the processor can work on both at once."""
    halves = []
    for *lower, total in (coefficients[::2], coefficients[1::2]):
        for coefficient in reversed(lower):
            total = v.fused(total, square, coefficient)
        halves.append(total)
    return v.fused(halves[1], x, halves[0])


def _power_of_two(v: Vectors, biased: Any) -> Any:
    return v.bitcast(v.shl(v.bitcast(biased, v.words), v.words([52] * v.width)), v.doubles)


def _exps(v: Vectors, x: Any) -> tuple[Any, Any]:
    """e^x and e^x − 1, from a power of two and a small excess."""
    # The greatest power rounds up to 2^1024 = ∞.
    held = v.least(v.greatest(x, _LEAST_POWER), _GREATEST_POWER + 0.5)
    biased = v.fused(held, 1 / math.log(2), _BIASED)
    whole = v.fsub(biased, v.wide(_BIASED))
    r = v.fused(whole, -_LN2_LOW, v.fused(whole, -_LN2_HIGH, held))
    square = v.fmul(r, r)
    excess = v.fused(_polynomial(v, r, square, _EXP_SERIES), square, r)
    power = v.pick(v.compare(x, "<", _LEAST_POWER), 0, _power_of_two(v, biased))
    finite = v.least(power, 2.0**1023)
    return v.fused(finite, excess, power), v.fused(finite, excess, v.fsub(power, v.wide(1)))


def _ln_of_sum(v: Vectors, x: Any, offset: Any = None) -> Any:
    """ln(x + offset) for an offset of 0 or 1, with no rounding of the sum near 1. It is −∞ from 0 down."""
    total = x if offset is None else v.fadd(x, v.wide(offset))
    field = v.lshr(v.bitcast(v.fmul(total, v.wide(math.sqrt(2))), v.words), v.words([52] * v.width))
    biased = v.bitcast(v.or_(field, v.bitcast(v.wide(2.0**52), v.words)), v.doubles)
    whole = v.fsub(biased, v.wide(_BIASED))
    shrink = _power_of_two(v, v.fsub(v.wide(_BIASED), whole))
    # The sum is (1 + f)·2^whole, and ln(1 + f) = 2 atanh(s).
    f = v.fused(x, shrink, -1 if offset is None else v.fused(shrink, offset, -1))
    s = v.fdiv(f, v.fadd(f, v.wide(2)))
    z = v.fmul(s, s)
    series = _polynomial(v, z, v.fmul(z, z), _LN_SERIES)
    result = v.fused(whole, math.log(2), v.fused(v.fused(series, z, v.fneg(f)), s, f))
    result = v.pick(v.compare(total, ">", 1e307), math.inf, result)
    return v.pick(v.compare(total, "<", 1e-307), -math.inf, result)


def _exp(v: Vectors, x: Any, less_one: Any) -> Any:
    """Also stores e^x − 1."""
    power, excess = _exps(v, x)
    v.store(excess, less_one, align=8)
    return power


def _log1p_exp(v: Vectors, gap: Any, sign: Any) -> Any:
    power, excess = _exps(v, gap)
    cancels = v.and_(v.compare(sign, "<", 0), v.compare(gap, ">", -math.log(2)))
    return _ln_of_sum(
        v, v.pick(cancels, v.fneg(excess), v.fmul(sign, power)), v.pick(cancels, 0, 1)
    )


def _for_rows(function: Callable[[Vectors, Any], Any]) -> Callable[..., Any]:
    """A function for kernels, which converts the chosen columns of some rows into other rows."""

    def write(v: Vectors, source: Any, target: Any, rows: Any, columns: Any) -> Any:
        chosen, row_type = v.flags(columns), v.doubles.as_pointer()
        with v.loop(rows) as row:
            given, place = (v.gep(v.inttoptr(each, row_type), [row]) for each in (source, target))
            result = function(v, v.load(given, align=8))
            v.store(v.select(chosen, result, v.load(place, align=8)), place, align=8)
        return WORD(0)

    return write


_compiled: dict[tuple[str, int], Code] = {}
_compiling = threading.Lock()


def _function(name: str, width: int) -> tuple[Callable[..., Any], ir.FunctionType]:
    doubles = ir.VectorType(ir.DoubleType(), width)
    of_one, of_rows = ir.FunctionType(doubles, [doubles]), ir.FunctionType(WORD, [WORD] * 4)
    functions: dict[str, Any] = {
        "exp": (_exp, ir.FunctionType(doubles, [doubles, doubles.as_pointer()])),
        "ln": (_ln_of_sum, of_one),
        "log1p": (
            lambda v, x: v.pick(v.compare(x, "<", -1), math.nan, _ln_of_sum(v, x, 1)),
            of_one,
        ),
        "log1p_exp": (_log1p_exp, ir.FunctionType(doubles, [doubles, doubles])),
        "ln_of_rows": (_for_rows(_ln_of_sum), of_rows),
        "exp_of_rows": (_for_rows(lambda v, x: _exps(v, x)[0]), of_rows),
    }
    return functions[name]


def address_of(name: str, width: int = WIDTH) -> int:
    """Where one of the functions above is, for vectors of some width. It is compiled on first use."""
    with _compiling:
        if (name, width) not in _compiled:
            module, (write, signature) = ir.Module(), _function(name, width)
            body = Vectors(module, f"vector_{name}", signature, width)
            body.room()
            body.ret(write(body, *body.arguments))
            _compiled[name, width] = Code(module)
    return _compiled[name, width].addresses[f"vector_{name}"]


def call(v: Vectors, name: str, *arguments: Any) -> Any:
    """Call one of the functions above, from any module."""
    address, signature = WORD(address_of(name, v.width)), _function(name, v.width)[1]
    return v.call(v.inttoptr(address, signature.as_pointer()), arguments)
