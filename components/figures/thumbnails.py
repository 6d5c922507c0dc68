"""A panel as a small picture: one stencil for each colour, so that it follows the theme."""

from itertools import groupby
from typing import Any
from urllib.parse import quote

import numpy as np

from parasitoid_lab.components.figures.measures import class_areas
from parasitoid_lab.components.figures.published import winners
from parasitoid_lab.models.analysis.maps.grid import Grid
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
    return [
        (area.shade, _cells((grid.values == code) * (0.7 if area.hatch else 1)))
        for code, area in class_areas([grid], panel.scenario).items()
    ]


def _runs(counts: Counts) -> Stencils:
    if counts.scenario.second is None:
        return [("first-area", _cells(counts.persistence))]
    codes, areas = winners(counts)
    lost = [(area.shade, _cells(codes == code)) for code, area in areas.items()]
    return [*lost, ("both-area", _cells(counts.persistence))]


def _curves(panel: CurvePanel, curves: Curves) -> Stencils:
    lines = [line for line in panel.lines if line.label in curves]
    if not lines:
        return []
    dishes = {line.label: line.points(line.scenario, panel.x) for line in lines if line.points}
    along, scale = (np.log if log else np.asarray for log in (panel.x.log, panel.log))
    heights = scale(np.concatenate([*curves.values(), *(up for _, up in dishes.values())]))

    def placed(x: np.ndarray, y: np.ndarray) -> list[str]:
        across = np.interp(along(x), along([panel.x.low, panel.x.high]), (6, 154))
        up = np.interp(scale(y), (np.nanmin(heights), np.nanmax(heights)), (90, 10))
        return [f"{a:.1f},{b:.1f}" for a, b in zip(across, up, strict=True)]

    stencils = []
    for line in lines:
        pen = "fill='none' stroke='black' stroke-linejoin='round' stroke-linecap='round'"
        points = " ".join(placed(panel.x.values, curves[line.label]))
        body = f"<polyline {pen} stroke-width='1.8' points='{points}'/>"
        if line.label in dishes:
            dots = "".join(f"M{at}h0" for at in sorted(set(placed(*dishes[line.label]))))
            body += f"<path {pen} stroke-width='3' opacity='0.45' d='{dots}'/>"
        stencils.append((line.species, _image(160, 100, body)))
    return stencils


def stencils(panel: Panel, result: Any) -> Stencils:
    if isinstance(panel, MapPanel):
        return _map(panel, result)
    return _curves(panel, result) if isinstance(panel, CurvePanel) else _runs(result)
