"""One generation in its exact distribution, with hosts counted by class and not visited."""

import math
from enum import IntEnum

import numpy as np

from parasitoid_lab.models.simulators.draws import (
    binomial,
    bits,
    gamma,
    inlined,
    no_allocation,
    normal,
    poisson,
)
from parasitoid_lab.models.simulators.within_host.broods import BUNDLE, DEEPEST, Broods
from parasitoid_lab.models.simulators.within_host.traits import (
    Adults,
    Encounters,
    Larvae,
    encounters,
    survival,
)

_HOSTS_PER_OUTCOME = 12  # with more, one multinomial over a table beats a draw for each host
_CLASSES_PER_HOST = 6  # empty classes that can be passed in the time of one host's own draw
_UNDERFLOW = 1e-250


class Focus(IntEnum):
    """Which numbers are wanted. Hosts that cannot add to them are passed over."""

    ALL = 0
    FIRST = 1
    SECOND = 2


@inlined
def _sum_from_table(
    rng: np.ndarray, tables: Broods, start: int, length: int, draws: int
) -> tuple[float, float]:
    columns = tables.columns
    first = second = 0
    if draws > _HOSTS_PER_OUTCOME * length:
        row = start
        while draws:
            taken = int(binomial(rng, float(draws), tables.hazards[row]))
            first += taken * (int(columns[row, 1]) & 0xFFFF)
            second += taken * (int(columns[row, 1]) >> 16)
            draws -= taken
            row += 1
    for _ in range(draws):
        word = np.int64(bits(rng))
        place = np.uint64(start + (((word >> 32) & 0xFFFFFFFF) * length >> 32))
        outcome = int(columns[place, np.uint64(1 + (word & 0xFFFFFFFF >= columns[place, 0]))])
        first += outcome & 0xFFFF
        second += outcome >> 16
    return float(first), float(second)


@no_allocation
def _raise_each(
    rng: np.ndarray, larvae: Larvae, clutches1: float, clutches2: float, hosts: float
) -> tuple[float, float]:
    """Survivors from `hosts` that each received these numbers of full clutches."""
    mean1, mean2 = larvae.clutch1 * clutches1, larvae.clutch2 * clutches2
    if larvae.capacity == math.inf:
        return poisson(rng, mean1 * hosts), poisson(rng, mean2 * hosts)
    first = second = 0.0
    for _ in range(int(hosts)):
        eggs1, eggs2 = poisson(rng, mean1), poisson(rng, mean2)
        capacity = larvae.capacity + (larvae.spread * normal(rng) if larvae.spread else 0.0)
        chance1, chance2 = survival(larvae, eggs1, eggs2, capacity)
        first += binomial(rng, eggs1, chance1)
        second += binomial(rng, eggs2, chance2)
    return first, second


@inlined
def emerging(
    rng: np.ndarray, larvae: Larvae, tables: Broods, n1: float, n2: float, hosts: float
) -> tuple[float, float]:
    """The wasps that emerge from `hosts`, each met `n1` and `n2` times by the two species."""
    if n1 + n2 <= DEEPEST and tables.spans[int(n1), int(n2), 0, 1]:
        spans, left = tables.spans[int(n1), int(n2)], int(hosts)
        first = second = 0.0
        if left >= BUNDLE and spans[1, 1]:
            first, second = _sum_from_table(rng, tables, spans[1, 0], spans[1, 1], left // BUNDLE)
            left %= BUNDLE
        more = _sum_from_table(rng, tables, spans[0, 0], spans[0, 1], left)
        return first + more[0], second + more[1]
    later1, later2, full = larvae.repeat * n1, larvae.repeat * n2, 1 - larvae.repeat
    found = binomial(rng, hosts, n1 / (n1 + n2)) if full else hosts  # by the first species first
    first, second = _raise_each(rng, larvae, later1 + full, later2, found)
    more = _raise_each(rng, larvae, later1, later2 + full, hosts - found)
    return first + more[0], second + more[1]


@no_allocation
def _worth_splitting(hosts: float, none: float, mean: float, scale: float) -> bool:
    """Whether to go through the classes 0, 1, 2, … in turn, and not draw a count for each host."""
    deepest = min(hosts * mean, 2 * mean + 5 * scale)
    return none > _UNDERFLOW and deepest < _CLASSES_PER_HOST * hosts


@inlined
def _in_class(rng: np.ndarray, hosts: float, share: float, left: float) -> float:
    """Those of `hosts` that fall in a class. It holds `share` of the `left` not yet dealt out."""
    # What rounding leaves over must not send the walk on for ever.
    return binomial(rng, hosts, share / left) if _UNDERFLOW < share < left else hosts


@inlined
def _row(
    rng: np.ndarray,
    larvae: Larvae,
    tables: Broods,
    law: Encounters,
    lead: float,
    hosts: float,
    none: float,
    focus: Focus,
) -> tuple[float, float, float]:
    """Deals out `hosts`, met `lead` times by the leading species, by encounters with the other.

    `none` is the chance of no such encounter. Returns hosts never met, first and second.
    """
    shared, own = law.shared_scale, law.own_scale
    mean = shared * (law.shared_shape + lead * law.link) + own * law.own_shape
    split = _worth_splitting(hosts, none, mean, own)
    # The generating function is a product of three powers. Each adds one geometric running sum
    # to the recurrence for the shares, so a class costs the same however deep it lies.
    unlinked = shared * (1 - law.link)
    ratio_a, ratio_b, ratio_c = shared / (1 + shared), unlinked / (1 + unlinked), own / (1 + own)
    sum_a = sum_b = sum_c = 0.0
    share, left, count = none, 1.0, -1.0
    unmet = first = second = 0.0
    while hosts:
        if split:
            count += 1
            taken = _in_class(rng, hosts, share, left)
            left -= share
            sum_a, sum_b = ratio_a * (share + sum_a), ratio_b * (share + sum_b)
            sum_c = ratio_c * (share + sum_c)
            share = law.shared_shape * sum_a + lead * (sum_a - sum_b) + law.own_shape * sum_c
            share /= count + 1
        else:
            risk = shared * gamma(rng, law.shared_shape + binomial(rng, lead, law.link))
            count, taken = poisson(rng, risk + own * gamma(rng, law.own_shape)), 1.0
        hosts -= taken
        n1, n2 = (count, lead) if law.second_leads else (lead, count)
        if n1 + n2 == 0:
            unmet += taken
        elif taken and (focus == Focus.ALL or (n1 if focus == Focus.FIRST else n2)):
            more = emerging(rng, larvae, tables, n1, n2, taken)
            first += more[0]
            second += more[1]
    return unmet, first, second


@no_allocation
def generation(
    rng: np.ndarray,
    adults: Adults,
    larvae: Larvae,
    tables: Broods,
    hosts: float,
    females1: float,
    females2: float,
    focus: Focus,
) -> tuple[float, float, float]:
    """Surviving hosts, before they breed, and the next females of each species."""
    law = encounters(adults, adults.search1 * females1, adults.search2 * females2)
    lead_in_focus = focus == (Focus.SECOND if law.second_leads else Focus.FIRST)
    share = math.exp(-law.shape * math.log1p(law.scale))
    ratio = law.scale / (1 + law.scale)
    log_none = -law.shared_shape * math.log1p(law.shared_scale)
    if law.own_shape:
        log_none -= law.own_shape * math.log1p(law.own_scale)
    first_none = none = math.exp(log_none)
    fall = (1 + law.shared_scale * (1 - law.link)) / (1 + law.shared_scale)
    split = _worth_splitting(hosts, share, law.shape * law.scale, law.scale)
    left, lead, uncrowded = 1.0, -1.0, math.exp(-adults.crowding * hosts)
    unmet = first = second = 0.0
    while hosts:
        if split:
            lead += 1
            none *= fall if lead else 1.0
            taken = _in_class(rng, hosts, share, left)
            left -= share
            share *= ratio * (law.shape + lead) / (lead + 1)
        else:
            lead, taken = poisson(rng, law.scale * gamma(rng, law.shape)), 1.0
            none = 0.0 if lead else first_none
        hosts -= taken
        if taken and (lead or not lead_in_focus):
            more = _row(rng, larvae, tables, law, lead, taken, none, focus)
            unmet += more[0]
            first += more[1]
            second += more[2]
    return binomial(rng, unmet, uncrowded), first, second
