"""One generation as a normal draw with the exact moments. What is rare is still drawn exactly."""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.simulators.draws import inlined, no_allocation, normal
from parasitoid_lab.models.simulators.within_host import exact
from parasitoid_lab.models.simulators.within_host.broods import Broods
from parasitoid_lab.models.simulators.within_host.exact import Focus
from parasitoid_lab.models.simulators.within_host.moments import (
    Classes,
    Yield,
    deepest,
    per_host,
    workspace,
)
from parasitoid_lab.models.simulators.within_host.traits import Adults, Larvae

RARE_WITHIN = 6.0
"""A species is rare when its next generation lies within this many standard deviations of 0."""

_STEP = 0.0625  # between grid points, in ln(1 + encounters/unit)
_PLACES = 2048
_MOMENTS = len(Yield._fields)


class Grid(NamedTuple):
    """Moments over the two species' encounter rates, computed as a run first needs them.

    Distant points share a place, so memory is fixed. A point's values depend on the point alone,
    so no result depends on what was here before. One thread may use it at a time.
    """

    classes: Classes
    work: np.ndarray
    names: np.ndarray
    """For each place, which point is in `points`, and which in `patches`."""
    points: np.ndarray
    """A `Yield`, with the means and covariances taken per encounter."""
    patches: np.ndarray
    """For each moment, the 3 × 3 coefficients of a parabolic surface around the point."""


def grid(classes: Classes) -> Grid:
    names = np.full((_PLACES, 2), -1)
    return Grid(
        classes,
        workspace(classes),
        names,
        np.empty((_PLACES, _MOMENTS)),
        np.empty((_PLACES, _MOMENTS, 9)),
    )


@no_allocation
def _unit(shape: float) -> float:
    """The encounters per host at which hosts begin to be met twice."""
    return shape / (1 + shape)


@inlined
def _name_and_place(row: int, column: int) -> tuple[int, int]:
    return row * 65536 + column, (row * 45 + column) & (_PLACES - 1)


@no_allocation
def _gather(adults: Adults, known: Grid, row: int, column: int, patch: np.ndarray) -> None:
    """Fills `patch` with the surfaces through the nine points around (row, column)."""
    for neighbour in range(9):
        i, j = row + neighbour // 3 - 1, column + neighbour % 3 - 1
        name, place = _name_and_place(i, j)
        point = known.points[place]
        if known.names[place, 0] != name:
            known.names[place, 0] = name
            mean1 = _unit(adults.shape1) * max(math.expm1(i * _STEP), 1e-9)
            mean2 = _unit(adults.shape2) * max(math.expm1(j * _STEP), 1e-9)
            each = per_host(adults, known.classes, mean1, mean2, known.work)
            point[0], point[1], point[2] = each.log_unmet, each.mean1 / mean1, each.mean2 / mean2
            point[3], point[4] = each.variance1 / mean1, each.variance2 / mean2
            point[5], point[6], point[7] = each.covariance / (mean1 * mean2), each.skew1, each.skew2
        for moment in range(_MOMENTS):
            patch[moment, neighbour] = point[moment]
    for moment in range(_MOMENTS):
        terms = patch[moment]
        for at, stride in ((0, 1), (3, 1), (6, 1), (0, 3), (1, 3), (2, 3)):
            low, middle, high = terms[at], terms[at + stride], terms[at + 2 * stride]
            terms[at], terms[at + stride] = middle, (high - low) / 2
            terms[at + 2 * stride] = (high + low) / 2 - middle


@inlined
def _nearest(mean: float, shape: float) -> tuple[int, float]:
    """The nearest point that has neighbours on both sides, and the distance from it."""
    place = math.log(1 + mean * (1 / _unit(shape))) * (1 / _STEP)
    middle = max(np.rint(place), 1.0)
    return int(middle), place - middle


@inlined
def _surface(terms: np.ndarray, s: float, t: float) -> float:
    level = terms[0] + t * (terms[1] + t * terms[2])
    slope = terms[3] + t * (terms[4] + t * terms[5])
    bend = terms[6] + t * (terms[7] + t * terms[8])
    return level + s * (slope + s * bend)


@inlined
def interpolated(adults: Adults, known: Grid, mean1: float, mean2: float) -> Yield:
    """What `per_host` gives, from the nine nearest points."""
    (row, s), (column, t) = _nearest(mean1, adults.shape1), _nearest(mean2, adults.shape2)
    name, place = _name_and_place(row, column)
    patch = known.patches[place]
    if known.names[place, 1] != name:
        known.names[place, 1] = name
        _gather(adults, known, row, column, patch)
    return Yield(
        _surface(patch[0], s, t),
        _surface(patch[1], s, t) * mean1,
        _surface(patch[2], s, t) * mean2,
        _surface(patch[3], s, t) * mean1,
        _surface(patch[4], s, t) * mean2,
        _surface(patch[5], s, t) * (mean1 * mean2),
        _surface(patch[6], s, t),
        _surface(patch[7], s, t),
    )


@inlined
def _common(hosts: float, mean: float, variance: float) -> bool:
    return hosts * mean * mean > RARE_WITHIN**2 * variance and variance > 0


@inlined
def _deviation(rng: np.ndarray, variance: float, skew: float) -> float:
    """A normal deviation, bent to have the third cumulant skew·variance (Cornish and Fisher).

    Broods are skewed upwards. Without the bend a scarce species is lost a little too soon.
    """
    z, bend = normal(rng), skew * (1 / 6)
    if 16 * bend * bend > variance:
        bend = math.copysign(math.sqrt(variance) / 4, bend)
    return math.sqrt(variance - 2 * bend * bend) * z + bend * (z * z - 1)


@inlined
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
    log_unmet = m1 = m2 = v1 = v2 = v12 = skew1 = skew2 = 0.0
    if 1.2 * deepest(adults, mean1, mean2) < known.classes.counts[-1]:
        log_unmet, m1, m2, v1, v2, v12, skew1, skew2 = interpolated(adults, known, mean1, mean2)
    alive = math.exp(log_unmet - adults.crowding * hosts)
    common1, common2 = _common(hosts, m1, v1), _common(hosts, m2, v2)
    focus = Focus.FIRST if common2 else Focus.SECOND
    if hosts * alive < RARE_WITHIN**2 or not (common1 or common2):
        focus = Focus.ALL

    # One species is drawn first, the rare one if there is one. The other, and then the hosts,
    # follow by regression on what came before, which keeps every covariance.
    if not common2:
        m1, m2, v1, v2, skew1, skew2 = m2, m1, v2, v1, skew2, skew1
    one = 0.0
    if focus == Focus.ALL or (females1 and females2 and not (common1 and common2)):
        drawn = exact.generation(rng, adults, larvae, tables, hosts, females1, females2, focus)
        if focus == Focus.ALL:
            return drawn
        one = drawn[1] if common2 else drawn[2]
    elif females1 and females2:
        one = max(np.rint(hosts * m1 + _deviation(rng, hosts * v1, skew1)), 0.0)
    inverse = 1 / v1 if v1 > 0 else 0.0
    deviation1, slope = one - hosts * m1, v12 * inverse
    rest2 = max(v2 - slope * v12, 1e-9 * v2)
    deviation2 = _deviation(rng, hosts * rest2, skew2 * (rest2 / v2))
    other = max(np.rint(hosts * m2 + slope * deviation1 + deviation2), 0.0)
    # A host that survives raises no wasp, so its covariance with a brood is −alive·mean.
    with1, with2 = -alive * m1, -alive * (m2 - slope * m1)
    slope1, slope2 = with1 * inverse, with2 / rest2
    rest = max(alive * (1 - alive) - slope1 * with1 - slope2 * with2, 0.0)
    survivors = hosts * alive + slope1 * deviation1 + slope2 * deviation2
    survivors = min(max(np.rint(survivors + math.sqrt(hosts * rest) * normal(rng)), 0.0), hosts)
    return (survivors, one, other) if common2 else (survivors, other, one)
