"""The panels of Lane, St. Mary and Getz's Figs. 1 to 4, and the areas of their regions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import (
    FIRST,
    HOST,
    SECOND,
    Dynamics,
    split_outcome,
)
from parasitoid_lab.models.papers.figure import Variant
from parasitoid_lab.models.papers.panels import MapPanel
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario

_COLUMNS, _ROWS = 150, 100
_EQUAL = (1.0, 1.0, "Equal search and eggs")


def system(
    growth: float = 2,
    search: float = 0.1,
    eggs: float = 50,
    k: tuple[float, float] = (0.25, 0.25),
    capacity: float | None = None,
) -> Scenario:
    """Two wasps that differ only in their order of attack and, perhaps, in aggregation."""
    return PRESETS["lane"].scenario.with_values(
        {"host.growth": growth, "host.capacity": capacity}
        | {"both.search": search, "both.egg_limit": eggs}
        | {"first.aggregation": k[0], "second.aggregation": k[1]}
    )


def _panel(name: str, title: str, widest: float, **values: Any) -> MapPanel:
    """Axes from the origin, as in the paper, up to where the invader can no longer replace itself."""
    scenario = system(**values)
    resident, invader = ("first", "second") if name[0] == "4" else ("second", "first")
    tallest = scenario.get("first.offspring") * scenario.get("first.egg_limit")
    x, y = (
        Axis(f"{resident}.{trait}/{invader}.{trait}", high / count, high, count)
        for trait, high, count in (("search", widest, _COLUMNS), ("egg_limit", tallest, _ROWS))
    )
    return MapPanel(name[1:], title, scenario, x, y, start=f"{invader}_invades", mark=_EQUAL)


_SETTINGS: dict[str, tuple[str, float, dict[str, Any]]] = {
    "1A": ("a 0.01, β 50", 1.5, {"growth": 1.1, "search": 0.01}),
    "1B": ("a 0.01, β 200", 1.5, {"growth": 1.1, "search": 0.01, "eggs": 200}),
    "1C": ("a 0.1, β 50", 1.5, {"growth": 1.1}),
    "1D": ("a 0.1, β 200", 1.5, {"growth": 1.1, "eggs": 200}),
    "2A": ("λ 2", 30, {}),
    "2B": ("λ 2, β 200", 12, {"eggs": 200}),
    "2C": ("λ 1.1, K 1000, a 0.01", 1.5, {"growth": 1.1, "capacity": 1000, "search": 0.01}),
    "2D": ("λ 1.1, K 1000", 1.5, {"growth": 1.1, "capacity": 1000}),
    "2E": ("λ 2, K 1000", 7.5, {"capacity": 1000}),
    "2F": ("λ 2, K 80", 1.5, {"capacity": 80}),
    "3A": ("k 0.75 : 0.25", 30, {"k": (0.75, 0.25)}),
    "3B": ("k 0.25 : 0.75", 3.75, {"k": (0.25, 0.75)}),
    "3C": ("k 0.75 : 0.75", 3.75, {"k": (0.75, 0.75)}),
    "3D": ("k 2 : 0.25", 30, {"k": (2, 0.25)}),
    "3E": ("as D, β 200", 12, {"k": (2, 0.25), "eggs": 200}),
    "3F": ("as B, K 1000", 3.75, {"k": (0.25, 0.75), "capacity": 1000}),
    "3G": ("as C, K 1000", 3.75, {"k": (0.75, 0.75), "capacity": 1000}),
    "3H": ("as G, a 0.01", 1.5, {"k": (0.75, 0.75), "capacity": 1000, "search": 0.01}),
    "4A": ("λ 1.1", 1.5, {"growth": 1.1}),
    "4B": ("λ 2", 15, {}),
    "4C": ("k 0.75 : 0.25", 1.5, {"k": (0.75, 0.25)}),
    "4D": ("k 0.75 : 0.75", 1.5, {"k": (0.75, 0.75)}),
    "4E": ("as D, K 1000", 1.5, {"k": (0.75, 0.75), "capacity": 1000}),
    "4F": ("as E, a 0.01", 1.5, {"k": (0.75, 0.75), "capacity": 1000, "search": 0.01}),
}
PANELS = {name: _panel(name, title, x, **values) for name, (title, x, values) in _SETTINGS.items()}


def _on_log_axes(panel: MapPanel) -> MapPanel:
    x, y = Axis(panel.x.path, 0.01, 100, 120, True), Axis(panel.y.path, 0.1, 100, 90, True)
    return replace(panel, x=x, y=y)


def _beside_the_axis(panel: MapPanel) -> MapPanel:
    """The strip along the vertical axis, where the invader searches far better than the resident."""
    x = Axis(panel.x.path, 0.0005, 0.05, 50)
    y = Axis(panel.y.path, 0.7 * panel.y.high, panel.y.high, 60)
    return replace(panel, name=f"{panel.name}-inset", title="top left corner", x=x, y=y, mark=None)


def _host_levels(panel: MapPanel) -> MapPanel:
    """The host's mean on a coarser grid, which tells a cycle from an outbreak of no real size."""
    coarse = panel.with_cells(_COLUMNS // 3, _ROWS // 3)
    return replace(coarse, name=f"{panel.name}-levels", measure="host_level")


LEVELS = _host_levels(PANELS["3C"])
LOG = {name: _on_log_axes(panel) for name, panel in PANELS.items()}
INSETS = {name: _beside_the_axis(panel) for name, panel in PANELS.items()}


def variants(number: str, *more: MapPanel) -> dict[str, Variant]:
    linear, log = (
        tuple(panel for name, panel in panels.items() if name[0] == number)
        for panels in (PANELS, LOG)
    )
    return {"linear": Variant("Linear axes", linear + more), "log": Variant("Log axes", log)}


@dataclass(frozen=True)
class Regions:
    """A map's regions. Areas are in the units of its two linear axes, so panels can be compared."""

    grid: Grid

    def _where(self, survivors: int | None, *dynamics: Dynamics) -> np.ndarray:
        left, course = split_outcome(self.grid.values)
        return np.isin(course, dynamics) & (survivors is None or left == survivors)

    @property
    def steady(self) -> np.ndarray:
        return self._where(HOST | FIRST | SECOND, Dynamics.STEADY)

    @property
    def cycling(self) -> np.ndarray:
        return self._where(HOST | FIRST | SECOND, Dynamics.FLUCTUATING)

    @property
    def both(self) -> np.ndarray:
        return self.steady | self.cycling

    @property
    def unregulated(self) -> np.ndarray:
        return self._where(None, Dynamics.UNREGULATED)

    def alone(self, wasp: int) -> np.ndarray:
        return self._where(HOST | wasp, Dynamics.STEADY, Dynamics.FLUCTUATING)

    def area_of(self, cells: np.ndarray) -> float:
        width, height = (side.values[1] - side.values[0] for side in (self.grid.x, self.grid.y))
        return float(cells.sum() * width * height)

    @property
    def area(self) -> float:
        """Of coexistence."""
        return self.area_of(self.both)

    @property
    def cycling_share(self) -> float:
        """Of the area of coexistence."""
        return float(self.cycling.sum() / max(self.both.sum(), 1))
