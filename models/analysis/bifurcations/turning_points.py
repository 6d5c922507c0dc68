"""The places along a sweep where an equilibrium changes its nature."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.bifurcations.branches import Branch, distance, equilibria_near
from parasitoid_lab.models.analysis.bifurcations.sweep import Sweep
from parasitoid_lab.models.analysis.long_run.rarity import rare_enough
from parasitoid_lab.models.analysis.tolerances import UNIT

_PROBES = np.linspace(0, 1, 32)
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
    values = np.linalg.eigvals(roots["jacobian"])
    one, other = np.triu_indices(values.shape[1], 1)
    return np.asarray(np.prod(1 - values[:, one] * values[:, other], axis=1).real)


def flip_test(roots: np.ndarray) -> np.ndarray:
    """Zero when an eigenvalue is −1."""
    return np.linalg.det(np.eye(roots["jacobian"].shape[-1]) + roots["jacobian"])


def crossings(values: np.ndarray, zero: float | np.ndarray) -> Iterator[tuple[int, int]]:
    """Pairs of indices between which `values` clearly change sign, with no gap in between."""
    clear = np.flatnonzero(~(np.abs(values) <= zero))
    for at in np.flatnonzero(np.sign(values[clear[:-1]]) * np.sign(values[clear[1:]]) < 0):
        yield int(clear[at]), int(clear[at + 1])


def locate(
    sweep: Sweep,
    branch: Branch,
    pair: tuple[int, int],
    test: Callable[[np.ndarray], np.ndarray],
    periods: int = 1,
) -> tuple[float, np.ndarray] | None:
    """Where `test` is zero between two of a branch's points, and the root there."""
    ends, roots = branch.along[list(pair)], branch.roots[list(pair)]
    for _ in range(5):
        along = np.interp(_PROBES, [0, 1], ends)
        trial = equilibria_near(sweep, along, roots["point"][(_PROBES > 0.5).astype(int)], periods)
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


def point_at(place: float, kind: Kind, root: np.ndarray, above: bool, invader: int = -1) -> Point:
    others = np.delete(root["invasion"], [invader] if invader >= 0 else [])
    stable = root["radius"] < 1 + 1e-4 and not (others > 1e-6).any()
    state = tuple(np.exp(root["point"]).tolist())
    return Point(place, kind, int(root["species"]), bool(above), bool(stable), state, invader)


def _outside(root: np.ndarray) -> int:
    return int((np.abs(np.linalg.eigvals(root["jacobian"])) > 1).sum())


def _swings(sweep: Sweep, branch: Branch) -> Iterator[Point]:
    """Where eigenvalues leave the unit circle as a complex pair, or through −1."""
    for kind, test in ((Kind.NEIMARK_SACKER, _twist), (Kind.FLIP, flip_test)):
        for pair in crossings(test(branch.roots), UNIT):
            before, after = (_outside(branch.roots[at]) for at in pair)
            if before == after or not (located := locate(sweep, branch, pair, test)):
                continue
            values = np.linalg.eigvals(located[1]["jacobian"])
            critical = values[values.imag > 0] if kind == Kind.NEIMARK_SACKER else values
            critical = critical[np.abs(np.abs(critical) - 1) < 1e-4]
            if len(critical):
                period = 2.0 if kind == Kind.FLIP else 2 * math.pi / float(np.angle(critical[0]))
                yield point_at(located[0], kind, located[1], after > before)._replace(period=period)


def _invasions(sweep: Sweep, branch: Branch) -> Iterator[Point]:
    """Where an absent species' growth rate passes 1."""
    for i in sorted(set(sweep.cells(branch.along)[1].structure.species)):

        def rate(roots: np.ndarray, i: int = i) -> np.ndarray:
            return roots["invasion"][:, i]

        for pair in crossings(rate(branch.roots), UNIT):
            # Interference or releases, however slight, let a rare species in: that is no threshold.
            limited = rare_enough(sweep.cells(branch.along[list(pair)])[1], i) < 0
            if limited[0] == limited[-1] and (at := locate(sweep, branch, pair, rate)):
                above = branch.roots["invasion"][pair[1], i] > 0
                yield point_at(at[0], Kind.TRANSCRITICAL, at[1], above, i)


def _lone_ending(sweep: Sweep, branch: Branch, at: int) -> Iterator[Point]:
    """An end that meets no other. Where one species dwindles away, its invasion tells of that."""
    place, root, reach = float(branch.along[at]), branch.roots[at], sweep.axis.high - sweep.axis.low
    gaps = np.abs(branch.along - place) / reach
    inner = int(np.argmin(np.abs(np.log(gaps + 1e-300) - math.log(1e-4))))
    present = root["point"] > -np.inf
    last, earlier = root["point"][present], branch.roots["point"][inner][present]
    if not present.any():
        return
    if (last < sweep.cells(branch.along[[at]])[1].log_floors[0, present] + 1e-4).any():
        yield point_at(place, Kind.CUT_OFF, root, at == 0)
    elif (last - earlier > 0.2).any() or (last < -_EXTREME).all():
        kind = Kind.COLLAPSE if (last < -_EXTREME).all() else Kind.INFINITY
        point = point_at(place, kind, branch.roots[inner], at == 0)._replace(
            state=(math.nan,) * len(present)
        )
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
            yield point_at(float(one.along[at]), Kind.FOLD, one.roots[at], at == 0)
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
