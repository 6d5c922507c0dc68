"""`lessons`: check lesson files against the model."""

import argparse
from pathlib import Path
from typing import Any

from parasitoid_lab.models.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser("lessons", help="check lesson files against the model")
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="(default: all installed)"
    )
    parser.set_defaults(run=_check)


def _check(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.components.pages.lessons.library import lesson_files, load
    from parasitoid_lab.models.lessons.marking import faults

    found = []
    for file in arguments.files or lesson_files().values():
        lesson = load(file)
        own = [f"{file.name}, {fault}" for fault in faults(lesson)]
        if not own:
            print(
                f"{file.name}: {lesson.title}. The model agrees with all {len(lesson.step)} steps."
            )
        found += own
    if found:
        raise InputError("\n".join(["the model disagrees.", *found]))
