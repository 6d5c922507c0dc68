"""Bifurcation diagrams and basins as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.bifurcations.diagram import MOVING, Diagram
from parasitoid_lab.models.analysis.maps.basins import Basins
from parasitoid_lab.models.analysis.outcome.codes import (
    Stability,
    outcome_words,
    split_outcome,
    survivor_names,
)

Table = tuple[tuple[str, ...], Iterator[tuple[Any, ...]]]

_TAKEN = "x y kind species invader stable period error meaning branch sweep survivors dynamics basin attractor"


def headings(variables: Sequence[str]) -> list[str]:
    """A variable whose name is another column's has `_density` after it."""
    return [f"{name}_density" if name in _TAKEN.split() else name for name in variables]


def _longest(lengths: np.ndarray, most_rows: float) -> int:
    """The most rows that any one run may have, if all together are to have `most_rows`."""
    limits = np.arange(1, lengths.max(initial=1) + 1)
    totals = np.array([np.minimum(lengths, limit).sum() for limit in limits])
    return int(limits[totals <= most_rows].max(initial=1))


def orbit_table(
    diagram: Diagram,
    only: str | None = None,
    densities: tuple[float, float] | None = None,
    most_rows: float = np.inf,
) -> Table:
    """A row for each generation kept; just one where a run rests, or has nothing to show.

    Rows outside the range of `densities` are left out, and the longest runs are cut to fit `most_rows`.
    """
    columns, along = diagram.sweep.scenario.columns, diagram.sweep.axis.values.tolist()
    low, high = densities or (0, np.inf)
    runs = []
    for direction, run in diagram.runs.items():
        for place, code, orbit in zip(along, run.outcome, run.orbits, strict=True):
            states = np.exp(orbit if split_outcome(code)[1] in MOVING else orbit[:1], dtype=float)
            outside = ((states < low) | (states > high)).all(axis=1)
            runs.append(((place, direction, *outcome_words(code, columns)), states[~outside]))
    longest = _longest(np.array([len(states) for _, states in runs]), most_rows)
    rows = ((*about, *state) for about, states in runs for state in states[:longest].tolist())
    return ("x", "sweep", "survivors", "dynamics", *headings([only] if only else columns)), rows


def branch_table(diagram: Diagram) -> Table:
    columns = diagram.sweep.scenario.columns
    rows = (
        (
            place,
            number,
            "+".join(survivor_names(curve.species, columns)),
            Stability(code).word,
            *state,
        )
        for number, curve in enumerate(diagram.curves, 1)
        for place, code, state in zip(curve.along, curve.stability, curve.states, strict=True)
    )
    return ("x", "branch", "species", "stability", *headings(columns)), rows


def exponent_table(diagram: Diagram) -> Table:
    rows = (
        (place, direction, exponent)
        for direction, run in diagram.runs.items()
        for place, exponent in zip(diagram.sweep.axis.values, run.lyapunov, strict=True)
    )
    return ("x", "sweep", "lyapunov"), rows


def basin_table(found: Basins) -> Table:
    """A row for each cell. Basins are numbered from the largest; the densities are long-run means."""
    words, columns = [], found.columns
    for number, basin in enumerate(found.basins, 1):
        kind, levels = (
            basin.attractor,
            [None] * len(columns) if basin.levels is None else basin.levels.tolist(),
        )
        words.append(
            (
                number,
                *outcome_words(basin.outcome, columns),
                kind and kind.kind,
                kind and kind.period,
                *levels,
            )
        )
    grid, xs = found.grid, found.grid.x.values.tolist()
    rows = (
        (x, y, *words[place])
        for y, places in zip(grid.y.values.tolist(), grid.values.astype(int), strict=True)
        for x, place in zip(xs, places.tolist(), strict=True)
    )
    return (
        "x",
        "y",
        "basin",
        "survivors",
        "dynamics",
        "attractor",
        "period",
        *headings(columns),
    ), rows
