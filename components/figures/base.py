"""What every figure shares. Figures are dicts with typed arrays: `go.Figure` costs 17 times as much."""

import base64
import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parasitoid_lab.components.display.theme import FONT, SERIES, colour

Figure = dict[str, Any]
Trace = dict[str, Any]

_SHAPES = "circle square triangle-up diamond triangle-down star triangle-left triangle-right"
SYMBOLS = dict(zip(SERIES, _SHAPES.split(), strict=True))
"""Each species has a marker as well as a colour."""

STEADY_MARGIN = {"l": 64, "r": 12, "t": 8, "b": 8}
"""Wide enough for most tick labels, so that a plot keeps its width when a slider changes its scale."""

HIDDEN_AXIS = {"visible": False, "fixedrange": True}
NO_HOVER = {"hoverinfo": "skip", "hovertemplate": None}

_F4_POWER = 119  # of two: about 10³⁶, just within the range of single precision


def typed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array in Plotly's binary form. Numbers beyond single precision's range go as doubles."""
    array = np.asarray(values)
    if dtype == "f4" and abs(np.frexp(array)[1]).max(initial=0) > _F4_POWER:
        dtype = "f8"
    data = base64.b64encode(np.ascontiguousarray(array, f"<{dtype}").data).decode()
    shape = {"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {}
    return {"dtype": dtype, "bdata": data} | shape


def plain(text: str) -> str:
    """A user's text, made safe for a title, a legend or a hover template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def _log_ticks(span: Sequence[float] | None) -> dict[str, Any]:
    """Plain numbers at 1, 2 and 5 over a few decades, where Plotly would print bare digits."""
    if span is None or abs(span[1] - span[0]) > 3 or max(map(abs, span)) > 6:
        return {}
    ticks = {"dtick": "D2"} if abs(span[1] - span[0]) > 0.9 else {}
    return ticks | {"tickformat": ",~r", "minorloglabels": "complete"}


def axis(title: str = "", log: bool = False, **more: Any) -> dict[str, Any]:
    """An axis. `title` is markup: pass users' text through `plain`."""
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "type": "log" if log else "linear",
        "gridcolor": colour("grid"),
        "linecolor": colour("line"),
        "showline": True,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power",
        "minexponent": 5,
        "separatethousands": True,
        "tickfont": {"size": 11, "color": colour("muted")},
        **(_log_ticks(more.get("range")) if log else {}),
    } | more


def row_axis(labels: list[str], **more: Any) -> dict[str, Any]:
    """A vertical axis with a row for each label, the first on top. The labels are markup."""
    rows, span = list(range(len(labels))), [len(labels) - 0.4, -0.6]
    return axis(range=span, showgrid=False, tickvals=rows, ticktext=labels, **more)


def figure(data: list[Trace], legend: Mapping[str, Any] | None = None, **layout: Any) -> Figure:
    """A figure in the house style. It has no `uirevision`, so an old zoom never outlives its data.

    `legend` amends the usual legend, and each entry of `layout` replaces Plotly's of that name.
    """
    above = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}}
    return {
        "data": data,
        "layout": {
            "font": {"family": FONT, "size": 12, "color": colour("ink")},
            "paper_bgcolor": colour("surface"),
            "plot_bgcolor": colour("surface"),
            "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
            "legend": {**above, **(legend or {})},
            "hoverlabel": {
                "bgcolor": colour("surface"),
                "bordercolor": colour("line"),
                "font": {"family": FONT, "size": 12, "color": colour("ink")},
                "align": "left",
            },
        }
        | layout,
    }


def message(text: str = "") -> Figure:
    """An empty figure that says why it is empty."""
    note = {"text": text, "showarrow": False, "font": {"color": colour("muted"), "size": 13}}
    paper = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure([], xaxis=HIDDEN_AXIS, yaxis=HIDDEN_AXIS, annotations=[note | paper])


def scatter(mode: str, x: Any, y: Any, **more: Any) -> Trace:
    """A trace of `lines`, `markers` or `text`. NumPy arrays are sent in Plotly's binary form."""
    x, y = (typed(each) if isinstance(each, np.ndarray) else each for each in (x, y))
    return {"type": "scatter", "mode": mode, "x": x, "y": y} | more


def legend_key(mode: str, name: str, **more: Any) -> Trace:
    """An entry of the legend that draws nothing."""
    return scatter(mode, [None], [None], name=name, **more)


def stroke(shade: str, width: float, dash: str | None = None) -> dict[str, Any]:
    """The style of a line or an outline, in one of the theme's colours."""
    return {"color": colour(shade), "width": width} | ({"dash": dash} if dash else {})


def horizontal(y: float, dash: str | None = None) -> dict[str, Any]:
    """A grey line across the whole plot, as a shape."""
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
    return across | {"line": stroke("muted", 1, dash)}


def species_line(species: str, name: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Trace:
    """A species' line, in its colour and with a few of its markers."""
    marker = {"symbol": SYMBOLS[species], "size": 7, "maxdisplayed": 8}
    look = {"line": stroke(species, 2), "marker": marker, "hovertemplate": "%{y:,.4~g}"}
    return scatter("lines+markers", typed(x), typed(y), name=plain(name)) | look | more


def band(x: np.ndarray, low: np.ndarray, high: np.ndarray, name: str, **more: Any) -> Trace:
    """A shaded band in the colour `name`: a species, or `muted`."""
    outline = np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]])
    look = {"fill": "toself", "fillcolor": colour(f"{name}-band"), "line": {"width": 0}}
    return scatter("lines", *outline, hoverinfo="skip", showlegend=False) | look | more
