"""The papers' figures, from their panels' results."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import (
    NO_HOVER,
    Figure,
    axis,
    figure,
    plain,
    scatter,
    species_line,
    stroke,
    typed,
)
from parasitoid_lab.components.figures.fit_curves import jitter
from parasitoid_lab.components.figures.maps import (
    Area,
    axis_title,
    class_legend,
    class_traces,
    outcome_area,
)
from parasitoid_lab.components.figures.measures import measure_map
from parasitoid_lab.components.figures.panels import panels
from parasitoid_lab.components.figures.persistence import persistence_traces
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import FIRST, HOST, SECOND
from parasitoid_lab.models.papers.panels import (
    WITHOUT,
    CurvePanel,
    Curves,
    Line,
    MapPanel,
    Panel,
    RunsPanel,
)
from parasitoid_lab.models.simulators.persistence_map import Counts

_DASHES = ("solid", "dash", "dot", "longdashdot", "solid")
_MARKS = ("circle", "diamond-open", "x-thin-open", "triangle-down-open", "square-open")
_SPREAD = 0.04  # how far points are moved sideways, as a share of the axis
_FIRST_WINS, _SECOND_WINS, _NO_WINNER = range(3)


def heading(panel: Panel) -> str:
    return f"({panel.name}) {panel.title}".strip()


def value_words(value: float) -> str:
    return "∞" if value == WITHOUT else f"{value:,.4g}" if value < 1e4 else f"{value:,.0f}"


def _map(panel: MapPanel, grid: Grid, small: bool) -> Figure:
    drawn = measure_map(grid, panel.scenario, small=small)
    for name, side in (("xaxis", panel.x), ("yaxis", panel.y)):
        if "/" in side.path and not side.log and side.low < side.high / 10:
            drawn["layout"][name]["range"][0] = 0
    if small and panel.measure == "outcome":  # "Early", for "Early wasp only": the bands are narrow
        for label in drawn["layout"]["annotations"]:
            label["text"] = label["text"].split()[0]
    if panel.mark:
        x, y, meaning = panel.mark
        cross: dict[str, Any] = {"symbol": "x", "size": 10, "color": colour("ink")}
        cross["line"] = stroke("surface", 1)
        named = {"name": meaning, "showlegend": True, "hoverinfo": "skip", "cliponaxis": False}
        drawn["data"].append(scatter("markers", [x], [y], marker=cross) | named)
    return drawn


def winners(counts: Counts) -> tuple[np.ndarray, dict[int, Area]]:
    """Which wasp is left in the cells that never kept both; NaN in the others."""
    first, second = counts.outcomes[..., 1], counts.outcomes[..., 2]
    codes = np.select(
        [first == counts.runs, second == counts.runs], [_FIRST_WINS, _SECOND_WINS], _NO_WINNER
    )
    areas = {
        _FIRST_WINS: outcome_area(HOST | FIRST, counts.scenario),
        _SECOND_WINS: outcome_area(HOST | SECOND, counts.scenario),
        _NO_WINNER: Area("One or the other", "none-area", ""),
    }
    return np.where(counts.persistence == 0, codes, np.nan), areas


def _cell_axis(side: Axis, title: str, small: bool) -> dict[str, Any]:
    """Cells of one width, whatever their values."""
    words = [value_words(value).replace(",000", "k") for value in side.values]
    places = list(range(0, side.count, 2 if small else 1))
    ticks = {"tickvals": places, "ticktext": [words[place] for place in places], "tickangle": 0}
    return axis(title, range=[-0.5, side.count - 0.5], showgrid=False, showline=False) | ticks


def _winning_cells(counts: Counts, x: Axis, y: Axis) -> tuple[dict[str, Any], list[Area]]:
    """Cells in the colour of their winner and marked with its initial, and their legend."""
    codes, areas = winners(counts)
    letters = np.full(codes.shape, "")
    for code, species in ((_FIRST_WINS, "first"), (_SECOND_WINS, "second")):
        letters[codes == code] = letter = counts.scenario.names[species].split()[-1][0]
        areas[code] = areas[code]._replace(label=f"{areas[code].label} ({letter})")
    cells = class_traces(codes, x, y, areas, ("", ""))[0]
    colours = {key: cells[key] for key in ("z", "zmin", "zmax", "colorscale")}
    return colours | {"text": letters.tolist()}, list(areas.values())


def _runs(panel: RunsPanel, counts: Counts, small: bool) -> Figure:
    """Shaded by persistence. With two wasps, a cell that never kept both shows its winner."""
    x, y = (Axis(side.path, 0, side.count - 1, side.count) for side in (panel.x, panel.y))
    paired, shares = panel.scenario.second is not None, counts.persistence
    who, shade = ("Both wasps", "both-area") if paired else ("Persisted", "first-area")
    cells = persistence_traces(counts, panel.x, panel.y)[0]
    cells |= {
        "x": typed(x.values),
        "y": typed(y.values),
        "colorscale": [[0, colour("raised")], [1, colour(shade)]],
        "showscale": False,
        "textfont": {"size": 8 if small else 11, "color": colour("ink")},
        "hovertext": [[text.replace(": inf", ": ∞") for text in row] for row in cells["hovertext"]],
    }
    if small or paired:  # "100" has no room in a small cell, nor "0" beside a winner's initial
        numbered = shares % 1 > 0 if small else shares > 0
        cells["text"] = np.where(numbered, cells["text"], "").tolist()
    traces, legend = [cells], [Area(f"{who} (% {'if not all' if small else 'of runs'})", shade, "")]
    if paired:
        beneath, areas = _winning_cells(counts, x, y)
        lasted = {"z": typed(np.where(shares > 0, shares, np.nan))}
        traces, legend = [cells | beneath, cells | lasted | NO_HOVER], legend + areas
    xaxis, yaxis = (
        _cell_axis(side, axis_title(side.path, panel.scenario), crowded)
        for side, crowded in ((panel.x, small), (panel.y, False))
    )
    return figure([*traces, *class_legend(legend)], xaxis=xaxis, yaxis=yaxis)


def _line(line: Line, x: np.ndarray, values: np.ndarray, ranked: bool) -> dict[str, Any]:
    """A species' own line or, among lines of one colour, one with its own dashes and marker."""
    if not ranked:
        return species_line(line.species, line.label, x, values, cliponaxis=False)
    shade = colour(line.species)
    mark = {"symbol": _MARKS[line.rank], "size": 7, "maxdisplayed": 10, "color": shade}
    return species_line("host", line.label, x, values, cliponaxis=False) | {
        "line": stroke(line.species, 2, _DASHES[line.rank]),
        "marker": mark | {"line": {"width": 1.5, "color": shade}},
    }


def _points(line: Line, x: Axis) -> list[dict[str, Any]]:
    """A line's observations, spread sideways so that they do not hide each other."""
    if line.points is None:
        return []
    across, up = line.points(line.scenario, x)
    shift = _SPREAD * jitter(len(across))
    across = across * (x.high / x.low) ** shift if x.log else across + (x.high - x.low) * shift
    mark = {"color": colour(line.species), "symbol": _MARKS[line.rank], "size": 5, "opacity": 0.45}
    quiet = {"legendgroup": line.label, "showlegend": False, "hoverinfo": "skip"}
    return [scatter("markers", across, up, marker=mark) | quiet]


def _curves(panel: CurvePanel, curves: Curves) -> Figure:
    x, ranked = panel.x, any(line.rank for line in panel.lines)
    lines = [line for line in panel.lines if line.label in curves]
    points = [trace for line in lines for trace in _points(line, x)]
    traces = [_line(line, x.values, curves[line.label], ranked) for line in lines]
    low, high = (math.log10(end) if x.log else end for end in (x.low, x.high))
    across: dict[str, Any] = {"range": [low, high], "showgrid": False}
    if points:
        room = 2 * _SPREAD * (high - low)
        levels = {
            float(v) for line in lines if line.points for v in line.points(line.scenario, x)[0]
        }
        across |= {"range": [low - room, high + room], "tickvals": sorted(levels)}
        traces = [trace | {"mode": "lines", "legendgroup": trace["name"]} for trace in traces]
    up: dict[str, Any] = {"dtick": 1, "tickformat": "~g"} if points and panel.log else {}
    return figure(
        [*points, *traces],
        xaxis=axis(plain(panel.x_title), x.log, **across),
        yaxis=axis(plain(panel.y_title), panel.log, **up),
        hovermode="x unified",
    )


def _panel(panel: Panel, result: Any, small: bool) -> Figure:
    if isinstance(panel, MapPanel):
        return _map(panel, result, small)
    return _runs(panel, result, small) if isinstance(panel, RunsPanel) else _curves(panel, result)


def _share_heights(drawn: Figure, shown: Sequence[Panel], results: Mapping[Panel, Any]) -> None:
    """Curves over one axis get one vertical range, so that they can be compared."""
    values = [line for panel in shown for line in results[panel].values()]
    values += [
        line.points(line.scenario, panel.x)[1]
        for panel in shown
        if isinstance(panel, CurvePanel)
        for line in panel.lines
        if line.points and line.label in results[panel]
    ]
    top = max((float(np.nanmax(line)) for line in values), default=1.0)
    for name, side in drawn["layout"].items():
        if name.startswith("yaxis"):
            side["range"] = [-0.03 * top, 1.06 * top]


def published_figure(shown: Sequence[Panel], results: Mapping[Panel, Any], columns: int) -> Figure:
    """One panel at full size, or several as one figure."""
    if len(shown) == 1:
        drawn = _panel(shown[0], results[shown[0]], False)
    else:
        each = [_panel(panel, results[panel], True) for panel in shown]
        drawn = panels(each, [heading(panel) for panel in shown], columns)
        if isinstance(shown[0], CurvePanel):  # on a phone, curves need the whole width
            drawn["layout"]["meta"]["narrow"]["grid"] |= {"rows": len(shown), "columns": 1}
            if len({panel.x for panel in shown}) == 1:
                _share_heights(drawn, shown, results)
            drawn["layout"]["hovermode"] = "x unified"
    if not isinstance(shown[0], CurvePanel):
        drawn["layout"]["legend"] |= {"itemclick": False, "itemdoubleclick": False}
    return drawn
