"""A class's answer sheets: the marks, a tally for each question, and the written answers."""

import time
from statistics import median
from typing import Any

from parasitoid_lab.components.controls import upload
from parasitoid_lab.components.page import Download, Updates
from parasitoid_lab.components.pages.lessons.draft import drafted_lessons
from parasitoid_lab.components.pages.lessons.library import check_size, lessons_at_hand
from parasitoid_lab.components.pages.lessons.options import MARKED, NAME, VIEW
from parasitoid_lab.components.pages.lessons.prose import phrase
from parasitoid_lab.components.pages.lessons.summary import PRACTICE, desk, file_stem
from parasitoid_lab.components.state import State
from parasitoid_lab.components.uploads import uploaded
from parasitoid_lab.components.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    row,
    status,
    table,
    tiles,
)
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons import gradebook as book
from parasitoid_lab.models.lessons.gradebook import Marked
from parasitoid_lab.models.lessons.handed_in import HandedIn, handed_in
from parasitoid_lab.models.lessons.lesson import Lesson, Step
from parasitoid_lab.models.lessons.marking import right_choices
from parasitoid_lab.models.lessons.wording import posed
from parasitoid_lab.runtime.export import BOM, csv_text
from parasitoid_lab.runtime.limits import limit
from parasitoid_lab.runtime.progress import NotYet

# Of marking in one request, as when every student typed other equations. The next goes on from there.
_TURN_SECONDS = 5.0
_LEAD = (
    "The model marks every answer afresh. The sheets are not stored, and go when you leave this "
    f"view. {PRACTICE}."
)


def marks_layout(state: State) -> Element:
    zone = upload(
        "held.sheets",
        el("strong", "Drop the answer sheets here, or choose them"),
        el(
            "span",
            "Any number of them, or a zip file. For a lesson of your own, add its file.",
            cls="hint",
        ),
        many=True,
    )
    return desk(
        "Mark answer sheets", _LEAD, zone, status("desk"), el("div", id="marks", cls="stack")
    )


def _class(state: State) -> HandedIn:
    files = state.held.get("sheets")
    lessons = list(lessons_at_hand(state).values())
    titles = {lesson.title for lesson in lessons}
    drafts = [lesson for lesson in drafted_lessons(state) if lesson.title not in titles]
    return handed_in(
        map(uploaded, files.values() if isinstance(files, dict) else []), lessons + drafts
    )


def _chosen(state: State, found: HandedIn) -> tuple[Lesson, list[Marked]]:
    """The lesson asked for; or the one that was being set; or the one with most sheets."""
    open_now = lessons_at_hand(state).get(state[NAME])
    liked = (state[MARKED], open_now and open_now.title)
    title = max(found.scripts, key=lambda t: (t == liked[0], t == liked[1], len(found.scripts[t])))
    lesson, scripts, rows = found.lessons[title], found.scripts[title], list[Marked]()
    check_size(*lesson.step)
    deadline = time.monotonic() + _TURN_SECONDS
    for each in book.marked(lesson, scripts, limit("operations")):
        rows.append(each)
        if time.monotonic() > deadline and len(rows) < len(scripts):
            raise NotYet(
                f"Marked {len(rows)} of {len(scripts)} sheets", len(rows) / len(scripts), 0
            )
    return lesson, rows


def _bar(words: list[Any], count: int, total: int, tick: str) -> Element:
    label = el("span", *words, el("b", f" {tick}", cls="good") if tick else None)
    share = {"--share": f"{count / max(total, 1):.1%}"}
    return el("li", label, el("strong", str(count)), style=share, cls="right" if tick else None)


def _tick(said: int | str, steps: set[Step], right: int) -> str:
    """With students' own numbers, one choice may be right for some and wrong for others."""
    if isinstance(said, str):
        return "✓" * (said == book.NEAR)
    always = steps and all(said - 1 in right_choices(step) for step in steps)
    return "✓" if always else f"✓ for {right}" * bool(right)


def _question(place: int, step: Step, rows: list[Marked]) -> Element:
    marks = [(each.script, each.steps[place]) for each in rows if each.steps[place].entry]
    (counts, right), steps = book.tally(rows, place), {mark.step for _, mark in marks}
    labels: dict[int | str, str] = {at: posed(step, c.text) for at, c in enumerate(step.choices, 1)}
    labels |= {word: word for word in (book.LOW, book.NEAR, book.HIGH) if step.number}
    labels |= {book.BLANK: book.BLANK} if counts[book.BLANK] else {}
    bars = [
        _bar(phrase(words), counts[said], counts.total(), _tick(said, steps, right[said]))
        for said, words in labels.items()
    ]
    if step.challenge:
        met = sum(mark.challenge or 0 for _, mark in marks)
        bars.append(_bar(["Challenge met"], met, len(marks), "✓"))
    written = [
        el("div", el("dt", script.name), el("dd", mark.entry.written, cls="written"))
        for script, mark in marks
        if mark.entry and mark.entry.written
    ]
    own = step.vary and any(script.part.own_numbers for script, _ in marks)
    return card(
        f"{place + 1}. {step.title}",
        el("p", *phrase(posed(step, step.question)), cls="asked"),
        hint("Each student was marked on their own numbers.") if own else None,
        el("ul", *bars, cls="tally") if bars else None,
        None
        if step.predicts
        else group(f"Written answers ({len(written)})", el("dl", *written, cls="stack")),
    )


def _students(rows: list[Marked]) -> Element:
    def cells(each: Marked) -> list[Any]:
        kinds = ((), ("prediction",), ("challenge",))
        scores = ["{} / {}".format(*book.score(each.steps, *kind)) for kind in kinds]
        numbers = "Own" if each.script.part.own_numbers else "Common"
        return [each.script.name, each.script.id, *scores, numbers]

    head = ["Name", "ID", "Mark", "Predictions", "Challenges", "Numbers"]
    return card("Marks", table("Marks", head, map(cells, rows)), cls="students")


def _named(title: str, files: list[tuple[str, str]]) -> Element | None:
    items = (el("li", el("strong", file), " ", why) for file, why in files)
    shown = el("ul", *items, tabIndex=0, aria_label=title)
    return card(f"{title} ({len(files)})", shown, cls="named") if files else None


def _results(state: State, found: HandedIn) -> list[Any]:
    lesson, rows = _chosen(state, found)
    scores = [book.score(each.steps) for each in rows]
    shares = [won / most for won, most in scores if most]
    lessons = (
        button(
            f"{title} ({len(scripts)})",
            changes={MARKED: title},
            aria_pressed=str(title == lesson.title).lower(),
        )
        for title, scripts in found.scripts.items()
    )
    totals = tiles(
        ("Sheets marked", f"{len(rows):,}", None),
        ("Mean mark", f"{sum(shares) / len(shares):.0%}" if shares else "–", None),
        ("Median mark", f"{median(shares):.0%}" if shares else "–", None),
    )
    rule = hint(
        "One point for each first prediction and each challenge. Written answers are yours to judge."
    )
    download = button("Download the gradebook (CSV)", action="gradebook", look="primary")
    noted = [(each.script.file, " ".join(each.notes)) for each in rows if each.notes]
    return [
        row(*lessons) if len(found.scripts) > 1 else None,
        card(lesson.title, totals, rule, tools=[download]),
        _named("Not marked", found.set_aside),
        _named("Marked, but worth a look", noted),
        el("div", *(_question(*each, rows) for each in enumerate(lesson.step)), cls="columns"),
        _students(rows),
    ]


def class_marks(state: State) -> Updates:
    if state[VIEW] != "marks":
        return {}
    if "sheets" not in state.held:
        return {"marks": {"children": None}}
    found = _class(state)
    shown = _results(state, found) if found.scripts else [_named("Not marked", found.set_aside)]
    clear = button("Remove these files", changes={"held.sheets": None})
    empty = None if found.scripts else el("p", "There is no sheet to mark among them.")
    return {"marks": {"children": [row(clear, empty), *shown]}}


def gradebook(state: State, _: Any) -> Download:
    if not (found := _class(state)).scripts:
        raise InputError("There is no sheet to mark yet.")
    lesson, rows = _chosen(state, found)
    # The mark at its start makes a spreadsheet read accents in names as UTF-8.
    content = BOM + csv_text(*book.gradebook(lesson, rows))
    return Download(f"{file_stem(lesson.title, 'marks')}.csv", content)
