"""Turns a lesson's file back into the builder's boxes, with nothing lost."""

import json
import re
from contextlib import suppress
from typing import Any

from parasitoid_lab.components.framework.state import as_text
from parasitoid_lab.components.pages.lessons.draft_step import (
    FATE,
    NEW_STEP,
    NONE,
    REST,
    WORDS,
    DraftStep,
    change_in,
    step_fields,
    step_of,
)
from parasitoid_lab.components.pages.lessons.library import check_size
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.conditions import names_in
from parasitoid_lab.models.lessons.lesson import Step, fields_in, parse_lesson
from parasitoid_lab.models.lessons.packing import as_lines

_WRAPPED = re.compile(r"(?<=\S)\n(?=[^\s\d-])")  # a line break that starts no paragraph or item


def _number_boxes(step: Step) -> dict[str, str]:
    """Those for the step's change and its challenge."""
    boxes: dict[str, str] = {}
    for path, value in step.change.items():
        others = " ".join(map(as_text, step.vary.get(path, [])[1:]))
        boxes |= {"path": path, "value": as_text(value), "values": others}
    if step.challenge:
        goal, _, bound = step.challenge.goal.rpartition(" ")
        bounded = {"goal": goal, "bound": bound.removesuffix(".0")}
        boxes |= bounded if goal.endswith(("<", ">")) else {"goal": step.challenge.goal}
    return boxes


def _answer_boxes(step: Step) -> dict[str, str]:
    if step.number:
        return {"kind": "number", "fact": step.number, "within": f"{100 * step.within:.12g}"}
    if not step.choices:
        return {"kind": "written"}
    first = step.choices[0].when
    fact = FATE if first == "steady" else next(iter(names_in(first)), FATE)
    boxes = {"fact": fact}
    for at, choice in enumerate(step.choices):
        boxes |= {f"{fact}.choice{at}": choice.text, f"{fact}.feedback{at}": choice.feedback}
    return boxes


def _form_boxes(step: Step, number: int) -> dict[str, str]:
    """What the form would hold, had it made this step. Words that it supplies itself are left to it."""
    boxes = NEW_STEP | _number_boxes(step) | _answer_boxes(step)
    boxes |= {
        "title": "" if step.title == f"Step {number}" else step.title,
        "text": step.text,
        "explanation": step.explanation,
        "scenario": json.dumps(step.scenario),
        "generations": str(step.generations),
        "figure": step.figure,
        "illustration": step.illustration or NONE,
    }
    form = DraftStep("", boxes)
    question = step.question.removeprefix(change_in(form)[1])
    return boxes | {"question": "" if question == form.usual_question else question}


def _step_boxes(step: Step, fields: dict[str, Any], number: int) -> dict[str, str]:
    """The form's, if they make the very same step again. Otherwise its words, and the rest as TOML."""
    with suppress(InputError):
        boxes = _form_boxes(step, number)
        if step_of(step_fields(DraftStep("", boxes), number)) == step:
            return boxes
    rest = as_lines({name: value for name, value in fields.items() if name not in WORDS})
    words = {box: _WRAPPED.sub(" ", fields[box].strip()) for box in WORDS}
    one_line = {box: " ".join(fields[box].split()) for box in ("title", "question")}
    return words | one_line | {"kind": REST, REST: "\n".join(rest)}


def boxes_of(content: bytes, name: str) -> dict[str, str]:
    """Those of a `Draft` of this lesson."""
    lesson = parse_lesson(content, name)
    check_size(*lesson.step)
    ids = [str(number) for number in range(1, len(lesson.step) + 1)]
    boxes = {"title": lesson.title, "summary": lesson.summary, "steps": " ".join(ids)}
    for id, step, fields in zip(ids, lesson.step, fields_in(content)["step"], strict=True):
        boxes |= {f"{id}.{box}": text for box, text in _step_boxes(step, fields, int(id)).items()}
    return {box: text for box, text in boxes.items() if text}
