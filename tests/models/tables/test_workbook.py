"""A stray cell far from the table costs nothing, also where no memory limit can be set."""

import io
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from parasitoid_lab.models.tables import unpack
from parasitoid_lab.models.tables.reader import read_tables
from parasitoid_lab.models.tables.table import MOST_COLUMNS

ROWS = [["hosts", "attacked"], [4, 1], [8, 3], [], [16, 5]]


def xlsx(stray):
    made, stream = openpyxl.Workbook(), io.BytesIO()
    for number, row in enumerate(ROWS, 2):
        for column, cell in enumerate(row, 3):
            made.active.cell(number, column, cell)
    made.active[stray] = "checked"
    made.save(stream)
    return stream.getvalue()


def ods():
    def row(*cells, repeated=1):
        return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'

    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = [row(empty), *(row(*map(cell, each), empty) for each in ROWS)]
    rows += [row(empty, repeated=1_000_000), row(empty, cell("checked"))]
    table = f'<table:table table:name="Trials">{"".join(rows)}</table:table>'
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{table}</office:document-content>"
        )
    return stream.getvalue()


@pytest.mark.parametrize("stray", ["A1048576", "T1048576", "XFD1048576", "XFD9", "ods"])
def test_a_stray_cell_leaves_a_small_rectangle_and_the_files_row_numbers(stray):
    content = ods() if stray == "ods" else xlsx(stray)
    smaller = io.BytesIO(unpack._without_empty_stretches(content, MOST_COLUMNS))
    rows, columns = (
        CalamineWorkbook.from_filelike(smaller).get_sheet_by_index(0, load_merged_cells=False).end
    )
    assert rows * columns < 200_000
    (table,) = read_tables(content)
    attacked = table.labels(table.find("attacked"))
    assert list(zip((row.number for row in table.rows), attacked, strict=True)) == [
        (3, "1"),
        (4, "3"),
        (6, "5"),
    ]
