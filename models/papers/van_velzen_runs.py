"""van Velzen and Etienne's Figs. 4.2 to 4.4: runs of the two wasps, host by host."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from parasitoid_lab.models.analysis.maps.grid import Grid
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, Runs, only
from parasitoid_lab.models.papers.findings import (
    Finding,
    Verdict,
    across,
    every,
    far,
    found,
    unknown,
)
from parasitoid_lab.models.papers.panels import Listed, RunsPanel, listed
from parasitoid_lab.models.papers.sampling import Sample, ever, exceeds, never, sample, steps
from parasitoid_lab.models.papers.van_velzen_stability import APART
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.simulators.persistence_map import Counts

REPLICATES = 50
_RUNS = Runs(10, REPLICATES, 20_000, ("fast", "exact"))
CAPACITY, ADVANTAGE, K = "simulation.larval_capacity", "simulation.advantage", "both.aggregation"
_OVERLAP = steps("correlation", 0, 1, 0.1)
FECUNDITIES = {"c 5 : 5": {"both.offspring": 5.0}, "c 5.25 : 4.75": {}}
STATED_K = (0.1, 0.3, 0.5, 1)
LOW, HIGH = (0, 0.5), (0.6, 1)  # the halves of k and of r
START = "The paper gives no starting numbers. We use 9,000 hosts and 1,000 of each wasp."
SHADES = (
    "The paper shades cells by whether both wasps lasted always, sometimes or never. We also give "
    "the percentage, and say which wasp won."
)
judged = partial(sampling.judged, replicates=REPLICATES)


def panel(
    name: str, title: str, values: dict[str, float], y: Listed, x: Listed = _OVERLAP
) -> RunsPanel:
    return RunsPanel(name, title, PRESETS["nasonia-within-host"].scenario.with_values(values), x, y)


def more(one: Sample, where: str, other: Sample, elsewhere: str) -> Finding:
    evidence = f"Both lasted in {one.percent} of runs {where}, and in {other.percent} {elsewhere}."
    return judged(exceeds(one, other), evidence, one)


# Fig. 4.2: aggregation, overlap and fecundity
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


# Fig. 4.3: how many larvae a host can feed
CAPACITIES = tuple(
    panel(name, f"k {k:g}, {title}", values | {K: k}, steps(CAPACITY, 5, 15, 2))
    for name, ((title, values), k) in zip(
        "abcdefgh", product(FECUNDITIES.items(), STATED_K), strict=True
    )
)
_EVEN = {"both.offspring": 5.0, K: 1}
_ROOMY = panel("roomy", "", _EVEN, listed(CAPACITY, 5, 20, 50), listed("host.growth", 1.3, 1.5, 2))
_SPREADS = listed("simulation.host_quality_sd", 0, 2, 4)
_QUALITY = [
    panel(f"quality-{room}", "", {"both.offspring": 5.0, K: 0.3, CAPACITY: room}, _SPREADS)
    for room in (5, 15)
]
_CLUTCH = panel("clutch", "", {}, listed("simulation.repeat_clutch", 0.25, 0.5, 1))
capacity = Claims()


def _tight_and_roomy(panels: tuple[Counts, ...]) -> tuple[Sample, Sample]:
    return sample(panels, y=(5, 9)), sample(panels, y=(11, 15))


@capacity(
    "Fiercer competition inside the host, surprisingly, helps the wasps coexist.", *CAPACITIES
)
def _competition_helps(*panels: Counts) -> Finding:
    tight, roomy = _tight_and_roomy(panels)
    return more(tight, "with room for 5 to 9 larvae", roomy, "with room for 11 to 15")


def _loses_more(one: tuple[Counts, ...], other: tuple[Counts, ...], names: str) -> Finding:
    """Whether roomy hosts take a larger part of `one`'s coexistence than of `other`'s."""
    kept, errors = [], []
    for tight, roomy in map(_tight_and_roomy, (one, other)):
        kept.append(roomy.share / tight.share)
        errors += [roomy.error / tight.share, kept[-1] * tight.error / tight.share]
    return judged(
        sampling.beyond_chance(kept[1] - kept[0], *errors),
        f"Going from room for 5–9 larvae to 11–15 keeps {series(kept, '{:.0%}'.format)} of the "
        f"coexistence, in {names}.",
        tight,
    )


@capacity("Roomy hosts take the largest share of it when one wasp is less fecund.", *CAPACITIES)
def _worse_when_unequal(*panels: Counts) -> Finding:
    return _loses_more(panels[4:], panels[:4], "(e) to (h) and in (a) to (d)")


@capacity("And where aggregation is weak.", *CAPACITIES)
def _worse_when_even(*panels: Counts) -> Finding:
    even, clumped = panels[2:4] + panels[6:], panels[:2] + panels[4:6]
    return _loses_more(even, clumped, "the panels with k of 0.5 or 1 and in those with 0.1 or 0.3")


@capacity("Very roomy hosts can unsettle the system so far that both wasps are lost.", _ROOMY)
def _collapse(counts: Counts) -> Finding:
    lost = {
        growth: [sample(counts, growth, room, "neither") for room in ((20, 50), 5)]
        for growth in counts.x
    }
    cases = [exceeds(roomy, tight) for roomy, tight in lost.values()]
    roomy, tight = (series((pair[i].share for pair in lost.values()), percent) for i in (0, 1))
    evidence = (
        f"The paper gives no values, so we searched with equal wasps, k = 1 and r = 0.3. At λ = "
        f"{series(counts.x)}, both were lost in {roomy} of runs with room for 20 or 50 larvae, and "
        f"in {tight} with room for 5."
    )
    if not any(cases) and counts.runs.min() >= REPLICATES:
        return unknown(evidence)  # the values are ours, so an empty search refutes nothing
    return judged(any(cases) or None, evidence, sample(counts))


def _varied_quality(counts: Counts, helps: bool) -> Finding:
    alike, varied = sample(counts, y=0), sample(counts, y=(1, np.inf))
    return judged(
        exceeds(varied, alike) if helps else exceeds(alike, varied),
        f"In (b) with room for {counts.scenario.get(CAPACITY):g} on average, both lasted in "
        f"{series(counts.persistence.mean(axis=1), percent)} of runs when its standard deviation "
        f"was {series(counts.y)} (our values).",
        alike,
    )


@capacity("Where room is tight, hosts of varying quality hinder coexistence.", _QUALITY[0])
def _quality_hinders_when_tight(counts: Counts) -> Finding:
    return _varied_quality(counts, helps=False)


@capacity("Where it is ample, they help.", _QUALITY[1])
def _quality_helps_when_roomy(counts: Counts) -> Finding:
    return _varied_quality(counts, helps=True)


@capacity("Even so, tight hosts still favour coexistence over roomy ones.", *_QUALITY)
def _pattern_survives_quality(tight: Counts, roomy: Counts) -> Finding:
    sides = {}
    for spread in tight.y[1:]:
        few, many = sample(tight, y=spread), sample(roomy, y=spread)
        evidence = f"{few.percent} with room for 5, and {many.percent} with 15"
        sides[f"with a standard deviation of {spread:g}"] = found(exceeds(few, many), evidence)
    finding = across("how much hosts vary", sides, "The runs of (b) in which both lasted.")
    return judged(None, finding.evidence, few) if finding.kind is Verdict.OPEN else finding


@capacity("Laying smaller clutches in hosts already used does not help.", _CLUTCH)
def _smaller_clutches(counts: Counts) -> Finding:
    half, whole = sample(counts, y=(0, 0.5)), sample(counts, y=1)
    helps = exceeds(half, whole)
    return judged(
        not helps if helps is not None or half.runs.min() >= REPLICATES else None,
        f"In (e) with room for 5, both lasted in {half.percent} of runs with a quarter or half of a clutch "
        f"(our values), and in {whole.percent} with whole ones.",
        half,
    )


# Fig. 4.4: an advantage inside the host for the less fecund wasp
_ADVANTAGES = steps(ADVANTAGE, 1, 3.5, 0.5)
ADVANTAGES = tuple(
    panel(name, f"k {k:g}, room for {room}", {CAPACITY: room, K: k}, _ADVANTAGES)
    for name, (room, k) in zip("abcdef", product((6, 10), (0.1, 0.3, 0.5)), strict=True)
)
_FIELD = panel("field", "", {K: 0.61, "correlation": 0.8}, _ADVANTAGES, listed(CAPACITY, 6, 10))
_FAVOURED = (1.5, 3.5)
advantage = Claims()


@advantage("Winning inside the host can make up for laying fewer eggs.", *ADVANTAGES)
def _advantage_compensates(*panels: Counts) -> Finding:
    return more(sample(panels, y=_FAVOURED), "with an advantage", sample(panels, y=1), "without")


@advantage(
    "An advantage can be too weak or too strong, so that a middling one does best.", *ADVANTAGES
)
def _middling_is_best(*panels: Counts) -> Finding:
    rows = [[sample(counts, y=w) for w in (1.5, (2, 3), 3.5)] for counts in panels]
    humps = [every(exceeds(middle, weak), exceeds(middle, strong)) for weak, middle, strong in rows]
    margins = [middle.share - max(weak.share, strong.share) for weak, middle, strong in rows]
    best = int(np.argmax(margins))
    return judged(
        True if any(humps) else None if None in humps else False,
        f"This shows in {humps.count(True)} of the {len(panels)} panels. It is clearest in "
        f"({ADVANTAGES[best].name}), where both lasted in "
        f"{series((each.share for each in rows[best]), percent)} of runs at w = 1.5, 2 to 3, and 3.5.",
        rows[best][0],
    )


@advantage("A strong advantage lets N. giraulti win outright, mainly at high overlap.", *ADVANTAGES)
def _strong_advantage_wins(*panels: Counts) -> Finding:
    high, low = (sample(panels, r, 3.5, "second_only") for r in (HIGH, LOW))
    evidence = f"At w = 3.5 it alone lasted in {high} with r above 0.5, and {low} below."
    return judged(exceeds(high, low), evidence, high)


@advantage("The advantage does most where larvae are short of room.", *ADVANTAGES)
def _needs_severe_competition(*panels: Counts) -> Finding:
    cells = [sample(half, y=w) for half in (panels[:3], panels[3:]) for w in (1, _FAVOURED)]
    tight, roomy = cells[1].share - cells[0].share, cells[3].share - cells[2].share
    return judged(
        sampling.beyond_chance(tight - roomy, *(each.error for each in cells)),
        "It takes the runs in which both lasted from {} to {} with room for 6, and from {} to {} "
        "with room for 10.".format(*(each.percent for each in cells)),
        cells[0],
    )


@advantage("With room for 10 larvae, only very strong aggregation will do.", *ADVANTAGES[3:])
def _roomy_needs_aggregation(*panels: Counts) -> Finding:
    d, e, f = (sample(counts, y=_FAVOURED) for counts in panels)
    return judged(
        every(ever(d, REPLICATES), never(f, REPLICATES)),
        f"With an advantage, both lasted in {d} at k = 0.1, {e} at 0.3 and {f} at 0.5.",
        f,
    )


def _overlap_thirds(counts: Counts, w: sampling.Range) -> list[Sample]:
    return [sample(counts, r, w) for r in ((0, 0.2), (0.3, 0.7), (0.8, 1))]


@advantage(
    "In (e), the wasps coexist at middling overlap and nowhere else.", ADVANTAGES[4], ADVANTAGES[2]
)
def _hump_in_panel_e(e: Counts, c: Counts) -> Finding:
    low, middle, high = _overlap_thirds(e, _FAVOURED)
    nearest = series((part.share for part in _overlap_thirds(c, 3.5)), "{:.0%}".format)
    return judged(
        every(ever(middle, REPLICATES), never(low + high, REPLICATES)),
        f"Both lasted in {middle} with r from 0.3 to 0.7, and in {low + high} elsewhere. Compare "
        f"(c) at w = 3.5: {nearest} at low, middling and high overlap.",
        middle,
    )


@advantage("None of this explains how the two Nasonia coexist in the field.", _FIELD)
def _field_unexplained(counts: Counts) -> Finding:
    cells = sample(counts)
    return judged(
        never(cells, REPLICATES),
        f"At the field's k = 0.61 and r = 0.8, with every advantage and room in this figure, "
        f"both lasted in {cells}.",
        cells,
    )


FIGURES = (
    PaperFigure(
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
        _RUNS,
        cover=1,
    ),
    PaperFigure(
        "van-velzen-4.3",
        "Fig. 4.3",
        "Roomier hosts, less coexistence",
        "A host that feeds more larvae yields more wasps, which drive the host lower and sharpen "
        "the contest between adults. Aggregation weakens from (a) to (d), where the wasps are "
        "equally fecund, and again from (e) to (h), where N. giraulti lays a tenth fewer eggs.",
        (
            "The caption names neither axis. We read them as r and the larval capacity, from 5 to 15.",
            START,
            SHADES,
        ),
        only(*CAPACITIES),
        4,
        capacity,
        _RUNS._replace(preview=4),
        cover=4,
    ),
    PaperFigure(
        "van-velzen-4.4",
        "Fig. 4.4",
        "Can winning inside the host save the weaker wasp?",
        "N. giraulti lays fewer eggs, but in a shared host each of its larvae counts w times. That "
        "pays only when the wasps meet, so it grows with their overlap, until it is N. vitripennis "
        "that is lost.",
        (
            "The caption names neither axis. We read them as r and the advantage w, and add a row "
            "with no advantage (w = 1) to the paper's 1.5 to 3.5.",
            START,
            SHADES,
        ),
        only(*ADVANTAGES),
        3,
        advantage,
        _RUNS._replace(preview=5),
        cover=1,
    ),
)
