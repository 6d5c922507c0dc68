"""What the Explore page's buttons do."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from parasitoid_lab.components.controls.choices import default_span
from parasitoid_lab.components.display.preview import preview
from parasitoid_lab.components.framework.address import shortest
from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.explore.events import add_event, remove_event
from parasitoid_lab.components.pages.explore.options import (
    EDITING,
    GENERATIONS,
    PINNED,
    PORTRAIT,
    SCALE,
    X,
    Y,
)
from parasitoid_lab.models.analysis.runs.trajectory import Trajectory, trajectory
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.editing import as_typed, symbols
from parasitoid_lab.models.scenarios.presets import PRESETS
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
    if not state.scenario.is_built_in:
        raise InputError("With typed equations, add a species by editing them.")
    data, first = state.scenario.to_dict(), state.scenario.first
    twin = data["first"] | {"name": "Second wasp", "start": first.start / 10}
    kept = state.held.get("removed")
    if isinstance(kept, dict) and kept.get("from") == [state[PRESET], first.name]:
        with suppress(KeyError, TypeError, InputError):
            return state.with_scenario(parse_scenario(data | kept["fields"]))
    return state.with_scenario(parse_scenario({"second": twin} | data))


def remove(state: State, _: Any) -> State:
    data, rest = state.scenario.to_dict(), state.scenario.without("second")
    fields = {key: data[key] for key in ("second", "correlation") if key in data}
    removed = {"from": [state[PRESET], rest.first.name], "fields": fields}
    left = replace(state, scenario=rest, held={**state.held, "removed": removed})
    if rest.schedule == state.scenario.schedule:
        return left
    return left.undoable(f"{state.scenario.names['second']} has left the schedule too.")


def pin(state: State, _: Any) -> State:
    run = State(state.scenario).with_options({GENERATIONS: state[GENERATIONS]})
    return state.with_options({PINNED: shortest(run, [GENERATIONS])})


def reset(state: State, _: Any) -> State:
    return state.with_scenario(PRESETS[state[PRESET]].scenario) if state[PRESET] else state


def edit_equations(state: State, _: Any) -> State:
    """Turn the built-in model into text, with its sliders' ranges and its plots' axes."""
    scenario = state.scenario
    if not scenario.is_built_in:
        return state.with_options({EDITING: True})
    shared = [path for path in (state[X], state[Y]) if path.startswith("both.")]
    paths, data = symbols(scenario, shared), as_typed(scenario, shared).to_dict()
    data["ranges"] = {name: default_span(state, path)[:2] for name, path in paths.items()}
    variable = dict(zip(scenario.variables, data["start"], strict=True))
    typed = {path: f"parameters.{name}" for name, path in paths.items()}
    typed |= {f"{species}.start": f"start.{name}" for species, name in variable.items()}
    axes = {side: typed.get(state[side]) for side in (X, Y)}
    portrait = "-".join(variable[species] for species in state[PORTRAIT].split("-"))
    kept = {GENERATIONS: state[GENERATIONS], SCALE: state[SCALE], PORTRAIT: portrait}
    return state.with_scenario(parse_scenario(data)).with_options(
        axes | kept | {EDITING: True, PRESET: None}
    )


def python(state: State) -> str:
    return (
        f"densities = lab.run(scenario, generations={state[GENERATIONS]})\n"
        "analysis = lab.analyse(scenario)\nprint(analysis.summary)\nprint(densities[-1])"
    )


ACTIONS = {
    action.__name__: action
    for action in (add, remove, pin, reset, edit_equations, add_event, remove_event)
}
