"""Every answer again for each draw of the uncertain estimates, and the share that say yes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.biocontrol import releases, sensitivity
from parasitoid_lab.models.biocontrol.basis import encode
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.draws import draws
from parasitoid_lab.models.biocontrol.trial import (
    SYSTEMS,
    cells_of,
    displaced,
    exceeds,
    is_in_time,
    ratio,
    trial,
)
from parasitoid_lab.models.computing.work import Arrays

ASSURANCES = (50, 80, 95)  # percent
_TOGETHER = 16  # draws in a piece, which one call of the step advances
_CURVE_POINTS = 8  # for each size of release that was tried


@dataclass(frozen=True)
class Chance:
    """The share of all draws that say yes. An undecided draw is not one of them."""

    probability: float
    undecided: int


@dataclass(frozen=True)
class Range:
    """The median and the central 90% of the draws that have a value. ∞ is unbounded, or never."""

    low: float
    median: float
    high: float
    undefined: int


@dataclass(frozen=True)
class Chances:
    draws: int
    seed: int
    undecided: int  # draws in which any headline answer is undecided
    events: dict[str, Chance]
    ranges: dict[str, Range]
    release: dict[str, dict[int, float]]  # by goal, the least release for each assurance
    release_undecided: dict[str, int]
    leading_trait: dict[str, float]  # the share of draws in which each matters most
    drivers: dict[str, float]  # rank correlation of each uncertain estimate with the pest's level
    releases_tried: np.ndarray
    curves: dict[str, np.ndarray]  # by goal, the chance of control at those releases


def _chance(flags: np.ndarray) -> Chance:
    return Chance(float((flags == 1).mean()), int(np.isnan(flags).sum()))


def _range(values: np.ndarray) -> Range:
    known = values[~np.isnan(values)]
    if not len(known):
        return Range(math.nan, math.nan, math.nan, len(values))
    low, median, high = np.quantile(known, [0.05, 0.5, 0.95], method="inverted_cdf").tolist()
    return Range(low, median, high, len(values) - len(known))


def _ranks(values: np.ndarray) -> np.ndarray:
    ordered = np.sort(values)
    ranks = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
    return ranks - float(len(values))


def _rank_correlation(one: np.ndarray, other: np.ndarray) -> float:
    known = ~np.isnan(other) & ~np.isnan(one)
    a, b = _ranks(one[known]), _ranks(other[known].astype(np.float32))
    size = math.sqrt((a @ a) * (b @ b))
    return float(a @ b) / size if size else 0.0


def _chance_at(
    females: np.ndarray, tried: np.ndarray, passed: np.ndarray, smallest: np.ndarray
) -> np.ndarray:
    """The share of draws in which each release works.

    It must reach the draw's smallest, with no failure at the size tried on either side above that.
    """
    above, shares = tried.searchsorted(females), np.empty(len(females))
    for place in np.unique(above):
        sound = passed[:, place] == 1
        if place:
            sound &= (passed[:, place - 1] == 1) | (smallest > tried[place - 1])
        here = above == place
        shares[here] = np.sort(smallest[sound]).searchsorted(females[here], "right")
        as_tried = here & (females == tried[place])
        shares[as_tried] = (passed[:, place] == 1).sum()
    return shares / len(smallest)


def _assured(tried: np.ndarray, passed: np.ndarray, smallest: np.ndarray) -> dict[int, float]:
    females = np.unique(np.append(tried, smallest[np.isfinite(smallest)]))
    shares = _chance_at(females, tried, passed, smallest)
    return {
        percent: float(females[shares >= percent / 100].min(initial=math.inf))
        for percent in ASSURANCES
    }


def _examine(case: Case, drawn: dict[str, np.ndarray], n: int) -> Arrays:
    """Keys that begin `event.` hold 1, 0 or NaN for each draw; those that begin `range.`, numbers."""
    found = trial(case, cells_of(case, drawn)[1])
    time, before, after = found.generations, found.resident, found.both
    events = {
        "establishes": found.unaided.persists(case.columns[1]),
        "controls": after.controlled(case.threshold),
        "controls_in_time": is_in_time(case, time),
        "helps": exceeds(before, after),
        "harms": exceeds(after, before),
    }
    ranges = {"generations": time, "absolute_suppression": ratio(after.level, found.neither.level)}
    if case.resident:
        events["displaces"] = displaced(case, before, after)
        events["worse_than_one"] = found.worse_than_one
        ranges["additional_suppression"] = ratio(after.level, before.level)
    for name in SYSTEMS:
        ends = found.systems[name]
        events[f"{name}.controls"] = ends.controlled(case.threshold)
        ranges |= {f"{name}.mean": ends.mean, f"{name}.peak": ends.peak}
    if case.has_order:
        orders = sensitivity.compare_orders(case, found)
        for order in sensitivity.ORDERS:
            for key in ("establishes", "displaces", "better", "controls"):
                events[f"{order}.{key}"] = orders[f"{order}.{key}"]
    searched = releases.search_releases(case, found.arrival, releases.QUICK)
    return (
        {f"event.{name}": flags for name, flags in events.items()}
        | {f"range.{name}": values for name, values in ranges.items()}
        | {name: values for name, values in searched.items() if name != "peaks"}
        | {"influence": sensitivity.influence(sensitivity.vary_traits(case, drawn, n), after.level)}
    )


def _part(found: Arrays, prefix: str) -> Arrays:
    return {name.removeprefix(prefix): found[name] for name in found if name.startswith(prefix)}


@dataclass(frozen=True)
class ChanceWork:
    """A `Work` over the draws. Its result covers those done so far, and is None before any."""

    case: Case

    @property
    def pieces(self) -> int:
        return math.ceil(self.case.draws / _TOGETHER)

    def key(self) -> Any:
        case = self.case
        return [
            "biocontrol chances",
            case.key(),
            case.uncertainty.encode(),
            case.draws,
            case.seed,
            encode(case.records),
        ]

    def cost(self) -> float:
        return 0.01 * self.case.draws

    @cached_property
    def _drawn(self) -> tuple[dict[str, np.ndarray], np.ndarray]:
        return draws(self.case)

    def compute(self, index: int) -> Arrays:
        (drawn, rival), some = self._drawn, slice(index * _TOGETHER, (index + 1) * _TOGETHER)
        drawn, rival = {path: values[some] for path, values in drawn.items()}, rival[some]
        # A rival model's values have other units, so they tell nothing of which estimate matters.
        own = {
            f"drawn.{path}": np.where(rival, np.nan, drawn[path]) for path in self.case.uncertain
        }
        return _examine(self.case, drawn, len(rival)) | own

    def assemble(self, done: Mapping[int, Arrays]) -> Chances | None:
        if not done:
            return None
        case, pieces = self.case, [done[index] for index in sorted(done)]
        found = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        events, level = _part(found, "event."), found["range.both.mean"]
        headlines = np.array([flags for name, flags in events.items() if "." not in name])
        steps = releases.sizes_to_try(case, releases.QUICK)
        tried = np.append(0.0, steps)
        females = np.geomspace(steps[0], steps[-1], _CURVE_POINTS * len(steps))
        searches = {goal: (tried, found[f"{goal}.passed"], found[goal]) for goal in releases.GOALS}
        sizes = found["influence"]
        leading = (sizes == sizes.max(axis=1, keepdims=True)) & (sizes > 0)
        shares = (leading / leading.sum(axis=1, keepdims=True).clip(1)).mean(axis=0).tolist()
        drivers = {path: _rank_correlation(v, level) for path, v in _part(found, "drawn.").items()}
        return Chances(
            draws=len(level),
            seed=case.seed,
            undecided=int(np.isnan(headlines).any(axis=0).sum()),
            events={name: _chance(flags) for name, flags in events.items()},
            ranges={name: _range(values) for name, values in _part(found, "range.").items()},
            release={goal: _assured(*search) for goal, search in searches.items()},
            release_undecided={goal: int(np.isnan(found[goal]).sum()) for goal in searches},
            leading_trait=dict(zip(sensitivity.varied_traits(case), shares, strict=True)),
            drivers=dict(sorted(drivers.items(), key=lambda pair: -abs(pair[1]))),
            releases_tried=females,
            curves={goal: _chance_at(females, *search) for goal, search in searches.items()},
        )
