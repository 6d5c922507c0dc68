"""The long-run fate of many runs: watch each in lengthening windows until the evidence decides.

Each run is judged by itself, so a map's cell and the analysis of the same point always agree.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.outcomes import Dynamics
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.equilibria import growth_when_rare, radii, solve
from parasitoid_lab.models.system.machine import LOG_CEILING
from parasitoid_lab.models.system.system import Systems

_KEPT = 4  # windows. Noise puts that many in order only one time in twelve


class Fates(NamedTuple):
    dynamics: np.ndarray
    survivors: np.ndarray
    state: np.ndarray  # logarithms when the verdict fell, without the variables that are lost
    crashed: (
        np.ndarray
    )  # it went through troughs so deep that they were skipped, or before escaping
    generations: np.ndarray


@dataclass
class _Runs:
    """The undecided runs, along each array's last axis."""

    places: np.ndarray  # among all the runs
    state: np.ndarray
    before: np.ndarray  # the state as the last window began
    start: np.ndarray  # each variable's first level, from which depths are measured
    highs: np.ndarray  # [window, variable], the newest first
    lows: np.ndarray
    rates: np.ndarray  # of change a generation, in the last two windows
    lowest: np.ndarray  # ever
    peak: np.ndarray  # the highest since `returns` began to count
    returns: np.ndarray

    def some(self, chosen: np.ndarray) -> "_Runs":
        return _Runs(*(getattr(self, each.name)[..., chosen] for each in fields(self)))

    @property
    def present(self) -> np.ndarray:
        return np.asarray(self.highs[0] > -np.inf)

    @property
    def swing(self) -> np.ndarray:
        return np.where(self.present, self.highs[0] - self.lows[0], 0)

    def falling(self, depth: float, windows: int = 1) -> np.ndarray:
        deep = self.present & (self.highs[0] < self.start - depth)
        lower = (self.highs[:windows] < self.highs[1 : windows + 1]).all(axis=0)
        return np.asarray(
            deep & (lower | (self.before == limit.BOTTOM)) & (self.state < self.before)
        )

    def watch(self, systems: Systems, length: int) -> None:
        self.before = np.where(self.state > -np.inf, np.maximum(self.state, limit.BOTTOM), -np.inf)
        seen = systems.some(self.places).advance(self.before, length)
        self.state = seen.state
        self.start = np.where(self.start > -np.inf, self.start, seen.highest)
        # A stage that is empty in some generations still has a swing of finite size.
        lows = np.where(seen.lowest > -np.inf, seen.lowest, seen.highest - limit.DEEP)
        for history, newest in (
            (self.highs, seen.highest),
            (self.lows, lows),
            (self.rates, (self.state - self.before) / length),
        ):
            history[1:], history[0] = history[:-1], newest
        self.lowest = np.fmin(self.lowest, lows)
        record = seen.highest.max(axis=0) > self.peak.max(axis=0) + 1
        self.returns = np.where(record, 0, self.returns)
        self.peak = np.where(record, seen.highest, np.fmax(self.peak, seen.highest))

    def skip_troughs(self, length: int) -> None:
        """Go on to when the first of the variables that are climbing steadily from the depths is near."""
        deep, rate = self.present & (self.highs[0] < self.start - limit.DEEP), self.rates[0]
        climbing = deep & (abs(rate - self.rates[1]) < limit.STEADY_RATE * rate)
        wait = np.where(climbing, (self.start - limit.SURFACING - self.state) / rate, np.inf).min(
            axis=0
        )
        skipped = (wait > length) & (wait < np.inf)
        self.state = np.where(
            skipped & deep & np.isfinite(rate), self.state + wait * rate, self.state
        )
        self.returns += skipped
        for history in (self.highs, self.lows, self.rates):
            history[..., skipped] = np.nan


class _Verdicts:
    """Gathers one window's verdicts. The first that a run gets is the one that stands."""

    def __init__(self, fates: Fates, runs: _Runs, generations: int) -> None:
        self.fates, self.runs, self.generations = fates, runs, generations
        self.open = np.ones(len(runs.places), bool)

    def give(self, which: Any, dynamics: Dynamics, survivors: np.ndarray) -> None:
        which = which & self.open
        places, fates = self.runs.places[which], self.fates
        fates.dynamics[places], fates.generations[places] = dynamics, self.generations
        fates.survivors[:, places] = survivors[:, which]
        fates.state[:, places] = np.where(survivors, self.runs.state, -np.inf)[:, which]
        self.open &= ~which


def _out_of_bounds(runs: _Runs, verdicts: _Verdicts) -> None:
    verdicts.give(~(runs.state < np.inf).all(axis=0), Dynamics.INVALID, np.zeros_like(runs.present))
    escaped = runs.state > LOG_CEILING
    crashed = (escaped & (runs.lowest < runs.start - limit.FADING)).any(axis=0)
    verdicts.fates.crashed[runs.places] |= crashed
    lasting = runs.present & (
        crashed | (runs.state > runs.start - limit.LOST) | (runs.state > runs.before)
    )
    verdicts.give(escaped.any(axis=0), Dynamics.UNREGULATED, lasting)


def _at_rest(
    systems: Systems, runs: _Runs, fading: np.ndarray, tried: Any, verdicts: _Verdicts
) -> None:
    """The runs that are closing in on a stable equilibrium which the `fading` cannot invade."""
    calm = np.where(fading, 0, runs.swing).max(axis=0)
    (chosen,) = np.nonzero(tried & verdicts.open & (calm < limit.NEAR))
    if not len(chosen):
        return
    some, systems, period = (
        runs.some(chosen),
        systems.some(runs.places[chosen]),
        systems.schedule.period,
    )
    gone, stays = fading[:, chosen], (runs.present & ~fading)[:, chosen]
    roots = solve(systems, np.where(stays, some.state, -np.inf), 12)
    now, then = (
        np.where(stays, abs(state - roots.points), 0).max(axis=0)
        for state in (some.state, some.before)
    )
    near = roots.found & (now < limit.NEAR) & (now <= np.maximum(then, limit.STILL))
    decay = np.log(radii(growth_when_rare(systems, roots.points, gone & near))) / period
    on_course = np.where(gone, some.rates[0], -np.inf).max(axis=0) <= decay / 2
    near &= (decay <= limit.UNIT) & (on_course | (some.falling(limit.LOST) == gone).all(axis=0))
    excess = radii(roots.jacobians) - 1
    stable = near & (excess < -limit.UNIT)
    neutral = near & (abs(excess) <= limit.UNIT) & (calm[chosen] < limit.STILL)
    cycle = systems.advance(roots.points, period)
    pulsed = np.where(stays, cycle.highest - cycle.lowest, 0).max(axis=0) > limit.STILL
    runs.state[:, chosen[stable | neutral]] = roots.points[:, stable | neutral]
    for which, dynamics in (
        ((stable | neutral) & pulsed, Dynamics.FLUCTUATING),
        (stable, Dynamics.STEADY),
        (neutral, Dynamics.NEUTRAL),
    ):
        verdicts.give(
            np.isin(np.arange(len(calm)), chosen[which]), dynamics, runs.present & ~fading
        )


def _held_up(systems: Systems, runs: _Runs, lost: np.ndarray, length: int) -> np.ndarray:
    """Whether some that seem lost would rise from further down, as wasps freed of interference do."""
    systems, probes = systems.some(runs.places), np.where(lost, runs.state + limit.RARE, runs.state)
    earlier = systems.advance(probes, length)
    later = systems.advance(earlier.state, length)
    return np.asarray((lost & (later.highest > earlier.highest)).any(axis=0))


def _swinging(systems: Systems, runs: _Runs, length: int, verdicts: _Verdicts) -> None:
    """The runs whose extremes show no trend, but for variables that keep falling."""
    lost = runs.falling(limit.LOST, windows=2)
    stays, swing = runs.present & ~lost, runs.swing
    changes = np.diff([runs.highs, runs.lows], axis=1)  # [high or low, window, variable, run]
    scales = np.array([np.minimum(swing, limit.LOST), swing])[
        :, None
    ]  # a deep trough excuses no peak
    small = abs(changes) <= limit.REPEATED * scales + limit.STILL
    settled = small[:, :2].all(axis=(0, 1))
    one_way = ((changes > 0).all(axis=1) | (changes < 0).all(axis=1)) & ~small.all(axis=1)
    level = ~one_way.any(axis=0) & (abs(changes[0]) <= limit.IRREGULAR * scales[0]).all(axis=0)
    patience = np.where(swing > limit.FADING, limit.PRECARIOUS_AFTER, limit.IRREGULAR_AFTER)
    settled |= level & (verdicts.generations >= patience)
    settled = (settled | ~stays).all(axis=0) & verdicts.open
    (doubtful,) = np.nonzero(settled & lost.any(axis=0))
    settled[doubtful] &= ~_held_up(systems, runs.some(doubtful), lost[:, doubtful], length)
    widest = np.where(stays, swing, 0).max(axis=0)
    verdicts.give(settled & (widest > limit.SMALLEST_SWING), Dynamics.FLUCTUATING, stays)
    verdicts.give(settled & (widest == 0), Dynamics.STEADY, stays)  # stable or not, it has stopped


def _crashing(runs: _Runs, verdicts: _Verdicts) -> None:
    """The runs that have come back from trough after trough, but for variables that stay down."""
    surfaced = runs.present & (runs.peak > runs.start - limit.LOST)
    decided = (surfaced | ~runs.present | (runs.state < runs.before)).all(axis=0)
    returning = verdicts.open & decided & (runs.returns >= limit.RETURNS)
    verdicts.fates.crashed[runs.places] |= returning
    verdicts.give(returning, Dynamics.FLUCTUATING, surfaced)


def _window(generations: int, period: int) -> int:
    """From a quarter to a half of the time so far, in whole periods of the schedule."""
    shortest, longest = limit.WINDOWS
    length = min(max(2 ** (generations.bit_length() - 2), shortest), longest)
    return -(-int(length) // period) * period


@np.errstate(all="ignore")
def settle(systems: Systems, starts: np.ndarray, removed: np.ndarray | bool = False) -> Fates:
    """The fate of each system from its starting log densities, with some variables `removed`."""
    size, count = starts.shape
    fates = Fates(
        np.zeros(count, int),
        np.zeros(starts.shape, bool),
        starts.copy(),
        np.zeros(count, bool),
        np.zeros(count, int),
    )
    time, period = systems.schedule.transient, systems.schedule.period
    starts = np.where(removed, -np.inf, starts)
    state = np.where(removed, -np.inf, systems.advance(starts, time, 0).state)  # once releases end
    unknown = np.full((_KEPT, size, count), np.nan)
    runs = _Runs(
        np.arange(count),
        state,
        state,
        starts,
        unknown,
        unknown.copy(),
        unknown[:2].copy(),
        starts,
        state,
        np.zeros(count, int),
    )
    watched = 0
    while len(runs.places):
        runs.watch(systems, length := _window(watched, period))
        watched += length
        verdicts, fading = _Verdicts(fates, runs, watched), runs.falling(limit.FADING)
        _out_of_bounds(runs, verdicts)
        _at_rest(systems, runs, fading, fading.any(axis=0), verdicts)
        _at_rest(systems, runs, np.zeros_like(fading), verdicts.open, verdicts)
        if watched >= limit.REGULAR_AFTER:
            _swinging(systems, runs, length, verdicts)
        _crashing(runs, verdicts)
        if watched >= limit.LONGEST:
            verdicts.give(verdicts.open, Dynamics.UNDECIDED, runs.present)
        runs = runs.some(verdicts.open)
        runs.skip_troughs(length)
    return fates._replace(generations=fates.generations + time)
