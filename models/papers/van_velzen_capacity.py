"""van Velzen and Etienne's Fig. 4.3: how many larvae a host can feed."""

from itertools import product

import numpy as np

from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, Verdict, across, found, unknown
from parasitoid_lab.models.papers.panels import listed
from parasitoid_lab.models.papers.sampling import Sample, exceeds, sample, steps
from parasitoid_lab.models.papers.van_velzen_runs import (
    CAPACITY,
    FECUNDITIES,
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
from parasitoid_lab.models.simulators.persistence_map import Counts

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


FIGURE = PaperFigure(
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
    runs(4),
    cover=4,
)
