"""The chosen panel and the point clicked on it: its marker, its outcome, and links that open it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.widgets import Element, el, link
from parasitoid_lab.components.figures.maps import axis_title, dot
from parasitoid_lab.components.figures.panels import on_panel, panel_axes
from parasitoid_lab.components.figures.published import value_words
from parasitoid_lab.components.framework.page import Updates, View
from parasitoid_lab.components.framework.state import Option, State
from parasitoid_lab.components.pages.explore import options as explore
from parasitoid_lab.components.pages.maps import options as maps
from parasitoid_lab.components.pages.maps.ranges import NONE
from parasitoid_lab.components.pages.papers import options
from parasitoid_lab.components.pages.simulate import options as simulate
from parasitoid_lab.models.papers.panels import CurvePanel, MapPanel, Panel, RunsPanel
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import analyse


def _sides(panel: Panel) -> tuple[Option[Any], Option[Any]]:
    return (options.COLUMN, options.ROW) if isinstance(panel, RunsPanel) else (options.X, options.Y)


def _clicked(state: State) -> tuple[float, float] | None:
    """The point as it is drawn, kept inside the panel: values on a map, and places among runs."""
    panel = options.panel_of(state)
    across, up = (state[side] for side in _sides(panel))
    if isinstance(panel, CurvePanel) or across is None or up is None:
        return None
    if isinstance(panel, RunsPanel):
        return min(across, panel.x.count - 1), min(up, panel.y.count - 1)
    return min(max(across, panel.x.low), panel.x.high), min(max(up, panel.y.low), panel.y.high)


def clicks(panels: Sequence[Panel]) -> dict[str, Any]:
    """A figure's `meta`, so that a click chooses the panel and the point."""
    if isinstance(panels[0], CurvePanel):
        click: dict[str, Any] = {}
    else:
        x, y = (side.key for side in _sides(panels[0]))
        click = {"x": x, "y": y, "within": {x: [0, None], y: [0, None]}}
        click["whole"] = [x, y] if isinstance(panels[0], RunsPanel) else []
    named = {"".join(panel_axes(n)): {options.PANEL.key: p.name} for n, p in enumerate(panels)}
    return {"click": click, "panels": named}


def _overlay(state: State) -> list[dict[str, Any]]:
    at, panel = _clicked(state), options.panel_of(state)
    if at is None:
        return []
    shapes = dot(*at, ((7, "ink"), (5, "surface"), (3, "ink")))
    if isinstance(panel, RunsPanel):
        box = {"x0": at[0] - 0.5, "x1": at[0] + 0.5, "y0": at[1] - 0.5, "y1": at[1] + 0.5}
        shapes = [{"type": "rect", "line": {"color": colour("ink"), "width": 2.5}} | box]
    return on_panel(shapes, options.drawn(state).index(panel))


def marked(state: State) -> Updates:
    """The marker, and the card that stays in view once a point is chosen."""
    shapes = _overlay(state)
    card = "card point pointed" if shapes else "card point"
    return {"figure": {"overlay": shapes}, "point": {"className": card}}


def _values(state: State, panel: MapPanel | RunsPanel) -> tuple[float, float]:
    """The clicked point's parameters; before any click, those of the panel's own scenario."""
    at, sides = _clicked(state), (panel.x, panel.y)
    own = [panel.scenario.get(side.path) for side in sides]
    if isinstance(panel, MapPanel):
        x, y = at or (min(max(v, s.low), s.high) for v, s in zip(own, sides, strict=True))
    else:
        places = at or [np.abs(s.values - v).argmin() for v, s in zip(own, sides, strict=True)]
        x, y = (side.values[int(place)] for side, place in zip(sides, places, strict=True))
    return float(x), float(y)


def _open(
    state: State, route: str, scenario: Scenario, settings: dict[Option[Any], Any]
) -> Element:
    page = route[1:].capitalize() or "Explore"
    there = state.afresh(scenario).with_options(settings)
    return link(
        f"Open in {page}", route, there, cls="button" if route == "/maps" else "button primary"
    )


def _as_map(panel: MapPanel) -> dict[Option[Any], Any]:
    settings: dict[Option[Any], Any] = {maps.MEASURE: panel.measure, maps.START: panel.start}
    for ranged, side in ((maps.X, panel.x), (maps.Y, panel.y)):
        parameter, _, over = side.path.partition("/")
        settings |= {ranged.parameter: parameter, ranged.over: over or NONE}
        settings |= {ranged.low: side.low, ranged.high: side.high}
        settings[ranged.scale] = "log" if side.log else "linear"
    return settings


def _describe(state: State) -> tuple[list[Any], list[Element]]:
    panel = options.panel_of(state)
    if isinstance(panel, CurvePanel):
        length = {explore.GENERATIONS: int(panel.x.high)} if panel.x.path == "generation" else {}
        route = "/simulate" if "simulation" in panel.scenario.to_dict() else "/"
        return ["Open this system to change its values."], [
            _open(state, route, panel.scenario, length)
        ]
    values = _values(state, panel)
    scenario = panel.at(*values)
    where = " · ".join(
        f"{axis_title(side.path, scenario)} = {value_words(value)}"
        for side, value in zip((panel.x, panel.y), values, strict=True)
    )
    words = [el("strong", f"{where}. ")]
    if isinstance(panel, RunsPanel):
        keys = (simulate.REPLICATES, simulate.GENERATIONS, simulate.SEED, simulate.ENGINE)
        effort = options.chosen(state).effort(True, *options.effort(state)[2:])
        return words, [_open(state, "/simulate", scenario, dict(zip(keys, effort, strict=True)))]
    axes: dict[Option[Any], Any] = {explore.X: panel.x.path, explore.Y: panel.y.path}
    links = [_open(state, "/", scenario, axes), _open(state, "/maps", scenario, _as_map(panel))]
    return [*words, analyse(scenario).summary], links


def _render(state: State) -> Updates:
    if options.figure_of(state) is None:
        return {}
    words, links = _describe(state)
    if _clicked(state) is None and not isinstance(options.panel_of(state), CurvePanel):
        words.append(el("span", " Click the figure to choose another point.", cls="hint"))
    return {"point-words": {"children": words}, "point-links": {"children": links}}


VIEW = View("point", _render)
