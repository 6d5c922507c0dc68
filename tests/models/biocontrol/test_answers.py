import math

import numpy as np
import pytest

from parasitoid_lab.models.biocontrol.answers import TIMINGS, answer
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.site import Site
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.wording.biocontrol import verdicts
from parasitoid_lab.models.wording.biocontrol.terms import at_least, change_words, percent
from support import cases
from support.introductions import control_time, introduce, lane, run

LANE = [
    case for case in cases("population") if "invasion" in case["expect"] and "Lane" in case["name"]
]
VAST = Site(area=1e15)
CYCLING = {"search": 0.02, "offspring": 0.5, "aggregation": 2, "egg_limit": 10}


def ask(data, candidate="second", threshold=200, **more):
    case = Case(parse_scenario(data), candidate, threshold, **more)
    return case, answer(case)[0]


def warned(case, answers):
    return " ".join(verdicts.warnings(case, answers))


@pytest.mark.parametrize("candidate", ["first", "second"])
@pytest.mark.parametrize("known", LANE, ids=lambda known: known["name"])
def test_lanes_cases(known, candidate):
    _, found = ask(known["scenario"], candidate)
    expect, resident = known["expect"], "first" if candidate == "second" else "second"
    assert found.establishes == (candidate in expect["survivors"])
    assert found.displaces == (resident not in expect["survivors"])
    assert found.invasion_rate == pytest.approx(expect["invasion"][candidate], rel=1e-6)
    assert found.levels["both"].mean == pytest.approx(expect["equilibrium"]["host"], rel=1e-6)
    if "suppression" in expect:
        assert found.additional_suppression == pytest.approx(expect["suppression"][candidate])


def test_a_fitter_resident_lowers_the_pest_but_leaves_less_to_add():
    """Lane's conflict between absolute and additional suppression (their Fig. 5A)."""
    found = [ask(lane({"egg_limit": eggs}))[1] for eggs in (25, 50, 100)]
    assert np.all(np.diff([each.absolute_suppression for each in found]) < 0)
    assert np.all(np.diff([each.additional_suppression for each in found]) > 0)


@pytest.mark.parametrize("seed", range(14))
def test_answers_match_a_plain_long_run(seed):
    rng = np.random.default_rng(seed)
    wasps = [
        {
            "search": float(rng.uniform(0.02, 0.15)),
            "aggregation": float(rng.choice([0.2, 0.5, 0.9, 1.3])),
            "egg_limit": float(rng.uniform(20, 200)),
            "start": float(rng.uniform(0.1, 30)),
        }
        for _ in range(2)
    ]
    data = lane(*wasps, shared_host=["first", "second", "neither"][seed % 3])
    candidate, own = ("first", 1) if seed % 2 else ("second", 2)
    rows = np.array(introduce(data, candidate, generations=4000))
    end = rows[2000:]
    threshold = 1.1 * end[:, 0].max()
    _, found = ask(data, candidate, threshold)
    assert found.establishes == (end[-200:, own].max() > 1e-4)
    assert found.resident_persists == (end[-200:, 3 - own].max() > 1e-4)
    assert found.levels["both"].mean == pytest.approx(end[:, 0].mean(), rel=0.01)
    assert found.levels["both"].peak == pytest.approx(end[:, 0].max(), rel=0.005)
    if not found.levels["resident"].fluctuates:
        assert found.generations == control_time(rows, threshold)


def test_a_dip_below_the_threshold_is_not_control():
    data = lane(second={"start": 30})
    rows = introduce(data, "second")
    assert rows[1][0] < 200 < rows[8][0]
    assert ask(data)[1].generations == control_time(rows, 200) == 10
    assert math.isinf(ask(data, threshold=150)[1].generations)


def test_an_outbreak_long_after_a_quiet_start_is_not_missed():
    data = lane({"search": 0.05}, {"aggregation": 0.9, "start": 1e-14})
    rows = introduce(data, "second")
    threshold = 1.02 * rows[-1][0]
    found = ask(data, threshold=threshold, site=VAST)[1]
    assert found.generations == control_time(rows, threshold) > 15


def test_peaks_decide_control_where_the_pest_cycles():
    data = lane(CYCLING)
    del data["second"]
    case, found = ask(data, "first", 400)
    pests = [row[0] for row in introduce(data, "first")[1000:]]
    level = found.levels["both"]
    assert (level.mean, level.peak) == pytest.approx((np.mean(pests), max(pests)), rel=0.02)
    assert level.mean < 400 < level.peak and math.isinf(found.generations)
    assert "only its average" in verdicts.control(case, found).text
    assert verdicts.displacement(case, found).short == "No resident"
    assert math.isnan(found.additional_suppression) and not found.worse_than_one


def test_two_can_do_worse_than_one():
    resident = {"search": 0.02, "aggregation": 2, "egg_limit": 20}
    spoiler = {"search": 0.05, "offspring": 0.5, "aggregation": 0.1, "egg_limit": 20}
    data = lane(resident, spoiler, shared_host="second")
    case, found = ask(data)
    rows = introduce(data, "second")
    assert rows[-1][0] > 1.05 * rows[0][0]
    assert found.additional_suppression == pytest.approx(rows[-1][0] / rows[0][0])
    assert verdicts.verdict(case, found).short == "Makes it worse"
    assert "Two do worse than one: with the resident alone" in warned(case, found)


def test_a_resident_can_keep_out_a_better_enemy():
    wasp = {"offspring": 1, "egg_limit": 200}
    case, found = ask(lane(wasp | {"aggregation": 1.3}, wasp | {"aggregation": 0.75}), site=VAST)
    assert found.establishes is False and found.levels["candidate"].controlled
    assert "keeps out a better enemy" in warned(case, found)


def test_a_resident_that_cannot_persist_is_not_displaced():
    case, found = ask(lane({"search": 0.001}))
    assert (found.resident_lasts_alone, found.displaces, found.worse_than_one) == (False,) * 3
    assert found.levels["both"] == found.levels["candidate"]
    assert "dies out even without the candidate" in verdicts.displacement(case, found).text


def test_a_pest_without_a_limit_of_its_own():
    case = Case(PRESETS["may"].scenario, "first", 100)
    found = answer(case)[0]
    assert math.isinf(found.levels["neither"].mean) and math.isnan(found.absolute_suppression)
    rows = run(case.scenario.to_dict(), (25, 10, 0), 1000)
    assert found.levels["both"].mean == pytest.approx(rows[-1][0])
    assert "grows without limit" in verdicts.verdict(case, found).text
    swinging = answer(Case(PRESETS["nicholson-bailey"].scenario, "first"))[0]
    assert swinging.establishes is False and math.isinf(swinging.generations)


def test_interference_has_no_invasion_rate_but_an_outcome():
    data = lane(second={"interference": 0.4, "egg_limit": None})
    case, found = ask(data)
    assert found.establishes and math.isnan(found.invasion_rate)
    assert found.levels["both"].candidate == pytest.approx(introduce(data, "second")[-1][2])
    assert "no single rate" in verdicts.establishment(case, found).text


def test_repeated_releases_are_not_establishment():
    data = lane(second={"search": 0.01, "release": 40})
    case, found = ask(data)
    assert found.establishes is False and found.levels["both"].candidate > 40
    assert found.levels["both"].mean == pytest.approx(introduce(data, "second", 40)[-1][0])
    assert "lasts only through releases" in verdicts.verdict(case, found).text


def test_alternative_states_and_timing_are_reported():
    case = Case(PRESETS["alternative-states"].scenario, "first")
    found = answer(case)[0]
    assert 0 < found.timings_established < TIMINGS
    assert "Timing matters" in warned(case, found) and "another stable state" in warned(case, found)


def test_a_neutral_twin_keeps_its_share_and_the_warning_says_so():
    case = Case(PRESETS["nasonia-all-eggs"].scenario, "second")
    found = answer(case)[0]
    assert found.establishes and found.invasion_rate == pytest.approx(1)
    assert "Nothing restores" in warned(case, found)


def test_a_pest_balanced_on_an_unstable_capacity_is_taken_to_cycle():
    _, found = ask(lane(host={"growth": 10, "capacity": 1000, "start": 1000}))
    assert found.levels["neither"].fluctuates and found.levels["neither"].peak > 1400


@pytest.mark.parametrize(
    ("data", "more", "field"),
    [
        (lane(second={"start": 0}), {}, "second.start"),
        (lane(host={"growth": 2, "start": 0}), {}, "host.start"),
        (lane(), {"threshold": math.nan}, "threshold"),
        (lane(), {"threshold": 0}, "threshold"),
        (lane(), {"within": 0}, "within"),
        (lane(), {"candidate": "host"}, "candidate"),
    ],
)
def test_a_senseless_question_is_refused_by_name(data, more, field):
    with pytest.raises(InputError) as refusal:
        ask(data, **more)
    assert refusal.value.field == field


def test_rounding_never_misleads():
    assert [at_least(x) for x in (0.65224, 999.01, 12.0)] == ["0.653", "1,000", "12"]
    assert [percent(x, 400) for x in (0, 0.32, 1)] == ["under 1%", "32%", "over 99%"]
    assert percent(0, 30) == "under 10%"
    assert [change_words(x) for x in (0.001, 0.56, 1.02)] == [
        *("over 99% lower", "44% lower", "2.0% higher")
    ]
