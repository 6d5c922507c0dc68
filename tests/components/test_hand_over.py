"""From Fit to Biocontrol and back: nothing is lost, rescaled or mislabelled."""

import base64
import json
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.components.framework.address import decode
from parasitoid_lab.components.pages.biocontrol.options import case_of, plan_of
from parasitoid_lab.models.biocontrol.assessment import assess
from parasitoid_lab.models.biocontrol.assumed import inputs, source
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.field import unit_of_time
from parasitoid_lab.models.fitting.rivalry import Arenas, fit_forms, offspring
from parasitoid_lab.models.scenarios.uncertainty import Uncertainty
from parasitoid_lab.models.wording.biocontrol.output import assessment_json
from support import ROOT
from support.fit import Visitor

ROWS = ((5, 3), (10, 5), (20, 7), (40, 8), (40, 9), (80, 10), (80, 8)) * 2
PEST = {"fit.growth": "2", "fit.capacity": "5000"}
IN_METRES = PEST | {"view.unit": "m2", "fit.arena": "100", "fit.lifetime": "48"}
DECISION = {
    "biocontrol.threshold": "400",
    "biocontrol.within": "7",
    "biocontrol.plan": "on",
    "biocontrol.plan.females": "15",
    "biocontrol.plan.spray_price": "0.02",
    "view.area": "2500",
}


def trials(heading="hours", length=24, more=0):
    timed = (f",{heading}", f",{length}") if heading else ("", "")
    rows = (f"{hosts},{min(attacked + more, hosts)}{timed[1]}\n" for hosts, attacked in ROWS)
    return f"hosts,attacked{timed[0]}\n{''.join(rows)}"


def fitted(answers=IN_METRES, table=None):
    visitor = Visitor()
    visitor.upload(table or trials())
    assert "error" not in visitor.send(answers | {"fit.model": "type2"})
    return visitor


def with_both(answers=IN_METRES):
    """The resident is kept, and the candidate's trials are on show."""
    visitor = fitted(answers)
    visitor.send(action="keep")
    visitor.upload(trials(more=2), "candidate.csv")
    return visitor


def case(visitor):
    return case_of(decode(visitor.address))


def sources(visitor):
    found = case(visitor)
    return {path: source(found, path) for path in inputs(found)}


def report(visitor):
    visitor.send({"biocontrol.draws": "20"})
    while (answer := visitor.send(action="report")).get("postponed"):
        pass
    page = unescape(base64.b64decode(answer["download"]["content"]).decode())
    return re.sub(r"(<[^>]*>)+", " ", page.partition("</style>")[2])


def test_using_a_fit_again_changes_nothing_that_was_set_since():
    fit = with_both()
    there = fit.use()
    own = {"host.refuge": "0.1", "host.growth": "2.5", "second.start": "33", "second.name": "Mine"}
    there.send(DECISION | own | {"second.aggregation": "0.7", "second.release": "4"})
    fit.return_from(there)
    assert "note warn" not in fit.words("scenario")
    assert case(again := fit.use()) == case(there)
    assert plan_of(decode(again.address)) == plan_of(decode(there.address)) is not None


@pytest.mark.parametrize("example", ["two_wasps", "bean_beetle", "whitefly", "eggs", "cohort"])
def test_every_analysis_leaves_the_decision_as_it_was(example):
    fit = Visitor(f"fit.example={example}")
    there = fit.use()
    there.send(DECISION | {"host.refuge": "0.1", "first.release": "3"})
    fit.return_from(there)
    assert fit.use().fields == there.fields


def test_what_a_new_fit_would_change_is_said_first():
    fit = with_both()
    there = fit.use()
    there.send({"second.search": "0.123"})
    fit.return_from(there)
    assert "This changes what you set: searching efficiency" in fit.words("scenario")
    fit.upload(trials(more=1), "third.csv")
    assert "This replaces “Candidate”" in fit.words("scenario")


def test_a_kept_wasp_follows_a_change_of_unit():
    visitor = with_both()
    visitor.send(DECISION)
    assert "converted" in visitor.send({"view.unit": "ha"})["undo"]
    direct = with_both(IN_METRES | {"view.unit": "ha", "fit.capacity": "5e7"}).use()
    converted = visitor.use()
    assert case(converted).scenario.values() == pytest.approx(
        case(direct).scenario.values(), nan_ok=True
    )
    assert sources(converted) == sources(direct)
    scaled = {"biocontrol.threshold": "4000000", "view.area": "0.25"}
    scaled |= {"biocontrol.plan.females": "150000", "biocontrol.plan.spray_price": "200"}
    assert scaled.items() <= converted.fields.items()


def test_a_change_of_unit_changes_no_answer():
    visitor = Visitor("fit.example=two_wasps&view.unit=m2&fit.arena=100&fit.capacity=5000")
    visitor.send(action="keep")
    there, found = visitor.use(), []
    for unit in ("m2", "ha"):
        there.send({"view.unit": unit})
        found.append(assessment_json(assess(replace(case(there), uncertainty=Uncertainty()))))
    metres, hectares = found
    assert hectares["levels"]["both"]["mean"] == pytest.approx(
        1e4 * metres["levels"]["both"]["mean"]
    )
    for key in ("verdict", "establishes", "displaces", "generations", "sources", "turns_on"):
        assert hectares[key] == metres[key]
    influences = [{each["path"]: each["influence"] for each in one["traits"]} for one in found]
    assert influences[0] == pytest.approx(influences[1], abs=1e-3)


@pytest.mark.parametrize("unit", ["plant", "m2"])
def test_a_unit_of_unknown_size_is_asked_for(unit):
    start = IN_METRES if unit == "plant" else PEST | {"fit.lifetime": "48"}
    visitor = with_both(start)
    before = visitor.fields
    visitor.send({"view.unit": unit})
    assert visitor.fields.get("view.unit") == before.get("view.unit")
    assert "the size of one" in visitor.send(action="use")["error"]["message"]
    visitor.send({"biocontrol.new_unit_size": "20"})
    assert visitor.fields["view.unit"] == unit
    assert float(visitor.fields["first.search"]) == pytest.approx(
        float(before["first.search"]) / 20
    )


def test_two_wasps_that_count_different_areas_are_flagged():
    visitor = with_both(PEST | {"fit.lifetime": "48", "fit.area": "50"})
    assert "both must refer" not in visitor.words("scenario")
    visitor.send({"fit.area": "1"})
    assert "both must refer to the same one" in visitor.words("scenario")


def test_a_pest_level_keeps_the_unit_that_it_was_typed_in():
    visitor = fitted()
    visitor.send({"view.unit": "ha"})
    assert visitor.fields["fit.capacity"] == "50000000"
    visitor.send({"view.unit": "plant", "fit.plant": "500"})
    visitor.send({"biocontrol.new_unit_size": "5e-6"})
    assert "was for each hectare, so it is left out" in visitor.words("scenario")


@pytest.mark.parametrize(
    ("heading", "length", "told"),
    [
        ("Time (min)", 1440, {}),
        ("duration_days", 1, {}),
        ("exposure", 1440, {"fit.timed_in": "minutes"}),
        (None, None, {"fit.trial_length": "24", "fit.timed_in": "hours"}),
    ],
)
def test_a_life_in_hours_meets_trials_in_any_unit(heading, length, told):
    visitor = fitted()
    expected = case(fitted(IN_METRES | {"fit.role": "candidate"}).use()).scenario.first
    visitor.upload(trials(heading, length), "other.csv")
    if told:
        assert "The trials were timed in" in visitor.send(action="use")["error"]["message"]
    visitor.send(told | {"fit.model": "type2", "fit.role": "candidate"})
    wasp = case(visitor.use()).scenario.first
    assert (wasp.search, wasp.egg_limit) == pytest.approx(
        (expected.search, expected.egg_limit), 1e-4
    )


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Time (h)", "hours"), ("t_min", "minutes"), ("Tiempo (horas)", "hours"), ("time [s]", "seconds"),
     ("Days exposed", "days"), ("Time", None), ("hours per day", None), ("Wasp's time", None)],
)  # fmt: skip
def test_the_unit_of_time_in_a_heading(heading, unit):
    assert unit_of_time(heading) == unit


def test_each_wasp_keeps_her_own_answers():
    visitor = Visitor("fit.example=two_wasps")
    visitor.send({"fit.lifetime": "30", "fit.offspring": "0.8"}, action="keep")
    assert "the answers that you gave for “Wasp A”" in visitor.words("scenario")
    visitor.send({"fit.lifetime": "90", "fit.offspring": "3"}, action="keep")
    first = case(visitor.use()).scenario
    assert (first.first.offspring, first.second.offspring) == (0.8, 3)
    visitor.send({"fit.group": "Wasp A"})
    assert (visitor.fields["fit.lifetime"], visitor.fields["fit.role"]) == ("30", "resident")
    assert case(visitor.use()).scenario == first


def test_one_species_is_never_both_wasps_in_silence():
    visitor = fitted()
    visitor.return_from(visitor.use())
    assert "second.search" not in visitor.use().fields
    visitor.send({"fit.role": "candidate"})
    assert "fitted to the same data" in visitor.words("scenario")
    assert "fitted to the same data" in json.dumps(visitor.use().send()["updates"]["warnings"])


@pytest.mark.parametrize(
    ("heading", "told", "daughters"),
    [("daughters", {}, 17), ("eggs", {}, 8.5), ("eggs", {"fit.daughter_share": "0.8"}, 13.6)],
)
def test_the_sex_ratio_is_applied_once(heading, told, daughters):
    visitor = Visitor("fit.analysis=life_table&fit.whose=wasp")
    rows = (f"{n},10,8\n{n},11,{eggs}\n" for n, eggs in enumerate((7, 8, 10, 11)))
    visitor.upload(f"female,age,{heading}\n{''.join(rows)}", "life.csv")
    visitor.send(told, action="keep_life")
    visitor.upload(trials(length=1))
    visitor.send(PEST | {"fit.model": "type2", "fit.role": "candidate"})
    there = visitor.use()
    wasp = case(there).scenario.first
    assert wasp.egg_limit * wasp.offspring == pytest.approx(daughters)
    assert sources(there)["first.egg_limit"] == "measured"
    assert "first.egg_limit" in case(there).uncertain


def test_a_wasps_life_table_gives_the_scenarios_wasp_as_many_daughters():
    visitor = Visitor("preset=may&first.offspring=0.5&fit.example=cohort&fit.whose=wasp")
    counted = json.loads(visitor.saved("json"))["lifetime_offspring"]
    assert float(visitor.use().fields["first.egg_limit"]) == pytest.approx(2 * counted)


def test_a_pests_life_table_keeps_its_source_and_range_through_the_trials():
    visitor = Visitor("fit.example=cohort")
    low, high = json.loads(visitor.saved("json"))["intervals"]["net_reproduction"]
    visitor.send(action="keep_life")
    visitor.send({"fit.example": "two_wasps"}, action="keep")
    found = case(there := visitor.use())
    assert sources(there)["host.growth"] == "measured"
    assert found.uncertainty.ranges(found.scenario)["host.growth"] == pytest.approx(
        (low, high), 0.03
    )


def trials_that_leave_relief_unknown(relief):
    """The first simulated experiment in which the relief's standard error dwarfs it."""
    heading, *rows = EXAMPLES["bean_beetle"].text.splitlines()[1:]
    design = np.array([row.split(",")[:4] for row in rows], int)
    arenas = Arenas(*design.T[:3], np.ones(len(design)))
    shares = np.array(offspring(np.array([0.004, 0.5, relief, 0.05, 0.1]), arenas)) / arenas.hosts
    generator = np.random.default_rng(1)
    for _ in range(100):
        one, other, _ = generator.multinomial(arenas.hosts, [(*each, 0) for each in shares.T]).T
        if fit_forms(arenas, (other - one) / arenas.hosts)[0].unidentified == ["c_m"]:
            broods = (one - one // 2, one // 2, other - other // 2, other // 2)
            table = np.column_stack([design, *broods])
            return "\n".join([heading, *(",".join(map(str, row)) for row in table)])
    pytest.fail("every experiment identified the relief")


@pytest.mark.parametrize(
    ("relief", "words"),
    [(1e4, "do show the effect, but not its size"), (0.002, "fits about as well")],
)
def test_a_relief_that_the_data_cannot_identify_is_not_carried(relief, words):
    visitor = Visitor("fit.analysis=competition")
    visitor.upload(trials_that_leave_relief_unknown(relief))
    visitor.send(PEST | {"fit.lifetime": "4"})
    assert "cannot identify c_m" in visitor.words()
    assert words in visitor.words("scenario")
    there = visitor.use()
    assert "relief" not in there.address
    assert float(there.fields["first.interference"]) == pytest.approx(0.5, abs=0.1)


def released():
    """A link whose records list a wasp's values by field, with no block."""
    old = (ROOT / "tests/saved/links-1-fitted.txt").read_text().strip().partition("?")[2]
    return Visitor(old, "/biocontrol")


@pytest.mark.parametrize("opened", [lambda: with_both().use(), released])
@pytest.mark.parametrize("path", ["first.search", "second.search", "second.egg_limit"])
def test_typing_one_input_changes_only_its_source_and_range(opened, path):
    visitor = opened()
    before, uncertain = sources(visitor), case(visitor).uncertain
    visitor.send({path: "0.0321"})
    assert before[path] != "typed" and sources(visitor) == before | {path: "typed"}
    assert case(visitor).uncertain == [each for each in uncertain if each != path] != uncertain


def test_the_candidate_keeps_her_record_when_the_resident_goes():
    visitor = with_both().use()
    hers = {path: each for path, each in sources(visitor).items() if path.startswith("second.")}
    assert visitor.send(action="remove_resident")["undo"]
    assert {path: sources(visitor)[path.replace("second", "first")] for path in hers} == hers
    assert [each.source for each in case(visitor).records] == ["candidate.csv"]


def test_the_report_gives_every_number_its_unit_and_the_sites_totals():
    visitor = with_both().use()
    visitor.send(DECISION | {"biocontrol.plan.deadline": "30", "biocontrol.plan.female_price": "2"})
    text = report(visitor)
    for words in (
        "Females in each 15 females a square metre",
        "Price of a spray 0.02 in your currency, a square metre",
        "Damage threshold 400 pests a square metre",
        "A female's searching life 48 hours",
        "Pests a square metre, in the long run",
        "For the site's 2,500 square metres, that is 37,500 females in each release, and 112,500 in all, at a cost of 325 with the sprays.",
        "The deadline, generation 30, is past the end of the season",
        "Which IOBC scale is class 3 on?",
    ):
        assert words in text
    assert len(visitor.address) < 6000  # of the 8,000 that a link may have


def test_the_trait_to_measure_again_leads_its_table():
    visitor = Visitor("preset=lane-crowding&biocontrol.spread.resident=30", "/biocontrol")
    visitor.send(
        {"first.aggregation": "0.5", "second.aggregation": "0.5", "second.egg_limit": "50"}
    )
    text = report(visitor)
    named = re.search(r"The (\w+'s [a-z ]+) is best worth measuring again", text)[1]
    assert f"matters most {named.capitalize()} " in text


def test_a_saved_decision_opens_whole_on_the_page_and_in_the_command(command, tmp_path):
    visitor = with_both().use()
    visitor.send(DECISION | {"biocontrol.draws": "20", "biocontrol.plan.iobc_scale": "laboratory"})
    (file := tmp_path / "decision.json").write_text(text := visitor.saved("save"))
    other = Visitor("preset=may&biocontrol.within=3", "/biocontrol")
    upload = {"name": file.name, "content": base64.b64encode(text.encode()).decode()}
    assert other.send(action="load", argument=upload)["undo"]
    assert other.fields == visitor.fields
    assert lab.load_scenario(file) == case(visitor).scenario
    printed = json.loads(command("biocontrol", file, "--within", "9", "--plan", "season=6")[1])
    plan = printed["season"]["plan"]
    assert (printed["threshold"], printed["within"], printed["site"]["area"]) == (400, 9, 2500)
    assert (plan["females"], plan["season"], plan["iobc_scale"]) == (15, 6, "laboratory")
    assert printed["sources"] == sources(visitor) and printed["chances"]["draws"] == 20
    assert "converts nothing" in command("biocontrol", file, "--unit", "ha")[2]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"format": 2}, "newer release"),
        ({"biocontrol.treshold": 5}, "Did you mean"),
        ({"biocontrol.threshold": -5}, "Damage threshold"),
        ({"view.basis": "{"}, "damaged"),
    ],
)
def test_bad_settings_in_a_file_are_named(command, tmp_path, settings, words):
    data = lab.load_scenario("may").to_dict() | {"settings": settings}
    (file := tmp_path / "decision.json").write_text(json.dumps(data))
    status, _, said = command("biocontrol", file)
    assert status == 2 and words in said


@pytest.mark.parametrize(
    ("route", "step"),
    [
        ("/biocontrol", {"changes": {"view.preset": "lane"}}),
        ("/maps", {"action": "classic"}),
        ("/lessons", {"changes": {"lessons.name": "aggregation"}}),
    ],
)
def test_a_step_that_discards_a_decision_offers_to_undo_it(route, step):
    assert not Visitor("preset=may", route).send(**step)["undo"]
    assert Visitor("preset=may&biocontrol.threshold=5", route).send(**step)["undo"]


def test_a_life_table_in_hours_gives_a_life_in_days():
    lives = []
    for heading, step in (("age", 1), ("age (h)", 24)):
        visitor = Visitor("fit.analysis=life_table&fit.whose=wasp")
        rows = (f"{n},{age * step},{n + 1}\n" for n in range(3) for age in (10, 11, 12))
        visitor.upload(f"female,{heading},daughters\n{''.join(rows)}")
        visitor.send(action="keep_life")
        lives.append((visitor.fields["fit.lifetime"], visitor.fields["fit.life_unit"]))
    assert lives == [("3", "days")] * 2


@pytest.mark.parametrize("action", ["use", "keep"])
def test_an_assay_has_nothing_to_hand_over(action):
    refused = Visitor("fit.example=sprays").send(action=action)
    assert refused["error"]["message"] == "An assay gives no estimates for a scenario."
