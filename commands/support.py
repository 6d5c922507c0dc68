"""What the commands share: arguments, running slow work, and writing notes, tables and files."""

import argparse
import sys
import time
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.runtime.export import write_rows

if TYPE_CHECKING:
    from parasitoid_lab.models.computing.work import Work
    from parasitoid_lab.runtime.progress import Progress

SCENARIO: dict[str, Any] = {"metavar": "SCENARIO", "help": "a JSON file or a preset's name"}
AXIS: dict[str, Any] = {"required": True, "metavar": "PATH=LO:HI:N[:log]"}
POPULATION_ONLY = "This is the population model: the simulation block plays no part."
_QUICK_SECONDS = 0.3  # work that ends sooner shows no progress


def note(*remarks: str | None) -> None:
    """Print to standard error each remark that there is."""
    for remark in filter(None, remarks):
        print(f"parasitoid-lab: {remark}", file=sys.stderr)


def add_work_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `run_work` reads."""
    parser.add_argument(
        "--no-cache", action="store_true", help="neither use nor keep cached results"
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="compute on a Dask cluster, such as tcp://127.0.0.1:8786",
    )


class _ProgressLine:
    """One line on a terminal, rewritten in place."""

    def __init__(self) -> None:
        self._from = time.monotonic() + _QUICK_SECONDS
        self._width = 0

    def show(self, progress: Progress[Any]) -> None:
        if sys.stderr.isatty() and time.monotonic() > self._from:
            line = f"[{'#' * int(24 * progress.fraction):.<24}] {progress.message}"
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)


def run_work[Result](work: Work[Result], arguments: argparse.Namespace) -> Result:
    """Compute all of `work`, on every core or on the cluster, free of the server's limits."""
    from parasitoid_lab.runtime.board import Board
    from parasitoid_lab.runtime.cache import PieceCache, configured_stores
    from parasitoid_lab.runtime.computers import Cluster, Computer, Cores
    from parasitoid_lab.runtime.jobs import Runner

    with ExitStack() as stack:
        cache = PieceCache([] if arguments.no_cache else configured_stores())
        computer: Computer = Cores()
        if arguments.scheduler is not None:
            computer = cluster = Cluster(arguments.scheduler)
            stack.callback(cluster.close)
        runner, line = Runner(cache, Board([]), computer, serving=False), _ProgressLine()
        stack.callback(runner.close)
        stack.callback(line.clear)
        return runner.finish(work, report=line.show)


def write_csv(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """Print a table at full precision."""
    write_rows(sys.stdout, header, rows)


def write_file(name: str, content: str | bytes, mode: str = "w") -> None:
    """Write to a file that the user named, or say why that cannot be done."""
    try:
        with open(name, f"{mode}b") as file:
            file.write(content.encode() if isinstance(content, str) else content)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "its name is not valid"
        raise InputError(f"{quoted(name, 200)} cannot be written: {reason}.") from None
