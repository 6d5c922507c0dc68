"""The model marks the answers, and checks what a lesson claims."""

from collections.abc import Iterator

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.conditions import reading, true
from parasitoid_lab.models.lessons.facts import facts_of
from parasitoid_lab.models.lessons.lesson import PLACEHOLDER, Lesson, Step, changed
from parasitoid_lab.models.system.model import Subject


def read(step: Step, text: str, scenario: Subject | None = None) -> float:
    """A condition or number, after the step's change or in some other `scenario`."""
    now = facts_of(scenario or step.after, step.generations_after or step.generations)
    return reading(text)(now, facts_of(step.before, step.generations))


def right_choices(step: Step) -> list[int]:
    return [place for place, choice in enumerate(step.choices) if true(read(step, choice.when))]


def near_enough(step: Step, guess: float) -> bool:
    value = read(step, step.number or "0")
    return abs(guess - value) <= step.within * abs(value)


def _step_faults(step: Step) -> Iterator[str]:
    if step.choices and len(right := right_choices(step)) != 1:
        yield f"{len(right)} choices hold, and exactly one should."
    for text in filter(None, (step.number, *PLACEHOLDER.findall(step.explanation))):
        if (value := read(step, text)) != value:
            yield f"{quoted(text, 200)} has no value here."
    for claim in step.claims:
        if not true(read(step, claim.holds, changed(step.after, claim.set))):
            yield f"the claim {quoted(claim.holds, 200)} is false{f' with {claim.set}' if claim.set else ''}."
    if challenge := step.challenge:
        if true(read(step, challenge.goal)):
            yield "the challenge is met before anyone has tried."
        spans = step.sliders
        if not all(
            p in spans and spans[p][0] <= (v or 0) <= spans[p][1]
            for p, v in challenge.example.items()
        ):
            yield "the challenge's example is out of the sliders' reach."
        if not true(read(step, challenge.goal, step.after.with_values(challenge.example))):
            yield "the challenge's example does not meet its goal."


def faults(lesson: Lesson) -> list[str]:
    """Wherever the model disagrees with a lesson."""
    found = []
    for number, step in enumerate(lesson.step, 1):
        try:
            found += [f"step {number}: {fault}" for fault in _step_faults(step)]
        except InputError as error:
            found.append(f"step {number}: {error}")
    return found
