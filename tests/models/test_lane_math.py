import numba
import numpy as np
import pytest

from parasitoid_lab.models.lane_math import exps, log, log1p, log_add
from parasitoid_lab.models.lanes import WIDTH, rows


@numba.njit
def _apply(blocks):
    for block in blocks:
        lanes = rows(block)
        x = lanes[0]
        (lanes[1], lanes[2]), lanes[3], lanes[4] = exps(x), log(x), log1p(x)
        lanes[5] = log_add(x, -np.inf)


def computed(x, row):
    blocks = np.zeros((len(x) // WIDTH, 6, WIDTH))
    blocks[:, 0] = x.reshape(-1, WIDTH)
    _apply(blocks)
    return blocks[:, row].ravel()


SMALL = np.geomspace(1e-250, 0.999, 100 * WIDTH)
EXPONENTS = np.concatenate([SMALL, -SMALL, np.linspace(-599, 708, 500 * WIDTH)])
POSITIVE = np.concatenate([np.geomspace(1e-290, 1e300, 300 * WIDTH), 1 + SMALL, 1 - SMALL])


@pytest.mark.parametrize(
    ("row", "exact", "x"),
    [
        (1, np.exp, EXPONENTS),
        (2, np.expm1, EXPONENTS),
        (3, np.log, POSITIVE),
        (4, np.log1p, np.concatenate([POSITIVE, -SMALL])),
    ],
)
def test_lanes_match_the_c_library(row, exact, x):
    np.testing.assert_allclose(computed(x, row), exact(x), rtol=1e-15)


def test_an_absent_species_stays_absent():
    absent = np.full(WIDTH, -np.inf)
    assert (computed(absent, 1) == 0).all()
    assert (computed(np.zeros(WIDTH), 3) == -np.inf).all()
    assert (computed(absent, 5) == -np.inf).all()


def test_adding_nothing_changes_no_bit():
    assert (computed(EXPONENTS, 5) == EXPONENTS).all()
