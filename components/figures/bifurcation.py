"""A bifurcation diagram: settled runs as a raster, equilibria as lines, the exponent beneath."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.figures.base import (
    Figure,
    Trace,
    axis,
    figure,
    legend_key,
    plain,
    scatter,
    stroke,
    typed,
)
from parasitoid_lab.components.figures.maps import (
    axis_title,
    cell_edges,
    hover_format,
    map_axis,
    on_scale,
)
from parasitoid_lab.components.figures.raster import raster
from parasitoid_lab.models.analysis.bifurcations.diagram import Diagram, Run, differing
from parasitoid_lab.models.analysis.outcome.codes import (
    Dynamics,
    Stability,
    includes,
    split_outcome,
)
from parasitoid_lab.models.wording.outcomes import outcome_label
from parasitoid_lab.models.wording.turning_points import community, words

Layer = tuple[str, Run, np.ndarray, str]  # its name, its run, the columns that it shows, its colour

DIRECTION_WORDS = {"up": "Swept up", "down": "Swept down", "start": "From the start"}
_DASHES = {Stability.STABLE: "solid", Stability.UNSTABLE: "5px,4px", Stability.NEUTRAL: "1px,3px"}
_BANDS = {
    Dynamics.UNREGULATED: ("Unregulated", "/", "muted-band"),
    Dynamics.UNDECIDED: ("Undecided", ".", "undecided-band"),
    Dynamics.INVALID: ("Invalid values", "\\", "muted-band"),
}
_DEEPEST = 14  # decades shown under the highest density
_HALF_THICKNESS = 0.007  # of a run at rest, as a share of the picture's height
_SPLIT = 0.22  # the share of the height that the exponent takes


def _layers(diagram: Diagram, species: str, directions: Sequence[str]) -> list[Layer]:
    """The first direction whole, and each other one where it finds something new."""
    shades = (species, "warn" if species == "second" else "both", "muted")
    layers: list[Layer] = []
    for direction, shade in zip(directions, shades, strict=False):
        run = diagram.runs[direction]
        shown = np.isfinite(run.outcome)
        for earlier in layers:
            shown &= differing(earlier[1], run)
        if shown.any() or not layers:
            layers.append((DIRECTION_WORDS[direction], run, shown, shade))
    if len(layers) == 1 < len(directions):
        layers = [("Swept either way", *layers[0][1:])]
    return layers


def _density_span(
    diagram: Diagram, layers: list[Layer], own: int, log: bool
) -> tuple[float, float]:
    """A range that holds the runs, but for a few columns where numbers soar."""
    orbits = [run.orbits[shown] for _, run, shown, _ in layers]
    with np.errstate(over="ignore"):
        highs = np.exp(np.concatenate([each.max(axis=(1, 2)) for each in orbits]), dtype=float)
        lows = np.exp(np.concatenate([each.min(axis=(1, 2)) for each in orbits]), dtype=float)
    if not (highs > 0).any():
        lows = highs = np.concatenate([[0.0], *(curve.states[:, own] for curve in diagram.curves)])
    highs, lows = highs[highs > 0].clip(1e-280, 1e280), lows[lows > 0]
    if not highs.size:
        return (0.1, 10.0) if log else (-0.03, 1.0)
    top = float(min(highs.max(), (1e3 if log else 2.5) * np.quantile(highs, 0.9)))
    if not log:
        return -0.025 * top, 1.05 * top
    bottom = float(np.quantile(lows, 0.01)) if lows.size else 0.0
    return min(max(bottom, top / 10**_DEEPEST), top) / 1.5, top * 1.5


def _picture(diagram: Diagram, layers: list[Layer], span: list[float], log: bool) -> Trace:
    side, drawn = diagram.sweep.axis, []
    for _, run, shown, shade in layers:
        logs = run.orbits[..., 0]
        with np.errstate(over="ignore", invalid="ignore"):
            densities = logs / np.log(10) if log else np.exp(logs, dtype=float)
            heights = (densities - span[0]) / (span[1] - span[0])
        # A run at rest is drawn thick, to show on both sides of its equilibrium's line.
        resting = (logs == logs[:, :1]).all(axis=1)
        heights[resting] += np.linspace(-_HALF_THICKNESS, _HALF_THICKNESS, logs.shape[1])
        drawn.append((np.where(shown[:, None], heights, np.nan), shade))
    left, right = (on_scale(side, edge) for edge in cell_edges(side)[[0, -1]])
    return {"source": raster(drawn), "xref": "x", "yref": "y", "sizing": "stretch"} | {
        "x": left,
        "y": span[1],
        "sizex": right - left,
        "sizey": span[1] - span[0],
        "layer": "below",
    }


def _stretches(mask: np.ndarray) -> np.ndarray:
    """Each run of True as its first index and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _bands(diagram: Diagram, layers: list[Layer], span: tuple[float, float]) -> Iterator[Trace]:
    """Hatching over the columns that have nothing to show, or nothing sure."""
    edges = cell_edges(diagram.sweep.axis)
    for dynamics, (name, shape, shade) in _BANDS.items():
        marked = [split_outcome(run.outcome)[1] == dynamics for _, run, _, _ in layers]
        ends = edges[_stretches(np.any(marked, axis=0))]
        if len(ends):
            xs = np.column_stack([ends[:, [0, 0, 1, 1]], np.full(len(ends), np.nan)])
            pattern = {"shape": shape, "fgcolor": colour("muted"), "solidity": 0.08, "size": 9}
            pattern["fillmode"] = "overlay"
            ys = np.tile([*span, *span[::-1], np.nan], len(ends))
            area = scatter("none", typed(xs.ravel(), "f8"), typed(ys, "f8"), hoverinfo="skip")
            yield area | {
                "name": name,
                "fill": "toself",
                "fillcolor": colour(shade),
                "fillpattern": pattern,
            }


def _branches(diagram: Diagram, own: int) -> Iterator[Trace]:
    """Lines told apart by their dashes. A species' absence is drawn only where it is stable."""
    lines = {code: stroke("ink", 1.3, dash) for code, dash in _DASHES.items()}
    listed = {}
    for curve in diagram.curves:
        pairs = np.column_stack([curve.stability[:-1], curve.stability[1:]])
        codes = np.where(pairs[:, 1] == Stability.NEUTRAL, pairs[:, 0], pairs[:, 1])
        who = plain(community(curve.species, diagram.sweep.scenario))
        digits = hover_format(curve.states[:, own].clip(1e-8))
        for code, line in lines.items():
            if code != Stability.STABLE and not includes(curve.species, own):
                continue
            hover = f"%{{y:{digits}}}: {code.word} equilibrium of {who}<extra></extra>"
            for begin, end in _stretches(codes == code):
                listed[code] = line
                x, y = typed(curve.along[begin : end + 1], "f8"), curve.states[begin : end + 1, own]
                yield scatter("lines", x, y, line=line, showlegend=False, hovertemplate=hover)
    for code in sorted(listed):
        name = code.word.capitalize() + (" equilibrium" if code == min(listed) else "")
        yield legend_key("lines", name, line=listed[code], showlegend=True)


def _exponents(diagram: Diagram, layers: list[Layer]) -> Iterator[Trace]:
    for place, (name, run, shown, shade) in enumerate(layers):
        labels = {
            code: plain(outcome_label(code, diagram.sweep.scenario))
            for code in np.unique(run.outcome[shown])
        }
        lead = f"{name}: " if len(layers) > 1 else ""
        yield scatter(
            "markers" if place else "lines",
            typed(diagram.sweep.axis.values[shown], "f8"),
            run.lyapunov[shown],
            yaxis="y2",
            text=[labels[code] for code in run.outcome[shown]],
            line=stroke(shade, 1.2),
            marker={"color": colour(shade), "size": 2},
            showlegend=False,
            hovertemplate=f"{lead}%{{text}}; exponent %{{y:.3f}}<extra></extra>",
        )


def _exponent_axis(layers: list[Layer]) -> dict[str, Any]:
    known = np.concatenate([[0.0], *(run.lyapunov[shown] for _, run, shown, _ in layers)])
    known = known[known != -np.inf]
    low, high = min(float(np.nanquantile(known, 0.04)), -0.01), float(np.nanmax(known))
    margin = 0.1 * (high - low)
    zero: dict[str, Any] = {"zeroline": True, "zerolinecolor": colour("muted"), "zerolinewidth": 1}
    span = [low - margin, high + margin]
    return axis("Lyapunov", range=span, domain=[0, _SPLIT], fixedrange=True, nticks=4, **zero)


def upright(place: float, shade: str, width: float, dash: str = "solid") -> dict[str, Any]:
    """A line across the diagram at one value of the parameter."""
    across = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": place, "x1": place}
    return across | {"line": stroke(shade, width, dash)}


def _flags(diagram: Diagram) -> list[dict[str, Any]]:
    """The numbers of the turning points, stacked where they would cover each other."""
    side, flags, last, level = diagram.sweep.axis, [], -np.inf, 0
    crowded = 0.03 * (on_scale(side, side.high) - on_scale(side, side.low))
    for number, point in enumerate((p for p in diagram.points if p.stable), 1):
        place = on_scale(side, point.place)
        last, level = place, (level + 1) % 6 if place - last < crowded else 0
        flags.append(
            {"text": f"<b> {number} </b>", "x": place, "y": 1, "yref": "paper", "showarrow": False}
            | {"yanchor": "top", "yshift": -19 * level, "bgcolor": colour("accent")}
            | {"font": {"size": 11, "color": colour("on-accent")}}
            | {"hovertext": plain(words(point, diagram.sweep.scenario).headline)}
        )
    return flags


def bifurcation_diagram(
    diagram: Diagram,
    species: str,
    directions: Sequence[str],
    log: bool = False,
    densities: tuple[float, float] | None = None,
) -> Figure:
    """The diagram of the one species whose orbits it holds. `densities` fixes the range shown."""
    scenario, side = diagram.sweep.scenario, diagram.sweep.axis
    own = diagram.sweep.scenario.variables.index(species)
    layers = _layers(diagram, SERIES[own], directions)
    span = densities or _density_span(diagram, layers, own, log)
    drawn = np.log10(span).tolist() if log else list(span)
    keys = [
        legend_key("markers", name, marker={"color": colour(shade), "size": 9}, showlegend=True)
        for name, _, _, shade in layers
    ]
    traces = [*keys, *_bands(diagram, layers, span), *_branches(diagram, own)]
    title = axis_title(side.path, scenario)
    if held := diagram.sweep.depression:
        title += f", with K following to keep H*/K = {held:g}"
    return figure(
        [*traces, *_exponents(diagram, layers)],
        xaxis=map_axis(side, title) | {"anchor": "y2", "hoverformat": ".6~g", "spikethickness": 1},
        yaxis=axis(plain(scenario.names[species]), log, range=drawn, showgrid=False)
        | {"domain": [_SPLIT + 0.04, 1]},
        yaxis2=_exponent_axis(layers),
        images=[_picture(diagram, layers, drawn, log)],
        shapes=[upright(p.place, "accent", 1, "dot") for p in diagram.points if p.stable],
        annotations=_flags(diagram),
        hovermode="x unified",
        hoversubplots="axis",
        legend={"itemclick": False, "itemdoubleclick": False, "font": {"size": 11}},
    )
