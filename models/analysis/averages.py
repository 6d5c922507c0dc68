"""Levels, invasion rates and the Lyapunov exponent, measured on the attractor that a run reaches."""

from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.cells import Cells
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.orbits import AVERAGES, LEVEL, LYAPUNOV, RARE, RATE, average
from parasitoid_lab.models.analysis.records import FLUCTUATING, NEUTRAL
from parasitoid_lab.models.step import INTERFERENCE, ONE, RELEASE, TWO

_LENGTHS = (1024, 4096, 16384)
_AGREED, _USELESS = 2.0, 12.0  # in the units of `_disagreement`


@dataclass(frozen=True)
class Averages:
    """A row for each run. NaN stands where there is no attractor, or it could not be measured."""

    runs: np.ndarray
    roots: np.ndarray
    levels: np.ndarray
    invasion: np.ndarray  # of each absent species, as a factor per generation
    lyapunov: np.ndarray
    doubt: np.ndarray  # how far two estimates of the exponent differed
    rough: np.ndarray  # whether the longest averages still disagreed


def has_invasion_rate(params: np.ndarray, i: int) -> np.ndarray:
    """Whether parasitoid `i`'s growth has a limit as it becomes rare."""
    own = ONE if i == 1 else TWO
    return params[:, own + INTERFERENCE] + params[:, own + RELEASE] == 0.0


def _disagreement(one: np.ndarray, two: np.ndarray, alive: np.ndarray) -> np.ndarray:
    """How far two windows differ: 1 is 2% in a level, or 0.01 in a rate or the exponent."""
    levels, rates = slice(LEVEL, LEVEL + 3), slice(RATE, RATE + 3)
    apart, total = np.abs(one - two), one + two
    by_level = 100.0 * apart[:, levels] / (total[:, levels] + 1e-300)
    by_rate = 100.0 * np.where(alive, np.abs(total[:, rates]), apart[:, rates])
    return np.maximum(by_level, by_rate).max(axis=1)


def _measure(params: np.ndarray, states: np.ndarray, shadowed: bool) -> tuple[np.ndarray, ...]:
    """Average over pairs of windows, longer until the two agree. Advances `states`."""
    means, doubt, discord = np.empty((len(states), AVERAGES)), *np.empty((2, len(states)))
    todo = np.arange(len(states))
    for length in _LENGTHS:
        some, moving = params[todo], states[todo]
        one, two = (average(some, moving, length, shadowed) for _ in range(2))
        states[todo], means[todo] = moving, 0.5 * (one + two)
        doubt[todo] = np.abs(one - two)[:, LYAPUNOV]
        discord[todo] = _disagreement(one, two, (moving > -np.inf) & (moving != RARE))
        # Two short windows of chaos can agree by luck; those of a regular cycle agree closely.
        agreed = discord[todo] < (0.01 if length == _LENGTHS[0] else _AGREED)
        # Neighbours on nested cycles drift apart linearly, which reads as an exponent of 2/length.
        sheared = (means[todo, LYAPUNOV] > 0.001) & (means[todo, LYAPUNOV] < 8.0 / length)
        todo = todo[~agreed | sheared]
        if not len(todo):
            break
    means[~(discord < _USELESS)] = np.nan
    return means, doubt, ~(discord < _AGREED)


def averages(cells: Cells, lyapunov: bool) -> Averages:
    """Settle each run and measure it. The exponent of a cycle is left NaN unless asked for."""
    runs, roots = settle(cells.params, cells.starts, True)
    dynamics, states = runs["dynamics"], runs["state"]
    resting, hosted = dynamics <= NEUTRAL, runs["survivors"] & 1 == 1
    with np.errstate(all="ignore"):
        levels = np.where(resting[:, None], np.exp(states), np.nan)
        invasion = np.where(resting[:, None], np.exp(roots["invasion"]) * hosted[:, None], np.nan)
        radius = np.where(roots["line"], 1.0, np.maximum(roots["radius"], 1e-10))
        exponent = np.where(resting & hosted, np.log(radius), np.nan)
        doubt, rough = np.zeros(len(cells)), np.zeros(len(cells), bool)
        cycling = np.flatnonzero(dynamics == FLUCTUATING)
        if len(cycling):
            params, moving = cells.params[cycling], states[cycling]
            for i in (1, 2) if cells.paired else (1,):
                moving[(moving[:, i] == -np.inf) & has_invasion_rate(params, i), i] = RARE
            means, doubt[cycling], rough[cycling] = _measure(params, moving, lyapunov)
            states[cycling] = np.where(moving == RARE, -np.inf, moving)
            levels[cycling] = means[:, LEVEL : LEVEL + 3]
            invasion[cycling] = np.where(moving == RARE, np.exp(means[:, RATE : RATE + 3]), np.nan)
            exponent[cycling] = means[:, LYAPUNOV] if lyapunov else np.nan
    return Averages(runs, roots, levels, invasion, exponent, doubt, rough)
