"""The places along a sweep where an equilibrium changes its nature, or a species can first invade."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.averages import averages, has_invasion_rate
from parasitoid_lab.models.analysis.branches import Branch, distance, equilibria_near
from parasitoid_lab.models.analysis.newton import UNIT
from parasitoid_lab.models.analysis.records import FLUCTUATING
from parasitoid_lab.models.analysis.sweep import Sweep
from parasitoid_lab.models.step import LOG_FLOOR

_PROBES = np.linspace(0, 1, 32)
_CYCLE_SAMPLES = 96
_DOUBT = (1e-6, 0.008)  # of a log invasion rate measured on a regular cycle, and on chaos
_EXTREME = 100.0  # in log density


class Kind(IntEnum):
    NEIMARK_SACKER = 0
    FLIP = 1
    FOLD = 2
    TRANSCRITICAL = 3
    INFINITY = 4  # the equilibrium grows without bound
    COLLAPSE = 5  # all its densities sink to nothing
    CUT_OFF = 6  # one sinks under `extinct_below`
    CYCLE_INVASION = 7
    CYCLE_FLIP = 8


class Point(NamedTuple):
    """A turning point. `above` is whether its news (unstable, invades, exists) holds above it."""

    place: float
    kind: Kind
    species: int  # those present, as a mask
    above: bool
    stable: bool  # whether what it changes is stable on one side, and so shows in a run
    state: tuple[float, ...]
    invader: int = -1
    period: float = math.nan  # of the oscillation that begins
    error: float = 0.0  # of the place, where that rests on averages


def _twist(roots: np.ndarray) -> np.ndarray:
    """The product of 1 − μν over pairs of eigenvalues: zero when a complex pair has modulus 1."""
    jacobian = roots["jacobian"]
    trace, det = np.trace(jacobian, axis1=1, axis2=2), np.linalg.det(jacobian)
    minors = 0.5 * (trace**2 - np.einsum("nij,nji->n", jacobian, jacobian))
    return 1 - minors + trace * det - det**2


def _flip(roots: np.ndarray) -> np.ndarray:
    return np.linalg.det(np.eye(3) + roots["jacobian"])


def _crossings(values: np.ndarray, zero: float | np.ndarray) -> Iterator[tuple[int, int]]:
    """Pairs of indices between which `values` clearly change sign, with no gap in between."""
    clear = np.flatnonzero(~(np.abs(values) <= zero))
    for at in np.flatnonzero(np.sign(values[clear[:-1]]) * np.sign(values[clear[1:]]) < 0):
        yield int(clear[at]), int(clear[at + 1])


def _locate(
    sweep: Sweep, branch: Branch, pair: tuple[int, int], test: Callable[[np.ndarray], np.ndarray]
) -> tuple[float, np.ndarray] | None:
    """Where `test` is zero between two of a branch's points, and the root there."""
    ends, roots = branch.along[list(pair)], branch.roots[list(pair)]
    for _ in range(5):
        along = np.interp(_PROBES, [0, 1], ends)
        trial = equilibria_near(sweep, along, roots["point"][(_PROBES > 0.5).astype(int)])
        along, trial = along[trial["found"]], trial[trial["found"]]
        turned = np.flatnonzero(np.diff(test(trial) > 0))
        if not len(turned):
            return None
        ends, roots = along[turned[0] :][:2], trial[turned[0] :][:2]
        if np.abs(test(roots)).max() < 1e-7:
            break
    before, after = test(roots)
    share = before / (before - after) if math.isfinite(before - after) else 0.5
    return float(ends[0] + share * (ends[1] - ends[0])), roots[0]


def _point(place: float, kind: Kind, root: np.ndarray, above: bool, invader: int = -1) -> Point:
    others = np.delete(root["invasion"], [invader] if invader >= 0 else [])
    stable = root["radius"] < 1 + 1e-4 and not (others > 1e-6).any()
    state = tuple(np.exp(root["point"]).tolist())
    return Point(place, kind, int(root["species"]), bool(above), bool(stable), state, invader)


def _outside(root: np.ndarray) -> int:
    return int((np.abs(np.linalg.eigvals(root["jacobian"])) > 1).sum())


def _swings(sweep: Sweep, branch: Branch) -> Iterator[Point]:
    """Where eigenvalues leave the unit circle as a complex pair, or through −1."""
    for kind, test in ((Kind.NEIMARK_SACKER, _twist), (Kind.FLIP, _flip)):
        for pair in _crossings(test(branch.roots), UNIT):
            before, after = (_outside(branch.roots[at]) for at in pair)
            if before == after or not (located := _locate(sweep, branch, pair, test)):
                continue
            values = np.linalg.eigvals(located[1]["jacobian"])
            critical = values[values.imag > 0] if kind == Kind.NEIMARK_SACKER else values
            critical = critical[np.abs(np.abs(critical) - 1) < 1e-4]
            if len(critical):
                period = 2.0 if kind == Kind.FLIP else 2 * math.pi / float(np.angle(critical[0]))
                yield _point(located[0], kind, located[1], after > before)._replace(period=period)


def _invasions(sweep: Sweep, branch: Branch) -> Iterator[Point]:
    """Where an absent species' growth rate passes 1."""
    for i in range(3):

        def rate(roots: np.ndarray, i: int = i) -> np.ndarray:
            return roots["invasion"][:, i]

        for pair in _crossings(rate(branch.roots), UNIT):
            # Interference or releases, however slight, let a rare species in: that is no threshold.
            limited = has_invasion_rate(sweep.cells(branch.along[list(pair)])[1].params, i)
            if (i == 0 or limited[0] == limited[-1]) and (at := _locate(sweep, branch, pair, rate)):
                above = branch.roots["invasion"][pair[1], i] > 0
                yield _point(at[0], Kind.TRANSCRITICAL, at[1], above, i)


def _lone_ending(sweep: Sweep, branch: Branch, at: int) -> Iterator[Point]:
    """An end that meets no other. Where one species dwindles away, its invasion tells of that."""
    place, root, reach = float(branch.along[at]), branch.roots[at], sweep.axis.high - sweep.axis.low
    gaps = np.abs(branch.along - place) / reach
    inner = int(np.argmin(np.abs(np.log(gaps + 1e-300) - math.log(1e-4))))
    present = root["point"] > -np.inf
    last, earlier = root["point"][present], branch.roots["point"][inner][present]
    if not present.any():
        return
    if (last < sweep.cells(branch.along[[at]])[1].params[0, LOG_FLOOR] + 1e-4).any():
        yield _point(place, Kind.CUT_OFF, root, at == 0)
    elif (last - earlier > 0.2).any() or (last < -_EXTREME).all():
        kind = Kind.COLLAPSE if (last < -_EXTREME).all() else Kind.INFINITY
        point = _point(place, kind, branch.roots[inner], at == 0)._replace(state=(math.nan,) * 3)
        size, before = np.abs(last).max(), np.abs(earlier).max()
        # Where the logarithm itself has a pole, floats give out early: its reciprocal leads there.
        rest = (place - branch.along[inner]) * before / (size - before) if size > _EXTREME else 0.0
        yield point._replace(place=float(place + rest), error=float(abs(rest)) / 20)


def _endings(sweep: Sweep, found: Sequence[Branch]) -> Iterator[Point]:
    """Where branches end: in pairs at a fold, or alone."""
    ends = [(b, -side) for b in found for side in (0, 1) if not b.open_ends[side]]
    near, folded = 1e-6 * (sweep.axis.high - sweep.axis.low), set()
    for (n, (one, at)), (m, (other, there)) in combinations(enumerate(ends), 2):
        meet = distance(one.roots["point"][at], other.roots["point"][there]) < 0.02
        together = abs(one.along[at] - other.along[there]) < near
        if one.species == other.species and at == there and meet and together:
            folded |= {n, m}
            yield _point(float(one.along[at]), Kind.FOLD, one.roots[at], at == 0)
    for n, end in enumerate(ends):
        if n not in folded:
            yield from _lone_ending(sweep, *end)


def equilibrium_points(sweep: Sweep, found: Sequence[Branch]) -> list[Point]:
    """The turning points of the branches `found`."""
    points = list(_endings(sweep, found))
    for branch in found:
        if not branch.roots["line"].all():
            points += [*_swings(sweep, branch), *_invasions(sweep, branch)]
    return points


def _rare(sweep: Sweep, along: np.ndarray, i: int) -> tuple[np.ndarray, ...]:
    """Parasitoid `i`'s log invasion rate, its doubt, and the residents' mask if they fluctuate."""
    rates, doubt, cycling = np.full(len(along), np.nan), *np.zeros((2, len(along)))
    places, cells = sweep.cells(along)
    if (limited := has_invasion_rate(cells.params, i)).any():
        found = averages(cells.without(i), True)
        with np.errstate(divide="ignore"):
            rates[places] = np.where(limited, np.log(found.invasion[:, i]), np.nan)
        doubt[places] = np.take(_DOUBT, (found.lyapunov > 0.002) | found.rough)
        cycling[places] = found.runs["survivors"] * (found.runs["dynamics"] == FLUCTUATING)
    return rates, doubt, cycling


def cycle_points(sweep: Sweep, i: int) -> list[Point]:
    """Where parasitoid `i` can first invade residents that fluctuate, which no equilibrium shows."""
    samples = replace(sweep.axis, count=_CYCLE_SAMPLES).values
    rates, doubt, cycling = _rare(sweep, samples, i)
    points = []
    for before, after in _crossings(rates, doubt):
        low, high, species = samples[before], samples[after], cycling[before : after + 1].max()
        for _ in range(4 if species else 0):
            along = np.linspace(low, high, 16)
            inner, unsure, residents = _rare(sweep, along, i)
            if not (turns := list(_crossings(inner, unsure))):
                break
            first, last = turns[0][0], turns[-1][1]
            low, high, species = along[first], along[last], residents[first : last + 1].max()
            if last - first > 2:  # the averages can narrow it no further
                break
        if species:
            place, above, state = float(low + high) / 2, bool(rates[after] > 0), (math.nan,) * 3
            point = Point(place, Kind.CYCLE_INVASION, int(species), above, True, state, i)
            points.append(point._replace(error=float(high - low) / 2))
    return points
