"""One generation of Okuyama's (2017) model, drawn exactly without visiting each individual."""

import math

import numpy as np

from parasitoid_lab.models.simulators.draws import binomial, gamma, no_allocation, poisson, uniform

RANDOM = 1e100
"""A shape or evenness this large leaves no variation."""
_REPEATS_PER_BATCH = 12.0  # deciding this many eggs is about as dear as starting another batch


@no_allocation
def _negative_binomial(rng: np.ndarray, mean: float, shape: float) -> float:
    return poisson(rng, mean * gamma(rng, shape) / shape if shape < RANDOM else mean)


@no_allocation
def eggs_laid(rng: np.ndarray, females: float, met: float, shape: float, limit: float) -> float:
    """All the eggs of `females`, who each meet `met` hosts on average and lay up to `limit`."""
    if limit == math.inf:
        return _negative_binomial(rng, females * met, females * shape)
    eggs = 0.0
    if females < min(limit, met + 6 * math.sqrt(met + met * met / shape)):
        for _ in range(int(females)):
            eggs += min(_negative_binomial(rng, met, shape), limit)
        return eggs
    # Split the females by the number of hosts they meet: 0, 1, 2, … and `limit` or more.
    log_share, beyond, count = -shape * math.log1p(met / shape), 1.0, 0.0
    while females and count < limit:
        share = math.exp(log_share)
        females -= binomial(rng, females, share / beyond if share < beyond else 1.0)
        eggs += females
        beyond -= share
        log_share += math.log((count + shape) / (count + 1) * met / (met + shape))
        count += 1
    return eggs


@no_allocation
def _hit_in_fresh_urn(rng: np.ndarray, hosts: float, eggs: float, pull: float) -> float:
    """Hosts hit by `eggs`, where each egg adds `pull` to its host's weight of 1.

    No egg's chance to join another exceeds `bound`, so only that share of them needs deciding.
    """
    bound = min(1.0, eggs * (1 + pull) / (hosts + pull * eggs))
    leap, laid, repeats = 1 / math.log1p(-bound), 0.0, 0.0
    while True:
        laid += 1 + np.floor(math.log(uniform(rng)) * leap)
        if laid >= eggs:
            return eggs - repeats
        repeats += uniform(rng) * bound * (hosts + pull * laid) < laid - repeats + pull * laid


@no_allocation
def hosts_hit(rng: np.ndarray, hosts: float, eggs: float, evenness: float) -> float:
    """How many of `hosts` get at least one of `eggs`, with Dirichlet(`evenness`) risks.

    This is a Pólya urn. Of a batch of eggs, a beta-binomial number fall on hosts not yet hit, and
    among those hosts they form a fresh urn. The cost grows as √hosts, however many eggs there are.
    """
    pull = 1 / evenness if evenness < RANDOM else 0.0
    clean, laid = hosts, 0.0
    while clean and laid < eggs:
        chance = clean / (hosts + pull * laid)
        wanted = max(1.0, math.sqrt(_REPEATS_PER_BATCH * clean / (1 + pull)))
        batch = min(np.ceil(wanted / chance), eggs - laid)
        if pull and laid:
            weight = gamma(rng, evenness * clean)
            chance = weight / (weight + gamma(rng, evenness * (hosts - clean) + laid))
        landed = binomial(rng, batch, chance)
        if landed:
            clean -= _hit_in_fresh_urn(rng, clean, landed, pull)
        laid += batch
    return hosts - clean
