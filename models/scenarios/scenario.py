"""The scenario: all that defines one system, validated, and its JSON file."""

import json
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

from pydantic import Field, ValidationError, model_validator

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios import paths
from parasitoid_lab.models.scenarios.parameters import (
    PARAMETERS,
    SIMULATIONS,
    Correlation,
    EggLimited,
    ExtinctBelow,
    Host,
    Lattice,
    Parasitoid,
    Section,
    SharedHost,
    WithinHost,
)

FORMAT = 1
SPECIES = ("host", "first", "second")
LONGEST_NAME = 80
LARGEST_FILE = 100_000
# Where a file holds the settings of a release decision, which are no part of the model.
SETTINGS_FIELD = "settings"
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


class Scenario(Section):
    """One host and one or two parasitoids. Immutable; make one with `parse_scenario`."""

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
    def _within_range(self) -> Scenario:
        for species, name in self.names.items():
            if len(name) > LONGEST_NAME or not one_line(name):
                field = f"{species}.name"
                raise InputError(
                    f"{field} must be at most {LONGEST_NAME} characters, with no line break, tab or other control character.",
                    field,
                )
        paths.check(self.values())
        return self

    @property
    def species(self) -> tuple[str, ...]:
        """`host`, `first` and, if there is one, `second`."""
        return SPECIES if self.second else SPECIES[:2]

    @property
    def names(self) -> dict[str, str]:
        """What the user calls each species. This is their text: never treat it as markup."""
        return {species: getattr(self, species).name for species in self.species}

    def values(self) -> dict[str, float]:
        """Every numeric parameter by its path, with NaN for one that is left out."""
        return _values(self).copy()

    def get(self, path: str) -> Any:
        """The value at a path, or None for one that is left out."""
        if path in TEXT_FIELDS:
            block, _, name = path.rpartition(".")
            return getattr(getattr(self, block) if block else self, name, None)
        value = paths.read(self.values(), path)
        return None if math.isnan(value) else value if isinstance(value, int) else float(value)

    def with_values(self, changes: Mapping[str, Any]) -> Scenario:
        """A validated copy with some paths changed. None restores a default."""
        text = {path: value for path, value in changes.items() if path in TEXT_FIELDS}
        numbers = {path: _number(path, changes[path]) for path in changes if path not in text}
        changed = paths.assign_all(self.values(), numbers)
        flat = {
            path: None if math.isnan(value) else float(value) for path, value in changed.items()
        }
        return parse_scenario(nest(flatten(self.to_dict()) | flat | text))

    def without(self, species: str) -> Scenario:
        """The same system with one of two parasitoids taken out; the other becomes `first`."""
        if self.second is None:
            raise InputError(
                f"{species} cannot be removed: a scenario needs a parasitoid.", species
            )
        data = self.to_dict()
        second = data.pop("second")
        data.pop("correlation", None)
        if species == "first":
            data["first"] = {"name": self.second.name} | second
        return parse_scenario(data)

    def to_dict(self) -> dict[str, Any]:
        """The scenario as its file holds it, without the fields that are at their defaults."""
        data: dict[str, Any] = {"format": FORMAT} | self.model_dump(exclude_defaults=True)
        if self.second or isinstance(self.simulation, WithinHost):  # whose default differs
            data["shared_host"] = self.shared_host
        for species, name in self.names.items():
            if name == _NAMES[species]:
                data[species].pop("name", None)
        return data

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"


@lru_cache(64)  # one slider move asks some dozens of times
def _values(scenario: Scenario) -> dict[str, float]:
    blocks = {"": vars(scenario)} | {
        name: vars(block) for name, block in vars(scenario).items() if isinstance(block, Section)
    }
    return {
        path: math.nan if blocks[block][name] is None else blocks[block][name]
        for path, block, name in _PLACES
        if name in blocks.get(block, ())
    }


def _given(value: Any) -> str:
    return f"the text {quoted(value)}" if isinstance(value, str) else quoted(value)


def one_line(name: str) -> bool:
    return not any(c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in name)


def _number(path: str, value: Any) -> float:
    if value is None:
        return math.nan
    try:
        if not isinstance(value, str | bool) and math.isfinite(value):
            return float(value)
    except TypeError, OverflowError:
        pass
    raise InputError(f"{path} must be a finite number, not {_given(value)}.", path)


def flatten(data: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's dict with paths for keys."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{name}": inner for name, inner in value.items()})
        else:
            flat[key] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `flatten`."""
    data: dict[str, Any] = {}
    for path, value in flat.items():
        block, dot, name = path.partition(".")
        if not dot and block not in data:
            data[path] = value
        elif dot and isinstance(data.setdefault(block, {}), dict):
            data[block][name] = value
        else:
            raise InputError(f"{quoted(block)} is given both as a value and as a block.", block)
    return data


def check_format(version: Any) -> None:
    """Refuse a format that this release cannot read. Migrations from older ones belong here."""
    if (
        isinstance(version, bool)
        or not isinstance(version, int | float)
        or version % 1
        or version < 1
    ):
        raise InputError(f"format must be a whole number from 1, not {_given(version)}.", "format")
    if version > FORMAT:
        raise InputError(
            f"format {quoted(version)} is newer than this release reads (format {FORMAT}). "
            "Update Parasitoid Lab to open it.",
            "format",
        )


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
    path, given = ".".join(steps), _given(problem["input"])
    match problem["type"]:
        case "extra_forbidden" | "invalid_key":
            where = f"a field of a simulation of kind {kind}" if kind else "a scenario field"
            known = set(PARAMETERS) | set(TEXT_FIELDS) | set(Scenario.model_fields)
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


def without_settings(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key != SETTINGS_FIELD}


def parse_scenario(data: Any) -> Scenario:
    """Validate a scenario's dict, or raise an `InputError` that names the field at fault."""
    if not isinstance(data, dict):
        raise InputError("A scenario is a JSON object with the fields host and first.")
    if data.get("format") is not None:
        check_format(data["format"])
    for field, has in (("equations", "typed equations"), ("schedule", "a schedule")):
        if field in data:
            raise InputError(
                f"This scenario has {has}, which Biocontrol and the simulations of individuals cannot use.",
                field,
            )
    try:
        return Scenario.model_validate(_with_defaults(without_settings(data)))
    except ValidationError as error:
        raise _explain(error) from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise InputError(f"The field {quoted(key)} is given twice in one block.", key)
        seen[key] = value
    return seen


def scenario_from_json(content: bytes | str) -> Scenario:
    return parse_scenario(read_json(content))


def read_json(content: bytes | str) -> Any:
    """Read a scenario file's content, in UTF-8, UTF-16 or UTF-32."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"A scenario file holds at most {LARGEST_FILE // 1000} kB.")
    try:
        return json.loads(content, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError("The file is empty.") from None
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This is not valid JSON: {error.msg.lower()} ({where}).") from None
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save the scenario as UTF-8 JSON.") from None
    except RecursionError:
        raise InputError("This JSON is nested too deeply to be a scenario.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("This JSON holds a number that is too long to read.") from None
