import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators import egg_limited
from parasitoid_lab.models.simulators.engine import Stop, start_of
from parasitoid_lab.models.simulators.replicates import Replicates, run_one
from support import cases
from support import plain_egg_limited as plain

OKUYAMA = parse_scenario(cases("persistence")[0]["scenario"])
FORAGING = {"simulation.foraging_evenness": 100, "simulation.foraging_decay": 0.02}
RISK = "simulation.risk_evenness"
VARIANTS = {
    "plain": {},
    "uneven foraging": FORAGING | {"first.egg_limit": 3, "first.start": 300},
    "uneven foraging, no limit": FORAGING | {"first.start": 400},
    "uneven risk": {RISK: 0.1, "first.egg_limit": 2},
    "both": FORAGING | {RISK: 2, "first.egg_limit": 1},
    "three females": {RISK: 0.5, "first.egg_limit": 4, "first.start": 3},
    "four hosts": {RISK: 1, "host.start": 4, "first.search": 0.01, "first.start": 100},
}
variants = pytest.mark.parametrize("changes", VARIANTS.values(), ids=VARIANTS)


@variants
def test_one_generation_matches_the_plain_simulator(changes):
    scenario, rng = OKUYAMA.with_values(changes), np.random.default_rng(1)
    start = [int(number) for number in start_of(scenario)[:2]]
    slow = np.array([plain.generation(rng, scenario, *start) for _ in range(1500)])
    quick = complete(Replicates(scenario, 1500, 1, seed=1), threads=1).ends[:, 1:3]
    for mix in ([1, 0], [0, 1], [1, 1]):
        assert stats.ks_2samp(slow @ mix, quick @ mix, method="asymp").pvalue > 1e-3


def test_time_to_extinction_matches_the_plain_simulator():
    scenario = OKUYAMA.with_values({"first.search": 0.01, "host.start": 109, "first.start": 18})
    rng = np.random.default_rng(2)
    slow = [plain.run(rng, scenario, 1000)[0] for _ in range(300)]
    quick = complete(Replicates(scenario, 1000, 1000, seed=2)).ends[:, 0]
    assert stats.ks_2samp(slow, quick).pvalue > 1e-3


@pytest.mark.parametrize(
    "case",
    [case for case in cases("persistence") if case["name"].startswith("Okuyama")],
    ids=lambda case: case["name"],
)
def test_persistence_cases(case):
    runs, persisted = case["expect"]["runs"], case["expect"]["persisted"]
    ours = complete(Replicates(parse_scenario(case["scenario"]), 200, case["generations"], seed=3))
    table = [[persisted, runs - persisted], [ours.persisted, ours.runs - ours.persisted]]
    assert stats.fisher_exact(table).pvalue > 0.01


@variants
def test_the_mean_map_is_the_mean_of_a_large_population(changes):
    scenario = OKUYAMA.with_values(changes)
    large = {"first.search": scenario.first.search / 1000}
    large |= {path: scenario.get(path) * 1000 for path in ("host.start", "first.start")}
    large["simulation.foraging_decay"] = scenario.simulation.foraging_decay / 1000
    scenario = scenario.with_values(large)
    ends = complete(Replicates(scenario, 100, 2, seed=4)).ends[:, 1:4]
    error = np.abs(ends.mean(axis=0) - egg_limited.mean_run(scenario, 2)[-1])
    assert np.all(error <= 4 * ends.std(axis=0) / 10)


@pytest.mark.parametrize("changes", [{}, {RISK: 0.3}, {RISK: 0.8, "first.egg_limit": 1}, FORAGING])
def test_eggs_per_host_match_the_plain_simulator(changes):
    scenario = OKUYAMA.with_values({"host.start": 2000, "first.start": 1000} | changes)
    rng = np.random.default_rng(5)
    eggs = np.array([plain.eggs_on_hosts(rng, scenario, 2000, 1000) for _ in range(200)])
    variation = np.mean(eggs.std(axis=1) / eggs.mean(axis=1))
    assert egg_limited.egg_variation(scenario) == pytest.approx(variation, rel=0.015)
    (shares,) = egg_limited.attacks(scenario, start_of(scenario))
    seen = np.bincount(eggs.clip(max=len(shares) - 1).ravel(), minlength=len(shares)) / eggs.size
    assert shares == pytest.approx(seen, abs=0.008)
    assert shares.sum() == pytest.approx(1)


def test_an_exploding_host_ends_the_run_at_the_ceiling():
    scenario = OKUYAMA.with_values({"first.egg_limit": 1, "host.growth": 2})
    run = run_one(scenario, 1000, seed=6)
    assert (run.stop, run.loss) == (Stop.CEILING, None)
    assert run.trajectory[-2, 0] <= egg_limited.CEILING < run.state[0]
    assert complete(Replicates(scenario, 5, 1000, seed=6)).counts["neither"] == 5


@pytest.mark.parametrize(
    "changes",
    [
        {"host.crowding": 1e-4},
        {"host.capacity": 5000},
        {"host.refuge": 0.1},
        {"host.adult_survival": 0.1},
        {"host.start": 100.5},
        {"host.start": 1e9},
        {"first.offspring": 2},
        {"first.aggregation": 0.5},
        {"first.egg_limit": 2.5},
        {"first.host_exponent": 1},
        {"first.interference": 0.2},
        {"first.self_limitation": 0.2},
        {"first.release": 5},
        {"first.search": 1e9},
        {"extinct_below": 2},
        {"shared_host": "all_eggs"},
        {"simulation.foraging_decay": 0.1},
        {"simulation.foraging_floor": 1},
    ],
    ids=str,
)
def test_what_cannot_be_honoured_is_refused_by_name(changes):
    (path,) = changes
    with pytest.raises(InputError, match=path):
        Replicates(OKUYAMA.with_values(changes), 1, 1, seed=0)


sizes = st.floats(-300, 300).map(lambda power: 10.0**power)


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "host.growth": sizes,
            "host.start": st.integers(0, 10**5),
            "first.start": st.integers(0, 10**4),
            "first.search": sizes.map(lambda size: min(size, 1e6)),
            "first.egg_limit": st.none() | st.integers(1, 10**15),
            RISK: st.none() | sizes,
            "simulation.foraging_evenness": sizes,
            "simulation.foraging_decay": sizes,
            "simulation.foraging_floor": sizes,
        }
    )
)
def test_any_accepted_scenario_gives_whole_finite_numbers(changes):
    scenario = OKUYAMA.with_values(changes)
    rows = run_one(scenario, 3, seed=7).trajectory
    assert np.all(np.isfinite(rows) & (rows >= 0) & (rows % 1 == 0))
    assert np.all(rows[1:, 1] <= rows[:-1, 0])
    assert np.all(np.isfinite(egg_limited.mean_run(scenario, 3)))
    assert np.all(np.isfinite(egg_limited.attacks(scenario, start_of(scenario))))
