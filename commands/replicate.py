"""`replicate`, and the parts of `run` and `map` that serve a scenario with a simulation block."""

import argparse
from typing import TYPE_CHECKING, Any

from parasitoid_lab.commands.support import SCENARIO, add_work_flags, note, run_work, write_csv
from parasitoid_lab.models.errors import InputError, quoted

if TYPE_CHECKING:
    from parasitoid_lab.models.analysis.maps.axes import Axis
    from parasitoid_lab.models.scenarios.scenario import Scenario


_REPLICATES = 100
_GENERATIONS = 1000


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "replicate",
        help="run a simulation many times and print each end state",
        description="Run a simulation many times and print each end state as CSV.",
    )
    parser.add_argument("scenario", **SCENARIO)
    add_replicate_flags(parser)
    add_work_flags(parser)
    parser.set_defaults(run=_replicate)


def _add_seed_and_engine_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, metavar="S", help="fixes a simulation (default: drawn, and shown)"
    )
    parser.add_argument(
        "--engine",
        choices=("exact", "fast"),
        help="fast is an approximation of the within-host model (default: exact)",
    )


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `print_run` reads."""
    _add_seed_and_engine_flags(parser)
    parser.add_argument(
        "--replicate",
        type=int,
        metavar="NUMBER",
        help="repeat the run that the replicate command gives this number (default: 1)",
    )


def add_replicate_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `replicate` and `print_map` read."""
    parser.add_argument(
        "--replicates", type=int, metavar="R", help=f"simulated runs (default: {_REPLICATES})"
    )
    parser.add_argument(
        "--generations", type=int, metavar="N", help=f"in each run (default: {_GENERATIONS})"
    )
    _add_seed_and_engine_flags(parser)


def refuse_simulation_flags(arguments: argparse.Namespace, *others: str) -> None:
    """For a scenario without a simulation block: no flag that needs one passes unremarked."""
    for name in ("engine", "replicates", "replicate", *others):
        if getattr(arguments, name, None) is not None:
            raise InputError(f"--{name} needs a scenario with a simulation block.", name)
    if getattr(arguments, "seed", None) is not None:
        note("--seed has no effect, as nothing in this scenario is random.")


def _seed_and_engine(scenario: Scenario, arguments: argparse.Namespace) -> tuple[int, str]:
    from parasitoid_lab.models.simulators.engine import is_random
    from parasitoid_lab.models.simulators.replicates import fresh_seed

    seed = arguments.seed
    if seed is None:
        seed = fresh_seed() if is_random(scenario) else 0
    return seed, arguments.engine or "exact"


def _sizes(scenario: Scenario, arguments: argparse.Namespace) -> tuple[int, int]:
    """The replicates and the generations."""
    from parasitoid_lab.models.simulators.engine import is_random

    replicates, generations = arguments.replicates, arguments.generations
    if replicates is None:
        replicates = _REPLICATES if is_random(scenario) else 1
    return replicates, _GENERATIONS if generations is None else generations


def _announce(scenario: Scenario, arguments: argparse.Namespace, seed: int, engine: str) -> None:
    """What a reader of the numbers must know. It comes after all checks and before the work."""
    from parasitoid_lab.models.simulators.caveats import caveats
    from parasitoid_lab.models.simulators.engine import is_random

    if arguments.seed is None and is_random(scenario):
        note(f"The seed is {seed}. Give --seed {seed} to repeat this.")
    note(*caveats(scenario, engine))


def print_run(scenario: Scenario, generations: int, arguments: argparse.Namespace) -> None:
    """`run`, for a simulation."""
    from parasitoid_lab.models.simulators.replicates import run_one, run_rows, stop_reason

    seed, engine = _seed_and_engine(scenario, arguments)
    number = 1 if arguments.replicate is None else arguments.replicate
    run = run_one(scenario, generations, seed, engine, number)
    _announce(scenario, arguments, seed, engine)
    write_csv(("generation", *scenario.columns), run_rows(scenario, run))
    if run.generations < generations:
        reason = stop_reason(scenario, run.stop, run.state[0])
        note(f"The run ended at generation {run.generations:,} because {reason}.")


def _replicate(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.scenarios.presets import load_scenario
    from parasitoid_lab.models.simulators.replicates import Replicates

    scenario = load_scenario(arguments.scenario).require_plain()
    seed, engine = _seed_and_engine(scenario, arguments)
    work = Replicates(scenario, *_sizes(scenario, arguments), seed, engine)
    _announce(scenario, arguments, seed, engine)
    ensemble = run_work(work, arguments)
    write_csv(work.COLUMNS, ensemble.rows())
    note(ensemble.explosions())


def print_map(scenario: Scenario, x: Axis, y: Axis, arguments: argparse.Namespace) -> None:
    """`map`, for a simulation."""
    from parasitoid_lab.models.simulators.persistence_map import PersistenceMap

    if arguments.measure != "outcome":
        raise InputError(
            f"--measure {quoted(arguments.measure)} needs a scenario without a simulation block: the map of "
            "a simulation counts outcomes.",
            "measure",
        )
    seed, engine = _seed_and_engine(scenario, arguments)
    work = PersistenceMap(scenario, x, y, *_sizes(scenario, arguments), seed, engine)
    _announce(scenario, arguments, seed, engine)
    counts = run_work(work, arguments)
    write_csv(work.COLUMNS, counts.rows())
    note(*work.remarks(counts))
