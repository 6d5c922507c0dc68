import json

import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.maps.measures import measure
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.scenarios.presets import PRESETS
from support import cases
from support.food_webs import FoodWeb, compared


def analysed(equations, start, **parameters):
    return lab.analyse(
        lab.parse_scenario({"equations": equations, "parameters": parameters, "start": start})
    )


def listed(report, **wanted):
    return any(
        {key: each.to_dict()[key] for key in wanted} == pytest.approx(wanted, rel=1e-7)
        for each in report.equilibria
    )


@pytest.mark.parametrize("case", cases("equations")["outcomes"], ids=lambda case: case["name"])
def test_outcomes(case):
    report, right = lab.analyse(lab.parse_scenario(case["scenario"])), case["expect"]
    found = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert found["dynamics"] == right["dynamics"]
    assert found["survivors"] == right.get("survivors", found["survivors"])
    assert "equilibrium" not in right or listed(report, **right["equilibrium"])
    for key, value in right.get("attractor", {}).items():
        assert found["attractor"][key] == pytest.approx(value, abs=0.005)


@pytest.mark.parametrize("size", range(2, 7))
def test_random_food_webs_agree_with_long_plain_runs(size):
    pairs = compared(FoodWeb(size, seed=100), cells=10, generations=10_000)
    assert len(pairs) >= 80 and sum(ours == right for ours, right in pairs) >= 0.99 * len(pairs)


def test_analyse_and_map_agree_cell_by_cell_even_in_chaos():
    model = PRESETS["chaos"].scenario
    for row in lab.parameter_map(model, "host.capacity=3:6:4", "host.growth=20:30:4"):
        report = lab.analyse(
            model.with_values({"host.capacity": row["x"], "host.growth": row["y"]})
        )
        assert ("+".join(report.survivors), report.dynamics) == (row["survivors"], row["dynamics"])


def test_a_maps_axis_switches_on_a_mechanism_that_the_scenario_lacks():
    may = PRESETS["may"].scenario
    axes = ("host.refuge=0:0.9:4", "first.aggregation=-1:2.2:3")
    for row in lab.parameter_map(may, *axes)[4:]:
        report = lab.analyse(
            may.with_values({"host.refuge": row["x"], "first.aggregation": row["y"]})
        )
        assert ("+".join(report.survivors), report.dynamics) == (row["survivors"], row["dynamics"])


def misleading(number):
    return lab.analyse(lab.parse_scenario(cases("verdicts")[number]["scenario"]))


@pytest.mark.parametrize(("number", "wasp"), [(0, "first"), (1, "second"), (2, "second")])
def test_a_wasp_held_up_at_next_to_nothing_survives_and_is_called_as_good_as_gone(number, wasp):
    report = misleading(number)
    assert wasp in report.survivors and report.vanishing == (wasp,)
    assert "as good as gone" in report.summary.partition(". ")[0]


@pytest.mark.parametrize(("number", "host", "radius"), [(3, 2952099, 0.710), (4, 33217.5, 0.043)])
def test_the_state_that_a_run_rests_at_is_among_the_equilibria(number, host, radius):
    (found,) = [each for each in misleading(number).equilibria if each.host == pytest.approx(host)]
    assert found.spectral_radius == pytest.approx(radius, abs=5e-4)


def test_only_what_grows_without_limit_is_said_to():
    assert misleading(5).summary == "With every egg emerging, nothing limits Wasp 2."


def test_an_outcome_that_rounding_decides_is_called_that():
    assert misleading(6).by_chance and "matter of chance" in misleading(6).summary


def test_a_cycles_points_are_listed():
    attractor = analysed("x' = r*x*(1 - x)", {"x": 0.3}, r=3.2).attractor
    half_gap = (0.2 * 4.2) ** 0.5 / 6.4
    assert sorted(each["x"] for each in attractor.points) == pytest.approx(
        [4.2 / 6.4 - half_gap, 4.2 / 6.4 + half_gap]
    )


def test_a_superstable_exponent_is_not_given_a_finite_value():
    report = analysed("x' = x*exp(1 - x/50)", {"x": 3})
    assert report.attractor.lyapunov is None and "−∞" in report.reasons["attractor.lyapunov"]


def test_invasion_covers_each_variable_that_stays_absent():
    text = "J' = 3*A*exp(-A/100)\nA' = J*exp(-0.01*P)\nP' = J*(1 - exp(-0.01*P))"
    report = analysed(text, {"J": 10, "A": 10, "P": 0})
    assert report.invasion == pytest.approx({"P": 1.0986123})  # a·J*, with J* = 100 ln 3
    assert report.summary.startswith("P is absent.")


@pytest.mark.parametrize(
    ("text", "survivors", "dynamics"),
    [
        ("x' = x/(1 + x)", (), "steady"),  # it fades only like 1/t
        ("x' = x^2/(30 + x)", (), "steady"),
        ("x' = max(0, x - 1)", (), "steady"),
        ("x' = x", ("x",), "neutral"),
        ("x' = 1.1*x", ("x",), "unregulated"),
        ("x' = x + 1", ("x",), "unregulated"),
        ("x' = x - 3", (), "invalid"),
        ("x' = x*exp(12 - x)", ("x",), "fluctuating"),  # through troughs of e⁻⁶⁰⁰⁰⁰
    ],
)
def test_the_edges_of_each_verdict(text, survivors, dynamics):
    report = analysed(text, {"x": 4})
    assert (report.survivors, report.dynamics) == (survivors, dynamics) and report.summary


def test_the_ricker_map_is_steady_up_to_two_and_fluctuates_beyond():
    rows = lab.parameter_map(
        lab.load_scenario("ricker"), "parameters.r=0.1:3.9:20", "parameters.K=20:200:10"
    )
    assert all(row["dynamics"] == ("steady" if row["x"] < 2 else "fluctuating") for row in rows)


def test_a_superstable_cycle_has_no_finite_exponent_either():
    report = analysed("x' = r*x*(1 - x)", {"x": 0.3}, r=1 + 5**0.5)
    assert (report.attractor.period, report.attractor.lyapunov) == (2, None)


def test_the_stability_map_counts_the_state_that_a_run_rests_at():
    scenario = lab.parse_scenario(cases("verdicts")[3]["scenario"])
    assert measure(scenario, {}, "stability") == Stability.STABLE


@pytest.mark.parametrize("number", range(6))
def test_a_map_gives_the_outcome_that_analyse_does(number):
    scenario, report = lab.parse_scenario(cases("verdicts")[number]["scenario"]), misleading(number)
    growth = scenario.host.growth
    row = lab.parameter_map(
        scenario, f"host.growth={growth}:99:2", f"host.start={scenario.host.start}:1e5:2"
    )[0]
    assert (row["survivors"], row["dynamics"]) == ("+".join(report.survivors), report.dynamics)
