"""The Fit page's settings. The table itself is never among them: the browser holds it."""

from dataclasses import replace
from typing import Any, NamedTuple

from parasitoid_lab.components.framework.state import (
    Option,
    State,
    choice_option,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.models.fitting.analyses import ANALYSES, Analysis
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

NAME = text_option("fit.name", "Its name")
RIVAL_NAME = text_option("fit.rival_name", "The second species' name")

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


def analysis_of(state: State) -> Analysis:
    return ANALYSES[state[ANALYSIS]]


def column(state: State, option: Option[str]) -> str:
    """The name of the column that an option holds; empty if it is None or not yet chosen."""
    return "" if state[option] == NO_COLUMN else state[option]
