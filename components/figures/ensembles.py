"""Replicate runs: their trajectories, how they ended, and the attacks on each host."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import SERIES, colour, shades
from parasitoid_lab.components.figures.base import (
    HIDDEN_AXIS,
    NO_HOVER,
    SYMBOLS,
    Figure,
    Trace,
    axis,
    band,
    figure,
    legend_key,
    message,
    plain,
    scatter,
    stroke,
    typed,
)
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.replicates import Ensemble, wilson_interval

_FAINT_RUNS = 4
_COURSES = {
    "mean": ("Exact mean map", "solid"),
    "approximation": ("Paper's approximation", "dash"),
}
_SHADES = {"both": "both", "first_only": "first", "second_only": "second", "neither": "muted"}


def outcome_words(scenario: Scenario) -> dict[str, str]:
    """What each way for a run to end is called, for those that the scenario can have."""
    names = scenario.names
    if scenario.second is None:
        return {"first_only": "Persisted", "neither": "Did not"}
    return {
        "both": "Both wasps",
        "first_only": f"{names['first']} only",
        "second_only": f"{names['second']} only",
        "neither": "Neither",
    }


def _line(values: np.ndarray, stride: int, name: str, line: dict[str, Any]) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x0": 0,
        "dx": stride,
        "y": typed(values),
        "name": name,
        "legendgroup": name,
        "line": line,
        "hovertemplate": "%{y:,.4~r}",
    }


def _range(runs: np.ndarray, courses: list[np.ndarray], log: bool) -> list[float]:
    """All of the runs, and as much of the courses as leaves the runs half of the panel."""
    runs, others = (v[v > 0] if log else v[v >= 0] for v in (runs, np.concatenate([[], *courses])))
    if not runs.size:
        return [0, 1]
    if log:
        runs, others = np.log10(runs), np.log10(others)
    low, high = float(runs.min()), float(runs.max())
    reach = (high - low) or (0.1 if log else 0.1 * high or 1)
    near = others.clip(low - reach, high + reach)
    low, high = float(near.min(initial=low)), float(near.max(initial=high))
    return [low - 0.05 * reach, high + 0.08 * reach]


def _panel(
    ensemble: Ensemble,
    spread: np.ndarray,
    courses: Mapping[str, np.ndarray],
    column: int,
    run: int,
    log: bool,
) -> tuple[list[dict[str, Any]], list[float]]:
    """One species' traces, and the range of its axis."""
    species, times = SERIES[column], ensemble.times
    stride = int(times[1]) if len(times) > 1 else 1
    runs, (low, _, high) = ensemble.traces[..., column], spread[..., column]
    numbers = ensemble.numbers[: len(runs)]
    traces, known = [], ~np.isnan(low)
    if known.any():
        floor = np.maximum(low, 0.5) if log else low  # a log axis has no place for none
        edges = floor[known], np.maximum(high, floor)[known]
        traces.append(band(times[known], *edges, species) | {"legendgroup": "90% of runs"})
    faint = runs[numbers != run][:_FAINT_RUNS]
    for values in faint:
        other = _line(values, stride, "Other runs", stroke(species, 0.7))
        traces.append(other | NO_HOVER | {"opacity": 0.3})
    for values in runs[numbers == run]:
        traces.append(_line(values, stride, f"Run {run}", stroke(species, 1.4)))
    for key, rows in courses.items():
        name, dash = _COURSES[key] if len(courses) > 1 else ("Deterministic run", "solid")
        traces.append(_line(rows[:, column], stride, name, stroke("ink", 1.4, dash)))
    drawn = np.concatenate([low, high, faint.ravel(), runs[numbers == run].ravel()])
    return traces, _range(drawn, [rows[:, column] for rows in courses.values()], log)


def _legend(traces: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One grey entry for each kind of trace, since colour is for the species."""
    entries = []
    for name, trace in {trace["legendgroup"]: trace for trace in traces}.items():
        if "fill" in trace:
            line = stroke("muted-band", 10)
        else:
            line = trace["line"] | {"color": colour("ink" if "dash" in trace["line"] else "muted")}
        opacity = trace.get("opacity", 1)
        entries.append(legend_key("lines", name, legendgroup=name, line=line, opacity=opacity))
    return entries


def trajectories(
    ensemble: Ensemble, courses: Mapping[str, np.ndarray], run: int = 1, log: bool = False
) -> Figure:
    """A panel for each species: a band of the runs, a few of them, and the deterministic courses."""
    if not len(ensemble.traces):
        return message("Computing…")
    names, spread = shades(ensemble.scenario.names), ensemble.band()
    data: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"annotations": []}
    for column, (species, name) in enumerate(names.items()):
        own = str(column + 1).removeprefix("1")
        traces, span = _panel(ensemble, spread, courses, column, run, log)
        data += [trace | {"yaxis": f"y{own}", "showlegend": False} for trace in traces]
        top, height = 1 - column / len(names), 1 / len(names)
        domain = [max(top - height, 0), top - 0.2 * height]
        layout[f"yaxis{own}"] = axis("", log, range=span, domain=domain, nticks=4) | {"title": None}
        if log and span[0] > -3 and span[1] < 7:  # or one panel has 100 where the next has 10²
            layout[f"yaxis{own}"]["tickformat"] = ",~r"
        layout["annotations"].append(
            {"text": f"<b>{plain(name)}</b>", "font": {"color": colour(species), "size": 12}}
            | {"xref": "paper", "x": 0, "yref": "paper", "y": domain[1], "showarrow": False}
            | {"xanchor": "left", "yanchor": "bottom", "borderpad": 0}
        )
    last = max(float(ensemble.ends[:, 0].max()), 1)
    xaxis = axis("Generation", range=[0, last], showgrid=False, anchor=f"y{len(names)}")
    data += _legend(data) if courses else []
    margin = {"l": 48, "r": 16, "t": 4, "b": 8}  # room for the tick labels of any scale
    legend = {"traceorder": "normal", "font": {"size": 11}}
    drawn = figure(data, legend, xaxis=xaxis, hovermode="x unified", margin=margin, **layout)
    paired = {"x": -0.14, "font": {"size": 10}, "entrywidthmode": "fraction", "entrywidth": 0.5}
    drawn["layout"]["meta"] = {"narrow": {"legend": drawn["layout"]["legend"] | paired}}
    return drawn


def endings(ensemble: Ensemble) -> Figure:
    """The share of runs that ended each way, with its 95% confidence interval."""
    words, runs = outcome_words(ensemble.scenario), max(ensemble.runs, 1)
    counts = np.array([ensemble.counts[outcome] for outcome in words])
    low, high = np.array([wilson_interval(count, ensemble.runs) for count in counts.tolist()]).T
    shares, places = counts / runs, list(range(len(words)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares.tolist(),
        "y": places,
        "width": 0.1 * len(words),
        "marker": {"color": [colour(_SHADES[outcome]) for outcome in words]},
        "error_x": {"array": (high - shares).tolist(), "arrayminus": (shares - low).tolist()}
        | {"symmetric": False, "color": colour("ink"), "thickness": 1.2, "width": 3},
        "customdata": np.column_stack([low, high]).tolist(),
        "hovertemplate": "%{x:.1%} (%{customdata[0]:.1%} to %{customdata[1]:.1%})<extra></extra>",
    }
    labels = [
        {"text": f"{plain(word)}: <b>{count:,}</b>", "showarrow": False, "font": {"size": 11}}
        | {"x": 0, "y": place - 0.05 * len(words), "xanchor": "left", "yanchor": "bottom"}
        | {"borderpad": 0}
        for place, word, count in zip(places, words.values(), counts, strict=True)
    ]
    return figure(
        [bars],
        xaxis=axis("Share of runs", range=[0, 1.03], tickformat=".0%", dtick=0.25, fixedrange=True),
        yaxis=HIDDEN_AXIS | {"range": [len(words) - 0.6, -0.7]},
        annotations=labels,
        margin={"l": 14, "r": 16, "t": 4, "b": 8},
    )


def extinction_times(ensemble: Ensemble) -> Figure:
    """A histogram of the generation in which each run first lost a species."""
    losses = ensemble.losses
    if not len(losses):
        return message("No run lost a species.")
    wanted = max((losses.max() + 1) / np.clip(2.5 * np.sqrt(len(losses)), 8, 40), 1)
    widths = np.outer(10 ** np.arange(9), [1, 2, 5]).ravel()
    width = int(widths[np.argmin(np.abs(np.log(widths / wanted)))])
    counts = np.bincount(losses.astype(int) // width)
    starts = np.arange(len(counts)) * width
    bars = {
        "type": "bar",
        "x": (starts + (width - 1) / 2).tolist(),
        "y": counts.tolist(),
        "width": 0.9 * width,
        "marker": {"color": colour("accent")},
        "customdata": np.column_stack([starts, starts + width - 1]).tolist(),
        "hovertemplate": "Generations %{customdata[0]:,} to %{customdata[1]:,}: %{y:,}<extra></extra>",
    }
    across = axis("Generation of the first loss", showgrid=False, range=[-0.5, len(counts) * width])
    up = axis("Runs", dtick=1 if counts.max() < 5 else None, range=[0, 1.05 * counts.max().item()])
    return figure([bars], xaxis=across, yaxis=up)


def attacks_per_host(
    scenario: Scenario, shares: np.ndarray, if_equal: np.ndarray, unit: str
) -> Figure:
    """Each parasitoid's shares of hosts with 0, 1, 2, … attacks, beside those under equal risks."""
    wasps, classes = scenario.species[1:], shares.shape[1]
    # Either may have pooled its tail earlier than the other.
    if_equal = if_equal[:, : min(classes, if_equal.shape[1]) - 1]
    data: list[dict[str, Any]] = []
    for place, (wasp, row, equal) in enumerate(zip(wasps, shares, if_equal, strict=True)):
        at = np.arange(classes) + 0.8 * ((place + 0.5) / len(wasps) - 0.5)
        name, hover = plain(scenario.names[wasp]), "%{y:.3~%}"
        mark: dict[str, Any] = {"symbol": SYMBOLS[wasp], "size": 7, "color": colour("surface")}
        mark["line"] = stroke("ink", 1)
        hatching = {"shape": "/" if place else "", "size": 4, "solidity": 0.25}
        hatching |= {"fillmode": "overlay", "fgcolor": colour("surface")}
        fill = {"color": colour(wasp), "pattern": hatching}
        data += [
            {"type": "bar", "name": name, "x": at.tolist(), "y": row.tolist(), "marker": fill}
            | {"width": 0.8 / len(wasps), "showlegend": len(wasps) > 1, "hovertemplate": hover},
            scatter("markers", at[: len(equal)].tolist(), equal.tolist(), marker=mark)
            | {"name": "Equal risks", "showlegend": False, "hovertemplate": hover},
        ]
    ticks = list(range(classes - 1, -1, -max(1, classes // 6)))
    across = axis(f"{unit} on one host", showgrid=False, range=[-0.5, classes - 0.5])
    across |= {"tickvals": ticks, "ticktext": [f"{classes - 1}+", *map(str, ticks[1:])]}
    up = axis("Share of hosts", log=True, range=[-4.3, 0.15], tickvals=[1e-4, 1e-3, 0.01, 0.1, 1])
    up["ticktext"] = ["0.01%", "0.1%", "1%", "10%", "100%"]
    return figure(data, {"font": {"size": 11}}, xaxis=across, yaxis=up, barmode="overlay")
