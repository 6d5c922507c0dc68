"""A class's answer sheets: the marks, a tally for each question, and the written answers."""

import time
from collections.abc import Collection
from dataclasses import replace
from statistics import median
from typing import Any

from parasitoid_lab.components.controls.inputs import upload
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    note,
    row,
    status,
    table,
    tiles,
)
from parasitoid_lab.components.framework.page import Download, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.framework.uploads import uploaded
from parasitoid_lab.components.pages.lessons.library import (
    check_size,
    lesson_named,
    source_of,
    titles_at_hand,
)
from parasitoid_lab.components.pages.lessons.options import MARKED, NAME, VIEW
from parasitoid_lab.components.pages.lessons.prose import phrase
from parasitoid_lab.components.pages.lessons.summary import PRACTICE, file_stem, view_frame
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons import gradebook as book
from parasitoid_lab.models.lessons.gradebook import Marked
from parasitoid_lab.models.lessons.handed_in import HandedIn, Unmarked, Version, handed_in
from parasitoid_lab.models.lessons.lesson import Step
from parasitoid_lab.models.lessons.marking import right_choices
from parasitoid_lab.models.lessons.roll import Answered, Roll, answered, none_marked, roll_of
from parasitoid_lab.models.lessons.wording import posed
from parasitoid_lab.runtime.export import BOM, csv_text
from parasitoid_lab.runtime.limits import limit
from parasitoid_lab.runtime.progress import NotYet

# Of marking in one request, as when every student typed other equations. The next goes on from there.
_TURN_SECONDS = 5.0
_MOST_FILES = 1200  # a very large class, with its second copies
_MOST_UNPACKED = 30_000_000  # bytes: 25 kB for each of those
_LARGEST_FILE_MB = 10  # which assets/lab/uploads.mjs reads
_BEYOND = "The command “parasitoid-lab mark FILE…” has no such limit."
_LEAD = f"The model marks every answer afresh. The server stores no sheet. {PRACTICE}."


def marks_layout(state: State) -> Element:
    megabytes = limit("request_bytes") * 3 // 4_000_000  # three bytes are sent as four
    zone = upload(
        "held.sheets",
        el("strong", "Drop the answer sheets here, or choose them"),
        el("span", "Or a zip file of them. For a lesson of your own, add its file.", cls="hint"),
        el(
            "span",
            f"Up to {_MOST_FILES:,} files, {min(_LARGEST_FILE_MB, megabytes)} MB each and "
            f"{megabytes} MB in all. {_BEYOND}",
            cls="hint",
        ),
        many=True,
    )
    return view_frame(
        "Mark answer sheets", _LEAD, zone, status("desk"), el("div", id="marks", cls="stack")
    )


def remove_sheets(state: State, _: Any = None) -> State:
    held = {key: value for key, value in state.held.items() if key != "sheets"}
    return replace(state, held=held).undoable("The answer sheets were removed from the page.")


def settle_sheets(state: State, edited: Collection[str]) -> State:
    """A class's sheets would slow every request, so they go with the first change in another view."""
    has_left = edited and state[VIEW] != "marks" and "sheets" in state.held
    return remove_sheets(state) if has_left else state


def _class(state: State) -> tuple[HandedIn, list[Answered]]:
    """The dropped files, and the lessons that they answer."""
    held = state.held.get("sheets")
    files = [uploaded(each) for each in (held.values() if isinstance(held, dict) else [])]
    try:
        found = handed_in(files, _MOST_FILES, _MOST_UNPACKED, lambda each: check_size(*each.step))
    except InputError as error:
        raise InputError(f"{error} None is marked. {_BEYOND}") from None
    wanted = {part.title for sheet in found.sheets.values() for part in sheet.lessons}
    own, titles = [], titles_at_hand(state)
    for name in sorted(titles, key=lambda name: name != state[NAME]):  # first the one being set
        title = titles[name]
        try:
            own += [Version(lesson_named(state, name), source_of(name))] if title in wanted else []
        except InputError as error:
            found.unusable.append(Unmarked(f"{title} ({source_of(name)})", f"Not used. {error}"))
    # Any dropped file may be a student's, so it goes after the lecturer's own with its questions.
    return found, answered(found, [*own, *found.lessons])


def _chosen(state: State, lessons: list[Answered]) -> Answered:
    """The lesson asked for; or the one that was being set; or the one with most sheets."""
    if asked := [each for each in lessons if each.version.name == state[MARKED]]:
        return asked[0]
    liked = (state[MARKED], titles_at_hand(state).get(state[NAME]))

    def rank(each: Answered) -> tuple[bool, bool, int]:
        title = each.version.lesson.title
        return title == liked[0], title == liked[1], len(each.scripts)

    title = max(lessons, key=rank).version.lesson.title
    return next(each for each in lessons if each.version.lesson.title == title)


def _marked(roll: Roll) -> list[Marked]:
    for version in (roll.version, *(each.version for each in roll.rivals)):
        check_size(*version.lesson.step)
    rows, total, deadline = list[Marked](), len(roll.scripts), time.monotonic() + _TURN_SECONDS
    for each in book.marked(roll, limit("operations")):
        rows.append(each)
        if time.monotonic() > deadline and len(rows) < total:
            raise NotYet(f"Marked {len(rows)} of {total} sheets", len(rows) / total, 0)
    return rows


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


def _students(roll: Roll, rows: list[Marked]) -> Element:
    """The gradebook's rows."""

    def cells(each: Marked) -> list[Any]:
        kinds = ((), ("prediction",), ("challenge",))
        scores = ["{} / {}".format(*book.score(each.steps, *kind)) for kind in kinds]
        script = each.script
        return [script.name, script.id, *scores, each.numbers.capitalize(), " ".join(each.notes)]

    unmarked = (
        [each.name or each.file, each.id, "Not marked", "", "", "", each.why]
        for each in roll.unmarked
    )
    head = ["Name", "ID", "Mark", "Predictions", "Challenges", "Numbers", "Note"]
    return card("Marks", table("Marks", head, [*map(cells, rows), *unmarked]), cls="students")


def _named(title: str, files: list[Unmarked]) -> Element | None:
    items = (
        el("li", el("strong", each.file), f" ({each.name}) " if each.name else " ", each.why)
        for each in files
    )
    shown = el("ul", *items, tabIndex=0, aria_label=title)
    return card(f"{title} ({len(files)})", shown, cls="named") if files else None


def _lesson_buttons(lessons: list[Answered], roll: Roll) -> Element:
    titles = [each.version.lesson.title for each in lessons]
    buttons = (
        button(
            f"{each.version.name if titles.count(title) > 1 else title}: "
            f"{len(each.scripts)} sheet{'s' * (len(each.scripts) > 1)}",
            changes={MARKED: each.version.name},
            pressed=each.version is roll.version,
        )
        for each, title in zip(lessons, titles, strict=True)
    )
    return row(hint("Mark against"), *buttons)


def _results(state: State, found: HandedIn, lessons: list[Answered]) -> list[Any]:
    roll = roll_of(found, lessons, _chosen(state, lessons))
    rows, lesson = _marked(roll), roll.version.lesson
    shares = [each.share for each in rows if each.share is not None]
    among = (
        f"of the {len(shares)} that are not outdated" if any(e.is_outdated for e in rows) else None
    )
    totals = tiles(
        ("Sheets marked", f"{len(rows):,}", None),
        ("Mean mark", f"{sum(shares) / len(shares):.0%}" if shares else "–", among),
        ("Median mark", f"{median(shares):.0%}" if shares else "–", among),
    )
    rule = hint(
        "One point for each first prediction and each challenge. Written answers are yours to judge."
    )
    download = button("Download the gradebook (CSV)", action="gradebook", look="primary")
    noted = [Unmarked(r.script.file, " ".join(r.notes), r.script.name) for r in rows if r.notes]
    return [
        _lesson_buttons(lessons, roll) if len(lessons) > 1 else None,
        card(roll.version.name, totals, rule, tools=[download]),
        _named("Not marked", [*roll.unmarked, *roll.set_aside]),
        _named("Marked, but worth a look", noted),
        el("div", *(_question(*each, rows) for each in enumerate(lesson.step)), cls="columns"),
        _students(roll, rows),
    ]


def _all_results(state: State) -> list[Any]:
    try:
        found, lessons = _class(state)
        if lessons:
            return _results(state, found, lessons)
    except InputError as error:  # shown in place of the marks, so that no older ones stay
        return [note(str(error), kind="bad")]
    return [
        el("p", "There is no sheet to mark among them."),
        _named("Not marked", none_marked(found, lessons)),
    ]


def class_marks(state: State) -> Updates:
    if state[VIEW] != "marks":
        return {}
    if "sheets" not in state.held:
        return {"marks": {"children": None}}
    clear = row(button("Remove these files", action="remove_sheets"))
    return {"marks": {"children": [clear, *_all_results(state)]}}


def gradebook(state: State, _: Any) -> Download:
    found, lessons = _class(state)
    if not lessons:
        raise InputError("There is no sheet to mark yet.")
    roll = roll_of(found, lessons, _chosen(state, lessons))
    # The mark at its start makes a spreadsheet read accents in names as UTF-8.
    content = BOM + csv_text(*book.gradebook(roll, _marked(roll)))
    return Download(f"{file_stem(roll.version.lesson.title, 'marks')}.csv", content)
