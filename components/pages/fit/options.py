"""The Fit page's settings. The table itself is never among them: the browser holds it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from parasitoid_lab.components.state import (
    CANDIDATE,
    UNCERTAINTY,
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.models.fitting.analyses import ANALYSES
from parasitoid_lab.models.fitting.examples import EXAMPLES
from parasitoid_lab.models.fitting.response import MODELS
from parasitoid_lab.models.tables.decoding import CODE_PAGES


class Kind(NamedTuple):
    """An analysis as the page presents it."""

    title: str
    question: str
    needs: str
    command: str


KINDS = {
    "response": Kind(
        "Attack trials",
        "How well does a wasp search, how many hosts can she handle, and do treatments differ?",
        "A row for each arena: hosts offered and hosts attacked.",
        "fit",
    ),
    "assay": Kind(
        "An assay at one density",
        "Does parasitism differ between sprays, strains or hosts?",
        "A row for each arena: its group, any block, and hosts offered and attacked.",
        "assay",
    ),
    "life_table": Kind(
        "A life table",
        "How fast can a pest or a wasp multiply, and how long is its generation?",
        "A row for each age with survival and daughters, or for each female at each age.",
        "life-table",
    ),
    "aggregation": Kind(
        "Counts per host",
        "Do attacks pile up on a few hosts, and do two species pick the same ones?",
        "A row for each host with its eggs, or a frequency table.",
        "aggregation",
    ),
    "competition": Kind(
        "Two species together",
        "What does a rival do to a wasp's reproduction, sex ratio and interference?",
        "A row for each arena: hosts, and each species' females, daughters and sons.",
        "competition",
    ),
    "census": Kind(
        "A census over generations",
        "Which host growth and searching efficiency retrace the rise and fall of a population?",
        "A row for each generation: hosts that escaped and hosts parasitized.",
        "census",
    ),
}
NO_COLUMN = "(none)"

EXAMPLE = choice_option(
    "fit.example", "Simulated example", {name: each.title for name, each in EXAMPLES.items()}, ""
)
ANALYSIS = choice_option(
    "fit.analysis",
    "1. What did you measure?",
    {name: kind.title for name, kind in KINDS.items()},
    lambda state: EXAMPLES[state[EXAMPLE]].analysis if state[EXAMPLE] else "response",
)
SHEET = text_option("fit.sheet", "Sheet")
ENCODING = choice_option(
    "fit.encoding", "Encoding", {"auto": "Detect", "utf-8": "Unicode (UTF-8)"} | CODE_PAGES, "auto"
)
DECIMAL = choice_option(
    "fit.decimal",
    "Decimal mark",
    {"auto": "Detect", "point": "Point: 1,200.5", "comma": "Comma: 1.200,5"},
    "auto",
)
_ROLES = [role for analysis in ANALYSES.values() for role in analysis.roles]
COLUMNS = {role.key: text_option(f"fit.column.{role.key}", role.label) for role in _ROLES}
CONSTANTS = {
    role.key: replace(
        text_option(f"fit.every.{role.key}", f"{role.label}, in every trial"), lowest=0
    )
    for role in _ROLES
    if role.constant
}
ALSO_BY = tuple(
    text_option(f"fit.column.by{n}", words) for n, words in ((2, "And by"), (3, "And then by"))
)
FILTERS = tuple(
    (text_option(f"fit.where{n}.column", words), text_option(f"fit.where{n}.value", value))
    for n, words, value in ((1, "Keep rows where", "Is"), (2, "And where", "Equals"))
)
BLANK = flag_option("fit.blank_zero", "A blank count means 0")
SETTINGS = {
    key: number_option(f"fit.{key}", each.label, None, *each.limits)
    if each.limits
    else flag_option(f"fit.{key}", each.label)
    for analysis in ANALYSES.values()
    for key, each in analysis.settings.items()
}
GROUP = text_option("fit.group", "Group")
MODEL = choice_option("fit.model", "Model", {model.name: model.title for model in MODELS}, "")

ROLE = choice_option(
    "fit.role",
    "Which wasp is it?",
    {"resident": "The resident", "candidate": "The candidate for release"},
    lambda state: "candidate" if _holds_a_fitted_resident(state) else "resident",
)
KEEP = choice_option(
    "fit.other",
    "The other wasp",
    {"none": "None yet: start afresh", "keep": "Keep it"},
    lambda state: "keep" if _from_a_fit(state) and other_wasp(state) else "none",
)


def _from_a_fit(state: State) -> bool:
    return bool(state[UNCERTAINTY]) and state.preset is None


def _holds_a_fitted_resident(state: State) -> bool:
    return _from_a_fit(state) and state[CANDIDATE] == "second"


def other_wasp(state: State) -> str | None:
    """The name of the present scenario's wasp in the role that is not being filled."""
    first = (state[CANDIDATE] == "first") == (state[ROLE] == "resident")
    return state.scenario.names.get("first" if first else "second")


def keeps_other(state: State) -> bool:
    return state[ANALYSIS] == "response" and state[KEEP] == "keep" and bool(other_wasp(state))


def _growth(state: State) -> float | None:
    return state.scenario.host.growth if keeps_other(state) else 2.0 if state[EXAMPLE] else None


def _capacity(state: State) -> float | None:
    host = state.scenario.host
    if not keeps_other(state):
        return 100.0 if state[EXAMPLE] else None
    if host.crowding and host.growth + host.adult_survival > 1:
        return math.log(host.growth / (1 - host.adult_survival)) / host.crowding
    return host.capacity


def _lifetime(state: State) -> float | None:
    return EXAMPLES[state[EXAMPLE]].lifetime if state[EXAMPLE] else None


NAME = text_option("fit.name", "Its name")
RIVAL_NAME = text_option("fit.rival_name", "The second species' name")
GROWTH = number_option("fit.growth", "Pest growth per generation", _growth, 1e-6, 1e6)
CAPACITY = number_option("fit.capacity", "Pest level without enemies", _capacity, 1e-6, 1e12)
LIFETIME = number_option("fit.lifetime", "A female's searching life", _lifetime, 1e-6, 1e9)
AREA = number_option("fit.area", "Area, in arenas", 1.0, 1e-6, 1e9)
OFFSPRING = number_option("fit.offspring", "Daughters per attacked host", None, 1e-6, 1e6)
EGGS = number_option("fit.eggs", "Eggs in a female's life", None, 1e-6, 1e9)
ARENA = number_option("fit.arena", "Area of the arena, cm²", None, 1e-3, 1e9)
PLANT = number_option("fit.plant", "Area of one plant, cm²", None, 1e-3, 1e9)
DISCOUNT = number_option("fit.discount", "Searching kept in the field, %", None, 1e-4, 100)
WHOSE = choice_option(
    "fit.whose", "Whose table is it?", {"pest": "The pest's", "wasp": "A wasp's"}, "pest"
)
TIMED_IN = choice_option(
    "fit.timed_in",
    "The attack trials were timed in",
    {"hours": "Hours", "days": "Days", "minutes": "Minutes"},
    "hours",
)

Options = tuple[Option[Any], ...]
OF_THE_TABLE: Options = (
    SHEET,
    *COLUMNS.values(),
    *CONSTANTS.values(),
    *ALSO_BY,
    *(option for each in FILTERS for option in each),
    BLANK,
    *SETTINGS.values(),
    GROUP,
    MODEL,
)
FITTING: Options = (EXAMPLE, ANALYSIS, ENCODING, DECIMAL, *OF_THE_TABLE)
_ANSWERS: Options = (ROLE, KEEP, NAME, RIVAL_NAME, GROWTH, CAPACITY, LIFETIME, AREA, OFFSPRING)
OPTIONS = (*FITTING, *_ANSWERS, EGGS, ARENA, PLANT, DISCOUNT, WHOSE, TIMED_IN)
