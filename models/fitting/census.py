"""A census of hosts and parasitoids, fitted by a Nicholson-Bailey trajectory from the start of each series."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.inference import Estimate, finite, inverse_information, t95
from parasitoid_lab.models.tables.columns import Selection

PARAMETERS = ("growth", "search", "crowding")
MOST_GENERATIONS, MOST_SERIES = 200, 30
_UNIDENTIFIED = 100  # the ratio of an interval's ends at which it says next to nothing
_SUITS = 0.5  # of the variation explained. With less, the model does not describe the series
_CEILING = 1e15  # hosts, which keeps a trajectory from bad starting values finite
_TRIES = 12_000  # random starting values for one series, and fewer for many
_MOST_CORRELATION = 0.9  # between successive residuals: at 1 the intervals would be infinite
# How many of the starts that are best over so many rows are refined. The best over the first
# generations may lie in a minimum too narrow to hit over all of them.
_REFINED = ((6, math.inf), (2, 10), (2, 3))


def trajectories(values: np.ndarray, start: np.ndarray, generations: int) -> np.ndarray:
    """Escaped and parasitized hosts by generation, for each column of parameter values.

    Each parasitized host yields one female. Crowding, if given, falls on the hosts that escape.
    """
    growth, search, crowding = (*values, 0.0)[:3]
    path = np.empty((generations + 1, 2, *np.shape(growth)))
    path[0, 0], path[0, 1] = start
    for now in range(generations):
        hosts, risk = np.minimum(growth * path[now, 0], _CEILING), search * path[now, 1]
        path[now + 1, 0] = hosts * np.exp(-risk - crowding * hosts)
        path[now + 1, 1] = hosts * -np.expm1(-risk)
    return path


def _steps(selection: Selection, members: list[np.ndarray]) -> list[np.ndarray]:
    """For the rows of each series, the generations since its first."""
    times = selection["generation"].astype(int)
    return [times[own] - times[own[0]] for own in members]


@dataclass(frozen=True)
class Census:
    """`covariance` is of the logs of the estimates. `paths` has every generation of each series."""

    selection: Selection
    members: list[np.ndarray]  # the rows of each series, in order of time
    observed: np.ndarray
    paths: list[np.ndarray]
    estimates: dict[str, Estimate]
    covariance: np.ndarray

    @property
    def generations(self) -> np.ndarray:
        return self.selection["generation"].astype(int)

    @property
    def residuals(self) -> np.ndarray:
        steps = _steps(self.selection, self.members)
        return self.observed - np.concatenate(
            [path[own] for path, own in zip(self.paths, steps, strict=True)]
        )

    @property
    def misfit(self) -> str | None:
        """Why a model of separate generations does not suit the series, if it does not."""
        if self.r_squared > _SUITS:
            return None
        changes = sum(
            float((np.diff(self.observed[own], axis=0) ** 2).sum()) for own in self.members
        )
        why = (
            "The counts change little from row to row, as they do when generations overlap or are sampled more than once."
            if changes < self.sse / 2
            else "Generations may overlap, or weather, movement or other enemies may drive the counts."
        )
        return f"A model of separate generations does not suit this series, so its estimates mean little. {why}"

    @property
    def sse(self) -> float:
        return float((self.residuals**2).sum())

    @property
    def r_squared(self) -> float:
        total = float(((self.observed - self.observed.mean(axis=0)) ** 2).sum())
        return 1 - self.sse / total if total else math.nan

    @property
    def warnings(self) -> list[str]:
        said = [
            "The fit takes all scatter as counting error. If chance also jostles the populations "
            "themselves, the intervals are too narrow."
        ]
        said[:0] = [self.misfit] if self.misfit else []
        return said + [
            f"The census cannot identify {name}: its interval spans more than a hundredfold."
            for name, found in self.estimates.items()
            if not found.high < _UNIDENTIFIED * found.low
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": len(self.observed),
            "series": len(self.members),
            "suits": not self.misfit,
            **{name: found.value for name, found in self.estimates.items()},
            "intervals": {name: found.interval for name, found in self.estimates.items()},
            "sse": self.sse,
            "r_squared": finite(self.r_squared),
            "warnings": self.warnings,
        }


def _inflation(residuals: np.ndarray) -> float:
    """How far runs of like-signed residuals inflate a variance, by their lag-one correlation."""
    total = float((residuals**2).sum())
    lagged = float((residuals[1:] * residuals[:-1]).sum()) / total if total else 0.0
    lagged = min(max(lagged, 0.0), _MOST_CORRELATION)
    return (1 + lagged) / (1 - lagged)


def fit_census(selection: Selection, crowding: bool = False) -> Census:
    """Fit growth, search and perhaps crowding to the rows from `samples.by_generation`.

    It is least squares from the best of many starts, as a trajectory's error has many local minima.

    Raises:
        InputError: There are too few rows, or too many series or generations.
    """
    series = np.unique(
        selection.values.get("series", np.zeros(len(selection))), return_inverse=True
    )[1]
    selection = selection.only(np.lexsort((selection["generation"], series)))
    members = np.split(np.arange(len(series)), np.bincount(series).cumsum()[:-1])
    observed = np.column_stack([selection["unparasitized"], selection["parasitized"]])
    steps = _steps(selection, members)
    longest = max(own[-1] for own in steps)
    if len(observed) - len(members) < 3 or longest > MOST_GENERATIONS or len(members) > MOST_SERIES:
        raise InputError(
            f"A census needs at least 4 rows with both species or after them, in at most {MOST_SERIES} "
            f"series that span at most {MOST_GENERATIONS} generations."
        )
    hosts, wasps = observed.mean(axis=0)
    units = np.array([1, 1 / wasps, 1 / hosts])[: 2 + crowding]
    firsts = observed[[own[0] for own in members]]

    def errors(logs: np.ndarray, starts: np.ndarray = firsts) -> np.ndarray:
        values = units[:, None] * np.exp(logs)
        misses = [
            trajectories(values, start, times[-1])[times[1:]] - observed[own[1:], :, None]
            for start, times, own in zip(starts, steps, members, strict=True)
        ]
        return np.concatenate(misses).reshape(-1, logs.shape[1]) / (hosts + wasps)

    def slopes(logs: np.ndarray) -> np.ndarray:
        shifts = 1e-6 * np.eye(len(logs))
        ahead, behind = np.hsplit(errors(logs[:, None] + np.c_[shifts, -shifts]), 2)
        return (ahead - behind) / 2e-6

    low, high = np.array([[-0.3, -4.0, -6.0], [3.0, 2.0, 0.5]])[:, : len(units), None]
    tries = _TRIES // math.ceil(len(observed) / (MOST_GENERATIONS + 1))
    starts = low + (high - low) * np.random.default_rng(0).random((len(units), tries))
    squares = errors(starts) ** 2
    times = np.concatenate([np.arange(len(own) - 1) for own in steps]).repeat(2)
    picks = [squares[times < rows].sum(axis=0).argsort()[:count] for count, rows in _REFINED]
    refined = (
        least_squares(
            lambda x: errors(x[:, None])[:, 0], x, slopes, (-20, 12), max_nfev=80, ftol=1e-12
        )
        for x in starts[:, np.unique(np.concatenate(picks))].T
    )
    best = min(refined, key=lambda end: end.cost)
    spare = len(best.fun) - len(units)
    inverse = inverse_information(best.jac)
    # The first census is miscounted like any other, and the whole trajectory depends on it.
    shifts = 1e-7 * (hosts + wasps) * np.eye(firsts.size).reshape(*firsts.shape, -1)
    shifted = errors(np.tile(best.x[:, None], firsts.size), firsts[:, :, None] + shifts)
    influence = inverse @ best.jac.T @ (shifted - best.fun[:, None]) / 1e-7
    runs = _inflation(best.fun.reshape(-1, 2))
    covariance = (runs * inverse + influence @ influence.T) * 2 * best.cost / spare
    values = units * np.exp(best.x)
    factors = np.exp((t95(spare) * np.sqrt(covariance.diagonal())).clip(0, 50))
    estimates = {
        name: Estimate(value, value / factor, value * factor)
        for name, value, factor in zip(PARAMETERS, values.tolist(), factors.tolist(), strict=False)
    }
    paths = [trajectories(values, start, own[-1]) for start, own in zip(firsts, steps, strict=True)]
    return Census(selection, members, observed, paths, estimates, covariance)
