"""A map of one measure over two parameters, computed from coarse to fine."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis, check_axes, fixed_values
from parasitoid_lab.models.analysis.maps.batch import check_start
from parasitoid_lab.models.analysis.maps.measures import measure, measure_named
from parasitoid_lab.models.analysis.outcome.codes import (
    Dynamics,
    Stability,
    outcome_words,
    split_outcome,
)
from parasitoid_lab.models.compiler.block import WIDTH
from parasitoid_lab.models.computing.work import Arrays, relative_cost
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario

_FIRST_PIECE = 700  # cells at most, so that the first picture comes at once
_PIECE_SECONDS = 0.1
_SECONDS_A_CELL = {"outcome": 1e-5, "stability": 2e-5}  # of a usual model
_SECONDS_A_MEAN = 1e-4  # for a cell of any other measure, which averages over the long run


@dataclass(frozen=True)
class Grid:
    """A map so far, indexed [y, x]. NaN is a value that is undefined, or not yet known."""

    x: Axis
    y: Axis
    measure: str
    values: np.ndarray
    invalid: np.ndarray
    computed: np.ndarray  # False where the value is a nearby cell's
    variables: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        words = ("survivors", "dynamics") if self.measure == "outcome" else (self.measure,)
        return "x", "y", *words

    def header(self, asked: str) -> tuple[str, ...]:
        """`columns`, with the measure under the name that it was asked for by."""
        return self.columns if self.measure == "outcome" else ("x", "y", asked)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """The finished map as a table under `columns`, a row for each cell, x varying fastest."""
        xs = self.x.values.tolist()
        for y, values, bad in zip(self.y.values.tolist(), self.values, self.invalid, strict=True):
            for x, value, invalid in zip(xs, values.tolist(), bad.tolist(), strict=True):
                if self.measure == "outcome":
                    yield x, y, *outcome_words(value, self.variables)
                elif self.measure == "stability":
                    yield x, y, Stability(value).word
                else:
                    yield x, y, "invalid" if invalid else value


class MapWork:
    """The Work of one map. Every cell is computed by itself: none is inferred from others."""

    def __init__(
        self,
        scenario: Scenario,
        x: Axis,
        y: Axis,
        measure: str = "outcome",
        start: str = "scenario",
    ) -> None:
        self.scenario, self.x, self.y = scenario, x, y
        check_axes(scenario, x, y)
        check_start(start, self.scenario)
        for axis in (x, y):
            if axis.path.rpartition("/")[2].startswith("simulation."):
                raise InputError(f"{axis.path} plays no part in the population model.", axis.path)
        self.measure, self.start = measure_named(measure, self.scenario), start

    def key(self) -> Any:
        fixed = fixed_values(self.scenario, self.x, self.y)
        return ["map", fixed, str(self.x), str(self.y), self.measure, self.start, self._piece_cells]

    @cached_property
    def _cell_seconds(self) -> float:
        system = self.scenario.system(self.scenario.values())
        usual = _SECONDS_A_CELL.get(self.measure, _SECONDS_A_MEAN)
        return usual * relative_cost(system.step.operations, system.schedule.period)

    @property
    def _piece_cells(self) -> int:
        """Whole calls of the step, in a power of two, so that similar models share their pieces."""
        calls = max(_PIECE_SECONDS / (self._cell_seconds * WIDTH), 1)
        return WIDTH << round(math.log2(calls))

    def cost(self) -> float:
        return self.x.count * self.y.count * self._cell_seconds

    def compute(self, index: int) -> Arrays:
        values = self.settings(index)
        result = measure(self.scenario, values, self.measure, self.start)
        valid = np.broadcast_to(self.scenario.varied(values)[1], result.shape).copy()
        if self.measure == "outcome":
            valid &= split_outcome(result)[1] != Dynamics.INVALID
        return {"values": result if result.dtype == float else result.astype("u2"), "valid": valid}

    def _shape(self, stride: int) -> tuple[int, int]:
        return -(-self.y.count // stride), -(-self.x.count // stride)

    @cached_property
    def _plan(self) -> list[tuple[int, int, int]]:
        """Each piece as (stride, begin, end): a run of the cells of every stride-th row and column."""
        strides = [1]
        while np.prod(self._shape(strides[0])) > min(_FIRST_PIECE, self._piece_cells):
            strides.insert(0, 2 * strides[0])
        plan = []
        for stride in strides:
            total = int(np.prod(self._shape(stride)))
            parts = math.ceil(0.75 * total / self._piece_cells)  # a coarser piece had a quarter
            plan += [(stride, total * k // parts, total * (k + 1) // parts) for k in range(parts)]
        return plan

    def places(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of a piece's cells: those that no coarser piece has."""
        stride, begin, end = self._plan[index]
        rows, columns = np.divmod(np.arange(begin, end), self._shape(stride)[1])
        fresh = slice(None) if stride == self._plan[0][0] else (rows | columns) & 1 == 1
        return rows[fresh] * stride, columns[fresh] * stride

    @property
    def pieces(self) -> int:
        return len(self._plan)

    def settings(self, index: int) -> dict[str, np.ndarray]:
        """The two parameters' values in each of a piece's cells."""
        rows, columns = self.places(index)
        return {self.x.path: self.x.values[columns], self.y.path: self.y.values[rows]}

    def assemble(self, done: Mapping[int, Arrays]) -> Grid:
        shape = self._shape(1)
        values, invalid, computed = np.full(shape, np.nan), *np.zeros((2, *shape), bool)
        for index, piece in done.items():
            places = self.places(index)
            values[places], invalid[places], computed[places] = piece["values"], ~piece["valid"], 1
        rows, columns = np.nonzero(~computed)
        stride = 2
        while len(rows) and stride <= self._plan[0][0]:
            nearest = tuple(
                np.minimum((place + (stride - 1) // 2) // stride, count - 1) * stride
                for place, count in zip((rows, columns), self._shape(stride), strict=True)
            )
            values[rows, columns], invalid[rows, columns] = values[nearest], invalid[nearest]
            missing = ~computed[nearest]
            rows, columns, stride = rows[missing], columns[missing], 2 * stride
        return Grid(
            self.x, self.y, self.measure, values, invalid, computed, self.scenario.variables
        )
