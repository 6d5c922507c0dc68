"""A census as people keep it, turned into series with a row for each generation."""

import re
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.trials import BY
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import SHARE, Role, words

_ESCAPED = r"un ?parasit|not parasit|escaped|healthy"
ROLES = (
    Role(
        "unparasitized",
        "Hosts that escaped",
        "Unparasitized hosts in each generation, before they breed.",
        "amount",
        (_ESCAPED, r"^(n|h|hosts?|pests?|prey)$"),
        unless=SHARE.pattern,
        outcome=True,
    ),
    Role(
        "parasitized",
        "Hosts parasitized",
        "Parasitized hosts, or the wasps that emerge from them.",
        "amount",
        (r"parasiti[sz]ed|mumm", r"^(p|parasitoids?|wasps?|parasites?)$"),
        unless=f"{_ESCAPED}|{SHARE.pattern}",
        outcome=True,
    ),
    Role(
        "generation",
        "Generation",
        "With no generation or date, each row is the next generation.",
        "count",
        (r"^gen(eration)?s?$|^t$", r"^year$"),
        allows="generation|year",
        required=False,
        serial=True,
    ),
    Role(
        "date",
        "Date, week or day",
        "When each sample was taken.",
        "date",
        (r"\b(date|fecha|datum)\b", r"^(sampling )?weeks?\b", r"^(sampling )?(days?|months?)\b"),
        required=False,
    ),
    Role(
        "series",
        "Replicate series",
        "Cages or plots that each have a census of their own.",
        "label",
        (r"\b(series|cage|rep|replicate|plot|chamber|greenhouse|site|block|population)\b",),
        required=False,
    ),
    BY,
)
COUNTS = ("unparasitized", "parasitized")
_DAYS = {"week": 7.0, "month": 365.25 / 12, "year": 365.25}
_ONE_EACH = 0.75  # generations between samples, from which on each sample is a generation's own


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
        unit = next((days for word, days in _DAYS.items() if re.search(word, words(name))), 1.0)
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
    times, assumed = _times(selection, generation_days)
    selection = replace(selection, values=selection.values | {"generation": times})
    selection = selection.warn(assumed) if assumed else selection
    early, both = (
        np.zeros(len(selection), bool),
        (selection[COUNTS[0]] > 0) & (selection[COUNTS[1]] > 0),
    )
    for own in _members(selection):
        repeated = np.isin(
            np.arange(len(selection)), np.delete(own, np.unique(times[own], return_index=True)[1])
        )
        selection.refuse(
            repeated,
            "{} comes twice. Name the column that tells the series apart (--series).",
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
