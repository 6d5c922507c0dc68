"""What van Velzen and Etienne's Figs. 4.2 to 4.4 share: runs of the two wasps, host by host."""

from functools import partial

from parasitoid_lab.models.papers import sampling
from parasitoid_lab.models.papers.figure import Runs
from parasitoid_lab.models.papers.findings import Finding
from parasitoid_lab.models.papers.panels import Listed, RunsPanel
from parasitoid_lab.models.papers.sampling import Sample, exceeds, steps
from parasitoid_lab.models.scenarios.presets import PRESETS

REPLICATES = 50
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


def runs(preview: int) -> Runs:
    return Runs(preview, REPLICATES, 20_000, ("fast", "exact"))


def panel(
    name: str, title: str, values: dict[str, float], y: Listed, x: Listed = _OVERLAP
) -> RunsPanel:
    return RunsPanel(name, title, PRESETS["nasonia-within-host"].scenario.with_values(values), x, y)


def more(one: Sample, where: str, other: Sample, elsewhere: str) -> Finding:
    evidence = f"Both lasted in {one.percent} of runs {where}, and in {other.percent} {elsewhere}."
    return judged(exceeds(one, other), evidence, one)
