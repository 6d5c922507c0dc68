"""Sends a scenario to the code that can take it.

Typed equations and schedules go to `system`, which takes any model. The plain built-in family goes
to `analysis`, which is faster and finds every equilibrium.
"""

import os

from parasitoid_lab.models import presets
from parasitoid_lab.models import trajectory as built_in
from parasitoid_lab.models.analysis import report as built_in_report
from parasitoid_lab.models.analysis.axes import Axis
from parasitoid_lab.models.analysis.maps import MapWork
from parasitoid_lab.models.analysis.result import Analysis
from parasitoid_lab.models.scenario import SPECIES, Scenario, parse_scenario
from parasitoid_lab.models.system import runs
from parasitoid_lab.models.system.maps import ModelMapWork
from parasitoid_lab.models.system.model import Model, parse_model
from parasitoid_lab.models.system.presets import MODEL_PRESETS
from parasitoid_lab.models.system.report import Report, report


def load(source: str | os.PathLike[str]) -> Scenario | Model:
    """The scenario in a JSON file, or the preset of that name."""
    if (name := os.fspath(source)) in MODEL_PRESETS and not os.path.isfile(name):
        return MODEL_PRESETS[name].model
    return presets.load(source, parse_model)


def load_built_in(source: str | os.PathLike[str]) -> Scenario:
    """For what cannot use typed equations or a schedule, and so refuses them."""
    return parse_scenario(load(source).to_dict())


def columns(scenario: Scenario | Model) -> tuple[str, ...]:
    return scenario.columns if isinstance(scenario, Model) else SPECIES


def trajectory(scenario: Scenario | Model, generations: int) -> built_in.Trajectory:
    if isinstance(scenario, Model):
        return runs.trajectory(scenario, generations)
    return built_in.trajectory(scenario, generations)


def analyse(scenario: Scenario | Model) -> Analysis | Report:
    """The outcome, equilibria, invasion rates and suppression of the population model."""
    return report(scenario) if isinstance(scenario, Model) else built_in_report.analyse(scenario)


def map_work(
    scenario: Scenario | Model, x: Axis, y: Axis, measure: str, start: str
) -> MapWork | ModelMapWork:
    if isinstance(scenario, Model):
        return ModelMapWork(scenario, x, y, measure, start)
    return MapWork(scenario, x, y, measure, start)
