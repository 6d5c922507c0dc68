"""Numbers for a lesson's pictures."""

import numpy as np

from parasitoid_lab.models.lessons.facts import SEED, Facts
from parasitoid_lab.models.simulators.attacks import negative_binomial_shares

HOSTS = 100


def eggs_in_hosts(facts: Facts) -> np.ndarray:
    """The first parasitoid's eggs in a hundred typical hosts: the model's shares, not one lucky draw.

    Each host keeps its rank of risk, so as a slider moves, eggs are added and none jumps about.
    """
    refuge, clumping = facts["host.refuge"], facts.scenario.get("first.aggregation")
    shares = negative_binomial_shares([facts["attacks"]], [clumping])[0]
    reached = refuge + (1 - refuge) * np.cumsum(shares)
    ranks = (np.random.default_rng(SEED).permutation(HOSTS) + 0.5) / HOSTS
    return np.searchsorted(reached, ranks).clip(max=len(shares) - 1)
