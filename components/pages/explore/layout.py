"""Where things stand on the Explore page."""

from itertools import combinations, permutations
from typing import Any

from parasitoid_lab.components.controls.choices import (
    grouped,
    main_paths,
    main_sliders,
    other_paths,
)
from parasitoid_lab.components.controls.inputs import (
    editor,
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
    hint,
    link,
    plot_card,
    row,
    status,
    workspace,
)
from parasitoid_lab.components.framework.retyping import last_change
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore import events, options
from parasitoid_lab.components.pages.lessons import place as lessons
from parasitoid_lab.components.pages.lessons.library import lesson_files
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.parameters import CLUMPING, SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.presets import OPENING_PRESET, PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.schedule import event_kinds

_GRAMMAR = (
    "H' = … is a next value, and f = … a quantity for later lines. Use + − * / ^, exp, ln, sqrt, "
    "abs, min and max. A new name gets a slider, which starts at 1."
)


def _family_controls(scenario: Scenario) -> dict[str, list[Any]]:
    """Those that are no sliders, by the group that they join."""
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
    return extras


def _controls(state: State) -> list[Any]:
    """The schedule leads where a preset is about it. Any other stays where its buttons were."""
    scenario, schedule = state.scenario, events.controls(state.scenario)
    extras, wasp = {}, None
    if scenario.is_built_in:
        words, action = ("Remove the", "remove") if scenario.second else ("Add a", "add")
        wasp = button(f"{words} second parasitoid", action=action, id="second-parasitoid")
        extras = _family_controls(scenario)
    main, folded = (
        [main_sliders(state)] * bool(main_paths(state)),
        slider_groups(state, other_paths(state), extras),
    )
    if state.preset and state.preset.scenario.events:
        main.insert(0, el("div", *schedule, cls="main-sliders"))
    else:
        folded.insert(0, group(events.TITLE, *schedule, opened=bool(scenario.events)))
    return [*main, el("div", wasp, el("div", *folded), cls="more-controls")]


def _editor(state: State) -> Any:
    apply = button("Apply", look="primary", cls="tiny", title="Or press Ctrl+Enter")
    body = [
        editor("equations", "Equations", state[options.EDITING]),
        el("p", id="names", cls="note", role="status"),
        row(apply, hint(_GRAMMAR)),
    ]
    opened = state[options.EDITING] or bool(last_change(state))
    return el("section", group("Edit the equations", *body, opened=opened), cls="card editor")


def _portraits(state: State) -> dict[str, str]:
    """The family's pairs have a natural order. Typed variables may stand either way round."""
    names = state.scenario.names
    pairs = (combinations if state.scenario.is_built_in else permutations)(names, 2)
    offered = [
        *map("-".join, pairs),
        *["-".join(names)] * (len(names) == 3),
        state[options.PORTRAIT],
    ]
    words = {each: listed(names[side] for side in each.split("-")) for each in offered}
    return words | ({"-".join(names): "All three, in 3-D"} if len(names) == 3 else {})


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


def layout(state: State) -> Any:
    scenario = state.scenario
    axes = grouped(options.map_choices(state), scenario)
    pair = (
        [select(options.PORTRAIT, choices=_portraits(state), compact=True)]
        if len(scenario.names) > 2
        else []
    )
    edit = button("Edit the equations", action="edit_equations", cls="tiny")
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
        *_controls(state),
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
        _welcome(state) if state[PRESET] == OPENING_PRESET and scenario.second else None,
        None if scenario.is_built_in else _editor(state),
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
            cls="explore-plots",
        ),
        el(
            "div",
            card(
                "Equations in force",
                el("div", id="equations"),
                tools=[edit] if scenario.is_built_in else [],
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


def structure(state: State) -> Any:
    scenario = state.scenario
    data = scenario.to_dict()
    return [
        scenario.names,
        [data.get(key) for key in ("equations", "labels", "ranges")],
        not scenario.second and data.get("shared_host") == "all_eggs",
        scenario.simulated,
        [event_kinds(event) for event in scenario.events],
        state[PRESET],
        options.map_choices(state),
    ]
