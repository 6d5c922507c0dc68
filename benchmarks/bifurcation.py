"""A 1,000-column bifurcation diagram against pynamicalsys on the same map, in CPU time.

pynamicalsys is no dependency: install it (`pip install pynamicalsys`), or this is skipped.
It iterates each column for 1,000 generations and keeps 300 more. So does the plain comparison
here, except that each run goes on until its fate is decided, which is often longer.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from parasitoid_lab.models.analysis.bifurcations.diagram import KEPT, PARTS, DiagramWork
from parasitoid_lab.models.analysis.bifurcations.sweep import DIRECTIONS, Sweep
from parasitoid_lab.models.analysis.maps.axes import Axis
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.scenarios.presets import load_scenario

TARGET, COLUMNS, TRANSIENT = 0.5, 1000, 1000


@numba.njit
def beddington(state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    (hosts, wasps), (rate, capacity) = state, parameters
    escaped = math.exp(-wasps)
    growth = math.exp(rate * (1 - hosts / capacity))
    return np.array([hosts * growth * escaped, hosts * (1 - escaped)])


@numba.njit
def nasonia(state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    (hosts, first, second), (growth, k, r) = state, parameters
    e1, e2 = 3e-5 * first, 3e-5 * second
    f1, f2 = (1 + e1 / k) ** -k, (1 + e2 / k) ** -k
    f = f1 * f2 * (1 - r * e1 / (k + e1) * e2 / (k + e2)) ** -k
    eggs1, eggs2 = 5.25 * e1 / max(1 - f1, 1e-300), 4.75 * e2 / max(1 - f2, 1e-300)
    both = (1 - f1 - f2 + f) / max(eggs1 + eggs2, 1e-300)
    survivors = growth * math.exp(-2e-5 * hosts) * hosts * f
    born = 5.25 * hosts * (f2 - f + both * eggs1), 4.75 * hosts * (f1 - f + both * eggs2)
    return np.array([survivors, born[0], born[1]])


def least(function: Callable[[], Any], repeats: int = 5) -> float:
    function()  # compile
    times = []
    for _ in range(repeats):
        began = time.process_time()
        function()
        times.append(time.process_time() - began)
    return min(times)


def compare(system: Any, preset: str, axis: Axis, values: np.ndarray, rest: list[float]) -> None:
    scenario = load_scenario(preset)
    start = np.array([getattr(scenario, species).start for species in scenario.species])

    def theirs(ways: list[int]) -> None:
        for way in ways:
            system.bifurcation_diagram(
                start, 0, values[::way], TRANSIENT + KEPT, rest, TRANSIENT, continuation=True
            )

    def ours(directions: tuple[str, ...], parts: tuple[str, ...] = ("orbits",)) -> None:
        complete(DiagramWork(Sweep(scenario, axis), directions, parts, only="host"), threads=1)

    for name, ways, directions in (
        ("one way", [1], ("up",)),
        ("both ways", [1, -1], ("up", "down")),
    ):
        baseline = least(lambda ways=ways: theirs(ways))  # type: ignore[misc]
        own = least(lambda directions=directions: ours(directions))  # type: ignore[misc]
        verdict = "met" if own / baseline <= TARGET else "MISSED"
        print(
            f"{preset}, {name}: pynamicalsys {baseline * 1e3:.0f} ms, here {own * 1e3:.0f} ms: "
            f"{own / baseline:.2f} of its time (target {TARGET}) {verdict}"
        )
    whole = least(lambda: ours(DIRECTIONS, PARTS), 1)
    print(f"  the page's three sweeps with branches, points and exponents: {whole * 1e3:.0f} ms")


def main() -> None:
    try:
        from pynamicalsys import DiscreteDynamicalSystem
    except ImportError:
        print("Skipped: pynamicalsys is not installed.")
        return
    axis = Axis("host.growth", 1.2, 20, COLUMNS, log=True)
    system = DiscreteDynamicalSystem(mapping=beddington, system_dimension=2, number_of_parameters=2)
    compare(system, "chaos", axis, np.log(axis.values), [load_scenario("chaos").host.capacity])
    axis = Axis("host.growth", 1.2, 40, COLUMNS, log=True)
    system = DiscreteDynamicalSystem(mapping=nasonia, system_dimension=3, number_of_parameters=3)
    compare(system, "nasonia-unequal", axis, axis.values, [0.1, 0.3])


if __name__ == "__main__":
    main()
