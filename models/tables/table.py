"""A table that has been read, and its columns as numbers or labels."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.cells import Cell

MOST_BYTES = 10_000_000
MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_UNPACKED_BYTES = 100_000_000
LONGEST_NAME = 120  # characters, or about a line. A longer heading is cut, and gets its letter
HEAD = 200  # rows that are looked at to tell a table's layout
_SAMPLED = 1000  # rows that are looked at to tell what a column holds


class Row(NamedTuple):
    """A row that is not empty, with the number that a spreadsheet shows beside it."""

    number: int
    cells: list[Cell]

    def at(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""


class Dropped(NamedTuple):
    """A row that an analysis leaves out, and why."""

    row: int
    reason: str


@dataclass(frozen=True)
class Column:
    """`name` is unique in its table. `aliases` are its other header cells, such as a unit.

    `place` is its index among a row's cells. It is `numeric` if it holds more numbers than words.
    """

    name: str
    place: int
    numeric: bool
    aliases: tuple[str, ...] = ()


def too_many_rows() -> InputError:
    return InputError(f"The table has more than {MOST_ROWS:,} rows, the most that can be read.")


def in_full(name: str) -> str:
    """A column's name for a message, uncut, so that it can be told from others and typed back."""
    return quoted(name, LONGEST_NAME)


def first_few(items: Sequence[object], most: int = 8) -> str:
    """Such as the numbers of rows, with an ellipsis for any beyond `most`."""
    return ", ".join(map(str, items[:most])) + ", …" * (len(items) > most)


def listed(names: Sequence[str], most: int = 12) -> str:
    """Users' names for a message, or the first of them if there are many."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(in_full, names[:most])) + more


def _each[Value](read: Callable[[Cell], Value], rows: list[Row], column: Column) -> list[Value]:
    """What `read` makes of each cell in a column. Cells repeat, so each is read only once."""
    raw = [row.at(column.place) for row in rows]
    found = {cell: read(cell) for cell in set(raw)}
    return [found[cell] for cell in raw]


@dataclass(frozen=True)
class Table:
    """Data rows under a header. `notes` say how the file was understood."""

    columns: tuple[Column, ...]
    rows: list[Row]
    dropped: tuple[Dropped, ...] = ()
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    warnings: tuple[str, ...] = ()  # what was assumed in reshaping it

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def find(self, name: str) -> Column | None:
        """The column of that name, whatever its case or padding."""
        wanted = cells.folded(name)
        for found in (
            [column for column in self.columns if column.name == name],
            [column for column in self.columns if cells.folded(column.name) == wanted],
            [column for column in self.columns if wanted in map(cells.folded, column.aliases)],
        ):
            if len(found) > 1:
                options = listed([column.name for column in found])
                raise InputError(f"Several columns are headed {quoted(name)}. Name one: {options}.")
            if found:
                return found[0]
        return None

    def labels(self, column: Column) -> list[str]:
        """A column as tidy text, with `""` where it is blank or NA."""
        return _each(lambda cell: _label(cell, column.numeric), self.rows, column)

    @cached_property
    def sampled(self) -> list[Row]:
        """Rows spread through the table."""
        return self.rows[:: len(self.rows) // _SAMPLED + 1]

    def sample(self, column: Column) -> np.ndarray:
        """The sampled rows, with NaN for no number. A decimal point is preferred."""
        values = np.array(_each(cells.number, self.sampled, column), float)
        return np.where(np.isinf(values), np.nan, values)

    def where(self, holds: Callable[[Cell], bool], column: Column) -> np.ndarray:
        """Whether `holds` is true of each cell in a column."""
        return np.array(_each(holds, self.rows, column), bool)

    def cells_of(self, column: Column) -> list[Cell]:
        return [row.at(column.place) for row in self.rows]

    def with_cells(self, column: Column, values: Iterable[Cell]) -> Table:
        """The table with other cells in one column, one for each row."""
        rows = []
        for row, value in zip(self.rows, values, strict=True):
            padded = row.cells + [""] * (column.place + 1 - len(row.cells))
            padded[column.place] = value
            rows.append(Row(row.number, padded))
        return replace(self, rows=rows)

    def warn(self, warning: str) -> Table:
        return replace(self, warnings=(*self.warnings, warning))

    def numbers(self, column: Column, wanted: np.ndarray, whole: bool) -> np.ndarray:
        """The wanted rows of a column as numbers. Anything else there is refused by row."""
        rows = [row for row, keep in zip(self.rows, wanted.tolist(), strict=True) if keep]
        raw = [row.at(column.place) for row in rows]
        options = {cell: cells.readings(cell) for cell in dict.fromkeys(raw)}
        mark = self.decimal or _evident_mark(list(options.values()))
        values = {}
        for cell, found in options.items():
            if mark is None and len(set(found.values())) > 1:
                mark = self._mark_elsewhere or self._usual_mark(str(cell), whole, list(options))
            either = mark is None and len(set(found.values())) == 1
            values[cell] = next(iter(found.values())) if either else found.get(mark or "", math.nan)
            if not math.isfinite(values[cell]):
                where = f"Row {rows[raw.index(cell)].number}, column {in_full(column.name)}"
                raise InputError(f"{where}: {_unreadable(cell, found, mark)}")
        return np.array([values[cell] for cell in raw], float)

    @cached_property
    def _mark_elsewhere(self) -> str | None:
        places = [column.place for column in self.columns if column.numeric]
        sample = {row.at(place) for row in self.rows[:HEAD] for place in places}
        return _evident_mark([cells.readings(cell) for cell in sample])

    def _usual_mark(self, cell: str, whole: bool, column: list[Cell]) -> str | None:
        """The decimal mark for a value like `1,200`, where habit leaves only one reading."""
        if "," in cell:
            if self.separator == "," and whole:
                return "."
            return "," if self.separator == ";" and not whole else None
        words = [cells.text(other) for other in column]
        # Beside bare whole numbers, a program would have written the decimal 1.200 as 1.2.
        padded = any(map(str.isdigit, words)) and any(re.search(r"\.\d\d0$", w) for w in words)
        if all(word.endswith(".000") for word in words) and min(map(len, words)) == 5:
            return "."
        return None if padded or self.separator == ";" else "."


def _label(cell: Cell, among_numbers: bool) -> str:
    """Among words, “none” or “-” may well name a treatment."""
    text = cells.text(cell)
    return "" if text in ("NA", "#N/A") or (among_numbers and cells.is_gap(cell)) else text


def _evident_mark(readings: list[dict[str, float]]) -> str | None:
    """The decimal mark that values like `1,5` or `1,234.5` give away, if they agree."""
    marks = {mark for found in readings if len(found) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def _unreadable(cell: Cell, found: dict[str, float], mark: str | None) -> str:
    shown = quoted(cells.text(cell))
    if not found or not all(map(math.isfinite, found.values())):
        return f"{shown} is not a number. Correct it, or leave the cell blank to drop the row."
    if mark:
        return f"{shown} is not a number with a decimal {'comma' if mark == ',' else 'point'}."
    low, high = sorted(found.values())
    return (
        f"{shown} could mean {low:g} or {high:g}. "
        "Say which decimal mark the file uses (--decimal point or --decimal comma)."
    )
