"""What outlasts an edit on Explore: the pinned run, the map's axes, names, and a large scenario."""

import base64
import json
from urllib.parse import quote

import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode, encode, shortest
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import page_at
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.scenarios.presets import PRESETS

OPTIONS = page_at("/").options


class Visit:
    """A tab on Explore, which holds what the server gives it to hold."""

    def __init__(self, address=""):
        self.address, self.held = address, {}
        self.send()

    def ask(self, changes=None, **more):
        request = {"route": "/", "address": self.address, "changes": changes, "held": self.held}
        return answer_lead(request | more)

    def send(self, changes=None, **more):
        self.answer = self.ask(changes, **more)
        assert "error" not in self.answer, self.answer["error"]
        self.address = self.answer["address"]
        self.held = json.loads(json.dumps(self.held | self.answer["held"]))
        self.scenario = decode(self.address, OPTIONS).scenario
        return self

    def refusal(self, changes):
        return self.ask(changes)["error"]["message"]

    def retype(self, old, new):
        return self.send({"equations": self.scenario.equations.text.replace(old, new)})

    def shown(self, part):
        return json.dumps(self.answer["updates"][part], ensure_ascii=False)

    def pinned(self):
        traces = self.answer["updates"]["series"]["figure"]["data"]
        return {each["name"]: each for each in traces if each["name"].endswith("pinned")}


def file_of(data):
    return {"name": "a.json", "content": base64.b64encode(json.dumps(data).encode()).decode()}


@pytest.mark.parametrize(
    "step",
    [
        {"action": "add_event", "argument": "kill"},
        {"action": "edit_equations"},
        {"action": "remove"},
        {"action": "load", "argument": file_of(PRESETS["ricker"].scenario.to_dict())},
        *({"changes": {"view.preset": name}} for name in ("may", "resurgence", "life-stages")),
    ],
    ids=lambda step: str(step)[:40],
)
def test_a_pin_outlives_any_change_of_scenario(step):
    visit = Visit("preset=two-wasps").send(action="pin").send(**step)
    assert list(visit.pinned()) == ["Host, pinned", "Wasp 1, pinned", "Wasp 2, pinned"]
    assert "explore.pinned" in visit.answer["travel"]["lasting"]


def test_nicholson_bailey_stays_behind_may_for_as_long_as_it_was_pinned():
    visit = Visit("preset=nicholson-bailey").send(action="pin").send({"view.preset": "may"})
    host = memoryview(base64.b64decode(visit.pinned()["Host, pinned"]["y"]["bdata"])).cast("f")
    assert host.tolist() == pytest.approx(lab.run(PRESETS["nicholson-bailey"].scenario, 40)[:, 0])
    assert "Pinned: Nicholson-Bailey" in visit.shown("comparison")
    assert "Aggregation k random → 0.5" in visit.shown("comparison")


def test_a_pin_of_other_species_shares_no_colour_and_no_comparison_with_these():
    visit = Visit("preset=may").send(action="pin").send({"view.preset": "life-stages"})
    colours = [
        each["line"]["color"] for each in visit.answer["updates"]["series"]["figure"]["data"]
    ]
    assert len(set(colours)) == len(colours) == 5
    assert "the pinned one has Host and Parasitoid" in visit.shown("comparison")
    assert "Long-run means" not in visit.shown("comparison")
    assert "inned" not in visit.shown("phase")


def test_a_pin_lists_a_new_spray_and_new_equations():
    sprayed = Visit("preset=may").send(action="pin").send(action="add_event", argument="kill")
    assert "Sprays and releases none → 1" in sprayed.shown("comparison")
    typed = Visit("preset=ricker").send(action="pin").retype("N/K", "(N/K)^2")
    assert "The equations" in typed.shown("comparison")


def test_a_pin_of_the_built_in_model_is_compared_with_its_text():
    visit = Visit("preset=two-wasps").send(action="pin").send(action="edit_equations")
    changes = visit.send({"parameters.k": "0.3"}).shown("comparison")
    assert "Aggregation k 0.58 → 0.3" in changes and "The equations" not in changes


def test_the_map_keeps_both_wasps_aggregation_through_a_spray_and_typed_equations():
    visit = Visit("preset=two-wasps").send(action="add_event", argument="kill")
    assert visit.answer["values"]["explore.x"] == "both.aggregation"
    built_in = visit.scenario.with_values({"both.aggregation": 0.3})
    visit.send(action="edit_equations").send({"parameters.k": "0.3"})
    assert visit.answer["values"]["explore.x"] == "parameters.k"
    assert visit.answer["values"]["explore.portrait"] == "H-P_2"
    assert lab.run(visit.scenario, 30) == pytest.approx(lab.run(built_in, 30), rel=1e-9)


def test_wasps_that_differ_keep_their_own_parameters_as_text():
    visit = Visit("preset=two-wasps&second.aggregation=0.9").send(action="edit_equations")
    assert [visit.scenario.get(f"parameters.k_{n}") for n in (1, 2)] == [0.58, 0.9]


def test_a_released_link_names_the_sides_of_its_portrait_apart():
    visit = Visit("preset=hyperparasitoid&explore.across=Q&explore.up=P")
    assert visit.answer["values"]["explore.portrait"] == "Q-P"


def test_a_name_that_comes_back_has_its_value_label_and_range():
    visit = Visit("preset=may").send(action="edit_equations")
    before = visit.scenario
    visit.retype("a*P", "aP")
    assert "New: aP = 1. Gone, but remembered: a = 0.068." in visit.shown("names")
    visit.retype("aP", "a*P")
    assert "Back: a = 0.068. Gone, but remembered: aP = 1." in visit.shown("names")
    assert visit.scenario == before


def test_another_models_names_are_not_remembered():
    visit = Visit("preset=may").send(action="edit_equations").retype("a*P", "aP")
    visit.send({"view.preset": "ricker"})
    assert "Gone" not in visit.shown("names")
    assert visit.retype("r*", "a*r*").scenario.get("parameters.a") == 1


def test_a_renamed_variable_keeps_its_schedule_start_and_label():
    visit = Visit("preset=resurgence").send(action="edit_equations")
    before = visit.scenario
    visit.retype("H", "N")
    assert visit.scenario.events[0]["kill"] == {"N": 0.6, "P": 0.8}
    assert visit.scenario.names == {"N": "Pest", "P": "Parasitoid"}
    assert (lab.run(visit.scenario, 20) == lab.run(before, 20)).all()
    assert "Renamed: H to N." in visit.shown("names")
    assert "Spray 1 acts on P" in visit.refusal({"equations": "N' = λ*N"})


def test_until_never_turns_a_list_of_sprays_into_one_each_generation():
    visit = Visit("preset=may").send(action="add_event", argument="kill")
    visit.send({"schedule.0.at": "10, 20"})
    said = visit.refusal({"schedule.0.until": "40"})
    assert said.startswith("Spray 1: “Until” is for one that repeats")
    visit.send({"schedule.0.until": "40", "schedule.0.every": "10"})
    assert list(visit.scenario.schedule.events[0].at) == [10, 20, 30, 40]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"schedule.0.at": ""}, "Spray 1 needs either “In generations” or “Or every”."),
        (
            {"schedule.0.at": "3 3"},
            "Spray 1: “In generations” must list each of its generations once.",
        ),
        ({"schedule.0.every": "0"}, "Spray 1: “Or every” must be at least 1. It is 0."),
        (
            {"schedule.0.kill.host": "2"},
            "Spray 1: “Share of Pest killed” must be at most 1. It is 2.",
        ),
    ],
)
def test_a_refusal_speaks_of_the_controls(changes, said):
    assert Visit("preset=resurgence").refusal(changes) == said


def test_a_simulated_scenario_says_what_a_spray_would_cost_it():
    visit = Visit("preset=lattice-chaos")
    assert "Adding one removes the simulation" in json.dumps(visit.answer["layout"])
    visit.send(action="add_event", argument="kill")
    assert not visit.scenario.simulated and "made way" in visit.answer["undo"]


def test_a_wasp_that_is_removed_leaves_the_schedule():
    schedule = quote(json.dumps([{"at": [3], "kill": {"host": 0.5, "second": 0.2}}]))
    visit = Visit(f"preset=two-wasps&schedule={schedule}").send(action="remove")
    assert visit.scenario.events == [{"at": [3], "kill": {"host": 0.5}}]
    assert "has left the schedule" in visit.answer["undo"]


def largest():
    """As many events and characters as the manual allows."""
    words = [
        "численность",
        "хозяина",
        "паразитоида",
        "растёт",
        "падает",
        "поколение",
        "поиск",
        "доля",
        "яиц",
    ]
    lines = (
        f"# {n}: " + " ".join(words[n * step % 9] for step in range(n % 7 + 3)) for n in range(400)
    )
    return {
        "equations": "\n".join(["Х' = Х*exp(р*(1 - Х))", *lines])[:8000],
        "parameters": {"р": 1.5},
        "start": {"Х": 0.5},
        "schedule": [
            {"every": 1, "from": n, "until": 900 - n, "kill": {"Х": 0.001}} for n in range(100)
        ],
    }


def test_the_largest_scenario_opens_with_a_pin_and_fits_a_link():
    visit = Visit().send(action="load", argument=file_of(largest())).send(action="pin")
    visit.send({"schedule.99.until": "500"})
    assert len(visit.scenario.equations.text) == 8000
    assert visit.scenario.events == [
        *largest()["schedule"][:99],
        largest()["schedule"][99] | {"until": 500},
    ]
    state = decode(visit.address, OPTIONS)
    assert decode(shortest(state, OPTIONS), OPTIONS) == state


def test_a_packed_link_that_is_cut_short_says_so():
    address = encode(State(lab.parse_scenario(largest())))
    with pytest.raises(lab.InputError, match="cut short"):
        decode(address[:-40])


def test_every_preset_is_spelt_out_in_its_address():
    assert not [name for name in PRESETS if "packed" in encode(State(PRESETS[name].scenario))]
