"""Papers: the published figures, computed live, with their claims checked."""

import secrets
from typing import Any

from parasitoid_lab.components.figures.published import published_figure
from parasitoid_lab.components.page import Download, Job, Page, Updates
from parasitoid_lab.components.pages.papers import index, options, point, verdicts
from parasitoid_lab.components.pages.papers.layout import layout, structure
from parasitoid_lab.components.state import State
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.papers.figure import Computed
from parasitoid_lab.models.simulators.replicates import fresh_seed
from parasitoid_lab.runtime.export import csv_text
from parasitoid_lab.runtime.jobs import runner


def _update(state: State) -> Updates:
    return point.marked(state) if options.figure_of(state) else {}


def _paint(state: State, computed: Computed, finished: bool) -> Updates:
    panels = options.drawn(state)
    drawn = published_figure(panels, computed.results, computed.figure.columns)
    drawn["layout"]["meta"] = drawn["layout"].get("meta", {}) | point.clicks(panels)
    updates: Updates = {"figure": {"figure": drawn}}
    if findings := computed.findings():
        updates["claims"] = {"children": verdicts.checked(findings)}
        updates["score"] = {"children": verdicts.score(findings)}
    return updates


def _data(state: State, _: Any) -> Download:
    figure, work = options.chosen(state), options.work(state)
    assert work is not None
    visitor = secrets.token_hex(8)
    progress = runner().poll(work, visitor, "data", options.command(state), wait=3)
    runner().cancel(visitor, "data")
    if progress.state != "done":
        raise InputError("The figure is still being computed. Save its data once it is complete.")
    seed = f"-seed-{state[options.SEED]}" if figure.runs else ""
    return Download(f"{figure.name}{seed}.csv", csv_text(*progress.result.table()))


def _python(state: State) -> str:
    return f"# The Papers page has its own scenarios. For its numbers: {options.command(state)}"


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    update=_update,
    structure=structure,
    settle=options.settle,
    views=[Job("figure", options.work, _paint, structure, options.command), point.VIEW, index.JOB],
    actions={
        "data": _data,
        "reseed": lambda state, _: state.with_options({options.SEED: fresh_seed()}),
    },
    python=_python,
)
