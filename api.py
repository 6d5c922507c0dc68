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
from parasitoid_lab.models.wording import report
from parasitoid_lab.models.wording.runs import remarks

__all__ = ["InputError", "Scenario", "load_scenario", "parse_scenario"]


def analyse(scenario: Scenario) -> report.Analysis:
    """Find what happens in the long run, as the command `analyse` does.

    Args:
        scenario: The system. Any simulation block is ignored, and its population model is used.

    Returns:
        The survivors and their dynamics, with the equilibria, invasion rates, suppression and a
        summary in words. Its `to_dict()` is what the command prints.

    Raises:
        Nothing for a valid scenario. Where no verdict is reached, the dynamics are `undecided`, and
        where the equations give a negative or undefined density they are `invalid`.

    Example:
        >>> found = analyse(load_scenario("may"))
        >>> found.survivors, found.dynamics
        (('host', 'first'), 'steady')
    """
    return report.analyse(scenario)


def run(
    scenario: Scenario,
    generations: int = 100,
    seed: int | None = None,
    engine: str = "exact",
    replicate: int = 1,
) -> np.ndarray:
    """Run a scenario from its starting densities, as the command `run` does.

    Args:
        scenario: The system. One with a simulation block is simulated.
        generations: How many to compute after the start.
        seed: Fixes a random simulation, which needs one. Otherwise it has no effect.
        engine: `exact`, or `fast` for an approximation of the within-host simulation.
        replicate: Which of that seed's runs to repeat, as `replicate` numbers them.

    Returns:
        Densities, with a row for each generation from 0. The columns are host, first and second,
        or a typed model's variables. A run that ends early has fewer rows, and warns why.

    Raises:
        InputError: If a random simulation has no seed, an argument is out of range, or the
            scenario has no such engine.

    Example:
        >>> run(load_scenario("may"), generations=10).shape
        (11, 3)
    """
    if not scenario.simulated:
        if engine != "exact":
            raise InputError("engine needs a scenario with a simulation block.", "engine")
        path = trajectory(scenario, generations)
        for remark in remarks(path, scenario):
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
    """Compute a measure of the population model over two parameters, as the command `map` does.

    Args:
        scenario: The system, with the values that are not varied.
        x: An axis, as `PATH=LO:HI:N` or `PATH=LO:HI:N:log`. Both ends are included.
        y: The other axis.
        measure: `outcome`, `stability`, `host_level`, `suppression_NAME`, `invasion_NAME` or
            `lyapunov`, where NAME is a variable. A typed model has `level_NAME` for `host_level`.
        start: `scenario` begins each run at the scenario's densities. With `first_invades` or
            `second_invades`, that parasitoid arrives rare once the other has settled.

    Returns:
        A dict for each cell, with `x` varying fastest. It has `x`, `y` and the measure, or for
        outcomes `survivors` and `dynamics`. An undefined number is None, and a cell with invalid
        parameters says `invalid`.

    Raises:
        InputError: If an axis cannot be read or names no parameter, or the scenario has no such
            measure or start.

    Example:
        >>> may = load_scenario("may")
        >>> cells = parameter_map(may, "first.aggregation=0.5:2:2", "host.growth=2:3:2", "stability")
        >>> cells[:2]
        [{'x': 0.5, 'y': 2.0, 'stability': 'stable'}, {'x': 2.0, 'y': 2.0, 'stability': 'unstable'}]
    """
    grid = complete(MapWork(scenario, parse_axis(x), parse_axis(y), measure, start))
    rows = ([cell if cell == cell else None for cell in row] for row in grid.rows())
    return [dict(zip(grid.header(measure), row, strict=True)) for row in rows]


def replicate(
    scenario: Scenario, replicates: int, generations: int, seed: int, engine: str = "exact"
) -> list[dict[str, Any]]:
    """Run a simulation many times, as the command `replicate` does.

    Args:
        scenario: A built-in model with a simulation block.
        replicates: How many runs to make.
        generations: The longest that each may be.
        seed: Fixes every run.
        engine: `exact`, or `fast` for an approximation of the within-host simulation.

    Returns:
        A dict for each run's end: `replicate`, `generations`, `host`, `first`, `second`, and
        `loss`, the generation in which a species was first lost.

    Raises:
        InputError: If the scenario has no simulation block or no such engine, or an argument is
            out of range.

    Example:
        >>> ends = replicate(load_scenario("okuyama-risk"), replicates=3, generations=20, seed=1)
        >>> [end["replicate"] for end in ends]
        [1, 2, 3]
    """
    if not scenario.is_plain:
        raise InputError("replicate needs a built-in model with a simulation block.", "simulation")
    work = Replicates(scenario, replicates, generations, seed, engine)
    return [dict(zip(work.COLUMNS, row, strict=True)) for row in complete(work).rows()]
