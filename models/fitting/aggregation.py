"""Aggregation k from counts per host, and the overlap r of two species from paired counts."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, betaln, chdtrc, digamma, gammaincc, gammaln, polygamma, xlogy

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.inference import (
    Estimate,
    correlation_of,
    finite,
    profile_end,
    t95,
)
from parasitoid_lab.models.fitting.trials import BY
from parasitoid_lab.models.scenarios.uncertainty import Z95
from parasitoid_lab.models.tables.candidates import ColumnView, candidate
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import Role
from parasitoid_lab.models.tables.table import Table

_TALLY = r"frequenc|^(n |no |number )(of )?(hosts|plants)$"
COUNTS = Role(
    "counts",
    "Count per host",
    "Eggs, larvae or attacks in one host, with 0 for a host that escaped.",
    "count",
    (r"\beggs?\b|attacks|larvae|borers|ovipos|stings|count|^first|species 1|(clutch|brood) size",),
    unless=rf"{_TALLY}|second|\b(has|hosts? (no|number))\b",
    weak=r"^(value|x|(n |number (of )?)?(parasitoids|parasites|wasps))$",
    allows=r"first species|species 1|(clutch|brood) size",
    serial=True,
    outcome=True,
    implies="a mean of {mean} per host",
)
FREQUENCY = Role(
    "frequency",
    "Hosts with that count",
    "Only for a frequency table. Choose None if each row is one host.",
    "count",
    (_TALLY,),
    doubtful="^[nf]$",
    required=False,
    strict=True,
    implies="{total} hosts in all",
    without="each row is one host",
)
PAIRED = Role(
    "paired",
    "Second species' count",
    "Its count in the same host, to measure how far the two overlap.",
    "count",
    (r"second( species)?|species 2",),
    allows=r"second species|species 2",
    required=False,
    strict=True,
    outcome=True,
)
ROLES = (FREQUENCY, PAIRED, COUNTS, BY)
_LOG_K = (-14.0, 14.0)  # beyond the upper end the distribution is Poisson's to within rounding
_MOST_CLASSES = 40  # bars in a histogram
_LEAST_EXPECTED = 5  # hosts in a class: the usual rule for Pearson's test
_POOR_FIT = 0.01  # the p of that test under which the user is warned


def roles_for(table: Table) -> tuple[Role, ...] | None:
    """Counts that mostly run 0, 1, 2… down the rows are classes, so another column has their frequency."""
    for view in (ColumnView(table, column) for column in table.columns):
        steps = np.diff(view.values) == 1
        if steps.sum() > len(steps) / 2 and 0 in view.values and candidate(COUNTS, view):
            tallies = r"^((n|no|number)( of)? )?([nf]|counts?|observed|obs|hosts|larvae|pupae)$"
            itself = f"^{re.escape(view.whole)}$"
            frequency = replace(FREQUENCY, patterns=(_TALLY, tallies), doubtful="", unless=itself)
            return frequency, *ROLES[1:]
    return None


def _log_chance(counts: np.ndarray, mean: float, k: float) -> np.ndarray:
    if k == math.inf:
        return xlogy(counts, mean) - mean - gammaln(counts + 1)
    ways = -betaln(k, counts + 1) - np.log(k + counts)
    return ways - k * math.log1p(mean / k) + xlogy(counts, mean / (k + mean))


def _score(counts: np.ndarray, mean: float, k: float) -> np.ndarray:
    """The slope of each count's log-likelihood against k."""
    return digamma(k + counts) - digamma(k) - math.log1p(mean / k) + (mean - counts) / (k + mean)


class Histogram(NamedTuple):
    """Hosts in each class of counts. Classes start at `starts`, and the last has no end."""

    starts: np.ndarray
    observed: np.ndarray
    clumped: np.ndarray
    random: np.ndarray


@dataclass(frozen=True)
class Clumping:
    """A negative binomial fitted to one species' counts. k is infinite for random attack."""

    counts: np.ndarray
    hosts: np.ndarray
    mean: float
    k: Estimate

    @property
    def n(self) -> int:
        return int(self.hosts.sum())

    def nll(self, k: float) -> float:
        return -float(self.hosts @ _log_chance(self.counts, self.mean, k))

    def histogram(self) -> Histogram:
        width = self.counts.max() // _MOST_CLASSES + 1
        starts = np.arange(0, self.counts.max() + 1, width)
        k, random = self.k.value, gammaincc(starts[1:], self.mean)
        clumped = random if k == math.inf else betainc(k, starts[1:], k / (k + self.mean))
        observed = np.bincount((self.counts // width).astype(int), self.hosts)
        expected = (self.n * np.diff(np.r_[0, below, 1]) for below in (clumped, random))
        return Histogram(starts, observed, *expected)

    def goodness(self) -> float:
        """The p of Pearson's test, on classes pooled to expect five hosts; NaN if too few."""
        histogram, pooled = self.histogram(), [np.zeros(2)]
        for pair in np.c_[histogram.observed, histogram.clumped]:
            if pooled[-1][1] >= _LEAST_EXPECTED:
                pooled.append(np.zeros(2))
            pooled[-1] += pair
        if len(pooled) > 1 and pooled[-1][1] < _LEAST_EXPECTED:
            pooled[-2:] = [pooled[-2] + pooled[-1]]
        statistic = sum((seen - due) ** 2 / due for seen, due in pooled)
        return float(chdtrc(len(pooled) - 3, statistic)) if len(pooled) > 3 else math.nan

    def cautions(self) -> list[str]:
        said = []
        if self.k.value == math.inf:
            said.append(
                "Aggregation k is at its limit, infinity: the counts are no more clumped than "
                f"random (Poisson) attack gives. It is at least {self.k.low:.3g}."
            )
        elif self.k.high == math.inf:
            said.append("Aggregation k has no upper limit: random attack fits these counts too.")
        if self.counts.min() > 0:
            said.append(
                "No count is 0. If the hosts that escaped were left out, add them: "
                "without them the attacks look more even than they are."
            )
        if (p := self.goodness()) < _POOR_FIT:
            said.append(
                f"The negative binomial fits these counts poorly (p = {p:.2g}), "
                "so k is only a rough summary of them."
            )
        return said

    def to_dict(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "mean": self.mean,
            "k": finite(self.k.value),
            "interval": self.k.interval,
            "nll": self.nll(self.k.value),
            "poisson_nll": self.nll(math.inf),
            "goodness_of_fit_p": finite(self.goodness()),
        }


def clumping(counts: np.ndarray, hosts: np.ndarray) -> Clumping:
    """Maximum likelihood with a profile interval; `hosts` says how many had each count."""
    counts, places = np.unique(counts, return_inverse=True)
    hosts = np.bincount(places, hosts)
    if hosts.sum() < 3:
        raise InputError("Aggregation needs the counts of at least 3 hosts.")
    mean = float(np.average(counts, weights=hosts))
    if mean == 0:
        raise InputError("Every count is 0, so there is no aggregation to measure.")
    fit = Clumping(counts, hosts, mean, Estimate(math.inf, 0.0, math.inf))

    def slope(log_k: float) -> float:
        return float(hosts @ _score(counts, mean, math.exp(log_k)))

    low, high = _LOG_K
    centre, k = high, math.inf
    if np.average((counts - mean) ** 2, weights=hosts) > mean * (1 + 1e-9) and slope(high) < 0:
        centre = low if slope(low) <= 0 else brentq(slope, low, high)
        k = math.exp(centre)
    best = fit.nll(k)
    ends = [
        profile_end(lambda x: 2 * (fit.nll(math.exp(x)) - best), centre, 0.5, bound, Z95)
        for bound in _LOG_K
    ]
    upper = math.inf if ends[1] == high else math.exp(ends[1])
    return replace(fit, k=Estimate(k, 0.0 if ends[0] == low else math.exp(ends[0]), upper))


class Overlap(NamedTuple):
    """`correlation` is among the estimates of log k₁, log k₂ and r; `rho` between the counts."""

    r: Estimate
    least: float  # the lowest r that the model allows
    rho: float
    correlation: np.ndarray


def overlap(pair: np.ndarray, hosts: np.ndarray, fits: tuple[Clumping, Clumping]) -> Overlap:
    """The r with which the model gives the observed share of hosts that escape both species.

    Counts with a mean above 1 are first thinned to a mean of 1, in expectation, so that enough
    hosts escape. Unlike a likelihood, this is defined for negative r.
    """
    n, means = hosts.sum(), np.array([fit.mean for fit in fits])
    kept = np.minimum(1, 1 / means)
    escape = (1 - kept[:, None]) ** pair
    statistics = np.array([*escape, escape.prod(axis=0), *pair])
    centre = statistics @ hosts / n
    influence = list(statistics - centre[:, None])
    for counts, fit in zip(pair, fits, strict=True):
        k, mean = fit.k.value, fit.mean
        curvature = polygamma(1, k + counts) - polygamma(1, k) + mean / (k * (k + mean))
        influence.append(_score(counts, mean, k) / -(k * (curvature @ hosts) / n))
    point = np.r_[centre, np.log([fit.k.value for fit in fits])]

    def reach(at: np.ndarray) -> float:
        rates = kept * at[3:5]
        return float((rates / (np.exp(at[5:]) + rates)).prod())

    def excess(at: np.ndarray) -> float:
        """−log(1 − r·v₁·v₂) / (v₁·v₂): close to r, and closer than r to normal."""
        ratio = max(at[2] / (at[0] * at[1]), 0.1 / n)
        return math.log(ratio) / math.exp(at[5:].min()) / reach(at)

    shifts = np.diag(1e-6 * np.r_[np.abs(point[:5]) + 1e-12, 1, 1])
    slopes = [(excess(point + d) - excess(point - d)) / (2 * d.max()) for d in shifts]
    effects = np.array([influence[5], influence[6], slopes @ np.array(influence)])
    covariance = (effects * hosts) @ effects.T / (n * (n - 1))
    half, v = t95(n - 1) * math.sqrt(covariance[2, 2]), reach(point)
    least = -min(1.0, *(fit.k.value for fit in fits))
    limits = -np.log1p(-np.array([least, 1.0]) * v) / v
    ends = excess(point) + np.array([0, -half, half])
    r = np.select(
        [ends <= limits[0], ends >= limits[1]], [least, 1.0], -np.expm1(-ends.clip(*limits) * v) / v
    )
    rho = correlation_of(np.cov(pair, aweights=hosts, ddof=0))[0, 1]
    return Overlap(Estimate(*r.tolist()), least, float(rho), correlation_of(covariance))


@dataclass(frozen=True)
class Aggregation:
    """One species' clumping or two, and their overlap where both are clumped."""

    selection: Selection
    species: list[Clumping]
    overlap: Overlap | None

    @property
    def estimates(self) -> dict[str, Estimate]:
        found = dict(zip(("k", "k_paired"), (fit.k for fit in self.species), strict=False))
        return found | ({"r": self.overlap.r} if self.overlap else {})

    def pairs(self) -> tuple[np.ndarray, ...]:
        """Each pair of counts that occurs, and in how many hosts; the commonest first."""
        pair = self.selection["counts"] + 1j * self.selection["paired"]
        distinct, places = np.unique(pair, return_inverse=True)
        hosts = np.bincount(places, self.selection.values.get("frequency"))
        order = np.argsort(-hosts)[: np.count_nonzero(hosts)]
        return distinct.real[order], distinct.imag[order], hosts[order]

    @property
    def warnings(self) -> list[str]:
        if len(self.species) == 1:
            return self.species[0].cautions()
        said = [
            f"{which} species: {caution}"
            for which, fit in zip(("First", "Second"), self.species, strict=True)
            for caution in fit.cautions()
        ]
        if self.overlap is None:
            said.append("The correlation r cannot be identified unless both species are clumped.")
        elif self.overlap.r.value in (self.overlap.least, 1):
            said.append(f"The correlation r is at its limit of {self.overlap.r.value:.3g}.")
        return said

    def to_dict(self) -> dict[str, Any]:
        result = self.species[0].to_dict()
        if len(self.species) > 1:
            found = self.overlap
            result["paired"] = self.species[1].to_dict()
            result["r"] = found.r.value if found else None
            result["r_interval"] = found.r.interval if found else None
            result["count_correlation"] = found.rho if found else None
        return result | {"warnings": self.warnings}


def fit_aggregation(selection: Selection) -> Aggregation:
    """Estimate k for one species or two, and their overlap r if both are clumped.

    Raises:
        InputError: There are fewer than 3 hosts, or all of a species' counts are 0.
    """
    hosts = selection.values.get("frequency", np.ones(len(selection)))
    counts = np.array([selection[key] for key in ("counts", "paired") if key in selection.values])
    counts, hosts = counts[:, hosts > 0], hosts[hosts > 0]
    fits = [clumping(each, hosts) for each in counts]
    clumped = len(fits) == 2 and all(fit.k.value < math.inf for fit in fits)
    found = overlap(counts, hosts, (fits[0], fits[1])) if clumped else None
    return Aggregation(selection, fits, found)
