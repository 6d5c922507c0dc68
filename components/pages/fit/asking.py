"""Which answers each analysis needs before its estimates can be used, and what they come to."""

from typing import Any

from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import UNIT, Option, State
from parasitoid_lab.components.pages.fit import answers
from parasitoid_lab.components.pages.fit.answers import (
    ARENA,
    CAPACITY,
    DISCOUNT,
    GROWTH,
    LIFE_UNIT,
    LIFETIME,
    PLANT,
    TIMED_IN,
    TRIAL_LENGTH,
)
from parasitoid_lab.components.pages.fit.options import ANALYSIS
from parasitoid_lab.models.biocontrol.site import unit_name
from parasitoid_lab.models.fitting.field import Answers, unit_in_square_cm
from parasitoid_lab.models.tables.dates import MINUTES

_REQUIRED = (TRIAL_LENGTH, TIMED_IN, LIFETIME, GROWTH, ARENA, PLANT)


def asked(state: State) -> list[Option[Any]]:
    """About the trials, the female and the pest."""
    if state[ANALYSIS] not in ("response", "competition"):
        return []
    length = [TRIAL_LENGTH] if answers.time_heading(state) is None else []
    brood = [answers.EGGS, answers.DAUGHTERS, answers.OFFSPRING] * (state[ANALYSIS] == "response")
    return [*length, TIMED_IN, LIFETIME, LIFE_UNIT, *brood, GROWTH, CAPACITY]


def asked_of_the_field(state: State) -> list[Option[Any]]:
    """What the step from arena to field asks. Without a real unit, the field is counted in arenas."""
    if state[ANALYSIS] != "response":
        return []
    return [*{"none": [answers.AREA], "plant": [ARENA, PLANT]}.get(state[UNIT], [ARENA]), DISCOUNT]


def unanswered(state: State) -> list[str]:
    wanted = [each for each in (*asked(state), *asked_of_the_field(state)) if each in _REQUIRED]
    lacking = [f"“{each.label}”" for each in wanted if not state[each]]
    if asked_of_the_field(state) and (new := state[decision.NEW_UNIT]):
        lacking.append(f"the size of one {unit_name(new)}")
    return lacking


def field_answers(state: State) -> Answers:
    """With the female's life in the unit of the fit: that of the trials' lengths, or else one trial."""
    trial = state[TRIAL_LENGTH] if answers.time_heading(state) is None else 1
    lifetime = state[LIFETIME] * MINUTES[state[LIFE_UNIT]] / (trial * MINUTES[state[TIMED_IN]])
    if state[ANALYSIS] != "response":
        return Answers(state[GROWTH], lifetime, state[CAPACITY])
    square_cm = unit_in_square_cm(state[UNIT], state[PLANT])
    return Answers(
        state[GROWTH],
        lifetime,
        state[CAPACITY],
        area=square_cm / state[ARENA] if square_cm else state[answers.AREA],
        offspring=state[answers.OFFSPRING],
        discount=state[DISCOUNT] and state[DISCOUNT] / 100,
        eggs=state[answers.EGGS],
        daughters=state[answers.DAUGHTERS],
    )


def steps(state: State) -> dict[str, str]:
    """The answers about the trials and the female, as a report shows them."""
    units = {LIFETIME: LIFE_UNIT, TRIAL_LENGTH: TIMED_IN}
    return {
        each.label.replace("Or daughters", "Daughters"): amount(state[each], 6)
        + (f" {state[units[each]]}" if each in units else "")
        for each in (*asked(state), *asked_of_the_field(state))
        if state[each] and each not in (*units.values(), GROWTH, CAPACITY)
    }
