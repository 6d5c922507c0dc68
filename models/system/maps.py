"""A map of outcomes for a typed or scheduled model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis, check_axes, fixed_values
from parasitoid_lab.models.analysis.maps import CoarseToFine, Grid
from parasitoid_lab.models.analysis.outcomes import Dynamics
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.system.fate import settle
from parasitoid_lab.models.system.model import MOST_VARIABLES, BuiltInModel, Model
from parasitoid_lab.models.work import Arrays

SETS = 2**MOST_VARIABLES  # a cell's code is its dynamics times this, plus a bit for each survivor
_SECONDS_AN_OPERATION = 3e-6  # over all the generations of a cell


@dataclass(frozen=True)
class ModelGrid(Grid):
    variables: tuple[str, ...]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for y, codes in zip(self.y.values.tolist(), self.values.astype(int).tolist(), strict=True):
            for x, code in zip(self.x.values.tolist(), codes, strict=True):
                survivors = (name for at, name in enumerate(self.variables) if code >> at & 1)
                yield x, y, "+".join(survivors), Dynamics(code // SETS).word


class ModelMapWork(CoarseToFine):
    def __init__(
        self, model: Model, x: Axis, y: Axis, measure: str = "outcome", start: str = "scenario"
    ) -> None:
        for name, given, offered in (("measure", measure, "outcome"), ("start", start, "scenario")):
            if given != offered:
                raise InputError(
                    f"With typed equations or a schedule, the only {name} is {offered}.", name
                )
        model.get(x.path), model.get(y.path)
        check_axes(model, x, y)
        self.model, self.x, self.y, self.measure = model, x, y, measure

    def key(self) -> Any:
        """The values that the axes overwrite change no cell."""
        model, sides = self.model, [str(self.x), str(self.y)]
        if isinstance(model, BuiltInModel):
            return ["model map", fixed_values(model.scenario, self.x, self.y), model.events, sides]
        fixed = model.values() | {self.x.path: 0.0, self.y.path: 0.0}
        return ["model map", model.to_dict()["equations"], list(fixed.items()), model.events, sides]

    def cost(self) -> float:
        return (
            self.x.count
            * self.y.count
            * self.model.cells({}).systems.step.operations
            * _SECONDS_AN_OPERATION
        )

    def compute(self, index: int) -> Arrays:
        systems, starts, valid = self.model.cells(self.settings(index))
        with np.errstate(divide="ignore"):
            fates = settle(systems.some(valid), np.log(starts[:, valid]))
        codes = np.full(len(valid), Dynamics.INVALID * SETS, "u2")
        codes[valid] = fates.dynamics * SETS + 2 ** np.arange(len(starts)) @ fates.survivors
        return {"values": codes, "valid": codes // SETS != Dynamics.INVALID}

    def assemble(self, done: Mapping[int, Arrays]) -> ModelGrid:
        return ModelGrid(**vars(super().assemble(done)), variables=self.model.variables)
