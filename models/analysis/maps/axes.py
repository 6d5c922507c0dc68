"""The axes of a map."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.scenario import Scenario

MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Axis:
    """`count` values of one parameter from `low` to `high`, both included."""

    path: str
    low: float
    high: float
    count: int
    log: bool = False

    def __post_init__(self) -> None:
        problem = self._problem()
        if problem:
            raise InputError(f"The axis {quoted(self.path)} {problem}.", self.path)

    def _problem(self) -> str | None:
        if not math.isfinite(self.high - self.low):
            return "needs finite numbers at both ends"
        if self.low >= self.high:
            return f"has an empty range: {self.low:g} is not below {self.high:g}"
        if self.log and self.low <= 0:
            return f"is logarithmic, so it must start above 0, not at {self.low:g}"
        if not isinstance(self.count, Integral) or self.count < 2:
            return "needs a whole number of cells, 2 or more"
        if self.count > MOST_CELLS // 2:
            return f"has too many cells: a whole map may have {MOST_CELLS:,}"
        return None

    @property
    def values(self) -> np.ndarray:
        if self.log:
            return np.geomspace(self.low, self.high, self.count)
        values = np.linspace(self.low, self.high, self.count)
        # So that a value meant to be 0 or 1, where models change their nature, is exactly that.
        digits = 14 - math.ceil(math.log10(max(abs(self.low), abs(self.high))))
        if 0 < digits < 22 and values[1] - values[0] > 10.0 ** (3 - digits):
            values[1:-1] = values[1:-1].round(digits) + 0.0
        return values

    def __str__(self) -> str:
        """The axis as the command line takes it."""
        ends = f"{float(self.low)!r}:{float(self.high)!r}"
        return f"{self.path}={ends}:{self.count}{':log' if self.log else ''}"


def parse_axis(text: str) -> Axis:
    """An axis from `PATH=LO:HI:N` or `PATH=LO:HI:N:log`."""
    path, _, rest = (part.strip() for part in text.partition("="))
    fields = [field.strip() for field in rest.split(":")]
    try:
        if not path or fields[3:] not in ([], ["log"]):
            raise ValueError
        low, high, count = float(fields[0]), float(fields[1]), int(fields[2])
    except ValueError, IndexError:
        raise InputError(
            f"The axis {quoted(text)} should read PATH=LO:HI:N or PATH=LO:HI:N:log, "
            "with a whole N, as in host.growth=1.1:3:50.",
            path or None,
        ) from None
    return Axis(path, low, high, count, len(fields) == 4)


def check_axes(scenario: Scenario, x: Axis, y: Axis) -> None:
    """Refuse axes that name no parameter, set the same one, or make too many cells."""
    one, two = (set(scenario.targets(axis.path)) for axis in (x, y))
    if one & two:
        raise InputError(f"The axes {x.path} and {y.path} set the same parameter.", y.path)
    if x.count * y.count > MOST_CELLS:
        raise InputError(
            f"{x.path} by {y.path} has too many cells: {x.count:,} × {y.count:,}, "
            f"where a map may have {MOST_CELLS:,}.",
            x.path,
        )


def fixed_values(scenario: Scenario, *axes: Axis) -> Any:
    """What a sweep's numbers depend on besides its axes, as JSON.

    Names, and the values that the axes overwrite, are left out: changing them changes no cell.
    """
    values = scenario.varied({axis.path: 1.0 for axis in axes})[0]
    numbers = {
        path: None if math.isnan(value) else float(value)
        for path, value in values.items()
        if not path.startswith("simulation.")
    }
    return [numbers, scenario.structure()]
