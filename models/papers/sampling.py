"""What replicate runs can decide, given their number."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.papers.claims import percent
from parasitoid_lab.models.papers.findings import Finding, found
from parasitoid_lab.models.papers.panels import Listed, listed
from parasitoid_lab.models.simulators.persistence_map import Counts
from parasitoid_lab.models.simulators.replicates import OUTCOMES

SURE = 3.0  # standard errors; many comparisons are made, so two would often mislead
Range = float | tuple[float, float] | None


@dataclass(frozen=True)
class Sample:
    """Some cells' runs, and how many of each cell's ended in the way asked about."""

    hits: np.ndarray
    runs: np.ndarray

    def __add__(self, other: Sample) -> Sample:
        return Sample(np.append(self.hits, other.hits), np.append(self.runs, other.runs))

    def __str__(self) -> str:
        return f"{self.hits.sum():,} of {self.runs.sum():,} runs"

    @property
    def share(self) -> float:
        return float(self.hits.sum() / self.runs.sum())

    @property
    def percent(self) -> str:
        return percent(self.share)

    @property
    def error(self) -> float:
        """The share's standard error. Half a run is added each way, so that no cell is certain."""
        chance = (self.hits + 0.5) / (self.runs + 1)
        return float(np.sqrt(np.sum(self.runs * chance * (1 - chance))) / self.runs.sum())


def steps(path: str, first: float, last: float, step: float) -> Listed:
    """Evenly spaced round values."""
    return listed(path, *np.arange(first, last + step / 2, step).round(10).tolist())


def _within(values: np.ndarray, wanted: Range) -> np.ndarray:
    if wanted is None:
        return np.ones(len(values), bool)
    low, high = wanted if isinstance(wanted, tuple) else (wanted, wanted)
    return (values >= low) & (values <= high)


def sample(
    panels: Counts | Iterable[Counts], x: Range = None, y: Range = None, outcome: str | None = None
) -> Sample:
    """The cells at a value, or in a range, of each axis. Without `outcome`: every species lasted."""
    total = Sample(np.zeros(0, int), np.zeros(0, int))
    for counts in [panels] if isinstance(panels, Counts) else panels:
        cells = np.ix_(_within(counts.y, y), _within(counts.x, x))
        place = OUTCOMES.index(outcome or ("both" if counts.scenario.second else "first_only"))
        total += Sample(counts.outcomes[cells][..., place].ravel(), counts.runs[cells].ravel())
    return total


def beyond_chance(difference: float, *errors: float) -> bool | None:
    """Whether a difference is positive; None if chance could have made it."""
    return None if abs(difference) <= SURE * math.hypot(*errors) else difference > 0


def exceeds(one: Sample, other: Sample) -> bool | None:
    return beyond_chance(one.share - other.share, one.error, other.error)


def never(cells: Sample, replicates: int) -> bool | None:
    """One run refutes "never". To confirm it takes as many `replicates` as the paper made."""
    return False if cells.hits.any() else True if cells.runs.min() >= replicates else None


def ever(cells: Sample, replicates: int) -> bool | None:
    absent = never(cells, replicates)
    return None if absent is None else not absent


def judged(holds: bool | None, evidence: str, cells: Sample, replicates: int) -> Finding:
    """A finding that says why, if it is undecided."""
    if holds is not None:
        return found(holds, evidence)
    why = (
        f"A preview cannot decide this: run all {replicates}."
        if cells.runs.min() < replicates
        else "That is too close to call, even with as many runs as the paper made."
    )
    return found(None, f"{evidence} {why}")
