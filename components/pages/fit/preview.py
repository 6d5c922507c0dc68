"""The table as it was read, and the controls that say which column is which."""

from typing import Any

from parasitoid_lab.components.controls import select, switch, text_box
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import Element, button, card, el, group, hint, table
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.columns import Role, Selection, groupings
from parasitoid_lab.models.tables.table import Table

_ROWS, _COLUMNS, _DROPPED, _LONGEST = 4, 16, 50, 40
_LEADING = ("hosts", "attacked", "counts", "frequency", "first", "second")
_SWITCH_MEANINGS = {
    "depletion": "On for a predator. Off for a parasitoid, which can meet the same host again.",
    "crowding": "Fits one more parameter: how fast host survival falls with density.",
}


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _role(state: State, role: Role, found: Table) -> list[Any]:
    names = {name: _short(name) for name in found.names}
    if not role.required:
        names = {options.NO_COLUMN: "The same in every trial" if role.constant else "None"} | names
    key = options.COLUMNS[role.key]
    controls = [select(key, role.label, names, meaning=role.meaning, placeholder="Choose a column")]
    if role.constant and state[key] in ("", options.NO_COLUMN):
        controls.append(text_box(options.CONSTANTS[role.key], placeholder="1"))
    return controls


def column_controls(state: State, sheets: list[Table], found: Table) -> list[Any]:
    roles = sorted(
        ANALYSES[state[options.ANALYSIS]].roles,
        key=lambda role: _LEADING.index(role.key) if role.key in _LEADING else len(_LEADING),
    )
    controls: list[Any] = [el("h2", "3. Check the columns")]
    if len(sheets) > 1:
        controls.append(select(options.SHEET, None, {str(t.sheet): str(t.sheet) for t in sheets}))
    for key, flag in options.SWITCHES.get(state[options.ANALYSIS], {}).items():
        controls.append(el("div", switch(flag), hint(_SWITCH_MEANINGS[key]), cls="switched"))
    return controls + [control for role in roles for control in _role(state, role, found)]


def _dropped(selection: Selection) -> Element:
    count = len(selection.dropped)
    return group(
        f"{count:,} row{' was' if count == 1 else 's were'} dropped",
        table("Dropped rows", ["Row", "Why"], selection.dropped[:_DROPPED]),
        hint(
            f"These are the first {_DROPPED}. " if count > _DROPPED else None,
            button("Download the list", action="dropped", cls="link"),
        ),
        opened=count <= 3,
    )


def preview(state: State, found: Table, selection: Selection | None) -> Element:
    """The first rows, with each chosen column marked by the part that it plays."""
    roles = ANALYSES[state[options.ANALYSIS]].roles
    parts = {state[options.COLUMNS[role.key]]: role.label for role in roles}
    shown = [c for place, c in enumerate(found.columns) if place < _COLUMNS or c.name in parts]
    head = [
        [
            el("span", parts[c.name], cls="badge") if c.name in parts else None,
            el("span", _short(c.name)),
        ]
        for c in shown
    ]
    body = [
        [el("span", row.number, cls="hint"), *(_short(cells.text(row.at(c.place))) for c in shown)]
        for row in found.rows[:_ROWS]
    ]
    total = len(found.rows) + len(found.dropped)
    used = f", {len(selection):,} used" if selection and len(selection) < total else ""
    tools = [hint(f"{total:,} rows{used}")]
    notes: list[Any] = [hint(source.without_flags(note)) for note in found.notes]
    if example := EXAMPLES.get(state[options.EXAMPLE]):
        tools.insert(0, el("span", "Simulated data", cls="badge warn"))
        tools.append(
            button("Download", action="example", cls="tiny", aria_label="Download this example")
        )
        notes = [hint(f"Simulated: {example.origin}")]
    by = options.COLUMNS["by"]
    if selection and state[by] == options.NO_COLUMN and (names := groupings(found)[:3]):
        splits = [
            button(f"Separate by {_short(name)}", changes={by: name}, cls="tiny") for name in names
        ]
        notes.append(el("div", hint("All rows are fitted together."), *splits, cls="row"))
    return card(
        source.title(state) + (f": {found.sheet}" if found.sheet else ""),
        table("The first rows", ["Row", *(el("div", *cell) for cell in head)], body),
        *notes,
        _dropped(selection) if selection and selection.dropped else None,
        tools=[
            *tools,
            button(
                "Close", action="close", look="quiet", cls="tiny", aria_label="Close this table"
            ),
        ],
        cls="preview",
    )
