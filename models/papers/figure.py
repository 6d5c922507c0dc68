"""A published figure, and the work of computing it together with the evidence for its claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from parasitoid_lab.models.computing.work import Arrays, Batch
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.papers.claims import Claim, Claims
from parasitoid_lab.models.papers.findings import Finding
from parasitoid_lab.models.papers.panels import Effort, Panel, Table
from parasitoid_lab.models.simulators.caveats import caveats

SEED = 1  # fixed, so that a whole class shares one computation


class Variant(NamedTuple):
    """One way to draw a figure, such as on log axes. It changes no claim's evidence."""

    label: str
    panels: tuple[Panel, ...]


class Runs(NamedTuple):
    """The replicates of a preview and of the paper. Both run the paper's generations."""

    preview: int
    full: int
    generations: int
    engines: tuple[str, ...] = ("exact",)  # the first is the default


@dataclass(frozen=True, eq=False)
class PaperFigure:
    name: str
    number: str
    title: str
    explanation: str
    choices: tuple[str, ...]  # what we chose or assumed
    variants: Mapping[str, Variant]  # the first is the default
    columns: int
    claims: Claims
    runs: Runs | None = None
    cover: int = 0  # the panel that stands for the figure in an index
    stand_in: str = ""  # what is drawn in place of the source's data

    def panels(self, variant: str | None = None) -> tuple[Panel, ...]:
        if variant and variant not in self.variants:
            known = ", ".join(self.variants)
            message = f"{self.name} has no variant {quoted(variant)}. Choose from {known}."
            raise InputError(message, "variant")
        return self.variants[variant or next(iter(self.variants))].panels

    def effort(self, full: bool = False, seed: int = SEED, engine: str | None = None) -> Effort:
        if self.runs is None:
            return Effort()
        if engine and engine not in self.runs.engines:
            known = " or ".join(self.runs.engines)
            raise InputError(f"{self.name} has no engine {quoted(engine)}. Use {known}.", "engine")
        replicates = self.runs.full if full else self.runs.preview
        return Effort(replicates, self.runs.generations, seed, engine or self.runs.engines[0])

    def about_runs(self, effort: Effort) -> list[str]:
        """What a random figure was computed with, and what that assumes. Nothing for the others."""
        if self.runs is None:
            return []
        size = f"{effort.replicates} runs of {effort.generations:,} generations in each cell"
        told = (
            f"As in the paper: {size}."
            if effort.replicates >= self.runs.full
            else f"Preview: {size}, where the paper has {self.runs.full} runs."
        )
        return [told, *caveats(self.panels()[0].scenario, effort.engine)]


def only(*panels: Panel) -> dict[str, Variant]:
    """The variants of a figure that is drawn in one way."""
    return {"plain": Variant("", panels)}


class Paper(NamedTuple):
    short: str
    citation: str
    theme: str
    summary: str
    figures: tuple[PaperFigure, ...]


@dataclass(frozen=True)
class Computed:
    """A figure so far."""

    figure: PaperFigure
    shown: tuple[Panel, ...]
    results: Mapping[Panel, Any]
    finished: bool

    def findings(self) -> list[tuple[Claim, Finding]]:
        """Every claim with its finding; none at all until every piece is in."""
        return [
            (claim, claim.check(*(self.results[panel] for panel in claim.panels)))
            for claim in (self.figure.claims if self.finished else ())
        ]

    def table(self) -> Table:
        tables = [(panel.name, *panel.table(self.results[panel])) for panel in self.shown]
        return ("panel", *tables[0][1]), ((name, *row) for name, _, rows in tables for row in rows)


class FigureWork:
    """The panels on show, and the further ones that the claims compare them with."""

    def __init__(self, figure: PaperFigure, effort: Effort, variant: str | None = None) -> None:
        self.figure, self.shown = figure, figure.panels(variant)
        evidence = [panel for claim in figure.claims for panel in claim.panels]
        self._panels = tuple(dict.fromkeys([*self.shown, *evidence]))
        self._batch = batch = Batch[Any]([panel.work(effort) for panel in self._panels])
        self.pieces, self.key, self.cost = batch.pieces, batch.key, batch.cost
        self.compute = batch.compute

    def assemble(self, done: Mapping[int, Arrays]) -> Computed:
        results = dict(zip(self._panels, self._batch.assemble(done), strict=True))
        return Computed(self.figure, self.shown, results, len(done) == self.pieces)
