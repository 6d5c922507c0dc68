"""`figure`: the data of a published figure, and the check of its claims."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from parasitoid_lab.commands.support import add_work_flags, run_work, write_csv, write_file
from parasitoid_lab.models.errors import InputError

if TYPE_CHECKING:
    from parasitoid_lab.models.papers.figure import PaperFigure

_RANDOM_FLAGS = ("full", "seed", "engine")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "figure",
        help="recompute a published figure and check its claims",
        description="With no name, lists the figures. With one, prints its data as CSV, and its "
        "claims on standard error.",
    )
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument(
        "--claims", action="store_true", help="print the claims as CSV, not the data"
    )
    parser.add_argument("--html", metavar="FILE", help="also write the figure as one HTML file")
    parser.add_argument("--variant", help="another way to draw it, such as log for Lane's maps")
    parser.add_argument(
        "--full", action="store_true", default=None, help="as many runs as the paper made"
    )
    parser.add_argument("--seed", type=int, help="for a simulated figure (default 1)")
    parser.add_argument(
        "--engine", choices=("fast", "exact"), help="for the within-host figures (default fast)"
    )
    add_work_flags(parser)
    parser.set_defaults(run=_figure)


def _tell(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr)


def _axes(figure: PaperFigure, variant: str | None) -> str:
    """What the columns x and y hold."""
    from parasitoid_lab.models.papers.panels import CurvePanel

    pairs: dict[tuple[str, str], list[str]] = {}
    for panel in figure.panels(variant):
        if isinstance(panel, CurvePanel):
            pair = panel.x_title, panel.y_title
        else:
            pair = panel.x.path, panel.y.path
        pairs.setdefault(pair, []).append(panel.name)
    return " ".join(
        f"{'In ' + ', '.join(names) + ': ' if len(pairs) > 1 else ''}x is “{x}”, y is “{y}”."
        for (x, y), names in pairs.items()
    )


def _figure(arguments: argparse.Namespace) -> None:
    from parasitoid_lab.models.papers.catalogue import FIGURES, figure_named, paper_of
    from parasitoid_lab.models.papers.figure import SEED, FigureWork

    given = [flag for flag in _RANDOM_FLAGS if getattr(arguments, flag) is not None]
    if arguments.name is None:
        if given or arguments.claims or arguments.html or arguments.variant:
            raise InputError("Name a figure. `parasitoid-lab figure` lists them.")
        print(*FIGURES, sep="\n")
        return
    figure = figure_named(arguments.name)
    seed = SEED if arguments.seed is None else arguments.seed
    effort = figure.effort(bool(arguments.full), seed, arguments.engine)
    work = FigureWork(figure, effort, arguments.variant)
    if arguments.html is not None:
        write_file(arguments.html, "", "a")  # a bad path should fail before the work, not after it
    _tell(f"{paper_of(figure).short}, {figure.number}: {figure.title}", *figure.about_runs(effort))
    if figure.runs:
        _tell(f"Seed {effort.seed}, {effort.engine} engine.")
    elif given:
        _tell(f"Nothing in this figure is random, so --{given[0]} has no effect.")
    computed = run_work(work, arguments)
    if arguments.html is not None:
        from parasitoid_lab.components.pages.papers.document import document

        write_file(arguments.html, document(computed, effort))
    findings = computed.findings()
    if arguments.claims:
        rows = ((c.statement, f.kind.value.lower(), f.evidence, f.depends_on) for c, f in findings)
        write_csv(("claim", "verdict", "evidence", "depends_on"), rows)
        return
    _tell(_axes(figure, arguments.variant), *figure.choices)
    _tell(
        *(
            f"[{f.verdict[0].lower()}{f.verdict[1:]}] {c.statement} {f.evidence}"
            for c, f in findings
        )
    )
    write_csv(*computed.table())
