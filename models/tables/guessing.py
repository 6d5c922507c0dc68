"""Which column plays which part. Both heading and values must fit, and a doubt becomes a question."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables.roles import MEAN, SHARE, Choice, Choices, Role, words
from parasitoid_lab.models.tables.table import Column, Table, listed

Forms = Sequence[tuple[str, ...]]
"""Sets of roles of which any one will do, such as offered and attacked, or offered and left."""

NO_COUNT = re.compile(
    r"\b(ids?|code|label|name|tag|index|order|lines?|isoline|genotype|strain|clone|family|colony"
    r"|origin|source|batch|block|rep|repl\w*|rept|run|series|cohort|group|treatment|trt|type|class"
    r"|category|species|spp?|sex|generation|dates?|years?|months?|ages?|stage|instar|weight|wt|mass"
    r"|mg|size|length|width|tibia|mm|lat|latitude|lon|longitude|temp|temperature|humidity|rh"
    r"|se|sd|sem|stdev|variance|error)\b"
)
_COUNTING = r"n|no|nr|nb|num|numbers?|counts?|total|density|dens"
_NEUTRAL = re.compile(
    rf"{_COUNTING}|of|the|in|at|per|each|arena|dish|vial|cage|patch|plant|leaf|trial|mean|avg|average"
    r"|hosts?|prey|eggs?|aphids?|larvae|nymphs?|pupae|adults?|females?|searching|released|laid"
    r"|time|h|hrs?|hours?|d|days?|mins?|minutes|s|seconds|de|individuals|ind"
)
_SINGULAR = re.compile(r"(wasp|female|predator|parasitoid|pred|p)( (no|nr|num|number))?")
_YEARS = (1950, 2100)
_LONGEST_RUN = 8  # of whole numbers in a row that a design might use; a longer one numbers things
_STRAY = 0.2  # share of odd values that may be slips, for which the row is named later


class _Candidate(NamedTuple):
    rank: int  # lower is better
    plain: bool  # the heading says nothing else, and the values raise no doubt
    column: Column


class Question(NamedTuple):
    role: Role
    names: list[str]

    @property
    def text(self) -> str:
        role, or_number = self.role, ", or give one number for all rows" * self.role.constant
        if len(self.names) > 1:
            options = f"could be any of {listed(self.names)}. Choose one{or_number}"
        elif self.names:
            options = (
                f"could be {listed(self.names)}, but that may be something else. "
                f"Choose it if it is right{or_number}"
            )
        else:
            return f"No column was recognised as “{role.label}”. Choose one ({role.flag})."
        return f"“{role.label}” {options} ({role.flag})."


@dataclass(frozen=True)
class Guess:
    """`choices` has no key for a role that is in question."""

    table: Table
    choices: dict[str, Choice]
    questions: list[Question]

    @property
    def suits(self) -> bool:
        """Whether the table has some column for every need."""
        return all(question.names for question in self.questions)

    def settled(self) -> Choices:
        if self.questions:
            others = f"The columns are {listed(self.table.names, 30)}."
            asked = " ".join(question.text for question in self.questions)
            raise InputError(f"{asked} {others}", self.questions[0].role.key)
        return self.choices


def _in_a_run(levels: np.ndarray) -> bool:
    return len(levels) > 1 and levels[0] in (0, 1) and bool((np.diff(levels) == 1).all())


def _looks_like_labels(role: Role, heading: str, values: np.ndarray) -> bool:
    levels = np.unique(values)
    if role.serial or role.outcome or len(levels) < 2:
        return False
    if _SINGULAR.fullmatch(heading) and (_in_a_run(levels) or len(levels) > _LONGEST_RUN):
        return True
    many = len(levels) > _LONGEST_RUN
    return many and _in_a_run(levels) and (role.wary or len(levels) == len(values))


def _values_fit(role: Role, table: Table, column: Column) -> bool:
    if role.kind == "label":
        return 2 <= len(set(table.labels(column)) - {""}) <= len(table.rows) / 2
    if role.kind == "date":
        return True
    values = table.sample(column)
    years = len(values) and (values >= _YEARS[0]).all() and (values <= _YEARS[1]).all()
    percents = role.kind != "share" or not (values > 100).any()
    dated = years and not role.serial
    return column.numeric and percents and not dated and (values < 0).sum() <= _STRAY * len(values)


def is_mean(role: Role, table: Table, column: Column) -> bool:
    """Whether an outcome could be a mean over replicates."""
    said = any(MEAN.search(words(heading)) for heading in (column.name, *column.aliases))
    values = table.sample(column)
    return said or role.kind == "share" or (values % 1 > 0).sum() > _STRAY * len(values)


def _candidate(role: Role, table: Table, column: Column) -> _Candidate | None:
    headings = list(dict.fromkeys(map(words, (column.name, *column.aliases))))
    whole = " ".join(headings)
    if re.search(role.unless, whole) or (role.kind == "count" and SHARE.search(whole)):
        return None
    if role.kind not in ("label", "date") and NO_COUNT.search(re.sub(role.allows, "", whole)):
        return None
    patterns = (*role.patterns, role.weak)
    matches = (
        (rank, heading)
        for rank, pattern in enumerate(patterns)
        for heading in (*headings, whole)
        if re.search(pattern, heading)
    )
    if not (found := next(matches, None)) or not _values_fit(role, table, column):
        return None
    rank, heading = found
    if role.kind in ("label", "date"):
        return None if column.numeric and patterns[rank] == "" else _Candidate(rank, True, column)
    own = "|".join((*patterns, role.allows))
    rest = re.sub(rf"\w*(?:{patterns[rank]})\w*", " ", heading).split()
    plain = all(_NEUTRAL.fullmatch(word) or re.fullmatch(own, word) for word in rest)
    rank += len(patterns) * (role.kind == "count" and is_mean(role, table, column))
    if _looks_like_labels(role, heading, table.sample(column)):
        return _Candidate(-1, False, column)
    return _Candidate(rank, plain, column)


def _pick(role: Role, table: Table, found: list[_Candidate]) -> Column | None:
    """The one column that is beyond doubt. Any that suits as well as it does must hold the same."""
    plain = [each for each in found if each.plain]
    best = min(plain or found, key=lambda each: each.rank)
    rivals = [each for each in found if each.rank <= best.rank or not plain]
    if best.rank < 0 or (role.wary and not plain):
        return None
    alike = len({tuple(table.labels(each.column)) for each in rivals}) == 1 if rivals[1:] else True
    return best.column if alike else None


def _form(
    forms: Forms, given: Choices, roles: dict[str, Role], found: dict[str, list[_Candidate]]
) -> set[str]:
    """The form that uses what was named, lacks least, and leans least on weak headings."""
    named = {key for form in forms for key in form if given.get(key) is not None}

    def faults(form: tuple[str, ...]) -> tuple[int, ...]:
        ranks = {key: [each.rank for each in found.get(key, ())] for key in set(form) - named}
        weak = sum(min(own, default=0) >= len(roles[key].patterns) for key, own in ranks.items())
        return len(named - set(form)), sum(not own for own in ranks.values()), weak

    return set(min(forms, key=faults, default=()))


def guess(table: Table, roles: Sequence[Role], given: Choices, forms: Forms = ()) -> Guess:
    """`given`, completed from the table. Earlier roles choose first."""
    names = [
        name for each in given.values() for name in (each if isinstance(each, tuple) else [each])
    ]
    taken = {table.find(name) for name in names if isinstance(name, str)}
    found: dict[str, list[_Candidate]] = {}
    for role in (role for role in roles if role.key not in given):
        free = (column for column in table.columns if column not in taken)
        found[role.key] = [each for column in free if (each := _candidate(role, table, column))]
        if found[role.key] and not role.of_means:
            taken.add(_pick(role, table, found[role.key]))
    needed = _form(forms, given, {role.key: role for role in roles}, found)
    unused = {key for form in forms for key in form} - needed
    choices, questions, means = dict(given), [], False
    for role in roles:
        if role.key in given:
            column = table.find(name) if isinstance(name := given[role.key], str) else None
        else:
            idle = role.key in unused or (role.of_means and not means)
            own = [] if idle else found[role.key]
            column = _pick(role, table, own) if own else None
            choices[role.key] = column.name if column else None
            if own and not column:
                questions.append(Question(role, [each.column.name for each in own]))
                del choices[role.key]
        if choices.get(role.key, "") is None and (role.required or role.key in needed):
            questions.append(Question(role, []))
            del choices[role.key]
        means |= bool(column and role.outcome and is_mean(role, table, column))
    return Guess(table, choices, questions)
