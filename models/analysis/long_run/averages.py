"""Levels, invasion rates and the Lyapunov exponent, measured on the attractor that a run reaches."""

from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.long_run.rarity import has_invasion_rate
from parasitoid_lab.models.analysis.records import FLUCTUATING, NEUTRAL
from parasitoid_lab.models.analysis.runs.orbits import average
from parasitoid_lab.models.compiler.cells import Cells

_LENGTHS = (1024, 4096, 16384)
_AGREED, _USELESS = 2.0, 12.0  # where 1 is 2% in a level, or 0.01 in a rate


@dataclass(frozen=True)
class Averages:
    """A row for each run. NaN stands where there is no attractor, or it could not be measured."""

    runs: np.ndarray
    roots: np.ndarray
    levels: np.ndarray
    invasion: np.ndarray  # of each variable that was kept out, as a factor per generation
    lyapunov: np.ndarray
    doubt: np.ndarray  # how far two estimates of the exponent differed
    rough: np.ndarray  # whether the longest averages still disagreed


def exponent_of(roots: np.ndarray, generations: int) -> np.ndarray:
    """The Lyapunov exponent of states that repeat after so many generations."""
    radius = np.where(roots["line"], 1.0, roots["radius"])
    return np.log(radius, out=np.full(len(roots), -np.inf), where=radius > limit.UNIT) / generations


def _measure(cells: Cells, shadowed: bool, rare: np.ndarray) -> tuple[np.ndarray, ...]:
    """Average over pairs of windows, longer until the two agree. Advances `cells.starts`."""
    levels, rates = np.empty((2, *rare.shape))
    exponents, doubt, discord = np.empty((3, len(cells)))
    todo = np.arange(len(cells))
    for length in _LENGTHS:
        some = cells.take(todo)
        one, two = (average(some, length, shadowed, rare[todo]) for _ in range(2))
        levels[todo], rates[todo], exponents[todo] = (
            0.5 * (a + b) for a, b in zip(one, two, strict=True)
        )
        cells.starts[todo], doubt[todo] = some.starts, np.abs(one[2] - two[2])
        by_level = np.abs(one[0] - two[0]) / (one[0] + two[0] + 1e-300)
        by_rate = np.abs(np.where(rare[todo], one[1] - two[1], one[1] + two[1]))
        # A stage that empties has no mean rate, nor has a rare species that needs mates.
        by_rate[~np.isfinite(by_rate) | (rare[todo] & (rates[todo] < -limit.FASTEST))] = 0.0
        discord[todo] = 100.0 * np.maximum(by_level, by_rate).max(axis=1)
        # Two short windows of chaos can agree by luck; those of a regular cycle agree closely.
        agreed = discord[todo] < (0.01 if length == _LENGTHS[0] else _AGREED)
        # Neighbours on nested cycles drift apart linearly, which reads as an exponent of 2/length.
        sheared = (exponents[todo] > 0.001) & (exponents[todo] < 8.0 / length)
        todo = todo[~agreed | sheared]
        if not len(todo):
            break
    for means in (levels, rates, exponents):
        means[~(discord < _USELESS)] = np.nan
    return levels, rates, exponents, doubt, ~(discord < _AGREED)


@np.errstate(all="ignore")
def averages(cells: Cells, lyapunov: bool) -> Averages:
    """Settle each run and measure it. The exponent of a cycle is left NaN unless asked for."""
    runs, roots = settle(cells, careful=True)
    dynamics, states, period = runs["dynamics"], runs["state"], cells.step.period
    rare = (cells.log_floors == np.inf) & (dynamics <= FLUCTUATING)[:, None]
    if rare.any():
        row, variable = np.nonzero(rare)
        rare[row, variable] = has_invasion_rate(cells.take(row), variable)
    resting = dynamics <= NEUTRAL
    levels = np.where(resting[:, None], np.exp(states), np.nan)
    rates = roots["invasion"] / period
    exponents = np.where(resting & (runs["survivors"] > 0), exponent_of(roots, period), np.nan)
    doubt, rough = np.zeros(len(cells)), np.zeros(len(cells), bool)
    if len(cycling := np.flatnonzero(dynamics == FLUCTUATING)):
        held = rare[cycling]
        moving = cells.take(cycling).at(np.where(held, limit.RARE, states[cycling]))
        levels[cycling], rates[cycling], measured, doubt[cycling], rough[cycling] = _measure(
            moving, lyapunov, held
        )
        states[cycling] = np.where(held, -np.inf, moving.starts)
        exponents[cycling] = measured if lyapunov else np.nan
    invasion = np.where(rare, np.exp(rates) * ~(rates < -limit.FASTEST), np.nan)
    return Averages(runs, roots, levels, invasion, exponents, doubt, rough)
