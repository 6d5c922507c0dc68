"""Draws figures as plain SVG, so that a report needs no script.

It knows lines, bands, markers, labels and horizontal bars, on axes of fixed range.
"""

import base64
import html
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import COLOURS, resolved
from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.documents.markup import Markup, markup
from parasitoid_lab.components.figures.base import Figure

_WIDTH, _HEIGHT = 420, 250
_LETTER, _LINE = 6.0, 15  # the width of a letter and the height of a line of text
_DASHES = {"solid": "none", "dash": "7 5", "dot": "2 3", "dashdot": "7 3 2 3"}
_SYMBOLS = {
    "circle": "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "triangle-down": "m0 4 4-7h-8z",
    "x": "m0-1.5 2-2 1.5 1.5-2 2 2 2-1.5 1.5-2-2-2 2-1.5-1.5 2-2-2-2 1.5-1.5z",
    "diamond": "m0-5 5 5-5 5-5-5z",
    "square": "m-3-3h6v6h-6z",
    "triangle-up": "m0-4 4 7h-8z",
}
_INK, _MUTED, _GRID = (COLOURS[name][0] for name in ("ink", "muted", "grid"))


def _numbers(values: Any) -> np.ndarray:
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}").astype(float)
    return np.asarray(values, float)


def _each(value: Any, count: int) -> list[Any]:
    return value if isinstance(value, list) else [value] * count


def _pixels(**lengths: float) -> dict[str, Any]:
    return {name: f"{length:.1f}" for name, length in lengths.items()}


def _text(x: float, y: float, words: str, anchor: str, fill: str = _INK, **more: str) -> Element:
    """A figure's `words` are already escaped, for Plotly."""
    place = _pixels(x=x, y=y + 4)
    return el("text", html.unescape(words), **place, text_anchor=anchor, fill=fill, **more)


def _ticks(axis: dict[str, Any]) -> list[tuple[float, str]]:
    if "tickvals" in axis:
        return list(zip(axis["tickvals"], axis["ticktext"], strict=True))
    low, high = axis["range"]
    unit = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(m * unit for m in (1, 2, 5, 10, 20) if (high - low) / (m * unit) <= 6)
    values = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [(value, amount(value, 4)) for value in values]


@dataclass(frozen=True)
class _Scale:
    axis: dict[str, Any]
    start: float
    end: float

    def __call__(self, values: Any) -> np.ndarray:
        low, high = self.axis["range"]
        with np.errstate(divide="ignore", invalid="ignore"):
            along = np.log10(_numbers(values)) if self.axis["type"] == "log" else _numbers(values)
        return self.start + (self.end - self.start) * ((along - low) / (high - low)).clip(-50, 50)


def _line(path: str, line: dict[str, Any]) -> Element:
    width, dashes = f"{0.85 * line['width']:.2g}", _DASHES[line.get("dash", "solid")]
    stroke = {"stroke": line["color"], "stroke_width": width, "stroke_dasharray": dashes}
    return el("path", d=path, fill="none", **stroke, stroke_linejoin="round")


def _marker(trace: dict[str, Any], x: float, y: float) -> Element:
    fill = trace["marker"].get("color") or trace["line"]["color"]
    shape = _SYMBOLS.get(trace["marker"]["symbol"], _SYMBOLS["circle"])
    opacity = trace["marker"].get("opacity", 1)
    return el("path", d=f"M{x:.1f} {y:.1f}{shape}", fill=fill, opacity=opacity)


def _bar(
    marker: dict[str, Any], fill: str, x: float, y: float, width: float, high: float
) -> Element:
    edge = marker.get("line", {})
    outline = {"stroke": edge["color"], "stroke_width": 0.7} if edge.get("width") else {}
    return el(
        "rect", **_pixels(x=x, y=y - high / 2, width=width, height=high), fill=fill, **outline
    )


def _trace(trace: dict[str, Any], across: _Scale, up: _Scale) -> Iterator[Element]:
    xs, ys, mode = across(trace["x"]), up(trace["y"]), trace.get("mode", "")
    if trace["type"] == "bar":
        zero, high = float(across(0)), abs(float(up(trace["width"]) - up(0)))
        for x, y, fill in zip(xs, ys, _each(trace["marker"]["color"], len(xs)), strict=True):
            yield _bar(trace["marker"], fill, min(x, zero), y, abs(x - zero), high)
    known = np.isfinite(xs + ys)
    if "lines" in mode and known.any():
        joined = np.append(False, known[:-1])
        moves = [f"{'ML'[int(joined[i])]}{xs[i]:.1f} {ys[i]:.1f}" for i in np.flatnonzero(known)]
        path = "".join(moves)
        if "fill" in trace:
            yield el("path", d=path, fill=trace.get("fillcolor"), opacity=trace.get("opacity", 1))
        else:
            yield _line(path, trace["line"])
    if "markers" in mode:
        every = math.ceil(len(xs) / trace["marker"].get("maxdisplayed", len(xs)))
        yield from (_marker(trace, xs[i], ys[i]) for i in np.flatnonzero(known)[::every])
    if mode == "text":
        sides = _each(trace["textposition"], len(xs))
        for x, y, words, side in zip(xs, ys, trace["text"], sides, strict=True):
            yield _text(x, y, words, "end" if side.endswith("left") else "start")


def _legend(traces: list[dict[str, Any]]) -> tuple[list[Element], float]:
    """The keys, and the height that they take."""
    parts, x, y = [], 2.0, _LINE / 2
    for trace in (trace for trace in traces if trace.get("showlegend", True)):
        width = 35 + _LETTER * len(trace["name"])
        if x + width > _WIDTH + 10:
            x, y = 2.0, y + _LINE
        if trace["type"] == "bar":
            parts.append(_bar(trace["marker"], trace["marker"]["color"], x + 6, y, 12, 9))
        if "lines" in trace.get("mode", ""):
            parts.append(_line(f"M{x:.1f} {y}h19", trace["line"]))
        if "markers" in trace.get("mode", ""):
            parts.append(_marker(trace, x + 10, y))
        parts.append(_text(x + 23, y, trace["name"], "start"))
        x += width
    return parts, y + _LINE


def _height(figure: Figure) -> int:
    """Taller where named rows would overlap."""
    return max(_HEIGHT, 60 + _LINE * len(figure["layout"]["yaxis"].get("tickvals", ())))


def _chart(figure: Figure) -> Iterator[Element]:
    xaxis, yaxis = figure["layout"]["xaxis"], figure["layout"]["yaxis"]
    keys, top = _legend(figure["data"])
    rows, title = _ticks(yaxis), yaxis["title"]["text"]
    left = 10 + _LETTER * max((len(words) for _, words in rows), default=0) + 18 * bool(title)
    right, bottom = _WIDTH - 14, _height(figure) - 36
    across, up = _Scale(xaxis, left, right), _Scale(yaxis, bottom, top)
    yield from keys
    for value, words in _ticks(xaxis):
        x = float(across(value))
        shade = _MUTED if value == 0 and xaxis["zeroline"] else _GRID
        yield el("path", d=f"M{x:.1f} {top}V{bottom}", stroke=shade)
        yield _text(x, bottom + 10, words, "middle", _MUTED)
    for value, words in rows:
        y = float(up(value))
        if yaxis.get("showgrid", True):
            yield el("path", d=f"M{left:.1f} {y:.1f}H{right}", stroke=_GRID)
        yield _text(left - 6, y, words, "end", _MUTED if title else _INK)
    yield el("path", d=f"M{left:.1f} {top}V{bottom}H{right}", fill="none", stroke=_MUTED)
    yield _text((left + right) / 2, bottom + 27, xaxis["title"]["text"], "middle")
    yield _text(-(top + bottom) / 2, 7, title, "middle", transform="rotate(-90)")
    # An inner <svg> clips what it holds, and needs no id that could clash with another figure's.
    box = _pixels(x=left, y=top, width=right - left, height=bottom - top)
    inside: list[Element] = []
    labels: list[Element] = []
    for trace in figure["data"]:
        (labels if trace.get("mode") == "text" else inside).extend(_trace(trace, across, up))
    yield el("svg", *inside, aria_hidden="true", **box, viewBox=" ".join(box.values()))
    yield from labels


def svg(figure: Figure, label: str, **props: str) -> Markup:
    """The figure in the light theme. `label` describes it to a screen reader."""
    if figure["data"]:
        height, parts = _height(figure), list(_chart(resolved(figure)))
    else:
        words = figure["layout"]["annotations"][0]["text"]
        height, parts = 60, [_text(_WIDTH / 2, 30, words, "middle", _MUTED)]
    box = f"0 0 {_WIDTH} {height}"
    return markup(
        el("svg", *parts, **props, viewBox=box, role="img", aria_label=label, font_size=11)
    )


def svg_file(figure: Figure, label: str) -> str:
    """The same as a file of its own."""
    font = "Arial, Helvetica, sans-serif"
    return svg(figure, label, xmlns="http://www.w3.org/2000/svg", font_family=font)
