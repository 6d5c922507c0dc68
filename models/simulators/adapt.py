"""The nearest scenario that a kind of simulation can honour."""

from typing import Any, NamedTuple

from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario
from parasitoid_lab.models.simulators.engine import Refusal, check


class Adaptation(NamedTuple):
    scenario: Scenario
    changed: dict[str, Any]
    """The settings that had to give way, with their new values. `second` is the whole wasp."""
    added: dict[str, float]
    """The simulation's own settings that were derived from the scenario."""


def _derived(scenario: Scenario, kind: str) -> dict[str, float]:
    """The settings with which a simulation comes closest to the population model."""
    if kind != "lattice":
        scenario.require_plain()
    if kind == "within_host" and scenario.shared_host != "all_eggs":
        broods = [getattr(scenario, wasp).offspring for wasp in scenario.species[1:]]
        return {"larval_capacity": float(f"{sum(broods) / len(broods):.3g}")}
    if kind == "egg_limited" and scenario.first.aggregation is not None:
        return {"risk_evenness": scenario.first.aggregation}
    return {}


def adapt(scenario: Scenario, kind: str) -> Adaptation:
    """Give `scenario` a simulation of `kind`, and follow each refusal's remedy until none is left."""
    added: dict[str, float] = {}
    changed: dict[str, Any] = {}
    if scenario.simulation_kind != kind:
        added = _derived(scenario, kind)
        data = scenario.to_dict() | {"simulation": {"kind": kind} | added}
        if scenario.second is None and data.get("shared_host") != "all_eggs":
            data.pop("shared_host", None)  # no host is shared, so each kind's default will do
        scenario = parse_scenario(data)
    while True:
        try:
            check(scenario)
        except Refusal as refusal:
            if refusal.remedy.items() <= changed.items():
                raise
            changed |= refusal.remedy
            alone = "second" in refusal.remedy
            scenario = scenario.without("second") if alone else scenario.with_values(refusal.remedy)
        else:
            return Adaptation(scenario, changed, {f"simulation.{k}": v for k, v in added.items()})
