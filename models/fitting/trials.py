"""The table of a functional-response experiment: one trial to a row."""

from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.tables.columns import Role, Selection

_LEFT = r"un ?(parasit|attack|eat)|\b(not|non)\b|alive|surviv|remain|\bleft\b|\bend\b|final|escaped"
_ATTACKED = r"parasit[io][sz]ed|parasitad|parasitiert|attacked|atacad|consumed|eaten|killed|mumm"
_FEMALES = r"parasitoid|predator|wasps?\b|females\b|hembras|femeas|weibchen|parasites|consumers"

HOSTS = Role(
    "hosts",
    "Hosts offered",
    "How many hosts or prey the trial began with.",
    "count",
    (
        r"offered|exposed|initial|\bstart|provided|^n ?(0|o)$",
        r"^(n ?|no |num |number ?)?(of ?)?(hosts?|prey|h)( (density|number|count|n))?$",
        r"^dens|density|densidad|dichte",
        r"host|prey|hospedeiro|hospedador|\bwirte|\bhotes|aphids|larvae|nymphs|pupae",
        r"^o?tot(al)?$|^n$|^eggs$",
    ),
    unless=rf"{_LEFT}|{_ATTACKED}|{_FEMALES}|recovered|\b(time|date|age|size|stage|weight)\b",
)
ATTACKED = Role(
    "attacked",
    "Hosts attacked",
    "How many of them were parasitized or eaten.",
    "count",
    (_ATTACKED, r"^o?par$|^parasites?$|^n ?[ae]$|^y$|^attacks?$|^dead$|^stung$|^parasitism"),
    unless=_LEFT,
)
PARASITOIDS = Role(
    "parasitoids",
    "Females searching",
    "How many females or predators were in the arena.",
    "amount",
    (_FEMALES, r"^(n ?)?(p|pred|preds|female)$"),
    unless=r"emerg|offspring|eggs|\b(age|size|sex|mass|weight|length|species)\b",
    required=False,
    constant=True,
)
TIME = Role(
    "time",
    "Trial length",
    "How long the trial ran, in any one unit.",
    "amount",
    (
        r"duration|exposure|duracion|duracao|dauer|duree",
        r"^(total |trial )?(time|tempo|tiempo|temps|zeit)\b",
        r"^(t|hours?|hrs?|days|minutes|horas|dias|stunden|tage|heures|jours)$",
    ),
    unless=r"handling|develop|start|\bend\b|of day|stamp",
    required=False,
    constant=True,
)
BY = Role("by", "Separate by", "Fit each species or treatment on its own.", "label", required=False)
ROLES = (ATTACKED, PARASITOIDS, TIME, HOSTS, BY)


def trials(selection: Selection) -> Selection:
    """The rows that are trials, with one female and one unit of time where none is given."""
    selection.refuse(
        selection["attacked"] > selection["hosts"],
        "more hosts were attacked ({}) than offered ({}).",
        "attacked",
        "hosts",
    )
    for role, assumed in (
        (PARASITOIDS, "every trial is taken to have one female"),
        (TIME, "every trial is taken to last one unit of time"),
    ):
        if role.key not in selection.values:
            ones = {role.key: np.ones(len(selection))}
            selection = replace(selection, values=selection.values | ones).warn(
                f"“{role.label}” ({role.flag}) is not given, so {assumed}."
            )
    idle = (selection["parasitoids"] == 0) | (selection["time"] == 0)
    if lost := int(selection["attacked"][idle].sum()):
        selection = selection.warn(
            f"{lost:,} hosts count as attacked in trials with no females or no time. "
            "The fit does not correct for such background losses."
        )
    for key, reason in (
        ("hosts", "no hosts were offered"),
        ("parasitoids", "it is a control, with no females"),
        ("time", "the trial lasted no time"),
    ):
        selection = selection.drop(selection[key] == 0, reason)
    if not len(selection):
        raise InputError("No row is a trial with hosts, females and a length above 0.")
    return selection
