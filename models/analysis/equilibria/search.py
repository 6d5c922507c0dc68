"""The equilibria that a search finds, with their eigenvalues and stability.

No search can promise all of them in any model. This one starts Newton's method from many guesses
for each set of variables: where a short run of that set leads, and points scattered about there.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.equilibria.newton import solve
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.analysis.records import ROOT, fitted, joined, new_scratch, rows_of
from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    LOGS,
    MOST_VARIABLES,
    WIDTH,
    Compiled,
    load_unfloored,
    new_block,
    strides,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel

_GUESSES = 1024  # held at once, in the processor's cache
_ITERATIONS = 48
_FAR = 700.0  # a log density beyond any float


@dataclass(frozen=True)
class Equilibrium:
    """A state that repeats itself. Each density is also an attribute, such as `host`.

    The eigenvalues are over the variables present; for the empty state, the one is the fastest growth.
    `stability` also counts invasion by the absent. `line` marks one point of a line of equilibria.
    """

    densities: dict[str, float]
    eigenvalues: tuple[complex, ...]
    spectral_radius: float
    stability: str
    line: bool

    def __getattr__(self, name: str) -> float:
        try:
            return float(vars(self)["densities"][name])
        except KeyError:
            raise AttributeError(name) from None

    def __hash__(self) -> int:
        return hash(tuple(self.densities.items()))

    def to_dict(self) -> dict[str, Any]:
        facts: dict[str, Any] = vars(self) | {
            "eigenvalues": [[e.real, e.imag] for e in self.eigenvalues]
        }
        return {**facts.pop("densities"), **facts}


@cache
def _scatter(count: int) -> np.ndarray:
    """Offsets of the guesses: the first variable's alone; then all together, as for another unit of area."""
    rng = np.random.default_rng(0)
    offsets = (
        rng.normal(0, 2.0, (count, MOST_VARIABLES))
        + np.resize([0, -2, 2, -5, 5, 9, -9], count)[:, None]
    )
    offsets[:3] = 0
    offsets[3:9] = (
        np.eye(MOST_VARIABLES)[0] * np.array([-1.3, -2.6, -4, -5.5, 1.5, 3])[: count - 3, None]
    )
    return offsets


@inner
def _guess(orbit: np.ndarray, size: int, i: int, kind: int) -> float:
    """From a short run: its start, its usual level or its end, as far as these are of any use."""
    top = mean = orbit[i]
    for t in range(1, AT_ONCE + 1):
        top, mean = max(top, orbit[t * size + i]), mean + orbit[t * size + i]
    level = max(mean / (AT_ONCE + 1), top - 1.5) if kind == 1 else orbit[AT_ONCE * size + i]
    return level if kind and abs(level - orbit[i]) < limit.GIANT else orbit[i]


@kernel
def _plant(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    levels: np.ndarray,
    sets: np.ndarray,
    scatter: np.ndarray,
    roots: np.ndarray,
) -> int:
    """Put guesses for each row of `params` and each set of variables first in `roots`, and count them."""
    size, total, count = step.size, len(params) * len(sets), 0
    for begin in range(0, total, WIDTH):
        for column in range(WIDTH):
            owner, which = divmod(min(begin + column, total - 1), len(sets))
            load_unfloored(step, block, column, params[owner], levels[owner])
            for i in range(size):
                block[LOGS + i, column] = levels[owner, i] if sets[which] >> i & 1 else -math.inf
        strides(step, block, AT_ONCE)
        for column in range(min(WIDTH, total - begin)):
            (owner, which), lasting = divmod(begin + column, len(sets)), True
            for i in range(size):  # one with nothing to live on is gone at once
                lasting &= not sets[which] >> i & 1 or block[LOGS + size + i, column] > -math.inf
            for k in range(len(scatter) if lasting and sets[which] else lasting):
                root = roots[count]
                root.owner, count = owner, count + 1
                for i in range(MOST_VARIABLES):
                    root.point[i] = root.invasion[i] = -math.inf
                    if sets[which] >> i & 1:
                        root.point[i] = (
                            _guess(block[LOGS:, column], size, i, (k + 1) % 3) + scatter[k, i]
                        )
    return count


def _real(cells: Cells, roots: np.ndarray) -> np.ndarray:
    """The roots that lie above the floors, with one point for each line of them."""
    width, points = cells.starts.shape[1], roots["point"]
    points, present = points[:, :width], points[:, :width] > -np.inf
    kept = (~present | ((points >= cells.log_floors[roots["owner"]]) & (points < _FAR))).all(axis=1)
    if len(lines := np.flatnonzero(kept & roots["line"])):
        # Where a variable affects no other, the point is a line's end, which is listed by itself.
        effects = abs(roots["jacobian"][lines, :width, :width] * (1 - np.eye(width))).sum(axis=1)
        ends = (present[lines] & (effects < 10 * limit.UNIT)).any(axis=1) & effects.any(axis=1)
        kept[lines], lines = False, lines[~ends]
        kept[lines[np.unique(roots[["owner", "species"]][lines], return_index=True)[1]]] = True
    return rows_of(roots, kept)


def wide_roots(cells: Cells, *species_sets: int, guesses: slice = slice(None)) -> np.ndarray:
    """Records of the equilibria of these sets of variables, or of all."""
    step, block, size = cells.step, new_block(), cells.system.size
    sets = np.array(species_sets or range(2**size))
    scatter = _scatter(WIDTH if size <= 5 else WIDTH // 2)[guesses]
    usual = np.nan_to_num(cells.starts.max(axis=1, keepdims=True), neginf=0.0)
    levels = np.where(cells.starts > -np.inf, cells.starts, usual - limit.FALLEN)
    together, found = max(_GUESSES // (len(sets) * len(scatter)), 1), [np.empty(0, ROOT)]
    for begin in range(0, len(cells), together):
        params = cells.params[begin : begin + together]
        roots = np.zeros(len(params) * len(sets) * len(scatter), ROOT)
        count = _plant(step, block, params, levels[begin:], sets, scatter, roots)
        solve(step, block, params, roots, np.arange(count), _ITERATIONS, False, new_scratch())
        found.append(rows_of(roots, roots["found"]))
        found[-1]["owner"] += begin
    return _real(cells, joined(found))


def roots_of(cells: Cells, *species_sets: int) -> np.ndarray:
    return fitted(wide_roots(cells, *species_sets), cells.starts.shape[1])


def roots_near(cells: Cells, guesses: np.ndarray, periods: int = 1) -> np.ndarray:
    """For each row, the state that repeats after some periods of the schedule; `found` says if there is one."""
    roots, step = np.zeros(len(cells), ROOT), cells.step
    roots["point"] = roots["invasion"] = -np.inf
    roots["owner"], roots["point"][:, : guesses.shape[-1]] = np.arange(len(cells)), guesses
    longer = step._replace(stride=step.period * periods)
    solve(
        longer,
        new_block(),
        cells.params,
        roots,
        np.arange(len(cells)),
        _ITERATIONS,
        True,
        new_scratch(),
    )
    roots = fitted(roots, cells.starts.shape[1])
    roots["found"] &= ((roots["point"] >= cells.log_floors) | (roots["point"] == -np.inf)).all(
        axis=1
    )
    return roots


def stabilities(roots: np.ndarray) -> np.ndarray:
    excess = np.maximum(roots["radius"] - 1.0, roots["invasion"].max(axis=1))
    neutral = roots["line"] | (excess >= -limit.UNIT)
    return np.where(excess > limit.UNIT, int(Stability.UNSTABLE), neutral * int(Stability.NEUTRAL))


def stability(cells: Cells) -> np.ndarray:
    """The Stability of each system's equilibrium with all variables: its most stable, if several."""
    codes = np.full(len(cells), int(Stability.NONE))
    for guesses in (slice(1), slice(None)):  # the likeliest guess, which mostly settles the matter
        rows = np.flatnonzero(codes != Stability.STABLE)
        roots = wide_roots(cells.take(rows), 2**cells.system.size - 1, guesses=guesses)
        np.minimum.at(codes, rows[roots["owner"]], stabilities(roots))
    return codes


def describe(
    roots: np.ndarray, count: int, columns: tuple[str, ...]
) -> list[tuple[Equilibrium, ...]]:
    """The equilibria of each of `count` systems: those with most variables first, then by level."""
    systems: list[list[tuple[Any, Equilibrium]]] = [[] for _ in range(count)]
    facts = (
        roots["owner"],
        roots["species"],
        np.exp(roots["point"]),
        np.linalg.eigvals(roots["jacobian"]).astype(complex),
        stabilities(roots),
        roots["line"],
        np.exp(np.minimum(roots["invasion"].max(axis=1), limit.FASTEST)),
    )
    for owner, species, point, values, code, line, growth in zip(
        *(each.tolist() for each in facts), strict=True
    ):
        values = sorted(values, key=lambda e: (-abs(e), -e.imag))[: species.bit_count()]
        values, densities = values or [complex(growth)], dict(zip(columns, point, strict=True))
        found = Equilibrium(densities, tuple(values), abs(values[0]), Stability(code).word, line)
        systems[owner].append(((-species.bit_count(), species, point), found))
    return [tuple(found for _, found in sorted(one, key=lambda pair: pair[0])) for one in systems]
