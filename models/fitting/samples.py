"""A census as people keep it, turned into series with a row for each generation."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting import trials
from parasitoid_lab.models.fitting.trials import BY, PERCENT
from parasitoid_lab.models.tables.candidates import ColumnView, candidate
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.dates import unit_or_days
from parasitoid_lab.models.tables.roles import SHARE, Choices, Role
from parasitoid_lab.models.tables.table import Table, first_few
from parasitoid_lab.models.tables.vocabulary import NOT_HIT

_ESCAPED = rf"{NOT_HIT}|escaped|healthy"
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
# Second counts of one population scatter by less than this share of the changes over time, as
# variances of logarithms. Counts that scatter more are likely to be of different populations.
_SAME_POPULATION = 0.1


def roles_for(table: Table) -> tuple[Role, ...] | None:
    """Beside a share parasitized, “hosts” are all of them. Beside a count that never exceeds them, they may be."""
    view = [ColumnView(table, column) for column in table.columns]
    found = {role.key: [each for each in view if candidate(role, each)] for role in ROLES}
    escaped, parasitized, percent, hosts, *rest = ROLES
    escaped = replace(escaped, patterns=escaped.patterns[:1])
    parts = (each for each in found["parasitized"] if "parasitized" in each.whole)
    if found["percent"] and not found["parasitized"]:
        return escaped, parasitized, percent, hosts, *rest
    if any(not (part.by_row > each.by_row).any() for part in parts for each in found["hosts"]):
        hosts = replace(hosts, patterns=hosts.patterns[:1], doubtful=_HOSTS)
        return escaped, parasitized, percent, hosts, *rest
    return None


def implied(values: Mapping[str, np.ndarray], names: Choices) -> str | None:
    as_in_trials = {"parasitized": "attacked", "unparasitized": "survivors"}
    renamed = {as_in_trials.get(key, key): each for key, each in values.items()}
    return trials.implied(renamed, names, "parasitized")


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
    return selection.with_values(unparasitized=hosts - part, parasitized=part)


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
        unit = unit_or_days(name)[1]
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


def _averaged(selection: Selection, times: np.ndarray) -> Selection:
    """A row for each of these times in each series, with the mean of its counts."""
    values, firsts = {key: selection[key].copy() for key in COUNTS}, []
    for own in _members(selection):
        _, first, places = np.unique(times[own], return_index=True, return_inverse=True)
        for key in COUNTS:
            means = np.bincount(places, selection[key][own]) / np.bincount(places)
            values[key][own] = means[places]
        firsts += own[first].tolist()
    return selection.with_values(generation=times, **values).only(np.sort(firsts))


def _refuse_mixed_series(series: Selection) -> None:
    """If most times come twice, with counts that disagree, the rows are of several populations."""
    _, first, places, sizes = np.unique(
        series["generation"], return_index=True, return_inverse=True, return_counts=True
    )
    if (sizes > 1).mean() <= 0.5:
        return
    logs = np.log1p([series[key] for key in COUNTS])
    means = np.array([np.bincount(places, each) / sizes for each in logs])
    scatter = ((logs - means[:, places]) ** 2).sum() / (len(series) - len(sizes))
    if scatter > _SAME_POPULATION * means.var(axis=1).sum():
        again = np.setdiff1d(range(len(series)), first)[0]
        raise InputError(
            f"Row {series.rows[again]} is for the same time as row {series.rows[first[places[again]]]}. "
            "Most times come twice, with counts too different to average. Name the column that "
            "tells the series (--series) or the treatments (--by) apart.",
            "series",
        )


def _once_each(selection: Selection) -> Selection:
    """With the mean of the counts where a series was counted more than once at one time."""
    for own in _members(selection):
        _refuse_mixed_series(selection.only(own))
    merged = _averaged(selection, selection["generation"])
    again = np.setdiff1d(selection.rows, merged.rows).tolist()
    if not again:
        return selection
    rows = f"Row{'s' * (len(again) > 1)} {first_few(again)}"
    return merged.warn(
        f"{rows} repeat{'s' * (len(again) == 1)} the time of an earlier row, so the counts for that "
        "time were averaged. If they are of different populations, name the column that tells "
        "them apart (--series or --by)."
    )


def by_generation(selection: Selection, generation_days: float | None = None) -> Selection:
    """Each series from its first row with both species, with the samples of a generation averaged."""
    selection = _both_counts(selection)
    times, assumed = _times(selection, generation_days)
    selection = selection.with_values(generation=times)
    selection = _once_each(selection.warn(assumed))
    times = selection["generation"]
    both = (selection["unparasitized"] > 0) & (selection["parasitized"] > 0)
    early = np.zeros(len(selection), bool)
    for own in _members(selection):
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
    whole = np.zeros(len(selection))
    for own in _members(selection):
        since = selection["generation"][own] - selection["generation"][own].min()
        often = np.diff(np.sort(since)).min(initial=1) < _ONE_EACH
        whole[own] = np.floor(since + (1e-9 if often else 0.5))
    merged = _averaged(selection, whole)
    if len(merged) == len(selection):
        return merged
    return merged.warn(
        f"{len(selection):,} samples were averaged into {len(merged):,} generations."
    )
