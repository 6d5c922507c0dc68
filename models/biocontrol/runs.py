"""Runs followed to their end, a row each: where the pest settles, and when it is controlled."""

from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.long_run.averages import SETTLING, averages
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import Cause, Dynamics, family_cause, includes
from parasitoid_lab.models.analysis.runs.orbits import later, record
from parasitoid_lab.models.compiler.block import CEILING
from parasitoid_lab.models.compiler.cells import Cells

_WINDOW = 256
_A_FEW = 0.01  # in logarithms, above the density at which a species is lost
_LONGEST_PEAK = 16_384
_LONGEST_WAIT = 65_536
_SAME_CYCLE, _SAME_PEAK = 1e-6, 0.002  # in logarithms


@dataclass(frozen=True)
class Ends:
    """Levels are ∞ where the pest leaves all bounds, and NaN where they could not be decided."""

    dynamics: np.ndarray
    cause: np.ndarray
    survivors: np.ndarray
    means: np.ndarray  # of each species
    highs: np.ndarray
    state: np.ndarray  # log densities at the pest's peak
    invasion: np.ndarray
    deepest: np.ndarray  # each species' lowest log density on the way
    crashed: np.ndarray  # the pest was wiped out, and any wasps that are left could not keep it out

    def __getitem__(self, rows: slice | np.ndarray) -> Ends:
        return Ends(*(column[rows] for column in vars(self).values()))

    @property
    def mean(self) -> np.ndarray:
        return self.means[:, 0]

    @property
    def level(self) -> np.ndarray:
        """The mean, where it can be compared with another."""
        return np.where(self.crashed, np.nan, self.mean)

    @property
    def peak(self) -> np.ndarray:
        return self.highs[:, 0]

    @property
    def bounded(self) -> np.ndarray:
        return self.dynamics <= Dynamics.FLUCTUATING

    def persists(self, column: int) -> np.ndarray:
        """1, 0, or NaN if undecided. Nothing lasts through swings that widen without end."""
        alive = includes(self.survivors, column) & (self.cause != Cause.SWINGS)
        return np.where(self.dynamics == Dynamics.UNDECIDED, np.nan, alive)

    def controlled(self, threshold: float) -> np.ndarray:
        """Whether the pest's peaks end at or below the threshold: 1, 0, or NaN.

        A crash is no control, since the first pests to return would multiply unchecked.
        """
        return np.where(np.isnan(self.peak), np.nan, (self.peak <= threshold) & ~self.crashed)


def course(cells: Cells, generations: int, time: int | None = None) -> np.ndarray:
    """Log densities from generation 0 to `generations`, shaped (runs, generations + 1, 3)."""
    return record(cells, 0, generations + 1, time)


def _highest(logs: np.ndarray) -> np.ndarray:
    return np.stack([logs[:, :, i].max(axis=1) for i in range(3)], axis=1)


def _peaks(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Each species' highest log density on a cycle, and the state at the pest's peak.

    The run doubles in length until its two halves agree on the peak. Chaos has rare high peaks,
    so only a regular cycle may stop early.
    """
    states, highs, at_peak = (cells.starts.copy() for _ in range(3))
    todo, length = np.arange(len(states)), 2 * _WINDOW
    while len(todo) and length <= _LONGEST_PEAK:
        earlier, latest = highs[todo, 0], np.full(len(todo), -np.inf)
        for _ in range(length // (2 * _WINDOW)):
            logs = course(cells.take(todo).at(states[todo]), 2 * _WINDOW)
            top = logs[np.arange(len(todo)), logs[:, :, 0].argmax(axis=1)]
            higher = top[:, 0] > highs[todo, 0]
            at_peak[todo[higher]], latest = top[higher], np.maximum(latest, top[:, 0])
            states[todo], highs[todo] = logs[:, -1], np.maximum(highs[todo], _highest(logs))
        if length > 2 * _WINDOW:
            close = _SAME_PEAK if length >= _LONGEST_PEAK // 4 else _SAME_CYCLE
            todo = todo[~(np.abs(latest - earlier) < close)]
        length *= 2
    return highs, at_peak


def _beside_a_runaway(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """The pest's mean and peak while a wasp grows without limit, as one can if every egg emerges."""
    logs = course(cells.at(np.minimum(cells.starts, CEILING / 2)), _WINDOW)
    going = (logs <= CEILING).all(axis=2)
    late = going & (np.arange(_WINDOW + 1) >= going.sum(axis=1, keepdims=True) // 2)
    pests = np.exp(logs[:, :, 0]) * late
    return pests.sum(axis=1) / late.sum(axis=1), pests.max(axis=1)


def pest_would_return(cells: Cells) -> np.ndarray:
    """Whether a few pests that came back would multiply among these wasps."""
    starts = cells.starts.copy()
    starts[:, 0] = cells.log_floors[:, 0] + _A_FEW
    return course(cells.at(starts), 1)[:, 1, 0] > starts[:, 0]


@np.errstate(all="ignore")
def follow(cells: Cells, means: bool = True) -> Ends:
    """Follow each run to its attractor. Means and invasion rates cost most, and may be left out."""
    outcomes = classify(cells)
    runs, dynamics, cause = outcomes.runs, outcomes.dynamics, family_cause(outcomes.runs)
    cycling = np.flatnonzero(dynamics == Dynamics.FLUCTUATING)
    if means:
        found = averages(cells, False, outcomes)
        levels, invasion = found.levels, found.invasion
    else:
        levels, invasion = np.full((2, len(cells), 3), np.nan)
        outcomes.state[cycling] = later(cells.at(outcomes.state).take(cycling), SETTLING).starts
    state, deepest = outcomes.state, np.full((len(cells), 3), -np.inf)
    deepest[:, : cells.system.size] = outcomes.variables["deepest"]
    logs = np.where((dynamics <= Dynamics.FLUCTUATING)[:, None], state, np.nan)
    logs[cycling], state[cycling] = _peaks(cells.at(state).take(cycling))
    highs = np.exp(logs)
    # Outbreaks can lie further apart than any run is long; a lull says nothing of their height.
    lull = (dynamics == Dynamics.FLUCTUATING) & (
        logs[:, 0] < outcomes.variables["top"][:, 0, 0] - 1.0
    )
    highs[lull | (highs[:, 0] < 0.9 * levels[:, 0]), 0] = np.nan
    unbounded = (dynamics == Dynamics.UNREGULATED) & (cause != Cause.PARASITOID)
    levels[unbounded, 0] = highs[unbounded, 0] = np.inf
    if len(rows := np.flatnonzero(cause == Cause.PARASITOID)):
        levels[rows, 0], highs[rows, 0] = _beside_a_runaway(cells.at(state).take(rows))
    crashed = ~includes(runs["survivors"], 0) & (dynamics <= Dynamics.FLUCTUATING)
    if len(rows := np.flatnonzero(crashed)):
        crashed[rows] = pest_would_return(cells.at(state).take(rows))
    return Ends(
        dynamics,
        cause,
        runs["survivors"],
        levels,
        highs,
        state,
        invasion,
        deepest,
        crashed,
    )


@np.errstate(all="ignore")
def time_to_control(
    cells: Cells, ends: Ends, threshold: float, give_up: int = _LONGEST_WAIT
) -> np.ndarray:
    """The generation from which the pest stays at or below the threshold for good.

    ∞ is never, or later than `give_up`; NaN is undecided. A dip does not count: each run goes on
    until it has come close to its attractor, so that no late outbreak is missed.
    """
    controlled = ends.controlled(threshold)
    time = np.where(controlled == 0, np.inf, 0.0 * controlled)
    todo, states, elapsed = np.flatnonzero(controlled == 1), cells.starts.copy(), 0
    length = _WINDOW
    while len(todo) and elapsed < _LONGEST_WAIT:
        logs = course(cells.take(todo).at(states[todo]), length)
        over = logs[:, :, 0] > np.log(threshold) + 1e-12
        late = over.any(axis=1)
        time[todo[late]] = elapsed + length + 1 - over[late, ::-1].argmax(axis=1)
        recent, final = np.exp(_highest(logs[:, length // 2 :])), ends.highs[todo]
        close = np.abs(recent - final) <= 0.1 * final
        close[:, 0] |= recent[:, 0] < 0.1 * threshold
        close[:, 1:] |= ~(final[:, 1:] > 0)
        states[todo], elapsed = logs[:, -1], elapsed + length
        arrived = close.all(axis=1) & (time[todo] <= elapsed - length // 2)
        todo, length = todo[~arrived & (time[todo] <= give_up)], min(2 * length, 4 * _WINDOW)
    time[time > give_up] = np.inf
    time[todo[time[todo] > elapsed // 2]] = np.nan
    return time
