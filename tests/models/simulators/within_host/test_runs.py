"""Whole runs of the within-host model, its mean map, and what it refuses."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators.engine import Refusal, Stop, start_of
from parasitoid_lab.models.simulators.within_host import engine as model
from support import cases
from support import plain_within_host as plain
from support.within_host_cases import PAPER, VARIETY, varied
from support.within_host_moments import next_generation

each_engine = pytest.mark.parametrize("engine", model.ENGINES)
NO_CAPACITY = {"simulation.larval_capacity": None, "simulation.advantage": 1}


def runs(scenario, engine, replicates, generations, record=0):
    model.check(scenario)
    simulator = model.prepare(scenario, engine)
    seeds = np.random.SeedSequence(model.ENGINES.index(engine)).spawn(replicates)
    return [simulator.run(seed, generations, record) for seed in seeds]


@each_engine
@pytest.mark.parametrize(
    "case",
    [case for case in cases("persistence") if "Velzen" in case["name"]],
    ids=lambda case: case["name"],
)
def test_reference_persistence(case, engine):
    expect = case["expect"]
    done = runs(parse_scenario(case["scenario"]), engine, 10, case["generations"])
    names = {(True, True): "both", (True, False): "first_only", (False, True): "second_only"}
    agreeing = [names.get((run.state[1] > 0, run.state[2] > 0)) in expect for run in done]
    assert np.mean(agreeing) >= (0.6 if expect["runs"] == 3 else 1)
    if "mean_generation_of_loss" in expect:
        losses = np.array([run.loss for run in done])
        error = losses.std(ddof=1) * np.sqrt(1 / len(done) + 1 / expect["runs"])
        assert abs(losses.mean() - expect["mean_generation_of_loss"]) < 3 * error


def test_time_to_loss_matches_the_plain_simulator():
    scenario = PAPER.with_values(
        {"both.search": 1e-3, "host.crowding": 7e-4, "host.start": 300, "both.start": 30}
    )
    rng, theirs = np.random.default_rng(1), []
    for _ in range(100):
        state, generation = start_of(scenario), 0
        while all(state):
            state, generation = plain.next_states(scenario, rng, state)[0], generation + 1
        theirs.append(generation)
    for engine in model.ENGINES:
        ours = [run.loss for run in runs(scenario, engine, 600, 400)]
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-3


def test_fast_loses_a_species_when_exact_does():
    scenario = PAPER.with_values({"correlation": 0.9, "simulation.advantage": 1})
    losses = [[run.loss for run in runs(scenario, name, 400, 900)] for name in model.ENGINES]
    assert stats.ks_2samp(*losses, method="asymp").pvalue > 1e-3


@each_engine
def test_a_seed_fixes_the_run_whatever_came_before(engine):
    scenario = PAPER.with_values({"both.aggregation": 1.2, "correlation": 0.2})
    seeds = np.random.SeedSequence(7).spawn(8)
    alone = [model.prepare(scenario, engine).run(seed, 2000) for seed in seeds]
    shared = model.prepare(scenario, engine)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda seed: shared.run(seed, 2000), seeds[::-1])) == alone[::-1]
    assert len({run.state for run in alone}) == len(seeds)


@each_engine
def test_recording_changes_nothing(engine):
    bare, full, thinned = (runs(PAPER, engine, 1, 50, stride)[0] for stride in (0, 1, 7))
    assert bare.trajectory is None
    assert bare.state == full.state == tuple(full.trajectory[50])
    assert tuple(full.trajectory[0]) == (9000, 3000, 2000)
    assert np.array_equal(thinned.trajectory, full.trajectory[::7])
    assert not (full.trajectory % 1).any()


@each_engine
def test_a_run_goes_on_after_one_loss_and_ends_with_the_last_wasp(engine):
    (run,) = runs(PAPER.with_values({"second.offspring": 0.5}), engine, 1, 300, 1)
    assert (run.generations, run.stop) == (300, Stop.FINISHED)
    assert run.loss == np.argmin(run.trajectory[:, 2] > 0) > 0
    (run,) = runs(PAPER.with_values({"both.offspring": 0.5}), engine, 1, 300, 1)
    assert run.stop == Stop.NO_PARASITOID
    assert len(run.trajectory) == run.generations + 1 < 50
    assert run.state[1:] == (0, 0) != tuple(run.trajectory[-2, 1:])


@each_engine
def test_a_species_that_never_started_is_not_lost(engine):
    for scenario in (PAPER.without("second"), PAPER.with_values({"second.start": 0})):
        (run,) = runs(scenario, engine, 1, 200)
        assert (run.loss, run.stop, run.state[2]) == (None, Stop.FINISHED, 0)


@each_engine
def test_explosions_end_the_run(engine):
    (run,) = runs(PAPER.with_values({"host.growth": 900, "host.crowding": 0}), engine, 1, 100)
    assert run.stop == Stop.CEILING
    assert run.state[0] > model.CEILING
    unchecked = NO_CAPACITY | {"both.aggregation": 0.002, "both.search": 10, "host.growth": 2}
    (run,) = runs(PAPER.with_values(unchecked | {"host.crowding": 2e-4}), engine, 1, 100)
    assert run.stop == Stop.CEILING
    assert 1e100 < sum(run.state) < np.inf


@each_engine
def test_hosts_are_rounded_down_as_decimals_are(engine):
    changes = {"host.growth": 1.15, "host.crowding": 0, "both.search": 1e-30}
    for hosts, expected in ((100, 115), (99, 113)):
        (run,) = runs(PAPER.with_values(changes | {"host.start": hosts}), engine, 1, 1)
        assert run.state == (expected, 0, 0)


def test_capacity_is_another_way_to_give_crowding():
    other = PAPER.with_values({"host.crowding": None, "host.capacity": np.log(1.3) / 2e-5})
    assert model.mean_run(other, 20) == pytest.approx(model.mean_run(PAPER, 20))


def test_the_mean_map_is_the_course_of_a_large_population():
    rows = model.mean_run(PAPER, 60)
    assert rows[1] == pytest.approx(next_generation(PAPER).mean + np.array([0.45, 0, 0]), rel=1e-7)
    large = {"both.search": 6e-8, "host.crowding": 4e-8, "host.start": 4_500_000}
    large |= {"first.start": 1_500_000, "second.start": 1_000_000}
    courses = [run.trajectory for run in runs(PAPER.with_values(large), "exact", 10, 60, 1)]
    assert np.mean(courses, axis=0) / 500 == pytest.approx(rows, rel=0.01)


def test_the_mean_map_settles_fades_or_stops_at_the_ceiling():
    fading = model.mean_run(PAPER.with_values({"second.offspring": 0.5}), 5000)
    assert fading[-1, 2] < 1e-280
    level = PAPER.with_values({"first.start": fading[-1, 1], "second.start": 0})
    assert next_generation(level, (round(fading[-1, 0]), fading[-1, 1], 0)).mean == pytest.approx(
        fading[-1], abs=1
    )
    exploding = model.mean_run(PAPER.with_values({"host.growth": 900, "host.crowding": 0}), 100)
    assert exploding[-2, 0] <= model.CEILING < exploding[-1, 0]
    swamped = PAPER.with_values({"first.search": 1e6, "first.start": 1e6})
    assert len(model.mean_run(swamped, 100)) == 1


def test_attacks_are_the_plain_simulators_encounters():
    scenario, rng = varied(k=(0.81, 0.1), r=0.8), np.random.default_rng(1)
    shares = model.attacks(scenario, start_of(scenario))
    for row, risk, mean in zip(shares, plain.risks(scenario, rng, 10**5), (0.4, 0.3), strict=True):
        met = np.minimum(rng.poisson(mean * risk), len(row) - 1)
        assert np.bincount(met, minlength=len(row)) / 10**5 == pytest.approx(row, abs=4e-3)


@pytest.mark.parametrize(
    ("path", "value", "given"),
    [
        ("host.refuge", 0.1, {}),
        ("host.adult_survival", 0.1, {}),
        ("first.egg_limit", 20, {}),
        ("second.host_exponent", 1, {}),
        ("first.interference", 0.2, {}),
        ("second.interference_relief", 0.1, {}),
        ("first.self_limitation", 0.01, {}),
        ("second.release", 5, {}),
        ("extinct_below", 1, {}),
        ("shared_host", "first", {}),
        ("shared_host", "all_eggs", {}),
        ("correlation", -0.1, {}),
        ("second.start", 2.5, {}),
        ("host.start", 2e7, {}),
        ("first.offspring", 1e7, {}),
        ("simulation.advantage", 1e-9, {}),
        ("simulation.advantage", 2, NO_CAPACITY),
        ("simulation.host_quality_sd", 1, NO_CAPACITY),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name_with_a_remedy(path, value, given):
    scenario = PAPER.with_values(given | {path: value})
    with pytest.raises(Refusal, match=path) as refusal:
        model.check(scenario)
    assert refusal.value.field == path
    model.check(scenario.with_values(refusal.value.remedy))


def test_one_refusal_names_all_that_is_wrong():
    changes = {"host.refuge": 0.2, "first.release": 1, "correlation": -0.1, "host.start": 0.5}
    with pytest.raises(Refusal) as refusal:
        model.check(PAPER.with_values(changes))
    assert all(path in str(refusal.value) for path in changes)
    model.check(PAPER.with_values(changes | refusal.value.remedy))


def test_every_egg_emerges_is_the_model_without_a_capacity():
    scenario = PAPER.with_values(NO_CAPACITY | {"shared_host": "all_eggs"})
    model.check(scenario)
    assert model.mean_run(scenario, 1)[1, 1] == pytest.approx(5.25 * 9000 * 3e-5 * 3000)


def test_cost_is_finite_and_sees_a_crowded_equilibrium():
    for settings in VARIETY.values():
        for engine in model.ENGINES:
            assert 0 < model.cost(varied(**settings), engine).generation < 10
    crowded = PAPER.with_values({"host.growth": 2, "host.crowding": 0, "both.aggregation": 0.1})
    assert model.cost(crowded, "exact").generation > 1000 * model.cost(PAPER, "exact").generation
