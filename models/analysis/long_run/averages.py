"""Levels, invasion rates and the Lyapunov exponent, measured on the attractor that a run reaches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.equilibria.newton import Roots
from parasitoid_lab.models.analysis.long_run.rarity import has_interference, rare_enough
from parasitoid_lab.models.analysis.outcome.classifier import Outcomes, classify
from parasitoid_lab.models.analysis.outcome.codes import Dynamics
from parasitoid_lab.models.analysis.outcome.evidence import Run
from parasitoid_lab.models.analysis.runs.means import means
from parasitoid_lab.models.analysis.runs.orbits import later
from parasitoid_lab.models.analysis.tolerances import FASTEST, UNIT
from parasitoid_lab.models.compiler.block import Compiled, floor_of
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inlined
from parasitoid_lab.models.computing.jit import kernel

SETTLING = 1024  # generations to let pass, since a run may be decided while still on its way
_LENGTHS = (512, 1024, 4096, 16384)  # of each of two stretches, which grow until their means agree
# Two stretches' disagreement is the most that a level differs, as a share of their sum, or a rate.
_SHORT, _REGULAR = 1024, 3e-4  # such short stretches of chaos can agree by luck, but not so closely
_AGREED, _USELESS = 0.02, 0.12
# Neighbours on nested cycles part steadily, which reads as an exponent under this/length.
_SHEAR = 8.0
_LEAST_EXPONENT = 0.001  # under which that does not matter


@dataclass(frozen=True)
class Averages:
    """A row for each run. NaN stands where there is no attractor, or it could not be measured."""

    outcomes: Outcomes  # the state of a fluctuating run has been moved on to its attractor
    levels: np.ndarray
    invasion: np.ndarray  # of each variable that was kept out, as a factor per generation
    lyapunov: np.ndarray
    doubt: np.ndarray  # how far two estimates of the exponent differed
    rough: np.ndarray  # whether the longest averages still disagreed


@inlined
def exponent_of(radius: float, generations: int) -> float:
    """The Lyapunov exponent of a state that repeats after so many generations."""
    return math.log(radius) / generations if radius > UNIT else -math.inf


@kernel
def _at_rest(
    step: Compiled, params: np.ndarray, runs: Sequence[Run], roots: Roots, states: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Levels, invasion rates and exponents, which for a run at rest are those of its equilibrium."""
    levels, invasion = np.full(states.shape, np.nan), np.full(states.shape, np.nan)
    exponents = np.full(len(runs), np.nan)
    for n, run in enumerate(runs):
        if run.dynamics > Dynamics.NEUTRAL.value:
            continue
        root = roots.records[n]
        if run.survivors:
            exponents[n] = exponent_of(1.0 if root.line else root.radius, step.period)
        for i in range(states.shape[1]):
            levels[n, i] = math.exp(states[n, i])
        for i, coordinate in enumerate(roots.points[n]):
            if coordinate.rare_at and floor_of(step, params[n], i) == math.inf:
                rate = coordinate.invasion / step.period
                invasion[n, i] = math.exp(rate) if rate > -FASTEST else 0.0
    return levels, invasion, exponents


def _measure(cells: Cells, wanted: np.ndarray, rare: np.ndarray) -> tuple[np.ndarray, ...]:
    """Average over pairs of stretches, longer until the two agree. It moves `cells.starts` on.

    `wanted` flags the runs whose exponent is needed.
    """
    levels, rates = np.empty((2, *rare.shape))
    exponents, doubt, disagreement = np.empty((3, len(cells)))
    todo = np.arange(len(cells))
    for length in _LENGTHS:
        some, held = cells.take(todo), rare[todo] < 0
        one, two = (means(some, length, bool(wanted[todo].any()), rare[todo]) for _ in range(2))
        levels[todo], rates[todo], exponents[todo] = (
            0.5 * (a + b) for a, b in zip(one, two, strict=True)
        )
        cells.starts[todo], doubt[todo] = some.starts, np.abs(one.lyapunov - two.lyapunov)
        by_level = np.nan_to_num(np.abs(one.levels - two.levels) / (one.levels + two.levels))
        by_rate = np.abs(np.where(held, one.growth - two.growth, one.growth + two.growth))
        by_rate[held & ~(rates[todo] > -FASTEST)] = 0.0  # one that needs mates has no finite rate
        disagreement[todo] = np.maximum(by_level, by_rate).max(axis=1)
        agreed = disagreement[todo] < (_REGULAR if length <= _SHORT else _AGREED)
        sheared = (exponents[todo] > _LEAST_EXPONENT) & (exponents[todo] < _SHEAR / length)
        todo = todo[~agreed | (sheared & wanted[todo])]
        if not len(todo):
            break
    for each in (levels, rates, exponents):
        each[~(disagreement < _USELESS)] = np.nan
    return levels, rates, exponents, doubt, ~(disagreement < _AGREED)


@np.errstate(all="ignore")
def _measure_fluctuating(
    cells: Cells, found: Averages, rows: np.ndarray, wanted: np.ndarray
) -> None:
    moving = later(cells.take(rows).at(found.outcomes.state[rows]), SETTLING)
    rare = np.zeros(moving.starts.shape)
    row, variable = np.nonzero(moving.log_floors == np.inf)
    if len(row):
        rare[row, variable] = rare_enough(cells.take(rows[row]), variable)
    levels, rates, exponents, found.doubt[rows], found.rough[rows] = _measure(moving, wanted, rare)
    found.levels[rows], found.outcomes.state[rows] = levels, moving.starts
    found.invasion[rows] = np.where(rare < 0, np.exp(rates) * ~(rates < -FASTEST), np.nan)
    found.lyapunov[rows] = np.where(wanted, exponents, np.nan)


def averages(
    cells: Cells, lyapunov: bool | np.ndarray, outcomes: Outcomes | None = None
) -> Averages:
    """Measure where each run ends up.

    Args:
        cells: The runs. The invasion rate is measured of any variable that `Cells.without` keeps out.
        lyapunov: Whether to measure the exponent of runs that fluctuate, which is otherwise NaN.
            It may be a flag for each run.
        outcomes: If they are known already.
    """
    outcomes, count = outcomes or classify(cells), len(cells)
    levels, invasion, exponents = _at_rest(
        cells.step, cells.params, outcomes.runs, outcomes.roots, outcomes.state
    )
    invasion[has_interference(cells)] = np.nan
    found = Averages(outcomes, levels, invasion, exponents, np.zeros(count), np.zeros(count, bool))
    if len(rows := (outcomes.dynamics == int(Dynamics.FLUCTUATING)).nonzero()[0]):
        _measure_fluctuating(cells, found, rows, np.broadcast_to(lyapunov, count)[rows])
    return found
