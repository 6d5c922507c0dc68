"""What a table cannot tell, so that the user is asked: which wasp it is, her life, and the pest.

An answer's default may come from the present scenario. `asking.py` says which answers an analysis
needs, and `remembering.py` what becomes of them when the table changes.
"""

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
from parasitoid_lab.components.pages.fit import options, present
from parasitoid_lab.components.pages.fit.options import ANALYSIS, COLUMNS, EXAMPLE, NAME
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.case import natural_level
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.field import TRIAL_UNITS, unit_of_time
from parasitoid_lab.models.fitting.life_table import names_daughters

# These count in their own arena or cage, and bring a whole scenario.
WHOLE_SYSTEMS = ("competition", "census")
# These give only a value or two, and put them into the present scenario.
AMENDMENTS = ("aggregation", "life_table")
_EXAMPLE_PEST = {"growth": 2.0, "capacity": 100.0}
_TIME_UNITS = {unit: unit.capitalize() for unit in TRIAL_UNITS}


def is_candidate(state: State) -> bool:
    """Whether the wasp being fitted is the candidate for release, and not the resident."""
    return state[ROLE] == "candidate"


def other_role(state: State) -> str:
    return "resident" if is_candidate(state) else "candidate"


def own_place(state: State) -> str:
    """The block of the present scenario for the wasp being fitted: `first` or `second`."""
    return present.system(state).place(is_candidate(state))


def other_place(state: State) -> str:
    return present.system(state).place(not is_candidate(state))


def other_wasp(state: State) -> str | None:
    """The name of the present scenario's wasp in the other role, if it has one."""
    return present.name_of(state, other_place(state))


def keeps_other(state: State) -> bool:
    """Whether these attack trials are to join the other wasp, and not start a new scenario."""
    return state[ANALYSIS] == "response" and state[KEEP] == "keep" and bool(other_wasp(state))


def record_of_other(state: State) -> Record | None:
    """That of the other wasp's trials, if she is kept."""
    return present.record_of_wasp(state, other_place(state)) if keeps_other(state) else None


def unit(state: State) -> str:
    """The unit of area of the answers. A table that brings a whole scenario has only its arena."""
    own = state[ANALYSIS] in WHOLE_SYSTEMS and not present.record_of_rows(state)
    return "none" if own else state[UNIT]


def time_heading(state: State) -> str | None:
    """The heading of the trials' lengths; empty if one is typed for all, and None if there is none."""
    role = "days" if state[ANALYSIS] == "competition" else "time"
    typed = state[options.CONSTANTS[role]]
    return options.column(state, COLUMNS[role]) or ("" if typed else None)


def _default_role(state: State) -> str:
    return (
        "candidate" if present.is_from_a_fit(state) and state[CANDIDATE] == "second" else "resident"
    )


def _default_growth(state: State) -> float | None:
    if keeps_other(state) or present.is_from_a_fit(state):
        return decision.host_and_wasps(state).host.growth
    return _EXAMPLE_PEST["growth"] if state[EXAMPLE] else None


def _default_capacity(state: State) -> float | None:
    if (keeps_other(state) or present.is_from_a_fit(state)) and unit(state) == state[UNIT]:
        return natural_level(decision.host_and_wasps(state))
    return _EXAMPLE_PEST["capacity"] if state[EXAMPLE] else None


def _default_arenas(state: State) -> float:
    record = present.record_of_rows(state) or record_of_other(state)
    return (record and record.arenas) or 1.0


def _default_counted(state: State) -> str:
    return "daughters" if names_daughters(state[COLUMNS["daughters"]]) else "all"


ROLE = choice_option(
    "fit.role",
    "Which wasp is it?",
    {"resident": "The resident", "candidate": "The candidate for release"},
    _default_role,
)
KEEP = choice_option(
    "fit.other",
    "The other wasp",
    {"none": "None yet: start afresh", "keep": "Keep it"},
    lambda state: "keep" if present.is_from_a_fit(state) and other_wasp(state) else "none",
)
GROWTH = number_option("fit.growth", "Pest growth per generation", _default_growth, 1e-6, 1e6)
CAPACITY = number_option(
    "fit.capacity", "Pest level without enemies", _default_capacity, 1e-6, 1e15
)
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
AREA = number_option("fit.area", "Area, in arenas", _default_arenas, 1e-6, 1e9)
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
    _default_counted,
)

OF_THE_FEMALE: options.Options = (LIFETIME, LIFE_UNIT, EGGS, DAUGHTERS, OFFSPRING)
# A record keeps these, so that they come back with the rows that they were given for.
REMEMBERED: options.Options = (*OF_THE_FEMALE, TIMED_IN, TRIAL_LENGTH, ARENA, PLANT, DISCOUNT)
OF_THE_PEST: options.Options = (GROWTH, CAPACITY, CAPACITY_UNIT)
OPTIONS = (ROLE, KEEP, NAME, options.RIVAL_NAME, *REMEMBERED, *OF_THE_PEST, AREA, WHOSE, COUNTED)


def given(state: State, asked: Collection[Option[Any]] = REMEMBERED) -> dict[str, str]:
    """The answers that were typed, as a record keeps them."""
    typed = (option.key for option in asked if option.key in state.options)
    return {key.removeprefix("fit."): state.options[key] for key in typed}
