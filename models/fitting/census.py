"""A census of hosts and parasitoids, fitted by the Nicholson-Bailey trajectory from its first row."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.inference import Estimate, finite, inverse_information, t95
from parasitoid_lab.models.tables.columns import Role, Selection

_ESCAPED = r"un ?parasit|not parasit|escaped|healthy"
ROLES = (
    Role(
        "unparasitized",
        "Hosts that escaped",
        "Unparasitized hosts in each generation, before they breed.",
        "amount",
        (_ESCAPED, r"^(n|h|hosts?|pests?|prey)$"),
    ),
    Role(
        "parasitized",
        "Hosts parasitized",
        "Parasitized hosts, or the wasps that emerge from them.",
        "amount",
        (r"parasiti[sz]ed|mumm", r"^(p|parasitoids?|wasps?|parasites?)$"),
        unless=_ESCAPED,
    ),
    Role(
        "generation",
        "Generation",
        "Choose None if each row is the next generation.",
        "count",
        (r"^gen(eration)?s?$|^t$", r"^year$"),
        required=False,
    ),
)
PARAMETERS = ("growth", "search", "crowding")
MOST_GENERATIONS = 200
_CEILING = 1e15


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


@dataclass(frozen=True)
class Census:
    """`covariance` is of the logs of the estimates. `path` has a row for every generation."""

    selection: Selection
    generations: np.ndarray
    observed: np.ndarray
    path: np.ndarray
    estimates: dict[str, Estimate]
    covariance: np.ndarray

    @property
    def residuals(self) -> np.ndarray:
        return self.observed - self.path[self.generations - self.generations[0]]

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
        if not self.r_squared > 0.5:
            said.append(
                "The trajectory explains less than half of the variation in the counts: "
                "this model does not describe them, so do not rely on its estimates."
            )
        return said + [
            f"The census cannot identify {name}: its interval spans more than a hundredfold."
            for name, found in self.estimates.items()
            if not found.high < 100 * found.low
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": len(self.observed),
            **{name: found.value for name, found in self.estimates.items()},
            "intervals": {name: found.interval for name, found in self.estimates.items()},
            "sse": self.sse,
            "r_squared": finite(self.r_squared),
            "warnings": self.warnings,
        }


def _generations(selection: Selection) -> np.ndarray:
    """Each row's generation. Without a column for it, a dropped row leaves a gap in time."""
    if "generation" in selection.values:
        given = selection["generation"]
        repeated = np.ones(len(given), bool)
        repeated[np.unique(given, return_index=True)[1]] = False
        selection.refuse(repeated, "{} comes twice. Give one series at a time.", "generation")
        return given.astype(int)
    every = np.sort([*selection.rows, *(dropped.row for dropped in selection.dropped)])
    return np.searchsorted(every, selection.rows)


def _inflation(residuals: np.ndarray) -> float:
    """How far runs of like-signed residuals inflate a variance, by their lag-one correlation."""
    total = float((residuals**2).sum())
    lagged = float((residuals[1:] * residuals[:-1]).sum()) / total if total else 0.0
    lagged = min(max(lagged, 0.0), 0.9)
    return (1 + lagged) / (1 - lagged)


def fit_census(selection: Selection, crowding: bool = False) -> Census:
    """Least squares, from the best of many starts: a trajectory's error has many local minima."""
    generations = _generations(selection)
    order = generations.argsort()
    selection, generations = selection.only(order), generations[order]
    observed = np.column_stack([selection["unparasitized"], selection["parasitized"]])
    steps = generations - generations[0]
    if len(steps) < 4 or steps[-1] > MOST_GENERATIONS:
        raise InputError(
            f"A census needs at least 4 rows, spanning at most {MOST_GENERATIONS} generations."
        )
    first = np.arange(len(steps)) == 0
    for key in ("unparasitized", "parasitized"):
        selection.refuse(
            first & (selection[key] == 0),
            "the census starts from {}, and both species must be present.",
            key,
        )
    hosts, wasps = observed.mean(axis=0)
    units = np.array([1, 1 / wasps, 1 / hosts])[: 2 + crowding]

    def errors(logs: np.ndarray, start: np.ndarray = observed[0]) -> np.ndarray:
        path = trajectories(units[:, None] * np.exp(logs), start, steps[-1])
        return (path[steps[1:]] - observed[1:, :, None]).reshape(-1, logs.shape[1]) / (
            hosts + wasps
        )

    def slopes(logs: np.ndarray) -> np.ndarray:
        shifts = 1e-6 * np.eye(len(logs))
        ahead, behind = np.hsplit(errors(logs[:, None] + np.c_[shifts, -shifts]), 2)
        return (ahead - behind) / 2e-6

    low, high = np.array([[-0.3, -4.0, -6.0], [3.0, 2.0, 0.5]])[:, : len(units), None]
    starts = low + (high - low) * np.random.default_rng(0).random((len(units), 12_000))
    # The best over the first generations may lie in a valley too narrow to hit over all of them.
    running = (errors(starts) ** 2).cumsum(axis=0)
    picks = [
        running[-1].argsort()[:6],
        running[: 2 * 10][-1].argsort()[:2],
        running[5].argsort()[:2],
    ]
    best = min(
        (
            least_squares(
                lambda x: errors(x[:, None])[:, 0], x, slopes, (-20, 12), max_nfev=80, ftol=1e-12
            )
            for x in starts[:, np.unique(np.concatenate(picks))].T
        ),
        key=lambda end: end.cost,
    )
    spare = len(best.fun) - len(units)
    inverse = inverse_information(best.jac)
    # The first census is miscounted like any other, and the whole trajectory hangs on it.
    nudged = errors(
        np.c_[best.x, best.x], observed[0, :, None] + 1e-7 * (hosts + wasps) * np.eye(2)
    )
    pull = inverse @ best.jac.T @ (nudged - best.fun[:, None]) / 1e-7
    runs = _inflation(best.fun.reshape(-1, 2))
    covariance = (runs * inverse + pull @ pull.T) * 2 * best.cost / spare
    values = units * np.exp(best.x)
    factors = np.exp((t95(spare) * np.sqrt(covariance.diagonal())).clip(0, 50))
    estimates = {
        name: Estimate(value, value / factor, value * factor)
        for name, value, factor in zip(PARAMETERS, values.tolist(), factors.tolist(), strict=False)
    }
    path = trajectories(values, observed[0], steps[-1])
    return Census(selection, generations, observed, path, estimates, covariance)
