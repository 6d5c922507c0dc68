"""What the Explore page's buttons do."""

from contextlib import suppress
from typing import Any

from parasitoid_lab.components.address import shortest
from parasitoid_lab.components.page import Download
from parasitoid_lab.components.pages.explore.options import GENERATIONS, PINNED
from parasitoid_lab.components.state import PRESET, State
from parasitoid_lab.components.uploads import uploaded
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenario import SPECIES, parse_scenario, scenario_from_json
from parasitoid_lab.models.trajectory import Trajectory, trajectory
from parasitoid_lab.runtime.export import csv_text
from parasitoid_lab.runtime.limits import check


def run_of(state: State) -> Trajectory:
    generations = state[GENERATIONS]
    command = f"parasitoid-lab run scenario.json --generations {generations}"
    check("generations", generations, command=command)
    return trajectory(state.scenario, generations)


def load(state: State, file: Any) -> State:
    name, content = uploaded(file)
    try:
        return state.afresh(scenario_from_json(content))
    except InputError as error:
        raise InputError(f"{quoted(name)} was not loaded. {error}", error.field) from None


def csv(state: State, _: Any) -> Download:
    rows = ([generation, *row] for generation, row in enumerate(run_of(state).densities.tolist()))
    return Download("run.csv", csv_text(["generation", *SPECIES], rows))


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
    return state.with_scenario(state.preset.scenario) if state.preset else state


ACTIONS = {action.__name__: action for action in (load, csv, add, remove, pin, reset)}
