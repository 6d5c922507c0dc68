"""Outcome maps, uncached and on every core, against iterating each cell 5,000 times in NumPy."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, split_outcome
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import load_scenario

GENERATIONS, SIDE = 5000, 200
TARGET, AIM, CHAOS_TARGET, MEGABYTES = 10, 50, 3, 500


def nasonia(side: int) -> MapWork:
    scenario = load_scenario("nasonia-equal").with_values(
        {"first.offspring": 5.1, "second.offspring": 4.9, "correlation": 0.5}
    )
    axes = Axis("both.aggregation", 0.05, 2, side), Axis("host.growth", 1.02, 3, side)
    return MapWork(scenario, *axes)


def plain_nasonia(k: np.ndarray, growth: np.ndarray) -> None:
    hosts, first, second = (np.full(k.shape, start) for start in (9000.0, 1000.0, 800.0))
    for _ in range(GENERATIONS):
        e1, e2 = 3e-5 * first, 3e-5 * second
        f1, f2 = (1 + e1 / k) ** -k, (1 + e2 / k) ** -k
        f = f1 * f2 * (1 - 0.5 * e1 / (k + e1) * e2 / (k + e2)) ** -k
        eggs1, eggs2 = 5.1 * e1 / (1 - f1 + 1e-300), 4.9 * e2 / (1 - f2 + 1e-300)
        both = (1 - f1 - f2 + f) / (eggs1 + eggs2 + 1e-300)
        first, second = 5.1 * hosts * (f2 - f + both * eggs1), 4.9 * hosts * (f1 - f + both * eggs2)
        hosts = growth * np.exp(-2e-5 * hosts) * hosts * f


def beddington(side: int) -> MapWork:
    axes = Axis("host.capacity", 3, 8, side), Axis("host.growth", 3, 30, side, log=True)
    return MapWork(load_scenario("chaos"), *axes)


def plain_beddington(capacity: np.ndarray, growth: np.ndarray) -> None:
    hosts, wasps = np.full(growth.shape, 2.25), np.full(growth.shape, 1.59)
    crowding = np.log(growth) / capacity
    for _ in range(GENERATIONS):
        escaped = hosts * np.exp(-wasps)
        hosts, wasps = growth * np.exp(-crowding * hosts) * escaped, hosts - escaped


def timed(function: Callable[[], Any], repeats: int) -> tuple[float, float]:
    """The least wall time and the least CPU time."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        function()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(wall for wall, _ in times), min(cpu for _, cpu in times)


def compare(title: str, work: MapWork, plain: Callable[..., None]) -> float:
    dynamics = split_outcome(complete(work).values)[1]
    wall, cpu = timed(lambda: complete(work), 5)
    with np.errstate(all="ignore"):
        plain_wall, plain_cpu = timed(lambda: plain(*np.meshgrid(work.x.values, work.y.values)), 1)
    cycling = np.mean(dynamics == Dynamics.FLUCTUATING)
    undecided = np.sum(dynamics == Dynamics.UNDECIDED)
    print(f"{title}, {SIDE}×{SIDE} ({cycling:.0%} fluctuating, {undecided} cells undecided)")
    print(f"  NumPy {plain_wall:.2f} s, map {wall:.3f} s: {plain_wall / wall:.1f}× as fast")
    print(f"  in CPU time, {plain_cpu:.2f} s and {cpu:.3f} s: {plain_cpu / cpu:.1f}×")
    return plain_wall / wall


def report(met: bool, target: str) -> None:
    print(f"  {target}: {'met' if met else 'MISSED'}")


def large_map() -> None:
    """The whole command, in a process of its own so that its peak memory can be read."""
    work = nasonia(1000)
    command = [sys.executable, "-c", "from parasitoid_lab.cli import main; main()", "map"]
    command += ["/dev/stdin", "--x", str(work.x), "--y", str(work.y), "--no-cache"]
    began = time.perf_counter()
    scenario = work.scenario.to_json().encode()
    subprocess.run(command, input=scenario, stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak /= 2**20 if sys.platform == "darwin" else 2**10
    print(f"Nasonia, 1000×1000, by the map command: {seconds:.1f} s, {peak:.0f} MB at most")
    report(peak < MEGABYTES, f"target under {MEGABYTES} MB")


if __name__ == "__main__":
    ratio = compare("Nasonia", nasonia(SIDE), plain_nasonia)
    report(ratio >= TARGET, f"target {TARGET}×")
    report(ratio >= AIM, f"further aim {AIM}×")
    ratio = compare("Beddington, mostly cycles and chaos", beddington(SIDE), plain_beddington)
    report(ratio >= CHAOS_TARGET, f"target {CHAOS_TARGET}×")
    large_map()
