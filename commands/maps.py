"""`map`."""

import argparse
from typing import Any

from parasitoid_lab.commands.replicate import (
    add_replicate_flags,
    print_map,
    refuse_simulation_flags,
)
from parasitoid_lab.commands.support import (
    AXIS,
    POPULATION_ONLY,
    SCENARIO,
    add_work_flags,
    note,
    run_work,
    write_csv,
)
from parasitoid_lab.models.analysis.outcome.codes import STARTS
from parasitoid_lab.models.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser("map", help="print a measure over two parameters as CSV")
    parser.add_argument("scenario", **SCENARIO)
    for flag in ("--x", "--y"):
        parser.add_argument(flag, help="N values, ends included", **AXIS)
    parser.add_argument(
        "--measure",
        default="outcome",
        help="outcome (default), stability, host_level, suppression_NAME, invasion_NAME or "
        "lyapunov, where NAME is first, second or a typed variable. Without it, the last is meant. "
        "A typed model has level_NAME in place of host_level",
    )
    parser.add_argument(
        "--start",
        choices=STARTS,
        default="scenario",
        help="begin at the scenario's densities (default), or let one parasitoid arrive rare "
        "once the other has settled",
    )
    add_replicate_flags(parser)
    add_work_flags(parser)
    parser.set_defaults(run=_map)


def _map(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.analysis.maps.axes import check_axes, parse_axis
    from parasitoid_lab.models.analysis.maps.grid import MapWork
    from parasitoid_lab.models.scenarios.presets import load_scenario

    scenario = load_scenario(arguments.scenario)
    x, y = parse_axis(arguments.x), parse_axis(arguments.y)
    if scenario.is_built_in and scenario.simulated:
        check_axes(scenario, x, y)
        if arguments.start != "scenario":
            raise InputError("--start needs a scenario without a simulation block.", "start")
        print_map(scenario, x, y, arguments)
        return
    refuse_simulation_flags(arguments, "generations")
    if scenario.simulated:
        note(POPULATION_ONLY)
    grid = run_work(MapWork(scenario, x, y, arguments.measure, arguments.start), arguments)
    write_csv(grid.header(arguments.measure), grid.rows())
    if invalid := int(grid.invalid.sum()):
        more = "" if scenario.is_plain else ", or a negative or undefined value"
        note(f"{invalid:,} of the {grid.invalid.size:,} cells have invalid parameters{more}.")
