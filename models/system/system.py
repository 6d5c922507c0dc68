"""A model's equations and schedule as one step. This is all that the analysis knows of a model."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.system.cancellation import without_cancellation
from parasitoid_lab.models.system.derivatives import tangents
from parasitoid_lab.models.system.graph import Node, needed
from parasitoid_lab.models.system.logarithms import HAIR, in_logarithms
from parasitoid_lab.models.system.machine import Machine
from parasitoid_lab.models.system.reading import Line, read
from parasitoid_lab.models.system.schedule import Effect, Schedule
from parasitoid_lab.models.system.vector_math import WIDTH

FLOOR = "extinct_below"  # a parameter of this name ends any density under it, in a built-in model


class Equations(NamedTuple):
    text: str
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    floored: bool = False


class Step:
    """The graph of one generation, with the schedule's effects on either side of the equations."""

    def __init__(self, equations: Equations, effects: Sequence[Effect]) -> None:
        lines = read(equations.text, equations.variables, equations.parameters)
        graph, self.variables, self._effects = lines[0].value.graph, equations.variables, effects
        states = [graph.input("state", at) for at in range(len(equations.variables))]
        before = {state: self._scheduled(state, "before", at) for at, state in enumerate(states)}
        values = without_cancellation([line.value for line in lines], before)
        self.lines: list[Line] = [
            line._replace(value=value) for line, value in zip(lines, values, strict=True)
        ]
        following = {line.name: line.value.apply("density") for line in self.lines if line.is_next}
        if equations.floored:
            floor = graph.input("parameter", equations.parameters.index(FLOOR))
            following = {
                name: value.apply("zero_below", floor) for name, value in following.items()
            }
        self.densities = [
            self._scheduled(following[name], "after", at)
            for at, name in enumerate(equations.variables)
        ]
        self.operations = sum(bool(node.arguments) for node in needed([*self.densities, *values]))
        self._machines: dict[bool, Machine] = {}
        self._compiling = threading.Lock()

    def _scheduled(self, density: Node, timing: str, variable: int) -> Node:
        for kind, operation in (("keep", "multiply"), ("add", "add")):
            if (effect := Effect(timing, kind, variable)) in self._effects:
                density = density.apply(
                    operation, density.graph.input("event", self._effects.index(effect))
                )
        return density

    def machine(self, with_tangent: bool) -> Machine:
        with self._compiling:
            if with_tangent not in self._machines:
                logarithms = in_logarithms(self.densities, HAIR * with_tangent)
                changes = tangents(logarithms) if with_tangent else []
                self._machines[with_tangent] = Machine(logarithms, changes, len(self._effects))
            return self._machines[with_tangent]


step_of = lru_cache(32)(Step)  # no number is compiled in, so a slider needs no new one


class Stretch(NamedTuple):
    """Some generations of many systems, in logarithms. The last axis of each array is the systems'."""

    state: np.ndarray  # at its end
    lowest: np.ndarray
    highest: np.ndarray
    orbit: np.ndarray  # [generation, variable], if it was recorded
    tangent: np.ndarray  # at the end, with a length of 1, if one was given
    growth: np.ndarray  # the logarithm of the tangent's growth


class Systems(NamedTuple):
    """One step under many sets of parameters, which are the columns of `parameters`."""

    step: Step
    schedule: Schedule
    parameters: np.ndarray

    def some(self, columns: np.ndarray) -> "Systems":
        return self._replace(parameters=self.parameters[:, columns])

    def advance(
        self,
        state: np.ndarray,
        generations: int,
        begin: int | None = None,
        record: bool = False,
        tangent: np.ndarray | None = None,
    ) -> Stretch:
        """Step on from log densities: in generation `begin`, or else once the schedule only repeats."""
        variables, count = state.shape
        padded = np.minimum(np.arange(-(-count // WIDTH) * WIDTH), count - 1)
        begin = self.schedule.transient if begin is None else begin
        given = {
            "parameter": self.parameters,
            "state": state,
            "tangent": state if tangent is None else tangent,
        }
        assert all(each.shape[1] == count for each in given.values())
        arrays = {
            name: np.take(each, padded, axis=1).astype(float, order="C")
            for name, each in given.items()
        }
        arrays["lowest"], arrays["highest"] = np.full(
            (2, variables, len(padded)), [[[np.inf]], [[-np.inf]]]
        )
        arrays["growth"] = np.zeros(len(padded))
        orbit = np.empty((generations * record, variables, len(padded)))
        if count and generations:
            if record:
                arrays["orbit"] = orbit
            if self.schedule.events:
                with np.errstate(divide="ignore"):
                    arrays["event"] = np.log(self.schedule.rows(begin, generations))
            self.step.machine(tangent is not None).advance(generations, **arrays)
        return Stretch(
            *((arrays | {"orbit": orbit})[name][..., :count] for name in Stretch._fields)
        )

    def jacobians(self, state: np.ndarray, periods: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The state some periods of the schedule later, and the Jacobian in logarithms for each system."""
        variables, count = state.shape
        each = np.repeat(np.arange(count), variables)
        directions = np.tile(np.eye(variables), count)
        moved = self.some(each).advance(
            state[:, each], periods * self.schedule.period, tangent=directions
        )
        with np.errstate(all="ignore"):
            columns = (moved.tangent * np.exp(moved.growth)).reshape(variables, count, variables)
        return moved.state[:, ::variables], columns.transpose(1, 0, 2)
