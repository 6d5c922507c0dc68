import csv
import math

import pytest

import parasitoid_lab as lab
from support import cases


def table(scenario, axis, *flags):
    return list(
        csv.DictReader(lab.command("bifurcation", scenario, "--x", axis, *flags).splitlines())
    )


def typed(text, start):
    return lab.parse_scenario({"equations": text, "parameters": {"r": 3}, "start": {"x": start}})


@pytest.mark.parametrize("case", cases("equations")["flips"], ids=lambda case: case["axis"])
def test_period_doublings_are_located(case):
    scenario = (
        case["scenario"]
        if isinstance(case["scenario"], str)
        else lab.parse_scenario(case["scenario"])
    )
    flags = ("--depression", case["depression"]) if "depression" in case else ()
    rows = table(scenario, case["axis"], *flags)
    assert [float(row["x"]) for row in rows] == pytest.approx(case["at"], rel=1e-7)
    assert rows[-1]["kind"] == "cycle_flip" and all(
        "Above this value" in row["meaning"] for row in rows
    )


def test_a_fold():
    (row,) = table(typed("x' = r*x^2/(1 + x^2)", 3), "parameters.r=1:4:50")
    assert (row["kind"], float(row["x"]), float(row["x_density"])) == (
        "fold",
        pytest.approx(2),
        pytest.approx(1, abs=1e-4),
    )
    assert "Below this value" in row["meaning"]


def test_a_stage_structured_host_persists_once_it_replaces_itself():
    first = table("life-stages", "parameters.b=0.5:1.3:10")[0]
    assert (first["kind"], float(first["x"])) == (
        "transcritical",
        pytest.approx(0.96 / (1 - 0.2055)),
    )


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        ("hassell-varley", "first.interference=0:0.9:9"),
        ("lecture-damped", "host.capacity=0.5:4:9"),
        ("nasonia-unequal", "host.growth=0.8:3:9"),
    ],
)
def test_under_an_idle_schedule_the_points_are_those_of_the_built_in_analysis(name, axis):
    idle = lab.load_scenario(name).to_dict() | {"schedule": [{"at": [0], "add": {"host": 0}}]}
    own, general = (table(each, axis) for each in (name, lab.parse_scenario(idle)))
    assert own and [(row["kind"], row["species"], row["stable"]) for row in own] == [
        (row["kind"], row["species"], row["stable"]) for row in general
    ]
    assert [float(row["x"]) for row in general] == pytest.approx(
        [float(row["x"]) for row in own], rel=1e-6
    )


def test_orbits_branches_and_exponents_of_the_logistic_map():
    model, axis = typed("x' = r*x*(1 - x)", 0.3), "parameters.r=2.5:4:3"
    orbits = table(model, axis, "--print", "orbits", "--keep", 2, "--sweep", "up")
    assert [row["dynamics"] for row in orbits] == ["steady", *["fluctuating"] * 4]
    assert sum(float(row["x_density"]) for row in orbits[1:3]) == pytest.approx(4.25 / 3.25)
    exponents = [
        float(row["lyapunov"])
        for row in table(model, axis, "--print", "lyapunov", "--sweep", "start")
    ]
    assert exponents == pytest.approx([-math.log(2), -math.log(4), math.log(2)], abs=0.01)
    for row in table(model, axis, "--print", "branches"):
        r = float(row["x"])
        if row["species"]:
            assert (float(row["x_density"]), row["stability"]) == (
                pytest.approx(1 - 1 / r),
                "stable" if r < 3 else "unstable" if r > 3 else "neutral",
            )


def test_a_sweep_carries_its_history():
    model = typed("x' = 0.01 + r*x^2/(1 + x^2)", 0.01)
    ends = {
        row["sweep"]: float(row["x_density"])
        for row in table(model, "parameters.r=1:31:4", "--print", "orbits")
        if row["x"] == "11.0"
    }
    assert ends["up"] < 0.02 and ends["down"] > 10
