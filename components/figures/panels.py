"""Small multiples: any figures as the panels of one, with one legend. On a phone they stand in pairs."""

import math
from collections.abc import Sequence
from typing import Any

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure, figure, plain

NARROW_COLUMNS = 2
_LEGEND_WIDTHS = (580, 290)  # pixels that a legend can count on: on a laptop, and on a phone


def panel_axes(place: int) -> tuple[str, str]:
    """The names of a panel's axes, as traces, shapes and annotations refer to them."""
    suffix = str(place + 1) if place else ""
    return f"x{suffix}", f"y{suffix}"


def panel_rows(count: int, columns: int) -> tuple[int, int]:
    """How many rows the panels take: on a wide screen, and on a phone."""
    return math.ceil(count / columns), math.ceil(count / min(columns, NARROW_COLUMNS))


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """A few round ticks, where Plotly would crowd a short log axis."""
    decades = range(math.floor(low), math.ceil(high) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5)):
        ticks = [step * 10.0**decade for decade in decades if abs(decade) < 300 for step in steps]
        ticks = [tick for tick in ticks if low - 1e-9 <= math.log10(tick) <= high + 1e-9]
        if len(ticks) >= 3:
            ticks = ticks[:: math.ceil(len(ticks) / 4)]
            words = [amount(tick) for tick in ticks]
            return {"tickmode": "array", "tickvals": ticks, "ticktext": words}
    return {}


def _small_axis(whole: dict[str, Any], titled: bool) -> dict[str, Any]:
    title = whole["title"] | {"font": {"size": 10}, "standoff": 2} if titled else {"text": ""}
    font = {"size": 10, "color": colour("muted")}
    small = whole | {"title": title, "tickfont": font, "nticks": 5, "tickangle": 0}
    if whole.get("type") == "log" and "range" in whole and "tickvals" not in whole:
        small |= _log_ticks(*whole["range"])
    return small | {"automargin": False}


def _moved(item: dict[str, Any], names: tuple[str, str]) -> dict[str, Any]:
    """An annotation or a shape of a whole figure, tied to a panel instead."""
    return item | {
        f"{name[0]}ref": name if item.get(f"{name[0]}ref", name[0]) == name[0] else f"{name} domain"
        for name in names
    }


def on_panel(shapes: Sequence[dict[str, Any]], place: int) -> list[dict[str, Any]]:
    """Shapes, such as a map's marker, for one panel."""
    return [_moved(shape, panel_axes(place)) for shape in shapes]


def _grid(rows: int, columns: int, own: Sequence[bool]) -> dict[str, Any]:
    across = (0.2 if columns > NARROW_COLUMNS else 0.24) + 0.08 * own[1]
    gaps = {"xgap": across, "ygap": 0.28 + 0.1 * own[0]}
    return {"rows": rows, "columns": columns, "pattern": "independent"} | gaps


def _shared_titles(titles: Sequence[str | None]) -> list[dict[str, Any]]:
    paper = {"xref": "paper", "yref": "paper", "showarrow": False, "font": {"size": 12}}
    places: list[dict[str, Any]] = [
        {"x": 0.5, "y": 0, "yanchor": "top", "yshift": -20},
        {"x": 0, "y": 0.5, "xanchor": "right", "xshift": -32, "textangle": -90},
    ]
    return [paper | at | {"text": title} for title, at in zip(titles, places, strict=True) if title]


def _headroom(names: Sequence[str], room: int) -> int:
    """The top margin that holds the first headings, and as many rows as the legend takes."""
    rows, used = 0, room
    for width in (50 + 6 * len(name) for name in names):
        rows, used = (rows, used + width) if used + width <= room else (rows + 1, width)
    return 30 + 20 * rows if rows else 22


def panels(figures: Sequence[Figure], titles: Sequence[str], columns: int) -> Figure:
    """`figures`, each with one pair of axes, in rows of `columns` under plain-text `titles`.

    Traces of one name share a legend entry, and an axis title that all share is written once.
    """
    columns = min(columns, len(figures))
    named = [{each["layout"][f"{side}axis"]["title"]["text"] for each in figures} for side in "xy"]
    own = [len(texts) > 1 for texts in named]
    notes = _shared_titles([min(texts) if len(texts) == 1 else None for texts in named])
    data, shapes, layout, listed = [], [], {}, list[str]()
    for place, (each, title) in enumerate(zip(figures, titles, strict=True)):
        names, frame = panel_axes(place), each["layout"]
        for trace in each["data"]:
            moved = trace | {"xaxis": names[0], "yaxis": names[1]}
            if trace.get("showlegend", "name" in trace):
                name = trace["name"]
                moved |= {"showlegend": name not in listed, "legendgroup": name}
                listed += [name] * (name not in listed)
            data.append(moved)
        for name, titled in zip(names, own, strict=True):
            layout[f"{name[0]}axis{name[1:]}"] = _small_axis(frame[f"{name[0]}axis"], titled)
        heading = {"text": plain(title), "font": {"size": 11, "weight": 600}, "showarrow": False}
        heading |= {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "borderpad": 0, "yshift": 2}
        heading |= {"xanchor": "left", "yanchor": "bottom"}
        notes += [_moved(note, names) for note in (heading, *frame.get("annotations", ()))]
        shapes += on_panel(frame.get("shapes", ()), place)
    rows, narrow_rows = panel_rows(len(figures), columns)
    margin = {"l": 54, "r": 14, "t": _headroom(listed, _LEGEND_WIDTHS[0]), "b": 42}
    narrow: dict[str, Any] = {
        "grid": _grid(narrow_rows, min(columns, NARROW_COLUMNS), own),
        "margin": margin | {"t": _headroom(listed, _LEGEND_WIDTHS[1]), "r": 10},
    }
    if shared := figures[0]["layout"].get("coloraxis"):
        bar = shared["colorbar"]
        layout["coloraxis"] = shared | {"colorbar": bar | {"len": 1 / max(rows / 2, 1)}}
        lying = {"orientation": "h", "x": 0.5, "y": 0, "yanchor": "bottom", "yref": "container"}
        lying["title"] = bar["title"] | {"side": "top"}
        narrow["margin"] |= {"b": 104}
        narrow["coloraxis"] = shared | {"colorbar": bar | lying}
    top = {"yref": "container", "y": 1, "yanchor": "top", "tracegroupgap": 0}
    return figure(
        data,
        legend=figures[0]["layout"]["legend"] | top,
        grid=_grid(rows, columns, own),
        annotations=notes,
        shapes=shapes,
        margin=margin,
        meta={"narrow": narrow},
        **layout,
    )
