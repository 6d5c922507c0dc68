"""Typed equations and schedules as the flat fields that links and controls use."""

import json
from collections.abc import Mapping
from typing import Any

from parasitoid_lab.components.framework.state import as_text, read_number
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.built_in import TEXT_FIELDS
from parasitoid_lab.models.scenarios.editing import as_typed, retyped
from parasitoid_lab.models.scenarios.files import flatten, nest, read_json
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.runtime.limits import check

_BLOCKS = ("parameters.", "start.", "labels.", "ranges.")
_TIMES = {
    "at": ("every", "from", "until"),
    "every": ("at",),
    "from": ("at",),
    "until": ("at",),
}  # and what each replaces


def in_typed_model(key: str, typed: bool = True) -> bool:
    """A simulation's fields belong to whichever kind of model there is."""
    return (
        key == "equations" or key.startswith(_BLOCKS) or (typed and key.startswith("simulation."))
    )


def in_schedule(key: str) -> bool:
    return key.partition(".")[0] == "schedule"


def link_fields(scenario: Scenario) -> dict[str, Any]:
    """The whole scenario, by path."""
    data = scenario.to_dict()
    if "schedule" in data:
        data["schedule"] = json.dumps(data["schedule"], separators=(",", ":"), ensure_ascii=False)
    if "ranges" in data:
        data["ranges"] = {
            name: ":".join(map(as_text, ends)) for name, ends in data["ranges"].items()
        }
    return flatten(data)


def shown_values(scenario: Scenario) -> dict[str, Any]:
    """What the scenario's controls show. `both.…` is left out where the two parasitoids differ."""
    values = scenario.fields()
    for name in [path[6:] for path in values if path.startswith("first.") and path in PARAMETERS]:
        if values[f"first.{name}"] == values.get(f"second.{name}", values[f"first.{name}"]):
            values[f"both.{name}"] = values[f"first.{name}"]
    for number, event in enumerate(scenario.events):
        at = event.get("at")
        unset = {
            kind: dict.fromkeys(scenario.variables, 0) | (event.get(kind) or {})
            for kind in ("kill", "add")
        }
        listed = {"at": ", ".join(map(as_text, at)) if isinstance(at, list) else at}
        fields = flatten(
            dict.fromkeys(_TIMES)
            | event
            | {"timing": event.get("timing") or "before"}
            | unset
            | listed
        )
        values |= {f"schedule.{number}.{key}": value for key, value in fields.items()}
    return values


def within_limits(scenario: Scenario) -> Scenario:
    """The scenario itself, or an `InputError` if its step is larger than this server takes."""
    if not scenario.is_plain:
        operations = scenario.system(scenario.values()).step.operations
        check("operations", operations, "parasitoid-lab analyse scenario.json")
    return scenario


def _value(key: str, text: str) -> Any:
    if key.startswith("ranges."):
        return [read_number(end, key) for end in text.split(":")] if text else None
    worded = key in ("equations", *TEXT_FIELDS) or key.startswith("labels.")
    return text or None if worded else read_number(text, key)


def typed_scenario(fields: Mapping[str, str]) -> Scenario:
    """From a link that spells out a typed model."""
    return parse_scenario(nest({key: _value(key, text) for key, text in fields.items()}))


def edit_typed(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    if "equations" in changes:
        typed = as_typed(scenario) if scenario.is_built_in else scenario
        scenario = retyped(typed, changes["equations"])
    if scenario.is_built_in:
        key = next(iter(changes))
        raise InputError(f"{quoted(key)} cannot be set: this scenario has no typed equations.", key)
    values = {key: _value(key, text) for key, text in changes.items() if key != "equations"}
    numbers = {key: values.pop(key) for key in changes if key.startswith(("parameters.", "start."))}
    scenario = scenario.with_values(numbers)
    return parse_scenario(nest(flatten(scenario.to_dict()) | values)) if values else scenario


def _edit_event(event: dict[str, Any], key: str, text: str) -> None:
    field, _, variable = key.split(".", 2)[-1].partition(".")
    if field in ("kill", "add"):
        event[field] = (event.get(field) or {}) | {variable: read_number(text or "0", key)}
    elif field == "timing":
        event[field] = text
    elif field not in _TIMES:
        raise InputError(f"{quoted(key)} is not a part of an event.", key)
    elif not text.strip():
        event.pop(field, None)
    else:
        numbers = (
            [read_number(each, key) for each in text.replace(",", " ").split()]
            if field == "at"
            else [read_number(text, key)]
        )
        whole = [int(each) if each.is_integer() else each for each in numbers]
        if isinstance(listed := event.get("at"), list) and field != "at":
            event |= {"every": 1, "from": min(listed)}
        for replaced in _TIMES[field]:
            event.pop(replaced, None)
        event[field] = whole if field == "at" else whole[0]


def edit_schedule(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    """`schedule` is the whole of it as JSON, and `schedule.0.kill.host` one part of its first event."""
    if "schedule" in changes:
        scenario = scenario.with_events(read_json(changes["schedule"] or "[]"))
    events = scenario.events
    places = {str(number): event for number, event in enumerate(events)}
    for key in (key for key in changes if key != "schedule"):
        if key.split(".")[1] not in places:
            raise InputError(f"{quoted(key)} cannot be set: the schedule has no such event.", key)
        _edit_event(places[key.split(".")[1]], key, changes[key])
    return scenario.with_events(events)
