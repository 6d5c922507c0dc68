import math

import numpy as np
import pytest
from scipy import stats

from parasitoid_lab.models.simulators import draws

SEED = np.random.SeedSequence(1)


def sample(draw, *parameters, size=40_000):
    rng = draws.stream(SEED)
    return np.array([draw(rng, *map(float, parameters)) for _ in range(size)])


def assert_counts_follow(counts, law):
    """Spread evenly over their own step of the distribution function, counts must be uniform."""
    values, places = np.unique(counts, return_inverse=True)
    low, high = law.cdf(values - 1)[places], law.cdf(values)[places]
    spread = low + (high - low) * np.random.default_rng(2).random(len(counts))
    assert stats.kstest(spread, "uniform").pvalue > 1e-3
    assert counts.var() == pytest.approx(law.var(), rel=0.05, abs=3e-3)


def test_the_stream_is_numpys_sfc64():
    rng = draws.stream(SEED)
    assert [draws.bits(rng) for _ in range(50)] == np.random.SFC64(SEED).random_raw(50).tolist()


def test_normal_is_right_in_the_body_and_the_tails():
    values = sample(draws.normal, size=600_000)
    edges = np.array([-np.inf, -3.9, -3.654, *np.linspace(-3.2, 3.2, 65), 3.654, 3.9, np.inf])
    expected = np.diff(stats.norm.cdf(edges)) * len(values)
    assert stats.chisquare(np.histogram(values, edges)[0], expected).pvalue > 1e-3


@pytest.mark.parametrize("shape", [0.05, 0.7, 1, 3.5, 1e6])
def test_gamma(shape):
    assert stats.kstest(sample(draws.gamma, shape), stats.gamma(shape).cdf).pvalue > 1e-3


@pytest.mark.parametrize("mean", [0.02, 3, 13.9, 14, 60.5, 1e5])
def test_poisson(mean):
    assert_counts_follow(sample(draws.poisson, mean), stats.poisson(mean))


@pytest.mark.parametrize(
    ("trials", "chance"),
    [(1, 0.3), (7, 0.9), (28, 0.5), (900, 0.015), (9000, 1e-3), (9000, 0.83), (1e12, 4e-11)],
)
def test_binomial(trials, chance):
    assert_counts_follow(sample(draws.binomial, trials, chance), stats.binom(trials, chance))


@pytest.mark.parametrize("mean", [1e11, 9e14, 1e20])
def test_huge_counts_keep_their_spread(mean):
    for counts, variance in (
        (sample(draws.poisson, mean, size=10_000), mean),
        (sample(draws.binomial, 4 * mean, 0.25, size=10_000), 0.75 * mean),
    ):
        assert stats.kstest((counts - mean) / math.sqrt(variance), "norm").pvalue > 1e-3


def test_certain_draws():
    rng = draws.stream(SEED)
    assert draws.poisson(rng, 0.0) == draws.gamma(rng, 0.0) == 0
    assert [draws.binomial(rng, 9.0, chance) for chance in (-0.1, 0.0, 1.0, 1.1)] == [0, 0, 9, 9]
    assert draws.gamma(rng, 1e30) == pytest.approx(1e30)


def test_log_rising_keeps_its_digits():
    assert draws.log_rising(1e30, 3.0) == pytest.approx(90 * math.log(10), rel=1e-14)
    assert draws.log_rising(14.0, -3.0) == pytest.approx(-math.log(13 * 12 * 11), abs=1e-10)
