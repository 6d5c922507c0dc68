"""Which factors matter: linear and logistic models with a test for each term."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, fdtrc

from parasitoid_lab.models.fitting.inference import Band, distinct, finite, identifiable, t95
from parasitoid_lab.models.scenarios.uncertainty import Z95

Factors = Mapping[str, np.ndarray]


class Effect(NamedTuple):
    """One term, tested with all the others in the model. `p_adjusted` allows for overdispersion."""

    coefficient: float
    statistic: float
    p: float
    p_adjusted: float


def _matrix(factors: Factors, terms: Sequence[str]) -> np.ndarray:
    products = [np.prod([factors[name] for name in term.split(":")], axis=0) for term in terms]
    return np.column_stack([np.ones(len(next(iter(factors.values())))), *products])


def _terms(factors: Factors, order: int) -> list[str]:
    """Main effects and interactions up to an order, less those that the design confounds."""
    varied = [name for name, values in factors.items() if np.ptp(values) > 0]
    terms: list[str] = []
    for size in range(1, order + 1):
        for term in map(":".join, combinations(varied, size)):
            if identifiable(_matrix(factors, [*terms, term])):
                terms.append(term)
    return terms


@dataclass(frozen=True)
class Effects:
    """A fitted model. `quality` is R² for a linear one and the dispersion for a logistic one."""

    logistic: bool
    terms: dict[str, Effect]
    coefficients: np.ndarray
    covariance: np.ndarray
    rows: int
    quality: float
    three_way: Effect | None = None

    def band(self, x: np.ndarray, factors: Factors) -> Band:
        """Predictions: a share for a logistic model, the logged response for a linear one."""
        matrix = _matrix(factors, list(self.terms))
        centre = matrix @ self.coefficients
        spread = np.sqrt(np.einsum("ij,jk,ik->i", matrix, self.covariance, matrix).clip(0))
        half = spread * (Z95 if self.logistic else t95(self.rows - len(self.coefficients)))
        link = expit if self.logistic else np.asarray
        return Band(x, link(centre), link(centre - half), link(centre + half))

    def to_dict(self) -> dict[str, Any]:
        if not self.logistic:
            return {
                "rows": self.rows,
                "r_squared": finite(self.quality),
                "F": {name: finite(term.statistic) for name, term in self.terms.items()},
                "p": {name: finite(term.p) for name, term in self.terms.items()},
                "coefficients": {name: term.coefficient for name, term in self.terms.items()},
            }
        return {
            "rows": self.rows,
            "dispersion": finite(self.quality),
            "terms": {name: _logistic_term(term) for name, term in self.terms.items()},
            "three_way": _logistic_term(self.three_way) if self.three_way else None,
        }


def _logistic_term(term: Effect) -> dict[str, float | None]:
    return dict(zip(("coefficient", "chi2", "p", "p_adjusted"), map(finite, term), strict=True))


def linear(response: np.ndarray, factors: Factors) -> Effects | None:
    """Least squares with every interaction, and F tests. None if there are too few rows."""
    from statsmodels.regression.linear_model import OLS

    terms = _terms(factors, len(factors)) if len(response) else []
    if not terms or len(response) < len(terms) + 3 or np.ptp(response) == 0:
        return None
    fit = OLS(response, _matrix(factors, terms)).fit()
    tests = zip(terms, fit.params[1:], fit.tvalues[1:], fit.pvalues[1:], strict=True)
    found = {term: Effect(float(b), float(t * t), float(p), float(p)) for term, b, t, p in tests}
    return Effects(False, found, fit.params, fit.cov_params(), len(response), float(fit.rsquared))


def logistic(hits: np.ndarray, totals: np.ndarray, factors: Factors) -> Effects | None:
    """A binomial model with two-way interactions, and likelihood-ratio tests.

    The three-way interaction is tested and reported apart. None if nothing can be estimated.
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    some = totals > 0
    hits, totals, factors = hits[some], totals[some], {k: v[some] for k, v in factors.items()}
    every = _terms(factors, 3) if 0 < hits.sum() < totals.sum() else []
    terms = [term for term in every if term.count(":") < 2]
    spare = len(hits) - len(terms) - 1
    if not terms or spare < 2:
        return None
    # Replicates share a row of the design, and pooling them leaves every test unchanged.
    settings, cell = distinct(np.array(list(factors.values())))
    pooled = dict(zip(factors, settings, strict=True))
    counts = np.column_stack([np.bincount(cell, hits), np.bincount(cell, totals - hits)])

    def fitted(chosen: list[str]) -> Any:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a saturated or separated model is still testable
            return GLM(counts, _matrix(pooled, chosen), Binomial()).fit(wls_method="qr")

    fit = fitted(terms)
    share = expit(_matrix(factors, terms) @ fit.params).clip(1e-9, 1 - 1e-9)
    dispersion = float(
        ((hits - totals * share) ** 2 / (totals * share * (1 - share))).sum() / spare
    )

    def test(coefficient: float, larger: Any, smaller: Any) -> Effect:
        gain = max(float(smaller.deviance - larger.deviance), 0.0)
        adjusted = fdtrc(1, spare, gain / max(dispersion, 1))
        return Effect(float(coefficient), gain, float(chdtrc(1, gain)), float(adjusted))

    found = {
        term: test(coefficient, fit, fitted([other for other in terms if other != term]))
        for term, coefficient in zip(terms, fit.params[1:], strict=True)
    }
    full = fitted(every) if len(every) > len(terms) else None
    three_way = test(full.params[-1], full, fit) if full else None
    covariance = fit.cov_params() * max(dispersion, 1)
    return Effects(True, found, fit.params, covariance, len(hits), dispersion, three_way)
