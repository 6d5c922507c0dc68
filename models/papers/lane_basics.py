"""The claims of Lane, St. Mary and Getz's Figs. 1 and 2: two aggregated wasps, and the host's traits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.maps.measures import measure
from parasitoid_lab.models.analysis.outcome.codes import FIRST, HOST, SECOND
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure
from parasitoid_lab.models.papers.findings import (
    MARKED,
    Finding,
    across,
    far,
    found,
    little,
    negligible,
    provided,
    unknown,
)
from parasitoid_lab.models.papers.lane_maps import INSETS, LOG, PANELS, Regions, variants
from parasitoid_lab.models.papers.panels import MapPanel
from parasitoid_lab.models.wording.report import analyse

READING = (
    "We take the axes from the text: each is the resident's value over the "
    "invader's, and the invader's is varied, so the invader is strongest near the origin. Every run "
    "starts at the resident's equilibrium, with the invader rare.",
    "The paper's P is our early wasp (₁), and its Q our late one (₂).",
    "The ranges are ours. The claims measure areas on the linear axes, which the paper uses.",
)


def maps(*names: str) -> list[MapPanel]:
    return [PANELS[name] for name in names]


def _twins_coexist(names: str, number: str) -> Finding:
    analyses = [analyse(PANELS[number + name].at(1, 1)) for name in names]
    steady = [len(each.survivors) == 3 and each.dynamics == "steady" for each in analyses]
    rates = [each.invasion["second"] or np.nan for each in analyses]
    return found(
        all(steady),
        f"At the cross, all three species settle in {sum(steady)} of {len(names)} panels. When rare, "
        f"the late wasp multiplies by {series(rates, '{:.3f}'.format)} a generation.",
    )


def corners(*names: str) -> list[MapPanel]:
    """Each map followed by the strip beside its vertical axis, where thin regions of cycles lie."""
    return [panels[name] for name in names for panels in (PANELS, INSETS)]


def cycles_vanish(grids: Sequence[Grid], before: str, after: str) -> Finding:
    """For `corners` of pairs of panels: whether the first of each pair cycles, and the second does not."""
    reaches = [grid.x.values[Regions(grid).cycling.any(axis=0)].max(initial=0) for grid in grids]
    old, new = np.reshape(reaches, (-1, 2, 2)).max(axis=2).T
    had = f"Cycles reach out to a search ratio of {series(old)} in {before}"
    if not new.any():
        return found(
            old.all(), f"{had}. No cell cycles in {after}, even close to the vertical axis."
        )
    left, area = (
        sum(int(getattr(Regions(grid), cells).sum()) for grid in grids[2::4])
        for cells in ("cycling", "both")
    )
    sides = {
        f"beyond a ratio of {figure(new.max())}": found(
            (old > new.max()).all(), f"no cell of {after} cycles"
        ),
        "closer to the axis": found(
            False, f"{left:,} of their {area:,} cells of coexistence still do"
        ),
    }
    return across("how close to the axis one looks", sides, f"{had}.")


_FIRST_FOUR = ("1A", "1B", "1C", "1D")
basic = Claims()


@basic("Two wasps that differ only in who attacks first coexist stably.")
def _twins_coexist_on_a_slow_host() -> Finding:
    return _twins_coexist("ABCD", "1")


@basic("A wasp much worse at both searching and laying is likely to be driven out.")
def _the_weaker_is_excluded() -> Finding:
    def won(ratio: float, winner: int) -> int:
        """In how many panels that wasp alone is left, at this ratio on both axes."""
        ends = (
            batch.fates(each.scenario, {each.x.path: ratio, each.y.path: ratio}, each.start)
            for each in maps(*_FIRST_FOUR)
        )
        return sum(int(end.survivors == HOST | winner) for end in ends)

    sides = {}
    for gap in MARKED:
        late, early = won(1 / gap, FIRST), won(gap, SECOND)
        sides[f"at {gap:g} times worse"] = found(
            late == early == len(_FIRST_FOUR),
            f"the late wasp in {late}, and the early one in {early}",
        )
    return across(
        "how much worse it is",
        sides,
        "In how many of the four panels each is lost when it is the weaker.",
    )


@basic(
    "Coexistence is stable, but for a tiny region of cycles beside the vertical axis.",
    *maps(*_FIRST_FOUR),
)
def _cycles_only_by_the_axis(*grids: Grid) -> Finding:
    regions = [Regions(grid) for grid in grids]
    shares = [each.cycling_share for each in regions]
    columns = np.array([each.cycling.any(axis=0) for each in regions])
    reach = max(grids[0].x.values[each].max(initial=0) for each in columns)
    evidence = (
        f"Cycles make up {series(shares, percent)} of the coexistence in A to D, and reach a search "
        f"ratio of {reach:.2f} at most."
    )
    abuts = all(each[0] and each[: each.sum()].all() for each in columns)
    return provided(abuts, negligible(max(shares), evidence))


@basic("Four times the eggs changes the region's relative size little.", *maps(*_FIRST_FOUR))
def _eggs_matter_little(*grids: Grid) -> Finding:
    shares = np.array([Regions(grid).both.mean() for grid in grids])
    return little(
        float(np.exp(np.abs(np.log(shares[1::2] / shares[::2])).max())),
        f"The wasps coexist in {series(shares, percent)} of A to D. The vertical axes of B and D "
        "are four times as long.",
    )


@basic(
    "In A, the host escapes control in a small patch, which B lacks.", INSETS["1A"], INSETS["1B"]
)
def _escape_only_in_a(*grids: Grid) -> Finding:
    a, b = (Regions(grid).unregulated.mean() for grid in grids)
    evidence = f"In the top left corner, {percent(a)} of A and {percent(b)} of B is unregulated."
    if a and not b:
        return found(True, evidence)
    return unknown(
        f"{evidence} A and C are one system in different units, so a patch in A alone must come from "
        "the authors' start, length of run or cut-off, which they do not state."
    )


@basic(
    "Wasps orders of magnitude apart coexist, if the better searcher lays fewer eggs.", LOG["1B"]
)
def _trade_off_allows_coexistence(grid: Grid) -> Finding:
    eggs = grid.y.values[Regions(grid).both[:, 0]]
    return found(
        eggs.size and eggs.min() > 1,
        f"In B, an early wasp that searches {1 / grid.x.low:g} times better coexists with the late "
        f"one if it has {series([eggs.min(), eggs.max()]).replace(' and ', ' to ')} times fewer eggs."
        if eggs.size
        else f"In B, none coexists at a search ratio of {grid.x.low:g}.",
    )


host = Claims()


@host("A faster-growing host makes far more room for coexistence.", *maps("1C", "2A", "1D", "2B"))
def _growth_widens(*grids: Grid) -> Finding:
    slow, fast, slow_many, fast_many = (Regions(grid).area for grid in grids)
    return far(
        min(fast / slow, fast_many / slow_many),
        f"From λ = 1.1 to 2, its area goes from {figure(slow)} (Fig. 1C) to {figure(fast)} (A), and "
        f"from {figure(slow_many)} (Fig. 1D) to {figure(fast_many)} (B).",
    )


@host("It also removes the cycles.", *corners("1C", "2A", "1D", "2B"))
def _growth_removes_cycles(*grids: Grid) -> Finding:
    return cycles_vanish(grids, "Figs. 1C and 1D", "A and B")


@host("On such a host, the resident's egg limit matters a good deal.", *maps("2A", "2B"))
def _eggs_matter_on_a_fast_host(a: Grid, b: Grid) -> Finding:
    few, many = Regions(a).area / a.y.high, Regions(b).area / b.y.high
    return far(
        max(many / few, few / many),
        f"The band of coexistence is on average {figure(few)} wide in A and {figure(many)} in B.",
    )


@host("Crowding of a slow host turns the cycles into equilibria.", *corners("1A", "2C", "1C", "2D"))
def _crowding_removes_cycles(*grids: Grid) -> Finding:
    return cycles_vanish(grids, "Figs. 1A and 1C", "C and D")


@host(
    "Crowding narrows coexistence, the more so on a faster host.",
    *maps("1C", "2D", "2A", "2E", "1A", "2C"),
)
def _crowding_narrows(*grids: Grid) -> Finding:
    areas = np.array([Regions(grid).area for grid in grids])
    slow, fast, poor = areas[1::2] / areas[::2]
    return found(
        fast < slow < 1 and poor < 1,
        f"With a = 0.1, K = 1000 leaves {percent(slow)} of the area at λ = 1.1 (D) and "
        f"{percent(fast)} at λ = 2 (E). With a = 0.01 it leaves {percent(poor)} (C).",
    )


@host("Even K = 80 does not quite undo the gain from faster growth.", *maps("1C", "2E", "2F"))
def _crowding_does_not_undo_growth(*grids: Grid) -> Finding:
    slow, crowded, packed = (Regions(grid).area for grid in grids)
    return found(
        crowded > packed > slow,
        f"The area is {figure(crowded)} in E and {figure(packed)} in F, against {figure(slow)} in Fig. 1C.",
    )


@host("Identical wasps coexist whatever the host's growth and crowding.")
def _twins_coexist_on_any_host() -> Finding:
    return _twins_coexist("ABCDEF", "2")


@host("The wasp that holds the host lower need not drive out the other.")
def _lower_host_level_does_not_win() -> Finding:
    scenario = PANELS["2A"].at(2, 1)
    early, late = (
        float(measure(scenario, {f"{other}.start": 0, f"{wasp}.start": 10}, "host_level"))
        for wasp, other in (("first", "second"), ("second", "first"))
    )
    left = len(analyse(scenario).survivors) - 1
    return found(
        left == 2 and not np.isclose(early, late, rtol=0.01),
        f"In A at (2, 1), the early wasp alone holds the host at {figure(early)} and the late one "
        f"at {figure(late)}. Together, {left} of the 2 persist.",
    )


_COARSE = [
    replace(each.with_cells(30, 30), measure=measure)
    for measure in ("outcome", "invasion_first", "invasion_second")
    for name, each in PANELS.items()
    if name[0] == "2"
]


@host("The wasps coexist just where each can invade the other.", *_COARSE)
def _coexistence_is_mutual_invasion(*grids: Grid) -> Finding:
    count = len(grids) // 3
    both = np.array([Regions(grid).both for grid in grids[:count]])
    early, late = np.split(np.array([grid.values for grid in grids[count:]]), 2)
    agree = (both == ((early > 1) & (late > 1)))[np.isfinite(early + late)]
    return found(
        agree.all(),
        f"The two agree in {agree.sum():,} of {agree.size:,} cells across A to F. In "
        f"{both.size - agree.size:,} more, one wasp alone cannot hold the host, so there is nothing to invade.",
    )


FIGURES = (
    PaperFigure(
        "lane-1",
        "Fig. 1",
        "The late wasp is not driven out",
        "Two egg-limited wasps attack in turn, and the early one keeps any host that both find. "
        "Here the early wasp invades the late one, on a slow host (λ = 1.1) with no crowding. "
        "Both aggregate strongly (k = 0.25), which leaves a band where they share the host. "
        "Titles give the resident's searching a and egg limit β.",
        (
            *READING,
            "The caption does not say which panel has which a and β. We infer it from the text.",
            "Without crowding, the level of searching only changes the unit of density. So A and C "
            "must match, as must B and D, and that gets no verdict.",
        ),
        variants("1", INSETS["1A"]),
        3,
        basic,
        cover=2,
    ),
    PaperFigure(
        "lane-2",
        "Fig. 2",
        "What the host's life changes",
        "The maps of Fig. 1 again, for a host that grows faster (λ), is crowded (K), or both. The "
        "resident has a = 0.1 and β = 50 unless a title says otherwise. Mind the horizontal scales.",
        (*READING, "We take the values of C, D and F from the text."),
        variants("2"),
        3,
        host,
        cover=4,
    ),
)
