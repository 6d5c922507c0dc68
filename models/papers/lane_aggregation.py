"""The claims of Lane, St. Mary and Getz's Figs. 3 and 4: weaker aggregation, and the order of attack."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.maps.batch import equilibria_of
from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import FIRST, SECOND
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure
from parasitoid_lab.models.papers.findings import (
    NEGLIGIBLE,
    Finding,
    across,
    far,
    found,
    negligible,
    provided,
)
from parasitoid_lab.models.papers.lane_basics import READING, corners, cycles_vanish, maps
from parasitoid_lab.models.papers.lane_maps import LEVELS, Regions, system, variants
from parasitoid_lab.models.wording.report import analyse


def _shrinks(old: Grid, new: Grid, names: tuple[str, str], cycling: int) -> Finding:
    """Whether coexistence shrinks, while its share of cycles rises (1) or falls (−1)."""
    before, after = Regions(old), Regions(new)
    return found(
        after.area < before.area and np.sign(after.cycling_share - before.cycling_share) == cycling,
        f"Its area is {figure(before.area)} in {names[0]} and {figure(after.area)} in {names[1]}; "
        f"cycles make up {percent(before.cycling_share)} and {percent(after.cycling_share)} of it.",
    )


_CUT_OFFS = (1e6, 1e12)  # mean numbers of hosts at which one might give a run up as lost
_VAST = (
    "Where the paper's host grows out of control in {}, very long runs mostly stay bounded, though "
    "their outbreaks can be far beyond any real population. We draw them as cycles."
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
    same, early, late = _shrinks(before, b, ("Fig. 2A", "B"), 1), Regions(a), Regions(b)
    evidence = f"{same.evidence} In A the area is {figure(early.area)}."
    return provided(
        same.holds and late.cycling_share > early.cycling_share,
        far(early.area / late.area, evidence),
    )


@spread("If both do, coexistence shrinks again, and far less of it is steady.", *maps("3B", "3C"))
def _both_wasps_spread(b: Grid, c: Grid) -> Finding:
    shrinks = _shrinks(b, c, ("B", "C"), 1)
    factor = (1 - Regions(b).cycling_share) / (1 - Regions(c).cycling_share)
    return provided(shrinks.holds, far(factor, shrinks.evidence))


@spread("In C, the host escapes control over a region of the map.", *maps("3C"), LEVELS)
def _host_escapes(outcomes: Grid, levels: Grid) -> Finding:
    def region(cells: np.ndarray) -> Finding:
        return found(cells.mean() > NEGLIGIBLE[0], f"{percent(cells.mean())} of the map")

    sides = {
        f"if a mean above {figure(cut)} hosts counts": region(levels.values > cut)
        for cut in _CUT_OFFS
    }
    sides["if its growth must be without bound"] = region(Regions(outcomes).unregulated)
    return across(
        "what counts as escape",
        sides,
        f"The paper states no cut-off. In {percent(np.isnan(levels.values).mean())} of the map the "
        "swings are too wide to average.",
    )


@spread(
    "With k = 2, the early wasp shuts the late one out of far more of the map.", *maps("3A", "3D")
)
def _even_wasp_excludes_more(*grids: Grid) -> Finding:
    before, after = (
        each.area_of(each.alone(FIRST) | each.unregulated) for each in map(Regions, grids)
    )
    return far(
        after / before,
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


@spread("On a crowded host, poorer searching removes the cycles.", *corners("3G", "3H"))
def _poor_search_removes_cycles(*grids: Grid) -> Finding:
    return cycles_vanish(grids, "G", "H")


# The rest of Fig. 3's claims are on two identical wasps that aggregate only weakly (k = 0.75).
_GROWTHS, _SEARCHES, _EGGS, _CAPACITY = (1.1, 2), (0.01, 0.1), (50, 200), 1000  # the paper's
_FASTER, _TIGHTER = 1.1, 0.5  # λ a tenth higher, as the paper says; and K halved
_SAME = 1e-6  # two radii that differ by less are one, computed twice


class _Twins(NamedTuple):
    growth: float
    capacity: float | None
    search: float
    eggs: float

    def __str__(self) -> str:
        crowding = f"K {self.capacity:g}" if self.capacity else "no crowding"
        return f"λ {self.growth:g}, {crowding}, a {self.search:g} and β {self.eggs:g}"


@cache
def _radius(at: _Twins) -> float:
    """How a disturbance of the equilibrium of all three grows in a generation; ∞ if there is none."""
    scenario = system(at.growth, at.search, at.eggs, (0.75, 0.75), at.capacity)
    together = (
        each
        for each in equilibria_of(scenario, {})[0]
        if each.to_dict()["first"] and each.to_dict()["second"]
    )
    return min((each.spectral_radius for each in together), default=np.inf)


def _destabilises(starts: list[_Twins], trait: str, value: float) -> Finding:
    pairs = [(_radius(each), _radius(each._replace(**{trait: value}))) for each in starts]
    before, after = pairs[-1]
    return found(all(new > old + _SAME for old, new in pairs), f"{before:.4f} becomes {after:.4f}")


def _stated(
    capacity: float | None, searches: tuple[float, ...], eggs: tuple[float, ...]
) -> list[_Twins]:
    return [_Twins(g, capacity, a, b) for g, a, b in product(_GROWTHS, searches, eggs[::-1])]


_LEAD = "What a disturbance is multiplied by in a generation, at λ = 2, as {}."


@spread("For identical wasps with k = 0.75, more searching is destabilising.")
def _search_destabilises() -> Finding:
    sides = {
        where: _destabilises(_stated(capacity, _SEARCHES[:1], _EGGS), "search", _SEARCHES[1])
        for where, capacity in (("with K = 1000", _CAPACITY), ("without crowding", None))
    }
    return across("the host's crowding", sides, _LEAD.format("a goes from 0.01 to 0.1"))


@spread("So are more eggs.")
def _eggs_destabilise() -> Finding:
    systems = {
        "with K = 1000 and a = 0.1": (_CAPACITY, _SEARCHES[1:]),
        "with K = 1000 and a = 0.01": (_CAPACITY, _SEARCHES[:1]),
        "without crowding": (None, _SEARCHES),
    }
    sides = {
        where: _destabilises(_stated(capacity, searches, _EGGS[:1]), "eggs", _EGGS[1])
        for where, (capacity, searches) in systems.items()
    }
    return across("crowding and searching", sides, _LEAD.format("β goes from 50 to 200"))


def _unsettled() -> Iterator[tuple[_Twins, _Twins]]:
    """Stated systems before and after a rise in searching or eggs that makes them less stable."""
    for before in _stated(_CAPACITY, _SEARCHES, _EGGS):
        for after in (before._replace(search=_SEARCHES[1]), before._replace(eggs=_EGGS[1])):
            if _radius(after) > _radius(before) + _SAME:
                yield before, after


def _offset(trait: str, factor: float) -> Finding:
    tried = list(_unsettled())
    for before, after in tried:
        changed = after._replace(**{trait: getattr(after, trait) * factor})
        if _radius(changed) <= _radius(before):
            return found(
                True,
                f"At {before}, a disturbance is multiplied by {_radius(before):.4f} a generation. "
                f"With a {after.search:g} and β {after.eggs:g} that is {_radius(after):.4f}, and "
                f"then {_radius(changed):.4f} with λ {changed.growth:g} and K {changed.capacity:g}.",
            )
    return found(False, f"It does in none of {len(tried)} systems at the paper's values.")


@spread("A host that grows a tenth faster can offset that.")
def _growth_offsets() -> Finding:
    return _offset("growth", _FASTER)


@spread("So can stronger crowding.")
def _crowding_offsets() -> Finding:
    return _offset("capacity", _TIGHTER)


@spread("Yet faster growth, or stronger crowding, can itself upset the balance of all three.")
def _growth_and_crowding_can_unsettle() -> Finding:
    stated = [each for K in (None, _CAPACITY) for each in _stated(K, _SEARCHES, _EGGS)]
    stable = [each for each in stated if _radius(each) < 1]
    faster = [each for each in stable if _radius(each._replace(growth=_GROWTHS[1])) > 1]
    tighter = [each for each in stable if _radius(each._replace(capacity=80)) > 1]
    return found(
        faster and tighter,
        f"Of {len(stable)} stable systems at the paper's values, {len(faster)} lose their stable "
        f"equilibrium at λ = 2, and {len(tighter)} at K = 80.",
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


@order("On the slow host, reversing the roles removes the cycles.", *corners("1C", "4A"))
def _reversal_removes_cycles(*grids: Grid) -> Finding:
    return cycles_vanish(grids, "Fig. 1C", "A")


@order("A resident that aggregates less leaves less room for coexistence.", *maps("4B", "4C"))
def _resident_spreads(b: Grid, c: Grid) -> Finding:
    before, after = Regions(b).area, Regions(c).area
    return found(after < before, f"Its area is {figure(before)} in B and {figure(after)} in C.")


@order(
    "If that resident attacks first, coexistence is narrower but hardly cycles.", *maps("3B", "4C")
)
def _early_resident_is_steadier(late: Grid, early: Grid) -> Finding:
    shrinks = _shrinks(late, early, ("Fig. 3B", "C"), -1)
    return provided(shrinks.holds, negligible(Regions(early).cycling_share, shrinks.evidence))


@order(
    "Weak aggregation in both wasps is strongly destabilising, whichever invades.",
    *maps("2A", "4B", "3C", "4D"),
)
def _unstable_either_way(*grids: Grid) -> Finding:
    steady = np.array(
        [each.steady.sum() / (each.both | each.unregulated).sum() for each in map(Regions, grids)]
    )
    return far(
        min(steady[:2] / steady[2:]),
        f"Of the band between the two wasps' own regions, {series(steady[2:], percent)} are steady "
        f"in Fig. 3C and D, against {series(steady[:2], percent)} at k = 0.25.",
    )


@order("Crowding of the host leaves cycles in place.", *maps("4D", "4E"))
def _crowding_keeps_cycles(*grids: Grid) -> Finding:
    free, crowded = (Regions(grid).cycling_share for grid in grids)
    return found(
        crowded,
        f"They make up {percent(free)} of the coexistence in D, and {percent(crowded)} in E.",
    )


@order("Poorer searching by the resident then removes them.", *corners("4E", "4F"))
def _poor_resident_removes_cycles(*grids: Grid) -> Finding:
    return cycles_vanish(grids, "E", "F")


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
            "From C on, we take the panels' values from the text.",
            _VAST.format("C"),
            "A crowded host cannot grow without bound, as the authors intend. That gets no verdict.",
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
