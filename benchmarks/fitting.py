"""Fitting: speed against plain Nelder-Mead, scaling with rows, and the coverage of intervals.

python benchmarks/fitting.py [--datasets N]
"""

import argparse
import time
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import lambertw

from parasitoid_lab.models.fitting.aggregation import clumping, overlap
from parasitoid_lab.models.fitting.examples import attacked_share, overdispersed, paired_counts
from parasitoid_lab.models.fitting.ranking import rank_models
from parasitoid_lab.models.fitting.response import MODELS, Experiment, Model, Problem, fit_model
from parasitoid_lab.models.tables.columns import Selection

TRUTH = {"a": 0.04, "h": 1.5, "m": 0.5}
BENDS = {"q": 0.5, "w": 0.4}
GRID = np.array(list(product((4, 8, 16, 32, 64), (1, 2, 4, 8), (24,))), float)
SCATTER = {
    "variance ×3": lambda hosts: 2 / (hosts - 1),
    "ρ = 0.05": lambda hosts: 0.05,
    "ρ = 0.2": lambda hosts: 0.2,
}


def trials(settings: np.ndarray, attacked: np.ndarray) -> Selection:
    columns = dict(zip(("hosts", "parasitoids", "time"), settings.T, strict=True))
    return Selection(columns | {"attacked": attacked * 1.0}, np.arange(len(attacked)), {})


def simulated(rows: int, distinct: bool, depletion: bool) -> Selection:
    generator = np.random.default_rng(rows)
    settings = GRID[np.arange(rows) % len(GRID)]
    if distinct:
        settings[:, 2] = generator.uniform(12, 36, rows)
    share = attacked_share(settings, **TRUTH, depletion=depletion)
    return trials(settings, overdispersed(generator, settings[:, 0], share, 0.05))


def nelder_mead(data: Selection, model: Model, depletion: bool) -> float:
    """The baseline: eight starts on a bare NumPy likelihood, and no intervals."""
    hosts, females, length, attacked = data.values.values()

    def nll(x: np.ndarray) -> float:
        values = dict(zip(model.free, x, strict=True))
        h = np.exp(values.get("h", -np.inf))
        rate = np.exp(values["a"]) * hosts**model.exponent * females ** -values.get("m", 0)
        rate = (
            rate
            * hosts ** values.get("q", 0)
            / (1 + np.exp(values.get("w", -np.inf)) * (females - 1))
        )
        load, effort = rate * h * hosts, rate * females * length
        if depletion and h:
            share = 1 - lambertw(load * np.exp(load - effort)).real / load
        else:
            share = -np.expm1(-effort / (1 + load))
        share = share.clip(1e-12, 1 - 1e-12)
        return float(-(attacked * np.log(share) + (hosts - attacked) * np.log1p(-share)).sum())

    centre = np.array(
        [{"a": -4.0, "h": 0.0, "m": 0.5, "q": 0.0, "w": -1.0}[name] for name in model.free]
    )
    starts = centre + np.random.default_rng(0).normal(0, 0.7, (8, len(centre)))
    with np.errstate(all="ignore"):
        return float(np.nanmin([minimize(nll, x, method="Nelder-Mead").fun for x in starts]))


def seconds(task: Callable[..., object], *arguments: object, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def speed() -> None:
    for depletion, distinct in product((False, True), repeat=2):
        name = f"{'predator' if depletion else 'parasitoid'}, {'no' if distinct else 'with'} replicates"
        data = simulated(200, distinct, depletion)
        ours = seconds(rank_models, data, depletion)
        plain = sum(seconds(nelder_mead, data, model, depletion, repeats=1) for model in MODELS)
        constant = Experiment(data, depletion).constant
        for ranked in rank_models(data, depletion).models:
            assert (
                ranked.fit.nll <= nelder_mead(data, ranked.fit.model, depletion) + constant + 1e-3
            )
        print(
            f"{name}: all models with intervals {ours * 1e3:.1f} ms, Nelder-Mead {plain * 1e3:.0f} ms; "
            f"ratio {ours / plain:.3f}, target 0.2: {verdict(ours <= plain / 5)}"
        )
        costs = [ours] + [
            seconds(rank_models, simulated(rows, distinct, depletion), depletion)
            for rows in (2_000, 20_000)
        ]
        growth = np.array(costs[1:]) / costs[:-1]
        print(
            f"  200 → 2,000 → 20,000 rows: ×{growth[0]:.1f}, ×{growth[1]:.1f}; "
            f"target ×10: {verdict(growth.max() <= 10)}"
        )


def report(name: str, covered: dict[str, list[bool]]) -> None:
    shares = {key: 100 * np.mean(hits) for key, hits in covered.items()}
    figures = ", ".join(f"{key} {share:.1f}%" for key, share in shares.items())
    print(
        f"{name}: {figures}; target 92-98%: {verdict(all(92 <= s <= 98 for s in shares.values()))}"
    )


def coverage(datasets: int) -> None:
    generator = np.random.default_rng(0)
    for model, depletion in product(MODELS, (False, True)):
        if depletion and "h" not in model.free:
            continue  # without handling time the two equations are one
        truth = {name: (TRUTH | BENDS)[name] for name in model.free}
        truth["a"] /= 5 if model.exponent else 3 if "q" in truth else 1 if "h" in truth else 4
        for (scatter, rho), replicates in zip(SCATTER.items(), (2, 4, 10), strict=True):
            settings = np.tile(GRID, (replicates, 1))
            share = attacked_share(settings, **{"q": model.exponent} | truth, depletion=depletion)
            covered: dict[str, list[bool]] = {name: [] for name in truth}
            for _ in range(datasets):
                counts = overdispersed(generator, settings[:, 0], share, rho(settings[:, 0]))
                fit = fit_model(Problem(model, Experiment(trials(settings, counts), depletion)))
                for name, found in fit.estimates.items():
                    covered[name].append(found.low <= truth[name] <= found.high)
            report(
                f"{model.name}{', depletion' * depletion}, {len(share)} rows, {scatter}", covered
            )
    for means, k, r in (
        ((1.2, 0.8), (0.8, 0.5), 0.4),
        ((5, 3), (1.5, 1.5), 0.7),
        ((1, 1), (0.8, 0.1), 0.2),
    ):
        covered = {"k": [], "r": []}
        for _ in range(datasets):
            pair, hosts = paired_counts(generator, 300, means, k, r).astype(float), np.ones(300)
            fits = clumping(pair[0], hosts), clumping(pair[1], hosts)
            found = overlap(pair, hosts, fits).r
            covered["k"].append(fits[1].k.low <= k[1] <= fits[1].k.high)
            covered["r"].append(found.low <= r <= found.high)
        report(f"paired counts, 300 hosts, k = {k}, r = {r}", covered)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", type=int, default=800, help="for each coverage figure")
    datasets = parser.parse_args().datasets
    speed()
    coverage(datasets)
