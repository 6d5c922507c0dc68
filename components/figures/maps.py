"""Maps of classes over two parameters: areas in colour, told apart also by hatching and labels."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import Figure, axis, figure, plain, typed
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, split_outcome
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.outcomes import outcome_label, who_survives

_HATCH_LINES = (44, 20)  # on a whole map, and on a small one
_LABELLED_SHARE = (0.015, 0.12)
_LABEL_FONT = (11, 9)  # pixels
# Width and height in pixels, on a phone. Labels that are apart there are apart on any screen.
_SMALLEST_MAP = ((260, 170), (105, 80))
_LETTER_WIDTH, _LINE_HEIGHT = 0.56, 1.7  # of the font's size, with the label's padding
_PLACES = np.linspace(0, 1, 40)  # along each axis, where a label may stand
_LABEL_ROOM = (0.14, 0.1)  # shares of the axes that half a label and the marker take up
MARKER = ((8, "ink"), (6, "surface"), (3.5, "ink"))  # the rings of a scenario's own point
_CIRCLE = tuple(np.exp(2j * np.pi * np.arange(20) / 20).tolist())


class Area(NamedTuple):
    """How one class of cell is shown. Its words are plain text."""

    label: str  # in the legend and on the map; classes may share one
    shade: str  # a colour of the theme
    hover: str
    hatch: str | None = None  # a key of HATCHES


HATCHES = {
    "Fluctuating": "line-ne",
    "Unstable": "line-ne",
    "Neutral": "line-ew",
    "Undefined": "line-ew",
    "Invalid values": "line-nw",
}
_PATTERNS = {"line-ne": "/", "line-ew": "-", "line-nw": "\\"}
_SLOPES = {"line-ne": 1.6, "line-ew": 0.0, "line-nw": -1.6}

INVALID_AREA = Area("Invalid values", "surface", "Invalid parameters", "Invalid values")


_UNSETTLED = {
    Dynamics.UNDECIDED: ("Undecided", "undecided-area"),
    Dynamics.UNREGULATED: ("Unregulated", "wild-area"),
}
_UNSTEADY = {Dynamics.FLUCTUATING: "Fluctuating", Dynamics.NEUTRAL: "Neutral"}
# For the sets of survivors between none and all, which have colours of their own.
AREAS = [
    f"{name}-area" for name in ("host", "first", "second", "fourth", "fifth", "sixth", "seventh")
]
_OTHERS = "accent-soft"  # for the sets that are left when those have run out


def _survivors_area(survivors: int, scenario: Scenario, shown: Sequence[int]) -> tuple[str, str]:
    """A typed model has too many sets of survivors for a colour each, so those `shown` take turns."""
    names = scenario.names
    if not scenario.is_built_in:
        fixed = {0: "none-area", 2 ** len(names) - 1: "both-area"}
        turn = len({each for each in shown if each < survivors} - {*fixed})
        shade = AREAS[turn] if turn < len(AREAS) else _OTHERS
        return who_survives(survivors, scenario), fixed.get(survivors, shade)
    return {
        0: ("All die out", "none-area"),
        1: ("Host alone", "host-area"),
        3: (f"{names['first']} {'only' if 'second' in names else 'persists'}", "first-area"),
        5: (f"{names.get('second')} only", "second-area"),
        7: ("Both wasps", "both-area"),
    }.get(survivors, ("Host dies out", "fourth-area"))


def outcome_area(code: int, scenario: Scenario, among: Sequence[int] = ()) -> Area:
    """`among` are all the outcomes in the picture."""
    (survivors, dynamics), hover = split_outcome(code), outcome_label(code, scenario)
    if dynamics == Dynamics.INVALID:
        return INVALID_AREA._replace(hover=hover)
    shown = [mask for mask, kind in map(split_outcome, among) if kind <= Dynamics.FLUCTUATING]
    label, shade = _UNSETTLED.get(dynamics) or _survivors_area(survivors, scenario, shown)
    return Area(label, shade, hover, _UNSTEADY.get(dynamics))


def _along(side: Axis, share: Any) -> Any:
    """The value at a share of an axis' length."""
    if side.log:
        return side.low * (side.high / side.low) ** share
    return side.low + (side.high - side.low) * share


def cell_edges(side: Axis) -> np.ndarray:
    return _along(side, (np.arange(side.count + 1) - 0.5) / max(side.count - 1, 1))


def _sampled(cells: np.ndarray, across: np.ndarray, up: np.ndarray) -> np.ndarray:
    rows, columns = cells.shape
    return cells[np.rint(up * (rows - 1)).astype(int), np.rint(across * (columns - 1)).astype(int)]


def _hatching(mask: np.ndarray, x: Axis, y: Axis, slope: float, lines: int) -> dict[str, Any]:
    across = np.linspace(0, 1, 241)[None, :]
    offsets = np.linspace(min(-slope, 0), 1 + max(-slope, 0), lines + 1)[:, None]
    up = offsets + across * slope
    across = np.broadcast_to(across, up.shape)
    inside = (up >= 0) & (up <= 1) & _sampled(mask, across, up.clip(0, 1))
    turns = np.diff(inside, axis=1, prepend=False, append=False)
    rows, columns = np.nonzero(turns)
    columns[1::2] -= 1
    gap = np.full((len(rows) // 2, 1), np.nan)
    xs, ys = (
        np.hstack([_along(side, share[rows, columns]).reshape(-1, 2), gap]).ravel()
        for side, share in ((x, across), (y, up))
    )
    line = {"color": colour("hatch"), "width": 1}
    return {"type": "scatter", "mode": "lines", "x": typed(xs), "y": typed(ys), "line": line}


def hover_format(values: np.ndarray) -> str:
    """Four digits, written out in full unless some of `values` would be too long for that."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return ",.4~r" if ((sizes > 1e-9) & (sizes < 1e12)).all() else ",.4~g"


def hover_place(x: Axis, y: Axis, titles: Sequence[str]) -> str:
    """The lines of a hover template that say where a cell is, with digits enough at any zoom."""
    lines = []
    for name, side, title in zip("xy", (x, y), titles, strict=True):
        narrow = max(abs(side.low), abs(side.high)) / (side.high - side.low)
        lines.append(f"{title}: %{{{name}:.{4 + max(int(np.log10(narrow)), 0)}~g}}")
    return "<br>".join(lines)


def class_traces(
    codes: np.ndarray,
    x: Axis,
    y: Axis,
    areas: Mapping[int, Area],
    titles: Sequence[str],
    small: bool = False,
) -> list[dict[str, Any]]:
    """The cells and their hatching. `areas` covers every code; NaN is a cell not yet computed."""
    index = np.full(codes.shape, len(areas), np.uint8)
    for place, code in enumerate(areas):
        index[codes == code] = place
    shades = [*(area.shade for area in areas.values()), "raised"]
    scale = [
        [(place + end) / len(shades), colour(shade)]
        for place, shade in enumerate(shades)
        for end in (0, 1)
    ]
    cells = {
        "type": "heatmap",
        "x": typed(cell_edges(x), "f8"),
        "y": typed(cell_edges(y), "f8"),
        "z": typed(index, "u1"),
        "zmin": -0.5,
        "zmax": len(shades) - 0.5,
        "colorscale": scale,
        "showscale": False,
        # The browser looks up each cell's text here, which spares sending it for every cell.
        "meta": {"words": [*(plain(area.hover) for area in areas.values()), "Not yet computed"]},
        "hovertemplate": f"<b>%{{text}}</b><br>{hover_place(x, y, titles)}<extra></extra>",
    }
    hatched = {name: [c for c, area in areas.items() if area.hatch == name] for name in HATCHES}
    return [cells] + [
        _hatching(np.isin(codes, members), x, y, _SLOPES[HATCHES[name]], _HATCH_LINES[small])
        | {"hoverinfo": "skip", "showlegend": False}
        for name, members in hatched.items()
        if members
    ]


def class_legend(areas: Sequence[Area]) -> list[dict[str, Any]]:
    """A legend entry for each label and each hatching among `areas`."""
    edge = {"color": colour("muted"), "width": 0.5}
    marks: dict[str, dict[str, Any]] = {
        area.label: {"symbol": "square", "color": colour(area.shade), "line": edge}
        for area in areas
    }
    stroke = {"color": colour("ink"), "width": 1.5}
    marks |= {a.hatch: {"symbol": HATCHES[a.hatch], "line": stroke} for a in areas if a.hatch}
    blank = {"x": [None], "y": [None], "showlegend": True}
    keys = {
        name: {"type": "scatter", "mode": "markers", "marker": mark | {"size": 12}}
        for name, mark in marks.items()
    }
    for area in areas:
        if area.hatch == area.label:  # only a bar's swatch can be both coloured and hatched
            lines = {"shape": _PATTERNS[HATCHES[area.label]], "size": 5, "solidity": 0.25}
            lines |= {"fillmode": "overlay", "fgcolor": colour("ink")}
            swatch = {"color": colour(area.shade), "line": edge, "pattern": lines}
            keys[area.label] = {"type": "bar", "marker": swatch}
    return [blank | key | {"name": plain(name)} for name, key in keys.items()]


def _deepest(region: np.ndarray) -> tuple[int, int]:
    """The row and column of a cell that lies furthest inside."""
    while True:
        rim = np.pad(region, 1)
        inner = region & rim[2:, 1:-1] & rim[:-2, 1:-1] & rim[1:-1, 2:] & rim[1:-1, :-2]
        if not inner.any():
            rows, columns = np.nonzero(region)
            return rows[len(rows) // 2], columns[len(rows) // 2]
        region = inner


def _off_the_marker(x: Axis, y: Axis, marked: tuple[float, float]) -> np.ndarray:
    far_across, far_up = (
        (at < _along(side, _PLACES - room)) | (at > _along(side, _PLACES + room))
        for side, at, room in zip((x, y), marked, _LABEL_ROOM, strict=True)
    )
    return far_across[None, :] | far_up[:, None]


def class_labels(
    codes: np.ndarray,
    x: Axis,
    y: Axis,
    areas: Mapping[int, Area],
    small: bool = False,
    marked: tuple[float, float] | None = None,
) -> list[dict[str, Any]]:
    """Each label, deep inside its area and off a `marked` point. One with no room is left to the legend."""
    coarse = _sampled(codes, _PLACES[None, :], _PLACES[:, None])
    clear = _off_the_marker(x, y, marked) if marked else np.ones(coarse.shape, bool)
    regions = {
        label: np.isin(coarse, [code for code, area in areas.items() if area.label == label])
        for label in dict.fromkeys(area.label for area in areas.values())
    }
    font, (wide, tall) = _LABEL_FONT[small], _SMALLEST_MAP[small]
    height, labels, written = _LINE_HEIGHT * font / tall, [], list[tuple[float, float, float]]()
    # Small regions first, since a large one has other room for its label.
    for label in sorted(regions, key=lambda label: regions[label].sum()):
        free, width = regions[label], _LETTER_WIDTH * font * (len(label) + 1) / wide
        if free.mean() < _LABELLED_SHARE[small] or (small and label in HATCHES) or width > 1:
            continue
        middles = _PLACES.clip(width / 2, 1 - width / 2)
        for across, up, other in written:
            beside = abs(middles - across) > (width + other) / 2
            free = free & (beside[None, :] | (abs(_PLACES - up) > height)[:, None])
        if not free.any():
            continue
        row, column = _deepest(free & clear if (free & clear).any() else free)
        across, up = float(_PLACES[column]), float(_PLACES[row])
        written.append((middles[column], up, width))
        inwards = round(wide * (middles[column] - across))  # pixels, to stay inside the map
        labels.append(
            {"text": plain(label), "showarrow": False, "borderpad": 1 if small else 2}
            | {"font": {"size": font}, "bgcolor": colour("veil"), "xref": "x", "yref": "y"}
            | {"x": on_scale(x, _along(x, across)), "y": on_scale(y, _along(y, up))}
            | {"xanchor": "center", "xshift": inwards}
        )
    return labels


def on_scale(side: Axis, value: float) -> float:
    """Plotly places ranges and annotations on a log axis by their logarithm."""
    return float(np.log10(value) if side.log else value)


def axis_title(path: str, scenario: Scenario) -> str:
    parameter = scenario.describe(path)
    label = parameter.label
    if parameter.symbol and label.count("÷"):
        label = label.split(",")[0].split(" ÷")[0] + " ratio"
    return plain(f"{label} {parameter.symbol}".strip())


def map_axis(side: Axis, title: str) -> dict[str, Any]:
    span = [on_scale(side, side.low), on_scale(side, side.high)]
    return axis(title, side.log, range=span, showgrid=False, ticks="outside", ticklen=3)


def map_figure(
    traces: list[dict[str, Any]], x: Axis, y: Axis, titles: Sequence[str], **layout: Any
) -> Figure:
    """A map's frame. A click on it sets the two parameters."""
    within = {side.path: sorted((side.low, side.high)) for side in (x, y)}
    drawn = figure(
        traces,
        xaxis=map_axis(x, titles[0]),
        yaxis=map_axis(y, titles[1]),
        meta={"click": {"x": x.path, "y": y.path, "within": within}},
        **layout,
    )
    drawn["layout"]["legend"] |= {
        "itemclick": False,
        "itemdoubleclick": False,
        "font": {"size": 11},
    }
    return drawn


def class_map(
    codes: np.ndarray,
    x: Axis,
    y: Axis,
    areas: Mapping[int, Area],
    scenario: Scenario,
    small: bool = False,
) -> Figure:
    """A whole map of classes. A `small` one, for a panel, has fewer lines and labels."""
    titles = [axis_title(side.path, scenario) for side in (x, y)]
    traces = class_traces(codes, x, y, areas, titles, small) + class_legend(list(areas.values()))
    labels = class_labels(codes, x, y, areas, small, None if small else own_point(scenario, x, y))
    return map_figure(traces, x, y, titles, annotations=labels)


def outcome_areas(codes: np.ndarray, scenario: Scenario) -> dict[int, Area]:
    """An area for every outcome that occurs, so that none is missing from the legend.

    Sets of survivors that must share a colour share a label too, and hovering tells them apart.
    """
    present = np.unique(codes[~np.isnan(codes)]).astype(int).tolist()
    areas = {code: outcome_area(code, scenario, present) for code in present}
    others = {code: area for code, area in areas.items() if area.shade == _OTHERS}
    if len({area.label for area in others.values()}) > 1:
        areas |= {code: area._replace(label="Other survivors") for code, area in others.items()}
    return areas


def outcome_map(grid: Grid, scenario: Scenario) -> Figure:
    return class_map(grid.values, grid.x, grid.y, outcome_areas(grid.values, scenario), scenario)


@cache
def _path(corners: tuple[complex, ...], size: float) -> str:
    points = (f"{size * corner.real:.2f},{size * corner.imag:.2f}" for corner in corners)
    return f"M{'L'.join(points)}Z"


def outline(across: float, up: float, corners: tuple[complex, ...], size: float) -> dict[str, Any]:
    """A shape around a point, from its corners as complex numbers, in units of `size` pixels.

    It is a path because Plotly squashes circles and rectangles of fixed size on a log axis.
    """
    at = {"xsizemode": "pixel", "ysizemode": "pixel", "xanchor": across, "yanchor": up}
    return {"type": "path", "path": _path(corners, size)} | at


def dot(across: float, up: float, rings: Sequence[tuple[float, str]]) -> list[dict[str, Any]]:
    """Shapes that mark a point: discs as (radius in pixels, colour), largest first."""
    return [
        outline(across, up, _CIRCLE, size) | {"line": {"width": 0}, "fillcolor": colour(shade)}
        for size, shade in rings
    ]


def own_point(scenario: Scenario, x: Axis, y: Axis) -> tuple[float, float] | None:
    across, up = scenario.get(x.path), scenario.get(y.path)
    for side, value in ((x, across), (y, up)):
        if value is None or not min(side.low, side.high) <= value <= max(side.low, side.high):
            return None
    return across, up


def marker(scenario: Scenario, x: Axis, y: Axis) -> list[dict[str, Any]]:
    """The scenario's own point on a map, as an overlay; nothing if it lies outside."""
    point = own_point(scenario, x, y)
    return dot(*point, MARKER) if point else []
