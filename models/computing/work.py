"""Slow work, cut into pieces that any thread, process or machine can compute."""

import os
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import accumulate
from typing import Any, Protocol

import numpy as np

Arrays = dict[str, np.ndarray]

_USUAL_OPERATIONS = 40  # in the step of the models that estimates of time were measured on
_MOST_LENGTHENING = 150  # a usual run has about 2,000 generations, and none has over 300,000


def relative_cost(operations: int, period: int) -> float:
    """How many times as long a model's long run takes as that of a usual model with no schedule.

    Args:
        operations: The sums, products and functions in one generation's step.
        period: The generations after which the model's schedule repeats.
    """
    return max(operations / _USUAL_OPERATIONS, 1) * min(period, _MOST_LENGTHENING)


class Work[Result](Protocol):
    """A cheap, picklable description of a computation. Building one validates but computes nothing.

    One with a true `private` holds a visitor's data. It is computed where it is and never cached,
    so it need not be picklable, and its pieces may hold objects.
    """

    @property
    def pieces(self) -> int:
        """How many pieces there are. Early ones give the coarse picture."""

    def key(self) -> Any:
        """JSON that is equal exactly when two works give the same pieces."""

    def cost(self) -> float:
        """A rough estimate of the whole, in seconds on one core."""

    def compute(self, index: int) -> Arrays:
        """One piece: about 100 ms, outside the GIL, independent of the others, numeric arrays only."""

    def assemble(self, done: Mapping[int, Arrays]) -> Result:
        """The result so far, from any subset of the pieces, the empty one included."""


class Batch[Result]:
    """Several works as one, such as a figure's panels. They take turns, so all fill in together."""

    def __init__(self, works: Sequence[Work[Result]]) -> None:
        self.works = tuple(works)
        self._ends = list(accumulate(work.pieces for work in self.works))

    @property
    def pieces(self) -> int:
        return self._ends[-1] if self._ends else 0

    @cached_property
    def _turns(self) -> np.ndarray:
        ranks = [np.arange(work.pieces) for work in self.works]
        return np.argsort(np.concatenate(ranks), kind="stable")

    def _locate(self, index: int) -> tuple[int, int]:
        place = int(self._turns[index])
        member = bisect_right(self._ends, place)
        return member, place - (self._ends[member - 1] if member else 0)

    def key(self) -> Any:
        return ["batch", [work.key() for work in self.works]]

    def cost(self) -> float:
        return sum(work.cost() for work in self.works)

    def compute(self, index: int) -> Arrays:
        member, piece = self._locate(index)
        return self.works[member].compute(piece)

    def assemble(self, done: Mapping[int, Arrays]) -> list[Result]:
        shares: list[dict[int, Arrays]] = [{} for _ in self.works]
        for index, arrays in done.items():
            member, piece = self._locate(index)
            shares[member][piece] = arrays
        return [work.assemble(share) for work, share in zip(self.works, shares, strict=True)]


def complete[Result](work: Work[Result], threads: int | None = None) -> Result:
    """Compute all of `work` now, on this machine's cores, with no cache."""
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        return work.assemble(dict(enumerate(pool.map(work.compute, range(work.pieces)))))
