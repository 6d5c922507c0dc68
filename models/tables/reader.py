"""A file or pasted text as tables: one for text, one for each sheet of a workbook."""

from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells, decoding, delimited, workbook
from parasitoid_lab.models.tables.layout import arrange
from parasitoid_lab.models.tables.table import MOST_BYTES, Table, listed

DECIMAL_MARKS = {"point": ".", "comma": ","}


def load(source: str | Path | BinaryIO) -> bytes:
    """A file's content, but never much more than can be used."""
    try:
        if not isinstance(source, str | Path):
            return source.read(MOST_BYTES + 1)
        with open(source, "rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{quoted(source, 200)} cannot be read: {error.strerror}.") from None


def _from_workbook(content: bytes, name: str | None) -> list[Table]:
    sheets = workbook.sheets(content)
    chosen = [sheet for sheet in sheets if not sheet.hidden]
    if name is not None:
        chosen = [sheet for sheet in sheets if cells.folded(sheet.name) == cells.folded(name)]
        if not chosen:
            names = listed([sheet.name for sheet in sheets])
            raise InputError(f"There is no sheet {quoted(name)}. The sheets are {names}.", "sheet")
    tables, problems = [], []
    for sheet in chosen:
        try:
            tables.append(replace(arrange(sheet.rows), sheet=sheet.name))
        except InputError as error:
            problems.append((len(sheet.rows), f"Sheet {quoted(sheet.name)}: {error}"))
    size, problem = max(problems, default=(0, "The workbook has no sheets."))
    if size >= max((len(table.rows) + 2 for table in tables), default=0):
        raise InputError(problem)
    return tables


def read_tables(
    content: bytes | str,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Table]:
    """Read a CSV file, other delimited text or a workbook.

    Args:
        content: A file's bytes, or pasted text.
        sheet: The one sheet to read. By default, every sheet that is visible and holds a table.
        encoding: That of a text file. By default it is detected.
        decimal: `point` or `comma`. By default it is found for each column.

    Returns:
        At least one table. Its cells are as they were written: `columns.select` makes numbers.

    Raises:
        InputError: The content is too large, is no table, or has no such sheet.
    """
    if len(content) > MOST_BYTES:
        raise InputError(
            f"The file is larger than {MOST_BYTES // 10**6} MB, the most that is read."
        )
    if decimal is not None and decimal not in DECIMAL_MARKS:
        raise InputError(f"The decimal mark is point or comma, not {quoted(decimal)}.", "decimal")
    if isinstance(content, bytes) and workbook.is_workbook(content):
        tables = _from_workbook(content, sheet)
    elif sheet is not None:
        raise InputError(f"There is no sheet {quoted(sheet)}: this is not a workbook.", "sheet")
    else:
        if isinstance(content, str):
            content, encoding = content.encode(errors="replace"), "utf-8"
        text, notes = decoding.decode(content, encoding)
        table = arrange(*delimited.split(text))
        tables = [replace(table, notes=(*notes, *table.notes))]
    return [replace(table, decimal=DECIMAL_MARKS.get(decimal or "")) for table in tables]
