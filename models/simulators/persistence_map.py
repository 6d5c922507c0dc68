"""Replicate runs in every cell of a map over two parameters."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis, check_axes
from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.engine import (
    Stop,
    Unsupported,
    check,
    is_random,
    model_of,
    prepare,
)
from parasitoid_lab.models.simulators.replicates import (
    LOSS,
    OUTCOMES,
    PIECE_SECONDS,
    RUN_SECONDS,
    STOP,
    check_sizes,
    classify,
    end_states,
)

_CELL_SECONDS = 3e-4  # to make and check a cell's scenario
_EXPLODED, _LOSSES, _LOSS_SUM, _INVALID = range(len(OUTCOMES), len(OUTCOMES) + 4)
_STARTS = ("host.start", "first.start", "second.start")
_COUNTED = {
    "within_host": _STARTS,
    "egg_limited": (*_STARTS, "first.egg_limit"),
    "lattice": ("simulation.side",),
}


def is_counted(scenario: Scenario, path: str) -> bool:
    """Whether `path` counts individuals, eggs or patches, and so takes only whole numbers."""
    counted = _COUNTED[scenario.simulation_kind]
    return "/" not in path and paths.targets(scenario.values(), path)[0] in counted


def axis_values(scenario: Scenario, axis: Axis) -> np.ndarray:
    """An axis's values: whole and distinct where it counts things."""
    if not is_counted(scenario, axis.path):
        return axis.values
    return np.array(list(dict.fromkeys(np.rint(axis.values).tolist())))


@dataclass(frozen=True)
class Counts:
    """The runs finished so far in each cell. Arrays are indexed [y, x]."""

    scenario: Scenario
    x: np.ndarray
    y: np.ndarray
    tally: np.ndarray

    @property
    def outcomes(self) -> np.ndarray:
        """Runs that ended in each of `OUTCOMES`, along the last axis."""
        return self.tally[..., : len(OUTCOMES)]

    @property
    def runs(self) -> np.ndarray:
        return self.outcomes.sum(axis=-1)

    @property
    def invalid(self) -> np.ndarray:
        """Cells whose parameters the model cannot take."""
        return self.tally[..., _INVALID] > 0

    @property
    def exploded(self) -> np.ndarray:
        """Runs that ended at the ceiling. They count under `neither`."""
        return self.tally[..., _EXPLODED]

    @property
    def persistence(self) -> np.ndarray:
        """The share of runs in which every species lasted; NaN where none has finished."""
        persisted = self.outcomes[..., 0 if self.scenario.second else 1]
        return np.where(self.runs, persisted / np.maximum(self.runs, 1), np.nan)

    @property
    def mean_loss(self) -> np.ndarray:
        """The mean generation of the first loss, among the runs that had one; NaN if none did."""
        losses = self.tally[..., _LOSSES]
        return np.where(losses, self.tally[..., _LOSS_SUM] / np.maximum(losses, 1), np.nan)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """`x, y` and the count of each outcome; None for the counts of an invalid cell."""
        outcomes, invalid = self.outcomes, self.invalid
        for (row, y), (column, x) in product(enumerate(self.y), enumerate(self.x)):
            blank = [None] * len(OUTCOMES)
            yield x, y, *(blank if invalid[row, column] else outcomes[row, column].tolist())


class PersistenceMap:
    """The work of a stochastic map. Every cell gets its first runs before any gets its last."""

    COLUMNS = ("x", "y", *OUTCOMES)

    def __init__(
        self,
        scenario: Scenario,
        x: Axis,
        y: Axis,
        replicates: int,
        generations: int,
        seed: int,
        engine: str = "exact",
    ) -> None:
        check_sizes(replicates=replicates, generations=generations, seed=seed)
        model = model_of(scenario)
        check_axes(scenario, x, y)
        self.scenario, self.x, self.y = scenario, x, y
        self.replicates, self.generations = replicates, generations
        self.seed, self.engine = seed, engine
        self._xs, self._ys = axis_values(scenario, x), axis_values(scenario, y)
        self.cells = len(self._xs) * len(self._ys)

        prices = [model.cost(cell, engine) for cell in self._probes()]
        self.run_seconds = generations * max(price.generation for price in prices)  # the longest
        setup, generation = np.mean(prices, axis=0)
        self._setup = _CELL_SECONDS + float(setup)
        self._each = RUN_SECONDS + generations * float(generation)
        self._distinct = replicates if is_random(scenario) else 1
        most = max(1, int(max(PIECE_SECONDS, 5 * self._setup) / self._each))
        self._rounds = math.ceil(self._distinct / most)
        self._per_round = math.ceil(self._distinct / self._rounds)
        self._per_piece = max(1, int(PIECE_SECONDS / (self._setup + self._per_round * self._each)))
        self._groups = math.ceil(self.cells / self._per_piece)

    def cell(self, row: int, column: int) -> Scenario:
        """The scenario of one cell, or the `InputError` that makes the cell invalid."""
        changes = {self.x.path: self._xs[column], self.y.path: self._ys[row]}
        scenario = self.scenario.with_values(changes)
        check(scenario, self.engine)
        return scenario

    def _probes(self) -> list[Scenario]:
        """A few valid cells. A mechanism that the model lacks refuses the whole map."""
        found, errors = [], []
        for spread in (3, 12):
            rows, columns = (
                np.unique(np.linspace(0, len(values) - 1, spread).astype(int))
                for values in (self._ys, self._xs)
            )
            for row, column in product(rows, columns):
                try:
                    found.append(self.cell(row, column))
                except Unsupported:
                    raise
                except InputError as error:
                    errors.append(error)
            if found:
                return found
        raise errors[0]

    @cached_property
    def _order(self) -> np.ndarray:
        """The cells, from a sparse grid to the full one."""
        rows, columns = np.indices((len(self._ys), len(self._xs))).reshape(2, -1)
        bits = rows | columns | 1 << 30
        return np.argsort(-(bits & -bits), kind="stable")

    def _cells_of(self, index: int) -> np.ndarray:
        first = index % self._groups * self._per_piece
        return self._order[first : first + self._per_piece]

    @property
    def pieces(self) -> int:
        return self._rounds * self._groups

    def key(self) -> Any:
        axes = str(self.x), str(self.y)
        sizes = [self.replicates, self.generations, str(self.seed)]
        return ["persistence map", self.scenario.to_dict(), self.engine, *axes, *sizes]

    def cost(self) -> float:
        return self.cells * (self._rounds * self._setup + self._distinct * self._each)

    def compute(self, index: int) -> Arrays:
        first = index // self._groups * self._per_round
        numbers = range(first, min(first + self._per_round, self._distinct))
        return {"tally": np.array([self._tally(cell, numbers) for cell in self._cells_of(index)])}

    def _tally(self, cell: int, numbers: range) -> np.ndarray:
        tally = np.zeros(_INVALID + 1, np.int64)
        place = divmod(int(cell), len(self._xs))
        try:
            simulator = prepare(self.cell(*place), self.engine)
        except InputError:
            tally[_INVALID] = 1
            return tally
        streams = (np.random.SeedSequence(self.seed, spawn_key=(*place, n)) for n in numbers)
        ends = end_states(simulator.run(stream, self.generations) for stream in streams)
        losses = ends[ends[:, LOSS] >= 0, LOSS]
        tally[: len(OUTCOMES)] = np.bincount(classify(ends), minlength=len(OUTCOMES))
        tally[_EXPLODED] = np.sum(ends[:, STOP] == Stop.CEILING)
        tally[_LOSSES], tally[_LOSS_SUM] = len(losses), losses.sum()
        return tally * (self.replicates // self._distinct)

    def assemble(self, done: Mapping[int, Arrays]) -> Counts:
        tally = np.zeros((self.cells, _INVALID + 1), np.int64)
        for index, arrays in done.items():
            tally[self._cells_of(index)] += arrays["tally"]
        shape = len(self._ys), len(self._xs), -1
        return Counts(self.scenario, self._xs, self._ys, tally.reshape(shape))

    def remarks(self, counts: Counts) -> list[str]:
        """What the counts alone do not tell: rounded axes, invalid cells and explosions."""
        said = [
            f"{axis.path} counts whole units, so its axis is rounded to {len(values):,} values."
            for axis, values in ((self.x, self._xs), (self.y, self._ys))
            if len(values) != axis.count or not np.allclose(values, axis.values, rtol=1e-12)
        ]
        invalid = np.argwhere(counts.invalid)
        try:
            for row, column in invalid[:1]:
                self.cell(row, column)
        except InputError as error:
            said.append(f"{len(invalid):,} of {self.cells:,} cells are invalid. The first: {error}")
        if exploded := int(counts.exploded.sum()):
            ceiling = model_of(self.scenario).CEILING
            said.append(
                f"{exploded:,} runs exploded (the ceiling is {ceiling:,.12g} hosts) and count as "
                "not persisting."
            )
        return said
