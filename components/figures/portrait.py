"""The phase portrait of any model."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import (
    STEADY_MARGIN,
    Figure,
    axis,
    figure,
    plain,
    stroke,
    typed,
)
from parasitoid_lab.components.figures.ranges import fallen, floor_key, floor_marks, log_floor, span

_MOST_DOTS = 1000
_LEGEND_ROW = 3  # entries that fit side by side above a small portrait
_SHORT_STEP = 0.12  # of the portrait's width. Lines between points further apart hide the attractor
_MARKS = {"stable": "circle", "neutral": "diamond-open-dot", "unstable": "circle-open"}
# Times the run's largest density, up to which the portrait widens for an equilibrium. Any further
# would shrink the run to a dot, and one that no run approaches is worth less room.
_REACH = {"stable": 20, "neutral": 20, "unstable": 2}

Resting = Sequence[tuple[np.ndarray, str]]  # each equilibrium, and its stability


class Side(NamedTuple):
    name: str
    column: int
    start: str | None  # the path that a click sets


def _coordinates(points: np.ndarray, sides: Sequence[Side]) -> dict[str, Any]:
    kind = "scatter3d" if len(sides) == 3 else "scatter"
    return {"type": kind} | {
        letter: typed(points[:, side.column]) for letter, side in zip("xyz", sides, strict=False)
    }


def _equilibria(resting: Resting, names: Sequence[str], sides: Sequence[Side]) -> list[Any]:
    flat = len(sides) == 2
    traces = []
    for stability, symbol in _MARKS.items():
        found = [point for point, word in resting if word == stability]
        if not found:
            continue
        points = np.array(found)
        words = [
            "<br>".join(
                f"{plain(name)}: {level:,.4g}" for name, level in zip(names, each, strict=False)
            )
            for each in found
        ]
        marker = {
            "symbol": symbol if flat else symbol.removesuffix("-dot"),
            "size": 11 if flat else 6,
            "color": colour("ink"),
            "line": {"width": 2 if stability != "stable" else 0},
        }
        name = stability.capitalize()
        hover = f"<b>{name} equilibrium</b><br>%{{text}}<extra></extra>"
        look = {"mode": "markers", "marker": marker, "text": words, "hovertemplate": hover}
        traces.append(_coordinates(points, sides) | {"name": name} | look)
    return traces


def _has_long_steps(points: np.ndarray, spans: list[list[float]], log: bool) -> bool:
    """Whether a run's usual step is long, beside the portrait."""
    with np.errstate(all="ignore"):
        steps = np.diff(np.log10(points) if log else points, axis=0) / np.ptp(spans, axis=1)
        return bool(np.mean(np.linalg.norm(steps, axis=1) > _SHORT_STEP) > 0.25)


def _under_floor(run: np.ndarray, floor: float) -> list[dict[str, Any]]:
    """Marks along the edges, for the generations in which a species is too rare to show."""
    under, raised = fallen(run, floor), np.maximum(run, floor)
    marks = []
    for column, side in enumerate(("left", "down")):
        if under[:, column].any():
            x, y = np.where(under[:, [column]], raised, np.nan).T
            marks.append(floor_marks(x, y, "both", side))
    return [*marks, floor_key(floor)] if marks else []


def _in_columns(traces: list[dict[str, Any]]) -> dict[str, Any]:
    """Pair a long legend's entries. Plotly would wrap them two to a row, and take the plot's room."""
    listed = [trace for trace in traces if trace.get("showlegend", True)]
    if len(listed) <= _LEGEND_ROW:
        return {}
    for place, trace in enumerate(listed):
        trace["legendgroup"] = str(place // 2)
    return {"traceorder": "grouped", "groupclick": "toggleitem"}


def portrait(
    sides: Sequence[Side],
    densities: np.ndarray,
    later: np.ndarray,
    resting: Resting,
    names: Sequence[str],
    log: bool = False,
    pinned: np.ndarray | None = None,
    lines: Callable[[list[list[float]]], list[Any]] = lambda spans: [],
) -> Figure:
    """A run on two or three axes, with its attractor and the equilibria.

    Args:
        sides: The variable along each axis.
        densities: The run, with a row for each generation and a column for each variable.
        later: Points of the attractor that it approaches, in the same form.
        resting: The equilibria.
        names: Of all the variables, for the text shown on hovering.
        log: Whether the axes are logarithmic.
        pinned: An earlier run, drawn behind this one.
        lines: Gives traces that lie under a flat portrait, from the ranges of its axes.
    """
    flat, columns = len(sides) == 2, [side.column for side in sides]
    runs = [densities] if pinned is None else [densities, pinned]
    floor = log_floor(*runs) if log else 0.0
    points = np.concatenate([*(np.where(fallen(r, floor), floor, r) for r in runs), later])
    largest = points.max(axis=0)
    for point, stability in resting:
        points = np.vstack([points, np.where(point <= _REACH[stability] * largest, point, 0)])
    spans = [span(np.where(each > 0, each.clip(floor), 0), log) for each in points.T[columns]]

    hover = "<br>".join(
        f"{plain(side.name)}: %{{{letter}:,.4~g}}"
        for letter, side in zip("xyz", sides, strict=False)
    )
    dots = {"mode": "markers", "hoverinfo": "skip", "showlegend": True}
    unjoined = len(later) > 0 and _has_long_steps(densities[:, columns], spans, log)
    joined = "lines+markers" if len(densities) <= _MOST_DOTS else "lines"
    path = _coordinates(densities, sides) | {
        "mode": "markers" if unjoined else joined,
        "meta": {"run": {letter: side.column for letter, side in zip("xyz", sides, strict=False)}},
        "showlegend": False,
        "line": stroke("both", 0.6 if len(later) and flat else 1.5),
        "marker": {"color": colour("both"), "size": 4 if flat else 2},
        "hovertemplate": f"{hover}<extra></extra>",
    }
    start = _coordinates(densities[:1], sides) | dots | {"name": "Start"}
    start["marker"] = {
        "symbol": "star" if flat else "diamond",
        "size": 13 if flat else 5,
        "color": colour("both"),
    }
    data = [path, start]
    if len(later):
        size = (2 if len(later) > _MOST_DOTS else 7) * (1 if flat else 0.7)
        mark = {"color": colour("accent"), "size": size}
        cloud = _coordinates(later, sides) | dots | {"name": "Long run", "marker": mark}
        data.insert(1, cloud | {"showlegend": not flat})
        if flat:  # its own dots would be too small to see in the legend
            data.append(cloud | {"x": [None], "y": [None], "marker": mark | {"size": 6}})
    if pinned is not None:
        dotted = stroke("muted", 1.2, "dot")
        earlier = {"mode": "lines", "name": "Pinned", "line": dotted, "hoverinfo": "skip"}
        if _has_long_steps(pinned[:, columns], spans, log):
            earlier |= {"mode": "markers", "marker": {"color": colour("muted"), "size": 3}}
        data.insert(0, _coordinates(pinned, sides) | earlier)
    axes = {
        f"{letter}axis": axis(plain(side.name), log, range=ends)
        for letter, side, ends in zip("xyz", sides, spans, strict=False)
    }
    data += _equilibria(resting, names, sides)
    if not flat:
        return figure(data, scene=_scene(axes), margin=dict.fromkeys("lrtb", 0))
    x, y = (side.start for side in sides)
    meta = {"click": {"x": x, "y": y, "within": {start: [0, None] for start in (x, y) if start}}}
    data = [*lines(spans), *data, *_under_floor(densities[:, columns], floor)]
    legend = _in_columns(data)
    return figure(data, legend, **axes, hovermode="closest", meta=meta, margin=STEADY_MARGIN)


def _scene(axes: dict[str, dict[str, Any]]) -> dict[str, Any]:
    kept = ("type", "range", "exponentformat", "tickfont", "zeroline")
    walls = {"gridcolor": colour("line"), "showbackground": False, "nticks": 5}
    scene = {
        name: {key: flat[key] for key in kept} | walls | {"title": {"text": flat["title"]["text"]}}
        for name, flat in axes.items()
    }
    camera = {"eye": {"x": 1.5, "y": 1.5, "z": 0.7}, "center": {"z": -0.2}}
    return scene | {"aspectmode": "cube", "camera": camera, "uirevision": "camera"}
