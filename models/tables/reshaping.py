"""A table made ready for an analysis: some rows kept, and columns side by side put in one."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.roles import words
from parasitoid_lab.models.tables.table import (
    HEAD,
    MOST_ROWS,
    Column,
    Row,
    Table,
    listed,
    too_many_rows,
)

_NUMBERED = re.compile(r"(.*?) ?(\d+)")
_REPLICATE = re.compile(r"\b(r|rep|repl|replicate|replica|trial|arena|dish|run)$")
_AGE = re.compile(r"\b(d|day|age|week|x)$")
_FEWEST_ACROSS = 3  # numbered columns, unless their headings say that they are replicates


def _same(label: str, wanted: str) -> bool:
    numbers = set(cells.readings(label).values()) & set(cells.readings(wanted).values())
    return bool(numbers) or cells.folded(label) == cells.folded(wanted)


def filtered(table: Table, conditions: Sequence[str]) -> Table:
    """The rows that meet each `COL=VALUE` or `COL!=VALUE`. Of one column's `=`, any will do."""
    tests: dict[tuple[Column, bool], list[str]] = defaultdict(list)
    for condition in conditions:
        splits = [
            (column, sign[0] == "=", condition[sign.end() :])
            for sign in re.finditer("!?=", condition)
            if (column := table.find(condition[: sign.start()]))
        ]
        if not splits:
            raise InputError(
                f"A filter (--where) is COLUMN=VALUE, and {quoted(condition)} names no column. "
                f"The columns are {listed(table.names)}.",
                "where",
            )
        tests[splits[0][:2]].append(splits[0][2])
    keep = [True] * len(table.rows)
    for (column, wanted), values in tests.items():
        labels = table.labels(column)
        known, met = list(dict.fromkeys(labels)), set[str]()
        for value in values:
            if not (found := {label for label in known if _same(label, value)}):
                raise InputError(
                    f"No row has {quoted(value)} in {quoted(column.name)} (--where). "
                    f"It holds {listed(known)}.",
                    "where",
                )
            met |= found
        keep = [
            so_far and (label in met) == wanted for so_far, label in zip(keep, labels, strict=True)
        ]
    if not conditions:
        return table
    if not any(keep):
        raise InputError("No row meets all of the filters (--where).", "where")
    rows = [row for row, kept in zip(table.rows, keep, strict=True) if kept]
    return replace(table, rows=rows)


def _bare(cell: cells.Cell) -> cells.Cell:
    return cell.strip().removesuffix("%") if isinstance(cell, str) else cell


def with_percentages(table: Table) -> Table:
    """Columns of cells such as “25%” as numbers, with the sign among their headings."""
    places = set()
    for column in (column for column in table.columns if not column.numeric):
        filled = [c for row in table.rows[:HEAD] if not cells.is_gap(c := row.at(column.place))]
        if filled and all(cells.is_number(_bare(cell)) for cell in filled):
            places.add(column.place)
    if not places:
        return table
    columns = (
        replace(c, numeric=True, aliases=(*c.aliases, "%")) if c.place in places else c
        for c in table.columns
    )
    rows = [
        Row(row.number, [_bare(c) if at in places else c for at, c in enumerate(row.cells)])
        for row in table.rows
    ]
    return replace(table, columns=tuple(columns), rows=rows)


def _numbered(table: Table, named: Collection[Column | None]) -> dict[str, dict[int, Column]]:
    """Columns whose headings differ only in a last number, unless the user named one of them."""
    sets: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in table.columns:
        if (found := _NUMBERED.fullmatch(words(column.name))) and len(found[2]) < 5:
            sets[found[1]][int(found[2])] = column
    return {
        stem: own
        for stem, own in sets.items()
        if any(c.numeric for c in own.values()) and not any(c in named for c in own.values())
    }


def _stacked(table: Table, sets: dict[str, dict[int, Column]], warning: str) -> Table:
    """A row for each number. The new columns are the sets, the number, and the row in the file."""
    numbers = sorted(next(iter(sets.values())))
    if len(numbers) * len(table.rows) > MOST_ROWS:
        raise too_many_rows()
    gone = {column for own in sets.values() for column in own.values()}
    kept = [column for column in table.columns if column not in gone]
    columns = [replace(column, place=place) for place, column in enumerate(kept)]
    for name in sets:
        while name in (cells.folded(column.name) for column in columns):
            name += " (each)"
        columns.append(Column(name, len(columns), True))
    rows = [
        Row(row.number, [*(row.at(c.place) for c in kept), *own, float(number), float(row.number)])
        for row in table.rows
        for number in numbers
        if any(map(cells.text, own := [row.at(each[number].place) for each in sets.values()]))
    ]
    ends = (quoted(next(iter(sets.values()))[number].name) for number in (numbers[0], numbers[-1]))
    said = f"The columns {' to '.join(ends)} {warning}"
    return replace(table, columns=tuple(columns), rows=rows, warnings=(*table.warnings, said))


def with_replicates_stacked(table: Table, named: Collection[Column | None], counted: str) -> Table:
    """Replicates across columns, one to a row. `counted` matches the headings of counts."""
    sets = {}
    for stem, own in _numbered(table, named).items():
        name = _REPLICATE.sub("", stem).strip()
        in_a_run = sorted(own) == list(range(1, len(own) + 1))
        enough = len(own) >= (_FEWEST_ACROSS if name == stem else 2)
        bare = name != stem or re.fullmatch(rf"(\w*({counted})\w* ?)+", name)
        if in_a_run and enough and bare and (not name or re.search(counted, name)):
            sets[name or "attacked (assumed)"] = own
    if len({len(own) for own in sets.values()}) != 1:
        return table
    assumed = ", and taken to hold the hosts attacked" * ("attacked (assumed)" in sets)
    return _stacked(table, sets, f"were read as replicates{assumed}. Blank ones were skipped.")


def with_ages_stacked(table: Table, named: Collection[Column | None]) -> Table:
    """A row for each individual and a column for each age, as a row for each age that it lived."""
    sets = {stem: own for stem, own in _numbered(table, named).items() if _AGE.search(stem)}
    if len(sets) != 1 or len(own := next(iter(sets.values()))) < _FEWEST_ACROSS:
        return table
    name = _AGE.sub("", next(iter(sets))).strip() or "offspring"
    first = min(own)
    # One that died before the first age still belongs to the cohort.
    rows = [
        row
        if any(cells.text(row.at(c.place)) for c in own.values())
        else Row(
            row.number,
            [
                "0" if at == own[first].place else row.at(at)
                for at in range(own[first].place + len(row.cells) + 1)
            ],
        )
        for row in table.rows
    ]
    said = "were read as ages, each row as one female, and a blank as her death."
    table = _stacked(replace(table, rows=rows), {name: own}, said)
    added = (
        Column(f"{name} (by {by})", len(table.columns) + n, True)
        for n, (name, by) in enumerate((("age", "column"), ("individual", "row")))
    )
    others = [
        c for c in table.columns if not re.search(r"\b(individual|female|id|ind)\b", words(c.name))
    ]
    return replace(table, columns=(*others, *added))
