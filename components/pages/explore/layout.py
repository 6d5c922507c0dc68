"""Where things stand on the Explore page."""

from typing import Any

from parasitoid_lab.components.controls.choices import grouped, main_sliders, other_paths
from parasitoid_lab.components.controls.inputs import (
    Choices,
    preset_select,
    segments,
    select,
    slider_groups,
    text_box,
    upload,
)
from parasitoid_lab.components.display.glossary import glossary, with_terms
from parasitoid_lab.components.display.runs import play_buttons, verdict_box
from parasitoid_lab.components.display.widgets import (
    button,
    card,
    el,
    group,
    link,
    plot_card,
    row,
    status,
    workspace,
)
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.pages.explore.model import events
from parasitoid_lab.components.pages.lessons import place as lessons
from parasitoid_lab.components.pages.lessons.library import lesson_files
from parasitoid_lab.models.scenarios.parameters import CLUMPING, SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.presets import OPENING_PRESET, PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario


def _other_controls(state: State) -> list[Any]:
    scenario = state.scenario
    roles = {"host": "Host's name", "first": "First wasp's name", "second": "Second wasp's name"}
    extras = {
        "Names": [text_box(f"{species}.name", roles[species]) for species in scenario.species]
    }
    rules = SHARED_HOST_RULES
    if scenario.second:
        extras[CLUMPING] = [select("shared_host", "In a host that both attack", rules)]
    elif scenario.shared_host == "all_eggs":
        rules = {"first": "One brood emerges", "all_eggs": rules["all_eggs"]}
        extras[CLUMPING] = [select("shared_host", "In a host attacked twice", rules)]
    if not scenario.simulation:
        extras[events.TITLE] = [events.add_buttons()]
    return slider_groups(state, other_paths(state), extras)


def edit_button() -> Any:
    return button("Edit the equations", action="edit_equations", cls="tiny")


def _controls(state: State) -> list[Any]:
    two = state.scenario.second is not None
    return [
        main_sliders(state),
        el(
            "div",
            button(
                "Remove the second parasitoid" if two else "Add a second parasitoid",
                action="remove" if two else "add",
                id="second-parasitoid",
            ),
            el("div", *_other_controls(state)),
            cls="more-controls",
        ),
    ]


def _portraits(scenario: Scenario) -> dict[str, str]:
    pairs = {name: name.split("-") for name in options.PORTRAITS[:3]}
    named = {name: " and ".join(scenario.names[s] for s in pair) for name, pair in pairs.items()}
    return named | {options.PORTRAITS[3]: "All three, in 3-D"}


def _welcome(state: State) -> Any:
    """For a newcomer, until it is dismissed."""
    first_lesson = state.carried().with_options({lessons.NAME: next(iter(lesson_files()))})
    words = (
        "Two kinds of parasitoid wasp lay their eggs in one insect, the host: "
        "drag a slider to see whether all three can last."
    )
    return el(
        "div",
        el("p", *with_terms(words)),
        link("Take the first lesson", "/lessons", first_lesson, cls="button tiny primary"),
        button("Dismiss", look="quiet", cls="tiny", data_dismiss="welcome"),
        cls="welcome",
        data_once="welcome",
    )


def arranged(
    controls: list[Any], above: list[Any], pair: list[Any], axes: Choices, editable: bool
) -> Any:
    """The page, with these controls, boxes `above` the verdict, and choices for the portrait and the map."""
    files = row(
        button("Save", action="save", cls="tiny", title="Save the scenario as JSON"),
        upload("action.load", "Load a scenario", cls="button tiny"),
        button("Data as CSV", action="csv", cls="tiny"),
    )
    sidebar = [
        el("div", segments(options.FOCUS), cls="focus"),
        el(
            "div",
            preset_select(PRESETS),
            el("p", id="source", cls="hint"),
            files,
            cls="presets",
        ),
        *controls,
    ]
    generations = el(
        "span", text_box(options.GENERATIONS, compact=True), "generations", cls="inline-box"
    )
    series_tools = [play_buttons(), el("span", id="pin"), generations, segments(options.SCALE)]
    map_tools = [
        select(options.Y, choices=axes, compact=True),
        el("span", "by", cls="hint"),
        select(options.X, choices=axes, compact=True),
    ]
    results = [
        *above,
        verdict_box(),
        el("div", id="comparison", role="status"),
        el(
            "div",
            plot_card("series", "Time series", tools=series_tools, cls="series", main=True),
            plot_card(
                "phase",
                "Phase portrait",
                el("p", id="phase-hint", cls="hint"),
                tools=pair,
                cls="phase",
            ),
            plot_card(
                "map",
                "Coexistence map",
                el("p", id="map-hint", cls="hint"),
                status("map"),
                tools=map_tools,
                cls="map",
            ),
            id="explore-plots",
        ),
        el(
            "div",
            card(
                "Equations in force",
                el("div", id="equations"),
                tools=[edit_button()] if editable else [],
                cls="equations",
            ),
            el(
                "div",
                card("Who attacks whom", el("div", id="web"), status("web")),
                card("In the long run", el("div", id="long-run", cls="stack")),
                cls="beside-equations",
            ),
            el("section", group("Glossary", glossary()), cls="card terms"),
            cls="explore-details",
        ),
    ]
    return workspace(sidebar, results, "Explore", cls="explore")


def layout(state: State) -> Any:
    scenario, axes = state.scenario, grouped(options.map_choices(state), state.scenario)
    pair = (
        [select(options.PORTRAIT, choices=_portraits(scenario), compact=True)]
        if scenario.second
        else []
    )
    welcome = _welcome(state) if state[PRESET] == OPENING_PRESET and scenario.second else None
    return arranged(_controls(state), [welcome], pair, axes, editable=True)


def structure(state: State) -> Any:
    scenario = state.scenario
    rule = scenario.second is None and scenario.shared_host == "all_eggs"
    return [
        scenario.names,
        rule,
        scenario.simulation is None,
        state.options.get("view.preset"),
        options.map_choices(state),
    ]
