"""Cases that the classifier gets wrong, or decides far more slowly, without one of its conditions.

A new condition needs a case here or in the files beside this one, and one that has none should go.
"""

import math

import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import outcome_words
from parasitoid_lab.models.compiler.sets import one_cell
from support import cases

RICKER = "x' = x*exp(3*(1 - x))"


@pytest.mark.parametrize("case", cases("rules"), ids=lambda case: case["for"][0])
def test_cases_found_by_switching_off_one_condition(case):
    """`for` names the functions that hold the conditions.

    `plain` is the outcome of 400,000 generations, if that was decisive, and `generations` is twice
    what the classifier needed.
    """
    scenario = lab.parse_scenario(case["scenario"])
    found = classify(one_cell(scenario))
    assert found.runs["time"][0] <= case["generations"]
    if case["plain"]:
        survivors, dynamics = outcome_words(int(found.codes[0]), scenario.variables)
        assert dynamics.replace("neutral", "steady") == case["plain"][1]
        assert case["plain"][0] in (survivors, None)


def analysed(equations, **start):
    return lab.analyse(lab.parse_scenario({"equations": equations, "start": start}))


def test_a_small_cycle_around_a_stable_equilibrium_is_not_taken_for_rest():
    # In u = ln x, a two-cycle has 0.99 + 4u² − 80u⁴ = 1. The outer one, at u = 0.218, is stable.
    report = analysed("u = ln(x)\nx' = exp(-u*(0.99 + 4*u^2 - 80*u^4))", x=1.2)
    outer = math.exp(math.sqrt((4 + math.sqrt(16 - 3.2)) / 160))
    assert sorted(each["x"] for each in report.attractor.points) == pytest.approx(
        [1 / outer, outer]
    )


def test_a_long_fall_from_a_huge_start_can_stop_at_an_allee_effects_upper_state():
    report = analysed("x' = 0.9*x + 0.5*x*exp(-x/100)*x/(20 + x)", x=1e40)
    assert report.survivors == ("x",) and 100 < report.levels["x"] < 200


def test_a_start_beside_an_unstable_equilibrium_leaves_it():
    assert analysed("x' = x*exp(2.01*(1 - x))", x=1 + 1e-12).attractor.period == 2


def test_a_run_ends_at_its_own_place_on_a_line_of_equilibria():
    report = analysed("x' = x/(1 + y)\ny' = 0.99*y", x=1, y=0.001)
    end = 1 / math.prod(1 + 0.001 * 0.99**t for t in range(5000))
    assert (report.dynamics, report.levels["x"]) == ("neutral", pytest.approx(end, rel=1e-4))


def test_a_rival_that_loses_very_slowly_in_chaos_is_not_said_to_persist():
    report = analysed("f = exp(3*(1 - x - y))\nx' = x*f\ny' = 0.999999*y*f", x=0.3, y=0.3)
    assert report.dynamics == "undecided" or report.survivors == ("x",)


@pytest.mark.parametrize("supply", ["x/(1 + sqrt(x))^2", "0.9999999*x"])
def test_a_total_whose_supply_dwindles_fast_enough_is_bounded(supply):
    assert analysed(f"x' = {supply}\nD' = D + x", x=1, D=0).dynamics != "unregulated"


def test_a_total_grows_without_limit_beside_swings_and_beside_a_loss():
    for others in (f"{RICKER}\ny' = 1", "x' = x*exp(1 - x)\ny' = 0.999*y"):
        report = analysed(f"{others}\nD' = D + x", x=0.3, y=1, D=0)
        assert report.dynamics == "unregulated" and "D grows without limit" in report.summary


def test_only_the_total_that_keeps_climbing_is_said_to_grow():
    report = analysed("C' = C\nD' = D + 1", C=1, D=0)
    assert report.summary == "C settles, and D grows without limit."
