"""Groups side by side: their curves, their estimates and their life tables."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from parasitoid_lab.components.display.words import amount, shortened
from parasitoid_lab.components.figures.base import (
    NO_HOVER,
    Figure,
    Trace,
    axis,
    figure,
    plain,
    row_axis,
)
from parasitoid_lab.components.figures.fit_curves import (
    STYLES,
    attack_axes,
    banded,
    jitter,
    jittered_hosts,
    line,
    points,
    standard_errors,
)
from parasitoid_lab.models.fitting.assay import Parasitism
from parasitoid_lab.models.fitting.inference import Estimate
from parasitoid_lab.models.fitting.life_table import LifeTable
from parasitoid_lab.models.fitting.ranking import densities_to_draw
from parasitoid_lab.models.fitting.response import Fit

_LONGEST_LABEL = 28
_DASHES = ("solid", "dash", "dot", "dashdot")  # so that neighbours also differ in black and white
_MOST_IN_A_LEGEND = 12


def _label(text: str) -> str:
    return plain(shortened(text, _LONGEST_LABEL))


def _looks(groups: Mapping[str, Any]) -> Iterator[tuple[str, Any, str, str, str]]:
    for place, (label, result) in enumerate(groups.items()):
        turn, style = divmod(place, len(STYLES))
        yield _label(label), result, *STYLES[style], _DASHES[(style + turn) % len(_DASHES)]


def _named(label: str, groups: int) -> Trace:
    return {
        "name": label,
        "showlegend": 1 < groups <= _MOST_IN_A_LEGEND,
        "legendgroup": label,
        "hovertemplate": "%{y:,.3~g}",
    }


def points_and_bands(fit: Fit) -> str:
    means = "mean" in fit.trials.values
    drawn = "means with their standard errors" if means else "single trials"
    return f"Points are {drawn}, and bands 95% intervals for the fitted mean."


def overlaid_curves(fits: Mapping[str, Fit]) -> tuple[Figure, str]:
    """At the commonest number of females and length of trial. Also the caption that says so."""
    settings = Counter[tuple[float, float]]()
    for trials in (fit.trials for fit in fits.values()):
        settings.update(zip(trials["parasitoids"].tolist(), trials["time"].tolist(), strict=True))
    (females, time), few, traces = settings.most_common(1)[0][0], len(fits) <= len(STYLES), []
    top = 0.0
    for label, fit, shade, symbol, dash in _looks(fits):
        trials, seen = fit.trials, fit.observed
        offered = densities_to_draw(trials["hosts"])
        band, curve = banded(fitted := fit.band(offered, females, time), shade, label, dash)
        own = ((trials["parasitoids"] == females) & (trials["time"] == time))[seen.places]
        top = max(top, fitted.y.max(), seen.attacked[own].max(initial=0) * few)
        if few:
            x, rows = jittered_hosts(fit)[own], trials.rows[seen.places][own]
            data = points(x, seen.attacked[own], rows, shade, symbol, showlegend=False)
            traces += [band, *standard_errors(fit, own, shade), data | {"legendgroup": label}]
        traces.append(curve | _named(label, len(fits)))
    first = next(iter(fits.values()))
    caption = points_and_bands(first) if few else "Each line is one group's fitted curve."
    if len(settings) > 1:
        caption += f" Shown for {amount(females)} female{'s' * (females != 1)} and a trial length of {amount(time)}."
    most = max(fit.problem.experiment.hosts.max() for fit in fits.values())
    return figure(traces, **attack_axes(most, top)), caption


def estimates_by_group(
    found: Mapping[str, Estimate], title: str, most: float | None = None
) -> Figure:
    """An interval with no end runs off the plot."""
    values, places = np.array(list(found.values())), np.arange(len(found))
    known = np.r_[values[np.isfinite(values)], 0]
    low, high = 1.1 * known.min(), most or 1.1 * known.max() or 1
    ends = np.c_[values[:, 1:].clip(2 * low - high, 2 * high - low), places * np.nan]
    bars = line(ends.ravel(), places.repeat(3), "ink") | NO_HOVER
    best = np.where(np.isfinite(values[:, 0]), values[:, 0], np.nan)
    centres = points(best, places, places, "ink", "diamond", showlegend=False)
    centres["hovertemplate"] = "%{x:,.3~g}<extra></extra>"
    centres["marker"] |= {"opacity": 1, "size": 10}
    margin = 0.02 * (high - low)
    return figure(
        [bars, centres],
        xaxis=axis(title, range=[low - margin, high + margin]),
        yaxis=row_axis([_label(label) for label in found]),
        hovermode="closest",
    )


def parasitism_by_group(groups: Mapping[str, Parasitism]) -> Figure:
    percents = {label: each.percent for label, each in groups.items()}
    drawn = estimates_by_group(percents, "Hosts attacked, %", 100)
    own = [each.selection for each in groups.values()]
    shares = [100 * each.values.get("mean", each["attacked"]) / each["hosts"] for each in own]
    places = [
        place + 0.25 * jitter(len(each)) * ("mean" not in each.values)
        for place, each in enumerate(own)
    ]
    x, y, rows = map(np.concatenate, (shares, places, [each.rows for each in own]))
    trials = points(x, y, rows, *STYLES[0], showlegend=False)
    trials["hovertemplate"] = "Row %{customdata}: %{x:.3~g}%<extra></extra>"
    trials["marker"] |= {"size": 5, "opacity": 0.4}
    return drawn | {"data": [trials, *drawn["data"]]}


def life_schedule(groups: Mapping[str, LifeTable], name: str) -> Figure:
    """`name` is `survival` or `fertility`."""
    traces = [
        line(each.ages, getattr(each, name), shade, dash) | _named(label, len(groups))
        for label, each, shade, _, dash in _looks(groups)
    ]
    oldest, top = np.max(
        [(each.ages[-1], getattr(each, name).max()) for each in groups.values()], axis=0
    ).tolist()
    title = {"survival": "Share alive, l", "fertility": "Daughters, l·m"}[name]
    return figure(
        traces,
        xaxis=axis(f"Age, {next(iter(groups.values())).unit[0]}", range=[0, 1.03 * oldest]),
        yaxis=axis(title, range=[0, 1.05 * (1 if name == "survival" else top)]),
    )
