"""Lane, St. Mary and Getz's Fig. 5: how much further a second wasp suppresses the host."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.measures import measure
from parasitoid_lab.models.analysis.outcome.codes import FIRST, HOST, SECOND, Dynamics
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers.claims import Claims, series
from parasitoid_lab.models.papers.figure import PaperFigure, Variant
from parasitoid_lab.models.papers.findings import Finding, Verdict, across, found
from parasitoid_lab.models.papers.lane_maps import system
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, Line
from parasitoid_lab.models.scenarios.scenario import Scenario

_EGGS, _OTHERS = 100, (50, 100, 200)
_RATIO = Axis("ratio", 0.25, 4, 41, True)
_MORE, _FEWER = (sign * np.log(_RATIO.values).round(9) > 0 for sign in (1, -1))
_GROWTHS, _CAPACITIES = (1.1, 1.5, 2), (80, 1000, 5000)
_ROUNDING = 1e-9  # a newcomer that cannot invade leaves a ratio of 1, to within this
_Q = "Host level with both ÷ with the resident alone"


def _suppression(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    return measure(scenario, values, f"suppression_{invader}", f"{invader}_invades")


def _all_settle(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    """Where all three species settle: the paper measures suppression nowhere else."""
    ends = batch.fates(scenario, values, f"{invader}_invades")
    return (ends.survivors == HOST | FIRST | SECOND) & (ends.dynamics == Dynamics.STEADY)


def _host_levels(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    return measure(scenario, values, "host_level", f"{invader}_invades")


def _by_late_wasp(scenario: Scenario, x: Axis) -> np.ndarray:
    return _suppression(scenario, {x.path: x.values})


def _by_egg_ratio(invader: str, scenario: Scenario, x: Axis) -> np.ndarray:
    """Against the invader's egg limit over the resident's."""
    resident = "first" if invader == "second" else "second"
    eggs = scenario.get(f"{resident}.egg_limit") * x.values
    return _suppression(scenario, {f"{invader}.egg_limit": eggs}, invader)


def _system(growth: float) -> Scenario:
    return system(growth, eggs=_EGGS, capacity=1000)


def _by_eggs(name: str, whose: str, varied: str, other: str, scenario: Scenario) -> CurvePanel:
    others = {eggs: scenario.with_values({f"{other}.egg_limit": eggs}) for eggs in _OTHERS}
    lines = tuple(
        Line(f"Other wasp's β {eggs}", "both", rank, others[eggs], _by_late_wasp)
        for rank, eggs in enumerate(_OTHERS)
    )
    x = Axis(f"{varied}.egg_limit", 20, 400, 41, True)
    return CurvePanel(name, f"{whose}'s eggs", scenario, x, f"{whose}'s egg limit β", _Q, lines)


def _by_order(name: str, title: str, scenario: Scenario) -> CurvePanel:
    lines = (
        Line("Early invader", "first", 0, scenario, partial(_by_egg_ratio, "first")),
        Line("Late invader", "second", 0, scenario, partial(_by_egg_ratio, "second")),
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


def _fine(values: Iterable[float]) -> str:
    return series(values, "{:.2f}".format)


def _span(values: np.ndarray) -> str:
    return f"{values[0]:.2f} to {values[-1]:.2f}"


def _either_way(
    lead: str, check: Callable[[Any], Finding], readings: Iterable[Any] = _READINGS
) -> Finding:
    """A check under both readings of the caption's growth rate."""
    sides = dict(zip(("with λ = 2", "with λ = e²"), map(check, readings), strict=True))
    return across("how the caption's r is read", sides, lead)


def _trend(readings: tuple[Curves, ...], sign: int) -> Finding:
    def check(curves: Curves) -> Finding:
        steady = all((sign * np.diff(line) > 0).all() for line in curves.values())
        return found(steady, ", ".join(map(_span, curves.values())))

    return _either_way("The ratio from 20 eggs to 400, on each line.", check, readings)


def _ratios(growth: float, path: str, *values: float) -> np.ndarray:
    return _suppression(_system(growth), {path: np.array(values)})


@claim("Two wasps hold the host at least as low as one.", *DOUBLING, *FASTER)
def _more_wasps_are_better(*panels: Curves) -> Finding:
    ratios = np.concatenate([line for curves in panels for line in curves.values()])
    return found(
        ratios.max() <= 1 + _ROUNDING,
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
    changes = {"search": (0.05, 0.1, 0.2), "aggregation": (0.1, 0.25, 0.75)}

    def check(growth: float) -> Finding:
        own, new = (
            [_ratios(growth, f"{wasp}.{name}", *values) for name, values in changes.items()]
            for wasp in ("first", "second")
        )
        return found(
            (np.diff(own) > 0).all() and (np.diff(new) < 0).all(),
            "{} and {} for the resident's, {} and {} for the newcomer's".format(
                *map(_span, own + new)
            ),
        )

    return _either_way("The ratio as a goes from 0.05 to 0.2, and k from 0.1 to 0.75.", check)


def _orders(scenario: Scenario) -> Curves:
    """The lines of C for another system."""
    return {line.label: line.quantity(scenario, _RATIO) for line in C[0].lines}


def _late_gain(curves: Curves) -> np.ndarray:
    """How much lower the ratio is with a late invader than with an early one."""
    return curves["Early invader"] - curves["Late invader"]


def _pair(curves: Curves, place: int) -> str:
    return (
        f"{curves['Late invader'][place]:.2f} late and {curves['Early invader'][place]:.2f} early"
    )


@claim("A newcomer with more eggs than the resident does best attacking late.", *C)
def _fecund_does_best_late(*readings: Curves) -> Finding:
    return _best_order(readings, late=True, more=True)


@claim("With fewer eggs, it does best attacking early.", *C)
def _less_fecund_does_best_early(*readings: Curves) -> Finding:
    return _best_order(readings, late=False, more=False)


def _best_order(readings: Sequence[Curves], late: bool, more: bool) -> Finding:
    def check(curves: Curves) -> Finding:
        gains = _late_gain(curves)[_MORE if more else _FEWER]
        return found((gains > 0 if late else gains < 0).all(), _pair(curves, -1 if more else 0))

    eggs = "four times" if more else "a quarter of"
    return _either_way(f"The ratio with {eggs} the resident's eggs.", check, readings)


def _gap(growth: float, eggs: float = _EGGS, k: float = 0.25) -> float:
    """The mean distance between the two lines of C."""
    scenario = system(growth, 0.1, eggs, (k, k), 1000)
    early, late = (
        _all_settle(scenario, {f"{wasp}.egg_limit": eggs * _RATIO.values}, wasp)
        for wasp in ("first", "second")
    )
    return float(np.abs(_late_gain(_orders(scenario)))[early & late].mean())


def _widens(*gaps: float) -> Finding:
    return found((np.diff(gaps) > 0).all(), series(gaps, "{:.3f}".format))


@claim("That difference grows as the resident's eggs get fewer.")
def _asymmetry_grows_with_fewer_eggs() -> Finding:
    return _either_way(
        "The mean gap between the lines of C, for residents with 200, 100 and 50 eggs.",
        lambda growth: _widens(*(_gap(growth, eggs) for eggs in _OTHERS[::-1])),
    )


@claim("It also grows as both wasps aggregate less.")
def _asymmetry_grows_with_k() -> Finding:
    return _either_way(
        "The mean gap at the paper's k of 0.25 and 0.75.",
        lambda growth: _widens(_gap(growth), _gap(growth, k=0.75)),
    )


def _by_growth(lead: str, check: Callable[[Sequence[float]], Finding]) -> Finding:
    sides = {
        f"at λ = {series(_GROWTHS)}, the range of the paper's maps": check(_GROWTHS),
        "from λ = 2 to e²": check(_READINGS),
    }
    return across("the range of λ", sides, lead)


@claim("And it grows with the host's rate of growth.")
def _asymmetry_grows_with_growth() -> Finding:
    return _by_growth("The mean gap.", lambda growths: _widens(*map(_gap, growths)))


def _reverses(path: str, symbol: str, *values: float) -> Finding:
    """A search for a late wasp that can still invade, and yet does worse than an early one."""

    def check(growth: float) -> Finding:
        for value in values:
            curves = _orders(_system(growth).with_values({path: value}))
            invades = curves["Late invader"][_MORE] < 1 - _ROUNDING
            if (invades & (_late_gain(curves)[_MORE] < 0)).all():
                return found(True, f"{_pair(curves, -1)}, at {symbol} = {value:g}")
        return found(False, f"at none of {symbol} = {series(values)}")

    lead = "The ratio with four times the resident's eggs, where either newcomer can invade."
    return _either_way(lead, check)


@claim("If the late wasp searches less well, a fecund newcomer can do best attacking early.")
def _poor_search_reverses() -> Finding:
    return _reverses("second.search", "a", 0.01, 0.02, 0.05, 0.08)


@claim("So it can if the late wasp aggregates more.")
def _aggregation_reverses() -> Finding:
    return _reverses("second.aggregation", "k", 0.05, 0.1, 0.2)


@claim("In D, the less fecund newcomer then does best attacking late.")
def _converse_of_the_reversal() -> Finding:
    """The caption gives no eggs, so every resident of A and B is tried."""

    def check(growth: float) -> Finding:
        poor = {"second.search": 0.01}
        tried = [_orders(system(growth, eggs=n, capacity=1000).with_values(poor)) for n in _OTHERS]
        late = np.array([_late_gain(curves)[_FEWER] > _ROUNDING for curves in tried])
        return found(
            late.all(axis=1).any(),
            f"{late.sum()} of {late.size}; with 25 eggs against 100, the ratio is {_pair(tried[1], 0)}",
        )

    return _either_way(
        f"The cases in which it does, for residents with {series(_OTHERS)} eggs. A ratio of 1 means "
        "that the newcomer cannot invade.",
        check,
    )


@claim("What gives the lowest host level can differ from what lets a newcomer add most.")
def _absolute_and_additional_conflict() -> Finding:
    def check(growth: float) -> Finding:
        ratios = _ratios(growth, "first.aggregation", 0.25, 0.75)
        levels = _host_levels(_system(growth), {"first.aggregation": np.array([0.25, 0.75])})
        evidence = f"ratios of {_fine(ratios)}, and {series(levels)} hosts"
        return found((np.diff(ratios) * np.diff(levels) < 0).all(), evidence)

    return _either_way("Residents with k = 0.25 and 0.75.", check)


@claim("A newcomer adds more against a faster-growing host.")
def _ratio_falls_with_growth() -> Finding:
    def check(growths: Sequence[float]) -> Finding:
        ratios = _ratios(2, "host.growth", *growths)
        return found((np.diff(ratios) < 0).all(), f"the ratio is {_fine(ratios)}")

    return _by_growth("", check)


@claim("It also adds more against a host that is less crowded.")
def _ratio_falls_with_capacity() -> Finding:
    def check(growth: float) -> Finding:
        ratios = _ratios(growth, "host.capacity", *_CAPACITIES)
        return found((np.diff(ratios) < 0).all(), _fine(ratios))

    return _either_way(f"The ratio at K = {series(_CAPACITIES)}.", check)


# Every value that the paper's methods list, by role. Its maps vary the newcomer's searching and
# eggs freely, and its discussion has in mind a very strong one, so those go further.
_STATED = {
    "host.growth": (1.1, 2),
    "resident.search": (0.01, 0.1),
    "resident.egg_limit": (50, 200),
    "resident.aggregation": (0.25, 0.75),
    "newcomer.aggregation": (0.25, 0.75, 2),
    "newcomer.search": (0.01, 0.1, 1),
    "newcomer.egg_limit": (50, 200, 2000),
}
_SYMBOLS = {"search": "a", "egg_limit": "β", "aggregation": "k"}
_FIGURE_5 = _system(2)


def _steady_levels(by_role: dict[str, Any], invader: str) -> np.ndarray:
    """NaN where the three species do not settle."""
    resident = "first" if invader == "second" else "second"
    values = {
        path.replace("resident", resident).replace("newcomer", invader): value
        for path, value in by_role.items()
    }
    settled = _all_settle(_FIGURE_5, values, invader)
    return np.where(settled, _host_levels(_FIGURE_5, values, invader), np.nan)


def _traits(case: dict[str, float], role: str) -> str:
    return ", ".join(
        f"{symbol} {case[path]:,g}"
        for trait, symbol in _SYMBOLS.items()
        if (path := f"{role}.{trait}") in case
    )


@cache
def _level_falls(path: str, before: float, after: float, change: str) -> Finding:
    """Over every steady system that those values make, with the newcomer late and early."""
    others = {key: values for key, values in _STATED.items() if key != path}
    grid = {k: v.ravel() for k, v in zip(others, np.meshgrid(*others.values()), strict=True)}
    old, new = (
        np.array([_steady_levels(grid | {path: value}, wasp) for wasp in ("second", "first")])
        for value in (before, after)
    )
    falls, count = new < old * (1 - _ROUNDING), int(np.isfinite(old + new).sum())
    own = _steady_levels({path: np.array([before, after])}, "second")
    lead = f"{change}, the level falls in {falls.sum()} of {count} steady systems."
    lead += f" At the values of this figure it goes from {figure(own[0])} to {figure(own[1])}."
    if falls.sum() in (0, count):
        return found(falls.any(), lead)
    early, place = np.argwhere(falls)[0]
    case = {key: float(values[place]) for key, values in grid.items()}
    growth = f"at λ = {case['host.growth']:g} " if "host.growth" in case else ""
    sides = (
        f"Holds {growth}for {'an early' if early else 'a late'} newcomer with "
        f"{_traits(case, 'newcomer')} and a resident with {_traits(case, 'resident')}: "
        f"{figure(old[early, place])} hosts become {figure(new[early, place])}.",
        f"Fails in the other {count - falls.sum()}.",
    )
    return Finding(Verdict.DEPENDS, lead, "the other traits of the wasps", sides)


@claim("With both wasps present, a faster-growing host is held at a lower level.")
def _level_falls_with_growth() -> Finding:
    return _level_falls("host.growth", 1.1, 2, "From λ = 1.1 to 2")


@claim("A less crowded host also ends at a lower level.")
def _level_falls_with_capacity() -> Finding:
    return _level_falls("host.capacity", 80, 1000, "From K = 80 to 1,000")


@claim("A resident with fewer eggs leaves the host at a lower level.")
def _level_falls_with_fewer_eggs() -> Finding:
    return _level_falls("resident.egg_limit", 200, 50, "From 200 eggs to 50")


FIGURE = PaperFigure(
    "lane-5",
    "Fig. 5",
    "Is a second wasp worth releasing?",
    "Each line gives the host's level once a newcomer has joined the resident wasp, as a share of "
    "its level before: the lower, the more the newcomer adds. In A and B the newcomer attacks "
    "late. C and D compare an early newcomer with a late one.",
    (
        "The caption's “r = 2.0” may mean λ = 2 or λ = e². You can draw either, and claims are checked under both.",
        "The egg limits are ours: 50, 100 and 200 for the other wasp in A and B, and 100 for the resident in C and D.",
        "The text puts the resident's eggs along A and the newcomer's along B, so we take the early wasp as resident there.",
        "The last three claims, from the discussion, are tried on every combination of the paper's "
        "listed values, with newcomers up to a = 1 and β = 2,000.",
        "A ratio of 1 means that the newcomer cannot invade, as with the late one in D. That is no "
        "test of the order of attack, so we look for a reversal where both can.",
    ),
    {"2": Variant("λ = 2", DOUBLING), "e2": Variant("λ = e²", FASTER)},
    2,
    claim,
    cover=1,
)
