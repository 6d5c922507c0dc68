"""Two species in one arena, drawn in the manner of Zhang et al.'s (2021) Figs. 1 to 4."""

from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure, Trace, axis, figure, scatter, typed
from parasitoid_lab.components.figures.fit_curves import banded, jitter, line, points
from parasitoid_lab.models.fitting.competition import (
    Competition,
    brood,
    daily_rate,
    share_parasitized,
)
from parasitoid_lab.models.fitting.inference import Band
from parasitoid_lab.models.tables.columns import Selection

_DENSITIES = {"h": ("hosts", "Hosts offered"), "p": ("first", "Females of the first species")}
_STYLES = {False: ("Rival absent", "first", "square"), True: ("Rival present", "both", "diamond")}
_DASHES = ("dot", "dash", "solid")


def _dots(rows: Selection, x: np.ndarray, y: np.ndarray, rival: bool) -> list[Trace]:
    name, shade, symbol = _STYLES[rival]
    own = (rows["second"] > 0) == rival
    named: Trace = {"name": name, "legendgroup": name, "showlegend": True}
    return [points(x[own], y[own], rows.rows[own], shade, symbol, **named)] if own.any() else []


def _density_axis(title: str, values: np.ndarray) -> dict[str, Any]:
    levels = np.unique(values)
    return axis(title, log=True, **({"tickvals": levels.tolist()} if len(levels) <= 8 else {}))


def _against(
    result: Competition, table: str, along: str, y: np.ndarray, sides: tuple[bool, ...], unit: float
) -> tuple[list[Trace], dict[str, Any]]:
    """Trials along one density, with a table's model over them, and that density's axis."""
    key, title = _DENSITIES[along]
    rows, traces = result.mixed, []
    x = np.geomspace(rows[key].min(), rows[key].max(), 30)
    for rival in sides:
        dots = _dots(rows, rows[key] * (1 + 0.05 * jitter(len(rows))), unit * y, rival)
        if dots and table in result.tables:
            fitted = result.effect_band(table, along, x, rival)
            scaled = Band(x, *(unit * values for values in fitted[1:]))
            traces += banded(scaled, _STYLES[rival][1], _STYLES[rival][0], _DASHES[2 - rival])
        traces += dots
    return traces, _density_axis(title, rows[key])


def reproduction(result: Competition, along: str) -> Figure:
    traces, across = _against(
        result, "reproduction", along, daily_rate(result.mixed), (False, True), 1
    )
    up = axis("Offspring per female and day", log=True, dtick=1, tickformat="~g")
    return figure(traces, xaxis=across, yaxis=up)


def parasitism(result: Competition, by: str) -> Figure:
    share = share_parasitized(result.mixed, by)
    sides = (True,) if by == "second" else (False, True)
    traces, across = _against(result, f"parasitism_by_{by}", "h", share, sides, 100)
    return figure(traces, xaxis=across, yaxis=axis("Hosts parasitized (%)", range=[-3, 103]))


def sex_ratio(result: Competition) -> Figure:
    rows, shares, means = result.sex_ratios()
    x = (rows["second"] > 0) + 0.18 * jitter(len(rows))
    summary = scatter(
        "markers",
        [int(rival) for rival in means],
        typed([100 * mean for mean, _ in means.values()]),
        name="Mean ± standard error",
        error_y={"array": [100 * error for _, error in means.values()], "width": 8},
        marker={"color": colour("ink"), "symbol": "circle-open", "size": 12},
        hovertemplate="%{y:.1f}%<extra></extra>",
    )
    dots = [trace for rival in _STYLES for trace in _dots(rows, x, 100 * shares, rival)]
    sides = [name for name, _, _ in _STYLES.values()]
    return figure(
        [*(trace | {"showlegend": False} for trace in dots), summary],
        xaxis=axis(tickvals=[0, 1], ticktext=sides, range=[-0.5, 1.5], showgrid=False),
        yaxis=axis("Daughters among offspring (%)", range=[-3, 103]),
        showlegend=True,
    )


def population_response(result: Competition, wasp: str) -> Figure:
    rows, traces = result.selection, []
    hosts = np.linspace(0, 1.05 * rows["hosts"].max(), 50)
    levels = np.unique(np.quantile(result.mixed["first"], [0, 0.5, 1], method="nearest"))
    rivals = float(np.median(rows["second"][rows["second"] > 0]))
    x = rows["hosts"] + 0.015 * hosts[-1] * jitter(len(rows))
    for rival in (True,) if wasp == "second" else (False, True):
        name, shade, _ = _STYLES[rival]
        dots = _dots(rows, x, brood(rows, wasp), rival)
        for first, dash in zip(levels if dots else (), _DASHES, strict=False):
            expected = result.response(hosts, first, rivals * rival)[wasp == "second"]
            traces.append(line(hosts, expected, shade, dash, legendgroup=name))
        traces += dots
    keys = [
        line([np.nan], [np.nan], "muted", dash, name=f"{amount(first)} ♀", showlegend=True)
        for first, dash in zip(levels, _DASHES, strict=False)
    ]
    return figure(
        traces + keys,
        xaxis=axis("Hosts offered", rangemode="tozero"),
        yaxis=axis(f"Offspring of the {wasp} species", rangemode="tozero"),
    )
