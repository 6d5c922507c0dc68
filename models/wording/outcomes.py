"""Outcomes in a few words, for legends and titles."""

from parasitoid_lab.models.analysis.outcome.codes import (
    HOST,
    Dynamics,
    split_outcome,
    survivor_names,
)
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.scenario import Scenario


def who_survives(survivors: int, scenario: Scenario) -> str:
    """By those kept or those lost, whichever is shorter."""
    names = list(scenario.names.values())
    kept, lost = survivor_names(survivors, names), survivor_names(~survivors, names)
    if not kept or not lost:
        return "All die out" if lost else "All persist" if len(kept) > 1 else "Persists"
    return f"No {' or '.join(lost)}" if len(lost) < len(kept) else f"{listed(kept)} only"


def outcome_label(code: float, scenario: Scenario) -> str:
    survivors, dynamics = split_outcome(int(code))
    names, typed = list(scenario.names.values()), not scenario.is_built_in
    if dynamics == Dynamics.INVALID:
        return "Invalid, negative or undefined values" if typed else "Invalid parameters"
    if dynamics == Dynamics.UNDECIDED:
        return "Undecided"
    if not survivors:
        return "All die out"
    parasitoids = survivor_names(survivors & ~HOST, names)
    if typed:
        who = who_survives(survivors, scenario)
    elif not survivors & HOST:
        return f"Host lost, {listed(parasitoids)} kept by releases"
    elif len(parasitoids) == 2:
        who = "Both parasitoids"
    elif parasitoids:
        who = f"{parasitoids[0]} only" if len(names) > 2 else "Host and parasitoid"
    else:
        who = "Host alone"
    return f"{who}, {Dynamics(dynamics).word}"
