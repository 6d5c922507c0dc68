"""Setting a lesson as work: its link, its file, and the way to its worksheet, key and marks."""

from typing import Any

from parasitoid_lab.components.controls.inputs import select, switch
from parasitoid_lab.components.display.widgets import Element, button, card, el, hint, note, row
from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons.layout import page_button
from parasitoid_lab.components.pages.lessons.library import (
    file_of,
    is_in_browser,
    lesson_files,
    lesson_named,
    source_of,
    titles_at_hand,
)
from parasitoid_lab.components.pages.lessons.options import DRAFTED, NAME, VARY, VIEW
from parasitoid_lab.components.pages.lessons.place import packed
from parasitoid_lab.components.pages.lessons.summary import PRACTICE, file_stem, view_frame
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.lessons.lesson import Lesson

LEAD = (
    "There are no accounts, and nothing is stored on the server. Each student downloads an answer "
    f"sheet, and you mark the sheets here. {PRACTICE}: a student can read the key, start again, or "
    "edit a sheet."
)
_KEEP_THE_FILE = (
    "Download the file whenever you give out a draft. A link does not follow later edits, and "
    "marking needs the questions as they were."
)


def _own_numbers(lesson: Lesson) -> list[Element]:
    varied = {
        number: len(step.variants()) for number, step in enumerate(lesson.step, 1) if step.vary
    }
    if not varied:
        return [hint("This lesson has the same numbers for everyone.")]
    sets = listed(f"{count} for step {number}" for number, count in varied.items())
    return [switch(VARY), hint(f"Each student draws at random from the sets of numbers: {sets}.")]


def setting(state: State) -> Element:
    lesson = lesson_named(state, state[NAME])
    titles = {
        name: title if name in lesson_files() else f"{title} ({source_of(name)})"
        for name, title in titles_at_hand(state).items()
    }
    is_draft = state[NAME].startswith(DRAFTED)
    fits = not is_in_browser(state[NAME]) or packed(state)
    link = button("Get the link", action="share", look="primary") if fits else None
    give = card(
        "1. Give it out",
        *_own_numbers(lesson) * bool(fits),
        None if fits else note("This lesson is too long for a link. Give it out as a file."),
        row(link, button("Download the lesson file", action="file")),
        hint(
            "Students open a file from the list of lessons. A file gives everyone the same numbers."
        ),
        note(_KEEP_THE_FILE) if is_draft else None,
    )
    paper = card(
        "2. Or print it",
        row(page_button("Worksheet", {VIEW: "worksheet"}), page_button("Key", {VIEW: "key"})),
    )
    mark = card(
        "3. Mark it",
        el("p", "Collect the sheets by email or on your course site, as any other file."),
        row(page_button("Mark answer sheets", {VIEW: "marks"})),
    )
    chosen = row(
        select(NAME, choices=titles),
        page_button("See it as a student", {VIEW: None}),
        page_button("Edit it", {VIEW: "build"})
        if is_draft
        else button("Edit a copy", action="draft_from_lesson"),
        cls="chosen",
    )
    return view_frame("Set a lesson as work", LEAD, chosen, give, paper, mark, cls="narrow")


def lesson_file(state: State, _: Any) -> Download:
    title = lesson_named(state, state[NAME]).title
    return Download(f"{file_stem(title)}.toml", file_of(state, state[NAME])[0], "text/plain")
