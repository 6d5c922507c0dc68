"""Built-in, scheduled and typed scenarios are one class, which does all that each released one did."""

import copy
import pickle

import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.scenarios.presets import PRESETS


@pytest.mark.parametrize("name", PRESETS)
def test_every_scenario_is_a_value_of_the_one_class(name):
    scenario = lab.load_scenario(name)
    twins = [
        pickle.loads(pickle.dumps(scenario)),
        copy.deepcopy(scenario),
        lab.parse_scenario(scenario.to_dict()),
        lab.Scenario(**scenario.to_dict()),
        lab.Scenario.model_validate_json(scenario.to_json()),
    ]
    assert {type(each) for each in (scenario, *twins)} == {lab.Scenario}
    assert {*twins} == {scenario}
    assert scenario.with_values({scenario.starts[0]: 7}) != scenario
    with pytest.raises(ValueError, match="never changes"):
        scenario.correlation = 0


def test_a_scenario_is_made_from_anothers_blocks():
    may = lab.load_scenario("may")
    assert lab.Scenario(host=may.host, first=may.first) == may
    assert may.model_copy(update={"second": may.first}).species == ("host", "first", "second")
    assert may.model_dump()["host"]["growth"] == may.host.growth == 2


@pytest.mark.parametrize("name", ["resurgence", "ricker"])
def test_a_new_value_shares_the_schedule_and_the_step(name):
    scenario = lab.load_scenario(name)
    moved = scenario.with_values({scenario.starts[0]: 7})
    assert moved.schedule is scenario.schedule
    assert moved.system(moved.values()).step is scenario.system(scenario.values()).step


@pytest.mark.parametrize(
    ("event", "said", "field"),
    [
        ({"at": 1, "kill": {"host": 2}}, "“kill.host” must be at most 1", "schedule[1].kill.host"),
        ({"every": 0, "add": {"host": 2}}, "“every” must be at least 1", "schedule[1].every"),
        ({"add": {"host": 2}}, "give either “at”", "schedule[1]"),
        ({"at": 1}, "nothing happens", "schedule[1]"),
        ({"at": 1, "add": {"wasp": 2}}, "“wasp” is not a field of “add”", "wasp"),
        (3, "give a block of fields", "schedule[1]"),
    ],
)
def test_a_refusal_counts_events_from_one(event, said, field):
    with pytest.raises(lab.InputError) as refusal:
        lab.load_scenario("may").with_events([{"at": 1, "add": {"host": 1}}, event])
    assert str(refusal.value).startswith(f"In event 2 of the schedule, {said}")
    assert refusal.value.field == field


def test_a_pickle_holds_no_cached_hash():
    """A hash differs from process to process, so a worker that got one would miss its caches."""
    scenario = lab.parse_scenario(PRESETS["ricker"].scenario.to_dict())
    lab.analyse(scenario)
    assert "_hash" in vars(scenario) and "_hash" not in vars(pickle.loads(pickle.dumps(scenario)))


def test_an_altered_copy_has_values_of_its_own():
    scenario = lab.load_scenario("nasonia-within-host")
    assert "simulation.larval_capacity" in scenario.values()
    assert "simulation.larval_capacity" not in scenario.without_simulation().values()
    assert scenario.with_unchecked("host.growth", 7).values()["host.growth"] == 7


def test_a_caller_cannot_rename_a_presets_species():
    lab.load_scenario("may").names["host"] = "Aphid"
    assert lab.load_scenario("may").names["host"] == "Host"
