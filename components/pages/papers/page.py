"""Papers: the published figures, computed live, with their claims checked."""

from typing import Any

from parasitoid_lab.components.controls.share import python_command
from parasitoid_lab.components.figures.published import published_figure
from parasitoid_lab.components.framework.page import Download, Job, Page, Updates
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.papers import index, options, point, verdicts
from parasitoid_lab.components.pages.papers.layout import layout, structure
from parasitoid_lab.models.papers.figure import Computed, FigureWork
from parasitoid_lab.models.simulators.replicates import fresh_seed
from parasitoid_lab.runtime.export import csv_text


def _update(state: State) -> Updates:
    return point.marked(state) if options.figure_of(state) else {}


def _work(state: State) -> FigureWork | None:
    return options.work(state) if options.figure_of(state) else None


def _paint(state: State, computed: Computed, _: bool) -> Updates:
    panels = options.drawn(state)
    drawn = published_figure(panels, computed.results, computed.figure.columns)
    drawn["layout"]["meta"] = drawn["layout"].get("meta", {}) | point.clicks(panels)
    updates: Updates = {"figure": {"figure": drawn}}
    if findings := computed.findings():
        updates["claims"] = {"children": verdicts.checked(findings)}
        updates["score"] = {"children": verdicts.score(findings)}
    return updates


def _data(state: State, _: Any) -> Download:
    figure, computed = options.chosen(state), finished(options.work(state), options.command(state))
    seed = f"-seed-{state[options.SEED]}" if figure.runs else ""
    return Download(f"{figure.name}{seed}.csv", csv_text(*computed.table()))


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    update=_update,
    structure=structure,
    settle=options.settle,
    views=[Job("figure", _work, _paint, structure, options.command), point.VIEW, index.JOB],
    actions={
        "reseed": lambda state, _: state.with_options({options.SEED: fresh_seed()}),
    },
    downloads={"data": _data},
    python=lambda state: python_command(options.command(state)),
)
