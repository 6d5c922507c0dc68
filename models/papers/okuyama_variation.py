"""Okuyama's Fig. 4: how an egg limit changes the spread of eggs among hosts."""

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.papers.claims import Claims, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, found
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.egg_limited import egg_variation

_LIMIT, _RISK = "first.egg_limit", "simulation.risk_evenness"


def _egg_variation(scenario: Scenario, x: Axis) -> np.ndarray:
    return np.array([egg_variation(scenario.with_values({x.path: eggs})) for eggs in x.values])


_ONE_GENERATION = PRESETS["okuyama-risk"].scenario.with_values(
    {"host.start": 2000, "first.start": 1000}
)
VARIATION = CurvePanel(
    "a",
    "",
    _ONE_GENERATION,
    Axis(_LIMIT, 1, 10, 10),
    "Egg limit",
    "CV of eggs per host",
    tuple(
        Line(
            f"α {alpha:g}" if alpha else "Equal risks",
            "first",
            rank,
            _ONE_GENERATION.with_values({_RISK: alpha}),
            _egg_variation,
        )
        for rank, alpha in enumerate((0.2, 0.4, 0.8, 2, None))
    ),
)
variation = Claims()


@variation("A tight egg limit makes eggs vary more from host to host.", VARIATION)
def _limit_raises_variation(curves: Curves) -> Finding:
    middle = curves["α 0.8"]
    return found(
        all((np.diff(values) < 0).all() for values in curves.values()),
        f"At α = 0.8 the CV is {middle[0]:.2f} with one egg, {middle[1]:.2f} with two and "
        f"{middle[-1]:.2f} with ten.",
    )


@variation("That effect is stronger where hosts differ more in risk.", VARIATION)
def _stronger_with_uneven_risk(curves: Curves) -> Finding:
    rises = [values[0] - values[-1] for values in curves.values()]
    return found(
        (np.diff(rises) < 0).all(),
        f"Going from ten eggs to one raises the CV by {series(rises, '{:.2f}'.format)}, from the "
        "most uneven risks to equal ones. Other values of α cannot reverse this, as the two sources "
        "simply add: CV² ≈ hosts ÷ eggs + 1/α.",
    )


FIGURE = PaperFigure(
    "okuyama-4",
    "Fig. 4",
    "Why egg limits can stabilise",
    "Attacks that vary from host to host are what steadies these systems. With 1,000 wasps on "
    "2,000 hosts, the lines give the coefficient of variation (CV) of eggs per host in one "
    "generation. Fewer eggs in all means more variation relative to the mean.",
    (
        "The egg limits and the values of α are ours.",
        "The paper averages 1,000 simulations. We use the formula for the same distribution "
        "(Dirichlet-multinomial) at the expected number of eggs, so nothing here is random.",
    ),
    only(VARIATION),
    1,
    variation,
)
