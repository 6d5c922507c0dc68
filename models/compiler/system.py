"""A model's equations and schedule as one compiled step. This is all that the analysis knows of a model."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.compiler.block import AT_ONCE, Compiled
from parasitoid_lab.models.compiler.cancellation import without_cancellation
from parasitoid_lab.models.compiler.graph import Node, needed
from parasitoid_lab.models.compiler.machine import compiled
from parasitoid_lab.models.compiler.reading import Line, read
from parasitoid_lab.models.compiler.structure import Structure, structure
from parasitoid_lab.models.compiler.vector_math import address_of
from parasitoid_lab.models.compiler.vectors import Code
from parasitoid_lab.models.scenarios.schedule import Effect, Schedule


class Equations(NamedTuple):
    text: str
    variables: tuple[str, ...]
    parameters: tuple[str, ...]


class Step:
    """The graph of one generation, with the schedule's effects on either side of the equations.

    After the equations' own parameters it has a floor for each variable, under which that is 0.
    """

    def __init__(self, equations: Equations, effects: Sequence[Effect]) -> None:
        lines, self.equations, self._effects = read(*equations), equations, effects
        graph = lines[0].value.graph
        states = [graph.input("state", at) for at in range(len(equations.variables))]
        before = {state: self._scheduled(state, "before", at) for at, state in enumerate(states)}
        values = without_cancellation([line.value for line in lines], before)
        self.lines: list[Line] = [
            line._replace(value=value) for line, value in zip(lines, values, strict=True)
        ]
        following = {line.name: line.value.apply("density") for line in self.lines if line.is_next}
        self.densities = [
            self._scheduled(following[name], "after", at)
            for at, name in enumerate(equations.variables)
        ]
        self.nodes = needed(values)  # of the lines
        self.operations = sum(bool(node.arguments) for node in needed([*self.densities, *values]))
        self._machine: Code | None = None
        self._compiling = threading.Lock()

    def _scheduled(self, density: Node, timing: str, variable: int) -> Node:
        graph, result = density.graph, density
        for kind, operation in (("keep", "multiply"), ("add", "add")):
            if (effect := Effect(timing, kind, variable)) in self._effects:
                result = result.apply(operation, graph.input("event", self._effects.index(effect)))
        floor = graph.input("parameter", len(self.equations.parameters) + variable)
        return result if result.operation == "state" else result.apply("zero_below", floor)

    @property
    def machine(self) -> Code:
        with self._compiling:
            self._machine = self._machine or compiled(self.densities, len(self._effects))
            return self._machine


_step_of = lru_cache(128)(Step)  # which serves every schedule with the same kinds of effect


@lru_cache(256)
def _structure(step: Step, parameters: tuple[bool, ...], events: tuple[bool, ...]) -> Structure:
    return structure(step.densities, parameters, events)


@dataclass(frozen=True)
class System:
    step: Step
    schedule: Schedule
    paths: tuple[str, ...]  # of the equations' parameters

    @property
    def size(self) -> int:
        return len(self.step.densities)

    @cached_property
    def _events(self) -> np.ndarray:
        return self.schedule.rows(0, self.schedule.transient + self.schedule.period + AT_ONCE)

    @cached_property
    def compiled(self) -> Compiled:
        """Its addresses hold for as long as this object lives."""
        (plain, logarithmic), events = self.step.machine.addresses.values(), self._events
        times = self.schedule.transient, self.schedule.period, self.schedule.period
        code = plain, logarithmic, address_of("ln_of_rows"), address_of("exp_of_rows")
        return Compiled(*code, events.ctypes.data, events.shape[1], *times, self.size)

    def structure(self, params: np.ndarray) -> Structure:
        """What the equations say of their variables in the long run, for these rows of parameters."""
        is_set = params[:, : len(self.paths)].any(axis=0).tolist()
        return _structure(self.step, (*is_set, *[False] * self.size), self._lasting_effects)

    @cached_property
    def _lasting_effects(self) -> tuple[bool, ...]:
        return tuple(self._events[self.schedule.transient :].any(axis=0).tolist())


@lru_cache(16)  # only a few, since a long schedule's table takes megabytes
def system_of(equations: Equations, schedule: Schedule, paths: tuple[str, ...]) -> System:
    """No number is part of it, so a slider needs no new one."""
    return System(_step_of(equations, schedule.effects), schedule, paths)
