"""Where things stand on Explore, with typed equations or a schedule."""

from typing import Any

from parasitoid_lab.components.controls.choices import (
    main_paths,
    main_sliders,
    other_paths,
    population_paths,
)
from parasitoid_lab.components.controls.inputs import editor, select, slider_groups
from parasitoid_lab.components.display.widgets import button, el, group, hint, row
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.layout import arranged
from parasitoid_lab.components.pages.explore.model import events
from parasitoid_lab.components.pages.explore.model.axes import model_of

_GRAMMAR = (
    "H' = … is a next value, and f = … a quantity for later lines. Use + − * / ^, exp, ln, sqrt, "
    "abs, min and max. A new name gets a slider, which starts at 1."
)


def _controls(state: State) -> list[Any]:
    model = model_of(state)
    typed, schedule = not model.is_built_in, events.controls(model)
    folded = slider_groups(
        state,
        other_paths(state),
        {events.TITLE: schedule * typed},
        [events.TITLE] * bool(model.events),
    )
    sliders = [
        main_sliders(state) if main_paths(state) else None,
        el("div", el("div", *folded), cls="more-controls"),
    ]
    return (
        sliders
        if typed
        else [el("div", *schedule, cls="main-sliders"), el("div", *sliders, cls="stack")]
    )


def _editor(state: State) -> Any:
    if state.scenario.is_built_in:
        return None
    apply = button("Apply", look="primary", cls="tiny", title="Or press Ctrl+Enter")
    body = [editor("equations", "Equations", state[options.EDITING]), row(apply, hint(_GRAMMAR))]
    return el(
        "section",
        group("Edit the equations", *body, opened=state[options.EDITING]),
        cls="card editor",
    )


def layout(state: State) -> Any:
    model = model_of(state)
    axes = {path: model.describe(path).title for path in population_paths(model)}
    pair = [
        select(options.UP, choices=model.names, compact=True),
        el("span", "by", cls="hint"),
        select(options.ACROSS, choices=model.names, compact=True),
    ]
    return arranged(
        _controls(state),
        [_editor(state)],
        pair if len(model.names) > 2 else [],
        axes,
        editable=model.is_built_in,
    )


def structure(state: State) -> Any:
    model = model_of(state)
    text = (
        None
        if model.is_built_in
        else [model.equations, model.labels, model.to_dict().get("ranges")]
    )
    schedule = [events.kinds(event) for event in model.events]
    return [
        "model",
        text and repr(text),
        model.names,
        schedule,
        state.options.get("view.preset"),
        population_paths(model),
    ]
