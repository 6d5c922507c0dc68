"""Whether one column could play one part, by its heading and by its values."""

import re
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.tables import cells, fates
from parasitoid_lab.models.tables.roles import MEAN, SHARE, Role
from parasitoid_lab.models.tables.table import Column, Table
from parasitoid_lab.models.tables.vocabulary import words

NO_COUNT = re.compile(
    r"\b(ids?|code|label|name|tag|index|order|lines?|isoline|genotype|strain|clone|family|colony"
    r"|origin|source|batch|block|repl\w*|run|series|cohort|group|treatment|type|class|level"
    r"|category|species|sex|generation|dates?|years?|months?|ages?|stage|instar|weight|wt|mass"
    r"|mg|size|length|width|diameter|area|volume|tibia|mm|lat|latitude|lon|longitude|temperature"
    r"|humidity|rh|ph|photoperiod|dose|conc|concentration|salinity|load|log|ln|notes"
    r"|se|sd|variance|error)\b"
)
NOTES = re.compile(r"\bnotes\b")
# Phrases that only describe what is counted, although they hold one of the words above or a time.
_ASIDES = re.compile(
    r"\b(in|after|at|per|over|within) (\d+ ?)?(h|hr|hours?|d|days?|min|minutes)\b"
    r"|\b(\d (st|nd|rd|th)|\d(st|nd|rd|th)|first|second|third|fourth|fifth|last) instar\b"
    r"|\bper (egg )?(mass|batch|group|colony|area)\b|\btreatment(?= .*density)|(?<=density )treatment"
)
_A_TIME = re.compile(r"\b(time|hours?|days|minutes|duration)\b")
_NEUTRAL = re.compile(
    r"n|no|numbers?|counts?|density|total|of|the|in|at|per|each|arena|dish|vial|cage|trial|mean|ind"
    r"|hosts?|prey|eggs?|aphid|larvae|nymphs?|pupae|adults?|females?|searching|released|laid|assumed"
    r"|individuals"
)
_PER_PLACE = re.compile(r"\bper (?!([cdkm]?[lm]|ha|lit\w+|square|sq)\b)\w+")
_SINGULAR = re.compile(r"(wasp|female|predator|parasitoid|p|host|prey|egg)( (no|number))?")
# Headings that as often stand for temperature or relative humidity, and the usual range of those.
_LOOKALIKES = {"t": (5, 40), "hr": (40, 100)}
_SHIFT = 6  # hours. Trials nearly always last a multiple of it
_YEARS = (1950, 2100)
_LONGEST_RUN = 8  # of whole numbers in a row that a design might use; a longer one numbers things
STRAY = 0.2  # share of odd values that may be slips, for which the row is named later
_MOST_FATES = 12  # different words in a column of yes and no, with all their spellings


class ColumnView:
    """A column's headings in plain words, and a sample of its values.

    `by_row` has NaN for each sampled row with no number, and `values` leaves those out.
    """

    def __init__(self, table: Table, column: Column) -> None:
        self.table, self.column = table, column
        plain = (_ASIDES.sub("", words(heading)) for heading in (column.name, *column.aliases))
        self.headings = list(dict.fromkeys(" ".join(each.split()) for each in plain))
        self.whole = " ".join(self.headings)

    @cached_property
    def by_row(self) -> np.ndarray:
        return self.table.sample(self.column)

    @cached_property
    def values(self) -> np.ndarray:
        return self.by_row[np.isfinite(self.by_row)]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.table.labels(self.column))

    @cached_property
    def _words(self) -> list[str]:
        return [cells.text(row.at(self.column.place)) for row in self.table.sampled]

    def read_as(self, role: Role) -> np.ndarray:
        """`by_row`, or in a column of words the 1 or 0 that each gives this role."""
        if self.column.numeric or not role.fate or len(set(self._words)) > _MOST_FATES:
            return self.by_row
        known = fates.meanings(set(self._words), role)
        return np.array([known.get(word, np.nan) for word in self._words], float)

    def holds_fates(self, role: Role) -> bool:
        if self.column.numeric or not role.fate:
            return False
        read = np.isfinite(self.read_as(role)).sum()
        return bool(read > (1 - STRAY) * sum(map(cells.is_word, self._words)) and read)

    @property
    def fractional(self) -> bool:
        return bool((self.values % 1 > 0).sum() > STRAY * len(self.values))

    @property
    def means(self) -> bool:
        return bool(MEAN.search(self.whole)) or self.fractional

    @property
    def numbers_rows(self) -> bool:
        """Whether it runs 1, 2, 3… for longer than a design or a count would."""
        levels = np.unique(self.values)
        return len(self.values) == len(levels) > _LONGEST_RUN and _in_a_run(levels)

    def within(self, other: ColumnView) -> bool:
        return bool((self.by_row > other.by_row).sum() <= STRAY * len(self.values))

    def follows(self, other: ColumnView) -> float:
        """The correlation, or 0 where there is none to measure."""
        both = np.isfinite(self.by_row + other.by_row)
        with np.errstate(all="ignore"):
            pair = np.log1p(np.abs([self.by_row[both], other.by_row[both]]))
            varies = both.any() and np.ptp(pair, axis=1).all()
            return float(np.corrcoef(pair)[0, 1]) if varies else 0.0


class Candidate(NamedTuple):
    view: ColumnView
    rank: int  # lower is better
    plain: bool  # the heading says nothing else
    doubtful: bool = False  # the values suggest something else


def _in_a_run(levels: np.ndarray) -> bool:
    return len(levels) > 1 and levels[0] in (0, 1) and bool((np.diff(levels) == 1).all())


def _doubtful(role: Role, heading: str, view: ColumnView) -> bool:
    levels = np.unique(view.values)
    if (usual := _LOOKALIKES.get(heading)) and role.strict and (levels % _SHIFT).any():
        return bool(usual[0] <= levels[0] and levels[-1] <= usual[1])
    if role.outcome:  # a column of 0 and 1 may say whether the wasp herself survived
        flag = role.strict and role.within and levels.tolist() == [0, 1]
        return bool(flag) or (role.kind == "count" and view.numbers_rows and levels[0] == 1)
    if role.serial or len(levels) < 2:
        return False
    many = len(levels) > _LONGEST_RUN
    if _SINGULAR.fullmatch(heading) and (_in_a_run(levels) or (many and role.strict)):
        return bool(levels[0] or " " not in heading)  # "predator no." from 0 has controls
    in_a_run = _in_a_run(levels) and (many or (heading == "time" and len(levels) > 2))
    return view.numbers_rows or (role.strict and in_a_run)


def values_fit(role: Role, view: ColumnView) -> bool:
    if role.kind == "label":
        return 2 <= len(set(view.labels) - {""}) <= len(view.labels) / 2
    if role.kind == "date":
        return True
    if not view.column.numeric:
        return view.holds_fates(role)
    values = view.values
    years = len(values) and (values >= _YEARS[0]).all() and (values <= _YEARS[1]).all()
    percents = role.kind != "share" or not (values > 100).any()
    dated = years and not role.serial
    negative = (values < 0).sum() > STRAY * len(values)
    return percents and not dated and not negative


def ruled_out(role: Role, view: ColumnView) -> bool:
    """Whether the heading names another kind of thing."""
    if role.kind in ("label", "date"):
        return bool(NOTES.search(view.whole))
    rest = re.sub(role.allows, "", view.whole)
    uncounted = role.kind == "count" and (SHARE.search(rest) or _A_TIME.search(rest))
    return bool(uncounted or NO_COUNT.search(rest))


def suited(role: Role, free: Collection[ColumnView]) -> list[ColumnView]:
    """The columns that the values would allow. Those under an unlikely heading are a last resort."""
    fitting = [
        view
        for view in free
        if values_fit(role, view)
        and (role.serial or not view.numbers_rows)
        and (len(view.values) or not view.column.numeric)
    ]
    return [view for view in fitting if not ruled_out(role, view)] or fitting


def candidate(role: Role, view: ColumnView) -> Candidate | None:
    if re.search(role.unless, view.whole) or ruled_out(role, view):
        return None
    patterns = (*role.patterns, role.weak, role.doubtful)
    matches = (
        (rank, heading)
        for rank, pattern in enumerate(patterns)
        for heading in (*view.headings, view.whole)
        if re.search(pattern, heading)
    )
    if not (found := next(matches, None)) or not values_fit(role, view):
        return None
    rank, heading = found
    if rank > len(role.patterns):
        return Candidate(view, rank, False, True)
    if role.kind in ("label", "date"):
        sparse = view.labels.count("") > STRAY * len(view.labels)  # its use would drop those rows
        unnamed = not patterns[rank] and (view.column.numeric or sparse)
        return None if unnamed else Candidate(view, rank, True)
    own = "|".join((*patterns, role.allows))
    rest = re.sub(rf"\w*(?:{patterns[rank]})\w*", " ", heading)
    plain = all(
        _NEUTRAL.fullmatch(word) or re.fullmatch(own, word)
        for word in _PER_PLACE.sub("", rest).split()
    )
    if not view.column.numeric:  # “alive: yes” may be said of the wasp, so `strict` asks
        return Candidate(view, rank, True, role.strict) if plain else None
    rank += len(patterns) * (role.kind == "count" and view.means)
    return Candidate(view, rank, plain, _doubtful(role, heading, view))
