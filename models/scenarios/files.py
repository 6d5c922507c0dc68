"""A scenario's file: its format number, its JSON, and the same fields flat, as a link holds them."""

import json
import re
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted

FORMAT = 1
LARGEST_FILE = 100_000
_DEEPEST = 50  # brackets. Far more than any file needs, and far less than fills a thread's stack
# Where a file holds the settings of a release decision, which are no part of the model.
SETTINGS_FIELD = "settings"


def as_given(value: Any) -> str:
    return f"the text {quoted(value)}" if isinstance(value, str) else quoted(value)


def flatten(data: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's dict with paths for keys."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{name}": inner for name, inner in value.items()})
        else:
            flat[key] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `flatten`."""
    data: dict[str, Any] = {}
    for path, value in flat.items():
        block, dot, name = path.partition(".")
        if not dot and block not in data:
            data[path] = value
        elif dot and isinstance(data.setdefault(block, {}), dict):
            data[block][name] = value
        else:
            raise InputError(f"{quoted(block)} is given both as a value and as a block.", block)
    return data


def check_format(version: Any) -> None:
    """Refuse a format that this release cannot read. Migrations from older ones belong here."""
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or version % 1
        or version < 1
    ):
        raise InputError(
            f"format must be a whole number from 1, not {as_given(version)}.", "format"
        )
    if version > FORMAT:
        raise InputError(
            f"format {quoted(version)} is newer than this release reads (format {FORMAT}). "
            "Update Parasitoid Lab to open it.",
            "format",
        )


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"The field {quoted(key)} is given twice in one block.", key)
        seen[key] = value
    return seen


def _depth(text: str) -> int:
    brackets = re.findall(r'"(?:[^"\\]|\\.)*+"?|([\[{])|([\]}])', text)  # outside any string
    return max(accumulate(bool(opens) - bool(closes) for opens, closes in brackets), default=0)


def read_json(content: bytes | str) -> Any:
    """Read a scenario file's content, in UTF-8, UTF-16 or UTF-32."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"A scenario file holds at most {LARGEST_FILE // 1000} kB.")
    try:
        if isinstance(content, bytes):
            content = content.decode(json.detect_encoding(content), "surrogatepass")
        if _depth(content) > _DEEPEST:
            raise InputError("This JSON is nested too deeply to be a scenario.")
        return json.loads(content, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError("The file is empty.") from None
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This is not valid JSON: {error.msg.lower()} ({where}).") from None
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save the scenario as UTF-8 JSON.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("This JSON holds a number that is too long to read.") from None
