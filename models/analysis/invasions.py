"""Invasion trials, for fluctuating runs that watching alone is slow to decide.

If every parasitoid grows when rare none can be lost, and if no equilibrium attracts the swings must
go on. A parasitoid that is declining, and would also decline when rare, is lost.
"""

import numpy as np

from parasitoid_lab.models.analysis.cells import Cells
from parasitoid_lab.models.analysis.equilibria import roots_of, stabilities
from parasitoid_lab.models.analysis.newton import UNIT
from parasitoid_lab.models.analysis.orbits import RARE, RATE, average
from parasitoid_lab.models.analysis.outcomes import Stability
from parasitoid_lab.models.analysis.records import FLUCTUATING, MEMORY, PENDING
from parasitoid_lab.models.step import (
    ADULTS,
    BLOCK,
    CROWDING,
    EXPONENT,
    FLOOR,
    HANDLING,
    INTERFERENCE,
    LOG_GROWTH,
    ONE,
    RELEASE,
    TWO,
)

_SEVERAL_EQUILIBRIA = [own + field for own in (ONE, TWO) for field in (EXPONENT, RELEASE)]
_GIANT = 30.0  # a swing of the host's log density
_SPARSE = -7.0  # log effect below which a parasitoid grows as a rare one does


def _signs(params: np.ndarray, states: np.ndarray, kept: np.ndarray, length: int) -> np.ndarray:
    """For each run and kept species: 1 if it grows when rare, −1 if it declines, 0 if unclear."""
    signs = np.ones(kept.shape, int)
    row, i = np.nonzero(kept & (np.arange(3) > 0))
    own = ONE + (i - 1) * BLOCK
    unlimited = (params[row, own + INTERFERENCE] > 0) & (params[row, own + HANDLING] == 0)
    tried = ~unlimited & (params[row, own + RELEASE] == 0)
    row, i, trial = row[tried], i[tried], np.arange(tried.sum())
    moving, chosen = np.where(kept, states, -np.inf)[row], params[row]
    moving[trial, i] = RARE
    _, one, two = (average(chosen, moving, length, False)[:, RATE : RATE + 3] for _ in range(3))
    rate = 0.5 * (one + two)[trial, i]
    one[trial, i], two[trial, i] = one[trial, i] - rate, two[trial, i] - rate
    doubt = (np.abs(one) + np.abs(two)).max(axis=1)  # the residents must be going nowhere, too
    margin = 1e-7 + 4 * doubt + np.minimum(30 * doubt, 2 / np.sqrt(length))
    signs[row, i] = np.where(np.abs(rate) > margin, np.sign(rate), 0)
    return signs


def _declining(runs: np.ndarray) -> np.ndarray:
    """Which species have been falling, smoothly or to where they no longer matter."""
    drift, length = runs["drift"], runs["length"]
    fall = (runs["mean"][:, 1] - runs["mean"][:, 0]) / length[:, :2].mean(axis=1, keepdims=True)
    smooth = np.abs(fall + drift[:, :2].mean(axis=1)) < 0.3 * fall
    lasting = (drift[:, :3] < 0).all(axis=1) & (drift[:, 0] < 0.3 * drift[:, 1])
    return (smooth & lasting & (runs["seen"] > 2)[:, None]) | (runs["effect"] < _SPARSE)


def _all_repel(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Whether every equilibrium of each system is unstable, and the equilibria."""
    found, repel = roots_of(cells), np.ones(len(cells), bool)
    repel[found["owner"][stabilities(found, cells.paired) != Stability.UNSTABLE]] = False
    return repel, found


def _restless(cells: Cells, roots: np.ndarray, listed: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Whether no equilibrium could end each listed run's swings. Fills in the roots not known."""
    known = roots["found"][listed] & (roots["species"][listed] == sets)
    restless = ~known | (roots["radius"][listed] > 1 + UNIT)
    unknown = np.flatnonzero(~known)
    if len(unknown):
        restless[unknown], found = _all_repel(cells.take(listed[unknown]))
        owners = unknown[found["owner"]]
        found["owner"] = listed[owners]
        own = found[found["species"] == sets[owners]]
        own = own[np.argsort(-own["radius"], kind="stable")]  # the most stable is written last
        roots[own["owner"]] = own
    return restless


def _decide(
    cells: Cells, runs: np.ndarray, roots: np.ndarray, listed: np.ndarray, length: int
) -> np.ndarray:
    """One round of trials on the listed runs. Returns those that lost a parasitoid in it."""
    some, params = runs[listed], cells.params[listed]
    kept = some["cycling"][:, None] >> np.arange(3) & 1 == 1
    peaks = some["high"][:, :, 0]
    swing = peaks[:, 0] - some["low"][:, 0]
    giant = (swing > _GIANT) | (some["returns"] > 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        # From the depths or heights of such swings, the residents would take too long to settle.
        states = np.where(giant[:, None], cells.starts[listed], some["state"])
        capacity = np.log(0.9 * (params[:, LOG_GROWTH] - np.log1p(-params[:, ADULTS])))
        capacity -= np.log(params[:, CROWDING])
        states[:, 0] = np.where(giant & (capacity < np.inf), capacity, states[:, 0])
        signs = _signs(params, states, kept, length)
        lost = (signs < 0) & _declining(some) & (some["returns"] == 0)[:, None]
    # Releases can exterminate the host, and a threshold anyone; without crowding it may escape.
    released = params[:, ONE + RELEASE] + params[:, TWO + RELEASE] > 0
    holding = np.abs(some["drift"][:, 0, 0]) * length < 0.1 * swing
    level = peaks[:, :2].max(axis=1) < peaks[:, 2:].max(axis=1) + 0.05 * swing
    level &= (swing > _GIANT) & (some["generations"] >= 16384) & (some["seen"] >= MEMORY)
    bounded = (params[:, CROWDING] > 0) | level
    safe = bounded & (params[:, FLOOR] == 0) & (holding | ~released)
    lasting = safe & _restless(cells, roots, listed, some["cycling"]) & (signs > 0).all(axis=1)
    gone = lost | (lasting[:, None] & ~kept)
    runs["state"][listed] = np.where(gone, -np.inf, some["state"])
    runs["cycling"][listed] -= lost @ (1, 2, 4)
    runs["dynamics"][listed[lasting]] = FLUCTUATING
    runs["survivors"][listed[lasting]] = some["cycling"][lasting]
    return listed[lost.any(axis=1)]


def try_invasions(cells: Cells, runs: np.ndarray, roots: np.ndarray, generations: int) -> None:
    """Conclude the runs, pending after so many generations, that trials decide. Drop any losers."""
    pending = runs["dynamics"] == PENDING
    listed = np.flatnonzero(pending & (runs["returns"] > 1) & ~runs["restless"])
    if len(listed):
        runs["restless"][listed] = _all_repel(cells.take(listed))[0]
    lone = np.flatnonzero(pending & (runs["returns"] > 0) & (runs["cycling"] == 0))
    present = (runs["state"][lone] > -np.inf) @ (1, 2, 4)
    runs["cycling"][lone] = np.where((present == 3) | (present == 5), present, 0)
    listed = np.flatnonzero(pending & (runs["cycling"] > 0))
    if generations < 1024:  # early on, only one parasitoid of a kind that has one equilibrium
        plain = cells.params[listed][:, _SEVERAL_EQUILIBRIA].sum(axis=1) == 0
        listed = listed[plain & (runs["cycling"][listed] != 7)]
    for _ in range(2):
        if len(listed):
            listed = _decide(cells, runs, roots, listed, max(generations // 8, 64))
            runs["seen"][listed] = 0
