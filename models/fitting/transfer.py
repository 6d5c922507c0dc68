"""Estimates, with their uncertainty, carried into a scenario."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.aggregation import Aggregation
from parasitoid_lab.models.fitting.census import Census
from parasitoid_lab.models.fitting.competition import Competition
from parasitoid_lab.models.fitting.field import DAUGHTERS, Answers
from parasitoid_lab.models.fitting.inference import Estimate, correlation_of
from parasitoid_lab.models.fitting.life_table import LifeTable
from parasitoid_lab.models.fitting.response import Fit
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.scenarios.uncertainty import Z95, Spread, Uncertainty

_OTHER = {"first": "second", "second": "first"}
_THIRD = {
    "m": ("interference", "Interference"),
    "q": ("host_exponent", "The exponent"),
    "w": ("time_wasting", "Time wasted"),
}
_HOSTS_PER_FEMALE = 10  # at the start of a run
_WIDEST = 3.0  # on the log scale: a factor of 350 at the end of the 95% range


@dataclass(frozen=True)
class System:
    """A scenario, how uncertain it is, and which of its wasps is the candidate."""

    scenario: Scenario
    uncertainty: Uncertainty
    candidate: str = "second"
    notes: tuple[str, ...] = ()
    estimated: tuple[
        str, ...
    ] = ()  # the paths that the latest fit gave, unless that was of attack trials
    warnings: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()

    def place(self, is_candidate: bool) -> str:
        return self.candidate if is_candidate else _OTHER[self.candidate]


def _joint(spreads: dict[str, Spread], correlation: np.ndarray) -> Uncertainty:
    order = list(spreads)
    pairs = combinations(range(len(order)), 2)
    return Uncertainty(spreads, {(order[i], order[j]): float(correlation[i, j]) for i, j in pairs})


def _log_spread(found: Estimate, what: str) -> tuple[float, Spread]:
    """A positive value and its spread. One with no upper end gets a finite stand-in.

    The data then say only that its inverse lies near 0, which is taken as normal, cut off at 0.
    """
    value, low, high = found
    if not low > 0:
        raise InputError(f"The data put no lower limit on {what}, so it cannot be carried over.")
    if high == math.inf:
        spread = (1 / low - 1 / value) / Z95
        cut = ndtr(-1 / value / spread)
        quartile, end = 1 / value + spread * ndtri(cut + np.array([0.25, 0.025]) * (1 - cut))
        value, high = min(value, 1 / quartile), 1 / end
    below, above = (min(math.log(ratio) / Z95, _WIDEST) for ratio in (value / low, high / value))
    return float(value), Spread("log", below, max(above, 0.0))


def _linear_spread(found: Estimate, scale: str, limits: tuple[float, float]) -> Spread:
    """Where the interval ends at a limit, that side says little, and the other side stands in."""
    below, above = (found.value - found.low) / Z95, (found.high - found.value) / Z95
    widest = max(side for side in (below, above, 0.0) if math.isfinite(side))
    return Spread(
        scale,
        widest if found.low <= limits[0] else below,
        widest if found.high >= limits[1] else above,
    )


def _host(answers: Answers, typical: float, kept: dict[str, Any]) -> dict[str, Any]:
    start = answers.capacity or kept.get("start") or typical * answers.area
    return kept | {
        "growth": answers.growth,
        "capacity": answers.capacity,
        "crowding": None,
        "start": start,
    }


def _linked(
    fit: Fit, answers: Answers, spreads: dict[str, Spread]
) -> tuple[dict[str, Spread], np.ndarray]:
    """The spreads and their correlations, symmetric where lopsided ones would not move together."""
    found, spreads = fit.estimates, dict(spreads)
    h, sign = found.get("h"), ("m" in found) - ("q" in found)
    covariance = fit.covariance
    correlation = correlation_of(covariance)
    sizes = np.array([(each.below + each.above) / 2 for each in spreads.values()])
    joint = None
    if h and h.low == 0 and found["a"].high < math.inf:
        # The limit has shortened the others' intervals on one side, and the draws will be cut
        # off there again. So they keep their slope on h and their scatter about it instead.
        slopes, size = covariance[1] / covariance[1, 1], spreads["egg_limit"].above
        change = (size * answers.lifetime) ** 2 - covariance[1, 1]
        joint = covariance + change * slopes * slopes[:, None]
    if sign and answers.area != 1:
        # Search per unit of area carries the factor area^(m − q), and so shares in their uncertainty.
        mixing = np.eye(len(sizes))
        mixing[0, -1] = sign * math.log(answers.area)
        joint = correlation * sizes * sizes[:, None] if joint is None else joint
        joint = mixing @ joint @ mixing.T
    if joint is not None:
        correlation = correlation_of(joint)
        for (name, each), variance in zip(list(spreads.items()), joint.diagonal(), strict=True):
            size = min(math.sqrt(max(variance, 0)), 10 * _WIDEST)
            spreads[name] = each if name == "egg_limit" else Spread(each.scale, size, size)
    return spreads, correlation


def can_hold(fit: Fit) -> bool:
    thirds = (found for name, found in fit.estimates.items() if name in _THIRD)
    return all(each.value >= 0 and each[1:] != (-math.inf, math.inf) for each in thirds)


def wasp_of(
    fit: Fit, answers: Answers, place: str
) -> tuple[dict[str, Any], Uncertainty, list[str]]:
    found, notes = fit.estimates, []
    search, spread = _log_spread(found["a"], "searching efficiency")
    if search != found["a"].value:
        notes.append(
            "The trials put no upper limit on searching efficiency, so a high value that fits "
            "them about as well stands in for it, with a wide uncertainty."
        )
    spreads = {"search": spread}
    wasp: dict[str, Any] = {
        "offspring": answers.offspring or DAUGHTERS,
        "host_exponent": fit.model.exponent,
    }
    if h := found.get("h"):
        wasp["egg_limit"] = answers.lifetime / h.value if h.value else None
        per_life = Estimate(*(end / answers.lifetime for end in h))
        spreads["egg_limit"] = _linear_spread(per_life, "inverse", (0, math.inf))
    for name, (trait, words) in _THIRD.items():
        if third := found.get(name):
            if not can_hold(fit):
                raise InputError(
                    f"{words} is negative or unknown in this model, and a scenario cannot hold "
                    "that. Choose another model."
                )
            wasp[trait] = third.value
            spreads[trait] = _linear_spread(
                third, "linear", (0 if name == "w" else -math.inf, math.inf)
            )
    spreads, correlation = _linked(fit, answers, spreads)
    if wasted := spreads.get("time_wasting"):  # she meets the others as often as they are dense
        wasp["time_wasting"] /= answers.area
        spreads["time_wasting"] = Spread(
            "linear", wasted.below / answers.area, wasted.above / answers.area
        )
    power = wasp.get("interference", 0) - 1 - wasp["host_exponent"]
    wasp["search"] = search * answers.lifetime * answers.area**power * (answers.discount or 1)
    if answers.eggs and answers.eggs < (
        wasp.get("egg_limit") or math.inf
    ):  # eggs run out before time does
        wasp["egg_limit"] = answers.eggs
    if fit.problem.experiment.depletion:
        notes.append(
            "The fit was for a predator, but the scenario's hosts can be met again. "
            "It gives somewhat different attacks where hosts run short."
        )
    joint = _joint({f"{place}.{name}": s for name, s in spreads.items()}, correlation)
    return (
        wasp,
        joint.without([f"{place}.egg_limit"] * (wasp.get("egg_limit") == answers.eggs is not None)),
        notes,
    )


def from_response(
    fit: Fit, answers: Answers, name: str, is_candidate: bool, beside: System | None = None
) -> System:
    """The fitted wasp on its own, or as the resident or the candidate `beside` the other."""
    place = beside.place(is_candidate) if beside else "first"
    wasp, uncertainty, notes = wasp_of(fit, answers, place)
    data = beside.scenario.to_dict() if beside else {}
    typical = float(np.median(fit.problem.experiment.hosts))
    host = _host(answers, typical, data.get("host", {}))
    wasp |= {"name": name, "start": host["start"] / _HOSTS_PER_FEMALE}
    scenario = parse_scenario(
        data | {"host": host, place: wasp, "correlation": 0.0, "simulation": None}
    )
    if beside is None:
        return System(scenario, uncertainty, "first" if is_candidate else "second", tuple(notes))
    changed = [
        p for p in ("host.growth", "host.capacity") if scenario.get(p) != beside.scenario.get(p)
    ]
    kept = beside.uncertainty.without([place, "correlation", *changed])
    return System(scenario, kept.merge(uncertainty), beside.candidate, tuple(notes))


def from_competition(
    result: Competition, answers: Answers, names: tuple[str, str], candidate: str
) -> System:
    """Both wasps, with the arena as the unit of area: the relief of interference has no other."""
    form, lives = result.forms[0], answers.lifetime / result.length
    a_first, m, relief, a_second, handling = form.values.tolist()
    if m < 0:
        raise InputError("Interference is negative in this fit, and a scenario cannot hold that.")
    host = _host(replace(answers, area=1.0), float(np.median(result.selection["hosts"])), {})
    wasps: dict[str, dict[str, Any]] = {
        "first": {
            "search": a_first * lives,
            "host_exponent": 1,
            "interference": m,
            "interference_relief": relief,
        },
        "second": {"search": a_second * lives, "egg_limit": lives / handling if handling else None},
    }
    scales = {
        "first.search": ("log", a_first),
        "first.interference": ("linear", 1.0),
        "first.interference_relief": ("linear", 1.0),
        "second.search": ("log", a_second),
        "second.egg_limit": ("inverse", lives),
    }
    spreads: dict[str, Spread] = {}
    for (path, (scale, unit)), error, free in zip(
        scales.items(), form.errors, form.free, strict=True
    ):
        size = min(float(error) / unit, _WIDEST if scale == "log" else math.inf)
        spreads |= {path: Spread(scale, size, size)} if free else {}
    uncertainty = _joint(spreads, correlation_of(form.covariance[np.ix_(form.free, form.free)]))
    for (place, wasp), name in zip(wasps.items(), names, strict=True):
        share, error = result.daughters(place)
        if not share:
            raise InputError(f"The {place} species had no daughters, so it cannot breed.")
        wasp |= {"name": name, "offspring": share, "start": host["start"] / _HOSTS_PER_FEMALE}
        uncertainty = uncertainty.merge(
            Uncertainty({f"{place}.offspring": Spread("linear", error, error)})
        )
    note = (
        "The experiment has no host growth; the scenario adds yours. Fecundity is each species' "
        "share of daughters, and all numbers are per arena."
    )
    scenario = parse_scenario({"host": host, **wasps, "shared_host": "neither"})
    return System(scenario, uncertainty, candidate, (note,), tuple(uncertainty.spreads))


def _need(system: System, places: list[str]) -> None:
    if not set(places) <= set(system.scenario.species):
        lacking = "candidate" if system.candidate == "second" else "resident"
        raise InputError(
            f"The present scenario has no {lacking}. Fit its attack trials first, or add it in Explore."
        )


def from_life_table(result: LifeTable, place: str, into: System) -> System:
    """The pest's growth, or a wasp's eggs."""
    _need(into, [place])
    path, name, factor = f"{place}.egg_limit", "lifetime_offspring", 1.0
    if place == "host":  # R₀ already counts the later broods of adults that survive
        path, name, factor = (
            "host.growth",
            "net_reproduction",
            1 - into.scenario.host.adult_survival,
        )
    found = result.estimates[name]
    spreads = {path: _log_spread(found, name.replace("_", " "))[1]} if result.individuals else {}
    uncertainty = into.uncertainty.without([path]).merge(Uncertainty(spreads))
    note = "A life table from the laboratory leaves out most deaths in the field, so this is an upper limit."
    scenario = into.scenario.with_values({path: found.value * factor})
    return System(scenario, uncertainty, into.candidate, (note,), (path,))


def from_aggregation(result: Aggregation, is_candidate: bool, into: System) -> System:
    """k for the resident or the candidate; from paired counts, the other's k and r as well."""
    place = into.place(is_candidate)
    places = [place, _OTHER[place]][: len(result.species)]
    _need(into, places)
    values: dict[str, float | None] = {"correlation": 0.0} if len(places) == 2 else {}
    spreads, notes = {}, []
    for each, fit in zip(places, result.species, strict=True):
        path = f"{each}.aggregation"
        if fit.k.value == math.inf:
            values |= {path: None, "correlation": 0.0}
            notes.append("Counts that are not clumped are carried over as random attack.")
        else:
            values[path], spreads[path] = _log_spread(fit.k, "aggregation")
    correlation = np.eye(len(spreads))
    if found := result.overlap:
        clumping = [values[f"{each}.aggregation"] or 1.0 for each in places]
        values["correlation"] = max(found.r.value, -min(clumping))
        spreads["correlation"] = _linear_spread(found.r, "linear", (found.least, 1))
        correlation = found.correlation
    uncertainty = into.uncertainty.without(values).merge(_joint(spreads, correlation))
    return System(
        into.scenario.with_values(values),
        uncertainty,
        into.candidate,
        tuple(notes),
        tuple(path for path in values if path != "correlation" or result.overlap),
    )


def from_census(result: Census, name: str, is_candidate: bool) -> System:
    """The scenario that retraces the fitted trajectory, counting hosts after they have bred."""
    values = {key: found.value for key, found in result.estimates.items()}
    escaped, parasitized = result.observed[0].tolist()
    wasp = {"name": name, "search": values.pop("search"), "offspring": 1.0, "start": parasitized}
    scenario = parse_scenario(
        {"host": values | {"start": values["growth"] * escaped}, "first": wasp}
    )
    spreads = {
        f"{'first' if key == 'search' else 'host'}.{key}": _log_spread(found, key)[1]
        for key, found in result.estimates.items()
    }
    note = (
        "The scenario counts hosts before attack, so its host numbers are the escaped hosts "
        "of the census times their growth."
    )
    uncertainty = _joint(spreads, correlation_of(result.covariance))
    return System(
        scenario, uncertainty, "first" if is_candidate else "second", (note,), tuple(spreads)
    )
