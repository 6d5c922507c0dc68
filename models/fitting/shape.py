"""Juliano's (2001) test of shape: how the share attacked changes with the hosts offered."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from parasitoid_lab.models.fitting.inference import SIGNIFICANT, Sandwich
from parasitoid_lab.models.tables.columns import Selection

_SEPARATED = 1e4  # a logit so large that the counts are all or nothing, and no slope can be had


class Term(NamedTuple):
    coefficient: float
    p: float

    def has_sign(self, sign: int) -> bool:
        return self.coefficient * sign > 0 and self.p < SIGNIFICANT


@dataclass(frozen=True)
class Shape:
    """`slope` is from the regression on H alone; the others are from that on H and H²."""

    slope: Term
    linear: Term | None
    square: Term | None

    @property
    def shape(self) -> str | None:
        if self.linear and self.square and self.linear.has_sign(1) and self.square.has_sign(-1):
            return "type3"
        return "type2" if self.slope.has_sign(-1) else "rising" if self.slope.has_sign(1) else None

    @property
    def terms(self) -> dict[str, Term | None]:
        """Under the names that are printed."""
        return {"slope": self.slope, "linear": self.linear, "square": self.square}

    def to_dict(self) -> dict[str, Any]:
        terms = self.terms.items()
        return {name: term and term.coefficient for name, term in terms} | {
            "p": {name: term and term.p for name, term in terms},
            "shape": self.shape,
        }


def _logistic(trials: Selection, degree: int) -> list[Term] | None:
    """Newton's method on powers of H. The library's takes longer than all the fits together."""
    hosts, attacked = trials["hosts"], trials["attacked"]
    if len(np.unique(hosts)) <= degree or len(hosts) < degree + 3:
        return None
    matrix, values = np.vander(hosts / hosts.max(), degree + 1, True), np.zeros(degree + 1)
    for _ in range(50):
        share = expit(matrix @ values).clip(1e-12, 1 - 1e-12)
        spread = np.sqrt(hosts * share * (1 - share))
        slopes, residuals = matrix * spread[:, None], (attacked - hosts * share) / spread
        step = np.linalg.lstsq(slopes.T @ slopes, slopes.T @ residuals, rcond=None)[0]
        values += step
        if (
            np.abs(step).max() < 1e-9 * max(1, np.abs(values).max())
            and np.abs(values).max() < _SEPARATED
        ):
            sandwich = Sandwich.of(slopes, residuals, hosts, share)
            return [
                Term(float(values[power] / hosts.max() ** power), sandwich.p(power, values[power]))
                for power in range(1, degree + 1)
            ]
    return None


def shape_test(trials: Selection) -> Shape | None:
    if not (line := _logistic(trials, 1)):
        return None
    bend = _logistic(trials, 2)
    return Shape(line[0], bend[0], bend[1]) if bend else Shape(line[0], None, None)
