"""van Velzen and Etienne's Fig. 4.4: an advantage inside the host for the less fecund wasp."""

from itertools import product

import numpy as np

from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, only
from parasitoid_lab.models.papers.findings import Finding, every
from parasitoid_lab.models.papers.panels import listed
from parasitoid_lab.models.papers.sampling import Sample, ever, exceeds, never, sample, steps
from parasitoid_lab.models.papers.van_velzen_runs import (
    ADVANTAGE,
    CAPACITY,
    HIGH,
    LOW,
    REPLICATES,
    SHADES,
    START,
    K,
    judged,
    more,
    panel,
    runs,
)
from parasitoid_lab.models.simulators.persistence_map import Counts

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


FIGURE = PaperFigure(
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
    runs(5),
    cover=1,
)
