"""`biocontrol`."""

import argparse
import json
from functools import partial
from typing import TYPE_CHECKING, Any

from parasitoid_lab.commands.support import (
    SCENARIO,
    add_work_flags,
    run_work,
    write_file,
)
from parasitoid_lab.models.errors import InputError, quoted

if TYPE_CHECKING:
    from parasitoid_lab.models.biocontrol.assessment import Assessment
    from parasitoid_lab.models.biocontrol.plan import Plan
    from parasitoid_lab.models.scenarios.scenario import Scenario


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
    parser.add_argument("--basis", metavar="TEXT", help="a fit's record: view.basis in a link")
    parser.add_argument(
        "--area", type=float, metavar="N", help="the site's size, in the scenario's unit of area"
    )
    parser.add_argument("--unit", choices=("m2", "ha", "plant"), help="what that unit is")
    parser.add_argument("--generation-days", type=float, metavar="N", help="a generation's length")
    parser.add_argument(
        "--plan",
        action="append",
        metavar="SETTING=VALUE",
        help="compare sprays and releases over a season, as in season=12; may be repeated",
    )
    parser.add_argument("--draws", type=int, metavar="N", help="(default: 400)")
    parser.add_argument("--seed", type=int, metavar="S", help="(default: 1)")
    parser.add_argument("--report", metavar="FILE", help="also write the report, as HTML")
    add_work_flags(parser)
    parser.set_defaults(run=partial(_biocontrol, parser))


def _numbers(items: list[str], usage: str) -> dict[str, float]:
    numbers = {}
    for item in items:
        name, _, number = item.partition("=")
        try:
            numbers[name] = float(number.removesuffix("%") if "PERCENT" in usage else number)
        except ValueError:
            raise InputError(f"{usage}, not {quoted(item)}.") from None
    return numbers


def _plan(items: list[str]) -> Plan:
    from parasitoid_lab.models.biocontrol.plan import SETTINGS, Plan

    scales = [item for item in items if item.startswith("iobc_scale=")]
    numbers = [item for item in items if item not in scales]
    given: dict[str, Any] = _numbers(numbers, "--plan needs SETTING=NUMBER, as in season=12")
    for name, value in given.items():
        if name not in SETTINGS:
            raise InputError(
                f"{quoted(name)} is not a setting of a plan. Choose from {', '.join(SETTINGS)}, iobc_scale.",
                name,
            )
        given[name] = int(value) if SETTINGS[name][2] and value.is_integer() else value
    return Plan(**given, iobc_scale=scales[-1].partition("=")[2] if scales else None)


def _write_report(found: Assessment, name: str) -> None:
    from parasitoid_lab.components.pages.biocontrol.actions import link_to
    from parasitoid_lab.components.pages.biocontrol.options import state_of
    from parasitoid_lab.components.pages.biocontrol.report import report_html

    link = link_to(state_of(found.case, found.season.plan if found.season else None))
    write_file(name, report_html(found, link))


def _fill_in(
    parser: argparse.ArgumentParser, arguments: argparse.Namespace, scenario: Scenario, saved: Any
) -> None:
    """Where no flag says otherwise, take the settings that were saved with the scenario."""
    from parasitoid_lab.components.framework.saving import with_settings
    from parasitoid_lab.components.framework.state import State
    from parasitoid_lab.components.pages.biocontrol.options import flags

    state = with_settings(State(scenario), saved)
    theirs = parser.parse_args([*flags(state), "--", arguments.scenario])
    if arguments.unit and theirs.unit and arguments.unit != theirs.unit:
        raise InputError(
            f"This file's numbers are for each {theirs.unit}, and --unit converts nothing. "
            "Change the unit on the Biocontrol page, which converts them."
        )
    for name, value in vars(theirs).items():
        own = getattr(arguments, name)
        if own is None or isinstance(value, list):
            setattr(arguments, name, value if own is None else value + own)


def _biocontrol(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.biocontrol import basis
    from parasitoid_lab.models.biocontrol.case import Case, give_or_take
    from parasitoid_lab.models.biocontrol.site import Site
    from parasitoid_lab.models.scenarios.presets import load_with_settings
    from parasitoid_lab.models.scenarios.uncertainty import decode

    scenario, saved = load_with_settings(arguments.scenario)
    scenario.require_plain()
    if saved is not None:
        _fill_in(parser, arguments, scenario, saved)
    candidate = arguments.candidate or scenario.species[-1]
    records, fitted = basis.standing(
        basis.decode(arguments.basis), decode(arguments.uncertainty), scenario
    )
    usage = "--give-or-take needs WHAT=PERCENT, as in candidate=20"
    percents = _numbers(arguments.give_or_take, usage)
    given = {name: getattr(arguments, name) for name in ("within", "draws", "seed")}
    case = Case(
        scenario,
        candidate,
        arguments.threshold,
        uncertainty=give_or_take(scenario, candidate, fitted, percents),
        site=Site(arguments.area, arguments.unit, arguments.generation_days),
        records=records,
        fitted=frozenset(fitted.spreads),
        **{name: value for name, value in given.items() if value is not None},
    )
    if not case.uncertain and {arguments.draws, arguments.seed} != {None}:
        raise InputError("--draws and --seed need something uncertain: add --give-or-take.")
    from parasitoid_lab.models.biocontrol.assessment import assess
    from parasitoid_lab.models.wording.biocontrol.output import assessment_json

    found = assess(
        case, lambda work: run_work(work, arguments), arguments.plan and _plan(arguments.plan)
    )
    if arguments.report is not None:
        _write_report(found, arguments.report)
    print(json.dumps(assessment_json(found), allow_nan=False))
