"""Typed equations and schedules as the flat fields that links and controls use."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from parasitoid_lab.components.framework.state import State, as_text, read_number
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.editing import as_typed, retyped
from parasitoid_lab.models.scenarios.model import BuiltInModel, Model, TypedModel, parse_model
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET, PRESETS
from parasitoid_lab.models.scenarios.scenario import TEXT_FIELDS, flatten, nest, read_json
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


def link_fields(state: State) -> dict[str, Any]:
    """The whole scenario, by path."""
    data = state.subject.to_dict()
    if "schedule" in data:
        data["schedule"] = json.dumps(data["schedule"], separators=(",", ":"), ensure_ascii=False)
    if "ranges" in data:
        data["ranges"] = {
            name: ":".join(map(as_text, ends)) for name, ends in data["ranges"].items()
        }
    return flatten(data)


def shown_values(model: Model) -> dict[str, Any]:
    """What the controls for a model's equations, numbers and events show."""
    values: dict[str, Any] = {}
    if isinstance(model, TypedModel):
        values = (
            model.values()
            | {"equations": model.equations.text}
            | flatten({"simulation": dict(model.space)})
        )
    for number, event in enumerate(model.events):
        at = event.get("at")
        unset = {
            kind: dict.fromkeys(model.variables, 0) | (event.get(kind) or {})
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


def with_model(state: State, data: Mapping[str, Any]) -> State:
    """The state with any scenario's dict, within what this server allows."""
    parsed = parse_model(dict(data))
    if not isinstance(parsed, Model):
        return state.with_scenario(parsed)
    check(
        "operations",
        parsed.system(parsed.values()).step.operations,
        "parasitoid-lab analyse scenario.json",
    )
    scenario = (
        parsed.scenario if isinstance(parsed, BuiltInModel) else PRESETS[DEFAULT_PRESET].scenario
    )
    return replace(state, scenario=scenario, model=parsed)


def state_of_model(data: Mapping[str, Any]) -> State:
    return with_model(State(PRESETS[DEFAULT_PRESET].scenario), data)


def _value(key: str, text: str) -> Any:
    if key.startswith("ranges."):
        return [read_number(end, key) for end in text.split(":")] if text else None
    worded = key in ("equations", *TEXT_FIELDS) or key.startswith("labels.")
    return text or None if worded else read_number(text, key)


def typed_state(fields: Mapping[str, str]) -> State:
    """From a link that spells out a typed model."""
    return state_of_model(nest({key: _value(key, text) for key, text in fields.items()}))


def edit_typed(state: State, changes: Mapping[str, str]) -> State:
    model = state.model or BuiltInModel(state.scenario.model_copy(update={"simulation": None}))
    if isinstance(model, BuiltInModel) and "equations" in changes:
        model = as_typed(model)
    if not isinstance(model, TypedModel):
        key = next(iter(changes))
        raise InputError(f"{quoted(key)} cannot be set: this scenario has no typed equations.", key)
    if "equations" in changes:
        model = retyped(model, changes["equations"])
    data = model.to_dict()
    for key, text in changes.items():
        block, dot, name = key.partition(".")
        if block in ("parameters", "start"):
            model.get(key)
        if dot:
            data.setdefault(block, {})[name] = _value(key, text)
    return with_model(state, data)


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


def edit_schedule(state: State, changes: Mapping[str, str]) -> State:
    """`schedule` is the whole of it as JSON, and `schedule.0.kill.host` one part of its first event."""
    if "schedule" in changes:
        state = with_events(state, read_json(changes["schedule"] or "[]"))
    events = state.model.events if state.model else []
    places = {str(number): event for number, event in enumerate(events)}
    for key in (key for key in changes if key != "schedule"):
        if key.split(".")[1] not in places:
            raise InputError(f"{quoted(key)} cannot be set: the schedule has no such event.", key)
        _edit_event(places[key.split(".")[1]], key, changes[key])
    return with_events(state, events)


def with_events(state: State, events: Any) -> State:
    return with_model(state, state.subject.to_dict() | {"schedule": events})
