"""A bifurcation diagram: what runs settle on along a sweep, with the equilibria and their changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.bifurcations.branches import branches
from parasitoid_lab.models.analysis.bifurcations.cycle_points import cycle_flips, cycle_invasions
from parasitoid_lab.models.analysis.bifurcations.sweep import DIRECTIONS, Sweep
from parasitoid_lab.models.analysis.bifurcations.turning_points import (
    Kind,
    Point,
    equilibrium_points,
)
from parasitoid_lab.models.analysis.long_run.averages import averages
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, outcome_code, split_outcome
from parasitoid_lab.models.analysis.runs.orbits import record, whole_periods
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.work import Arrays, relative_cost
from parasitoid_lab.models.errors import InputError

PARTS = ("orbits", "equilibria", "lyapunov", "invasions", "flips")
KEPT, MOST_KEPT = 300, 10_000
_MOST_POINTS = 20_000_000
_SKIPPED = 700  # generations more, once a run is known to fluctuate
_WAITS = (1000, 4000, 16_000, 32_000)  # and more again, while small swings still grow or shrink
_SMALL_SWING = 1.0  # in log density
_COMPARED = 120  # generations by which two attractors are told apart
MOVING = (Dynamics.FLUCTUATING, Dynamics.UNDECIDED)
_SECONDS_A_PIECE = 0.05  # for a usual model
_COLUMNS_A_PIECE = {"orbits": 1000, "lyapunov": 250}


@dataclass(frozen=True)
class Run:
    """One direction of a sweep, by column. NaN is not yet known, or has no value."""

    outcome: np.ndarray
    orbits: np.ndarray  # log densities: (columns, generations kept, species kept)
    lyapunov: np.ndarray


@dataclass(frozen=True)
class Curve:
    """A branch of equilibria: its species' mask, and densities and a Stability at each place."""

    species: int
    along: np.ndarray
    states: np.ndarray
    stability: np.ndarray


@dataclass(frozen=True)
class Diagram:
    sweep: Sweep
    runs: dict[str, Run]
    curves: list[Curve]
    points: list[Point]


def _packed(points: Sequence[Point]) -> np.ndarray:
    return np.array([(*p[:5], *p.state, *p[6:]) for p in points], float)


def _unpacked(row: list[float]) -> Point:
    place, kind, species, above, stable, *state, invader, period, error = row
    flags = bool(above), bool(stable)
    return Point(
        place, Kind(int(kind)), int(species), *flags, tuple(state), int(invader), period, error
    )


@np.errstate(invalid="ignore")
def _ripened(cells: Cells, kept: int) -> np.ndarray:
    """Orbits with their transients gone. Just past a loss of stability, those last very long."""
    orbits, todo = record(cells, whole_periods(cells, _SKIPPED), kept), np.arange(len(cells))
    swings = np.fmax.reduce(np.ptp(orbits, axis=1), axis=1)
    for wait in _WAITS:
        todo = todo[swings[todo] < _SMALL_SWING]
        some, before = cells.take(todo).at(orbits[todo, 0]), swings[todo]
        orbits[todo] = record(some, whole_periods(cells, kept + wait), kept)
        swings[todo] = np.fmax.reduce(np.ptp(orbits[todo], axis=1), axis=1)
        todo = todo[np.abs(swings[todo] - before) > 0.004 * before]
    return orbits


def _settled(cells: Cells, kept: int) -> tuple[np.ndarray, ...]:
    """Each run's outcome and last state; then which of them keep moving, and those ones' orbits."""
    found = classify(cells)
    dynamics, states = found.dynamics, found.state
    moving = np.flatnonzero(np.isin(dynamics, MOVING))
    orbits = _ripened(cells.at(states).take(moving), max(kept, _COMPARED))[:, :kept]
    states[np.isin(dynamics, (Dynamics.UNREGULATED, Dynamics.INVALID))] = np.nan
    return found.codes, states, moving, orbits


class DiagramWork:
    """The Work of a diagram, or of some of its `parts`.

    With `only`, the orbits hold just that species, in the single precision that a picture needs.
    """

    def __init__(
        self,
        sweep: Sweep,
        directions: Sequence[str] = DIRECTIONS,
        parts: Sequence[str] = PARTS,
        kept: int = KEPT,
        only: str | None = None,
    ) -> None:
        most = min(MOST_KEPT, _MOST_POINTS // (sweep.axis.count * len(directions)))
        if not 1 <= kept <= most:
            raise InputError(f"The generations kept must number from 1 to {most:,}.", "keep")
        self.sweep, self.directions, self.parts = sweep, tuple(directions), tuple(parts)
        self.kept, self.only, self._width = kept, only, len(sweep.scenario.columns)

    @cached_property
    def _plan(self) -> list[tuple[str, str, slice]]:
        """Each piece as its part, its direction or invader, and its columns."""
        plan, model = [], self.sweep.scenario
        for part in self.parts:
            if size := _COLUMNS_A_PIECE.get(part):
                columns = [slice(at, at + size) for at in range(0, self.sweep.axis.count, size)]
                ways = self.directions if part == "orbits" else ("",)
                plan += [(part, way, some) for way in ways for some in columns]
            else:
                invaders = model.variables[model.is_built_in :]
                whose = invaders if part == "invasions" else ("",)
                plan += [(part, species, slice(0)) for species in whose]
        return plan

    @property
    def pieces(self) -> int:
        return len(self._plan)

    def key(self) -> Any:
        return ["diagram", self.sweep.key(), self.directions, self.parts, self.kept, self.only]

    def cost(self) -> float:
        system = self.sweep.scenario.system(self.sweep.scenario.values())
        length = relative_cost(system.step.operations, system.schedule.period)
        return _SECONDS_A_PIECE * self.pieces * length

    def _equilibria(self) -> Arrays:
        found = branches(self.sweep)
        rows = [
            np.column_stack(
                [
                    np.full((len(b.along), 2), (number, b.species)),
                    b.along,
                    b.roots["stability"],
                    np.exp(b.roots["point"]),
                ]
            )
            for number, b in enumerate(found)
        ]
        points = _packed(equilibrium_points(self.sweep, found))
        return {"curves": np.concatenate([np.empty((0, 4 + self._width)), *rows]), "points": points}

    def _orbits(self, cells: Cells) -> Arrays:
        outcome, states, moving, orbits = _settled(cells, self.kept)
        if self.only:
            own = [self.sweep.scenario.variables.index(self.only)]
            with np.errstate(over="ignore"):
                states, orbits = states[:, own].astype("f4"), orbits[..., own].astype("f4")
        return {"outcome": outcome, "states": states, "moving": moving, "orbits": orbits}

    def _exponents(self, along: np.ndarray, cells: Cells) -> np.ndarray:
        """A row for each direction. The attractor that two of them share is measured once."""
        runs: list[Run] = []
        for direction in self.directions:
            carried = self.sweep.carried(along, cells, direction)
            outcome, states, moving, orbits = _settled(carried, _COMPARED)
            run = Run(outcome, np.repeat(states[:, None], _COMPARED, axis=1), np.empty(len(cells)))
            run.orbits[moving], new = orbits, np.ones(len(cells), bool)
            for earlier in runs:
                same = new & ~differing(earlier, run)
                run.lyapunov[same], new = earlier.lyapunov[same], new & ~same
            if new.any():
                run.lyapunov[new] = averages(carried.take(new), True).lyapunov
            runs.append(run)
        return np.array([run.lyapunov for run in runs])

    def compute(self, index: int) -> Arrays:
        part, which, columns = self._plan[index]
        if part == "equilibria":
            return self._equilibria()
        if part == "flips":
            return {"points": _packed(cycle_flips(self.sweep))}
        if part == "invasions":
            return {
                "points": _packed(
                    cycle_invasions(self.sweep, self.sweep.scenario.variables.index(which))
                )
            }
        along = self.sweep.axis.values[columns]
        places, cells = self.sweep.cells(along)
        piece, along = {"places": places + columns.start}, along[places]
        if not len(places):
            return piece
        if part == "lyapunov":
            return piece | {"exponents": self._exponents(along, cells)}
        return piece | self._orbits(self.sweep.carried(along, cells, which))

    def _blank(self) -> Run:
        count = self.sweep.axis.count
        shape = (count, self.kept if "orbits" in self.parts else 0, 1 if self.only else self._width)
        orbits = np.full(shape, np.nan, "f4" if self.only else "f8")
        return Run(np.full(count, np.nan), orbits, np.full(count, np.nan))

    def assemble(self, done: Mapping[int, Arrays]) -> Diagram:
        runs = {direction: self._blank() for direction in self.directions}
        curves, points = [], []
        for index, piece in done.items():
            part, which, columns = self._plan[index]
            if part == "orbits":
                runs[which].outcome[columns] = outcome_code(Dynamics.INVALID, 0)
            if "outcome" in piece:
                run, places = runs[which], piece["places"]
                run.outcome[places], run.orbits[places] = piece["outcome"], piece["states"][:, None]
                run.orbits[places[piece["moving"]]] = piece["orbits"]
            for run, exponents in zip(runs.values(), piece.get("exponents", ()), strict=False):
                run.lyapunov[piece["places"]] = exponents
            if "points" in piece:
                points += [_unpacked(row) for row in piece["points"].tolist()]
            if len(rows := piece.get("curves", np.empty(0))):
                for own in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1):
                    curves.append(Curve(int(own[0, 1]), own[:, 2], own[:, 4:], own[:, 3]))
        return Diagram(self.sweep, runs, curves, sorted(points, key=lambda point: point[:3]))


def differing(one: Run, other: Run) -> np.ndarray:
    """The columns where two directions have settled on different attractors."""
    known = np.isfinite(one.outcome + other.outcome)
    with np.errstate(all="ignore"):
        top = np.fmax(one.orbits.max(axis=1), other.orbits.max(axis=1))[:, None]
        a, b = (np.sort(np.exp(run.orbits - top), axis=1) for run in (one, other))
        # Two samples of one irregular attractor differ too, by a few hundredths of its range.
        swing = np.maximum(np.ptp(a, axis=1), np.ptp(b, axis=1))
        apart = (np.abs(a - b).mean(axis=1) > 0.02 + 0.07 * swing).any(axis=1)
    # Beside a loss of stability, a faint cycle and a steady state are one attractor.
    alike = [
        np.where(
            run.outcome < outcome_code(Dynamics.UNREGULATED, 0),
            split_outcome(run.outcome)[0],
            run.outcome,
        )
        for run in (one, other)
    ]
    return known & (apart | (alike[0] != alike[1]))
