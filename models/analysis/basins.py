"""Basins of attraction: which attractor each pair of starting densities leads to.

Every cell has the same parameters, so an attractor is known by where it lies. A run belongs to it
once it stays as near to a long sample of the attractor as that attractor's own later points do.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.attractor import Attractor, classify
from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.analysis.cells import chunks, one_cell
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.maps import Grid, MapWork
from parasitoid_lab.models.analysis.orbits import LEVEL, LYAPUNOV, average, record
from parasitoid_lab.models.analysis.outcomes import SPECIES, Dynamics, split_outcome, survivor_names
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.work import Arrays

MOST_ATTRACTORS = 8  # with one outcome; more are shown together
_SAMPLE, _HELD_OUT, _WATCHED = 2048, 256, 48
_SETTLING = 30_000  # generations before a run is taken to be on an attractor; as many sample it
# Generations at even steps could miss part of a cycle, and successive ones part of a slow torus.
_PICKS = np.random.default_rng(0).choice(_SETTLING, _SAMPLE + _HELD_OUT, replace=False)
_WAITS = (0, 256, 1024, 4096, 16384)
_NEAR = 2e-3  # in log density
_CODES = 64  # labels below this are bare outcome codes; the attractors' follow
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
    basins: list[Basin]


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

    def place_in(self, samples: list["_Sample"]) -> int:
        """The index of this attractor among `samples`, which it joins if it is new."""
        for place, other in enumerate(samples):
            pairs = ((self, other), (other, self))
            if self.outcome == other.outcome and all(
                one._near(two.orbit[_SAMPLE:], one._reach) for one, two in pairs
            ):
                return place
        samples.append(self)
        return len(samples) - 1


def _generations(params: np.ndarray, states: np.ndarray, skip: int, count: int) -> np.ndarray:
    orbits = np.empty((len(states), count, 3))
    record(np.repeat(params, len(states), axis=0), np.ascontiguousarray(states), skip, orbits)
    return orbits


def _identify(
    params: np.ndarray, states: np.ndarray, outcome: int
) -> tuple[np.ndarray, list[_Sample]] | None:
    """Each run's attractor, or −1 while it wanders, and the attractors. None if they are too many."""
    labels, samples = np.full(len(states), -1), list[_Sample]()
    todo, resting = np.arange(len(states)), split_outcome(outcome)[1] == Dynamics.STEADY
    for wait in _WAITS:
        orbits = _generations(params, states[todo], wait, _WATCHED)
        states[todo], tried, repeated = orbits[:, -1], 0, False
        while len(todo) and (tried < len(samples) or not repeated):
            if tried < len(samples):
                on = samples[tried].holds(orbits)
                labels[todo[on]], todo, orbits, tried = tried, todo[~on], orbits[~on], tried + 1
                continue
            if resting:
                orbit = np.repeat(orbits[0, -1:], len(_PICKS), axis=0)
            else:
                orbit = _generations(params, orbits[:1, -1], _SETTLING, _SETTLING)[0, _PICKS]
            place = _Sample(outcome, orbit).place_in(samples)
            if place == MOST_ATTRACTORS:
                return None
            labels[todo[0]], todo, orbits, repeated = place, todo[1:], orbits[1:], place < tried
        if not len(todo):
            break
    return labels, samples


class BasinWork:
    """The Work of a map of basins, over two species' starting densities."""

    def __init__(self, scenario: Scenario, x: Axis, y: Axis) -> None:
        for axis in (x, y):
            if not axis.path.endswith(".start") or "/" in axis.path:
                raise InputError(f"{axis.path} is not a starting density.", axis.path)
        self._map = MapWork(scenario, x, y)

    @property
    def pieces(self) -> int:
        return self._map.pieces

    def key(self) -> Any:
        return ["basins", self._map.key()]

    def cost(self) -> float:
        return 2 * self._map.cost()

    def compute(self, index: int) -> Arrays:
        scenario, x, y = self._map.scenario, self._map.x, self._map.y
        rows, columns = self._map.places(index)
        labels, samples = np.full(len(rows), 8 * Dynamics.INVALID), list[_Sample]()
        outcomes, states = labels.copy(), np.empty((len(rows), 3))
        for places, cells in chunks(scenario, {x.path: x.values[columns], y.path: y.values[rows]}):
            runs = settle(cells.params, cells.starts, False)[0]
            outcomes[places], states[places] = (
                8 * runs["dynamics"] + runs["survivors"],
                runs["state"],
            )
        params = one_cell(scenario).params
        for outcome in np.unique(outcomes).tolist():
            own = np.flatnonzero(outcomes == outcome)
            labels[own] = outcome
            distinct = split_outcome(outcome)[1] in (Dynamics.STEADY, Dynamics.FLUCTUATING)
            if distinct and (found := _identify(params, states[own], outcome)):
                wandering = 8 * Dynamics.UNDECIDED
                labels[own] = np.where(found[0] < 0, wandering, _CODES + len(samples) + found[0])
                samples += found[1]
        return {
            "labels": labels.astype("i2"),
            "outcomes": np.array([sample.outcome for sample in samples], int),
            "orbits": np.reshape(
                [sample.orbit for sample in samples], (-1, _SAMPLE + _HELD_OUT, 3)
            ),
        }

    def _described(self, sample: _Sample, share: float) -> Basin:
        params, state = one_cell(self._map.scenario).params, sample.orbit[-1:].copy()
        points = np.exp(sample.orbit)
        if split_outcome(sample.outcome)[1] == Dynamics.STEADY:
            return Basin(
                sample.outcome, share, points[:1], points[0], Attractor("equilibrium", 1, None)
            )
        one, two = (average(params, state, 8192, True)[0] for _ in range(2))
        mean, doubt = (one + two) / 2, abs(one - two)[LYAPUNOV]
        kind = classify(params[0], state[0], float(mean[LYAPUNOV]), doubt)
        if kind.period:
            points = np.exp(_generations(params, state, 0, kind.period)[0])
        return Basin(sample.outcome, share, points, mean[LEVEL : LEVEL + 3], kind)

    def assemble(self, done: Mapping[int, Arrays]) -> Basins:
        samples: list[_Sample] = []
        pieces = {}
        for index, piece in sorted(done.items()):
            names = list(range(_CODES))
            for outcome, orbit in zip(piece["outcomes"].tolist(), piece["orbits"], strict=True):
                names.append(_CODES + _Sample(outcome, orbit).place_in(samples))
            labels = np.array(names)[piece["labels"]]
            pieces[index] = {"values": labels, "valid": labels != 8 * Dynamics.INVALID}
        grid = self._map.assemble(pieces)
        labels, outcomes = grid.values, [sample.outcome for sample in samples]
        for place, outcome in enumerate(outcomes):
            if outcomes.count(outcome) > MOST_ATTRACTORS or (labels == outcome).any():
                labels[labels == _CODES + place] = outcome
        present, counts = np.unique(labels[~np.isnan(labels)].astype(int), return_counts=True)
        values, basins = np.full(labels.shape, np.nan), list[Basin]()
        for at in np.argsort(-counts, kind="stable"):
            label, share = int(present[at]), float(counts[at] / labels.size)
            values[labels == label] = len(basins)
            single = label >= _CODES
            basins.append(
                self._described(samples[label - _CODES], share) if single else Basin(label, share)
            )
        return Basins(replace(grid, values=values), basins)


def basin_table(found: Basins) -> tuple[tuple[str, ...], Iterator[tuple[Any, ...]]]:
    """A row for each cell. Basins are numbered from the largest; the densities are long-run means."""
    words = []
    for number, basin in enumerate(found.basins, 1):
        (survivors, dynamics), kind = split_outcome(basin.outcome), basin.attractor
        outcome = "+".join(survivor_names(survivors)), Dynamics(dynamics).word
        levels = [None] * 3 if basin.levels is None else basin.levels.tolist()
        words.append((number, *outcome, kind and kind.kind, kind and kind.period, *levels))
    grid, xs = found.grid, found.grid.x.values.tolist()
    rows = (
        (x, y, *words[place])
        for y, places in zip(grid.y.values.tolist(), grid.values.astype(int), strict=True)
        for x, place in zip(xs, places.tolist(), strict=True)
    )
    return ("x", "y", "basin", "survivors", "dynamics", "attractor", "period", *SPECIES), rows
