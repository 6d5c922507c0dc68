"""The table of a functional-response experiment, in any of its layouts, as one trial to a row."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.reshaping import with_replicates_stacked
from parasitoid_lab.models.tables.roles import SHARE, Role, words
from parasitoid_lab.models.tables.table import MOST_ROWS, Column, Table

_LEFT = (
    r"(un|not |non ) ?(parasit|attack|eat|consum)|alive|surviv|remain|\bleft\b|\bend\b|final"
    r"|escaped|healthy|\bout$"
)
_ATTACKED = r"parasit[io][sz]ed|parasitad|parasitiert|attacked|atacad|consumed|eaten|killed|mumm"
_FEMALES = r"parasitoid|predator|wasps?\b|females\b|hembras|femeas|weibchen|parasites|consumers"
_OTHER_ATTACKS = r"(super|hyper|multi) ?parasit|\b(not|non|control)\b"
_PREDATION = re.compile(r"predat|prey|eaten|consum|killed|alive|surviv")
_PARASITISM = re.compile(r"parasit|mumm|wasp")
_ROUNDING = 0.005  # of a share, as when a percentage is given in whole numbers

HOSTS = Role(
    "hosts",
    "Hosts offered",
    "How many hosts or prey the trial began with.",
    "count",
    (
        r"offered|exposed|initial|\bstart|provided|^n ?(0|o)$",
        r"^(n )?h$|^dens|density|densidad|dichte|host|prey|hospedeiro|hospedador|\bwirte|\bhotes"
        r"|aphids|larvae|nymphs|pupae",
    ),
    unless=rf"{_LEFT}|{_ATTACKED}|{_FEMALES}|recovered|\b(time|dead|fed)\b",
    weak=r"^o?tot(al)?$|^n$|^eggs$",
)
ATTACKED = Role(
    "attacked",
    "Hosts attacked",
    "How many of them were parasitized or eaten.",
    "count",
    (_ATTACKED,),
    unless=f"{_LEFT}|{_OTHER_ATTACKS}",
    weak=r"^o?par$|^parasites?$|^n ?[ae]$|^y$|^attacks?$|^dead$|^stung$|^parasitism|^mean$",
    required=False,
    outcome=True,
)
SURVIVORS = Role(
    "survivors",
    "Hosts left",
    "How many survived, or were not parasitized.",
    "count",
    (_LEFT,),
    unless=rf"{_FEMALES}|\btime\b",
    required=False,
    wary=True,
    outcome=True,
)
PERCENT = Role(
    "percent",
    "Share attacked",
    "As a percentage or a proportion.",
    "share",
    (
        rf"(?=.*{SHARE.pattern})(?=.*(parasit|predation|mortality|{_ATTACKED}|{_LEFT}))|^parasitism$",
    ),
    unless=rf"{_OTHER_ATTACKS}|attack rate",
    required=False,
    outcome=True,
)
PARASITOIDS = Role(
    "parasitoids",
    "Females searching",
    "How many females or predators were in the arena; 0 in a control.",
    "amount",
    (rf"{_FEMALES}|^(n ?)?(p|pred|preds|female)$|^female (no|nr|number|density)$",),
    unless=rf"emerg|offspring|progeny|eggs|dead|{_LEFT}|{_ATTACKED}|{SHARE.pattern}",
    required=False,
    constant=True,
    wary=True,
)
TIME = Role(
    "time",
    "Trial length",
    "How long the trial ran, in any one unit.",
    "amount",
    (
        r"duration|exposure|duracion|duracao|dauer|duree|^trial length",
        r"^(total |trial )?(time|tempo|tiempo|temps|zeit)\b"
        r"|^(t|hours?|hrs?|days|minutes|horas|dias|stunden|tage|heures|jours)$",
    ),
    unless=r"handling|develop|start|\bend\b|of day|stamp",
    allows="^trial length",
    required=False,
    constant=True,
    wary=True,
)
_OF_MEANS = Role("", "", "Only where rows are means.", "amount", required=False, of_means=True)
_SE, _SD = r"\b(se|sem|s e|st(d|andard)? ?err\w*)\b", r"\b(sd|s d|st(d|andard)? ?dev\w*)\b"
ERRORS = (
    replace(_OF_MEANS, key="se", label="Standard error", patterns=(_SE,), allows=_SE),
    replace(_OF_MEANS, key="sd", label="Standard deviation", patterns=(_SD,), allows=_SD),
    replace(
        _OF_MEANS,
        key="replicates",
        label="Replicates",
        kind="count",
        patterns=(r"^n$|^(n |number of )?(reps|replicates|replications)$|^sample size$",),
        allows=r"repl\w*|size",
        constant=True,
    ),
)
BY = Role("by", "Separate by", "Fit each species or treatment on its own.", "label", required=False)
COUNTS = (ATTACKED, SURVIVORS, PERCENT)
ROLES = (*COUNTS, PARASITOIDS, TIME, replace(HOSTS, required=False), *ERRORS, BY)
FORMS = (
    ("attacked", "hosts"),
    ("attacked", "survivors"),
    ("survivors", "hosts"),
    ("percent", "hosts"),
)


def reshaped(table: Table, named: Collection[Column | None]) -> Table:
    return with_replicates_stacked(table, named, f"{_ATTACKED}|{_LEFT}|offered|parasitism")


def _with(selection: Selection, **values: np.ndarray) -> Selection:
    return replace(selection, values=selection.values | values)


def _from_shares(selection: Selection, means: bool) -> Selection:
    given, hosts, name = selection["percent"], selection["hosts"], selection.names["percent"]
    selection.refuse(given > 100, "{} is over 100%.", "percent")
    whole = 100.0 if given.max() > 1 or (means and "percent" in words(name)) else 1.0
    left = bool(re.search(_LEFT, words(name)))
    attacked = hosts * (1 - given / whole if left else given / whole)
    if not means:
        selection.refuse(
            np.abs(attacked - attacked.round()) > _ROUNDING * hosts + 1e-9,
            "{} is no whole number of hosts out of {}. If the rows are means, give their errors "
            "(--se) and the number of replicates (--replicates).",
            "percent",
            "hosts",
        )
    errors = {
        key: selection[key] * hosts / whole for key in ("se", "sd") if key in selection.values
    }
    unit, what = "percentage" if whole > 1 else "proportion", "left" if left else "attacked"
    return _with(selection, attacked=attacked if means else attacked.round(), **errors).warn(
        f"{quoted(name)} was read as the {unit} of hosts {what}."
    )


def _from_means(selection: Selection) -> Selection:
    """Each mean as so many trials with that mean and scatter. A binomial fit sees nothing else of them."""
    if "replicates" not in selection.values or not {"se", "sd"} & set(selection.values):
        raise InputError(
            "Means need both their errors (--se or --sd) and the number of replicates (--replicates).",
            "replicates",
        )
    counts = selection["replicates"].astype(int)
    selection.refuse(counts < 1, "a mean cannot be of {} replicates.", "replicates")
    if counts.sum() > MOST_ROWS:
        raise InputError(
            f"The means are of more than {MOST_ROWS:,} trials, the most that is fitted."
        )
    spread = selection["sd"] if "sd" in selection.values else selection["se"] * np.sqrt(counts)
    steps = np.concatenate([np.arange(n) - (n - 1) / 2 for n in counts])
    each = _with(
        selection, sd=spread, mean=selection["attacked"], of_mean=np.arange(len(counts))
    ).only(np.repeat(np.arange(len(counts)), counts))
    scatter = each["sd"] * steps / np.sqrt(each["replicates"] * (each["replicates"] + 1) / 12)
    return _with(each, attacked=each["mean"] + scatter).warn(
        f"The fit rests on {len(counts):,} means of {counts.sum():,} trials, weighted by their "
        "replicates. The intervals come from the stated errors, and single trials cannot be checked."
    )


def counts(selection: Selection) -> Selection:
    """With hosts offered and attacked in every row, from whichever two columns were given."""
    given = set(selection.values)
    form = next((form for form in FORMS if given >= set(form)), None)
    if form is None:
        raise InputError("Choose the columns of hosts offered (--hosts) and attacked (--attacked).")
    means = bool(given & {role.key for role in ERRORS})
    if "percent" in form:
        selection = _from_shares(selection, means)
    elif "hosts" not in form:
        hosts = selection["attacked"] + selection["survivors"]
        selection = _with(selection, hosts=hosts.round() if means else hosts)
    elif "survivors" in form:
        more = selection["survivors"] > selection["hosts"]
        selection.refuse(more, "more hosts were left ({}) than offered ({}).", "survivors", "hosts")
        selection = _with(selection, attacked=selection["hosts"] - selection["survivors"])
    more = selection["attacked"] > selection["hosts"]
    selection.refuse(more, "more hosts were attacked ({}) than offered ({}).", "attacked", "hosts")
    selection = selection.drop(selection["hosts"] == 0, "no hosts were offered")
    if not len(selection):
        raise InputError("No row is a trial with hosts, females and a length above 0.")
    return _from_means(selection) if means else selection


def trials(selection: Selection) -> Selection:
    """The trials and controls, with one female and one unit of time where none is given."""
    selection = counts(selection)
    for role, assumed in (
        (PARASITOIDS, "every trial is taken to have one female"),
        (TIME, "every trial is taken to last one unit of time"),
    ):
        if role.key not in selection.values:
            selection = _with(selection, **{role.key: np.ones(len(selection))}).warn(
                f"“{role.label}” ({role.flag}) is not given, so {assumed}."
            )
    selection = selection.drop(selection["time"] == 0, "the trial lasted no time")
    if not selection["parasitoids"].any():
        raise InputError("No row is a trial with hosts, females and a length above 0.")
    return selection


def of_a_predator(headings: list[str], selection: Selection) -> bool:
    """Whether the headings speak of prey that are killed, and the counts' own not of parasitism."""
    own = " ".join(words(selection.names.get(role.key, "")) for role in COUNTS)
    every = " ".join(map(words, headings))
    return not _PARASITISM.search(own) and bool(
        _PREDATION.search(own) or re.search("predat|prey", every)
    )
