"""Zhang and colleagues' Fig. 4: each wasp's offspring against host density, from their fitted model."""

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.papers.claims import Claims, Finding, found, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.system.quantities import quantities

FITTED = PRESETS["zhang"].scenario
NATIVES, RIVALS, OFFERED = (1, 4, 16), 10, (18, 36, 72)
_HOSTS = Axis("host.start", 0, 72, 73)


def _offspring(hosts: float, natives: float, rivals: float) -> np.ndarray:
    """Of the native wasp and of its rival."""
    found = quantities(FITTED, (hosts, natives, rivals))
    return np.array([found["P_1'"], found["P_2'"]])


def _along(scenario: Scenario, x: Axis) -> np.ndarray:
    females = scenario.get("first.start"), scenario.get("second.start")
    return np.array([_offspring(hosts, *females) for hosts in x.values])


def _native_offspring(scenario: Scenario, x: Axis) -> np.ndarray:
    return _along(scenario, x)[:, 0]


def _rival_offspring(scenario: Scenario, x: Axis) -> np.ndarray:
    return _along(scenario, x)[:, 1]


def _arena(natives: int, rivals: int) -> Scenario:
    return FITTED.with_values({"first.start": natives, "second.start": rivals})


NATIVE = CurvePanel(
    "a",
    "A. calandrae",
    FITTED,
    _HOSTS,
    "Hosts offered",
    "Offspring",
    tuple(
        Line(f"{n} ♀, {words}", species, rank, _arena(n, rivals), _native_offspring)
        for words, species, rivals in (("no rival", "muted", 0), ("with rival", "first", RIVALS))
        for rank, n in enumerate(NATIVES)
    ),
)
RIVAL = CurvePanel(
    "b",
    "H. prosopidis",
    FITTED,
    _HOSTS,
    "Hosts offered",
    "Offspring",
    tuple(
        Line(f"Against {n} ♀", "second", rank, _arena(n, RIVALS), _rival_offspring)
        for rank, n in enumerate(NATIVES)
    ),
)
claim = Claims()


@claim("The native's offspring keep rising with host density, with or without its rival.", NATIVE)
def _native_keeps_rising(curves: Curves) -> Finding:
    doubled = [values[72] / values[36] for values in curves.values()]
    return found(
        min(doubled) >= 2 and all((np.diff(values) > 0).all() for values in curves.values()),
        f"Doubling the hosts from 36 to 72 multiplies them by {min(doubled):.1f} to "
        f"{max(doubled):.1f} on the six lines, with no sign of saturating.",
    )


@claim("This is a type I response, which means a straight line.", NATIVE)
def _native_is_type_one(curves: Curves) -> Finding:
    shares = [curves["4 ♀, no rival"][hosts] / hosts for hosts in OFFERED]
    return found(
        max(shares) < 1.1 * min(shares),
        f"A straight line takes a fixed share of hosts. Four females alone take "
        f"{series(shares, percent)} of {series(OFFERED)} hosts: in the paper's eq. 4, searching "
        "itself improves with host density, as at the foot of a type III curve.",
    )


@claim("Beside few natives, the rival's response saturates (type II).", RIVAL)
def _rival_saturates(curves: Curves) -> Finding:
    values = curves["Against 1 ♀"]
    gains = np.diff(values)
    return found(
        (gains > 0).all() and (np.diff(gains) < 0).all(),
        f"Against one female it leaves {series(values[list(OFFERED)])} offspring from "
        f"{series(OFFERED)} hosts. The first host adds {gains[0]:.2f}, the last {gains[-1]:.2f}.",
    )


@claim("Beside many, it rises and then falls (type IV).", RIVAL)
def _rival_is_dome_shaped(curves: Curves) -> Finding:
    values = curves["Against 16 ♀"]
    peak = int(values.argmax())
    return found(
        0 < peak < len(values) - 1,
        f"Against 16 females its offspring peak at {values[peak]:.1f}, with {peak} hosts, and "
        f"are {values[-1]:.1f} with 72.",
    )


@claim("The rival weakens interference among the natives.")
def _rival_relieves_interference() -> Finding:
    def interference(rivals: float) -> float:
        one, many = (quantities(FITTED, (36.0, n, rivals))["ε_1"] / n for n in (1.0, 16.0))
        return float(np.log(one / many) / np.log(16))

    alone, beside = interference(0.0), interference(float(RIVALS))
    return found(
        beside < alone,
        f"From 1 to 16 natives, attacks per female fall with an exponent m of {alone:.2f} alone "
        f"and {beside:.2f} beside ten rivals. The paper's separate regression gave 1.00 and 0.82.",
    )


@claim("Without the rival, the lines for 1, 4 and 16 natives almost coincide.", NATIVE)
def _native_lines_overlap(curves: Curves) -> Finding:
    ends = [curves[f"{n} ♀, no rival"][-1] for n in NATIVES]
    return found(
        max(ends) < 1.05 * min(ends),
        f"From 72 hosts they leave {series(ends)} offspring: with m near 1, more females add nothing.",
    )


@claim("The rival adds much to parasitism when hosts are few, and little when they are many.")
def _rival_matters_when_hosts_are_few() -> Finding:
    added = [(_offspring(n, 4, RIVALS).sum() - _offspring(n, 4, 0).sum()) / n for n in OFFERED]
    return found(
        added[0] > 0 and (np.diff(added) < 0).all(),
        f"Beside four natives, it raises the share of hosts that yield a wasp by "
        f"{series(100 * np.array(added), '{:.0f}'.format)} points, at {series(OFFERED)} hosts.",
    )


FIGURE = PaperFigure(
    "zhang-4",
    "Fig. 4",
    "A rival reshapes the response to hosts",
    "The native A. calandrae feeds on hosts and searches better as they grow plentiful. The "
    "introduced H. prosopidis is limited by its eggs. The lines give one generation's offspring of "
    "each, for 1, 4 or 16 native females (♀) with or without ten rivals.",
    (
        "These are the paper's model lines, from its published estimates. Its data are not public, "
        "so there are no points, and its findings on sex ratio cannot be checked here.",
        "We read the vertical axis as numbers of offspring, and draw up to 72 hosts, the most offered.",
        "The paper has no equation for the host. A run in Explore adds host growth and crowding of our own.",
    ),
    only(NATIVE, RIVAL),
    2,
    claim,
    cover=1,
)
