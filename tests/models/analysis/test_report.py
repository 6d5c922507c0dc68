import json
import math

import pytest
from hypothesis import given, settings

from parasitoid_lab.models.analysis.long_run.averages import averages
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.built_in import SPECIES
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.wording.report import analyse
from support import cases, strategies


def changed(preset, **changes):
    values = {path.replace("__", "."): value for path, value in changes.items()}
    return analyse(load_scenario(preset).with_values(values))


@pytest.mark.parametrize("case", cases("population"), ids=lambda case: case["name"])
def test_the_papers_cases(case):
    expect, found = case["expect"], analyse(parse_scenario(case["scenario"])).to_dict()
    assert found["dynamics"] == expect["dynamics"]
    assert found["survivors"] == expect.get("survivors", found["survivors"])
    if wanted := expect.get("equilibrium"):
        listed = [{name: one[name] for name in wanted} for one in found["equilibria"]]
        assert listed.count(pytest.approx(wanted, rel=1e-7)) == 1
        if expect["dynamics"] == "steady":
            levels = {name: wanted.get(name, 0) for name in SPECIES}
            assert found["levels"] == pytest.approx(levels, rel=1e-9)
    if wanted := expect.get("attractor"):
        assert found["attractor"]["kind"] == wanted["kind"]
        assert found["attractor"]["period"] == wanted.get("period")
        assert found["attractor"]["lyapunov"] == pytest.approx(wanted["lyapunov"], abs=0.01)
    for key in ("invasion", "suppression"):
        if key in expect:
            assert found[key] == pytest.approx(expect[key], rel=1e-8)


@pytest.mark.parametrize("growth", [1.1, 2, 10])
@pytest.mark.parametrize("k", [0.2, 0.99, 0.9999, 1, 1.0001, 1.01, 5])
def test_may_is_stable_exactly_when_k_is_below_one(growth, k):
    found = changed("may", host__growth=growth, first__aggregation=k)
    side = (k >= 1) + (k > 1)
    assert found.equilibria[0].stability == ("stable", "neutral", "unstable")[side]
    assert found.dynamics == ("steady", "fluctuating", "unregulated")[side]
    if k == 1:
        assert found.attractor.kind == "quasiperiodic"


@pytest.mark.parametrize("growth", [1.2, 2, 6])
def test_hassell_varley_is_stable_between_its_bounds(growth):
    least = 1 - (growth - 1) / (growth * math.log(growth))
    for m in (least - 1e-3, least + 1e-3, 0.98, 1.02):
        found = changed("hassell-varley", host__growth=growth, first__interference=m)
        assert (found.equilibria[0].stability == "stable") == (least < m < 1)
        assert (found.dynamics == "steady" and "host" in found.survivors) == (least < m < 1)


@pytest.mark.parametrize(("growth", "k"), [(1.1, 0.25), (2, 0.25), (2, 0.75)])
def test_the_egg_limit_threshold_and_the_second_twin(growth, k):
    rate = k * (growth ** (1 / k) - 1) / (growth - 1)
    for margin in (0.999, 1.001):
        limit = margin * growth * rate / 0.2
        found = changed("lane", host__growth=growth, both__aggregation=k, both__egg_limit=limit)
        assert any(one.first and not one.second for one in found.equilibria) == (margin > 1)
    found = changed("lane", host__growth=growth, both__aggregation=k, both__egg_limit=5000)
    assert found.invasion["second"] == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize(("start", "level"), [(20, 11.30), (900, 889.2)])
def test_a_generalist_holds_the_host_low_or_loses_it(start, level):
    host = {"growth": 1.5, "capacity": 1000, "start": start}
    first = {"search": 0.002, "offspring": 1e-9, "host_exponent": 1, "egg_limit": 2}
    found = analyse(parse_scenario({"host": host, "first": first | {"release": 20, "start": 20}}))
    assert found.levels["host"] == pytest.approx(level, rel=5e-4)
    assert [one.stability for one in found.equilibria[:3]] == ["stable", "unstable", "stable"]
    assert "another stable state" in " ".join(found.notes)
    assert found.invasion["first"] is None


@pytest.mark.parametrize(("generations", "dynamics"), [(2, "fluctuating"), (3, "steady")])
def test_rapid_development(generations, dynamics):
    adults = math.exp(-1 / generations)
    found = changed("nicholson-bailey", host__adult_survival=adults, host__growth=4 * (1 - adults))
    assert found.dynamics == dynamics


@pytest.mark.parametrize(
    ("growth", "level", "ratio"), [(1.1, 61, 0.91), (1.5, 99, 0.68), (2, 152, 0.57)]
)
def test_lanes_host_level_rises_with_growth_while_the_ratio_falls(growth, level, ratio):
    found = changed("lane-crowding", host__growth=growth, both__egg_limit=100)
    assert found.levels["host"] == pytest.approx(level, abs=0.5)
    assert found.suppression["second"] == pytest.approx(ratio, abs=0.005)


@pytest.mark.parametrize("start", [0.5, 1e-4, 1e-11])
def test_fading_like_one_over_t_is_extinction(start):
    found = changed("lecture-extinction", first__start=start)
    assert (found.survivors, found.dynamics) == (("host",), "steady")
    assert "1/t" in found.notes[0]


def test_a_parasitoid_just_over_its_threshold_persists():
    found = changed("lecture-extinction", host__capacity=1.00001)
    assert (found.survivors, found.dynamics) == (("host", "first"), "steady")


@pytest.mark.parametrize("start", [800, 1e-3, 1e-12])
def test_a_neutral_twin_keeps_its_share_however_small(start):
    resident = {"host__start": 6666.666666666665, "first__start": 3279.383811579372}
    found = changed("nasonia-all-eggs", **resident, second__start=start)
    assert (found.survivors, found.dynamics) == (SPECIES, "neutral")
    share = found.levels["second"] / found.levels["first"]
    assert share == pytest.approx(start / resident["first__start"], rel=1e-5)


@pytest.mark.parametrize("capacity", [30, 300, 3e5])
def test_a_deep_trough_is_not_extinction(capacity):
    found = changed("lecture-cycles", host__capacity=capacity)
    assert (found.survivors, found.dynamics) == (("host", "first"), "fluctuating")
    assert "trough" in " ".join(found.notes)


def test_deep_troughs_on_the_way_to_rest_are_not_a_cycle():
    found = changed("may", first__aggregation=0.99, host__growth=1.02, host__start=1e12)
    assert found.dynamics == "steady"
    host = {"growth": 1.43, "capacity": 24.8, "start": 503}
    first = {"search": 0.0028, "offspring": 1.66, "host_exponent": 1.83, "interference": 0.663}
    found = analyse(parse_scenario({"host": host, "first": first | {"start": 2330}}))
    assert found.dynamics == "steady"


def test_with_a_threshold_a_trough_is_extinction():
    found = changed("lecture-cycles", host__capacity=30, extinct_below=1e-20)
    assert (found.survivors, found.dynamics) == (("host",), "steady")
    assert changed("nicholson-bailey", extinct_below=0.5).dynamics != "fluctuating"


@pytest.mark.parametrize(
    ("changes", "cause", "survivors"),
    [
        ({}, "swings", 2),
        ({"host__refuge": 0.7}, "escape", 2),
        ({"first__egg_limit": 0.4}, "escape", 1),
        ({"first__start": 0, "host__growth": 1.00001}, "escape", 1),
        ({"shared_host": "all_eggs", "host__refuge": 0.8, "host__capacity": 200}, "parasitoid", 2),
    ],
)
def test_it_says_how_control_fails(changes, cause, survivors):
    found = changed("nicholson-bailey", **changes)
    assert (found.dynamics, found.cause) == ("unregulated", cause)
    assert found.survivors == SPECIES[:survivors]
    assert found.levels is found.attractor is None


@pytest.mark.parametrize(
    ("preset", "changes", "survivors"),
    [
        ("may", {"host__growth": 0.9}, ()),
        ("may", {"host__start": 0}, ()),
        ("lecture-cycles", {"first__release": 2}, ("first",)),
        ("zhang", {"second__release": 1e6}, ("second",)),
        (
            "hassell-varley",
            {"first__interference": 1.5, "first__start": 1e-3, "host__start": 1e-3},
            (),
        ),
    ],
)
def test_the_host_can_be_lost(preset, changes, survivors):
    found = changed(preset, **changes)
    assert (found.survivors, found.dynamics) == (survivors, "steady")


@pytest.mark.parametrize(
    ("rate", "kind", "period"),
    [(2.01, "periodic", 2), (2.6, "periodic", 4), (3.15, "periodic", 3), (3.0, "chaotic", None)],
)
def test_the_host_alone_follows_the_ricker_map(rate, kind, period):
    found = changed("lecture-cycles", host__growth=math.exp(rate), first__start=0)
    assert (found.attractor.kind, found.attractor.period) == (kind, period)
    assert found.levels["host"] == pytest.approx(3, rel=2e-3)  # the mean is K on any attractor


def test_invasion_of_a_cycle_is_a_geometric_mean():
    found = changed("lecture-cycles", host__growth=math.exp(2.2))
    low, high = 0.4970594250553582, 1.5029405749446418  # the two-cycle, in units of K = 3
    assert found.invasion["first"] == pytest.approx(3 * math.sqrt(low * high), rel=1e-7)


def test_a_species_that_is_kept_out_of_a_cycle_has_a_level_of_zero():
    cell = one_cell(load_scenario("chaos")).without(1)
    found = averages(cell, False)
    assert found.levels[0, 1] == 0 < found.invasion[0, 1]


def test_interference_has_no_invasion_rate():
    found = changed("hassell-varley", host__capacity=100)
    assert found.invasion["first"] is None
    assert "no finite limit" in found.reasons["invasion.first"]


def test_the_summary_is_plain_and_keeps_names_as_typed():
    summary = "Both wasps persist and hold the host at 9,060, 31% below its level without them."
    assert changed("nasonia-unequal").summary == summary
    named = changed("nasonia-field", second__name="<b>x</b>", host__name="fly")
    assert named.summary.startswith("<b>x</b> dies out. N. vitripennis persists and holds fly at")


@settings(max_examples=150)
@given(strategies.scenarios())
def test_no_nan_reaches_the_user(scenario):
    found = analyse(scenario)
    json.dumps(found.to_dict(), allow_nan=False)
    words = " ".join([found.summary, *found.notes]).replace(".", " ").replace(",", " ").split()
    assert not {"nan", "inf"} & set(words)
    for key in ("invasion", "suppression"):
        for name, value in getattr(found, key).items():
            assert (value is None) == (f"{key}.{name}" in found.reasons)
