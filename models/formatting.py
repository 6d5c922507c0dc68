"""Numbers and lists, as they stand in a sentence."""

import math
from collections.abc import Iterable

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNWRITABLE = math.log(1e-300)


def figure(value: float) -> str:
    """A density to three significant figures."""
    rounded = float(f"{value:.3g}")
    if rounded == math.inf:
        return "over 10³⁰⁸"
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e9:
        return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"
    digits, power = f"{rounded:.2e}".split("e")
    return f"{float(digits):g} × 10{str(int(power)).translate(_RAISED)}"


def from_logarithm(log: float) -> str:
    return figure(math.exp(log)) if log > _UNWRITABLE else "under 10⁻³⁰⁰"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
