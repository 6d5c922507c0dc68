"""Figures that only the lessons use."""

from functools import lru_cache, partial
from textwrap import wrap

import numpy as np

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import (
    HIDDEN_AXIS,
    STEADY_MARGIN,
    Figure,
    Trace,
    axis,
    figure,
    horizontal,
    scatter,
    stroke,
    typed,
)
from parasitoid_lab.components.figures.maps import axis_title
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.lessons.facts import Facts, facts_about
from parasitoid_lab.models.lessons.pictures import HOSTS, eggs_in_hosts
from parasitoid_lab.models.scenarios.scenario import Scenario

_COLUMNS = 10
_TITLE_LETTERS = 28  # that fit beside a plot on a small projector


def eggs(facts: Facts, before: Facts | None = None) -> Figure:
    """A hundred hosts, each with the eggs that it received. The legend recalls how it was `before`."""
    counts = eggs_in_hosts(facts)
    recalled = f" (before: {(eggs_in_hosts(before) == 0).sum()})" if before else ""
    rows, columns = np.divmod(np.arange(HOSTS), _COLUMNS)

    def hosts(chosen: np.ndarray, name: str, shade: str, symbol: str) -> Trace:
        fill = {"color": colour(f"{shade}-band"), "line": stroke(shade, 1.2)}
        return scatter(
            "markers+text",
            columns[chosen],
            rows[chosen],
            name=name.format(chosen.sum()),
            text=[str(count) if count else "" for count in counts[chosen]],
            textfont={"color": colour("ink"), "size": 12},
            marker={"symbol": symbol, "size": 20} | fill,
            hoverinfo="skip",
        )

    data = [
        hosts(counts == 0, f"Escaped: {{}}{recalled}", "host", "circle"),
        hosts(counts > 0, "With eggs: {}", "first", "square"),
    ]
    span = {"range": [-0.6, _COLUMNS - 0.4]}
    return figure(data, xaxis=HIDDEN_AXIS | span, yaxis=HIDDEN_AXIS | span, showlegend=True)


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
    trace = partial(scatter, hovertemplate="%{y:.4~g}")
    data = [trace("lines", x.values, typed(now), name="Now", line=stroke("first", 2.5))]
    if not np.array_equal(now, then, equal_nan=True):
        dotted = stroke("muted", 1.5, "dot")
        data.append(trace("lines", x.values, typed(then), name="Before", line=dotted))
    several = len(data) > 1
    if (at := scenario.get(x.path)) is not None:
        here = trace("markers", [at], typed([facts[fact]]), name="Here", showlegend=False)
        mark = {"size": 12, "color": colour("ink")}
        data.append(here | {"marker": mark, "cliponaxis": not x.low <= at <= x.high})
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
        shapes=[horizontal(1)] if fact == "radius" else [],  # it is stable below 1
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
    mark = {"size": [10, 16, 24, 32], "color": [colour(shade) for shade in shades], "opacity": 1}
    words = {"text": list(kinds), "textposition": "top center", "cliponaxis": False}
    points = scatter("markers+text", across, up, marker=mark, hoverinfo="skip") | words
    fixed = {"range": [0, 4.2], "fixedrange": True, "showgrid": False}
    sizes = {"tickvals": [0.6, 2.6, 3.6], "ticktext": ["far smaller", "alike", "larger"]}
    numbers = {"tickvals": up, "ticktext": ["millions", "dozens", "one or few", "under one"]}
    return figure(
        [points],
        xaxis=axis("Size beside the victim (schematic)") | fixed | sizes,
        yaxis=axis("Enemies per victim") | fixed | numbers,
    )
