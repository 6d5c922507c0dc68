"""Every equilibrium, with its eigenvalues and stability."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.cells import Cells, chunks, shape_of
from parasitoid_lab.models.analysis.newton import UNIT, solve
from parasitoid_lab.models.analysis.outcomes import Stability
from parasitoid_lab.models.analysis.records import ROOT
from parasitoid_lab.models.analysis.seeds import MOST_SEEDS, distinct, plant_seeds
from parasitoid_lab.models.scenario import Scenario

_TOGETHER = 256


@dataclass(frozen=True)
class Equilibrium:
    """A state that repeats itself.

    The eigenvalues are over the species present; for the empty state, the one is the host's growth.
    `stability` also counts invasion by the absent. `line` marks one point of a line of equilibria.
    """

    host: float
    first: float
    second: float
    eigenvalues: tuple[complex, ...]
    spectral_radius: float
    stability: str
    line: bool

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"eigenvalues": [[e.real, e.imag] for e in self.eigenvalues]}


def roots_of(cells: Cells, *species_sets: int) -> np.ndarray:
    """Records of the equilibria of these sets of species, or of all."""
    sets = sum(1 << s for s in species_sets or range(8 if cells.paired else 4))
    hosts = np.where(cells.starts[:, 0] > -np.inf, cells.starts[:, 0], 0.0)
    found = []
    for begin in range(0, len(cells), _TOGETHER):
        params = cells.params[begin : begin + _TOGETHER]
        roots = np.empty(len(params) * MOST_SEEDS, ROOT)
        roots = roots[: plant_seeds(params, hosts[begin:], sets, roots)]
        solve(params, roots, np.arange(len(roots)), 48)
        roots = roots[distinct(params, roots)]
        roots["owner"] += begin
        found.append(roots)
    return found[0] if len(found) == 1 else np.concatenate(found)


def stabilities(roots: np.ndarray, paired: bool) -> np.ndarray:
    invasion = roots["invasion"][:, : 3 if paired else 2].max(axis=1)
    excess = np.maximum(roots["radius"] - 1.0, invasion)
    neutral = roots["line"] | (excess >= -UNIT)
    return np.where(excess > UNIT, int(Stability.UNSTABLE), neutral * int(Stability.NEUTRAL))


def stability(cells: Cells) -> np.ndarray:
    """The Stability of each system's equilibrium with all species: its most stable, if several."""
    roots = roots_of(cells, 7 if cells.paired else 3)
    codes = np.full(len(cells), int(Stability.NONE))
    np.minimum.at(codes, roots["owner"], stabilities(roots, cells.paired))
    return codes


def describe(roots: np.ndarray, cells: Cells) -> list[tuple[Equilibrium, ...]]:
    """Each system's equilibria: those with most species first, then by host level."""
    systems: list[list[tuple[Any, Equilibrium]]] = [[] for _ in range(len(cells))]
    columns = (
        roots["owner"],
        roots["species"],
        np.exp(roots["point"]),
        np.linalg.eigvals(roots["jacobian"]).astype(complex),
        stabilities(roots, cells.paired),
        roots["line"],
        roots["invasion"][:, 0],
    )
    for owner, species, point, values, code, line, growth in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        values = sorted(values, key=lambda e: (-abs(e), -e.imag))[: species.bit_count()]
        values = values or [complex(math.exp(growth))]
        word = Stability(code).word
        found = Equilibrium(point[0], point[1], point[2], tuple(values), abs(values[0]), word, line)
        systems[owner].append(((-species.bit_count(), species, point), found))
    return [tuple(found for _, found in sorted(one, key=lambda pair: pair[0])) for one in systems]


def equilibria_of(scenario: Scenario, values: Mapping[str, Any]) -> list[tuple[Equilibrium, ...]]:
    """The equilibria of each parameter set in `values`, flattened. An invalid set has none."""
    result: list[tuple[Equilibrium, ...]] = [()] * math.prod(shape_of(values))
    for places, cells in chunks(scenario, values):
        for place, found in zip(places, describe(roots_of(cells), cells), strict=True):
            result[place] = found
    return result
