"""The within-host model written plainly, with every host drawn. It judges the fast engines."""

import math
from fractions import Fraction

import numpy as np


def risks(scenario, rng, size):
    """Each host's risk from each species: gamma with mean 1."""
    shapes = [wasp.aggregation for wasp in (scenario.first, scenario.second or scenario.first)]
    r = scenario.correlation
    if r == 0:
        return [rng.gamma(k, 1 / k, size) if k else np.ones(size) for k in shapes]
    least = min(shapes)
    if r == 1:
        shared = [rng.gamma(least, 1, size)] * 2
    else:
        link = rng.negative_binomial(least, 1 - r, size)
        shared = [rng.gamma(least + link, 1 - r) for _ in shapes]
    return [
        (part + rng.gamma(k - least, 1, size) if k > least else part) / k
        for part, k in zip(shared, shapes, strict=True)
    ]


def emerging(scenario, rng, met1, met2):
    """The wasps of each species from each host that was met."""
    inside, clutches1, clutches2 = scenario.simulation, met1, met2
    if inside.repeat_clutch < 1:
        full1 = rng.random(len(met1)) * (met1 + met2) < met1  # the first species came first
        clutches1 = full1 + inside.repeat_clutch * (met1 - full1)
        clutches2 = ~full1 + inside.repeat_clutch * (met2 - ~full1)
    eggs1 = rng.poisson(scenario.first.offspring * clutches1)
    eggs2 = rng.poisson((scenario.second or scenario.first).offspring * clutches2)
    room, w = inside.larval_capacity, inside.advantage
    if room is None:
        return eggs1, eggs2
    if inside.host_quality_sd:
        room = np.maximum(rng.normal(room, inside.host_quality_sd, len(met1)), 0)
    crowded = eggs1 + eggs2 > room
    with np.errstate(divide="ignore", invalid="ignore"):
        chance1 = np.where(crowded, np.minimum(room / (eggs1 + w * eggs2), 1), 1)
        chance2 = np.where(crowded, np.minimum(room / (eggs1 / w + eggs2), 1), 1)
    return rng.binomial(eggs1, chance1), rng.binomial(eggs2, chance2)


def fates(scenario, rng, state, size):
    """For hosts in an array of `size`: whether each survives, and the wasps that it raises."""
    host, first, second = scenario.host, scenario.first, scenario.second or scenario.first
    risk1, risk2 = risks(scenario, rng, size)
    met1 = rng.poisson(first.search * state[1] * risk1)
    met2 = rng.poisson(second.search * state[2] * risk2)
    met = met1 + met2 > 0
    young = np.zeros((2, *met.shape), int)
    young[:, met] = emerging(scenario, rng, met1[met], met2[met])
    crowding = math.log(host.growth) / host.capacity if host.capacity else host.crowding
    return ~met & (rng.random(size) < math.exp(-crowding * state[0])), *young


def next_states(scenario, rng, state, replicates=1):
    """Rows of (host, first, second), each one generation on from `state`."""
    survivors, first, second = (
        fate.sum(axis=1) for fate in fates(scenario, rng, state, (replicates, int(state[0])))
    )
    growth = Fraction(str(scenario.host.growth))
    return np.column_stack([survivors * growth.numerator // growth.denominator, first, second])
