"""The model's parameters as the kernels take them, and the law of encounters with a host."""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.scenarios.parameters import WithinHost
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.draws import no_allocation

CEILING = 1e7
MOST_FEMALES = 1e100
"""Wasps can explode only where every egg emerges. This ends such a run as the host's ceiling does."""
POISSON = 1e30
"""With this shape the negative binomial is the Poisson, to the last digit."""


class Larvae(NamedTuple):
    """All that decides what emerges from a host, given its encounters."""

    clutch1: float
    clutch2: float
    capacity: float
    advantage: float
    spread: float
    repeat: float


class Adults(NamedTuple):
    """The rest: the host's growth, and how females find hosts."""

    growth: float
    crowding: float
    search1: float
    search2: float
    shape1: float
    shape2: float
    correlation: float


def traits(scenario: Scenario) -> tuple[Adults, Larvae]:
    """An absent second parasitoid is a twin of the first, with no females."""
    host, first, inside = scenario.host, scenario.first, scenario.simulation
    assert isinstance(inside, WithinHost)
    second = scenario.second or first
    crowding = math.log(host.growth) / host.capacity if host.capacity else host.crowding
    shapes = (
        min(max(wasp.aggregation or POISSON, 1 / POISSON), POISSON) for wasp in (first, second)
    )
    adults = host.growth, crowding, first.search, second.search, *shapes, scenario.correlation
    larvae = (
        first.offspring,
        second.offspring,
        inside.larval_capacity or math.inf,
        inside.advantage,
        inside.host_quality_sd,
        inside.repeat_clutch,
    )
    return Adults(*map(float, adults)), Larvae(*map(float, larvae))


class Encounters(NamedTuple):
    """How often the two species meet one host, as a chain of three draws.

    The leading species meets it n ~ NegBin(shape, scale) times, and B ~ Binomial(n, link). The
    other meets it NegBin(shared_shape + B, shared_scale) + NegBin(own_shape, own_scale) times.
    This is the bivariate negative binomial's generating function, factorised.
    """

    second_leads: bool
    shape: float
    scale: float
    link: float
    shared_shape: float
    shared_scale: float
    own_shape: float
    own_scale: float


@no_allocation
def encounters(adults: Adults, mean1: float, mean2: float) -> Encounters:
    """The law at these means per host. The more aggregated species leads, or else the rarer."""
    k1, k2, r = adults.shape1, adults.shape2, adults.correlation
    second_leads = k2 < k1 or (k2 == k1 and mean2 < mean1)
    if second_leads:
        k1, k2, mean1, mean2 = k2, k1, mean2, mean1
    scale1, scale2 = mean1 / k1, mean2 / k2
    apart = 1 + scale1 * (1 - r)
    shared = k1 if r else k2
    shared_scale = scale2 * (apart / (1 + scale1))
    return Encounters(
        second_leads, k1, scale1, r / apart, shared, shared_scale, k2 - shared, scale2
    )


@no_allocation
def survival(larvae: Larvae, eggs1: float, eggs2: float, capacity: float) -> tuple[float, float]:
    """The chance of each species' larvae in a host that can feed `capacity` (her eq. 4.9)."""
    if eggs1 + eggs2 <= max(capacity, 0.0):
        return 1.0, 1.0
    share = max(capacity, 0.0) / (eggs1 + larvae.advantage * eggs2)
    return min(share, 1.0), min(share * larvae.advantage, 1.0)


@no_allocation
def bred(growth: float, survivors: float) -> float:
    """The next hosts, rounded down as decimals are: 1.15 × 100 is 115, though not in binary."""
    return np.floor(growth * survivors * (1 + 2.0**-50))
