"""The cases on which an answer once misled, and the site in which insects are counted."""

import json
import math

import pytest

from parasitoid_lab.models.biocontrol.answers import answer
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.site import Site
from parasitoid_lab.models.scenarios.presets import preset
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.wording.biocontrol import verdicts
from parasitoid_lab.models.wording.biocontrol.terms import calendar, chance_words
from support import cases
from support.introductions import lane


@pytest.fixture
def assessed(command, tmp_path):
    def assess(number, *flags, **changes):
        known = cases("verdicts")[number]
        scenario = parse_scenario(known["scenario"]).with_values(changes)
        (file := tmp_path / "scenario.json").write_text(scenario.to_json())
        return json.loads(command(*known["command"].split(), file, *flags, "--no-cache")[1])

    return assess


def test_a_boom_and_crash_is_neither_establishment_nor_control(assessed):
    found = assessed(7)
    assert found["establishes"] is False and not found["levels"]["both"]["controlled"]
    assert "wipes out the pest" in found["as_assumed"]
    assert found["verdict"] == "It depends" and "first.aggregation" in found["turns_on"]
    assert "Count the eggs" in found["summary"]
    assert found["sources"]["first.aggregation"] == "assumed"


def test_an_input_that_was_given_is_not_doubted(assessed):
    found = assessed(7, **{"first.aggregation": 1})
    assert "first.aggregation" not in found["turns_on"]
    assert found["sources"]["first.aggregation"] == "typed"
    assert found["absolute_suppression"] == pytest.approx(0.05, abs=0.005)


def test_a_release_is_not_judged_from_far_beyond_the_numbers_given(assessed):
    assert assessed(8)["generations"] == 3
    found = assessed(9)
    assert found["establishes"] and found["levels"]["both"]["mean"] == pytest.approx(63.35, 1e-3)


def test_the_pest_has_a_level_beside_a_wasp_that_has_none(assessed):
    level = assessed(10)["levels"]["both"]
    assert level["controlled"] and level["mean"] == pytest.approx(369.07, 1e-4)


def test_the_smallest_release_is_found_between_those_tried(assessed):
    assert 2.3e6 < assessed(11)["release"]["eventually"]["females"] < 2.5e6


@pytest.mark.parametrize(("area", "establishes"), [(0.999, False), (1.0, True)])
def test_under_one_female_in_the_site_is_none(area, establishes):
    case = Case(parse_scenario(lane()), "second", site=Site(area))
    assert answer(case)[0].establishes is establishes


def test_a_token_release_does_not_turn_a_crash_into_control(command):
    found = json.loads(command("biocontrol", "nicholson-bailey", "--no-cache")[1])
    # The release alone must stop a returning pest: λ·exp(−a·P) < 1.
    search, growth = (
        preset("nicholson-bailey").scenario.get(p) for p in ("first.search", "host.growth")
    )
    assert 0.5 < found["release"]["eventually"]["females"] * search / math.log(growth) <= 1.001


def test_answers_use_the_sites_units():
    case = Case(parse_scenario(lane()), "second", 200, site=Site(2, "ha", 21))
    found = answer(case)[0]
    assert "females a hectare" in verdicts.establishment(case, found).text
    assert calendar(21 * found.generations) in verdicts.control(case, found).text


def test_trying_a_ceiling_for_the_pest_puts_none_on_the_other_runs():
    wasp = {"offspring": 2.7, "search": 2e-4, "egg_limit": 0.9, "start": 500}
    data = {"host": {"growth": 3.75, "start": 3000}, "first": wasp}
    found = answer(Case(parse_scenario(data), "first"))[0]
    assert found.establishes and "first.aggregation" not in [each.path for each in found.doubts]


@pytest.mark.parametrize(
    ("days", "words"), [(21, "three weeks"), (10, "ten days"), (252, "about eight months")]
)
def test_calendar(days, words):
    assert calendar(days) == words


@pytest.mark.parametrize(
    ("share", "undecided", "words"), [(0.4, 0, "40%"), (0.4, 40, "40 to 50%"), (0, 400, "unknown")]
)
def test_undecided_draws_widen_a_chance(share, undecided, words):
    assert chance_words(share, undecided, 400) == words
