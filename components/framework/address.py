"""The address bar's query: `format=1&host.growth=1.3&…`, the whole state in plain sight."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.model_fields import (
    edit_schedule,
    edit_typed,
    in_schedule,
    in_typed_model,
    link_fields,
    typed_scenario,
    within_limits,
)
from parasitoid_lab.components.framework.state import (
    CARRIED,
    PRESET,
    Option,
    State,
    as_text,
    read_number,
)
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.built_in import TEXT_FIELDS
from parasitoid_lab.models.scenarios.files import FORMAT, check_format, nest
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.paths import did_you_mean, targets
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET, PRESETS, preset
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario

_MOST_FIELDS = 300
_REQUIRED = {"host.growth", "first.search", "first.offspring"}
_BLOCKS = ("host.", "first.", "second.", "both.", "simulation.")
# Mail and social sites append these to every link.
_TRACKERS = ("utm_", "fbclid", "gclid", "mc_cid", "mc_eid", "igshid")


def _in_scenario(key: str) -> bool:
    return key in PARAMETERS or key in TEXT_FIELDS or key.startswith(_BLOCKS)


def _typed(key: str, text: str) -> Any:
    if not text.strip():
        return None
    known = key in PARAMETERS or key.startswith("both.") or "/" in key
    return read_number(text, key) if known else text


def _fields(query: str) -> dict[str, str]:
    try:
        pairs = parse_qsl(
            query.removeprefix("?"), True, errors="strict", max_num_fields=_MOST_FIELDS
        )
    except UnicodeError:
        raise InputError("The link is damaged: it holds text that is not UTF-8.") from None
    except ValueError:
        raise InputError(f"The link has more than {_MOST_FIELDS} fields.") from None
    fields: dict[str, str] = {}
    for key, text in pairs:
        if key in fields:
            raise InputError(f"The link gives {quoted(key)} twice.", key)
        if not key.startswith(_TRACKERS):
            fields[key] = text
    return fields


@lru_cache(maxsize=256)
def _scenario(fields: tuple[tuple[str, str], ...]) -> Scenario:
    return parse_scenario(nest({key: _typed(key, text) for key, text in fields}))


def preset_state(name: str) -> State:
    return State(preset(name).scenario, {PRESET.key: name})


def decode(
    query: str,
    options: Iterable[Option[Any]] = (),
    default: str = DEFAULT_PRESET,
    opening: str | None = None,
) -> State:
    """The state in a query. `preset=NAME` stands for a whole scenario, which other fields amend.

    A link typed by hand, with no format and no whole scenario, amends the preset `default`. Such
    links must keep their meaning, so only an empty query opens a newer preset, the `opening`.
    """
    fields = _fields(query) or {"preset": opening or default}
    whole = "format" in fields or fields.keys() >= _REQUIRED
    if "format" in fields:
        version = read_number(fields.pop("format"), "format")
        check_format(int(version) if version.is_integer() else version)
    if "equations" in fields and "preset" not in fields:
        own = {key: fields.pop(key) for key in list(fields) if in_typed_model(key)}
        return edit(State(typed_scenario(own)), fields, options)
    given = tuple((key, text) for key, text in fields.items() if _in_scenario(key))
    if "preset" in fields or not (given and whole):
        name = fields.pop("preset", None) or fields.get(PRESET.key) or default
        return edit(preset_state(name), fields, options)
    rest = {key: text for key, text in fields.items() if not _in_scenario(key)}
    return edit(State(_scenario(given)), rest, options)


def edit(state: State, changes: Mapping[str, str], options: Iterable[Option[Any]] = ()) -> State:
    """The state with some fields retyped, or an `InputError` naming the one at fault."""
    known = {option.key: option for option in (*CARRIED, *decision.OPTIONS, *options)}
    settings, values = {}, {}
    in_typed = partial(in_typed_model, typed=not state.scenario.is_built_in)
    for key, text in changes.items():
        if in_typed(key) or in_schedule(key):
            continue
        if _in_scenario(key):
            if not state.scenario.is_built_in:
                raise InputError(
                    f"{quoted(key)} cannot be set: this scenario has typed equations.", key
                )
            if key not in TEXT_FIELDS:
                targets(state.scenario.values(), key)
            values[key] = _typed(key, text)
        elif key in known:
            value = known[key].parse(text) if text.strip() else None
            settings[known[key]] = value if isinstance(value, int | float | None) else text
        else:
            hint = did_you_mean(key, [*known, *PARAMETERS, "preset"])
            raise InputError(f"{quoted(key)} is not a setting of this page.{hint}", key)
    scenario = state.scenario.with_values(values) if values else state.scenario
    part_of: Callable[[str], bool]
    for part_of, edited in ((in_typed, edit_typed), (in_schedule, edit_schedule)):
        if part := {key: text for key, text in changes.items() if part_of(key)}:
            scenario = edited(scenario, part)
    return state.with_scenario(within_limits(scenario)).with_options(settings)


def encode(state: State) -> str:
    """The query for a state, with the scenario spelt out."""
    fields = link_fields(state.scenario) | dict(sorted(state.options.items()))
    return urlencode({key: as_text(value) for key, value in fields.items()}, quote_via=quote)


def _amendments(own: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The fields that turn those `given` into one's `own`. An empty one restores a default."""
    fields = {path: own.get(path) for path in own | given if own.get(path) != given.get(path)}
    for name in [path[6:] for path in fields if path.startswith("first.") and path in PARAMETERS]:
        if fields[f"first.{name}"] == fields.get(f"second.{name}", ""):
            fields[f"both.{name}"] = fields.pop(f"first.{name}")
            del fields[f"second.{name}"]
    return fields


def shortest(state: State, options: Iterable[Option[Any]] = ()) -> str:
    """The shortest query that will always open this state: a preset's scenario never changes."""
    settings = dict(sorted(state.options.items()))
    candidates = [(own := link_fields(state.scenario)) | settings]
    for name in PRESETS:
        fields = {"format": FORMAT, "preset": name} | _amendments(
            own, link_fields(PRESETS[name].scenario)
        )
        fields |= {PRESET.key: None} | settings
        candidates.append({k: v for k, v in fields.items() if (k, v) != (PRESET.key, name)})
    queries = (urlencode({k: as_text(v) for k, v in each.items()}, safe="/") for each in candidates)
    for query in sorted(queries, key=len):
        with suppress(InputError):  # as when the preset has no second wasp to amend
            if decode(query, options) == replace(state, held={}):
                return query
    return encode(state)
