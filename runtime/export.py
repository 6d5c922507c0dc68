"""CSV at full precision, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
from typing import Any, TextIO

BOM = "\ufeff"  # without it Excel misreads accents
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
# Where the list separator is ";" or a tab, a spreadsheet starts a new cell in mid-text.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def safe_text(text: str) -> str:
    """`text`, with an apostrophe wherever a spreadsheet would otherwise see a formula."""
    if _NUMBER.fullmatch(text):
        return text
    return ("'" if _FORMULA.match(text) else "") + _INNER_FORMULA.sub("'", text)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return safe_text(value).replace("\r", "\n")
    if hasattr(value, "item"):
        value = value.item()
    return None if value != value else value


def _text(value: Any) -> str:
    cell = _cell(value)
    return "" if cell is None else str(cell)


def write_rows(stream: TextIO, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a table row by row. None and NaN are left empty."""
    # A map repeats its axes' values and its words. Zero is left out, as the key for 0.0 is −0.0's.
    repeated = lru_cache(8192)(_text)
    csv.writer(stream, lineterminator="\n").writerows(
        [repeated(cell) if type(cell) in (str, float) and cell else _text(cell) for cell in row]
        for row in chain([header], rows)
    )


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """A table as the text of a CSV file."""
    stream = io.StringIO()
    write_rows(stream, header, rows)
    return stream.getvalue()
