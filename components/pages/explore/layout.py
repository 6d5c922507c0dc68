"""Where things stand on the Explore page."""

from typing import Any

from parasitoid_lab.components.controls import (
    preset_select,
    segments,
    select,
    slider,
    slider_groups,
    text_box,
    upload,
)
from parasitoid_lab.components.pages.explore import options
from parasitoid_lab.components.runs import play_buttons, verdict_box
from parasitoid_lab.components.state import State
from parasitoid_lab.components.widgets import button, card, el, plot_card, row, status, workspace
from parasitoid_lab.models import paths
from parasitoid_lab.models.parameters import CLUMPING, SHARED_HOST_RULES
from parasitoid_lab.models.scenario import Scenario


def _main_paths(scenario: Scenario) -> list[str]:
    """One slider serves both wasps for as long as they agree."""
    if scenario.second is None:
        return ["host.growth", "first.aggregation", "first.offspring", "first.interference"]

    def linked(name: str) -> list[str]:
        own = [f"first.{name}", f"second.{name}"]
        return [f"both.{name}"] if scenario.get(own[0]) == scenario.get(own[1]) else own

    fecundities = ["first.offspring", "second.offspring"]
    return [
        "host.growth",
        *linked("aggregation"),
        "correlation",
        *fecundities,
        *linked("interference"),
    ]


def _other_controls(state: State, main: list[str]) -> list[Any]:
    scenario = state.scenario
    rest = [
        path
        for path in paths.available(scenario)
        if path not in main and not path.startswith(("both.", "simulation."))
    ]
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
    return slider_groups(state, rest, extras)


def _sidebar(state: State) -> list[Any]:
    main = _main_paths(state.scenario)
    two = state.scenario.second is not None
    files = row(
        button("Save scenario", action="save", cls="tiny"),
        upload("action.load", "Load scenario", accept=".json", cls="button tiny"),
        button("Data as CSV", action="csv", cls="tiny"),
    )
    return [
        el("div", preset_select(), el("p", id="source", cls="hint"), cls="presets"),
        el("div", *(slider(path, state) for path in main), cls="main-sliders"),
        el(
            "div",
            button(
                "Remove the second parasitoid" if two else "Add a second parasitoid",
                action="remove" if two else "add",
                id="second-parasitoid",
            ),
            el("div", *_other_controls(state, main)),
            files,
            cls="more-controls",
        ),
    ]


def _portraits(scenario: Scenario) -> dict[str, str]:
    pairs = {name: name.split("-") for name in options.PORTRAITS[:3]}
    named = {name: " and ".join(scenario.names[s] for s in pair) for name, pair in pairs.items()}
    return named | {options.PORTRAITS[3]: "All three, in 3-D"}


def _map_choices(state: State) -> dict[str, dict[str, str]]:
    choices: dict[str, dict[str, str]] = {}
    for path in options.map_choices(state):
        parameter = paths.describe(path, state.scenario)
        both = ", both wasps" if path.startswith("both.") else ""
        choices.setdefault(parameter.group, {})[path] = f"{parameter.label}{both}"
    return choices


def layout(state: State) -> Any:
    scenario, axes = state.scenario, _map_choices(state)
    generations = el(
        "span", text_box(options.GENERATIONS, compact=True), "generations", cls="inline-box"
    )
    series_tools = [play_buttons(), el("span", id="pin"), generations, segments(options.SCALE)]
    pair = (
        [select(options.PORTRAIT, choices=_portraits(scenario), compact=True)]
        if scenario.second
        else []
    )
    map_tools = [
        select(options.Y, choices=axes, compact=True),
        el("span", "by", cls="hint"),
        select(options.X, choices=axes, compact=True),
    ]
    results = [
        verdict_box(),
        el(
            "div",
            plot_card("series", "Time series", tools=series_tools, cls="series"),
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
            cls="explore-plots",
        ),
        el(
            "div",
            card("Equations in force", el("div", id="equations")),
            card("In the long run", el("div", id="long-run", cls="stack")),
            cls="explore-details",
        ),
    ]
    return workspace(_sidebar(state), results, "Explore", cls="explore")


def structure(state: State) -> Any:
    scenario = state.scenario
    rule = scenario.second is None and scenario.shared_host == "all_eggs"
    return [scenario.names, rule, state.options.get("view.preset"), options.map_choices(state)]
