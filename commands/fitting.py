"""The commands that take a table, such as `fit` and `census`: a table in, estimates out as JSON."""

import argparse
import json
import sys
from functools import partial
from typing import Any

from parasitoid_lab.commands.support import write_file
from parasitoid_lab.models.errors import InputError, quoted

_WITH_REPORT = ("fit", "assay", "life-table")
# For each command: its analysis, which declares its columns and settings, and its summary.
_COMMANDS = {
    "fit": ("response", "fit functional responses and interference to trials, and compare groups"),
    "assay": ("assay", "compare parasitism between groups, in trials at one density"),
    "life-table": ("life_table", "find R₀, r and the generation time from a life table"),
    "aggregation": (
        "aggregation",
        "estimate aggregation k from counts, and the correlation r from paired counts",
    ),
    "competition": (
        "competition",
        "analyse two parasitoids on one host, after Zhang et al. (2021)",
    ),
    "census": ("census", "fit the Nicholson-Bailey trajectory to a census series"),
}


def register(commands: Any) -> None:
    for name, (analysis, summary) in _COMMANDS.items():
        parser = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="A column that is not named is guessed from its heading.",
        )
        parser.when_chosen = partial(_add_arguments, parser, name)
        parser.set_defaults(run=_run, analysis=analysis)


def _add_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    from parasitoid_lab.models.fitting.analyses import ANALYSES

    analysis = ANALYSES[_COMMANDS[name][0]]
    parser.add_argument("file", metavar="FILE", help="CSV, TSV or a workbook; - for stdin")
    for role in analysis.roles:
        repeated = role.key == "by"
        parser.add_argument(
            role.flag,
            metavar="COL|NUMBER" if role.constant else "COL",
            action="append" if repeated else "store",
            help=f"{role.label}. {role.meaning}{' May be repeated.' * repeated}".replace("%", "%%"),
        )
    for key, setting in analysis.settings.items():
        kind: Any = {"type": float, "metavar": "N"} if setting.limits else {"action": "store_true"}
        about = f"{setting.label}. {setting.meaning}".replace("%", "%%")
        parser.add_argument(f"--{key.replace('_', '-')}", help=about, **kind)
    if name == "fit":
        parser.add_argument("--model", metavar="NAME", help="the model to compare and report")
    if name in _WITH_REPORT:
        about = "also write a ZIP of the tables, the figure and the methods"
        parser.add_argument("--paper", metavar="FILE", help=about)
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="keep only these rows, or with != leave them out; may be repeated",
    )
    parser.add_argument("--blank", choices=("missing", "zero"), help="what a blank count means")
    parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    parser.add_argument("--encoding", metavar="NAME", help="such as cp1251 (default: detected)")
    parser.add_argument("--decimal", choices=("point", "comma"), help="(default: detected)")


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    from parasitoid_lab.models.fitting.analyses import ANALYSES
    from parasitoid_lab.models.fitting.response import MODELS

    flags, names = vars(arguments), [model.name for model in MODELS]
    if flags.get("model") not in (None, *names):
        raise InputError(
            f"--model must be one of {', '.join(names)}, not {quoted(flags['model'])}."
        )
    keys = (*ANALYSES[arguments.analysis].settings, "model", "blank")
    return {key: flags[key] for key in keys if flags.get(key) is not None}


def _run(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.fitting import intake
    from parasitoid_lab.models.fitting.analyses import ANALYSES
    from parasitoid_lab.models.fitting.study import Study
    from parasitoid_lab.models.tables.reader import load, read_tables
    from parasitoid_lab.models.tables.table import in_full
    from parasitoid_lab.models.wording.study import report_json

    analysis, flags, settings = ANALYSES[arguments.analysis], vars(arguments), _settings(arguments)
    given = {role.key: flags[role.key] for role in analysis.roles if flags[role.key] is not None}
    given |= {"by": tuple(given["by"])} if "by" in given else {}
    content = load(sys.stdin.buffer if arguments.file == "-" else arguments.file)
    tables = read_tables(content, arguments.sheet, arguments.encoding, arguments.decimal)
    table, warnings = intake.choose_sheet(tables, analysis, given)
    found = intake.guessed(table, analysis, given)
    if "counts" in given:  # then a flag that is left out means that there is no such column
        for key in {"frequency", "paired"} - set(given):
            if name := found.choices.get(key):
                warnings.append(
                    f"The column {in_full(str(name))} was not used; --{key} would use it."
                )
        found = intake.guessed(table, analysis, {"frequency": None, "paired": None} | given)
    choices = found.settled()
    report = Study(arguments.analysis, found.table, choices, settings, arguments.where).report()
    result = report_json(report)
    result["warnings"] = sorted(warnings) + result["warnings"]
    if flags.get("paper") is not None:
        from parasitoid_lab.components.pages.fit.paper import bundle

        write_file(flags["paper"], bundle(arguments.analysis, report, settings.get("model")))
    notes = list(table.notes)
    if len(tables) > 1:
        notes.append(f"Read the sheet {quoted(table.sheet)}.")
    guessed = [role for role in analysis.roles if role.key not in given and choices.get(role.key)]
    if guessed:
        columns = (f"{role.flag} {in_full(str(choices[role.key]))}" for role in guessed)
        notes.append(f"Guessed {', '.join(columns)}.")
    notes += result["warnings"]
    for label, group in result.get("groups", {}).items():
        notes += [f"{quoted(label)}: {warning}" for warning in group["warnings"]]
    if compared := result.get("comparison"):
        notes += [*compared["warnings"], compared["summary"]]
    for note in notes:
        print(note, file=sys.stderr)
    print(json.dumps(result, indent=2, allow_nan=False))
