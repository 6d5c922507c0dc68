"""One parameter swept through a range, and where each run along it starts."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis, fixed_values
from parasitoid_lab.models.analysis.runs.orbits import later
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.sets import cells_of
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario

DIRECTIONS = ("up", "down", "start")
MOST_COLUMNS = 20_000

_KNOTS, _STAY = 200, 96  # a sweep stops at this many values, for this many generations at each
_TRACE = math.log(1e-4)  # a lost species comes back at this share of its starting density
_ASTRAY = 40.0  # a log density this far above its start belongs to a run that is exploding
_NUDGE = 1e-3 * np.cos(2.4 * np.arange(8))  # off any equilibrium that has turned unstable
_BEDDINGTON = ("host.growth", "host.crowding", "host.capacity", "first.search", "first.offspring")


def is_beddington(scenario: Scenario) -> bool:
    """Whether host crowding is all that the scenario adds to Nicholson and Bailey's model."""
    if not scenario.is_plain:
        return False
    extras = [
        value
        for path, value in scenario.values().items()
        if path not in _BEDDINGTON and not path.endswith(".start") and "simulation" not in path
    ]
    return not np.nan_to_num(extras).any() and scenario.shared_host != "all_eggs"


@dataclass(frozen=True)
class Sweep:
    """The scenario along an axis.

    With a `depression` q, the capacity K follows host growth so that H*/K stays q. `whole` is the
    range of which the axis is a close-up: the sweep comes in from its ends.
    """

    scenario: Scenario
    axis: Axis
    depression: float | None = None
    whole: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        path = self.axis.path
        if any(p.startswith("simulation.") for p in self.scenario.targets(path)):
            raise InputError(f"{path} plays no part in the population model.", path)
        if self.axis.count > MOST_COLUMNS:
            raise InputError(f"The axis {path} may have at most {MOST_COLUMNS:,} columns.", path)
        if self.depression is None:
            return
        if not 0 < self.depression < 1:
            raise InputError("The depression H*/K must lie between 0 and 1.", "depression")
        if path != "host.growth" or not is_beddington(self.scenario):
            raise InputError(
                "The depression H*/K can be held only along host.growth in Beddington's model: "
                "one parasitoid that searches at random, and no mechanism but host crowding.",
                "depression",
            )

    def key(self) -> Any:
        fixed = fixed_values(self.scenario, self.axis)
        return [fixed, str(self.axis), self.depression, self.whole]

    def values(self, along: Any) -> dict[str, Any]:
        """The parameters that differ from the scenario's at these places on the axis."""
        if self.depression is None:
            return {self.axis.path: along}
        wasp = self.scenario.get("first.search") * self.scenario.get("first.offspring")
        with np.errstate(all="ignore"):
            attacks = np.log(along) * (1 - self.depression)
            hosts = attacks / (wasp * -np.expm1(-attacks))
        # Without growth there is no equilibrium to hold; NaN would mean no crowding.
        capacity = np.where(attacks > 0, hosts / self.depression, -1.0)[()]
        return {self.axis.path: along, "host.capacity": capacity}

    def cells(self, along: np.ndarray) -> tuple[np.ndarray, Cells]:
        """Which of these places have valid parameters, and the systems there."""
        return cells_of(self.scenario, self.values(along))

    def _knots(self) -> np.ndarray:
        axis = self.axis
        spaced = np.geomspace if axis.log else np.linspace
        inner = spaced(axis.low, axis.high, _KNOTS)
        outer = spaced(*self.whole, _KNOTS) if self.whole else inner
        return np.concatenate([outer[outer < axis.low], inner, outer[outer > axis.high]])

    def carried(self, along: np.ndarray, cells: Cells, direction: str) -> Cells:
        """`cells`, each starting where the populations stood when the sweep reached it."""
        if direction == "start" or self.scenario.targets(self.axis.path)[0] in self.scenario.starts:
            return cells
        sign = 1 if direction == "up" else -1
        knots = self._knots()
        places, stops = self.cells(knots)
        order, knots = np.arange(len(places))[::sign], sign * knots[places][::sign]
        behind = np.searchsorted(knots, sign * along, "right")
        fresh = cells.starts[0]
        least = np.minimum(np.maximum(fresh + _TRACE, cells.log_floors.max() + 1.0), fresh)
        states = np.tile(fresh, (behind.max() + 1, 1))
        for k in range(behind.max()):
            reached = later(stops.take(order[k : k + 1]).at(states[k : k + 1]), _STAY).starts[0]
            if (reached <= fresh.max() + _ASTRAY).all():
                states[k + 1] = np.maximum(reached, least) + _NUDGE[: len(fresh)]
        return cells.at(states[behind])
