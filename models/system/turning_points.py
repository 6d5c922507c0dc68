"""Where, along one parameter, an equilibrium or a cycle changes its nature.

Each one that is known at a value is followed to the next value on either side. If it is gone there,
or differs in what disturbs or invades it, the place in between is found by halving.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.analysis.outcomes import Stability
from parasitoid_lab.models.analysis.turning_points import Kind, Point
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.equilibria import growth_when_rare, radii, solve
from parasitoid_lab.models.system.model import Cells, Model

KNOTS = 400  # values at which equilibria and cycles are sought


class Along:
    """A model along an axis. `settings` gives the paths that follow it, if not just its own."""

    def __init__(
        self, model: Model, axis: Axis, settings: Callable[[Any], dict[str, Any]] | None = None
    ) -> None:
        self.model, self.knots = model, replace(axis, count=KNOTS).values
        self._settings = settings or (lambda places: {axis.path: places})

    def __call__(self, places: np.ndarray) -> Cells:
        """Knots go beside the places, so that a built-in model has the same terms at all of them."""
        systems, starts, valid = self.model.cells(
            self._settings(np.concatenate([self.knots[::20], places]))
        )
        own = np.arange(len(valid) - len(places), len(valid))
        return Cells(systems.some(own), starts[:, own], valid[own])


class Orbits(NamedTuple):
    """Equilibria, or points of cycles of one length, each at its own value of the parameter."""

    places: np.ndarray
    points: np.ndarray
    found: np.ndarray
    eigenvalues: np.ndarray
    invaders: np.ndarray  # the absent variables' matrix of growth

    @property
    def nature(self) -> np.ndarray:
        """Equal for two of them exactly when nothing has turned in between."""
        growing = (abs(self.eigenvalues) > 1 + limit.UNIT).sum(axis=1)
        invading = (abs(np.linalg.eigvals(self.invaders)) > 1 + limit.UNIT).sum(axis=1)
        return np.where(self.found, growing + 100 * invading, -1)

    @property
    def stability(self) -> np.ndarray:
        excess = np.maximum(abs(self.eigenvalues).max(axis=1), radii(self.invaders)) - 1
        return np.select(
            [excess > limit.UNIT, excess >= -limit.UNIT],
            [Stability.UNSTABLE, Stability.NEUTRAL],
            Stability.STABLE,
        )

    def where(self, chosen: np.ndarray, others: "Orbits") -> "Orbits":
        by_first_axis = (
            np.where(chosen.reshape(-1, *[1] * (a.ndim - 1)), a, b)
            for a, b in zip(self[2:], others[2:], strict=True)
        )
        return Orbits(
            np.where(chosen, self.places, others.places),
            np.where(chosen, self.points, others.points),
            *by_first_axis,
        )


def followed(along: Along, places: np.ndarray, seeds: np.ndarray, length: int = 1) -> Orbits:
    """The orbits that repeat after `length` periods of the schedule, near some seeds."""
    systems, _, valid = along(places)
    roots = solve(systems, seeds, 16, length)
    moved = np.where(np.isfinite(seeds), abs(roots.points - seeds), 0).max(axis=0)
    found = roots.found & valid & (moved < limit.SAME_BRANCH)
    rare = growth_when_rare(systems, roots.points, np.isinf(seeds) & found & (length == 1))
    return Orbits(
        places, roots.points, found, np.linalg.eigvals(roots.jacobians).astype(complex), rare
    )


class _Edges(NamedTuple):
    near: Orbits  # the last that are like those at some knots
    far: Orbits  # the first that are not
    origins: np.ndarray  # the points at those knots
    gone: np.ndarray  # whether nothing is left of them just beyond
    upwards: bool


def _edges(along: Along, at: np.ndarray, points: np.ndarray, length: int) -> Iterator[_Edges]:
    """For the orbits through `points` at the knots `at`: upwards, then downwards."""
    knots = along.knots
    for side in (1, -1):
        inside = np.flatnonzero((at + side >= 0) & (at + side < len(knots)))
        near, far = (
            followed(along, knots[at[inside] + step], points[:, inside], length)
            for step in (0, side)
        )
        turns = inside[near.found & (near.nature != far.nature)]
        if not len(turns):
            continue
        near, far = (
            followed(along, knots[at[turns] + step], points[:, turns], length) for step in (0, side)
        )
        gaps = far.places - near.places
        for _ in range(limit.HALVINGS):
            middle = followed(along, (near.places + far.places) / 2, near.points, length)
            alike = middle.nature == near.nature
            near, far = middle.where(alike, near), far.where(alike, middle)
        gone = ~followed(along, near.places + limit.BEYOND * gaps, near.points, length).found
        yield _Edges(near, far, points[:, turns], gone, side > 0)


def _mask(point: np.ndarray) -> int:
    return int(2 ** np.arange(len(point)) @ np.isfinite(point))


def _turn(edges: _Edges, at: int) -> Point | None:
    near, far, origins, gone, upwards = edges
    point, values, place = near.points[:, at], near.eigenvalues[at], float(near.places[at])
    rates = [radii(each.invaders[at : at + 1])[0] for each in (near, far)]
    stable = bool(max(abs(values).max(), rates[0]) < 1 + limit.CRITICAL)
    found = Point(
        place, Kind.FOLD, _mask(point), not upwards, stable, tuple(np.exp(point).tolist())
    )
    critical = values[np.argmin(abs(abs(values) - 1))]
    if abs(np.where(np.isfinite(point), point - origins[:, at], 0)).max() > limit.FADING:
        return None  # one soars; or it dwindles away, which its invasion of the rest tells
    if gone[at] and abs(critical - 1) < limit.CRITICAL:
        return found
    if not far.found[at]:
        return None
    above = bool(far.nature[at] > near.nature[at]) == upwards
    if far.nature[at] // 100 != near.nature[at] // 100:
        growth, directions = np.linalg.eig(near.invaders[at])
        crossing = int(np.argmin(abs(growth - 1)))
        own = np.linalg.eig(near.invaders[at].T)[1][:, crossing] * directions[:, crossing]
        invader = int(abs(own).argmax())
        threshold = (
            abs(growth[crossing] - 1) < limit.CRITICAL
        )  # and not a leap, as interference begins
        return (
            found._replace(kind=Kind.TRANSCRITICAL, above=above, invader=invader)
            if threshold
            else None
        )
    if abs(abs(critical) - 1) > limit.CRITICAL or abs(critical - 1) < limit.CRITICAL:
        return None
    kind = Kind.NEIMARK_SACKER if critical.imag else Kind.FLIP
    return found._replace(
        kind=kind, above=above, period=2 * math.pi / abs(float(np.angle(critical)))
    )


def _turns(along: Along, at: np.ndarray, points: np.ndarray, length: int) -> Iterator[Point]:
    for edges in _edges(along, at, points, length):
        yield from filter(None, (_turn(edges, each) for each in range(len(edges.gone))))


def _distinct(points: Iterator[Point], knots: np.ndarray) -> list[Point]:
    kept: list[Point] = []
    close = limit.SAME_ROOT * (knots[-1] - knots[0])
    for point in points:
        if not any(
            point[1:3] == each[1:3] and abs(point.place - each.place) < close for each in kept
        ):
            kept.append(point)
    return kept


@np.errstate(all="ignore")
def equilibrium_points(along: Along, at: np.ndarray, points: np.ndarray) -> list[Point]:
    """The turning points of the equilibria `points`, each of which lies at the knot `at`."""
    turns = _turns(along, at, points, 1)
    return _distinct(turns, along.knots)


def _cycles(along: Along) -> tuple[np.ndarray, np.ndarray]:
    """At each knot, where the run has got to, and after how many periods it repeats; 0 for never."""
    systems, starts, valid = along(along.knots)
    period, starts = systems.schedule.period, np.log(starts)
    state = systems.advance(starts, systems.schedule.transient, 0).state
    lengths, moving = np.zeros(len(valid), int), np.flatnonzero(valid)
    for generations in (limit.AVERAGED // 32, limit.AVERAGED // 8, limit.AVERAGED):
        reached = (
            systems.some(moving).advance(state[:, moving], generations // period * period).state
        )
        state[:, moving] = reached = np.where(
            reached < starts[:, moving] - limit.DEEP, -np.inf, reached
        )
        later, last = reached, generations == limit.AVERAGED
        for length in range(1, limit.LONGEST_CYCLE + 1 if last else 2):
            later = systems.some(moving).advance(later, period).state
            misses = np.where(np.isfinite(reached), abs(later - reached), 0).max(axis=0)
            lengths[moving[(misses < limit.SAME_ROOT) & (lengths[moving] == 0)]] = length
        moving = moving[lengths[moving] == 0]
    return state, lengths


def _while_stable(
    along: Along, at: np.ndarray, points: np.ndarray, length: int
) -> tuple[np.ndarray, np.ndarray]:
    """Cycles followed on to further knots, since near a doubling the runs are too slow to settle."""
    for side in (1, -1):
        reached, seeds = at, points
        while len(reached := reached + side):
            new = (reached >= 0) & (reached < KNOTS) & ~np.isin(reached, at)
            onward = followed(along, along.knots[reached[new]], seeds[:, new], length)
            reached, seeds = reached[new][onward.nature == 0], onward.points[:, onward.nature == 0]
            at, points = np.concatenate([at, reached]), np.hstack([points, seeds])
    return at, points


@np.errstate(all="ignore")
def cycle_flips(along: Along) -> list[Point]:
    """Where a cycle that runs settle on, from the scenario's own start, doubles its period."""
    (state, lengths), period, flips = _cycles(along), along.model.schedule.period, []
    for length in np.unique(lengths).tolist():
        at = np.flatnonzero(lengths == length)
        if length * period > 1 and len(at) >= limit.WIDE_WINDOW * KNOTS:
            turns = _turns(along, *_while_stable(along, at, state[:, at], length), length)
            doubled: dict[str, Any] = {"kind": Kind.CYCLE_FLIP, "period": 2.0 * length * period}
            flips += [
                each._replace(**doubled) for each in turns if each.kind == Kind.FLIP and each.stable
            ]
    return _distinct(iter(flips), along.knots)
