"""Columns that divide the rows into species, treatments or series, which a fit must not pool in silence."""

import re
from collections import Counter

import numpy as np

from parasitoid_lab.models.tables.candidates import NO_COUNT, NOTES
from parasitoid_lab.models.tables.columns import MOST_GROUPS, Selection
from parasitoid_lab.models.tables.table import Column, Table
from parasitoid_lab.models.tables.vocabulary import words

_FEWEST_ROWS = 3  # in an average group
_MOST_LEVELS = 8  # of a column of numbers whose heading does not say that it is a label
_COUNTS_REPLICATES = re.compile(r"(replicate|trial|ids?)( (no|number|id))?")
_SPECIES = re.compile(
    r"((wasp|parasitoid|predator) )?(species|strain)|(wasp|parasitoid|predator)s?"
)
_TREATMENT = re.compile(r"treatment|species|group")
_INCIDENTAL = re.compile(r"\b(date|day|block|batch|id)\b")


def _divides(table: Table, column: Column) -> bool:
    labels, heading = table.labels(column), words(column.name)
    sizes = Counter(filter(None, labels))
    if len(sizes) == 1 and not column.numeric:  # a mark on some rows, as for the infected
        sizes = Counter(labels)
        if min(sizes.values()) < _FEWEST_ROWS:
            return False
    if not 2 <= len(sizes) <= min(MOST_GROUPS, len(table.rows) / _FEWEST_ROWS):
        return False
    if _COUNTS_REPLICATES.fullmatch(heading) or NOTES.search(heading):
        return False
    even = max(sizes.values()) <= 2 * min(sizes.values())  # as a design is, and an outcome is not
    return (
        not column.numeric
        or bool(NO_COUNT.search(heading))
        or (even and len(sizes) <= _MOST_LEVELS)
    )


def species_column(table: Table) -> str | None:
    named = (c for c in table.columns if _SPECIES.fullmatch(words(c.name)) and not c.numeric)
    return next((column.name for column in named if _divides(table, column)), None)


def _precedence(name: str) -> int:
    return 0 if _TREATMENT.search(words(name)) else 2 if _INCIDENTAL.search(words(name)) else 1


def pooled(table: Table, selection: Selection, designs: list[tuple[str, ...]]) -> list[str]:
    """The dividing columns that are not in use, likeliest treatments first.

    One is left out if it is the same throughout each group, or only renames the roles in a design.
    """
    first = dict(zip(selection.rows.tolist(), range(len(selection)), strict=True))
    rows = Table(table.columns, [row for row in table.rows if row.number in first])
    found = [c for c in table.columns if c.name not in selection.used and _divides(rows, c)]
    places = np.array([first[row.number] for row in rows.rows], int)

    def levels(column: Column, keys: tuple[str, ...]) -> tuple[int, ...]:
        """How many there are in the roles, in the column, and in both together."""
        own = [selection[key][places].tolist() for key in keys if key in selection.values]
        settings, labels = list(zip(*own, strict=True)), rows.labels(column)
        return len(set(settings)), len(set(labels)), len(set(zip(settings, labels, strict=False)))

    def settled(column: Column) -> bool:
        groups, _, both = levels(column, ("by",))
        return 0 < groups == both or any(len(set(levels(column, keys))) == 1 for keys in designs)

    return sorted((column.name for column in found if not settled(column)), key=_precedence)
