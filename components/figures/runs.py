"""One run as a time series, and as a phase portrait."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import SERIES
from parasitoid_lab.components.figures.base import (
    STEADY_MARGIN,
    Figure,
    axis,
    figure,
    message,
    species_line,
    stroke,
)
from parasitoid_lab.components.figures.portrait import Side, portrait
from parasitoid_lab.components.figures.ranges import fallen, floor_key, floor_marks, log_floor, span
from parasitoid_lab.models.analysis.equilibria.isoclines import zero_growth_lines
from parasitoid_lab.models.analysis.long_run.findings import Findings
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.scenario import Scenario


def time_series(
    names: Mapping[str, str],
    densities: np.ndarray,
    log: bool = False,
    behind: tuple[Mapping[str, str], np.ndarray] | None = None,
) -> Figure:
    """Each of `names`, by its colour, against time. Another run may lie `behind`, dotted."""
    time = np.arange(len(densities))
    data = [
        species_line(species, name, time, densities[:, column], meta={"run": {"y": column}})
        for column, (species, name) in enumerate(names.items())
    ]
    runs = [densities]
    if behind:
        earlier, run = behind
        runs.append(run)
        for column, (species, name) in enumerate(earlier.items()):
            dotted = stroke(species, 1.5, "dot")
            trace = species_line(species, name, np.arange(len(run)), run[:, column])
            data.append(trace | {"mode": "lines", "line": dotted})
    floor = log_floor(*runs) if log else 0.0
    under = [fallen(run, floor) for run in runs]
    for column, species in enumerate(names):
        if under[0][:, column].any():
            data.append(floor_marks(time, np.where(under[0][:, column], floor, np.nan), species))
    if any(each.any() for each in under):
        data.append(floor_key(floor))
    shown = np.concatenate(
        [np.where(low, floor, run).ravel() for low, run in zip(under, runs, strict=True)]
    )
    last = max(*map(len, runs), 2) - 1
    return figure(
        data,
        xaxis=axis("Generation", range=[0, last], showgrid=False),
        yaxis=axis("Density", log, range=span(shown, log)),
        hovermode="x unified",
        margin=STEADY_MARGIN,
    )


def _isoclines(
    model: Scenario, densities: np.ndarray, pair: Sequence[int], spans: list[list[float]], log: bool
) -> list[Any]:
    """Zero-growth lines, which describe the run only while no other variable is present."""
    present = set(densities.any(axis=0).nonzero()[0].tolist())
    if 0 not in pair or present - set(pair) or model.schedule.events:
        return []
    x, y = ((10**low, 10**high) if log else (0.0, high) for low, high in spans)
    names, lines = list(model.names.values()), zero_growth_lines(one_cell(model), pair, x, y, log)
    return [
        species_line(SERIES[at], f"{names[at]} steady", xs, ys, hoverinfo="name")
        | {"mode": "lines", "hovertemplate": None, "hoverlabel": {"namelength": -1}}
        | {"line": stroke(SERIES[at], 1.5, "dot" if at else "dash")}
        for at, (xs, ys) in zip(pair, lines, strict=True)
    ]


def phase_portrait(
    facts: Findings,
    densities: np.ndarray,
    variables: Sequence[str],
    log: bool = False,
    pinned: np.ndarray | None = None,
) -> Figure:
    """Two or three variables against each other; or a model's only one against its next value."""
    model, later = facts.model, np.exp(facts.sample)
    names, shown = list(model.names.values()), [model.variables.index(name) for name in variables]
    resting = [(np.array([*each.densities.values()]), each.stability) for each in facts.equilibria]
    if len(names) > 1:
        sides = [Side(names[at], at, model.starts[at]) for at in shown]
        lines = partial(_isoclines, model, densities, shown, log=log)
        return portrait(sides, densities, later, resting, names, log, pinned, lines)
    if len(densities) < 2:
        return message("The run has no second generation.")
    if facts.attractor and facts.attractor.period:
        later = np.vstack([later, later[:1]])
    sides = [Side(f"{names[0]} now", 0, model.starts[0]), Side("One generation on", 1, None)]
    run, later = (np.hstack([rows[:-1], rows[1:]]) for rows in (densities, later))
    return portrait(
        sides, run, later, [(np.repeat(at, 2), word) for at, word in resting], names, log
    )
