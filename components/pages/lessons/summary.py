"""A lesson's end: how the student did, and the sheet to hand in."""

import re
from datetime import UTC, datetime
from typing import Any

from parasitoid_lab.components.controls.inputs import kept_box
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    note,
    row,
    tiles,
)
from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons import kept
from parasitoid_lab.components.pages.lessons.layout import (
    page_button,
    to_the_list,
    to_the_next_lesson,
)
from parasitoid_lab.components.pages.lessons.library import (
    check_size,
    lesson_named,
    lessons_at_hand,
)
from parasitoid_lab.components.pages.lessons.options import NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.prose import phrase
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.gradebook import StepMark, score, step_marks
from parasitoid_lab.models.lessons.handed_in import one_line
from parasitoid_lab.models.lessons.lesson import Step
from parasitoid_lab.models.lessons.marking import is_right, right_choices, right_number
from parasitoid_lab.models.lessons.wording import exactly, in_prose, posed
from parasitoid_lab.models.lessons.work import LONGEST_NAME, Entry, Part, Sheet
from parasitoid_lab.runtime.limits import limit

PRACTICE = "This is for practice and is not tamper-proof"


def view_frame(title: str, lead: str | None, *body: Any, cls: str = "") -> Element:
    """The frame of every view but the list and a step."""
    opening = el("div", to_the_list(), el("h1", title), lead and el("p", lead), cls="opening")
    return el("div", opening, *body, cls=f"article desk {cls}")


def hand_in(words: str) -> Element:
    boxes = el(
        "div",
        kept_box(kept.NAME, "Your name", LONGEST_NAME),
        kept_box(kept.ID, "Student ID, if you have one", LONGEST_NAME),
        cls="columns",
    )
    said = (
        "Download your sheet each time you stop: your answers are only in this browser, which may "
        f"clear them. {PRACTICE}."
    )
    download = row(button(words, action="sheet", look="primary"), hint(said))
    return el("div", boxes, download, cls="stack hand-in")


def model_answer(step: Step) -> str:
    if step.number:
        return in_prose(right_number(step))
    return "; or ".join(posed(step, step.choices[at].text) for at in right_choices(step)) or "none"


def _said(step: Step, entry: Entry) -> list[Element]:
    if not step.predicts:
        return [
            el("p", entry.written, cls="written") if entry.written else hint("Nothing written.")
        ]
    if not entry.tried:
        return [hint("Not tried yet.")]
    right, chosen = is_right(step, entry), step.choices[(entry.choice or 0) - 1 :][:1]
    model = el("p", "The model: ", *phrase(model_answer(step)))
    if right is None:
        return [hint("You made no prediction."), model]
    yours = "".join(posed(step, c.text) for c in chosen) or exactly(entry.guess or 0)
    mark = el("b", "✓ Right. " if right else "✗ Not quite. ", cls="good" if right else "wrong")
    return [el("p", mark, "You: ", *phrase(yours)), *[model] * bool(step.number or not right)]


def _step(number: int, title: str, mark: StepMark) -> Element:
    assert mark.entry
    step, task = mark.step, None
    if step.challenge and mark.entry.tried:
        met = el("b", "✓ Challenge done.", cls="good")
        task = el("p", met) if mark.challenge else hint("The challenge is still open.")
    back = page_button(f"{number}. {title}", {VIEW: None, STEP: number}, cls="link")
    asked = el("p", *phrase(posed(step, step.question)), cls="asked")
    return el("li", el("h2", back), asked, *_said(step, mark.entry), task)


def summary(state: State) -> Element:
    lesson = lesson_named(state, state[NAME])
    check_size(*lesson.step)
    part = kept.part_in(state, lesson)
    marks = step_marks(part.steps(lesson), part, limit("operations"))
    left = kept.done(lesson, part).count(False)
    thoughts = [bool(mark.entry and mark.entry.written) for mark in marks if not mark.step.predicts]
    counts = {
        "First predictions right": score(marks, "prediction"),
        "Challenges met": score(marks, "challenge"),
        "Answers written": (sum(thoughts), len(thoughts)),
    }
    items = (_step(at + 1, lesson.step[at].title, mark) for at, mark in enumerate(marks))
    steps = el("ol", *items, cls="answers-given")
    totals = tiles(
        *((what, f"{won} of {most}", None) for what, (won, most) in counts.items() if most)
    )
    unfinished = f"{left} step{'s are' if left > 1 else ' is'} not done yet. You can still hand in."
    return view_frame(
        f"Summary: {lesson.title}",
        None,
        card(None, totals, steps),
        card(
            "Hand it in",
            note(unfinished, kind="warn") if left else None,
            hand_in("Download my answer sheet"),
        ),
        row(to_the_next_lesson(state[NAME]), cls="onward"),
        cls="narrow",
    )


def file_stem(*words: str) -> str:
    return "-".join(re.findall(r"\w+", " ".join(words).lower()))[:80] or "lesson"


def sheet(state: State, _: Any) -> Download:
    """For the open lesson; or from the list, for all that have been begun."""
    name, number = (
        one_line(kept.text_of(state, key))[:LONGEST_NAME] for key in (kept.NAME, kept.ID)
    )
    if not name:
        raise InputError("Type your name first, so that your lecturer knows whose sheet it is.")
    lessons = [lesson_named(state, state[NAME])] if state[NAME] else lessons_at_hand(state).values()
    begun: list[Part] = []
    for part in (kept.part_in(state, lesson) for lesson in lessons):
        if part not in begun and any(entry.tried or entry.written for entry in part.answers):
            begun.append(part)
    if not begun:
        raise InputError("There is nothing to hand in yet. Try a step first.")
    now = datetime.now(UTC).replace(microsecond=0)
    content = Sheet(name=name, id=number, saved=now, lessons=begun).to_json()
    stem = file_stem(name, begun[0].title if len(begun) == 1 else "lessons")
    return Download(f"{stem}.json", content.encode(errors="replace"), "application/json")
