"""The index: each paper, with a picture of each of its figures."""

from functools import cache
from typing import Any

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.display.widgets import Element, article, el, link, status
from parasitoid_lab.components.figures.thumbnails import stencils
from parasitoid_lab.components.framework.page import Job, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.papers.options import FIGURE, figure_of
from parasitoid_lab.models.computing.work import Batch
from parasitoid_lab.models.papers.catalogue import FIGURES, PAPERS
from parasitoid_lab.models.papers.figure import Paper, PaperFigure
from parasitoid_lab.models.papers.panels import MapPanel, Panel

_COVER_RUNS = 3


def to_figure(label: Any, state: State, figure: PaperFigure | None, **props: Any) -> Element:
    """A link to a figure, or to the index."""
    there = state.carried().with_options({FIGURE: figure and figure.name})
    return link(label, "/papers", there, **props)


def _cover_id(figure: PaperFigure) -> str:
    return f"cover-{figure.name.replace('.', '-')}"


def _tile(state: State, figure: PaperFigure) -> Element:
    count, claims = len(figure.panels()), len(figure.claims)
    facts = [f"{count} panels"] * (count > 1) + [f"{claims} claim{'s' * (claims > 1)}"]
    words = el(
        "span",
        el("span", " · ".join(filter(None, (figure.number, figure.stand_in))), cls="number"),
        el("strong", figure.title),
        el("span", " · ".join(facts), cls="hint"),
        cls="words",
    )
    return el(
        "li", to_figure([el("span", id=_cover_id(figure), cls="cover"), words], state, figure)
    )


def _paper(state: State, paper: Paper) -> Element:
    about = el(
        "div", el("p", paper.short, cls="source"), el("h2", paper.theme), el("p", paper.summary)
    )
    tiles = el("ul", *(_tile(state, figure) for figure in paper.figures), cls="figures")
    return el("section", about, tiles, cls="paper")


def layout(state: State) -> Element:
    claims = sum(len(figure.claims) for figure in FIGURES.values())
    lead = (
        f"{len(FIGURES)} figures from the literature, computed afresh. Beside them "
        f"stand {claims} of the authors' claims, each put to the test. Most hold, some "
        "depend on values that the papers leave open, and a few fail."
    )
    papers = [_paper(state, paper) for paper in PAPERS]
    return article("The papers, recomputed", lead, *papers, status(JOB.name), cls="papers index")


def _cover(figure: PaperFigure) -> Panel:
    panel = figure.panels()[figure.cover]
    return panel.with_cells(96, 60) if isinstance(panel, MapPanel) else panel


@cache
def covers() -> Batch[Any]:
    efforts = {each: each.effort()._replace(replicates=_COVER_RUNS) for each in FIGURES.values()}
    return Batch([_cover(each).work(effort) for each, effort in efforts.items()])


def _paint(state: State, results: list[Any], finished: bool) -> Updates:
    return {
        _cover_id(figure): {
            "children": [
                el("span", style={"background": colour(shade), "--stencil": f'url("{image}")'})
                for shade, image in stencils(_cover(figure), result)
            ]
        }
        for figure, result in zip(FIGURES.values(), results, strict=True)
    }


JOB = Job(
    "covers", lambda state: None if figure_of(state) else covers(), _paint, lambda state: None
)
