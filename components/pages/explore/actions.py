"""What the Explore page's buttons do."""

from contextlib import suppress
from typing import Any

from parasitoid_lab.components.controls.choices import default_span
from parasitoid_lab.components.display.preview import preview
from parasitoid_lab.components.framework.address import preset_state, shortest
from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.saving import load
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore.model.events import add_event, remove_event
from parasitoid_lab.components.pages.explore.options import (
    ACROSS,
    EDITING,
    GENERATIONS,
    PINNED,
    SCALE,
    UP,
    X,
    Y,
)
from parasitoid_lab.models.analysis.runs.trajectory import Trajectory, trajectory
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.editing import as_typed
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.runtime.export import csv_text
from parasitoid_lab.runtime.limits import check


def run_of(state: State) -> Trajectory:
    generations = state[GENERATIONS]
    command = f"parasitoid-lab run scenario.json --generations {generations}"
    check("generations", generations, command=command)
    return trajectory(state.scenario, generations)


def preview_of(state: State) -> dict[str, Any] | None:
    return preview(state, state[GENERATIONS])


def csv(state: State, _: Any) -> Download:
    rows = ([generation, *row] for generation, row in enumerate(run_of(state).densities.tolist()))
    return Download("run.csv", csv_text(["generation", *state.scenario.columns], rows))


def add(state: State, _: Any) -> State:
    """Bring back the wasp that was last removed, or else a rare twin of the first."""
    data = state.scenario.to_dict()
    twin = data["first"] | {"name": "Second wasp", "start": data["first"]["start"] / 10}
    kept = state.held.get("removed")
    if isinstance(kept, dict) and kept.get("from") == _system(state):
        with suppress(KeyError, TypeError, InputError):
            return state.with_scenario(parse_scenario(data | kept["fields"]))
    return state.with_scenario(parse_scenario({"second": twin} | data))


def _system(state: State) -> list[Any]:
    return [state[PRESET], state.scenario.first.name]


def remove(state: State, _: Any) -> State:
    data = state.scenario.to_dict()
    fields = {key: data[key] for key in ("second", "correlation") if key in data}
    held = {"removed": {"from": _system(state), "fields": fields}}
    return State(state.scenario.without("second"), state.options, held)


def pin(state: State, _: Any) -> State:
    return state.with_options({PINNED: shortest(State(state.scenario))})


def reset(state: State, _: Any) -> State:
    if not state[PRESET]:
        return state
    chosen = preset_state(state[PRESET])
    unchosen = (
        dict.fromkeys((X, Y, ACROSS, UP))
        if chosen.scenario.is_plain and not state.scenario.is_plain
        else {}
    )
    return state.with_scenario(chosen.scenario).with_options(unchosen)


def edit_equations(state: State, _: Any) -> State:
    """Turn the built-in model into text, with its sliders' ranges."""
    scenario = state.scenario.without_simulation()
    data = as_typed(scenario).to_dict()
    paths = dict(zip(data["parameters"], scenario.system(scenario.values()).paths, strict=True))
    data["ranges"] = {name: default_span(state, path)[:2] for name, path in paths.items()}
    symbols = {path: f"parameters.{name}" for name, path in paths.items()}
    axes = {side: symbols.get(state[side].replace("both.", "first.")) for side in (X, Y)}
    kept = {GENERATIONS: state[GENERATIONS], SCALE: state[SCALE], EDITING: True, PRESET: None}
    return state.with_scenario(parse_scenario(data)).with_options(axes | kept)


def python(state: State) -> str:
    return (
        f"densities = lab.run(scenario, generations={state[GENERATIONS]})\n"
        "analysis = lab.analyse(scenario)\nprint(analysis.summary)\nprint(densities[-1])"
    )


ACTIONS = {
    action.__name__: action
    for action in (load, csv, reset, edit_equations, add_event, remove_event)
}
FAMILY_ACTIONS = ACTIONS | {action.__name__: action for action in (add, remove, pin)}
