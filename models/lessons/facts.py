"""What a lesson can ask the model about one scenario. NaN is a number that is not defined."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from parasitoid_lab.models.analysis.batch import equilibria_of
from parasitoid_lab.models.analysis.equilibria import Equilibrium
from parasitoid_lab.models.analysis.findings import Findings, findings
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.report import Analysis, report
from parasitoid_lab.models.scenario import SPECIES, Scenario
from parasitoid_lab.models.simulators.replicates import Ensemble, Replicates
from parasitoid_lab.models.system.quantities import quantities
from parasitoid_lab.models.trajectory import trajectory
from parasitoid_lab.models.work import complete

RUNS, SEED = 30, 1
_MOST_SECONDS = 1.0


class Facts:
    """Each part is computed when first asked for."""

    def __init__(self, scenario: Scenario, generations: int) -> None:
        self.scenario, self.generations = scenario, generations
        second = scenario.second.start if scenario.second else 0.0
        self.start = (scenario.host.start, scenario.first.start, second)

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
        work = Replicates(self.scenario, RUNS, self.generations, SEED, traces=RUNS)
        if work.cost() > _MOST_SECONDS:
            raise InputError("This simulation is too slow for a lesson. Open it in Simulate.")
        return complete(work, threads=1)

    @cached_property
    def balance(self) -> Equilibrium | None:
        """The equilibrium with all species; the most stable, if there are several."""
        (found,) = equilibria_of(self.scenario, {})  # far quicker than the whole analysis
        full = (e for e in found if all(getattr(e, s) > 0 for s in self.scenario.species))
        return min(full, key=lambda each: each.spectral_radius, default=None)

    def escaped(self, state: tuple[float, float, float]) -> float:
        refuge = self.scenario.host.refuge
        return refuge + (1 - refuge) * quantities(self.scenario, state)["f"]

    def first_peak(self, column: int) -> float:
        rises = np.diff(self.run[:, column]) > 0
        turns = np.flatnonzero(rises[:-1] & ~rises[1:])
        return turns[0] + 1 if len(turns) else math.nan

    def __getitem__(self, name: str) -> float:
        """A fact, or the scenario's value at a path. A yes is 1 and a no is 0."""
        value = FACTS[name][1](self) if name in FACTS else self.scenario.get(name)
        return math.nan if value is None else float(value)


facts_of = lru_cache(maxsize=64)(Facts)

Reader = Callable[[Facts], float | None]


def _dynamics(word: str) -> Reader:
    return lambda f: f.analysis.dynamics == word


def _attractor(kind: str) -> Reader:
    return lambda f: f.analysis.attractor is not None and f.analysis.attractor.kind == kind


def _of_species(species: str) -> dict[str, tuple[str, Reader]]:
    column = SPECIES.index(species)
    facts: dict[str, tuple[str, Reader]] = {
        "persists": ("Persists", lambda f: species in f.analysis.survivors),
        "level": ("Long-run mean", lambda f: (f.analysis.levels or {}).get(species)),
        "equilibrium": ("Equilibrium density", lambda f: getattr(f.balance, species, None)),
        "next": (
            "Density in generation 1",
            lambda f: trajectory(f.scenario, 1).densities[-1, column],
        ),
        "lowest": ("Lowest density", lambda f: f.run[:, column].min()),
        "highest": ("Highest density", lambda f: f.run[:, column].max()),
        "peak": ("Generation of the first peak", lambda f: f.first_peak(column)),
    }
    if species != "host":
        facts["invasion"] = ("Growth when rare", lambda f: f.analysis.invasion[species])
        facts["suppression"] = ("Host with ÷ without it", lambda f: f.analysis.suppression[species])
    return {f"{species}_{name}": fact for name, fact in facts.items()}


def _escaped_at_equilibrium(f: Facts) -> float | None:
    at = f.balance
    return f.escaped((at.host, at.first, at.second)) if at else None


def _per_female(f: Facts) -> float | None:
    hosts, females, _ = f.start
    return hosts * (1 - f.escaped(f.start)) / females if females else None


def _unrest(f: Facts) -> float | None:
    late = f.ensemble.traces[0, -20:, 0]
    return late.std() / late.mean() if late.mean() > 0 else None


FACTS: dict[str, tuple[str, Reader]] = {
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
    **{name: fact for species in SPECIES for name, fact in _of_species(species).items()},
    "host_alone": ("Host's level without parasitoids", lambda f: f.analysis.host_alone),
    "radius": (
        "Growth of a disturbance per generation",
        lambda f: f.balance.spectral_radius if f.balance else None,
    ),
    "escaped": ("Share of hosts that escape", lambda f: f.escaped(f.start)),
    "escaped_at_equilibrium": ("Share that escape at equilibrium", _escaped_at_equilibrium),
    "attacks": (
        "Attacks per host",
        lambda f: quantities(f.scenario, f.start)["ε_1" if f.scenario.second else "ε"],
    ),
    "per_female": ("Hosts parasitized per female", _per_female),
    "persistence": ("Share of runs that persist", lambda f: f.ensemble.persisted / f.ensemble.runs),
    "unrest": ("Late variation in host numbers", _unrest),
}
"""Each fact's name, its words on an axis, and how it is read."""

SIMULATED = ("persistence", "unrest")
