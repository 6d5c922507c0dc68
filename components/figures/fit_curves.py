"""Data with the curves fitted to them: functional responses, counts per host and censuses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parasitoid_lab.components.figures.base import SYMBOLS, Figure, axis, band, figure, typed
from parasitoid_lab.components.theme import colour
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.fitting.aggregation import Aggregation, Clumping
from parasitoid_lab.models.fitting.census import Census
from parasitoid_lab.models.fitting.inference import Band
from parasitoid_lab.models.fitting.ranking import Curve
from parasitoid_lab.models.fitting.response import Fit

MOST_POINTS = 2000
Trace = dict[str, Any]

# Settings of one species' trials: none of these is a species' colour.
_SERIES = (
    ("accent", "circle"),
    ("warn", "square"),
    ("both", "diamond"),
    ("bad", "triangle-up"),
    ("muted", "x"),
    ("ink", "triangle-down"),
)
_ROW = "Row %{customdata}: %{y:,.4~g}<extra></extra>"


def jitter(size: int) -> np.ndarray:
    """From −1 to 1, the same every time, to part points that would hide each other."""
    return np.random.default_rng(0).uniform(-1, 1, size)


def points(
    x: np.ndarray, y: np.ndarray, rows: np.ndarray, shade: str, symbol: str, **more: Any
) -> Trace:
    """Observations that name their row on hover. Of very many, an even sample is drawn."""
    shown = np.random.default_rng(0).permutation(len(x))[:MOST_POINTS]
    shown.sort()
    return {
        "type": "scatter",
        "mode": "markers",
        "x": typed(x[shown]),
        "y": typed(y[shown]),
        "customdata": typed(rows[shown], "f8"),
        "marker": {"color": colour(shade), "symbol": symbol, "size": 7, "opacity": 0.6},
        "hovertemplate": _ROW,
    } | more


def line(x: ArrayLike, y: ArrayLike, shade: str, dash: str = "solid", **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": typed(x),
        "y": typed(y),
        "line": {"color": colour(shade), "width": 2, "dash": dash},
        "hovertemplate": "Fitted: %{y:,.3~g}<extra></extra>",
        "showlegend": False,
    } | more


def banded(fitted: Band, shade: str, group: str, dash: str = "solid") -> list[Trace]:
    """A curve over its band. Both hide with the legend's entry for `group`."""
    tint: Trace = {"fillcolor": colour(shade), "opacity": 0.14, "legendgroup": group}
    return [
        band(fitted.x, fitted.low, fitted.high, "muted", **tint),
        line(fitted.x, fitted.y, shade, dash, legendgroup=group),
    ]


def _span(ends: tuple[float, float]) -> str:
    return "–".join(dict.fromkeys(map(amount, ends)))


def _setting(curve: Curve, curves: list[Curve], who: str) -> str:
    females = f"{_span(curve.females)} {who}{'s' * (curve.females != (1, 1))}"
    timed = len({each.time for each in curves}) > 1 or curve.time[0] != curve.time[1]
    return f"{females}, length {_span(curve.time)}" if timed else females


def _observed(fit: Fit, curves: list[Curve], x: np.ndarray, y: np.ndarray) -> list[Trace]:
    experiment = fit.problem.experiment
    who, rows = "predator" if experiment.depletion else "female", experiment.trials.rows
    return [
        points(
            x[curve.members],
            y[curve.members],
            rows[curve.members],
            *style,
            name=_setting(curve, curves, who),
            legendgroup=style[0],
            showlegend=True,
        )
        for curve, style in zip(curves, _SERIES, strict=False)
    ]


def response_curves(fit: Fit, curves: list[Curve]) -> Figure:
    trials = fit.problem.experiment.trials
    fitted = [
        trace
        for curve, (shade, _) in zip(curves, _SERIES, strict=False)
        for trace in banded(curve.band, shade, shade)
    ]
    top = 1.25 * max(trials["attacked"].max(), fit.expected.max(), 1)
    nudged = trials["hosts"] + 0.008 * trials["hosts"].max() * jitter(len(trials))
    return figure(
        fitted + _observed(fit, curves, nudged, trials["attacked"]),
        xaxis=axis("Hosts offered", rangemode="tozero"),
        yaxis=axis("Hosts attacked", range=[-0.03 * top, top]),
        hovermode="closest",
    )


def _level(y: float, dash: str) -> dict[str, Any]:
    style = {"color": colour("muted"), "width": 1, "dash": dash}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": style}


def response_residuals(fit: Fit, curves: list[Curve]) -> Figure:
    reach = 2 * max(fit.dispersion, 1) ** 0.5
    return figure(
        _observed(fit, curves, fit.expected, fit.residuals),
        xaxis=axis("Hosts that the model expects to be attacked", rangemode="tozero"),
        yaxis=axis("Pearson residual"),
        shapes=[_level(0, "solid"), _level(reach, "dot"), _level(-reach, "dot")],
        hovermode="closest",
    )


def count_histogram(fit: Clumping, species: str) -> Figure:
    starts, observed, clumped, random = fit.histogram()
    width = starts[1] if len(starts) > 1 else 1
    x = starts + (width - 1) / 2
    bars = {
        "type": "bar",
        "name": "Observed",
        "x": typed(x),
        "y": typed(observed),
        "marker": {"color": colour(f"{species}-area")},
        "hovertemplate": "%{y:,} hosts<extra></extra>",
    }
    curves = [
        line(x, clumped, "ink", name="Fitted", showlegend=True, mode="lines+markers"),
        line(x, random, "muted", "dash", name="If random", showlegend=True),
    ]
    whole: Trace = {"dtick": 1} if starts[-1] < 16 else {}
    return figure(
        [bars, *curves],
        xaxis=axis("Count in one host", showgrid=False, **whole),
        yaxis=axis("Hosts", rangemode="tozero"),
        bargap=0.15,
    )


def paired_counts(result: Aggregation) -> Figure:
    first, second, hosts = (values[:MOST_POINTS] for values in result.pairs())
    bubbles = {
        "type": "scatter",
        "mode": "markers",
        "x": typed(first),
        "y": typed(second),
        "customdata": typed(hosts, "f8"),
        "marker": {
            "color": colour("both"),
            "opacity": 0.65,
            "size": typed(hosts),
            "sizemode": "area",
            "sizeref": float(hosts.max()) / 700,
            "sizemin": 2,
        },
        "hovertemplate": "%{customdata:,} hosts with %{x} and %{y}<extra></extra>",
    }
    return figure(
        [bubbles], xaxis=axis("First species' count"), yaxis=axis("Second species' count")
    )


def census_series(result: Census) -> Figure:
    every = result.generations[0] + np.arange(len(result.path))
    traces = []
    for place, (species, name) in enumerate((("host", "Escaped"), ("first", "Parasitized"))):
        counts, rows = result.observed[:, place], result.selection.rows
        seen = points(result.generations, counts, rows, species, SYMBOLS[species], name=name)
        seen["marker"] |= {"opacity": 1, "size": 7}
        fitted = line(every, result.path[:, place], species, ("solid", "dash")[place])
        traces += [trace | {"legendgroup": species} for trace in (fitted, seen)]
    return figure(traces, xaxis=axis("Generation"), yaxis=axis("Hosts", rangemode="tozero"))


def census_residuals(result: Census) -> Figure:
    traces = [
        points(
            result.generations,
            result.residuals[:, place],
            result.selection.rows,
            species,
            SYMBOLS[species],
            name=name,
            mode="lines+markers",
            line={"color": colour(species), "width": 1},
        )
        for place, (species, name) in enumerate((("host", "Escaped"), ("first", "Parasitized")))
    ]
    return figure(
        traces,
        xaxis=axis("Generation"),
        yaxis=axis("Counted less fitted"),
        shapes=[_level(0, "solid")],
    )
