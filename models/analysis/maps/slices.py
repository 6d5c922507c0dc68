"""Maps at several values of a third parameter."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from parasitoid_lab.models.analysis.maps.axes import Axis, check_axes
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.model import Model, Subject
from parasitoid_lab.models.scenarios.scenario import nest


def _rounded(value: float, gap: float) -> float:
    """The shortest number that is as good as `value`, on a scale whose steps are `gap` apart."""
    shorter = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(each for each in shorter if abs(each - value) <= 0.04 * gap)


def slice_values(third: Axis) -> list[float]:
    """The axis' values, with those between its ends rounded for a title."""
    values = third.values.tolist()
    inner = (_rounded(value, value - last) for last, value in pairwise(values[:-1]))
    return [values[0], *inner, values[-1]]


def _unchecked(scenario: Subject, path: str, value: float) -> Subject:
    if isinstance(scenario, Model):
        return scenario.with_values({path: value})
    values = paths.assign(scenario.values(), path, value)
    blocks = nest({place: None if math.isnan(v) else float(v) for place, v in values.items()})
    changed: dict[str, Any] = {
        name: getattr(scenario, name).model_copy(update=own) if isinstance(own, dict) else own
        for name, own in blocks.items()
    }
    return scenario.model_copy(update=changed)


def slices(scenario: Subject, axes: Sequence[Axis], third: Axis) -> list[Subject]:
    """A scenario for each map. They are not validated: the axes decide which cells are valid."""
    values, held = scenario.values(), third.path.rpartition("/")[0]
    for side in axes:
        check_axes(scenario, side, third)
        if held and set(paths.targets(values, held)) & set(paths.targets(values, side.path)):
            raise InputError(
                f"The ratio {third.path} holds {held}, which an axis varies.", third.path
            )
    return [_unchecked(scenario, third.path, value) for value in slice_values(third)]
