"""The plan for a season: its form, its table and its figure."""

from typing import Any

from parasitoid_lab.components.controls.inputs import select, text_box
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    exports,
    hint,
    note,
    plot,
    row,
    status,
    table,
)
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.biocontrol import season_figure
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.page import Updates, View
from parasitoid_lab.components.framework.state import UNIT, State
from parasitoid_lab.components.pages.biocontrol import options
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.plan import IOBC
from parasitoid_lab.models.biocontrol.season import Season, season
from parasitoid_lab.models.wording.biocontrol import season as words
from parasitoid_lab.models.wording.biocontrol.terms import duration, per_area

TITLE = "A plan for the season"
_FORM = {
    "The season": ("season", "deadline"),
    "Releasing": ("releases", "females", "release_from", "release_every", "female_price"),
    "Spraying": (
        "sprays",
        "kill",
        "spray_from",
        "spray_every",
        "iobc",
        "iobc_scale",
        "harm",
        "spray_price",
    ),
}
_EMPTY = {"deadline": "half way", "females": "founders", "harm": "by class"}


def _field(state: State, name: str) -> Element:
    option, scale = decision.PLAN[name], state[decision.PLAN["iobc_scale"]]
    if name == "iobc_scale":
        return select(option, placeholder="Which one?")
    if name == "iobc":
        killed = {n: f": {words.class_words(scale, n)}" if scale else "" for n in IOBC["field"]}
        return select(option, choices={str(n): f"Class {n}{text}" for n, text in killed.items()})
    unit = words.setting_unit(name, state[UNIT])
    return text_box(option, placeholder=_EMPTY.get(name, "optional"), unit=unit)


def section(state: State) -> Element:
    if not state[decision.PLANNING]:
        invitation = el(
            "p",
            "Compare doing nothing, spraying, releasing and both, and find the smallest programme that works.",
        )
        begin = button("Plan a season", changes={decision.PLANNING: True}, id="plan-switch")
        return card(TITLE, row(invitation, begin), status("season"), cls="season")
    groups = (
        el("fieldset", el("legend", title), *(_field(state, name) for name in names))
        for title, names in _FORM.items()
    )
    return card(
        TITLE,
        el("div", *groups, cls="season-form"),
        el(
            "div",
            el("div", id="season-words", cls="stack", role="status"),
            plot("season-plot", "The pest through the season"),
            cls="season-results",
        ),
        status("season"),
        tools=[
            exports("season-plot"),
            button("Close", changes={decision.PLANNING: None}, cls="tiny", id="plan-switch"),
        ],
        cls="season",
    )


def findings(case: Case, found: Season) -> list[Element]:
    """For the page and the report alike."""
    priced = any(result.cost for result in found.options.values())
    head = [
        "Option",
        f"Most pests{per_area(case.site.unit)}, after the start",
        "Above the threshold",
        "Works",
        f"Cost{per_area(case.site.unit)}",
    ]
    rows = [
        [
            words.OPTION_NAMES[option],
            amount(result.peak),
            duration(case, result.above) if result.above else "never",
            "Yes" if result.works else "No",
            amount(result.cost, none="no price"),
        ][: 4 + priced]
        for option, result in found.options.items()
    ]
    return [
        el("p", el("strong", words.summary(case, found))),
        *(note(line, kind="warn") for line in words.warnings(case, found)),
        el("p", words.own_programme(case, found)),
        table("The four options", head[: 4 + priced], rows),
        *(el("p", said) for said in words.smallest(case, found)),
        hint(words.method(found.plan)),
    ]


def _render(state: State) -> Updates:
    case, plan = options.case_of(state), options.plan_of(state)
    if case is None or plan is None:
        return {}
    found = season(case, plan)
    return {
        "season-words": {"children": findings(case, found)},
        "season-plot": {"figure": season_figure(case, found)},
    }


def _depends(state: State) -> Any:
    return state[decision.PLANNING] and [state.scenario.to_dict(), state.options]


VIEW = View("season", _render, _depends)
