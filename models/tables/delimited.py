"""Text as rows of cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.table import HEAD, MOST_ROWS, Row, too_many_rows

_SEPARATORS = "\t;,|"
_LOOKED_AT = 50_000  # characters, which hold the first rows of any usual table
_DECLARED = re.compile(r'\A"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_WIDE_GAP = re.compile("  +")
_DECORATION = re.compile(r"^(?:```.*|\|[ :|-]*-[ :|-]*)$", re.MULTILINE)


def _rows(text: str, separator: str) -> Iterator[Row]:
    number = 0
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for number, fields in enumerate(reader, 1):
            if "".join(fields).strip():
                yield Row(number, list(fields))
    except csv.Error:
        raise _open_quote(number + 1) from None


def _open_quote(number: int) -> InputError:
    return InputError(f"Row {number}: a cell runs on past its row. Is a quotation mark left open?")


def _score(head: str, separator: str) -> int:
    """One more than the numbers in the rows that a separator splits alike, or 0 if it splits none."""
    try:
        rows = [row.cells for row in islice(_rows(head, separator), HEAD)]
    except InputError:
        return 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if 2 * widths.total() < sum(any(map(cells.is_number, row)) for row in rows) or not widths:
        return 0
    width = widths.most_common(1)[0][0]
    # Commas that cut the values but never a row of words are decimal commas in a single column.
    joined = (",".join(map(str, row)) for row in rows[1:])
    if separator == "," and len(rows[0]) == 1 and all(map(cells.is_number, joined)):
        return 0
    return 1 + sum(cells.is_number(cell) for row in rows if len(row) == width for cell in row)


def _is_in_every_line(lines: list[str], separator: str) -> bool:
    """Nine in ten will do, since a title or a note has no separator."""
    return 10 * sum(separator in line for line in lines) >= 9 * len(lines)


def _separator(text: str) -> str:
    head = text[:_LOOKED_AT]
    scores = {separator: _score(head, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 1:
        return best
    lines = [line for line in head.split("\n", HEAD)[:HEAD] if line.strip()]
    # A table of words, such as yes and no, has no numbers to score by.
    if present := [each for each in _SEPARATORS if scores[each] and _is_in_every_line(lines, each)]:
        return present[0]
    single = 2 * sum(map(cells.is_number, lines)) >= len(lines) and not re.search(
        r"^\d+ +\d\d?$", head, re.MULTILINE
    )
    if not single and _score(head, " ") > 1:
        return " "
    return best if scores[best] else "\t"


def split(text: str) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator between their cells."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").lstrip("\ufeff")
    text = _DECORATION.sub("", text.rstrip("\x1a"))
    declared = _DECLARED.match(text)
    if declared and declared[1] != '"':
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text)
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
        # Where every column is set off by several spaces, a single space is part of a name.
        head = [line for line in text.split("\n", HEAD)[:HEAD] if line]
        if {len(_WIDE_GAP.findall(line)) for line in head} == {len(head[-1].split()) - 1} != {0}:
            text, separator = _WIDE_GAP.sub("\t", text), "\t"
    rows = list(islice(_rows(text, separator), MOST_ROWS + HEAD))
    if len(rows) == MOST_ROWS + HEAD:
        raise too_many_rows()
    if '"' in text:
        _check_quotes(rows, separator)
    return rows, separator


def _check_quotes(rows: list[Row], separator: str) -> None:
    """Refuse a cell that runs on over the rows below it, which would otherwise be lost unnoticed."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    for row in rows:
        for cell in row.cells:
            if isinstance(cell, str) and "\n" in cell:
                for line in cell.split("\n")[1:]:
                    fields = line.split(separator)
                    if len(fields) >= width and any(map(cells.is_number, fields)):
                        raise _open_quote(row.number)
