"""Comparing groups: its cost beside the separate fits, and how often it finds what is not there.

python benchmarks/comparison.py [--datasets N]
"""

import argparse
from itertools import product

import numpy as np
from fitting import seconds, trials, verdict

from parasitoid_lab.models.fitting.comparison import compare
from parasitoid_lab.models.fitting.examples import attacked_share, overdispersed
from parasitoid_lab.models.fitting.ranking import Ranked, Ranking, rank_models
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Problem, fit_model
from parasitoid_lab.models.tables.columns import Selection

SCATTER = {
    "binomial": lambda hosts: 1e-9,
    "variance ×3": lambda hosts: 2 / (hosts - 1),
    "ρ = 0.1": lambda hosts: 0.1,
}
DESIGNS = (
    (2, 30, False),
    (2, 60, True),
    (2, 200, False),
    (5, 60, False),
)  # groups, rows, depletion


def simulated(
    generator: np.random.Generator, rows: int, scatter: str, depletion: bool
) -> Selection:
    settings = np.c_[np.resize([4, 8, 16, 32, 64], rows), np.ones((rows, 2))]
    share, hosts = attacked_share(settings, 1.2, 0.05, depletion=depletion), settings[:, 0]
    return trials(settings, overdispersed(generator, hosts, share, SCATTER[scatter](hosts)))


def speed() -> None:
    generator = np.random.default_rng(0)
    groups = {str(n): simulated(generator, 200, "ρ = 0.1", False) for n in range(20)}

    def separately() -> dict[str, Ranking]:
        return {label: rank_models(group) for label, group in groups.items()}

    alone, together = seconds(separately), seconds(lambda: compare(separately()))
    ratio = together / alone
    print(
        f"20 groups of 200 rows: {together:.2f} s, {ratio:.2f}× their fits; target 3×: {verdict(ratio <= 3)}"
    )


def type_two(data: Selection, depletion: bool) -> Ranking:
    fit = fit_model(Problem(MODELS[1], Experiment(data, depletion)))
    return Ranking(data, depletion, [Ranked(fit, 0, None, 0, 1)], 1, [], None)


def false_positives(datasets: int) -> None:
    generator = np.random.default_rng(0)
    for (count, rows, depletion), scatter in product(DESIGNS, SCATTER):
        found = []
        for _ in range(datasets):
            groups = {
                str(n): type_two(simulated(generator, rows, scatter, depletion), depletion)
                for n in range(count)
            }
            found.append([test.p < 0.05 for test in compare(groups, "type2").tests.values()])
        rates = 100 * np.mean(found, axis=0)
        print(
            f"{count} groups of {rows}{', depletion' * depletion}, {scatter}: a {rates[0]:.1f}%, h {rates[1]:.1f}%, "
            f"both {rates[2]:.1f}%; target 3-7%: {verdict(bool(((rates >= 3) & (rates <= 7)).all()))}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=2000, help="for each rate")
    datasets = parser.parse_args().datasets
    speed()
    false_positives(datasets)
