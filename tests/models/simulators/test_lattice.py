from itertools import product

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.editing import as_typed
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators.engine import Stop
from parasitoid_lab.models.simulators.lattice import CEILING, Landscape
from parasitoid_lab.models.simulators.replicates import Replicates, run_one

WAVES = load_scenario("lattice-spirals")
ONE_PATCH = {"simulation.side": 1, "simulation.edges": "reflect"}


def on_lattice(name, **space):
    return parse_scenario(
        load_scenario(name).to_dict() | {"simulation": {"kind": "lattice"} | space}
    )


def plain_generation(scenario, patches):
    """Each patch breeds, then sends an eighth of its movers to each neighbour in turn."""
    space, after = scenario.simulation, np.zeros_like(patches)
    moving = np.array([space.host_dispersal, *[space.parasitoid_dispersal] * 2])
    for row, column in np.ndindex(space.side, space.side):
        lines = quantities(scenario, patches[:, row, column].tolist())
        bred = np.array([*(value for name, value in lines.items() if "'" in name), 0][:3])
        after[:, row, column] += (1 - moving) * bred
        for down, right in set(product((-1, 0, 1), repeat=2)) - {(0, 0)}:
            to = row + down, column + right
            if space.edges == "wrap":
                to = to[0] % space.side, to[1] % space.side
            elif min(to) < 0 or max(to) >= space.side:
                if space.edges == "absorb":
                    continue
                to = row, column
            after[:, to[0], to[1]] += moving * bred / 8
    return after


@pytest.mark.parametrize("edges", ["absorb", "reflect", "wrap"])
@pytest.mark.parametrize("side", [1, 2, 5])
def test_a_generation_matches_the_plain_rule_with_two_parasitoids(side, edges):
    scenario = on_lattice("nasonia-unequal", side=side, edges=edges, host_dispersal=0.3)
    patches = np.random.default_rng(1).uniform(0, 9000, (3, side, side))
    landscape = Landscape(scenario, patches)
    landscape.advance()
    expected = plain_generation(scenario, patches)
    assert landscape.patches == pytest.approx(expected, rel=1e-12)
    assert landscape.totals == pytest.approx(expected.sum(axis=(1, 2)), rel=1e-12)


def test_without_dispersal_it_is_the_population_model():
    scenario = on_lattice("lane-crowding", side=4, host_dispersal=0, parasitoid_dispersal=0)
    alone = trajectory(load_scenario("lane-crowding"), 50).densities
    assert run_one(scenario, 50, seed=0).trajectory == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize("name", ["lattice-spirals", "lattice-chaos", "lattice-crystal"])
def test_the_three_patterns_persist_where_one_patch_collapses(name):
    scenario = load_scenario(name)
    run = run_one(scenario, 1500, seed=0)
    assert (run.generations, run.loss) == (1500, None)
    assert run.trajectory[200:, :2].min() > 1000
    assert complete(Replicates(scenario.with_values(ONE_PATCH), 1, 1500, seed=0)).persisted == 0


def test_the_crystal_freezes_and_the_waves_do_not():
    def change(name):
        landscape = Landscape(load_scenario(name))
        for _ in range(1500):
            before = landscape.patches[0].copy()
            landscape.advance()
        return np.abs(landscape.patches[0] - before).sum() / before.sum()

    assert change("lattice-crystal") < 0.1 < 0.3 < change("lattice-spirals")


def test_a_parasitoid_that_fades_for_good_is_lost():
    scenario = on_lattice("nasonia-equal", side=3, edges="wrap").with_values(
        {"second.offspring": 1}
    )
    ensemble = complete(Replicates(scenario, 3, 200, seed=0))
    assert ensemble.counts["first_only"] == 3
    rival, loss = run_one(scenario, 200, seed=0).trajectory[:, 2], int(ensemble.losses[0])
    assert rival[loss - 1] >= 1e-6 > rival[loss:].max()


@pytest.mark.parametrize("growth", [50, 1e308])
def test_an_explosion_ends_the_run_with_finite_numbers(growth):
    scenario = WAVES.with_values({"host.growth": growth, "host.refuge": 0.5, "simulation.side": 4})
    run = run_one(scenario, 1000, seed=0)
    assert run.stop == Stop.CEILING
    assert CEILING < run.state[0] < np.inf


def test_releases_keep_a_run_going_that_has_no_parasitoid_yet():
    empty = WAVES.with_values({"first.start": 0, "simulation.side": 3})
    assert run_one(empty, 5, seed=0).stop == Stop.NO_PARASITOID
    assert run_one(empty.with_values({"first.release": 1}), 5, seed=0).generations == 5


def typed(equations, start, **space):
    return lab.parse_scenario(
        {"equations": equations, "start": start, "simulation": {"kind": "lattice"} | space}
    )


def test_a_typed_twin_makes_the_same_waves():
    twin = as_typed(WAVES).to_dict() | {"simulation": WAVES.to_dict()["simulation"]}
    assert (lab.run(lab.parse_scenario(twin), 80) == lab.run(WAVES, 80)[:, :2]).all()


def test_each_typed_variable_has_its_own_dispersal():
    lines = "\n".join(f"{name}' = {name}" for name in "abcd")
    landscape = Landscape(
        typed(lines, dict.fromkeys("abcd", 8), edges="wrap", b_dispersal=0, d_dispersal=0.25)
    )
    landscape.advance()
    assert landscape.patches[:, 0, 2] == pytest.approx([0, 8, 8 * 0.11, 6])
    assert landscape.totals == pytest.approx([8] * 4)


def test_a_negative_value_in_any_patch_ends_the_run_and_says_so():
    with pytest.warns(match="negative or undefined"):
        assert len(lab.run(typed("x' = x - 1", {"x": 5}), 10)) == 1


@pytest.mark.parametrize(
    ("space", "said"),
    [
        ({"kind": "within_host"}, "must be lattice"),
        ({"y_dispersal": 1}, "y_dispersal"),
        ({"x_dispersal": 2}, "x_dispersal"),
        ({"side": 0.5}, "side"),
    ],
)
def test_a_typed_lattice_refuses_by_name(space, said):
    with pytest.raises(lab.InputError, match=said):
        typed("x' = x", {"x": 1}, **space)
