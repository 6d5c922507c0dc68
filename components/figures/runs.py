"""One run, as a time series and as a phase portrait."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.figures.base import (
    STEADY_MARGIN,
    Figure,
    axis,
    figure,
    plain,
    species_line,
    typed,
)
from parasitoid_lab.components.figures.ranges import fallen, floor_key, floor_marks, log_floor, span
from parasitoid_lab.components.theme import colour
from parasitoid_lab.models.analysis.isoclines import zero_growth_lines
from parasitoid_lab.models.analysis.report import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.trajectory import trajectory

_MOST_DOTS = 1000
_LEGEND_ROW = 3  # entries that fit side by side above a small portrait
_ATTRACTOR = slice(1000, 3000)  # the generations that stand for the long run of a fluctuating one
_SHORT_STEP = 0.12  # of the portrait's width. Lines between points further apart hide the attractor
_MARKS = {"stable": "circle", "neutral": "diamond-open-dot", "unstable": "circle-open"}
# Times the run's largest density, up to which the portrait widens for an equilibrium. Any further
# would shrink the run to a dot, and one that no run approaches is worth less room.
_REACH = {"stable": 20, "neutral": 20, "unstable": 2}


def time_series(
    scenario: Scenario,
    densities: np.ndarray,
    log: bool = False,
    pinned: tuple[Scenario, np.ndarray] | None = None,
) -> Figure:
    """Every species against time. A pinned run lies behind, dotted. A log axis has a floor."""
    time = np.arange(len(densities))
    data = [
        species_line(species, name, time, densities[:, column], meta="run")
        for column, (species, name) in enumerate(scenario.names.items())
    ]
    runs = [densities]
    if pinned:
        earlier, run = pinned
        runs.append(run)
        for column, (species, name) in enumerate(earlier.names.items()):
            dotted = {"color": colour(species), "width": 1.5, "dash": "dot"}
            trace = species_line(species, f"{name}, pinned", np.arange(len(run)), run[:, column])
            data.append(trace | {"mode": "lines", "line": dotted})
    floor = log_floor(*runs) if log else 0.0
    under = [fallen(run, floor) for run in runs]
    for column, species in enumerate(scenario.species):
        if under[0][:, column].any():
            data.append(floor_marks(time, np.where(under[0][:, column], floor, np.nan), species))
    if any(each.any() for each in under):
        data.append(floor_key(floor))
    shown = np.where(np.concatenate(under), floor, np.concatenate(runs))
    last = max(*map(len, runs), 2) - 1
    return figure(
        data,
        xaxis=axis("Generation", range=[0, last], showgrid=False),
        yaxis=axis("Density", log, range=span(shown, log)),
        hovermode="x unified",
        margin=STEADY_MARGIN,
    )


def _coordinates(points: np.ndarray, species: Sequence[str]) -> dict[str, Any]:
    sides = zip("xyz", species, strict=False)
    kind = "scatter3d" if len(species) == 3 else "scatter"
    return {"type": kind} | {side: typed(points[:, SPECIES.index(s)]) for side, s in sides}


def _equilibria(analysis: Analysis, scenario: Scenario, species: Sequence[str]) -> list[Any]:
    flat = len(species) == 2
    traces = []
    for stability, symbol in _MARKS.items():
        found = [each for each in analysis.equilibria if each.stability == stability]
        if not found:
            continue
        points = np.array([(each.host, each.first, each.second) for each in found])
        words = [
            "<br>".join(
                f"{plain(name)}: {getattr(each, s):,.4g}" for s, name in scenario.names.items()
            )
            for each in found
        ]
        marker = {
            "symbol": symbol if flat else symbol.removesuffix("-dot"),
            "size": 11 if flat else 6,
            "color": colour("ink"),
            "line": {"width": 2 if stability != "stable" else 0},
        }
        traces.append(
            _coordinates(points, species)
            | {"mode": "markers", "name": stability.capitalize(), "marker": marker, "text": words}
            | {
                "hovertemplate": f"<b>{stability.capitalize()} equilibrium</b><br>%{{text}}<extra></extra>"
            }
        )
    return traces


def _isoclines(
    scenario: Scenario, pair: Sequence[str], spans: list[list[float]], log: bool
) -> list[Any]:
    """Zero-growth lines, which describe the run only while the third species is absent."""
    others = [getattr(scenario, s) for s in scenario.species if s not in pair]
    if pair[0] != "host" or any(other.start or other.release for other in others):
        return []
    x, y = ((10**low, 10**high) if log else (0.0, high) for low, high in spans)
    return [
        species_line(species, f"{scenario.names[species]} steady", xs, ys, hoverinfo="name")
        | {"mode": "lines", "hovertemplate": None, "hoverlabel": {"namelength": -1}}
        | {
            "line": {
                "color": colour(species),
                "width": 1.5,
                "dash": "dash" if species == "host" else "dot",
            }
        }
        for species, (xs, ys) in zero_growth_lines(scenario, (pair[0], pair[1]), x, y, log).items()
    ]


def _long_run(scenario: Scenario, analysis: Analysis) -> np.ndarray:
    """Points of a fluctuating run's attractor: a cycle's own, or else many."""
    if analysis.dynamics != "fluctuating":
        return np.empty((0, 3))
    later = trajectory(scenario, _ATTRACTOR.stop).densities[_ATTRACTOR]
    period = analysis.attractor and analysis.attractor.period
    return later[-period:] if period else later


def _leaps(points: np.ndarray, spans: list[list[float]], log: bool) -> bool:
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


def phase_portrait(
    scenario: Scenario,
    densities: np.ndarray,
    analysis: Analysis,
    species: Sequence[str],
    log: bool = False,
    pinned: np.ndarray | None = None,
) -> Figure:
    """Two or three species against each other, with the attractor as points."""
    flat, columns = len(species) == 2, [SPECIES.index(s) for s in species]
    later = _long_run(scenario, analysis)
    runs = [densities] if pinned is None else [densities, pinned]
    floor = log_floor(*runs) if log else 0.0
    points = np.concatenate([*(np.where(fallen(r, floor), floor, r) for r in runs), later])
    largest = points.max(axis=0)
    for each in analysis.equilibria:
        resting = np.array([each.host, each.first, each.second])
        near = resting <= _REACH[each.stability] * largest
        points = np.vstack([points, np.where(near, resting, 0)])
    spans = [span(np.where(each > 0, each.clip(floor), 0), log) for each in points.T[columns]]

    hover = "<br>".join(
        f"{plain(scenario.names[s])}: %{{{side}:,.4~g}}"
        for side, s in zip("xyz", species, strict=False)
    )
    dots = {"mode": "markers", "hoverinfo": "skip", "showlegend": True}
    unjoined = len(later) > 0 and _leaps(densities[:, columns], spans, log)
    joined = "lines+markers" if len(densities) <= _MOST_DOTS else "lines"
    path = _coordinates(densities, species) | {
        "mode": "markers" if unjoined else joined,
        "meta": "run",
        "showlegend": False,
        "line": {"color": colour("both"), "width": 0.6 if len(later) and flat else 1.5},
        "marker": {"color": colour("both"), "size": 4 if flat else 2},
        "hovertemplate": f"{hover}<extra></extra>",
    }
    start = _coordinates(densities[:1], species) | dots | {"name": "Start"}
    start["marker"] = {
        "symbol": "star" if flat else "diamond",
        "size": 13 if flat else 5,
        "color": colour("both"),
    }
    data = [path, start]
    if len(later):
        size = (2 if len(later) > _MOST_DOTS else 7) * (1 if flat else 0.7)
        mark = {"color": colour("accent"), "size": size}
        cloud = _coordinates(later, species) | dots | {"name": "Long run", "marker": mark}
        data.insert(1, cloud | {"showlegend": not flat})
        if flat:  # its own dots would be too small to see in the legend
            data.append(cloud | {"x": [None], "y": [None], "marker": mark | {"size": 6}})
    if pinned is not None:
        dotted = {"color": colour("muted"), "width": 1.2, "dash": "dot"}
        earlier = {"mode": "lines", "name": "Pinned", "line": dotted, "hoverinfo": "skip"}
        if _leaps(pinned[:, columns], spans, log):
            earlier |= {"mode": "markers", "marker": {"color": colour("muted"), "size": 3}}
        data.insert(0, _coordinates(pinned, species) | earlier)
    axes = {
        f"{side}axis": axis(plain(scenario.names[s]), log, range=ends)
        for side, s, ends in zip("xyz", species, spans, strict=False)
    }
    data += _equilibria(analysis, scenario, species)
    if not flat:
        return figure(data, scene=_scene(axes), margin=dict.fromkeys("lrtb", 0))
    starts = [f"{s}.start" for s in species]
    click = {"x": starts[0], "y": starts[1], "within": {start: [0, None] for start in starts}}
    lines = _isoclines(scenario, species, spans, log)
    data = [*lines, *data, *_under_floor(densities[:, columns], floor)]
    drawn = figure(data, **axes, hovermode="closest", meta={"click": click}, margin=STEADY_MARGIN)
    drawn["layout"]["legend"] |= _in_columns(data)
    return drawn


def _scene(axes: dict[str, dict[str, Any]]) -> dict[str, Any]:
    kept = ("type", "range", "exponentformat", "tickfont", "zeroline")
    walls = {"gridcolor": colour("line"), "showbackground": False, "nticks": 5}
    scene = {
        name: {key: flat[key] for key in kept} | walls | {"title": {"text": flat["title"]["text"]}}
        for name, flat in axes.items()
    }
    camera = {"eye": {"x": 1.5, "y": 1.5, "z": 0.7}, "center": {"z": -0.2}}
    return scene | {"aspectmode": "cube", "camera": camera, "uirevision": "camera"}
