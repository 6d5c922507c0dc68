"""Data with the curves fitted to them: functional responses, counts per host and censuses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import (
    NO_HOVER,
    SYMBOLS,
    Figure,
    Trace,
    axis,
    band,
    figure,
    horizontal,
    scatter,
    stroke,
    typed,
)
from parasitoid_lab.models.fitting.aggregation import Aggregation, Clumping
from parasitoid_lab.models.fitting.census import Census
from parasitoid_lab.models.fitting.inference import Band
from parasitoid_lab.models.fitting.ranking import Curve
from parasitoid_lab.models.fitting.response import Fit

MOST_POINTS = 2000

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
    shown = np.sort(np.random.default_rng(0).permutation(len(x))[:MOST_POINTS])
    marker = {"color": colour(shade), "symbol": symbol, "size": 7, "opacity": 0.6}
    hover = {"customdata": typed(rows[shown], "f8"), "hovertemplate": _ROW}
    return scatter("markers", x[shown], y[shown], marker=marker) | hover | more


def line(x: ArrayLike, y: ArrayLike, shade: str, dash: str = "solid", **more: Any) -> Trace:
    hover = {"hovertemplate": "Fitted: %{y:,.3~g}<extra></extra>", "showlegend": False}
    return scatter("lines", typed(x), typed(y), line=stroke(shade, 2, dash)) | hover | more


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
    trials, places = fit.trials, fit.observed.places[wanted]
    if "mean" not in trials.values:
        return []
    half = (trials["sd"] / np.sqrt(trials["replicates"]))[places, None] * [-1, 1, np.nan]
    ends = (trials["mean"][places, None] + half).ravel()
    return [line(trials["hosts"][places].repeat(3), ends, shade) | NO_HOVER]


def jittered_hosts(fit: Fit) -> np.ndarray:
    trials = fit.trials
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
    traces = []
    for curve, (shade, symbol) in zip(curves, STYLES, strict=False):
        own = curve.members[places]
        named = {"name": _setting(curve, curves, who), "legendgroup": shade, "showlegend": True}
        traces.append(points(x[own], y[own], rows[own], shade, symbol) | named)
    return traces


def response_curves(fit: Fit, curves: list[Curve]) -> Figure:
    seen, traces = fit.observed, []
    for curve, (shade, _) in zip(curves, STYLES, strict=False):
        traces += banded(curve.band, shade, shade)
        traces += standard_errors(fit, curve.members[seen.places], shade)
    traces += _observed(fit, curves, jittered_hosts(fit), seen.attacked)
    top = max(seen.attacked.max(), fit.expected.max())
    return figure(traces, **attack_axes(fit.problem.experiment.hosts.max(), top))


def response_residuals(fit: Fit, curves: list[Curve], by_hosts: bool = False) -> Figure:
    reach = 2 * max(fit.dispersion, 1) ** 0.5
    x = jittered_hosts(fit) if by_hosts else fit.expected[fit.observed.places]
    title = "Hosts offered" if by_hosts else "Hosts that the model expects to be attacked"
    return figure(
        _observed(fit, curves, x, fit.observed.residuals),
        xaxis=axis(title, rangemode="tozero"),
        yaxis=axis("Pearson residual"),
        shapes=[horizontal(0, "solid"), horizontal(reach, "dot"), horizontal(-reach, "dot")],
        hovermode="closest",
    )


def residual_quantiles(fit: Fit) -> Figure:
    seen, scale = fit.observed, max(fit.dispersion, 1e-12) ** 0.5
    order = seen.residuals.argsort()
    normal = ndtri((np.arange(len(order)) + 0.5) / len(order))
    rows = fit.trials.rows[seen.places[order]]
    found = points(normal, seen.residuals[order] / scale, rows, *STYLES[0], showlegend=False)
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
    area = {"size": typed(hosts), "sizemode": "area", "sizeref": float(hosts.max()) / 700}
    bubbles = scatter(
        "markers",
        first,
        second,
        customdata=typed(hosts, "f8"),
        marker={"color": colour("both"), "opacity": 0.65, "sizemin": 2} | area,
        hovertemplate="%{customdata:,} hosts with %{x} and %{y}<extra></extra>",
    )
    return figure(
        [bubbles], xaxis=axis("First species' count"), yaxis=axis("Second species' count")
    )


def _census_points(result: Census, values: np.ndarray) -> dict[str, Trace]:
    """The two columns of `values` by generation, under the species whose colour each takes."""
    x, rows = result.generations, result.selection.rows
    return {
        species: points(x, own, rows, species, SYMBOLS[species], name=name)
        for species, name, own in zip(
            ("host", "first"), ("Escaped", "Parasitized"), values.T, strict=True
        )
    }


def census_series(result: Census) -> Figure:
    spans = (
        result.generations[own[0]] + np.arange(len(path))
        for own, path in zip(result.members, result.paths, strict=True)
    )
    every = np.concatenate([np.r_[span, np.nan] for span in spans])
    paths = np.concatenate([np.r_[path, [[np.nan] * 2]] for path in result.paths])
    traces = []
    for place, (species, seen) in enumerate(_census_points(result, result.observed).items()):
        seen["marker"]["opacity"] = 1
        fitted = line(every, paths[:, place], species, ("solid", "dash")[place])
        traces += [trace | {"legendgroup": species} for trace in (fitted, seen)]
    return figure(traces, xaxis=axis("Generation"), yaxis=axis("Hosts", rangemode="tozero"))


def census_residuals(result: Census) -> Figure:
    mode = "markers" if result.members[1:] else "lines+markers"
    traces = [
        trace | {"mode": mode, "line": stroke(species, 1)}
        for species, trace in _census_points(result, result.residuals).items()
    ]
    axes = {"xaxis": axis("Generation"), "yaxis": axis("Counted less fitted")}
    return figure(traces, **axes, shapes=[horizontal(0, "solid")])
