"""Where things stand on Explore, with typed equations or a schedule."""

from typing import Any

from parasitoid_lab.components.choices import main_sliders, other_paths
from parasitoid_lab.components.controls import editor, select, slider_groups
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.layout import arranged
from parasitoid_lab.components.pages.explore.model import events
from parasitoid_lab.components.pages.explore.model.numbers import (
    map_choices,
    model_of,
    number,
    typed_slider,
)
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import button, el, group, hint, row
from parasitoid_lab.models.system.model import TypedModel

_GRAMMAR = (
    "H' = … is a next value, and f = … a quantity for later lines. Use + − * / ^, exp, ln, sqrt, "
    "abs, min and max. A new name gets a slider, which starts at 1."
)


def _controls(state: State) -> list[Any]:
    model = model_of(state)
    schedule = group(events.TITLE, *events.controls(model), opened=bool(model.events))
    if not isinstance(model, TypedModel):
        others = el(
            "div", el("div", *slider_groups(state, other_paths(state))), cls="more-controls"
        )
        return [
            el("div", *events.controls(model), cls="main-sliders"),
            el("div", main_sliders(state), others, cls="stack"),
        ]
    sliders = {
        block: [typed_slider(state, path) for path in model.values() if path.startswith(block)]
        for block in ("parameters", "start")
    }
    return [
        el("div", *sliders["parameters"], cls="main-sliders") if sliders["parameters"] else None,
        el(
            "div",
            el("div", group("Starting numbers", *sliders["start"]), schedule),
            cls="more-controls",
        ),
    ]


def _editor(state: State) -> Any:
    if not isinstance(model_of(state), TypedModel):
        return None
    apply = button("Apply", look="primary", cls="tiny", title="Or press Ctrl+Enter")
    body = [editor("equations", "Equations", state[options.EDITING]), row(apply, hint(_GRAMMAR))]
    return el(
        "section",
        group("Edit the equations", *body, opened=state[options.EDITING]),
        cls="card editor",
    )


def layout(state: State) -> Any:
    model, axes = model_of(state), {path: number(state, path).title for path in map_choices(state)}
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
        editable=not isinstance(model, TypedModel),
    )


def structure(state: State) -> Any:
    model = model_of(state)
    text = [model.equations, model.labels, model.ranges] if isinstance(model, TypedModel) else None
    schedule = [events.kinds(event) for event in model.events]
    return [
        "model",
        text and repr(text),
        model.names,
        schedule,
        state.options.get("view.preset"),
        map_choices(state),
    ]
