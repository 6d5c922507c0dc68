"""What a kernel needs to run a model under many sets of parameters."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.records import record_type
from parasitoid_lab.models.compiler.block import Compiled, scratch_block
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.structure import Structure
from parasitoid_lab.models.computing.inner import inlined


class Traits:
    """What the equations' form says about one variable."""

    species: int  # the place of its species' first life stage, which may be its own
    stages: int  # how many variables that species has
    can_reach_zero: bool  # in one generation, while every species is present


class Workspace(NamedTuple):
    step: Compiled
    params: np.ndarray  # a row for each cell
    traits: Sequence[Traits]  # one for each variable
    block: np.ndarray  # which any function may overwrite


@lru_cache(256)
def _traits(structure: Structure) -> np.ndarray:
    stages = [structure.species.count(each) for each in structure.species]
    rows = zip(structure.species, stages, structure.can_reach_zero, strict=True)
    return np.array(list(rows), record_type(Traits))


def workspace(cells: Cells) -> Workspace:
    return Workspace(cells.step, cells.params, _traits(cells.structure), scratch_block())  # type: ignore[arg-type]


@inlined
def species_level(traits: Sequence[Traits], logs: np.ndarray, i: int) -> float:
    """The log density of the commonest life stage in variable `i`'s species."""
    level = -math.inf
    for j in range(len(traits)):
        if traits[j].species == traits[i].species and not logs[j] <= level:
            level = logs[j]
    return level
