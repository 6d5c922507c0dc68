import numpy as np
import pytest

from parasitoid_lab.models.analysis.long_run.averages import averages
from parasitoid_lab.models.analysis.maps.batch import fates
from parasitoid_lab.models.analysis.outcome.codes import outcome_words
from parasitoid_lab.models.compiler.sets import cells_of, one_cell
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support import population


@pytest.mark.parametrize("family", population.FAMILIES)
def test_outcomes_and_levels_agree_with_long_plain_runs(family):
    decisive = 0
    for data in population.scenarios(family, 40, seed=7):
        plain = population.verdict(data, 20_000)
        if plain is None:
            continue
        decisive += 1
        found = averages(one_cell(parse_scenario(data)), False)
        quick = fates(parse_scenario(data), {})
        assert population.agrees(*outcome_words(int(quick.outcome)), plain), data
        assert found.outcomes.codes[0] == quick.outcome, data
        if plain[1] == "steady":
            assert found.levels[0, 0] == pytest.approx(plain[2], rel=1e-5, abs=1e-30), data
    assert decisive >= 28


def test_the_start_decides_between_alternative_states():
    scenario = load_scenario("alternative-states")
    hosts, wasps = np.meshgrid(np.linspace(0.3, 3, 8), np.geomspace(1e-3, 2, 8))
    found = fates(scenario, {"host.start": hosts, "first.start": wasps}).outcome
    assert {outcome_words(code) for code in found.ravel()} == {
        ("host+first", "steady"),
        ("host", "fluctuating"),
    }
    for code, host, wasp in zip(found.ravel(), hosts.ravel(), wasps.ravel(), strict=True):
        data = scenario.with_values({"host.start": host, "first.start": wasp}).to_dict()
        assert population.agrees(*outcome_words(code), population.verdict(data, 8000))


def test_giant_outbreaks_that_grow_no_further_are_fluctuations():
    changes = {"host.growth": 2, "both.aggregation": 0.75, "first.egg_limit": 100 / 3}
    values = {"first.search": np.linspace(0.06, 0.08, 16)}  # the host reaches about 1e70
    found = fates(load_scenario("lane").with_values(changes), values, "first_invades")
    assert {outcome_words(code) for code in found.outcome} == {("host+first+second", "fluctuating")}


def test_no_crash_however_deep_is_taken_for_the_hosts_loss():
    capacity, growth = np.meshgrid(np.geomspace(1e3, 1e4, 12), np.linspace(1.05, 12, 20))
    found = fates(
        load_scenario("lecture-cycles"), {"host.capacity": capacity, "host.growth": growth}
    )
    assert set(map(outcome_words, found.outcome.ravel())) == {("host+first", "fluctuating")}


def test_a_collapse_that_gathers_pace_ends():
    starts = {"host.start": 0.007, "first.start": 5e-5, "second.start": 1e-4}
    found = fates(load_scenario("lane"), starts | {"both.interference": np.linspace(1.05, 1.5, 10)})
    assert {outcome_words(code) for code in found.outcome} == {("", "steady")}


def test_a_slow_contest_at_the_edge_of_coexistence_is_decided():
    scenario = load_scenario("nasonia-equal")
    scenario = scenario.with_values({"first.offspring": 5.1, "second.offspring": 4.9})
    values = {"both.aggregation": np.linspace(2.05, 1.85, 60), "host.growth": 1.85}
    found = averages(cells_of(scenario, values)[1], False)
    assert {outcome_words(code)[1] for code in found.outcomes.codes} == {"steady"}
    assert (np.diff(found.levels[:, 2]) >= 0).all()
    assert found.levels[0, 2] == 0 < found.levels[-1, 2]


def test_weak_interference_bounds_the_swings_however_deep_their_troughs():
    scenario = load_scenario("hassell-varley").with_values({"host.growth": 1.4651})
    found = fates(scenario, {"first.interference": np.linspace(0.034, 0.045, 12)})
    assert set(map(outcome_words, found.outcome)) == {("host+first", "fluctuating")}
    data = scenario.with_values({"first.interference": 0.04}).to_dict()
    assert population.verdict(data, 2_000_000)[:2] == (("host", "first"), "fluctuating")


@pytest.mark.parametrize("path", ["host.start", "second.start", "second.search"])
def test_a_spike_too_high_to_follow_is_not_taken_for_an_escape(path):
    scenario = load_scenario("nasonia-all-eggs").with_values({path: 1e300, "both.egg_limit": None})
    assert outcome_words(int(fates(scenario, {}).outcome))[1] != "unregulated"
