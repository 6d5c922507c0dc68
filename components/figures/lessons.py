"""Figures that only the lessons use."""

from functools import lru_cache
from textwrap import wrap
from typing import Any

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import STEADY_MARGIN, Figure, axis, figure, typed
from parasitoid_lab.components.figures.maps import axis_title
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.lessons.facts import Facts, facts_about
from parasitoid_lab.models.lessons.pictures import HOSTS, eggs_in_hosts
from parasitoid_lab.models.scenarios.scenario import Scenario

_COLUMNS = 10
_TITLE_LETTERS = 28  # that fit beside a plot on a small projector
_HIDDEN = {"visible": False, "fixedrange": True}


def eggs(facts: Facts, before: Facts | None = None) -> Figure:
    """A hundred hosts, each with the eggs that it received. The legend recalls how it was `before`."""
    counts = eggs_in_hosts(facts)
    recalled = f" (before: {(eggs_in_hosts(before) == 0).sum()})" if before else ""
    rows, columns = np.divmod(np.arange(HOSTS), _COLUMNS)

    def hosts(chosen: np.ndarray, name: str, shade: str, symbol: str) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "markers+text",
            "name": name.format(chosen.sum()),
            "x": typed(columns[chosen]),
            "y": typed(rows[chosen]),
            "text": [str(count) if count else "" for count in counts[chosen]],
            "textfont": {"color": colour("ink"), "size": 12},
            "marker": {"symbol": symbol, "size": 20, "color": colour(f"{shade}-band")}
            | {"line": {"color": colour(shade), "width": 1.2}},
            "hoverinfo": "skip",
        }

    data = [
        hosts(counts == 0, f"Escaped: {{}}{recalled}", "host", "circle"),
        hosts(counts > 0, "With eggs: {}", "first", "square"),
    ]
    span = {"range": [-0.6, _COLUMNS - 0.4]}
    return figure(data, xaxis=_HIDDEN | span, yaxis=_HIDDEN | span, showlegend=True)


@lru_cache(maxsize=64)
def _along(scenario: Scenario, generations: int, x: Axis, fact: str) -> list[float]:
    return [
        Facts(scenario.with_values({x.path: at}), generations)[fact] for at in x.values.tolist()
    ]


def curve(facts: Facts, before: Scenario, x: Axis, fact: str) -> Figure:
    """One fact against one parameter, with the present point, over the curve before any change."""
    scenario = facts.scenario
    now, then = (
        _along(s.with_values({x.path: x.low}), facts.generations, x, fact)
        for s in (scenario, before)
    )
    line: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines",
        "x": typed(x.values),
        "hovertemplate": "%{y:.4~g}",
    }
    data = [
        line | {"y": typed(now), "name": "Now", "line": {"color": colour("first"), "width": 2.5}}
    ]
    if not np.array_equal(now, then, equal_nan=True):
        dotted = {"color": colour("muted"), "width": 1.5, "dash": "dot"}
        data.append(line | {"y": typed(then), "name": "Before", "line": dotted})
    several = len(data) > 1
    if (at := scenario.get(x.path)) is not None:
        point = {
            "x": [at],
            "y": typed([facts[fact]]),
            "marker": {"size": 12, "color": colour("ink")},
            "cliponaxis": not x.low <= at <= x.high,
        }
        data.append(line | point | {"mode": "markers", "name": "Here", "showlegend": False})
    stable_below = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    stable_below["line"] = {"color": colour("muted"), "width": 1}
    values = np.array([*now, *then, facts[fact], 1 if fact == "radius" else 0])
    low, high = (float(end(values[np.isfinite(values)])) for end in (np.min, np.max))
    margin = 0.06 * (high - low) or 1.0
    span = np.log10([x.low, x.high]).tolist() if x.log else [x.low, x.high]
    return figure(
        data,
        xaxis=axis(axis_title(x.path, scenario), x.log, range=span),
        yaxis=axis(
            "<br>".join(wrap(facts_about(facts.scenario)[fact][0], _TITLE_LETTERS)),
            range=[low - margin, high + margin],
        ),
        margin=STEADY_MARGIN,
        showlegend=several,
        shapes=[stable_below] if fact == "radius" else [],
    )


def enemies() -> Figure:
    """A schematic of natural enemies by relative size and by number on one victim."""
    kinds = {
        "Microparasites<br>viruses, bacteria": (0.6, 3.4, "muted"),
        "Macroparasites<br>worms, ticks": (1.6, 2.4, "muted"),
        "<b>Parasitoids</b><br>wasps, flies": (2.6, 1.4, "first"),
        "Predators<br>ladybirds, birds": (3.6, 0.4, "muted"),
    }
    across, up, shades = zip(*kinds.values(), strict=True)
    points = {
        "type": "scatter",
        "mode": "markers+text",
        "x": across,
        "y": up,
        "text": list(kinds),
        "textposition": "top center",
        "cliponaxis": False,
        "marker": {
            "size": [10, 16, 24, 32],
            "color": [colour(shade) for shade in shades],
            "opacity": 1,
        },
        "hoverinfo": "skip",
    }
    fixed: dict[str, Any] = {"range": [0, 4.2], "fixedrange": True, "showgrid": False}
    sizes: dict[str, Any] = {
        "tickvals": [0.6, 2.6, 3.6],
        "ticktext": ["far smaller", "alike", "larger"],
    }
    numbers: dict[str, Any] = {
        "tickvals": up,
        "ticktext": ["millions", "dozens", "one or few", "under one"],
    }
    return figure(
        [points],
        xaxis=axis("Size beside the victim (schematic)", **fixed, **sizes),
        yaxis=axis("Enemies per victim", **fixed, **numbers),
    )
