import itertools

import numpy as np
import pytest
from scipy.optimize import root

from parasitoid_lab.models.analysis.maps.batch import equilibria_of
from parasitoid_lab.models.analysis.maps.measures import measure
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support import population


def searched(data, tries):
    """Equilibria with the host, by a general root finder on the plain model from random starts."""
    *blocks, logs = population.unpack(data | {"extinct_below": 0})
    rng = np.random.default_rng(0)
    faces = [[0, 1], [0, 2], [0, 1, 2]] if "second" in data else [[0, 1]]
    for face, _ in itertools.product(faces, range(tries)):
        state = np.full(3, -np.inf)

        def residual(point, face=face, state=state):
            state[face] = point
            return np.array(population.log_generation(*blocks, *state))[face] - point

        found = root(residual, np.array(logs)[face] + rng.normal(0, 2.5, len(face)), tol=1e-12)
        balanced = np.abs(residual(found.x)).max() < 1e-11 and np.abs(found.x).max() < 18
        after = np.array(population.log_generation(*blocks, *state))
        if balanced and (np.isfinite(after) == np.isfinite(state)).all():
            yield np.exp(state)


@pytest.mark.parametrize("family", ["every mechanism", "no crowding", "generalist"])
def test_the_list_is_right_and_complete(family):
    for data in population.scenarios(family, 40, seed=11):
        data.pop("extinct_below", None)
        listed = equilibria_of(parse_scenario(data), {})[0]
        points = np.array([[one.host, one.first, one.second] for one in listed])
        blocks = population.unpack(data)[:3]
        with np.errstate(all="ignore"):
            for point in points[points[:, 0] > 0]:
                after = np.exp(population.log_generation(*blocks, *np.log(point)))
                np.testing.assert_allclose(after, point, rtol=1e-9)
            for point in searched(data, 6):
                assert np.isclose(points, point, rtol=1e-6, atol=0).all(axis=1).sum() == 1, data


def test_a_close_pair_near_a_fold_is_found():
    host = {"growth": 1.5, "capacity": 1000, "start": 5}
    first = {"search": 0.002, "offspring": 1e-9, "host_exponent": 1, "egg_limit": 2, "start": 1}
    releases = 12.40961 + np.concatenate([[-1e-4], np.geomspace(1e-4, 10, 100)])
    found = equilibria_of(
        parse_scenario({"host": host, "first": first}), {"first.release": releases}
    )
    assert [len(listed) for listed in found] == [2] + [4] * 100


def test_nicholson_bailey_eigenvalues():
    inner, empty = equilibria_of(load_scenario("nicholson-bailey"), {})[0]
    gain = np.log(1.5) / 0.5
    assert sum(inner.eigenvalues) == pytest.approx(1 + gain)
    assert np.prod(inner.eigenvalues) == pytest.approx(1.5 * gain)
    assert (empty.host, empty.stability) == (0, "unstable")
    assert empty.spectral_radius == pytest.approx(1.5)


def test_stability_counts_invasion_by_an_absent_species():
    _, resident, *_ = equilibria_of(load_scenario("nasonia-unequal"), {})[0]
    assert resident.second == 0
    assert resident.spectral_radius < 1
    assert resident.stability == "unstable"


def test_a_line_of_equilibria_is_listed_once_and_is_never_stable():
    scenario = load_scenario("nasonia-all-eggs")
    assert [one.line for one in equilibria_of(scenario, {})[0]] == [True] + [False] * 4
    codes = measure(scenario, {"host.growth": [1.05, 1.25, 2.5, -1]}, "stability")
    assert [Stability(code).word for code in codes] == ["none", "neutral", "unstable", "invalid"]
