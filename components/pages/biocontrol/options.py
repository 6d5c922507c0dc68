"""The Biocontrol page's settings, and the case that they put."""

import shlex
from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.state import (
    AREA,
    BASIS,
    CANDIDATE,
    DAYS,
    UNCERTAINTY,
    UNIT,
    Option,
    State,
    as_text,
    flag_option,
    number_option,
)
from parasitoid_lab.models.biocontrol import basis
from parasitoid_lab.models.biocontrol import case as cases
from parasitoid_lab.models.biocontrol.case import LIMITS, Case
from parasitoid_lab.models.biocontrol.season import SETTINGS, Plan
from parasitoid_lab.models.biocontrol.site import Site
from parasitoid_lab.models.scenarios.uncertainty import Uncertainty, decode

MOST_DRAWS = 2000

THRESHOLD = number_option(
    "biocontrol.threshold",
    "Damage threshold",
    lambda state: cases.assumed_threshold(state.scenario),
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
    "harm": "Or share of wasps killed",
    "iobc": "Harm to wasps, IOBC class",
    "spray_price": "Price of a spray",
    "female_price": "Price of 1,000 females",
}
PLANNING = flag_option("biocontrol.plan", "Plan a season")
PLAN = {
    name: number_option(f"biocontrol.plan.{name}", label, getattr(Plan, name), *SETTINGS[name])
    for name, label in _PLAN_LABELS.items()
}
OPTIONS: Collection[Option[Any]] = (
    THRESHOLD,
    WITHIN,
    *GIVE_OR_TAKE.values(),
    DRAWS,
    SEED,
    PLANNING,
    *PLAN.values(),
)


def candidate_of(state: State) -> str | None:
    """A lone wasp is the candidate, unless the address calls it the resident."""
    if state.scenario.second is not None:
        return state[CANDIDATE]
    return None if state.options.get(CANDIDATE.key) == "second" else "first"


def fitted(state: State) -> Uncertainty:
    return decode(state[UNCERTAINTY])


def case_of(state: State) -> Case | None:
    """None while there is no candidate."""
    scenario, candidate = state.scenario, candidate_of(state)
    if candidate is None:
        return None
    percents = {role: state[GIVE_OR_TAKE[role]] for role in cases.roles(scenario, candidate)}
    spreads = cases.give_or_take(scenario, candidate, fitted(state), percents)
    return Case(
        scenario,
        candidate,
        state[THRESHOLD] if THRESHOLD.key in state.options else None,
        state[WITHIN],
        spreads,
        state[DRAWS],
        state[SEED],
        Site(state[AREA], None if state[UNIT] == "none" else state[UNIT], state[DAYS]),
        basis.decode(state[BASIS]),
        frozenset(fitted(state).spreads),
    )


def plan_of(state: State) -> Plan | None:
    return (
        Plan(**{name: state[option] for name, option in PLAN.items()}) if state[PLANNING] else None
    )


def state_of(case: Case, plan: Plan | None = None) -> State:
    """The reverse of `case_of`, with no more draws than the page makes."""
    drawn = {DRAWS: min(case.draws, MOST_DRAWS), SEED: case.seed} if case.uncertain else {}
    return State(case.scenario).with_options(
        {CANDIDATE: case.candidate, THRESHOLD: case.given_threshold, WITHIN: case.within}
        | {UNCERTAINTY: case.uncertainty.encode(), **drawn}
        | {
            AREA: case.site.area,
            UNIT: case.site.unit,
            DAYS: case.site.days,
            BASIS: basis.encode(case.records),
        }
        | (
            {PLANNING: True} | {option: getattr(plan, name) for name, option in PLAN.items()}
            if plan
            else {}
        )
    )


def settle(state: State, _: Collection[str]) -> State:
    """Put the seed in the address as soon as anything is drawn."""
    drawn = fitted(state) or any(state[option] for option in GIVE_OR_TAKE.values())
    return state.with_options({SEED: state[SEED]}) if drawn else state


def command(state: State) -> str:
    """The command that prints the same answers from the saved scenario."""
    words = ["parasitoid-lab", "biocontrol", "scenario.json"]
    words += ["--candidate", candidate_of(state) or "first"]
    flags = {"--threshold": THRESHOLD, "--within": WITHIN, "--uncertainty": UNCERTAINTY}
    flags |= {"--basis": BASIS, "--area": AREA, "--generation-days": DAYS}
    words += ["--unit", state[UNIT]] if state[UNIT] != "none" else []
    for name, option in PLAN.items() if state[PLANNING] else ():
        words += (
            ["--plan", f"{name}={as_text(state[option])}"]
            if option.key in state.options or name == "season"
            else []
        )
    for flag, option in (flags | {"--draws": DRAWS, "--seed": SEED}).items():
        words += [flag, state.options[option.key]] if option.key in state.options else []
    for role in cases.roles(state.scenario, candidate_of(state) or "first"):
        percent = state[GIVE_OR_TAKE[role]]
        words += ["--give-or-take", f"{role}={as_text(percent)}"] if percent else []
    return shlex.join(words)
