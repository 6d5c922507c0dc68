"""Where things stand on the Simulate page."""

from typing import Any

from parasitoid_lab.components.controls.choices import grouped
from parasitoid_lab.components.controls.inputs import (
    number_slider,
    preset_select,
    segments,
    select,
    slider,
    slider_groups,
    text_box,
)
from parasitoid_lab.components.display.lattice import lattice_view
from parasitoid_lab.components.display.runs import verdict_box
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    plot_card,
    row,
    status,
    workspace,
)
from parasitoid_lab.components.framework.state import PRESET, Option, State
from parasitoid_lab.components.pages.simulate import options
from parasitoid_lab.components.pages.simulate.choosing import chooser
from parasitoid_lab.components.pages.simulate.kinds import adjustable, counted_on_hosts, kind_of
from parasitoid_lab.models.scenarios.parameters import CLUMPING, SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.engine import is_random, model_of

_EDGES = {"absorb": "Absorb", "reflect": "Reflect", "wrap": "Wrap"}
_EGGS = (1, 20)
_PANEL_HEIGHT = 90  # pixels for each variable's totals


def _box(option: Option[Any], before: str | None = None, after: str | None = None) -> Element:
    return el("span", before, text_box(option, compact=True), after, cls="inline-box")


def _edges() -> Element:
    choice = segments("simulation.edges", "Edges", _EDGES)
    return el("div", el("span", "Edges", cls="control-name"), choice, cls="control-head")


def _slider(path: str, state: State) -> Element:
    if path != "first.egg_limit":
        return slider(path, state)
    eggs = state.scenario.describe(path)
    meaning = "Most eggs that one female can lay. Empty: no limit."
    return number_slider(
        path, eggs.label, _EGGS, meaning=meaning, whole=True, absent="none", species="first"
    )


def _sidebar(state: State) -> list[Any]:
    scenario = state.scenario
    main, others = adjustable(scenario)
    presets = [n for n, p in PRESETS.items() if p.scenario.simulated or n == state[PRESET]]
    sliders, extras = [_slider(path, state) for path in main], {}
    if not is_random(scenario):
        sliders.append(_edges())
        if scenario.second:
            extras[CLUMPING] = [
                select("shared_host", "In a host that both attack", SHARED_HOST_RULES)
            ]
    save = button("Save scenario", action="save", cls="tiny")
    return [
        el(
            "div",
            preset_select(presets),
            segments(options.MODEL) if scenario.is_built_in else None,
            hint(kind_of(scenario).story),
            cls="presets",
        ),
        el("div", *sliders, cls="main-sliders"),
        el("div", el("div", *slider_groups(state, others, extras)), row(save), cls="more-controls"),
    ]


def _sizes(state: State) -> Element:
    """How many runs, how long, from which seed and by which engine."""
    engines = len(model_of(state.scenario).ENGINES) > 1
    return row(
        _box(options.REPLICATES, after="runs of"),
        _box(options.GENERATIONS, after="generations"),
        el(
            "span",
            _box(options.SEED, "Seed"),
            button("New seed", action="reseed", cls="tiny"),
            cls="seed",
        ),
        el("span", "Engine", segments(options.ENGINE), cls="inline-box") if engines else None,
        el("span", id="downloads", cls="row"),
        cls="sizes tools",
    )


def _replicates(state: State) -> list[Any]:
    tools = [_box(options.RUN, "Run"), segments(options.SCALE)]
    small = {
        "endings": "How the runs ended",
        "losses": "Times to extinction",
        "attacks": f"{counted_on_hosts(state.scenario)} per host",
    }
    cards = [
        plot_card(name, title, el("p", id=f"{name}-hint", cls="hint"))
        for name, title in small.items()
    ]
    return [
        _sizes(state),
        verdict_box(),
        plot_card("runs", "Runs", status("runs"), tools=tools, cls="runs", main=True),
        el("div", *cards, cls="summaries"),
    ]


def _lattice(scenario: Scenario) -> list[Any]:
    view = lattice_view(scenario, el("span", segments(options.SPEED), cls="tools"))
    words = (
        "Move a slider while it plays: the change takes hold from the generation on show. "
        "Shades follow the square root of density."
    )
    tools = [
        el("span", id="downloads"),
        _box(options.GENERATIONS, after="generations"),
        segments(options.SCALE),
    ]
    return [
        card(None, view, hint(words), cls="space", aria_label="The lattice", data_pinned=True),
        verdict_box(),
        plot_card(
            "runs",
            "Totals over the lattice, from the start",
            status("runs"),
            tools=tools,
            height=_PANEL_HEIGHT * max(len(scenario.names), 3),
            cls="totals",
        ),
    ]


def _side(state: State, side: options.Side, word: str) -> Element:
    choices = grouped(options.map_paths(state), state.scenario)
    ends = row(_box(side.low, "from"), _box(side.high, "to"))
    return el("div", select(side.path, word, choices), ends, cls="side")


def _map(state: State) -> Element:
    title = "Persistence map"
    if not state[options.MAP]:
        words = "Repeat these runs over a grid of two parameters, to see where the species last."
        start = button(
            "Compute the map", changes={options.MAP: True}, look="primary", id="map-switch"
        )
        return card(title, row(el("p", words), start, cls="invitation"), status("map"), cls="sweep")
    settings = el(
        "div",
        _side(state, options.X, "Across"),
        _side(state, options.Y, "Up"),
        _box(options.MAP_CELLS, after="cells a side"),
        _box(options.MAP_REPLICATES, after="runs in each") if is_random(state.scenario) else None,
        el("p", id="map-hint", cls="hint"),
        cls="map-settings",
    )
    close = button("Close", changes={options.MAP: None}, cls="tiny", id="map-switch")
    return plot_card(
        "map",
        title,
        settings,
        status("map"),
        tools=[el("span", id="map-download"), close],
        cls="sweep",
    )


def layout(state: State) -> Any:
    if not options.runnable(state):
        return chooser(state)
    results = _replicates(state) if is_random(state.scenario) else _lattice(state.scenario)
    sweep = _map(state) if state.scenario.is_built_in else None
    return workspace(_sidebar(state), [*results, sweep], "Simulate", cls="simulate")


def structure(state: State) -> Any:
    scenario = state.scenario
    if not options.runnable(state):
        return [scenario.to_dict(), state[options.MODEL], state[PRESET]]
    shown = [scenario.simulation_kind, scenario.names, scenario.offered()]
    return [*shown, state[PRESET], state[options.MAP]]
