"""The tables of a bifurcation diagram, for a typed or scheduled model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.analysis.bifurcation import MOST_KEPT, Table, packed, unpacked
from parasitoid_lab.models.analysis.outcomes import Dynamics, Stability
from parasitoid_lab.models.analysis.point_words import worded
from parasitoid_lab.models.analysis.sweep import MOST_COLUMNS
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.equilibria import Equilibrium, search
from parasitoid_lab.models.system.fate import settle
from parasitoid_lab.models.system.findings import likely_levels
from parasitoid_lab.models.system.model import Model
from parasitoid_lab.models.system.turning_points import (
    KNOTS,
    Along,
    cycle_flips,
    equilibrium_points,
    followed,
)
from parasitoid_lab.models.system.wording import listed
from parasitoid_lab.models.work import Arrays

_SEARCHED = 20  # every so many knots get a whole search; the rest follow their neighbours
_STAY = 96  # generations that a sweep spends at each knot
_TRACE = np.log(1e-4)  # a lost variable comes back at this share of its start
_NUDGE = 1e-3  # off any equilibrium that has turned unstable
_MOVING = (Dynamics.FLUCTUATING, Dynamics.UNDECIDED)
_A_PIECE = 250
_HEADINGS = [
    "x",
    "kind",
    "species",
    "invader",
    "stable",
    "period",
    "error",
    "meaning",
    "branch",
    "sweep",
    "survivors",
    "dynamics",
]


@dataclass(frozen=True)
class ModelDiagramWork:
    """The Work of one table: `points`, `branches`, `orbits` or `lyapunov`."""

    model: Model
    axis: Axis
    table: str
    directions: Sequence[str]
    kept: int

    def __post_init__(self) -> None:
        self.model.get(self.axis.path)
        if self.axis.count > MOST_COLUMNS:
            raise InputError(
                f"The axis {self.axis.path} may have at most {MOST_COLUMNS:,} columns.",
                self.axis.path,
            )
        if not 1 <= self.kept <= MOST_KEPT:
            raise InputError(f"The generations kept must number from 1 to {MOST_KEPT:,}.", "keep")

    @property
    def _plan(self) -> list[tuple[str, slice]]:
        if self.table in ("points", "branches"):
            return [("", slice(0))]
        return [
            (way, slice(at, at + _A_PIECE))
            for way in self.directions
            for at in range(0, self.axis.count, _A_PIECE)
        ]

    @property
    def pieces(self) -> int:
        return len(self._plan)

    def key(self) -> Any:
        return [
            "model diagram",
            self.model.to_json(),
            str(self.axis),
            self.table,
            self.directions,
            self.kept,
        ]

    def cost(self) -> float:
        return 0.5 * self.pieces

    @property
    def _along(self) -> Along:
        return Along(self.model, self.axis)

    def _branch(self, knot: int, found: Equilibrium) -> list[list[float]]:
        """Rows of a knot, a Stability and log densities, as far either way as an equilibrium goes."""
        along, rows = self._along, [[knot, found.stability, *found.point]]
        for knots in (range(knot + 1, KNOTS), range(knot - 1, -1, -1)):
            points = found.point[:, None]
            for at in knots:
                onward = followed(along, along.knots[at : at + 1], points)
                if not onward.found[0]:
                    break
                points = onward.points
                rows.append([at, onward.stability[0], *points[:, 0]])
        return sorted(rows)

    def _branches(self) -> np.ndarray:
        """The rows of every branch, each headed by its number."""
        systems, starts, valid = self._along(self._along.knots)
        searched = [knot for knot in (*range(0, KNOTS, _SEARCHED), KNOTS - 1) if valid[knot]]
        rows = np.empty((0, 3 + len(starts)))
        for knot in searched if systems.schedule.period == 1 else ():
            system, start = systems.some(np.array([knot])), np.log(starts[:, knot])
            levels = likely_levels(system, start, settle(system, start[:, None]))
            for found in search(system, levels, None):
                known = np.isclose(rows[rows[:, 1] == knot, 3:], found.point, 0, limit.SAME_ROOT)
                if not (found.line or known.all(axis=1).any()):
                    number = rows[:, 0].max(initial=0) + 1
                    rows = np.vstack([rows, [[number, *row] for row in self._branch(knot, found)]])
        return rows

    def _carried(self, places: np.ndarray, fresh: np.ndarray, direction: str) -> np.ndarray:
        """The log densities with which the sweep reaches each place."""
        if direction == "start" or self.axis.path in self.model.inputs()[1]:
            return fresh
        sign, start = 1 if direction == "up" else -1, fresh[:, :1]
        knots, states = self._along.knots[::sign], [start]
        systems, _, valid = self._along(knots)
        for knot in range(KNOTS):
            reached = (
                systems.some(np.array([knot]))
                .advance(states[-1], _STAY * systems.schedule.period)
                .state
            )
            usable = valid[knot] and (reached < start.max() + limit.SURFACING).all()
            states.append(
                np.maximum(reached, start + _TRACE)
                + _NUDGE * np.cos(np.arange(len(start)))[:, None]
                if usable
                else start
            )
        return np.hstack(states)[:, np.searchsorted(sign * knots, sign * places, "right")]

    def _runs(self, direction: str, columns: slice) -> Arrays:
        places = self.axis.values[columns]
        systems, starts, valid = self._along(places)
        fates = settle(systems, self._carried(places, np.log(starts), direction))
        dynamics, span = (
            np.where(valid, fates.dynamics, Dynamics.INVALID),
            limit.AVERAGED // systems.schedule.period * systems.schedule.period,
        )
        resting = np.isin(dynamics, (Dynamics.STEADY, Dynamics.NEUTRAL))
        bounded = resting | np.isin(dynamics, _MOVING)
        tangent = np.isfinite(fates.state) * np.arange(1.0, len(starts) + 1)[:, None]
        ripe = systems.advance(fates.state, span, tangent=tangent)
        state = np.where(resting, fates.state, ripe.state)
        if self.table == "orbits":
            values = np.exp(systems.advance(state, self.kept, record=True).orbit)
        else:
            values = np.where(
                fates.survivors.any(axis=0),
                systems.advance(state, span, tangent=ripe.tangent).growth / span,
                np.nan,
            )
        return {
            "dynamics": dynamics,
            "survivors": fates.survivors & valid,
            "values": np.where(bounded, values, np.nan),
        }

    @np.errstate(all="ignore")
    def compute(self, index: int) -> Arrays:
        direction, columns = self._plan[index]
        if direction:
            return self._runs(direction, columns)
        rows = self._branches()
        if self.table == "branches":
            return {"rows": rows}
        points = equilibrium_points(self._along, rows[:, 1].astype(int), rows[:, 3:].T)
        return {"rows": packed(sorted(points + cycle_flips(self._along)))}

    def _named(self, present: Sequence[Any] | np.ndarray) -> list[str]:
        return [name for name, there in zip(self.model.variables, present, strict=True) if there]

    def _padded(self, densities: Sequence[float]) -> list[float]:
        return [*densities, *[0.0] * (len(self.model.columns) - len(densities))]

    def _points(self, rows: np.ndarray) -> Iterator[tuple[Any, ...]]:
        names, variables = self.model.names, self.model.variables
        for point in map(unpacked, rows.tolist()):
            present = self._named([point.species >> at & 1 for at in range(len(variables))])
            invader = variables[point.invader] if point.invader >= 0 else None
            community = listed(names[each] for each in present) if present else "an empty habitat"
            meaning = ". ".join(worded(point, community, names.get(invader or "", "")))
            flags = (
                point.kind.name.lower(),
                "+".join(present),
                invader,
                "yes" if point.stable else "no",
            )
            yield point.place, *flags, *self._padded(point.state), point.period, None, meaning

    def _run_rows(self, done: Mapping[int, Arrays]) -> Iterator[tuple[Any, ...]]:
        for index in sorted(done):
            (direction, columns), piece = self._plan[index], done[index]
            for at, place in enumerate(self.axis.values[columns].tolist()):
                dynamics, values = Dynamics(piece["dynamics"][at]), piece["values"][..., at]
                if self.table == "lyapunov":
                    yield place, direction, float(values)
                    continue
                words = "+".join(self._named(piece["survivors"][:, at])), dynamics.word
                for state in (values if dynamics in _MOVING else values[:1]).tolist():
                    yield place, direction, *words, *self._padded(state)

    def assemble(self, done: Mapping[int, Arrays]) -> Table:
        names = [f"{name}_density" if name in _HEADINGS else name for name in self.model.columns]
        rows = done.get(0, {}).get("rows", np.empty((0, 0)))
        if self.table == "points":
            return (
                "x",
                "kind",
                "species",
                "invader",
                "stable",
                *names,
                "period",
                "error",
                "meaning",
            ), self._points(rows)
        if self.table == "branches":
            knots = self._along.knots.tolist()
            return ("x", "branch", "species", "stability", *names), (
                (
                    knots[int(knot)],
                    int(number),
                    "+".join(self._named(np.isfinite(logs))),
                    Stability(code).word,
                    *self._padded(np.exp(logs).tolist()),
                )
                for number, knot, code, *logs in rows.tolist()
            )
        more = ("lyapunov",) if self.table == "lyapunov" else ("survivors", "dynamics", *names)
        return ("x", "sweep", *more), self._run_rows(done)
