"""A step's words with the model's numbers in them."""

import math

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.lessons.conditions import is_formula, names_in, true
from parasitoid_lab.models.lessons.facts import fact_words, facts_about, is_yes_or_no
from parasitoid_lab.models.lessons.lesson import PLACEHOLDER, Step
from parasitoid_lab.models.lessons.marking import read
from parasitoid_lab.models.scenarios.scenario import Scenario

_NEAR_ONE = 0.02  # within this of 1, a growth factor needs its fourth digit to show its side


def in_prose(value: float) -> str:
    if math.isnan(value):
        return "not defined"
    if 0 < abs(value - 1) < _NEAR_ONE:
        return f"{round(value, 3):g}"
    return "−" * (value < 0) + figure(abs(value))


def exactly(value: float) -> str:
    """A number that somebody chose, with all the digits that they gave it."""
    return f"{value:,.12g}".replace("-", "−")


def filled(step: Step, text: str) -> str:
    """With each formula in braces replaced by its number. A bare parameter is not rounded."""

    def number(expression: str) -> str:
        if not is_formula(expression, step.after):
            return f"{{{expression}}}"
        value, names = read(step, expression), names_in(expression)
        bare = names == [expression.strip().removeprefix("before.")] and "." in names[0]
        return exactly(value) if bare and math.isfinite(value) else in_prose(value)

    return PLACEHOLDER.sub(lambda found: number(found[1]), text)


def posed(step: Step, text: str) -> str:
    """Words that come before the answer. Only where the numbers vary are braces more than text."""
    return filled(step, text) if step.vary else text


def _reading(step: Step, name: str, scenario: Scenario | None) -> str:
    try:
        value = read(step, name, scenario)
    except InputError:  # the student's equations may lack it
        value = math.nan
    if is_yes_or_no(name) and not math.isnan(value):
        return "yes" if true(value) else "no"
    return in_prose(value)


def readings(step: Step, condition: str, scenario: Scenario | None = None) -> list[tuple[str, str]]:
    """Each fact that a condition asks about, in words, with its value and any that it is compared with."""
    model, found = step.after, []
    for name in (name for name in names_in(condition) if name in facts_about(model)):
        value = _reading(step, name, scenario)
        if f"before.{name}" in condition:
            value += f" (before: {_reading(step, f'before.{name}', scenario)})"
        found.append((fact_words(model, name), value))
    return found
