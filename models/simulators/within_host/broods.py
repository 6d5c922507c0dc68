"""Tables of what emerges from a host with few encounters. They do not depend on the state."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.simulators.draws import no_allocation
from parasitoid_lab.models.simulators.within_host.counts import add_multiple
from parasitoid_lab.models.simulators.within_host.traits import Larvae, survival

BUNDLE = 16
"""The commonest classes also have a table for the sum over this many hosts."""
DEEPEST = 24
"""No class with more encounters is tabulated."""

_DEEPEST_SHARED = 7
_DEEPEST_BUNDLED = 3
_WIDEST = 256  # most survivors of one species in a table
_BUDGET = 8e7  # multiplications for one group of classes, as a generous bound
_NEGLIGIBLE = 1e-12
_REACH = 7.0  # standard deviations of host quality
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)


class Broods(NamedTuple):
    """Alias tables end to end. An outcome is packed as first + 2¹⁶·second."""

    spans: np.ndarray
    """[n₁, n₂, bundled] → (start, length) in the arrays below; length 0 where there is no table."""
    columns: np.ndarray
    """Rows of (threshold out of 2³², outcome under it, outcome otherwise)."""
    hazards: np.ndarray
    """The chance of a row's own outcome, given none of the earlier ones."""


class _Scratch(NamedTuple):
    """A flattened joint law of survivors, and room for each species' own."""

    law: np.ndarray
    first: np.ndarray
    second: np.ndarray


@no_allocation
def _thinned(eggs: int, chance: float, shares: np.ndarray) -> int:
    """Fills `shares` with the binomial law of survivors, and returns how many entries it used."""
    used = min(eggs + 1, len(shares))
    for count in range(used):
        shares[count] = 0.0
    if chance >= 1:
        shares[used - 1] = 1.0
    elif chance <= 0.5 or eggs >= len(shares):
        share, odds = math.exp(eggs * math.log1p(-chance)), chance / (1 - chance)
        for count in range(used):
            shares[count] = share
            share *= odds * (eggs - count) / (count + 1)
    else:
        share, odds = math.exp(eggs * math.log(chance)), (1 - chance) / chance
        for count in range(used):
            shares[eggs - count] = share
            share *= odds * (eggs - count) / (count + 1)
    return used


@no_allocation
def _add_survivors(
    larvae: Larvae, eggs1: int, eggs2: int, capacity: float, weight: float, scratch: _Scratch
) -> None:
    """Adds the joint law of survivors, given the eggs, to `scratch.law`."""
    chance1, chance2 = survival(larvae, float(eggs1), float(eggs2), capacity)
    law, first, second = scratch
    width = _thinned(eggs2, chance2, second)
    for x1 in range(_thinned(eggs1, chance1, first)):
        factor = weight * first[x1]
        if factor > _NEGLIGIBLE:
            add_multiple(law[x1 * len(second) :], factor, second, width)


@no_allocation
def _add_over_quality(larvae: Larvae, eggs1: int, eggs2: int, scratch: _Scratch) -> None:
    """The same, averaged over a normal capacity: Gauss's rule between the kinks of survival."""
    mean, sd, total = larvae.capacity, larvae.spread, float(eggs1 + eggs2)
    kink = min(eggs1 + larvae.advantage * eggs2, eggs1 / larvae.advantage + eggs2, total)
    barren = math.erfc(mean / sd / math.sqrt(2)) / 2
    ample = math.erfc((total - mean) / sd / math.sqrt(2)) / 2
    _add_survivors(larvae, eggs1, eggs2, 0.0, barren, scratch)
    _add_survivors(larvae, eggs1, eggs2, total, ample, scratch)
    for start, end in ((0.0, kink), (kink, total)):
        low, high = max((start - mean) / sd, -_REACH), min((end - mean) / sd, _REACH)
        for point in range(len(_POINTS) if low < high else 0):
            z = (low + high + (high - low) * _POINTS[point]) / 2
            weight = _WEIGHTS[point] * (high - low) * math.exp(-z * z / 2) / math.sqrt(8 * math.pi)
            _add_survivors(larvae, eggs1, eggs2, mean + sd * z, weight, scratch)


@no_allocation
def _tabulate(larvae: Larvae, eggs: np.ndarray, scratch: _Scratch, laws: np.ndarray) -> None:
    """From each class's law of eggs, `eggs[E₁, E₂, class]`, to its flattened law of survivors."""
    for eggs1 in range(eggs.shape[0]):
        used = min(eggs1 + 1, len(scratch.first)) * len(scratch.second)
        for eggs2 in range(eggs.shape[1]):
            ready = False
            for member in range(len(laws)):
                weight = eggs[eggs1, eggs2, member]
                if weight < _NEGLIGIBLE:
                    continue
                if not ready:
                    ready = True
                    for place in range(used):
                        scratch.law[place] = 0.0
                    if larvae.spread:
                        _add_over_quality(larvae, eggs1, eggs2, scratch)
                    else:
                        _add_survivors(larvae, eggs1, eggs2, larvae.capacity, 1.0, scratch)
                add_multiple(laws[member], weight, scratch.law, used)


@no_allocation
def _fill_aliases(heights: np.ndarray, partners: np.ndarray) -> None:
    """Walker's alias method, for heights in falling order with a mean of 1."""
    tall = 0
    for short in range(len(heights) - 1, 0, -1):
        if tall >= short or heights[short] >= 1:
            break
        partners[short] = tall
        heights[tall] -= 1 - heights[short]
        # A column that has given too much away is topped up from the next.
        while heights[tall] < 1 and tall + 1 < short:
            partners[tall] = tall + 1
            heights[tall + 1] -= 1 - heights[tall]
            tall += 1


def _most(mean: float) -> int:
    """A count that a Poisson variable, or any binomial with no larger mean, all but never passes."""
    return int(mean + 6.5 * math.sqrt(mean) + 8)


def _sizes(larvae: Larvae, depths: tuple[int, int]) -> tuple[list[int], int]:
    """How many counts of each species' eggs, and of survivors, the tables must hold."""
    eggs = [
        _most(clutch * (1 + larvae.repeat * (depth - 1))) + 1 if depth else 1
        for clutch, depth in zip(larvae[:2], depths, strict=True)
    ]
    room = min(larvae.capacity + _REACH * larvae.spread, max(eggs))
    return eggs, min(max(eggs), _most(room) + 1)


def _affordable(larvae: Larvae, depths: tuple[int, int], classes: int) -> bool:
    eggs, width = _sizes(larvae, depths)
    mixing = 2 * len(_POINTS) if larvae.spread else 1
    outcomes = min(eggs[0], width) * min(eggs[1], width)
    work = eggs[0] * eggs[1] * (mixing * (outcomes + 8 * width) + classes * (outcomes + 30))
    return width <= _WIDEST and work <= _BUDGET * (4 if all(depths) else 1)


def _poisson(means: np.ndarray, size: int) -> np.ndarray:
    """Shares of 0, 1, 2, … (rows) for each mean (columns)."""
    counts = np.arange(size)[:, None]
    log_factorials = np.cumsum(np.log(np.maximum(counts, 1)), axis=0)
    return np.exp(counts * np.log(np.maximum(means, 1e-300)) - means - log_factorials)


def _laws(larvae: Larvae, classes: list[tuple[int, int]]) -> np.ndarray:
    """The joint law of survivors, [class, first, second]."""
    n1, n2 = np.array(classes).T
    sizes, width = _sizes(larvae, (n1.max(), n2.max()))
    eggs = np.zeros((*sizes, len(classes)))
    full = 1 - larvae.repeat  # what the first female to arrive lays on top
    orders = ((n1 / (n1 + n2), full, 0.0), (n2 / (n1 + n2), 0.0, full)) if full else ((1, 0, 0),)
    for chance, top1, top2 in orders:
        first = _poisson(larvae.clutch1 * (larvae.repeat * n1 + top1), sizes[0])
        second = _poisson(larvae.clutch2 * (larvae.repeat * n2 + top2), sizes[1])
        eggs += (chance * first)[:, None] * second
    rows, columns = min(sizes[0], width), min(sizes[1], width)
    laws = np.zeros((len(classes), rows * columns))
    scratch = _Scratch(np.empty(rows * columns), np.empty(rows), np.empty(columns))
    _tabulate(larvae, eggs, scratch, laws)
    return laws.reshape(-1, rows, columns)


def _groups(larvae: Larvae) -> list[list[tuple[int, int]]]:
    """The classes worth a table: the first species alone, the second alone, and shared hosts."""
    alone = [(n, 0) for n in range(1, DEEPEST + 1)]
    shared = [(n1, n - n1) for n in range(2, _DEEPEST_SHARED + 1) for n1 in range(1, n)]
    groups = []
    for group in (alone, [pair[::-1] for pair in alone], shared):
        while group:
            depths = max(n1 for n1, _ in group), max(n2 for _, n2 in group)
            if _affordable(larvae, depths, len(group)):
                groups.append(group)
                break
            group = [pair for pair in group if sum(pair) < sum(group[-1])]
    return groups


@lru_cache(maxsize=64)
def tabulated_depth(larvae: Larvae, shared: bool) -> int:
    """The most encounters with a host, by one species or by both, for which it has a table."""
    groups = [group for group in _groups(larvae) if all(group[0]) == shared]
    return min((sum(group[-1]) for group in groups), default=0)


def _bundled(law: np.ndarray) -> np.ndarray:
    """The law of the sum over a bundle of hosts that hold one species."""
    shares = law.ravel()
    for _ in range(BUNDLE.bit_length() - 1):
        shares = np.convolve(shares, shares)
    return shares[:, None] if law.shape[1] == 1 else shares[None, :]


def _alias_table(law: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, second = np.nonzero(law > _NEGLIGIBLE)
    shares = law[first, second]
    order = np.argsort(-shares, kind="stable")
    shares, outcomes = shares[order], (first + (second << 16))[order]
    heights, partners = shares * (len(shares) / shares.sum()), np.arange(len(shares))
    _fill_aliases(heights, partners)
    columns = np.empty((len(shares), 3), np.uint32)
    columns[:, 0] = np.minimum(np.maximum(heights, 0) * 2.0**32 + 0.5, 2.0**32 - 1)
    columns[:, 1], columns[:, 2] = outcomes, outcomes[partners]
    return columns, shares / np.cumsum(shares[::-1])[::-1]


@lru_cache(maxsize=64)
def broods(larvae: Larvae) -> Broods:
    """The tables. Without a larval capacity none is needed: a sum of clutches is Poisson."""
    spans = np.zeros((DEEPEST + 1, DEEPEST + 1, 2, 2), np.int64)
    columns, hazards, start = [np.zeros((0, 3), np.uint32)], [np.zeros(0)], 0
    for group in _groups(larvae) if larvae.capacity < math.inf else ():
        for (n1, n2), law in zip(group, _laws(larvae, group), strict=True):
            common = n1 * n2 == 0 and n1 + n2 <= _DEEPEST_BUNDLED
            for level, table in enumerate([law, _bundled(law)] if common else [law]):
                alias, hazard = _alias_table(table)
                spans[n1, n2, level] = start, len(alias)
                columns.append(alias)
                hazards.append(hazard)
                start += len(alias)
    return Broods(spans, np.concatenate(columns), np.concatenate(hazards))
