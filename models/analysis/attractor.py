"""What kind of attractor a fluctuating run has reached."""

import math
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.orbits import record

KEPT, _SPAN, LONGEST_PERIOD = 1024, 64, 448
_ZERO = 0.002  # an exponent nearer to 0 than this is not told from it


@dataclass(frozen=True)
class Attractor:
    """`kind` is equilibrium, periodic, quasiperiodic or chaotic."""

    kind: str
    period: int | None
    lyapunov: float | None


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


def classify(params: np.ndarray, state: np.ndarray, lyapunov: float, doubt: float) -> Attractor:
    """The attractor through `state`, given its exponent and that estimate's uncertainty."""
    orbit = np.empty((1, KEPT, 3))
    record(params[None].copy(), state[None].copy(), 0, orbit)
    return kind_of(orbit[0][:, orbit[0, -1] > -np.inf], lyapunov, doubt)


def kind_of(orbit: np.ndarray, lyapunov: float, doubt: float) -> Attractor:
    """The same from KEPT generations of finite logarithms, of which the first column swings."""
    period = _period(orbit, lyapunov)
    if period or lyapunov < -max(_ZERO, 2 * doubt):
        return Attractor("periodic", period, lyapunov)
    chaotic = lyapunov > max(_ZERO, 0.5 * doubt)
    return Attractor("chaotic" if chaotic else "quasiperiodic", None, lyapunov)
