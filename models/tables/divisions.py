"""Columns that divide the rows into species, treatments or series, which a fit must not pool in silence."""

import re
from collections import Counter

import numpy as np

from parasitoid_lab.models.tables.columns import MOST_GROUPS, Selection
from parasitoid_lab.models.tables.guessing import NO_COUNT
from parasitoid_lab.models.tables.roles import words
from parasitoid_lab.models.tables.table import Column, Table

_FEWEST_ROWS = 3  # in an average group
_MOST_LEVELS = 8  # of a column of numbers whose heading does not say that it is a label
_COUNTS_REPLICATES = re.compile(r"(rep|repl\w*|rept|repeti\w*|trial|ids?)( (no|nr|number|id))?")
_SPECIES = re.compile(r"(species|spp?|wasps?|strain)")


def _divides(table: Table, column: Column) -> bool:
    sizes, heading = Counter(filter(None, table.labels(column))), words(column.name)
    if not 2 <= len(sizes) <= min(MOST_GROUPS, len(table.rows) / _FEWEST_ROWS):
        return False
    if _COUNTS_REPLICATES.fullmatch(heading):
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


def pooled(table: Table, selection: Selection, design: list[str]) -> list[str]:
    """The dividing columns that are not in use, nor settled by the roles in `design`."""
    kept = set(selection.rows.tolist())
    rows = Table(table.columns, [row for row in table.rows if row.number in kept])
    found = [c for c in table.columns if c.name not in selection.used and _divides(rows, c)]
    first = dict(zip(selection.rows.tolist(), range(len(selection)), strict=True))
    places = np.array([first[row.number] for row in rows.rows], int)

    def settled(column: Column, keys: list[str]) -> bool:
        settings = list(zip(*(selection[key][places].tolist() for key in keys), strict=True))
        return bool(keys) and len(set(zip(settings, rows.labels(column), strict=True))) == len(
            set(settings)
        )

    labels = [key for key in design if key in selection.values and selection[key].dtype == object]
    known = [key for key in design if key in selection.values]
    return [c.name for c in found if not settled(c, known if c.numeric else labels)]
