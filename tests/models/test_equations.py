import math

import pytest

from parasitoid_lab.models.equations import equations
from parasitoid_lab.models.parameters import PARAMETERS
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.models.scenario import parse_scenario
from parasitoid_lab.models.trajectory import trajectory
from support import cases

EVERYTHING = [parse_scenario(case["scenario"]) for case in cases("one_step")]
SCENARIOS = [
    *(preset.scenario for preset in PRESETS.values()),
    *EVERYTHING[1:3],
    *EVERYTHING[4:],
    *(scenario.without(wasp) for scenario in EVERYTHING[4:] for wasp in ("first", "second")),
]


def evaluate(scenario):
    """The next generation, from nothing but the equations as shown."""
    shown = {equation.left: equation.right for equation in equations(scenario)}
    given = {"exp": math.exp, "log": math.log, "min": min}
    for path, value in scenario.values().items():
        symbol = PARAMETERS[path].symbol.replace("₀", "")
        number = (
            {"first": "1", "second": "2"}.get(path.partition(".")[0], "") if scenario.second else ""
        )
        name = f"c_m{number}" if symbol == "cₘ" else f"{symbol}_{number}".rstrip("_")
        if not path.startswith("simulation.") and name not in shown:
            given[name] = value

    class Terms(dict):
        def __missing__(self, name):
            return eval(shown[name], {}, self)

    return [Terms(given)[left] for left in shown if left.endswith("_next")]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_equations_shown_are_the_ones_computed(scenario):
    computed = trajectory(scenario, 1).densities[1][: len(scenario.species)]
    assert evaluate(scenario) == pytest.approx(list(computed), rel=1e-9)


def test_only_active_terms_appear():
    shown = [(left, right) for left, right, _ in equations(PRESETS["nicholson-bailey"].scenario)]
    assert shown == [
        ("H_next", "λ * H * f"),
        ("P_next", "c * H * (1 - f)"),
        ("f", "exp(-ε)"),
        ("ε", "a * P"),
    ]
