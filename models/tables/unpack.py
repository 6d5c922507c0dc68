"""A script: a workbook on standard input, its sheets as JSON on standard output.

It runs as a process of its own, with a memory limit, because the parser allocates a sheet's whole
rectangle: one stray cell in the far corner would otherwise end the server.
"""

import contextlib
import io
import json
import sys
from typing import Any

_MEMORY = 1_500_000_000


def _cell(value: Any) -> str | float:
    return float(value) if type(value) in (int, float) else str(value)


def _sheets(content: bytes, most_rows: int, most_columns: int) -> list[dict[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows: list[Any] = []
        for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
            if values.count("") < len(values) and len(rows) < most_rows:
                rows.append([number, [_cell(value) for value in values[: most_columns + 1]]])
        hidden = about.visible != SheetVisibleEnum.Visible
        found.append({"name": about.name, "hidden": hidden, "rows": rows})
    return found


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash must not write the upload out
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))))
