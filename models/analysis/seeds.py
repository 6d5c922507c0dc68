"""Guesses at every equilibrium, for Newton's method to refine.

At rest, the host's level fixes the share of hosts that are parasitized, and that fixes how many
parasitoids are born. So the candidates lie on one curve for each way of dividing the hosts between
the two species, and a scan along it brackets the equilibria.
"""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.inner import inlined, inner
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.lane_math import exp, exps, log, log1p, log_add
from parasitoid_lab.models.lanes import WIDTH, larger, rows, smaller, some, sqrt, where
from parasitoid_lab.models.step import (
    ADULTS,
    ALL_EGGS,
    CLUMPING,
    CROWDING,
    EXPONENT,
    GROWTH,
    LOG_EXPOSED,
    LOG_FLOOR,
    LOG_RELEASE,
    LOG_SEARCH,
    OFFSPRING,
    ONE,
    REFUGE,
    RELEASE,
    RULE,
    SELF_LIMIT,
    SIZE,
    TWO,
    log_step,
)

MOST_SEEDS = 80
_POINTS = 128
_PLACES = 3.0 * np.sinh(np.linspace(-6.0, 6.0, _POINTS))  # fine near 0, and out to ±600
_SHARES = 1.0 / (1.0 + np.exp(np.array([0.0, 1.5, -1.5, 4.5, -4.5])))


@inlined
def _females(p: Any, own: int, hosts: Any, share: float, hit: Any) -> Any:
    """The log density at which a parasitoid replaces itself, if it wins its share of `hit`."""
    won = hit
    if some(p[RULE] == ALL_EGGS):
        k = p[own + CLUMPING]
        won = k * exps(smaller(-log1p(-smaller(hit, 1.0 - 1e-15)) / k, 600.0))[1]
    born = log_add(hosts + log(p[own + OFFSPRING] * share) + log(won), p[own + LOG_RELEASE])
    u = p[own + SELF_LIMIT]
    if some(u > 0.0):  # the root of u·P² + (1 − u·I)·P = births + I
        b, product = 1.0 - u * p[own + RELEASE], 4.0 * u * exp(smaller(born, 500.0))
        radical = sqrt(b * b + product)
        born = where(b > 0.0, born - log(0.5 * (b + radical)), log((radical - b) / (2.0 * u)))
    return born


@inner
def _scan(p: Any, share: float) -> None:
    """Turn the places in row SIZE into candidates (the next three rows) and their imbalance."""
    place = p[SIZE]
    top = log(p[GROWTH] / (1.0 - p[ADULTS]))  # d·H runs from `bottom` to `top`
    bottom = larger(top + log(p[REFUGE]), 0.0)
    crowded = p[CROWDING] > 0.0
    x = log(bottom + (top - bottom) / (1.0 + exp(-place))) - log(p[CROWDING])
    threshold = -(p[ONE + LOG_SEARCH] + log(p[ONE + OFFSPRING])) / (1.0 + p[ONE + EXPONENT])
    x = where(crowded, x, threshold + place)
    spare = where(crowded, (top - bottom) / (1.0 + exp(place)), top)
    hit = smaller(-exps(-spare)[1] / (1.0 - p[REFUGE]), 1.0)
    y = z = x - math.inf
    if share > 0.0:
        y = _females(p, ONE, x + p[LOG_EXPOSED], share, hit)
    if share < 1.0:
        z = _females(p, TWO, x + p[LOG_EXPOSED], 1.0 - share, hit)
    x2, y2, z2, _, _ = log_step(p, x, y, z)
    gain = where(y > -math.inf, share * (y2 - y), 0.0)
    gain = gain + where(z > -math.inf, (1.0 - share) * (z2 - z), 0.0)
    p[SIZE + 1], p[SIZE + 2], p[SIZE + 3], p[SIZE + 4] = x, y, z, gain - (x2 - x)


@inlined
def _plant(roots: np.ndarray, count: int, owner: int, x: float, y: float, z: float) -> int:
    root = roots[count]
    root.owner, root.point[0], root.point[1], root.point[2] = owner, x, y, z
    return count + 1


@inner
def _bracket(curve: np.ndarray, points: int, roots: np.ndarray, count: int, owner: int) -> int:
    """Plant seeds where the imbalance along the curve crosses zero, or comes closest to it."""
    first, most = count, min(count + 8, len(roots) - 3)
    for k in range(1, points - 1):
        before, here, after = curve[3, k - 1], curve[3, k], curve[3, k + 1]
        x, y, z = curve[0, k], curve[1, k], curve[2, k]
        last = roots[max(count - 1, 0)].point
        moved = abs(x - last[0]) + abs(max(y, z) - max(last[1], last[2]))
        if count >= most or (count > first and moved < 0.02 and abs(here) < 1e-9):
            continue  # in the tails the curve stands still, and the imbalance is rounding
        dips = abs(here) < min(abs(before), abs(after), 1.0) and before * after > 0.0
        if abs(here) < 1e-9:
            count = _plant(roots, count, owner, x, y, z)
        elif dips or (before * here < 0.0 and here * after < 0.0):
            for j in (k - 1, k + 1):  # a close pair is approached from either side
                count = _plant(roots, count, owner, curve[0, j], curve[1, j], curve[2, j])
        if before * here < 0.0 and abs(here) >= 1e-9:
            part = min(max(here / (here - before), 1e-9), 1.0 - 1e-9)
            x = (1.0 - part) * x + part * curve[0, k - 1]
            y = (1.0 - part) * y + part * curve[1, k - 1]
            z = (1.0 - part) * z + part * curve[2, k - 1]
            count = _plant(roots, count, owner, x, y, z)
    return count


@inner
def _same(root: Any, other: Any) -> bool:
    if root.species != other.species:
        return False
    gap = 0.0
    for i in range(3):
        if root.species >> i & 1:
            gap += abs(root.point[i] - other.point[i])
    return gap < 1e-5 or (root.line and other.line)


@kernel
def plant_seeds(params: np.ndarray, hosts: np.ndarray, sets: int, roots: np.ndarray) -> int:
    """Put guesses for each row of `params` first in `roots`, and count them.

    Bit s of `sets` asks for the equilibria of the species set s. `hosts` are log levels to stand
    for a host that rests at any level. `roots` needs MOST_SEEDS places for each row.
    """
    block, curve = np.empty((SIZE + 5, WIDTH)), np.empty((4, _POINTS))
    count = 0
    for owner in range(len(params)):
        p = params[owner]
        room = roots[: (owner + 1) * MOST_SEEDS]
        y, z = p[ONE + LOG_RELEASE], p[TWO + LOG_RELEASE]
        y, z = (y if y >= p[LOG_FLOOR] else -math.inf), (z if z >= p[LOG_FLOOR] else -math.inf)
        released = 2 * (y > -math.inf) + 4 * (z > -math.inf)
        top = math.log(p[GROWTH] / (1.0 - p[ADULTS]))
        if sets >> released & 1:
            count = _plant(roots, count, owner, -math.inf, y, z)
        if sets & 2 and not released:
            if top > 1e-12 and p[CROWDING] > 0.0:
                count = _plant(roots, count, owner, math.log(top / p[CROWDING]), y, z)
            elif abs(top) <= 1e-12 and p[CROWDING] == 0.0:
                count = _plant(roots, count, owner, hosts[owner], y, z)
        if top <= 1e-12 or (p[CROWDING] == 0.0 and top + math.log(p[REFUGE]) >= 0.0):
            continue
        for row in range(SIZE):
            for lane in range(WIDTH):
                block[row, lane] = p[row]
        for trial in range(2 + len(_SHARES)):
            species = (3, 5, 7)[min(trial, 2)]
            if not sets >> species & 1 or released & ~species:
                continue
            every = 1 if trial < 3 else 2
            for begin in range(0, _POINTS // every, WIDTH):
                for lane in range(WIDTH):
                    block[SIZE, lane] = _PLACES[(begin + lane) * every]
                _scan(rows(block), _SHARES[trial - 2] if trial > 1 else 1.0 - trial)
                for row in range(4):
                    for lane in range(WIDTH):
                        curve[row, begin + lane] = block[SIZE + 1 + row, lane]
            count = _bracket(curve, _POINTS // every, room, count, owner)
    return count


@kernel
def distinct(params: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Which roots are equilibria above the extinction threshold, and not repeats of earlier ones."""
    kept = np.empty(len(roots), np.bool_)
    for n in range(len(roots)):
        root = roots[n]
        fresh = root.found
        for i in range(3):
            fresh &= not -math.inf < root.point[i] < params[root.owner, LOG_FLOOR]
            fresh &= root.point[i] < 700.0
            if i and root.line and root.species >> i & 1:  # else it is the line's end, listed apart
                fresh &= abs(root.jacobian[0, i]) > 1e-7
        for k in range(n - 1, -1, -1):
            if not fresh or roots[k].owner != root.owner:
                break
            fresh = not (kept[k] and _same(root, roots[k]))
        kept[n] = fresh
    return kept
