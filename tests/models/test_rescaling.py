import numpy as np
import pytest

import parasitoid_lab as lab
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.parameters import Host, Parasitoid
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS, PRESETS
from parasitoid_lab.models.scenarios.rescaling import rescaled
from parasitoid_lab.models.scenarios.uncertainty import Spread, Uncertainty

EVERY_TRAIT = {
    "host": {"growth": 2, "crowding": 0.002, "refuge": 0.1, "adult_survival": 0.2, "start": 90},
    "first": {
        "search": 0.01, "offspring": 1.5, "aggregation": 0.7, "egg_limit": 40, "host_exponent": 0.4,
        "half_search": 12, "interference": 0.3, "self_limitation": 0.01, "upkeep": 0.05,
        "release": 2, "start": 9,
    },
    "extinct_below": 0.001,
}  # fmt: skip
BUILT_IN = [
    name for name, each in PLAIN_PRESETS.items() if not each.scenario.simulation and name != "zhang"
]


def test_every_trait_is_tried():
    assert set(Host.model_fields) - set(EVERY_TRAIT["host"]) == {"name", "capacity"}
    untried = set(Parasitoid.model_fields) - set(EVERY_TRAIT["first"])
    assert untried == {"name", "interference_relief", "time_wasting"}


@pytest.mark.parametrize("name", [None, *BUILT_IN])
def test_a_run_is_the_same_but_for_the_unit(name):
    scenario = PRESETS[name].scenario if name else lab.parse_scenario(EVERY_TRAIT)
    if scenario.first.time_wasting:
        scenario = scenario.with_values({"first.time_wasting": 0})
    larger = rescaled(scenario, Uncertainty(), 1e4)[0]
    assert lab.run(larger, 5) == pytest.approx(1e4 * lab.run(scenario, 5), rel=1e-7)
    assert rescaled(larger, Uncertainty(), 1e-4)[0].values() == pytest.approx(
        scenario.values(), nan_ok=True
    )


def test_the_attack_rate_is_as_uncertain_in_any_unit():
    scenario = lab.parse_scenario(EVERY_TRAIT)
    spreads = {
        "first.search": Spread("log", 0.2, 0.2),
        "first.interference": Spread("linear", 0.05, 0.05),
    }
    uncertainty = Uncertainty(spreads, {tuple(spreads): 0.6})

    def scatter(size):
        system, spread = rescaled(scenario, uncertainty, size)
        drawn = spread.draw(system, 20_000, 0)
        return np.log(drawn["first.search"] * (9 * size) ** -drawn["first.interference"]).std()

    assert scatter(1e4) == pytest.approx(scatter(1), rel=0.03)


def test_relief_of_interference_has_no_other_unit():
    with pytest.raises(InputError, match="cannot be converted"):
        rescaled(PRESETS["zhang"].scenario, Uncertainty(), 2)
