import math

import numpy as np
import pytest
from scipy import stats

from parasitoid_lab.models.simulators import egg_draws
from parasitoid_lab.models.simulators.draws import stream
from parasitoid_lab.models.simulators.egg_draws import RANDOM

DRAWS = 10_000


def hosts_hit(rng, *numbers):
    return int(egg_draws.hosts_hit(rng, *map(float, numbers)))


def eggs_laid(rng, *numbers):
    return int(egg_draws.eggs_laid(rng, *map(float, numbers)))


def assert_follows(sample, chances):
    """A chi-squared test of counts against the chance of 0, 1, 2, …, with thin classes pooled."""
    observed = np.bincount(sample, minlength=len(chances))
    assert len(observed) == len(chances)
    classes = np.unique(
        np.floor((np.cumsum(chances) - chances / 2).clip(0, 0.999) * 20), return_inverse=True
    )[1]
    expected = np.bincount(classes, chances) * len(sample)
    thick = expected > 1e-9
    counted = np.bincount(classes, observed)
    assert not counted[~thick].any()
    assert stats.chisquare(counted[thick], expected[thick]).pvalue > 1e-4


def occupancy(hosts, eggs, evenness):
    """The exact distribution of hosts hit, one egg at a time."""
    chances, hit = np.eye(1, hosts + 1)[0], np.arange(hosts + 1)
    for laid in range(eggs):
        moved = chances * (hosts - hit) / (hosts + laid / evenness)
        chances = chances - moved + np.roll(moved, 1)
    return chances


@pytest.mark.parametrize("evenness", [0.02, 0.4, 3.0, RANDOM])
@pytest.mark.parametrize(("hosts", "eggs"), [(5, 6), (40, 90), (1100, 220), (900, 4000)])
def test_hosts_hit_follows_the_urn(hosts, eggs, evenness):
    rng = stream(np.random.SeedSequence(1))
    sample = [hosts_hit(rng, hosts, eggs, evenness) for _ in range(DRAWS)]
    assert_follows(sample, occupancy(hosts, eggs, evenness))


@pytest.mark.parametrize(("eggs", "evenness"), [(10**7, RANDOM), (10**7, 0.5), (10**16, 0.05)])
def test_hosts_hit_is_right_at_the_ceiling(eggs, evenness):
    hosts, rng = 10**7, stream(np.random.SeedSequence(2))
    missed = math.exp(-evenness * math.log1p(eggs / hosts / evenness))
    spread = math.sqrt(hosts * missed * (1 - missed))
    assert abs(hosts_hit(rng, hosts, eggs, evenness) - hosts * (1 - missed)) < 4 * spread


def test_the_edges_of_the_urn():
    rng = stream(np.random.SeedSequence(3))
    assert hosts_hit(rng, 10, 0, 1.0) == 0
    assert hosts_hit(rng, 1, 50, 1.0) == 1
    assert hosts_hit(rng, 1000, 10**18, RANDOM) == 1000
    assert hosts_hit(rng, 1000, 10**18, 1 / RANDOM) == 1


@pytest.mark.parametrize("shape", [0.1, 2.0, RANDOM])
@pytest.mark.parametrize(
    ("females", "met", "limit"), [(2, 4.0, 5), (30, 1.1, 1), (30, 1.1, 4), (30, 0.4, math.inf)]
)
def test_eggs_laid_is_the_sum_over_females(females, met, limit, shape):
    one = stats.poisson(met) if shape == RANDOM else stats.nbinom(shape, shape / (shape + met))
    most = int(min(limit, 150))
    each = np.append(one.pmf(np.arange(most)), one.sf(most - 1))
    chances = np.ones(1)
    for _ in range(females):
        chances = np.convolve(chances, each)
    rng = stream(np.random.SeedSequence(4))
    assert_follows([eggs_laid(rng, females, met, shape, limit) for _ in range(DRAWS)], chances)
