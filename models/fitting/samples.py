"""A census as people keep it, turned into series with a row for each generation."""

from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.trials import BY, PERCENT
from parasitoid_lab.models.tables.candidates import Seen, candidate
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.dates import unit_of
from parasitoid_lab.models.tables.roles import SHARE, Role
from parasitoid_lab.models.tables.table import Table

_ESCAPED = r"not (parasitized|mummies)|escaped|healthy"
_PARASITIZED = "parasitized|mummies"
_N = "((n|no|number|mean)( of)? )?"
_HOSTS = rf"^{_N}(hosts?|pests?|prey|aphid|larvae|eggs)( (density|number|count))?$"
ROLES = (
    Role(
        "unparasitized",
        "Hosts that escaped",
        "Unparasitized hosts in each generation, before they breed.",
        "amount",
        (_ESCAPED, f"^[nh]$|{_HOSTS}"),
        unless=SHARE.pattern,
        required=False,
        outcome=True,
    ),
    Role(
        "parasitized",
        "Hosts parasitized",
        "Parasitized hosts, or the wasps that emerge from them.",
        "amount",
        (_PARASITIZED, rf"^p$|^{_N}(parasitoid|wasp|parasite)s?( (density|number|count))?$"),
        unless=f"{_ESCAPED}|{SHARE.pattern}|survival",
        required=False,
        outcome=True,
    ),
    replace(PERCENT, label="Share parasitized", patterns=PERCENT.patterns[:1]),
    Role(
        "hosts",
        "All hosts",
        "Parasitized or not, in place of those that escaped.",
        "amount",
        (
            r"^(total|all)( (hosts|larvae|eggs))?$|^(hosts|larvae|eggs) (total|collected|sampled)$",
            _HOSTS,
        ),
        required=False,
        otherwise="only those that escaped (--unparasitized)",
    ),
    Role(
        "generation",
        "Generation",
        "With no generation or date, each row is the next generation.",
        "count",
        (r"^generations?( (no|number))?$|^t$", r"^year$"),
        allows="generation|year",
        required=False,
        serial=True,
    ),
    Role(
        "date",
        "Date, week or day",
        "When each sample was taken.",
        "date",
        (r"\bdate\b", r"^(sampling )?weeks?\b", r"^(sampling )?(days?|months?)\b", r"^time\b"),
        required=False,
    ),
    Role(
        "series",
        "Replicate series",
        "Cages or plots that each have a census of their own.",
        "label",
        (
            r"\b(series|cage|replicate|plot|chamber|greenhouse|site|block|population)\b",
            r"\b(jar|bottle|box|tank|field|orchard|m[ie][cs]r?ocosm)\b",
        ),
        required=False,
    ),
    BY,
)
COUNTS = ("unparasitized", "parasitized")
FORMS = (COUNTS, ("parasitized", "hosts"), ("percent", "hosts"))
_ONE_EACH = 0.75  # generations between samples, from which on each sample is a generation's own


def roles_for(table: Table) -> tuple[Role, ...] | None:
    """Beside a share parasitized, “hosts” are all of them. Beside a count that never exceeds them, they may be."""
    seen = [Seen(table, column) for column in table.columns]
    found = {role.key: [each for each in seen if candidate(role, each)] for role in ROLES}
    escaped, parasitized, percent, hosts, *rest = ROLES
    escaped = replace(escaped, patterns=escaped.patterns[:1])
    parts = (each for each in found["parasitized"] if "parasitized" in each.whole)
    if found["percent"] and not found["parasitized"]:
        return escaped, parasitized, percent, hosts, *rest
    if any(not (part.by_row > each.by_row).any() for part in parts for each in found["hosts"]):
        hosts = replace(hosts, patterns=hosts.patterns[:1], doubtful=_HOSTS)
        return escaped, parasitized, percent, hosts, *rest
    return None


def _both_counts(selection: Selection) -> Selection:
    """Hosts that escaped and hosts parasitized, from whichever two columns were given."""
    form = next((form for form in FORMS if set(form) <= set(selection.values)), None)
    if form is None:
        raise InputError("Choose the columns of hosts that escaped and hosts parasitized.")
    if form == COUNTS:
        return selection
    hosts, part = selection["hosts"], selection[form[0]]
    if "percent" in form:
        part = hosts * part / (100 if part.max() > 1 else 1)
    selection.refuse(part > hosts, "{} is more than all of the hosts, {}.", form[0], "hosts")
    return replace(
        selection, values=selection.values | dict(zip(COUNTS, (hosts - part, part), strict=True))
    )


def _members(selection: Selection) -> list[np.ndarray]:
    keys = [selection[key] for key in ("by", "series") if key in selection.values]
    names = np.array([repr(each) for each in zip(*keys, strict=True)] or [""] * len(selection))
    places = np.unique(names, return_inverse=True)[1]
    return np.split(places.argsort(kind="stable"), np.bincount(places).cumsum()[:-1])


def _times(selection: Selection, generation_days: float | None) -> tuple[np.ndarray, str | None]:
    """Each row's time in generations, and what was assumed to get it."""
    dated = "date" in selection.values
    if "generation" in selection.values and not (dated and generation_days):
        return selection["generation"], None
    if not dated:
        if generation_days:
            raise InputError(
                "A generation's length (--generation-days) needs a column of dates (--date)."
            )
        times, members = np.zeros(len(selection)), _members(selection)
        for own in members:
            times[own] = np.arange(len(own))
        every = np.sort([*selection.rows, *(dropped.row for dropped in selection.dropped)])
        # In a single series, a dropped row leaves a gap in time.
        return times if members[1:] else np.searchsorted(every, selection.rows) * 1.0, None
    name, dates = selection.names["date"], selection["date"]
    if generation_days:
        unit = unit_of(name)[1]
        return (dates - dates.min()) * unit / generation_days, None
    steps = (dates - dates.min()) / np.diff(np.unique(dates)).min(initial=np.inf)
    if not np.allclose(steps, steps.round()):
        raise InputError(
            f"The samples in {quoted(name)} are unevenly spaced. Give a generation's length (--generation-days).",
            "date",
        )
    return steps.round(), (
        f"Each step in {quoted(name)} is taken as one whole generation. If a generation is longer, "
        "the estimates are wrong: give its length (--generation-days)."
    )


def by_generation(selection: Selection, generation_days: float | None = None) -> Selection:
    """Each series from its first row with both species, with the samples of a generation averaged."""
    selection = _both_counts(selection)
    times, assumed = _times(selection, generation_days)
    selection = replace(selection, values=selection.values | {"generation": times})
    selection = selection.warn(assumed) if assumed else selection
    early, both = (
        np.zeros(len(selection), bool),
        (selection[COUNTS[0]] > 0) & (selection[COUNTS[1]] > 0),
    )
    for own in _members(selection):
        selection.only(own).refuse_repeats(
            times[own],
            "{} comes twice. Name the column that tells the series (--series) or the treatments (--by) apart.",
            "date"
            if "generation" not in selection.names and "date" in selection.names
            else "generation",
        )
        early[own] = times[own] < times[own][both[own]].min(initial=np.inf)
    if early.all():
        raise InputError(
            "No row has both unparasitized and parasitized hosts, so there is nothing to start from."
        )
    if early.any():
        selection = selection.drop(early, "it comes before both species are present").warn(
            "The fit starts at the first row with both species. Earlier rows, as from before a release, are left out."
        )
    if not generation_days:
        return selection
    values, firsts = {key: selection[key].copy() for key in (*COUNTS, "generation")}, []
    for own in _members(selection):
        since = selection["generation"][own] - selection["generation"][own].min()
        often = np.diff(np.sort(since)).min(initial=1) < _ONE_EACH
        values["generation"][own] = whole = np.floor(since + (1e-9 if often else 0.5))
        _, first, places = np.unique(whole, return_index=True, return_inverse=True)
        for key in COUNTS:
            values[key][own] = (np.bincount(places, selection[key][own]) / np.bincount(places))[
                places
            ]
        firsts += own[first].tolist()
    merged = replace(selection, values=selection.values | values).only(np.sort(firsts))
    if len(merged) == len(selection):
        return merged
    return merged.warn(
        f"{len(selection):,} samples were averaged into {len(merged):,} generations."
    )
