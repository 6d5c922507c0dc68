"""What every fit shares: estimates with intervals, robust variances and information criteria."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, stdtr, stdtrit

from parasitoid_lab.models.scenarios.uncertainty import Z95

SIGNIFICANT = 0.05
_SINGULAR = 1e-11  # an eigenvalue of the scaled information that is 0 but for rounding
_MOST_LEVERAGE = 0.9  # at 1, a trial that alone fixes a parameter would make HC3 infinite


class Estimate(NamedTuple):
    """A value and its 95% interval. Infinity is an open end, and NaN a value that is unknown."""

    value: float
    low: float
    high: float

    @property
    def interval(self) -> list[float | None]:
        return [finite(self.low), finite(self.high)]


class Band(NamedTuple):
    """A fitted curve with its pointwise 95% confidence band."""

    x: np.ndarray
    y: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Difference(NamedTuple):
    """One group less another. The interval and `p_adjusted` allow for the number of pairs (Bonferroni)."""

    groups: tuple[str, str]
    parameter: str
    estimate: Estimate
    p: float
    p_adjusted: float

    def to_dict(self) -> dict[str, Any]:
        size = {"difference": finite(self.estimate.value), "interval": self.estimate.interval}
        said = {"groups": list(self.groups), "parameter": self.parameter}
        return said | size | {"p": self.p, "p_adjusted": self.p_adjusted}


def finite(value: float) -> float | None:
    """A number as JSON can hold it."""
    return float(value) if math.isfinite(value) else None


def t95(freedom: float) -> float:
    return float(stdtrit(freedom, 0.975))


def corrected_aic(deviance: float, parameters: int, rows: int) -> float:
    spare = rows - parameters - 1
    return deviance + 2 * parameters * rows / spare if spare > 0 else math.inf


def akaike_weights(scores: Sequence[float]) -> list[float]:
    support = np.exp((min(scores) - np.array(scores)) / 2)
    return (support / support.sum()).tolist()


def distinct(settings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct columns of an array, and each column's place among them.

    `np.unique` along an axis gives the same, ten times slower.
    """
    order = np.lexsort(settings)
    fresh = np.r_[True, np.diff(settings[:, order]).any(axis=0)]
    places = np.empty(len(order), int)
    places[order] = fresh.cumsum() - 1
    return settings[:, order[fresh]], places


def _gram(columns: np.ndarray) -> np.ndarray:
    """JᵀJ without BLAS, whose threads cost more than the product of a few long columns."""
    return np.einsum("ij,ik->jk", *[np.asfortranarray(columns)] * 2)


def _unit_columns(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    size = np.sqrt(np.einsum("ij,ij->j", slopes, slopes))
    size[~(size > 1e-140)] = math.inf
    return slopes / size, size


def identifiable(slopes: np.ndarray) -> bool:
    """Whether each parameter moves the predictions in a way that no mix of the others can."""
    unit = _unit_columns(slopes)[0]
    return bool(np.linalg.eigvalsh(_gram(unit))[0] > _SINGULAR)


def inverse_information(slopes: np.ndarray) -> np.ndarray:
    """(JᵀJ)⁻¹, which is vast, not undefined, where the data leave a direction free."""
    unit, size = _unit_columns(slopes)
    inverse = np.linalg.inv(_gram(unit) + 1e-12 * np.eye(len(size)))
    return inverse / size / size[:, None]


def correlation_of(covariance: np.ndarray) -> np.ndarray:
    size = np.sqrt(covariance.diagonal().clip(1e-300))
    correlation = (covariance / size / size[:, None]).clip(-1, 1)
    np.fill_diagonal(correlation, 1)
    return correlation


@dataclass(frozen=True)
class Sandwich:
    """Covariances that hold whatever the pattern of overdispersion.

    `robust` is the HC3 sandwich. `freedom` is Satterthwaite's for each parameter, and is small
    where a few trials carry most of the information. Those few may by luck show no scatter, so
    `pooled` sets a floor: it takes the dispersion as linear in the hosts offered, and at least 1.
    Trials in which all or none should be attacked rarely show their scatter, so they count little.
    """

    binomial: np.ndarray
    pooled: np.ndarray
    robust: np.ndarray
    freedom: np.ndarray

    @classmethod
    def of(
        cls, slopes: np.ndarray, residuals: np.ndarray, hosts: np.ndarray, share: np.ndarray
    ) -> Sandwich:
        """From Pearson residuals and the slopes of the means in the same units."""
        rows, count = slopes.shape
        binomial = inverse_information(slopes)
        influence = np.einsum("ij,jk->ik", np.asfortranarray(slopes), binomial)
        leverage = np.einsum("ij,ij->i", influence, slopes).clip(0, _MOST_LEVERAGE)
        scores = influence * (residuals / (1 - leverage))[:, None]
        shares = _unit_columns(influence)[0] ** 2
        effective = 1 / np.einsum("ij,ij->j", shares, shares).clip(1 / rows)
        freedom = np.clip(effective * (rows - count) / rows, min(3, rows - count), rows - count)
        weights = (share * (1 - share)).clip(1e-12)
        weights /= weights.sum()
        squares, size = weights * residuals**2, hosts - (weights * hosts).sum()
        trend = max((size * squares).sum(), 0) / max((weights * size**2).sum(), 1e-9)
        dispersion = (squares.sum() + trend * size).clip(1)
        pooled = _gram(influence * np.sqrt(dispersion)[:, None])
        return cls(binomial, pooled, _gram(scores), freedom)

    def critical(self, place: int) -> float:
        """How far the signed root of the deviance may go in one parameter's 95% interval."""
        binomial = self.binomial[place, place]
        if not binomial > 0:
            return Z95
        robust = t95(self.freedom[place]) * math.sqrt(self.robust[place, place] / binomial)
        return max(robust, Z95 * math.sqrt(self.pooled[place, place] / binomial), Z95)

    def inflations(self, place: int) -> tuple[float, float]:
        """How many times the binomial variance of one parameter its own is: robust, and pooled."""
        if not (binomial := self.binomial[place, place]) > 0:
            return 1.0, 1.0
        robust, pooled = self.robust[place, place], self.pooled[place, place]
        return max(float(robust / binomial), 1e-6), max(float(pooled / binomial), 1.0)

    def principal_inflations(self) -> np.ndarray:
        """The robust ones along the directions in which they are least and greatest."""
        size = np.sqrt(self.binomial.diagonal().clip(1e-300))
        binomial, robust = (each / size / size[:, None] for each in (self.binomial, self.robust))
        return np.sort(np.linalg.eigvals(np.linalg.pinv(binomial) @ robust).real)

    def p(self, place: int, estimate: float) -> float:
        """The test that a parameter is 0, which agrees with `critical`."""
        root = abs(estimate) / math.sqrt(self.binomial[place, place])
        robust, pooled = (root / math.sqrt(each) for each in self.inflations(place))
        return 2 * float(max(stdtr(self.freedom[place], -robust), ndtr(-pooled)))

    def half_widths(self, slopes: np.ndarray) -> np.ndarray:
        """Of the 95% intervals for predictions with these slopes."""
        robust, pooled = (
            np.sqrt(np.einsum("ij,jk,ik->i", slopes, covariance, slopes).clip(0))
            for covariance in (self.robust, self.pooled)
        )
        return np.maximum(t95(self.freedom.mean()) * robust, Z95 * pooled)


def profile_end(
    deviance: Callable[[float], float], centre: float, step: float, bound: float, critical: float
) -> float:
    """Where the root of a profile deviance reaches `critical` towards `bound`; else `bound`."""
    known = {centre: -critical}

    def excess(value: float) -> float:
        if value not in known:
            known[value] = math.sqrt(max(deviance(value), 0.0)) - critical
        return known[value]

    inner = centre
    while inner != bound:
        outer = min(centre + step, bound) if bound > centre else max(centre - step, bound)
        if excess(outer) > 0:
            return float(brentq(excess, inner, outer, xtol=1e-5 * abs(outer - inner) + 1e-300))
        inner, step = outer, 3 * step
    return bound
