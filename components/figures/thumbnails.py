"""A panel as a small picture: one stencil for each colour, so that it follows the theme."""

from itertools import groupby
from typing import Any
from urllib.parse import quote

import numpy as np

from parasitoid_lab.components.figures.maps import outcome_areas
from parasitoid_lab.components.figures.measures import stability_areas
from parasitoid_lab.components.figures.published import winners
from parasitoid_lab.models.analysis.maps import Grid
from parasitoid_lab.models.papers.panels import CurvePanel, Curves, MapPanel, Panel
from parasitoid_lab.models.simulators.persistence_map import Counts

Stencils = list[tuple[str, str]]
"""Each as a colour of the theme, and the address of an SVG image that is opaque where it goes."""


def _image(width: int, height: int, body: str) -> str:
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' "
        f"preserveAspectRatio='none'>{body}</svg>"
    )
    return "data:image/svg+xml," + quote(svg, safe=" '=/:,")


def _cells(cover: np.ndarray) -> str:
    """`cover` runs from 0 to 1, and its first row is the lowest."""
    strips: dict[float, list[str]] = {}
    for row, values in enumerate(np.nan_to_num(cover[::-1].astype(float)).round(1).tolist()):
        column = 0
        for value, run in groupby(values):
            length = len(list(run))
            if value:
                strips.setdefault(value, []).append(f"M{column} {row}h{length}v1h-{length}z")
            column += length
    body = "".join(
        f"<path opacity='{value}' shape-rendering='crispEdges' d='{''.join(paths)}'/>"
        for value, paths in strips.items()
    )
    return _image(cover.shape[1], cover.shape[0], body)


def _map(panel: MapPanel, grid: Grid) -> Stencils:
    areas = outcome_areas if grid.measure == "outcome" else stability_areas
    return [
        (area.shade, _cells((grid.values == code) * (0.7 if area.hatch else 1)))
        for code, area in areas(grid.values, panel.scenario).items()
    ]


def _runs(counts: Counts) -> Stencils:
    if counts.scenario.second is None:
        return [("first-area", _cells(counts.persistence))]
    codes, areas = winners(counts)
    lost = [(area.shade, _cells(codes == code)) for code, area in areas.items()]
    return [*lost, ("both-area", _cells(counts.persistence))]


def _curves(panel: CurvePanel, curves: Curves) -> Stencils:
    if not curves:
        return []
    low, high = (extreme(list(curves.values())) for extreme in (np.nanmin, np.nanmax))
    across = np.linspace(6, 154, panel.x.count)
    stencils = []
    for line in (line for line in panel.lines if line.label in curves):
        up = 90 - 80 * (curves[line.label] - low) / (high - low)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, up, strict=True))
        pen = "fill='none' stroke='black' stroke-width='1.8' stroke-linejoin='round'"
        stencils.append((line.species, _image(160, 100, f"<polyline {pen} points='{points}'/>")))
    return stencils


def stencils(panel: Panel, result: Any) -> Stencils:
    if isinstance(panel, MapPanel):
        return _map(panel, result)
    return _curves(panel, result) if isinstance(panel, CurvePanel) else _runs(result)
