"""A stochastic map: in each cell, the share of runs in which every species lasted."""

from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import (
    Figure,
    axis,
    figure,
    plain,
    scatter,
    stroke,
    typed,
)
from parasitoid_lab.components.figures.ensembles import outcome_words
from parasitoid_lab.components.figures.maps import axis_title, marker
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.persistence_map import Counts
from parasitoid_lab.models.simulators.replicates import OUTCOMES

_MOST_LABELLED = 16  # cells along a side


def _edges(values: np.ndarray, log: bool) -> np.ndarray:
    """Halfway between the values, which need not be evenly spaced."""
    places = np.log10(values) if log else values
    gaps = np.diff(places) if len(places) > 1 else np.ones(1)
    edges = np.concatenate(
        [places[:1] - gaps[:1] / 2, places + np.append(gaps, gaps[-1])[: len(places)] / 2]
    )
    return 10**edges if log else edges


def _hover(counts: Counts, titles: list[str]) -> list[list[str]]:
    words = {
        OUTCOMES.index(key): plain(word) for key, word in outcome_words(counts.scenario).items()
    }
    outcomes, invalid = counts.outcomes, counts.invalid
    exploded, mean_loss = counts.exploded, counts.mean_loss

    def cell(row: int, column: int) -> str:
        at = row, column
        lines = [
            f"<b>{word}: {outcomes[at][k]:,}</b>" for k, word in words.items() if outcomes[at][k]
        ]
        if exploded[at]:
            lines.append(f"Exploded: {exploded[at]:,}")
        if not np.isnan(mean_loss[at]):
            lines.append(f"First loss in generation {mean_loss[at]:,.0f}, on average")
        lines = lines or ["<b>Invalid values</b>" if invalid[at] else "Not yet computed"]
        where = [f"{titles[0]}: {counts.x[column]:.4g}", f"{titles[1]}: {counts.y[row]:.4g}"]
        return "<br>".join(lines + where)

    return [[cell(row, column) for column in range(len(counts.x))] for row in range(len(counts.y))]


def persistence_traces(counts: Counts, x: Axis, y: Axis) -> list[dict[str, Any]]:
    """The cells, then a cross on each invalid one. A cell with no run yet is left blank."""
    titles = [axis_title(side.path, counts.scenario) for side in (x, y)]
    full = "both" if counts.scenario.second else "first"
    labelled = max(len(counts.x), len(counts.y)) <= _MOST_LABELLED
    shares = counts.persistence
    # Rounding must not turn "nearly always" into "always".
    percent = np.where(shares % 1 > 0, np.rint(100 * shares).clip(1, 99), 100 * shares)
    bar = {"tickformat": ".0%", "thickness": 10, "outlinewidth": 0, "dtick": 0.5, "xpad": 4}
    cells = {
        "type": "heatmap",
        "x": typed(_edges(counts.x, x.log), "f8"),
        "y": typed(_edges(counts.y, y.log), "f8"),
        "z": typed(shares),
        "zmin": 0,
        "zmax": 1,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, colour("raised")], [1, colour(full)]],
        "colorbar": bar | {"tickfont": {"size": 11, "color": colour("muted")}},
        "hovertext": _hover(counts, titles),
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    if labelled:
        text = [["" if np.isnan(share) else f"{share:.0f}" for share in row] for row in percent]
        cells |= {"text": text, "texttemplate": "%{text}", "textfont": {"size": 10}}
    rows, columns = np.nonzero(counts.invalid)
    cross = {"symbol": "x-thin", "size": 8, "line": stroke("muted", 1)}
    crosses = scatter("markers", counts.x[columns].tolist(), counts.y[rows].tolist(), marker=cross)
    crosses |= {"name": "Invalid values", "hoverinfo": "skip", "showlegend": True}
    return [cells, crosses] if len(rows) else [cells]


def _axis(values: np.ndarray, side: Axis, title: str) -> dict[str, Any]:
    """An axis that spans whole cells."""
    ends = _edges(values, side.log)[[0, -1]]
    span = (np.log10(ends) if side.log else ends).tolist()
    return axis(
        title, side.log, range=span, showgrid=False, showline=False, ticks="outside", ticklen=3
    )


def persistence_map(counts: Counts, x: Axis, y: Axis, whole: list[str]) -> Figure:
    """The whole map. A click on it sets the two parameters; those in `whole` to whole numbers."""
    within = {side.path: sorted((side.low, side.high)) for side in (x, y)}
    return figure(
        persistence_traces(counts, x, y),
        xaxis=_axis(counts.x, x, axis_title(x.path, counts.scenario)),
        yaxis=_axis(counts.y, y, axis_title(y.path, counts.scenario)),
        meta={"click": {"x": x.path, "y": y.path, "within": within, "whole": whole}},
    )


def ring(scenario: Scenario, x: Axis, y: Axis) -> list[dict[str, Any]]:
    """The scenario's own point, as an overlay that leaves its cell's number readable."""
    size = {"x0": -13, "x1": 13, "y0": -13, "y1": 13, "fillcolor": "rgba(0,0,0,0)"}
    return [
        dot | size | {"line": stroke(shade, width)}
        for dot in marker(scenario, x, y)[:1]
        for shade, width in (("surface", 4.5), ("ink", 2))
    ]
