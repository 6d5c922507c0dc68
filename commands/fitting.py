"""`fit`, `aggregation`, `competition` and `census`: a table in, estimates out as JSON."""

import argparse
import json
import sys
from typing import Any

_BY = ("by", "COL", "fit each value of this column on its own")
# For each command: its analysis, its summary, its columns and its switches.
_COMMANDS: dict[str, tuple[str, str, list[tuple[str, str, str]], dict[str, str]]] = {
    "fit": (
        "response",
        "fit functional responses and interference to trials",
        [
            ("hosts", "COL", "hosts offered"),
            ("attacked", "COL", "hosts parasitized or eaten"),
            ("parasitoids", "COL|NUMBER", "females in the arena"),
            ("time", "COL|NUMBER", "length of the trial"),
            _BY,
        ],
        {"depletion": "attacked hosts are removed, as by a predator (Rogers' equation)"},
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
            ("generation", "COL", "the generation (default: one to a row)"),
        ],
        {"crowding": "also fit the host's density dependence"},
    ),
}


def register(commands: Any) -> None:
    for name, (analysis, summary, columns, switches) in _COMMANDS.items():
        parser = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="A column that is not named is guessed from its heading.",
        )
        parser.add_argument("file", metavar="FILE", help="CSV, TSV or a workbook; - for stdin")
        for key, metavar, meaning in columns:
            parser.add_argument("--" + key.replace("_", "-"), metavar=metavar, help=meaning)
        for key, meaning in switches.items():
            parser.add_argument(f"--{key}", action="store_true", help=meaning)
        parser.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
        parser.add_argument("--encoding", metavar="NAME", help="such as cp1251 (default: detected)")
        parser.add_argument("--decimal", choices=("point", "comma"), help="(default: detected)")
        parser.set_defaults(run=_run, analysis=analysis, switches=tuple(switches))


def _run(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.errors import quoted
    from parasitoid_lab.models.fitting.analyses import ANALYSES, analyse_table, choose_sheet
    from parasitoid_lab.models.tables.columns import guess
    from parasitoid_lab.models.tables.reader import load, read_tables

    analysis, flags = ANALYSES[arguments.analysis], vars(arguments)
    given = {role.key: flags[role.key] for role in analysis.roles if flags[role.key] is not None}
    content = load(sys.stdin.buffer if arguments.file == "-" else arguments.file)
    tables = read_tables(content, arguments.sheet, arguments.encoding, arguments.decimal)
    table, warnings = choose_sheet(tables, analysis, given)
    choices = dict(guess(table, analysis.roles, given))
    if "counts" in given:  # then a flag that is left out means that there is no such column
        for key in {"frequency", "paired"} - set(given):
            if name := choices.pop(key):
                warnings.append(f"The column {quoted(name)} was not used; --{key} would use it.")
    switches = {key: flags[key] for key in arguments.switches}
    report = analyse_table(table, analysis, choices, **switches)
    result = report.to_dict()
    result["warnings"] = sorted(warnings) + result["warnings"]
    notes = list(table.notes)
    if len(tables) > 1:
        notes.append(f"Read the sheet {quoted(table.sheet)}.")
    guessed = [role for role in analysis.roles if role.key not in given and choices.get(role.key)]
    if guessed:
        notes.append(
            "Guessed " + ", ".join(f"{r.flag} {quoted(choices[r.key])}" for r in guessed) + "."
        )
    notes += result["warnings"]
    for label, group in result.get("groups", {}).items():
        notes += [f"{quoted(label)}: {warning}" for warning in group["warnings"]]
    for note in notes:
        print(note, file=sys.stderr)
    print(json.dumps(result, indent=2, allow_nan=False))
