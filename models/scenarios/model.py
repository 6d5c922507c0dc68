"""Any population model, typed or built in, with its schedule: validated, and ready to be stepped."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np

from parasitoid_lab.models.compiler.block import MOST_PARAMETERS, MOST_VARIABLES
from parasitoid_lab.models.compiler.reading import FUNCTIONS
from parasitoid_lab.models.compiler.system import Equations, System, step_of
from parasitoid_lab.models.compiler.tokens import NAME, subscripted
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios import offered, paths
from parasitoid_lab.models.scenarios.family import equations_of, form_of
from parasitoid_lab.models.scenarios.fields import block, known, label, number, slider_range, span
from parasitoid_lab.models.scenarios.parameters import PARAMETERS, SPACE, START, Parameter
from parasitoid_lab.models.scenarios.scenario import (
    FORMAT,
    SPECIES,
    Scenario,
    check_format,
    parse_scenario,
    without_settings,
)
from parasitoid_lab.models.scenarios.schedule import parse_schedule
from parasitoid_lab.models.scenarios.space import parse_space

LONGEST_NAME = 40
LARGEST_START = 1e250
_LOG_FROM = 50  # a range whose ends are this many times apart gets a log scale
# Results have a column or a key for each variable, beside these.
_TAKEN = ("generation", "eigenvalues", "spectral_radius", "stability", "line")


class Model(ABC):
    """Immutable; make one with `parse_model`."""

    starts: tuple[str, ...]  # the path of each variable's starting density

    def __init__(self, data: dict[str, Any], names: dict[str, str], events: Any) -> None:
        if events and "simulation" in data:
            raise InputError(
                "A simulation cannot honour a schedule: remove one of the two.", "schedule"
            )
        self.simulated = "simulation" in data
        self.names = names  # what the user calls each variable: their text, never markup
        self.variables = self.columns = tuple(names)
        self.schedule = parse_schedule([] if events is None else events, self.variables)
        self._json = json.dumps(data | ({"schedule": events} if events else {}), default=float)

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
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    @abstractmethod
    def values(self) -> dict[str, float]:
        """Every number that can be varied, by its path."""

    @abstractmethod
    def get(self, path: str) -> Any:
        """The value at a path."""

    @abstractmethod
    def with_values(self, changes: Mapping[str, Any]) -> Model:
        """A validated copy with some paths changed."""

    @abstractmethod
    def describe(self, path: str) -> Parameter:
        """A path's label, symbol and usual range."""

    @abstractmethod
    def unscheduled(self) -> Subject:
        """The same with no sprays or timed releases."""

    @abstractmethod
    def targets(self, path: str) -> list[str]:
        """The values that setting a path changes. One that plays no part is refused by name."""

    @abstractmethod
    def varied(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
        """The values after changes that may be whole arrays, and where they are valid."""

    @abstractmethod
    def system(self, values: Mapping[str, Any]) -> System:
        """The step that serves for all of these values."""

    @abstractmethod
    def structure(self) -> Any:
        """All that the numbers depend on besides the values, as JSON."""


Subject = Scenario | Model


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
    space: Mapping[str, Any] = MappingProxyType({})  # its lattice, if it has one

    def __init__(self, data: dict[str, Any]) -> None:
        known(
            data,
            (
                "format",
                "equations",
                "parameters",
                "start",
                "labels",
                "ranges",
                "schedule",
                "simulation",
            ),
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
        if data.get("simulation") is not None:
            own["simulation"] = self.space = parse_space(data["simulation"], list(self._start))
        super().__init__(
            own, {name: self.labels.get(name, name) for name in self._start}, data.get("schedule")
        )
        self.equations = Equations(text, self.variables, tuple(self._parameters))
        self.starts = tuple(f"start.{name}" for name in self._start)
        self.system({})  # which reads the equations, and compiles nothing

    def values(self) -> dict[str, float]:
        blocks = {"parameters": self._parameters, "start": self._start}
        return {
            f"{path}.{name}": value for path, each in blocks.items() for name, value in each.items()
        }

    def get(self, path: str) -> Any:
        values = self.values() | {f"simulation.{key}": value for key, value in self.space.items()}
        if path not in values:
            hint = paths.did_you_mean(path, values) or paths.did_you_mean(
                f"parameters.{path}", values
            )
            raise InputError(f"{quoted(path)} is not a parameter of this model.{hint}", path)
        return values[path]

    def with_values(self, changes: Mapping[str, Any]) -> TypedModel:
        data = self.to_dict()
        for path, value in changes.items():
            self.get(path)
            place, _, name = path.partition(".")
            data[place][name] = number(value, path)
        return TypedModel(data)

    def describe(self, path: str) -> Parameter:
        name, starting, value = path.partition(".")[2], path in self.starts, self.get(path)
        if name.endswith("_dispersal") and path.startswith("simulation."):
            label = f"Dispersal, {self.names.get(name.removesuffix('_dispersal'))}"
            return Parameter(label, "", "", "share", (0.0, 1.0), SPACE)
        if path in PARAMETERS:
            return PARAMETERS[path]
        span = slider_range(value, self.ranges.get(name))
        label = f"{self.names[name]} at the start" if starting else self.labels.get(name, "")
        symbol, group = ("", START) if starting else (subscripted(name), "Parameters")
        return Parameter(
            label, symbol, "", "any", span, group, log=0 < span[0] <= span[1] / _LOG_FROM
        )

    def unscheduled(self) -> TypedModel:
        return TypedModel(self.to_dict() | {"schedule": []})

    def targets(self, path: str) -> list[str]:
        self.get(path)
        if path.startswith("simulation."):
            raise InputError(f"{path} plays no part in the population model.", path)
        return [path]

    def varied(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
        values: dict[str, Any] = self.values() | {
            self.targets(path)[0]: each for path, each in changes.items()
        }
        valid = np.True_
        for path in self.starts:
            valid = valid & (values[path] >= 0) & (values[path] <= LARGEST_START)
        return values, valid

    def system(self, values: Mapping[str, Any]) -> System:
        used = tuple(f"parameters.{name}" for name in self._parameters)
        return System(step_of(self.equations, self.schedule.effects), self.schedule, used)

    def structure(self) -> Any:
        return [self.equations, self.events]


class BuiltInModel(Model):
    """One of the built-in family, with or without a schedule."""

    def __init__(self, scenario: Scenario, events: Any = None) -> None:
        super().__init__(scenario.to_dict(), scenario.names, events)
        self.scenario, self.columns = scenario, SPECIES
        self.starts = tuple(f"{species}.start" for species in self.variables)

    def values(self) -> dict[str, float]:
        return self.scenario.values()

    def get(self, path: str) -> Any:
        return self.scenario.get(path)

    def with_values(self, changes: Mapping[str, Any]) -> BuiltInModel:
        return BuiltInModel(self.scenario.with_values(changes), self.events)

    def describe(self, path: str) -> Parameter:
        return offered.describe(path, self.scenario)

    def unscheduled(self) -> Scenario:
        return self.scenario

    def targets(self, path: str) -> list[str]:
        places = paths.targets(self.values(), path)
        return [place.replace("host.capacity", "host.crowding") for place in places]

    def varied(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
        values = paths.assign_all(self.values(), changes)
        return values, paths.valid(values) if changes else True

    def system(self, values: Mapping[str, Any]) -> System:
        equations, used = equations_of(form_of(self.scenario, values))
        return System(step_of(equations, self.schedule.effects), self.schedule, used)

    def structure(self) -> Any:
        return [self.scenario.shared_host, self.events]


_built_in = lru_cache(64)(BuiltInModel)


def as_model(subject: Subject) -> Model:
    return subject if isinstance(subject, Model) else _built_in(subject)


def parse_model(data: Any) -> Subject:
    """Validate any scenario's dict, or raise an `InputError` that names the field at fault."""
    if not isinstance(data, dict):
        return parse_scenario(data)
    if data.get("format") is not None:
        check_format(data["format"])
    if data.get("equations") is not None:
        return TypedModel(block(without_settings(data), "A scenario"))
    scenario = parse_scenario(
        {key: value for key, value in data.items() if key not in ("schedule", "equations")}
    )
    return (
        scenario if data.get("schedule") in (None, []) else BuiltInModel(scenario, data["schedule"])
    )
