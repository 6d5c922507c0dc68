import numpy as np
import pytest
from hypothesis import given

from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.wording.runs import stopped, underflow
from support import strategies


def test_it_starts_at_generation_zero():
    run = trajectory(scenario := load_scenario("may"), 3)
    assert run.densities.shape == (4, 3)
    assert run.densities[0].tolist() == [25, 10, 0]
    assert stopped(run, scenario) is None
    assert underflow(run) is None


def test_it_stops_before_a_density_overflows():
    scenario = load_scenario("may").with_values({"host.growth": 1000, "first.start": 0})
    run = trajectory(scenario, 500)
    assert len(run.densities) == 83
    assert "generation 82" in stopped(run, scenario)


def test_a_trough_too_deep_for_a_float_is_not_extinction():
    run = trajectory(load_scenario("lecture-cycles").with_values({"host.capacity": 100}), 20_000)
    wasps = run.densities[:, 1]
    assert wasps[np.argmax(wasps == 0) :].max() > 10
    assert wasps.min() == 0
    assert "too small" in underflow(run)


def test_the_threshold_makes_a_trough_final():
    changes = {"host.capacity": 30, "extinct_below": 1e-20}
    run = trajectory(load_scenario("lecture-cycles").with_values(changes), 2000)
    assert run.densities[-1] == pytest.approx([30, 0, 0])
    assert underflow(run) is None


@given(strategies.scenarios())
def test_every_number_is_finite(scenario):
    run = trajectory(scenario, 300)
    assert np.isfinite(run.densities).all()
    assert run.densities.min() >= 0
    assert (len(run.densities) == 301) == (stopped(run, scenario) is None)


def test_negative_generations_are_refused():
    with pytest.raises(InputError, match="generations"):
        trajectory(load_scenario("may"), -1)
