"""Estimates, with their uncertainty, carried into a scenario."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.case import natural_level
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.aggregation import Aggregation
from parasitoid_lab.models.fitting.census import Census
from parasitoid_lab.models.fitting.competition import Competition
from parasitoid_lab.models.fitting.field import DAUGHTERS, Answers, attacks_for
from parasitoid_lab.models.fitting.inference import Estimate, correlation_of
from parasitoid_lab.models.fitting.life_table import LifeTable
from parasitoid_lab.models.fitting.ranking import SUPPORTED
from parasitoid_lab.models.fitting.response import Fit
from parasitoid_lab.models.fitting.rivalry import PARAMETERS, Form
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.rescaling import rescaled
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.scenarios.uncertainty import Z95, Spread, Uncertainty

_OTHER = {"first": "second", "second": "first"}
_THIRD = {
    "m": ("interference", "Interference"),
    "q": ("host_exponent", "The exponent"),
    "w": ("time_wasting", "Time wasted"),
}
RESPONSE = {  # the traits that attack trials give, and what each is where a model lacks it
    "search": 0,
    "egg_limit": None,
    "host_exponent": 0,
    "interference": 0,
    "time_wasting": 0,
}
_HOSTS_PER_FEMALE = 10  # at the start of a run
_LEFT_OUT = {"m": "interference", "c_m": "the relief of interference", "t_h": "handling time"}
_WIDEST = 3.0  # on the log scale: a factor of 350 at the end of the 95% range


@dataclass(frozen=True)
class System:
    """A scenario, how uncertain it is, and which of its wasps is the candidate for release.

    The other wasp is the resident. `notes` and `warnings` are about the latest fit.
    """

    scenario: Scenario
    uncertainty: Uncertainty
    candidate: str = "second"
    notes: tuple[str, ...] = ()
    estimated: tuple[str, ...] = ()  # the paths that the latest fit gave
    assumed: tuple[str, ...] = ()  # those that it had to assume, wholly or in part
    warnings: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()

    def place(self, is_candidate: bool) -> str:
        """The scenario's block for the candidate or the resident: `first` or `second`."""
        return self.candidate if is_candidate else _OTHER[self.candidate]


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


def _host(answers: Answers, typical: float, earlier: Scenario | None = None) -> dict[str, Any]:
    """`typical` is a number of hosts in a trial. An `earlier` pest changes only as the answers do."""
    start = answers.capacity or typical * answers.area
    if earlier is None:
        return {"growth": answers.growth, "capacity": answers.capacity, "start": start}
    host = earlier.to_dict()["host"] | {"growth": answers.growth}
    if answers.capacity == natural_level(earlier):
        return host
    followed = {"start": start} if earlier.host.start == earlier.host.capacity else {}
    return host | {"capacity": answers.capacity, "crowding": None} | followed


def _joint_uncertainty(fit: Fit, lifetime: float, spreads: dict[str, Spread]) -> Uncertainty:
    """The spreads and their correlations, symmetric where lopsided ones would not move together."""
    covariance, h = fit.covariance, fit.estimates.get("h")
    if h and h.low == 0 and fit.estimates["a"].high < math.inf:
        # The limit has shortened the others' intervals on one side, and the draws will be cut
        # off there again. So they keep their slope on h and their scatter about it instead.
        slopes, handling = covariance[1] / covariance[1, 1], spreads["egg_limit"]
        change = (handling.above * lifetime) ** 2 - covariance[1, 1]
        covariance = covariance + change * slopes * slopes[:, None]
        sizes = np.sqrt(covariance.diagonal().clip(0)).clip(max=10 * _WIDEST).tolist()
        spreads = {
            name: each if each is handling else Spread(each.scale, size, size)
            for (name, each), size in zip(spreads.items(), sizes, strict=True)
        }
    paths = {f"first.{name}": each for name, each in spreads.items()}
    return Uncertainty.joint(paths, correlation_of(covariance))


def can_hold(fit: Fit) -> bool:
    """A scenario takes no negative exponent, and none on which the trials set no upper limit."""
    thirds = (found for name, found in fit.estimates.items() if name in _THIRD)
    return all(each.value >= 0 and each.high < math.inf for each in thirds)


def _in_the_arena(fit: Fit, lifetime: float) -> tuple[dict[str, Any], Uncertainty]:
    """The traits of a female that spends her searching life in an arena."""
    found = fit.estimates
    search, spread = _log_spread(found["a"], "searching efficiency")
    traits = RESPONSE | {"search": search * lifetime, "host_exponent": fit.model.exponent}
    spreads = {"search": spread}
    if h := found.get("h"):
        traits["egg_limit"] = lifetime / h.value if h.value else None
        per_life = Estimate(*(end / lifetime for end in h))
        spreads["egg_limit"] = _linear_spread(per_life, "inverse", (0, math.inf))
    for name, (trait, words) in _THIRD.items():
        if third := found.get(name):
            if not can_hold(fit):
                raise InputError(
                    f"{words} is negative or unknown in this model, and a scenario cannot hold "
                    "that. Choose another model."
                )
            traits[trait] = third.value
            spreads[trait] = _linear_spread(
                third, "linear", (0 if name == "w" else -math.inf, math.inf)
            )
    return traits, _joint_uncertainty(fit, lifetime, spreads)


def in_the_field(fit: Fit, answers: Answers) -> tuple[dict[str, Any], Uncertainty]:
    """The `RESPONSE` traits in the scenario's unit of area, and their uncertainty, for `first`."""
    traits, uncertainty = _in_the_arena(fit, answers.lifetime)
    wasp = traits | {"offspring": 1.0, "start": 1.0}
    arena = parse_scenario({"host": {"growth": 1.0, "start": 1.0}, "first": wasp})
    field, uncertainty = rescaled(arena, uncertainty, answers.area)
    traits = {name: field.get(f"first.{name}") for name in RESPONSE}
    traits["search"] *= answers.discount or 1
    if answers.attacks and answers.attacks < (traits["egg_limit"] or math.inf):
        traits["egg_limit"] = answers.attacks  # her eggs run out before her time does
        uncertainty = uncertainty.without(["first.egg_limit"])
    return traits, uncertainty


def _response_notes(fit: Fit) -> Iterator[str]:
    if fit.estimates["a"].high == math.inf:
        yield (
            "The trials put no upper limit on searching efficiency, so a high value that fits "
            "them about as well stands in for it, with a wide uncertainty."
        )
    if fit.problem.experiment.depletion:
        yield (
            "The fit was for a predator, but the scenario's hosts can be met again. "
            "It gives somewhat different attacks where hosts run short."
        )


def from_response(
    fit: Fit,
    answers: Answers,
    name: str,
    is_candidate: bool,
    into: System | None = None,
    refitted: bool = False,
) -> System:
    """Turn a fitted functional response into a wasp in a scenario.

    Args:
        fit: The model, fitted to her attack trials.
        answers: What the trials cannot tell, such as her searching life and the pest's growth.
        name: The wasp's.
        is_candidate: Whether she is the candidate for release, and not the resident.
        into: A system to join, whose pest, other wasp and releases stay. Without it she is alone.
        refitted: Whether the wasp in her place is the same species. Then those of her traits stay
            that neither the trials nor the answers give.

    Raises:
        InputError: A scenario cannot hold an estimate, such as a negative exponent.
    """
    place, data = (into.place(is_candidate), into.scenario.to_dict()) if into else ("first", {})
    typical = float(np.median(fit.problem.experiment.hosts))
    host = _host(answers, typical, into.scenario if into else None)
    usual = {"offspring": DAUGHTERS, "start": host["start"] / _HOSTS_PER_FEMALE}
    earlier = data.get(place, {})
    kept = {key: earlier[key] for key in earlier if refitted or key in ("start", "release")}
    given = {"offspring": answers.offspring} if answers.offspring else {}
    traits, spreads = in_the_field(fit, answers)
    wasp = usual | kept | given | traits | {"name": name}
    overlap = {} if wasp.get("aggregation") else {"correlation": 0.0}
    scenario = parse_scenario(data | overlap | {"host": host, place: wasp, "simulation": None})

    spreads = spreads.moved_to(place)
    guessed = {
        f"{place}.search": answers.discount is None or fit.estimates["a"].high == math.inf,
        f"{place}.egg_limit": answers.attacks is None,
        f"{place}.offspring": not given and wasp["offspring"] == DAUGHTERS,
        f"{place}.start": wasp["start"] == usual["start"],
        "host.start": host["start"] == _host(answers, typical)["start"],
    }
    replaced = [f"{place}.{key}" for key in (*traits, *given)] if refitted else [place]
    pest = ("host.growth", "host.capacity")
    replaced += [path for path in pest if into and into.scenario.get(path) != scenario.get(path)]
    others = into.uncertainty.without(replaced) if into else Uncertainty()
    return System(
        scenario,
        others.merge(spreads),
        into.candidate if into else "first" if is_candidate else "second",
        tuple(_response_notes(fit)),
        estimated=(*spreads.spreads, *[f"{place}.host_exponent"] * bool(fit.model.exponent)),
        assumed=tuple(path for path, is_guessed in guessed.items() if is_guessed),
    )


def _identified(result: Competition) -> tuple[Form, list[str]]:
    """The model less whatever the data cannot identify, and a warning if there is any such part."""
    full = result.forms[0]
    if not (unknown := full.unidentified):
        return full, []
    if not set(unknown) <= _LEFT_OUT.keys():
        raise InputError(
            "The data cannot identify how the wasps search, so there is nothing to carry over."
        )
    said = (
        f"The data cannot identify {listed(_LEFT_OUT[name] for name in unknown)}, "
        "so that is not carried over."
    )
    free = full.free & ~np.isin(PARAMETERS, unknown)
    simpler = next((each for each in result.forms if not (each.free & ~free).any()), None)
    if simpler and simpler.aicc < full.aicc + SUPPORTED and not simpler.unidentified:
        return simpler, [f"{said} The model without it fits about as well, and is used."]
    return full._replace(free=free, values=full.values * free), [
        f"{said} The trials do show the effect, but not its size. The scenario lacks it, and so "
        "misjudges the two wasps together."
    ]


def from_competition(
    result: Competition, answers: Answers, names: tuple[str, str], candidate: str
) -> System:
    """Both wasps, with the arena as the unit of area: the relief of interference has no other."""
    (form, warnings), lives = _identified(result), answers.lifetime / result.length
    a_first, m, relief, a_second, handling = form.values.tolist()
    if m < 0:
        raise InputError("Interference is negative in this fit, and a scenario cannot hold that.")
    host = _host(replace(answers, area=1.0), float(np.median(result.selection["hosts"])))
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
    correlation = correlation_of(form.covariance[np.ix_(form.free, form.free)])
    uncertainty = Uncertainty.joint(spreads, correlation)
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
        "share of daughters."
    )
    scenario = parse_scenario({"host": host, **wasps, "shared_host": "neither"})
    starts = tuple(f"{species}.start" for species in scenario.species)
    estimated = (*uncertainty.spreads, "first.host_exponent")
    return System(scenario, uncertainty, candidate, (note,), estimated, starts, tuple(warnings))


def onto(earlier: System, fitted: System, brought: Collection[str]) -> System:
    """A table that gives a whole scenario, used again: only its estimates and `brought` change."""
    paths = [*fitted.estimated, *brought]
    scenario = earlier.scenario.with_values({path: fitted.scenario.get(path) for path in paths})
    uncertainty = earlier.uncertainty.without(fitted.estimated).merge(fitted.uncertainty)
    assumed = [path for path in fitted.assumed if scenario.get(path) == fitted.scenario.get(path)]
    return replace(fitted, scenario=scenario, uncertainty=uncertainty, assumed=tuple(assumed))


def _require_species(system: System, places: list[str]) -> None:
    if not set(places) <= set(system.scenario.species):
        lacking = "candidate" if system.candidate == "second" else "resident"
        raise InputError(
            f"The present scenario has no {lacking}. Fit its attack trials first, or add it in Explore."
        )


def life_spread(result: LifeTable, name: str, path: str) -> Uncertainty:
    """The uncertainty of one of a life table's estimates, for a path whose value is a multiple of it."""
    if not result.individuals:
        return Uncertainty()
    return Uncertainty({path: _log_spread(result.estimates[name], name.replace("_", " "))[1]})


def from_life_table(
    result: LifeTable, place: str, into: System, daughter_share: float | None = None
) -> System:
    """The pest's growth, or a wasp's eggs.

    `daughter_share` is their share of the offspring that a wasp's table counts, if that is known.
    """
    _require_species(into, [place])
    notes = [
        "A life table from the laboratory leaves out most deaths in the field, so this is an upper limit."
    ]
    path, name, factor = f"{place}.egg_limit", "lifetime_offspring", 1.0
    if place == "host":  # R₀ already counts the later broods of adults that survive
        path, name = "host.growth", "net_reproduction"
        factor = 1 - into.scenario.host.adult_survival
    elif daughter_share:
        per_host = into.scenario.get(f"{place}.offspring")
        factor, daughters = daughter_share / per_host, daughter_share * result.estimates[name].value
        notes.append(attacks_for(daughters, per_host))
    uncertainty = into.uncertainty.without([path]).merge(life_spread(result, name, path))
    scenario = into.scenario.with_values({path: result.estimates[name].value * factor})
    return System(scenario, uncertainty, into.candidate, tuple(notes), (path,))


def from_aggregation(result: Aggregation, is_candidate: bool, into: System) -> System:
    """k for the resident or the candidate; from paired counts, the other's k and r as well."""
    place = into.place(is_candidate)
    places = [place, _OTHER[place]][: len(result.species)]
    _require_species(into, places)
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
    uncertainty = into.uncertainty.without(values).merge(Uncertainty.joint(spreads, correlation))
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
    uncertainty = Uncertainty.joint(spreads, correlation_of(result.covariance))
    return System(
        scenario, uncertainty, "first" if is_candidate else "second", (note,), tuple(spreads)
    )
