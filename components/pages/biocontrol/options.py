"""The Biocontrol page's settings, and the case that they put."""

import shlex
from collections.abc import Collection

from parasitoid_lab.components.framework.decision import (
    DRAWS,
    GIVE_OR_TAKE,
    MOST_DRAWS,
    PLAN,
    PLANNING,
    SEED,
    THRESHOLD,
    WITHIN,
    still_fitted,
)
from parasitoid_lab.components.framework.state import (
    AREA,
    BASIS,
    CANDIDATE,
    DAYS,
    UNCERTAINTY,
    UNIT,
    State,
    as_text,
)
from parasitoid_lab.models.biocontrol import basis
from parasitoid_lab.models.biocontrol import case as cases
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.plan import Plan
from parasitoid_lab.models.biocontrol.site import Site


def candidate_of(state: State) -> str | None:
    """A lone wasp is the candidate, unless the address calls it the resident."""
    if state.scenario.second is not None:
        return state[CANDIDATE]
    return None if state.options.get(CANDIDATE.key) == "second" else "first"


def case_of(state: State) -> Case | None:
    """None while there is no candidate, and for typed equations or a schedule."""
    scenario, candidate = state.scenario, candidate_of(state)
    if candidate is None or not scenario.is_plain:
        return None
    percents = {role: state[GIVE_OR_TAKE[role]] for role in cases.roles(scenario, candidate)}
    records, uncertainty = still_fitted(state)
    spreads = cases.give_or_take(scenario, candidate, uncertainty, percents)
    return Case(
        scenario,
        candidate,
        state[THRESHOLD] if THRESHOLD.key in state.options else None,
        state[WITHIN],
        spreads,
        state[DRAWS],
        state[SEED],
        Site(state[AREA], None if state[UNIT] == "none" else state[UNIT], state[DAYS]),
        records,
        frozenset(uncertainty.spreads),
    )


def plan_of(state: State) -> Plan | None:
    given = {name: state[option] for name, option in PLAN.items() if option.key in state.options}
    return Plan(**given) if state[PLANNING] else None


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


def _is_drawn(state: State) -> bool:
    return bool(still_fitted(state).uncertainty) or any(
        state[option] for option in GIVE_OR_TAKE.values()
    )


def settle(state: State, _: Collection[str]) -> State:
    """Put the seed in the address as soon as anything is drawn."""
    drawn = SEED.key not in state.options and _is_drawn(state)
    return state.with_options({SEED: state[SEED]}) if drawn else state


def flags(state: State) -> list[str]:
    """The page's settings, as the command takes them."""
    words = ["--candidate", candidate_of(state) or "first"]
    named = {"--threshold": THRESHOLD, "--within": WITHIN, "--uncertainty": UNCERTAINTY}
    named |= {"--basis": BASIS, "--area": AREA, "--generation-days": DAYS}
    named |= {"--draws": DRAWS, "--seed": SEED} if _is_drawn(state) else {}
    words += ["--unit", state[UNIT]] if state[UNIT] != "none" else []
    for name, option in PLAN.items() if state[PLANNING] else ():
        if option.key in state.options or name == "season":
            words += ["--plan", f"{name}={as_text(state[option])}"]
    for flag, option in named.items():
        words += [flag, as_text(state[option])] if option.key in state.options else []
    for role in cases.roles(state.scenario, candidate_of(state) or "first"):
        percent = state[GIVE_OR_TAKE[role]]
        words += ["--give-or-take", f"{role}={as_text(percent)}"] if percent else []
    return words


def command(state: State) -> str:
    """The command that prints the same answers from the saved scenario."""
    return shlex.join(["parasitoid-lab", "biocontrol", "scenario.json", *flags(state)])
