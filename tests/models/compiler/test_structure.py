"""What the graph tells the analysis: the Jacobian, and which variables are one species."""

import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.equilibria.search import solved
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.sets import one_cell


@pytest.mark.parametrize("depth", [0, -400], ids=["densities", "logarithms"])
@pytest.mark.parametrize(
    "name", ["nasonia-unequal", "zhang", "switching", "life-stages", "spray-after-both"]
)
def test_the_jacobian_equals_central_differences(name, depth):
    cell = one_cell(lab.load_scenario(name))
    size, nudge = cell.system.size, 1e-5
    point = cell.starts + 0.1
    point[0, size - 1] += depth
    shifts = nudge * np.eye(point.shape[1])[:size]
    above, below = (record(cell.at(point + way * shifts), 1, 1)[:, 0, :size] for way in (1, -1))
    found = solved(cell, point, iterations=0).jacobians[0]
    assert found == pytest.approx(((above - below) / (2 * nudge)).T, rel=1e-6, abs=1e-7)


def structure(equations, **parameters):
    start = {line[0]: 1 for line in equations.split("; ")}
    model = {"equations": equations.split("; "), "parameters": parameters, "start": start}
    return one_cell(lab.parse_scenario(model)).structure


def test_life_stages_are_one_species_and_their_host_another():
    found = structure("H' = 2*H*exp(-A); J' = H*(1 - exp(-A)); A' = 0.5*J; D' = D + H")
    assert found.species == (0, 1, 1, 3)
    assert found.stays_absent == (True, False, False, False)


@pytest.mark.parametrize(("release", "stays_absent"), [(0, True), (2, False)])
def test_a_parameter_of_zero_cuts_a_link(release, stays_absent):
    found = structure("H' = 2*H*exp(-P); P' = H*(1 - exp(-P)) + I", I=release)
    assert found.stays_absent == (True, stays_absent)


@pytest.mark.parametrize(
    ("right", "can"),
    [
        ("H*exp(1 - H)", False),
        ("1 - 1/(1 + H)", False),
        ("3*H*(1 - H)", True),
        ("max(2*H - 1, 0)", True),
    ],
)
def test_a_subtraction_can_take_a_density_to_zero(right, can):
    assert structure(f"H' = {right}").can_reach_zero == (can,)
