"""A scenario as the flat fields that links and controls use."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.framework.state import as_text, read_number
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.built_in import TEXT_FIELDS
from parasitoid_lab.models.scenarios.editing import as_typed, retyped
from parasitoid_lab.models.scenarios.files import flatten, nest, read_json
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.scenarios.schedule import KINDS, event_title
from parasitoid_lab.runtime.limits import check

_OF_THE_FAMILY = (
    "host.",
    "first.",
    "second.",
    "both.",
    "correlation",
    "extinct_below",
    "shared_host",
)
_NUMBERS = ("parameters.", "start.")
_OF_TYPED = ("equations", *_NUMBERS, "labels.", "ranges.")
_REPEATS = ("every", "from", "until")


def in_scenario(key: str) -> bool:
    """Whether a link's key belongs to the scenario, and so is no setting of a page."""
    return (
        key.startswith((*_OF_THE_FAMILY, *_OF_TYPED, "simulation.", "schedule."))
        or key == "schedule"
    )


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
            kind: dict.fromkeys(scenario.variables, 0) | (event.get(kind) or {}) for kind in KINDS
        }
        listed = {"at": ", ".join(map(as_text, at)) if isinstance(at, list) else at}
        fields = flatten(
            dict.fromkeys(_REPEATS)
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
    if key.startswith(_NUMBERS):  # which have no default for an empty box to restore
        return read_number(text, key)
    if not text.strip():
        return None
    if key == "schedule":
        return read_json(text)
    if key.startswith("ranges."):
        return [read_number(end, key) for end in text.split(":")]
    numeric = key in PARAMETERS or key.startswith("both.") or "/" in key
    dispersal = key.startswith("simulation.") and key.endswith("_dispersal")
    return read_number(text, key) if numeric or dispersal else text


@lru_cache(256)  # each request spells its scenario out again
def spelt_out(fields: tuple[tuple[str, str], ...]) -> Scenario:
    """From the fields of a link that gives the whole of a scenario."""
    return parse_scenario(nest({key: _value(key, text) for key, text in fields}))


def _with_values(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    foreign, has = (_OF_TYPED, "no typed") if scenario.is_built_in else (_OF_THE_FAMILY, "typed")
    for key in changes:
        if key.startswith(foreign):
            raise InputError(
                f"{quoted(key)} cannot be set: this scenario has {has} equations.", key
            )
        if key.startswith(_OF_THE_FAMILY) and key not in TEXT_FIELDS:
            scenario.targets(key)  # so that an unknown path is blamed, and not its value
    values = {key: _value(key, text) for key, text in changes.items()}
    words = {key: values.pop(key) for key in changes if key.startswith(("labels.", "ranges."))}
    if not scenario.is_built_in:  # where these fields can also add a lattice
        words |= {key: values.pop(key) for key in changes if key.startswith("simulation.")}
    scenario = scenario.with_values(values) if values else scenario
    return parse_scenario(nest(flatten(scenario.to_dict()) | words)) if words else scenario


def _timed(event: dict[str, Any], title: str, key: str, text: str) -> dict[str, Any]:
    """An event whose generations are listed, or else repeat: the one way replaces the other."""
    field = key.rpartition(".")[2]
    typed = text.replace(",", " ").split() if field == "at" else [text] * bool(text.strip())
    numbers = [read_number(each, key) for each in typed]
    whole = [int(each) if each.is_integer() else each for each in numbers]
    rest = {name: value for name, value in event.items() if name != field}
    if not whole:
        if rest.get("at") is None and rest.get("every") is None:
            raise InputError(f"{title} needs either “In generations” or “Or every”.", key)
        return rest
    if field == "at":
        return {name: rest[name] for name in rest if name not in _REPEATS} | {"at": whole}
    if (listed := rest.pop("at", None)) is not None:
        if field != "every":
            raise InputError(
                f"{title}: “{field.capitalize()}” is for one that repeats. Fill in “Or every” too, "
                "or change the list under “In generations”.",
                key,
            )
        rest |= {"from": min(listed) if isinstance(listed, list) else listed}
    return rest | {field: whole[0]}


def _with_events(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    events = {str(number): event for number, event in enumerate(scenario.events)}
    # `from` and `until` need an `every`, which may come with them.
    for key in sorted(changes, key=lambda key: not key.endswith(".every")):
        _, number, field, variable = [*key.split(".", 3), "", ""][:4]
        if (event := events.get(number)) is None:
            raise InputError(f"{quoted(key)} cannot be set: the schedule has no such event.", key)
        if field in KINDS:
            size = read_number(changes[key] or "0", key)
            event[field] = (event.get(field) or {}) | {variable: size}
        elif field == "timing":
            event[field] = changes[key]
        elif field in ("at", *_REPEATS) and not variable:
            events[number] = _timed(event, event_title(int(number), event), key, changes[key])
        else:
            raise InputError(f"{quoted(key)} is not a part of an event.", key)
    return scenario.with_events(list(events.values()))


def amended(scenario: Scenario, changes: Mapping[str, str]) -> Scenario:
    """With some fields retyped.

    `schedule` is the whole of it as JSON, and `schedule.0.kill.host` one part of its first event.
    """
    values = dict(changes)
    text, schedule = values.pop("equations", None), values.pop("schedule", None)
    events = {key: values.pop(key) for key in changes if key.startswith("schedule.")}
    if schedule is not None:
        scenario = scenario.unscheduled()
    if text is not None:
        scenario = retyped(as_typed(scenario) if scenario.is_built_in else scenario, text)
    scenario = _with_values(scenario, values)
    if schedule:
        scenario = scenario.with_events(read_json(schedule))
    return within_limits(_with_events(scenario, events) if events else scenario)
