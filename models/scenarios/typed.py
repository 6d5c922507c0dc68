"""Typed equations as a scenario's definition."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from parasitoid_lab.models.compiler.block import MOST_PARAMETERS, MOST_VARIABLES
from parasitoid_lab.models.compiler.reading import FUNCTIONS
from parasitoid_lab.models.compiler.system import Equations
from parasitoid_lab.models.compiler.tokens import NAME, subscripted
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.fields import block, known, label, number, slider_range, span
from parasitoid_lab.models.scenarios.files import FORMAT, flatten
from parasitoid_lab.models.scenarios.parameters import PARAMETERS, SPACE, START, Parameter
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.models.scenarios.space import parse_space

LONGEST_NAME = 40
LARGEST_START = 1e250
_LOG_FROM = 50  # a range whose ends are this many times apart gets a log scale
# Results have a column or a key for each variable, beside these.
_TAKEN = ("generation", "eigenvalues", "spectral_radius", "stability", "line")
_FIELDS = (
    "format",
    "equations",
    "parameters",
    "start",
    "labels",
    "ranges",
    "schedule",
    "simulation",
)


@dataclass(frozen=True)
class Typed:
    """Make one with `parse_typed`. `Scenario` says what each of its methods means."""

    equations: Equations
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    labels: Mapping[str, str]
    ranges: Mapping[str, tuple[float, float]]
    space: Mapping[str, Any]  # its lattice, or nothing

    is_built_in = False
    # What only the built-in family can have.
    second = None
    extinct_below = 0.0

    def __hash__(self) -> int:
        return hash((self.equations, *self.parameters.values(), *self.start.values()))

    @property
    def names(self) -> dict[str, str]:
        return {name: self.labels.get(name, name) for name in self.start}

    @property
    def columns(self) -> tuple[str, ...]:
        return self.equations.variables

    @property
    def starts(self) -> tuple[str, ...]:
        return tuple(f"start.{name}" for name in self.start)

    @property
    def dispersals(self) -> tuple[str, ...]:
        return tuple(f"simulation.{name}_dispersal" for name in self.start)

    @property
    def simulation(self) -> Mapping[str, Any] | None:
        return self.space or None

    def values(self) -> dict[str, float]:
        return flatten({"parameters": self.parameters, "start": self.start})

    def get(self, path: str) -> Any:
        values = self.values() | flatten({"simulation": self.space})
        if path not in values:
            hint = did_you_mean(path, values) or did_you_mean(f"parameters.{path}", values)
            raise InputError(f"{quoted(path)} is not a parameter of this model.{hint}", path)
        return values[path]

    def fields(self) -> dict[str, Any]:
        return self.values() | flatten({"simulation": self.space, "equations": self.equations.text})

    def with_values(self, changes: Mapping[str, Any]) -> Typed:
        parameters, start, space = dict(self.parameters), dict(self.start), dict(self.space)
        for path, value in changes.items():
            self.get(path)
            place, _, name = path.partition(".")
            if place == "simulation":
                space = parse_space(space | {name: value}, self.columns)
            elif place == "start":
                start[name] = number(value, path, 0, LARGEST_START)
            else:
                parameters[name] = number(value, path)
        return replace(self, parameters=parameters, start=start, space=space)

    def with_unchecked(self, path: str, value: float) -> Typed:
        return self.with_values({path: value})  # no value's range hangs on another's

    def without_simulation(self) -> Typed:
        return replace(self, space={})

    def without(self, species: str) -> NoReturn:
        raise InputError(f"{species} cannot be removed from typed equations: edit them.", species)

    def to_dict(self) -> dict[str, Any]:
        optional = {
            "labels": dict(self.labels),
            "ranges": {name: list(ends) for name, ends in self.ranges.items()},
            "simulation": dict(self.space),
        }
        return {
            "format": FORMAT,
            "equations": self.equations.text,
            "parameters": dict(self.parameters),
            "start": dict(self.start),
        } | {key: each for key, each in optional.items() if each}

    def offered(self) -> list[str]:
        return list(self.values())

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
        meaning, log = "" if label else self._slip(name), 0 < span[0] <= span[1] / _LOG_FROM
        return Parameter(label, symbol, meaning, "any", span, group, log, tailored=True)

    def _slip(self, name: str) -> str:
        """A warning of a name, such as `aP`, that looks like a product."""
        for left, right in ((name[:cut], name[cut:]) for cut in range(1, len(name))):
            if right in self.start or {left, right} <= {*self.start, *self.parameters}:
                return f"This is one name. For a product, write {left}*{right}."
        return ""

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

    def equations_for(self, values: Mapping[str, Any]) -> tuple[Equations, tuple[str, ...]]:
        return self.equations, tuple(f"parameters.{name}" for name in self.parameters)

    def structure(self) -> Any:
        return self.equations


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


def parse_typed(data: dict[str, Any]) -> Typed:
    """Check the fields. The equations themselves are read when the scenario is made."""
    data = known(block(data, "A scenario"), _FIELDS, "a typed model")
    text = data["equations"]
    if isinstance(text, list) and all(isinstance(line, str) for line in text):
        text = "\n".join(text)
    if not isinstance(text, str) or any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError("equations must be text, or a list of its lines.", "equations")
    parameters = _numbers(data.get("parameters", {}), "parameters", MOST_PARAMETERS)
    start = _numbers(data.get("start", {}), "start", MOST_VARIABLES, 0, LARGEST_START)
    if not start:
        raise InputError("start must give each variable's starting density.", "start")
    for name in start:
        if name in parameters or name in _TAKEN:
            other = "a parameter" if name in parameters else "a heading in the results"
            raise InputError(f"{quoted(name)} is {other}, so it cannot be a variable.", "start")
    labels, ranges = (
        known(block(data.get(key, {}), key), [*start, *parameters], key)
        for key in ("labels", "ranges")
    )
    return Typed(
        Equations(text, tuple(start), tuple(parameters)),
        parameters,
        start,
        {name: words for name, words in labels.items() if label(words, f"labels.{name}").strip()},
        {name: span(ends, f"ranges.{name}") for name, ends in ranges.items()},
        parse_space(data["simulation"], list(start)) if "simulation" in data else {},
    )
