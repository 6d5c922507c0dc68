"""What a lesson may change in a scenario: any path, and also its equations, labels and schedule."""

import re
from collections.abc import Mapping
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.editing import retyped
from parasitoid_lab.models.scenarios.model import Subject, TypedModel, as_model, parse_model

EVENT = re.compile(r"schedule\.([0-9]{1,3})\.(kill|add)\.(.+)")
"""The size of one spray or release, as in `schedule.0.kill.host`."""


def _sizes(data: dict[str, Any], path: str) -> tuple[dict[str, float], str]:
    """The table in a scenario's dict that holds an event's size, and its key there."""
    found, events = EVENT.fullmatch(path), data.get("schedule", [])
    sizes = found and int(found[1]) < len(events) and events[int(found[1])].get(found[2])
    if not (found and sizes and found[3] in sizes):
        raise InputError(f"{quoted(path)} is not a part of this schedule.", path)
    return sizes, found[3]


def value_at(subject: Subject, path: str) -> Any:
    if path in ("equations", "schedule"):
        return subject.to_dict().get(path)
    if path.startswith("labels."):
        return subject.to_dict().get("labels", {}).get(path.partition(".")[2])
    if EVENT.fullmatch(path):
        sizes, variable = _sizes(subject.to_dict(), path)
        return sizes[variable]
    return subject.get(path)


def path_words(subject: Subject, path: str) -> str:
    """What a path's slider is called."""
    model = as_model(subject)
    if found := EVENT.fullmatch(path):
        variable = _sizes(subject.to_dict(), path)[1]
        return f"{model.names[variable]}: {'share killed' if found[2] == 'kill' else 'released'}"
    return model.describe(path).title


def changed(subject: Subject, changes: Mapping[str, Any]) -> Subject:
    """With some paths set. `equations` and `schedule` each replace the whole of theirs."""
    values = dict(changes)
    if "equations" in values:
        text = values.pop("equations")
        if not isinstance(subject, TypedModel) or not isinstance(text, str):
            raise InputError("equations must be text, in a scenario that has typed equations.")
        subject = retyped(subject, text)
    others = {
        path: values.pop(path) for path in changes if path.startswith(("schedule", "labels."))
    }
    subject = subject.with_values(values)
    if "schedule" in others:
        subject = parse_model(subject.to_dict() | {"schedule": others.pop("schedule")})
    data = subject.to_dict()
    for path, value in others.items():
        if path.startswith("labels."):
            data.setdefault("labels", {})[path.partition(".")[2]] = value
        else:
            sizes, variable = _sizes(data, path)
            sizes[variable] = value
    return parse_model(data) if others else subject
