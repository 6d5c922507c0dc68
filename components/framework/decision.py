"""The settings of a release decision. They go along to every page, so that no hand-over drops them."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any

from parasitoid_lab.components.framework.state import (
    BASIS,
    UNCERTAINTY,
    UNIT,
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
)
from parasitoid_lab.models.biocontrol import basis
from parasitoid_lab.models.biocontrol import case as cases
from parasitoid_lab.models.biocontrol.case import LIMITS
from parasitoid_lab.models.biocontrol.plan import IOBC, SETTINGS, Plan
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET, PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.uncertainty import Uncertainty, decode

MOST_DRAWS = 2000

THRESHOLD = number_option(
    "biocontrol.threshold",
    "Damage threshold",
    lambda state: cases.assumed_threshold(host_and_wasps(state)),
    *LIMITS["threshold"],
)
WITHIN = number_option(
    "biocontrol.within", "Generations allowed", cases.WITHIN, *LIMITS["within"], whole=True
)
GIVE_OR_TAKE = {
    role: number_option(
        f"biocontrol.spread.{role}", f"{role.capitalize()}, give or take %", 0, 0, 99
    )
    for role in reversed(cases.ROLES)
}
DRAWS = number_option(
    "biocontrol.draws", "Draws", cases.DRAWS, LIMITS["draws"][0], MOST_DRAWS, whole=True
)
SEED = number_option("biocontrol.seed", "Seed", cases.SEED, *LIMITS["seed"], whole=True)
_PLAN_LABELS = {
    "season": "Length of the season",
    "deadline": "Pest down by",
    "releases": "Releases",
    "females": "Females in each",
    "release_from": "First release",
    "release_every": "Release interval",
    "sprays": "Sprays",
    "spray_from": "First spray",
    "spray_every": "Spray interval",
    "kill": "Share of pests killed",
    "harm": "Share of wasps killed",
    "iobc": "Harm to wasps, IOBC class",
    "spray_price": "Price of a spray",
    "female_price": "Price of 1,000 females",
}
PLANNING = flag_option("biocontrol.plan", "Plan a season")
PLAN = {
    name: number_option(f"biocontrol.plan.{name}", label, getattr(Plan, name), *SETTINGS[name])
    for name, label in _PLAN_LABELS.items()
}
PLAN["iobc_scale"] = choice_option(
    "biocontrol.plan.iobc_scale",
    "Scale of that class",
    {name: name.capitalize() for name in IOBC},
    "",
)
# A change of unit that waits for the user to say how large the new unit is: see `units.py`.
NEW_UNIT = choice_option("biocontrol.new_unit", "New unit", UNIT.choices, "")
UNIT_SIZE = number_option("biocontrol.new_unit_size", "Size of the new unit", None, 1e-12, 1e12)
OPTIONS: Collection[Option[Any]] = (
    THRESHOLD,
    WITHIN,
    *GIVE_OR_TAKE.values(),
    DRAWS,
    SEED,
    PLANNING,
    *PLAN.values(),
    NEW_UNIT,
    UNIT_SIZE,
)


def host_and_wasps(state: State) -> Scenario:
    """What fits and decisions are about. Typed equations have no such thing, so a preset stands in."""
    scenario = state.scenario
    return scenario.unscheduled() if scenario.is_built_in else PRESETS[DEFAULT_PRESET].scenario


@lru_cache(maxsize=64)  # one request asks many times
def _standing(records: str, spreads: str, scenario: Scenario) -> basis.StillFitted:
    return basis.standing(basis.decode(records), decode(spreads), scenario)


def still_fitted(state: State) -> basis.StillFitted:
    """The records and the uncertainty of the scenario's values that are still as they were fitted."""
    return _standing(state[BASIS], state[UNCERTAINTY], host_and_wasps(state))


def kept_life_tables(state: State) -> list[basis.Record]:
    """The records of life tables that were kept for attack trials, and are in no scenario yet."""
    return [each for each in basis.decode(state[BASIS]) if not (each.measured or each.assumed)]


def with_fitted(state: State, records: Sequence[basis.Record], uncertainty: Uncertainty) -> State:
    return state.with_options({BASIS: basis.encode(records), UNCERTAINTY: uncertainty.encode()})


def was_discarded(before: State, after: State) -> bool:
    """Whether a new scenario has taken away all the fits and settings that there were."""
    keys = {option.key for option in (BASIS, UNCERTAINTY, *OPTIONS)}
    lost = not keys.isdisjoint(before.options) and keys.isdisjoint(after.options)
    return lost and before.scenario != after.scenario
