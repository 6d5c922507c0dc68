"""A model under many sets of parameters, as the arrays that the kernels take."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from parasitoid_lab.models.compiler.block import Compiled
from parasitoid_lab.models.compiler.structure import Structure

if TYPE_CHECKING:  # so that the kernels, which import this, outlast any change to the equations
    from parasitoid_lab.models.compiler.system import System


@dataclass(frozen=True)
class Cells:
    """Valid parameters (then floors) and log starting densities, a row for each set.

    `starts` has the model's `columns`, which can be more than the system's variables.
    """

    system: System
    params: np.ndarray
    starts: np.ndarray
    # The starting densities as the user gave them; one row may serve all.
    entered: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.params)

    @property
    def step(self) -> Compiled:
        return self.system.compiled

    @property
    def structure(self) -> Structure:
        return self.system.structure(self.params)

    @property
    def densities(self) -> np.ndarray:
        """The starts, to the last bit where they are the user's, since in chaos that bit tells."""
        with np.errstate(divide="ignore", over="ignore"):
            densities = np.exp(self.starts)
            if self.entered is not None:
                np.copyto(densities, self.entered, where=np.log(self.entered) == self.starts)
        return densities

    @property
    def log_floors(self) -> np.ndarray:
        logs, floors = np.full(self.starts.shape, -np.inf), self.params[:, -self.system.size :]
        np.log(floors, out=logs[:, : self.system.size], where=floors > 0)
        return logs

    def take(self, rows: Any) -> Cells:
        entered = self.entered
        if entered is not None and len(entered) > 1:
            entered = entered[rows]
        return Cells(self.system, self.params[rows], self.starts[rows], entered)

    def at(self, starts: np.ndarray) -> Cells:
        """The same from other log densities. One set of parameters serves for any number of them."""
        params = self.params if len(self) == len(starts) else self.params.repeat(len(starts), 0)
        return Cells(self.system, params, np.array(starts, float, order="C"))

    def without(self, *variables: int) -> Cells:
        """The same with these variables absent, and kept out even where they are released."""
        params, starts, size = self.params.copy(), self.starts.copy(), self.system.size
        for i in (i for i in variables if i < size):
            params[:, i - size], starts[:, i] = np.inf, -np.inf
        return replace(self, params=params, starts=starts)

    def let_in(self) -> Cells:
        """The same with no floors, and with nothing kept out."""
        params = self.params.copy()
        params[:, -self.system.size :] = 0.0
        return replace(self, params=params)

    def value(self, path: str) -> np.ndarray:
        """0 where the equations have no use for it."""
        paths = self.system.paths
        return self.params[:, paths.index(path)] if path in paths else np.zeros(len(self))

    def with_value(self, path: str, value: Any) -> Cells:
        params = self.params.copy()
        params[:, self.system.paths.index(path)] = value
        return replace(self, params=params)

    def joined(self, *others: Cells) -> Cells:
        parts = (self, *others)
        assert all(part.system.step is self.system.step for part in others)
        columns = zip(*((part.params, part.starts, part.densities) for part in parts), strict=True)
        return Cells(self.system, *map(np.concatenate, columns))
