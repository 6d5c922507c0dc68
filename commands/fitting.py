"""The commands that take a table, such as `fit` and `census`: a table in, estimates out as JSON."""

import argparse
import json
import sys
from typing import Any

from parasitoid_lab.commands.support import write_file
from parasitoid_lab.models.errors import InputError, quoted

_BY = ("by", "COL", "analyse each value of this column on its own; may be repeated")
_COUNTS = [
    ("hosts", "COL", "hosts offered"),
    ("attacked", "COL", "hosts parasitized or eaten"),
    ("survivors", "COL", "hosts left, in place of one of those"),
    ("percent", "COL", "the percentage or proportion attacked"),
    ("se", "COL", "standard errors, if rows are means"),
    ("sd", "COL", "standard deviations, likewise"),
    ("replicates", "COL|NUMBER", "trials behind each mean"),
]
_WITH_REPORT = ("fit", "assay", "life-table")
# For each command: its analysis, its summary, its columns and its settings.
_COMMANDS: dict[str, tuple[str, str, list[tuple[str, str, str]], dict[str, str]]] = {
    "fit": (
        "response",
        "fit functional responses and interference to trials, and compare groups",
        [
            *_COUNTS,
            ("parasitoids", "COL|NUMBER", "females in the arena; 0 marks a control"),
            ("time", "COL|NUMBER", "length of the trial"),
            _BY,
        ],
        {"depletion": "attacked hosts are removed, as by a predator (Rogers' equation)"},
    ),
    "assay": (
        "assay",
        "compare parasitism between groups, in trials at one density",
        [
            ("hosts", "COL|NUMBER", "hosts offered"),
            *_COUNTS[1:],
            ("block", "COL", "the block, batch or date"),
            _BY,
        ],
        {},
    ),
    "life-table": (
        "life_table",
        "find R₀, r and the generation time from a life table",
        [
            ("age", "COL", "age since the egg"),
            ("survival", "COL", "the share or number still alive"),
            ("daughters", "COL", "daughters of a living female at that age"),
            ("individual", "COL", "which female, if a row is one female at one age"),
            _BY,
        ],
        {
            "development=N": "add this to every age, if ages count from emergence",
            "immature_survival=SHARE": "the share that grow up, if the table holds only adults",
            "daughter_share=SHARE": "the share of daughters, if sons were counted too",
        },
    ),
    "aggregation": (
        "aggregation",
        "estimate aggregation k from counts, and the correlation r from paired counts",
        [
            ("counts", "COL", "eggs or attacks per host"),
            ("frequency", "COL", "hosts with that count, for a frequency table"),
            ("paired", "COL", "a second species' count in the same hosts"),
            _BY,
        ],
        {},
    ),
    "competition": (
        "competition",
        "analyse two parasitoids on one host, after Zhang et al. (2021)",
        [
            ("hosts", "COL", "hosts offered"),
            ("first", "COL", "females of the species whose interference is measured"),
            ("second", "COL", "females of its rival"),
            ("days", "COL|NUMBER", "length of the trial"),
            *(
                (f"{wasp}_{sex}", "COL", f"{sex} of the {wasp} species")
                for wasp in ("first", "second")
                for sex in ("daughters", "sons")
            ),
        ],
        {},
    ),
    "census": (
        "census",
        "fit the Nicholson-Bailey trajectory to a census series",
        [
            ("unparasitized", "COL", "hosts that escaped"),
            ("parasitized", "COL", "hosts parasitized"),
            ("hosts", "COL", "all hosts, in place of those that escaped"),
            ("percent", "COL", "the percentage or proportion parasitized, beside all hosts"),
            ("generation", "COL", "the generation (default: one to a row)"),
            ("date", "COL", "the date, week or day, in place of the generation"),
            ("series", "COL", "the cage or plot, if there are replicate series"),
            _BY,
        ],
        {
            "crowding": "also fit the host's density dependence",
            "generation_days=N": "a generation's length, for a census by date",
        },
    ),
}


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def register(commands: Any) -> None:
    for name, (analysis, summary, columns, settings) in _COMMANDS.items():
        parser = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="A column that is not named is guessed from its heading.",
        )
        parser.add_argument("file", metavar="FILE", help="CSV, TSV or a workbook; - for stdin")
        for key, metavar, meaning in columns:
            action = "append" if key == "by" else "store"
            parser.add_argument(_flag(key), metavar=metavar, help=meaning, action=action)
        for setting, meaning in settings.items():
            key, _, metavar = setting.partition("=")
            kind: Any = {"type": float, "metavar": metavar} if metavar else {"action": "store_true"}
            parser.add_argument(_flag(key), help=meaning, **kind)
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
        parser.set_defaults(run=_run, analysis=analysis)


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
