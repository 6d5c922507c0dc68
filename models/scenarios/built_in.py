"""The built-in family as a scenario's definition: one host, and one or two parasitoids."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationError, model_validator

from parasitoid_lab.models.compiler.system import Equations
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.family import equations_of, form_of
from parasitoid_lab.models.scenarios.fields import label
from parasitoid_lab.models.scenarios.files import FORMAT, as_given, flatten, nest
from parasitoid_lab.models.scenarios.parameters import (
    PARAMETERS,
    SIMULATIONS,
    Correlation,
    EggLimited,
    ExtinctBelow,
    Host,
    Lattice,
    Parameter,
    Parasitoid,
    Section,
    SharedHost,
    WithinHost,
)

SPECIES = ("host", "first", "second")
TEXT_FIELDS = (
    *(f"{species}.name" for species in SPECIES),
    "shared_host",
    "simulation.kind",
    "simulation.edges",
)

_NAMES = {"host": "Host", "first": "Wasp 1", "second": "Wasp 2"}
_STARTS = {"within_host": (9000.0, 1000.0), "egg_limited": (1094.0, 182.0)}
_PLAIN_START = (25.0, 10.0)
_PLACES = [(path, *path.rpartition(".")[::2]) for path in PARAMETERS]


class BuiltIn(Section):
    """Make one with `parse_built_in`. `Scenario` says what each of its methods means."""

    is_built_in: ClassVar[bool] = True
    columns: ClassVar[tuple[str, ...]] = SPECIES
    labels: ClassVar[Mapping[str, str]] = {}  # its equations are explained by their comments

    format: int = FORMAT
    host: Host
    first: Parasitoid
    second: Parasitoid | None = None
    correlation: Correlation = 0.0
    shared_host: SharedHost = "first"
    extinct_below: ExtinctBelow = 0.0
    simulation: Annotated[WithinHost | EggLimited | Lattice, Field(discriminator="kind")] | None = (
        None
    )

    @model_validator(mode="after")
    def _within_range(self) -> BuiltIn:
        for species, name in self.names.items():
            label(name, f"{species}.name")
        paths.check(self._values)
        return self

    @property
    def species(self) -> tuple[str, ...]:
        """`host`, `first` and, if there is one, `second`."""
        return SPECIES if self.second else SPECIES[:2]

    @property
    def names(self) -> dict[str, str]:
        return {species: getattr(self, species).name for species in self.species}

    @property
    def starts(self) -> tuple[str, ...]:
        return tuple(f"{species}.start" for species in self.species)

    @property
    def dispersals(self) -> tuple[str, ...]:
        return ("simulation.host_dispersal", *["simulation.parasitoid_dispersal"] * 2)

    @property
    def equations(self) -> Equations:
        return equations_of(form_of(self.names.values(), self.shared_host, self.values()))[0]

    def values(self) -> dict[str, float]:
        return self._values.copy()

    @cached_property
    def _values(self) -> dict[str, float]:
        blocks = {name: vars(block) for name, block in self if isinstance(block, Section)}
        blocks[""] = vars(self)
        return {
            path: math.nan if blocks[block][name] is None else blocks[block][name]
            for path, block, name in _PLACES
            if name in blocks.get(block, ())
        }

    def _unchecked(self, changed: dict[str, Any]) -> BuiltIn:
        """A copy with some fields replaced. Pydantic's own would keep the cached values."""
        return BuiltIn.model_construct(**dict(self) | changed)

    def get(self, path: str) -> Any:
        if path in TEXT_FIELDS:
            block, _, name = path.rpartition(".")
            return getattr(getattr(self, block) if block else self, name, None)
        value = paths.read(self._values, path)
        return None if math.isnan(value) else value if isinstance(value, int) else float(value)

    def fields(self) -> dict[str, Any]:
        numbers = {path: None if value != value else value for path, value in self.values().items()}
        return numbers | {path: self.get(path) for path in TEXT_FIELDS}

    def with_values(self, changes: Mapping[str, Any]) -> BuiltIn:
        text = {path: value for path, value in changes.items() if path in TEXT_FIELDS}
        numbers = {path: _number(path, changes[path]) for path in changes if path not in text}
        changed = paths.assign_all(self._values, numbers)
        flat = {
            path: None if math.isnan(value) else float(value) for path, value in changed.items()
        }
        return parse_built_in(nest(flatten(self.to_dict()) | flat | text))

    def with_unchecked(self, path: str, value: float) -> BuiltIn:
        values = paths.assign_all(self._values, {path: value})
        blocks = nest({place: None if math.isnan(v) else float(v) for place, v in values.items()})
        changed: dict[str, Any] = {
            name: getattr(self, name).model_copy(update=own) if isinstance(own, dict) else own
            for name, own in blocks.items()
        }
        return self._unchecked(changed)

    def without_simulation(self) -> BuiltIn:
        return self._unchecked({"simulation": None})

    def without(self, species: str) -> BuiltIn:
        if self.second is None:
            raise InputError(
                f"{species} cannot be removed: a scenario needs a parasitoid.", species
            )
        data = self.to_dict()
        second = data.pop("second")
        data.pop("correlation", None)
        if species == "first":
            data["first"] = {"name": self.second.name} | second
        return parse_built_in(data)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": FORMAT} | self.model_dump(exclude_defaults=True)
        if self.second or isinstance(self.simulation, WithinHost):  # whose default differs
            data["shared_host"] = self.shared_host
        for species, name in self.names.items():
            if name == _NAMES[species]:
                data[species].pop("name", None)
        return data

    def offered(self) -> list[str]:
        places = list(self.values())
        if self.second is None:
            idle = ("correlation", "first.interference_relief")
            return [place for place in places if place not in idle]
        linked = [f"both.{place[6:]}" for place in places if place.startswith("first.")]
        hosts = [place for place in places if place.startswith("host.")]
        return hosts + linked + [place for place in places if place not in hosts]

    def describe(self, path: str) -> Parameter:
        places = paths.targets(self._values, path)
        if "/" in path:
            held, varied = map(self.describe, path.split("/"))
            return Parameter(
                f"{held.label} ÷ {varied.label}",
                f"{held.symbol}/{varied.symbol}" if held.symbol and varied.symbol else "",
                "A ratio that holds the first parameter and varies the second.",
                "positive",
                (0.1, 10.0),
                varied.group,
                log=True,
            )
        parameter = PARAMETERS[places[0]]
        block = path.partition(".")[0]
        if block not in ("first", "second") or self.second is None:
            return parameter
        mark = "₁" if block == "first" else "₂"
        symbol = f"P{mark}" if parameter.symbol == "P₀" else parameter.symbol + mark
        return replace(parameter, label=f"{parameter.label}, {self.names[block]}", symbol=symbol)

    def targets(self, path: str) -> list[str]:
        places = paths.targets(self._values, path)
        return [place.replace("host.capacity", "host.crowding") for place in places]

    def varied(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
        values = paths.assign_all(self._values, changes)
        return values, paths.valid(values) if changes else True

    def equations_for(self, values: Mapping[str, Any]) -> tuple[Equations, tuple[str, ...]]:
        return equations_of(form_of(self.species, self.shared_host, values))

    def structure(self) -> Any:
        return self.shared_host


def _number(path: str, value: Any) -> float:
    if value is None:
        return math.nan
    try:
        if not isinstance(value, str | bool) and math.isfinite(value):
            return float(value)
    except TypeError, OverflowError:
        pass
    raise InputError(f"{path} must be a finite number, not {as_given(value)}.", path)


def _with_defaults(data: dict[str, Any]) -> dict[str, Any]:
    """Fill in the defaults that depend on the species or on the kind of simulation."""
    simulation = data.get("simulation")
    kind = str(simulation.get("kind")) if isinstance(simulation, dict) else ""
    starts = _STARTS.get(kind, _PLAIN_START)
    filled = data | {"format": FORMAT}
    if kind == "within_host" and data.get("shared_host") is None:
        filled["shared_host"] = "egg_share"
    for species in SPECIES:
        if isinstance(block := data.get(species), dict):
            filled[species] = block = dict(block)
            if block.get("start") is None:
                block["start"] = starts[species != "host"]
            if (name := block.get("name")) is None or (isinstance(name, str) and not name.strip()):
                block["name"] = _NAMES[species]
    return filled


def _explain(error: ValidationError) -> InputError:
    problems = error.errors(include_url=False)
    # A misspelt field is also a missing one, and the misspelling is the cause.
    problem = min(problems, key=lambda problem: problem["type"] != "extra_forbidden")
    context = problem.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return cause
    steps = [str(step) for step in problem["loc"]]
    kind = steps.pop(1) if steps[:1] == ["simulation"] and len(steps) > 2 else None
    path, given = ".".join(steps), as_given(problem["input"])
    match problem["type"]:
        case "extra_forbidden" | "invalid_key":
            where = f"a field of a simulation of kind {kind}" if kind else "a scenario field"
            known = set(PARAMETERS) | set(TEXT_FIELDS) | set(BuiltIn.model_fields)
            hint = "" if path in known else paths.did_you_mean(path, sorted(known))
            return InputError(f"{quoted(path)} is not {where}.{hint}", path)
        case "missing":
            return InputError(f"{path} is required, and missing.", path)
        case "union_tag_invalid" | "union_tag_not_found":
            kinds = ", ".join(SIMULATIONS)
            return InputError(f"simulation.kind must be one of {kinds}.", "simulation.kind")
        case "literal_error":
            demand = context["expected"].replace("'", "")
        case "string_type" | "string_unicode":
            demand = "text"
        case "int_type":
            demand = "a whole number"
        case "float_type" | "finite_number":
            demand = "a finite number"
        case _:
            demand = "a block of fields in { }"
    return InputError(f"{path} must be {demand}, not {given}.", path)


def parse_built_in(data: dict[str, Any]) -> BuiltIn:
    try:
        return BuiltIn.model_validate(_with_defaults(data))
    except ValidationError as error:
        raise _explain(error) from None
