"""Why a number in an analysis is not defined."""

import math

from parasitoid_lab.models.analysis.long_run.findings import Findings
from parasitoid_lab.models.analysis.outcome.codes import Dynamics

SUPERSTABLE = "The exponent is −∞: under 10⁻⁸ of a small disturbance outlasts one round."
_ONLY_ONE = "There is no second parasitoid."
_UNMEASURED = {
    Dynamics.UNREGULATED: "the numbers leave all bounds, so there is no long-run state",
    Dynamics.UNDECIDED: "the outcome is undecided",
    Dynamics.INVALID: "the equations give a negative or undefined value",
}


def _name(facts: Findings, at: int) -> str:
    return facts.model.names[facts.model.variables[at]]


def no_level(facts: Findings, lacking: int | None = None) -> str:
    dynamics = facts.found.outcomes.dynamics[0 if lacking is None else facts.without[lacking]]
    system = "Here" if lacking is None else f"Without {_name(facts, lacking)}"
    return f"{system} {_UNMEASURED.get(dynamics, 'outbreaks are too far apart for an average')}."


def no_invasion_rate(facts: Findings, at: int) -> str:
    model = facts.model
    if at not in facts.without:
        return _ONLY_ONE
    if model.is_built_in:
        wasp = getattr(model, model.variables[at])
        if wasp.interference > 0:
            what = "searching efficiency" if wasp.egg_limit else "growth rate"
            return f"With interference, a rare species' {what} has no finite limit."
        repeated = (
            variable
            for event in model.schedule.events
            if event.at is None
            for variable, _ in event.add
        )
        if wasp.release > 0 or at in repeated:
            return "Releases keep it from being rare, so its growth rate has no finite limit."
    if math.isnan(facts.found.levels[facts.without[at], 0]):
        return no_level(facts, at)
    return f"The growth of {_name(facts, at)} has no finite limit as it becomes rare."


def no_suppression(facts: Findings, at: int) -> str:
    if len(facts.model.variables) < 3:
        return _ONLY_ONE
    if not facts.levels:
        return no_level(facts)
    if math.isnan(facts.found.levels[facts.without[at], 0]):
        return no_level(facts, at)
    return f"{_name(facts, 0)} dies out even without {_name(facts, at)}."


def on_equilibria(facts: Findings) -> str:
    if (period := facts.model.schedule.period) > 1:
        return f"The schedule repeats every {period} generations, so equilibria give way to cycles."
    return "These equilibria are the ones that a search found, and there may be others."
