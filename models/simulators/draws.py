"""Random draws for compiled loops whose parameters change at every draw.

A stream is the four words of NumPy's SFC64 generator. Counts are floats, so that none overflows.
"""

import math

import numpy as np

from parasitoid_lab.models.computing.jit import kernel

no_allocation = kernel(_nrt=False, no_cfunc_wrapper=True, forceinline=False, fastmath=False)
"""For kernels that allocate nothing: counting references to arrays costs more than a draw."""
inlined = kernel(_nrt=False, no_cfunc_wrapper=True, forceinline=True, fastmath={"contract"})
"""The same, and merged into its callers, where passing the arguments would cost more than the work."""

_INVERT_BELOW = 14.0  # the rejection samplers need a mean of at least 10
_NORMAL_ABOVE = 1e15  # a count this large has a skewness of 3e-8
_LAYERS = 256
_TAIL_START = 3.6541528853610088
_LAYER_AREA = 4.92867323399e-3


def _ziggurat() -> np.ndarray:
    edges = [_LAYER_AREA / math.exp(-(_TAIL_START**2) / 2), _TAIL_START]
    while len(edges) < _LAYERS:
        height = _LAYER_AREA / edges[-1] + math.exp(-(edges[-1] ** 2) / 2)
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat()
_HEIGHTS = np.exp(-(_EDGES**2) / 2)


def stream(seed_sequence: np.random.SeedSequence) -> np.ndarray:
    return np.array(np.random.SFC64(seed_sequence).state["state"]["state"], np.uint64)


@inlined
def bits(rng: np.ndarray) -> np.uint64:
    """64 random bits."""
    a, b, c, counter = rng[0], rng[1], rng[2], rng[3]
    word = a + b + counter
    rng[0] = b ^ (b >> np.uint64(11))
    rng[1] = c + (c << np.uint64(3))
    rng[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
    rng[3] = counter + np.uint64(1)
    return word


@inlined
def uniform(rng: np.ndarray) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(bits(rng) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def normal(rng: np.ndarray) -> float:
    """A standard normal, by the ziggurat of Marsaglia and Tsang."""
    x, layer = _in_ziggurat(rng)
    return x if abs(x) < _EDGES[layer + 1] else _off_the_edge(rng, x, layer)


@inlined
def _in_ziggurat(rng: np.ndarray) -> tuple[float, np.int64]:
    word = np.int64(bits(rng))
    layer = word & (_LAYERS - 1)
    return float(word >> 10) * 2.0**-53 * _EDGES[layer], layer


@no_allocation
def _off_the_edge(rng: np.ndarray, x: float, layer: np.int64) -> float:
    while abs(x) >= _EDGES[layer + 1]:
        while not layer:
            excess = -math.log(uniform(rng)) / _TAIL_START
            if excess * excess < -2 * math.log(uniform(rng)):
                return math.copysign(_TAIL_START + excess, x)
        height = _HEIGHTS[layer] + uniform(rng) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if height < math.exp(-x * x / 2):
            break
        x, layer = _in_ziggurat(rng)
    return x


@no_allocation
def gamma(rng: np.ndarray, shape: float) -> float:
    """With scale 1, by the squeeze of Marsaglia and Tsang. A shape of 0 gives 0."""
    if shape == 0:
        return 0.0
    shrink = 1.0
    if shape < 1:
        shrink = math.exp(math.log(uniform(rng)) / shape)
        shape += 1
    centre = shape - 1 / 3
    step = 1 / math.sqrt(9 * centre)
    while True:
        x = normal(rng)
        root = 1 + step * x
        cube, u = root * root * root, uniform(rng)
        if root > 0 and (
            u < 1 - 0.0331 * x * x * x * x
            or math.log(u) < x * x / 2 + centre * (1 - cube + math.log(cube))
        ):
            return centre * cube * shrink


@no_allocation
def _stirling_error(z: float) -> float:
    """ln Γ(z) less Stirling's formula, to 1e-10 from z = 10."""
    inverse = 1 / z
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square / 1260))


@no_allocation
def log_rising(z: float, steps: float) -> float:
    """ln Γ(z + steps) − ln Γ(z), without the cancellation that a large z brings."""
    end = z + steps
    if min(z, end) < 10:
        return math.lgamma(end) - math.lgamma(z)
    leading = (z - 0.5) * math.log1p(steps / z) + steps * (math.log(end) - 1)
    return leading + _stirling_error(end) - _stirling_error(z)


@no_allocation
def poisson(rng: np.ndarray, mean: float) -> float:
    """By inversion, or by Hörmann's transformed rejection."""
    if mean == 0:
        return 0.0
    if mean < _INVERT_BELOW:
        count, share = 0.0, math.exp(-mean)
        u = uniform(rng) - share
        while u > 0 and share > 1e-20:
            count += 1
            share *= mean / count
            u -= share
        return count
    if mean > _NORMAL_ABOVE:
        return np.rint(mean + math.sqrt(mean) * normal(rng))
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(rng) - 0.5, uniform(rng)
        margin = 0.5 - abs(u)
        count = np.floor((2 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        if count >= 0:
            v *= (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
            # The probability is taken relative to the density at the mean, which is known well.
            relative = (count - mean) * math.log(mean) - log_rising(mean + 1, count - mean)
            if math.log(v * math.sqrt(2 * math.pi * mean)) <= relative - _stirling_error(mean):
                return count


@no_allocation
def _binomial_by_inversion(rng: np.ndarray, trials: float, chance: float) -> float:
    u = uniform(rng)
    if u < 1 - trials * chance:  # a lower bound on the chance of none
        return 0.0
    if trials > 1024:
        share = math.exp(trials * math.log1p(-chance))
    else:
        share, factor, power = 1.0, 1 - chance, int(trials)
        while power:
            share *= factor if power & 1 else 1.0
            factor *= factor
            power >>= 1
    count, odds = 0.0, chance / (1 - chance)
    u -= share
    while u > 0 and share > 1e-20 and count < trials:
        share *= odds * (trials - count) / (count + 1)
        count += 1
        u -= share
    return count


@no_allocation
def _binomial_by_rejection(rng: np.ndarray, trials: float, chance: float) -> float:
    mean = trials * chance
    spread = math.sqrt(mean * (1 - chance))
    if mean > _NORMAL_ABOVE:
        return np.rint(mean + spread * normal(rng))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * chance
    while True:
        u, v = uniform(rng) - 0.5, uniform(rng)
        margin = 0.5 - abs(u)
        count = np.floor((2 * a / margin + b) * u + mean + 0.5)
        if margin >= 0.07 and v <= 0.92 - 4.2 / b:
            return count
        if 0 <= count <= trials:
            mode = np.floor((trials + 1) * chance)
            v *= (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
            relative = (count - mode) * math.log(chance / (1 - chance))
            relative -= log_rising(mode + 1, count - mode)
            if math.log(v) <= relative - log_rising(trials - mode + 1, mode - count):
                return count


@no_allocation
def binomial(rng: np.ndarray, trials: float, chance: float) -> float:
    """By inversion, or by Hörmann's transformed rejection. A chance beyond 0 or 1 is clipped."""
    lesser = min(chance, 1 - chance)
    if lesser <= 0 or trials == 0:
        count = 0.0
    elif trials * lesser < _INVERT_BELOW:
        count = _binomial_by_inversion(rng, trials, lesser)
    else:
        count = _binomial_by_rejection(rng, trials, lesser)
    return trials - count if chance > 0.5 else count
