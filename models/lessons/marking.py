"""The model marks the answers, and checks what a lesson claims."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.changes import changed, value_at
from parasitoid_lab.models.lessons.conditions import reading, true
from parasitoid_lab.models.lessons.facts import facts_of
from parasitoid_lab.models.lessons.lesson import Lesson, Step
from parasitoid_lab.models.lessons.work import Answer
from parasitoid_lab.models.scenarios.scenario import Scenario

# Enough for every variant and solution in the largest class, so that no marking is done twice.
_REMEMBERED = 50_000


def read(step: Step, text: str, scenario: Scenario | None = None) -> float:
    """A condition or number, after the step's change or in some other `scenario`."""
    now = facts_of(scenario or step.after, step.length(tried=True))
    return reading(text)(now, facts_of(step.before, step.generations))


@lru_cache(_REMEMBERED)
def right_choices(step: Step) -> list[int]:
    return [place for place, choice in enumerate(step.choices) if true(read(step, choice.when))]


@lru_cache(_REMEMBERED)
def right_number(step: Step) -> float:
    return read(step, step.number or "0")


def can_be_marked(step: Step) -> bool:
    """Whether the model gives this step's question an answer."""
    return bool(right_choices(step)) if not step.number else math.isfinite(right_number(step))


def is_right(step: Step, answer: Answer) -> bool | None:
    """None where no prediction was tried."""
    if answer.tried and step.number and answer.guess is not None:
        value = right_number(step)
        return abs(answer.guess - value) <= step.within * abs(value)
    if answer.tried and step.choices and answer.choice is not None:
        return answer.choice - 1 in right_choices(step)
    return None


def solution_in(step: Step, scenario: Scenario) -> dict[str, Any]:
    """The settings that a student can reach in a step, wherever they differ from the step's own."""
    if step.equations == "editable":
        return {"equations": value_at(scenario, "equations")} | scenario.values()
    settings = {path: value_at(scenario, path) for path in step.sliders}
    return {path: value for path, value in settings.items() if value != value_at(step.after, path)}


@lru_cache(_REMEMBERED)
def _meets(step: Step, solution: tuple[tuple[str, Any], ...], most_operations: float) -> bool:
    free = step.equations == "editable"
    typed = ("equations", "parameters.", "start.") if free else ()
    if not step.challenge or not all(p in step.sliders or p.startswith(typed) for p, _ in solution):
        return False
    try:
        scenario = changed(step.after, dict(solution))
        if free and scenario.system(scenario.values()).step.operations > most_operations:
            return False
        return true(read(step, step.challenge.goal, scenario))
    except InputError:  # such as equations that no longer have the goal's variable
        return False


def meets(
    step: Step, solution: Mapping[str, Any] | None, most_operations: float = math.inf
) -> bool:
    """Whether these settings, made after the step's change, meet its challenge."""
    return solution is not None and _meets(step, tuple(solution.items()), most_operations)


def _step_faults(step: Step) -> Iterator[str]:
    if step.choices and len(right := right_choices(step)) != 1:
        yield f"{len(right)} choices hold, and exactly one should."
    shown = ("number", "text", "explanation", "feedback", "challenge's explanation")
    for text in (text for field in shown for text in step.conditions[field]):
        if math.isnan(read(step, text)):
            yield f"{quoted(text, 200)} has no value here."
    for claim in step.claims:
        if not true(read(step, claim.holds, changed(step.after, claim.set))):
            yield f"the claim {quoted(claim.holds, 200)} is false{f' with {claim.set}' if claim.set else ''}."
    if challenge := step.challenge:
        if true(read(step, challenge.goal)):
            yield "the challenge is met before anyone has tried."
        spans = step.sliders
        if step.equations != "editable" and not all(
            p in spans and spans[p][0] <= (v or 0) <= spans[p][1]
            for p, v in challenge.example.items()
        ):
            yield "the challenge's example is out of the sliders' reach."
        if not true(read(step, challenge.goal, changed(step.after, challenge.example))):
            yield "the challenge's example does not meet its goal."


def step_faults(step: Step) -> list[str]:
    """Those of the step as written; or else of the first set of a student's own numbers that has any."""
    for each in (step, *step.variants()):
        try:
            found = list(_step_faults(each))
        except InputError as error:
            found = [str(error)]
        if found and each is not step:
            numbers = ", ".join(
                f"{path} = {(each.set | each.change)[path]:g}" for path in step.vary
            )
            return [f"with {numbers}, {fault}" for fault in found]
        if found:
            return found
    return []


def faults(lesson: Lesson) -> list[str]:
    """Wherever the model disagrees with a lesson."""
    return [
        f"step {number}: {fault}"
        for number, step in enumerate(lesson.step, 1)
        for fault in step_faults(step)
    ]
