"""The table of a functional-response experiment, in any of its layouts, as one trial to a row."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables.candidates import STRAY
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.notations import with_errors_apart
from parasitoid_lab.models.tables.reshaping import with_replicates_stacked
from parasitoid_lab.models.tables.roles import SHARE, Choices, Role
from parasitoid_lab.models.tables.table import MOST_ROWS, Column, Table, in_full
from parasitoid_lab.models.tables.vocabulary import HIT, SPARED, words

_LOSSES = r"parasitism|predation|consumption|mortality"
_LATER = r"\bend\b|final|\b(out|after)$"
# A count at the end is of the hosts left, unless its heading says otherwise, as “mummies at end” does.
_LEFT = rf"{SPARED}|^(?!.*({HIT}|{_LOSSES})).*({_LATER})"
_FEMALES = r"parasitoid|predator|wasps?\b|females\b|parasites"
_OTHER_ATTACKS = r"(super|hyper|multi) ?parasit|partial|in controls?\b|emerg"
_OTHER_FATES = r"emerg|offspring|infe[sc]ted"
HOST_WORDS = r"hosts?|prey|aphid|larvae|nymphs|pupae"
_COUNTED = "(n|no|number|total)( of)?"
_PREDATOR = re.compile(r"predat|prey|eaten|consum|^n ?e$")
_DEATHS = re.compile(r"killed|dead|mortality|alive|surviv")
_PARASITISM = re.compile(r"parasit|mummies|wasp")
_NO_TRIALS = "No row is a trial with hosts, females and a length above 0."
_FEW_HOSTS = 5  # of which it is no surprise that at most one is attacked
_ROUNDING = 0.005  # of a share, as when a percentage is given in whole numbers or read off a figure

HOSTS = Role(
    "hosts",
    "Hosts offered",
    "How many hosts or prey the trial began with.",
    "count",
    (
        r"offered|exposed|initial|\bstart|^n ?(0|o|t)$",
        rf"^(n )?h$|density|\b({HOST_WORDS})\b|(patch|egg mass) size",
    ),
    unless=rf"{_LEFT}|{HIT}|{_LOSSES}|{_FEMALES}|recovered|emerg|\b(dead|fed|feeding)\b",
    weak=rf"^o?tot(al)?$|^n$|^({_COUNTED} )?eggs( {_COUNTED})?$|^(group|clutch) size$",
    allows=r"(patch|egg mass|group|clutch) size",
)
ATTACKED = Role(
    "attacked",
    "Hosts attacked",
    "How many of them were parasitized or eaten.",
    "count",
    (HIT,),
    unless=rf"{SPARED}|{_OTHER_ATTACKS}|\bnot\b|per (predator|female|wasp|capita)",
    weak=rf"^({_COUNTED} |mean )?(({HOST_WORDS}) )?(o?para?|parasites?|attacks?|dead|stung|{_LOSSES})( ({HOST_WORDS}))?$"
    r"|^n ?[ae]$|^y$|^mean$|^black(ened)? eggs$",
    required=False,
    outcome=True,
    within="hosts",
    or_share=f"(mean )?({_LOSSES})|p ({HIT})",
    contested=("dead|mortality", _OTHER_FATES),
    fate="attacked",
)
SURVIVORS = Role(
    "survivors",
    "Hosts left",
    "How many survived, or were not parasitized.",
    "count",
    (f"{SPARED}|{_LATER}",),
    unless=rf"^(?!.*({_LEFT}))|^(?!.*(without|free)).*({_FEMALES})|^female",
    required=False,
    strict=True,
    outcome=True,
    contested=("alive", _OTHER_FATES),
    within="hosts",
    fate="spared",
)
PERCENT = Role(
    "percent",
    "Share attacked",
    "As a percentage or a proportion.",
    "share",
    (
        rf"(?=.*{SHARE.pattern})(?=.*(\bpara(sit|$)|predation|{HIT}))|^(mean )?parasitism$"
        rf"|^p ({HIT})$",
        rf"(?=.*{SHARE.pattern})(?=.*({_LOSSES}|dead|{_LEFT}))",
    ),
    weak="^mortality$",
    allows=rf"{SHARE.pattern}|{HIT}|{_LOSSES}|para|not|survival",
    contested=("dead|mortality", _OTHER_FATES),
    unless=rf"{_OTHER_ATTACKS}|(attack|consumption) rate|{_FEMALES}",
    required=False,
    outcome=True,
)
PARASITOIDS = Role(
    "parasitoids",
    "Females searching",
    "How many females or predators were in the arena; 0 in a control.",
    "amount",
    (
        rf"predator|({_FEMALES}|female)s? (density|searching|released)",
        rf"{_FEMALES}|^(n ?)?(p|female|parasite)$|^female (no|number)$|^n para$",
    ),
    unless=rf"emerg|offspring|eggs|dead|{_LEFT}|{HIT}|{SHARE.pattern}",
    required=False,
    constant=True,
    strict=True,
    rival="by",
    implies="{span} females in an arena",
    without="one female in every trial",
)
_OF_A_TRIAL = "total|trial|exp|experiment|experimental|foraging|elapsed"
TIME = Role(
    "time",
    "Trial length",
    "How long the trial ran, in any one unit.",
    "amount",
    (
        r"duration|exposure|^(trial|experiment) length|^(time|hours|days) exposed",
        rf"^(({_OF_A_TRIAL}) )?time\b|^(t|hours?|hr|days|minutes)$|^interval\b",
    ),
    unless=r"handling|develop|start|starv|\bend\b|of day|stamp|per (host|prey|egg)|^egg duration",
    doubtful="^(feeding|search|searching) time",
    allows=rf"^(trial|experiment) length|\b({_OF_A_TRIAL}|period|time|[dhs]|hr|hours?|days?|mins?|minutes|seconds)\b",
    required=False,
    constant=True,
    strict=True,
    rival="by",
    implies="trials last {span}",
    without="all trials are equally long",
)
_OF_MEANS = Role("", "", "Only where rows are means.", "amount", required=False, of_means=True)
_SE, _SD = r"\b(se|s e|st(d|andard)? ?err\w*)\b", r"\b(sd|s d|std$|st(d|andard)? ?dev\w*)\b"
ERRORS = (
    replace(
        _OF_MEANS,
        key="se",
        label="Standard error",
        patterns=(_SE,),
        doubtful="^error$",
        allows=f"{_SE}|^error$",
        otherwise="a standard deviation (--sd)",
        rival="sd",
        implies="the error of each mean, which gives wider intervals",
    ),
    replace(
        _OF_MEANS,
        key="sd",
        label="Standard deviation",
        patterns=(_SD,),
        allows=_SD,
        implies="the scatter of single trials, which gives narrower intervals",
    ),
    replace(
        _OF_MEANS,
        key="replicates",
        label="Replicates",
        kind="count",
        patterns=(rf"^n$|^({_COUNTED} )?(replicates|trials|obs)$|^n replicate$|^sample size$",),
        weak="^count$",
        allows=r"repl\w*|size",
        constant=True,
    ),
)
BY = Role(
    "by",
    "Separate by",
    "Fit each species or treatment on its own.",
    "label",
    required=False,
    implies="{groups} groups",
    without="all rows together",
)
COUNTS = (ATTACKED, SURVIVORS, PERCENT)
ROLES = (*COUNTS, PARASITOIDS, TIME, replace(HOSTS, required=False), *ERRORS, BY)
FORMS = (
    ("attacked", "hosts"),
    ("percent", "hosts"),
    ("survivors", "hosts"),
    ("attacked", "survivors"),
)


def reshaped(table: Table, named: Collection[Column | None]) -> Table:
    counted = f"{HIT}|{SPARED}|{_LATER}|offered|{_LOSSES}"
    return with_replicates_stacked(with_errors_apart(table), named, counted)


def offered_and_attacked(
    values: Mapping[str, np.ndarray], names: Choices
) -> tuple[np.ndarray, np.ndarray] | None:
    """From the columns of any form, with no checks: for judging a guess, and not for fitting."""
    if not any(set(form) <= set(values) for form in FORMS):
        return None
    if "hosts" not in values:
        return values["attacked"] + values["survivors"], values["attacked"]
    hosts = values["hosts"]
    if "attacked" in values or "survivors" in values:
        return hosts, values["attacked"] if "attacked" in values else hosts - values["survivors"]
    share = values["percent"] / (100 if (values["percent"] > 1).any() else 1)
    return hosts, hosts * (1 - share if re.search(_LEFT, words(str(names["percent"]))) else share)


def implied(values: Mapping[str, np.ndarray], names: Choices, fate: str = "attacked") -> str | None:
    """The share of all hosts that these columns give, unless many rows would be impossible."""
    both = np.array(offered_and_attacked(values, names))
    hosts, attacked = both[:, np.isfinite(both).all(axis=0)]
    if not hosts.any() or ((attacked < 0) | (attacked > hosts)).mean() > STRAY:
        return None
    share = attacked.sum() / hosts.sum()
    return f"{share:.{0 if 0.01 < share < 0.99 else 1}%} of hosts {fate}"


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
    return selection.with_values(attacked=attacked if means else attacked.round(), **errors).warn(
        f"{quoted(name)} was read as the {unit} of hosts {what}."
    )


def _from_means(selection: Selection) -> Selection:
    """Each mean as so many trials with that mean and scatter. A binomial fit sees nothing else of them."""
    errors, replicates = {"se", "sd"} & set(selection.values), "replicates" in selection.values
    if not errors or not replicates:
        lacking = "number of replicates (--replicates)" if errors else "error (--se or --sd)"
        raise InputError(
            f"Means need both their errors and the number of replicates, and no {lacking} is given.",
            "replicates" if errors else "se",
        )
    counts = selection["replicates"].astype(int)
    selection.refuse(counts < 1, "a mean cannot be of {} replicates.", "replicates")
    if counts.sum() > MOST_ROWS:
        raise InputError(
            f"The means are of more than {MOST_ROWS:,} trials, the most that is fitted."
        )
    spread = selection["sd"] if "sd" in selection.values else selection["se"] * np.sqrt(counts)
    steps = np.concatenate([np.arange(n) - (n - 1) / 2 for n in counts])
    each = selection.with_values(
        sd=spread, mean=selection["attacked"], of_mean=np.arange(len(counts))
    ).only(np.repeat(np.arange(len(counts)), counts))
    scatter = each["sd"] * steps / np.sqrt(each["replicates"] * (each["replicates"] + 1) / 12)
    return each.with_values(attacked=each["mean"] + scatter).warn(
        f"The fit rests on {len(counts):,} means of {counts.sum():,} trials, weighted by their "
        "replicates. The intervals come from the stated errors, and single trials cannot be checked."
    )


def counts(selection: Selection) -> Selection:
    """Put hosts offered and attacked in every row, from whichever of `FORMS` was given.

    A row that is a mean becomes as many trials as it has replicates.

    Raises:
        InputError: No form is complete, or a row has more hosts attacked or left than offered.
    """
    given = set(selection.values)
    form = next((form for form in FORMS if given >= set(form)), None)
    if form is None:
        raise InputError("Choose the columns of hosts offered (--hosts) and attacked (--attacked).")
    means = bool(given & {role.key for role in ERRORS})
    if "percent" in form:
        selection = _from_shares(selection, means)
    elif "hosts" not in form:
        hosts = selection["attacked"] + selection["survivors"]
        selection = selection.with_values(hosts=hosts.round() if means else hosts)
    elif "survivors" in form:
        more = selection["survivors"] > selection["hosts"]
        selection.refuse(more, "more hosts were left ({}) than offered ({}).", "survivors", "hosts")
        selection = selection.with_values(attacked=selection["hosts"] - selection["survivors"])
    excess = selection["attacked"] / selection["hosts"].clip(1) - 1
    if means and (misread := (excess > 0) & (excess <= _ROUNDING)).any():
        attacked = np.where(misread, selection["hosts"], selection["attacked"])
        selection = selection.with_values(attacked=attacked).warn(
            "A mean just above the hosts offered, as when read off a figure, was taken as all of them."
        )
    more = selection["attacked"] > selection["hosts"]
    selection.refuse(more, "more hosts were attacked ({}) than offered ({}).", "attacked", "hosts")
    selection = selection.drop(selection["hosts"] == 0, "no hosts were offered")
    if not len(selection):
        raise InputError(_NO_TRIALS)
    if selection["attacked"].max() == 1 and selection["hosts"].max() > _FEW_HOSTS and not means:
        selection = selection.warn(
            "No row has more than one host attacked. If each row is one host, and not one trial, "
            "these results are wrong: add up the rows of each trial."
        )
    if re.search(rf"\bno ({HIT})", words(name := selection.names.get("attacked", ""))):
        selection = selection.warn(
            f"In {in_full(name)}, “no” was read as “number”. If it means “not”, these are the "
            "hosts left (--survivors)."
        )
    return _from_means(selection) if means else selection


def trials(selection: Selection) -> Selection:
    """The trials and controls, with one female and one unit of time where none is given."""
    selection = counts(selection)
    for role, assumed in (
        (PARASITOIDS, "every trial is taken to have one female"),
        (TIME, "every trial is taken to last one unit of time"),
    ):
        if role.key not in selection.values:
            selection = selection.with_values(**{role.key: np.ones(len(selection))}).warn(
                f"“{role.label}” ({role.flag}) is not given, so {assumed}."
            )
    name = selection.names.get("time", "")
    if words(name) == "days" and (selection["time"] != 1).any():
        selection = selection.warn(
            f"{in_full(name)} was read as the length of each trial. If it is an age or the day of "
            "the experiment, give the length as a number (--time)."
        )
    selection = selection.drop(selection["time"] == 0, "the trial lasted no time")
    if not selection["parasitoids"].any():
        raise InputError(_NO_TRIALS)
    return selection


def of_a_predator(table: Table, selection: Selection) -> bool:
    """Whether the table speaks of prey, or of deaths with no word of a parasitoid."""
    own = [words(selection.names.get(role.key, "")) for role in COUNTS]
    labels = [str(cell) for row in table.rows[:1] for cell in row.cells]
    every = [words(each) for each in (*table.names, *labels)]
    if any(map(_PARASITISM.search, own)):
        return False
    return any(map(_PREDATOR.search, every)) or (
        any(map(_DEATHS.search, own)) and not any(map(_PARASITISM.search, every))
    )
