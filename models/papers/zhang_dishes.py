"""Zhang and colleagues' Figs. 1 to 3, from a simulated run of their experiment."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.competition import (
    Competition,
    daily_rate,
    share_parasitized,
)
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.study import Study
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, found, unknown
from parasitoid_lab.models.papers.panels import CurvePanel, Line
from parasitoid_lab.models.papers.zhang import FITTED, NATIVES, OFFERED, RIVALS, offspring
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.uncertainty import Z95
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.guessing import guess
from parasitoid_lab.models.tables.reader import read_tables

_SIGNIFICANT = 0.05  # as in the paper
_INTERFERENCE = {"alone": (0.998, 0.040), "with_rival": (0.817, 0.056)}  # their m, and its error
_DENSITIES = {"host.start": ("h", "hosts"), "first.start": ("p", "first")}
_HOSTS = Axis("host.start", OFFERED[0], OFFERED[-1], 25, True)
_FEMALES = Axis("first.start", NATIVES[0], NATIVES[-1], 25, True)
_TITLES = {
    "host.start": "Hosts offered",
    "first.start": "Native females",
    "second.start": "Rival females",
}
_SIMULATED = (
    "Every point is simulated: the authors' data are not public. We ran their design of 216 dishes "
    "on their fitted model (Fig. 4), and analysed the result as they did."
)
_STAND_IN = "simulated data"
_ON_THE_MODEL = (
    "So a claim here asks whether their model gives back what they saw. Where it does not, that "
    "says nothing against their data, and the claim cannot be decided."
)


@cache
def experiment() -> Competition:
    table, analysis = read_tables(EXAMPLES["bean_beetle"].text)[0], ANALYSES["competition"]
    choices = guess(table, analysis.roles, {}).settled()
    result: Competition = Study("competition", table, choices, {}).report().results[""]
    return result


def _has_rival(scenario: Scenario) -> bool:
    return bool(scenario.get("second.start"))


def _dishes(rival: bool) -> Selection:
    rows = experiment().mixed
    return rows.only((rows["second"] > 0) == rival)


def _regression(table: str, scenario: Scenario, x: Axis) -> np.ndarray:
    """A table's fitted line. Parasitism is in per cent."""
    band = experiment().effect_band(table, _DENSITIES[x.path][0], x.values, _has_rival(scenario))
    return band.y if table == "reproduction" else 100 * band.y


def _observed(table: str, scenario: Scenario, x: Axis) -> tuple[np.ndarray, np.ndarray]:
    """The dishes behind that line."""
    rows, wasps = _dishes(_has_rival(scenario)), table.removeprefix("parasitism_by_")
    y = daily_rate(rows) if table == "reproduction" else 100 * share_parasitized(rows, wasps)
    return rows[_DENSITIES[x.path][1]], y


def _panel(name: str, title: str, table: str, x: Axis, y_title: str) -> CurvePanel:
    drawn = partial(_regression, table), partial(_observed, table)
    sides = ("No rival", "muted", 0), ("With rival", "first", RIVALS)
    lines = tuple(
        Line(label, shade, rank, FITTED.with_values({"second.start": rivals}), *drawn)
        for rank, (label, shade, rivals) in enumerate(sides)
        if rivals or table != "parasitism_by_second"
    )
    log = table == "reproduction"
    return CurvePanel(name, f"{title} (simulated)", FITTED, x, _TITLES[x.path], y_title, lines, log)


def _given_back(agrees: object, evidence: str) -> Finding:
    if agrees:
        return found(True, f"In the simulated dishes, {evidence}.")
    return unknown(f"In the simulated dishes, {evidence}. Only the real data could settle this.")


def _signs(table: str, **signs: int) -> tuple[bool, str]:
    """Whether terms are significant in the paper's directions, and the largest of their p values."""
    terms = [experiment().tables[table].terms[name.replace("_", ":")] for name in signs]
    worst = max(term.p_adjusted for term in terms)
    agree = all(
        np.sign(t.coefficient) == sign for t, sign in zip(terms, signs.values(), strict=True)
    )
    return agree and worst < _SIGNIFICANT, "p < 0.001" if worst < 0.001 else f"p ≤ {worst:.2g}"


def _means(measure: Callable[[Selection], np.ndarray], key: str, rival: bool) -> np.ndarray:
    """At each level of one density, with or without the rival."""
    rows = _dishes(rival)
    return np.array([measure(rows)[rows[key] == level].mean() for level in np.unique(rows[key])])


def _shares(wasps: str, key: str, rival: bool) -> np.ndarray:
    return _means(lambda rows: share_parasitized(rows, wasps), key, rival)


reproduction = Claims()


@reproduction("A native leaves fewer young when hosts are few, natives many, or the rival present.")
def _reproduction_falls() -> Finding:
    agrees, p = _signs("reproduction", h=1, p=-1, rival=-1)
    hosts, females = (_means(daily_rate, key, False) for key in ("hosts", "first"))
    return _given_back(
        agrees,
        f"she leaves {series(hosts)} a day with {series(OFFERED)} hosts, and {series(females)} as one "
        f"of {series(NATIVES)} natives; beside the rival, {series(_means(daily_rate, 'first', True))} ({p})",
    )


def _expected_slope(rivals: int) -> float:
    """The authors' estimate of m, from the broods that their model expects. No seed enters."""
    hosts, females = (each.ravel() for each in np.meshgrid(OFFERED, NATIVES))
    broods = np.array([offspring(h, n, rivals)[0] for h, n in zip(hosts, females, strict=True)])
    return -float(np.polyfit(np.log(females), np.log((broods + 0.5) / females / hosts), 1)[0])


@reproduction("The rival eases interference among the natives, from m = 1.00 to 0.82.")
def _interference_is_eased() -> Finding:
    alone, beside = _expected_slope(0), _expected_slope(RIVALS)
    close = all(
        abs(slope - m) <= Z95 * error
        for slope, (m, error) in zip((alone, beside), _INTERFERENCE.values(), strict=True)
    )
    drawn = (experiment().interference[key] for key in _INTERFERENCE)
    exponent = FITTED.get("first.interference") / (
        1 + FITTED.get("first.interference_relief") * RIVALS
    )
    evidence = (
        f"On the model's mean broods, the authors' regression gives {alone:.2f} and {beside:.2f}; we "
        "ask that both lie in their 95% intervals. The dishes drawn here give "
        f"{' and '.join(f'{each.value:.2f} ± {each.error:.2f}' for each in drawn)}. The model's own "
        f"exponent beside the rival is {exponent:.2f}, but a brood is not proportional to attacks."
    )
    return found(True, evidence) if close and beside < alone else unknown(evidence)


def _daughters(_: Scenario, x: Axis) -> np.ndarray:
    return np.array([100 * mean for mean, _ in experiment().sex_ratios()[2].values()])


def _broods(_: Scenario, x: Axis) -> tuple[np.ndarray, np.ndarray]:
    rows, shares, _means = experiment().sex_ratios()
    return rows["second"], 100 * shares


_SEXES = CurvePanel(
    "a",
    "",
    FITTED,
    Axis("second.start", 0, RIVALS, 2),
    _TITLES["second.start"],
    "Daughters (%, invented)",
    (Line("Mean of the simulated broods", "first", 0, FITTED, _daughters, _broods),),
)
sexes = Claims()


@sexes("The native has a smaller share of daughters when its rival is present.")
def _fewer_daughters() -> Finding:
    return unknown(
        "The authors found this at p = 0.028. Their model has no sexes, and we put the effect into "
        "the simulation ourselves, so only their data could test it."
    )


parasitism = Claims()


@parasitism(
    "The native takes a larger share of hosts as they grow many, and less beside its rival."
)
def _native_share_rises() -> Finding:
    agrees, p = _signs("parasitism_by_first", h=1, rival=-1)
    alone, beside = (series(_shares("first", "hosts", rival), percent) for rival in (False, True))
    return _given_back(
        agrees,
        f"it takes {alone} of {series(OFFERED)} hosts alone, and {beside} beside the rival ({p})",
    )


@parasitism("More natives raise their share mainly when the rival is present.")
def _natives_matter_beside_the_rival() -> Finding:
    agrees, p = _signs("parasitism_by_first", p=1, p_rival=1)
    alone, beside = (series(_shares("first", "first", rival), percent) for rival in (False, True))
    return _given_back(
        agrees, f"{series(NATIVES)} natives take {alone} alone, and {beside} beside the rival ({p})"
    )


@parasitism("The rival's share falls with more hosts, and with more natives.")
def _rival_share_falls() -> Finding:
    agrees, p = _signs("parasitism_by_second", h=-1, p=-1)
    hosts, natives = (series(_shares("second", key, True), percent) for key in ("hosts", "first"))
    return _given_back(
        agrees,
        f"it takes {hosts} of {series(OFFERED)} hosts, and {natives} against {series(NATIVES)} natives ({p})",
    )


@parasitism("Total parasitism rises with host numbers without the rival, but falls with it.")
def _total_reverses() -> Finding:
    agrees, p = _signs("parasitism_by_both", h_rival=-1)
    alone, beside = (_shares("both", "hosts", rival) for rival in (False, True))
    return _given_back(
        agrees and (np.diff(alone) > 0).all() and (np.diff(beside) < 0).all(),
        f"it is {series(alone, percent)} of {series(OFFERED)} hosts without, and {series(beside, percent)} with ({p})",
    )


_RATE, _SHARE = "Young per female and day", "Hosts parasitized (%)"
_LINES = "Lines are the regression, with the other density at its middle level. Points are spread sideways a little."
FIGURES = (
    PaperFigure(
        "zhang-1",
        "Fig. 1",
        "Females in each other's way",
        "A simulated run of the experiment, not the authors' data. Each point is one dish of bean "
        "beetle larvae, with native A. calandrae females and with or without ten of the rival "
        "H. prosopidis. The steeper the fall in (a), the more the natives interfere.",
        (_SIMULATED, _ON_THE_MODEL, _LINES),
        only(
            _panel("a", "By natives", "reproduction", _FEMALES, _RATE),
            _panel("b", "By hosts", "reproduction", _HOSTS, _RATE),
        ),
        2,
        reproduction,
        stand_in=_STAND_IN,
    ),
    PaperFigure(
        "zhang-2",
        "Fig. 2",
        "Fewer daughters beside a rival",
        "A simulated run of the experiment, not the authors' data. Each point is the native's brood "
        "in one dish. The figure shows the form of their result, and none of its values.",
        (
            _SIMULATED,
            "The shares of daughters are invented: the paper's text gives only the direction.",
        ),
        only(_SEXES),
        1,
        sexes,
        stand_in=_STAND_IN,
    ),
    PaperFigure(
        "zhang-3",
        "Fig. 3",
        "Who takes the hosts?",
        "A simulated run of the experiment, not the authors' data. The native does better as hosts "
        "grow plentiful, while its rival runs out of eggs. So the rival adds most when hosts are few.",
        (_SIMULATED, _ON_THE_MODEL, _LINES),
        only(
            _panel("a", "Native", "parasitism_by_first", _HOSTS, _SHARE),
            _panel("b", "Rival", "parasitism_by_second", _HOSTS, _SHARE),
            _panel("c", "Both", "parasitism_by_both", _HOSTS, _SHARE),
        ),
        3,
        parasitism,
        cover=2,
        stand_in=_STAND_IN,
    ),
)
