"""`bifurcation` and `basins`."""

import argparse
from typing import TYPE_CHECKING, Any

from parasitoid_lab.commands.support import (
    AXIS,
    POPULATION_ONLY,
    SCENARIO,
    add_work_flags,
    note,
    run_work,
    write_csv,
)

if TYPE_CHECKING:
    from parasitoid_lab.models.scenarios.scenario import Scenario

_PARTS = {
    "points": ("equilibria", "invasions", "flips"),
    "orbits": ("orbits",),
    "branches": ("equilibria",),
    "lyapunov": ("lyapunov",),
}
_SWEEPS = {"both": ("up", "down"), "up": ("up",), "down": ("down",), "start": ("start",)}


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "bifurcation", help="print what changes along one parameter as CSV"
    )
    parser.add_argument("scenario", **SCENARIO)
    parser.add_argument("--x", help="the parameter, and N columns with the ends included", **AXIS)
    parser.add_argument(
        "--print",
        choices=_PARTS,
        default="points",
        help="the turning points (default), the settled runs, the equilibria or the exponent",
    )
    parser.add_argument(
        "--sweep",
        choices=_SWEEPS,
        default="both",
        help="carry the populations up, down or both ways (default), or start each column afresh",
    )
    parser.add_argument(
        "--keep",
        type=int,
        default=100,
        metavar="N",
        help="generations of a fluctuating run to print",
    )
    parser.add_argument(
        "--depression",
        type=float,
        metavar="Q",
        help="in Beddington's model, let K follow host.growth so that H*/K stays Q",
    )
    add_work_flags(parser)
    parser.set_defaults(run=_bifurcation)

    parser = commands.add_parser(
        "basins", help="print the attractor that each start reaches as CSV"
    )
    parser.add_argument("scenario", **SCENARIO)
    for flag in ("--x", "--y"):
        parser.add_argument(flag, help="a starting density, such as host.start", **AXIS)
    add_work_flags(parser)
    parser.set_defaults(run=_basins)


def _population(source: str) -> Scenario:
    from parasitoid_lab.models.scenarios.presets import load_scenario

    scenario = load_scenario(source)
    if scenario.simulated:
        note(POPULATION_ONLY)
    return scenario


def _bifurcation(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.analysis.bifurcations import tables
    from parasitoid_lab.models.analysis.bifurcations.diagram import DiagramWork
    from parasitoid_lab.models.analysis.bifurcations.sweep import Sweep
    from parasitoid_lab.models.analysis.maps.axes import parse_axis
    from parasitoid_lab.models.wording.turning_points import point_table

    sweep = Sweep(_population(arguments.scenario), parse_axis(arguments.x), arguments.depression)
    work = DiagramWork(sweep, _SWEEPS[arguments.sweep], _PARTS[arguments.print], arguments.keep)
    table: dict[str, Any] = {
        "points": point_table,
        "orbits": tables.orbit_table,
        "branches": tables.branch_table,
        "lyapunov": tables.exponent_table,
    }
    write_csv(*table[arguments.print](run_work(work, arguments)))


def _basins(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.analysis.bifurcations.tables import basin_table
    from parasitoid_lab.models.analysis.maps.axes import parse_axis
    from parasitoid_lab.models.analysis.maps.basins import BasinWork

    work = BasinWork(
        _population(arguments.scenario), parse_axis(arguments.x), parse_axis(arguments.y)
    )
    write_csv(*basin_table(run_work(work, arguments)))
