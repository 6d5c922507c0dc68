"""The list of lessons, with a student's progress and the way in for a lecturer."""

from parasitoid_lab.components.controls.inputs import upload
from parasitoid_lab.components.display.glossary import glossary
from parasitoid_lab.components.display.widgets import (
    Element,
    article,
    button,
    el,
    group,
    hint,
    note,
    row,
)
from parasitoid_lab.components.framework.state import MODE, State
from parasitoid_lab.components.pages.lessons import kept, whose
from parasitoid_lab.components.pages.lessons.layout import page_button
from parasitoid_lab.components.pages.lessons.library import (
    lesson_files,
    lesson_named,
    lessons_at_hand,
)
from parasitoid_lab.components.pages.lessons.options import NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.summary import hand_in
from parasitoid_lab.models.errors import InputError

_LEAD = (
    "Predict what the insects will do, try it, and read why. The model itself marks your answer."
)


def _shows_work(state: State) -> bool:
    return state[MODE] != "present" and not kept.may_be_anothers(state)


def _entry(state: State, name: str, ordinal: str) -> Element:
    try:
        lesson = lesson_named(state, name)
    except InputError as error:
        return note(str(error), kind="bad")
    steps = [False] * len(lesson.step)
    if _shows_work(state):
        steps = kept.done(lesson, kept.part_in(state, lesson))
    progress = f"{len(steps)} step{'s' * (len(steps) > 1)}"
    if any(steps):
        progress = f"✓ All {progress} done" if all(steps) else f"{sum(steps)} of {progress} done"
    marks = (el("i", cls="done" if each else None) for each in steps if any(steps))
    words = el(
        "span",
        el("strong", lesson.title),
        el("span", lesson.summary),
        el("small", *marks, progress),
    )
    onward = {VIEW: "summary"} if all(steps) else {STEP: steps.index(False) + 1}
    return page_button(
        [el("span", ordinal, cls="ordinal"), words], {NAME: name} | onward, cls="lesson-entry"
    )


def _work(state: State) -> Element | None:
    if not (_shows_work(state) and kept.kept(state, kept.STUDENT)):
        return None
    others = kept.begun_elsewhere(state, lessons_at_hand(state).values())
    left_out = (
        f"This sheet leaves out your work on {others} lesson{'s' * (others > 1)} from a link or a "
        "file. Open the lesson again, and download its sheet from its summary."
    )
    clear = row(
        button("Clear my name and all my answers", action="forget"),
        hint("For a shared computer. Download your sheet first."),
    )
    return group(
        "Your work",
        hand_in("Download one sheet for all my lessons"),
        note(left_out, kind="warn") if others else None,
        clear,
    )


def index(state: State) -> Element:
    files = lesson_files()
    entries = [_entry(state, name, "★") for name in lessons_at_hand(state) if name not in files]
    entries += [_entry(state, name, str(number)) for number, name in enumerate(files, 1)]
    lecturer = row(
        el("h2", "For lecturers"),
        page_button("Set a lesson as work", {VIEW: "set", NAME: next(iter(files))}),
        page_button("Mark answer sheets", {VIEW: "marks"}),
        page_button("Build a lesson", {VIEW: "build"}),
    )
    opener = upload("held.lesson", "Open a lesson file", cls="button")
    folds = el("div", _work(state), group("Glossary", glossary()))
    body = [el("div", *entries, cls="columns"), row(opener, lecturer, cls="apart"), folds]
    asked = whose.question(state) if kept.may_be_anothers(state) else None
    return article("Lessons", _LEAD, asked, *body, cls="lessons")
