"""The claims of Lane, St. Mary and Getz's Figs. 1 and 2: two aggregated wasps, and the host's traits."""

from dataclasses import replace

import numpy as np

from parasitoid_lab.models.analysis import batch
from parasitoid_lab.models.analysis.maps import Grid
from parasitoid_lab.models.analysis.outcomes import FIRST, SECOND
from parasitoid_lab.models.papers.claims import Claims, Finding, found, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure
from parasitoid_lab.models.papers.lane_maps import INSETS, LOG, PANELS, Regions, variants
from parasitoid_lab.models.papers.panels import MapPanel
from parasitoid_lab.models.report import analyse
from parasitoid_lab.models.wording.numbers import figure

READING = (
    "Our copy garbles the axes. We follow the text: each is the resident's value over the "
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


_FIRST_FOUR = ("1A", "1B", "1C", "1D")
basic = Claims()


@basic("Two wasps that differ only in who attacks first coexist stably.")
def _twins_coexist_on_a_slow_host() -> Finding:
    return _twins_coexist("ABCD", "1")


@basic("A wasp much worse at both searching and laying is driven out.", *maps(*_FIRST_FOUR))
def _the_weaker_is_excluded(*grids: Grid) -> Finding:
    x, early, late = grids[0].x.values, [], []
    for regions in map(Regions, grids):
        y = regions.grid.y.values
        early.append(regions.alone(FIRST)[np.ix_(y <= 0.8, x <= 0.8)].mean())
        late.append(regions.alone(SECOND)[np.ix_(y >= 1.4, x >= 1.4)].mean())
    return found(
        min(early) == min(late) == 1,
        f"With both ratios up to 0.8 the early wasp is left alone in {percent(min(early))} of cells; "
        f"with both from 1.4 up, the late wasp in {percent(min(late))}.",
    )


@basic(
    "Coexistence is stable, but for a tiny region of cycles beside the vertical axis.",
    *maps(*_FIRST_FOUR),
)
def _cycles_only_by_the_axis(*grids: Grid) -> Finding:
    regions = [Regions(grid) for grid in grids]
    shares = [each.cycling_share for each in regions]
    reach = max((grids[0].x.values[each.cycling.any(axis=0)]).max(initial=0) for each in regions)
    return found(
        0 < max(shares) < 0.05 and reach < 0.15,
        f"Cycles make up {series(shares, percent)} of the coexistence in A to D, and reach a search "
        f"ratio of {reach:.2f} at most.",
    )


@basic("What matters is the ratio of the wasps' searching, not its level.", *maps(*_FIRST_FOUR))
def _only_ratios_matter(a: Grid, b: Grid, c: Grid, d: Grid) -> Finding:
    same = [np.mean(one.values == other.values) for one, other in ((a, c), (b, d))]
    return found(
        min(same) > 0.99,
        f"With ten times the searching, C matches A in {percent(same[0])} of cells, and D matches "
        f"B in {percent(same[1])}.",
    )


@basic("Four times the eggs changes the region's relative size little.", *maps("1C", "1D"))
def _eggs_matter_little(c: Grid, d: Grid) -> Finding:
    few, many = Regions(c).both.mean(), Regions(d).both.mean()
    return found(
        2 / 3 < many / few < 3 / 2,
        f"The wasps coexist in {percent(few)} of C and {percent(many)} of D, whose vertical axis "
        "is four times as long. We take “little” to mean within a factor of 1.5.",
    )


@basic(
    "In A, and only there, the host escapes control in a small patch.",
    *(INSETS[name] for name in _FIRST_FOUR),
)
def _escape_only_in_a(*grids: Grid) -> Finding:
    shares = [Regions(grid).wild.mean() for grid in grids]
    return found(
        shares[0] > 0 and not any(shares[1:]),
        f"In the top left corner of A to D, {series(shares, percent)} of cells are unregulated. "
        "Without crowding, the level of searching only rescales the densities, so A and C cannot differ.",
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
    return found(
        fast > 2 * slow and fast_many > 2 * slow_many,
        f"From λ = 1.1 to 2, its area goes from {figure(slow)} (Fig. 1C) to {figure(fast)} (A), and "
        f"from {figure(slow_many)} (Fig. 1D) to {figure(fast_many)} (B).",
    )


def _cycles_vanish(grids: tuple[Grid, ...], names: str) -> Finding:
    before, *after = (int(Regions(grid).cycling.sum()) for grid in grids)
    return found(
        before and not any(after),
        f"Close to the vertical axis, {before:,} of {grids[0].values.size:,} cells cycle in Fig. 1C, {after[0]:,} in {names[0]} and {after[1]:,} in {names[1]}.",
    )


@host("It also removes the cycles.", INSETS["1C"], INSETS["2A"], INSETS["2B"])
def _growth_removes_cycles(*grids: Grid) -> Finding:
    return _cycles_vanish(grids, "AB")


@host("On such a host, the resident's egg limit matters a good deal.", *maps("2A", "2B"))
def _eggs_matter_on_a_fast_host(a: Grid, b: Grid) -> Finding:
    few, many = Regions(a).area / a.y.high, Regions(b).area / b.y.high
    return found(
        not 2 / 3 < many / few < 3 / 2,
        f"The band of coexistence is on average {figure(few)} wide in A and {figure(many)} in B. "
        "We ask for a factor of 1.5, as in Fig. 1.",
    )


@host(
    "Crowding of a slow host turns the cycles into equilibria.",
    INSETS["1C"],
    INSETS["2C"],
    INSETS["2D"],
)
def _crowding_removes_cycles(*grids: Grid) -> Finding:
    return _cycles_vanish(grids, "CD")


@host("Crowding narrows coexistence, the more so on a faster host.", *maps("1C", "2D", "2A", "2E"))
def _crowding_narrows(*grids: Grid) -> Finding:
    slow, slow_crowded, fast, fast_crowded = (Regions(grid).area for grid in grids)
    return found(
        fast_crowded / fast < slow_crowded / slow < 1,
        f"K = 1000 leaves {percent(slow_crowded / slow)} of the area at λ = 1.1 (D against Fig. 1C), "
        f"and {percent(fast_crowded / fast)} at λ = 2 (E against A).",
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
        float(batch.measure(scenario, {f"{other}.start": 0, f"{wasp}.start": 10}, "host_level"))
        for wasp, other in (("first", "second"), ("second", "first"))
    )
    left = len(analyse(scenario).survivors) - 1
    return found(
        left == 2 and not np.isclose(early, late, rtol=0.01),
        f"In A at (2, 1), the early wasp alone holds the host at {figure(early)} and the late one "
        f"at {figure(late)}. Together, {left} of the 2 persist.",
    )


_COARSE = replace(LOG["2E"], x=replace(LOG["2E"].x, count=40), y=replace(LOG["2E"].y, count=30))


@host(
    "The wasps coexist just where each can invade the other.",
    *(replace(_COARSE, measure=name) for name in ("outcome", "invasion_first", "invasion_second")),
)
def _coexistence_is_mutual_invasion(outcome: Grid, early: Grid, late: Grid) -> Finding:
    agree = Regions(outcome).both == ((early.values > 1) & (late.values > 1))
    return found(agree.all(), f"The two agree in {agree.sum():,} of {agree.size:,} cells across E.")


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
        (*READING, "Our caption is garbled for C, D and F. We take their values from the text."),
        variants("2"),
        3,
        host,
        cover=4,
    ),
)
