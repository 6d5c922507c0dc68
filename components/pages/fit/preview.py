"""The table as it was read, and the quick remedies for what the fit warns of."""

from typing import Any

from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    row,
    table,
)
from parasitoid_lab.components.display.words import shortened
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.intake import PREDATOR
from parasitoid_lab.models.fitting.study import Report
from parasitoid_lab.models.fitting.trials import BY
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.table import Table

_ROWS, _COLUMNS, _DROPPED = 4, 16, 50  # the most of each that are shown


def _remedies(state: State, report: Report) -> list[Element]:
    slots = (options.COLUMNS["by"], *options.ALSO_BY)
    free = next((each for each in slots if not options.column(state, each)), None)
    splits = free and options.analysis_of(state).has_groups
    offers: dict[str, dict[Any, Any]] = {
        f"Separate by {shortened(name)}": {free: name} for name in report.pooled[:3] if splits
    }
    if PREDATOR in report.selection.warnings:
        offers["Fit as a predator"] = {options.SETTINGS["depletion"]: True}
    if report.selection.blanks:
        offers["Read blanks as 0"] = {options.BLANK: True}
    return [button(label, changes=changes, cls="tiny") for label, changes in offers.items()]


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


def preview(state: State, found: Table, report: Report | None) -> Element:
    """The first rows, with each chosen column marked by the part that it plays."""
    roles = options.analysis_of(state).roles
    selection = report.selection if report else None
    parts = {state[options.COLUMNS[role.key]]: role.label for role in roles}
    parts |= {state[each]: BY.label for each in options.ALSO_BY if BY.label in parts.values()}
    shown = [c for place, c in enumerate(found.columns) if place < _COLUMNS or c.name in parts]
    head = [
        [
            el("span", parts[c.name], cls="badge") if c.name in parts else None,
            el("span", c.name, cls="long" if shortened(c.name) != c.name else None),
        ]
        for c in shown
    ]
    body = [
        [
            el("span", each.number, cls="hint"),
            *(shortened(cells.text(each.at(c.place))) for c in shown),
        ]
        for each in found.rows[:_ROWS]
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
    if report and (remedies := _remedies(state, report)):
        notes.append(row(*remedies))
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
