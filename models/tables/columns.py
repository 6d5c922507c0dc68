"""Which column plays which part in an analysis: guessed from headings, then taken out checked."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.table import Column, Dropped, Table, listed

Choices = Mapping[str, str | float | None]
"""For each role's key: a column's name, one number for every row, or None."""

LARGEST = 1e9
SMALLEST = 1e-9
MOST_GROUPS = 100
_SUMMARISED = re.compile(r"\b(mean|avg|average|media|moyenne|mittel\w*)\b")
_SHARE = re.compile(r"\b(percent\w*|pct|prop|proportion\w*|fraction|rate|ratio)\b")
_SCATTER = re.compile(r"\b(se|sd|sem|stdev|variance|error|id)\b")


@dataclass(frozen=True)
class Role:
    """A part that a column can play. `patterns` match its heading, the likeliest first."""

    key: str
    label: str
    meaning: str
    kind: Literal["count", "amount", "label"]
    patterns: tuple[str, ...] = ()
    unless: str = "(?!)"
    required: bool = True
    constant: bool = False  # whether one number may stand for the whole column

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", heading.replace("%", " percent "))
    return " ".join(re.findall(r"[^\W_]+", cells.folded(spaced)))


def _rank(role: Role, column: Column) -> tuple[int, int] | None:
    """How well a column suits a role, lower being better; None if it does not."""
    if role.kind != "label" and not column.numeric:
        return None
    for order, heading in enumerate((column.name, *column.aliases)):
        words = _words(heading)
        if re.search(role.unless, words) or _SCATTER.search(words):
            return None
        for place, pattern in enumerate(role.patterns):
            if re.search(pattern, words):
                derived = bool(_SHARE.search(words) or _SUMMARISED.search(words))
                return 4 * (order > 0) + 2 * derived + (
                    role.kind == "count" and not column.whole
                ), place
    return None


def candidates(table: Table, roles: Sequence[Role], given: Choices) -> dict[str, list[str]]:
    """For each role that is not given, the columns that suit it best. Earlier roles choose first."""
    named = (table.find(value) for value in given.values() if isinstance(value, str))
    taken = {column.name for column in named if column}
    found = {}
    for role in roles:
        if role.key not in given:
            ranks = {c.name: _rank(role, c) for c in table.columns if c.name not in taken}
            best = min((rank for rank in ranks.values() if rank), default=None)
            found[role.key] = [name for name, rank in ranks.items() if rank and rank == best]
            taken.update(found[role.key][:1])
    return found


def suits(table: Table, roles: Sequence[Role], given: Choices) -> bool:
    """Whether the table has every column that is named, and a likely one for each other need."""
    found = candidates(table, roles, given)
    for role in roles:
        value = given.get(role.key)
        if isinstance(value, str):
            if not table.find(value) and not (role.constant and _constant(value) is not None):
                return False
        elif role.required and value is None and not found.get(role.key):
            return False
    return True


def guess(table: Table, roles: Sequence[Role], given: Choices) -> Choices:
    """`given`, completed from the headings. Where two columns suit a role equally, it asks."""
    found = candidates(table, roles, given)
    for role in roles:
        if len(names := found.get(role.key, [])) > 1:
            raise InputError(
                f"“{role.label}” could be any of {listed(names)}. Choose one ({role.flag}).",
                role.key,
            )
    return {key: names[0] if names else None for key, names in found.items()} | dict(given)


def groupings(table: Table, heading: str = "", most: int = 12) -> list[str]:
    """The columns of text that split the rows into a few groups, and match `heading`."""
    named = [c for c in table.columns if re.match(heading, c.name, re.IGNORECASE)]
    sizes = {c.name: len(set(table.labels(c)) - {""}) for c in named if not c.numeric}
    return [name for name, size in sizes.items() if 2 <= size <= min(most, len(table.rows) / 3)]


def _constant(value: str | float) -> float | None:
    """A number as typed, such as `24`, `1,5` or `40/24`."""
    parts = [cells.readings(part) for part in str(value).split("/")]
    if not all(parts) or len(parts) > 2:
        return None
    top, *bottom = (part.get(".", part.get(",", math.nan)) for part in parts)
    return top if not bottom else top / bottom[0] if bottom[0] else math.inf


@dataclass(frozen=True)
class Selection:
    """The complete rows of the chosen columns, by role. `rows` are their numbers in the file."""

    values: dict[str, np.ndarray]
    rows: np.ndarray
    names: dict[str, str]
    dropped: tuple[Dropped, ...] = ()
    warnings: tuple[str, ...] = ()

    def __getitem__(self, key: str) -> np.ndarray:
        return self.values[key]

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, wanted: np.ndarray) -> "Selection":
        values = {key: column[wanted] for key, column in self.values.items()}
        return replace(self, values=values, rows=self.rows[wanted])

    def drop(self, unwanted: np.ndarray, reason: str) -> "Selection":
        more = (Dropped(row, reason) for row in self.rows[unwanted].tolist())
        return replace(self.only(~unwanted), dropped=tuple(sorted((*self.dropped, *more))))

    def warn(self, warning: str) -> "Selection":
        return replace(self, warnings=(*self.warnings, warning))

    def refuse(self, wrong: np.ndarray, cause: str, *keys: str) -> None:
        """Stop at the first wrong row. Each `{}` in `cause` shows one key's value and column."""
        if wrong.any():
            first, more = int(wrong.argmax()), int(wrong.sum()) - 1
            shown = [
                f"{self[key][first]:.15g}"
                + (f" in {quoted(self.names[key])}" if key in self.names else "")
                for key in keys
            ]
            rest = f" The same goes for {more:,} more row{'s' * (more > 1)}." if more else ""
            raise InputError(f"Row {self.rows[first]}: {cause.format(*shown)}{rest}", keys[0])

    def groups(self) -> dict[str, "Selection"]:
        """The rows of each label in the role `by`, in the file's order; else all, under `""`."""
        if "by" not in self.values:
            return {"": self}
        places = defaultdict(list)
        for place, label in enumerate(self["by"].tolist()):
            places[label].append(place)
        if len(places) > MOST_GROUPS:
            raise InputError(
                f"{quoted(self.names['by'])} makes {len(places):,} groups; "
                f"at most {MOST_GROUPS} can be fitted at once.",
                "by",
            )
        bare = replace(self, dropped=(), warnings=())
        return {label: bare.only(np.array(rows)) for label, rows in places.items()}

    def dropped_in_words(self) -> list[str]:
        """One sentence for each reason why rows were left out."""
        by_reason = defaultdict(list)
        for row, reason in self.dropped:
            by_reason[reason].append(str(row))
        return [
            f"Row {rows[0]} was dropped: {reason}."
            if len(rows) == 1
            else f"{len(rows):,} rows were dropped ({', '.join(rows[:8])}"
            f"{', …' * (len(rows) > 8)}). In each case {reason}."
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
    number = _constant(choice) if role.constant else None
    if number is None:
        raise InputError(f"There is no column {quoted(choice)} ({role.flag}). {known}", role.key)
    if not SMALLEST <= number <= LARGEST:
        raise InputError(
            f"“{role.label}” ({role.flag}) must lie between {SMALLEST:g} and {LARGEST:g}, "
            f"not {quoted(choice)}.",
            role.key,
        )
    return number


def _checked(selection: Selection, role: Role) -> Selection:
    values, key = selection[role.key], role.key
    selection.refuse(values < 0, "{} is negative. Leave the cell blank if it is missing.", key)
    absurd = (values > LARGEST) | ((values > 0) & (values < SMALLEST))
    selection.refuse(absurd, f"{{}} lies outside {SMALLEST:g} to {LARGEST:g}.", key)
    if role.kind != "count":
        return selection
    words = _words(selection.names.get(key, ""))
    shares = bool(_SHARE.search(words)) or (len(values) > 0 and values.max() <= 1)
    kind = "proportions or percentages" if shares else "means"
    selection.refuse(
        np.abs(values - values.round()) > 1e-6,
        f"{{}} is not a whole number: the column seems to hold {kind}, not counts. "
        "The fit needs the count from each replicate, one to a row.",
        key,
    )
    if _SHARE.search(words) or _SUMMARISED.search(words):
        selection = selection.warn(
            f"The heading {quoted(selection.names[key])} suggests {kind}. The values were taken "
            "as counts from single replicates; if they are not, the results are wrong."
        )
    return replace(selection, values=selection.values | {key: values.round()})


def select(table: Table, roles: Sequence[Role], choices: Choices) -> Selection:
    """The chosen columns, checked. A row with a gap in any of them is dropped, never filled in."""
    sources = {role: _resolve(table, role, choices.get(role.key)) for role in roles}
    columns = {role: source for role, source in sources.items() if isinstance(source, Column)}
    used: dict[Column, Role] = {}
    for role, column in columns.items():
        if role.kind != "label" and (other := used.setdefault(column, role)) is not role:
            both = f"both “{other.label}” and “{role.label}”"
            raise InputError(f"The column {quoted(column.name)} is chosen as {both}.", role.key)
    numbers = np.array([row.number for row in table.rows], int)
    complete, dropped, labels = np.ones(len(numbers), bool), list(table.dropped), {}
    for role, column in columns.items():
        if role.kind == "label":
            labels[role] = np.array(table.labels(column), object)
        gaps = labels[role] == "" if role in labels else table.gaps(column)
        reason = f"{quoted(column.name)} has no value"
        dropped += [Dropped(row, reason) for row in numbers[gaps & complete].tolist()]
        complete &= ~gaps
    if not complete.any():
        cause = f" In row {min(dropped).row}, {min(dropped).reason}." if dropped else ""
        raise InputError(f"No row has a value in every chosen column.{cause}")
    values = {}
    for role, source in sources.items():
        if role in labels:
            values[role.key] = labels[role][complete]
        elif isinstance(source, Column):
            values[role.key] = table.numbers(source, complete, role.kind == "count")
        elif source is not None:
            values[role.key] = np.full(complete.sum(), source)
    names = {role.key: column.name for role, column in columns.items()}
    selection = Selection(values, numbers[complete], names, tuple(sorted(dropped)))
    for role in columns:
        selection = selection if role in labels else _checked(selection, role)
    return selection
