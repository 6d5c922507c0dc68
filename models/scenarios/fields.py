"""Checks on the fields of a model's file, each of which names the field at fault."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.paths import did_you_mean

LONGEST_LABEL = 80
_LARGEST = 1e300  # which leaves a float some room
_NUMBERS: Any = (int, float, np.integer, np.floating)


def block(data: Any, path: str) -> dict[str, Any]:
    """A block's fields. As everywhere in a scenario, null means left out."""
    if not isinstance(data, dict) or not all(isinstance(key, str) for key in data):
        raise InputError(f"{path} must be a block of fields in {{ }}, not {quoted(data)}.", path)
    return {key: value for key, value in data.items() if value is not None}


def known(fields: dict[str, Any], names: Collection[str], path: str) -> dict[str, Any]:
    for key in fields:
        if key not in names:
            hint = did_you_mean(key, names) or f" It may have {', '.join(names)}."
            raise InputError(f"{quoted(key)} is not a field of {path}.{hint}", key)
    return fields


def number(value: Any, path: str, least: float = -_LARGEST, most: float = _LARGEST) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, _NUMBERS)
        or not -math.inf < value < math.inf
    ):
        raise InputError(f"{path} must be a finite number, not {quoted(value)}.", path)
    if not least <= value <= most:
        demand = f"at least {least:,g}" if value < least else f"at most {most:,g}"
        shown = f"{value:.15g}" if abs(value) <= _LARGEST else quoted(value)
        raise InputError(f"{path} must be {demand}. It is {shown}.", path)
    return float(value)


def one_line(name: str) -> bool:
    return not any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in name)


def label(value: Any, path: str) -> str:
    if not isinstance(value, str) or len(value) > LONGEST_LABEL or not one_line(value):
        raise InputError(
            f"{path} must be text of at most {LONGEST_LABEL} characters, "
            "with no line break, tab or other control character.",
            path,
        )
    return value


def span(value: Any, path: str) -> tuple[float, float]:
    ends = [number(end, path) for end in value] if isinstance(value, list | tuple) else []
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{path} must be two numbers, the lower first.", path)
    return ends[0], ends[1]


def slider_range(value: float, given: Sequence[float] | None) -> tuple[float, float]:
    """A range that holds a value, and stays the same while the value moves within it."""
    if given and given[0] <= value <= given[1]:
        return given[0], given[1]
    if value <= 0:
        high = 10.0 ** math.ceil(math.log10(min(max(-value, 1), 1e300)))
        low = -high if value else 0.0
    else:
        middle = 10.0 ** min(max(round(math.log10(value)), -290), 240)
        low, high = middle / 10, middle * 10
    return (min(low, given[0]), max(high, given[1])) if given else (low, high)
