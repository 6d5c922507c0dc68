import numpy as np
import pytest

from parasitoid_lab.models.analysis.equilibria.isoclines import zero_growth_lines
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.presets import load_scenario


@pytest.mark.parametrize("log", [False, True])
def test_beddingtons_lines(log):
    lines = zero_growth_lines(
        one_cell(load_scenario("lecture-cycles")), (0, 1), (0.1, 4), (0.01, 2), log
    )
    hosts, wasps = lines[0]
    assert wasps == pytest.approx(0.8 * (1 - hosts / 3), abs=2e-3)
    assert hosts.min() == pytest.approx(0.1)
    hosts, wasps = lines[1]
    assert hosts == pytest.approx(wasps / -np.expm1(-wasps), rel=2e-3)
    assert wasps.max() == pytest.approx(2)


def test_the_second_parasitoid_on_the_x_axis():
    scenario = load_scenario("nasonia-unequal")
    wasps, hosts = zero_growth_lines(one_cell(scenario), (2, 0), (0, 5e3), (0, 2e4))[0]
    after = [quantities(scenario, (h, 0.0, w))["P_2'"] for h, w in zip(hosts, wasps, strict=True)]
    assert len(after) > 60
    assert after == pytest.approx(wasps, rel=1e-3)
