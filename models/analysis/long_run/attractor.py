"""What kind of attractor a fluctuating run has reached."""

import math
from dataclasses import dataclass, field

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import roots_near
from parasitoid_lab.models.analysis.long_run.averages import exponent_of
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.tolerances import FAR_BELOW, NEAR, SAME_ROOT
from parasitoid_lab.models.compiler.cells import Cells

_SAMPLE = 2000  # points that show an attractor which never repeats
_SEARCHED, _COMPARED = 1024, 64  # generations in which a period is sought, and compared for each
LONGEST_PERIOD = 448  # of which two, and those compared, fit into the generations searched
# Of the orbit's range: a miss worth checking, and no miss at all.
_CANDIDATE, _REPEATED = 0.01, 1e-8
_CONTRACTING = -2e-5  # an exponent under which a cycle's miss can be seen to shrink
CHAOTIC = 0.002  # an exponent nearer to 0 than this is not told from it
_DEEPEST = -1e4  # stands for the logarithm of a variable that is empty in some generations
_EXACT_UP_TO = 16  # generations in a cycle whose multiplier is not lost in rounding


@dataclass(frozen=True)
class Attractor:
    """`kind` is equilibrium, periodic, quasiperiodic or chaotic. A cycle lists its `points`."""

    kind: str
    period: int | None
    lyapunov: float | None
    points: tuple[dict[str, float], ...] | None = field(default=None, hash=False)


def species_levels(cell: Cells, logs: np.ndarray) -> np.ndarray:
    """For each variable in each row, the log density of its species' commonest life stage."""
    levels, species = logs.copy(), np.array(cell.structure.species)
    for first in np.flatnonzero(np.bincount(species) > 1):
        stages = np.flatnonzero(species == first)
        levels[:, stages] = logs[:, stages].max(axis=1, keepdims=True)
    return levels


def _without_faded_cohorts(cell: Cells, logs: np.ndarray) -> np.ndarray:
    """A cohort that has lost to another of its species leaves its life stages empty in turn."""
    far_below_usual = logs < logs.max(axis=0) - FAR_BELOW
    others_hold_up = species_levels(cell, np.where(far_below_usual, -np.inf, logs)) > -np.inf
    return np.where(far_below_usual & others_hold_up, -np.inf, logs)


def _period(orbit: np.ndarray, lyapunov: float) -> int | None:
    """The shortest lag at which the orbit repeats, or is closing in on repeating."""
    reach = float(np.ptp(orbit, axis=0).max())
    misses = np.abs(orbit[-2 : -2 - LONGEST_PERIOD : -1] - orbit[-1]).max(axis=1)
    for lag in (np.flatnonzero(misses < _CANDIDATE * reach) + 1).tolist():
        late = np.abs(orbit[-_COMPARED:] - orbit[-_COMPARED - lag : -lag]).max()
        if late < _REPEATED * min(reach, -_DEEPEST / 100):
            return lag
        if lyapunov < _CONTRACTING:  # at half the pace that the exponent promises, or sevenfold
            early = np.abs(orbit[:_COMPARED] - orbit[lag : lag + _COMPARED]).max()
            if late < early * math.exp(0.5 * max(lyapunov * (_SEARCHED - _COMPARED - lag), -4.0)):
                return lag
    return None


def attractor_through(
    cell: Cells, columns: tuple[str, ...], lyapunov: float, doubt: float
) -> tuple[Attractor, np.ndarray]:
    """Name the attractor on which a cell's start lies.

    Args:
        lyapunov: Its measured exponent. That of a short cycle is then worked out exactly.
        doubt: The uncertainty of that measure.

    Returns:
        The attractor, and log densities on it: a cycle's points, or else a long sample.
    """
    sample, every = record(cell, 0, _SAMPLE)[0], cell.step.period
    logs = _without_faded_cohorts(cell, sample[:_SEARCHED])
    orbit = logs[:, logs.max(axis=0) > -np.inf].clip(_DEEPEST)
    period = _period(orbit, lyapunov) or 0
    logs = logs[(_SEARCHED - period) // every * every :][: period + 1]
    is_cycle = period > 0 and np.abs(orbit[-1] - orbit[-1 - period]).max() <= SAME_ROOT
    is_short = period <= _EXACT_UP_TO
    if period and not period % every and (not is_cycle or (is_short and lyapunov < -CHAOTIC)):
        # A run can seem to close in on a cycle that is not there, so it is solved for.
        root = roots_near(cell, logs[:1], period // every)
        is_stable = root["found"][0] and root["radius"][0] < 1
        if is_stable and np.allclose(root["point"], logs[:1], 0, NEAR):
            is_cycle, logs = True, record(cell.at(root["point"]), 0, period)[0]
            if is_short and not (logs == -np.inf)[:, logs.max(axis=0) > -np.inf].any():
                lyapunov = exponent_of(1.0 if root["line"][0] else float(root["radius"][0]), period)
    if is_cycle:
        rows = np.exp(logs[:period]).tolist()
        points = tuple(dict(zip(columns, row, strict=True)) for row in rows)
        return Attractor("periodic", period, lyapunov, points), logs[:period]
    is_regular = lyapunov < -max(CHAOTIC, 2 * doubt)
    is_chaotic = lyapunov > max(CHAOTIC, 0.5 * doubt)
    kind = "periodic" if is_regular else "chaotic" if is_chaotic else "quasiperiodic"
    return Attractor(kind, None, lyapunov), sample
