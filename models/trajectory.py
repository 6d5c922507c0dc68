"""The population model, generation by generation."""

import math
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.step import LOG_FLOOR, log_step, pack, step

CEILING = 1e250
MOST_GENERATIONS = 100_000_000
_TROUGH = 1e-150


@dataclass(frozen=True)
class Trajectory:
    """Rows of (host, first, second) from generation 0.

    `stopped` says why it ends early, and `underflow` warns of a 0 that is not extinction.
    """

    densities: np.ndarray
    stopped: str | None
    underflow: str | None = None


@kernel
def _iterate(p: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    """Fill `out` from its first row. Returns the rows within bounds, and the first to underflow.

    A trough too deep for a float is crossed in logarithms, so that it is not taken for extinction.
    """
    h, a, b = out[0, 0], out[0, 1], out[0, 2]
    x = y = z = 0.0
    deep, underflow = False, 0
    for t in range(1, len(out)):
        if not deep:
            h2, a2, b2 = step(p, h, a, b)
            deep = (h > 0 and h2 < _TROUGH) or (a > 0 and a2 < _TROUGH) or (b > 0 and b2 < _TROUGH)
            if deep:
                x, y, z = math.log(h), math.log(a), math.log(b)
            h, a, b = h2, a2, b2
        if deep:
            x, y, z, _, _ = log_step(p, x, y, z)
            x = x if x >= p[LOG_FLOOR] else -math.inf
            y = y if y >= p[LOG_FLOOR] else -math.inf
            z = z if z >= p[LOG_FLOOR] else -math.inf
            h, a, b = math.exp(x), math.exp(y), math.exp(z)
            deep = False
            for level in (x, y, z):
                deep |= -math.inf < level < math.log(_TROUGH)
                if not underflow and level > -math.inf and math.exp(level) == 0.0:
                    underflow = t
        out[t, 0], out[t, 1], out[t, 2] = h, a, b
        if not (h <= CEILING and a <= CEILING and b <= CEILING):
            return t, underflow
    return len(out), underflow


def trajectory(scenario: Scenario, generations: int) -> Trajectory:
    """The run from the scenario's starting densities. Every number in it is finite."""
    if not 0 <= generations <= MOST_GENERATIONS:
        raise InputError(
            f"generations must be from 0 to {MOST_GENERATIONS:,}. It is {generations}.",
            "generations",
        )
    out = np.empty((generations + 1, 3))
    out[0] = [getattr(scenario, name).start if name in scenario.species else 0 for name in SPECIES]
    kept, tiny = _iterate(pack(scenario), out)
    warning = f"In generation {tiny:,} a density is too small to write, and shows as 0."
    underflow = warning if 0 < tiny < kept else None
    if kept == len(out):
        return Trajectory(out, None, underflow)
    name = scenario.names[SPECIES[int(np.argmin(out[kept] <= CEILING))]]
    reason = f"The run ends at generation {kept - 1:,}: in the next, {name} passes 10²⁵⁰."
    return Trajectory(out[:kept], reason, underflow)
