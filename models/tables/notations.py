"""Columns whose cells are numbers in another notation: “25%” or “4.2 ± 0.5”."""

import re
from collections.abc import Callable
from dataclasses import replace

from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.table import HEAD, Column, Row, Table
from parasitoid_lab.models.tables.vocabulary import words

_PLUS_MINUS = re.compile(r"±|\+/?-")
_ERRORS = {"se": "SE", "sd": "SD"}


def _filled(table: Table, column: Column) -> list[cells.Cell]:
    return [cell for row in table.rows[:HEAD] if not cells.is_gap(cell := row.at(column.place))]


def _as_numbers(
    table: Table, among: list[Column], read: Callable[[cells.Cell], cells.Cell], *aliases: str
) -> Table:
    """With each column of text as numbers, if `read` makes a number of every cell in it."""
    places = {
        column.place
        for column in among
        if not column.numeric
        and (filled := _filled(table, column))
        and all(cells.is_number(read(cell)) for cell in filled)
    }
    if not places:
        return table
    columns = (
        replace(c, numeric=True, aliases=(*c.aliases, *aliases)) if c.place in places else c
        for c in table.columns
    )
    rows = [
        Row(row.number, [read(c) if at in places else c for at, c in enumerate(row.cells)])
        for row in table.rows
    ]
    return replace(table, columns=tuple(columns), rows=rows)


def with_percentages(table: Table) -> Table:
    """The sign joins the column's headings."""
    return _as_numbers(
        table, [*table.columns], lambda cell: cells.text(cell).removesuffix("%"), "%"
    )


def with_column(table: Table, name: str, values: list[cells.Cell]) -> Table:
    """One more column of numbers, after the others."""
    while table.find(name):
        name += " (derived)"
    column = Column(name, max(each.place for each in table.columns) + 1, True)
    return replace(table.with_cells(column, values), columns=(*table.columns, column))


def with_errors_apart(table: Table) -> Table:
    """The one column of “mean ± error” as two. Its heading may say which error that is."""
    found = [
        column
        for column in table.columns
        if (filled := _filled(table, column)) and all(_PLUS_MINUS.search(str(c)) for c in filled)
    ]
    if len(found) != 1:
        return table
    column, said = found[0], words(found[0].name).split()
    halves = [[*_PLUS_MINUS.split(str(cell), 1), ""] for cell in table.cells_of(column)]
    table = _as_numbers(table, found, lambda cell: _PLUS_MINUS.split(str(cell))[0])
    name = " ".join(word for word in said if word not in (*_ERRORS, "mean"))
    mean = Column(f"mean {name}".strip(), column.place, True)
    others = tuple(mean if each.place == column.place else each for each in table.columns)
    error = next((_ERRORS[word] for word in said if word in _ERRORS), "Error")
    return with_column(replace(table, columns=others), error, [half[1] for half in halves])
