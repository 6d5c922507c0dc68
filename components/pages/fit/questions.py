"""What Fit shows in place of results: its questions about the columns, or why it cannot go on."""

from typing import Any

from parasitoid_lab.components.display.widgets import Element, button, card, el, hint, note, row
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.components.pages.fit.options import ANALYSIS, KINDS
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.intake import suitable
from parasitoid_lab.models.tables.questions import Answer, Guess, Question, offered
from parasitoid_lab.models.tables.table import Table, in_full


def _other_analyses(state: State, table: Table) -> Element | None:
    others = [
        button(KINDS[name].title, changes={ANALYSIS: name}, cls="tiny")
        for name, analysis in ANALYSES.items()
        if name != state[ANALYSIS] and suitable([table], analysis, {})
    ]
    return row(hint("Its headings would also suit:"), *others) if others else None


def problem(state: State, error: InputError, table: Table | None) -> Element:
    others = _other_analyses(state, table) if table else None
    message = source.without_flags(str(error))
    if "--decimal" in str(error):
        others = None
        message += " That is under “If the file is misread”."
    return card(
        "This table cannot be fitted yet" if table else f"{source.title(state)} cannot be read",
        el("div", note(message, kind="bad"), role="alert"),
        hint(f"{KINDS[state[ANALYSIS]].title}. {KINDS[state[ANALYSIS]].needs}"),
        others,
        tools=[] if table else [button("Close", action="close", look="quiet", cls="tiny")],
    )


def _button(guess: Guess, answer: Answer) -> Element:
    """A line for each role that the answer fills, and a last one for what that would imply."""
    changes: dict[Any, Any] = {}
    lines = []
    for key, choice in answer.choices.items():
        changes[options.COLUMNS[key]] = choice if isinstance(choice, str) else options.NO_COLUMN
        if isinstance(choice, float):
            changes[options.CONSTANTS[key]] = f"{choice:g}"
        name = f"{choice:g} in each row" if isinstance(choice, float) else choice
        if name or len(answer.choices) == 1:
            lines.append(
                el("span", el("small", f"{guess.roles[key].label}: "), name or "no column")
            )
    implies = el("span", answer.implies, cls="implies") if answer.implies else None
    return button(el("span", *lines, implies), changes=changes, cls="answer")


def _question(guess: Guess, questions: list[Question], answers: list[Answer]) -> Element:
    """The answers in the roles that are asked about, and beside them those in other roles."""
    role, keys = questions[0].role, {each.role.key for each in questions}
    title = "Which count is which?" if questions[1:] else f"Which column holds “{role.label}”?"
    said = [] if questions[1:] else [role.meaning]
    said += [
        source.without_flags(f"{in_full(each.names[0])} may instead be {each.otherwise}.")
        for each in questions
        if len(each.names) == 1 and each.otherwise
    ]
    if not answers:
        said.append("None was recognised: set it under “Check the columns”.")
    groups: dict[str, list[Element]] = {}
    for answer in answers:
        label = title if set(answer.choices) == keys else "Other readings"
        groups.setdefault(label, []).append(_button(guess, answer))
    rows = (
        el("div", *groups[label], cls="row", role="group", aria_label=label) for label in groups
    )
    return el(
        "div", el("p", el("strong", title), " ", " ".join(said)), row(*rows), cls="stack asked"
    )


def asked(state: State, guess: Guess) -> Element:
    found = offered(guess)
    if not any(each.answers for each in found):
        guess.settled()  # which raises the error that `problem` shows
    title = "Questions before fitting" if found[1:] else "A question before fitting"
    others = None if guess.suits else _other_analyses(state, guess.table)
    return card(title, *(_question(guess, *each) for each in found), others)
