"""One generation of Okuyama's (2017) model, drawn exactly without visiting each individual."""

import math

import numpy as np

from parasitoid_lab.models.jit import kernel

RANDOM = 1e100
"""A shape or evenness this large leaves no variation."""
_MOST_EGGS = 4e18  # what a 64-bit count holds
_COLLISIONS_PER_BATCH = 16.0  # about as dear as starting another batch


@kernel
def _binomial(rng: np.random.Generator, trials: int, chance: float) -> int:
    if chance >= 1.0:
        return trials
    if chance < 1e-9:  # the binomial sampler forms 1 − chance, which would lose its digits
        return min(trials, rng.poisson(trials * chance))
    return rng.binomial(trials, chance)


@kernel
def _negative_binomial(rng: np.random.Generator, mean: float, shape: float) -> int:
    if shape < RANDOM:
        mean *= rng.standard_gamma(shape) / shape
    return rng.poisson(min(mean, _MOST_EGGS))


@kernel
def eggs_laid(
    rng: np.random.Generator, females: int, met: float, shape: float, limit: float
) -> int:
    """All the eggs of `females`, who each meet `met` hosts on average and lay up to `limit`."""
    if limit == math.inf:
        return _negative_binomial(rng, females * met, females * shape)
    eggs = 0.0
    if females < min(limit, met + 6 * math.sqrt(met + met * met / shape)):
        for _ in range(females):
            eggs += min(_negative_binomial(rng, met, shape), limit)
        return int(min(eggs, _MOST_EGGS))
    # Split the females by the number of hosts they meet: 0, 1, 2, … and `limit` or more.
    log_share, beyond, count = -shape * math.log1p(met / shape), 1.0, 0
    while females and count < limit:
        share = math.exp(log_share)
        females -= _binomial(rng, females, share / beyond if share < beyond else 1.0)
        eggs += females
        beyond -= share
        log_share += math.log((count + shape) / (count + 1) * met / (met + shape))
        count += 1
    return int(min(eggs, _MOST_EGGS))


@kernel
def _hit_in_fresh_urn(rng: np.random.Generator, hosts: int, eggs: int, pull: float) -> int:
    """Hosts hit by `eggs`, where each egg adds `pull` to its host's weight of 1."""
    bound = eggs * (1 + pull) / (hosts + pull * eggs)  # on any egg's chance to meet another
    repeats = 0
    if bound > 0.3:
        for laid in range(1, eggs):
            repeats += rng.random() * (hosts + pull * laid) < laid - repeats + pull * laid
        return eggs - repeats
    # Leap to the few eggs that might repeat a host, and decide only those.
    leap, at = -1 / math.log1p(-bound), 0.0
    while True:
        at += 1 + np.floor(rng.standard_exponential() * leap)
        if at >= eggs:
            return eggs - repeats
        repeats += rng.random() * bound * (hosts + pull * at) < at - repeats + pull * at


@kernel
def hosts_hit(rng: np.random.Generator, hosts: int, eggs: int, evenness: float) -> int:
    """How many of `hosts` get at least one of `eggs`, with Dirichlet(`evenness`) risks.

    This is a Pólya urn. Of a batch of eggs, a beta-binomial number fall on hosts not yet hit, and
    among those hosts they form a fresh urn. The cost grows as √hosts, however many eggs there are.
    """
    pull = 1 / evenness if evenness < RANDOM else 0.0
    clean, laid = hosts, 0
    while clean and laid < eggs:
        chance = clean / (hosts + pull * laid)
        wanted = max(1.0, math.sqrt(_COLLISIONS_PER_BATCH * clean / (1 + pull)))
        batch = min(int(min(wanted / chance, _MOST_EGGS)), eggs - laid)
        if pull and laid:
            weight = rng.standard_gamma(evenness * clean)
            chance = weight / (weight + rng.standard_gamma(evenness * (hosts - clean) + laid))
        landed = _binomial(rng, batch, chance)
        if landed:
            clean -= _hit_in_fresh_urn(rng, clean, landed, pull)
        laid += batch
    return hosts - clean
