import math

import numpy as np
import pytest

from parasitoid_lab.models.biocontrol.case import Case, give_or_take
from parasitoid_lab.models.biocontrol.chances import ChanceWork
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.scenarios.uncertainty import Spread, Uncertainty
from parasitoid_lab.models.wording.biocontrol import advice
from parasitoid_lab.models.wording.biocontrol.terms import chance_words
from support.introductions import control_time, introduce, lane


def uncertain(data, threshold, percents, **more):
    scenario = parse_scenario(data)
    spreads = give_or_take(scenario, "second", Uncertainty(), percents)
    return Case(scenario, "second", threshold, uncertainty=spreads, **more)


@pytest.fixture(scope="module")
def drawn():
    case = uncertain(lane(second={"search": 0.06}), 230, {"second.search": 70}, draws=40, seed=5)
    searches = case.uncertainty.draw(case.scenario, 40, 5)["second.search"].tolist()
    return case, complete(ChanceWork(case)), [lane(second={"search": a}) for a in searches]


def test_chances_are_the_shares_of_plain_runs(drawn):
    _, found, systems = drawn
    runs = [introduce(data, "second") for data in systems]
    times = np.array([control_time(rows, 230) for rows in runs])
    shares = {
        "establishes": np.mean([rows[-1][2] > 1e-4 for rows in runs]),
        "controls": np.mean(times < math.inf),
        "controls_in_time": np.mean(times <= 20),
    }
    assert all(0 < share < 1 for share in shares.values())
    assert {name: found.events[name].probability for name in shares} == pytest.approx(shares)
    levels = sorted(rows[-1][0] for rows in runs)
    assert found.ranges["both.mean"].median == pytest.approx(levels[19], rel=1e-4)
    assert found.drivers["second.search"] < -0.9 and found.undecided == 0


def test_the_assured_release_works_in_that_share_of_draws(drawn):
    _, found, systems = drawn
    release = found.release["eventually"][80]
    ends = [
        np.mean([introduce(data, "second", size, 300)[-1][0] <= 230 for data in systems])
        for size in (release, 0.95 * release)
    ]
    assert ends[1] < 0.8 <= ends[0]


def test_the_seed_fixes_the_result_whatever_the_threads(drawn):
    case, found, _ = drawn
    again = complete(ChanceWork(case), threads=1)
    assert (again.events, again.release) == (found.events, found.release)
    assert "40 draws of the estimates with seed 5" in advice.sampling(case, found)
    other = Case(**vars(case) | {"seed": 6})
    assert ChanceWork(other).key() != ChanceWork(case).key()
    assert complete(ChanceWork(other)).ranges["both.mean"] != found.ranges["both.mean"]


def test_undecided_draws_are_counted_and_are_not_a_yes(drawn):
    work = ChanceWork(drawn[0])
    piece = work.compute(0)
    piece["event.establishes"] = np.repeat([1.0, 0.0, np.nan, np.nan], 4)
    found = work.assemble({0: piece})
    assert (found.draws, found.undecided, found.events["establishes"].probability) == (16, 8, 0.25)
    assert "8 had an undecided answer" in advice.sampling(drawn[0], found)
    assert chance_words(0.25, 8, 16) == "25 to 75%" and chance_words(0, 16, 16) == "unknown"
    assert work.assemble({}) is None


def test_give_or_take_leaves_fitted_spreads_alone():
    fitted = Uncertainty({"second.search": Spread("log", 0.01, 0.02)})
    merged = give_or_take(parse_scenario(lane()), "second", fitted, {"candidate": 30})
    assert merged.spreads["second.search"] == fitted.spreads["second.search"]
    assert merged.percent("second.offspring") == 30
    assert all(path.startswith("second.") for path in merged.spreads)


def test_an_egg_limit_may_be_drawn_where_the_estimate_has_none():
    spreads = Uncertainty({"second.egg_limit": Spread("inverse", 0.02, 0.02)})
    case = Case(parse_scenario(lane(second={"egg_limit": None})), "second", 160, 20, spreads, 20)
    levels = complete(ChanceWork(case)).ranges["both.mean"]
    unlimited = introduce(lane(second={"egg_limit": None}), "second")[-1][0]
    assert unlimited < levels.low < levels.high
