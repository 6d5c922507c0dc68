"""Zhang et al.'s (2021) model of two parasitoids in one arena, fitted by least squares."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from parasitoid_lab.models.fitting.inference import (
    corrected_aic,
    distinct,
    identifiable,
    inverse_information,
)

PARAMETERS = ("a_first", "m", "c_m", "a_second", "t_h")
FORMS = {
    "full": (),
    "no_relief": ("c_m",),
    "no_handling": ("t_h",),
    "no_relief_or_handling": ("c_m", "t_h"),
    "no_interference": ("m", "c_m"),
    "no_interference_or_handling": ("m", "c_m", "t_h"),
}
"""Each form of the model, with the parameters that it holds at 0."""

_LOGGED = np.array([True, False, False, True, False])
_VAGUE = 2  # times an estimate: with such an error, 0 and five times as much fit about as well
_SUBSAMPLE = 300  # distinct trials on which the starting points are tried


class Arenas(NamedTuple):
    """Hosts, females of each species, and the length of each trial as a share of the usual one."""

    hosts: np.ndarray
    first: np.ndarray
    second: np.ndarray
    length: np.ndarray


def encounters(values: np.ndarray, arenas: Arenas) -> tuple[np.ndarray, np.ndarray]:
    """Mean encounters per host with each species: their equations 4 and 5."""
    a_first, m, c_m, a_second, t_h = values
    hosts, first, second, length = arenas
    power = np.where(first > 0, first, 1.0) ** -(m / (1 + c_m * second))
    return (
        length * a_first * hosts * first * power,
        length * a_second * second / (1 + a_second * t_h * hosts),
    )


def offspring(values: np.ndarray, arenas: Arenas) -> tuple[np.ndarray, np.ndarray]:
    """Expected offspring of each species: their equations 2 and 3."""
    f, g = encounters(values, arenas)
    return -arenas.hosts * np.expm1(-f) * np.exp(-g), -arenas.hosts * np.expm1(-g) * np.exp(-f)


def _difference(values: np.ndarray, arenas: Arenas) -> tuple[np.ndarray, np.ndarray]:
    """Their equation 6, and its slopes against the five parameters."""
    a_first, m, c_m, a_second, t_h = values
    f, g = encounters(values, arenas)
    by_f, by_g = -f * np.exp(-f), g * np.exp(-g)
    relief = 1 + c_m * arenas.second
    by_m = -by_f * np.log(np.where(arenas.first > 0, arenas.first, 1.0)) / relief
    by_g_a = by_g / (1 + a_second * t_h * arenas.hosts)
    slopes = [
        by_f / a_first,
        by_m,
        -by_m * m * arenas.second / relief,
        by_g_a / a_second,
        -by_g_a * a_second * arenas.hosts,
    ]
    return np.exp(-f) - np.exp(-g), np.column_stack(slopes)


class Form(NamedTuple):
    """One form at its optimum. Parameters that it does not free are 0, with no variance."""

    name: str
    free: np.ndarray
    values: np.ndarray
    covariance: np.ndarray
    sse: float
    aicc: float

    @property
    def errors(self) -> np.ndarray:
        return np.sqrt(self.covariance.diagonal())

    @property
    def unidentified(self) -> list[str]:
        """The parameters whose standard error dwarfs them. Near 0, m is still known if within ±1."""
        return [
            name
            for name, value, error in zip(PARAMETERS, self.values, self.errors, strict=True)
            if value and error > _VAGUE * abs(value) and (name != "m" or error > 1)
        ]


class _Problem:
    """Replicates pooled, and parameters scaled to lie near 1."""

    def __init__(self, arenas: Arenas, observed: np.ndarray) -> None:
        settings, cell = distinct(np.array(arenas))
        counts = np.bincount(cell)
        self.arenas, self.weights = Arenas(*settings), np.sqrt(counts)
        self.means = np.bincount(cell, observed) / counts
        self.within = float(((observed - self.means[cell]) ** 2).sum())
        self.rows = len(observed)
        hosts, self.first, second = (np.median(each[each > 0]) for each in arenas[:3])
        self.units = np.array([1 / hosts / self.first, 1, 1 / second, 1 / second, second / hosts])

    def values(self, x: np.ndarray) -> np.ndarray:
        return self.units * np.where(_LOGGED, np.exp(x * _LOGGED), x)

    def start(self, level: float, m: float, handling: float) -> np.ndarray:
        return np.array([level + m * math.log(self.first), m, 0.3, level + handling, handling])

    def minimise(
        self, start: np.ndarray, free: np.ndarray, cells: slice
    ) -> tuple[float, np.ndarray]:
        x = np.where(free, start, 0.0)
        arenas = Arenas(*(each[cells] for each in self.arenas))
        weights, means = self.weights[cells], self.means[cells]

        def residuals(chosen: np.ndarray) -> np.ndarray:
            x[free] = chosen
            return weights * (_difference(self.values(x), arenas)[0] - means)

        def slopes(chosen: np.ndarray) -> np.ndarray:
            x[free] = chosen
            values = self.values(x)
            chain = np.where(_LOGGED, values, self.units)
            return (weights[:, None] * _difference(values, arenas)[1] * chain)[:, free]

        low, high = np.array([[-20, -5, 0, -20, 0], [40, 10, 1e4, 20, 1e4]])[:, free]
        found = least_squares(
            residuals, x[free].clip(low, high), slopes, (low, high), ftol=1e-12, max_nfev=100
        )
        x[free] = np.where((low == 0) & (found.x < 1e-7), 0.0, found.x)
        return 2 * found.cost, x

    def fit(self, name: str, free: np.ndarray) -> Form:
        subsample = slice(None, None, len(self.means) // _SUBSAMPLE + 1)
        starts = [self.start(*each) for each in product((-1.5, 0.0), (0.8 * free[1],), (0.1, 1.0))]
        best = min((self.minimise(x, free, subsample) for x in starts), key=lambda end: end[0])[1]
        between, x = self.minimise(best, free, slice(None))
        values, sse, count = self.values(x), max(between + self.within, 1e-300), int(free.sum())
        slopes = self.weights[:, None] * _difference(values, self.arenas)[1][:, free]
        covariance = np.zeros((5, 5))
        covariance[np.ix_(free, free)] = inverse_information(slopes) * sse / (self.rows - count)
        deviance = self.rows * (math.log(2 * math.pi * sse / self.rows) + 1)
        return Form(
            name, free, values, covariance, sse, corrected_aic(deviance, count + 1, self.rows)
        )


def fit_forms(arenas: Arenas, observed: np.ndarray) -> list[Form]:
    """Each form that the design can identify, the fullest first.

    `observed` is the second species' offspring per host less the first's.
    """
    problem = _Problem(arenas, observed)
    slopes = _difference(problem.values(problem.start(-1, 0.7, 0.4)), problem.arenas)[1]
    masks = {name: ~np.isin(PARAMETERS, held) for name, held in FORMS.items()}
    return [
        problem.fit(name, free)
        for name, free in masks.items()
        if len(observed) > free.sum() + 2 and identifiable(slopes[:, free])
    ]
