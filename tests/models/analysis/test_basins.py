import math

import numpy as np
import pytest

from parasitoid_lab.models.analysis.maps.axes import parse_axis
from parasitoid_lab.models.analysis.maps.basins import BasinWork
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, outcome_code, split_outcome
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario


def basins(scenario, x, y):
    scenario = load_scenario(scenario) if isinstance(scenario, str) else scenario
    return complete(BasinWork(scenario, parse_axis(x), parse_axis(y)), 1)


def plain_means(scenario, found, cells):
    """The mean host level of a long plain run from each of some cells, and that of its basin."""
    x, y = found.grid.x, found.grid.y
    for row, column in cells:
        start = scenario.with_values({x.path: x.values[column], y.path: y.values[row]})
        basin = found.basins[int(found.grid.values[row, column])]
        yield trajectory(start, 20_000).densities[10_000:, 0].mean(), basin.levels[0]


def test_two_equilibria_with_the_same_survivors_are_told_apart():
    wasp = {"search": 0.002, "offspring": 1e-9, "host_exponent": 1, "egg_limit": 2, "release": 20}
    scenario = parse_scenario({"host": {"growth": 1.5, "capacity": 1000}, "first": wasp})
    found = basins(scenario, "host.start=1:1000:40:log", "first.start=1:100:30:log")
    assert [basin.outcome for basin in found.basins] == [3, 3]
    assert [basin.levels[0] for basin in found.basins] == pytest.approx([11.30, 889.2], rel=1e-3)
    for plain, own in plain_means(scenario, found, [(15, column) for column in range(0, 40, 5)]):
        assert own == pytest.approx(plain, rel=1e-6)


def test_two_cycles_with_the_same_survivors_are_told_apart():
    scenario = load_scenario("chaos").with_values(
        {"host.growth": math.exp(3), "host.capacity": 3.4}
    )
    found = basins(scenario, "host.start=0.1:8:36", "first.start=0.1:4:30")
    assert {basin.outcome for basin in found.basins} == {outcome_code(Dynamics.FLUCTUATING, 3)}
    assert sorted(basin.attractor.period or 0 for basin in found.basins) == [0, 3]
    cells = np.random.default_rng(1).integers(30, size=(25, 2))
    for plain, own in plain_means(scenario, found, cells):
        assert own == pytest.approx(plain, rel=1e-3)


def test_one_chaotic_attractor_is_not_split_between_cells_or_pieces():
    found = basins("chaos", "host.start=0.1:8:36", "first.start=0.1:4:30")
    (basin,) = found.basins
    assert (basin.attractor.kind, basin.share) == ("chaotic", 1)
    assert basin.attractor.lyapunov == pytest.approx(0.128, abs=0.02)


def test_alternative_states_differ_in_who_survives():
    found = basins("alternative-states", "host.start=0.1:4:20", "first.start=0.01:3:20")
    kinds = {(split_outcome(b.outcome)[0], b.attractor.kind == "equilibrium") for b in found.basins}
    assert kinds == {(3, True), (1, False)}


def test_a_line_of_equilibria_is_one_class_and_invalid_starts_another():
    found = basins("nasonia-all-eggs", "first.start=-500:3000:8", "second.start=100:3000:8")
    by_dynamics = {split_outcome(basin.outcome)[1]: basin for basin in found.basins}
    assert by_dynamics[Dynamics.NEUTRAL].points is None
    assert by_dynamics[Dynamics.INVALID].share == 1 / 8


def test_only_starting_densities_are_axes():
    with pytest.raises(InputError, match=r"host\.growth is not a starting density"):
        basins("chaos", "host.growth=1:2:5", "first.start=1:2:5")


def test_an_attractor_keeps_its_place_in_a_close_up_that_another_fills():
    two_states = {"equations": "x' = 0.01 + 3*x^2/(1 + x^2)\ny' = x", "start": {"x": 1, "y": 1}}
    model, up = parse_scenario(two_states), parse_axis("start.y=1:2:4")
    whole = [parse_axis("start.x=0.01:5:30"), up]  # the threshold is at 0.37
    for close_up, shares in (
        ("0.01:5:30", [0.9, 0.1]),
        ("0.01:0.4:30", [0.1, 0.9]),
        ("0.01:0.2:30", [0, 1]),
    ):
        found = complete(BasinWork(model, parse_axis(f"start.x={close_up}"), up, whole)).basins
        assert [basin.levels[0] > 1 for basin in found] == [True, False]
        assert [basin.share for basin in found] == pytest.approx(shares, abs=0.04)


def test_under_a_repeating_schedule_an_attractor_is_its_whole_cycle():
    sprayed = load_scenario("may").to_dict() | {"schedule": [{"every": 3, "kill": {"host": 0.5}}]}
    model = parse_scenario(sprayed)
    (basin,) = basins(model, "host.start=5:50:4", "first.start=5:50:4").basins
    assert basin.attractor.period == 3
    assert basin.levels == pytest.approx(trajectory(model, 902).densities[900:].mean(axis=0))
