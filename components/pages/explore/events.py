"""The schedule on the page: its controls, its marks on the time series, and its effect in words."""

from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.inputs import number_slider, segments, text_box
from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.display.widgets import Element, button, el, hint, row
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import typed
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.analysis.long_run.findings import findings
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.schedule import KINDS, event_kinds, event_title
from parasitoid_lab.models.wording.report import Analysis

TITLE = "Sprays and releases"
_TIMINGS = {"before": "Before breeding", "after": "After breeding"}
_COUNTED = "Each generation is counted before its own events."
_SIMULATED = (
    "This scenario has a simulation, which cannot take sprays or timed releases. "
    "Adding one removes the simulation."
)
_RESURGENCE = 1.2  # times the peak with no schedule; less is hard to see on the plot
_levels = lru_cache(32)(lambda scenario: findings(scenario).levels)  # a spray's slider moves none


def add_event(state: State, kind: Any) -> State:
    """A single spray of the first species, or a release of the last, in generation 10."""
    scenario, variables = state.scenario, state.scenario.variables
    effect = {"add": {variables[-1]: 10}} if kind == "add" else {"kill": {variables[0]: 0.5}}
    events = [*scenario.events, {"at": [10]} | effect]
    state = state.with_scenario(scenario.without_simulation().with_events(events))
    return (
        state.undoable("The simulation has made way for a schedule.")
        if scenario.simulated
        else state
    )


def remove_event(state: State, number: Any) -> State:
    events = state.scenario.events
    if number not in range(len(events)):
        raise InputError("The schedule has no such event.")
    return state.with_scenario(
        state.scenario.with_events([event for at, event in enumerate(events) if at != number])
    )


def sliders(scenario: Scenario, number: int, event: dict[str, Any]) -> list[Element]:
    return [
        number_slider(
            f"schedule.{number}.{kind}.{variable}",
            f"Share of {name} killed" if kind == "kill" else f"{name} released",
            (0, 1) if kind == "kill" else (0.1, 1000),
            log=kind == "add",
            zero=kind == "add",
            species=shade,
        )
        for kind in event_kinds(event)
        for shade, (variable, name) in zip(SERIES, scenario.names.items(), strict=False)
    ]


def _event(scenario: Scenario, number: int, event: dict[str, Any]) -> Element:
    key, title = f"schedule.{number}", event_title(number, event)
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
        *sliders(scenario, number, event),
        text_box(f"{key}.at", "In generations", placeholder="such as 5, 10, 15"),
        el("div", *repeats, cls="repeats"),
        segments(f"{key}.timing", f"Timing of {title.lower()}", _TIMINGS),
        cls="event",
        aria_label=title,
    )


def controls(scenario: Scenario) -> list[Any]:
    events = [_event(scenario, *each) for each in enumerate(scenario.events)]
    buttons = (
        button(f"Add a {word}", action="add_event", argument=kind, cls="tiny")
        for kind, word in KINDS.items()
    )
    remark = _COUNTED if events else _SIMULATED if scenario.simulated else None
    return [*events, remark and hint(remark), row(*buttons)]


def marks(scenario: Scenario, generations: int, top: float) -> list[dict[str, Any]]:
    """Arrowheads along the top of the time series, in the generations that have an event."""
    rows, traces = scenario.schedule.rows(0, generations), []
    for kind, idle, name, symbol in (
        ("keep", 1, "Spray", "triangle-down"),
        ("add", 0, "Release", "diamond-open"),
    ):
        columns = [at for at, effect in enumerate(scenario.schedule.effects) if effect.kind == kind]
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


def effect(
    scenario: Scenario, analysis: Analysis, run: np.ndarray, plain: np.ndarray
) -> str | None:
    """What the schedule does to the first variable: for good if it goes on, or else on the way."""
    name = scenario.names[scenario.variables[0]]
    if any(event.at is None for event in scenario.schedule.events):
        levels = analysis.levels and _levels(scenario.unscheduled())
        return f"With no schedule, {name} would average {amount(levels[0])}." if levels else None
    peak, usual = run[:, 0].max(), plain[:, 0].max()
    if peak > _RESURGENCE * usual:
        return (
            f"On the way {name} peaks at {amount(peak)}, against {amount(usual)} with no schedule."
        )
    return None
