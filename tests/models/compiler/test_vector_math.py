import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.block import (
    DENSITIES,
    WIDTH,
    in_plain,
    new_block,
)
from parasitoid_lab.models.compiler.sets import cells_of, one_cell
from parasitoid_lab.models.computing.jit import kernel

SMALL = np.geomspace(1e-250, 0.999, 20 * WIDTH)
POSITIVE = np.concatenate([np.geomspace(1e-290, 1e300, 60 * WIDTH), 1 + SMALL, 1 - SMALL])
POWERS = np.concatenate([SMALL, np.linspace(1, 690, 100 * WIDTH)])


@kernel(cache=False)
def _step(step, block):
    in_plain(step, block, 0, 1, 0)


@pytest.mark.parametrize(
    ("text", "exact", "x"),
    [
        ("exp(x)", np.exp, POWERS),
        ("exp(-x)", lambda x: np.exp(-x), POWERS),
        ("exp(x) - 1", np.expm1, POWERS),
        ("1 - exp(-x)", lambda x: -np.expm1(-x), POWERS),
        ("abs(ln(x))", lambda x: abs(np.log(x)), POSITIVE),
        ("ln(1 + x)", np.log1p, POSITIVE),
        ("-ln(1 - x)", lambda x: -np.log1p(-x), SMALL),
    ],
)
def test_the_functions_match_the_c_library(text, exact, x):
    cell = one_cell(lab.parse_scenario({"equations": f"x' = {text}", "start": {"x": 1}}))
    block, found = new_block(), []
    block[0] = 0
    for some in x.reshape(-1, WIDTH):
        block[DENSITIES] = some
        _step(cell.step, block)
        found += block[DENSITIES + 1].tolist()
    np.testing.assert_allclose(found, exact(x), rtol=1e-15)


def test_a_run_is_the_same_to_the_last_bit_whichever_runs_are_beside_it():
    chaos, growth = lab.load_scenario("chaos"), np.geomspace(3, 3000, 40)

    def later(values):
        return record(cells_of(chaos, {"host.growth": values})[1], 300, 1)

    assert (later(growth) == [later(each)[0] for each in growth]).all()
