"""A class's marks for one lesson, recomputed by the model: a point for each prediction and each challenge."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.lessons.lesson import Step
from parasitoid_lab.models.lessons.marking import can_be_marked, is_right, meets, right_number
from parasitoid_lab.models.lessons.roll import Roll, Script
from parasitoid_lab.models.lessons.work import Entry, Part

LOW, NEAR, HIGH, BLANK = "Too low", "Near enough", "Too high", "No prediction"


@dataclass(frozen=True)
class StepMark:
    step: Step  # with the student's own numbers
    entry: Entry | None  # None: the sheet does not have this question
    prediction: int | None  # points; None where there are none to be had
    challenge: int | None

    @property
    def said(self) -> int | str:
        """The number of the choice; or for an estimate, on which side it fell."""
        entry, step = self.entry, self.step
        if entry is None or is_right(step, entry) is None:
            return BLANK
        if step.choices:
            return entry.choice if entry.choice and entry.choice <= len(step.choices) else BLANK
        return NEAR if self.prediction else LOW if (entry.guess or 0) < right_number(step) else HIGH


def step_marks(
    steps: Sequence[Step], part: Part, most_operations: float = math.inf
) -> list[StepMark]:
    """The lesson sets the points to be had, so a sheet gains nothing by lacking a step."""
    entries, marks = {entry.key: entry for entry in part.answers}, []
    for step in steps:
        entry, prediction, challenge = entries.get(step.key), None, None
        if can_be_marked(step):
            prediction = int(bool(entry and is_right(step, entry)))
        if step.challenge:
            challenge = int(bool(entry and meets(step, entry.solution, most_operations)))
        marks.append(StepMark(step, entry, prediction, challenge))
    return marks


def score(marks: Sequence[StepMark], *kinds: str) -> tuple[int, int]:
    """The points won and the points to be had, of these kinds or of both."""
    points = [
        getattr(mark, kind) for mark in marks for kind in kinds or ("prediction", "challenge")
    ]
    return sum(filter(None, points)), len(points) - points.count(None)


@dataclass(frozen=True)
class Marked:
    script: Script
    steps: list[StepMark]
    notes: list[str] = field(default_factory=list)

    @property
    def lacking(self) -> list[int]:
        """The numbers of the steps whose questions the sheet does not have."""
        return [number for number, mark in enumerate(self.steps, 1) if mark.entry is None]

    @property
    def is_outdated(self) -> bool:
        """Whether it has other questions in their place."""
        return 0 < len(self.lacking) < self.script.misfit

    @property
    def share(self) -> float | None:
        """Of the points to be had. An outdated sheet has none: the student may have earned more."""
        won, most = score(self.steps)
        return won / most if most and not self.is_outdated else None

    @property
    def common_steps(self) -> list[int]:
        """The numbers of the steps that were answered before the student had numbers of their own."""
        part, forms = self.script.part, zip(self.script.lesson.step, self.script.steps, strict=True)
        return [
            number
            for number, (step, met) in enumerate(forms, 1)
            if part.own_numbers and step.vary and not part.has_own_numbers(step, met)
        ]

    @property
    def numbers(self) -> str:
        return "own" if self.script.part.own_numbers and not self.common_steps else "common"


def _steps(numbers: list[int]) -> str:
    return f"step{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}"


def _files(scripts: list[Script]) -> str:
    return quoted(scripts[0].file) + (f" and {len(scripts) - 1} more" if len(scripts) > 1 else "")


def _on_its_steps(row: Marked) -> Iterator[str]:
    if row.is_outdated:
        yield (
            f"Outdated: the sheet answers another version of {_steps(row.lacking)}, which could "
            "not be marked. Add the lesson's file as it was given out."
        )
    elif row.lacking:
        yield (
            f"Incomplete: the sheet lacks {_steps(row.lacking)}, counted as not done. It has been "
            "edited, or the lesson has grown since."
        )
    elif row.script.misfit:
        yield "The sheet also has questions that this lesson does not, which are not marked."
    numbered = enumerate(row.steps, 1)
    if unanswered := [n for n, mark in numbered if mark.step.predicts and mark.prediction is None]:
        yield f"The model gives no answer to {_steps(unanswered)}, left unmarked."
    if row.common_steps:
        yield f"The common numbers were used in {_steps(row.common_steps)}, before their own."


def _on_its_duplicates(
    script: Script, namesakes: list[Script], co_users: list[Script]
) -> Iterator[str]:
    """Given all the scripts with its ID or name, and all those from its browser."""
    draw, same = script.part.draw, "ID" if script.id else "name"
    if others := [each for each in namesakes if each.part.draw != draw]:
        yield f"Duplicate {same}: {_files(others)} has it too, with other work."
    if others := [each for each in co_users if each.owner != script.owner]:
        yield f"Duplicate work: from the same browser as {_files(others)}."
    if others := [each for each in co_users if each.owner == script.owner and each is not script]:
        yield f"Disagrees with {_files(others)}, a copy of the same work. One may have been edited."


def _on_its_lesson(row: Marked, roll: Roll, most_operations: float) -> Iterator[str]:
    """Wherever the mark depends on which version of the lesson is the right one."""
    if roll.version.zipped:
        yield f"Marked against {quoted(roll.version.source)}, from a zip file. Check that it is yours."
    for rival in roll.rivals:
        other = rival.scripts.get(row.script.file)
        if other and not other.misfit and not rival.version.zipped:
            with suppress(InputError):  # a lesson that the model cannot mark is no rival
                won, most = score(step_marks(other.steps, other.part, most_operations))
                if (won, most) != score(row.steps):
                    yield f"Another version, {quoted(rival.version.name, 200)}, gives {won} / {most}."


def marked(roll: Roll, most_operations: float = math.inf) -> Iterator[Marked]:
    by_student, by_draw = defaultdict(list), defaultdict(list)
    for script in roll.scripts:
        by_student[script.student].append(script)
        by_draw[script.part.draw].append(script)
    for script in roll.scripts:
        row = Marked(script, step_marks(script.steps, script.part, most_operations))
        row.notes.extend(_on_its_steps(row))
        row.notes.extend(
            _on_its_duplicates(script, by_student[script.student], by_draw[script.part.draw])
        )
        row.notes.extend(_on_its_lesson(row, roll, most_operations))
        yield row


def tally(rows: Sequence[Marked], place: int) -> tuple[Counter[int | str], Counter[int | str]]:
    """How many gave each answer to the step at `place`, and how many of those were right."""
    marks = [m for row in rows if (m := row.steps[place]).entry and m.prediction is not None]
    return Counter(m.said for m in marks), Counter(m.said for m in marks if m.prediction)


def gradebook(roll: Roll, rows: Sequence[Marked]) -> tuple[list[str], list[list[Any]]]:
    """A header, a row for each student, and then one with no mark for each file that gave none."""
    lesson = roll.version.lesson
    columns = [
        (place, kind)
        for place, step in enumerate(lesson.step)
        for kind in ("prediction" if step.predicts else "written", "challenge")
        if kind != "challenge" or step.challenge
    ]
    header = ["name", "id", "lesson", "mark", "out_of", "percent"]
    header += [f"step_{place + 1}_{kind}" for place, kind in columns]
    header += ["numbers", "saved", "file", "note"]
    table = []
    for row in rows:
        script, (won, most) = row.script, score(row.steps)
        cells = [
            mark.entry and (mark.entry.written if kind == "written" else getattr(mark, kind))
            for mark, kind in ((row.steps[place], kind) for place, kind in columns)
        ]
        percent = None if row.share is None else round(100 * won / most, 1)
        about = [row.numbers, script.sheet.saved.isoformat(), script.file, " ".join(row.notes)]
        table.append([script.name, script.id, lesson.title, won, most, percent, *cells, *about])
    for each in roll.unmarked:
        known = {"name": each.name, "id": each.id, "lesson": lesson.title, "file": each.file}
        known["note"] = f"Not marked. {each.why}"
        table.append([known.get(column) for column in header])
    return header, table
