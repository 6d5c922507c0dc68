"""`biocontrol`."""

import argparse
import json
from typing import TYPE_CHECKING, Any

from parasitoid_lab.commands.scenarios import SCENARIO
from parasitoid_lab.commands.support import add_work_flags, run_work, write_file
from parasitoid_lab.models.errors import InputError, quoted

if TYPE_CHECKING:
    from parasitoid_lab.models.biocontrol.assessment import Assessment


def register(commands: Any) -> None:
    parser = commands.add_parser("biocontrol", help="assess releasing a candidate enemy, as JSON")
    parser.add_argument("scenario", **SCENARIO)
    parser.add_argument(
        "--candidate",
        choices=("first", "second"),
        help="the wasp to release; any other is the resident (default: the last)",
    )
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="PESTS",
        help="the damage threshold (default: a fifth of the pest's level without enemies)",
    )
    parser.add_argument(
        "--within", type=int, metavar="N", help="generations allowed for control (default: 20)"
    )
    parser.add_argument(
        "--give-or-take",
        action="append",
        default=[],
        metavar="WHAT=PERCENT",
        help="how uncertain pest, resident, candidate or a parameter's path is; may be repeated",
    )
    parser.add_argument(
        "--uncertainty", metavar="TEXT", help="a fit's uncertainty: view.uncertainty in a link"
    )
    parser.add_argument("--draws", type=int, metavar="N", help="(default: 400)")
    parser.add_argument("--seed", type=int, metavar="S", help="(default: 1)")
    parser.add_argument("--report", metavar="FILE", help="also write the report, as HTML")
    add_work_flags(parser)
    parser.set_defaults(run=_biocontrol)


def _percents(items: list[str]) -> dict[str, float]:
    percents = {}
    for item in items:
        name, _, number = item.partition("=")
        try:
            percents[name] = float(number.removesuffix("%"))
        except ValueError:
            raise InputError(
                f"--give-or-take needs WHAT=PERCENT, as in candidate=20, not {quoted(item)}."
            ) from None
    return percents


def _write_report(found: "Assessment", name: str) -> None:
    from parasitoid_lab.components.pages.biocontrol.actions import link_to
    from parasitoid_lab.components.pages.biocontrol.options import state_of
    from parasitoid_lab.components.pages.biocontrol.report import report_html

    write_file(name, report_html(found, link_to(state_of(found.case))))


def _biocontrol(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.biocontrol.case import Case, give_or_take
    from parasitoid_lab.models.system.presets import load_built_in
    from parasitoid_lab.models.uncertainty import decode

    scenario = load_built_in(arguments.scenario)
    candidate = arguments.candidate or scenario.species[-1]
    fitted, percents = decode(arguments.uncertainty), _percents(arguments.give_or_take)
    given = {name: getattr(arguments, name) for name in ("within", "draws", "seed")}
    case = Case(
        scenario,
        candidate,
        arguments.threshold,
        uncertainty=give_or_take(scenario, candidate, fitted, percents),
        **{name: value for name, value in given.items() if value is not None},
    )
    if not case.uncertain and {arguments.draws, arguments.seed} != {None}:
        raise InputError("--draws and --seed need something uncertain: add --give-or-take.")
    from parasitoid_lab.models.biocontrol.assessment import assess

    found = assess(case, lambda work: run_work(work, arguments))
    if arguments.report is not None:
        _write_report(found, arguments.report)
    print(json.dumps(found.to_dict(), allow_nan=False))
