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
KINDS = {"kill": "spray", "add": "release"}
_KEYS = ("at", "every", "from", "until", "timing", "kill", "add")
Sizes = tuple[tuple[int, float], ...]  # each after its variable's place


class Event(NamedTuple):
    at: tuple[int, ...] | range | None  # None for one that repeats without end
    every: int
    begin: int
    timing: str
    kill: Sizes  # shares
    add: Sizes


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


def _generation(value: Any, field: str, least: int = 0) -> int:
    found = number(value, field, least, LATEST_GENERATION)
    if not found.is_integer():
        raise InputError(f"{field} must be a whole number of generations. It is {found:g}.", field)
    return int(found)


def _times(given: Mapping[str, Any]) -> tuple[tuple[int, ...] | range | None, int, int]:
    if ("at" in given) == ("every" in given):
        raise InputError("give either “at”, a list of generations, or “every”.")
    if "at" in given:
        listed = given["at"] if isinstance(given["at"], list) else [given["at"]]
        at = tuple(sorted(_generation(each, "at") for each in listed))
        if not at or len(set(at)) < len(at):
            raise InputError("“at” must list each of its generations once.")
        if given.keys() & {"from", "until"}:
            raise InputError("“at” takes no “from” or “until”, which go with “every”.")
        return at, 1, 0
    every, begin = (
        _generation(given["every"], "every", 1),
        _generation(given.get("from", 0), "from"),
    )
    if "until" not in given:
        return None, every, begin
    return range(begin, _generation(given["until"], "until", begin) + 1, every), every, begin


def _sizes(data: Any, kind: str, most: float, variables: Sequence[str]) -> Sizes:
    given = known(block(data, kind), variables, f"“{kind}”")
    return tuple(
        (variables.index(name), number(size, f"{kind}.{name}", 0, most))
        for name, size in given.items()
    )


def _event(data: Any, variables: Sequence[str]) -> Event:
    if not isinstance(data, dict):
        raise InputError(f"give a block of fields in {{ }}, not {quoted(data)}.")
    given = known(block(data, "it"), _KEYS, "an event")
    timing = given.get("timing", "before")
    if timing not in ("before", "after"):
        raise InputError(f"“timing” must be before or after, not {quoted(timing)}.")
    kill = _sizes(given.get("kill", {}), "kill", 1, variables)
    add = _sizes(given.get("add", {}), "add", 1e250, variables)
    if not kill and not add:
        raise InputError("nothing happens: give “kill”, “add” or both.")
    return Event(*_times(given), timing, kill, add)


def _numbered(place: int, data: Any, variables: Sequence[str]) -> Event:
    """A refusal counts events from 1, as people do, and its `field` from 0, as programs do."""
    try:
        return _event(data, variables)
    except InputError as error:
        said, path = str(error), error.field or f"schedule[{place}]"
        if said.startswith(f"{error.field} must"):
            said, path = f"“{path}”{said.removeprefix(path)}", f"schedule[{place}].{path}"
        raise InputError(f"In event {place + 1} of the schedule, {said}", path) from None


def parse_schedule(data: Any, variables: Sequence[str]) -> Schedule:
    if data is None:
        return Schedule()
    if not isinstance(data, list) or len(data) > MOST_EVENTS:
        raise InputError(
            f"schedule must be a list in [ ] of at most {MOST_EVENTS} events.", "schedule"
        )
    schedule = Schedule(
        tuple(_numbered(at, each, variables) for at, each in enumerate(data)),
        json.dumps(data, default=float),
    )
    if schedule.period > LONGEST_PERIOD:
        raise InputError(
            f"The schedule repeats only every {schedule.period:,} generations, and the limit is "
            f"{LONGEST_PERIOD:,}. Give an event an end, or intervals that line up sooner.",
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
            for kind in KINDS
        }
        times = {key: value for key, value in event.items() if key not in effects}
        if kept := {kind: sizes for kind, sizes in effects.items() if sizes}:
            found.append(times | kept)
    return found


def event_kinds(event: Mapping[str, Any]) -> list[str]:
    return [kind for kind in KINDS if event.get(kind)]


def event_title(place: int, event: Mapping[str, Any]) -> str:
    """What the pages call an event of a file, such as “Spray 1”."""
    return f"{' and '.join(KINDS[kind] for kind in event_kinds(event)).capitalize()} {place + 1}"
