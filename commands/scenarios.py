"""`presets`, `run` and `analyse`."""

import argparse
import json
from typing import Any

from parasitoid_lab.commands.replicate import add_run_flags, print_run, refuse_simulation_flags
from parasitoid_lab.commands.support import SCENARIO, note, write_csv


def register(commands: Any) -> None:
    parser = commands.add_parser("presets", help="list the presets, or print one's scenario")
    parser.add_argument("name", metavar="NAME", nargs="?", help="the preset to print as JSON")
    parser.set_defaults(run=_presets)

    parser = commands.add_parser("run", help="print the densities in each generation as CSV")
    parser.add_argument("scenario", **SCENARIO)
    parser.add_argument("--generations", type=int, default=100, metavar="N", help="(default: 100)")
    add_run_flags(parser)
    parser.set_defaults(run=_run)

    parser = commands.add_parser("analyse", help="print each scenario's long-run fate as JSON")
    parser.add_argument("scenarios", nargs="+", **SCENARIO)
    parser.set_defaults(run=_analyse)


def _presets(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.scenarios.presets import PRESETS, preset

    if (name := arguments.name) is None:
        print(*PRESETS, sep="\n")
    else:
        print(preset(name).scenario.to_json(), end="")


def _run(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.analysis.runs.trajectory import trajectory
    from parasitoid_lab.models.scenarios.presets import load_scenario
    from parasitoid_lab.models.wording.runs import remarks

    scenario = load_scenario(arguments.scenario)
    if scenario.simulated:
        print_run(scenario, arguments.generations, arguments)
        return
    refuse_simulation_flags(arguments)
    run = trajectory(scenario, arguments.generations)
    rows = ((generation, *row.tolist()) for generation, row in enumerate(run.densities))
    write_csv(("generation", *scenario.columns), rows)
    note(*remarks(run, scenario))


def _analyse(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.scenarios.presets import load_scenario
    from parasitoid_lab.models.wording.report import analyse

    for scenario in [load_scenario(source) for source in arguments.scenarios]:
        print(json.dumps(analyse(scenario).to_dict(), allow_nan=False))
