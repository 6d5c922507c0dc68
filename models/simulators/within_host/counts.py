"""Expectations over counts of any size, from a function's values at a few hundred of them.

The nodes are every small count and then ever fewer. Between them a function is taken as cubic, so
a law over counts becomes a weight for each node.
"""

import math

import numpy as np

from parasitoid_lab.models.simulators.draws import inlined, log_rising, no_allocation

_DENSE = 32


def nodes(top: float, bend: float, bent_until: float) -> np.ndarray:
    """Counts from 0 to beyond `top`, for a function with kinks near `bend` and milder ones after."""
    counts = list(range(_DENSE + 1))
    while (last := counts[-1]) <= top:
        step = last * (0.1 if last < 1000 else 0.16)
        if last < 1.1 * bend:
            step = min(step, 0.005 * bend)
        elif last < bent_until:
            step = 0.02 * last
        counts.append(last + max(1, int(step)))
    return np.array(counts, float)


@no_allocation
def _deposit(counts: np.ndarray, at: int, x: float, mass: float, weights: np.ndarray) -> int:
    """Shares `mass` at `x` among four nodes. `at` is a node not above `x`; returns the last such."""
    while at + 1 < len(counts) and counts[at + 1] <= x:
        at += 1
    if counts[at] == x or at + 1 == len(counts):
        weights[at] += mass
        return at
    i = max(0, min(at - 1, len(counts) - 4))
    a, b, c, d = counts[i], counts[i + 1], counts[i + 2], counts[i + 3]
    weights[i] += mass * (x - b) * (x - c) * (x - d) / ((a - b) * (a - c) * (a - d))
    weights[i + 1] += mass * (x - a) * (x - c) * (x - d) / ((b - a) * (b - c) * (b - d))
    weights[i + 2] += mass * (x - a) * (x - b) * (x - d) / ((c - a) * (c - b) * (c - d))
    weights[i + 3] += mass * (x - a) * (x - b) * (x - c) / ((d - a) * (d - b) * (d - c))
    return at


@no_allocation
def _share(shape: float, scale: float, x: float) -> float:
    log_share = -shape * math.log1p(scale)
    if x:
        ways = log_rising(shape, x) if shape > 0 else -log_rising(1 - shape, -x)
        log_share += ways - math.lgamma(x + 1) + x * math.log(abs(scale) / (1 + scale))
    return math.exp(log_share)


@no_allocation
def project(
    counts: np.ndarray, shape: float, scale: float, shift: float, slack: float, weights: np.ndarray
) -> int:
    """Sets the `weights` of `shift` + NegBin(shape, scale), and returns how many may be non-zero.

    Binomial(n, p) is the shape −n with the scale −p. A tail worth less than `slack` is left out,
    and a law beyond the last node is placed on it.
    """
    for node in range(len(weights)):
        weights[node] = 0.0
    mean, at = shape * scale, int(np.int64(0))  # a literal 0 would compile `_deposit` twice
    variance = mean * (1 + scale)
    if mean == 0 or mean >= counts[-1] or variance < 1e-12 * min(mean, 1.0):
        return min(_deposit(counts, at, shift + mean, 1.0, weights) + 3, len(counts))
    width = max(math.sqrt(variance), scale)
    end = -shape if shape < 0 else counts[-1]
    x = max(0.0, np.floor(mean - 7.5 * math.sqrt(variance) - 10))
    share, ratio = _share(shape, scale, x), scale / (1 + scale)
    enough = max(slack * (mean + mean * mean), 1e-280)  # a share can stall short of zero
    total = 0.0
    while x <= end:
        block = np.floor(min(0.1 * x, width / 3))
        if block < 4:
            at = _deposit(counts, at, shift + x, share, weights)
            total += share
            share *= ratio * (shape + x) / (x + 1)
            x += 1
        else:  # Gauss's two-point rule for a sum over the block
            for side in (-1.0, 1.0):
                point = x + (block - 1) / 2 + side * math.sqrt((block * block - 1) / 12)
                share = _share(shape, scale, point)
                at = _deposit(counts, at, shift + point, share * block / 2, weights)
                total += share * block / 2
            x += block
        if x > mean + 1 and share * (1 + width) * x * x < enough:
            break
    used = min(at + 3, len(counts))
    for node in range(used):
        weights[node] /= total
    return used


@inlined
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray, length: int) -> None:
    if factor:
        for place in range(length):
            target[place] += factor * source[place]
