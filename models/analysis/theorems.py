"""Shortcuts that rest on a theorem about one model, and apply only where that model is recognised."""

import numpy as np

from parasitoid_lab.models.analysis.records import ESCAPE, PENDING, SWINGS, UNREGULATED, mask_of
from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.compiler.cells import Cells

_OF_MAYS_MODEL = ("growth", "search", "offspring", "aggregation", "egg_limit")


def apply_theorems(cells: Cells, runs: np.ndarray) -> None:
    """In May's model with k > 1, with or without an egg limit, the step stretches every area of the
    (ln H, ln P) plane, so nothing attracts. Near k = 1 the swings widen too slowly to watch."""
    paths = cells.system.paths
    if "host.growth" not in paths or cells.system.schedule.events:
        return
    growth, present = cells.value("host.growth"), mask_of(runs["state"] > -np.inf)
    for species, wasp in ((3, "first"), (5, "second")):
        others = [
            path
            for path in paths
            if path.startswith(("host.", f"{wasp}."))
            and path.partition(".")[2] not in _OF_MAYS_MODEL
        ]
        clumping, eggs = (cells.value(f"{wasp}.{name}") for name in ("aggregation", "egg_limit"))
        known = (runs["dynamics"] == PENDING) & (present == species) & (growth > 1)
        if not known.any():
            continue
        known &= ((clumping == 0) | (clumping > 1 + UNIT)) & (cells.log_floors[:, 0] == -np.inf)
        for path in others:
            known &= cells.value(path) == 0
        utmost = np.where(eggs > 0, eggs * cells.value(f"{wasp}.offspring"), np.inf)[known]
        runs["dynamics"][known], runs["escaped"][known] = UNREGULATED, 1
        runs["cause"][known] = np.where(utmost > growth[known], SWINGS, ESCAPE)
        runs["survivors"][known] = np.where(utmost >= 1, species, 1)
