"""van Velzen and Etienne's Figs. 4.2 to 4.4: the same wasps, simulated host by host."""

from itertools import product

from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, Finding, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, Runs, only
from parasitoid_lab.models.papers.panels import WITHOUT, Listed, RunsPanel, listed
from parasitoid_lab.models.papers.sampling import Sample, ever, every, exceeds, never, sample, steps
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.models.simulators.persistence_map import Counts

REPLICATES = 50
_CAPACITY, _ADVANTAGE, _K = "simulation.larval_capacity", "simulation.advantage", "both.aggregation"
_OVERLAP = steps("correlation", 0, 1, 0.1)
_FECUNDITIES = {"c 5 : 5": {"both.offspring": 5.0}, "c 5.25 : 4.75": {}}
_START = "The paper gives no starting numbers. We use 9,000 hosts and 1,000 of each wasp."
_SHADES = (
    "The paper shades cells by whether both wasps lasted always, sometimes or never. We also give "
    "the percentage, and say which wasp won."
)


def _runs(preview: int) -> Runs:
    return Runs(preview, REPLICATES, 20_000, ("fast", "exact"))


def _panel(
    name: str, title: str, values: dict[str, float], y: Listed, x: Listed = _OVERLAP
) -> RunsPanel:
    return RunsPanel(name, title, PRESETS["nasonia-within-host"].scenario.with_values(values), x, y)


def _judged(holds: bool | None, evidence: str, cells: Sample) -> Finding:
    return sampling.judged(holds, evidence, cells, REPLICATES)


def _more(one: Sample, where: str, other: Sample, elsewhere: str) -> Finding:
    evidence = f"Both lasted in {one.percent} of runs {where}, and in {other.percent} {elsewhere}."
    return _judged(exceeds(one, other), evidence, one)


EQUAL, UNEQUAL = (
    _panel(name, f"{title} fecundity", values, steps(_K, 0.1, 1, 0.1))
    for name, title, values in zip("ab", ("Equal", "Unequal"), _FECUNDITIES.values(), strict=True)
)
overlap = Claims()


@overlap("Equal wasps coexist over a wide range of k and r, though not everywhere.", EQUAL)
def _wide_but_not_everywhere(a: Counts) -> Finding:
    cells = sample(a)
    wide = sampling.beyond_chance(cells.share - 1 / 3, cells.error)
    evidence = f"Both lasted in {cells} in (a). We take “wide” to mean over a third."
    return _judged(every(wide, cells.share < 1), evidence, cells)


@overlap("Strong aggregation helps them coexist.", EQUAL)
def _aggregation_helps(a: Counts) -> Finding:
    return _more(sample(a, y=(0, 0.5)), "in (a) with k up to 0.5", sample(a, y=(0.6, 1)), "above")


@overlap("So does little overlap: competition between adults works against coexistence.", EQUAL)
def _overlap_hurts(a: Counts) -> Finding:
    return _more(
        sample(a, x=(0, 0.4)), "in (a) with r up to 0.4", sample(a, x=(0.6, 1)), "from 0.6 up"
    )


@overlap("With unequal fecundity they can still coexist, in a far smaller range.", EQUAL, UNEQUAL)
def _unequal_is_narrower(a: Counts, b: Counts) -> Finding:
    narrower = _more(sample(a), "in (a)", sample(b), "in (b)")
    return narrower._replace(holds=every(narrower.holds, ever(sample(b), REPLICATES)))


@overlap("From r = 0.8 up, the simulated wasps never coexist.", EQUAL, UNEQUAL)
def _never_at_high_overlap(a: Counts, b: Counts) -> Finding:
    cells = sample((a, b), x=(0.8, 1))
    return _judged(
        never(cells, REPLICATES),
        f"Both lasted in {cells} with r ≥ 0.8. In (a) at k = 0.1 and r = 0.8, they did in "
        f"{sample(a, 0.8, 0.1)}.",
        cells,
    )


CAPACITIES = tuple(
    _panel(name, f"k {k:g}, {title}", values | {_K: k}, steps(_CAPACITY, 5, 15, 2))
    for name, ((title, values), k) in zip(
        "abcdefgh", product(_FECUNDITIES.items(), (0.1, 0.3, 0.5, 1)), strict=True
    )
)
_ROOMY = _panel(
    "roomy", "", {"both.offspring": 5}, listed(_CAPACITY, 20, 50, WITHOUT), listed(_K, 0.5, 1, 2)
)
_QUALITY = _panel("quality", "", {}, listed("simulation.host_quality_sd", 0, 2))
_CLUTCH = _panel("clutch", "", {}, listed("simulation.repeat_clutch", 0.5, 1))
capacity = Claims()


def _tight_and_roomy(panels: tuple[Counts, ...]) -> tuple[Sample, Sample]:
    return sample(panels, y=(5, 7)), sample(panels, y=(13, 15))


@capacity(
    "Fiercer competition inside the host, surprisingly, helps the wasps coexist.", *CAPACITIES
)
def _competition_helps(*panels: Counts) -> Finding:
    tight, roomy = _tight_and_roomy(panels)
    return _more(tight, "with room for 5 to 7 larvae", roomy, "with room for 13 to 15")


def _loses_more(one: tuple[Counts, ...], other: tuple[Counts, ...], names: str) -> Finding:
    """Whether roomy hosts take a larger part of `one`'s coexistence than of `other`'s."""
    kept, errors = [], []
    for tight, roomy in map(_tight_and_roomy, (one, other)):
        kept.append(roomy.share / tight.share)
        errors += [roomy.error / tight.share, kept[-1] * tight.error / tight.share]
    return _judged(
        sampling.beyond_chance(kept[1] - kept[0], *errors),
        f"Going from room for 5–7 larvae to 13–15 keeps {series(kept, '{:.0%}'.format)} of the "
        f"coexistence, in {names}.",
        tight,
    )


@capacity("Roomy hosts do most harm when one wasp is less fecund.", *CAPACITIES)
def _worse_when_unequal(*panels: Counts) -> Finding:
    return _loses_more(panels[4:], panels[:4], "(e) to (h) and in (a) to (d)")


@capacity("They also do most harm where aggregation is weak.", *CAPACITIES[:4])
def _worse_when_even(*panels: Counts) -> Finding:
    return _loses_more(panels[2:], panels[:2], "(c) and (d) and in (a) and (b)")


@capacity("Very roomy hosts can unsettle the system so far that both wasps are lost.", _ROOMY)
def _collapse(counts: Counts) -> Finding:
    lost = sample(counts, outcome="neither")
    return _judged(
        ever(lost, REPLICATES),
        f"Both were lost in {lost} beyond the figure: equal wasps at r = 0.3, with room for 20, "
        "50 or every larva, and k of 0.5, 1 or 2. The paper gives no values for this.",
        lost,
    )


@capacity("Where room is tight, hosts of varying quality hinder coexistence.", _QUALITY)
def _host_quality(counts: Counts) -> Finding:
    where = "in (e) with room for exactly 5"
    varied = "when that has a standard deviation of 2 (our value)"
    return _more(sample(counts, y=0), where, sample(counts, y=2), varied)


@capacity("Laying smaller clutches in hosts already used does not help.", _CLUTCH)
def _smaller_clutches(counts: Counts) -> Finding:
    half, whole = sample(counts, y=0.5), sample(counts, y=1)
    helps = exceeds(half, whole)
    return _judged(
        not helps if helps is not None or half.runs.min() >= REPLICATES else None,
        f"In (e) with room for 5, both lasted in {half.percent} of runs with half clutches (our "
        f"value), and in {whole.percent} with whole ones.",
        half,
    )


_ADVANTAGES = steps(_ADVANTAGE, 1, 3.5, 0.5)
ADVANTAGES = tuple(
    _panel(name, f"k {k:g}, room for {room}", {_CAPACITY: room, _K: k}, _ADVANTAGES)
    for name, (room, k) in zip("abcdef", product((6, 10), (0.1, 0.3, 0.5)), strict=True)
)
_FIELD = _panel("field", "", {_K: 0.61, "correlation": 0.8}, _ADVANTAGES, listed(_CAPACITY, 6, 10))
_FAVOURED = (1.5, 3.5)
advantage = Claims()


@advantage("Winning inside the host can make up for laying fewer eggs.", *ADVANTAGES)
def _advantage_compensates(*panels: Counts) -> Finding:
    return _more(sample(panels, y=_FAVOURED), "with an advantage", sample(panels, y=1), "without")


@advantage(
    "An advantage can be too weak or too strong, so that a middling one does best.", *ADVANTAGES
)
def _middling_is_best(*panels: Counts) -> Finding:
    rows = [[sample(counts, y=w) for w in (1.5, 2.5, 3.5)] for counts in panels]
    margins = [middle.share - max(weak.share, strong.share) for weak, middle, strong in rows]
    best = margins.index(max(margins))
    weak, middle, strong = rows[best]
    return _judged(
        every(exceeds(middle, weak), exceeds(middle, strong)),
        f"This is clearest in ({ADVANTAGES[best].name}), where both lasted in {weak.percent}, "
        f"{middle.percent} and {strong.percent} of runs at w = 1.5, 2.5 and 3.5. Over all six "
        f"panels: {series((sample(panels, y=w).share for w in (1.5, 2.5, 3.5)), percent)}.",
        weak,
    )


@advantage("A strong advantage lets N. giraulti win outright, mainly at high overlap.", *ADVANTAGES)
def _strong_advantage_wins(*panels: Counts) -> Finding:
    high, low = (sample(panels, r, 3.5, "second_only") for r in ((0.8, 1), (0, 0.4)))
    evidence = f"At w = 3.5 it alone lasted in {high} with r ≥ 0.8, and {low} with r ≤ 0.4."
    return _judged(exceeds(high, low), evidence, high)


@advantage("The advantage does most where larvae are short of room.", *ADVANTAGES)
def _needs_severe_competition(*panels: Counts) -> Finding:
    tight, roomy = (sample(half, y=_FAVOURED) for half in (panels[:3], panels[3:]))
    return _more(tight, "with an advantage and room for 6", roomy, "with room for 10")


@advantage("With room for 10 larvae, only very strong aggregation will do.", *ADVANTAGES[3:])
def _roomy_needs_aggregation(d: Counts, *others: Counts) -> Finding:
    clumped, rest = sample(d), sample(others)
    return _judged(
        every(ever(clumped, REPLICATES), sampling.beyond_chance(0.05 - rest.share, rest.error)),
        f"Both lasted in {clumped} in (d), and in {rest} in (e) and (f). We allow the latter 5%.",
        rest,
    )


def _overlap_thirds(counts: Counts, w: sampling.Range) -> list[Sample]:
    return [sample(counts, r, w) for r in ((0, 0.2), (0.3, 0.7), (0.8, 1))]


@advantage(
    "In (e), the wasps coexist at middling overlap and nowhere else.", ADVANTAGES[4], ADVANTAGES[2]
)
def _hump_in_panel_e(e: Counts, c: Counts) -> Finding:
    low, middle, high = _overlap_thirds(e, _FAVOURED)
    nearest = series((part.share for part in _overlap_thirds(c, 3.5)), "{:.0%}".format)
    return _judged(
        every(ever(middle, REPLICATES), never(low + high, REPLICATES)),
        f"Both lasted in {middle} with r from 0.3 to 0.7, and in {low + high} elsewhere. Compare "
        f"(c) at w = 3.5: {nearest} at low, middling and high overlap.",
        middle,
    )


@advantage("None of this explains how the two Nasonia coexist in the field.", _FIELD)
def _field_unexplained(counts: Counts) -> Finding:
    cells = sample(counts)
    return _judged(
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
        ("The steps of k and r are ours.", _START, _SHADES),
        only(EQUAL, UNEQUAL),
        2,
        overlap,
        _runs(10),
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
            _START,
            _SHADES,
        ),
        only(*CAPACITIES),
        4,
        capacity,
        _runs(4),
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
            _START,
            _SHADES,
        ),
        only(*ADVANTAGES),
        3,
        advantage,
        _runs(5),
        cover=1,
    ),
)
