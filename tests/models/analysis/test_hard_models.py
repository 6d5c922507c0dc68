"""The classifier on models chosen to be hard, against long plain runs."""

import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.maps.batch import fates
from parasitoid_lab.models.analysis.outcome.codes import outcome_words
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.sets import chunks
from parasitoid_lab.models.scenarios.presets import PRESETS
from support import ROOT
from support.hard_models import FAMILIES, QUARTERS, drawn, extremes, judged, scenario_of


def ordinary(number):
    (file,) = (ROOT / "tests" / "cases" / "ordinary").glob(f"{number:02}_*.json")
    return lab.load_scenario(file)


def said(report):
    return " ".join([report.summary, *report.notes])


def words(code, scenario):
    survivors, dynamics = outcome_words(int(code), scenario.variables)
    return survivors, dynamics.replace("neutral", "steady")


@pytest.mark.parametrize(
    ("number", "points"),
    [
        (1, [(0, 69.315), (173.287, 0)]),
        (2, [(0, 40.879, 17.654), (81.758, 0, 35.309)]),
        (21, [(0, 0, 143.4), (0, 143.4, 0), (180.5, 0, 0)]),
    ],
)
def test_a_species_thrives_though_one_of_its_cohorts_fades(number, points):
    scenario = ordinary(number)
    report = lab.analyse(scenario)
    assert (report.survivors, report.dynamics) == (scenario.variables, "fluctuating")
    assert report.attractor.period == len(points) and report.attractor.lyapunov < 0
    found = sorted(tuple(point.values()) for point in report.attractor.points)
    assert found == [pytest.approx(point, rel=4e-4) for point in points]
    assert not report.vanishing and not report.by_chance
    assert "gone" not in said(report) and "trough" not in said(report)


def test_neutral_cycles_are_said_to_depend_on_the_start():
    may = lab.load_scenario("may").with_values({"first.aggregation": 1})
    for scenario in (ordinary(12), may):
        assert "starting numbers set their size" in said(lab.analyse(scenario))
    assert "set their size" not in said(lab.analyse(lab.load_scenario("chaos")))


@pytest.mark.parametrize("number", [15, 16])
def test_chaos_that_stays_above_its_threshold_persists(number):
    report = lab.analyse(ordinary(number))
    assert (report.survivors, report.attractor.kind, report.by_chance) == (("H",), "chaotic", False)
    assert "nothing rules out that they end later" in said(report)


@pytest.mark.parametrize("number", [17, 18])
def test_chaos_that_ends_is_extinction(number):
    report = lab.analyse(ordinary(number))
    assert (report.survivors, report.dynamics, report.summary) == ((), "steady", "H dies out.")


def test_no_sentence_depends_on_the_order_or_the_units_of_variables():
    data = ordinary(19).to_dict()
    for start in (data["start"], dict(reversed(data["start"].items()))):
        report = lab.analyse(lab.parse_scenario(data | {"start": start}))
        assert " settle at " in report.summary and not report.vanishing and not report.notes


def test_a_running_total_grows_while_the_others_settle():
    report = lab.analyse(ordinary(20))
    assert (report.dynamics, report.survivors) == ("unregulated", ("H", "P", "D"))
    assert report.summary == "H and P settle, and D grows without limit."


def test_a_total_that_stops_growing_is_no_escape():
    model = {"equations": "H' = 0.9999*H\nD' = D + H", "start": {"H": 1, "D": 0}}
    assert lab.analyse(lab.parse_scenario(model)).dynamics != "unregulated"


def test_a_climb_is_not_skipped_past_an_enemy_that_would_stop_it():
    # The host grows alike when rare and when dense, and a generalist holds it at 1 in between.
    model = {"equations": "H' = 1.1*H*exp(-4*H/(1 + H)^2*ln(1.1)*2)", "start": {"H": 1e-200}}
    report = lab.analyse(lab.parse_scenario(model))
    assert report.levels == pytest.approx({"H": 3 - 8**0.5})


@pytest.mark.parametrize("name", FAMILIES)
def test_hard_families_agree_with_long_plain_runs(name):
    family = FAMILIES[name]
    scenario, values = lab.parse_scenario(scenario_of(family)), drawn(family, 400, seed=1)
    ours = [words(code, scenario) for code in fates(scenario, values).outcome]
    plain = [
        judged(*run, scenario.variables)
        for run in zip(*extremes(family, values, 100_000), strict=True)
    ]
    same = [one == other for one, other in zip(ours, plain, strict=True) if other]
    assert len(same) >= 360 and sum(same) >= 0.99 * len(same)


def slider_ends(scenario):
    """Changes that put one slider at one of its ends."""
    for path in scenario.offered():
        if not path.startswith("simulation."):
            yield from ({path: end} for end in scenario.describe(path).slider)


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_with_each_slider_at_each_end(name):
    """Against the model simply run for long: the step itself is checked in tests/models/compiler."""
    scenario, decisive, wrong = PRESETS[name].scenario.without_simulation(), 0, []
    for change in slider_ends(scenario):
        change[scenario.starts[0]] = 1.001 * change.get(
            scenario.starts[0], scenario.get(scenario.starts[0])
        )
        for _, cell in chunks(scenario, change):  # off any start that is an unstable equilibrium
            logs = record(cell, 0, 40_000, time=0)[0, :, : cell.system.size].reshape(
                QUARTERS, -1, cell.system.size
            )
            if right := judged(logs.max(axis=1), logs.min(axis=1), scenario.variables):
                decisive += 1
                if (ours := words(fates(scenario, change).outcome, scenario)) != right:
                    wrong.append((change, ours, right))
    assert decisive and wrong == []
