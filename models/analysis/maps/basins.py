"""Basins of attraction: which attractor each pair of starting densities leads to.

Every cell has the same parameters, so an attractor is known by where it lies. A run belongs to it
once it stays as near to a long sample of the attractor as that attractor's own later points do.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.long_run.attractor import Attractor, attractor_through
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, outcome_code, split_outcome
from parasitoid_lab.models.analysis.runs.means import means
from parasitoid_lab.models.analysis.runs.orbits import record, whole_periods
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.sets import chunks, one_cell
from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario

MOST_ATTRACTORS = 8  # with one outcome; more are shown together
_SAMPLE, _HELD_OUT, _WATCHED = 2048, 256, 48
_SETTLING = 30_000  # generations before a run is taken to be on an attractor; as many sample it
# Generations at even steps could miss part of a cycle, and successive ones part of a slow torus.
_PICKS = np.random.default_rng(0).choice(_SETTLING, _SAMPLE + _HELD_OUT, replace=False)
_WAITS = (0, 256, 1024, 4096, 16384)
_AVERAGED = 8192  # generations, twice, for an attractor's means and exponent
_NEAR = 2e-3  # in log density
_OVERVIEW = 40  # cells along each side of the coarse map that fixes the order of basins
_INVALID = outcome_code(Dynamics.INVALID, 0)
# Labels below this are bare outcome codes, and the attractors' follow.
_CODES = outcome_code(len(Dynamics), 0)
_ABSENT = -1e4


@dataclass(frozen=True)
class Basin:
    """One class of a map of basins. Without `points` it is a whole outcome, not one attractor."""

    outcome: int
    share: float  # of the map's cells
    points: np.ndarray | None = None  # densities on the attractor
    levels: np.ndarray | None = None
    attractor: Attractor | None = None


@dataclass(frozen=True)
class Basins:
    grid: Grid  # its values are places in `basins`
    basins: list[Basin]  # in a close-up, some may have no share
    columns: tuple[str, ...]


@dataclass(frozen=True)
class _Sample:
    """Log densities on one attractor, in no order."""

    outcome: int
    orbit: np.ndarray

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(np.unique(self.orbit[:_SAMPLE].clip(_ABSENT).round(6), axis=0))

    def _gaps(self, points: np.ndarray, most: float = np.inf) -> np.ndarray:
        finite = np.nan_to_num(points, nan=-_ABSENT).clip(_ABSENT, -_ABSENT)
        return self._tree.query(finite, distance_upper_bound=most)[0]

    @cached_property
    def _reach(self) -> float:
        return max(2 * float(np.quantile(self._gaps(self.orbit[_SAMPLE:]), 0.9)), _NEAR)

    def _near(self, points: np.ndarray, reach: Any) -> np.ndarray:
        return (reach > self._gaps(points, self._reach).T).mean(axis=0) > 0.7

    def holds(self, orbits: np.ndarray) -> np.ndarray:
        """Which runs, given by some successive generations each, are on this attractor."""
        orbits = orbits.clip(_ABSENT)
        # A short cycle can lie in the gaps between the points of an irregular attractor.
        repeats = (np.abs(orbits[:, :-1] - orbits[:, -1:]).max(axis=2) < 1e-6).any(axis=1)
        return self._near(orbits[:, -8:], np.where(repeats, _NEAR, self._reach))

    def place_in(self, samples: list[_Sample]) -> int:
        """The index of this attractor among `samples`, which it joins if it is new."""
        for place, other in enumerate(samples):
            pairs = ((self, other), (other, self))
            if self.outcome == other.outcome and all(
                one._near(two.orbit[_SAMPLE:], one._reach) for one, two in pairs
            ):
                return place
        samples.append(self)
        return len(samples) - 1


def _generations(cell: Cells, states: np.ndarray, skip: int, count: int) -> np.ndarray:
    """Log densities after `skip` generations, at the start of each period of the schedule."""
    period = cell.step.period
    return record(cell.at(states), whole_periods(cell, skip), count, every=period)


def _identify(
    cell: Cells, states: np.ndarray, outcome: int
) -> tuple[np.ndarray, list[_Sample]] | None:
    """Each run's attractor, or −1 while it wanders, and the attractors. None if they are too many."""
    labels, samples = np.full(len(states), -1), list[_Sample]()
    todo, resting = np.arange(len(states)), split_outcome(outcome)[1] == Dynamics.STEADY
    for wait in _WAITS:
        orbits = _generations(cell, states[todo], wait, _WATCHED)
        states[todo], tried, repeated = orbits[:, -1], 0, False
        while len(todo) and (tried < len(samples) or not repeated):
            if tried < len(samples):
                on = samples[tried].holds(orbits)
                labels[todo[on]], todo, orbits, tried = tried, todo[~on], orbits[~on], tried + 1
                continue
            if resting:
                orbit = np.repeat(orbits[0, -1:], len(_PICKS), axis=0)
            else:
                orbit = _generations(cell, orbits[:1, -1], _SETTLING, _SETTLING)[0, _PICKS]
            place = _Sample(outcome, orbit).place_in(samples)
            if place == MOST_ATTRACTORS:
                return None
            labels[todo[0]], todo, orbits, repeated = place, todo[1:], orbits[1:], place < tried
        if not len(todo):
            break
    return labels, samples


class BasinWork:
    """The Work of a map of basins, over two starting densities.

    Basins are listed from the largest. In a close-up of the axes `whole`, that is the largest on a
    coarse map of those, which is the first piece; so an attractor keeps its place at any zoom.
    """

    def __init__(self, scenario: Scenario, x: Axis, y: Axis, whole: Sequence[Axis] = ()) -> None:
        self._scenario = scenario
        for axis in (x, y):
            if scenario.targets(axis.path)[0] not in scenario.starts or "/" in axis.path:
                raise InputError(f"{axis.path} is not a starting density.", axis.path)
        self._map = MapWork(scenario, x, y)
        self._whole = [replace(axis, count=_OVERVIEW) for axis in whole]

    @property
    def pieces(self) -> int:
        return self._map.pieces + bool(self._whole)

    def key(self) -> Any:
        return ["basins", self._map.key(), [str(axis) for axis in self._whole]]

    def cost(self) -> float:
        return 2 * self._map.cost()

    def _settings(self, index: int) -> dict[str, np.ndarray]:
        if index or not self._whole:
            return self._map.settings(index - bool(self._whole))
        grids = np.meshgrid(*(axis.values for axis in self._whole))
        return {axis.path: grid.ravel() for axis, grid in zip(self._whole, grids, strict=True)}

    def compute(self, index: int) -> Arrays:
        settings, width = self._settings(index), len(self._scenario.columns)
        labels, samples = np.full(len(next(iter(settings.values()))), _INVALID), list[_Sample]()
        outcomes, states = labels.copy(), np.empty((len(labels), width))
        for places, cells in chunks(self._scenario, settings):
            found = classify(cells)
            outcomes[places], states[places] = found.codes, found.state
        for outcome in np.unique(outcomes).tolist():
            own = np.flatnonzero(outcomes == outcome)
            labels[own] = outcome
            distinct = split_outcome(outcome)[1] in (Dynamics.STEADY, Dynamics.FLUCTUATING)
            if distinct and (known := _identify(one_cell(self._scenario), states[own], outcome)):
                wandering = outcome_code(Dynamics.UNDECIDED, 0)
                labels[own] = np.where(known[0] < 0, wandering, _CODES + len(samples) + known[0])
                samples += known[1]
        return {
            "labels": labels.astype("i2"),
            "outcomes": np.array([sample.outcome for sample in samples], int),
            "orbits": np.reshape(
                [sample.orbit for sample in samples], (-1, _SAMPLE + _HELD_OUT, width)
            ),
        }

    def _described(self, sample: _Sample, share: float) -> Basin:
        cell, points = one_cell(self._scenario).at(sample.orbit[-1:]), np.exp(sample.orbit)
        if split_outcome(sample.outcome)[1] == Dynamics.STEADY:
            return Basin(
                sample.outcome, share, points[:1], points[0], Attractor("equilibrium", 1, None)
            )
        one, two = (means(cell, _AVERAGED, True) for _ in range(2))
        exponents = float(one.lyapunov[0]), float(two.lyapunov[0])
        kind, logs = attractor_through(
            cell, self._scenario.columns, sum(exponents) / 2, float(np.ptp(exponents))
        )
        return Basin(
            sample.outcome,
            share,
            np.exp(logs) if kind.period else points,
            (one.levels[0] + two.levels[0]) / 2,
            kind,
        )

    def assemble(self, done: Mapping[int, Arrays]) -> Basins:
        samples: list[_Sample] = []
        pieces, overview = {}, np.empty(0)
        for index, piece in sorted(done.items()):
            names = list(range(_CODES))
            for outcome, orbit in zip(piece["outcomes"].tolist(), piece["orbits"], strict=True):
                names.append(_CODES + _Sample(outcome, orbit).place_in(samples))
            labels = np.array(names)[piece["labels"]]
            if index or not self._whole:
                pieces[index - bool(self._whole)] = {"values": labels, "valid": labels != _INVALID}
            else:
                overview = labels
        grid = self._map.assemble(pieces)
        labels, outcomes = grid.values, [sample.outcome for sample in samples]
        for place, outcome in enumerate(outcomes):
            if outcomes.count(outcome) > MOST_ATTRACTORS or (labels == outcome).any():
                labels[labels == _CODES + place] = overview[overview == _CODES + place] = outcome
        values, basins = np.full(labels.shape, np.nan), list[Basin]()
        for label in dict.fromkeys([*_commonest(overview), *_commonest(labels)]):
            values[labels == label], share = len(basins), float(np.mean(labels == label))
            basins.append(
                self._described(samples[label - _CODES], share)
                if label >= _CODES
                else Basin(label, share)
            )
        return Basins(replace(grid, values=values), basins, self._scenario.columns)


def _commonest(labels: np.ndarray) -> list[int]:
    present, counts = np.unique(labels[~np.isnan(labels)].astype(int), return_counts=True)
    return list(present[np.argsort(-counts, kind="stable")].tolist())
