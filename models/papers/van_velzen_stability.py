"""van Velzen and Etienne's Fig. 4.1: where two Nasonia wasps share a stable equilibrium."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.analysis.maps import Grid
from parasitoid_lab.models.analysis.outcomes import Stability
from parasitoid_lab.models.papers.claims import Claims, Finding, found, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.panels import MapPanel
from parasitoid_lab.models.presets import PRESETS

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
claim = Claims()


def _cells(grids: Sequence[Grid], kind: Stability = Stability.STABLE) -> np.ndarray:
    """Indexed [panel, growth, aggregation]."""
    return np.array([grid.values == kind for grid in grids])


def _shares(grids: Sequence[Grid]) -> Any:
    return _cells(grids).mean(axis=(1, 2))


@claim("Equally fecund wasps can coexist however much their attacks overlap.", *EQUAL)
def _equal_wasps_coexist(*grids: Grid) -> Finding:
    shares = _shares(grids)
    return found(
        shares.all(), f"Stable in {series(shares, percent)} of (a) to (d), {_AT_EACH_OVERLAP}."
    )


@claim("For that, the host needs only to grow fast enough.", *EQUAL)
def _growth_threshold(*grids: Grid) -> Finding:
    held, growth = ~_cells(grids, Stability.NONE), grids[0].y.values
    lowest = int(held.any(axis=(0, 2)).argmax())
    return found(
        lowest > 0 and held[:, lowest:].all(),
        f"No cell of (a) to (d) has an equilibrium of all three up to λ = {growth[lowest - 1]:.2f}; "
        f"above that, {percent(held[:, lowest:].mean())} have one. It is not always stable.",
    )


@claim("Aggregation with k ≤ 1 makes the dynamics stable, as in May's model.", *EQUAL)
def _aggregation_stabilises(*grids: Grid) -> Finding:
    k = grids[0].x.values
    unstable = _cells(grids, Stability.UNSTABLE)[:, :, k <= 1]
    where = f", from k = {k[unstable.any(axis=(0, 1)).argmax()]:.2g} up" if unstable.any() else ""
    return found(
        not unstable.any(),
        f"With k ≤ 1, {series(unstable.mean(axis=(1, 2)), percent)} of (a) to (d) are "
        f"unstable{where}. May's rule is for one wasp; two that attack independently clump "
        "their attacks only half as much.",
    )


@claim("Even a small gap in fecundity narrows coexistence.", *EQUAL, *CLOSE)
def _small_gap_restricts(*grids: Grid) -> Finding:
    equal, close = _shares(grids).reshape(2, 4).mean(axis=1)
    return found(
        close < equal,
        f"Stable in {percent(equal)} of (a) to (d), and in {percent(close)} of (e) to (h).",
    )


@claim("The gap costs most where the overlap is strong.", *EQUAL, *CLOSE)
def _gap_costs_most_at_high_overlap(*grids: Grid) -> Finding:
    equal, close = _shares(grids).reshape(2, 4)
    kept = close / equal
    return found(
        kept[2:].max() < kept[:2].min(),
        f"The stable area with the small gap is {series(kept)} times that without it, "
        f"{_AT_EACH_OVERLAP}.",
    )


@claim("A wider gap narrows coexistence further.", *CLOSE, *APART)
def _wide_gap_restricts_further(*grids: Grid) -> Finding:
    close, apart = _shares(grids).reshape(2, 4).mean(axis=1)
    return found(
        apart < close,
        f"Stable in {percent(close)} of (e) to (h), and in {percent(apart)} of (i) to (l).",
    )


@claim("Strong aggregation and a fast-growing host both favour coexistence.", *CLOSE, *APART)
def _aggregation_and_growth_help(*grids: Grid) -> Finding:
    stable = _cells(grids)
    clumped, even = (half.mean() for half in np.array_split(stable, 2, axis=2))
    slow, fast = (half.mean() for half in np.array_split(stable, 2, axis=1))
    return found(
        clumped > even and fast > slow,
        f"In (e) to (l), {percent(clumped)} of cells are stable with k up to 1 and {percent(even)} "
        f"above; {percent(fast)} with λ above 2 and {percent(slow)} below.",
    )


@claim("Between unequal wasps, more overlap means less coexistence.", *APART)
def _overlap_hurts_unequal(*grids: Grid) -> Finding:
    shares = _shares(grids)
    return found(
        (np.diff(shares) < 0).all(),
        f"Stable in {series(shares, percent)} of (i) to (l), {_AT_EACH_OVERLAP}.",
    )


@claim("Overlap works against equal wasps too, only less strongly.", *EQUAL)
def _overlap_hurts_equal(*grids: Grid) -> Finding:
    shares = _shares(grids)
    return found(
        (np.diff(shares) <= 0).all(),
        f"Stable in {series(shares, percent)} of (a) to (d), {_AT_EACH_OVERLAP}. "
        "Fig. 4.2 asks the same of the simulations.",
    )


@claim("If every egg emerges, the two wasps never share a stable equilibrium.", *ALL_EGGS)
def _all_eggs_never_stable(*grids: Grid) -> Finding:
    stable = _cells(grids)
    return found(
        not stable.any(), f"{stable.sum():,} of {stable.size:,} cells of (m) to (p) are stable."
    )


@claim("At best it is then neutral, where the host grows slowly.", *ALL_EGGS)
def _all_eggs_neutral_when_slow(*grids: Grid) -> Finding:
    held = ~_cells(grids, Stability.NONE)
    neutral, slow = _cells(grids, Stability.NEUTRAL), grids[0].y.values < 1.3
    below, above = (neutral[:, rows].sum() / held[:, rows].sum() for rows in (slow, ~slow))
    return found(
        below > 0.5 > above,
        f"Of the equilibria in (m) to (p), {percent(below)} are neutral with λ under 1.3 and "
        f"{percent(above)} above.",
    )


@claim("And overlap then has no effect on stability.", *ALL_EGGS)
def _all_eggs_ignore_overlap(*grids: Grid) -> Finding:
    differ = np.mean(grids[0].values != grids[-1].values)
    neutral = _cells(grids, Stability.NEUTRAL).mean(axis=(1, 2))
    return found(
        differ == 0,
        f"{percent(differ)} of cells differ between (m) and (p): the neutral area is "
        f"{series(neutral, percent)}, {_AT_EACH_OVERLAP}. Overlap still sets how many hosts escape.",
    )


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
        "The ranges of k and λ are ours. Shares of a panel depend on them.",
        "The paper leaves both “unstable” and “no equilibrium” white. We tell them apart.",
    ),
    only(*PANELS),
    4,
    claim,
    cover=5,
)
