"""The within-host engines against the plain NumPy simulator, on a panel of van Velzen's Fig. 4.2a.

The engines run on every core, tables included, and are timed by the clock. The plain simulator
runs on one. Only generations that were really run are counted.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.engine import prepare
from parasitoid_lab.models.simulators.persistence_map import PersistenceMap
from parasitoid_lab.models.simulators.replicates import run_one
from parasitoid_lab.models.simulators.within_host.broods import broods
from parasitoid_lab.models.simulators.within_host.moments import classes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import plain_within_host as plain

PAPER = load_scenario("nasonia-within-host").with_values({"both.offspring": 5})
AXES = Axis("both.aggregation", 0.1, 1, 10), Axis("correlation", 0, 1, 11)
CELLS = [
    PAPER.with_values({"both.aggregation": k, "correlation": r})
    for k in AXES[0].values
    for r in AXES[1].values
]
GENERATIONS = 20_000
TARGETS = {"exact": (200, 4), "fast": (8000, 50)}  # ratio, and replicates a cell
PANEL_SECONDS = 60


def forget_tables() -> None:
    for cached in (prepare, broods, classes):
        cached.cache_clear()


def plain_seconds() -> float:
    rng, generations = np.random.default_rng(1), 20
    began = time.process_time()
    for cell in CELLS:
        state = (9000, 1000, 1000)
        for _ in range(generations):
            state = plain.next_states(cell, rng, state)[0]
    return (time.process_time() - began) / (generations * len(CELLS))


def engine_seconds(engine: str, replicates: int) -> tuple[float, float]:
    """Wall and processor time for one generation."""

    def generations_run(seed: int, cell: Scenario) -> int:
        runs = (run_one(cell, GENERATIONS, seed, engine, n + 1, 0) for n in range(replicates))
        return sum(run.generations for run in runs)

    forget_tables()
    wall, processor = time.perf_counter(), time.process_time()
    with ThreadPoolExecutor(cpu_count()) as pool:
        generations = sum(pool.map(generations_run, range(len(CELLS)), CELLS))
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return wall / generations, processor / generations


def panel_seconds(replicates: int, generations: int) -> float:
    forget_tables()
    began = time.perf_counter()
    complete(PersistenceMap(PAPER, *AXES, replicates, generations, seed=1, engine="fast"))
    return time.perf_counter() - began


def main() -> None:
    for engine in TARGETS:
        run_one(PAPER, 1, 0, engine)  # compile
    baseline = plain_seconds()
    print(f"plain: {baseline * 1e3:.2f} ms a generation")
    for engine, (target, replicates) in TARGETS.items():
        wall, processor = engine_seconds(engine, replicates)
        ratio = baseline / wall
        print(
            f"{engine}: {wall * 1e9:.0f} ns a generation on {cpu_count()} cores: {ratio:,.0f}× "
            f"(target {target:,}×) {'met' if ratio >= target else 'MISSED'}; "
            f"{baseline / processor:,.0f}× for each core"
        )
    seconds = panel_seconds(50, GENERATIONS)
    print(
        f"a 10 × 11 panel, 50 runs of {GENERATIONS:,} generations, fast: {seconds:.1f} s "
        f"(target {PANEL_SECONDS} s) {'met' if seconds < PANEL_SECONDS else 'MISSED'}"
    )
    print(f"its preview, 4 runs of 1,000 generations: {panel_seconds(4, 1000):.2f} s")


if __name__ == "__main__":
    main()
