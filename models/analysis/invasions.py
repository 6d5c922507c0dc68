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
from parasitoid_lab.models.analysis.records import FLUCTUATING, PENDING
from parasitoid_lab.models.step import BLOCK, CROWDING, FLOOR, HANDLING, INTERFERENCE, ONE, RELEASE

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


def _restless(cells: Cells, roots: np.ndarray, species: np.ndarray) -> np.ndarray:
    """Whether no equilibrium could end each run's swings."""
    known = roots["found"] & (roots["species"] == species)
    restless = ~known | (roots["radius"] > 1 + UNIT)
    unknown = np.flatnonzero(~known)
    if len(unknown):
        found = roots_of(cells.take(unknown))
        attracts = stabilities(found, cells.paired) != Stability.UNSTABLE
        restless[unknown[found["owner"][attracts]]] = False
    return restless


def try_invasions(cells: Cells, runs: np.ndarray, roots: np.ndarray, length: int) -> None:
    """Conclude the pending runs that trials of this length decide, and drop their losers."""
    listed = np.flatnonzero((runs["dynamics"] == PENDING) & (runs["cycling"] > 0))
    if not len(listed):
        return
    some, params = runs[listed], cells.params[listed]
    kept = some["cycling"][:, None] >> np.arange(3) & 1 == 1
    with np.errstate(invalid="ignore"):
        signs = _signs(params, some["state"], kept, length)
        row, i = np.nonzero((signs < 0) & _declining(some))
    runs["state"][listed[row], i], runs["seen"][listed[row]] = -np.inf, 0
    # Releases can exterminate the host, and a threshold anyone; without crowding it may escape.
    released = params[:, ONE + RELEASE] + params[:, ONE + BLOCK + RELEASE] > 0
    holding = np.abs(some["drift"][:, 0, 0]) * length < 0.1 * (
        some["high"][:, 0, 0] - some["low"][:, 0]
    )
    safe = (params[:, CROWDING] > 0) & (params[:, FLOOR] == 0) & (holding | ~released)
    lasting = np.flatnonzero(safe & (signs > 0).all(axis=1))
    rows = listed[lasting]
    lasting = lasting[_restless(cells.take(rows), roots[rows], some["cycling"][lasting])]
    rows = listed[lasting]
    runs["dynamics"][rows], runs["survivors"][rows] = FLUCTUATING, some["cycling"][lasting]
    runs["state"][rows] = np.where(kept[lasting], some["state"][lasting], -np.inf)
