import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.scenarios.uncertainty import Spread, Uncertainty, decode

ONE = parse_scenario(
    {"host": {"growth": 1.05, "capacity": 100}, "first": {"search": 0.1, "offspring": 1}}
)
FITTED = Uncertainty(
    {"first.search": Spread("log", 0.1, 0.3), "first.offspring": Spread("linear", 0.05, 0.05)},
    {("first.search", "first.offspring"): -0.8},
)


def test_text_round_trip():
    assert decode(FITTED.encode()) == FITTED
    assert not decode("")
    assert decode(None).draw(ONE, 5, 0) == {}


def test_draws_follow_spreads_correlation_and_seed():
    drawn = FITTED.draw(ONE, 40_000, 1)
    ends = np.quantile(np.log(drawn["first.search"] / 0.1), [0.1587, 0.5, 0.8413])
    assert ends == pytest.approx([-0.1, 0, 0.3], abs=0.01)
    ranks = [values.argsort().argsort() for values in drawn.values()]
    assert np.corrcoef(ranks)[0, 1] == pytest.approx(6 / np.pi * np.arcsin(-0.4), abs=0.01)
    assert (FITTED.draw(ONE, 40_000, 1)["first.search"] == drawn["first.search"]).all()


def test_parameters_at_a_limit_vary_only_away_from_it():
    limits = Uncertainty(
        {
            "first.egg_limit": Spread("inverse", 0.01, 0.01),
            "first.interference": Spread("linear", 0.2, 0.2),
        }
    ).give_or_take("host.growth", 50)
    drawn = limits.draw(ONE, 10_000, 2)
    assert paths.valid(ONE.values() | drawn).all()
    assert np.quantile(1 / drawn["first.egg_limit"], 0.95) == pytest.approx(0.0196, rel=0.03)
    assert drawn["host.growth"].min() > 1


def test_give_or_take_holds_95_percent_and_reads_back():
    rough = decode(Uncertainty().give_or_take("first.search", 30).encode())
    assert rough.ranges(ONE)["first.search"] == pytest.approx((0.07, 0.13), rel=0.02)
    assert rough.percent("first.search") == 30
    assert FITTED.percent("first.search") is None
    assert not rough.give_or_take("first.search", 0)
    with pytest.raises(InputError, match=r"first\.search"):
        rough.give_or_take("first.search", 100)


def test_two_wasps_merge_and_absent_paths_are_not_drawn():
    both = FITTED.merge(FITTED.swapped()).give_or_take("first.aggregation", 10)
    assert both.correlations["second.search", "second.offspring"] == -0.8
    assert set(both.draw(ONE, 3, 0)) == set(FITTED.spreads)
    assert both.without(["first"]) == FITTED.swapped()
    assert not FITTED.give_or_take("first.search", 5).correlations


@pytest.mark.parametrize(
    "text",
    [
        "first.serch~log~1~1",
        "first.search~cubic~1~1",
        "first.search~log~nan~1",
        "first.search~log~1~1,0~1~0.5",
        "first.search~log~1~1,host.growth~log~1~1,first.start~log~1~1,0~1~1,1~2~1,0~2~-1",
    ],
)
def test_bad_text_is_refused_by_name(text):
    with pytest.raises(InputError, match=r"view\.uncertainty"):
        decode(text)


WORDS = st.sampled_from(
    [
        "first.search",
        "host.growth",
        "first.egg_limit",
        "log",
        "inverse",
        "0",
        "1",
        "-1",
        "1e99",
        "x",
    ]
)


@given(st.lists(st.lists(WORDS, min_size=3, max_size=4).map("~".join), max_size=3).map(",".join))
def test_any_text_gives_valid_draws_or_a_message(text):
    with contextlib.suppress(InputError):
        assert paths.valid(ONE.values() | decode(text).draw(ONE, 4, 0)).all()
