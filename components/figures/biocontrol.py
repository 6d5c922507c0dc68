"""The figures of a release decision. They name roles and not species, and fix their own ranges."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import (
    NO_HOVER,
    STEADY_MARGIN,
    Figure,
    Trace,
    axis,
    figure,
    message,
    row_axis,
    scatter,
    species_line,
    stroke,
    typed,
)
from parasitoid_lab.models.biocontrol.answers import Answers, Course, Level
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import Chances
from parasitoid_lab.models.biocontrol.details import Details
from parasitoid_lab.models.biocontrol.season import Season
from parasitoid_lab.models.biocontrol.sensitivity import CHANGE
from parasitoid_lab.models.scenarios.built_in import SPECIES
from parasitoid_lab.models.wording.biocontrol.season import OPTION_NAMES
from parasitoid_lab.models.wording.biocontrol.terms import (
    counted,
    level_words,
    per_area,
    system_names,
    trait_label,
)

_MOST_TRAITS = 7
_LOG_BEYOND = 50  # times the usual level
_TIME = "Generations since the release"


def _pests(case: Case) -> str:
    return f"Pests{per_area(case.site.unit)}"


def _figure(data: list[dict[str, Any]], **layout: Any) -> Figure:
    """With a legend even for one line."""
    return figure(data, showlegend=True, margin=STEADY_MARGIN, **layout)


def _curves(data: list[Trace], across: dict[str, Any], up: dict[str, Any], **layout: Any) -> Figure:
    return _figure(data, xaxis=across, yaxis=up, hovermode="x unified", **layout)


def _line(name: str, x: ArrayLike, y: ArrayLike, shade: str, dash: str = "solid") -> Trace:
    line = stroke(shade, 2.2 if dash == "solid" else 1.5, dash)
    return scatter("lines", typed(x), typed(y), name=name, line=line, hovertemplate="%{y:,.3~g}")


def _threshold(x: ArrayLike, y: ArrayLike) -> Trace:
    return _line("Threshold", x, y, "bad", "dash") | NO_HOVER


def _points(name: str, x: list[float], y: list[float]) -> Trace:
    marker = {"symbol": "diamond", "size": 9, "color": colour("ink")}
    return scatter("markers", x, y, name=name, marker=marker, hoverinfo="skip")


def _bars(y: list[float], x: list[float], shade: Any, width: float, **more: Any) -> dict[str, Any]:
    bars = {"type": "bar", "orientation": "h", "y": y, "x": x, "width": width}
    return bars | {"marker": {"color": shade}, "hoverinfo": "skip"} | more


def _labels(x: list[float], y: list[float], text: list[str], side: Any) -> dict[str, Any]:
    words = {"text": text, "textposition": side, "textfont": {"color": colour("ink"), "size": 12}}
    return scatter("text", x, y, showlegend=False, hoverinfo="skip", cliponaxis=False) | words


def _rows(labels: list[str]) -> dict[str, Any]:
    font = {"size": 12, "color": colour("ink")}
    return row_axis(labels, fixedrange=True, tickfont=font, ticklabelstandoff=6)


def _log_axis(title: str, low: float, high: float) -> dict[str, Any]:
    """A logarithmic axis whose ticks are plain numbers."""
    span = [math.log10(low), math.log10(high)]
    decades = span[1] - span[0]
    powers = range(math.floor(span[0]), math.ceil(span[1]) + 1, math.ceil(decades / 6) or 1)
    ticks = [m * 10.0**power for power in powers for m in ((1, 2, 5) if decades < 2.2 else (1,))]
    ticks = [tick for tick in ticks if low <= tick <= high]
    words = [amount(tick) for tick in ticks]
    return axis(title, True, range=span, tickvals=ticks, ticktext=words, hoverformat=",.3~g")


def _level_label(level: Level) -> str:
    if level.cause == "swings":
        return "ever wider swings"
    if level.crashed:
        return "crash: no enemy left"
    peaks = f", peaks {level_words(level.peak)}" if level.fluctuates else ""
    return level_words(level.mean) + peaks


def levels_figure(case: Case, answers: Answers) -> Figure:
    """The pest's mean with each set of enemies, its peaks, and the threshold."""
    names = system_names(case)
    levels, rows = [answers.levels[name] for name in names], [float(i) for i in range(len(names))]
    together = "both" if case.resident else case.candidate
    shades = case.blocks | {"neither": "host", "both": together}
    known = [v for level in levels for v in (level.mean, level.peak) if math.isfinite(v)]
    cycling = [i for i, level in enumerate(levels) if level.fluctuates and level.peak > 0]
    most = max([*known, case.threshold])
    edge = most * (1.75 if cycling else 1.25)
    if any(math.isinf(level.mean) for level in levels):  # whose label lies inside its bar
        edge = max(edge, 5 * case.threshold)
    means = np.nan_to_num([level.mean for level in levels], posinf=edge).tolist()
    fills = [
        colour("muted-band" if math.isinf(level.mean) else shades[name])
        for name, level in zip(names, levels, strict=True)
    ]
    data = [_bars(rows, means, fills, 0.56, showlegend=False)]
    if cycling:
        reach = [v for i in cycling for v in (means[i], levels[i].peak, math.nan)]
        whiskers = _line("", reach, np.repeat(cycling, 3), "ink")
        data.append(whiskers | NO_HOVER | {"showlegend": False})
        data.append(_points("Peak", [levels[i].peak for i in cycling], [rows[i] for i in cycling]))
    data.append(_threshold([case.threshold] * 2, [-0.6, len(rows) - 0.4]))
    ends, sides = [], []
    for level, mean in zip(levels, means, strict=True):
        end = mean if math.isnan(level.peak) else level.peak
        crossed = 0 <= case.threshold - end < 0.14 * edge  # the label would sit on the line
        unbounded = math.isinf(end)
        ends.append(0.98 * edge if unbounded else (case.threshold if crossed else end) + edge / 45)
        sides.append("middle left" if unbounded else "middle right")
    data.append(_labels(ends, rows, [_level_label(level) for level in levels], sides))
    across = axis(f"{_pests(case)}, in the long run", range=[0, edge], fixedrange=True)
    return _figure(data, xaxis=across, yaxis=_rows(list(names.values())))


def _densities(title: str, values: np.ndarray, usual: float) -> tuple[dict[str, Any], float, float]:
    """An axis for these values, logarithmic if they soar, and the bounds to draw them within."""
    top = float(values.max())
    if top > _LOG_BEYOND * usual > 0:
        low = max(min(float(values[values > 0].min()), usual), 1e-6 * usual) / 2
        high = 2 * min(top, 1e9 * usual)
        return _log_axis(title, low, high), low / 1e3, high * 1e3
    return axis(title, range=[0, 1.1 * top or 1]), 0.0, 10 * top


def pest_figure(case: Case, answers: Answers, course: Course) -> Figure:
    """The pest after the release, beside what it would have done."""
    pest, otherwise, limit = course.released[:, 0], course.withheld[:, 0], case.threshold
    time = np.arange(len(pest))
    seen = np.concatenate([pest, otherwise.clip(0, 1.5 * max(pest.max(), limit)), [limit]])
    up, low, high = _densities(_pests(case), seen, max(float(pest[0]), limit))
    data = [
        _line("Released", time, pest.clip(low, high), "host"),
        _line("Not released", time, otherwise.clip(low, high), "muted", "dot"),
        _threshold(time[[0, -1]], [limit] * 2),
    ]
    if 0 < answers.generations < len(pest):
        data.append(_points("Control", [answers.generations], [pest[int(answers.generations)]]))
    return _curves(data, axis(_TIME, range=[0, len(pest) - 1]), up)


def wasps_figure(case: Case, course: Course) -> Figure:
    wasps, time = course.released[:, 1:], np.arange(len(course.released))
    usual = max(float(wasps[0].max()), float(np.median(wasps.max(axis=1))))
    up, low, high = _densities(
        f"Females{per_area(case.site.unit)}", wasps, min(usual, 1e3 * float(wasps[:10].max()))
    )
    data = [
        species_line(
            block, role.capitalize(), time, course.released[:, SPECIES.index(block)].clip(low, high)
        )
        for role, block in case.blocks.items()
        if role != "pest"
    ]
    return _curves(data, axis(_TIME, range=[0, len(time) - 1]), up)


def _release_axis(
    case: Case, females: np.ndarray, values: np.ndarray, marks: list[float]
) -> dict[str, Any]:
    """The axis of releases, over the stretch in which the values change."""
    known = values[np.isfinite(values)]
    size = 0.02 * float(np.ptp(known)) if len(known) else 0.0
    with np.errstate(invalid="ignore"):
        left, right = (~np.isclose(values, end, 0, size, True) for end in values[[0, -1]])
    ends = [*females[left][:1], *females[right][-1:], *marks] or females[[0, -1]].tolist()
    low, high = max(min(ends) / 3, females[0]), min(3 * max(ends), females[-1])
    return _log_axis(f"Females{per_area(case.site.unit)}, in each generation", low, high)


def release_figure(case: Case, details: Details) -> Figure:
    """The pest's long-run peak against the size of the repeated release."""
    females, peaks, limit = details.releases_tried[1:], details.peaks[1:], case.threshold
    if not np.isfinite(peaks).any():
        return message("No release tried bounds the pest.")
    typical = float(np.percentile(peaks[np.isfinite(peaks)], 90))
    top = 1.15 * max(min(float(peaks[np.isfinite(peaks)].max()), 3 * typical), 1.5 * limit)
    peaks = np.minimum(peaks, 3 * top)
    data = [
        _line("Long-run peak", females, peaks, "host"),
        _threshold(females[[0, -1]], [limit] * 2),
    ]
    words = {"eventually": "Smallest", "in_time": "In time"}
    marks = {g: s.females for g, s in details.release.items() if 0 < s.females < math.inf}
    for (goal, least), dash in zip(marks.items(), ("dashdot", "dot"), strict=False):
        data.append(_line(words[goal], [least] * 2, [0, top], "ink", dash) | NO_HOVER)
    across = _release_axis(case, females, peaks, list(marks.values()))
    click = {"x": f"{case.candidate}.release"}
    return _curves(data, across, axis(_pests(case), range=[0, top]), meta={"click": click})


def chance_figure(case: Case, chances: Chances) -> Figure:
    """The chance of control against the size of the repeated release."""
    females, curves = chances.releases_tried, chances.curves
    data = [
        _line("In the end", females, 100 * curves["eventually"], "accent"),
        _line(f"Within {counted(case.within)}", females, 100 * curves["in_time"], "ink", "dot"),
    ]
    across = _release_axis(case, females, curves["eventually"] + curves["in_time"], [])
    return _curves(data, across, axis("Chance of control, %", range=[-2, 102]))


def traits_figure(case: Case, details: Details) -> Figure:
    """How far the pest's level moves when each trait is lower or higher."""
    shown = [trait for trait in details.traits if trait.influence > 1e-3][:_MOST_TRAITS]
    if not shown or not 0 < details.level < math.inf:
        return message("No small change moves the pest's level.")
    changes = 100 * (np.array([(t.lower, t.higher) for t in shown]) / details.level - 1)
    known = np.append(changes[np.isfinite(changes)], 0.0)
    room = 0.08 * float(np.ptp(known)) or 10.0
    span = [known.min() - room, known.max() + room * (6 if np.isinf(changes).any() else 1)]
    data = []
    for side, (word, shade) in enumerate((("lower", "line"), ("higher", "accent"))):
        rows = [row + 0.36 * side - 0.18 for row in range(len(shown))]
        bars = np.nan_to_num(changes[:, side], posinf=span[1]).tolist()
        fill = colour(shade)
        outline = {"color": fill, "line": stroke("muted", 1 - side)}
        data.append(_bars(rows, bars, fill, 0.32, name=f"{CHANGE:.0%} {word}", marker=outline))
        for row in np.flatnonzero(~np.isfinite(changes[:, side])):
            words = [level_words(changes[row, side])]
            data.append(_labels([0.0], [rows[row]], words, "middle left"))
    zero: dict[str, Any] = {"zeroline": True, "zerolinecolor": colour("muted")}
    return _figure(
        data,
        xaxis=axis("Change in pests, %", range=span, fixedrange=True, **zero),
        yaxis=_rows([trait_label(case, trait.path) for trait in shown]),
        barmode="overlay",
    )


def season_figure(case: Case, found: Season) -> Figure:
    """The pest through one season, under each option."""
    looks = {
        "nothing": ("muted", "dot"),
        "spray": ("first", "dashdot"),
        "release": ("second", "solid"),
        "both": ("both", "dash"),
    }
    time, limit = np.arange(found.plan.season + 1), case.threshold
    seen = np.concatenate([[limit], *(result.pests for result in found.options.values())])
    up, low, high = _densities(_pests(case), seen, max(case.scenario.host.start, limit))
    data = [
        _line(OPTION_NAMES[option], time, result.pests.clip(low, high), *looks[option])
        for option, result in found.options.items()
    ]
    across = axis("Generation of the season", range=[0, found.plan.season])
    return _curves([*data, _threshold(time[[0, -1]], [limit] * 2)], across, up)
