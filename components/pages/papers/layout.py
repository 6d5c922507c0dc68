"""One figure: its explanation, its panels, what we assumed, and the claims."""

from typing import Any

from parasitoid_lab.components.controls.inputs import segments, select, switch, text_box
from parasitoid_lab.components.display.panels import panel_card
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    plot_card,
    row,
    status,
)
from parasitoid_lab.components.figures.published import heading
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.papers import index, options, verdicts
from parasitoid_lab.models.papers.catalogue import FIGURES, paper_of
from parasitoid_lab.models.papers.figure import PaperFigure, Runs
from parasitoid_lab.models.papers.panels import CurvePanel


def structure(state: State) -> Any:
    """New numbers get a new page, so that no verdict outlives the runs that it came from."""
    if options.figure_of(state) is None:
        return state.carried().options, state.scenario.to_dict()
    return options.command(state), [p.name for p in options.drawn(state)], state.carried().options


def _steps(state: State, figure: PaperFigure) -> Element:
    figures = list(FIGURES.values())
    place = figures.index(figure)
    links = [
        index.to_figure(label, state, figures[at], cls="button tiny", data_step=step)
        for label, at, step in (
            ("‹ Previous", place - 1, "previous"),
            ("Next ›", place + 1, "next"),
        )
        if 0 <= at < len(figures)
    ]
    back = index.to_figure("All papers", state, None)
    trail = el("p", back, f" / {paper_of(figure).short} / {figure.number}", cls="source")
    return el("div", trail, row(*links), cls="steps")


def _runs(state: State, figure: PaperFigure, runs: Runs) -> Element:
    size, *caveats = figure.about_runs(options.effort(state))
    if state[options.RUNS] == "full":
        more = button("Back to the preview", changes={options.RUNS: None})
    else:
        more = button(f"Run all {runs.full}", changes={options.RUNS: "full"}, look="primary")
    controls = row(
        more,
        segments(options.ENGINE) if len(runs.engines) > 1 else None,
        el("label", "Seed", text_box(options.SEED, compact=True), cls="inline-box"),
        button("New seed", action="reseed", cls="tiny"),
    )
    return el("div", el("p", size), controls, *map(hint, caveats), cls="runs")


def _figure_card(state: State, figure: PaperFigure) -> Element:
    drawn = options.drawn(state)
    variants = {key: variant.label for key, variant in figure.variants.items()}
    tools = [
        segments(options.VARIANT, choices=variants) if len(variants) > 1 else None,
        button("CSV", action="data", look="quiet", cls="tiny", title="Save this figure's data"),
    ]
    name = figure.number + (f" {heading(drawn[0])}" if state[options.ENLARGE] else "")
    if len(drawn) == 1:
        return plot_card("figure", name, status("figure"), tools=tools, cls="single")
    return panel_card("figure", name, len(drawn), figure.columns, status("figure"), tools=tools)


def _point(state: State) -> Element:
    panels = {panel.name: heading(panel) for panel in options.shown(state)}
    choose = [select(options.PANEL, choices=panels, compact=True), switch(options.ENLARGE)]
    return el(
        "div",
        el("p", id="point-words", role="status"),
        row(*(choose if len(panels) > 1 else ()), el("div", id="point-links", cls="row")),
        status("point"),
        id="point",
        cls="card point",
    )


def layout(state: State) -> Element:
    figure = options.figure_of(state)
    if figure is None:
        return index.layout(state)
    notes = card(
        "What we chose or assumed",
        el("ul", *(el("li", choice) for choice in figure.choices)),
        hint("Source: ", paper_of(figure).citation),
        cls="choices",
    )
    claims = card(
        "What the authors claim",
        el("div", id="score", cls="row", role="status"),
        el("ol", *verdicts.waiting(figure.claims), id="claims"),
        cls="claims",
    )
    shown = el(
        "div",
        _runs(state, figure, figure.runs) if figure.runs else None,
        _figure_card(state, figure),
        _point(state),
        cls="shown",
    )
    kind = "curves" if isinstance(figure.panels()[0], CurvePanel) else "cells"
    return el(
        "div",
        _steps(state, figure),
        el("div", el("h1", figure.title), el("p", figure.explanation), cls="opening"),
        el("div", shown, claims, notes, cls="spread"),
        cls=f"article papers {kind} across-{figure.columns}",
        style={"--panels": str(len(figure.panels()))},
    )
