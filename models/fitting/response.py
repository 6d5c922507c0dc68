"""One functional-response model fitted to trials: the optimum, its intervals and its curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from parasitoid_lab.models.fitting.inference import (
    Band,
    Estimate,
    Sandwich,
    correlation_of,
    distinct,
    identifiable,
    profile_end,
)
from parasitoid_lab.models.fitting.likelihood import (
    ATTACKED,
    BACKGROUND,
    LOAD,
    LOWER,
    OFFERED,
    OFFSET,
    POWER,
    RIVALS,
    UPPER,
    WIDTH,
    exposures,
    minimise,
)
from parasitoid_lab.models.scenarios.uncertainty import Z95
from parasitoid_lab.models.tables.columns import Selection

PLACES = {"a": 0, "h": 1, "m": 2, "q": 2, "w": 2}  # no model has two of m, q and w
_SUBSAMPLE = 300  # distinct trials on which the starting points are tried
_PLENTY = 3000  # distinct trials beyond which a narrow profile is taken as a parabola
_MOST_RESTARTS, _BETTER = 4, 1e-4  # from a profile that improves the nll by more than rounding
_FLAT = 1e-5  # a deviance that counts as none


@dataclass(frozen=True)
class Model:
    name: str
    title: str
    meaning: str
    free: tuple[str, ...]
    exponent: int = 0

    @property
    def mask(self) -> np.ndarray:
        return np.isin(np.arange(3), [PLACES[name] for name in self.free])


MODELS = (
    Model("type1", "Type I", "A female attacks in proportion to the hosts there are", ("a",)),
    Model("type2", "Type II", "Attacks level off when hosts are plentiful", ("a", "h")),
    Model("type3", "Type III", "Scarce hosts are overlooked, and attacks level off", ("a", "h"), 1),
    Model("hassell_varley", "Hassell-Varley", "Females hinder each other", ("a", "m")),
    Model(
        "arditi_akcakaya",
        "Arditi-Akçakaya",
        "Attacks level off, and females hinder each other",
        ("a", "h", "m"),
    ),
    Model(
        "flexible",
        "Free exponent",
        "Searching changes with the number of hosts",
        ("a", "h", "q"),
    ),
    Model(
        "beddington",
        "Beddington-DeAngelis",
        "Attacks level off, and females lose time on each other",
        ("a", "h", "w"),
    ),
)


class Experiment:
    """Trials pooled where they are alike, so that replicates cost the optimiser nothing."""

    def __init__(self, trials: Selection, depletion: bool) -> None:
        self.trials, self.depletion = trials, depletion
        rates = trials.values.get("background", np.zeros((len(trials), 3)))
        self.background = Estimate(*rates[0].tolist())  # deaths per host and unit of time
        offered, attacked = trials["hosts"], trials["attacked"]
        settings = np.array([offered, trials["parasitoids"], trials["time"], rates[:, 0]])
        (self.hosts, self.females, self.time, self.deaths), self.cell = distinct(settings)
        seen = trials.values.get("mean", attacked)
        self.totals = np.bincount(self.cell, offered), np.bincount(self.cell, seen)
        self.constant = float(
            (gammaln(seen + 1) + gammaln(offered - seen + 1) - gammaln(offered + 1)).sum()
        )
        self.share = (attacked.sum() + 0.5) / (offered.sum() + 1)
        self.exposure = -math.log1p(-self.share)


class Problem:
    """A model and an experiment, scaled so that either term alone fits at a parameter near 1.

    The optimiser's `theta` is −log(a / `a_unit`), h / `h_unit`, and the third parameter: see
    `likelihood.py`. `design` has a row for each distinct trial.
    """

    def __init__(self, model: Model, experiment: Experiment) -> None:
        self.model, self.experiment = model, experiment
        hosts, effort = np.log(experiment.hosts), np.log(experiment.females * experiment.time)
        self.a_unit = experiment.exposure * math.exp(-(model.exponent * hosts + effort).mean())
        handled = experiment.share if experiment.depletion else experiment.exposure
        self.h_unit = math.exp((effort - hosts).mean()) / handled
        self.rivals = max(float(experiment.females.max()) - 1, 1e-9)
        self.lower = np.array([*LOWER[:2], 0.0 if "w" in model.free else LOWER[2]])
        self.design = self.rows(experiment.hosts, experiment.females, experiment.time)
        self.design[:, OFFERED], self.design[:, ATTACKED] = experiment.totals
        self.design[:, BACKGROUND] = experiment.deaths * experiment.time

    def rows(self, hosts: np.ndarray, females: np.ndarray, time: np.ndarray) -> np.ndarray:
        effort, rows = females * time, np.zeros((len(hosts), WIDTH))
        rows[:, OFFSET] = -np.log(self.a_unit * hosts**self.model.exponent * effort)
        rows[:, LOAD] = self.h_unit * hosts / effort
        rows[:, BACKGROUND] = self.experiment.background.value * time
        if "w" in self.model.free:
            rows[:, RIVALS] = (females - 1).clip(0) / self.rivals
        else:
            rows[:, POWER] = -np.log(hosts) if "q" in self.model.free else np.log(females)
        return rows

    def in_units(self, index: int, theta: Any) -> Any:
        """One of the optimiser's parameters in the user's units. For a, the order is reversed."""
        if index == 0:
            return self.a_unit * np.exp(-theta)
        if index == 1:
            return self.h_unit * theta
        return np.expm1(theta) / self.rivals if "w" in self.model.free else theta

    def from_units(self, index: int, value: float) -> float:
        """The reverse of `in_units`, within the search's box."""
        if index == 0:
            theta = -math.log(max(value / self.a_unit, 1e-300))
        elif index == 1:
            theta = value / self.h_unit
        else:
            theta = math.log1p(value * self.rivals) if "w" in self.model.free else value
        return min(max(theta, float(self.lower[index])), float(UPPER[index]))

    def minimise(
        self, theta: np.ndarray, free: np.ndarray, design: np.ndarray | None = None
    ) -> float:
        rows = self.design if design is None else design
        return float(minimise(rows, theta, free, self.lower, self.experiment.depletion))

    def start(self, handling: float, third: float) -> np.ndarray:
        """The point at which handling takes that share of a typical female's time."""
        level = math.log1p(-handling) - third * self.design[:, [POWER, RIVALS]].sum(axis=1).mean()
        return np.array([level, handling, third]).clip(self.lower, UPPER)

    def identifiable(self) -> bool:
        slopes = exposures(self.design, self.start(0.3, 0.5), self.experiment.depletion)[:, 1:]
        return identifiable(slopes[:, self.model.mask])

    def optimum(self) -> tuple[float, np.ndarray]:
        """The best of the optima found from a spread of starts: real data have several."""
        free, subsample = self.model.mask, self.design
        if len(subsample) > _SUBSAMPLE:
            subsample = subsample[
                np.random.default_rng(0).choice(len(subsample), _SUBSAMPLE, replace=False)
            ]
        starts = [
            self.start(handling, interference)
            for handling in ((0.0, 0.5, 0.97) if free[1] else (0.0,))
            for interference in ((0.0, 1.0, 3.0) if free[2] else (0.0,))
        ]
        found = {round(self.minimise(theta, free, subsample), 3): theta for theta in starts}
        ends = [found[value] for value in sorted(found)[:3]]
        if subsample is not self.design:
            ends = [self.with_finite_search(theta) for theta in ends]
        values = [self.minimise(theta, free) for theta in ends]
        return min(values), ends[int(np.argmin(values))]

    def with_finite_search(self, theta: np.ndarray) -> np.ndarray:
        """A copy with a lower a, if a is so high that the likelihood is flat and has no way back."""
        largest = (
            theta[2] * (self.design[:, POWER] + self.design[:, RIVALS]) + self.design[:, OFFSET]
        ).max()
        floor = math.log(1e-2 / self.experiment.exposure) - largest
        return np.array([min(max(theta[0], floor), UPPER[0]), theta[1], theta[2]])

    def predict(self, design: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share attacked, and the slopes of 2·arcsin √share against the free parameters."""
        found = exposures(design, theta, self.experiment.depletion)
        z = found[:, 0]
        share = -np.expm1(-z)
        return share, found[:, 1:][:, self.model.mask] * (z * np.exp(-z / 2) / share**0.5)[:, None]


class Observed(NamedTuple):
    """What the file holds, trials or means, with each one's place among the trials."""

    places: np.ndarray
    attacked: np.ndarray
    residuals: np.ndarray


@dataclass(frozen=True)
class Fit:
    """A model at its optimum. `theta` is in the optimiser's units; `estimates` in the user's."""

    problem: Problem
    theta: np.ndarray
    nll: float
    estimates: dict[str, Estimate]

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def trials(self) -> Selection:
        return self.problem.experiment.trials

    @cached_property
    def _by_trial(self) -> tuple[np.ndarray, np.ndarray]:
        share, slopes = self.problem.predict(self.problem.design, self.theta)
        return share[self.problem.experiment.cell], slopes[self.problem.experiment.cell]

    @cached_property
    def expected(self) -> np.ndarray:
        return self._by_trial[0] * self.trials["hosts"]

    @cached_property
    def residuals(self) -> np.ndarray:
        """Pearson's, trial by trial."""
        variance = (self.expected * (1 - self._by_trial[0])).clip(1e-12)
        return (self.trials["attacked"] - self.expected) / np.sqrt(variance)

    @cached_property
    def observed(self) -> Observed:
        trials = self.trials
        if "mean" not in trials.values:
            return Observed(np.arange(len(trials)), trials["attacked"], self.residuals)
        _, first, places = np.unique(trials["of_mean"], return_index=True, return_inverse=True)
        residuals = np.bincount(places, self.residuals) / np.sqrt(np.bincount(places))
        return Observed(first, trials["mean"][first], residuals)

    @property
    def dispersion(self) -> float:
        return float((self.residuals**2).sum()) / (len(self.residuals) - len(self.model.free))

    @cached_property
    def sandwich(self) -> Sandwich:
        return self._sandwich(self._by_trial[1])

    def _sandwich(self, slopes: np.ndarray) -> Sandwich:
        hosts = self.trials["hosts"]
        return Sandwich.of(
            slopes * np.sqrt(hosts)[:, None], self.residuals, hosts, self._by_trial[0]
        )

    def critical(self, name: str) -> float:
        """For one parameter's interval. With h at 0, at least that of the model without h."""
        place = self.model.free.index(name)
        critical = self.sandwich.critical(place)
        if name != "h" and "h" in self.model.free and self.theta[1] == 0:
            reduced = self._sandwich(np.delete(self._by_trial[1], 1, axis=1))
            critical = max(critical, reduced.critical(min(place, 1)))
        return critical

    @property
    def covariance(self) -> np.ndarray:
        """Of log a and the other free parameters, on the scale of their intervals."""
        third = math.exp(self.theta[2]) / self.problem.rivals if "w" in self.model.free else 1.0
        units = np.array([-1.0, self.problem.h_unit, third])[self.model.mask]
        critical = np.array([self.critical(name) for name in self.model.free])
        sizes = units * critical / Z95 * np.sqrt(self.sandwich.binomial.diagonal())
        return correlation_of(self.sandwich.robust) * sizes * sizes[:, None]

    def band(self, hosts: np.ndarray, females: float, time: float) -> Band:
        """Hosts attacked against hosts offered."""
        level = np.ones(len(hosts))
        rows = self.problem.rows(hosts, females * level, time * level)
        share, slopes = self.problem.predict(rows, self.theta)
        angle, half = np.arcsin(np.sqrt(share)), self.sandwich.half_widths(slopes) / 2
        low, high = (np.sin(end.clip(0, np.pi / 2)) ** 2 for end in (angle - half, angle + half))
        return Band(hosts, hosts * share, hosts * low, hosts * high)


class Profile:
    """The deviance along one parameter with the others refitted. It notes any better optimum."""

    def __init__(self, fit: Fit, name: str) -> None:
        self.fit, self.name, self.index = fit, name, (index := PLACES[name])
        self.free = fit.model.mask & (np.arange(3) != index)
        self.visited = {float(fit.theta[index]): (fit.nll, fit.theta)}

    @property
    def centre(self) -> float:
        """The best value in the user's units, finite even where the estimate is not."""
        return float(self.fit.problem.in_units(self.index, self.fit.theta[self.index]))

    def __call__(self, value: float) -> float:
        problem = self.fit.problem
        nearest = self.visited[min(self.visited, key=lambda seen: abs(seen - value))][1].copy()
        nearest[self.index] = value
        starts = [problem.with_finite_search(nearest) if self.free[0] else nearest]
        if self.index == 0 and self.free[1] and value < self.fit.theta[0] - 2:
            # With hosts found at once, only handling leaves any unattacked.
            starts.append(np.array([value, max(nearest[1], 2.0), nearest[2]]))
        values = [problem.minimise(theta, self.free) for theta in starts]
        nll = min(values) + problem.experiment.constant
        self.visited[value] = (nll, starts[int(np.argmin(values))])
        return 2 * (nll - self.fit.nll)

    def estimate(self) -> Estimate:
        index, problem, sandwich = self.index, self.fit.problem, self.fit.sandwich
        place = self.fit.model.free.index(self.name)
        centre, critical = float(self.fit.theta[index]), self.fit.critical(self.name)
        half = critical * math.sqrt(max(sandwich.binomial[place, place], 0))
        if len(problem.design) > _PLENTY and 0 < half < 0.1 * (centre if self.name in "hw" else 1):
            return self._in_units(centre, centre - half, centre + half)
        step = min(1.2 * half, 2.0) if half > 1e-9 else 0.1
        bounds = float(problem.lower[index]), float(UPPER[index])
        ends = [profile_end(self, centre, step, bound, critical) for bound in bounds]
        open_ = [end == bound for end, bound in zip(ends, bounds, strict=True)]
        flat = [
            o and self.visited[b][0] - self.fit.nll < _FLAT
            for o, b in zip(open_, bounds, strict=True)
        ]
        low, high = -math.inf if open_[0] else ends[0], math.inf if open_[1] else ends[1]
        if self.name in "hw":
            return self._in_units(centre, ends[0], high)
        if index == 2:
            return Estimate(math.nan if all(flat) else centre, low, high)
        # An end that is set only by the edge of the search for m is no end.
        if not open_[0] and self.visited[ends[0]][1][2] in (LOWER[2], UPPER[2]):
            low = -math.inf
        level = -math.inf if flat[0] else math.inf if flat[1] else centre
        return self._in_units(level, low, high)

    def _in_units(self, value: float, low: float, high: float) -> Estimate:
        ordered = (value, high, low) if self.index == 0 else (value, low, high)
        return Estimate(*self.fit.problem.in_units(self.index, np.array(ordered)).tolist())


def _widened(fit: Fit) -> dict[str, Estimate]:
    """The intervals, with what the estimates move when the controls' death rate is at its own ends."""
    problem, moved = fit.problem, []
    for rate in problem.experiment.background[1:]:
        design, theta = problem.design.copy(), problem.with_finite_search(fit.theta)
        design[:, BACKGROUND] = rate * problem.experiment.time
        problem.minimise(theta, fit.model.mask, design)
        moved.append(theta)
    widened = {}
    for name, (value, low, high) in fit.estimates.items():
        others = problem.in_units(PLACES[name], np.array(moved)[:, PLACES[name]])
        if math.isfinite(value):
            low = value - math.hypot(value - low, max(value - others.min(), 0))
            high = value + math.hypot(high - value, max(others.max() - value, 0))
        widened[name] = Estimate(value, max(low, 0.0) if name in "ahw" else low, high)
    return widened


def fit_model(problem: Problem) -> Fit:
    """Fit one model by maximum likelihood.

    The intervals are profile intervals, widened to the scatter that the data show. A profile may
    come upon a better optimum, and then the fit starts again from there.
    """
    value, theta = problem.optimum()
    for _ in range(_MOST_RESTARTS):
        fit = Fit(problem, theta, value + problem.experiment.constant, {})
        profiles = {name: Profile(fit, name) for name in problem.model.free}
        fit.estimates.update({name: profile.estimate() for name, profile in profiles.items()})
        seen = [point for profile in profiles.values() for point in profile.visited.values()]
        nll, better = min(seen, key=lambda point: point[0])
        if nll > fit.nll - _BETTER:
            break
        theta = better.copy()
        value = problem.minimise(theta, problem.model.mask)
    if problem.experiment.background.value:
        fit.estimates.update(_widened(fit))
    return fit
