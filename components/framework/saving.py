"""A scenario's file: the scenario, and the settings of any release decision that rests on it."""

import json
from typing import Any

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.address import edit
from parasitoid_lab.components.framework.model_fields import within_limits
from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.state import (
    AREA,
    BASIS,
    CANDIDATE,
    DAYS,
    UNCERTAINTY,
    UNIT,
    State,
    as_text,
)
from parasitoid_lab.components.framework.uploads import uploaded
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.files import SETTINGS_FIELD, read_json
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.models.scenarios.scenario import parse_scenario

FORMAT = 1  # of the settings, whose keys and values are those of a link
_KEYS = [each.key for each in (CANDIDATE, UNIT, AREA, DAYS, *decision.OPTIONS, UNCERTAINTY, BASIS)]


def save(state: State, _: Any) -> Download:
    text = state.scenario.to_json()
    if settings := {key: state.options[key] for key in _KEYS if key in state.options}:
        data = state.scenario.to_dict() | {SETTINGS_FIELD: {"format": FORMAT} | settings}
        text = json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    return Download("scenario.json", text, "application/json")


def with_settings(state: State, settings: Any) -> State:
    """The state with the settings of a file. Numbers may stand with or without quotation marks."""
    if settings is None:
        return state
    if not isinstance(settings, dict) or settings.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"Its {SETTINGS_FIELD} are damaged, or were written by a newer release.", SETTINGS_FIELD
        )
    given = {key: as_text(value) for key, value in settings.items() if key != "format"}
    if unknown := [key for key in given if key not in _KEYS]:
        hint = did_you_mean(unknown[0], _KEYS)
        raise InputError(f"{quoted(unknown[0])} is not one of a file's settings.{hint}", unknown[0])
    state = edit(state, given)
    decision.still_fitted(state)  # so that a damaged record is refused now
    return state


def load(state: State, file: Any) -> State:
    name, content = uploaded(file)
    try:
        data = read_json(content)
        opened = state.afresh(within_limits(parse_scenario(data)))
        opened = with_settings(opened, data.get(SETTINGS_FIELD))
    except InputError as error:
        raise InputError(f"{quoted(name)} was not loaded. {error}", error.field) from None
    return opened.undoable(f"{quoted(name)} has replaced the scenario.")
