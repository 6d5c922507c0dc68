"""What kind of attractor a fluctuating run has reached."""

import math
from dataclasses import dataclass, field

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import roots_near
from parasitoid_lab.models.analysis.long_run.averages import exponent_of
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.tolerances import NEAR, SAME_ROOT
from parasitoid_lab.models.compiler.cells import Cells

_SAMPLE = 2000  # points that show an attractor which never repeats
KEPT, _SPAN, LONGEST_PERIOD = 1024, 64, 448
_ZERO = 0.002  # an exponent nearer to 0 than this is not told from it
_DEEPEST = -1e4  # stands for the logarithm of a life stage that is empty in some generations
_EXACT_UP_TO = 16  # generations in a cycle whose multiplier a difference can still measure


@dataclass(frozen=True)
class Attractor:
    """`kind` is equilibrium, periodic, quasiperiodic or chaotic. A cycle lists its `points`."""

    kind: str
    period: int | None
    lyapunov: float | None
    points: tuple[dict[str, float], ...] | None = field(default=None, hash=False)


def _period(orbit: np.ndarray, lyapunov: float) -> int | None:
    """The shortest lag at which the orbit repeats, or is closing in on repeating."""
    reach = float(np.ptp(orbit[:, 0]))
    misses = np.abs(orbit[-2 : -2 - LONGEST_PERIOD : -1] - orbit[-1]).max(axis=1)
    for lag in (np.flatnonzero(misses < 0.01 * reach) + 1).tolist():
        late = np.abs(orbit[-_SPAN:] - orbit[-_SPAN - lag : -lag]).max()
        if late < 1e-8 * reach:
            return lag
        if lyapunov < -2e-5:
            early = np.abs(orbit[:_SPAN] - orbit[lag : lag + _SPAN]).max()
            if late < early * math.exp(0.5 * max(lyapunov * (KEPT - _SPAN - lag), -4.0)):
                return lag
    return None


def classify(
    cell: Cells, columns: tuple[str, ...], lyapunov: float, doubt: float
) -> tuple[Attractor, np.ndarray]:
    """The attractor through the cell's start, and log densities on it.

    `doubt` is the uncertainty of the exponent. That of a short cycle is then worked out exactly.
    """
    sample, every = record(cell, 0, _SAMPLE)[0], cell.step.period
    logs = sample[:KEPT]
    orbit = logs[:, logs.max(axis=0) > -np.inf].clip(_DEEPEST)
    period = _period(orbit[:, np.argsort(-np.ptp(orbit, axis=0))], lyapunov) or 0
    logs = logs[(KEPT - period) // every * every :][: period + 1]
    exact = period and np.allclose(orbit[-1], orbit[-1 - period], 0, SAME_ROOT)
    if (
        period
        and not period % every
        and (not exact or (period <= _EXACT_UP_TO and lyapunov < -_ZERO))
    ):
        root = roots_near(cell, logs[:1], period // every)
        if (
            root["found"][0]
            and root["radius"][0] < 1
            and np.allclose(root["point"], logs[:1], 0, NEAR)
        ):
            exact, lyapunov = (
                True,
                float(exponent_of(root, period)[0]) if period <= _EXACT_UP_TO else lyapunov,
            )
            logs = record(cell.at(root["point"]), 0, period)[0]
    if exact:  # a run can seem to close in on a cycle that is not there
        points = tuple(
            dict(zip(columns, row, strict=True)) for row in np.exp(logs[:period]).tolist()
        )
        return Attractor("periodic", period, lyapunov, points), logs[:period]
    regular, chaotic = lyapunov < -max(_ZERO, 2 * doubt), lyapunov > max(_ZERO, 0.5 * doubt)
    return Attractor(
        "periodic" if regular else "chaotic" if chaotic else "quasiperiodic", None, lyapunov
    ), sample
