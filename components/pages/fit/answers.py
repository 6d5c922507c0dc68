"""What a table cannot tell and the user is asked, with the unit and the wasp that each answer belongs to."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import (
    CANDIDATE,
    UNIT,
    Option,
    State,
    choice_option,
    number_option,
)
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.components.pages.fit.options import ANALYSIS, COLUMNS, EXAMPLE, GROUP, NAME
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.case import natural_level
from parasitoid_lab.models.biocontrol.site import size_ratio
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.field import TRIAL_UNITS, unit_of_time
from parasitoid_lab.models.fitting.life_table import names_daughters
from parasitoid_lab.models.scenarios.rescaling import scaled

# These count in their own arena or cage, and bring a whole scenario.
WHOLE_SYSTEMS = ("competition", "census")
# These give only a value or two, and put them into the present scenario.
AMENDMENTS = ("aggregation", "life_table")
_EXAMPLE_PEST = {"growth": 2.0, "capacity": 100.0}
_TIME_UNITS = {unit: unit.capitalize() for unit in TRIAL_UNITS}


def from_a_fit(state: State) -> bool:
    return state.preset is None and state.scenario.is_plain and any(decision.still_fitted(state))


def place(state: State, role: str) -> str:
    """The scenario's block for the resident or the candidate."""
    return "first" if (state[CANDIDATE] == "first") == (role == "candidate") else "second"


def other_role(state: State) -> str:
    return "resident" if state[ROLE] == "candidate" else "candidate"


def other_wasp(state: State) -> str | None:
    """The name of the present scenario's wasp in the role that is not being filled."""
    return decision.host_and_wasps(state).names.get(place(state, other_role(state)))


def keeps_other(state: State) -> bool:
    return state[ANALYSIS] == "response" and state[KEEP] == "keep" and bool(other_wasp(state))


def carried_before(state: State) -> Record | None:
    """The record of the rows on show, if their estimates are in the scenario already."""
    name = source.identity(state, state[GROUP]) if source.origin(state) else None
    return next(
        (each for each in decision.still_fitted(state).records if each.source == name), None
    )


def of_wasp(state: State, role: str) -> Record | None:
    """The record of the trials that gave a wasp of the scenario."""
    path = f"{place(state, role)}.search"
    return next(
        (each for each in decision.still_fitted(state).records if path in each.measured), None
    )


def unit(state: State) -> str:
    """The unit of area of the answers."""
    own = state[ANALYSIS] in WHOLE_SYSTEMS and not carried_before(state)
    return "none" if own else state[UNIT]


def time_heading(state: State) -> str | None:
    """The heading of the trials' lengths; empty if one is typed for all, and None if there is none."""
    role = "days" if state[ANALYSIS] == "competition" else "time"
    if state[COLUMNS[role]] not in ("", options.NO_COLUMN):
        return state[COLUMNS[role]]
    return "" if state[options.CONSTANTS[role]] else None


def _role(state: State) -> str:
    return "candidate" if from_a_fit(state) and state[CANDIDATE] == "second" else "resident"


def _growth(state: State) -> float | None:
    if keeps_other(state) or from_a_fit(state):
        return decision.host_and_wasps(state).host.growth
    return _EXAMPLE_PEST["growth"] if state[EXAMPLE] else None


def _capacity(state: State) -> float | None:
    if (keeps_other(state) or from_a_fit(state)) and unit(state) == state[UNIT]:
        return natural_level(decision.host_and_wasps(state))
    return _EXAMPLE_PEST["capacity"] if state[EXAMPLE] else None


def _arenas(state: State) -> float:
    record = carried_before(state) or (keeps_other(state) and of_wasp(state, other_role(state)))
    return (record and record.arenas) or 1.0


def _counted(state: State) -> str:
    return "daughters" if names_daughters(state[COLUMNS["daughters"]]) else "all"


ROLE = choice_option(
    "fit.role",
    "Which wasp is it?",
    {"resident": "The resident", "candidate": "The candidate for release"},
    _role,
)
KEEP = choice_option(
    "fit.other",
    "The other wasp",
    {"none": "None yet: start afresh", "keep": "Keep it"},
    lambda state: "keep" if from_a_fit(state) and other_wasp(state) else "none",
)
GROWTH = number_option("fit.growth", "Pest growth per generation", _growth, 1e-6, 1e6)
CAPACITY = number_option("fit.capacity", "Pest level without enemies", _capacity, 1e-6, 1e15)
CAPACITY_UNIT = choice_option("fit.capacity_unit", "Unit of the pest's level", UNIT.choices, "")
TIMED_IN = choice_option(
    "fit.timed_in",
    "The trials were timed in",
    _TIME_UNITS,
    lambda state: unit_of_time(time_heading(state) or "") or "",
)
TRIAL_LENGTH = number_option("fit.trial_length", "Each trial lasted", None, 1e-6, 1e9)
LIFETIME = number_option(
    "fit.lifetime",
    "A female's searching life",
    lambda state: EXAMPLES[state[EXAMPLE]].lifetime if state[EXAMPLE] else None,
    1e-6,
    1e9,
)
LIFE_UNIT = choice_option(
    "fit.life_unit", "That life is in", _TIME_UNITS, lambda state: state[TIMED_IN]
)
AREA = number_option("fit.area", "Area, in arenas", _arenas, 1e-6, 1e9)
OFFSPRING = number_option("fit.offspring", "Daughters per attacked host", None, 1e-6, 1e6)
EGGS = number_option("fit.eggs", "Eggs in a female's life", None, 1e-6, 1e9)
DAUGHTERS = number_option("fit.daughters", "Or daughters in her life", None, 1e-6, 1e9)
ARENA = number_option("fit.arena", "Area of the arena, cm²", None, 1e-3, 1e9)
PLANT = number_option("fit.plant", "Area of one plant, cm²", None, 1e-3, 1e9)
DISCOUNT = number_option("fit.discount", "Searching kept in the field, %", None, 1e-4, 100)
WHOSE = choice_option(
    "fit.whose", "Whose table is it?", {"pest": "The pest's", "wasp": "A wasp's"}, "pest"
)
COUNTED = choice_option(
    "fit.counted",
    "The table counts",
    {"daughters": "Daughters only", "all": "All offspring"},
    _counted,
)

OF_THE_FEMALE: options.Options = (LIFETIME, LIFE_UNIT, EGGS, DAUGHTERS, OFFSPRING)
_OF_THE_TABLE: options.Options = (TIMED_IN, TRIAL_LENGTH, COUNTED)
_REMEMBERED: options.Options = (*OF_THE_FEMALE, TIMED_IN, TRIAL_LENGTH, ARENA, PLANT, DISCOUNT)
OF_THE_PEST: options.Options = (GROWTH, CAPACITY, CAPACITY_UNIT)
OPTIONS = (ROLE, KEEP, NAME, options.RIVAL_NAME, *_REMEMBERED, *OF_THE_PEST, AREA, WHOSE, COUNTED)

_OTHER_TABLE = {"held.table", "held.pasted", EXAMPLE.key, options.SHEET.key, ANALYSIS.key}
_OTHER_COLUMN = {COLUMNS[role].key for role in ("time", "days", "daughters")}


def given(state: State, asked: Collection[Option[Any]] = _REMEMBERED) -> dict[str, str]:
    """The answers that were typed, as a record keeps them."""
    typed = (option.key for option in asked if option.key in state.options)
    return {key.removeprefix("fit."): state.options[key] for key in typed}


def _for_the_rows(state: State) -> State:
    """Rows that were carried over get their own answers back. Others do not replace them unasked."""
    record = carried_before(state)
    if record is None or state[ANALYSIS] != "response":
        taken = state[ANALYSIS] == "response" and of_wasp(state, state[ROLE])
        free = taken and not of_wasp(state, other_role(state))
        return state.with_options({ROLE: other_role(state), KEEP: None}) if free else state
    theirs = {each: record.answers.get(each.key.removeprefix("fit.")) for each in _REMEMBERED}
    role = "candidate" if record.species == state[CANDIDATE] else "resident"
    restored = state.with_options({**theirs, ROLE: role, KEEP: None, AREA: None})
    stored = [each.answers for each in decision.still_fitted(state).records]
    typed = given(state, OF_THE_FEMALE)
    if not typed or any(typed.items() <= each.items() for each in stored):
        return restored
    name = decision.host_and_wasps(state).names[record.species]
    return restored.undoable(f"The answers are now those that you gave for {name}.")


def _with_units(state: State, changed: Collection[str]) -> State:
    """A typed number keeps the unit that it was typed in, whatever table or unit comes next."""
    if LIFETIME.key in state.options:
        state = state.with_options({LIFE_UNIT: state[LIFE_UNIT]})
    if CAPACITY.key not in state.options:
        return state.with_options({CAPACITY_UNIT: None}) if CAPACITY.key in changed else state
    old, new = state[CAPACITY_UNIT], unit(state)
    if CAPACITY.key in changed or old in ("", new) or (old == "none" and not from_a_fit(state)):
        return state.with_options({CAPACITY_UNIT: new})
    if size := size_ratio(new, old):
        return state.with_options({CAPACITY: scaled(state[CAPACITY], size), CAPACITY_UNIT: new})
    return state.with_options({CAPACITY: None})  # its unit stays, and the page asks again


def settle(state: State, changed: Collection[str]) -> State:
    if not (_OTHER_TABLE | _OTHER_COLUMN).isdisjoint(changed):
        state = state.with_options(
            {each: None for each in _OF_THE_TABLE if each.key not in changed}
        )
    if not (_OTHER_TABLE | {GROUP.key}).isdisjoint(changed) and ROLE.key not in changed:
        state = _for_the_rows(state)
    return _with_units(state, changed)
