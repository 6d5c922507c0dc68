"""Okuyama's model as he describes it, with a number for every female and every host."""

import numpy as np


def eggs_on_hosts(rng, scenario, hosts, females):
    """The eggs in each host after one generation's search."""
    simulation, wasp = scenario.simulation, scenario.first
    mean = wasp.search * hosts
    if simulation.foraging_evenness is None:
        met = rng.poisson(mean, females)
    else:
        k = simulation.foraging_evenness * np.exp(-simulation.foraging_decay * females)
        k += simulation.foraging_floor
        met = rng.negative_binomial(k, k / (k + mean), females)
    laid = met if wasp.egg_limit is None else np.minimum(met, int(wasp.egg_limit))
    if simulation.risk_evenness is None:
        risks = np.full(hosts, 1 / hosts)
    else:
        risks = rng.dirichlet(np.full(hosts, simulation.risk_evenness))
    return rng.multinomial(laid.sum(), risks)


def generation(rng, scenario, hosts, females):
    """The next generation's hosts and females."""
    if hosts == 0:
        return 0, 0
    parasitized = np.count_nonzero(eggs_on_hosts(rng, scenario, hosts, females))
    return rng.poisson(scenario.host.growth * (hosts - parasitized)), parasitized


def run(rng, scenario, generations):
    """Generations run, hosts and females, stopping when no female is left."""
    hosts, females = int(scenario.host.start), int(scenario.first.start)
    for done in range(generations):
        if females == 0:
            return done, hosts, females
        hosts, females = generation(rng, scenario, hosts, females)
    return generations, hosts, females
