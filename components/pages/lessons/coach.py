"""The words of a step that follow the student: predict, try, explain."""

from typing import Any

from parasitoid_lab.components.controls.inputs import kept_box, text_box
from parasitoid_lab.components.display.widgets import Element, button, el, hint, note, row
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons.kept import written_name
from parasitoid_lab.components.pages.lessons.options import CHOICE, TRIED
from parasitoid_lab.components.pages.lessons.place import GUESS, Place
from parasitoid_lab.components.pages.lessons.prose import phrase, prose
from parasitoid_lab.models.lessons.lesson import Choice, Step
from parasitoid_lab.models.lessons.marking import (
    is_right,
    meets,
    right_choices,
    right_number,
    solution_in,
)
from parasitoid_lab.models.lessons.wording import exactly, filled, in_prose, posed, readings
from parasitoid_lab.models.lessons.work import LONGEST_WRITTEN


def choices(place: Place) -> list[Element]:
    """Or the box for an estimate, which goes once the step is tried."""
    step = place.step
    if step.number:
        return [] if place.tried else [text_box(GUESS, placeholder="a number")]
    right = right_choices(step) if place.tried and step.choices else []
    buttons = []
    for index, choice in enumerate(step.choices):
        chosen = place.answer.choice == index + 1
        mark = "right" if index in right else "wrong" if chosen and place.tried else ""
        words = {"right": "✓ The model", "wrong": "✗ You"}.get(mark)
        text = el("span", *phrase(posed(step, choice.text)))
        buttons.append(
            button(
                el("span", text, el("b", words) if words else None),
                changes={CHOICE: index + 1},
                cls=f"choice {mark}",
                pressed=chosen,
                disabled=place.tried,
            )
        )
    return buttons


def asked(step: Step) -> Element:
    badge = el("span", "Predict" if step.predicts else "Think", cls="badge")
    return el("p", badge, " ", *phrase(posed(step, step.question)), cls="question")


def question(place: Place) -> Element:
    answer = None
    if place.step.predicts:
        answer = el("div", id="choices", cls="choices")
    elif place.work:
        name = written_name(place.lesson, place.step)
        answer = kept_box(name, "Your answer", LONGEST_WRITTEN, lines=True)
    return el("div", asked(place.step), answer, cls="stack")


def feedback(step: Step, choice: Choice) -> str:
    """On one mistake: the author's words, or else what the model gives where that choice went wrong."""
    found = " ".join(f"{words}: {value}." for words, value in readings(step, choice.when))
    return filled(step, choice.feedback) or found


def _result(place: Place) -> list[Element]:
    step, answer = place.step, place.answer
    right = is_right(step, answer)
    if step.number:
        words = f"The model gives {in_prose(right_number(step))}."
        if right is not None and answer.guess is not None:
            side = "high" if answer.guess > right_number(step) else "low"
            slip = "" if right else f", which is more than {100 * step.within:g}% too {side}"
            words = f"{'Right' if right else 'Not quite'}: you said {exactly(answer.guess)}{slip}. {words}"
        return [el("p", words, cls="result")]
    if right is None or not answer.choice or answer.choice > len(step.choices):
        return []
    if right:
        return [el("p", "Right: the model agrees.", cls="result")]
    said = phrase(feedback(step, step.choices[answer.choice - 1]))
    return [el("p", el("strong", "Not quite. "), *said, cls="feedback")]


def outcome(place: Place) -> list[Any]:
    step = place.step
    if place.tried:
        return [*_result(place), prose(filled(step, step.explanation))]
    words = posed(step, step.action) if step.predicts or step.change else "Show an answer"
    if not (step.predicts and place.work):
        return [row(button(words, changes={TRIED: "on"}, look="primary", data_step="next"))]
    go = button(words, action="try", look="primary")
    skip = button("Skip the prediction", changes={TRIED: "on"}, look="quiet")
    fixed = hint("Once you try it, your prediction is fixed.")
    return [row(go, skip), note(place.unread, kind="bad") if place.unread else fixed]


def challenge(state: State, place: Place) -> list[Any]:
    step, task = place.step, place.step.challenge
    if not (task and place.tried):
        return []
    met = meets(step, solution_in(step, state.scenario))
    done = met or place.kept.solution is not None
    words = "✓ Done" if met else "✓ Done earlier" if done else "Challenge"
    badge = el("span", words, cls="badge" if done else "badge warn")
    shown = (
        el("div", el("dt", what), el("dd", value))
        for what, value in readings(step, task.goal, state.scenario)
    )
    return [
        el(
            "div",
            el("p", badge, " ", *phrase(task.text)),
            el("dl", *shown, cls="readings"),
            cls="goal",
        ),
        el("p", *phrase(filled(step, task.explanation))) if done and task.explanation else None,
    ]
