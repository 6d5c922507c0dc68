"""Every functional response that the trials can tell apart, ranked, with cautions in words."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.inference import (
    Band,
    Estimate,
    akaike_weights,
    corrected_aic,
    finite,
)
from parasitoid_lab.models.fitting.likelihood import LOWER, UPPER
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Fit, Problem, fit_model
from parasitoid_lab.models.fitting.shape import Shape, shape_test
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.tables.columns import Selection

OVERDISPERSED = 1.1  # the dispersion above which models are ranked by quasi-AICc
SUPPORTED = 4.0  # in AICc above another model, within which one has real support
_MOST_CURVES = 6  # that one plot can tell apart
_FEW_TRIALS = 12  # under which the large-sample intervals and AICc are only rough


class Ranked(NamedTuple):
    """`qaicc` is None unless the data are overdispersed; `delta` and `weight` follow it if not."""

    fit: Fit
    aicc: float
    qaicc: float | None
    delta: float
    weight: float

    def to_dict(self) -> dict[str, Any]:
        estimates = self.fit.estimates
        return {
            "name": self.fit.model.name,
            "parameters": {name: finite(found.value) for name, found in estimates.items()},
            "intervals": {name: found.interval for name, found in estimates.items()},
            "nll": self.fit.nll,
            "aicc": self.aicc,
            "qaicc": None if self.qaicc is None else finite(self.qaicc),
            "delta": finite(self.delta),
            "weight": self.weight,
            "dispersion": self.fit.dispersion,
        }


@dataclass(frozen=True)
class Ranking:
    """The models, best first. `remarks` are about the data, not about any one model."""

    trials: Selection
    depletion: bool
    models: list[Ranked]
    dispersion: float
    remarks: list[str]
    shape: Shape | None

    def named(self, name: str) -> Ranked | None:
        return next((each for each in self.models if each.fit.model.name == name), None)

    @property
    def estimates(self) -> dict[str, Estimate]:
        return self.models[0].fit.estimates

    @property
    def criterion(self) -> str:
        return "aicc" if self.models[0].qaicc is None else "qaicc"

    @property
    def warnings(self) -> list[str]:
        return self.remarks + [
            f"{ranked.fit.model.name}: {caution}"
            for ranked in self.models
            for caution in cautions(ranked.fit)
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": len(self.trials),
            "from_means": "mean" in self.trials.values,
            "depletion": self.depletion,
            "ranked_by": self.criterion,
            "models": [ranked.to_dict() for ranked in self.models],
            "shape_test": self.shape and self.shape.to_dict(),
            "background": finite(self.models[0].fit.problem.experiment.background.value),
            "warnings": self.warnings,
        }


def cautions(fit: Fit) -> list[str]:
    """Where a parameter sits at its limit or the trials cannot bound it."""
    a, h, m, q, w = (fit.estimates.get(name) for name in "ahmqw")
    said = []
    if a and a.value == 0:
        said.append(f"Searching efficiency a is at its limit of 0, and at most {a.high:.3g}.")
    elif a and a.value == math.inf:
        least = f" It is at least {a.low:.3g}." if a.low > 0 else ""
        said.append(
            "Searching efficiency a is at its limit, infinity, so it cannot be identified: the "
            f"females found hosts as fast as they could use them.{least} "
            "Shorter trials, fewer hosts or a larger arena would measure it."
        )
    elif a and a.high == math.inf:
        said.append(
            "Searching efficiency a has no upper limit in these trials. "
            "Shorter trials, fewer hosts or a larger arena would set one."
        )
    if h and q and q.value < 0 and h.low == 0:
        said.append(
            "A negative exponent and handling time both slow the rise in attacks, and these trials "
            "cannot tell them apart. Handling time from this model means little."
        )
    elif h and h.value == 0:
        said.append(
            "Handling time h is at its limit of 0: attacks do not level off in these trials. "
            f"It is at most {h.high:.3g}; offering more hosts would measure it."
        )
    elif h and h.low == 0:
        said.append(
            "Handling time h could be 0: the trials do not show clearly that attacks level off."
        )
    if q and not (math.isfinite(q.low) and math.isfinite(q.high)):
        said.append(
            "The exponent q is not bounded by these trials. More trials with few hosts would help."
        )
    if w and w.value == 0:
        said.append("Time wasted w is at its limit of 0: the trials show no interference.")
    elif w and w.high == math.inf:
        said.append("Time wasted w has no upper limit in these trials.")
    if m and (math.isnan(m.value) or (m.low, m.high) == (-math.inf, math.inf)):
        said.append("Interference m cannot be identified: any value fits about as well.")
    elif m and not LOWER[2] < m.value < UPPER[2]:
        said.append(
            f"Interference m is at the limit of the search, {m.value:g}: do not rely on it."
        )
    elif m and math.inf in (-m.low, m.high):
        said.append("Interference m is bounded on one side only by these trials.")
    elif m and m.high < 0:
        said.append("Interference m is negative: each female did better in company.")
    elif m and m.low > 1:
        said.append(
            "Interference m is above 1: more females search less in total. That happens, but check "
            "that the counts are for the whole arena and not per female."
        )
    return said


def _problems(experiment: Experiment) -> tuple[list[Problem], list[str]]:
    """The models that the design can identify, and why each of the others is left out."""
    trials = experiment.trials
    problems = [Problem(model, experiment) for model in MODELS]
    if not 0 < trials["attacked"].sum() < trials["hosts"].sum():
        what = "Every host" if trials["attacked"].any() else "No host"
        return problems[:1], [f"{what} was attacked, so the models cannot be told apart."]
    left_out: dict[str, list[str]] = {}
    for problem in problems[1:]:
        free = problem.model.free
        if {"m", "w"} & {*free} and np.ptp(experiment.females) == 0:
            why = "every trial has the same number of females, so interference"
        elif not problem.identifiable():
            same = np.ptp(experiment.hosts) == 0
            why = (
                "every trial offers the same number of hosts, so handling time h"
                if same and "h" in free
                else "there are too few combinations of hosts and females, so the parameters"
            )
        elif len(trials) < len(free) + 2:
            why = f"with only {len(trials)} trials the parameters"
        else:
            continue
        left_out.setdefault(why, []).append(problem.model.title)
        problems.remove(problem)
    return problems, [
        f"{listed(titles)} {'were' if len(titles) > 1 else 'was'} not fitted: "
        f"{why} cannot be identified."
        for why, titles in left_out.items()
    ]


def rank_models(trials: Selection, depletion: bool = False) -> Ranking:
    """Fit each functional response that the design can identify, and rank them.

    Args:
        trials: A row for each trial, with `hosts`, `attacked`, `parasitoids` and `time`.
        depletion: Whether an attacked host is removed, as by a predator.

    Returns:
        The models in order of AICc, or of quasi-AICc if the counts are overdispersed.

    Raises:
        InputError: There are fewer than 3 trials.
    """
    rows = len(trials)
    if rows < 3:
        raise InputError(
            f"A fit needs at least 3 trials, and there {'is' if rows == 1 else 'are'} {rows}."
        )
    problems, remarks = _problems(Experiment(trials, depletion))
    fits = [fit_model(problem) for problem in problems]
    dispersion = min(fit.dispersion for fit in fits)
    plain = [corrected_aic(2 * fit.nll, len(fit.model.free), rows) for fit in fits]
    quasi = [
        corrected_aic(2 * f.nll / max(dispersion, 1), len(f.model.free) + 1, rows) for f in fits
    ]
    overdispersed = dispersion > OVERDISPERSED and rows > 3
    if overdispersed:
        remarks.append(
            f"The counts are overdispersed: their variance is {dispersion:.3g} times what chance "
            "alone gives. The intervals allow for that, and the models are ranked by quasi-AICc."
        )
    if rows < _FEW_TRIALS:
        remarks.append(f"With only {rows} trials, the ranking and the intervals are rough.")
    if np.ptp(trials["hosts"]) == 0 and np.ptp(trials["parasitoids"]) == 0:
        remarks.append(
            "At one density, an assay (the command `assay`) compares parasitism between groups."
        )
    scores = quasi if overdispersed else plain
    models = [
        Ranked(fit, aicc, qaicc if overdispersed else None, score - min(scores), weight)
        for fit, aicc, qaicc, score, weight in zip(
            fits, plain, quasi, scores, akaike_weights(scores), strict=True
        )
    ]
    models.sort(key=lambda each: each.delta)
    return Ranking(trials, depletion, models, dispersion, remarks, shape_test(trials))


class Curve(NamedTuple):
    """A curve at the middle setting of some trials, and the ranges of their own settings."""

    members: np.ndarray
    females: tuple[float, float]
    time: tuple[float, float]
    band: Band


def densities_to_draw(hosts: np.ndarray) -> np.ndarray:
    """Numbers of hosts across those offered, closest together where the curve bends most."""
    return np.linspace(min(1.0, hosts.min() / 2) ** 0.5, hosts.max() ** 0.5, 60) ** 2


def curves(fit: Fit) -> list[Curve]:
    """A curve for each setting of females and time, or for classes of them if there are many."""
    trials = fit.trials
    hosts, females, time = trials["hosts"], trials["parasitoids"], trials["time"]
    _, classes = np.unique(females + 1j * time, return_inverse=True)
    if classes.max() >= _MOST_CURVES:
        main = females if np.ptp(females) else time
        levels, classes = np.unique(main, return_inverse=True)
        if len(levels) > _MOST_CURVES:
            classes = classes * 4 // len(levels)
    offered, found = densities_to_draw(hosts), []
    for members in (classes == each for each in np.unique(classes)):
        own_females, own_time = females[members], time[members]
        band = fit.band(offered, float(np.median(own_females)), float(np.median(own_time)))
        spans = [(float(own.min()), float(own.max())) for own in (own_females, own_time)]
        found.append(Curve(members, spans[0], spans[1], band))
    return found
