"""Zhang and colleagues' Fig. 4: each wasp's offspring against host density, from their fitted model."""

from functools import partial

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, found, little
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario

FITTED = PRESETS["zhang"].scenario
NATIVES, RIVALS, OFFERED = (1, 4, 16), 10, (18, 36, 72)
_HOSTS = Axis("host.start", 0, 72, 73)


def offspring(hosts: float, natives: float, rivals: float) -> np.ndarray:
    """Of the native wasp and of its rival."""
    found = quantities(FITTED, (hosts, natives, rivals))
    return np.array([found["P_1'"], found["P_2'"]])


def _along(wasp: int, scenario: Scenario, x: Axis) -> np.ndarray:
    females = scenario.get("first.start"), scenario.get("second.start")
    return np.array([offspring(hosts, *females)[wasp] for hosts in x.values])


def _lines(wasp: int, label: str, shade: str, rivals: int) -> list[Line]:
    """One wasp's offspring, at each number of native females."""
    arenas = {n: FITTED.with_values({"first.start": n, "second.start": rivals}) for n in NATIVES}
    return [
        Line(label.format(n), shade, rank, arenas[n], partial(_along, wasp))
        for rank, n in enumerate(NATIVES)
    ]


def _panel(name: str, title: str, lines: list[Line]) -> CurvePanel:
    return CurvePanel(name, title, FITTED, _HOSTS, "Hosts offered", "Offspring", tuple(lines))


NATIVE = _panel(
    "a",
    "A. calandrae",
    _lines(0, "{} ♀, no rival", "muted", 0) + _lines(0, "{} ♀, with rival", "first", RIVALS),
)
RIVAL = _panel("b", "H. prosopidis", _lines(1, "Against {} ♀", "second", RIVALS))
claim = Claims()


@claim("Beside few natives, the rival's response saturates (type II).", RIVAL)
def _rival_saturates(curves: Curves) -> Finding:
    values = curves["Against 1 ♀"]
    gains = np.diff(values)
    return found(
        (gains > 0).all() and (np.diff(gains) < 0).all(),
        f"Against one female it leaves {series(values[list(OFFERED)])} offspring from "
        f"{series(OFFERED)} hosts. The first host adds {gains[0]:.2f}, the last {gains[-1]:.2f}.",
    )


@claim("As the natives grow many, it comes to rise and then fall (type IV).", RIVAL)
def _rival_is_dome_shaped(curves: Curves) -> Finding:
    peaks = [int(values.argmax()) for values in curves.values()]
    values = curves["Against 16 ♀"]
    return found(
        0 < peaks[-1] < len(values) - 1 and (np.diff(peaks) <= 0).all(),
        f"Against {series(NATIVES)} females it does best with {series(peaks)} hosts, of 72 at most. "
        f"Against 16 it leaves {values.max():.1f} offspring at the peak, and {values[-1]:.1f} at the end.",
    )


@claim("Without the rival, the lines for 1, 4 and 16 natives almost coincide.", NATIVE)
def _native_lines_overlap(curves: Curves) -> Finding:
    lines = np.array([curves[f"{n} ♀, no rival"][1:] for n in NATIVES])
    apart = float((lines.max(axis=0) / lines.min(axis=0)).max())
    return little(
        apart,
        f"They are never more than {percent(apart - 1)} apart. From 72 hosts they leave "
        f"{series(lines[:, -1])} offspring: with m near 1, more females add nothing.",
    )


@claim("The rival adds more to parasitism when hosts are few than when they are many.")
def _rival_matters_when_hosts_are_few() -> Finding:
    added = np.array(
        [
            [(offspring(h, n, RIVALS).sum() - offspring(h, n, 0).sum()) / h for h in OFFERED]
            for n in NATIVES
        ]
    )
    few, many = (series(100 * added[:, end], lambda points: str(round(points))) for end in (0, -1))
    return found(
        (added[:, 0] > 0).all() and (np.diff(added) < 0).all(),
        f"Beside {series(NATIVES)} natives, it changes the share of hosts that yield a wasp by {few} "
        f"points at 18 hosts, and by {many} at 72.",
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
        "so there are no points.",
        "The authors call the native's response type I. Their eq. 4 lets searching improve with "
        "host density, as they describe, so the lines curve upwards. A name gets no verdict.",
        "Nor does what the equations build in: the native's rise with hosts, and the rival's "
        "easing of its interference. Fig. 1 tests the size of that easing.",
        "We read the vertical axis as numbers of offspring, and draw up to 72 hosts, the most offered.",
        "The paper has no equation for the host. A run in Explore adds host growth and crowding of our own.",
    ),
    only(NATIVE, RIVAL),
    2,
    claim,
    cover=1,
)
