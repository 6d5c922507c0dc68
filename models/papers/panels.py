"""The three kinds of panel: a map of the population model, a table of replicate runs, and curves."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.persistence_map import Counts, PersistenceMap

Table = tuple[tuple[str, ...], Iterator[tuple[Any, ...]]]  # the header and the rows
WITHOUT = math.inf  # on a listed axis: the parameter is left out, as in "no egg limit"


class Effort(NamedTuple):
    """How a figure's random panels are run. The others ignore it."""

    replicates: int = 1
    generations: int = 0
    seed: int = 1
    engine: str = "exact"


@dataclass(frozen=True)
class Listed(Axis):
    """An axis of chosen values, which need not be evenly spaced."""

    chosen: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        """One value is enough, and the last may be `WITHOUT`."""

    @property
    def values(self) -> np.ndarray:
        return np.array(self.chosen, float)

    def __str__(self) -> str:
        return f"{self.path}={self.chosen}"


def listed(path: str, *values: float) -> Listed:
    return Listed(path, values[0], values[-1], len(values), chosen=values)


def _with(scenario: Scenario, changes: Mapping[str, float]) -> Scenario:
    return scenario.with_values({path: None if v == WITHOUT else v for path, v in changes.items()})


@dataclass(frozen=True, eq=False)
class MapPanel:
    name: str
    title: str
    scenario: Scenario
    x: Axis
    y: Axis
    measure: str = "outcome"
    start: str = "scenario"
    mark: tuple[float, float, str] | None = None  # a point that the paper marks, and its meaning

    def work(self, effort: Effort) -> MapWork:
        return MapWork(self.scenario, self.x, self.y, self.measure, self.start)

    def table(self, grid: Grid) -> Table:
        return grid.columns, grid.rows()

    def with_cells(self, across: int, up: int) -> MapPanel:
        return replace(self, x=replace(self.x, count=across), y=replace(self.y, count=up))

    def at(self, x: float, y: float) -> Scenario:
        """The scenario of one point, with the starting densities that the map uses there."""
        point = self.scenario.with_values({self.x.path: x, self.y.path: y})
        if self.start == "scenario":
            return point
        invader = self.start.removesuffix("_invades")
        resident = "first" if invader == "second" else "second"
        hosts, *wasps = batch.fates(point, {f"{invader}.start": 0.0}).state
        starts = {"host": hosts, resident: max(wasps), invader: batch.INVADERS * max(wasps)}
        return point.with_values({f"{name}.start": float(f"{v:.6g}") for name, v in starts.items()})


class _ListedMap(PersistenceMap):
    def cell(self, row: int, column: int) -> Scenario:
        changes = {self.x.path: self.x.values[column], self.y.path: self.y.values[row]}
        return _with(self.scenario, changes)


@dataclass(frozen=True, eq=False)
class RunsPanel:
    name: str
    title: str
    scenario: Scenario
    x: Listed
    y: Listed
    sizes: tuple[int, int] | None = None  # replicates and generations, in place of the figure's

    def work(self, effort: Effort) -> PersistenceMap:
        sizes = self.sizes or (effort.replicates, effort.generations)
        return _ListedMap(self.scenario, self.x, self.y, *sizes, effort.seed, effort.engine)

    def table(self, counts: Counts) -> Table:
        rows = (tuple(None if v == WITHOUT else v for v in row) for row in counts.rows())
        return PersistenceMap.COLUMNS, rows

    def at(self, x: float, y: float) -> Scenario:
        return _with(self.scenario, {self.x.path: x, self.y.path: y})


class Line(NamedTuple):
    label: str
    species: str  # whose colour it takes
    rank: int  # its place among the lines of that colour
    scenario: Scenario
    quantity: Callable[[Scenario, Axis], np.ndarray]  # a function, or a `partial` of one
    points: Callable[[Scenario, Axis], tuple[np.ndarray, np.ndarray]] | None = None  # drawn behind

    def key(self) -> Any:
        """The quantity goes by its name and any fixed arguments, so it must not be a lambda."""
        call = partial(self.quantity)  # which unwraps one that is a `partial` already
        return [call.func.__name__, call.args, self.scenario.to_dict()]


Curves = dict[str, np.ndarray]
"""The values of each finished line, by its label."""


@dataclass(frozen=True, eq=False)
class CurvePanel:
    """It is its own work, with one piece to a line."""

    name: str
    title: str
    scenario: Scenario  # the one that the panel opens elsewhere
    x: Axis
    x_title: str
    y_title: str
    lines: tuple[Line, ...]
    log: bool = False

    def work(self, effort: Effort) -> CurvePanel:
        return self

    @property
    def pieces(self) -> int:
        return len(self.lines)

    def key(self) -> Any:
        return ["curves", str(self.x), [line.key() for line in self.lines]]

    def cost(self) -> float:
        return 1e-4 * self.x.count * self.pieces

    def compute(self, index: int) -> Arrays:
        line = self.lines[index]
        return {"values": np.asarray(line.quantity(line.scenario, self.x), float)}

    def assemble(self, done: Mapping[int, Arrays]) -> Curves:
        return {self.lines[index].label: done[index]["values"] for index in sorted(done)}

    def table(self, curves: Curves) -> Table:
        rows = (
            (label, x, y)
            for label, values in curves.items()
            for x, y in zip(self.x.values, values, strict=True)
        )
        points = (
            (f"{line.label}: simulated dish", x, y)
            for line in self.lines
            if line.points
            for x, y in zip(*line.points(line.scenario, self.x), strict=True)
        )
        return ("line", "x", "y"), chain(rows, points)


Panel = MapPanel | RunsPanel | CurvePanel
