"""The binomial likelihood of every functional response, and its minimiser, compiled.

A host escapes with probability exp(−z). With α = 1/(A·P·T) and β = h·H/(P·T), the parasitoid
equation is α·z + β·z = 1 and Rogers' is α·z + β·(1 − exp(−z)) = 1. The parameters θ are log α
(less each row's offset), h (in units of each row's load) and a third that bends A: m, q, or
ln(1 + w·rivals) for the most rivals in any trial. So h = 0 and a → ∞ are both ordinary edges of a
box. Deaths with no enemy add to z.
"""

import math

import numpy as np

from parasitoid_lab.models.computing.jit import kernel

OFFSET, POWER, LOAD, OFFERED, ATTACKED, RIVALS, BACKGROUND = range(WIDTH := 7)
"""The columns of a design: one row for each distinct trial. The third parameter multiplies `POWER`,
unless the trial has `RIVALS`, which are a share of the most."""

LOWER = np.array([-120.0, 0.0, -5.0])
UPPER = np.array([120.0, 1e12, 10.0])


@kernel
def _exposure(alpha: float, beta: float, depletion: bool) -> tuple[float, float, float]:
    """z, and the slopes of log z against log α and against β."""
    z = 1.0 / (alpha + beta)
    if not depletion:
        return z, -alpha * z, -z
    # Newton's method rises steadily from either lower bound; Lambert's W would overflow.
    z = max(z, (1.0 - beta) / alpha)
    share, slope = 0.0, 1.0
    for _ in range(200):
        share = -math.expm1(-z)
        slope = alpha + beta * (1.0 - share)
        step = (1.0 - alpha * z - beta * share) / slope
        if not step > 1e-13 * z:
            break
        z += step
    return z, -alpha / slope, -share / (z * slope)


@kernel
def exposures(design: np.ndarray, theta: np.ndarray, depletion: bool) -> np.ndarray:
    """For each row: z, then the slope of log z against each of the three parameters."""
    out = np.empty((len(design), 4))
    for i in range(len(design)):
        bend, slope = theta[2] * design[i, POWER], design[i, POWER]
        if design[i, RIVALS] > 0.0:
            wasted = 1.0 + math.expm1(theta[2]) * design[i, RIVALS]
            bend, slope = math.log(wasted), design[i, RIVALS] * math.exp(theta[2]) / wasted
        alpha = math.exp(theta[0] + bend + design[i, OFFSET])
        z, by_alpha, by_beta = _exposure(alpha, theta[1] * design[i, LOAD], depletion)
        out[i, 0] = z + design[i, BACKGROUND]
        attacks = z / out[i, 0]
        out[i, 1] = attacks * by_alpha
        out[i, 2] = attacks * by_beta * design[i, LOAD]
        out[i, 3] = attacks * by_alpha * slope
    return out


@kernel
def _evaluate(design: np.ndarray, theta: np.ndarray, depletion: bool, system: np.ndarray) -> float:
    """The negative log-likelihood. `system` receives its curvature, and last its gradient."""
    rows = exposures(design, theta, depletion)
    total = 0.0
    for j in range(3):
        for k in range(4):
            system[j, k] = 0.0
    for i in range(len(design)):
        z, hit = rows[i, 0], design[i, ATTACKED]
        missed = design[i, OFFERED] - hit
        share = -math.expm1(-z)
        odds = z * (1.0 - share) / share
        total += missed * z - hit * math.log(share)
        slope = missed * z - hit * odds
        bend = missed * z + hit * odds * max(z / share - 1.0, 0.0)
        for j in range(3):
            system[j, 3] += slope * rows[i, j + 1]
            for k in range(3):
                system[j, k] += bend * rows[i, j + 1] * rows[i, k + 1]
    return total


@kernel
def _newton_step(system: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """A Newton step within a box: a parameter that meets a bound stays there, and the rest go on."""
    step, held, work = np.zeros(3), np.zeros(3), np.zeros((3, 4))
    for j in range(3):
        held[j] = low[j] == 0.0 if system[j, 3] > 0.0 else high[j] == 0.0
    for _ in range(3):
        for j in range(3):
            for k in range(3):
                work[j, k] = 0.0 if held[j] else system[j, k]
            work[j, j] = 1.0 if held[j] else system[j, j] * (1.0 + 1e-10) + 1e-250
            work[j, 3] = step[j] if held[j] else -system[j, 3]
        for j in range(3):
            for other in range(3):
                factor = 0.0 if other == j else work[other, j] / work[j, j]
                for k in range(4):
                    work[other, k] -= factor * work[j, k]
        reach, blocked = 1.0, -1
        for j in range(3):
            work[j, 3] = work[j, 3] / work[j, j] - step[j]
            room = (low[j] if work[j, 3] < 0.0 else high[j]) - step[j]
            if not held[j] and work[j, 3] != 0.0 and room / work[j, 3] < reach:
                reach, blocked = room / work[j, 3], j
        for j in range(3):
            step[j] += reach * work[j, 3]
        if blocked < 0:
            break
        held[blocked] = 1.0
        step[blocked] = low[blocked] if work[blocked, 3] < 0.0 else high[blocked]
    return step


@kernel
def minimise(
    design: np.ndarray, theta: np.ndarray, free: np.ndarray, lower: np.ndarray, depletion: bool
) -> float:
    """Move the free entries of `theta` to the nearest optimum, and return its value.

    The value leaves out the binomial coefficients.
    """
    system, low, high, trial = np.zeros((3, 4)), np.zeros(3), np.zeros(3), np.zeros(3)
    best = _evaluate(design, theta, depletion, system)
    for _ in range(300):
        for j in range(3):
            stride = free[j] * (3.0 if j == 0 else 1.0 + 3.0 * theta[1] if j == 1 else 1.0)
            low[j] = max(lower[j] - theta[j], -stride)
            high[j] = min(UPPER[j] - theta[j], stride)
        step = _newton_step(system, low, high)
        expected_gain = -(system[0, 3] * step[0] + system[1, 3] * step[1] + system[2, 3] * step[2])
        length, value = 1.0, math.inf
        while length * expected_gain > 1e-11 + 1e-14 * best and length > 1e-12:
            for j in range(3):
                trial[j] = theta[j] + length * step[j]
            value = _evaluate(design, trial, depletion, system)
            if value <= best - 0.1 * length * expected_gain:
                break
            length *= 0.4
        if not value < best:
            break
        best = value
        for j in range(3):
            theta[j] = trial[j]
    return best
