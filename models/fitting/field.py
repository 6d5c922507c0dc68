"""From an arena to the field: what a trial cannot tell, and whether the result is believable."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.biocontrol.site import SQUARE_CM, UNITS
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.tables.dates import units_of_time

DAUGHTERS = 0.5  # of a solitary wasp with an even sex ratio
TRIAL_UNITS = ("seconds", "minutes", "hours", "days")
_MOST_A_SQUARE_CM = 10  # pests. Even scale insects on bark hardly pack closer
_FEWEST_IN_A_SITE = 100  # pests, under which chance outweighs the model
_OUT_OF_RANGE = 100  # times the densities in the trials, beyond which the fitted curve is a guess


@dataclass(frozen=True)
class Answers:
    """`lifetime` is in the trials' unit of time, and `area` is the unit of area, counted in arenas.

    `discount` is the share of her searching in the arena that a female keeps in the field.
    Her `eggs` or her `daughters` are those of a whole life.
    """

    growth: float
    lifetime: float
    capacity: float | None = None
    area: float = 1.0
    offspring: float | None = None
    discount: float | None = None
    eggs: float | None = None
    daughters: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 1e-9 <= value <= 1e12:
                raise InputError(
                    f"The {name} must be above 0 and at most 10¹², not {value:g}.", name
                )
        if self.capacity is not None and self.growth <= 1:
            raise InputError("A pest that persists by itself needs a growth above 1.", "growth")

    @property
    def attacks(self) -> float | None:
        """The most that her eggs allow. The sex ratio is already in a count of daughters."""
        for_daughters = self.daughters and self.daughters / (self.offspring or DAUGHTERS)
        return min(filter(None, (self.eggs, for_daughters)), default=None)


def attacks_for(daughters: float, per_host: float) -> str:
    return (
        f"{figure(daughters)} daughters in a life, at {figure(per_host)} from each host, "
        f"take {figure(daughters / per_host)} attacks."
    )


def unit_of_time(heading: str) -> str | None:
    """The one of `TRIAL_UNITS` that a column's heading names, if it names just one."""
    named = [unit for unit in units_of_time(heading) if unit in TRIAL_UNITS]
    return named[0] if len(named) == 1 else None


def unit_in_square_cm(unit: str, plant: float | None) -> float | None:
    return SQUARE_CM.get(unit, plant if unit == "plant" else None)


def unit_warnings(
    answers: Answers, hosts: np.ndarray, unit: str, square_cm: float | None, site: float | None
) -> Iterator[str]:
    """Densities that suggest a slip in the units. `hosts` are the numbers offered in the trials."""
    if (level := answers.capacity) is None:
        return
    each, offered = f"a {UNITS.get(unit, 'unit of area')}", hosts[hosts > 0]
    if square_cm and level / square_cm > _MOST_A_SQUARE_CM:
        yield f"{figure(level)} pests {each} is {figure(level / square_cm)} on every square centimetre. Check the unit."
    if site and level * site < _FEWEST_IN_A_SITE:
        yield f"The whole site would hold only {figure(level * site)} pests. Check its size and the unit."
    if not offered.min() / _OUT_OF_RANGE <= level / answers.area <= offered.max() * _OUT_OF_RANGE:
        yield (
            f"{figure(level)} pests {each} is {figure(level / answers.area)} to an arena, where the trials offered "
            f"{figure(offered.min())} to {figure(offered.max())}. Check the areas: the fit says little about such a density."
        )
