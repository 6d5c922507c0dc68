"""The run at one point of a map: the one that was clicked, or else the scenario's own."""

from typing import Any

from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.theme import shades
from parasitoid_lab.components.display.widgets import button, el, link, note
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import message
from parasitoid_lab.components.figures.runs import time_series
from parasitoid_lab.components.framework.page import Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import diagram, options, parameter_map
from parasitoid_lab.models.analysis.maps.measures import OUTCOME, STABILITY, measure, measures
from parasitoid_lab.models.analysis.outcome.codes import Stability
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording.report import analyse
from parasitoid_lab.models.wording.runs import stopped

_AFRESH = "This run begins from the scenario's starting numbers."


def _facts(state: State, point: dict[str, float], scenario: Scenario | None) -> list[Any]:
    facts = []
    for path, value in point.items():
        parameter = state.scenario.describe(path)
        facts.append((parameter.title, amount(value, 6)))
    name = parameter_map.measure(state) if state[options.VIEW] == "map" else OUTCOME.name
    if scenario and name != OUTCOME.name:
        value = float(measure(scenario, {}, name, state[options.START]))
        shown = (
            Stability(int(value)).word if name == STABILITY.name else amount(value, 3, "undefined")
        )
        facts.append((measures(scenario)[name].title, shown))
    return [el("div", el("dt", what), el("dd", shown)) for what, shown in facts]


def chosen_values(state: State) -> dict[str, float]:
    """The parameters in which the run differs from the scenario."""
    point = options.point(state)
    return diagram.with_capacity(state, point) if state[options.VIEW] == "bifurcation" else point


def probe(state: State) -> Updates:
    point = chosen_values(state)
    clear: dict[Any, None] = dict.fromkeys(options.AT.values())
    back = [button("Clear", changes=clear, look="quiet", cls="tiny")] if point else []
    shown: Updates = {
        "run-title": {"children": "The point you chose" if point else "The present settings"}
    }
    try:
        there = options.population(state).with_values(point)
        scenario = (
            parameter_map.with_map_start(state, there) if state[options.VIEW] == "map" else there
        )
    except InputError as error:
        return shown | {
            "run-facts": {"children": _facts(state, point, None)},
            "run-verdict": {"children": note(f"These values are invalid: {error}", kind="warn")},
            "run": {"figure": message("No run")},
            "run-links": {"children": back},
        }
    run = trajectory(scenario, state[options.GENERATIONS])
    explore = link(
        "Open in Explore",
        "/",
        state.carried().with_scenario(scenario),
        cls="button tiny primary",
    )
    move = [button("Move the sliders here", action="adopt", cls="tiny")] if point else []
    afresh = point and state[options.VIEW] == "bifurcation"
    caveats = tuple(filter(None, (_AFRESH if afresh else None, stopped(run, scenario))))
    return shown | {
        "run-facts": {"children": _facts(state, point, there)},
        "run-verdict": {"children": verdict(analyse(scenario), caveats)},
        "run": {
            "figure": time_series(
                shades(scenario.names), run.densities, state[options.RUN_SCALE] == "log"
            )
        },
        "run-links": {"children": [explore, *move, *back]},
    }
