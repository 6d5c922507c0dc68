"""A table made ready for an analysis: some rows kept, and columns side by side put in one."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.table import (
    MOST_ROWS,
    Column,
    Row,
    Table,
    listed,
    too_many_rows,
)
from parasitoid_lab.models.tables.vocabulary import words

_NUMBERED = re.compile(r"(\D*?) ?(\d{1,4})\b ?(\D*)")
_LETTERED = re.compile(r"(.*\breplicate) ([a-z])()")
_REPLICATE = re.compile(r"\b(r|replicate|trial|arena|dish|run)\b")
_INSECT = re.compile(r"(female|wasp|predator|parasitoid|ind|individual)?")
_DENSITY = re.compile(r"((host|prey) )?(density|hosts|prey|n|d)?")
_SUMMARY = re.compile(r"\b(mean|se|sd|sum)\b")
_AGE = re.compile(r"\b(d|day|age|week|x)$|^$")
_DEAD = ("dead", "d", "x", "")
_FEWEST_ACROSS = 3  # numbered columns, unless their headings say that they are replicates
_ASSUMED = "attacked (assumed)"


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
    keep = np.ones(len(table.rows), bool)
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
        keep &= [(label in met) == wanted for label in labels]
    if conditions and not keep.any():
        raise InputError("No row meets all of the filters (--where).", "where")
    return replace(table, rows=list(compress(table.rows, keep))) if conditions else table


def _numbered(table: Table, named: Collection[Column | None]) -> dict[str, dict[int, Column]]:
    """Columns whose headings differ only in a number, unless the user named one of them."""
    sets: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in table.columns:
        heading = words(column.name)
        if found := _NUMBERED.fullmatch(heading) or _LETTERED.fullmatch(heading):
            number = int(found[2]) if found[2].isdigit() else ord(found[2]) - ord("a") + 1
            sets[f"{found[1]} {found[3]}".strip()][number] = column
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
    stacked = replace(table, columns=tuple(columns), rows=rows)
    return stacked.warn(f"The columns {' to '.join(ends)} {warning}")


def _with_densities_stacked(table: Table, sets: dict[str, dict[int, Column]]) -> Table:
    """A column for each density, which no value under it exceeds."""
    found = [
        own
        for stem, own in sets.items()
        if len(own) >= _FEWEST_ACROSS
        and _DENSITY.fullmatch(stem)
        and not any((table.sample(column) > offered).any() for offered, column in own.items())
    ]
    if len(found) != 1:
        return table
    said = "were read as the hosts attacked at each density. Blank ones were skipped."
    table = _stacked(table, {_ASSUMED: found[0]}, said)
    offered = Column("offered (assumed)", len(table.columns), True)
    return replace(table, columns=(*table.columns, offered))


def with_replicates_stacked(table: Table, named: Collection[Column | None], counted: str) -> Table:
    """Replicates or densities across columns, one to a row. `counted` matches the headings of counts."""
    numbered, sets = _numbered(table, named), {}
    single = [c for c in table.columns if c not in named and not _SUMMARY.search(words(c.name))]
    headless = not any(c.numeric and re.search(counted, words(c.name)) for c in single)
    headless &= not any(c and re.search(counted, words(c.name)) for c in named)
    for stem, own in numbered.items():
        name = " ".join(_REPLICATE.sub("", stem).split())
        in_a_run = sorted(own) == list(range(1, len(own) + 1))
        if in_a_run and len(own) >= (_FEWEST_ACROSS if name == stem else 2):
            bare = name != stem or re.fullmatch(rf"(\w*({counted})\w* ?)+", name)
            if bare and re.search(counted, name):
                sets[name] = own
            elif headless and _INSECT.fullmatch(name):
                sets[_ASSUMED] = own
    if len({len(own) for own in sets.values()}) != 1:
        return _with_densities_stacked(table, numbered) if headless else table
    kept = tuple(c for c in table.columns if c in named or c in single)
    assumed = ", and taken to hold the hosts attacked" * (_ASSUMED in sets)
    said = f"were read as replicates{assumed}. Blank ones were skipped."
    return _stacked(replace(table, columns=kept), sets, said)


def _while_alive(row: Row, own: dict[int, Column]) -> Row:
    """With a blank for each mark of death. One that died before the first age still belongs to the cohort."""
    places = [own[age].place for age in sorted(own)]
    found = [row.at(at) for at in range(max(len(row.cells), max(places) + 1))]
    for at in places:
        if cells.is_gap(found[at]) or words(cells.text(found[at])) in _DEAD:
            found[at] = ""
    if all(found[at] == "" for at in places):
        found[places[0]] = "0"
    return Row(row.number, found)


def with_ages_stacked(table: Table, named: Collection[Column | None]) -> Table:
    """A row for each individual and a column for each age, as a row for each age that it lived."""
    sets = {stem: own for stem, own in _numbered(table, named).items() if _AGE.search(stem)}
    if len(sets) != 1 or len(own := next(iter(sets.values()))) < _FEWEST_ACROSS:
        return table
    stem = next(iter(sets))
    name = _AGE.sub("", stem).strip() or "offspring"
    rows = [_while_alive(row, own) for row in table.rows]
    said = "were read as ages, each row as one female, and a blank as her death."
    table = _stacked(replace(table, rows=rows), {name: own}, said)
    headings = (
        "age in weeks (by column)" if "week" in stem else "age (by column)",
        "individual (by row)",
    )
    added = (Column(each, len(table.columns) + n, True) for n, each in enumerate(headings))
    others = [
        c for c in table.columns if not re.search(r"\b(individual|female|id|ind)\b", words(c.name))
    ]
    return replace(table, columns=(*others, *added))
