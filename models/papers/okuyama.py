"""Okuyama's figures: egg limits together with variation among wasps or among hosts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, percent, series
from parasitoid_lab.models.papers.figure import PaperFigure, Runs, only
from parasitoid_lab.models.papers.findings import Finding, Verdict, across, every, found, negligible
from parasitoid_lab.models.papers.panels import (
    WITHOUT,
    CurvePanel,
    Curves,
    Line,
    Listed,
    RunsPanel,
    listed,
)
from parasitoid_lab.models.papers.sampling import Sample, ever, exceeds, never, sample
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.egg_limited import egg_variation
from parasitoid_lab.models.simulators.persistence_map import Counts

REPLICATES = 100
_RUNS = Runs(20, REPLICATES, 1000)
_LIMIT, _RISK = "first.egg_limit", "simulation.risk_evenness"
_UNEVEN_RISK = PRESETS["okuyama-risk"].scenario
# Each default halved and doubled; for λ, its excess over 1.
_DEFAULTS = {
    "first.search": ("a", (0.0005, 0.002)),
    "host.growth": ("λ", (1.1, 1.4)),
    "simulation.foraging_evenness": ("κ", (50, 200)),
    "simulation.foraging_floor": ("z", (0.05, 0.2)),
}
_SEVERAL = (2, WITHOUT)
_CEILING = "A run whose hosts pass ten million is stopped, and counts as not persisting."
_judged = partial(sampling.judged, replicates=REPLICATES)


def _never(cells: Sample, where: str) -> Finding:
    return _judged(never(cells, REPLICATES), f"{cells} persisted {where}.", cells)


def _plain_runs(replicates: int, generations: int, *eggs: float) -> RunsPanel:
    """Runs with no variation of either kind. They are short, so even a preview can make many."""
    sides = listed(_LIMIT, *eggs), listed(_RISK, WITHOUT)
    return RunsPanel("plain", "", _UNEVEN_RISK, *sides, (replicates, generations))


FORAGING = RunsPanel(
    "a",
    "",
    PRESETS["okuyama-foraging"].scenario,
    listed(_LIMIT, 1, 2, 3, 4, 5, 7, 10, 15, 20, WITHOUT),
    listed("simulation.foraging_decay", 0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05),
)
foraging = Claims()


@foraging("An egg limit, with foraging that grows uneven as wasps crowd, can stabilise.", FORAGING)
def _together_they_stabilise(counts: Counts) -> Finding:
    cells = sample(counts, (1, 20), (0.005, 1))
    lasting = np.sum(cells.hits > cells.runs / 2)
    evidence = f"With both, {cells} persisted; most did in {lasting} of {len(cells.hits)} cells."
    return _judged(ever(cells, REPLICATES), evidence, cells)


@foraging("Without an egg limit, no run persists, however uneven the foraging.", FORAGING)
def _never_without_limit(counts: Counts) -> Finding:
    return _never(sample(counts, x=WITHOUT), "with no egg limit")


@foraging("If unevenness does not grow with density, no egg limit helps.", FORAGING)
def _never_without_decay(counts: Counts) -> Finding:
    return _never(sample(counts, y=0), "in the bottom row")


@foraging(
    "With neither mechanism, the system does not last 100 generations.",
    _plain_runs(1000, 100, WITHOUT),
)
def _plain_model_collapses(counts: Counts) -> Finding:
    cells = sample(counts)
    return negligible(cells.share, f"{cells} still had both species at generation 100.")


def _other_defaults(panel: RunsPanel, x: Listed, y: Listed, *paths: str) -> list[RunsPanel]:
    """The panel with one default changed at a time, started at its own balance as in the paper."""
    panels = []
    for path in paths:
        symbol, values = _DEFAULTS[path]
        for value in values:
            scenario = panel.scenario.with_values({path: value})
            growth, search = scenario.host.growth, scenario.get("first.search")
            wasps = math.log(growth) / search
            start = {
                "host.start": round(wasps * growth / (growth - 1)),
                "first.start": round(wasps),
            }
            name = f"{symbol} = {value:g}"
            panels.append(RunsPanel(name, "", scenario.with_values(start), x, y, panel.sizes))
    return panels


def _under_each(
    panels: Sequence[RunsPanel], gaps: Iterable[tuple[Sample, Sample]], lead: str
) -> Finding:
    """Whether the first of each pair of samples persists more than the second."""
    sides = {}
    for panel, (one, other) in zip(panels, gaps, strict=True):
        sides[f"at {panel.name}"] = found(exceeds(one, other), f"{one.percent} and {other.percent}")
    finding = across("how far the defaults are moved", sides, lead)
    return _judged(None, finding.evidence, one) if finding.kind is Verdict.OPEN else finding


_OTHER_FORAGING = _other_defaults(
    replace(FORAGING, sizes=(_RUNS.preview, _RUNS.generations)),  # the gap is too wide to need more
    listed(_LIMIT, 3, 5, 10, WITHOUT),
    listed("simulation.foraging_decay", 0, 0.01, 0.02, 0.04),
    *_DEFAULTS,
)


@foraging("This does not rest on the default values of a, λ, κ and z.", *_OTHER_FORAGING)
def _foraging_under_other_defaults(*panels: Counts) -> Finding:
    gaps = (
        (sample(each, (1, 20), (0.005, 1)), sample(each, x=WITHOUT) + sample(each, (1, 20), 0))
        for each in panels
    )
    lead = "Runs that persisted with both mechanisms, and with at most one."
    return _under_each(_OTHER_FORAGING, gaps, lead)


RISK = RunsPanel(
    "a",
    "",
    _UNEVEN_RISK,
    listed(_LIMIT, 1, 2, 3, 4, 5, 7, 10, WITHOUT),
    listed(_RISK, 0.4, 0.6, 0.8, 0.85, 0.9, 0.95, 1, 1.2, WITHOUT),
)
risk = Claims()


@risk("If all hosts run the same risk, no run persists, whatever the egg limit.", RISK)
def _never_with_equal_risk(counts: Counts) -> Finding:
    return _never(sample(counts, y=WITHOUT), "with equal risks")


@risk("If risk is uneven enough, runs persist with or without an egg limit.", RISK)
def _uneven_risk_suffices(counts: Counts) -> Finding:
    cells, single = sample(counts, _SEVERAL, (0.4, 0.8)), sample(counts, 1)
    return _judged(
        ever(Sample(cells.hits.min(keepdims=True), cells.runs[:1]), REPLICATES),
        f"With α up to 0.8 and two eggs or more, {cells} persisted, and at least "
        f"{cells.hits.min()} in every cell. With one egg, a case the paper sets aside: {single}.",
        cells,
    )


@risk("Under a tight egg limit, less unevenness of risk is needed to persist.", RISK)
def _limit_lowers_the_need(counts: Counts) -> Finding:
    limits = counts.x[1:]
    tight, *looser = (sample(counts, eggs) for eggs in limits)
    beaten = any(exceeds(each, tight) for each in looser)
    return _judged(
        every(exceeds(tight, looser[-1]), not beaten),
        f"Over every α, {series((each.share for each in (tight, *looser[:-1])), percent)} of runs "
        f"persisted with {series(limits[:-1])} eggs, and {looser[-1].percent} with no limit.",
        tight,
    )


_OTHER_RISK = _other_defaults(
    RISK, listed(_LIMIT, 2, WITHOUT), RISK.y, "first.search", "host.growth"
)


@risk("That does not rest on the default values of a and λ.", *_OTHER_RISK)
def _risk_under_other_defaults(*panels: Counts) -> Finding:
    gaps = ((sample(each, x=2), sample(each, x=WITHOUT)) for each in panels)
    return _under_each(_OTHER_RISK, gaps, "Runs that persisted with two eggs, and with no limit.")


@risk("Yet where risks are equal, an egg limit can destabilise.", _plain_runs(3000, 50, 2, WITHOUT))
def _limit_destabilises_alone(counts: Counts) -> Finding:
    tight, free = sample(counts, x=2), sample(counts, x=WITHOUT)
    return _judged(
        exceeds(free, tight),
        f"All such runs end, so we ask how soon. At generation 50, {tight} still had both "
        f"species with two eggs, and {free} with no limit.",
        tight,
    )


STARTS = tuple(
    RunsPanel(
        name,
        f"{eggs} eggs" if eggs else "No egg limit",
        _UNEVEN_RISK.with_values({_RISK: 0.8, _LIMIT: eggs}),
        listed("host.start", 100, 200, 300, 500, 1000, 2000, 3000, 5000, 10_000, 20_000),
        listed("first.start", 10, 20, 50, 100, 200, 500, 1000, 2000, 5000),
    )
    for name, eggs in zip("abc", (2, 3, None), strict=True)
)
starts = Claims()


@starts("At α = 0.8, persistence is possible with or without an egg limit.", *STARTS)
def _possible_either_way(*panels: Counts) -> Finding:
    cells = [sample(counts, 1000, 200) for counts in panels]
    return _judged(
        every(*(ever(each, REPLICATES) for each in cells)),
        f"From 1,000 hosts and 200 wasps, {series(each.hits.sum() for each in cells)} of "
        f"{cells[0].runs.sum()} runs persisted in (a), (b) and (c).",
        cells[0],
    )


@starts("But a tight egg limit lets the system recover from more starts.", *STARTS)
def _limit_widens_the_basin(*panels: Counts) -> Finding:
    two, three, free = map(sample, panels)
    return _judged(
        every(exceeds(two, free), exceeds(three, free)),
        f"Over all starts, {two.percent} of runs persisted with two eggs, {three.percent} with "
        f"three and {free.percent} with no limit.",
        two,
    )


def _egg_variation(scenario: Scenario, x: Axis) -> np.ndarray:
    return np.array([egg_variation(scenario.with_values({x.path: eggs})) for eggs in x.values])


_ONE_GENERATION = _UNEVEN_RISK.with_values({"host.start": 2000, "first.start": 1000})
VARIATION = CurvePanel(
    "a",
    "",
    _ONE_GENERATION,
    Axis(_LIMIT, 1, 10, 10),
    "Egg limit",
    "CV of eggs per host",
    tuple(
        Line(
            f"α {alpha:g}" if alpha else "Equal risks",
            "first",
            rank,
            _ONE_GENERATION.with_values({_RISK: alpha}),
            _egg_variation,
        )
        for rank, alpha in enumerate((0.2, 0.4, 0.8, 2, None))
    ),
)
variation = Claims()


@variation("A tight egg limit makes eggs vary more from host to host.", VARIATION)
def _limit_raises_variation(curves: Curves) -> Finding:
    middle = curves["α 0.8"]
    return found(
        all((np.diff(values) < 0).all() for values in curves.values()),
        f"At α = 0.8 the CV is {middle[0]:.2f} with one egg, {middle[1]:.2f} with two and "
        f"{middle[-1]:.2f} with ten.",
    )


@variation("That effect is stronger where hosts differ more in risk.", VARIATION)
def _stronger_with_uneven_risk(curves: Curves) -> Finding:
    rises = [values[0] - values[-1] for values in curves.values()]
    return found(
        (np.diff(rises) < 0).all(),
        f"Going from ten eggs to one raises the CV by {series(rises, '{:.2f}'.format)}, from the "
        "most uneven risks to equal ones. Other values of α cannot reverse this, as the two sources "
        "simply add: CV² ≈ hosts ÷ eggs + 1/α.",
    )


FIGURES = (
    PaperFigure(
        "okuyama-1",
        "Fig. 1",
        "Egg limits and uneven foraging",
        "A lucky wasp runs out of eggs, and an unlucky one cannot make up for it, so uneven "
        "foraging wastes encounters. If unevenness grows with the number of wasps, that waste "
        "checks them. Each cell gives the percentage of runs in which both species lasted.",
        (
            "The formula for how foraging grows uneven is assumed from the paper's description: "
            "k = 100·exp(−decay·P) + 0.1. So the vertical scale may differ from the paper's.",
            "The values along both axes are ours. The paper writes β for the loss of evenness; we keep β for the egg limit.",
            "A wasp with one egg can at best replace itself, so that column gets no verdict.",
            "The paper does not say which other defaults it tried. We halve and double each in turn, with 20 runs a cell.",
            _CEILING,
        ),
        only(FORAGING),
        1,
        foraging,
        _RUNS,
    ),
    PaperFigure(
        "okuyama-2",
        "Fig. 2",
        "Egg limits and uneven risk",
        "When some hosts are easier to find than others (a low α), eggs pile up in them and the "
        "rest are sheltered. Near the point where that shelter stops being enough, a tight egg "
        "limit tips the balance. Each cell gives the percentage of runs in which both species lasted.",
        (
            "The egg limits and the values of α are ours. They crowd near α = 0.9, where "
            "persistence ends. An α of ∞ means equal risks.",
            "The column of one egg gets no verdict: such a wasp can never increase.",
            "Each level of α is a row of cells, since as lines most would lie on top of each other.",
            _CEILING,
        ),
        only(RISK),
        1,
        risk,
        _RUNS,
    ),
    PaperFigure(
        "okuyama-3",
        "Fig. 3",
        "How far from balance can it start?",
        "Risk is uneven enough (α = 0.8) for host and wasp to persist from near their balance. "
        "From further away the first swing may end one of them. Shading shows how often both lasted.",
        (
            "The caption gives neither the egg limits nor the starting numbers: both are ours.",
            _CEILING,
        ),
        only(*STARTS),
        3,
        starts,
        _RUNS._replace(preview=10),
    ),
    PaperFigure(
        "okuyama-4",
        "Fig. 4",
        "Why egg limits can stabilise",
        "Attacks that vary from host to host are what steadies these systems. With 1,000 wasps on "
        "2,000 hosts, the lines give the coefficient of variation (CV) of eggs per host in one "
        "generation. Fewer eggs in all means more variation relative to the mean.",
        (
            "The egg limits and the values of α are ours.",
            "The paper averages 1,000 simulations. We use the formula for the same distribution "
            "(Dirichlet-multinomial) at the expected number of eggs, so nothing here is random.",
        ),
        only(VARIATION),
        1,
        variation,
    ),
)
