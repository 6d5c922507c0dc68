"""Time in a table: the unit that a heading names, and calendar dates as days."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.tables.vocabulary import words

_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y")
_NAMED = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_CLOCK = re.compile(r"[ T]\d\d?:\d\d.*")

MINUTES = {
    "seconds": 1 / 60,
    "minutes": 1,
    "hours": 60,
    "days": 24 * 60,
    "weeks": 7 * 24 * 60,
    "months": 365.25 / 12 * 24 * 60,
    "years": 365.25 * 24 * 60,
}
"""The length of each unit of time."""

# In order of precedence, for a heading such as “age in weeks (from day 0)” that names several.
_UNIT_WORDS = {
    "hours": r"\b(h|hr|hours?)\b",
    "weeks": "week",
    "months": "month",
    "years": "year",
    "days": r"\b(d|days?)\b",
    "minutes": r"\b(mins?|minutes?)\b",
    "seconds": r"\b(s|secs?|seconds|second$)\b",  # but not “second brood”
}
# An s that is no unit, as in “wasp's” and “date(s)”.
_ENDING = re.compile(r"['’]s\b|(age|date|day|hour|minute)\(s\)", re.IGNORECASE)


def units_of_time(heading: str) -> list[str]:
    """The units of time that a heading names, as keys of `MINUTES`, the likeliest first."""
    plain = words(_ENDING.sub(r"\1", heading))
    return [unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, plain)]


def unit_or_days(heading: str) -> tuple[str, float]:
    """The unit of a column of ages or dates, and its length in days."""
    unit = next(iter(units_of_time(heading)), "days")
    return unit, MINUTES[unit] / MINUTES["days"]


def days_of(labels: list[str], name: str) -> np.ndarray:
    """Day numbers. Where day and month could change places, only one order may keep the rows in time."""
    plain = {label: " ".join(re.findall(r"[^\W_]+", _CLOCK.sub("", label))) for label in labels}
    readings = set()
    for order in (*_ORDERS, *_NAMED):
        with suppress(ValueError):
            days = {
                text: datetime.strptime(text, order).toordinal() for text in set(plain.values())
            }
            readings.add(tuple(days[plain[label]] for label in labels))
    steps_back = {each: int((np.diff(each) < 0).sum()) for each in readings}
    best = [each for each in readings if steps_back[each] == min(steps_back.values())]
    if len(best) != 1:
        fault = "could be day first or month first" if best else "cannot all be read"
        raise InputError(
            f"The dates in {quoted(name)} {fault}. Write them like 2024-05-31.", "date"
        )
    return np.array(best[0], float)
