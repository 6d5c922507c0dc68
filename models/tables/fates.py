"""A row for each host, with its fate in words: yes and no, or parasitized and healthy."""

import re
from collections.abc import Collection

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables import cells
from parasitoid_lab.models.tables.roles import Role
from parasitoid_lab.models.tables.table import Column, Table, in_full
from parasitoid_lab.models.tables.vocabulary import HIT, SPARED, words

_YES = {"yes", "y", "true", "present", "positive", "pos", "si", "sim", "oui", "ja"}
_NO = {"no", "n", "false", "absent", "negative", "neg", "nao", "non", "nein"}
# These mean yes and no only beside each other: alone, F may be a female and - a blank.
_PAIRS = (("t", "f"), ("+", "-"), ("+", "–"), ("+", "−"), ("s", "n"))
_NEGATION = re.compile(r"(?:not|non|no|un|without)[ _-]?(.+)")


def _stated(labels: Collection[str]) -> dict[str, bool]:
    """Whether the host was attacked, for labels that name a fate. Beside mummies, “dead” does not."""
    plain = {label: words(label) for label in labels}
    spared = {label for label in labels if re.search(SPARED, plain[label])}
    hit = {label for label in labels if re.search(HIT, plain[label])} - spared
    hit = hit or {label for label in labels if plain[label] == "dead"}
    return dict.fromkeys(spared, False) | dict.fromkeys(hit, True)


def meanings(labels: Collection[str], role: Role) -> dict[str, bool]:
    """Whether the role counts the host, for each label that tells. Yes and no answer the heading."""
    folded = {label: cells.folded(label) for label in labels}
    present = set(folded.values())
    stated = _stated([word for word in present if "?" not in word])
    known = {word: hit == (role.fate == "attacked") for word, hit in stated.items()}
    known |= dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    for yes, no in _PAIRS:
        known |= {yes: True, no: False} if {yes, no} <= present else {}
    for word in present:  # such as “wasped” and “not wasped”
        if (negated := _NEGATION.fullmatch(word)) and negated[1] in present:
            known[word] = not known.setdefault(negated[1], True)
    return {label: known[word] for label, word in folded.items() if word in known}


def with_fates_counted(table: Table, column: Column, role: Role) -> Table:
    """With 1 or 0 for each fate in a column of words. One that is neither is refused by row."""
    labels = table.labels(column)
    known, counts = meanings(set(labels), role), []
    for row, label in zip(table.rows, labels, strict=True):
        if label not in known and cells.is_word(label):
            raise InputError(
                f"Row {row.number}, column {in_full(column.name)}: {quoted(label)} is not a number, "
                "nor a fate such as yes or no. Correct it, or leave the cell blank to drop the row.",
                role.key,
            )
        counts.append(float(known[label]) if label in known else row.at(column.place))
    return table.with_cells(column, counts)
