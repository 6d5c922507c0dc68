"""The within-host model's `fast` engine against `exact`, on the edge of coexistence.

For each setting the correlation is found at which about half the runs keep both wasps. There the
outcome is most sensitive to any error. The two engines are then compared on fresh seeds.
"""

import argparse
import math

import numpy as np
from scipy import stats

from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.replicates import Ensemble, Replicates

UNEQUAL = load_scenario("nasonia-within-host").with_values(
    {"first.offspring": 5.25, "second.offspring": 4.75, "first.start": 1000, "second.start": 1000}
)
SETTINGS = {
    "equal wasps, k 0.3": {"both.offspring": 5, "both.aggregation": 0.3},
    "equal wasps, k 1": {"both.offspring": 5, "both.aggregation": 1},
    "unequal wasps, k 0.1": {"both.aggregation": 0.1},
    "unequal wasps, k 0.3": {"both.aggregation": 0.3},
    "capacity 10, advantage 1.5, k 0.1": {
        "both.aggregation": 0.1,
        "simulation.larval_capacity": 10,
        "simulation.advantage": 1.5,
    },
    "capacity 6, advantage 3.5, k 0.3": {
        "both.aggregation": 0.3,
        "simulation.larval_capacity": 6,
        "simulation.advantage": 3.5,
    },
    "both variants, k 0.3": {
        "both.aggregation": 0.3,
        "simulation.host_quality_sd": 1.5,
        "simulation.repeat_clutch": 0.5,
    },
    "a fifth of the insects, k 0.3": {
        "both.offspring": 5,
        "both.aggregation": 0.3,
        "both.search": 1.5e-4,
        "host.crowding": 1e-4,
        "host.start": 1800,
        "both.start": 200,
    },
}
LEAST_P = 1e-3


def on_the_edge(scenario: Scenario, generations: int) -> Scenario:
    low, high = 0.0, 1.0
    for _ in range(8):
        edge = scenario.with_values({"correlation": round((low + high) / 2, 3)})
        trial = complete(Replicates(edge, 60, generations, seed=0, engine="fast"))
        low, high = (edge.correlation, high) if trial.persisted > 30 else (low, edge.correlation)
    return edge


def compare(exact: Ensemble, fast: Ensemble) -> tuple[str, float]:
    """A line of figures, each difference with its 95% margin, and the least p-value."""
    shares = [runs.persisted / runs.runs for runs in (exact, fast)]
    share_error = math.sqrt(sum(p * (1 - p) for p in shares) / exact.runs)
    line = f"persisted {shares[0]:.3f} and {shares[1]:.3f}"
    line += f" ({100 * (shares[1] - shares[0]):+.1f} ± {196 * share_error:.1f} points)"
    lasting = [[runs.persisted, runs.runs - runs.persisted] for runs in (exact, fast)]
    p = stats.fisher_exact(lasting).pvalue
    losses = exact.losses, fast.losses
    if min(map(len, losses)) > 1:
        means = [np.mean(times) for times in losses]
        error = math.hypot(*(stats.sem(times) for times in losses)) / means[0]
        line += f", mean loss at {means[0]:.0f} and {means[1]:.0f}"
        line += f" ({means[1] / means[0] - 1:+.1%} ± {1.96 * error:.1%})"
        p = min(p, stats.ks_2samp(*losses, method="asymp").pvalue)
    return line, p


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=3000)
    parser.add_argument("--generations", type=int, default=1000)
    parser.add_argument("--setting", type=int, choices=range(1, len(SETTINGS) + 1))
    arguments = parser.parse_args()
    sizes = arguments.replicates, arguments.generations
    print(f"exact and fast, {sizes[0]:,} runs of {sizes[1]:,} generations each")
    for number, (name, changes) in enumerate(SETTINGS.items(), 1):
        if arguments.setting in (None, number):
            edge = on_the_edge(UNEQUAL.with_values(changes), arguments.generations)
            exact = complete(Replicates(edge, *sizes, seed=2 * number, engine="exact"))
            fast = complete(Replicates(edge, *sizes, seed=2 * number + 1, engine="fast"))
            line, p = compare(exact, fast)
            verdict = "met" if p > LEAST_P else "MISSED"
            print(f"{name}, r {edge.correlation}: {line}; p {p:.3f} (target {LEAST_P}) {verdict}")


if __name__ == "__main__":
    main()
