"""The chosen columns, taken out of a table and checked."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.dates import days_of
from parasitoid_lab.models.tables.fates import with_fates_counted
from parasitoid_lab.models.tables.roles import MEAN, SHARE, Choices, Role
from parasitoid_lab.models.tables.table import (
    Column,
    Dropped,
    Table,
    first_few,
    in_full,
    listed,
)
from parasitoid_lab.models.tables.vocabulary import words

LARGEST = 1e9
SMALLEST = 1e-9
MOST_GROUPS = 100
_JOINT = " / "  # between the labels from several columns


def constant(value: str | float) -> float | None:
    """A number as typed, such as `24`, `1,5` or `40/24`."""
    parts = str(value).split("/")
    if not all(map(cells.is_number, parts)) or len(parts) > 2:
        return None
    top, *bottom = map(cells.number, parts)
    return top if not bottom else top / bottom[0] if bottom[0] else math.inf


@dataclass(frozen=True)
class Selection:
    """The complete rows of the chosen columns, by role. `rows` are their numbers in the file."""

    values: dict[str, np.ndarray]
    rows: np.ndarray
    names: dict[str, str]
    dropped: tuple[Dropped, ...] = ()
    warnings: tuple[str, ...] = ()
    used: frozenset[str] = frozenset()  # the columns' names
    blanks: int = 0  # rows that were dropped only for a blank outcome

    def __getitem__(self, key: str) -> np.ndarray:
        return self.values[key]

    def __len__(self) -> int:
        return len(self.rows)

    def with_values(self, **values: np.ndarray) -> Selection:
        """With these columns added or replaced."""
        return replace(self, values=self.values | values)

    def only(self, wanted: np.ndarray) -> Selection:
        values = {key: column[wanted] for key, column in self.values.items()}
        return replace(self, values=values, rows=self.rows[wanted])

    def drop(self, unwanted: np.ndarray, reason: str) -> Selection:
        more = (Dropped(row, reason) for row in np.unique(self.rows[unwanted]).tolist())
        return replace(self.only(~unwanted), dropped=tuple(sorted((*self.dropped, *more))))

    def warn(self, warning: str | None) -> Selection:
        return replace(self, warnings=(*self.warnings, warning)) if warning else self

    def refuse(self, wrong: np.ndarray, cause: str, *keys: str) -> None:
        """Stop at the first wrong row. Each `{}` in `cause` shows one key's value and column."""
        if wrong.any():
            first, more = int(wrong.argmax()), int(wrong.sum()) - 1
            shown = [
                f"{self[key][first]:.15g}"
                + (f" in {in_full(self.names[key])}" if key in self.names else "")
                for key in keys
            ]
            rest = f" The same goes for {more:,} more row{'s' * (more > 1)}." if more else ""
            raise InputError(f"Row {self.rows[first]}: {cause.format(*shown)}{rest}", keys[0])

    def groups(self) -> dict[str, Selection]:
        """The rows of each label in the role `by`, in the file's order; else all, under `""`."""
        if "by" not in self.values:
            return {"": self}
        places = defaultdict(list)
        for place, label in enumerate(self["by"].tolist()):
            places[label].append(place)
        if len(places) > MOST_GROUPS:
            raise InputError(
                f"{in_full(self.names['by'])} makes {len(places):,} groups; "
                f"at most {MOST_GROUPS} can be fitted at once.",
                "by",
            )
        bare = replace(self, dropped=(), warnings=())
        return {label: bare.only(np.array(rows)) for label, rows in places.items()}

    def dropped_in_words(self) -> list[str]:
        """One sentence for each reason why rows were left out."""
        by_reason = defaultdict(list)
        for row, reason in self.dropped:
            by_reason[reason].append(row)
        return [
            f"Row {rows[0]} was dropped: {reason}."
            if len(rows) == 1
            else f"{len(rows):,} rows were dropped ({first_few(rows)}). In each case {reason}."
            for reason, rows in by_reason.items()
        ]


def _resolve(table: Table, role: Role, choice: str | float | None) -> Column | float | None:
    known = f"The columns are {listed(table.names)}."
    if choice is None:
        if role.required:
            raise InputError(
                f"No column was recognised as “{role.label}”. Choose one ({role.flag}). {known}",
                role.key,
            )
        return None
    if isinstance(choice, str) and (column := table.find(choice)):
        return column
    number = constant(choice) if role.constant else None
    if number is None:
        raise InputError(f"There is no column {quoted(choice)} ({role.flag}). {known}", role.key)
    if not SMALLEST <= number <= LARGEST:
        raise InputError(
            f"“{role.label}” ({role.flag}) must lie between {SMALLEST:g} and {LARGEST:g}, "
            f"not {quoted(choice)}.",
            role.key,
        )
    return number


def _checked(selection: Selection, role: Role, means: bool) -> Selection:
    values, key = selection[role.key], role.key
    selection.refuse(values < 0, "{} is negative. Leave the cell blank if it is missing.", key)
    absurd = (values > LARGEST) | ((values > 0) & (values < SMALLEST))
    selection.refuse(absurd, f"{{}} lies outside {SMALLEST:g} to {LARGEST:g}.", key)
    if role.kind != "count" or (means and role.outcome):
        return selection
    heading = words(selection.names.get(key, ""))
    shares = bool(SHARE.search(heading)) or (len(values) > 0 and values.max() <= 1)
    kind = "proportions or percentages" if shares else "means"
    selection.refuse(
        np.abs(values - values.round()) > 1e-6,
        f"{{}} is not a whole number: the column seems to hold {kind}, not counts. "
        "The fit needs the count from each replicate. For attack trials, percentages (--percent), "
        "or means with their errors (--se) and numbers of replicates (--replicates), will also do.",
        key,
    )
    if SHARE.search(heading) or MEAN.search(heading):
        selection = selection.warn(
            f"The heading {in_full(selection.names[key])} suggests {kind}. The values were taken "
            "as counts from single replicates; if they are not, the results are wrong."
        )
    return selection.with_values(**{key: values.round()})


def _with_blocks_filled(table: Table, column: Column) -> Table:
    """A setting written only at the top of each block of rows, as merged cells leave it."""
    written = table.cells_of(column)
    tops = np.flatnonzero([cell != "" for cell in written])
    sizes = np.diff(tops, append=len(written))
    if len(tops) < 2 or tops[0] or sizes.min() < 2:
        return table
    filled = (written[top] for top in tops.repeat(sizes))
    said = f"In {in_full(column.name)}, each value was taken to hold for the blank cells under it."
    return table.with_cells(column, filled).warn(said)


def _sources(
    table: Table, roles: Sequence[Role], choices: Choices
) -> list[tuple[Role, Column | float]]:
    """Each role with its column or number. A label may come several times."""
    sources, used = [], dict[Column, Role]()
    for role in roles:
        choice = choices.get(role.key)
        for each in dict.fromkeys(choice) if isinstance(choice, tuple) else [choice]:
            if (source := _resolve(table, role, each)) is not None:
                sources.append((role, source))
    for role, column in sources:
        if not isinstance(column, Column) or role.kind == "label":
            continue
        if (other := used.setdefault(column, role)) is not role:
            both = f"both “{other.label}” and “{role.label}”"
            raise InputError(f"The column {in_full(column.name)} is chosen as {both}.", role.key)
    return sources


def _values(table: Table, role: Role, column: Column, wanted: np.ndarray) -> np.ndarray:
    if role.kind == "label":
        return np.array(table.labels(column), object)[wanted]
    if role.kind == "date" and not column.numeric:
        return days_of(np.array(table.labels(column), object)[wanted].tolist(), column.name)
    return table.numbers(column, wanted, role.kind == "count")


def _warn_of_similar_labels(selection: Selection, role: Role) -> Selection:
    """Labels that differ only in spelling stay apart, since “AA” and “aa” may be genotypes."""
    spellings = defaultdict(list)
    for label in dict.fromkeys(selection[role.key].tolist()):
        spellings[cells.readings(label).get(".", cells.folded(label).rstrip("."))].append(label)
    if similar := next((each for each in spellings.values() if each[1:]), None):
        return selection.warn(
            f"In {in_full(selection.names[role.key])}, {listed(similar, 4)} are taken as different. "
            "If they are the same, spell them alike."
        )
    return selection


def select(
    table: Table, roles: Sequence[Role], choices: Choices, blank_is_zero: bool = False
) -> Selection:
    """Take the chosen columns out of a table, and check their values.

    Args:
        table: The rows and their columns.
        roles: What the analysis needs.
        choices: The column, or the number for every row, that plays each role.
        blank_is_zero: Whether a blank outcome means 0, and not a missing value.

    Returns:
        The rows with a value in every chosen column. The others are listed as dropped.

    Raises:
        InputError: A column is missing or chosen twice, or a value is impossible in its role.
    """
    sources = _sources(table, roles, choices)
    columns = [(role, source) for role, source in sources if isinstance(source, Column)]
    for column in (column for role, column in columns if not role.outcome and not role.of_means):
        table = _with_blocks_filled(table, column)
    for role, column in columns:
        if role.fate and not column.numeric:
            table = with_fates_counted(table, column, role)
        if role.outcome and blank_is_zero:
            zeroed = ("0" if cells.is_blank(cell) else cell for cell in table.cells_of(column))
            table = table.with_cells(column, zeroed)
    numbers, dropped = np.array([row.number for row in table.rows], int), list(table.dropped)
    complete, but_for_blanks = np.ones((2, len(numbers)), bool)
    for role, column in columns:
        if role.kind == "label":
            gaps = np.array(table.labels(column)) == ""
        else:
            gaps = table.where(cells.is_gap, column)
        reason = f"{in_full(column.name)} has no value"
        dropped += [Dropped(row, reason) for row in numbers[gaps & complete].tolist()]
        complete &= ~gaps
        blank = role.outcome and gaps.any() and table.where(cells.is_blank, column)
        but_for_blanks &= ~gaps | blank
    if not complete.any():
        cause = f" In row {min(dropped).row}, {min(dropped).reason}." if dropped else ""
        raise InputError(f"No row has a value in every chosen column.{cause}")
    values: dict[str, np.ndarray] = {}
    names: dict[str, str] = {}
    for role, source in sources:
        if not isinstance(source, Column):
            values[role.key] = np.full(complete.sum(), source)
        elif role.key in values:
            values[role.key] += _JOINT + _values(table, role, source, complete)
            names[role.key] += _JOINT + source.name
        else:
            values[role.key], names[role.key] = _values(table, role, source, complete), source.name
    used, blanks = frozenset(c.name for _, c in columns), int((but_for_blanks & ~complete).sum())
    selection = Selection(
        values, numbers[complete], names, tuple(sorted(dropped)), table.warnings, used, blanks
    )
    means = any(role.of_means for role, _ in sources)
    for role in dict.fromkeys(role for role, _ in sources):
        selection = (
            _warn_of_similar_labels(selection, role)
            if role.kind == "label"
            else _checked(selection, role, means)
        )
    return selection
