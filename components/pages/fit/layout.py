"""The Fit page's frame, and what it shows before there is a table."""

from typing import Any

from parasitoid_lab.components.controls.inputs import select, text_area, upload
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    row,
    status,
    workspace,
)
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.tables.table import MOST_BYTES, MOST_ROWS


def _kind(name: str, kind: options.Kind) -> Element:
    examples = [
        button(example.title, changes={options.EXAMPLE: key}, cls="link")
        for key, example in EXAMPLES.items()
        if example.analysis == name
    ]
    template = button(
        "Template",
        action="template",
        argument=name,
        cls="tiny",
        aria_label=f"Template: {kind.title}",
    )
    return card(
        kind.title,
        el("p", kind.question, cls="question"),
        hint(kind.needs),
        el("div", hint("Try it on simulated data"), *examples, cls="examples"),
        tools=[template],
    )


def welcome() -> list[Element]:
    opening = el(
        "div",
        el("h2", "From your spreadsheet to estimates"),
        el(
            "p",
            "Open a table of your own or a simulated example. You need no starting values and no "
            "symbols, and the estimates carry on, with their uncertainty, into a release decision.",
        ),
        cls="opening",
    )
    kinds = (_kind(name, kind) for name, kind in options.KINDS.items())
    return [opening, el("div", *kinds, cls="columns kinds")]


def reopen(state: State) -> list[Element]:
    """A request for the table, if the address has its columns but the browser no longer holds it."""
    chosen = (options.column(state, option) for option in options.COLUMNS.values())
    if not (names := [quoted(name) for name in chosen if name]):
        return []
    said = (
        f"These settings are for a table with the column{'s' * (len(names) > 1)} {listed(names)}. A link does not hold "
        "the table, and a large one does not outlast a reload. Your settings are kept."
    )
    buttons = row(
        upload("held.table", "Choose the file", cls="button primary"),
        button("Start with another table", action="close"),
    )
    return [card("Open your table again", el("p", said), buttons)]


def layout(state: State) -> Element:
    limits = f"CSV or Excel; up to {MOST_BYTES // 10**6} MB and {MOST_ROWS:,} rows"
    source: list[Any] = [
        select(options.ANALYSIS),
        el("h2", "2. Your table"),
        upload(
            "held.table",
            el("strong", "Choose a file, or drop it here"),
            el("span", limits, cls="hint"),
        ),
        el(
            "div",
            group(
                "Paste a table",
                text_area(
                    "held.pasted",
                    "Cells, with their headings",
                    placeholder="Copy them from your spreadsheet",
                ),
            ),
            group(
                "Examples and a template",
                select(options.EXAMPLE, placeholder="Choose an example"),
                row(button("Download a template", action="template", cls="tiny")),
            ),
            group("If the file is misread", select(options.DECIMAL), select(options.ENCODING)),
        ),
        hint(
            "Your table stays in this browser tab until you close it. The server reads it and keeps nothing."
        ),
    ]
    sidebar = [el("div", *source, cls="stack source"), el("div", id="fit-columns", cls="stack")]
    main = [
        status("fit"),
        el("div", id="fit-kept", cls="stack"),
        el("div", id="fit-preview", cls="stack"),
        el("div", id="fit-results", cls="stack"),
        el("div", id="fit-carry", cls="stack"),
        el("div", id="fit-more", cls="stack"),
    ]
    return workspace(sidebar, main, "Fit an experiment", cls="fit")
