"""The functions behind the package's public names. They give the same numbers as the commands."""

import warnings
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps.axes import parse_axis
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import load_scenario
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.simulators.engine import is_random
from parasitoid_lab.models.simulators.replicates import Replicates, run_one, stop_reason
from parasitoid_lab.models.wording.report import analyse

__all__ = ["InputError", "Scenario", "analyse", "load_scenario", "parse_scenario"]


def run(
    scenario: Scenario,
    generations: int = 100,
    seed: int | None = None,
    engine: str = "exact",
    replicate: int = 1,
) -> np.ndarray:
    """Densities from generation 0: a row a generation, with the columns host, first and second.

    A typed model has its own variables for columns.
    A random simulation needs a `seed`. A run that ends early has fewer rows, and warns why.
    """
    if not scenario.simulated:
        if engine != "exact":
            raise InputError("engine needs a scenario with a simulation block.", "engine")
        path = trajectory(scenario, generations)
        for remark in filter(None, (path.underflow, path.stopped)):
            warnings.warn(remark, stacklevel=2)
        return path.densities
    if seed is None and is_random(scenario):
        raise InputError("This simulation is random: give a seed, so it can be repeated.", "seed")
    one = run_one(scenario, generations, seed or 0, engine, replicate)
    if one.generations < generations:
        reason = stop_reason(scenario, one.stop, one.state[0])
        warnings.warn(f"The run ended early because {reason}.", stacklevel=2)
    assert one.trajectory is not None
    return one.trajectory


def parameter_map(
    scenario: Scenario, x: str, y: str, measure: str = "outcome", start: str = "scenario"
) -> list[dict[str, Any]]:
    """The population model over two axes, each `PATH=LO:HI:N[:log]`: the rows that `map` prints."""
    grid = complete(MapWork(scenario, parse_axis(x), parse_axis(y), measure, start))
    rows = ([cell if cell == cell else None for cell in row] for row in grid.rows())
    return [dict(zip(grid.header(measure), row, strict=True)) for row in rows]


def replicate(
    scenario: Scenario, replicates: int, generations: int, seed: int, engine: str = "exact"
) -> list[dict[str, Any]]:
    """The end states of many runs of a simulation: the rows that `replicate` prints."""
    if not scenario.is_plain:
        raise InputError("replicate needs a built-in model with a simulation block.", "simulation")
    work = Replicates(scenario, replicates, generations, seed, engine)
    return [dict(zip(work.COLUMNS, row, strict=True)) for row in complete(work).rows()]
