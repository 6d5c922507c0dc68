import pytest

from parasitoid_lab.models.scenarios.parameters import SIMULATIONS
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, load_scenario
from parasitoid_lab.models.simulators.adapt import adapt
from parasitoid_lab.models.simulators.engine import check


@pytest.mark.parametrize("kind", SIMULATIONS)
def test_every_preset_is_adapted_and_no_change_goes_unreported(kind):
    for preset in PLAIN_PRESETS.values():
        before = preset.scenario
        scenario, changed, _ = adapt(before, kind)
        check(scenario)
        assert scenario.simulation.kind == kind
        assert (scenario.second is None) == (before.second is None or "second" in changed)
        own = [path for path in scenario.values() if not path.startswith("simulation.")]
        differing = {path for path in own if scenario.get(path) != before.get(path)}
        assert differing - {"correlation"} == set(changed) - {"second", "shared_host"}
        assert adapt(scenario, kind) == (scenario, {}, {})


def test_a_simulation_starts_close_to_the_population_model():
    larvae = adapt(load_scenario("nasonia-unequal"), "within_host")
    assert (larvae.changed, larvae.added) == ({}, {"simulation.larval_capacity": 5})
    eggs = adapt(load_scenario("may"), "egg_limited")
    assert eggs.changed == {"first.aggregation": None}
    assert eggs.scenario.simulation.risk_evenness == 0.5
