"""A script: a workbook on standard input, its sheets as JSON on standard output.

The parser allocates a sheet's whole rectangle, so the empty stretches before a stray cell are cut out
first. It also runs as a process of its own, with a memory limit where the system has them, so that
no file can end the server.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from typing import Any

_MEMORY = 1_500_000_000
_SMALL, _MOST_CELLS = 500_000, 20_000_000  # in a rectangle: 32 bytes each to the parser
_PLACE = re.compile(rb"""(<(?:\w+:)?(?:c|row)\s(?:[^>]*?\s)?r=["'])([A-Z]{0,3})(\d{1,9})""")
_DIMENSION = re.compile(rb"<(?:\w+:)?dimension\s[^>]*/>")
_SHEET = re.compile(r"worksheets/[^/]+\.xml$")
_MANY_ROWS = re.compile(
    rb'(number-rows-repeated=")\d{4,}("[^>]*>(?:<table:table-cell[^>]*/>){0,99}</)'
)
_MANY_CELLS = re.compile(rb'(<table:table-cell[^>]*number-columns-repeated=")\d{4,}("[^>]*/>)')


def _cell(value: Any) -> str | float:
    return float(value) if type(value) in (int, float) else str(value)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _closed_up(xml: bytes, most_columns: int) -> bytes:
    """An xlsx sheet whose first rows stay where they are, while far rows and columns move in beside them."""
    rows, columns = set[int](), set[bytes]()
    for found in _PLACE.finditer(xml):
        if found[2]:
            rows.add(int(found[3]))
            columns.add(found[2])
    width = max(map(_column, columns), default=1)
    if max(rows, default=0) * width <= max(_SMALL, 2 * len(rows) * len(columns)):
        return xml
    near = [letters for letters in columns if _column(letters) <= most_columns]
    width = max(map(_column, near), default=0) + 1
    if len(rows) * width > _MOST_CELLS:
        raise MemoryError
    numbers, last = {}, 0
    for row in sorted(rows):
        numbers[row] = last = row if row * width <= _SMALL or row == last + 1 else last + 1
    beyond, known = _letters(width), set(near)

    def moved(found: re.Match[bytes]) -> bytes:
        letters = found[2] if not found[2] or found[2] in known else beyond
        return b"%s%s%d" % (found[1], letters, numbers.get(int(found[3]), 1))

    return _DIMENSION.sub(b"", _PLACE.sub(moved, xml))


def _letters(column: int) -> bytes:
    return (_letters((column - 1) // 26) if column > 26 else b"") + bytes([65 + (column - 1) % 26])


def _without_empty_stretches(content: bytes, most_columns: int) -> bytes:
    if not zipfile.is_zipfile(io.BytesIO(content)) or not content.startswith(b"PK"):
        return content
    smaller = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(smaller, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            part = old.read(name)
            if _SHEET.search(name):
                part = _closed_up(part, most_columns)
            elif name == "content.xml":  # an ods file counts its empty rows and cells
                part = _MANY_CELLS.sub(rb"\g<1>1\2", _MANY_ROWS.sub(rb"\g<1>1\2", part))
            new.writestr(name, part)
    return smaller.getvalue()


def _sheets(content: bytes, most_rows: int, most_columns: int) -> list[dict[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(
        io.BytesIO(_without_empty_stretches(content, most_columns))
    )
    found = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
        rows: list[Any] = []
        for number, values in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            near = ([""] * (sheet.start or (0, 0))[1] + values)[: most_columns + 1]
            if near.count("") < len(near) and len(rows) < most_rows:
                rows.append([number, [_cell(value) for value in near]])
        hidden = about.visible != SheetVisibleEnum.Visible
        found.append({"name": about.name, "hidden": hidden, "rows": rows})
    return found


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must not write the upload out
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))))
