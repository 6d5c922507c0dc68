"""Maps at several values of a third parameter."""

from collections.abc import Sequence
from itertools import pairwise

from parasitoid_lab.models.analysis.maps.axes import Axis, check_axes
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.scenario import Scenario

_ROUNDING = 0.04  # of the step between panels: little enough that they still look evenly spaced


def _rounded(value: float, gap: float) -> float:
    """The shortest number that is as good as `value`, on a scale whose steps are `gap` apart."""
    shorter = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(each for each in shorter if abs(each - value) <= _ROUNDING * gap)


def slice_values(third: Axis) -> list[float]:
    """The axis' values, with those between its ends rounded for a title."""
    values = third.values.tolist()
    inner = (_rounded(value, value - last) for last, value in pairwise(values[:-1]))
    return [values[0], *inner, values[-1]]


def slices(scenario: Scenario, axes: Sequence[Axis], third: Axis) -> list[Scenario]:
    """A scenario for each map. They are not validated: the axes decide which cells are valid."""
    values, held = scenario.values(), third.path.rpartition("/")[0]
    for side in axes:
        check_axes(scenario, side, third)
        if held and set(paths.targets(values, held)) & set(paths.targets(values, side.path)):
            raise InputError(
                f"The ratio {third.path} holds {held}, which an axis varies.", third.path
            )
    return [scenario.with_unchecked(third.path, value) for value in slice_values(third)]
