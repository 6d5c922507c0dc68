"""What a lesson may change in a scenario: any path, and also its equations, labels and schedule."""

import re
from collections.abc import Mapping
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.editing import retyped
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario

EVENT = re.compile(r"schedule\.([0-9]{1,3})\.(kill|add)\.(.+)")
"""The size of one spray or release, as in `schedule.0.kill.host`."""


def _sizes(data: dict[str, Any], path: str) -> tuple[dict[str, float], str]:
    """The table in a scenario's dict that holds an event's size, and its key there."""
    found, events = EVENT.fullmatch(path), data.get("schedule", [])
    sizes = found and int(found[1]) < len(events) and events[int(found[1])].get(found[2])
    if not (found and sizes and found[3] in sizes):
        raise InputError(f"{quoted(path)} is not a part of this schedule.", path)
    return sizes, found[3]


def value_at(scenario: Scenario, path: str) -> Any:
    if path in ("equations", "schedule"):
        return scenario.to_dict().get(path)
    if path.startswith("labels."):
        return scenario.to_dict().get("labels", {}).get(path.partition(".")[2])
    if EVENT.fullmatch(path):
        sizes, variable = _sizes(scenario.to_dict(), path)
        return sizes[variable]
    return scenario.get(path)


def path_words(scenario: Scenario, path: str) -> str:
    """What a path's slider is called."""
    if found := EVENT.fullmatch(path):
        variable = _sizes(scenario.to_dict(), path)[1]
        return f"{scenario.names[variable]}: {'share killed' if found[2] == 'kill' else 'released'}"
    return scenario.describe(path).title


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """With some paths set. `equations` and `schedule` each replace the whole of theirs."""
    values = dict(changes)
    if "equations" in values:
        text = values.pop("equations")
        if scenario.is_built_in or not isinstance(text, str):
            raise InputError("equations must be text, in a scenario that has typed equations.")
        scenario = retyped(scenario, text)
    others = {
        path: values.pop(path) for path in changes if path.startswith(("schedule", "labels."))
    }
    scenario = scenario.with_values(values)
    if "schedule" in others:
        scenario = scenario.with_events(others.pop("schedule"))
    data = scenario.to_dict()
    for path, value in others.items():
        if path.startswith("labels."):
            data.setdefault("labels", {})[path.partition(".")[2]] = value
        else:
            sizes, variable = _sizes(data, path)
            sizes[variable] = value
    return parse_scenario(data) if others else scenario
