"""A map of any measure: classes in areas, numbers on a colour scale."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure, plain, typed
from parasitoid_lab.components.figures.maps import (
    AREAS,
    INVALID_AREA,
    Area,
    axis_title,
    cell_edges,
    class_labels,
    class_legend,
    class_map,
    class_traces,
    hover_format,
    hover_place,
    map_figure,
    outcome_areas,
)
from parasitoid_lab.components.figures.panels import panels
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.maps.measures import measures
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.outcomes import measure_title

Span = tuple[float, float]

_CONTOUR_CELLS = 120
_BELOW, _ABOVE, _LEVEL, _UNDEFINED, _INVALID = range(5)


class _Scale(NamedTuple):
    """How a measure's numbers are coloured and explained."""

    meaning: str
    undefined: str
    shades: tuple[str, ...]  # low to high; with a centre, the middle one lies on it
    log: bool = True
    centre: float | None = None
    margin: float = 0.0  # values this near the centre are on neither side
    sides: tuple[str, str] = ("", "")


def _scale(measure: str, variable: int = 0) -> _Scale:
    kind, species, area = measure.partition("_")[0], SERIES[variable], AREAS[variable % len(AREAS)]
    unbounded = "The run does not settle within bounds"
    if kind in ("host", "level"):
        return _Scale("Mean density in the long run", unbounded, ("raised", area, species, "ink"))
    if kind == "lyapunov":
        return _Scale(
            "Below 0 disturbances fade; above 0 they grow: chaos",
            unbounded,
            ("accent", "raised", "bad"),
            False,
            0.0,
            0.005,
            ("Disturbances fade", "Chaos"),
        )
    own = (species, area, "raised", "line", "muted")
    if kind == "invasion":
        return _Scale(
            "Growth per generation when rare: above 1 it invades",
            "No rate: the others do not settle, or it has no finite limit",
            own[::-1],
            centre=1.0,
            margin=1e-6,
            sides=("Fails", "Invades"),
        )
    return _Scale(
        "Host level with it ÷ without it: below 1 it helps",
        "With it or without it, the host has no long-run level",
        own,
        centre=1.0,
        margin=1e-3,
        sides=("Fewer hosts", "More hosts"),
    )


def stability_areas(codes: np.ndarray, scenario: Scenario) -> dict[int, Area]:
    who = {2: "both species", 3: "all three species"}.get(len(scenario.names), "the whole model")
    held = "both-area" if len(scenario.names) > 2 else "first-area"
    areas = {
        Stability.STABLE: Area("Stable", held, f"A stable equilibrium of {who}"),
        Stability.NEUTRAL: Area(
            "Neutral", "undecided-area", "Neutral: disturbances neither fade nor grow", "Neutral"
        ),
        Stability.UNSTABLE: Area(
            "Unstable", "warn-soft", f"An equilibrium of {who}, but unstable", "Unstable"
        ),
        Stability.NONE: Area("No equilibrium", "none-area", f"No equilibrium holds {who}"),
        Stability.INVALID: INVALID_AREA,
    }
    return {int(code): area for code, area in areas.items() if (codes == code).any()}


def colour_span(grids: Sequence[Grid]) -> Span:
    """The range of a colour scale that these maps share. A few extreme cells do not stretch it."""
    scale = _scale(grids[0].measure)
    values = np.concatenate([grid.values.ravel() for grid in grids])
    values = values[np.isfinite(values) & (values > 0 if scale.log else True)]
    if scale.centre is None:
        low, high = np.quantile(values, [0.01, 0.99]) if values.size else (1.0, 10.0)
        return (float(low), float(high)) if high > 1.02 * low else (low / 1.1, high * 1.1)
    offsets = np.log(values) if scale.log else values
    reach = [
        float(np.clip(np.quantile(side, 0.97), 0.01, 20)) if side.size else 0.0
        for side in (-offsets[offsets < -scale.margin], offsets[offsets > scale.margin])
    ]
    if not any(reach):
        reach = [0.1, 0.1]
    return (math.exp(-reach[0]), math.exp(reach[1])) if scale.log else (-reach[0], reach[1])


def _stops(scale: _Scale, ends: np.ndarray) -> list[tuple[float, str]]:
    """Each shade's place along the bar, from 0 to 1. The two sides of a centre stretch apart."""
    count = len(scale.shades)
    if scale.centre is None:
        places = np.linspace(0, 1, count)
    else:
        middle = -ends[0] / (ends[1] - ends[0])
        places = np.interp(np.linspace(0, 1, count), [0, 0.5, 1], [0, middle, 1])
    first, last = np.flatnonzero(places <= 0)[-1], np.flatnonzero(places >= 1)[0]
    return [(float(places[at]), colour(scale.shades[at])) for at in range(first, last + 1)]


def _bar_ticks(span: Span, scale: _Scale) -> list[float]:
    """Round values, spread along the bar, with the centre among them."""
    spaced = np.geomspace(*span, 41) if scale.log else np.linspace(*span, 41)
    place = np.log if scale.log else np.asarray
    gap = float(place(span[1]) - place(span[0])) / 7
    ticks = [] if scale.centre is None else [scale.centre]
    for digits in range(1, 5):
        for value in (float(f"{each:.{digits}g}") for each in spaced):
            apart = all(abs(place(value) - place(tick)) > gap for tick in ticks)
            if apart and span[0] <= value <= span[1]:
                ticks.append(value)
        if len(ticks) > 3:
            break
    return sorted(ticks)


def _colour_axis(scale: _Scale, span: Span, title: str) -> dict[str, Any]:
    place = np.log if scale.log else np.asarray
    ends, ticks = place(span), _bar_ticks(span, scale)
    bar = {
        "title": {"text": title, "side": "right", "font": {"size": 12}},
        "tickvals": place(ticks).tolist(),
        "ticktext": [amount(tick, 4) for tick in ticks],
        "tickfont": {"size": 11, "color": colour("muted")},
        "thickness": 12,
        "outlinewidth": 0,
        "x": 1.01,
        "xpad": 4,
        "ypad": 0,
    }
    limits = {"cmin": float(ends[0]), "cmax": float(ends[1])}
    return limits | {"colorscale": _stops(scale, ends), "colorbar": bar}


def _contours(grid: Grid, scale: _Scale, span: Span) -> list[dict[str, Any]]:
    """Lines that carry the numbers without colour: the threshold of invasion, or steps of q."""
    if grid.measure.startswith("invasion") and span[0] < 1 < span[1]:
        levels: dict[str, Any] = {"start": 1 + scale.margin, "end": 1 + scale.margin, "size": 1}
    elif grid.measure.startswith("suppression") and span[0] < 1:
        size = next(s for s in (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2) if 1 - span[0] <= 6 * s)
        levels = {"start": 1 - size * min(round(1 / size) - 1, 6), "end": 1 - size, "size": size}
        levels |= {"showlabels": True, "labelfont": {"size": 10, "color": colour("ink")}}
    else:
        return []
    rows, columns = (
        np.unique(np.linspace(0, count - 1, _CONTOUR_CELLS).round().astype(int))
        for count in grid.values.shape
    )
    return [
        {
            "type": "contour",
            "x": typed(grid.x.values[columns], "f8"),
            "y": typed(grid.y.values[rows], "f8"),
            "z": typed(grid.values[np.ix_(rows, columns)].clip(0, 1e6)),
            "contours": levels | {"coloring": "none"},
            "line": {"color": colour("ink"), "width": 1, "smoothing": 0},
            "showscale": False,
            "showlegend": False,
            "hoverinfo": "skip",
        }
    ]


def _number_map(grid: Grid, scenario: Scenario, span: Span, small: bool) -> Figure:
    x, y, values = grid.x, grid.y, grid.values
    scale = _scale(grid.measure, measures(scenario)[grid.measure].variable)
    titles = [axis_title(side.path, scenario) for side in (x, y)]
    title = plain(measure_title(grid.measure, scenario))
    codes = np.full(values.shape, float(_LEVEL))
    if scale.centre is not None:
        codes[values < scale.centre - scale.margin] = _BELOW
        codes[values > scale.centre + scale.margin] = _ABOVE
    codes[np.isnan(values)] = _UNDEFINED if grid.computed.any() else np.nan
    codes[grid.invalid] = _INVALID
    undefined = Area("Undefined", "surface", scale.undefined, "Undefined")
    blanks = {_UNDEFINED: undefined, _INVALID: INVALID_AREA}
    blanks = {code: area for code, area in blanks.items() if (codes == code).any()}
    sides = {code: Area(words, "", "") for code, words in enumerate(scale.sides) if words}
    if grid.measure.startswith("suppression") and span[1] <= 1:
        sides = {}
    with np.errstate(divide="ignore"):
        shown = (np.log(values) if scale.log else values).clip(-750, 750)
    number, digits = ("customdata", hover_format(values)) if scale.log else ("z", ".3f")
    cells = {
        "type": "heatmap",
        "x": typed(cell_edges(x), "f8"),
        "y": typed(cell_edges(y), "f8"),
        "z": typed(shown),
        "coloraxis": "coloraxis",
        "hoverongaps": False,
        "hovertemplate": f"<b>{title}: %{{{number}:{digits}}}</b><br>{scale.meaning}<br>"
        f"{hover_place(x, y, titles)}<extra></extra>",
    } | ({"customdata": typed(values)} if scale.log else {})
    beneath = class_traces(codes, x, y, blanks, titles, small) if np.isnan(values).any() else []
    lines = _contours(grid, scale, span) if grid.computed.all() else []
    return map_figure(
        [*beneath, cells, *lines, *class_legend(list(blanks.values()))],
        x,
        y,
        titles,
        annotations=class_labels(codes, x, y, sides | blanks, small),
        coloraxis=_colour_axis(scale, span, title),
    )


def measure_map(
    grid: Grid, scenario: Scenario, span: Span | None = None, small: bool = False
) -> Figure:
    """The map of any measure. `span` fixes the range of its colour scale."""
    if grid.measure not in ("outcome", "stability"):
        return _number_map(grid, scenario, span or colour_span([grid]), small)
    areas = outcome_areas if grid.measure == "outcome" else stability_areas
    return class_map(grid.values, grid.x, grid.y, areas(grid.values, scenario), scenario, small)


def measure_panels(
    grids: Sequence[Grid], scenario: Scenario, titles: Sequence[str], columns: int
) -> Figure:
    """Small multiples of one measure, with one legend and one colour scale."""
    classes = grids[0].measure in ("outcome", "stability")
    span = None if classes else colour_span(grids)
    return panels([measure_map(grid, scenario, span, True) for grid in grids], titles, columns)
