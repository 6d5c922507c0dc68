"""What a click and a zoom on a map set, and the marks that show where things are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.figures.maps import marker, outline
from parasitoid_lab.components.figures.panels import on_panel, panel_axes
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps.options import AT, ZOOM
from parasitoid_lab.models.analysis.maps.axes import Axis


def pointed(figure: Figure, axes: Sequence[Axis], panels: Sequence[float] = ()) -> Figure:
    """The figure, with a click choosing a point on its `axes` and a drag zooming in."""
    click = {side: AT[side].key for side in "xy"[: len(axes)]}
    zoom = {side: [end.key for end in ends] for side, ends in ZOOM.items()}
    own = {"".join(panel_axes(place)): {AT["panel"].key: v} for place, v in enumerate(panels)}
    meta = figure["layout"].get("meta", {}) | {"click": click, "zoom": zoom, "panels": own}
    return figure | {"layout": figure["layout"] | {"meta": meta}}


def nearest_cell(side: Axis, value: float) -> float:
    values = side.values
    return float(values[np.argmin(np.abs(values - value))])


def _within(side: Axis, value: float | None) -> bool:
    return value is not None and side.low <= value <= side.high


def _target(across: float, up: float) -> list[dict[str, Any]]:
    box = outline(across, up, (1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j), 6)
    strokes = (("surface", 4), ("ink", 2))
    return [box | {"line": {"color": colour(shade), "width": width}} for shade, width in strokes]


def marks(
    state: State, axes: Sequence[Axis], panels: Sequence[float] = (), own: float | None = None
) -> list[dict[str, Any]]:
    """A ring at the scenario's point and a square at the chosen one, each on its own panel."""
    across, up = state[AT["x"]], state[AT["y"]]
    ring = marker(state.scenario, *axes)
    square = _target(across, up) if _within(axes[0], across) and _within(axes[1], up) else []
    if not panels:
        return ring + square
    return [
        shape
        for shapes, value in ((ring, own), (square, state[AT["panel"]]))
        for place, panel in enumerate(panels)
        if value is not None and np.isclose(value, panel, rtol=1e-9, atol=0)
        for shape in on_panel(shapes, place)
    ]
