"""The practitioner's words for species, traits and amounts. Names are the user's text, never markup."""

import math

from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.site import UNITS, unit_name
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.scenarios.parameters import PARAMETERS
from parasitoid_lab.models.scenarios.scenario import Scenario

SYSTEM_NAMES = {
    "neither": "No enemy",
    "resident": "Resident alone",
    "candidate": "Candidate alone",
    "both": "Both",
}
TRAITS = {
    path.rpartition(".")[2]: (each.label, each.meaning) for path, each in PARAMETERS.items()
} | {
    "growth": ("Growth", "Offspring of a pest that escapes attack."),
    "capacity": ("Level without enemies", "Where crowding alone would hold the pest."),
    "crowding": ("Crowding", "How fast survival falls as pests grow denser."),
    "refuge": ("Share out of reach", "Pests that no wasp can attack."),
    "adult_survival": ("Adult survival", "Share of adults that live another generation."),
    "search": ("Searching efficiency", "The area that a female searches in her life."),
    "offspring": ("Daughters per pest", "Females that emerge from one parasitized pest."),
    "egg_limit": ("Egg supply", "Most attacks that one female can make."),
    "aggregation": ("Evenness of attack", "Low: attacks pile up on a few pests."),
    "interference": ("Interference", "How much females hinder each other."),
    "self_limitation": ("Self-limitation", "Fewer daughters as the wasp grows denser."),
    "host_exponent": ("Response to density", "Search rises as pests grow denser."),
    "interference_relief": ("Interference relief", "How much each rival female weakens it."),
    "start": ("Starting number", "Where the run begins, before things settle."),
    "release": ("Release per generation", "Females added in every later generation."),
    "correlation": ("Overlap of attacks", "How far the two wasps go for the same pests."),
}
_TRAIT_UNITS = {
    "growth": "offspring a pest",
    "offspring": "daughters a pest",
    "egg_limit": "attacks a female",
    "upkeep": "pests a female",
    "crowding": "{areas} a pest",
    "extinct_below": "insects{per}",
    **dict.fromkeys(("refuge", "adult_survival"), "of 1"),
    **dict.fromkeys(("host.start", "capacity", "half_search"), "pests{per}"),
    **dict.fromkeys(("start", "release"), "females{per}"),
    **dict.fromkeys(
        ("search", "self_limitation", "time_wasting", "interference_relief"), "{areas} a female"
    ),
}
_POWERS_OF_DENSITY = ("interference", "host_exponent")
_SMALL = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_SPANS = (("day", 1, 7), ("week", 7, 180), ("month", 30.44, 730), ("year", 365.25, math.inf))
_UNNAMED = ("Host", "Parasitoid", "Wasp 1", "Wasp 2")


def name_of(case: Case, role: str) -> str:
    name = case.scenario.names[case.blocks[role]]
    return f"the {role}" if name in _UNNAMED else name


def sentence(text: str) -> str:
    """Capitalises our own opening word, and leaves a name as it was typed."""
    return f"T{text[1:]}." if text.startswith("the ") else f"{text}."


def system_names(case: Case) -> dict[str, str]:
    """Without a resident, there are two systems and not four."""
    return SYSTEM_NAMES if case.resident else {"neither": "No enemy", "both": "With the candidate"}


def trait_label(case: Case, path: str) -> str:
    """As in “Candidate's egg supply”."""
    block, _, field = path.rpartition(".")
    label = TRAITS[field][0] if field in TRAITS else PARAMETERS[path].label
    owners = {place: role for role, place in case.blocks.items()}
    return f"{owners[block].capitalize()}'s {label.lower()}" if block else label


def level_words(value: float) -> str:
    return "undecided" if math.isnan(value) else "unbounded" if math.isinf(value) else figure(value)


def as_given(value: float) -> str:
    """A number that the user set, not rounded as a result would be."""
    return f"{float(f'{value:.7g}'):,.10g}" if 1e-4 <= value < 1e10 else figure(value)


def rounded_up(value: float) -> float:
    """To three figures, so that the number shown is itself enough."""
    rounded = float(f"{value:.3g}")
    if rounded < value * (1 - 1e-12):
        rounded += 10.0 ** (math.floor(math.log10(value)) - 2)
    return rounded


def at_least(value: float) -> str:
    return figure(rounded_up(value))


def counted(count: float, noun: str = "generation") -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def per_unit(case: Case) -> str:
    """For a sentence, which reads better without a unit that has no name."""
    return per_area(case.site.unit) if case.site.unit else ""


def per_area(unit: str | None) -> str:
    """For a label or an axis, where a unit must stand even if it has no name."""
    return f" a {UNITS[unit]}" if unit in UNITS else " per unit of area"


def site_words(case: Case) -> str:
    """As in “2.5 hectares”."""
    area = case.site.area or 0
    return f"{as_given(area)} {unit_name(case.site.unit, area != 1)}"


def trait_unit(scenario: Scenario, path: str, unit: str | None) -> str:
    """The unit of a scenario's value, or nothing for a pure number."""
    block, _, field = path.rpartition(".")
    names = {"per": per_area(unit), "areas": unit_name(unit, plural=True)}
    words = _TRAIT_UNITS.get(path, _TRAIT_UNITS.get(field, ""))
    if field == "search" and any(scenario.get(f"{block}.{each}") for each in _POWERS_OF_DENSITY):
        words += ", at a density of 1"
    return words.format(**names)


def females(case: Case, amount: str) -> str:
    """As in “1,200 females a hectare”."""
    return f"{amount} females{per_unit(case)}"


def in_words(count: int) -> str:
    return _SMALL[count] if count < len(_SMALL) else f"{count:,}"


def calendar(days: float) -> str:
    """As in “three weeks”: exact where it is a whole number of days or weeks, and else rounded."""
    unit, length = next((unit, length) for unit, length, most in _SPANS if days < most)
    unit, length = ("day", 1) if unit == "week" and days % 7 and days < 60 else (unit, length)
    count = round(days / length)
    if count < 1:
        return f"{days:.2g} days"
    return (
        f"{'' if count * length == days else 'about '}{in_words(count)} {unit}{'s' * (count != 1)}"
    )


def duration(case: Case, generations: float) -> str:
    """As in “3 generations (nine weeks)”."""
    days = generations * (case.site.days or 0)
    return counted(generations) + (f" ({calendar(days)})" if days else "")


def time_words(generations: float) -> str:
    if math.isnan(generations):
        return "undecided"
    return (
        "never" if math.isinf(generations) else counted(generations) if generations else "at once"
    )


def percent(share: float, draws: int) -> str:
    """Never 0% or 100%. What no draw showed is bounded by the rule of three."""
    if share in (0, 1):
        bound = min(math.ceil(300 / draws), 50)
        return f"over {100 - bound}%" if share else f"under {bound}%"
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def chance_words(probability: float, undecided: int, draws: int) -> str:
    """With undecided draws, the range from none of them saying yes to all."""
    if undecided == draws:
        return "unknown"
    low, high = (
        percent(share, draws) for share in (probability, min(probability + undecided / draws, 1))
    )
    if low == high:
        return low
    return (
        f"{low} at the least and {high} at the most"
        if " " in low + high
        else f"{low[:-1]} to {high}"
    )


def change_words(ratio: float) -> str:
    """A ratio of levels as in “44% lower”."""
    if math.isnan(ratio):
        return "not defined"
    size = abs(ratio - 1)
    if size < 0.001:
        return "unchanged"
    if ratio < 0.005:
        return "over 99% lower" if ratio else "100% lower"
    if ratio >= 3:
        return f"{figure(ratio)} times as high"
    return f"{size:.{1 if size < 0.095 else 0}%} {'lower' if ratio < 1 else 'higher'}"
