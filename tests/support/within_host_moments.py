"""One generation's exact moments, put together from the product's tables for one host."""

import math
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from parasitoid_lab.models.simulators.engine import start_of
from parasitoid_lab.models.simulators.within_host.moments import classes, per_host, workspace
from parasitoid_lab.models.simulators.within_host.traits import bred, traits


class Moments(NamedTuple):
    """Of (host, first, second) in the next generation."""

    mean: np.ndarray
    covariance: np.ndarray

    @property
    def sd(self) -> np.ndarray:
        return np.sqrt(np.diag(self.covariance))


def next_generation(scenario, state=None):
    """One generation on from whole numbers `state`, or from the start. Hosts are rounded down."""
    adults, larvae = traits(scenario)
    hosts, first, second = state or start_of(scenario)
    met = adults.search1 * first, adults.search2 * second
    table = classes(larvae)
    log_unmet, m1, m2, v1, v2, v12 = per_host(adults, table, *met, workspace(table))[:6]
    alive = math.exp(log_unmet - adults.crowding * hosts)
    reach = 9 * math.sqrt(hosts * alive * (1 - alive)) + 20
    survivors = np.arange(max(0, int(hosts * alive - reach)), min(hosts, hosts * alive + reach) + 1)
    shares = binom.pmf(survivors, hosts, alive)
    young = np.array([bred(adults.growth, float(count)) for count in survivors])
    mean = shares @ young
    # Given the survivors, the wasps come from the other hosts, which are all alike.
    with_others = -(shares @ ((young - mean) * (survivors - hosts * alive))) / (1 - alive or 1)
    covariance = [
        [shares @ (young - mean) ** 2, with_others * m1, with_others * m2],
        [with_others * m1, hosts * v1, hosts * v12],
        [with_others * m2, hosts * v12, hosts * v2],
    ]
    return Moments(np.array([mean, hosts * m1, hosts * m2]), np.array(covariance))
