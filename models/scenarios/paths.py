"""Parameters by path, on flat dicts whose values are numbers or whole arrays of them.

A path is a place in the scenario file (`host.growth`), `both.FIELD` for the two parasitoids
together, or a ratio `A/B` that holds A and varies B. NaN stands for a parameter that is left out.
"""

import math
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.parameters import PARAMETERS

Values = dict[str, Any]


def did_you_mean(word: str, known: Any) -> str:
    close = get_close_matches(word[:80], list(known), 1)
    return f" Did you mean {close[0]}?" if close else ""


def _plain(values: Mapping[str, Any], path: str) -> list[str]:
    """The places that a path without a ratio stands for."""
    if path in values:
        return [path]
    block, _, name = path.partition(".")
    if block == "both" and f"first.{name}" in values:
        return [place for place in (f"first.{name}", f"second.{name}") if place in values]
    if path in PARAMETERS:
        lack = "second parasitoid" if block == "second" else "simulation that uses it"
        raise InputError(f"{path} cannot be set: this scenario has no {lack}.", path)
    raise InputError(f"{quoted(path)} is not a parameter.{did_you_mean(path, values)}", path)


def targets(values: Mapping[str, Any], path: str) -> list[str]:
    """The places that setting `path` changes. An unknown path is refused by name."""
    held, slash, varied = path.partition("/")
    if not slash:
        return _plain(values, path)
    numerator, places = _plain(values, held), _plain(values, varied)
    if set(numerator) & set(places):
        raise InputError(f"The ratio {path} needs two different parameters.", path)
    if not np.greater(abs(values[numerator[0]]), 0).all():
        raise InputError(f"The ratio {path} holds {held}, which needs a value other than 0.", path)
    return places


def read(values: Mapping[str, Any], path: str) -> Any:
    """The value at a path. `both.FIELD` reads the first parasitoid's."""
    held, slash, varied = path.partition("/")
    value = values[_plain(values, held)[0]]
    if not slash:
        return value
    with np.errstate(all="ignore"):
        return np.divide(value, values[_plain(values, varied)[0]])


def assign_all(values: Mapping[str, Any], changes: Mapping[str, Any]) -> Values:
    """A copy with several paths set. Ratios come last, so that they hold whatever else changed.

    Crowding and carrying capacity are two ways to say one thing: setting one drops the other.
    """
    result, touched = dict(values), set()
    for path in sorted(changes, key=lambda path: "/" in path):
        value = changes[path]
        if "/" in path:
            targets(values, path)
            with np.errstate(all="ignore"):
                value = np.divide(read(result, path.partition("/")[0]), value)
        places = _plain(result, path.partition("/")[2] or path)
        result.update(dict.fromkeys(places, value))
        touched.update(places)
    if "host.crowding" in touched and "host.capacity" not in touched:
        result["host.capacity"] = math.nan
    if "host.capacity" in touched and "host.crowding" not in touched:
        free = np.isnan(result["host.capacity"])
        result["host.crowding"] = np.where(free, result["host.crowding"], 0.0)[()]
    return result


def _rules(values: Mapping[str, Any]) -> Iterator[tuple[str, Any, str]]:
    """Each rule as (path, whether it holds, what it demands)."""
    for path, value in values.items():
        parameter = PARAMETERS[path]
        holds = parameter.allows(value)
        if parameter.absent:
            holds = holds | (value != value)
        if holds is not True:
            yield path, holds, f"must be {parameter.range_in_words}"
    free = values["host.capacity"] != values["host.capacity"]
    yield (
        "host.capacity",
        free | (values["host.crowding"] == 0),
        "cannot stand beside host.crowding, as both set the density dependence",
    )
    yield (
        "host.growth",
        free | (values["host.growth"] + values["host.adult_survival"] > 1),
        "plus host.adult_survival must exceed 1 for the host to have a host.capacity",
    )
    overlap = values["correlation"]
    if "second.search" in values:
        for place in ("first.aggregation", "second.aggregation"):
            clumping = values[place]
            yield (
                "correlation",
                (overlap == 0) | (clumping == clumping),
                f"must be 0 unless both parasitoids aggregate, and {place} is not set",
            )
            yield (
                "correlation",
                (overlap >= 0) | (overlap >= -clumping),
                f"cannot be below minus {place}: the share of shared hosts would turn negative",
            )
    else:
        yield "correlation", overlap == 0, "must be 0 without a second parasitoid"


def valid(values: Mapping[str, Any]) -> np.ndarray:
    """Which of the parameter sets in `values` are valid scenarios."""
    mask = np.ones(np.broadcast_shapes(*(np.shape(value) for value in values.values())), bool)
    with np.errstate(invalid="ignore"):
        for _, holds, _ in _rules(values):
            mask &= holds
    return mask


def check(values: Mapping[str, float]) -> None:
    """Refuse one parameter set with the first rule that it breaks."""
    for path, holds, demand in _rules(values):
        if not holds:
            label = PARAMETERS[path].label.lower()
            raise InputError(f"{path} ({label}) {demand}. It is {values[path]:.15g}.", path)
