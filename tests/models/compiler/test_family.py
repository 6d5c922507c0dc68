import math

import numpy as np
import pytest
from hypothesis import given, settings

from parasitoid_lab.components.pages.explore.readouts import per_host_correlation
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.built_in import SPECIES
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators.adapt import adapt
from support import cases, population, strategies


def step(scenario, *state):
    starts = {f"{name}.start": each for name, each in zip(scenario.species, state, strict=False)}
    return tuple(trajectory(scenario.with_values(starts), 1).densities[1])


def fractions(scenario, *state):
    """Of the hosts: escaped, met by the first only, by the second only, and by both."""
    found = quantities(scenario, state)
    f, one, two = found["f"], found.get("f_1", found["f"]), found.get("f_2", 1)
    return f, two - f, one - f, 1 - one - two + f


def start_of(scenario):
    starts = [getattr(scenario, name).start for name in scenario.species]
    return tuple([*starts, 0.0][:3])


@pytest.mark.parametrize("case", cases("one_step") + cases("population"), ids=lambda c: c["name"])
def test_one_generation(case):
    scenario = parse_scenario(case["scenario"])
    by_densities = step(scenario, *start_of(scenario))
    by_logs = np.exp(record(one_cell(scenario), 1, 1, time=0)[0, 0])
    for name, expected in case["expect"]["next"].items():
        assert by_densities[SPECIES.index(name)] == pytest.approx(expected, rel=1e-10, abs=0)
        assert by_logs[SPECIES.index(name)] == pytest.approx(expected, rel=1e-10, abs=0)


def test_both_forms_follow_the_printed_formulas():
    for data in population.scenarios("every mechanism", 60, seed=3):
        scenario = parse_scenario(data)
        *blocks, logs = population.unpack(data)
        plain = np.exp(population.log_generation(*blocks, *logs))
        np.testing.assert_allclose(step(scenario, *start_of(scenario)), plain, rtol=1e-10)
        np.testing.assert_allclose(
            np.exp(record(one_cell(scenario), 1, 1, time=0)[0, 0]), plain, rtol=1e-10
        )


@settings(max_examples=40)
@given(strategies.scenarios())
def test_host_fractions_are_shares(scenario):
    assert min(fractions(scenario, *start_of(scenario))) >= -1e-9
    assert all(0 <= density < math.inf for density in step(scenario, *start_of(scenario)))


@pytest.mark.parametrize("rule", population.RULES)
def test_growth_keeps_its_digits_for_a_very_rare_species(rule):
    p = load_scenario("nasonia-unequal").with_values({"shared_host": rule})
    limit = step(p, 9000.0, 3000.0, 1e-7)[2] / 1e-7
    for rare in (1e-18, 1e-200):
        assert step(p, 9000.0, 3000.0, rare)[2] / rare == pytest.approx(limit, rel=1e-9)


@pytest.mark.parametrize("interference", [0.4, 1.0, 1.5])
def test_an_absent_parasitoid_with_interference_kills_no_host(interference):
    p = load_scenario("hassell-varley").with_values({"first.interference": interference})
    assert step(p, 25.0, 0.0, 0.0) == (50.0, 0.0, 0.0)


def test_a_density_under_the_threshold_becomes_zero():
    scenario = load_scenario("nicholson-bailey")
    assert 0 < step(scenario, 20.0, 1e-3, 0.0)[1] < 0.01
    assert step(scenario.with_values({"extinct_below": 0.01}), 20.0, 1e-3, 0.0)[1] == 0


def test_per_host_correlation_is_that_of_simulated_attacks():
    scenario = load_scenario("nasonia-equal")  # k = 0.5, r = 0.5
    rng, k, r = np.random.default_rng(1), 0.5, 0.5
    shared = rng.negative_binomial(k, 1 - r, 200_000)
    attacks = [rng.poisson(mean * rng.gamma(k + shared, (1 - r) / k)) for mean in (0.9, 0.3)]
    read_out = per_host_correlation(scenario, (9000, 30_000, 10_000))
    assert read_out == pytest.approx(np.corrcoef(*attacks)[0, 1], abs=0.01)
    met = [attack > 0 for attack in attacks]
    seen = [~met[0] & ~met[1], met[0] & ~met[1], ~met[0] & met[1], met[0] & met[1]]
    shares = fractions(scenario, 9000.0, 30_000.0, 10_000.0)
    assert shares == pytest.approx(np.mean(seen, axis=1), abs=0.004)


def test_only_active_terms_are_written():
    text = load_scenario("nicholson-bailey").equations.text
    lines = [line.partition("  #")[0] for line in text.splitlines()]
    assert lines == ["ε = a * P", "f = exp(-ε)", "H' = λ * H * f", "P' = c * H * (1 - f)"]


MECHANISMS = [
    ("upkeep", 0.3, 0.68, lambda hosts: hosts - 3),
    ("half_search", 75, 0.68 / 4, lambda hosts: hosts),
    ("time_wasting", 0.04, 0.68 / 1.36, lambda hosts: hosts),
]


@pytest.mark.parametrize(("field", "value", "attacks", "won"), MECHANISMS)
def test_a_mechanism_follows_its_formula_and_the_simulators_refuse_it(field, value, attacks, won):
    wasp = {"search": 0.068, "offspring": 1.5, "start": 10, field: value}
    scenario = parse_scenario({"host": {"growth": 2, "start": 25}, "first": wasp})
    escaped = math.exp(-attacks)
    assert step(scenario, 25, 10)[:2] == pytest.approx(
        (50 * escaped, 1.5 * won(25 * (1 - escaped)))
    )
    for kind in ("within_host", "egg_limited"):
        assert adapt(scenario, kind).changed[f"first.{field}"] == 0
