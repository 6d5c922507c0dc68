"""Data with the curves fitted to them: functional responses, counts per host and censuses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import SYMBOLS, Figure, axis, band, figure, typed
from parasitoid_lab.models.fitting.aggregation import Aggregation, Clumping
from parasitoid_lab.models.fitting.census import Census
from parasitoid_lab.models.fitting.inference import Band
from parasitoid_lab.models.fitting.ranking import Curve
from parasitoid_lab.models.fitting.response import Fit

MOST_POINTS = 2000
Trace = dict[str, Any]

# Settings of one species' trials: none of these is a species' colour.
STYLES = (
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


def standard_errors(fit: Fit, wanted: np.ndarray, shade: str) -> list[Trace]:
    """A bar through each of the wanted means. Single trials have none."""
    trials, places = fit.problem.experiment.trials, fit.observed.places[wanted]
    if "mean" not in trials.values:
        return []
    half = (trials["sd"] / np.sqrt(trials["replicates"]))[places, None] * [-1, 1, np.nan]
    bars = line(
        trials["hosts"][places].repeat(3), (trials["mean"][places, None] + half).ravel(), shade
    )
    return [bars | {"hoverinfo": "skip", "hovertemplate": None}]


def nudged_hosts(fit: Fit) -> np.ndarray:
    trials = fit.problem.experiment.trials
    hosts = trials["hosts"][fit.observed.places]
    return hosts + 0.008 * hosts.max() * jitter(len(hosts)) * ("mean" not in trials.values)


def attack_axes(hosts: float, attacked: float) -> dict[str, Any]:
    """For so many hosts offered and attacked at most."""
    most, top = float(hosts), max(float(attacked), 1)
    return {
        "xaxis": axis("Hosts offered", range=[0, 1.04 * most]),
        "yaxis": axis("Hosts attacked", range=[-0.04 * top, 1.25 * top]),
        "hovermode": "closest",
    }


def _observed(fit: Fit, curves: list[Curve], x: np.ndarray, y: np.ndarray) -> list[Trace]:
    experiment, places = fit.problem.experiment, fit.observed.places
    who, rows = "predator" if experiment.depletion else "female", experiment.trials.rows[places]
    return [
        points(
            x[own],
            y[own],
            rows[own],
            *style,
            name=_setting(curve, curves, who),
            legendgroup=style[0],
            showlegend=True,
        )
        for curve, style in zip(curves, STYLES, strict=False)
        for own in [curve.members[places]]
    ]


def response_curves(fit: Fit, curves: list[Curve]) -> Figure:
    fitted = [
        trace
        for curve, (shade, _) in zip(curves, STYLES, strict=False)
        for trace in (
            *banded(curve.band, shade, shade),
            *standard_errors(fit, curve.members[fit.observed.places], shade),
        )
    ]
    return figure(
        fitted + _observed(fit, curves, nudged_hosts(fit), fit.observed.attacked),
        **attack_axes(
            fit.problem.experiment.hosts.max(), max(fit.observed.attacked.max(), fit.expected.max())
        ),
    )


def _level(y: float, dash: str) -> dict[str, Any]:
    style = {"color": colour("muted"), "width": 1, "dash": dash}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": style}


def response_residuals(fit: Fit, curves: list[Curve], by_hosts: bool = False) -> Figure:
    reach = 2 * max(fit.dispersion, 1) ** 0.5
    x = nudged_hosts(fit) if by_hosts else fit.expected[fit.observed.places]
    title = "Hosts offered" if by_hosts else "Hosts that the model expects to be attacked"
    return figure(
        _observed(fit, curves, x, fit.observed.residuals),
        xaxis=axis(title, rangemode="tozero"),
        yaxis=axis("Pearson residual"),
        shapes=[_level(0, "solid"), _level(reach, "dot"), _level(-reach, "dot")],
        hovermode="closest",
    )


def residual_quantiles(fit: Fit) -> Figure:
    seen, scale = fit.observed, max(fit.dispersion, 1e-12) ** 0.5
    order = seen.residuals.argsort()
    normal, rows = (
        ndtri((np.arange(len(order)) + 0.5) / len(order)),
        fit.problem.experiment.trials.rows,
    )
    found = points(
        normal,
        seen.residuals[order] / scale,
        rows[seen.places[order]],
        *STYLES[0],
        showlegend=False,
    )
    return figure(
        [line(normal[[0, -1]], normal[[0, -1]], "muted", "dot"), found],
        xaxis=axis("Normal quantile"),
        yaxis=axis("Scaled residual"),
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
    spans = (
        result.generations[own[0]] + np.arange(len(path))
        for own, path in zip(result.members, result.paths, strict=True)
    )
    every = np.concatenate([np.r_[span, np.nan] for span in spans])
    paths = np.concatenate([np.r_[path, [[np.nan] * 2]] for path in result.paths])
    traces = []
    for place, (species, name) in enumerate((("host", "Escaped"), ("first", "Parasitized"))):
        counts, rows = result.observed[:, place], result.selection.rows
        seen = points(result.generations, counts, rows, species, SYMBOLS[species], name=name)
        seen["marker"] |= {"opacity": 1, "size": 7}
        fitted = line(every, paths[:, place], species, ("solid", "dash")[place])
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
            mode="markers" if result.members[1:] else "lines+markers",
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
