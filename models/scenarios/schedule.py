"""Sprays and releases at chosen generations, or repeating."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.fields import block, known, number

MOST_EVENTS, LATEST_GENERATION = 100, 100_000
LONGEST_PERIOD = 1000  # generations before all repeating events line up again
_KEYS = ("at", "every", "from", "until", "timing", "kill", "add")


class Event(NamedTuple):
    at: tuple[int, ...] | range | None  # None for one that repeats without end
    every: int
    begin: int
    timing: str
    kill: tuple[tuple[int, float], ...]  # a variable's place, and the share
    add: tuple[tuple[int, float], ...]


class Effect(NamedTuple):
    """One number in a generation that the step reads."""

    timing: str  # before or after the step
    kind: str  # `keep` multiplies the variable, and then `add` is added to it
    variable: int


@dataclass(frozen=True)
class Schedule:
    events: tuple[Event, ...] = ()
    written: str = field(default="[]", compare=False)  # as the file has it, in JSON

    @cached_property
    def period(self) -> int:
        """The generations after which the events that never end repeat."""
        return math.lcm(*(event.every for event in self.events if event.at is None))

    @cached_property
    def transient(self) -> int:
        """Whole periods, after which every period is alike."""
        ends = (event.begin if event.at is None else event.at[-1] + 1 for event in self.events)
        return -(-max(ends, default=0) // self.period) * self.period

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        found = (
            Effect(event.timing, kind, variable)
            for event in self.events
            for kind, amounts in (("keep", event.kill), ("add", event.add))
            for variable, _ in amounts
        )
        return tuple(sorted(set(found)))

    @cached_property
    def _table(self) -> np.ndarray:
        column = {effect: place for place, effect in enumerate(self.effects)}
        table = np.empty((self.transient + self.period, len(column)))
        table[:] = [effect.kind == "keep" for effect in self.effects]
        for event in self.events:
            end = event.at.stop if isinstance(event.at, range) else None
            rows = (
                list(event.at)
                if isinstance(event.at, tuple)
                else slice(event.begin, end, event.every)
            )
            for variable, share in event.kill:  # of what earlier events have added too
                for effect in {Effect(event.timing, kind, variable) for kind in ("keep", "add")} & {
                    *column
                }:
                    table[rows, column[effect]] *= 1 - share
            for variable, amount in event.add:
                table[rows, column[Effect(event.timing, "add", variable)]] += amount
        return table

    def rows(self, begin: int, count: int) -> np.ndarray:
        """The value of each effect in `count` generations."""
        times = np.arange(begin, begin + count)
        return self._table[
            np.where(times < self.transient, times, self.transient + times % self.period)
        ]


def _generation(value: Any, path: str, least: int = 0) -> int:
    found = number(value, path, least, LATEST_GENERATION)
    if not found.is_integer():
        raise InputError(f"{path} must be a whole number of generations. It is {found:g}.", path)
    return int(found)


def _times(given: Mapping[str, Any], path: str) -> tuple[tuple[int, ...] | range | None, int, int]:
    if ("at" in given) == ("every" in given):
        raise InputError(f"{path} needs either at, a list of generations, or every.", path)
    if "at" in given:
        listed = given["at"] if isinstance(given["at"], list) else [given["at"]]
        at = tuple(sorted(_generation(each, f"{path}.at") for each in listed))
        if not at or len(set(at)) < len(at) or given.keys() & {"from", "until"}:
            raise InputError(
                f"{path}.at lists each generation once, and takes no from or until.", path
            )
        return at, 1, 0
    every = _generation(given["every"], f"{path}.every", 1)
    begin = _generation(given.get("from", 0), f"{path}.from")
    if "until" not in given:
        return None, every, begin
    return (
        range(begin, _generation(given["until"], f"{path}.until", begin) + 1, every),
        every,
        begin,
    )


def _event(data: Any, path: str, variables: Sequence[str]) -> Event:
    given = known(block(data, path), _KEYS, path)
    if given.get("timing", "before") not in ("before", "after"):
        raise InputError(
            f"{path}.timing must be before or after, not {quoted(given['timing'])}.", path
        )
    kill, add = (
        tuple(
            (variables.index(name), number(value, f"{path}.{kind}.{name}", 0, most))
            for name, value in known(
                block(given.get(kind, {}), f"{path}.{kind}"), variables, f"{path}.{kind}"
            ).items()
        )
        for kind, most in (("kill", 1), ("add", 1e250))
    )
    if not kill and not add:
        raise InputError(f"{path} does nothing: give it kill, add or both.", path)
    return Event(*_times(given, path), given.get("timing", "before"), kill, add)


def parse_schedule(data: Any, variables: Sequence[str]) -> Schedule:
    if data is None:
        return Schedule()
    if not isinstance(data, list) or len(data) > MOST_EVENTS:
        raise InputError(
            f"schedule must be a list in [ ] of at most {MOST_EVENTS} events.", "schedule"
        )
    schedule = Schedule(
        tuple(_event(each, f"schedule[{at}]", variables) for at, each in enumerate(data)),
        json.dumps(data, default=float),
    )
    if schedule.period > LONGEST_PERIOD:
        raise InputError(
            f"The schedule repeats only every {schedule.period:,} generations, and the limit is "
            f"{LONGEST_PERIOD:,}. Give an event an until, or intervals that line up sooner.",
            "schedule",
        )
    return schedule


def renamed(events: Sequence[dict[str, Any]], names: Mapping[str, str]) -> list[dict[str, Any]]:
    """A file's events with new names for their variables. What befell any other is left out."""
    found = []
    for event in events:
        effects = {
            kind: {
                names[old]: size for old, size in (event.get(kind) or {}).items() if old in names
            }
            for kind in ("kill", "add")
        }
        times = {key: value for key, value in event.items() if key not in effects}
        if kept := {kind: sizes for kind, sizes in effects.items() if sizes}:
            found.append(times | kept)
    return found
