"""The sliders of a downloaded page, and the model that serves wherever they may stand."""

from contextlib import suppress
from typing import Any

import numpy as np

from parasitoid_lab.components.controls.choices import default_span, main_paths, other_paths
from parasitoid_lab.components.controls.inputs import number_slider
from parasitoid_lab.components.display.preview import LONGEST
from parasitoid_lab.components.display.widgets import Element, el, group, hint
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import events
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.schedule import Effect, event_kinds, event_title

_TRIED = 101  # places along a slider, at which its values are checked
_SLIGHT = 1e-6  # switches a mechanism on, and is valid for any that can be 0

Span = tuple[float, float, bool]


def widened(state: State, axes: list[str]) -> Scenario:
    """The model with a term for each main slider or axis at 0, and every variable in each event."""
    model = state.scenario
    for path in (*main_paths(state), *axes):
        if model.get(path) == 0 and model.is_built_in:
            with suppress(InputError):  # as for crowding beside a carrying capacity
                model = model.with_values({path: _SLIGHT})
    zeros = dict.fromkeys(model.variables, 0)
    schedule = [
        event | {kind: zeros | event[kind] for kind in event_kinds(event)} for event in model.events
    ]
    return model.with_events(schedule)


def handle(model: Scenario, path: str) -> dict[str, Any]:
    """The values that a path sets, and for a ratio the one that it holds."""
    held, slash, _ = path.partition("/")
    values = model.values()
    return {
        "places": paths.targets(values, path),
        "held": paths.targets(values, held)[0] if slash else None,
    }


def _narrowed(model: Scenario, path: str, span: Span, earlier: dict[str, Span]) -> Span:
    """The part of a span that is valid wherever the `earlier` sliders stand: the page cannot ask."""
    (low, high, log), value = span, model.get(path)
    tried = (np.geomspace if log else np.linspace)(low, high, _TRIED)
    valid = np.ones(_TRIED, bool) & model.varied({path: tried})[1]
    for other, ends in earlier.items():
        beside = model.varied({other: np.reshape(ends[:2], (2, 1)), path: tried})[1]
        valid &= np.broadcast_to(beside, (2, _TRIED)).all(axis=0)
    kept = [*tried[valid].tolist(), *[value] * (value > 0 or not log)]
    return min(kept, default=low), max(kept, default=low), log


def spans(state: State, wide: Scenario) -> dict[str, Span]:
    """Of each path that the model's step reads, main sliders first."""
    model, found = state.scenario, dict[str, Span]()
    read = {*wide.system(wide.values()).paths, *wide.starts}
    for path in (*main_paths(state), *other_paths(state)):
        if read.issuperset(handle(model, path)["places"]):
            span = _narrowed(model, path, default_span(state, path), found)
            found |= {path: span} if span[0] < span[1] else {}
    return found


def _slider(model: Scenario, path: str, span: Span) -> Element:
    found, block = model.describe(path), path.partition(".")[0]
    return number_slider(
        path,
        found.label,
        span[:2],
        symbol=found.symbol,
        meaning=found.meaning,
        log=span[2],
        zero=span[2] and (found.valid == "non-negative" or model.get(path) == 0),
        species=block if block in ("host", "first", "second") and "/" not in path else None,
    )


def _event(model: Scenario, number: int) -> Element:
    given, event = model.events[number], model.schedule.events[number]
    if isinstance(event.at, tuple):
        when = f"In generation{'s' * (len(event.at) > 1)} {listed(map(str, event.at))}"
    else:
        when = f"Every {event.every} generations" if event.every > 1 else "Every generation"
        when += f" from {event.begin}" + (f" until {given['until']}" if event.at else "")
    title = el("h2", event_title(number, given))
    timing = hint(f"{when}, {event.timing} breeding.")
    return el("div", title, timing, *events.sliders(model, number, given), cls="event")


def controls(state: State, offered: dict[str, Span]) -> list[Element]:
    model, main = state.scenario, main_paths(state)
    shown = [_event(model, number) for number in range(len(model.events))]
    groups: dict[str, list[Element]] = {}
    for path, span in offered.items():
        within = shown if path in main else groups.setdefault(model.describe(path).group, [])
        within.append(_slider(model, path, span))
    folded = el("div", *(group(title, *body) for title, body in groups.items()))
    return [el("div", *shown, cls="main-sliders"), el("div", folded, cls="more-controls")]


def schedule(wide: Scenario) -> dict[str, Any]:
    """What `assets/offline/course.mjs` makes each generation's row of effects from."""
    effects, listing = wide.schedule.effects, []
    for number, event in enumerate(wide.schedule.events):
        times = event.at or range(event.begin, LONGEST, event.every)
        amounts = [
            {"kind": kind, "path": f"schedule.{number}.{kind}.{wide.variables[variable]}"}
            | {
                "columns": [
                    effects.index(effect)
                    for touched in touches
                    if (effect := Effect(event.timing, touched, variable)) in effects
                ]
            }
            for kind, touches in (("kill", ("keep", "add")), ("add", ("add",)))
            for variable, _ in getattr(event, kind)
        ]
        listing.append({"times": [time for time in times if time < LONGEST], "amounts": amounts})
    return {"idle": [int(effect.kind == "keep") for effect in effects], "events": listing}
