"""The exact moments of what one host yields in a generation."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.simulators.draws import no_allocation
from parasitoid_lab.models.simulators.within_host.counts import add_multiple, nodes, project
from parasitoid_lab.models.simulators.within_host.traits import POISSON, Adults, Larvae, encounters

MOST_ENCOUNTERS = 1e9
"""Moments are known while no host is likely to be met more often."""

_SLACK = 1e-9
_MOMENTS = 7


class Classes(NamedTuple):
    """What emerges from one host, by its encounters with each species."""

    counts: np.ndarray
    moments: np.ndarray
    """[n₁, n₂] → the expected X₁, X₂, X₁², X₂², X₁X₂, X₁³ and X₂³, at the nodes in `counts`."""


class Yield(NamedTuple):
    """One host's chance to escape, and its brood of each species."""

    log_unmet: float
    mean1: float
    mean2: float
    variance1: float
    variance2: float
    covariance: float
    skew1: float
    """The third cumulant over the variance, which is the same for a sum of any number of hosts."""
    skew2: float


def _capacity_below(larvae: Larvae, bound: np.ndarray) -> tuple[np.ndarray, ...]:
    """For a host's capacity C: P(C ≥ bound), and the parts of E[C], E[C²], E[C³] up to bound."""
    mean, sd = larvae.capacity, larvae.spread
    if not sd:
        below, held = bound > mean, min(mean, 1e50)
        return 1.0 - below, below * held, below * held**2, below * held**3
    from scipy.special import ndtr

    low, high = max(-mean / sd, -40.0), np.clip(bound - mean, -40 * sd, 40 * sd) / sd
    mass = ndtr(high) - ndtr(low)
    at_low, at_high = (np.exp(-z * z / 2) / math.sqrt(2 * math.pi) for z in (low, high))
    first = mean * mass + sd * (at_low - at_high)
    second = mean * first + sd * (sd * mass - bound * at_high)
    return ndtr(-high), first, second, mean * second + sd * (2 * sd * first - bound**2 * at_high)


def _by_eggs(larvae: Larvae, eggs: np.ndarray) -> np.ndarray:
    """The moments, given the eggs of each species: [E₁, E₂, moment]."""
    counts = eggs[:, None], eggs[None, :]
    rivals = np.maximum(counts[0] + larvae.advantage * counts[1], 1e-50)
    crowds = rivals, rivals / larvae.advantage
    # A larva is sure to live where C reaches the lesser of its crowd and all the eggs. Below
    # that its chance is C over its crowd.
    parts = [_capacity_below(larvae, np.minimum(sum(counts), crowd)) for crowd in crowds]
    moments = np.empty((len(eggs), len(eggs), _MOMENTS))
    for species, (count, crowd, part) in enumerate(zip(counts, crowds, parts, strict=True)):
        sure, first, second, third = part
        moments[..., species] = mean = count * (sure + first / crowd)
        pairs = count * (count - 1) * (sure + second / crowd**2)
        triples = count * (count - 1) * (count - 2) * (sure + third / crowd**3)
        moments[..., 2 + species] = mean + pairs
        moments[..., 5 + species] = mean + 3 * pairs + triples
    weak, strong = (0, 1) if larvae.advantage >= 1 else (1, 0)
    one_sure = parts[weak][1] - parts[strong][1]
    both = parts[weak][0] + (one_sure + parts[strong][2] / crowds[strong]) / crowds[weak]
    moments[..., 4] = counts[0] * counts[1] * both
    return moments


@no_allocation
def _average(
    eggs: np.ndarray, means: np.ndarray, values: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    for row in range(len(means)):
        for node in range(project(eggs, POISSON, means[row] / POISSON, 0.0, 1e-12, weights)):
            add_multiple(out[row], weights[node], values[node], values.shape[1])


def _over_eggs(eggs: np.ndarray, means: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Averages the first axis of `values` over Poisson eggs, and makes it the second."""
    out = np.zeros((len(means), values[0].size))
    flat = np.ascontiguousarray(values).reshape(len(eggs), -1)
    _average(eggs, means, flat, np.empty(len(eggs)), out)
    return out.reshape(len(means), -1, _MOMENTS).swapaxes(0, 1)


@lru_cache(maxsize=64)
def classes(larvae: Larvae, depth: float = MOST_ENCOUNTERS) -> Classes:
    bend = larvae.capacity if larvae.capacity < math.inf else 0.0
    bent_until = (bend + 4 * larvae.spread) * min(max(larvae.advantage, 1 / larvae.advantage), 20)
    clutch = max(larvae.clutch1, larvae.clutch2)
    later = max(clutch * larvae.repeat, 1e-9)
    counts = nodes(depth, 0.0, min(2 * bend / later, 2000))
    eggs = nodes(1.1 * clutch * counts[-1] + 100, bend, bent_until)
    given = _by_eggs(larvae, eggs)

    def laying(extra1: float, extra2: float) -> np.ndarray:
        half = _over_eggs(eggs, larvae.clutch1 * (larvae.repeat * counts + extra1), given)
        return _over_eggs(eggs, larvae.clutch2 * (larvae.repeat * counts + extra2), half)

    full = 1 - larvae.repeat
    moments = laying(full, 0.0)
    if full:
        second_first = (counts / np.maximum(counts[:, None] + counts, 1))[..., None]
        moments = (1 - second_first) * moments + second_first * laying(0.0, full)
        moments[0, 0] = 0
    return Classes(counts, np.ascontiguousarray(moments))


def workspace(table: Classes) -> np.ndarray:
    """Room for `per_host` to work in."""
    return np.empty((3, len(table.counts) + 1, len(table.counts)))


@no_allocation
def deepest(adults: Adults, mean1: float, mean2: float) -> float:
    """A number of encounters that hosts all but never reach, give or take a few dozen."""
    return max(mean1 * (2 + 30 / adults.shape1), mean2 * (2 + 30 / adults.shape2))


@no_allocation
def per_host(adults: Adults, table: Classes, mean1: float, mean2: float, work: np.ndarray) -> Yield:
    """At these mean encounters per host, which `deepest` must place within the table."""
    law, counts = encounters(adults, mean1, mean2), table.counts
    size = len(counts)
    linked, shared, own = work[0], work[1], work[2]
    leads, reach, row = linked[size], shared[size], own[size]
    rows = project(counts, law.shape, law.scale, 0.0, _SLACK, leads)
    # Each link of the chain is a matrix from nodes to nodes.
    links = columns = int(np.int64(0))
    for lead in range(rows):
        links = max(links, project(counts, -counts[lead], -law.link, 0.0, _SLACK, linked[lead]))
    for link in range(links):
        weight = 0.0
        for lead in range(rows):
            weight += abs(leads[lead] * linked[lead, link])
        # A row matters by its weight, which for a rare leading species is set against its rate.
        rate = min(1.0, law.shape * law.scale) if link else 1.0
        slack = min(_SLACK * rate / weight, 1e-3) if weight else 1e-3
        shape = law.shared_shape + counts[link]
        reach[link] = project(counts, shape, law.shared_scale, 0.0, slack, shared[link])
        columns = max(columns, int(reach[link]))
    summed = columns
    if law.own_shape:
        for node in range(columns):
            used = project(counts, law.own_shape, law.own_scale, counts[node], _SLACK, own[node])
            summed = max(summed, used)
    m1 = m2 = m11 = m22 = m12 = m111 = m222 = 0.0
    for lead in range(rows):
        for node in range(summed):
            row[node] = 0.0
        for link in range(links):
            add_multiple(row, linked[lead, link], shared[link], int(reach[link]))
        others = row
        if law.own_shape:
            others = linked[lead]  # which has been used, and is free
            for node in range(summed):
                others[node] = 0.0
            for node in range(columns):
                add_multiple(others, row[node], own[node], summed)
        for node in range(summed):
            n1, n2 = (node, lead) if law.second_leads else (lead, node)
            weight, moments = leads[lead] * others[node], table.moments[n1, n2]
            m1 += weight * moments[0]
            m2 += weight * moments[1]
            m11 += weight * moments[2]
            m22 += weight * moments[3]
            m12 += weight * moments[4]
            m111 += weight * moments[5]
            m222 += weight * moments[6]
    log_unmet = -law.shape * math.log1p(law.scale) - law.own_shape * math.log1p(law.own_scale)
    log_unmet -= law.shared_shape * math.log1p(law.shared_scale)
    v1, v2 = max(m11 - m1 * m1, 0.0), max(m22 - m2 * m2, 0.0)
    skew1 = (m111 - m1 * (3 * v1 + m1 * m1)) / v1 if v1 else 0.0
    skew2 = (m222 - m2 * (3 * v2 + m2 * m2)) / v2 if v2 else 0.0
    return Yield(log_unmet, m1, m2, v1, v2, m12 - m1 * m2, skew1, skew2)
