"""Which variables have an invasion rate at all."""

from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import solved
from parasitoid_lab.models.compiler.cells import Cells


def has_interference(cells: Cells) -> np.ndarray:
    """Flags for each cell's built-in wasps that interfere.

    They have no invasion rate. An egg limit would cap it, but only where no female's search is meant.
    """
    flags = np.zeros(cells.starts.shape, bool)
    for i, path in enumerate(("first.interference", "second.interference"), 1):
        if path in cells.system.paths:
            flags[:, i] = cells.value(path) > 0
    return flags


def rare_enough(cells: Cells, variables: Any) -> np.ndarray:
    """A log density at which the growth of a variable, or of one for each cell, has reached its limit.

    It is 0 where there is no limit, and so no invasion rate.
    """
    rows, species = np.arange(len(cells)), np.array(cells.structure.species)
    others = np.where(cells.starts > -np.inf, cells.starts, 0.0)[:, : len(species)]
    others[species == np.broadcast_to(species[variables], len(cells))[:, None]] = -np.inf
    points: Any = solved(cells.let_in(), others, iterations=0).points
    return np.where(
        has_interference(cells)[rows, variables], 0.0, points["rare_at"][rows, variables]
    )
