"""One run as a time series, and the built-in family's phase portrait."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.figures.base import (
    STEADY_MARGIN,
    Figure,
    axis,
    figure,
    species_line,
)
from parasitoid_lab.components.figures.portrait import Side, portrait
from parasitoid_lab.components.figures.ranges import fallen, floor_key, floor_marks, log_floor, span
from parasitoid_lab.components.theme import colour
from parasitoid_lab.models.analysis.isoclines import zero_growth_lines
from parasitoid_lab.models.analysis.report import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.trajectory import trajectory

_ATTRACTOR = slice(1000, 3000)  # the generations that stand for the long run of a fluctuating one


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
            dotted = {"color": colour(species), "width": 1.5, "dash": "dot"}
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
    scenario: Scenario, pair: Sequence[str], spans: list[list[float]], log: bool
) -> list[Any]:
    """Zero-growth lines, which describe the run only while the third species is absent."""
    others = [getattr(scenario, s) for s in scenario.species if s not in pair]
    if pair[0] != "host" or any(other.start or other.release for other in others):
        return []
    x, y = ((10**low, 10**high) if log else (0.0, high) for low, high in spans)
    return [
        species_line(species, f"{scenario.names[species]} steady", xs, ys, hoverinfo="name")
        | {"mode": "lines", "hovertemplate": None, "hoverlabel": {"namelength": -1}}
        | {
            "line": {
                "color": colour(species),
                "width": 1.5,
                "dash": "dash" if species == "host" else "dot",
            }
        }
        for species, (xs, ys) in zero_growth_lines(scenario, (pair[0], pair[1]), x, y, log).items()
    ]


def _long_run(scenario: Scenario, analysis: Analysis) -> np.ndarray:
    """Points of a fluctuating run's attractor: a cycle's own, or else many."""
    if analysis.dynamics != "fluctuating":
        return np.empty((0, 3))
    later = trajectory(scenario, _ATTRACTOR.stop).densities[_ATTRACTOR]
    period = analysis.attractor and analysis.attractor.period
    return later[-period:] if period else later


def phase_portrait(
    scenario: Scenario,
    densities: np.ndarray,
    analysis: Analysis,
    species: Sequence[str],
    log: bool = False,
    pinned: np.ndarray | None = None,
) -> Figure:
    """Two or three species against each other, with their zero-growth lines where those apply."""
    return portrait(
        [Side(scenario.names[s], SPECIES.index(s), f"{s}.start") for s in species],
        densities,
        _long_run(scenario, analysis),
        [(np.array([e.host, e.first, e.second]), e.stability) for e in analysis.equilibria],
        list(scenario.names.values()),
        log,
        pinned,
        lambda spans: _isoclines(scenario, species, spans, log),
    )
