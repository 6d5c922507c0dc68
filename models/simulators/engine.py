"""What a simulation engine is, and how a scenario finds its own."""

import importlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.scenario import Scenario

_MODULES = {
    "within_host": "parasitoid_lab.models.simulators.within_host.engine",
    "egg_limited": "parasitoid_lab.models.simulators.egg_limited",
    "lattice": "parasitoid_lab.models.simulators.lattice",
}
LOST_BELOW = 1e-6
"""A species counts as lost under this total. Only the lattice has fractions of an individual."""


class Stop(IntEnum):
    """Why a run ended."""

    FINISHED = 0
    NO_PARASITOID = 1
    CEILING = 2
    UNDEFINED = 3  # only with typed equations


@dataclass(frozen=True)
class Run:
    """One run. It ends early only when no parasitoid is left or the host passes the ceiling."""

    generations: int
    """How many were run."""
    state: tuple[float, ...]
    """The model's columns at the end: host, first and second, for a built-in one."""
    loss: int | None
    """The first generation without a species that was there at the start."""
    stop: Stop
    trajectory: np.ndarray | None = None
    """Rows of those columns at generations 0, record, 2·record, … up to `generations`."""


class Simulator(Protocol):
    """A scenario made ready to run. Several threads may use one at once."""

    def run(self, seed_sequence: np.random.SeedSequence, generations: int, record: int = 0) -> Run:
        """Run from the scenario's start, keeping every `record`th generation (0: none).

        Recording never changes the draws.
        """


class Cost(NamedTuple):
    """Rough seconds on one core: for `prepare`, and for each generation of a run."""

    setup: float
    generation: float


class Model(Protocol):
    """What the module of each kind of simulation defines."""

    NAME: str
    """As in "the egg-limited model"."""
    ENGINES: tuple[str, ...]
    CEILING: float
    """A run ends when there are more hosts than this."""

    def check(self, scenario: Any) -> None:
        """Raise `Refusal` for any setting that the model cannot honour. Cheap."""

    def prepare(self, scenario: Any, engine: str) -> Simulator: ...

    def cost(self, scenario: Any, engine: str) -> Cost: ...


class RandomModel(Model, Protocol):
    """A model of individuals. The lattice, in which nothing is random, is not one."""

    def attacks(self, scenario: Scenario, state: tuple[float, float, float]) -> np.ndarray:
        """Shares of hosts attacked 0, 1, 2, … times in a generation: a row for each parasitoid.

        The last column holds all higher counts too.
        """

    def mean_run(self, scenario: Scenario, generations: int) -> np.ndarray:
        """The course that the expected numbers take, as rows of (host, first, second)."""


class Refusal(InputError):
    """A setting that a model cannot honour. `remedy` gives paths the nearest values that it can."""

    def __init__(self, message: str, field: str, remedy: Mapping[str, Any]) -> None:
        super().__init__(message, field)
        self.remedy = dict(remedy)


class Unsupported(Refusal):
    """A mechanism that a model does not have at all."""


def start_of(scenario: Scenario) -> tuple[float, float, float]:
    """Host, first and second in generation 0."""
    second = scenario.second.start if scenario.second else 0.0
    return scenario.host.start, scenario.first.start, second


def require_only(
    scenario: Scenario, model: str, honoured: Collection[str], fixed: Mapping[str, Any]
) -> None:
    """Refuse, naming them all, the mechanisms in use that are not among the fields `honoured`,
    and the paths that differ from their one `fixed` value.

    So a mechanism that is added to the family is refused until a simulator lists it.
    """
    idle = {
        path: None if PARAMETERS[path].absent else 0
        for path in scenario.values()
        if not path.startswith("simulation.") and path.rpartition(".")[2] not in honoured
    }
    wrong = {
        path: value for path, value in (idle | dict(fixed)).items() if scenario.get(path) != value
    }
    if wrong:
        asked = [
            f"{path} (leave it out)" if value is None else f"{path} (it must be {value})"
            for path, value in wrong.items()
        ]
        raise Unsupported(
            f"{model.capitalize()} cannot honour {', '.join(asked)}.", next(iter(wrong)), wrong
        )


def require_counts(scenario: Scenario, model: str, ceiling: float) -> None:
    """Refuse starting numbers that are not whole individuals, or lie above the ceiling."""
    for species in scenario.species:
        path = f"{species}.start"
        start = scenario.get(path)
        if start != round(start):
            message = f"{path} must be a whole number, as {model} counts individuals; got {start}."
            raise Refusal(message, path, {path: max(1, round(start))})
        if start > ceiling:
            message = f"{path} must be at most {ceiling:,.0f} in {model}; got {start:g}."
            raise Refusal(message, path, {path: ceiling})


def model_of(scenario: Scenario) -> Model:
    """The module that simulates `scenario`."""
    if not scenario.simulated:
        kinds = ", ".join(_MODULES)
        raise InputError(
            f"The scenario has no simulation block, so nothing in it is random. Add one (kind: "
            f"{kinds}), or use `run` for its one deterministic course.",
            "simulation",
        )
    return cast(Model, importlib.import_module(_MODULES[scenario.simulation_kind]))


def is_random(scenario: Scenario) -> bool:
    """Whether two runs of `scenario` can differ."""
    return scenario.simulation_kind not in ("", "lattice")


def check(scenario: Scenario, engine: str = "exact") -> Model:
    """The scenario's model, once it is sure to honour every setting and the choice of engine."""
    model = model_of(scenario)
    if engine not in model.ENGINES:
        raise InputError(
            f"engine {quoted(engine)} is not available: {model.NAME} has "
            f"{' and '.join(model.ENGINES)}.",
            "engine",
        )
    model.check(scenario)
    return model


@lru_cache(maxsize=8)
def prepare(scenario: Scenario, engine: str = "exact") -> Simulator:
    """A checked simulator. The last few are kept, as the pieces of one work share theirs."""
    return check(scenario, engine).prepare(scenario, engine)
