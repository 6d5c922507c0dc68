"""The address bar's query: `format=1&host.growth=1.3&…`, the whole state in plain sight."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.model_fields import (
    amended,
    in_scenario,
    link_fields,
    spelt_out,
)
from parasitoid_lab.components.framework.retyping import with_equations
from parasitoid_lab.components.framework.state import (
    CARRIED,
    PRESET,
    Option,
    State,
    as_text,
    read_number,
)
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.packing import pack, unpack
from parasitoid_lab.models.scenarios.files import FORMAT, check_format, read_json
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET, PRESETS, preset
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario

_MOST_FIELDS = 300
_REQUIRED = {"host.growth", "first.search", "first.offspring"}
# A scenario that takes more characters is packed. That leaves a link room for a pinned run or a
# lesson, and every preset in plain sight.
_LONGEST_SPELT = 2000
# Mail and social sites append these to every link.
_TRACKERS = ("utm_", "fbclid", "gclid", "mc_cid", "mc_eid", "igshid")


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


@lru_cache(16)
def _unpacked(text: str) -> Scenario:
    try:
        content = unpack(text)
    except InputError:
        raise InputError(
            "Its scenario is cut short, damaged or from a newer release. Copy the whole link again.",
            "packed",
        ) from None
    return parse_scenario(read_json(content))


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
    own = {key: fields.pop(key) for key in list(fields) if in_scenario(key)}
    spelt = tuple((key, text) for key, text in own.items() if not key.startswith("schedule."))
    defined = "equations" in own or (whole and any(key != "schedule" for key, _ in spelt))
    if "packed" in fields:
        state = State(_unpacked(fields.pop("packed")))
    elif "preset" in fields or not defined:
        name = fields.pop("preset", None) or fields.get(PRESET.key) or default
        state = State(preset(name).scenario, {PRESET.key: name})
    else:
        state = State(spelt_out(spelt))
        own = {key: text for key, text in own.items() if key.startswith("schedule.")}
    return edit(state.with_scenario(amended(state.scenario, own)), fields, options)


def edit(state: State, changes: Mapping[str, str], options: Iterable[Option[Any]] = ()) -> State:
    """The state with some fields retyped, or an `InputError` naming the one at fault."""
    known = {option.key: option for option in (*CARRIED, *decision.OPTIONS, *options)}
    settings, own = {}, {}
    for key, text in changes.items():
        if key in known:
            value = known[key].parse(text) if text.strip() else None
            settings[known[key]] = value if isinstance(value, int | float | None) else text
        elif in_scenario(key):
            own[key] = text
        else:
            hint = did_you_mean(key, [*known, *PARAMETERS, "preset"])
            raise InputError(f"{quoted(key)} is not a setting of this page.{hint}", key)
    if "equations" in own and not state.scenario.is_built_in:
        state = with_equations(state, own.pop("equations"))
    if own:
        state = state.with_scenario(amended(state.scenario, own))
    return state.with_options(settings)


def _query(fields: Mapping[str, Any]) -> str:
    return urlencode({key: as_text(value) for key, value in fields.items()}, quote_via=quote)


def encode(state: State) -> str:
    """The query for a state, with the scenario spelt out, or packed if that would be long."""
    own = _query(link_fields(state.scenario))
    if len(own) > _LONGEST_SPELT:
        file = json.dumps(state.scenario.to_dict(), separators=(",", ":"), ensure_ascii=False)
        own = _query({"format": FORMAT, "packed": pack(file.encode())})
    return "&".join(filter(None, (own, _query(dict(sorted(state.options.items()))))))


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
    for query in sorted([*queries, encode(state)], key=len):
        with suppress(InputError):  # as when the preset has no second wasp to amend
            if decode(query, options) == replace(state, held={}):
                return query
    return encode(state)
