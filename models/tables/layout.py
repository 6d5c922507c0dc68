"""Where the table lies among a sheet's rows: under titles, beside margins, above totals."""

import math
import re
from collections import Counter
from functools import cache
from itertools import groupby, pairwise

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.table import (
    HEAD,
    LONGEST_NAME,
    MOST_COLUMNS,
    MOST_ROWS,
    Column,
    Dropped,
    Row,
    Table,
    too_many_rows,
)

_UNIT = re.compile(
    r"[(\[].*[)\]]|[#%°µμ].*|[cmk]?[mgl][23]?|n|no\.?|nr|counts?|number|ind\.?|individuals|units?"
    r"|h|hrs?|hours?|d|days?|mins?|minutes?|s|sec|seconds?|pcs|text|-"
)
_TOTALS = (
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|gesamt|suma|mean|average|mittelwert|moyenne"
    r"|итого|合计|合計)"
)
# Among labels, SE or SD may well be a site.
_SUMMARY = {
    False: re.compile(rf"{_TOTALS}\s*:?", re.IGNORECASE),
    True: re.compile(rf"({_TOTALS}|avg|media|median|sd|se|sem|st\.? ?dev)\s*:?", re.IGNORECASE),
}
_FEWEST_NUMBERED = 3  # headings that are numbers. Fewer could rise by chance in a row of data
_FEWEST_ROWS = 3  # that make a table. Fewer may be a title, or the details of an export
_FEWEST_SUMMED = 4  # rows above a total with no label. With fewer, 5, 5, 10 is more likely data
_ROUNDED = 1e-4  # how far a written total may differ from the sum, as a share of it


def _filled(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if cells.text(cell)]


def _words(row: Row) -> list[str]:
    return [cells.folded(cells.text(row.cells[place])) for place in _filled(row)]


def _numeric_places(rows: list[Row]) -> set[int]:
    """The columns that hold more numbers than words."""
    balance: Counter[int] = Counter()
    for row in rows:
        for place, cell in enumerate(row.cells):
            balance[place] += cells.is_number(cell) - cells.is_word(cell)
    return {place for place, lead in balance.items() if lead > 0}


def _heads_by_number(row: Row, numeric: set[int]) -> bool:
    """A word and then rising numbers, as in “density, 1, 2, 3” or “replicate, 5, 10, 20”."""
    first, *rest = _filled(row) or [0]
    found = [cells.number(row.at(place)) for place in rest]
    word = cells.is_word(row.at(first)) and not _SUMMARY[True].fullmatch(cells.text(row.at(first)))
    counts_off = found == list(range(1, len(found) + 1)) and len(found) > _FEWEST_NUMBERED
    rising = len(found) >= _FEWEST_NUMBERED and all(a < b for a, b in pairwise(found))
    return word and rising and (first in numeric or counts_off)


def _header(head: list[Row]) -> tuple[int, int]:
    """The run of rows of words that stands directly above the data."""
    numeric = _numeric_places([row for row in head if any(map(cells.is_number, row.cells))])
    top = next((place for place, row in enumerate(head) if len(_filled(row)) > 1), 0)
    if _heads_by_number(head[top], numeric):
        return top, top + 1

    def is_words(row: Row) -> bool:
        found = [row.at(place) for place in numeric]
        numbers = sum(map(cells.is_number, found))
        return not numbers or sum(map(cells.is_word, found)) > numbers

    runs, start = [], 0
    for words, alike in groupby(head, is_words):
        size = len(list(alike))
        if words:
            runs.append((start, start + size))
        start += size
    ends = [start for start, _ in runs[1:]] + [len(head)] * bool(runs)
    usual = Counter(len(_filled(row)) for row in head).most_common(1)[0][0]
    below = {
        run: sum(2 * len(_filled(row)) > usual for row in head[run[1] : end])
        for run, end in zip(runs, ends, strict=True)
        if any(2 * len(_filled(row)) >= usual for row in head[run[0] : run[1]])
        and any(cells.is_word(row.at(place)) for row in head[run[0] : run[1]] for place in numeric)
    }
    above = sum(2 * len(_filled(row)) > usual for row in head[: runs[0][0]]) if runs else 0
    if not below or (above >= _FEWEST_ROWS and not any(map(cells.is_word, head[0].cells))):
        return (0, 0) if numeric else (top, top + 1)
    # Export details such as "Temperature, 25" look like a short table above the real one.
    for run, size in below.items():
        if size >= _FEWEST_ROWS or (
            size and len(numeric) > 1 and all(map(cells.is_number, map(head[run[1]].at, numeric)))
        ):
            return run
    return max(below, key=below.__getitem__)


def _is_data(row: Row, above: list[Row], below: list[Row]) -> bool:
    """Whether a row with no number is data all the same, such as “upper, NA” under “orchard, eggs”."""
    numeric, filled = _numeric_places(below), _filled(row)
    words = [place for place in filled if cells.is_word(row.at(place))]
    if not any(set(filled) <= set(_filled(each)) for each in above):
        return False
    counted = [each for each in below if any(map(cells.is_number, each.cells))]
    recurs = any(each.at(at) == row.at(at) for at in set(words) - numeric for each in counted)
    units = words and all(_UNIT.fullmatch(cells.folded(cells.text(row.at(at)))) for at in words)
    return recurs or (numeric.isdisjoint(words) and not units)


def _is_units(row: Row) -> bool:
    """Whether a row under the names belongs to the header."""
    if any(map(cells.is_number, row.cells)):
        return False
    words, gaps = _words(row), any(cells.is_gap(row.cells[place]) for place in _filled(row))
    return any(map(_UNIT.fullmatch, words)) or (not gaps and len(words) > 1)


def _names_row(block: list[Row]) -> Row:
    """Of a header's rows, the one that tells the columns apart: not a title, groups or units."""

    def score(row: Row) -> tuple[float, int]:
        words = _words(row)
        units = sum(bool(_UNIT.fullmatch(word)) for word in words)
        return len(set(words)) - (units / 2 if 2 * units >= len(words) else 0), row.number

    return max(block, key=score)


def _letter(place: int) -> str:
    return (_letter(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def _columns(header: list[Row], main: Row, head: list[Row]) -> tuple[Column, ...]:
    numeric = _numeric_places(head)
    places = sorted({place for row in [main, *head] for place in _filled(row)})
    others = [row for row in header if row is not main and len(_filled(row)) > 1]
    found, group = {}, ""
    for place in places:
        words = [word for row in [main, *others] if (word := cells.text(row.at(place)))]
        if others and others[0].number < main.number:  # a merged cell spans those to its right
            group = cells.text(others[0].at(place)) or group
        found[place] = (words or [f"Column {_letter(place)}"], group)
    repeats = Counter(cells.folded(words[0]) for words, _ in found.values())
    columns: dict[str, Column] = {}
    for place, (words, group) in found.items():
        name = words[0]
        if repeats[cells.folded(name)] > 1:
            name = f"{group} {name}" if group else f"{name} (column {_letter(place)})"
        letter = f" (column {_letter(place)})"
        if len(name) > LONGEST_NAME:
            words += [name] * (name not in words)
            name = name[: LONGEST_NAME - len(letter) - 1] + "…" + letter
        while name in columns:
            name += letter
        columns[name] = Column(name, place, place in numeric, tuple(words))
    return tuple(columns.values())


def _sums_the_rest(rows: list[Row], numeric: list[int]) -> bool:
    """Whether the last row is a row of totals that has no label."""
    matches = 0
    for place in numeric if len(rows) > _FEWEST_SUMMED else ():
        if last := cells.number(rows[-1].at(place), 0):
            counts = Counter(row.at(place) for row in rows[:-1])
            total = sum(n * cells.number(cell, 0) for cell, n in counts.items())
            if not math.isclose(total, last, rel_tol=_ROUNDED):
                return False
            matches += 1
    return matches >= 2  # one column could add up by chance


def _without_digits(cell: cells.Cell) -> str:
    return re.sub(r"\d", "", cells.text(cell))


def _body(
    rows: list[Row], main: Row, columns: tuple[Column, ...]
) -> tuple[list[Row], list[Dropped]]:
    """The data rows apart from notes, totals and repeats of the header.

    A row with one word is a note, unless that is a label like those above or below it.
    """
    numeric = [column.place for column in columns if column.numeric]
    lead = columns[: next((i for i, column in enumerate(columns) if not column.numeric), 0) + 1]

    @cache
    def labels(place: int) -> set[str]:
        full = (row for row in rows[:HEAD] if row.cells.count("") < len(row.cells) - 1)
        return set() if place in numeric else {_without_digits(row.at(place)) for row in full}

    kept, dropped = [], []
    for row in rows:
        if row.cells == main.cells:
            dropped.append(Dropped(row.number, "it repeats the header"))
        elif any(_SUMMARY[c.numeric].fullmatch(str(row.at(c.place)).strip()) for c in lead):
            dropped.append(Dropped(row.number, "it is a total or an average"))
        elif (
            len(columns) > 1
            and row.cells.count("") >= len(row.cells) - 1
            and any(
                cells.is_word(cell) and _without_digits(cell) not in labels(place)
                for place, cell in enumerate(row.cells)
            )
        ):
            dropped.append(Dropped(row.number, "it is a note"))
        else:
            kept.append(row)
    if _sums_the_rest(kept, numeric):
        dropped.append(Dropped(kept.pop().number, "it is the total of the rows above"))
    return kept, dropped


def _aligned(header: list[Row], main: Row, rows: list[Row], separator: str) -> list[Row]:
    """The rows of a text file, if each cell is sure to lie under its own heading."""
    width = max(len(row.cells) for row in header)
    # R writes its row numbers without a heading.
    if [cells.text(row.cells[0]) for row in rows] == [str(n + 1) for n in range(len(rows))] and all(
        len(row.cells) == width + 1 and row.cells[-1] for row in rows
    ):
        return [Row(row.number, row.cells[1:]) for row in rows]
    for row in rows:
        extra = len(row.cells) > width and any(map(cells.text, row.cells[width:]))
        # Between spaces a blank cell leaves no trace, and what follows it moves left.
        short = separator == " " and len(row.cells) < width
        if (extra or short) and any(map(cells.is_number, row.cells)):
            hint = " A decimal or thousands comma needs quotation marks." * (separator == ",")
            raise InputError(
                f"Row {row.number} has {len(row.cells)} cells, but the header in row "
                f"{main.number} has {width}.{hint}"
            )
    return rows


def arrange(rows: list[Row], separator: str | None = None) -> Table:
    """Find the header and the data among the rows of one sheet."""
    for row in rows:
        if any(row.cells[MOST_COLUMNS:]):
            raise InputError(f"Row {row.number} has more than {MOST_COLUMNS} columns.")
        del row.cells[MOST_COLUMNS:]
    if not any(map(_filled, rows)):
        raise InputError("The table is empty.")
    start, end = _header(rows[:HEAD])
    while end - start > 1 and _is_data(rows[end - 1], rows[start : end - 1], rows[end:HEAD]):
        end -= 1
    main = _names_row(rows[start:end]) if end else Row(0, [])
    # Of the rows under the names, only units belong to the header.
    while rows[end - 1].number > main.number > 0 and not _is_units(rows[end - 1]):
        end -= 1
    header = [row for row in rows[start:end] if row.number >= main.number - 1]
    body = rows[end:]
    if not body:
        raise InputError("The table has a header but no rows of data.")
    if len(body) > MOST_ROWS:
        raise too_many_rows()
    if separator and header:
        body = _aligned(header, main, body, separator)
    columns = _columns(header, main, body[:HEAD])
    if not columns:
        raise InputError("The table is empty.")
    kept, dropped = _body(body, main, columns)
    notes = []
    if not header:
        notes.append("The table has no header, so its columns are named by letter.")
    elif header[0] is not rows[0]:
        notes.append(f"The header is in row {main.number}; what stands above it was skipped.")
    # In a single column, an empty row is a blank.
    if len(columns) == 1 and body[-1].number - body[0].number < MOST_ROWS:
        empty = set(range(body[0].number, body[-1].number)) - {row.number for row in body}
        kept = sorted([*kept, *(Row(number, []) for number in empty)], key=lambda row: row.number)
    return Table(columns, kept, tuple(dropped), tuple(notes), separator=separator)
