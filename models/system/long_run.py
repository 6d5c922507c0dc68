"""Measures the attractor that a run has reached: its means, its exponent and its period."""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.attractor import KEPT, Attractor, kind_of
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.equilibria import radii
from parasitoid_lab.models.system.system import Systems
from parasitoid_lab.models.system.vector_math import WIDTH

_SAMPLE = 2000


class LongRun(NamedTuple):
    attractor: Attractor
    means: np.ndarray
    lowest: np.ndarray  # logarithms
    cycle: np.ndarray | None  # [generation, variable], from the first of a period of the schedule
    sample: np.ndarray  # points of the attractor, in the same form


def neighbours(system: Systems, state: np.ndarray) -> tuple[Systems, np.ndarray]:
    """A state, and others beside it. They cost no more than one, being a single vector."""
    nudges = np.random.default_rng(0).uniform(-limit.NUDGE, limit.NUDGE, (len(state), WIDTH))
    nudges[:, 0] = 0
    return system.some(np.zeros(WIDTH, int)), state[:, None] + nudges


def _span(system: Systems) -> int:
    return -(-limit.AVERAGED // system.schedule.period) * system.schedule.period


def _mean(values: np.ndarray) -> np.ndarray:
    """Over time and neighbours. Weights that taper smoothly make it exact on cycles of any length."""
    share = (np.arange(len(values)) + 0.5) / len(values)
    weights = np.exp(-1 / (share * (1 - share)))
    return np.asarray(np.tensordot(weights / weights.sum(), values, 1).mean(axis=-1))


def _exponent(multiplier: float, generations: int) -> float:
    return math.log(multiplier) / generations if multiplier > limit.SUPERSTABLE else -math.inf


def at_rest(system: Systems, point: np.ndarray) -> LongRun:
    present = np.isfinite(point)
    jacobian = system.jacobians(point[:, None])[1][:, present][:, :, present]
    known = present.any() and np.isfinite(jacobian).all()
    exponent = _exponent(radii(jacobian)[0], system.schedule.period) if known else None
    return LongRun(
        Attractor("equilibrium", None, exponent),
        np.exp(point),
        point,
        None,
        np.empty((0, len(point))),
    )


def swinging(system: Systems, state: np.ndarray) -> LongRun | None:
    """None if the run leaves its bounds after all."""
    (systems, states), span = neighbours(system, state), _span(system)
    direction = np.where(np.isfinite(states), np.arange(1.0, len(state) + 1)[:, None], 0)
    settled = systems.advance(states, span, tangent=direction)
    seen = systems.advance(settled.state, span, record=True, tangent=settled.tangent)
    means, exponents = _mean(np.exp(seen.orbit)), seen.growth / span
    if not np.isfinite(means).all() or np.isnan(exponents).any():
        return None
    orbit = np.maximum(seen.orbit[-KEPT:, :, 0], seen.highest[:, 0] - limit.DEEP)[
        :, seen.highest[:, 0] > -np.inf
    ]
    widest_first = orbit[:, np.argsort(-np.ptp(orbit, axis=0))]
    attractor = kind_of(
        widest_first, float(exponents.mean()), float(np.nan_to_num(exponents.std()))
    )
    cycle = None
    if period := attractor.period:
        later = systems.advance(seen.state, period, record=True).orbit[:, :, 0]
        cycle = np.exp(np.roll(later, 1, axis=0))
    return LongRun(
        attractor,
        means,
        seen.lowest.min(axis=1),
        cycle,
        np.exp(seen.orbit[-_SAMPLE:, :, 0]) if cycle is None else cycle,
    )


def stays_absent(system: Systems, levels: np.ndarray) -> np.ndarray:
    """Which variables stay 0 once they are 0, while the others are at these levels."""
    size = len(levels)
    states = np.where(np.eye(size, dtype=bool), -np.inf, levels[:, None])
    following = system.some(np.zeros(size, int)).advance(states, system.schedule.period)
    return np.asarray(np.diag(following.highest) == -np.inf)


def invasion_rate(
    system: Systems, residents: np.ndarray, invader: int, resting: bool
) -> float | None:
    """Its mean growth a generation when rare. None where that depends on how rare it is."""
    systems, states = neighbours(system, residents)
    span = 2 * system.schedule.period + 1 if resting else _span(system)
    states = (
        np.repeat(residents[:, None], WIDTH, 1) if resting else systems.advance(states, span).state
    )
    states[invader] = limit.RARE
    logs = systems.advance(states, span, record=True).orbit[:, invader]
    if logs[0, 0] < 1.001 * limit.RARE or logs[-1, 0] == -np.inf:  # as when mates are needed
        return 0.0
    changes = np.diff(logs, axis=0)
    if not np.isfinite(changes).all() or logs[0, 0] > limit.RARE + limit.FASTEST:
        return None
    return math.exp(changes.mean() if resting else _mean(changes))
