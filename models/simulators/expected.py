"""What a simulation's runs are compared with: the same system without chance, or without space."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.engine import RandomModel, check, model_of
from parasitoid_lab.models.simulators.replicates import trace_stride

_SECONDS_A_GENERATION = 2e-5


class Courses:
    """The work of a model of individuals' deterministic courses, thinned as its runs' traces are.

    `mean` iterates the exact expected numbers. For the within-host model, `approximation` is van
    Velzen's population model, which knows nothing of larval capacity or advantage.
    """

    pieces = 1

    def __init__(self, scenario: Scenario, generations: int) -> None:
        check(scenario)
        self.scenario, self.generations = scenario, generations

    def key(self) -> Any:
        return ["courses", self.scenario.to_dict(), self.generations]

    def cost(self) -> float:
        return self.generations * _SECONDS_A_GENERATION

    def compute(self, index: int) -> Arrays:
        scenario, generations = self.scenario, self.generations
        courses = {"mean": cast(RandomModel, model_of(scenario)).mean_run(scenario, generations)}
        if scenario.simulation_kind == "within_host":
            if scenario.get("simulation.larval_capacity") is None:
                scenario = scenario.with_values({"shared_host": "all_eggs"})
            courses["approximation"] = trajectory(scenario, generations).densities
        return {name: rows[:: trace_stride(generations)].copy() for name, rows in courses.items()}

    def assemble(self, done: Mapping[int, Arrays]) -> Arrays:
        return done.get(0, {})


def attack_shares(
    scenario: Scenario, state: tuple[float, float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Shares of hosts by the attacks on them: as they are, and as they would be with equal risks."""
    model = cast(RandomModel, model_of(scenario))
    equal: dict[str, Any] = {"both.aggregation": None, "correlation": 0}
    if scenario.simulation_kind == "egg_limited":
        equal = {"simulation.risk_evenness": None}
    return model.attacks(scenario, state), model.attacks(scenario.with_values(equal), state)


def one_patch(scenario: Scenario) -> Scenario:
    """A lattice's population model in a single closed patch."""
    return scenario.with_values({"simulation.side": 1, "simulation.edges": "reflect"})
