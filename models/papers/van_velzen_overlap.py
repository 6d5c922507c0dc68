"""van Velzen and Etienne's Fig. 4.2: aggregation, overlap and fecundity in runs by individuals."""

from dataclasses import replace

import numpy as np

from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, across, every, far, found
from parasitoid_lab.models.papers.sampling import exceeds, never, sample, steps
from parasitoid_lab.models.papers.van_velzen_runs import (
    FECUNDITIES,
    HIGH,
    LOW,
    REPLICATES,
    SHADES,
    START,
    STATED_K,
    K,
    judged,
    more,
    panel,
    runs,
)
from parasitoid_lab.models.papers.van_velzen_stability import APART
from parasitoid_lab.models.simulators.persistence_map import Counts

EQUAL, UNEQUAL = (
    panel(name, f"{title} fecundity", values, steps(K, 0.1, 1, 0.1))
    for name, title, values in zip("ab", ("Equal", "Unequal"), FECUNDITIES.values(), strict=True)
)
_SEARCH_GAP = {"both.offspring": 5.0, "first.search": 3.15e-5, "second.search": 2.85e-5}  # as for c
_SEARCH = panel("search", "", _SEARCH_GAP, UNEQUAL.y)
_COARSE = [each.with_cells(30, 30) for each in APART]
_SEARCH_MAPS = [replace(each, scenario=each.scenario.with_values(_SEARCH_GAP)) for each in _COARSE]
overlap = Claims()


def _in_each(panels: tuple[Counts, ...], name: str) -> Finding:
    """Whether the wasps coexist more in the lower half of an axis, in every panel."""
    low, high = (
        [sample(counts, x=half) if name == "r" else sample(counts, y=half) for counts in panels]
        for half in (LOW, HIGH)
    )
    shares = [series((each.share for each in half), percent) for half in (low, high)]
    return judged(
        every(*map(exceeds, low, high, strict=False)),
        f"Both lasted in {shares[0]} of runs with {name} up to 0.5, and in {shares[1]} above.",
        low[0],
    )


@overlap("Equal wasps coexist over a wide range of k and r, though not everywhere.", EQUAL)
def _wide_but_not_everywhere(a: Counts) -> Finding:
    some = a.persistence > 0
    return judged(
        every(sampling.beyond_chance(sample(a).share - 0.5, sample(a).error), not some.all()),
        f"Both lasted in {sample(a)} in (a), and never in {np.sum(~some)} of its {some.size} "
        "cells. We take “wide” to mean most runs.",
        sample(a),
    )


@overlap("Strong aggregation helps the wasps coexist, in (a) and in (b).", EQUAL, UNEQUAL)
def _aggregation_helps(*panels: Counts) -> Finding:
    return _in_each(panels, "k")


@overlap("So does little overlap: competition between adults works against it.", EQUAL, UNEQUAL)
def _overlap_hurts(*panels: Counts) -> Finding:
    return _in_each(panels, "r")


@overlap("With unequal fecundity they can still coexist, in a far smaller range.", EQUAL, UNEQUAL)
def _unequal_is_narrower(a: Counts, b: Counts) -> Finding:
    narrower = more(sample(a), "in (a)", sample(b), "in (b)")
    if not narrower.holds:
        return narrower
    left = sample(b).share
    return far(sample(a).share / left if left else 0, narrower.evidence)


@overlap("From r = 0.8 up, the simulated wasps never coexist.", EQUAL, UNEQUAL)
def _never_at_high_overlap(a: Counts, b: Counts) -> Finding:
    first, *rest = (sample((a, b), (0.8, 1), k) for k in STATED_K)
    cells = sum(rest, first)
    return judged(
        never(cells, REPLICATES),
        f"At the paper's k of {series(STATED_K)}, both lasted in {cells} with r ≥ 0.8. In (a) at "
        f"k = 0.1 and r = 0.8, they did in {sample(a, 0.8, 0.1)}.",
        cells,
    )


@overlap("A gap in searching, in place of fecundity, gives much the same pattern.", EQUAL, _SEARCH)
def _search_gap_is_alike(a: Counts, search: Counts) -> Finding:
    parts = [_in_each((search,), name) for name in "kr"]
    return judged(
        every(exceeds(sample(a), sample(search)), *(part.holds for part in parts)),
        f"If N. giraulti searches a tenth less well, both last in {sample(search).percent} of runs, "
        f"against {sample(a).percent} in (a). That is {sample(search, y=LOW).percent} with k up to "
        f"0.5 and {sample(search, y=HIGH).percent} above; {sample(search, x=LOW).percent} with r "
        f"up to 0.5 and {sample(search, x=HIGH).percent} above.",
        sample(search),
    )


@overlap(
    "It leaves less room for coexistence than a gap in fecundity.",
    UNEQUAL,
    _SEARCH,
    *_COARSE,
    *_SEARCH_MAPS,
)
def _search_gap_restricts_more(b: Counts, search: Counts, *grids: Grid) -> Finding:
    stable = np.array([grid.values == Stability.STABLE for grid in grids])
    eggs, searching = stable.reshape(2, -1).mean(axis=1)
    sides = {
        "in the runs": found(
            exceeds(sample(b), sample(search)),
            f"both last in {sample(search).percent}, against {sample(b).percent} in (b)",
        ),
        "in the equations of Fig. 4.1": found(
            searching < eggs,
            f"{percent(searching)} is stable, against {percent(eggs)} of (i) to (l)",
        ),
    }
    return across("which model is meant", sides, "The paper does not show this result.")


FIGURE = PaperFigure(
    "van-velzen-4.2",
    "Fig. 4.2",
    "Coexistence among counted individuals",
    "The equations average over hosts. Here every encounter and every egg is drawn at random, "
    "and a host feeds at most five larvae. Chance can now remove a wasp that the equations "
    "would keep. In (a) the wasps are equally fecund; in (b) N. giraulti lays a tenth fewer eggs.",
    (
        "The steps of k and r are ours.",
        "The paper gives no values for unequal searching. We give it the gap that fecundity has in (b).",
        START,
        SHADES,
    ),
    only(EQUAL, UNEQUAL),
    2,
    overlap,
    runs(10),
    cover=1,
)
