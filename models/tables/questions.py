"""What is asked about the columns: the answers on offer, and what each would imply."""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables.candidates import ColumnView, suited, values_fit
from parasitoid_lab.models.tables.columns import constant
from parasitoid_lab.models.tables.roles import SHARE, Choice, Choices, Forms, Role
from parasitoid_lab.models.tables.table import Table, in_full, listed

Implies = Callable[[Mapping[str, np.ndarray], Choices], str | None]
"""What a form's values and headings imply, such as “72% attacked”, or None if they cannot be so."""

MOST_ANSWERS = 16  # to one question, which still fit a screen
_MOST_SPELLED_OUT = 4  # questions in a message. With more, the table is hardly for this analysis
_MOST_TRIED = 200  # ways to fill a form. With more, too many would be possible to offer them all


class Question(NamedTuple):
    """`names` are the columns whose headings suit. If there are none, `others` suit by their values."""

    role: Role
    names: list[str]
    others: Sequence[str] = ()
    otherwise: str = ""  # what else a single column may be

    @property
    def text(self) -> str:
        role, or_number = self.role, ", or give one number for all rows" * self.role.constant
        if len(self.names) > 1:
            options = f"could be any of {listed(self.names)}. Choose one{or_number}"
        elif self.names:
            options = (
                f"could be {listed(self.names)}, but that may be {self.otherwise or 'something else'}. "
                f"Choose it if it is right{or_number}"
            )
        else:
            fitting = f" By its values it could be {listed(self.others)}." * bool(self.others)
            return f"No column was recognised as “{role.label}”.{fitting} Choose one{or_number} ({role.flag})."
        return f"“{role.label}” {options} ({role.flag})."


class Answer(NamedTuple):
    """A column or a number for some roles, and None for those that then go without."""

    choices: dict[str, Choice]
    implies: str


class Asked(NamedTuple):
    """Questions that are answered together, as hosts offered and attacked are."""

    questions: list[Question]
    answers: list[Answer]


def _described(role: Role, view: ColumnView) -> str:
    """What one column would mean in this role."""
    if role.kind in ("label", "date"):
        return (role.implies or "{groups} different values").format(
            groups=len(set(view.labels) - {""})
        )
    values = view.read_as(role)
    if np.isnan(values).all():
        return "few values"
    low, high, mean = np.nanmin(values), np.nanmax(values), np.nanmean(values)
    span = f"{low:g} to {high:g}" if low < high else f"{low:g}"
    total = np.nansum(values) * len(view.table.rows) / len(values)
    return (role.implies or "values {span}").format(
        span=span, mean=f"{mean:.3g}", total=f"{total:,.0f}"
    )


@dataclass(frozen=True)
class Guess:
    """`choices` has no key for a role that is in question. `free` are the columns with no role."""

    table: Table
    choices: dict[str, Choice]
    questions: list[Question]
    roles: dict[str, Role]
    forms: Forms
    free: list[ColumnView]
    implies: Implies | None

    @property
    def suits(self) -> bool:
        """Whether the table has some heading for every need."""
        return all(question.names for question in self.questions)

    def settled(self) -> Choices:
        """The choices, or an `InputError` with each question and the flags that would answer it."""
        if not self.questions:
            return self.choices
        said, brief = [], len(self.questions) > _MOST_SPELLED_OUT
        for questions, answers in offered(self):
            said += [question.text for question in questions]
            typed = [
                f"{flags} ({each.implies})" for each in answers if (flags := _flags(self, each))
            ]
            said += [f"Choices: {'; '.join(typed)}."] * bool(typed and not brief)
        said.append(f"The columns are {listed(self.table.names, 30)}.")
        raise InputError(" ".join(said), self.questions[0].role.key)


def _in_forms(guess: Guess) -> dict[str, Choice]:
    """The choices made so far for the roles of the forms."""
    keys = (key for form in guess.forms for key in form)
    return {key: choice for key in keys if (choice := guess.choices.get(key)) is not None}


def _flags(guess: Guess, answer: Answer) -> str:
    """An answer as it is typed. All of a form is named, so that none of it is guessed anew."""
    of_a_form = any(key in form for form in guess.forms for key in answer.choices)
    flags = []
    for key, choice in ((_in_forms(guess) if of_a_form else {}) | answer.choices).items():
        role = guess.roles[key]
        if isinstance(choice, str):
            flags.append(f"{role.flag} {shlex.quote(in_full(choice)[1:-1])}")
        elif choice or (role.constant and not of_a_form):
            flags.append(f"{role.flag} {choice or 1:g}")
    return " ".join(flags)


def _stated_as(role: Role, view: ColumnView) -> bool:
    """Whether the heading leaves no doubt, as “hosts offered” does. “No” may be “number” or “not”."""
    unsure = role.strict or re.search(rf"{role.unless}|\bno\b", view.whole)
    return not unsure and bool(re.search(role.patterns[0], view.whole))


def _also_fits(role: Role, view: ColumnView, instead_of: Role) -> bool:
    """Whether a column that is asked about for one role is worth offering for another."""
    if role.kind == "share":  # any small count could pass for a percentage
        return view.fractional or bool(SHARE.search(view.whole))
    if role.fate and instead_of.fate and not view.column.numeric:
        # “Yes” could answer either, but “parasitized” gives the same result in both.
        return np.array_equal(view.read_as(role), view.read_as(instead_of), equal_nan=True)
    return not _stated_as(instead_of, view)


def _offered_for(role: Role, questions: list[Question], guess: Guess) -> list[str | float]:
    """The columns that could play a role of the forms, and 1 if a row may be a single host."""
    own = [each for each in questions if each.role == role]
    names = {name for each in own or questions for name in each.names}
    found = [view for view in guess.free if view.column.name in names and values_fit(role, view)]
    if not all(each.names for each in own or questions):
        found += [view for view in suited(role, guess.free) if view not in found]
    if not any(each.names for each in own):
        others = [each.role for each in questions if each.role != role]
        found = [view for view in found if all(_also_fits(role, view, each) for each in others)]
    return [*(view.column.name for view in found), *[1.0] * role.constant]


def _ways(guess: Guess, questions: list[Question]) -> Iterator[dict[str, Choice]]:
    """Each way to complete one of the forms, those with the roles in question first."""
    made, keys = _in_forms(guess), {each.role.key for each in questions}
    for form in sorted(guess.forms, key=lambda form: not keys <= set(form)):
        missing = [key for key in form if key not in made]
        if set(made) <= set(form) and len(missing) == len(keys):
            columns = (_offered_for(guess.roles[key], questions, guess) for key in missing)
            for names in product(*columns):
                if len(set(names)) == len(names):
                    yield dict(zip(missing, names, strict=True))


def _form_answers(guess: Guess, questions: list[Question]) -> list[Answer]:
    """Every way that the values allow, or none if there are too many to offer."""
    ways, answers = list(islice(_ways(guess, questions), _MOST_TRIED + 1)), []
    if len(ways) > _MOST_TRIED:
        return []
    view = {column.name: ColumnView(guess.table, column) for column in guess.table.columns}

    def values(key: str, choice: Choice) -> np.ndarray:
        if column := isinstance(choice, str) and guess.table.find(choice):
            return view[column.name].read_as(guess.roles[key])
        return np.full(len(guess.table.sampled), constant(str(choice)) or np.nan)

    for way in ways:
        whole = _in_forms(guess) | way
        if guess.implies:
            implied = guess.implies({key: values(key, whole[key]) for key in whole}, whole)
        else:
            implied = ", ".join(_described(guess.roles[key], view[str(way[key])]) for key in way)
        if implied:
            answers.append(
                Answer(dict.fromkeys(each.role.key for each in questions) | way, implied)
            )
    return answers if len(answers) <= MOST_ANSWERS else []


def _answers(guess: Guess, question: Question) -> list[Answer]:
    """Each column in the role in question or in its rival, and then no column at all."""
    role, view = question.role, {each.column.name: each for each in guess.free}
    names = [name for name in (*question.names, *question.others) if name in view]
    answers = [Answer({role.key: name}, _described(role, view[name])) for name in names]
    if (rival := guess.roles.get(role.rival)) and guess.choices.get(rival.key) is None:
        answers += [
            Answer({role.key: None, rival.key: name}, _described(rival, view[name]))
            for name in names
            if values_fit(rival, view[name])
            and not (rival.kind == "label" and view[name].fractional)
        ]
    optional = question.names and not role.required
    optional = optional and not any(role.key in form for form in guess.forms)
    return answers[:MOST_ANSWERS] + [Answer({role.key: None}, role.without)] * bool(optional)


def offered(guess: Guess) -> list[Asked]:
    """The questions with their answers. What an answer implies is found from the sampled rows."""
    together = [q for q in guess.questions if any(q.role.key in form for form in guess.forms)]
    answers = _form_answers(guess, together) if together else []
    apart = [each for each in guess.questions if not (answers and each in together)]
    return [Asked(together, answers)] * bool(answers) + [
        Asked([each], _answers(guess, each)) for each in apart
    ]
