"""The parts that columns can play in an analysis, and what headings say."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from parasitoid_lab.models.tables import cells

Choice = str | float | tuple[str, ...] | None
Choices = Mapping[str, Choice]
"""For each role's key: a column's name, several for a label, one number for every row, or None."""

NEVER = "(?!)"
MEAN = re.compile(r"\b(mean|avg|average|media|moyenne|mittel\w*)\b")
SHARE = re.compile(r"\b(percent\w*|pct|perc|prop|proportion\w*|fraction|share|rate|ratio)\b")
_TRAITS = "id|line|genotype|strain|age|stage|size|weight|mass|length|species|sex|type"
_INSECTS = "wasp|host|prey|female|predator|parasitoid|egg|aphid"
_JOINS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)")
_RUN_TOGETHER = re.compile(
    rf"\b(n|no|num)(?={_INSECTS}|pred|paras|cons|kill|eat|att|surv|alive)"
    rf"|\b(number)(?=of)|\b((?:{_INSECTS})s?)(?=(?:{_TRAITS})\b)"
)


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
    allows: str = NEVER  # words that would otherwise mark a column as no count
    required: bool = True
    constant: bool = False  # whether one number may stand for the whole column
    wary: bool = False  # a wrong guess would go unnoticed, so only a plain heading will do
    serial: bool = False  # whether its values may well run 1, 2, 3…
    outcome: bool = False  # what was observed: it may be a mean, and a blank may stand for 0
    of_means: bool = False  # guessed only beside an outcome that is a mean

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")


def words(heading: str) -> str:
    """A heading as plain words in lower case, so that `NPrey` and `n_prey` are alike."""
    spaced = _JOINS.sub(" ", heading.replace("%", " percent ").replace("#", " number "))
    found = " ".join(re.findall(r"[^\W_]+", cells.folded(spaced)))
    return _RUN_TOGETHER.sub(r"\g<0> ", found)
