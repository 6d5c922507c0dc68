"""Whether groups differ in their functional response, by likelihood ratios scaled for overdispersion.

Each group's profile is tabulated once for each parameter, so that all pairs cost no further fits.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, fdtrc, ndtri, stdtrit

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.inference import SIGNIFICANT, Difference, Estimate
from parasitoid_lab.models.fitting.ranking import SUPPORTED, Ranking
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Fit, Model, Problem, Profile
from parasitoid_lab.models.tables.columns import Selection

_CUSTOMARY = "type2"  # it is used unless another is clearly better
_STEPS = np.array([0.25, 0.5, 0.75, 1, 1.3, 1.7, 2.3, 3.2, 5, 10, 40])  # in half intervals
_ANGLES = np.linspace(0, np.pi / 2, 46)


class Test(NamedTuple):
    """`likelihood_ratio` is twice the difference in `nll`. `statistic` is that, scaled."""

    likelihood_ratio: float
    statistic: float
    df: int
    p: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "likelihood_ratio": self.likelihood_ratio,
            "statistic": self.statistic,
            "df": self.df,
            "p": self.p,
        }


class _ProfileCurve:
    """A profile's signed root deviance against log a, or against another parameter itself."""

    def __init__(self, fit: Fit, name: str, others: Sequence[float]) -> None:
        self.profile, self.logged = Profile(fit, name), name == "a"
        index, place = self.profile.index, fit.model.free.index(name)
        centre, problem = float(fit.theta[index]), fit.problem
        error = math.sqrt(fit.sandwich.binomial[place, place])
        half = min(max(fit.critical(name) * error, 1e-6), 2)
        steps = centre + half * np.r_[0, _STEPS, -_STEPS]
        wanted = problem.in_units(index, steps.clip(-120, 120 if index else 100))
        wanted = wanted.clip(0) if name in "hw" else wanted
        thetas = np.unique([problem.from_units(index, value) for value in (*wanted, *others)])
        roots = np.empty(len(thetas))
        for side in (np.flatnonzero(thetas < centre)[::-1], np.flatnonzero(thetas >= centre)):
            deviances = np.maximum.accumulate([0.0, *map(self.profile, thetas[side].tolist())])[1:]
            roots[side] = np.sqrt(deviances) * np.sign(thetas[side] - centre)
        values = problem.in_units(index, thetas)
        self.x, self.roots = (
            (np.log(values[::-1]), -roots[::-1]) if self.logged else (values, roots)
        )
        # Of the variance: as it was measured, and none.
        self.inflations = np.array([fit.sandwich.inflations(place)[0], 1.0])
        self.freedom = float(fit.sandwich.freedom[place])
        unit = problem.h_unit if name == "h" else 1
        self.variance = float(fit.sandwich.robust[place, place]) * unit**2

    def deviance(self, x: float) -> float:
        problem, value = self.profile.fit.problem, math.exp(x) if self.logged else x
        return self.profile(problem.from_units(self.profile.index, value))

    def value(self, roots: np.ndarray) -> np.ndarray:
        """The parameter at these roots. Where the profile never rises so far, it has no end."""
        x = np.interp(roots, self.roots, self.x, right=np.inf)
        return np.exp(x) if self.logged else x


def _squares(curves: Sequence[_ProfileCurve]) -> tuple[np.ndarray, np.ndarray]:
    """Values that all might share, and each group's deviance at each."""
    knots = np.unique(np.concatenate([each.x for each in curves]))
    grid = np.interp(np.linspace(0, len(knots) - 1, 400), np.arange(len(knots)), knots)
    return grid, np.array([np.interp(grid, each.x, each.roots) for each in curves]) ** 2


def _equal(curves: Sequence[_ProfileCurve]) -> tuple[float, float, float]:
    """The scaled statistic, its denominator's degrees of freedom by Welch's rule, and p.

    The p is never less than binomial scatter would give, since counts may by luck scatter less.
    """
    count, squares = len(curves), _squares(curves)[1]
    robust, plain = (np.array([1 / each.inflations for each in curves]).T @ squares).min(axis=1)
    weights = 1 / np.array([each.variance for each in curves]).clip(1e-100, 1e100)
    welch_term = ((1 - weights / weights.sum()) ** 2 / [each.freedom for each in curves]).sum()
    freedom, ratio = (count**2 - 1) / (3 * welch_term), robust / (count - 1)
    welch = fdtrc(count - 1, freedom, ratio / (1 + 2 * (count - 2) / (count**2 - 1) * welch_term))
    floor = chdtrc(count - 1, plain)
    return float(robust if welch > floor else plain), float(freedom), float(max(welch, floor))


def _shared_deviance(curves: Sequence[_ProfileCurve]) -> float:
    grid, squares = _squares(curves)
    total = squares.sum(axis=0)
    near = np.flatnonzero(total <= 1.05 * total.min() + 1)
    ends = grid[[max(near[0] - 1, 0), min(near[-1] + 1, len(grid) - 1)]]

    def summed(x: float) -> float:
        return sum(each.deviance(x) for each in curves)

    found = minimize_scalar(summed, bounds=ends, options={"xatol": 1e-4 * np.ptp(ends) + 1e-300})
    return max(min(float(found.fun), summed(grid[total.argmin()])), 0.0)


def _difference(
    labels: tuple[str, str], name: str, one: _ProfileCurve, other: _ProfileCurve, pairs: int
) -> Difference:
    """The interval holds every difference that the test would not reject."""
    _, freedom, p = _equal([one, other])
    level = 1 - SIGNIFICANT / 2 / pairs
    critical = np.array([stdtrit(freedom, level), ndtri(level)])[:, None]
    own = critical * np.sqrt(one.inflations)[:, None] * np.cos(_ANGLES)
    theirs = critical * np.sqrt(other.inflations)[:, None] * np.sin(_ANGLES)
    with np.errstate(invalid="ignore"):
        low = np.min(one.value(-own) - other.value(theirs))
        high = np.max(one.value(own) - other.value(-theirs))
    first, second = (each.profile.fit.estimates[name].value for each in (one, other))
    estimate = Estimate(first - second, float(np.fmax(low, -np.inf)), float(np.fmin(high, np.inf)))
    return Difference(labels, name, estimate, p, min(p * pairs, 1.0))


def _one_curve(fits: Sequence[Fit]) -> float:
    """The nll of all the groups together."""
    parts = [fit.trials for fit in fits]
    values = {key: np.concatenate([part[key] for part in parts]) for key in parts[0].values}
    joined = Selection(values, np.concatenate([part.rows for part in parts]), {})
    problem = Problem(fits[0].model, Experiment(joined, fits[0].problem.experiment.depletion))
    return problem.optimum()[0] + problem.experiment.constant


def _all_alike(fits: Sequence[Fit], ratio: float) -> Test:
    """Rao and Scott's second-order correction, since the parameters are not equally overdispersed."""
    own = [fit.sandwich.principal_inflations() for fit in fits]
    inflations, df = np.mean(own, axis=0).clip(1e-6), (len(fits) - 1) * len(own[0])
    evenness = inflations.mean() ** 2 / (inflations**2).mean()
    freedom = sum(float(fit.sandwich.freedom.mean()) for fit in fits) * len(inflations) * evenness
    scaled = ratio / float(inflations.mean())
    p, floor = float(fdtrc(df * evenness, freedom, scaled / df)), float(chdtrc(df, ratio))
    return Test(ratio, scaled if p > floor else ratio, df, max(p, floor))


@dataclass(frozen=True)
class Comparison:
    fits: Mapping[str, Fit]
    nll: dict[str, float]
    tests: dict[str, Test]
    differences: list[Difference]
    left_out: list[str]  # the groups whose trials cannot identify the model
    without_handling: list[str]  # the groups that keep handling time out of the comparison

    @property
    def model(self) -> Model:
        return next(iter(self.fits.values())).model

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self.model.name,
            "nll": self.nll,
            "tests": {name: test.to_dict() for name, test in self.tests.items()},
            "differences": [each.to_dict() for each in self.differences],
        }


def _usual_model(groups: Sequence[Ranking]) -> str:
    """Of the models that most groups can have, the best over the groups that have them all."""
    usable = [
        m.name for m in MODELS if 2 * sum(bool(g.named(m.name)) for g in groups) > len(groups)
    ]
    scores = dict.fromkeys(usable, 0.0)
    for own in ([group.named(name) for name in usable] for group in groups):
        for ranked in filter(None, own if all(own) else ()):
            scores[ranked.fit.model.name] += ranked.delta
    return min(scores, key=lambda name: scores[name] - SUPPORTED * (name == _CUSTOMARY))


def compare(groups: Mapping[str, Ranking], model: str | None = None) -> Comparison:
    """Test whether the groups differ in each parameter, and estimate the difference for each pair.

    Args:
        groups: Each group's fitted models, by its label.
        model: The model to compare them in. By default type II, unless another is clearly better.

    Raises:
        InputError: Fewer than two groups could be fitted with that model.
    """
    model = model or _usual_model(list(groups.values()))
    fits = {label: found.fit for label, each in groups.items() if (found := each.named(model))}
    if len(fits) < 2:
        raise InputError(f"The model {model} could not be fitted to two or more of them.", "model")
    free, count = next(iter(fits.values())).model.free, len(fits)
    separate = sum(fit.nll for fit in fits.values())
    nll, tests, differences = {"separate": separate}, {}, []
    for name in free:
        centres = [Profile(fit, name).centre for fit in fits.values()]
        between = (np.geomspace if name == "a" else np.linspace)(min(centres), max(centres), 7)
        curves = {label: _ProfileCurve(fit, name, between.tolist()) for label, fit in fits.items()}
        ratio, (statistic, _, p) = _shared_deviance([*curves.values()]), _equal([*curves.values()])
        nll[f"same_{name}"] = separate + ratio / 2
        tests[f"same_{name}"] = Test(ratio, statistic, count - 1, p)
        differences += [
            _difference(pair, name, curves[pair[0]], curves[pair[1]], math.comb(count, 2))
            for pair in combinations(curves, 2)
        ]
    nll["same"] = _one_curve([*fits.values()])
    tests["same"] = _all_alike([*fits.values()], max(2 * (nll["same"] - separate), 0.0))
    left_out = [label for label in groups if label not in fits]
    simple = [label for label in fits if not groups[label].named(_CUSTOMARY)]
    without_handling = simple if "h" not in free and len(simple) < count else []
    return Comparison(fits, nll, tests, differences, left_out, without_handling)
