"""The parts that columns can play in an analysis. Patterns match a heading's plain English words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Choice = str | float | tuple[str, ...] | None
Choices = Mapping[str, Choice]
"""For each role's key: a column's name, several for a label, one number for every row, or None."""
Forms = Sequence[tuple[str, ...]]
"""Sets of roles of which any one will do, such as offered and attacked, or offered and left."""

NEVER = "(?!)"
MEAN = re.compile(r"\bmean\b")
SHARE = re.compile(r"\b(percent|proportions?|share|rate|ratio)\b")


@dataclass(frozen=True)
class Role:
    """A part that a column can play. `patterns` match its heading, the likeliest first."""

    key: str
    label: str
    meaning: str
    kind: Literal["count", "amount", "share", "label", "date"]
    patterns: tuple[str, ...] = ()
    unless: str = NEVER
    weak: str = NEVER  # headings such as "n", which count only if nothing else does
    doubtful: str = NEVER  # headings that always raise a question
    contested: tuple[str, str] = (NEVER, NEVER)  # headings that raise one beside these others
    allows: str = NEVER  # words that would otherwise mark a column as no count
    required: bool = True
    constant: bool = False  # whether one number may stand for the whole column
    strict: bool = False  # a wrong guess would go unnoticed, so only a plain heading will do
    serial: bool = False  # whether its values may well run 1, 2, 3…
    outcome: bool = False  # what was observed: it may be a mean, and a blank may stand for 0
    within: str = ""  # the role whose value it cannot exceed
    or_share: str = NEVER  # headings such as "parasitism", under which it may be a share instead
    otherwise: str = ""  # what else a doubtful column might be, for the question
    rival: str = ""  # another role that such a column is offered for
    implies: str = ""  # what a choice would mean, with {span}, {mean}, {total} or {groups}
    without: str = ""  # what it would mean to have no such column
    fate: Literal["", "attacked", "spared"] = ""  # what it counts, if a row may be one host
    of_means: bool = False  # guessed only beside an outcome that is a mean

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")
