"""A bifurcation diagram: what runs settle on along a sweep, with the equilibria and their changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.averages import averages
from parasitoid_lab.models.analysis.branches import branches
from parasitoid_lab.models.analysis.cells import Cells
from parasitoid_lab.models.analysis.equilibria import stabilities
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.orbits import record
from parasitoid_lab.models.analysis.outcomes import (
    SPECIES,
    Dynamics,
    Stability,
    split_outcome,
    survivor_names,
)
from parasitoid_lab.models.analysis.sweep import DIRECTIONS, Sweep
from parasitoid_lab.models.analysis.turning_points import (
    Kind,
    Point,
    cycle_points,
    equilibrium_points,
)
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.system.model import BuiltInModel
from parasitoid_lab.models.system.turning_points import Along, cycle_flips
from parasitoid_lab.models.work import Arrays

Table = tuple[tuple[str, ...], Iterator[tuple[Any, ...]]]

PARTS = ("orbits", "equilibria", "lyapunov", "invasions", "flips")
KEPT, MOST_KEPT = 300, 10_000
_MOST_POINTS = 20_000_000
_SKIPPED = 700  # generations more, once a run is known to fluctuate
_WAITS = (1000, 4000, 16_000, 32_000)  # and more again, while small swings still grow or shrink
_SMALL_SWING = 1.0  # in log density
_COMPARED = 120  # generations by which two attractors are told apart
_MOVING = (Dynamics.FLUCTUATING, Dynamics.UNDECIDED)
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


def packed(points: Sequence[Point]) -> np.ndarray:
    return np.array([(*p[:5], *p.state, *p[6:]) for p in points], float)


def unpacked(row: list[float]) -> Point:
    place, kind, species, above, stable, *state, invader, period, error = row
    flags = bool(above), bool(stable)
    return Point(
        place, Kind(int(kind)), int(species), *flags, tuple(state), int(invader), period, error
    )


def _ripened(params: np.ndarray, states: np.ndarray, kept: int) -> np.ndarray:
    """Orbits with their transients gone. Just past a loss of stability, those last very long."""
    orbits, todo = np.empty((len(states), kept, 3)), np.arange(len(states))
    record(params, states, _SKIPPED, orbits)
    swings = np.ptp(orbits[..., 0], axis=1)
    for wait in _WAITS:
        todo = todo[swings[todo] < _SMALL_SWING]
        later, before = np.empty((len(todo), kept, 3)), swings[todo]
        record(params[todo], orbits[todo, -1], wait, later)
        orbits[todo], swings[todo] = later, np.ptp(later[..., 0], axis=1)
        todo = todo[np.abs(swings[todo] - before) > 0.004 * before]
    return orbits


def _settled(cells: Cells, kept: int) -> tuple[np.ndarray, ...]:
    """Each run's outcome and last state; then which of them keep moving, and those ones' orbits."""
    runs = settle(cells.params, cells.starts, False)[0]
    dynamics, states = runs["dynamics"], runs["state"].copy()
    moving = np.flatnonzero(np.isin(dynamics, _MOVING))
    orbits = _ripened(cells.params[moving], states[moving], max(kept, _COMPARED))[:, :kept]
    states[dynamics == Dynamics.UNREGULATED] = np.nan
    return 8 * dynamics + runs["survivors"], states, moving, orbits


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
        self.kept, self.only = kept, only

    @cached_property
    def _plan(self) -> list[tuple[str, str, slice]]:
        """Each piece as its part, its direction or invader, and its columns."""
        plan = []
        for part in self.parts:
            if size := _COLUMNS_A_PIECE.get(part):
                columns = [slice(at, at + size) for at in range(0, self.sweep.axis.count, size)]
                ways = self.directions if part == "orbits" else ("",)
                plan += [(part, way, some) for way in ways for some in columns]
            else:
                whose = self.sweep.scenario.species[1:] if part == "invasions" else ("",)
                plan += [(part, species, slice(0)) for species in whose]
        return plan

    @property
    def pieces(self) -> int:
        return len(self._plan)

    def key(self) -> Any:
        return ["diagram", self.sweep.key(), self.directions, self.parts, self.kept, self.only]

    def cost(self) -> float:
        return 0.1 * self.pieces

    def _equilibria(self) -> Arrays:
        found = branches(self.sweep)
        paired = self.sweep.scenario.second is not None
        rows = [
            np.column_stack(
                [
                    np.full((len(b.along), 2), (number, b.species)),
                    b.along,
                    np.exp(b.roots["point"]),
                    stabilities(b.roots, paired),
                ]
            )
            for number, b in enumerate(found)
        ]
        points = packed(equilibrium_points(self.sweep, found))
        return {"curves": np.concatenate([np.empty((0, 7)), *rows]), "points": points}

    def _cycle_flips(self) -> list[Point]:
        model = BuiltInModel(self.sweep.scenario.model_copy(update={"simulation": None}))
        points = cycle_flips(Along(model, self.sweep.axis, self.sweep.values))
        return [point._replace(state=(*point.state, 0.0)[:3]) for point in points]

    def _orbits(self, cells: Cells) -> Arrays:
        outcome, states, moving, orbits = _settled(cells, self.kept)
        if self.only:
            own = [SPECIES.index(self.only)]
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
            return {"points": packed(self._cycle_flips())}
        if part == "invasions":
            return {"points": packed(cycle_points(self.sweep, SPECIES.index(which)))}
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
        shape = (count, self.kept if "orbits" in self.parts else 0, 1 if self.only else 3)
        orbits = np.full(shape, np.nan, "f4" if self.only else "f8")
        return Run(np.full(count, np.nan), orbits, np.full(count, np.nan))

    def assemble(self, done: Mapping[int, Arrays]) -> Diagram:
        runs = {direction: self._blank() for direction in self.directions}
        curves, points = [], []
        for index, piece in done.items():
            part, which, columns = self._plan[index]
            if part == "orbits":
                runs[which].outcome[columns] = 8 * Dynamics.INVALID
            if "outcome" in piece:
                run, places = runs[which], piece["places"]
                run.outcome[places], run.orbits[places] = piece["outcome"], piece["states"][:, None]
                run.orbits[places[piece["moving"]]] = piece["orbits"]
            for run, exponents in zip(runs.values(), piece.get("exponents", ()), strict=False):
                run.lyapunov[piece["places"]] = exponents
            if "points" in piece:
                points += [unpacked(row) for row in piece["points"].tolist()]
            if len(rows := piece.get("curves", np.empty(0))):
                for own in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1):
                    curves.append(Curve(int(own[0, 1]), own[:, 2], own[:, 3:6], own[:, 6]))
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
        np.where(run.outcome < 8 * Dynamics.UNREGULATED, run.outcome % 8, run.outcome)
        for run in (one, other)
    ]
    return known & (apart | (alike[0] != alike[1]))


def orbit_table(diagram: Diagram, species: Sequence[str] = SPECIES) -> Table:
    """A row for each generation kept; just one where a run rests, or has nothing to show."""

    def rows() -> Iterator[tuple[Any, ...]]:
        for direction, run in diagram.runs.items():
            along = diagram.sweep.axis.values.tolist()
            for place, code, orbit in zip(along, run.outcome, run.orbits, strict=True):
                survivors, dynamics = split_outcome(int(code))
                words = "+".join(survivor_names(survivors)), Dynamics(dynamics).word
                for state in np.exp(
                    orbit if dynamics in _MOVING else orbit[:1], dtype=float
                ).tolist():
                    yield place, direction, *words, *state

    return ("x", "sweep", "survivors", "dynamics", *species), rows()


def branch_table(diagram: Diagram) -> Table:
    rows = (
        (place, number, "+".join(survivor_names(curve.species)), Stability(code).word, *state)
        for number, curve in enumerate(diagram.curves, 1)
        for place, code, state in zip(curve.along, curve.stability, curve.states, strict=True)
    )
    return ("x", "branch", "species", "stability", *SPECIES), rows


def exponent_table(diagram: Diagram) -> Table:
    rows = (
        (place, direction, exponent)
        for direction, run in diagram.runs.items()
        for place, exponent in zip(diagram.sweep.axis.values, run.lyapunov, strict=True)
    )
    return ("x", "sweep", "lyapunov"), rows
