"""A map of any measure: classes in areas, numbers on a colour scale."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure, plain, typed
from parasitoid_lab.components.figures.maps import (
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
from parasitoid_lab.models.analysis.maps.measures import (
    INVASION,
    LEVEL,
    STABILITY,
    SUPPRESSION,
    Kind,
    Measure,
    Scale,
    measures,
)
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.scenarios.scenario import Scenario

Span = tuple[float, float]

_CONTOUR_CELLS = 120  # along each axis: finer contours would look the same
# The quantiles at which a colour scale ends, so that a few extreme cells do not stretch it.
_PLAIN_ENDS, _END_OF_A_SIDE = (0.01, 0.99), 0.97
_REACH = (0.01, 20)  # the least and the most that a scale spans on one side of its threshold
_FLAT = 1.02  # a ratio of ends below which colours would show only the error of averaging
_BELOW, _ABOVE, _LEVEL, _UNDEFINED, _INVALID = range(5)


def _shades(measure: Measure) -> tuple[str, ...]:
    """From low to high. Where the scale has a threshold, the middle one lies on it."""
    species = SERIES[measure.column]
    area = "none-area" if species == "muted" else f"{species}-area"
    towards_species = ("muted", "line", "raised", area, species)
    return {
        LEVEL: ("raised", area, species, "ink"),
        SUPPRESSION: towards_species[::-1],
        INVASION: towards_species,
    }.get(measure.kind, ("accent", "raised", "bad"))


def _stability_areas(codes: np.ndarray, scenario: Scenario) -> dict[int, Area]:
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


def _colour_span(grids: Sequence[Grid], scale: Scale) -> Span:
    """The range of a colour scale that these maps share."""
    values = np.concatenate([grid.values.ravel() for grid in grids])
    values = values[np.isfinite(values) & (values > 0 if scale.log else True)]
    if scale.threshold is None:
        low, high = np.quantile(values, _PLAIN_ENDS) if values.size else (1.0, 10.0)
        return (float(low), float(high)) if high > _FLAT * low else (low / 1.1, high * 1.1)
    offsets = np.log(values) if scale.log else values
    reach = [
        float(np.clip(np.quantile(side, _END_OF_A_SIDE), *_REACH)) if side.size else 0.0
        for side in (-offsets[offsets < -scale.margin], offsets[offsets > scale.margin])
    ]
    if not any(reach):
        reach = [0.1, 0.1]
    return (math.exp(-reach[0]), math.exp(reach[1])) if scale.log else (-reach[0], reach[1])


def _stops(shades: Sequence[str], scale: Scale, ends: np.ndarray) -> list[tuple[float, str]]:
    """Each shade's place along the bar, from 0 to 1. The two sides of a threshold stretch apart."""
    count = len(shades)
    if scale.threshold is None:
        places = np.linspace(0, 1, count)
    else:
        middle = -ends[0] / (ends[1] - ends[0])
        places = np.interp(np.linspace(0, 1, count), [0, 0.5, 1], [0, middle, 1])
    first, last = np.flatnonzero(places <= 0)[-1], np.flatnonzero(places >= 1)[0]
    return [(float(places[at]), colour(shades[at])) for at in range(first, last + 1)]


def _bar_ticks(span: Span, scale: Scale) -> list[float]:
    """Round values, spread along the bar, with the threshold among them."""
    spaced = np.geomspace(*span, 41) if scale.log else np.linspace(*span, 41)
    place = np.log if scale.log else np.asarray
    gap = float(place(span[1]) - place(span[0])) / 7
    ticks = [] if scale.threshold is None else [scale.threshold]
    for digits in range(1, 5):
        for value in (float(f"{each:.{digits}g}") for each in spaced):
            apart = all(abs(place(value) - place(tick)) > gap for tick in ticks)
            if apart and span[0] <= value <= span[1]:
                ticks.append(value)
        if len(ticks) > 3:
            break
    return sorted(ticks)


def _colour_axis(measure: Measure, scale: Scale, span: Span) -> dict[str, Any]:
    place = np.log if scale.log else np.asarray
    ends, ticks = place(span), _bar_ticks(span, scale)
    bar = {
        "title": {"text": plain(measure.title), "side": "right", "font": {"size": 12}},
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
    return limits | {"colorscale": _stops(_shades(measure), scale, ends), "colorbar": bar}


def _contours(grid: Grid, kind: Kind, scale: Scale, span: Span) -> list[dict[str, Any]]:
    """Lines that carry the numbers without colour: the threshold of invasion, or steps of q."""
    if kind is INVASION and span[0] < 1 < span[1]:
        levels: dict[str, Any] = {"start": 1 + scale.margin, "end": 1 + scale.margin, "size": 1}
    elif kind is SUPPRESSION and span[0] < 1:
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


def _number_map(
    grid: Grid, scenario: Scenario, measure: Measure, scale: Scale, span: Span, small: bool
) -> Figure:
    x, y, values, kind = grid.x, grid.y, grid.values, measure.kind
    titles = [axis_title(side.path, scenario) for side in (x, y)]
    title = plain(measure.title)
    meaning = "<br>".join(map(plain, filter(None, (kind.described(scenario), kind.reading))))
    codes = np.full(values.shape, float(_LEVEL))
    if scale.threshold is not None:
        codes[values < scale.threshold - scale.margin] = _BELOW
        codes[values > scale.threshold + scale.margin] = _ABOVE
    codes[np.isnan(values)] = _UNDEFINED if grid.computed.any() else np.nan
    codes[grid.invalid] = _INVALID
    undefined = Area("Undefined", "surface", kind.undefined, "Undefined")
    blanks = {_UNDEFINED: undefined, _INVALID: INVALID_AREA}
    blanks = {code: area for code, area in blanks.items() if (codes == code).any()}
    sides = {code: Area(words, "", "") for code, words in enumerate(scale.sides) if words}
    if kind is SUPPRESSION and span[1] <= 1:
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
        "hovertemplate": f"<b>{title}: %{{{number}:{digits}}}</b><br>{meaning}<br>"
        f"{hover_place(x, y, titles)}<extra></extra>",
    } | ({"customdata": typed(values)} if scale.log else {})
    beneath = class_traces(codes, x, y, blanks, titles, small) if np.isnan(values).any() else []
    lines = _contours(grid, kind, scale, span) if grid.computed.all() else []
    return map_figure(
        [*beneath, cells, *lines, *class_legend(list(blanks.values()))],
        x,
        y,
        titles,
        annotations=class_labels(codes, x, y, sides | blanks, small),
        coloraxis=_colour_axis(measure, scale, span),
    )


def class_areas(grids: Sequence[Grid], scenario: Scenario) -> dict[int, Area]:
    """Those of maps of outcomes or of stability, on all of which a colour means the same."""
    areas = _stability_areas if grids[0].measure == STABILITY.name else outcome_areas
    return areas(np.concatenate([grid.values.ravel() for grid in grids]), scenario)


def _maps(grids: Sequence[Grid], scenario: Scenario, small: bool) -> list[Figure]:
    """Maps of one measure, which share the range of their colour scale."""
    measure = measures(scenario)[grids[0].measure]
    if scale := measure.kind.scale:
        span = _colour_span(grids, scale)
        return [_number_map(grid, scenario, measure, scale, span, small) for grid in grids]
    areas = class_areas(grids, scenario)
    return [class_map(grid.values, grid.x, grid.y, areas, scenario, small) for grid in grids]


def measure_map(grid: Grid, scenario: Scenario, small: bool = False) -> Figure:
    """The map of any measure. A `small` one, for a panel, has fewer lines and labels."""
    return _maps([grid], scenario, small)[0]


def measure_panels(
    grids: Sequence[Grid], scenario: Scenario, titles: Sequence[str], columns: int
) -> Figure:
    """Small multiples of one measure, with one legend and one colour scale."""
    return panels(_maps(grids, scenario, small=True), titles, columns)
