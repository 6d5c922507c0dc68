"""One run, as a time series and as a phase portrait."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.figures.base import Figure, axis, figure, plain, species_line, typed
from parasitoid_lab.components.theme import colour
from parasitoid_lab.models.analysis.isoclines import zero_growth_lines
from parasitoid_lab.models.analysis.report import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario

_MOST_DOTS = 1000
_MARKS = {"stable": "circle", "neutral": "diamond-open-dot", "unstable": "circle-open"}


def _span(values: np.ndarray, log: bool) -> list[float]:
    """An axis range that holds every value, so that it stands still while a run is played."""
    above = values[values > 0]
    if not above.size:
        return [-1, 1] if log else [0, 1]
    if not log:
        top = float(above.max())
        return [-0.03 * top, 1.06 * top]
    low, high = float(np.log10(above.min())), float(np.log10(above.max()))
    margin = 0.05 * (high - low) + 0.05
    return [max(low - margin, -320), min(high + margin, 305)]


def time_series(
    scenario: Scenario,
    densities: np.ndarray,
    log: bool = False,
    pinned: tuple[Scenario, np.ndarray] | None = None,
) -> Figure:
    """Every species against time. A pinned run lies behind, dotted."""
    time = np.arange(len(densities))
    data = [
        species_line(species, name, time, densities[:, column], meta="run")
        for column, (species, name) in enumerate(scenario.names.items())
    ]
    shown = densities
    if pinned:
        earlier, run = pinned
        shown = np.concatenate([densities, run])
        for column, (species, name) in enumerate(earlier.names.items()):
            dotted = {"color": colour(species), "width": 1.5, "dash": "dot"}
            trace = species_line(species, f"{name}, pinned", np.arange(len(run)), run[:, column])
            data.append(trace | {"mode": "lines", "line": dotted})
    last = max(len(densities), len(pinned[1]) if pinned else 0, 2) - 1
    return figure(
        data,
        xaxis=axis("Generation", range=[0, last], showgrid=False),
        yaxis=axis("Density", log, range=_span(shown, log)),
        hovermode="x unified",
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


def phase_portrait(
    scenario: Scenario,
    densities: np.ndarray,
    analysis: Analysis,
    species: Sequence[str],
    log: bool = False,
    pinned: np.ndarray | None = None,
    later: np.ndarray | None = None,
) -> Figure:
    """Two or three species against each other. `later` are points of the attractor, drawn faintly."""
    flat = len(species) == 2
    hover = "<br>".join(
        f"{plain(scenario.names[s])}: %{{{side}:,.4~g}}"
        for side, s in zip("xyz", species, strict=False)
    )
    busy = analysis.dynamics == "fluctuating"
    dots = {"mode": "markers", "hoverinfo": "skip", "showlegend": False}
    path = _coordinates(densities, species) | {
        "mode": "lines+markers" if len(densities) <= _MOST_DOTS else "lines",
        "meta": "run",
        "showlegend": False,
        "line": {"color": colour("both"), "width": 0.4 if busy and flat else 1.5},
        "marker": {"color": colour("both"), "size": 4 if flat else 2},
        "hovertemplate": f"{hover}<extra></extra>",
    }
    start = _coordinates(densities[:1], species) | dots | {"name": "Start", "showlegend": True}
    start["marker"] = {
        "symbol": "star" if flat else "diamond",
        "size": 13 if flat else 5,
        "color": colour("both"),
    }
    data, reached = [path, start], [densities]
    if later is not None:
        faint = {"color": colour("both"), "size": 2.5 if flat else 1.5, "opacity": 0.55}
        data.insert(0, _coordinates(later, species) | dots | {"marker": faint})
        reached.append(later)
    if pinned is not None:
        dotted = {"color": colour("muted"), "width": 1.2, "dash": "dot"}
        earlier = {"mode": "lines", "name": "Pinned", "line": dotted, "hoverinfo": "skip"}
        data.insert(0, _coordinates(pinned, species) | earlier)
        reached.append(pinned)
    points = np.concatenate(reached)
    resting = np.array([(e.host, e.first, e.second) for e in analysis.equilibria]).reshape(-1, 3)
    # An equilibrium far beyond the run would shrink the run to a dot.
    near = np.where(resting <= 20 * points.max(axis=0), resting, 0)
    spans = [_span(np.concatenate([points, near])[:, SPECIES.index(s)], log) for s in species]
    axes = {
        f"{side}axis": axis(plain(scenario.names[s]), log, range=span)
        for side, s, span in zip("xyz", species, spans, strict=False)
    }
    data += _equilibria(analysis, scenario, species)
    if not flat:
        return figure(data, scene=_scene(axes), margin=dict.fromkeys("lrtb", 0))
    starts = [f"{s}.start" for s in species]
    click = {"x": starts[0], "y": starts[1], "within": {start: [0, None] for start in starts}}
    lines = _isoclines(scenario, species, spans, log)
    return figure(lines + data, **axes, hovermode="closest", meta={"click": click})


def _scene(axes: dict[str, dict[str, Any]]) -> dict[str, Any]:
    kept = ("type", "range", "exponentformat", "tickfont", "zeroline")
    walls = {"gridcolor": colour("line"), "showbackground": False, "nticks": 5}
    scene = {
        name: {key: flat[key] for key in kept} | walls | {"title": {"text": flat["title"]["text"]}}
        for name, flat in axes.items()
    }
    camera = {"eye": {"x": 1.5, "y": 1.5, "z": 0.7}, "center": {"z": -0.2}}
    return scene | {"aspectmode": "cube", "camera": camera, "uirevision": "camera"}
