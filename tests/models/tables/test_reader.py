import codecs
import contextlib
import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.intake import choose_sheet
from parasitoid_lab.models.fitting.trials import FORMS, ROLES
from parasitoid_lab.models.tables import workbook
from parasitoid_lab.models.tables.columns import select
from parasitoid_lab.models.tables.guessing import guess
from parasitoid_lab.models.tables.reader import read_tables
from parasitoid_lab.models.tables.table import MOST_BYTES, MOST_ROWS

HEAD = ["species", "hosts", "hours", "attacked"]
ROWS = [
    ["Guêpe", 8, 1.5, 2],
    ["Guêpe", 1200, 24, 30],
    ["B", 16, 0.25, 0],
    ["B", 32, 12, 9],
    ["B", 64, 12, 11],
]
EXPECTED = dict(
    zip(("by", "hosts", "time", "attacked"), map(list, zip(*ROWS, strict=True)), strict=True)
)


def text(rows=(HEAD, *ROWS), separator=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return stream.getvalue()


def book(**sheets):
    made, stream = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(stream)
    return stream.getvalue()


def open_document(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="data">{body}</table:table>')
    return stream.getvalue()


def chosen(content, given=(("by", "species"),), **options):
    table, _ = choose_sheet(read_tables(content, **options), ANALYSES["response"], dict(given))
    return select(table, ROLES, guess(table, ROLES, dict(given), FORMS).settled())


def values(content, **options):
    return {key: column.tolist() for key, column in chosen(content, **options).values.items()}


CLEAN = text()
EUROPEAN = text(separator=";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "pasted": text(separator="\t"),
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": text(separator="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "one stray byte": (CLEAN + "résumé\n").encode().replace("ê".encode(), b"\xea", 1),
    "decomposed accents": CLEAN.replace("ê", "e\u0302"),
    "bare cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": text([HEAD, *([str(c).replace(".", ",") for c in r] for r in ROWS)]),
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "thousands spaces": CLEAN.replace("1200", "1\u00a0200"),
    "exponents and wide digits": CLEAN.replace("1200", "1.2E+03").replace("64", "６４"),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Trials of 2024, second run\n\n" + CLEAN,
    "export details": "Exported,2024-01-01\nTemperature,25\nChamber,2\n\n" + CLEAN,
    "margins": text([[], ["", *HEAD, ""], *(["", *row, ""] for row in ROWS), [""] * 6]),
    "empty rows": CLEAN.replace("\nB", "\n\n ,,,\nB"),
    "padded capitals": text([[f" {name.upper()} " for name in HEAD], *ROWS]),
    "units": text([HEAD, ["", "(n)", "h", "count"], *ROWS]),
    "group headings": text([["", "Design", "", "Result"], HEAD, *ROWS]),
    "totals": text([HEAD, *ROWS, ["Total", 1320, 49.75, 52]]),
    "unlabelled totals": text([HEAD, *ROWS, ["B", 1320, 49.75, 52]]),
    "an early repeat of the header": text([HEAD, ROWS[0], HEAD, *ROWS[1:]]),
    "aligned": text(separator="|").replace("|", "   ").replace("hosts", "hosts offered"),
    "stacked tables": text([HEAD, *ROWS[:3], HEAD, *ROWS[3:], ["Counted on day 3"]]),
    "spaces": text(separator=" ").replace(" ", "   "),
    "R's row numbers": text([HEAD, *([n, *row] for n, row in enumerate(ROWS, 1))], " "),
    "markdown": "```\n"
    + text([HEAD, ["---"] * 4, *ROWS], "|").replace("---|---|---|---", "|--|")
    + "```",
    "workbook": book(
        notes=[["Read me"], ["Year", 2024]], data=[[], ["Title"], HEAD, *ROWS], empty=[]
    ),
    "LibreOffice": open_document([HEAD, *ROWS]),
    "numbers as text": book(data=[HEAD, *([str(cell) for cell in row] for row in ROWS)]),
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them_read_alike(way):
    assert values(SAVED[way]) == EXPECTED


@pytest.mark.parametrize(
    ("label", "page"), [("Трихограмма обыкновенная", "cp1251"), ("アブラコバチの雌", "cp932")]
)
def test_a_code_page_is_guessed_aloud_or_named(label, page):
    content = CLEAN.replace("Guêpe", label).encode(page)
    assert values(content)["by"][0] == values(content, encoding=page)["by"][0] == label
    assert page in read_tables(content)[0].notes[0]


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "#DIV/0!", "-"])
def test_a_gap_drops_its_row_and_is_never_zero(gap):
    selection = chosen(CLEAN.replace("1.5,2", f"1.5,{gap}"))
    assert selection["attacked"].tolist() == [30, 0, 9, 11]
    assert selection.dropped_in_words() == ["Row 2 was dropped: “attacked” has no value."]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("32", "about 32"), "Row 5, column “hosts”: “about 32” is not a number"),
        (CLEAN.replace("32", "1e999"), "Row 5, .* is not a number"),
        (CLEAN.replace("32", "32²"), "Row 5, .* is not a number"),
        (CLEAN.replace(",9", ",-9"), "Row 5: -9 in “attacked” is negative"),
        (CLEAN.replace(",9", ",9.5"), "Row 5: 9.5 in “attacked” .* means, not counts"),
        (CLEAN.replace("0.25", "0,25"), "Row 4 has 5 cells"),
        (CLEAN.replace("B,16", '"B,16'), "Row 4: .* quotation mark"),
        (text(separator=" ").replace(" 0.25", ""), "Row 4 has 3 cells"),
        ("species\thosts\tattacked\nA\t1,200\t3\nA\t8\t2\n", "Row 2, .* could mean 1.2 or 1200"),
        ("species,hosts,eaten,killed\nA,5,1,1\nA,6,2,3\n", "any of “eaten”, “killed”"),
        (text([HEAD]), "no rows of data"),
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 9, "not a table"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_fault_is_named_with_its_row(content, message):
    with pytest.raises(InputError, match=message):
        chosen(content)


def test_the_decimal_mark_can_be_named():
    content = "species\thosts\tattacked\nA\t1,200\t3\nA\t8\t2\n"
    assert values(content, decimal="point")["hosts"] == [1200, 8]


def test_one_column_and_no_header():
    (table,) = read_tables("eggs\n0\n3\n\n12\n")
    assert (table.names, [row.number for row in table.rows]) == (["eggs"], [2, 3, 4, 5])
    (table,) = read_tables("4,1\n8,2\n16,5\n")
    assert (table.names, len(table.rows)) == (["Column A", "Column B"], 3)


def test_sheets_are_chosen_by_name_and_several_are_mentioned():
    content = book(May=[HEAD, *ROWS], June=[HEAD, *ROWS[:3]])
    assert len(chosen(content, sheet="june")) == 3
    assert "“May”, “June”" in choose_sheet(read_tables(content), ANALYSES["response"], {})[1][0]
    with pytest.raises(InputError, match="no sheet “July”"):
        read_tables(content, sheet="July")


def test_sizes_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(InputError, match="10 MB"):
        read_tables(b"1" * (MOST_BYTES + 1))
    with pytest.raises(InputError, match="200,000 rows"):
        read_tables("eggs\n" + "1\n" * (MOST_ROWS + 1))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_001))
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than 2 MB"):
        read_tables(stream.getvalue())


@settings(max_examples=60)
@given(
    rows=st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 9999)), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Essai n° 2\n", "Trials, 2024; cage 3\n\n"]),
)
def test_any_table_survives_any_way_of_saving(rows, separator, mark, encoding, end, title):
    body = [["é", hosts, str(time / 100).replace(".", mark), 0] for hosts, time in rows]
    content = (title + text([HEAD, *body], separator)).replace("\n", end).encode(encoding)
    found = values(content)
    assert list(zip(found["hosts"], found["time"], strict=True)) == [(h, t / 100) for h, t in rows]


PIECES = [*HEAD, *'\n\n\n,,,;\t "\0', "1", "20", "3.5", "1,200", "NA", "Total", "sep=", "é", "\r"]


@settings(max_examples=250)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_content_gives_a_table_or_a_message(content):
    with contextlib.suppress(InputError):
        (table,) = read_tables(content)
        assert len(set(table.names)) == len(table.names) > 0
        selection = select(table, ROLES, {"hosts": table.names[0], "attacked": table.names[-1]})
        assert len(selection) + len(selection.dropped) == len(table.rows) + len(table.dropped)
