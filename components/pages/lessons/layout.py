"""The frame of one step."""

from typing import Any

from parasitoid_lab.components.controls.inputs import editor, number_slider, slider
from parasitoid_lab.components.display.food_web import food_web
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.lattice import lattice_view
from parasitoid_lab.components.display.runs import play_buttons, verdict_box
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    plot_card,
    row,
    status,
)
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.illustrations import illustration
from parasitoid_lab.components.pages.lessons.coach import question
from parasitoid_lab.components.pages.lessons.drawing import PLAYED, TITLES
from parasitoid_lab.components.pages.lessons.kept import done, part_in
from parasitoid_lab.components.pages.lessons.library import lesson_files
from parasitoid_lab.components.pages.lessons.options import DRAFTED, NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.place import Place
from parasitoid_lab.components.pages.lessons.prose import prose
from parasitoid_lab.models.lessons.changes import EVENT, path_words
from parasitoid_lab.models.lessons.wording import posed

_GRAMMAR = "Use + − * / ^ and exp(…), and write every product with *. A new name gets a slider."


def page_button(words: Any, changes: dict[Any, Any], **more: Any) -> Element:
    """A button to what is a new page to the reader, and so opens at its top."""
    return button(words, changes=changes, data_turn="true", **more)


def to_the_list() -> Element:
    return page_button("‹ Lessons", {NAME: None, VIEW: None}, look="quiet", cls="to-the-list")


def to_the_next_lesson(name: str, **more: Any) -> Element:
    names = list(lesson_files())
    later = names[names.index(name) + 1 :] if name in names else []
    changes = {NAME: later[0] if later else None, STEP: None, VIEW: None}
    return page_button("Next lesson ›" if later else "All lessons", changes, **more)


def dot(number: int, current: int, about: str = "", cls: str = "dot") -> Element:
    """The round button that leads to one step."""
    spoken, pressed = f"Step {number}{about}", number == current
    return button(str(number), changes={STEP: number}, cls=cls, pressed=pressed, aria_label=spoken)


def dots(state: State, place: Place) -> list[Element]:
    steps = place.lesson.step
    finished = [False] * len(steps)
    if place.work:
        finished = done(place.lesson, part_in(state, place.lesson))
    return [
        dot(number, place.number, f": {step.title}{', done' * over}", "dot done" if over else "dot")
        for number, (step, over) in enumerate(zip(steps, finished, strict=True), 1)
    ]


def _heading(place: Place) -> Element:
    work, numbers = place.work, None
    if work and work.own_numbers and place.step.vary:
        own = work.has_own_numbers(place.lesson.step[place.number - 1], place.step)
        numbers = el(
            "span", "Your own numbers" if own else "Done with the common numbers", cls="badge"
        )
    edit = page_button("Edit this step", {VIEW: "build"}, cls="tiny")
    return el(
        "div",
        to_the_list(),
        el("h1", place.lesson.title),
        numbers,
        edit if work and place.name.startswith(DRAFTED) else None,
        el("div", id="dots", cls="row"),
        cls="lesson-head",
    )


def _onward(place: Place) -> Element:
    if place.number < len(place.lesson.step):
        onward = page_button("Next step ›", {STEP: place.number + 1}, data_step="next")
    elif place.work:
        onward = page_button("Summary ›", {VIEW: "summary"})
    else:
        onward = to_the_next_lesson(place.name, data_step="next")
    back = page_button("‹ Back", {STEP: place.number - 1}, data_step="previous")
    return row(back if place.number > 1 else None, onward, cls="onward")


def lattice_name(place: Place) -> str:
    return f"lattice-{place.number}"


def slider_paths(state: State, place: Place) -> list[str]:
    """Equations that can be edited bring a slider for each of their parameters."""
    values, step = state.scenario.values(), place.step
    if step.equations != "editable":
        return [
            p for p in step.sliders if p in values or not p.startswith(("parameters.", "start."))
        ]
    return [path for path in values if path.startswith("parameters.") or path in step.sliders]


def _controls(state: State, place: Place) -> Element | None:
    step = place.step
    sliders = [
        number_slider(path, path_words(step.after, path), step.sliders[path])
        if EVENT.fullmatch(path)
        else slider(path, state, step.sliders.get(path))
        for path in slider_paths(state, place)
    ]
    text = None
    if step.equations == "editable":
        apply = button("Apply", look="primary", cls="tiny", title="Or press Ctrl+Enter")
        text = el(
            "div", editor("equations", "Equations", False), row(apply, hint(_GRAMMAR)), cls="stack"
        )
    if not (sliders or text or step.challenge):
        return None
    task = el("div", id="challenge", role="status")
    return card(None, text, el("div", *sliders, cls="columns"), task, id="controls", hidden=True)


def _figure_and_controls(state: State, place: Place) -> list[Any]:
    step = place.step
    if step.figure == "lattice":
        grid = lattice_view(state.scenario, name=lattice_name(place), keys=False)
        shown = card(None, grid, status("live"), data_pinned=True)
    else:
        tools = [play_buttons(keys=False)] if step.figure in PLAYED else []
        shown = plot_card(
            "figure", TITLES[step.figure], status("live"), status("map"), tools=tools, main=True
        )
    typed = not state.scenario.is_built_in
    model = group(
        "The model" if step.show else "The model: who attacks whom",
        food_web(state),
        *formulas(state.scenario) if typed and not step.equations else (),
        opened=place.number == 1 and not step.illustration,
    )
    drawing = step.illustration and card(None, illustration(step.illustration), cls="drawing")
    return [shown, _controls(state, place), verdict_box(), drawing, card(None, model, cls="model")]


def step_layout(state: State, place: Place) -> Element:
    step = place.step
    story = [
        el("h2", place.title),
        prose(posed(step, step.text)),
        el("div", *formulas(state.scenario)) if step.equations else None,
        question(place),
    ]
    return el(
        "div",
        _heading(place),
        el("section", *story, cls="story stack"),
        el("div", *_figure_and_controls(state, place), cls="stage stack"),
        el(
            "div",
            el("div", id="outcome", cls="stack", aria_live="polite"),
            _onward(place),
            cls="outcome stack",
        ),
        cls="lesson",
    )
