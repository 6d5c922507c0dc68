"""What a lesson can ask the model about one scenario. NaN is a number that is not defined."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import Equilibrium
from parasitoid_lab.models.analysis.long_run.findings import Findings, findings
from parasitoid_lab.models.analysis.maps.batch import equilibria_of
from parasitoid_lab.models.analysis.maps.measures import INVASION, LEVEL, SUPPRESSION
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.replicates import Ensemble, Replicates
from parasitoid_lab.models.wording.report import Analysis, report

RUNS, SEED = 30, 1
_MOST_SECONDS = 1.0  # for all the runs, since a student waits for them at each slider move
_LATE = 20  # generations at the end of a run, when the start is forgotten


class Facts:
    """Each part is computed when first asked for."""

    def __init__(self, scenario: Scenario, generations: int) -> None:
        self.scenario, self.generations = scenario, generations
        self.start = [scenario.get(path) for path in self.scenario.starts]

    @cached_property
    def findings(self) -> Findings:
        return findings(self.scenario)

    @cached_property
    def analysis(self) -> Analysis:
        return report(self.findings)

    @cached_property
    def run(self) -> np.ndarray:
        return trajectory(self.scenario, self.generations).densities

    @cached_property
    def ensemble(self) -> Ensemble:
        assert self.scenario.is_plain
        work = Replicates(self.scenario, RUNS, self.generations, SEED, traces=RUNS)
        if work.cost() > _MOST_SECONDS:
            raise InputError("This simulation is too slow for a lesson. Open it in Simulate.")
        return complete(work, threads=1)

    @cached_property
    def equilibrium(self) -> Equilibrium | None:
        """The equilibrium with all species; the most stable, if there are several."""
        (found,) = equilibria_of(self.scenario, {})  # far quicker than the whole analysis
        full = (e for e in found if all(e.densities[name] > 0 for name in self.scenario.variables))
        return min(full, key=lambda each: each.spectral_radius, default=None)

    def escaped(self, state: Sequence[float]) -> float:
        refuge = self.scenario.get("host.refuge")
        return refuge + (1 - refuge) * quantities(self.scenario, state)["f"]

    def first_peak(self, column: int) -> float:
        rises = np.diff(self.run[:, column]) > 0
        turns = np.flatnonzero(rises[:-1] & ~rises[1:])
        return turns[0] + 1 if len(turns) else math.nan

    def __getitem__(self, name: str) -> float:
        """A fact, or the scenario's value at a path. A yes is 1 and a no is 0."""
        known = facts_about(self.scenario)
        value = known[name][1](self) if name in known else self.scenario.get(name)
        return math.nan if value is None else float(value)


facts_of = lru_cache(maxsize=64)(Facts)

Reader = Callable[[Facts], float | None]


def _dynamics(word: str) -> Reader:
    return lambda f: f.analysis.dynamics == word


def _attractor(kind: str) -> Reader:
    return lambda f: f.analysis.attractor is not None and f.analysis.attractor.kind == kind


def _of_species(column: int, species: str) -> dict[str, tuple[str, Reader]]:
    facts: dict[str, tuple[str, Reader]] = {
        "persists": ("Persists", lambda f: species in f.analysis.survivors),
        "level": (LEVEL.quantity, lambda f: (f.analysis.levels or {}).get(species)),
        "equilibrium": (
            "Equilibrium density",
            lambda f: f.equilibrium.densities[species] if f.equilibrium else None,
        ),
        "next": (
            "Density in generation 1",
            lambda f: trajectory(f.scenario, 1).densities[-1, column],
        ),
        "lowest": ("Lowest density", lambda f: f.run[:, column].min()),
        "highest": ("Highest density", lambda f: f.run[:, column].max()),
        "peak": ("Generation of the first peak", lambda f: f.first_peak(column)),
    }
    if species != "host":
        facts["invasion"] = (INVASION.quantity, lambda f: f.analysis.invasion.get(species))
        facts["suppression"] = (SUPPRESSION.quantity, lambda f: f.analysis.suppression.get(species))
    return {f"{species}_{name}": fact for name, fact in facts.items()}


def _escaped_at_equilibrium(f: Facts) -> float | None:
    at = f.equilibrium
    return f.escaped((at.host, at.first, at.second)) if at else None


def _per_female(f: Facts) -> float | None:
    hosts, females = f.start[:2]
    return hosts * (1 - f.escaped(f.start)) / females if females else None


def _late_variation(f: Facts) -> float | None:
    """The host's coefficient of variation at the end of the first run."""
    late = f.ensemble.traces[0, -_LATE:, 0]
    return late.std() / late.mean() if late.mean() > 0 else None


_OF_ANY_MODEL: dict[str, tuple[str, Reader]] = {
    **{
        word: (word.capitalize(), _dynamics(word))
        for word in ("steady", "neutral", "fluctuating", "unregulated")
    },
    **{
        kind: (kind.capitalize(), _attractor(kind))
        for kind in ("periodic", "quasiperiodic", "chaotic")
    },
    "widening": ("Swings widen", lambda f: f.analysis.cause == "swings"),
    "escapes": ("The host escapes", lambda f: f.analysis.cause == "escape"),
    "host_alone": ("Host's level without parasitoids", lambda f: f.analysis.host_alone),
    "radius": (
        "Growth of a disturbance per generation",
        lambda f: f.equilibrium.spectral_radius if f.equilibrium else None,
    ),
}
_OF_THE_FAMILY: dict[str, tuple[str, Reader]] = {
    "escaped": ("Share of hosts that escape", lambda f: f.escaped(f.start)),
    "escaped_at_equilibrium": ("Share that escape at equilibrium", _escaped_at_equilibrium),
    "attacks": (
        "Attacks per host",
        lambda f: quantities(f.scenario, f.start)["ε_1" if len(f.start) > 2 else "ε"],
    ),
    "per_female": ("Hosts parasitized per female", _per_female),
    "persistence": ("Share of runs that persist", lambda f: f.ensemble.persisted / f.ensemble.runs),
    "unrest": ("Late variation in host numbers", _late_variation),
}
SIMULATED = ("persistence", "unrest")
_STATES = {
    "steady": "The numbers settle",
    "neutral": "A disturbance neither grows nor fades",
    "fluctuating": "The numbers swing for ever, within bounds",
    "unregulated": "The numbers leave all bounds",
    "periodic": "The run repeats exactly",
    "quasiperiodic": "The run circles a closed loop",
    "chaotic": "The run is chaotic",
    "widening": "The swings widen",
    "escapes": "The host escapes",
}


@lru_cache(64)
def facts_about(model: Scenario) -> dict[str, tuple[str, Reader]]:
    """Each fact's name, its words on an axis, and how it is read."""
    own = {
        name: fact for each in enumerate(model.columns) for name, fact in _of_species(*each).items()
    }
    return _OF_ANY_MODEL | own | ({} if not model.is_built_in else _OF_THE_FAMILY)


def is_yes_or_no(name: str) -> bool:
    return name in _STATES or name.endswith("_persists")


def fact_words(model: Scenario, name: str) -> str:
    """A fact in words that stand alone: with its species, if it has one."""
    words, species = facts_about(model)[name][0], name.rpartition("_")[0]
    if name in _OF_ANY_MODEL or species not in model.names:
        return _STATES.get(name, words)
    joint = " " if is_yes_or_no(name) else ", "
    return f"{model.names[species]}{joint}{words[0].lower()}{words[1:]}"
