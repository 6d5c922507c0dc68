"""The equilibria that a search finds, with their eigenvalues and stability.

No search can promise all of them in any model. This one starts Newton's method from many guesses
for each set of variables: where a short run of that set leads, and points scattered about there.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.newton import Roots, new_roots, solve
from parasitoid_lab.models.analysis.outcome.codes import Stability, flags_of, set_of
from parasitoid_lab.models.analysis.runs.workspace import Workspace, workspace
from parasitoid_lab.models.analysis.tolerances import CRASH, FASTEST, UNIT
from parasitoid_lab.models.compiler.block import (
    ALL_COLUMNS,
    AT_ONCE,
    LOGS,
    MOST_VARIABLES,
    WIDTH,
    floor_of,
    load_unfloored,
    strides,
    take_densities,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel

_GUESSES = 4096  # held at once, which bounds the memory taken
_ITERATIONS: Any = np.int64(48)  # enough to cross the whole range of a float
_YES: Any = np.bool_(True)  # plain constants would have `solve` compiled a second time
_UNDER_PEAK = 1.5  # where an equilibrium is likely to lie, since troughs drag a mean of logs down
_UNDER_OTHERS = 2.0  # where a variable with no start is tried
_FEW_VARIABLES = 5  # with more, there are so many sets that each gets half the guesses
_NO_EFFECT = 10 * UNIT  # of one variable on the others, in the Jacobian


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
        return self.densities | {
            "eigenvalues": [[each.real, each.imag] for each in self.eigenvalues],
            "spectral_radius": self.spectral_radius,
            "stability": self.stability,
            "line": self.line,
        }


@cache
def _scatter(count: int) -> np.ndarray:
    """Offsets of the guesses: the first variable's alone; then all together, as for another unit of area."""
    rng = np.random.default_rng(0)
    offsets = rng.normal(0, 2.0, (count, MOST_VARIABLES))
    offsets += np.resize([0, -2, 2, -5, 5, 9, -9], count)[:, None]
    offsets[:9] = 0
    offsets[3:9, 0] = [-1.3, -2.6, -4, -5.5, 1.5, 3][: count - 3]
    return offsets


@inner
def _guess(orbit: np.ndarray, size: int, i: int, k: int) -> float:
    """From a short run, in turn: its usual level, its end and its start."""
    top = mean = orbit[i]
    for t in range(1, AT_ONCE + 1 if k % 3 == 0 else 0):
        top, mean = max(top, orbit[t * size + i]), mean + orbit[t * size + i]
    level = orbit[AT_ONCE * size + i] if k % 3 else max(mean / (AT_ONCE + 1), top - _UNDER_PEAK)
    return level if k % 3 < 2 and abs(level - orbit[i]) < CRASH else orbit[i]


@inner
def _load_set(
    work: Workspace, column: int, owner: int, start: np.ndarray, flags: np.ndarray
) -> None:
    usual = -math.inf
    for i in range(work.step.size):
        usual = max(usual, start[i])
    load_unfloored(work.step, work.block, column, work.params[owner])
    for i in range(work.step.size):
        level = start[i] if start[i] > -math.inf else usual if usual > -math.inf else 0.0
        level -= 0.0 if start[i] > -math.inf else _UNDER_OTHERS
        work.block[LOGS + i, column] = level if flags[i] else -math.inf


@inner
def _make_guesses(
    work: Workspace,
    starts: np.ndarray,
    sets: np.ndarray,
    scatter: np.ndarray,
    roots: Roots,
    count: int,
) -> int:
    """Add guesses for each row of parameters and each set, after the first `count`, and count all."""
    step, block, total = work.step, work.block, len(starts) * len(sets)
    for begin in range(0, total, WIDTH):
        for column in range(WIDTH):
            owner, which = divmod(min(begin + column, total - 1), len(sets))
            _load_set(work, column, owner, starts[owner], sets[which])
        take_densities(step, block, 0, 1, ALL_COLUMNS)
        strides(step, block, AT_ONCE, AT_ONCE)
        for column in range(min(WIDTH, total - begin)):
            owner, which = divmod(begin + column, len(sets))
            members, starved = 0, False
            for i in range(step.size):
                members += sets[which, i]
                starved |= sets[which, i] and block[LOGS + step.size + i, column] == -math.inf
            for k in range(0 if starved else len(scatter) if members else 1):
                roots.records[count].owner = owner
                for i in range(step.size):
                    guess = _guess(block[LOGS:, column], step.size, i, k) + scatter[k, i]
                    roots.points[count][i].log = guess if sets[which, i] else -math.inf
                count += 1
    return count


@inner
def _is_worth_listing(work: Workspace, roots: Roots, n: int) -> bool:
    """Not if it lies under a floor, nor if it is the end of a line or a second point on one."""
    root, point, size = roots.records[n], roots.points[n], work.step.size
    has_idle = has_active = False
    for j in range(size):
        if point[j].log > -math.inf:
            if point[j].log < math.log(floor_of(work.step, work.params[root.owner], j)):
                return False
            effect = 0.0
            for i in range(size):
                effect += abs(roots.jacobians[n, i, j]) if i != j else 0.0
            has_idle, has_active = has_idle or effect < _NO_EFFECT, has_active or effect > 0.0
    for earlier in range(n - 1 if root.line else -1, -1, -1):
        other = roots.records[earlier]
        is_same_line = other.found and other.line and other.owner == root.owner
        for i in range(size):
            is_same_line &= (point[i].log > -math.inf) == (roots.points[earlier][i].log > -math.inf)
        if is_same_line:
            return False
    return not (root.line and has_idle and has_active)


@kernel
def _search(
    work: Workspace, starts: np.ndarray, sets: np.ndarray, scatter: np.ndarray, known: np.ndarray
) -> Roots:
    """The `known` equilibria, which are of the first row of parameters, come first and are all kept."""
    roots = new_roots(len(known) + len(starts) * len(sets) * len(scatter), work.step.size)
    for n in range(len(known)):
        for i in range(work.step.size):
            roots.points[n][i].log = known[n, i]
    count = _make_guesses(work, starts, sets, scatter, roots, len(known))
    solve(work, roots, np.arange(count), _ITERATIONS, _YES)
    for n in range(len(known), count):
        roots.records[n].found = roots.records[n].found and _is_worth_listing(work, roots, n)
    return roots


@cache
def _table_type(width: int) -> np.dtype:
    rows = [("point", "f8", width), ("invasion", "f8", width), ("jacobian", "f8", (width, width))]
    numbers = [
        ("owner", "i8"),
        ("species", "i8"),
        ("stability", "i8"),
        ("radius", "f8"),
        ("found", "?"),
        ("line", "?"),
    ]
    return np.dtype([*rows, *numbers], align=True)


def as_table(roots: Any, rows: Any, width: int) -> np.ndarray:
    """Some roots as one array, with room for `width` variables. `species` is the set present."""
    records, points = roots.records[rows], roots.points[rows]
    table, size = np.zeros(len(records), _table_type(width)), points.shape[1]
    table["point"] = table["invasion"] = -np.inf
    table["point"][:, :size], table["invasion"][:, :size] = points["log"], points["invasion"]
    table["jacobian"][:, :size, :size] = roots.jacobians[rows]
    table["species"] = set_of(points["log"] > -np.inf)
    for name in ("owner", "stability", "radius", "found", "line"):
        table[name] = records[name]
    return table


@cache
def _sets(size: int, only: tuple[int, ...] | None) -> np.ndarray:
    if only is None:
        return flags_of(np.arange(2**size), size)
    return np.isin(np.arange(size), only)[None]


def _searches(
    cells: Cells, only: tuple[int, ...] | None, guesses: int | None, known: np.ndarray
) -> Iterator[tuple[int, Any, np.ndarray]]:
    """For some cells at a time: the first one's number, their roots, and which of those were found."""
    size = cells.system.size
    sets, scatter = _sets(size, only), _scatter(WIDTH if size <= _FEW_VARIABLES else WIDTH // 2)
    together = max(_GUESSES // (len(sets) * len(scatter[:guesses])), 1)
    for begin in range(0, max(len(cells), 1), together):
        some = cells if len(cells) <= together else cells.take(slice(begin, begin + together))
        roots: Any = _search(workspace(some), some.starts, sets, scatter[:guesses], known)
        yield begin, roots, roots.records["found"].nonzero()[0]


def roots_of(
    cells: Cells, only: tuple[int, ...] | None = None, guesses: int | None = None
) -> np.ndarray:
    """Search for each cell's equilibria.

    Args:
        only: The variables that must be present, with no others. By default every set is tried.
        guesses: How many for each set, the likeliest first. By default all.

    Returns:
        A table as from `as_table`, in which `owner` is the cell.
    """
    tables = []
    for begin, roots, rows in _searches(cells, only, guesses, cells.starts[:0]):
        tables.append(as_table(roots, rows, cells.starts.shape[1]))
        tables[-1]["owner"] += begin
    return np.concatenate(tables, dtype=tables[0].dtype)


def _described(
    root: Any, point: Any, values: list[complex], columns: tuple[str, ...]
) -> Equilibrium:
    logs = point["log"].tolist()
    present = sum(log > -math.inf for log in logs)
    values = sorted(values, key=lambda each: (-abs(each), -each.imag))[:present]
    values = values or [complex(math.exp(min(point["invasion"].max(), FASTEST)))]
    densities = dict(zip_longest(columns, map(math.exp, logs), fillvalue=0.0))
    stability = Stability(int(root["stability"])).word
    return Equilibrium(densities, tuple(values), abs(values[0]), stability, bool(root["line"]))  # type: ignore[arg-type]


def _rank(equilibrium: Equilibrium) -> Any:
    levels = list(equilibrium.densities.values())
    present = [level > 0 for level in levels]
    return -sum(present), present[::-1], levels


def equilibria(
    cells: Cells, columns: tuple[str, ...], known: np.ndarray | None = None
) -> list[tuple[Equilibrium, ...]]:
    """Each cell's equilibria: those with most variables first, then by level.

    Args:
        columns: The names of the variables.
        known: Log densities of equilibria that a single cell is known to have.
    """
    found: list[list[Equilibrium]] = [[] for _ in range(len(cells))]
    for begin, roots, rows in _searches(
        cells, None, None, cells.starts[:0] if known is None else known
    ):
        spectra = np.linalg.eigvals(roots.jacobians[rows]).astype(complex).tolist()
        for n, values in zip(rows.tolist(), spectra, strict=True):
            root = roots.records[n]
            found[begin + int(root["owner"])].append(
                _described(root, roots.points[n], values, columns)
            )
    return [tuple(sorted(own, key=_rank)) for own in found]


def solved(cells: Cells, guesses: np.ndarray, iterations: int, periods: int = 1) -> Roots:
    """Newton's method from one guess for each cell, for a state that repeats after some periods."""
    work = workspace(cells)
    work = work._replace(step=work.step._replace(stride=work.step.period * periods))
    roots: Any = new_roots(len(cells), cells.system.size)
    roots.records["owner"] = rows = np.arange(len(cells))
    roots.points["log"] = guesses[:, : cells.system.size]
    solve(work, roots, rows, iterations, False)
    return roots


def roots_near(cells: Cells, guesses: np.ndarray, periods: int = 1) -> np.ndarray:
    """`solved` as a table, in which a root under a floor is not `found`."""
    roots = as_table(
        solved(cells, guesses, _ITERATIONS, periods), slice(None), cells.starts.shape[1]
    )
    is_allowed = (roots["point"] >= cells.log_floors) | (roots["point"] == -np.inf)
    roots["found"] &= is_allowed.all(axis=1)
    return roots


def stability(cells: Cells) -> np.ndarray:
    """The Stability of each system's equilibrium with all variables: its most stable, if several."""
    codes = np.full(len(cells), int(Stability.NONE))
    for guesses in (1, None):  # the likeliest guess first, which mostly settles the matter
        rows = np.flatnonzero(codes != Stability.STABLE)
        roots = roots_of(cells.take(rows), tuple(range(cells.system.size)), guesses)
        np.minimum.at(codes, rows[roots["owner"]], roots["stability"])
    return codes
