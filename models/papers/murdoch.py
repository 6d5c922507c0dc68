"""The lecture notes' Fig. 4: red scale and Aphytis, as a small model with life stages."""

from functools import cache, partial

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers.claims import Claims
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, across, far, found, provided
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.wording.report import analyse

STAGES = 3  # steps that a young host takes to grow up, all of them open to attack
_SURVIVALS = (0.7, 0.8, 0.9)  # of an adult host, each step
_DRAWN, _OUTBREAK = 0.9, 10  # the survival in the figure, and how many times the scale is raised
_HOST = """f = exp(-a*P)  # share of young scale that escape in a step
H1' = R*(1 - s)*A  # an adult has R young in her life, however long it is
H2' = H1*f
H3' = H2*f
A' = H3*f + s*A  # adults cannot be attacked"""
_YOUNG = ("H1", "H2", "H3")


@cache
def grove(survival: float, development: int) -> Scenario:
    """The model for a wasp that takes `development` steps to grow up. The host is the same for all."""
    wasps = [*(f"L{step}" for step in range(1, development)), "P"]
    sources = ["(H1 + H2 + H3)*(1 - f)", *wasps[:-1]]
    lines = [f"{stage}' = {source}" for stage, source in zip(wasps, sources, strict=True)]
    labels = {name: f"Young scale {name[1]}" for name in _YOUNG} | {"A": "Adult scale", "P": "Wasp"}
    labels |= {"a": "Searching", "R": "Young in an adult's life", "s": "Adult survival"}
    return parse_scenario(
        {
            "equations": "\n".join([_HOST, *lines]),
            "parameters": {"a": 0.05, "R": 4, "s": survival},
            "start": dict.fromkeys([*_YOUNG, "A", *wasps], 10),
            "labels": labels,
        }
    )


def _steady(model: Scenario) -> bool:
    analysis = analyse(model)
    return analysis.dynamics == "steady" and "P" in analysis.survivors


def settles(survival: float, development: int) -> bool:
    return _steady(grove(survival, development))


def radius(survival: float, development: int) -> float:
    return analyse(grove(survival, development)).equilibria[0].spectral_radius


def fast_development() -> Finding:
    """A search for a host that a fast wasp holds steady and a slow one does not."""
    for survival in _SURVIVALS:
        if settles(survival, 1) and not settles(survival, STAGES):
            return found(
                True,
                f"In the model of Fig. 4 with adult survival {survival:g}, a disturbance is multiplied "
                f"by {radius(survival, STAGES):.3f} a step if the wasp grows up as slowly as the "
                f"host, and by {radius(survival, 1):.3f} if {STAGES} times as fast. Without "
                f"long-lived adults the fast wasp gives {radius(0, 1):.3f}.",
            )
    return found(False, f"It does so for none of {len(_SURVIVALS)} hosts.")


def _trees(raised: float) -> Scenario:
    """At the balance, with every stage of the scale multiplied by `raised`."""
    model = grove(_DRAWN, 1)
    balance = trajectory(model, 1000).densities[-1]
    starts = balance * np.array([raised] * (STAGES + 1) + [1])
    names = (*_YOUNG, "A", "P")
    return model.with_values(
        {f"start.{n}": float(f"{v:.6g}") for n, v in zip(names, starts, strict=True)}
    )


def _course(species: str, raised: float, _: Scenario, x: Axis) -> np.ndarray:
    """Of the scale in all its stages (`host`), or of the adult wasps."""
    run = trajectory(_trees(raised), x.count - 1).densities
    return run[:, : STAGES + 1].sum(axis=1) if species == "host" else run[:, -1]


_MODEL, _SPAN = grove(_DRAWN, 1), 15
_TIME = Axis("time", 0, _SPAN, _SPAN * STAGES + 1)
SCALE, WASPS = (
    CurvePanel(
        name,
        f"{title}, in our model",
        _MODEL,
        _TIME,
        "Time, in development times of the scale",
        "Density",
        (
            Line(f"{title}, outbreak", species, 0, _MODEL, partial(_course, species, _OUTBREAK)),
            Line(f"{title}, control", species, 1, _MODEL, partial(_course, species, 1)),
        ),
    )
    for name, title, species in (("a", "Scale", "host"), ("b", "Wasps", "first"))
)
claim = Claims()


@claim("The wasp can bring an outbreak under control, and both then stay at steady numbers.", SCALE)
def _outbreak_is_controlled(curves: Curves) -> Finding:
    excess = curves["Scale, outbreak"] / curves["Scale, control"]
    evidence = (
        f"The scale starts at {figure(excess[0])} times its level on control trees. After five "
        f"development times, the length of the experiment, it is at {figure(excess[5 * STAGES])} "
        f"times, and after {_SPAN} at {figure(excess[-1])}."
    )
    return provided(_steady(_trees(_OUTBREAK)), far(excess[0] / excess[5 * STAGES], evidence))


@claim("That takes both an adult host that cannot be attacked and a wasp that develops fast.")
def _both_mechanisms_are_needed() -> Finding:
    sides = {
        f"if {survival:.0%} of adults survive a step": found(
            settles(survival, 1) and not settles(survival, STAGES) and not settles(0, 1),
            f"{radius(survival, 1):.3f} with a fast wasp, {radius(survival, STAGES):.3f} with a slow one",
        )
        for survival in _SURVIVALS
    }
    lead = (
        "What a disturbance is multiplied by each step; under 1 is steady. With no long-lived "
        f"adults it is {radius(0, 1):.3f}."
    )
    return across("how long adults live", sides, lead)


FIGURE = PaperFigure(
    "lecture-4",
    "Fig. 4",
    "A real wasp that holds its host",
    "Murdoch and colleagues (2005) raised red scale to outbreak numbers on some citrus trees, and "
    "the wasp Aphytis brought them back to the level of the others. These lines are a small model "
    "of that experiment, not its data: adult scale are safe from attack, and the wasp grows up "
    "three times as fast as its host.",
    (
        "The notes show field counts and give no equations. The model and all its values are ours, "
        "and are not fitted to red scale. The verdicts are about this model.",
        "A step is the wasp's development time. Young scale can be attacked for three steps, 90% of "
        "adults survive each step, and an adult has 4 young in her life.",
        "Control trees start at the balance, and outbreak trees with ten times the scale.",
    ),
    only(SCALE, WASPS),
    2,
    claim,
    stand_in="our own model",
)
