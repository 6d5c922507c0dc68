"""Many parameter sets as the arrays that the kernels take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models import paths
from parasitoid_lab.models.analysis.outcomes import SPECIES
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.step import (
    BLOCK,
    LOG_RELEASE,
    ONE,
    RELEASE,
    SEARCH,
    SIZE,
    TWO,
    pack,
    pack_values,
)

_CHUNK = 8192


@dataclass(frozen=True)
class Cells:
    """Valid parameter vectors and their log starting densities, a row each."""

    params: np.ndarray
    starts: np.ndarray

    def __len__(self) -> int:
        return len(self.params)

    @property
    def paired(self) -> bool:
        """Whether the systems have a second parasitoid."""
        return len(self) > 0 and bool(self.params[0, TWO + SEARCH] > 0)

    def take(self, rows: np.ndarray) -> "Cells":
        return Cells(self.params[rows], self.starts[rows])

    def without(self, *parasitoids: int) -> "Cells":
        """The same systems with these parasitoids (1, 2) neither present nor released."""
        params, starts = self.params.copy(), self.starts.copy()
        for i in parasitoids:
            own = ONE + (i - 1) * BLOCK
            params[:, own + RELEASE], params[:, own + LOG_RELEASE] = 0.0, -np.inf
            starts[:, i] = -np.inf
        return Cells(params, starts)

    def joined(self, *others: "Cells") -> "Cells":
        parts = (self, *others)
        params = np.concatenate([part.params for part in parts])
        return Cells(params, np.concatenate([part.starts for part in parts]))


def _cells(params: np.ndarray, values: Mapping[str, Any], count: int) -> Cells:
    params = params.reshape(-1, SIZE)
    if len(params) != count:
        params = np.repeat(params, count, axis=0)
    starts = np.empty((count, 3))
    for i, name in enumerate(SPECIES):
        starts[:, i] = values.get(f"{name}.start", 0.0)
    with np.errstate(divide="ignore"):
        return Cells(params, np.log(starts))


def one_cell(scenario: Scenario) -> Cells:
    return _cells(pack(scenario), scenario.values(), 1)


def shape_of(values: Mapping[str, Any]) -> tuple[int, ...]:
    return np.broadcast_shapes(*(np.shape(value) for value in values.values()))


def chunks(scenario: Scenario, values: Mapping[str, Any]) -> Iterator[tuple[np.ndarray, Cells]]:
    """The valid sets among `values`, a bounded number at a time, each with their flat indices."""
    shape, base = shape_of(values), scenario.values()
    spread = {path: np.broadcast_to(np.asarray(v, float), shape) for path, v in values.items()}
    total = int(np.prod(shape))
    for begin in range(0, total, _CHUNK):
        end = min(begin + _CHUNK, total)
        part = paths.assign_all(base, {path: v.flat[begin:end] for path, v in spread.items()})
        good = np.flatnonzero(paths.valid(part))
        if len(good) < end - begin:
            part = {path: v[good] if np.ndim(v) else v for path, v in part.items()}
        if len(good):
            yield begin + good, _cells(pack_values(part, scenario.shared_host), part, len(good))
