"""How attacks are spread over hosts."""

import math
from collections.abc import Sequence

import numpy as np

from parasitoid_lab.models.scenarios.scenario import Scenario

_MOST_CLASSES = 30
_NEGLIGIBLE = 1e-4


def negative_binomial_shares(means: Sequence[float], shapes: Sequence[float | None]) -> np.ndarray:
    """Shares of hosts with 0, 1, 2, … attacks: a row for each mean and shape (None: Poisson).

    The last column holds all higher counts too.
    """
    counts = np.arange(_MOST_CLASSES - 1)
    shares = np.zeros((len(means), _MOST_CLASSES + 1))
    for row, mean, k in zip(shares, means, shapes, strict=True):
        if k is None:
            log_none, ratios = -mean, mean / (counts + 1)
        else:
            log_none = -k * math.log1p(mean / k)
            ratios = (counts + k) / (counts + 1) * (mean / (mean + k))
        with np.errstate(divide="ignore"):
            row[:-1] = np.exp(log_none + np.append(0, np.cumsum(np.log(ratios))))
        row[-1] = max(0.0, 1 - row.sum())
    tails = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1]
    last = max(4, int(np.flatnonzero(tails.max(axis=0) > _NEGLIGIBLE)[-1]))
    return np.column_stack([shares[:, :last], tails[:, last]])


def attacks(scenario: Scenario, state: tuple[float, float, float]) -> np.ndarray:
    """Encounters per host where risk is gamma-distributed and nothing limits a female's search."""
    wasps = [getattr(scenario, species) for species in scenario.species[1:]]
    means = [wasp.search * females for wasp, females in zip(wasps, state[1:], strict=False)]
    return negative_binomial_shares(means, [wasp.aggregation for wasp in wasps])
