"""A scenario with typed equations, a schedule or both: validated, and ready to be stepped."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models import paths
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenario import FORMAT, SPECIES, Scenario, check_format, parse_scenario
from parasitoid_lab.models.system.family import as_equations
from parasitoid_lab.models.system.fields import block, known, label, number, span
from parasitoid_lab.models.system.reading import FUNCTIONS
from parasitoid_lab.models.system.schedule import parse_schedule
from parasitoid_lab.models.system.system import Equations, Systems, step_of
from parasitoid_lab.models.system.tokens import NAME

MOST_VARIABLES, MOST_PARAMETERS, LONGEST_NAME = 8, 60, 40
LARGEST_START = 1e250
# Results have a column or a key for each variable, beside these.
_TAKEN = ("generation", "eigenvalues", "spectral_radius", "stability", "line")


class Cells(NamedTuple):
    """A model under many settings, which run along the last axis."""

    systems: Systems
    starts: np.ndarray
    valid: np.ndarray


class Model(ABC):
    """Immutable; make one with `parse_model`."""

    def __init__(self, data: dict[str, Any], names: dict[str, str], events: Any) -> None:
        self.names = names  # what the user calls each variable: their text, never markup
        self.variables = self.columns = tuple(names)
        self.schedule = parse_schedule([] if events is None else events, self.variables)
        self._json = json.dumps(
            data | ({"schedule": events} if events else {}),
            indent=2,
            ensure_ascii=False,
            default=float,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self._json))

    @property
    def events(self) -> list[dict[str, Any]]:
        """The schedule as the file has it."""
        return list(self.to_dict().get("schedule", []))

    def to_json(self) -> str:
        return self._json + "\n"

    @abstractmethod
    def values(self) -> dict[str, float]:
        """Every number that can be varied, by its path."""

    @abstractmethod
    def get(self, path: str) -> Any:
        """The value at a path."""

    @abstractmethod
    def with_values(self, changes: Mapping[str, Any]) -> "Model":
        """A validated copy with some paths changed."""

    @abstractmethod
    def inputs(self) -> tuple[list[str], list[str]]:
        """The paths of the step's parameters, and of the starting densities."""

    @abstractmethod
    def cells(self, changes: Mapping[str, np.ndarray]) -> Cells:
        """A cell for each item of the arrays, which are given by path; with none, one cell."""

    def _cells(
        self, equations: Equations, parameters: list[Any], starts: list[Any], valid: Any
    ) -> Cells:
        *rows, allowed = np.broadcast_arrays(*parameters, *starts, np.atleast_1d(valid))
        table = np.array(rows, float)
        step = step_of(equations, self.schedule.effects)
        return Cells(
            Systems(step, self.schedule, table[: len(parameters)]),
            table[len(parameters) :],
            allowed,
        )


def _numbers(data: Any, path: str, most: int, *limits: float) -> dict[str, float]:
    given = block(data, path) | data  # a number has no default, so here null is refused by name
    if len(given) > most:
        raise InputError(f"{path} has {len(given):,} names, and may have {most}.", path)
    for name in given:
        if not NAME.fullmatch(name) or len(name) > LONGEST_NAME or name in FUNCTIONS:
            raise InputError(
                f"{quoted(name)} in {path} cannot be a name. A name starts with a letter, has at "
                f"most {LONGEST_NAME} letters, digits and underscores, and is not a function's.",
                path,
            )
    return {name: number(value, f"{path}.{name}", *limits) for name, value in given.items()}


class TypedModel(Model):
    def __init__(self, data: dict[str, Any]) -> None:
        known(
            data,
            ("format", "equations", "parameters", "start", "labels", "ranges", "schedule"),
            "a typed model",
        )
        text = data["equations"]
        if isinstance(text, list) and all(isinstance(line, str) for line in text):
            text = "\n".join(text)
        if not isinstance(text, str) or any("\ud800" <= letter <= "\udfff" for letter in text):
            raise InputError("equations must be text, or a list of its lines.", "equations")
        self._parameters = _numbers(data.get("parameters", {}), "parameters", MOST_PARAMETERS)
        self._start = _numbers(data.get("start", {}), "start", MOST_VARIABLES, 0, LARGEST_START)
        if not self._start:
            raise InputError("start must give each variable's starting density.", "start")
        for name in self._start:
            if name in self._parameters or name in _TAKEN:
                other = "a parameter" if name in self._parameters else "a heading in the results"
                raise InputError(f"{quoted(name)} is {other}, so it cannot be a variable.", "start")
        own = {
            "format": FORMAT,
            "equations": text,
            "parameters": self._parameters,
            "start": self._start,
        }
        names = [*self._start, *self._parameters]
        labels, ranges = (
            known(block(data.get(key, {}), key), names, key) for key in ("labels", "ranges")
        )
        self.labels = {
            name: words for name, words in labels.items() if label(words, f"labels.{name}").strip()
        }
        self.ranges = {name: span(ends, f"ranges.{name}") for name, ends in ranges.items()}
        own |= {
            key: each for key, each in (("labels", self.labels), ("ranges", self.ranges)) if each
        }
        super().__init__(
            own, {name: self.labels.get(name, name) for name in self._start}, data.get("schedule")
        )
        self.equations = Equations(text, self.variables, tuple(self._parameters))
        step_of(self.equations, self.schedule.effects)  # which reads them, and compiles nothing

    def values(self) -> dict[str, float]:
        blocks = {"parameters": self._parameters, "start": self._start}
        return {
            f"{path}.{name}": value for path, each in blocks.items() for name, value in each.items()
        }

    def get(self, path: str) -> float:
        values = self.values()
        if path not in values:
            hint = paths.did_you_mean(path, values) or paths.did_you_mean(
                f"parameters.{path}", values
            )
            raise InputError(f"{quoted(path)} is not a parameter of this model.{hint}", path)
        return values[path]

    def with_values(self, changes: Mapping[str, Any]) -> "TypedModel":
        data = self.to_dict()
        for path, value in changes.items():
            self.get(path)
            place, _, name = path.partition(".")
            data[place][name] = number(value, path)
        return TypedModel(data)

    def inputs(self) -> tuple[list[str], list[str]]:
        return [f"parameters.{name}" for name in self._parameters], [
            f"start.{name}" for name in self._start
        ]

    def cells(self, changes: Mapping[str, np.ndarray]) -> Cells:
        for path in changes:
            self.get(path)
        values: list[Any] = list((self.values() | dict(changes)).values())
        parameters, starts = values[: len(self._parameters)], values[len(self._parameters) :]
        valid = np.all(
            np.broadcast_arrays(*((each >= 0) & (each <= LARGEST_START) for each in starts)), axis=0
        )
        return self._cells(self.equations, parameters, starts, valid)


class BuiltInModel(Model):
    """One of the built-in family, under a schedule."""

    def __init__(self, scenario: Scenario, events: Any = None) -> None:
        if scenario.simulation:
            raise InputError(
                "A simulation cannot honour a schedule: remove one of the two.", "schedule"
            )
        super().__init__(scenario.to_dict(), scenario.names, events)
        self.scenario, self.columns = scenario, SPECIES

    def values(self) -> dict[str, float]:
        return self.scenario.values()

    def get(self, path: str) -> Any:
        return self.scenario.get(path)

    def with_values(self, changes: Mapping[str, Any]) -> "BuiltInModel":
        return BuiltInModel(self.scenario.with_values(changes), self.events)

    def inputs(self) -> tuple[list[str], list[str]]:
        return as_equations(self.scenario)[1], [f"{species}.start" for species in self.variables]

    def cells(self, changes: Mapping[str, np.ndarray]) -> Cells:
        values = paths.assign_all(self.values(), changes)
        valid = paths.valid(values)
        typical = self.scenario
        if changes and valid.any():  # the cell with most mechanisms at work has every term
            active = sum(np.not_equal(each, 0) * 1 for each in changes.values())
            cell = int(np.argmax(np.where(valid, active, -1)))
            typical = typical.with_values(
                {path: float(each[cell]) for path, each in changes.items()}
            )
        equations, used = as_equations(typical)
        starts = [values[path] for path in self.inputs()[1]]
        return self._cells(equations, [values[path] for path in used], starts, valid)


def parse_model(data: Any) -> Scenario | Model:
    """Validate any scenario's dict, or raise an `InputError` that names the field at fault."""
    if not isinstance(data, dict):
        return parse_scenario(data)
    if data.get("format") is not None:
        check_format(data["format"])
    if data.get("equations") is not None:
        return TypedModel(block(data, "A scenario"))
    scenario = parse_scenario(
        {key: value for key, value in data.items() if key not in ("schedule", "equations")}
    )
    return (
        scenario if data.get("schedule") in (None, []) else BuiltInModel(scenario, data["schedule"])
    )
