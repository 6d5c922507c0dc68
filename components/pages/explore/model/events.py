"""The schedule on the page: its controls, and its marks on the time series."""

from typing import Any

import numpy as np

from parasitoid_lab.components.controls.inputs import number_slider, segments, text_box
from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.display.widgets import Element, button, el, hint, row
from parasitoid_lab.components.figures.base import typed
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario

TITLE = "Sprays and releases"
_KINDS = {"kill": "Spray", "add": "Release"}
_TIMINGS = {"before": "Before breeding", "after": "After breeding"}


def add_buttons() -> Element:
    return row(
        *(
            button(f"Add a {word.lower()}", action="add_event", argument=kind, cls="tiny")
            for kind, word in _KINDS.items()
        )
    )


def add_event(state: State, kind: Any) -> State:
    """A single spray of the first species, or a release of the last, in generation 10."""
    variables = state.scenario.variables
    effect = {"add": {variables[-1]: 10}} if kind == "add" else {"kill": {variables[0]: 0.5}}
    return state.with_scenario(
        state.scenario.with_events([*state.scenario.events, {"at": [10]} | effect])
    )


def remove_event(state: State, number: Any) -> State:
    events = state.scenario.events
    if number not in range(len(events)):
        raise InputError("The schedule has no such event.")
    return state.with_scenario(
        state.scenario.with_events([event for at, event in enumerate(events) if at != number])
    )


def kinds(event: dict[str, Any]) -> list[str]:
    return [kind for kind in _KINDS if event.get(kind)]


def title_of(number: int, event: dict[str, Any]) -> str:
    return f"{' and '.join(_KINDS[kind] for kind in kinds(event)).capitalize()} {number + 1}"


def sliders(model: Scenario, number: int, event: dict[str, Any]) -> list[Element]:
    return [
        number_slider(
            f"schedule.{number}.{kind}.{variable}",
            f"Share of {name} killed" if kind == "kill" else f"{name} released",
            (0, 1) if kind == "kill" else (0.1, 1000),
            log=kind == "add",
            zero=kind == "add",
            species=shade,
        )
        for kind in kinds(event)
        for shade, (variable, name) in zip(SERIES, model.names.items(), strict=False)
    ]


def _event(model: Scenario, number: int, event: dict[str, Any]) -> Element:
    key, title = f"schedule.{number}", title_of(number, event)
    remove = button(
        "Remove",
        action="remove_event",
        argument=number,
        look="quiet",
        cls="tiny",
        aria_label=f"Remove {title.lower()}",
    )
    repeats = (
        text_box(f"{key}.{field}", words, placeholder=empty)
        for field, words, empty in (
            ("every", "Or every", ""),
            ("from", "From", "0"),
            ("until", "Until", "never"),
        )
    )
    return el(
        "section",
        el("div", el("h3", title), remove, cls="card-head"),
        *sliders(model, number, event),
        text_box(f"{key}.at", "In generations", placeholder="such as 5, 10, 15"),
        el("div", *repeats, cls="repeats"),
        segments(f"{key}.timing", f"Timing of {title.lower()}", _TIMINGS),
        cls="event",
        aria_label=title,
    )


def controls(model: Scenario) -> list[Any]:
    counted = hint("Each generation is counted before its own events.") if model.events else None
    return [*(_event(model, *each) for each in enumerate(model.events)), counted, add_buttons()]


def marks(model: Scenario, generations: int, top: float) -> list[dict[str, Any]]:
    """Arrowheads along the top of the time series, in the generations that have an event."""
    rows, traces = model.schedule.rows(0, generations), []
    for kind, idle, name, symbol in (
        ("keep", 1, "Spray", "triangle-down"),
        ("add", 0, "Release", "diamond-open"),
    ):
        columns = [at for at, effect in enumerate(model.schedule.effects) if effect.kind == kind]
        if len(times := np.flatnonzero((rows[:, columns] != idle).any(axis=1))):
            marker = {
                "symbol": symbol,
                "size": 8,
                "color": colour("muted"),
                "line": {"width": 1 - idle},
            }
            places = {
                "x": typed(times),
                "y": typed(np.full(len(times), top), "f8"),
                "cliponaxis": False,
            }
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": name,
                    "marker": marker,
                    "hovertemplate": "now",
                }
                | places
            )
    return traces
