"""On a shared computer: asks whose the kept work is, and clears it for the next student."""

from typing import Any

from parasitoid_lab.components.display.widgets import Element, button, card, el, hint, row
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons import kept
from parasitoid_lab.models.lessons.handed_in import one_line


def question(state: State) -> Element:
    name, number = (one_line(kept.text_of(state, key)) for key in (kept.NAME, kept.ID))
    who = f"{name} ({number})" if name and number else name or number
    asked = f"Continue as {who}" if who else "Continue the work in this browser"
    return card(
        None,
        el(
            "div",
            el("h2", f"{asked}, or start again?"),
            hint("This browser has work from an earlier visit. Starting again clears it."),
        ),
        row(
            button("Continue", action="go_on", look="primary"),
            button("Start again", action="forget"),
        ),
        cls="whose",
    )


def go_on(state: State, _: Any) -> State:
    return kept.recognized(state)


def forget(state: State, _: Any) -> State:
    return kept.forgetting(state, kept.STUDENT).undoable("The name and all answers were cleared.")
