"""Columns of attack trials whose headings suit a role, but whose values suggest something else."""

import re
from collections.abc import Mapping

import numpy as np

from parasitoid_lab.models.fitting import trials
from parasitoid_lab.models.tables.candidates import ColumnView, candidate
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import MEAN
from parasitoid_lab.models.tables.table import in_full
from parasitoid_lab.models.tables.vocabulary import words

_Counts = tuple[np.ndarray, np.ndarray] | None  # hosts offered and attacked

_ALL_HOSTS = re.compile(
    rf"{trials.HOSTS.patterns[0]}|total|collected|sampled|dissected|examined|reared|tested|used|added"
)
_MOST_DENSITIES = 12  # that a design sets. More different numbers were counted, and not chosen
_STEADIER = 0.5  # a sum that varies less than this share of what its part does was set by design
# Twice the time or the females give twice the attacks, which is a slope of 1 between logarithms.
# This range allows for tiring and interference. The slope must also lie 3 standard errors above 0.
_SLOPES, _ERRORS = (0.5, 1.5), 3
_NO_PACE = ", since attacks do not clearly rise with it"
_A_LENGTH = re.compile(r"duration|exposure|length|elapsed|total|min|sec|day|\b[sd]\b")
_EARLIEST_CLOCK = 500  # 5:00 written as a number. Trials rarely last so many hours
_INSECT = re.compile(r"(?:wasp|female|predator|parasitoid)(?P<plural>s)?(?P<number> no| number)?")
# The lowest number of females in a design is at most this. Higher numbers are more often codes.
_FEWEST_FEMALES, _FEWEST_UNDER_A_PLURAL = 2, 10


def _counted(hosts: np.ndarray) -> bool:
    """Whether the numbers are as found in a sample, and not the few round ones of a design."""
    levels = np.unique(hosts)
    unround = ((levels > 5) & (levels % 2 > 0) & (levels % 5 > 0)).any()
    return bool(unround) and len(levels) > min(len(hosts) / 2, _MOST_DENSITIES)


def _may_be_left(hosts: ColumnView, attacked: ColumnView | None) -> bool:
    """Whether their sum with the hosts attacked looks set by design, or else the heading is unclear."""
    if _ALL_HOSTS.search(hosts.whole) or len(set(hosts.values)) < 2:
        return False
    if attacked is None:
        return _counted(hosts.values)
    both = np.isfinite(hosts.by_row + attacked.by_row)
    part, total = hosts.by_row[both].clip(0), (hosts.by_row + attacked.by_row)[both].clip(0)
    if both.any() and (
        np.log1p(total).std() < _STEADIER * np.log1p(part).std()
        or len(set(total)) <= _STEADIER * len(set(part))
    ):
        return True
    odd = _counted(hosts.values) or (attacked.by_row > hosts.by_row).any()
    return bool(odd and (found := candidate(trials.HOSTS, hosts)) and not found.plain)


def about_counted_hosts(selection: Selection) -> str | None:
    """A warning for a sample's “larvae” beside “parasitized”: no check can tell if it includes them."""
    heading = words(name := selection.names.get("hosts", ""))
    if "attacked" not in selection.names or not re.search(trials.HOST_WORDS, heading):
        return None
    if _ALL_HOSTS.search(heading) or not _counted(selection["hosts"]):
        return None
    share = selection["attacked"].sum() / selection["hosts"].sum()
    return (
        f"{in_full(name)} was read as all the hosts, of which {share:.0%} were attacked. If it "
        f"counts only the hosts left (--survivors), {share / (1 + share):.0%} were."
    )


def _in_steps(levels: np.ndarray) -> bool:
    """Whether each level is a multiple of the last, or nearly, as in 1, 2, 4 or 1, 2, 5, 10."""
    lower, upper = levels[:-1], levels[1:]
    return bool(((upper >= 2 * lower) & ((upper % lower == 0) | (upper % 5 == 0))).all())


def _attacks_keep_pace(setting: ColumnView, counts: _Counts) -> bool:
    """Whether attacks at any one density rise about in proportion to this column."""
    if counts is None:
        return False
    hosts, attacked = counts
    with np.errstate(all="ignore"):
        risk = -np.log1p(-(attacked + 0.5) / (hosts + 1))  # the half keeps all or none finite
        logs = np.log([setting.by_row, risk, hosts])
        logs = logs[:, np.isfinite(logs).all(axis=0)]
        density = np.c_[np.ones(logs.shape[1]), logs[2]]
        x, y = (each - density @ np.linalg.lstsq(density, each)[0] for each in logs[:2])
        slope = x @ y / (x @ x)
        error = np.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 3) / (x @ x))
    return bool(_SLOPES[0] <= slope <= _SLOPES[1] and slope > _ERRORS * error)


def _about_time(time: ColumnView, counts: _Counts) -> str | None:
    """Values that could be times of day, or bare days, must show their effect."""
    levels = np.unique(time.values)
    if not len(levels):
        return None
    # 9:30 may be written as 930, as 93000 with its seconds, or as 9.3 or 9.5.
    digits = levels[-1] >= _EARLIEST_CLOCK and (levels % 100 < 60).all()
    if len(levels) == 1:  # as minutes or seconds, a length would be a multiple of 60
        clock = digits and levels[0] % 60 and not _A_LENGTH.search(time.whole)
        return "a time of day" if clock else None
    bare = time.whole in ("time", "hour", "t")
    hours = levels[-1] < 24 and (bare or not _in_steps(levels[levels > 0]))
    if time.whole == "days":
        other = "an age or the day of the experiment"
    elif (digits or hours) and not _A_LENGTH.search(time.whole):
        other = "a time of day"
    else:
        return None
    return None if _attacks_keep_pace(time, counts) else other + _NO_PACE


def _about_females(females: ColumnView, counts: _Counts) -> str | None:
    """Under a bare name for the insect, numbers that no design would use must show their effect."""
    levels = np.unique(females.values[females.values > 0])
    bare = _INSECT.fullmatch(females.headings[0])
    a_mean = MEAN.search(females.whole) and not re.search(r"density|\bper\b|number", females.whole)
    if a_mean or (bare and not bare["plural"] and females.fractional):
        return "a size or a weight"
    if not bare or not len(levels):
        return None
    if len(levels) == 1:
        a_count = bare["plural"] or bare["number"] or levels[0] <= _FEWEST_FEMALES
        return None if a_count else "a code for the insect"
    if bare["plural"]:
        designed = levels[0] <= _FEWEST_UNDER_A_PLURAL or _in_steps(levels)
    else:
        designed = levels[0] <= _FEWEST_FEMALES and _in_steps(levels)
    if designed or _attacks_keep_pace(females, counts):
        return None
    return "a code for each insect" + _NO_PACE


def of_trials(picks: Mapping[str, ColumnView]) -> dict[str, str]:
    """For each role whose column is in doubt, what else that may be."""
    roles = [role for role in (*trials.COUNTS, trials.HOSTS) if role.key in picks]
    counts = trials.offered_and_attacked(
        {role.key: picks[role.key].read_as(role) for role in roles},
        {role.key: picks[role.key].column.name for role in roles},
    )
    found = {
        key: about(picks[key], counts)
        for key, about in (("time", _about_time), ("parasitoids", _about_females))
        if key in picks
    }
    beside_attacks = "hosts" in picks and not {"survivors", "percent"} & set(picks)
    if beside_attacks and _may_be_left(picks["hosts"], picks.get("attacked")):
        found["hosts"] = "only the hosts left"
    return {key: other for key, other in found.items() if other}
