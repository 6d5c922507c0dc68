"""exp, expm1, log and log1p for lanes, good to a few units in the last place.

Kernels import them from here: on plain floats they are the C library's.
"""

import math
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from parasitoid_lab.models.inner import OPTIONS, inlined
from parasitoid_lab.models.lanes import (
    Lanes,
    exponent_field,
    fused,
    larger,
    power_of_two,
    smaller,
    where,
)

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_BIASED = 2.0**52 + 1023  # adding this rounds to a whole number and biases it as an exponent


def _for_lanes(plain: Callable[..., Any]) -> Callable[[Any], Any]:
    """Makes a function's body serve lanes, and `plain` serve floats."""

    def register(wide: Any) -> Any:
        def choose(x: Any) -> Any:
            return wide if isinstance(x, Lanes) else plain

        overload(wide, strict=False, jit_options=OPTIONS | {"forceinline": True})(choose)
        return wide

    return register


@_for_lanes(lambda x: (math.exp(x), math.expm1(x)))
def exps(x: Any) -> Any:
    """e^x and e^x − 1. In lanes, e^x is 0 below 1e-260 (subnormals are slow) and never infinite."""
    held = smaller(larger(x, -600.0), 709.0)
    biased = fused(held, 1 / math.log(2.0), _BIASED)
    whole = biased - _BIASED
    r = fused(whole, -_LN2_LOW, fused(whole, -_LN2_HIGH, held))
    r2 = r * r
    even = fused(fused(r2, 1 / 479001600, 1 / 3628800), r2, 1 / 40320)
    even = fused(fused(fused(even, r2, 1 / 720), r2, 1 / 24), r2, 1 / 2)
    odd = fused(fused(r2, 1 / 39916800, 1 / 362880), r2, 1 / 5040)
    odd = fused(fused(odd, r2, 1 / 120), r2, 1 / 6)
    excess = fused(fused(odd, r, even), r2, r)
    scale = where(x < -600.0, 0.0, power_of_two(biased))
    return fused(scale, excess, scale), fused(scale, excess, scale - 1.0)


@_for_lanes(lambda x: math.exp(x))
def exp(x: Any) -> Any:
    return exps(x)[0]


@inlined
def _log_of_sum(x: Any, offset: float) -> Any:
    """log(x + offset) for an offset of 0 or 1, with no rounding of the sum near 1."""
    whole = exponent_field((x + offset) * math.sqrt(2.0)) - _BIASED
    shrink = power_of_two(_BIASED - whole)
    f = fused(x, shrink, fused(shrink, offset, -1.0))  # the sum is (1 + f)·2^whole
    s = f / (2.0 + f)
    z = s * s
    w = z * z
    odd = fused(fused(fused(w, 2 / 19, 2 / 15), w, 2 / 11), w, 2 / 7)  # log(1 + f) = 2 atanh(s)
    even = fused(fused(fused(w, 2 / 17, 2 / 13), w, 2 / 9), w, 2 / 5)
    series = fused(even, z, fused(odd, w, 2 / 3))
    return fused(whole, math.log(2.0), fused(fused(series, z, -f), s, f))


@_for_lanes(lambda x: math.log(x))
def log(x: Any) -> Any:
    return where(x > 1e-300, _log_of_sum(x, 0.0), -math.inf)


@_for_lanes(lambda x: math.log1p(x))
def log1p(x: Any) -> Any:
    return _log_of_sum(x, 1.0)


@inlined
def log_add(a: Any, b: Any) -> Any:
    """log(e^a + e^b). It is exactly `a` when `b` is −∞."""
    high = larger(a, b)
    return where(high > -math.inf, high + log1p(exp(smaller(a, b) - high)), high)
