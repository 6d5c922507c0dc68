"""The list of lessons, and the frame of one step."""

from typing import Any

from parasitoid_lab.components.controls import slider, upload
from parasitoid_lab.components.lattice import lattice_view
from parasitoid_lab.components.pages.lessons.coach import question
from parasitoid_lab.components.pages.lessons.library import lesson_files, load
from parasitoid_lab.components.pages.lessons.place import NAME, STEP, Place, place_of
from parasitoid_lab.components.pages.lessons.prose import prose
from parasitoid_lab.components.runs import play_buttons, verdict_box
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import (
    Element,
    article,
    button,
    card,
    el,
    hint,
    note,
    plot_card,
    row,
    status,
)
from parasitoid_lab.models.errors import InputError

PLAYED = ("series", "log-series", "phase")
_TITLES = {
    "series": "Numbers through time",
    "log-series": "Numbers through time, on a log scale",
    "phase": "Phase portrait",
    "eggs": "Eggs in 100 typical hosts",
    "curve": "What the model gives",
    "map": "Who persists",
    "runs": "Simulated runs",
    "enemies": "Natural enemies",
}


def _index() -> Element:
    entries = []
    for number, (name, file) in enumerate(lesson_files().items(), 1):
        try:
            lesson = load(file)
        except InputError as error:
            entries.append(note(str(error), kind="bad"))
            continue
        words = el(
            "span",
            el("strong", lesson.title),
            el("span", lesson.summary),
            el("small", f"{len(lesson.step)} steps"),
        )
        entries.append(
            button(
                [el("span", str(number), cls="ordinal"), words],
                changes={NAME: name},
                cls="lesson-entry",
                data_turn="true",
            )
        )
    own = row(
        upload("held.lesson", "Open a lesson file", accept=".toml,.txt", cls="button"),
        button("Download one to adapt", action="template"),
        hint("A lesson is a text file, and needs no programming. Yours stays in this browser."),
    )
    lead = "In each step you predict what the insects will do, try it, and read why. The model itself marks your answer."
    return article("Lessons", lead, el("div", *entries, cls="columns"), own, cls="lessons")


def _heading(place: Place) -> Element:
    dots = [
        button(
            str(number),
            changes={STEP: number},
            cls="dot",
            aria_label=f"Step {number}: {step.title}",
            aria_pressed=str(number == place.number).lower(),
        )
        for number, step in enumerate(place.lesson.step, 1)
    ]
    back = button("‹ Lessons", changes={NAME: None}, look="quiet")
    return el("div", back, el("h1", place.lesson.title), row(*dots), cls="lesson-head")


def _onward(place: Place) -> Element:
    names = list(lesson_files())
    later = names[names.index(place.name) + 1 :] if place.name in names else []
    changes: dict[Any, Any]
    if place.number < len(place.lesson.step):
        words, changes = "Next step ›", {STEP: place.number + 1}
    else:
        words = "Next lesson ›" if later else "All lessons"
        changes = {NAME: later[0] if later else None, STEP: None}
    back = button(
        "‹ Back", changes={STEP: place.number - 1}, data_step="previous", data_turn="true"
    )
    return row(
        back if place.number > 1 else None,
        button(words, changes=changes, data_step="next", data_turn="true"),
        cls="onward",
    )


def lattice_name(place: Place) -> str:
    return f"lattice-{place.number}"


def _stage(state: State, place: Place) -> list[Any]:
    step = place.step
    sliders = [slider(path, state, span) for path, span in step.sliders.items()]
    if step.figure == "lattice":
        shown = card(
            None,
            lattice_view(state.subject, name=lattice_name(place), keys=False),
            status("live"),
            data_pinned=True,
        )
    else:
        tools = [play_buttons(keys=False)] if step.figure in PLAYED else []
        shown = plot_card(
            "figure", _TITLES[step.figure], status("live"), status("map"), tools=tools, main=True
        )
    controls = card(
        None, el("div", *sliders, cls="columns"), el("p", id="challenge", role="status")
    )
    return [shown, controls if sliders else None, verdict_box()]


def layout(state: State) -> Element:
    if (place := place_of(state)) is None:
        return _index()
    step = place.step
    return el(
        "div",
        _heading(place),
        el("section", el("h2", step.title), prose(step.text), question(step), cls="story stack"),
        el("div", *_stage(state, place), cls="stage stack"),
        el(
            "div",
            el("div", id="outcome", cls="stack", aria_live="polite"),
            _onward(place),
            cls="outcome stack",
        ),
        cls="lesson",
    )
