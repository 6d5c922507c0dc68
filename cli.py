"""The `parasitoid-lab` command: parse, call, print."""

from __future__ import annotations  # so that reading a signature need not import the models

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NoReturn

from parasitoid_lab import __version__
from parasitoid_lab.models.errors import InputError

if TYPE_CHECKING:
    from parasitoid_lab.models.scenarios.scenario import Scenario

COMMANDS = (
    "serve",
    "scenarios",
    "maps",
    "bifurcation",
    "replicate",
    "fitting",
    "biocontrol",
    "figure",
    "lessons",
)


class _Parser(argparse.ArgumentParser):
    # Adds arguments whose declarations are slow to import, so that no other command waits for them.
    when_chosen: Callable[[], None] | None = None

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if add_arguments := self.when_chosen:
            self.when_chosen = None
            add_arguments()
        return super().parse_known_args(args, namespace)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="parasitoid-lab",
        description="Host-parasitoid dynamics. With no command, serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in COMMANDS:
        importlib.import_module(f"parasitoid_lab.commands.{name}").register(commands)
    return parser


def command(*words: str | float | os.PathLike[str] | Scenario) -> str:
    """Run `parasitoid-lab WORDS…` in this process.

    Args:
        words: The command and its arguments, one to a word. A `Scenario` may stand where the
            command takes a scenario's file.

    Returns:
        What the command prints to standard output. Its notes still go to standard error.

    Raises:
        InputError: For bad input, where the command would exit with status 2.

    Example:
        >>> command("run", load_scenario("may"), "--generations", 5).splitlines()[0]
        'generation,host,first,second'
    """
    with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()) as printed:
        typed: list[str] = []
        for word in words:
            if hasattr(word, "to_json"):
                file = Path(folder, f"scenario-{len(typed)}.json")
                file.write_text(word.to_json(), encoding="utf-8")
                word = file
            typed.append(str(word))
        with suppress(SystemExit):  # how --help and --version end
            arguments = _parser().parse_args(typed)
            arguments.run(arguments)
    return printed.getvalue()


def _output_failed(error: OSError) -> int:
    """A reader that has had enough, as in `… | head`, is no fault. Windows calls that EINVAL."""
    with suppress(OSError, ValueError):  # or Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and not error.filename):
        return 0
    where = f" ({error.filename})" if error.filename else ""
    with suppress(OSError):
        print(
            f"parasitoid-lab: The output is incomplete. {error.strerror or error}{where}.",
            file=sys.stderr,
        )
    return 1


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status: 2 for bad input, and 1 if the system fails it."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):  # JSON and CSV are UTF-8, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        arguments = _parser().parse_args(words)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"parasitoid-lab: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        return _output_failed(error)
    except KeyboardInterrupt:
        return 130
    return 0
