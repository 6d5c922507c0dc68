"""One generation as a normal draw with the exact moments. What is rare is still drawn exactly."""

import math
from typing import NamedTuple

import numpy as np


from parasitoid_lab.models.simulators.draws import lean, normal
from parasitoid_lab.models.simulators.within_host import exact
from parasitoid_lab.models.simulators.within_host.broods import Broods
from parasitoid_lab.models.simulators.within_host.moments import (
    Classes,
    per_host,
    within_reach,
    workspace,
)
from parasitoid_lab.models.simulators.within_host.traits import Adults, Larvae

RARE_WITHIN = 6.0
"""A species is rare when its next generation lies within this many standard deviations of 0."""

_STEP = 0.0625  # between grid points, in ln(1 + encounters/unit)
_SIDE = 64


class Grid(NamedTuple):
    """Moments over the two species' encounter rates, computed as a run first needs them.

    Points share places modulo the side, so memory is fixed. A point's values depend on the point
    alone, so no result depends on what was here before. One thread may use it at a time.
    """

    classes: Classes
    work: np.ndarray
    points: np.ndarray
    """Which point each place holds, then its six moments, each per encounter."""


def grid(classes: Classes) -> Grid:
    return Grid(classes, workspace(classes), np.full((_SIDE, _SIDE, 7), -1.0))


@lean
def _unit(shape: float) -> float:
    """The encounters per host at which hosts begin to be met twice."""
    return shape / (1 + shape)


@lean
def _fill(adults: Adults, known: Grid, i: int, j: int, point: np.ndarray) -> None:
    mean1 = _unit(adults.shape1) * max(math.expm1(i * _STEP), 1e-9)
    mean2 = _unit(adults.shape2) * max(math.expm1(j * _STEP), 1e-9)
    log_unmet, m1, m2, v1, v2, v12 = per_host(adults, known.classes, mean1, mean2, known.work)
    point[1], point[2], point[3] = log_unmet, m1 / mean1, m2 / mean2
    point[4], point[5], point[6] = v1 / mean1, v2 / mean2, v12 / (mean1 * mean2)


@lean
def _stencil(mean: float, shape: float) -> tuple[int, tuple[float, float, float]]:
    """The first of three neighbouring points, and their weights in a parabola."""
    place = math.log(1 + mean * (1 / _unit(shape))) * (1 / _STEP)
    middle = max(int(place + 0.5), 1)
    t = place - middle
    return middle - 1, (t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2)


@lean
def interpolated(
    adults: Adults, known: Grid, mean1: float, mean2: float
) -> tuple[float, float, float, float, float, float]:
    """What `per_host` gives, from the nine nearest points."""
    (row, down), (column, across) = _stencil(mean1, adults.shape1), _stencil(mean2, adults.shape2)
    log_unmet = m1 = m2 = v1 = v2 = v12 = 0.0
    for a in range(3 if mean1 else 1):
        for b in range(3 if mean2 else 1):
            i, j = row + a, column + b
            point, name = known.points[i & (_SIDE - 1), j & (_SIDE - 1)], float(i * 65536 + j)
            if point[0] != name:
                _fill(adults, known, i, j, point)
                point[0] = name
            weight = down[a] * across[b]
            log_unmet += weight * point[1]
            m1 += weight * point[2]
            m2 += weight * point[3]
            v1 += weight * point[4]
            v2 += weight * point[5]
            v12 += weight * point[6]
    return log_unmet, m1 * mean1, m2 * mean2, v1 * mean1, v2 * mean2, v12 * mean1 * mean2


@lean
def _common(hosts: float, mean: float, variance: float) -> bool:
    return hosts * mean * mean > RARE_WITHIN**2 * variance and variance > 0


@lean
def generation(
    rng: np.ndarray,
    adults: Adults,
    larvae: Larvae,
    tables: Broods,
    known: Grid,
    hosts: float,
    females1: float,
    females2: float,
) -> tuple[float, float, float]:
    """Surviving hosts, before they breed, and the next females of each species."""
    mean1, mean2 = adults.search1 * females1, adults.search2 * females2
    if not within_reach(adults, 1.2 * mean1, 1.2 * mean2):
        return exact.generation(rng, adults, larvae, tables, hosts, females1, females2)
    log_unmet, m1, m2, v1, v2, v12 = interpolated(adults, known, mean1, mean2)
    alive = math.exp(log_unmet - adults.crowding * hosts)
    common1, common2 = _common(hosts, m1, v1), _common(hosts, m2, v2)
    if hosts * alive < RARE_WITHIN**2 or not (common1 or common2):
        return exact.generation(rng, adults, larvae, tables, hosts, females1, females2)

    # One species is drawn first, the rare one if there is one. The other, and then the hosts,
    # follow by regression on what came before, which keeps every covariance.
    if not common2:
        m1, m2, v1, v2 = m2, m1, v2, v1
    root = math.sqrt(hosts)
    if common1 and common2:
        z1 = normal(rng)
        one = max(np.rint(hosts * m1 + root * math.sqrt(v1) * z1), 0.0)
    elif females1 and females2:
        focus = 1 if common2 else 2
        drawn = exact.attack(rng, adults, larvae, tables, hosts, females1, females2, focus)
        one = drawn[focus]
    else:
        one = 0.0
    inverse = 1 / v1 if v1 > 0 else 0.0
    surprise1, slope = one - hosts * m1, v12 * inverse
    rest2 = max(v2 - slope * v12, 1e-9 * v2)
    surprise2 = root * math.sqrt(rest2) * normal(rng)
    other = max(np.rint(hosts * m2 + slope * surprise1 + surprise2), 0.0)
    # A host that survives raises no wasp, so its covariance with a brood is −alive·mean.
    with1, with2 = -alive * m1, -alive * (m2 - slope * m1)
    slope1, slope2 = with1 * inverse, with2 / rest2
    rest = max(alive * (1 - alive) - slope1 * with1 - slope2 * with2, 0.0)
    survivors = hosts * alive + slope1 * surprise1 + slope2 * surprise2
    survivors = min(max(np.rint(survivors + root * math.sqrt(rest) * normal(rng)), 0.0), hosts)
    return (survivors, one, other) if common2 else (survivors, other, one)
