"""The words of a step that follow the student: predict, try, explain."""

from typing import Any

from parasitoid_lab.components.controls import text_box
from parasitoid_lab.components.pages.lessons.place import CHOICE, GUESS, TRIED, Place
from parasitoid_lab.components.pages.lessons.prose import phrase, prose
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import Element, button, el, row
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.lessons.conditions import true
from parasitoid_lab.models.lessons.lesson import PLACEHOLDER, Step
from parasitoid_lab.models.lessons.marking import near_enough, read, right_choices
from parasitoid_lab.models.wording.numbers import figure


def _in_prose(value: float) -> str:
    """A student reads 2.4 × 10⁻²⁵ more readily than 2.4e−25."""
    return figure(value) if value > 0 else amount(value)


def choices(state: State, place: Place) -> list[Element]:
    right = right_choices(place.step) if place.tried else []
    buttons = []
    for index, choice in enumerate(place.step.choices):
        chosen = state[CHOICE] == index + 1
        mark = "right" if index in right else "wrong" if chosen and place.tried else ""
        words = {"right": "✓ The model", "wrong": "✗ You"}.get(mark)
        label = el("span", el("span", *phrase(choice.text)), el("b", words) if words else None)
        pressed = "true" if chosen else "false"
        buttons.append(
            button(
                label,
                changes={CHOICE: index + 1},
                cls=f"choice {mark}",
                aria_pressed=pressed,
                disabled=place.tried,
            )
        )
    return buttons


def question(step: Step) -> Element:
    guess = text_box(GUESS, placeholder="a number") if step.number else None
    kind = "Predict" if step.choices or step.number else "Think"
    return el(
        "div",
        el("p", el("span", kind, cls="badge"), " ", *phrase(step.question), cls="question"),
        el("div", id="choices", cls="choices") if step.choices else guess,
        cls="stack",
    )


def _result(state: State, step: Step) -> str | None:
    if step.number:
        found = f"The model gives {amount(read(step, step.number))}."
        if state[GUESS] is None:
            return found
        return f"{'Right' if near_enough(step, state[GUESS]) else 'Not quite'}: you said {amount(state[GUESS], 6)}. {found}"
    if state[CHOICE] is None or not step.choices:
        return None
    return (
        "Right: the model agrees."
        if state[CHOICE] - 1 in right_choices(step)
        else "Not quite: the model does otherwise."
    )


def outcome(state: State, place: Place) -> list[Any]:
    step = place.step
    if not place.tried:
        words = step.action if step.choices or step.number or step.change else "Show an answer"
        return [row(button(words, changes={TRIED: True}, look="primary", data_step="next"))]
    result = _result(state, step)
    filled = PLACEHOLDER.sub(lambda found: _in_prose(read(step, found[1])), step.explanation)
    return [el("p", result, cls="result") if result else None, prose(filled)]


def challenge(state: State, place: Place) -> list[Any]:
    task = place.step.challenge
    if not (task and place.tried):
        return []
    met = true(read(place.step, task.goal, state.subject))
    badge = el("span", "✓ Done" if met else "Challenge", cls="badge" if met else "badge warn")
    return [badge, " ", *phrase(task.text)]
