"""van Velzen and Etienne's Fig. 4.1: where two Nasonia wasps share a stable equilibrium."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, across, found
from parasitoid_lab.models.papers.panels import MapPanel
from parasitoid_lab.models.scenarios.presets import PRESETS

OVERLAPS = (0, 0.5, 0.8, 1)
_ROWS = (
    ("c 5 : 5", 5, 5, "egg_share"),
    ("c 5.1 : 4.9", 5.1, 4.9, "egg_share"),
    ("c 5.25 : 4.75", 5.25, 4.75, "egg_share"),
    ("all emerge", 5, 5, "all_eggs"),
)
PANELS = tuple(
    MapPanel(
        name,
        f"r {overlap:g}, {words}",
        PRESETS["nasonia-equal"].scenario.with_values(
            {"first.offspring": first, "second.offspring": second}
            | {"correlation": overlap, "shared_host": rule}
        ),
        Axis("both.aggregation", 0.025, 2, 80),
        Axis("host.growth", 1.02, 3, 100),
        "stability",
    )
    for name, ((words, first, second, rule), overlap) in zip(
        "abcdefghijklmnop", product(_ROWS, OVERLAPS), strict=True
    )
)
EQUAL, CLOSE, APART, ALL_EGGS = (PANELS[first : first + 4] for first in (0, 4, 8, 12))
_AT_EACH_OVERLAP = f"at r = {series(OVERLAPS)}"
_SIMULATED = PRESETS["nasonia-within-host"].scenario.host.growth
# The paper states neither range. Its runs stop at k = 1, and lie in the lower half of our λ.
_RANGES = {"for k ≤ 1 and λ ≤ 2": (1, 2), "over the whole map": (np.inf, np.inf)}
claim = Claims()


def _in_each_range(
    grids: Sequence[Grid], check: Callable[[np.ndarray], Finding], lead: str
) -> Finding:
    """`check` is given the stabilities in a range, indexed [panel, growth, aggregation]."""
    values, k, growth = np.array([g.values for g in grids]), grids[0].x.values, grids[0].y.values
    sides = {
        where: check(values[:, growth.round(9) <= top][:, :, k.round(9) <= right])
        for where, (right, top) in _RANGES.items()
    }
    return across("the range of k and λ", sides, lead)


def _shares(cells: np.ndarray) -> np.ndarray:
    """The stable share of each panel."""
    return np.mean(cells == Stability.STABLE, axis=(1, 2))


def _falls(values: np.ndarray) -> bool:
    return bool((np.diff(values) <= 0).all() and values[-1] < values[0])


def _narrower(cells: np.ndarray) -> Finding:
    before, after = _shares(cells).reshape(2, -1)
    return found(
        (after < before).all(), f"{series(after, percent)}, against {series(before, percent)}"
    )


def _less_with_overlap(cells: np.ndarray) -> Finding:
    return found(_falls(_shares(cells)), series(_shares(cells), percent))


@claim("Equally fecund wasps can coexist at any overlap, if the host grows fast enough.", *EQUAL)
def _equal_wasps_coexist(*grids: Grid) -> Finding:
    values, growth = np.array([grid.values for grid in grids]), grids[0].y.values
    everywhere = (values == Stability.STABLE).any(axis=2).all(axis=0)
    lowest = int(everywhere.argmax())
    return found(
        everywhere[lowest:].all(),
        f"From λ = {growth[lowest]:.2f} up, {percent(everywhere[lowest:].mean())} of growth rates "
        f"have a stable k in each of (a) to (d). The stable share is "
        f"{series(_shares(values), percent)}, {_AT_EACH_OVERLAP}.",
    )


@claim("Even a small gap in fecundity narrows coexistence.", *EQUAL, *CLOSE)
def _small_gap_restricts(*grids: Grid) -> Finding:
    return _in_each_range(grids, _narrower, "The stable shares of (e) to (h), against (a) to (d).")


@claim("The gap costs most where the overlap is strong.", *EQUAL, *CLOSE)
def _gap_costs_most_at_high_overlap(*grids: Grid) -> Finding:
    def check(cells: np.ndarray) -> Finding:
        equal, close = _shares(cells).reshape(2, -1)
        return found(_falls(close / equal), series(close / equal, percent))

    lead = f"How much of the stable area the small gap leaves, {_AT_EACH_OVERLAP}."
    return _in_each_range(grids, check, lead)


@claim("A wider gap narrows coexistence further.", *CLOSE, *APART)
def _wide_gap_restricts_further(*grids: Grid) -> Finding:
    return _in_each_range(grids, _narrower, "The stable shares of (i) to (l), against (e) to (h).")


@claim("Strong aggregation and a fast-growing host both favour coexistence.", *CLOSE, *APART)
def _aggregation_and_growth_help(*grids: Grid) -> Finding:
    def check(cells: np.ndarray) -> Finding:
        (slow, fast), (clumped, even) = (
            [_shares(half).mean() for half in np.array_split(cells, 2, axis)] for axis in (1, 2)
        )
        return found(
            clumped > even and fast > slow,
            f"{percent(clumped)} at low k and {percent(even)} at high; {percent(fast)} at high λ "
            f"and {percent(slow)} at low",
        )

    return _in_each_range(grids, check, "The stable share of (e) to (l), in each half of an axis.")


@claim("Between unequal wasps, more overlap means less coexistence.", *CLOSE, *APART)
def _overlap_hurts_unequal(*grids: Grid) -> Finding:
    def check(cells: np.ndarray) -> Finding:
        close, apart = map(_less_with_overlap, np.split(cells, 2))
        return found(close.holds and apart.holds, f"{close.evidence}, then {apart.evidence}")

    lead = f"The stable share {_AT_EACH_OVERLAP}, with the small gap and then the wide one."
    return _in_each_range(grids, check, lead)


@claim("Overlap works against equal wasps too, only less strongly.", *EQUAL)
def _overlap_hurts_equal(*grids: Grid) -> Finding:
    return _in_each_range(grids, _less_with_overlap, f"The stable share {_AT_EACH_OVERLAP}.")


@claim("If every egg emerges, coexistence is at best neutral, on a slow-growing host.", *ALL_EGGS)
def _all_eggs_neutral_when_slow(*grids: Grid) -> Finding:
    values, growth = np.array([grid.values for grid in grids]), grids[0].y.values
    slowest = int((values != Stability.NONE).any(axis=(0, 2)).argmax())
    slow, fast = (np.mean(values[:, row] == Stability.NEUTRAL, axis=1) for row in (slowest, -1))
    return found(
        (slow > fast).all() and not _shares(values).any(),
        f"Of (m) to (p), {percent(_shares(values).mean())} is stable. The neutral share is "
        f"{percent(slow.mean())} at λ = {growth[slowest]:.2f}, the slowest host that feeds the "
        f"wasps, and {percent(fast.mean())} at λ = {growth[-1]:g}.",
    )


@claim("And overlap then has no effect on stability.", *ALL_EGGS)
def _all_eggs_ignore_overlap(*grids: Grid) -> Finding:
    def differing(cells: np.ndarray) -> Finding:
        share = (cells != cells[0]).any(axis=0).mean()
        return found(share == 0, percent(share))

    values, growth = np.array([grid.values for grid in grids]), grids[0].y.values
    slow = values[:, growth.round(9) <= _SIMULATED]
    sides = {
        f"up to λ = {_SIMULATED}, that of the paper's runs": differing(slow),
        "over the whole map": differing(values),
    }
    return across("the range of λ", sides, "The share of cells that differ among (m) to (p).")


FIGURE = PaperFigure(
    "van-velzen-4.1",
    "Fig. 4.1",
    "When can two wasps share one host?",
    "Each point is one system, coloured by the stability of the equilibrium that holds the host "
    "and both wasps. From panel to panel the wasps' attacks overlap more (r). In (a) to (d) they "
    "are equally fecund, in (e) to (l) N. giraulti falls behind (c, vitripennis : giraulti), and "
    "in (m) to (p) larvae do not compete at all.",
    (
        f"The caption does not give the four correlations. We use r = {series(OVERLAPS)}, which "
        "include the field estimate and complete overlap.",
        "The ranges of k and λ are ours, and shares of a panel depend on them. So they are compared "
        "both over the whole map and over its lower left quarter.",
        "The paper cites May (1978) for stability at k ≤ 1. That rule is for one wasp and is not "
        "the authors' result, so it gets no verdict.",
        "The paper leaves both “unstable” and “no equilibrium” white. We tell them apart.",
    ),
    only(*PANELS),
    4,
    claim,
    cover=5,
)
