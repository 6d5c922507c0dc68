"""Where things stand on the Maps page."""

from typing import Any

from parasitoid_lab.components.controls.choices import (
    grouped,
    main_sliders,
    other_paths,
    population_paths,
)
from parasitoid_lab.components.controls.inputs import (
    preset_select,
    segments,
    select,
    slider_groups,
    text_box,
)
from parasitoid_lab.components.display.panels import panel_card
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    exports,
    hint,
    note,
    plot,
    plot_card,
    row,
    status,
    workspace,
)
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import options
from parasitoid_lab.components.pages.maps.parameter_map import panel_columns
from parasitoid_lab.components.pages.maps.ranges import NONE, Range
from parasitoid_lab.models.analysis.maps.batch import starts
from parasitoid_lab.models.analysis.maps.measures import measures
from parasitoid_lab.models.scenarios.parameters import CLUMPING, SHARED_HOST_RULES
from parasitoid_lab.models.scenarios.presets import PRESETS

_TITLES = {"map": "Map", "bifurcation": "Bifurcation diagram", "basins": "Basins of attraction"}
_ABOUT = {
    "map": "What happens in the long run, for every pair of values.",
    "bifurcation": "Where the numbers settle as one parameter slowly changes.",
    "basins": "Which starting numbers lead to which fate.",
}
_SCHEDULED = "Every run follows the scenario's sprays and releases, which are edited on Explore."
_SIMULATED = (
    "This scenario has a simulation of individuals or of space. These maps show its population "
    "model, without that; the Simulate page runs the simulation."
)


def _sidebar(state: State) -> list[Any]:
    paired = len(starts(state.scenario)) > 1
    rule = [select("shared_host", "In a host that both attack", SHARED_HOST_RULES)]
    folded = slider_groups(state, other_paths(state), {CLUMPING: rule if paired else []})
    return [
        el("div", preset_select(PRESETS), cls="presets"),
        main_sliders(state),
        el(
            "div",
            el("div", *folded),
            row(button("Save scenario", action="save", cls="tiny")),
            cls="more-controls",
        ),
    ]


def _range(state: State, each: Range, starting: bool = False) -> Element:
    scenario = state.scenario
    offered = scenario.starts if starting else population_paths(scenario)
    # The symbol comes first, since a narrow box cuts the words short.
    choices: dict[str, Any] = {
        title: {
            path: " · ".join(filter(None, (scenario.describe(path).symbol, words)))
            for path, words in members.items()
        }
        for title, members in grouped(offered, scenario).items()
    }
    single = {NONE: "One map"} if each is options.PANEL else {}
    picks = [select(each.parameter, choices=single | choices, compact=True)]
    if state[each.parameter] == NONE:
        more = hint("Choose a third parameter to compare maps side by side.")
        return el("div", el("h2", each.label), el("div", *picks, cls="picks"), more, cls="axis")
    if scenario.is_built_in and not starting:
        over = select(each.over, choices={NONE: "1"} | choices, compact=True)
        divisor = el("span", "÷", over, cls="divisor", title="Make this axis a ratio")
        picks.append(divisor)
    ends = [text_box(each.low, compact=True), "to", text_box(each.high, compact=True)]
    cells = el("span", text_box(each.cells, compact=True), each.unit, cls="inline-box count")
    ratio = " ratio" if state[each.over] != NONE else ""
    return el(
        "div",
        el("h2", each.label),
        el("div", *picks, cls=f"picks{ratio}"),
        el(
            "div",
            el("span", *ends, cls="inline-box ends"),
            cells,
            segments(each.scale),
            cls="tools",
        ),
        cls="axis",
    )


def _sweep_settings(state: State) -> Element:
    held = text_box(options.DEPRESSION, compact=True, placeholder="free")
    depression = el("span", options.DEPRESSION.label, held, cls="inline-box")
    return el(
        "div",
        el("h2", "Sweep"),
        el("div", select(options.DIRECTION, compact=True), cls="picks"),
        el("div", depression, hint("K then follows λ."), cls="tools")
        if options.can_hold_depression(state)
        else hint(
            "Each value starts from the last one's numbers, and a lost species comes back rare. A second colour appears only where history matters."
        ),
        cls="axis",
    )


def _settings(state: State) -> Element:
    view = state[options.VIEW]
    blocks = [_range(state, each, view == "basins") for each in options.RANGES[view]]
    if view == "bifurcation":
        blocks.append(_sweep_settings(state))
    return card(None, *blocks, cls=f"axes {view}", aria_label="Axes")


def _tools(state: State) -> list[Any]:
    scenario, view = state.scenario, state[options.VIEW]
    if view == "basins":
        return []
    if view == "bifurcation":
        return [
            select(options.SHOWN, choices=scenario.names, compact=True),
            segments(options.DENSITY),
        ]
    titles = {name: measure.title for name, measure in measures(scenario).items()}
    tools = [select(options.MEASURE, choices=titles, compact=True)]
    if len(starts(scenario)) > 1:
        late = {f"{s}_invades": f"{scenario.names[s]} arrives last" for s in scenario.variables[1:]}
        tools.append(
            select(options.START, choices={"scenario": "From the start"} | late, compact=True)
        )
    return tools


def _map_card(state: State) -> Element:
    title = _TITLES[state[options.VIEW]]
    tools = [*_tools(state), el("span", id="map-data", cls="exports")]
    below = [
        el("div", el("p", id="map-hint", cls="hint"), el("span", id="map-zoom"), cls="foot"),
        status("map"),
    ]
    if not options.panelled(state):
        return plot_card("map", title, *below, tools=tools, main=True)
    count = state[options.PANEL.cells]
    return panel_card("map", title, count, panel_columns(count), *below, tools=tools, main=True)


def _run_card() -> Element:
    length = el(
        "span", text_box(options.GENERATIONS, compact=True), "generations", cls="inline-box"
    )
    return card(
        None,
        el("div", el("h2", id="run-title"), exports("run"), cls="card-head"),
        el("dl", id="run-facts"),
        el("div", id="run-verdict", role="status"),
        plot("run", "Time series at this point"),
        el("div", length, segments(options.RUN_SCALE), cls="tools"),
        el("div", id="run-links", cls="row"),
        status("run"),
        cls="probe",
    )


def layout(state: State) -> Any:
    view = state[options.VIEW]
    examples = {
        "bifurcation": button("Beddington's classic diagram", action="classic", cls="tiny"),
        "basins": button("An example with alternative states", action="example", cls="tiny"),
    }
    findings = {"bifurcation": "Turning points, as the parameter rises", "basins": "Attractors"}
    results = [
        el("div", segments(options.VIEW), el("p", _ABOUT[view]), examples.get(view), cls="kinds"),
        note(_SIMULATED) if state.scenario.simulated else None,
        note(_SCHEDULED) if state.scenario.events else None,
        _settings(state),
        el("div", _map_card(state), _run_card(), cls="map-and-run"),
        card(findings[view], el("div", id="findings"), cls="findings")
        if view in findings
        else None,
    ]
    return workspace(_sidebar(state), results, "Maps", cls=f"maps {view}")


def structure(state: State) -> Any:
    scenario, view = state.scenario, state[options.VIEW]
    ratios = [state[each.over] != NONE for each in options.RANGES[view]]
    panels = options.panelled(state) and state[options.PANEL.cells]
    held = view == "bifurcation" and options.can_hold_depression(state)
    return [
        scenario.names,
        state.scenario.structure(),
        scenario.simulated,
        state.options.get("view.preset"),
        view,
        ratios,
        panels,
        held,
    ]
