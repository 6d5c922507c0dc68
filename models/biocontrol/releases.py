"""The smallest release that works.

More is not always better: a release can oust a better resident, or start cycles. So releases
of every size are tried, evenly spaced in their logarithms, and only the gap below the smallest that
works is narrowed down.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.biocontrol.case import Case, natural_level
from parasitoid_lab.models.biocontrol.runs import follow, time_to_control
from parasitoid_lab.models.biocontrol.trial import is_in_time, releasing
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.work import Arrays

GOALS = ("eventually", "in_time")
_LEAST, _MOST = 1e-5, 1e4  # females for each pest
_MOST_DECADES = 16

Test = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From rows and a release for each, whether it works: 1, 0, or NaN."""


@dataclass(frozen=True)
class Effort:
    sizes_a_decade: int
    cuts: int  # tried within the gap in each round
    rounds: int


THOROUGH, QUICK = Effort(9, 15, 3), Effort(3, 2, 4)


def sizes_to_try(case: Case, effort: Effort) -> np.ndarray:
    """The numbers of females to try, scaled to the pest's own."""
    level = min(max(natural_level(case.scenario) or case.scenario.host.start, 1e-100), 1e100)
    low, high = _LEAST * min(level, case.threshold), _MOST * max(level, case.threshold)
    decades = min(math.log10(high / low), _MOST_DECADES)
    return np.geomspace(low, high, round(decades * effort.sizes_a_decade) + 1)


def _on_grid(test: Test, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    return test(np.repeat(rows, values.shape[1]), values.ravel()).reshape(values.shape)


def _lowest(test: Test, tried: np.ndarray, passed: np.ndarray, effort: Effort) -> np.ndarray:
    """For each row of `passed`, the least value seen to work: ∞ if none, NaN if undecided."""
    works, unknown = passed == 1, np.isnan(passed)
    first = works.argmax(axis=1)
    found = np.where(works.any(axis=1), tried[first], np.inf)
    found[np.isinf(found) & unknown.any(axis=1)] = np.nan
    rows = np.flatnonzero((first > 0) & (tried[first - 1] > 0))
    low, high, each = tried[first[rows] - 1], found[rows], np.arange(len(rows))
    for _ in range(effort.rounds if len(rows) else 0):
        points = np.geomspace(low, high, effort.cuts + 2, axis=1)
        inside = _on_grid(test, rows, points[:, 1:-1]) == 1
        place = np.column_stack([inside, np.ones(len(rows), bool)]).argmax(axis=1)
        low, high = points[each, place], points[each, place + 1]
    found[rows] = high
    return found


def search_releases(case: Case, arrival: Cells, effort: Effort) -> Arrays:
    """For each goal and row: which of the sizes tried, 0 first, work, and the smallest."""

    def run(rows: np.ndarray, females: np.ndarray) -> Cells:
        return releasing(case, arrival.take(rows), females)

    def eventually(rows: np.ndarray, females: np.ndarray) -> np.ndarray:
        return follow(run(rows, females), means=False).controlled(case.threshold)

    def in_time(rows: np.ndarray, females: np.ndarray) -> np.ndarray:
        cells = run(rows, females)
        return is_in_time(
            case, time_to_control(cells, follow(cells, False), case.threshold, case.within)
        )

    n, tried = len(arrival), np.append(0.0, sizes_to_try(case, effort))
    cells = run(np.repeat(np.arange(n), len(tried)), np.tile(tried, n))
    ends = follow(cells, means=False)
    time = time_to_control(cells, ends, case.threshold, case.within)
    found = {"peaks": np.where(ends.crashed, np.nan, ends.peak).reshape(n, -1)}
    for goal, test, passed in (
        ("eventually", eventually, ends.controlled(case.threshold).reshape(n, -1)),
        ("in_time", in_time, is_in_time(case, time).reshape(n, -1)),
    ):
        found |= {f"{goal}.passed": passed, goal: _lowest(test, tried, passed, effort)}
    # Whatever works in time also works eventually, so rounding must not say otherwise.
    sooner = found["in_time"] < found["eventually"]
    found["eventually"] = np.where(sooner, found["in_time"], found["eventually"])
    return found


def search_founders(case: Case, arrival: Cells) -> Arrays:
    """Which of the founding releases tried establish the candidate unaided, and the smallest."""
    own, tried = case.columns[1], sizes_to_try(case, QUICK)

    def establishes(rows: np.ndarray, females: np.ndarray) -> np.ndarray:
        cells = releasing(case, arrival.take(rows), 0.0)
        cells.starts[:, own] = np.where(females < case.floor, -np.inf, np.log(females))
        return follow(cells, means=False).persists(own)

    passed = _on_grid(establishes, np.arange(len(arrival)), np.tile(tried, (len(arrival), 1)))
    return {"founders.passed": passed, "founders": _lowest(establishes, tried, passed, THOROUGH)}
