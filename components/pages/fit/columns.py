"""The controls that say which column is which, and which rows count."""

from itertools import pairwise
from typing import Any

from parasitoid_lab.components.controls.inputs import select, switch, text_box
from parasitoid_lab.components.display.widgets import Element, el, group, hint
from parasitoid_lab.components.display.words import shortened
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.components.pages.fit.options import COLUMNS, NO_COLUMN
from parasitoid_lab.models.fitting.analyses import Setting
from parasitoid_lab.models.tables.roles import Role
from parasitoid_lab.models.tables.table import Table

_LEADING = ("hosts", "attacked", "counts", "frequency", "first", "second")
_OTHER_LAYOUTS = ("survivors", "percent", "se", "sd", "replicates")
_MOST_VALUES = 100  # in a filter's list


def _names(table: Table, none: str | None) -> dict[str, str]:
    return ({NO_COLUMN: none} if none else {}) | {name: name for name in table.names}


def _role(state: State, role: Role, table: Table) -> list[Any]:
    key, none = COLUMNS[role.key], "The same in every row" if role.constant else "None"
    names = _names(table, None if role.required else none)
    controls = [select(key, role.label, names, meaning=role.meaning, placeholder="Choose a column")]
    if role.constant and not options.column(state, key):
        controls.append(text_box(options.CONSTANTS[role.key], placeholder="1" * role.strict))
    if role.key == "by" and options.column(state, key):
        for before, option in pairwise((key, *options.ALSO_BY)):
            if options.column(state, before) or options.column(state, option):
                controls.append(select(option, None, names, placeholder="None"))
    return controls


def _setting(key: str, setting: Setting) -> Element:
    if setting.limits:
        return text_box(options.SETTINGS[key], meaning=setting.meaning)
    return el("div", switch(options.SETTINGS[key]), hint(setting.meaning), cls="switched")


def _rows(state: State, table: Table) -> Element:
    controls = []
    for column, value in options.FILTERS:
        controls.append(select(column, None, _names(table, "No filter"), placeholder="No filter"))
        if not (found := options.column(state, column) and table.find(state[column])):
            break
        labels = list(filter(None, dict.fromkeys(table.labels(found))))[:_MOST_VALUES]
        controls.append(
            select(value, None, {each: shortened(each) for each in labels}, placeholder="Choose")
        )
    used = bool(state[options.BLANK] or options.column(state, options.FILTERS[0][0]))
    return group(
        "Rows and blanks", *controls, el("div", switch(options.BLANK), cls="switched"), opened=used
    )


def column_controls(state: State, sheets: list[Table], table: Table) -> list[Any]:
    analysis = options.analysis_of(state)
    roles = sorted(analysis.roles, key=lambda role: (*_LEADING, role.key).index(role.key))
    controls: list[Any] = [el("h2", "3. Check the columns")]
    if len(sheets) > 1:
        controls.append(select(options.SHEET, None, {str(t.sheet): str(t.sheet) for t in sheets}))
    controls += [_setting(key, each) for key, each in analysis.settings.items() if not each.limits]
    rare = [role for role in roles if role.key in _OTHER_LAYOUTS]
    controls += [
        control for role in roles if role not in rare for control in _role(state, role, table)
    ]
    controls += [_setting(key, each) for key, each in analysis.settings.items() if each.limits]
    layouts = group(
        "Survivors, percentages or means",
        hint("Survivors or a share are used when hosts offered or attacked is None."),
        *(control for role in rare for control in _role(state, role, table)),
        opened=any(options.column(state, COLUMNS[role.key]) for role in rare),
    )
    return [*controls, el("div", layouts if rare else None, _rows(state, table))]
