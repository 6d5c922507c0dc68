"""Invasion trials, for fluctuating runs that watching alone is slow to decide.

If every variable grows when rare none can be lost, and if no equilibrium attracts the swings must
go on. A variable that is declining, and would also decline when rare, is lost.
"""

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.equilibria.search import stabilities, wide_roots
from parasitoid_lab.models.analysis.long_run.rarity import limited_rates
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.analysis.records import FLUCTUATING, PENDING, mask_of, members, rows_of
from parasitoid_lab.models.analysis.runs.orbits import average, later
from parasitoid_lab.models.compiler.cells import Cells

_GUESSES = 5  # at each equilibrium: a far one that these miss is unlikely to catch the run


def _signs(cells: Cells, kept: np.ndarray, length: int) -> np.ndarray:
    """For each run and kept variable: 1 if it grows when rare, −1 if it declines, 0 if unclear."""
    signs = np.ones(kept.shape, int)
    row, i = np.nonzero(kept)
    trials, rare = cells.take(row), np.eye(kept.shape[1], dtype=bool)[i]
    trials.starts[rare | ~kept[row]] = -np.inf
    trials = later(trials, cells.system.size)  # those that live off it alone are then gone too
    closed, alone = trials.starts[rare] == -np.inf, (trials.starts == -np.inf).all(axis=1)
    trials.starts[rare] = -np.inf
    deep, limited = limited_rates(trials, rare)
    # One that is released cannot be lost. A life stage comes back too, but its species can be.
    released = (
        later(trials.take(~closed).at(np.full(rare[~closed].shape, -np.inf)), 1).starts > -np.inf
    )
    signs[row, i] = np.where(alone | ~limited, np.sign(deep) * (alone | (deep > limit.FASTEST)), 0)
    signs[row[~closed], i[~closed]] = released[rare[~closed]]
    tried = closed & limited & ~alone
    trials, rare, row, i = trials.take(tried), rare[tried], row[tried], i[tried]
    trials.starts[rare] = limit.RARE
    _, one, two = (average(trials, length, False, rare)[1] for _ in range(3))
    rate = 0.5 * (one + two)[rare]
    one[rare], two[rare] = one[rare] - rate, two[rare] - rate
    doubt = np.nan_to_num(np.abs(one) + np.abs(two), posinf=0.0).max(
        axis=1
    )  # the residents must be going nowhere, too
    margin = 1e-7 + 4 * doubt + np.minimum(30 * doubt, 2 / np.sqrt(length))
    signs[row, i] = np.where(np.abs(rate) > margin, np.sign(rate), 0)
    return signs


def _declining(runs: np.ndarray) -> np.ndarray:
    """Which variables have been falling, smoothly or to where they no longer matter."""
    drift, length = runs["drift"], runs["length"]
    fall = (runs["mean"][:, 1] - runs["mean"][:, 0]) / length[:, :2].mean(axis=1, keepdims=True)
    smooth = np.abs(fall + drift[:, :2].mean(axis=1)) < 0.3 * fall
    lasting = (drift[:, :3] < 0).all(axis=1) & (drift[:, 0] < 0.3 * drift[:, 1])
    return (smooth & lasting & (runs["seen"] > 2)[:, None]) | (
        runs["top"] < runs["peak"] + 1.5 * limit.SPARSE
    )


def _repelled(cells: Cells, roots: np.ndarray, listed: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Whether no equilibrium could end each listed run's swings. Fills in the roots not known."""
    known = roots["found"][listed] & (roots["species"][listed] == sets)
    repelled = ~known | (roots["radius"][listed] > 1 + limit.UNIT)
    unknown = np.flatnonzero(~known)
    if len(unknown):
        found = wide_roots(cells.take(listed[unknown]), guesses=slice(_GUESSES))
        owners = unknown[found["owner"]]
        repelled[owners[stabilities(found) != Stability.UNSTABLE]] = False
        found["owner"] = listed[owners]
        own = found[found["species"] == sets[owners]]
        own = own[np.argsort(-own["radius"], kind="stable")]  # the most stable is written last
        roots[own["owner"]] = own
    return repelled


def _decide(
    cells: Cells, runs: np.ndarray, roots: np.ndarray, listed: np.ndarray, length: int
) -> np.ndarray:
    """One round of trials on the listed runs. Returns those that lost a variable in it."""
    some, width = rows_of(runs, listed), cells.starts.shape[1]
    kept, free = members(some["cycling"], width), members(some["unchecked"], width)
    peaks, swing = some["high"][..., :width], (some["top"] - some["low"])[:, :width]
    # From the depths or heights of such swings, the residents would take too long to settle.
    giant = (kept & (swing > limit.GIANT)).any(axis=1) | (some["returns"] > 0)
    states = np.where(giant[:, None], cells.starts[listed] - limit.SLOW, some["state"][:, :width])
    signs = _signs(cells.take(listed).at(states), kept, length)
    lost = (signs < 0) & _declining(some)[:, :width] & (some["returns"] == 0)[:, None]
    # An unchecked variable may escape, any may be on its way up, and a floor may end any.
    level = (peaks[:, :2].max(axis=1) < peaks[:, 2:].max(axis=1) + limit.RECORD * swing) & (
        swing > limit.GIANT
    )
    level &= ((some["generations"] >= limit.WIDENING_AFTER) & (some["seen"] >= limit.MEMORY))[
        :, None
    ]
    soaring = (some["records"][:, :width] > 1) & (
        some["drift"][:, 0, :width] * some["length"][:, :1] > limit.CALM * swing
    )
    safe = ~kept | ((level | ~free) & ~soaring & (cells.log_floors[listed] == -np.inf))
    lasting = (safe & (signs > 0)).all(axis=1)
    # After a crash, one that seems to fade may only be waiting for its host.
    lasting &= (some["returns"] == 0) | (mask_of(some["state"] > -np.inf) == some["cycling"])
    lasting[lasting] = _repelled(cells, roots, listed[lasting], some["cycling"][lasting])
    gone = lost | (lasting[:, None] & ~kept)
    runs["state"][listed, :width] = np.where(gone, -np.inf, some["state"][:, :width])
    runs["cycling"][listed] -= mask_of(lost)
    runs["dynamics"][listed[lasting]] = FLUCTUATING
    runs["survivors"][listed[lasting]] = some["cycling"][lasting]
    return listed[lost.any(axis=1)]


def try_invasions(cells: Cells, runs: np.ndarray, roots: np.ndarray, generations: int) -> None:
    """Conclude the runs, pending after so many generations, that trials decide. Drop any losers."""
    ready = (runs["dynamics"] == PENDING) & (runs["cycling"] > 0)
    if generations < limit.REGULAR_AFTER:  # early on, only where no rivals are in a slow contest
        ready &= np.bitwise_count(runs["cycling"]) <= 2
    listed = np.flatnonzero(ready)
    for _ in range(2):
        if len(listed):
            listed = _decide(cells, runs, roots, listed, max(generations // 8, 64))
            runs["seen"][listed] = 0
