"""The claims of Lane, St. Mary and Getz's Figs. 3 and 4: weaker aggregation, and the order of attack."""

import numpy as np

from parasitoid_lab.models.analysis.batch import equilibria_of
from parasitoid_lab.models.analysis.maps import Grid
from parasitoid_lab.models.analysis.outcomes import FIRST, SECOND
from parasitoid_lab.models.papers.claims import Claims, Finding, found, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure
from parasitoid_lab.models.papers.lane_basics import READING, maps
from parasitoid_lab.models.papers.lane_maps import INSETS, LEVELS, Regions, system, variants
from parasitoid_lab.models.report import analyse
from parasitoid_lab.models.wording.numbers import figure


def _shrinks(old: Grid, new: Grid, names: tuple[str, str], cycling: int) -> Finding:
    """Whether coexistence shrinks, while its share of cycles rises (1) or falls (−1)."""
    before, after = Regions(old), Regions(new)
    return found(
        after.area < before.area and np.sign(after.cycling_share - before.cycling_share) == cycling,
        f"Its area is {figure(before.area)} in {names[0]} and {figure(after.area)} in {names[1]}; "
        f"cycles make up {percent(before.cycling_share)} and {percent(after.cycling_share)} of it.",
    )


_ESCAPED = 1e9  # hosts
_VAST = (
    "Where the paper's host grows out of control in {}, very long runs stay bounded, but their "
    "outbreaks are of no real size. We draw them as cycles, and for the claims count a mean of "
    "over a billion hosts, or one too wild to measure, as escape."
)


def _highest(levels: Grid) -> float:
    return float(np.nanmax(levels.values))


def _reach(levels: Grid) -> str:
    beyond = int((np.isnan(levels.values) & ~levels.invalid).sum())
    return figure(_highest(levels)) + (
        f" (and in {beyond} cells is too wild to measure)" if beyond else ""
    )


def _escapes(levels: Grid) -> bool:
    return not _held(levels)


def _held(levels: Grid) -> bool:
    """Whether the host escapes nowhere. An unregulated or undecided cell has no level, and fails."""
    return bool((levels.values[~levels.invalid] <= _ESCAPED).all())


def _no_cycles(before: Grid, after: Grid, names: tuple[str, str]) -> Finding:
    return _shrinks(before, after, names, -1)._replace(
        holds=bool(Regions(before).cycling.any() and not Regions(after).cycling.any())
    )


spread = Claims()


@spread("One aggregated wasp can steady a partner that would be unstable alone.", *maps("3D"))
def _one_wasp_steadies_both(d: Grid) -> Finding:
    regions, alone = Regions(d), analyse(system(k=(2, 0.25)).without("second"))
    radius = alone.equilibria[0].spectral_radius
    return found(
        regions.steady.any() and radius > 1,
        f"Alone, the wasp with k = 2 is {alone.dynamics}: a disturbance is multiplied by "
        f"{radius:.2f} a generation. Yet all three settle in {percent(regions.steady.mean())} of D.",
    )


@spread(
    "If the early wasp aggregates less, coexistence shrinks and more of it cycles.",
    *maps("2A", "3A"),
)
def _early_wasp_spreads(before: Grid, after: Grid) -> Finding:
    return _shrinks(before, after, ("Fig. 2A", "A"), 1)


@spread("All that is lost goes to the early wasp.", *maps("2A", "3A"))
def _loss_is_near_the_origin(before: Grid, after: Grid) -> Finding:
    lost = Regions(before).both & ~Regions(after).both
    taken = lost & Regions(after).alone(FIRST)
    return found(
        lost.any() and taken.sum() == lost.sum(),
        f"Of {lost.sum():,} cells that lose coexistence from Fig. 2A to A, it holds {taken.sum():,} alone.",
    )


@spread(
    "If the late wasp aggregates less, the effect is the same but far larger.",
    *maps("2A", "3A", "3B"),
)
def _late_wasp_spreads(before: Grid, a: Grid, b: Grid) -> Finding:
    finding = _shrinks(a, b, ("A", "B"), 1)
    return finding._replace(holds=finding.holds and Regions(b).area < Regions(before).area / 2)


@spread(
    "If both do, little is stable, and in places the host escapes control.",
    *maps("3B", "3C"),
    LEVELS["3C"],
)
def _both_wasps_spread(b: Grid, c: Grid, levels: Grid) -> Finding:
    one, both = Regions(b), Regions(c)
    shrinks = both.area < one.area and both.steady.sum() < one.steady.sum()
    return found(
        shrinks and both.cycling_share > 0.5 and _escapes(levels),
        f"The steady area is {figure(one.area_of(one.steady))} in B and "
        f"{figure(both.area_of(both.steady))} in C, where {percent(both.cycling_share)} of the "
        f"coexistence cycles, and the host's mean reaches {_reach(levels)}.",
    )


@spread(
    "With k = 2, the early wasp shuts the late one out of far more of the map.", *maps("3A", "3D")
)
def _even_wasp_excludes_more(*grids: Grid) -> Finding:
    before, after = (each.area_of(each.alone(FIRST) | each.wild) for each in map(Regions, grids))
    return found(
        after > 2 * before,
        f"The area that it holds alone, or leaves unregulated, is {figure(before)} in A and {figure(after)} in D.",
    )


@spread(
    "With k = 2 and a fecund resident, coexistence shrinks and more of it cycles.",
    *maps("2B", "3E"),
)
def _fecund_resident(before: Grid, after: Grid) -> Finding:
    return _shrinks(before, after, ("Fig. 2B", "E"), 1)


@spread("Crowding of the host makes coexistence steadier but narrower.", *maps("3B", "3F"))
def _crowding_steadies_and_narrows(b: Grid, f: Grid) -> Finding:
    return _shrinks(b, f, ("B", "F"), -1)


@spread("It does the same when both wasps aggregate weakly.", *maps("3C", "3G"))
def _crowding_with_both_spread(c: Grid, g: Grid) -> Finding:
    return _shrinks(c, g, ("C", "G"), -1)


@spread(
    "And a crowded host never escapes control.",
    *(LEVELS[name] for name in ("3C", "3F", "3G", "3H")),
)
def _crowding_ends_escape(free: Grid, *crowded: Grid) -> Finding:
    return found(
        _escapes(free) and all(map(_held, crowded)),
        f"The host's mean reaches {_reach(free)} in C, and "
        f"{series([_highest(each) for each in crowded])} in F, G and H.",
    )


@spread("On a crowded host, poorer searching removes the cycles.", *maps("3G", "3H"))
def _poor_search_removes_cycles(g: Grid, h: Grid) -> Finding:
    return _no_cycles(g, h, ("G", "H"))


@spread("For identical wasps with k = 0.75, more searching or more eggs is destabilising.")
def _search_and_eggs_destabilise() -> Finding:
    values = {"both.search": np.array([0.01, 0.1, 0.01]), "both.egg_limit": np.array([50, 50, 200])}
    free, crowded = (
        [
            each[0].spectral_radius
            for each in equilibria_of(system(k=(0.75, 0.75), capacity=K), values)
        ]
        for K in (None, 1000)
    )
    free_text, crowded_text = (series(radii, "{:.4f}".format) for radii in (free, crowded))
    return found(
        all(min(radii[1:]) > radii[0] + 1e-6 for radii in (free, crowded)),
        "At a 0.01 and β 50, then with ten times the searching, then with four times the eggs, a "
        f"disturbance is multiplied by {free_text} a generation. With K = 1000: {crowded_text}.",
    )


order = Claims()


def _invaded(grid: Grid, resident: int) -> float:
    regions = Regions(grid)
    return regions.area_of(~regions.alone(resident))


@order(
    "A late wasp needs more searching or more eggs to invade than an early one.", *maps("1C", "4A")
)
def _late_is_a_handicap(early: Grid, late: Grid) -> Finding:
    first, second = _invaded(early, SECOND), _invaded(late, FIRST)
    return found(
        second < first,
        f"The invader takes hold over an area of {figure(first)} if it attacks first (Fig. 1C), "
        f"and {figure(second)} if second (A).",
    )


@order("The handicap grows with the host's rate of growth.", *maps("1C", "4A", "2A", "4B"))
def _handicap_grows(*grids: Grid) -> Finding:
    slow, fast = (
        _invaded(late, FIRST) / _invaded(early, SECOND) for early, late in (grids[:2], grids[2:])
    )
    return found(
        fast < slow,
        f"The late invader has {percent(slow)} of the early one's area at λ = 1.1, and {percent(fast)} at λ = 2.",
    )


@order(
    "On the slow host, reversing the roles removes the cycles.",
    INSETS["1C"],
    INSETS["4A"],
    *maps("4A"),
)
def _reversal_removes_cycles(*grids: Grid) -> Finding:
    before, corner, whole = (int(Regions(grid).cycling.sum()) for grid in grids)
    return found(
        before and not corner + whole,
        f"Close to the vertical axis, {before:,} cells cycle in Fig. 1C and {corner:,} in A. In all of A, {whole:,} do.",
    )


@order("A resident that aggregates less leaves less room for coexistence.", *maps("4B", "4C"))
def _resident_spreads(b: Grid, c: Grid) -> Finding:
    before, after = Regions(b).area, Regions(c).area
    return found(after < before, f"Its area is {figure(before)} in B and {figure(after)} in C.")


@order(
    "If that resident attacks first, coexistence is narrower but hardly cycles.", *maps("3B", "4C")
)
def _early_resident_is_steadier(late: Grid, early: Grid) -> Finding:
    return _shrinks(late, early, ("Fig. 3B", "C"), -1)


@order("Two weakly aggregated wasps are unstable, whichever invades.", *maps("3C", "4D"))
def _unstable_either_way(*grids: Grid) -> Finding:
    regions = [Regions(grid) for grid in grids]
    steady = [each.steady.sum() / (each.both | each.wild).sum() for each in regions]
    return found(
        max(steady) < 0.5,
        f"Of the band between the two wasps' own regions, {series(steady, percent)} are steady in Fig. 3C and D.",
    )


@order(
    "Crowding stops the host's escape, but does less against the cycles.",
    *maps("4E"),
    LEVELS["4D"],
    LEVELS["4E"],
)
def _crowding_keeps_cycles(e: Grid, free: Grid, crowded: Grid) -> Finding:
    return found(
        _escapes(free) and _held(crowded) and Regions(e).cycling.any(),
        f"The host's mean reaches {_reach(free)} in D and {figure(_highest(crowded))} "
        f"in E, where {percent(Regions(e).cycling_share)} of the coexistence still cycles.",
    )


@order("Poorer searching by the resident then removes the cycles too.", *maps("4E", "4F"))
def _poor_resident_removes_cycles(e: Grid, f: Grid) -> Finding:
    return _no_cycles(e, f, ("E", "F"))


FIGURES = (
    PaperFigure(
        "lane-3",
        "Fig. 3",
        "Aggregation holds it together",
        "The host doubles each generation, and one wasp or both spread their attacks more evenly "
        "(a higher k, given as early : late). Steady coexistence gives way to cycles, and then to "
        "vast outbreaks, unless the host is crowded (K) or one wasp stays aggregated.",
        (
            *READING,
            "Our caption is garbled from C on. We take those panels' values from the text.",
            _VAST.format("C"),
            "Near the origin of D and E, the early wasp wins and then loses control, as k = 2 "
            "cannot hold the host alone. The paper counts that as exclusion; we show it as unregulated.",
        ),
        variants("3"),
        4,
        spread,
        cover=1,
    ),
    PaperFigure(
        "lane-4",
        "Fig. 4",
        "The cost of attacking second",
        "Now the late wasp invades, so the ratios are inverted and it is strongest near the origin. "
        "It finds only the hosts that the resident missed. From C on the host doubles, and k is "
        "given as early : late.",
        (
            *READING,
            "The caption calls the late wasp the resident, but the text and the axes make it the "
            "invader. We follow the text.",
            _VAST.format("D"),
        ),
        variants("4"),
        3,
        order,
        cover=4,
    ),
)
