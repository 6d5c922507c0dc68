"""Which variables have an invasion rate at all."""

from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.cells import Cells


def let_in(cells: Cells) -> Cells:
    """The same with no floors, and with nothing kept out."""
    params = cells.params.copy()
    params[:, -cells.system.size :] = 0.0
    return Cells(cells.system, params, cells.starts)


@np.errstate(invalid="ignore")
def limited_rates(cells: Cells, rare: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log growth of each row's one `rare` variable at the very rarest, and whether that is a
    limit which it has reached when merely rare. With releases or interference it has none."""
    period, cells, rates = cells.step.period, let_in(cells), []
    for depth in (limit.RARE, limit.RAREST):
        following = record(cells.at(np.where(rare, depth, cells.starts)), period, 1)[:, 0]
        rates.append((following[rare] - depth) / period)
    return rates[1], (abs(rates[0] - rates[1]) < 10 * limit.UNIT) | (rates[1] == -np.inf)


def _among_the_rest(cells: Cells, variables: Any) -> tuple[Cells, np.ndarray]:
    """The runs with every variable present, and flags for the one to be varied in each."""
    flags = np.arange(cells.starts.shape[1]) == np.broadcast_to(variables, len(cells))[:, None]
    return cells.at(np.where(cells.starts > -np.inf, cells.starts, 0.0)), flags


def has_invasion_rate(cells: Cells, variables: Any) -> np.ndarray:
    """Whether the growth of a variable, or of one for each row, has a limit as it becomes rare."""
    typical, rare = _among_the_rest(cells, variables)
    deep, limited = limited_rates(typical, rare)
    limited |= deep < -limit.FASTEST  # as when mates are needed: the limit is 0
    # An egg limit caps the rate, but only at densities that no female's search could mean.
    for i, wasp in enumerate(("first", "second"), 1):
        limited &= (cells.value(f"{wasp}.interference") == 0) | (variables != i)
    return limited


def stays_absent(cell: Cells) -> np.ndarray:
    """Which of one system's variables stay 0 once they are 0, as a life stage does not."""
    size = cell.system.size
    typical, own = _among_the_rest(let_in(cell).take([0] * size), np.arange(size))
    orbits = record(typical.at(np.where(own, -np.inf, typical.starts)), 0, cell.step.period + 1)
    return np.asarray(orbits.max(axis=1)[own] == -np.inf)
