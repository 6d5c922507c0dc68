"""Okuyama's Figs. 1 to 4: egg limits together with variation among wasps or among hosts."""

import numpy as np

from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.claims import Claims, Finding, found, series
from parasitoid_lab.models.papers.figure import PaperFigure, Runs, only
from parasitoid_lab.models.papers.panels import WITHOUT, CurvePanel, Curves, Line, RunsPanel, listed
from parasitoid_lab.models.papers.sampling import Sample, ever, every, exceeds, never, sample
from parasitoid_lab.models.presets import PRESETS
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.simulators.egg_limited import egg_variation
from parasitoid_lab.models.simulators.persistence_map import Counts

REPLICATES = 100
_RUNS = Runs(20, REPLICATES, 1000)
_LIMIT, _RISK = "first.egg_limit", "simulation.risk_evenness"
_UNEVEN_RISK = PRESETS["okuyama-risk"].scenario
_SEVERAL = (2, WITHOUT)
_CEILING = "A run whose hosts pass ten million is stopped, and counts as not persisting."


def _judged(holds: bool | None, evidence: str, cells: Sample) -> Finding:
    return sampling.judged(holds, evidence, cells, REPLICATES)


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


@foraging("A wasp with only one egg dies out regardless.", FORAGING)
def _one_egg_fails(counts: Counts) -> Finding:
    return _never(sample(counts, x=1), "with one egg")


@foraging(
    "With neither mechanism, the system collapses within 100 generations.",
    _plain_runs(1000, 100, WITHOUT),
)
def _plain_model_collapses(counts: Counts) -> Finding:
    cells = sample(counts)
    evidence = f"{cells} still had both species at generation 100. We allow 5%."
    return _judged(sampling.beyond_chance(0.05 - cells.share, cells.error), evidence, cells)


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
    tight, loose = (sample(counts, eggs, (0.85, 1)) for eggs in (2, (5, WITHOUT)))
    return _judged(
        exceeds(tight, loose),
        f"With α from 0.85 to 1, {tight.percent} of runs persisted with two eggs, and "
        f"{loose.percent} with five or more.",
        tight,
    )


@risk("Yet where risks are equal, an egg limit destabilises.", _plain_runs(3000, 50, 2, WITHOUT))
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


@starts("But a tight egg limit lets the system recover from many more starts.", *STARTS)
def _limit_widens_the_basin(*panels: Counts) -> Finding:
    two, three, free = map(sample, panels)
    return _judged(
        exceeds(two, free),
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
        "most uneven risks to equal ones. The two sources simply add: CV² ≈ hosts ÷ eggs + 1/α.",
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
            "Our copy of the paper has lost the formula for how foraging grows uneven. We assume "
            "k = 100·exp(−decay·P) + 0.1, so the vertical scale may differ from the paper's.",
            "The values along both axes are ours. The paper writes β for the loss of evenness; we keep β for the egg limit.",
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
