"""Workbooks (xlsx, xls, ods) as rows of cells, sheet by sheet."""

import io
import json
import re
import subprocess
import sys
import threading
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables.table import (
    HEAD,
    MOST_COLUMNS,
    MOST_ROWS,
    MOST_UNPACKED_BYTES,
    Row,
    too_many_rows,
)

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 30
_AT_ONCE = threading.BoundedSemaphore(2)
_DAMAGED = (
    "This workbook cannot be opened: it is damaged, locked with a password, or not a spreadsheet. "
    "Save it again as xlsx or CSV."
)
_VAST = (
    "This workbook is too large to open; a stray cell far from the table can cause that. "
    "Copy the table to a new workbook, or save it as CSV."
)


class Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: list[Row]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def _check_size(content: bytes) -> None:
    """Refuse an archive that is too large before the slow work of parsing it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"This workbook unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB, "
                    "the most that can be read. Save the one table that you need as CSV."
                )
            for part in archive.infolist():
                if "worksheets/" in part.filename and part.file_size > 20 * MOST_ROWS:
                    with archive.open(part) as sheet:
                        xml = sheet.read(part.file_size)
                    if xml.count(b"</c></row>") >= MOST_ROWS + HEAD:
                        raise too_many_rows()
    except InputError:
        raise
    except zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError:
        raise InputError(_DAMAGED) from None


def sheets(content: bytes) -> list[Sheet]:
    """Every worksheet, in the workbook's order."""
    if content.startswith(_ZIP):
        _check_size(content)
    script = Path(__file__).with_name("unpack.py")
    command = [sys.executable, "-P", str(script), str(MOST_ROWS + HEAD), str(MOST_COLUMNS)]
    try:
        with _AT_ONCE:
            done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(_VAST) from None
    if done.returncode or len(done.stdout) > MOST_UNPACKED_BYTES:
        vast = done.returncode <= 0 or re.search(rb"(?i)memory|limit exceeded", done.stderr)
        raise InputError(_VAST if vast else _DAMAGED)
    return [
        Sheet(sheet["name"], sheet["hidden"], [Row(*row) for row in sheet["rows"]])
        for sheet in json.loads(done.stdout)
    ]
