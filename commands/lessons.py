"""`lessons` checks lesson files against the model, and `mark` a class's answer sheets."""

import argparse
import sys
from pathlib import Path
from typing import Any

from parasitoid_lab.commands.support import write_csv
from parasitoid_lab.models.errors import InputError, quoted


def register(commands: Any) -> None:
    parser = commands.add_parser("lessons", help="check lesson files against the model")
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="(default: all installed)"
    )
    parser.set_defaults(run=_check)
    parser = commands.add_parser("mark", help="mark answer sheets, and print the gradebook")
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="sheets, zip files and your own lesson's file",
    )
    parser.add_argument("--lesson", metavar="TITLE", help="which, if the sheets answer several")
    parser.set_defaults(run=_mark)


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


def _mark(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.components.pages.lessons.library import lesson_files, load
    from parasitoid_lab.models.lessons.gradebook import gradebook, marked
    from parasitoid_lab.models.lessons.handed_in import handed_in

    files, unread = [], []
    for file in arguments.files:
        try:
            files.append((str(file), file.read_bytes()))
        except OSError as error:
            unread.append((str(file), f"It cannot be read: {error.strerror}."))
    found = handed_in(files, map(load, lesson_files().values()))
    for name, why in (*unread, *found.set_aside):
        print(f"{name}: {why}", file=sys.stderr)
    titles = [title for title in found.scripts if arguments.lesson in (None, title)]
    if not found.scripts:
        raise InputError("there is no sheet to mark among these files.")
    if len(titles) != 1:
        answered = ", ".join(quoted(title, 200) for title in found.scripts)
        raise InputError(f"these sheets answer {answered}. Choose one with --lesson.")
    lesson = found.lessons[titles[0]]
    rows = list(marked(lesson, found.scripts[lesson.title]))
    for row in (row for row in rows if row.notes):
        print(f"{row.script.file}: {' '.join(row.notes)}", file=sys.stderr)
    write_csv(*gradebook(lesson, rows))
