"""Rough running times, for cutting work into pieces and refusing what is too much."""

import math

import numpy as np

from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.attacks import negative_binomial_shares
from parasitoid_lab.models.simulators.engine import Cost, start_of
from parasitoid_lab.models.simulators.within_host.broods import tabulated_depth
from parasitoid_lab.models.simulators.within_host.moments import MOST_ENCOUNTERS, deepest
from parasitoid_lab.models.simulators.within_host.traits import CEILING, Adults, Larvae, traits

_RATES = np.geomspace(1e-4, 1e12, 200)
_PER_CLASS = 5e-8
_PER_HOST = 1.3e-7


def _joint_shape(adults: Adults, two: bool) -> float:
    """About the k of all encounters together: two species that do not overlap spread them out."""
    return min(adults.shape1, adults.shape2) * (2 / (1 + adults.correlation) if two else 1)


def _settled(adults: Adults, larvae: Larvae, two: bool) -> tuple[float, float]:
    """Hosts, and encounters per host, at about the level where one wasp of middling traits holds."""
    k = _joint_shape(adults, two)
    log_unmet = -k * np.log1p(_RATES / k)
    attacked = -np.expm1(log_unmet)
    eggs = larvae.clutch1 * (attacked + larvae.repeat * (_RATES - attacked))
    with np.errstate(all="ignore"):
        brood = np.minimum(eggs, attacked * (larvae.capacity + larvae.spread / 2))
        hosts = np.minimum(_RATES / (max(adults.search1, adults.search2) * brood), CEILING)
    held = math.log(adults.growth) + log_unmet - adults.crowding * hosts <= 0
    place = int(np.argmax(held)) if held.any() else -1
    return float(hosts[place]), float(_RATES[place])


def _exact(adults: Adults, larvae: Larvae, hosts: float, rate: float, two: bool) -> float:
    k = _joint_shape(adults, two)
    shares = negative_binomial_shares([rate], [k])[0]
    attacked = hosts * shares[1:].sum()
    depth = 1 + 2 * rate + math.log1p(attacked) * rate / k
    classes = min((depth + 3) ** (2 if two else 1) / 2, 3 * hosts)
    tabled = min(tabulated_depth(larvae, two), len(shares) - 1 if rate < 1 else len(shares) - 2)
    untabled = hosts * shares[tabled + 1 :].sum() if larvae.capacity < math.inf else 0.0
    from_tables = min(3e-10 * attacked, 1e-6 * classes)
    return 4e-7 + _PER_CLASS * classes + from_tables + _PER_HOST * untabled


def cost(scenario: Scenario, engine: str) -> Cost:
    adults, larvae = traits(scenario)
    start, first, second = start_of(scenario)
    two = first > 0 and second > 0
    hosts, rate = _settled(adults, larvae, two)
    if engine == "fast" and deepest(adults, rate, rate) < MOST_ENCOUNTERS:
        return Cost(5e-3 if rate < min(adults.shape1, adults.shape2) * 10 else 5e-2, 1.2e-7)
    opening = _exact(adults, larvae, start, adults.search1 * first + adults.search2 * second, two)
    return Cost(3e-3, max(_exact(adults, larvae, hosts, rate, two), opening / 10))
