"""A class's marks for one lesson, recomputed by the model: a point for each prediction and each challenge."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.lessons.handed_in import Script
from parasitoid_lab.models.lessons.lesson import Lesson, Step
from parasitoid_lab.models.lessons.marking import can_be_marked, is_right, meets, right_number
from parasitoid_lab.models.lessons.work import Entry, Part
from parasitoid_lab.models.wording.numbers import listed

LOW, NEAR, HIGH, BLANK = "Too low", "Near enough", "Too high", "No prediction"


@dataclass(frozen=True)
class StepMark:
    step: Step  # with the student's own numbers
    entry: Entry | None  # None: the sheet answers another version of this step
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


def step_marks(lesson: Lesson, part: Part, most_operations: float = math.inf) -> list[StepMark]:
    entries, marks = {entry.key: entry for entry in part.answers}, []
    for step in part.steps(lesson):
        entry, prediction, challenge = entries.get(step.key), None, None
        if entry and can_be_marked(step):
            prediction = int(bool(is_right(step, entry)))
        if entry and step.challenge:
            challenge = int(meets(step, entry.solution, most_operations))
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
    notes: list[str]


def _steps(numbers: list[int]) -> str:
    return f"step{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}"


def _files(scripts: list[Script], but: Script) -> str:
    other = next(each for each in scripts if each is not but)
    return quoted(other.file) + (f" and {len(scripts) - 2} more" if len(scripts) > 2 else "")


def marked(
    lesson: Lesson, scripts: Sequence[Script], most_operations: float = math.inf
) -> Iterator[Marked]:
    by_student, by_draw = defaultdict(list), defaultdict(list)
    for script in scripts:
        by_student[script.student].append(script)
        by_draw[script.part.draw].append(script)
    for script in scripts:
        marks, notes = step_marks(lesson, script.part, most_operations), []
        numbered = list(enumerate(marks, 1))
        if old := [number for number, mark in numbered if mark.entry is None]:
            notes.append(f"Outdated: the lesson has changed since in {_steps(old)}, left unmarked.")
        if mute := [n for n, m in numbered if m.entry and m.step.predicts and m.prediction is None]:
            notes.append(f"The model gives no answer to {_steps(mute)}, left unmarked.")
        if len(twins := by_student[script.student]) > 1:
            same = "ID" if script.id else "name"
            notes.append(f"Duplicate {same}: {_files(twins, script)} has it too, with other work.")
        if len(twins := by_draw[script.part.draw]) > 1:
            notes.append(f"Duplicate work: from the same browser as {_files(twins, script)}.")
        yield Marked(script, marks, notes)


def tally(rows: Sequence[Marked], place: int) -> tuple[Counter[int | str], Counter[int | str]]:
    """How many gave each answer to the step at `place`, and how many of those were right."""
    marks = [mark for row in rows if (mark := row.steps[place]).prediction is not None]
    return Counter(m.said for m in marks), Counter(m.said for m in marks if m.prediction)


def gradebook(lesson: Lesson, rows: Sequence[Marked]) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each student."""
    columns = [
        (place, kind)
        for place, step in enumerate(lesson.step)
        for kind in ("prediction" if step.predicts else "written", "challenge")
        if kind != "challenge" or step.challenge
    ]
    header = ["name", "id", "lesson", "mark", "out_of", "percent"]
    header += [f"step_{place + 1}_{kind}" for place, kind in columns]
    table = []
    for row in rows:
        script, (won, most) = row.script, score(row.steps)
        cells = [
            (mark.entry and mark.entry.written) if kind == "written" else getattr(mark, kind)
            for mark, kind in ((row.steps[place], kind) for place, kind in columns)
        ]
        percent = round(100 * won / most, 1) if most else None
        numbers = "own" if script.part.own_numbers else "common"
        about = [numbers, script.sheet.saved.isoformat(), script.file, " ".join(row.notes)]
        table.append([script.name, script.id, lesson.title, won, most, percent, *cells, *about])
    return [*header, "numbers", "saved", "file", "note"], table
