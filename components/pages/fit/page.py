"""Fit: one view reads the table and fits it; a second previews the scenario that would follow."""

import shlex
from typing import Any

from parasitoid_lab.components.controls.share import python_command
from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.page import Page, Updates, View
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import (
    answers,
    assay,
    carry,
    carry_form,
    competition,
    counts,
    downloads,
    fitting,
    life_table,
    options,
    questions,
    remembering,
    response,
    source,
)
from parasitoid_lab.components.pages.fit.columns import column_controls
from parasitoid_lab.components.pages.fit.layout import layout, reopen, welcome
from parasitoid_lab.components.pages.fit.options import ANALYSIS, KINDS
from parasitoid_lab.components.pages.fit.preview import preview
from parasitoid_lab.models.errors import InputError

_OPTIONS = (*options.FITTING, *answers.OPTIONS)
_SHOW = {
    "response": response.show,
    "assay": assay.show,
    "life_table": life_table.show,
    "aggregation": counts.aggregation,
    "competition": competition.show,
    "census": counts.census,
}


def _render(state: State) -> Updates:
    shown: dict[str, Any] = {"columns": [], "preview": [], "results": [], "more": []}
    table, guess, report = None, None, None
    if source.origin(state) is None:
        shown["results"] = reopen(state) or welcome()
    else:
        try:
            sheets = source.tables(state)
            guess = source.guessed(state, table := source.sheet(state, sheets))
            shown["columns"] = column_controls(state, sheets, guess.table)
            if guess.questions:
                shown["results"] = [questions.asked(state, guess)]
            else:
                report = (fitted := fitting.fitted(state, guess)).report
                main, shown["more"] = _SHOW[state[ANALYSIS]](fitted)
                shown["results"] = [el("div", *main, cls="stack fitted")]
        except InputError as error:
            shown["results"] = [questions.problem(state, error, table)]
    if guess:
        shown["preview"] = [preview(state, guess.table, report)]
    return {f"fit-{name}": {"children": children} for name, children in shown.items()}


def _update(state: State) -> Updates:
    return {
        "fit-kept": {"children": [] if carry_form.possible(state) else carry_form.kept(state)},
        "fit-carry": {"children": [carry_form.form(state)] if carry_form.possible(state) else []},
    }


def _carried(state: State) -> Updates:
    if not carry_form.possible(state):
        return {}
    return {"fit-scenario": {"children": carry_form.summary(state)}}


def _python(state: State) -> str:
    words = ["parasitoid-lab", KINDS[state[ANALYSIS]].command, "FILE"]
    chosen = {
        **source.given(state),
        **source.settings(state),
        "where": tuple(source.filters(state)),
    }
    for key, choice in chosen.items():
        for each in filter(None, choice if isinstance(choice, tuple) else [choice]):
            words.append(f"--{key.replace('_', '-')}" + ("" if each is True else f"={each}"))
    for option in (options.SHEET, options.ENCODING, options.DECIMAL):
        if state[option] not in ("", "auto"):
            words.append(f"--{option.key.removeprefix('fit.')}={state[option]}")
    return f"# Put your table's path in place of FILE.\n{python_command(shlex.join(words))}"


PAGE = Page(
    layout=layout,
    options=(*_OPTIONS, decision.UNIT_SIZE),
    lasting=_OPTIONS,
    update=_update,
    settle=lambda state, changed: remembering.settle(source.settle(state, changed), changed),
    views=[
        View("fit", _render, lambda state: [state[option] for option in options.FITTING]),
        View("scenario", _carried),
    ],
    actions={
        "use": carry.use,
        "keep": carry.keep,
        "close": lambda state, _: source.closed(state).undoable("The table has been closed."),
        "keep_life": life_table.keep,
    },
    downloads={
        "template": downloads.template,
        "example": downloads.example,
        "json": downloads.everything,
        "estimates": downloads.estimates,
        "paper": downloads.paper,
        "residuals": downloads.residuals,
        "dropped": downloads.dropped,
    },
    python=_python,
)
