"""Lane, St. Mary and Getz's Fig. 5: how much further a second wasp suppresses the host."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import batch
from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.papers.claims import Claims, Finding, found, series
from parasitoid_lab.models.papers.figure import PaperFigure, Variant
from parasitoid_lab.models.papers.lane_maps import system
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenario import Scenario

_EGGS, _OTHERS = 100, (50, 100, 200)
_RATIO = Axis("ratio", 0.25, 4, 41, True)
_Q = "Host level with both ÷ with the resident alone"


def _suppression(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    return batch.measure(scenario, values, f"suppression_{invader}", f"{invader}_invades")


def _by_late_wasp(scenario: Scenario, x: Axis) -> np.ndarray:
    return _suppression(scenario, {x.path: x.values})


def _late_invader(scenario: Scenario, x: Axis) -> np.ndarray:
    return _suppression(scenario, {"second.egg_limit": _EGGS * x.values})


def _early_invader(scenario: Scenario, x: Axis) -> np.ndarray:
    return _suppression(scenario, {"first.egg_limit": _EGGS * x.values}, "first")


def _system(growth: float) -> Scenario:
    return system(growth, eggs=_EGGS, capacity=1000)


def _by_eggs(name: str, whose: str, varied: str, other: str, scenario: Scenario) -> CurvePanel:
    lines = tuple(
        Line(
            f"Other wasp's β {eggs}",
            "both",
            rank,
            scenario.with_values({f"{other}.egg_limit": eggs}),
            _by_late_wasp,
        )
        for rank, eggs in enumerate(_OTHERS)
    )
    x = Axis(f"{varied}.egg_limit", 20, 400, 41, True)
    return CurvePanel(name, f"{whose}'s eggs", scenario, x, f"{whose}'s egg limit β", _Q, lines)


def _by_order(name: str, title: str, scenario: Scenario) -> CurvePanel:
    lines = (
        Line("Early invader", "first", 0, scenario, _early_invader),
        Line("Late invader", "second", 0, scenario, _late_invader),
    )
    return CurvePanel(name, title, scenario, _RATIO, "Invader's β ÷ resident's", _Q, lines)


def _panels(growth: float) -> tuple[CurvePanel, ...]:
    scenario = _system(growth)
    return (
        _by_eggs("A", "Resident", "first", "second", scenario),
        _by_eggs("B", "Invader", "second", "first", scenario),
        _by_order("C", "Equal searching", scenario),
        _by_order("D", "Late wasp's a 0.01", scenario.with_values({"second.search": 0.01})),
    )


_READINGS = (2.0, math.exp(2))
DOUBLING, FASTER = (_panels(growth) for growth in _READINGS)
A, B, C, D = zip(DOUBLING, FASTER, strict=True)
claim = Claims()


def _fine(values: Sequence[float] | np.ndarray) -> str:
    return series(values, "{:.2f}".format)


def _trend(readings: tuple[Curves, ...], sign: int) -> Finding:
    (slow, fast) = (curves[f"Other wasp's β {_EGGS}"] for curves in readings)
    return found(
        all((sign * np.diff(line) > 0).all() for curves in readings for line in curves.values()),
        f"From 20 eggs to 400, the ratio goes from {slow[0]:.2f} to {slow[-1]:.2f} with λ = 2, and "
        f"from {fast[0]:.2f} to {fast[-1]:.2f} with e².",
    )


def _sweep(path: str, *values: float) -> tuple[np.ndarray, np.ndarray]:
    """The ratio and the host's level with both wasps, each indexed [reading, value]."""
    grid = {"host.growth": np.array(_READINGS)[:, None], path: np.array(values)}
    return _suppression(_system(2), grid), batch.measure(
        _system(2), grid, "host_level", "second_invades"
    )


@claim("Two wasps hold the host at least as low as one.", *DOUBLING, *FASTER)
def _more_wasps_are_better(*panels: Curves) -> Finding:
    ratios = np.concatenate([line for curves in panels for line in curves.values()])
    return found(
        ratios.max() <= 1 + 1e-9,
        f"Over all panels, with either growth rate, the ratio lies between {ratios.min():.2f} and {ratios.max():.2f}.",
    )


@claim("The more eggs the resident has, the less a newcomer adds.", *A)
def _fecund_resident_leaves_less(*readings: Curves) -> Finding:
    return _trend(readings, 1)


@claim("The more eggs the newcomer has, the more it adds.", *B)
def _fecund_invader_adds_more(*readings: Curves) -> Finding:
    return _trend(readings, -1)


@claim("Better searching and a higher k work in the same two ways.")
def _search_and_aggregation_agree() -> Finding:
    changes = {"search": (0.05, 0.2), "aggregation": (0.1, 0.5)}
    ratios = np.array(
        [
            [_sweep(f"{wasp}.{name}", *ends)[0] for name, ends in changes.items()]
            for wasp in ("first", "second")
        ]
    )
    rises = np.diff(ratios)
    (own_a, own_k), (new_a, new_k) = (
        [_fine(ends[0]).replace("and", "to") for ends in wasp] for wasp in ratios
    )
    return found(
        (rises[0] > 0).all() and (rises[1] < 0).all(),
        f"With λ = 2, raising a from 0.05 to 0.2 takes the ratio from {own_a} in the resident, and "
        f"from {new_a} in the newcomer. Raising k from 0.1 to 0.5: {own_k}, and {new_k}.",
    )


def _late_gain(curves: Curves) -> np.ndarray:
    """How much lower the ratio is with a late invader than with an early one."""
    return curves["Early invader"] - curves["Late invader"]


def _ends(curves: Curves) -> str:
    late, early = curves["Late invader"], curves["Early invader"]
    return (
        f"With λ = 2 and four times the resident's eggs, the ratio is {late[-1]:.2f} for a late "
        f"newcomer and {early[-1]:.2f} for an early one. With a quarter: {late[0]:.2f} and {early[0]:.2f}."
    )


@claim(
    "A newcomer with more eggs than the resident does best attacking late; with fewer, early.", *C
)
def _order_and_fecundity(*readings: Curves) -> Finding:
    side = np.sign(np.log(_RATIO.values).round(9))
    agrees = [(np.sign(_late_gain(curves)) == side)[side != 0].all() for curves in readings]
    return found(all(agrees), _ends(readings[0]))


@claim(
    "That difference is small, but grows with a less fecund resident, a higher k or a faster host."
)
def _asymmetry_is_magnified() -> Finding:
    def gap(eggs: float = _EGGS, **changes: Any) -> float:
        scenario = system(eggs=eggs, capacity=1000, **changes)
        early, late = (
            _suppression(scenario, {f"{wasp}.egg_limit": 4 * eggs}, wasp)
            for wasp in ("first", "second")
        )
        return float(early - late)

    plain, others = gap(), [gap(eggs=50), gap(k=(0.5, 0.5)), gap(growth=_READINGS[1])]
    return found(
        0 < plain < min(others) and plain < 0.1,
        f"With four times the resident's eggs, attacking late lowers the ratio by {plain:.3f}. With "
        f"a resident of 50 eggs, with k = 0.5, or with λ = e², it does by {series(others, '{:.3f}'.format)}.",
    )


@claim("If the late wasp searches poorly, the more fecund newcomer does best attacking early.", *D)
def _poor_search_reverses(*readings: Curves) -> Finding:
    more = _RATIO.values > 1
    return found(
        all((_late_gain(curves)[more] < 0).all() for curves in readings), _ends(readings[0])
    )


@claim("And the less fecund one then does best attacking late.", *D)
def _converse_of_the_reversal(*readings: Curves) -> Finding:
    fewer = _RATIO.values < 1
    best = min(curves["Late invader"].min() for curves in readings)
    return found(
        all((_late_gain(curves)[fewer] > 0).all() for curves in readings),
        f"The late newcomer's ratio in D is never below {best:.2f}, with either growth rate. "
        "A ratio of 1 means that it cannot invade.",
    )


@claim("What gives the lowest host level can differ from what lets a newcomer add most.")
def _absolute_and_additional_conflict() -> Finding:
    ratios, levels = _sweep("first.aggregation", 0.1, 0.75)
    return found(
        (np.diff(ratios) * np.diff(levels) < 0).all(),
        f"With λ = 2, residents with k = 0.1 and 0.75 give ratios of {_fine(ratios[0])}, and host "
        f"levels of {series(levels[0])}.",
    )


_GROWTHS = (1.1, 1.5, 2)


@claim("With both wasps present, a faster-growing host is held at a lower level.")
def _level_falls_with_growth() -> Finding:
    levels = _sweep("host.growth", *_GROWTHS)[1]
    return found(
        (np.diff(levels) < 0).all(), f"At λ = {series(_GROWTHS)} its level is {series(levels)}."
    )


@claim("A newcomer adds more against a faster-growing host.")
def _ratio_falls_with_growth() -> Finding:
    *ratios, beyond = _sweep("host.growth", *_GROWTHS, _READINGS[1])[0]
    return found(
        (np.diff(ratios) < 0).all(),
        f"At λ = {series(_GROWTHS)}, the range of the paper's maps, the ratio is {_fine(ratios)}. "
        f"At e² it is {beyond:.2f}.",
    )


_CAPACITIES = (200, 1000, 5000)


@claim("It also adds more against a host that is less crowded.")
def _ratio_falls_with_capacity() -> Finding:
    ratios = _sweep("host.capacity", *_CAPACITIES)[0]
    return found(
        (np.diff(ratios) < 0).all(),
        f"With λ = 2, at K = {series(_CAPACITIES)} the ratio is {_fine(ratios[0])}.",
    )


@claim("A less crowded host also ends at a lower level.")
def _level_falls_with_capacity() -> Finding:
    levels = _sweep("host.capacity", *_CAPACITIES)[1]
    return found(
        (np.diff(levels) < 0).all(),
        f"With λ = 2, at K = {series(_CAPACITIES)} its level is {series(levels[0])}.",
    )


@claim("A resident with fewer eggs leaves the host at a lower level.")
def _level_falls_with_fewer_eggs() -> Finding:
    levels = _sweep("first.egg_limit", *_OTHERS)[1]
    return found(
        (np.diff(levels) > 0).all(),
        f"With λ = 2, a resident with {series(_OTHERS)} eggs leaves {series(levels[0])} hosts. "
        "Compare the ratio in A.",
    )


FIGURE = PaperFigure(
    "lane-5",
    "Fig. 5",
    "Is a second wasp worth releasing?",
    "Each line gives the host's level once a newcomer has joined the resident wasp, as a share of "
    "its level before: the lower, the more the newcomer adds. In A and B the newcomer attacks "
    "late. C and D compare an early newcomer with a late one.",
    (
        "The caption's “r = 2.0” may mean λ = 2 or λ = e². You can draw either, and a claim must hold for both.",
        "The egg limits are ours: 50, 100 and 200 for the other wasp in A and B, and 100 for the resident in C and D.",
        "The text puts the resident's eggs along A and the newcomer's along B, so we take the early wasp as resident there.",
    ),
    {"2": Variant("λ = 2", DOUBLING), "e2": Variant("λ = e²", FASTER)},
    2,
    claim,
    cover=1,
)
