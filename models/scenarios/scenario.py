"""The scenario: a model's definition, built in or typed, with its schedule of sprays and releases."""

import json
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from parasitoid_lab.models.compiler.system import Equations, System, system_of
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.built_in import BuiltIn, parse_built_in
from parasitoid_lab.models.scenarios.files import SETTINGS_FIELD, check_format, read_json
from parasitoid_lab.models.scenarios.parameters import (
    EggLimited,
    Host,
    Lattice,
    Parameter,
    Parasitoid,
    Section,
    SharedHost,
    WithinHost,
)
from parasitoid_lab.models.scenarios.schedule import Schedule, parse_schedule, renamed
from parasitoid_lab.models.scenarios.typed import Typed, parse_typed


class Scenario:
    """All that defines one system. It never changes: `with_values` gives an altered copy.

    `load_scenario` and `parse_scenario` make one. So does `Scenario(host=…, first=…)`, which
    takes the fields of a scenario's file.

    Example:
        >>> may = load_scenario("may")
        >>> may.with_values({"host.growth": 3}).host.growth
        3.0
    """

    definition: BuiltIn | Typed
    schedule: Schedule

    # These are the definition's own attributes, which `__getattr__` passes on.
    is_built_in: bool  # of the host-parasitoid family, with or without a schedule
    names: dict[str, str]  # what the user calls each variable: their text, never markup
    columns: tuple[str, ...]  # of a run. The family has three, even with one parasitoid
    starts: tuple[str, ...]  # the path of each variable's starting density
    dispersals: tuple[str, ...]  # the path of each column's dispersal on a lattice
    equations: Equations  # as a reader sees them
    labels: Mapping[str, str]  # for the names in those equations
    second: Parasitoid | None
    extinct_below: float
    # Every number and word, by its path, with None for one that is left out.
    fields: Callable[[], dict[str, Any]]
    # The paths that are worth a slider, with `both.…` where there are two parasitoids.
    offered: Callable[[], list[str]]
    # A path's label, symbol and usual range, in the scenario's own names.
    describe: Callable[[str], Parameter]
    # The values that setting a path changes. One that plays no part is refused by name.
    targets: Callable[[str], list[str]]
    # The values after changes that may be whole arrays, and where they are valid.
    varied: Callable[[Mapping[str, Any]], tuple[dict[str, Any], Any]]
    # And these only the built-in family has.
    species: tuple[str, ...]
    host: Host
    first: Parasitoid
    correlation: float
    shared_host: SharedHost
    simulation: WithinHost | EggLimited | Lattice | None

    def __init__(self, **fields: Any) -> None:
        blocks = {k: v.model_dump() for k, v in fields.items() if isinstance(v, Section)}
        vars(self).update(vars(parse_scenario(fields | blocks)))

    if not TYPE_CHECKING:  # or else a misspelt attribute would pass the type checker

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):
                raise AttributeError(name)
            value = getattr(self.definition, name)
            if not isinstance(value, dict):  # which a caller could change for all the others
                vars(self)[name] = value
            return value

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise InputError(f"A scenario never changes. Use with_values to set {name}.", name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._parts == other._parts

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """Without what is cached, since a hash holds in one process only."""
        return _composed, (self.definition, self.schedule)

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"

    @property
    def _parts(self) -> tuple[BuiltIn | Typed, str]:
        return self.definition, self.schedule.written

    @cached_property
    def _hash(self) -> int:
        return hash(self._parts)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """`host`, `first` and any `second`, or the variables of typed equations."""
        return tuple(self.definition.names)

    @property
    def simulated(self) -> bool:
        """Whether it has a simulation, of individuals or of space."""
        return self.definition.simulation is not None

    @property
    def simulation_kind(self) -> str:
        """`within_host`, `egg_limited` or `lattice`, and empty if it has no simulation."""
        return str(self.get("simulation.kind")) if self.simulated else ""

    @property
    def events(self) -> list[dict[str, Any]]:
        """The schedule as the file has it."""
        return list(json.loads(self.schedule.written))

    @property
    def is_plain(self) -> bool:
        """Built in and with no schedule, as Biocontrol and the simulations of individuals need."""
        return self.is_built_in and not self.schedule.events

    def require_plain(self) -> Scenario:
        """The scenario itself, or an `InputError` if it has typed equations or a schedule."""
        if self.is_plain:
            return self
        field, has = (
            ("schedule", "a schedule") if self.is_built_in else ("equations", "typed equations")
        )
        raise InputError(
            f"This scenario has {has}, which Biocontrol and the simulations of individuals cannot use.",
            field,
        )

    def values(self) -> dict[str, float]:
        """Every number that can be varied, by its path, with NaN for one that is left out."""
        return self.definition.values()

    def get(self, path: str) -> Any:
        """The value at a path such as `host.growth` or `parameters.k`, or None for one left out.

        Raises:
            InputError: If the scenario has no such path.
        """
        return self.definition.get(path)

    def with_values(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with some paths changed. In the built-in family, None restores a default.

        Raises:
            InputError: If a path is unknown, or a value is out of its range.
        """
        return _composed(self.definition.with_values(changes), self.schedule)

    def with_unchecked(self, path: str, value: float) -> Scenario:
        """A copy with one value that may be valid only beside others, which a map then sets."""
        return _composed(self.definition.with_unchecked(path, value), self.schedule)

    def with_events(self, events: Any) -> Scenario:
        """A copy with another schedule, given as a file has it."""
        return _composed(self.definition, parse_schedule(events, self.variables))

    def unscheduled(self) -> Scenario:
        """The same with no sprays or timed releases."""
        return _composed(self.definition, Schedule())

    def without_simulation(self) -> Scenario:
        """The population model alone."""
        return (
            _composed(self.definition.without_simulation(), self.schedule)
            if self.simulated
            else self
        )

    def without(self, species: str) -> Scenario:
        """The same system with one of two parasitoids taken out; the other becomes `first`."""
        rest = _composed(self.definition.without(species), Schedule())
        kept = {"host": "host", "second" if species == "first" else "first": "first"}
        return rest.with_events(renamed(self.events, kept))

    def to_dict(self) -> dict[str, Any]:
        """The scenario as its file holds it, without the fields that are at their defaults."""
        return self.definition.to_dict() | (
            {"schedule": self.events} if self.schedule.events else {}
        )

    def to_json(self) -> str:
        """The text of the scenario's file."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def system(self, values: Mapping[str, Any]) -> System:
        """The step that serves for all of these values."""
        equations, paths = self.definition.equations_for(values)
        return system_of(equations, self.schedule, paths)

    def structure(self) -> Any:
        """All that the numbers depend on besides the values, as JSON."""
        return [self.definition.structure(), self.events]

    # The first releases' scenario was a pydantic model, whose methods programs may call.
    @staticmethod
    def model_validate(data: Any) -> Scenario:
        return data if isinstance(data, Scenario) else parse_scenario(data)

    @staticmethod
    def model_validate_json(text: str | bytes) -> Scenario:
        return parse_scenario(read_json(text))

    def model_copy(self, *, update: Mapping[str, Any] = {}, deep: bool = False) -> Scenario:
        return Scenario(**self.to_dict() | dict(update))


def _composed(definition: BuiltIn | Typed, schedule: Schedule) -> Scenario:
    if schedule.events and definition.simulation:
        raise InputError(
            "A simulation cannot honour a schedule: remove one of the two.", "schedule"
        )
    scenario = object.__new__(Scenario)
    vars(scenario).update(definition=definition, schedule=schedule)
    return scenario


def parse_scenario(data: Any) -> Scenario:
    """Make a scenario from a dict with the fields of a scenario's file.

    Args:
        data: `host` and `first` for the built-in family, or `equations`, `parameters` and `start`
            for a typed model. Either may have a `schedule`.

    Returns:
        The scenario, with every value checked.

    Raises:
        InputError: If anything is wrong. Its `field` is the path at fault.

    Example:
        >>> ricker = {"equations": "N' = N*exp(r*(1 - N))", "parameters": {"r": 2}, "start": {"N": 0.1}}
        >>> parse_scenario(ricker).variables
        ('N',)
    """
    if not isinstance(data, dict):
        raise InputError("A scenario is a JSON object with the fields host and first.")
    if data.get("format") is not None:
        check_format(data["format"])
    own = {key: value for key, value in data.items() if key not in (SETTINGS_FIELD, "schedule")}
    typed = own.pop("equations", None) is not None
    definition = (
        parse_typed(own | {"equations": data["equations"]}) if typed else parse_built_in(own)
    )
    scenario = _composed(definition, parse_schedule(data.get("schedule"), tuple(definition.names)))
    if typed:
        scenario.system({})  # which reads the equations, and compiles nothing
    return scenario
