"""The engines and the exact moments, judged by the plain simulator and by outside values."""

import numpy as np
import pytest
from scipy import stats

from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators.draws import stream
from parasitoid_lab.models.simulators.engine import start_of
from parasitoid_lab.models.simulators.within_host import exact, fast
from parasitoid_lab.models.simulators.within_host.broods import DEEPEST, broods
from parasitoid_lab.models.simulators.within_host.moments import classes, per_host, workspace
from parasitoid_lab.models.simulators.within_host.traits import bred, traits
from support import cases
from support import plain_within_host as plain
from support.within_host_cases import PAPER, VARIETY, varied
from support.within_host_moments import next_generation

each_variety = pytest.mark.parametrize("settings", VARIETY.values(), ids=VARIETY)
each_engine = pytest.mark.parametrize("engine", ["exact", "fast"])


def drawn(scenario, engine, replicates):
    adults, larvae = traits(scenario)
    model = stream(np.random.SeedSequence(1)), adults, larvae, broods(larvae)
    start = start_of(scenario)
    if engine == "exact":
        rows = [exact.generation(*model, *start, exact.Focus.ALL) for _ in range(replicates)]
    else:
        known = fast.grid(classes(larvae))
        rows = [fast.generation(*model, known, *start) for _ in range(replicates)]
    return np.array([(bred(adults.growth, row[0]), *row[1:]) for row in rows])


def assert_alike(ours, theirs):
    """Chi-squared tests on each species, and on the wasps' sum and difference for their link."""
    for mix in ([1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [0, 1, -1], [4, 1, 1]):
        samples = ours @ mix, theirs @ mix
        shares = [0.01, *np.linspace(0.1, 0.9, 9), 0.99]
        edges = np.unique(np.quantile(np.concatenate(samples), shares, method="lower"))
        table = np.array([np.bincount(edges.searchsorted(x), minlength=12) for x in samples])
        assert stats.chi2_contingency(table[:, table.any(axis=0)]).pvalue > 1e-4, mix


def assert_moments(sample, mean, covariance):
    """Each mean and covariance lies within 4.2 of its standard errors."""
    off = sample - mean
    products = off[:, :, None] * off[:, None, :] - covariance
    for errors, slack in ((off, 1e-3), (products, 1e-2)):
        assert (abs(errors.mean(axis=0)) <= 4.2 * stats.sem(errors) + slack).all()


@each_variety
def test_exact_has_the_plain_simulators_distribution(settings):
    scenario = varied(hosts=60, **settings)
    theirs = plain.next_states(scenario, np.random.default_rng(2), start_of(scenario), 3000)
    assert_alike(drawn(scenario, "exact", 3000), theirs)


@each_variety
def test_moments_are_those_of_plain_hosts(settings):
    scenario = varied(**settings)
    adults, larvae = traits(scenario)
    state, table = start_of(scenario), classes(larvae)
    met = adults.search1 * state[1], adults.search2 * state[2]
    log_unmet, m1, m2, v1, v2, v12, *tilts = per_host(adults, table, *met, workspace(table))
    s = np.exp(log_unmet - adults.crowding * state[0])
    covariance = [[s * (1 - s), -s * m1, -s * m2], [-s * m1, v1, v12], [-s * m2, v12, v2]]
    hosts = np.column_stack(plain.fates(scenario, np.random.default_rng(3), state, 200_000))
    assert_moments(hosts, [s, m1, m2], covariance)
    cubes = (hosts[:, 1:] - [m1, m2]) ** 3 - np.multiply(tilts, [v1, v2])
    assert (abs(cubes.mean(axis=0)) <= 4.2 * stats.sem(cubes)).all()


@each_variety
@each_engine
def test_engines_have_the_exact_moments(settings, engine):
    crowded = sum(settings.get("met", (0,))) > 3
    scenario = varied(hosts=1500 if crowded else 9000, **settings)
    assert_moments(drawn(scenario, engine, 400 if crowded else 1500), *next_generation(scenario))


@pytest.mark.parametrize("scarce", [1, 2])
def test_fast_keeps_the_skew_of_a_scarce_species(scarce):
    scenario = PAPER.with_values({("first.start", "second.start")[scarce - 1]: 260})
    adults, larvae = traits(scenario)
    table, (hosts, *females) = classes(larvae), start_of(scenario)
    each = per_host(adults, table, *(3e-5 * count for count in females), workspace(table))
    skew = each[5 + scarce] / np.sqrt(hosts * each[2 + scarce])
    error = np.sqrt(6 / 15_000)
    assert skew > 6 * error
    assert abs(stats.skew(drawn(scenario, "fast", 15_000)[:, scarce]) - skew) < 3 * error


def test_exact_is_right_for_millions_of_hosts():
    scenario = varied(k=2, met=(0.1, 0.1), hosts=9_000_000)
    assert_moments(drawn(scenario, "exact", 2000), *next_generation(scenario))


@each_engine
@pytest.mark.parametrize(
    ("k", "r", "rare"), [(0.1, 1, "second"), (0.5, 0.8, "first"), (2, 0, "first"), (0.3, 1, "both")]
)
def test_a_few_individuals_have_the_plain_simulators_offspring(engine, k, r, rare):
    scenario = varied(k, r, (0.5, 0.5), hosts=400).with_values({"both.search": 5e-4})
    scenario = scenario.with_values({"both.start": 1000}).with_values({f"{rare}.start": 3})
    theirs = plain.next_states(scenario, np.random.default_rng(4), start_of(scenario), 2000)
    ours = drawn(scenario, engine, 6000)
    assert (ours[:, 1:] == 0).any(axis=1).mean() > 0.3
    assert_alike(ours, theirs)


@pytest.mark.parametrize("rare", ["first", "second"])
def test_fast_draws_a_rare_species_exactly_whichever_leads(rare):
    scenario = varied(k=(0.8, 0.1), r=0.9).with_values({f"{rare}.start": 1, "host.start": 1500})
    assert_alike(drawn(scenario, "fast", 5000), drawn(scenario, "exact", 10_000)[5000:])


@pytest.mark.parametrize("case", cases("within_host"), ids=lambda case: case["name"])
def test_reference_moments(case):
    scenario, expect = parse_scenario(case["scenario"]), case["expect"]
    moments = next_generation(scenario)
    assert moments.mean == pytest.approx(list(expect["mean"].values()), rel=1e-5)
    assert moments.sd == pytest.approx(list(expect["sd"].values()), abs=0.006)
    correlation = moments.covariance[1, 2] / moments.sd[1] / moments.sd[2]
    assert correlation == pytest.approx(expect["correlation_first_second"], abs=6e-5)
    for engine in ("exact", "fast"):
        assert_moments(drawn(scenario, engine, 4000), *moments)


@pytest.mark.parametrize(
    "inside",
    [{}, {"host_quality_sd": 2}, {"host_quality_sd": 9, "advantage": 0.3}, {"repeat_clutch": 0.3}],
)
def test_alias_tables_have_the_moments_worked_out_separately(inside):
    larvae = traits(varied(**inside))[1]
    tables, expected = broods(larvae), classes(larvae).moments
    tabulated = np.argwhere(tables.spans[:, :, 0, 1])
    assert {(1, 0), (0, DEEPEST), (2, 1)} <= set(map(tuple, tabulated))
    for n1, n2 in tabulated:
        start, length = tables.spans[n1, n2, 0]
        columns = tables.columns[start : start + length].astype(float)
        own = columns[:, 0] / 2**32
        shares = np.concatenate([own, 1 - own]) / length
        second, first = np.divmod(columns[:, 1:].T.ravel(), 2**16)
        found = (
            np.array([first, second, first**2, second**2, first * second, first**3, second**3])
            @ shares
        )
        assert found == pytest.approx(expected[n1, n2], rel=1e-7 if n1 + n2 < 3 else 1e-4)


@pytest.mark.parametrize("k", [0.01, 0.3, None])
@pytest.mark.parametrize("met", [1e-12, 0.2, 40, 3e4])
def test_moments_match_the_closed_form_when_every_egg_emerges(k, met):
    r = 0.7 if k else 0
    scenario = varied(k, r, (met, met / 2), larval_capacity=None, advantage=1)
    means, clutches = np.array([met, met / 2]), np.array([5.25, 4.75])
    between = np.array([[1, r], [r, 1]]) * np.outer(means, means) / (k or np.inf)
    covariance = (between + np.diag(means)) * np.outer(clutches, clutches)
    moments = next_generation(scenario)
    assert moments.mean[1:] == pytest.approx(9000 * clutches * means, rel=2e-5, abs=0)
    expected = 9000 * (covariance + np.diag(clutches * means))
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert abs((moments.covariance[1:, 1:] - expected) / scale).max() < 1e-4


def test_moments_hold_where_the_tail_runs_off_the_table():
    scenario = varied(0.105, 1 - 1e-9, (5.3e5, 3.2e6), larval_capacity=None, advantage=1)
    expected = 9000 * np.array([5.25 * 5.3e5, 4.75 * 3.2e6])
    assert next_generation(scenario).mean[1:] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("k", [0.1, 1.0, None])
def test_interpolation_is_close_to_the_moments(k):
    adults, larvae = traits(
        PAPER.with_values({"both.aggregation": k, "correlation": 0.8 if k else 0})
    )
    table = classes(larvae)
    known = fast.grid(table)
    for met in np.exp(np.random.default_rng(5).uniform(-9, 1.5, (40, 2))):
        right = per_host(adults, table, *met, workspace(table))
        found = fast.interpolated(adults, known, *met)
        assert found[1:3] == pytest.approx(right[1:3], rel=3e-5)
        assert found[3:5] == pytest.approx(right[3:5], rel=3e-4)
        assert found[0] == pytest.approx(right[0], abs=1e-4)
        assert found[5] == pytest.approx(right[5], abs=3e-4 * np.sqrt(right[3] * right[4]))
