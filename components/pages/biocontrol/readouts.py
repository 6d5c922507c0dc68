"""The answers as blocks of text and tables, for the page and the report alike."""

import math
from collections.abc import Iterable
from typing import Any

from parasitoid_lab.components.display.widgets import Element, el, hint, note, table, tiles
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.models.biocontrol import assumed
from parasitoid_lab.models.biocontrol.answers import Answers
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import ASSURANCES, Chances, Range
from parasitoid_lab.models.biocontrol.details import Details
from parasitoid_lab.models.biocontrol.sensitivity import CHANGE, ORDERS
from parasitoid_lab.models.wording.biocontrol import advice, verdicts
from parasitoid_lab.models.wording.biocontrol.terms import (
    at_least,
    chance_words,
    change_words,
    counted,
    level_words,
    per_area,
    per_unit,
    percent,
    system_names,
    time_words,
    trait_label,
    trait_unit,
)
from parasitoid_lab.models.wording.biocontrol.verdicts import Statement

QUESTIONS = {
    "establish": "Will it establish?",
    "displace": "Will it displace the resident?",
    "control": "How long until control?",
    "release": "Smallest repeated release?",
}
_MOST_TRAITS = 3  # by each of the two measures in the table of leading traits
_YES = {True: "Yes", False: "No", None: "Undecided"}


def bullets(lines: Iterable[str]) -> Element:
    return el("ul", *(el("li", line) for line in lines))


def verdict(case: Case, answers: Answers) -> list[Element]:
    said = verdicts.verdict(case, answers)
    shown = [el("span", said.short, cls=f"badge {said.tone}"), el("p", said.text, cls="sentence")]
    if answers.doubts:
        usual = verdicts.as_assumed(case, answers)
        shown.append(
            el(
                "p",
                el("strong", f"As assumed: {usual.short.lower()}. "),
                usual.text,
                cls="as-assumed",
            )
        )
    return shown


def outlook(case: Case, answers: Answers, chances: Chances, more: str = "") -> Element:
    """Where it is `doubtful`, the styles take the colour of good or bad news off the answers."""
    look = "note warn doubtful" if advice.in_doubt(answers, chances) else "outlook"
    return el("p", advice.outlook(case, answers, chances) + more, cls=look)


def warnings(case: Case, answers: Answers) -> list[Element]:
    return [note(line, kind="warn") for line in verdicts.warnings(case, answers)]


def statement(said: Statement) -> list[Element]:
    return [el("strong", said.short, cls=said.tone), el("p", said.text)]


def headlines(case: Case, answers: Answers) -> dict[str, list[Element]]:
    said = (
        ("establish", verdicts.establishment, "establishes"),
        ("displace", verdicts.displacement, "displaces"),
        ("control", verdicts.control, "controls"),
    )
    return {
        name: statement(verdicts.qualified(words(case, answers), answers, question))
        for name, words, question in said
    }


def _lower(ratio: float, against: str, same: bool) -> tuple[str, str]:
    if math.isnan(ratio):
        return "Not defined", "There are no two settled levels to compare."
    ratio = 1.0 if same else ratio
    return change_words(ratio).capitalize(), f"{level_words(ratio)} × the level with {against}"


def suppression(case: Case, answers: Answers) -> Element:
    same = answers.helps is False and answers.harms is False  # within the error of the means
    absolute = _lower(answers.absolute_suppression, "no enemy", same and not case.resident)
    found = [("Absolute suppression", *absolute)]
    if case.resident:
        extra = _lower(answers.additional_suppression, "the resident", same)
        found.append(("Additional suppression", *extra))
    return tiles(*found)


def release_notes(case: Case, details: Details) -> list[Element]:
    return [note(line, kind="warn") for line in advice.release_notes(case, details)]


def _times(rate: float) -> str:
    return "No single rate" if math.isnan(rate) else f"× {amount(rate)}"


def orders(case: Case, details: Details) -> list[Element]:
    lead = el("p", advice.order_of_attack(case, details))
    if not details.orders:
        return [lead]
    both = [details.orders[order] for order in ORDERS]
    per = per_area(case.site.unit)
    rows = [
        ["Establishes", *(_YES[each.establishes] for each in both)],
        ["Displaces the resident", *(_YES[each.displaces] for each in both)],
        ["Its growth when rare, a generation", *(_times(each.invasion_rate) for each in both)],
        [f"Its females{per}", *(amount(each.candidate) for each in both)],
        [f"The resident's females{per}", *(amount(each.resident) for each in both)],
        [f"Pests{per}, mean", *(level_words(each.mean).capitalize() for each in both)],
        [f"Pests{per}, peak", *(level_words(each.peak).capitalize() for each in both)],
        ["Control", *(time_words(each.generations).capitalize() for each in both)],
    ]
    steady = all(each.mean == each.peak for each in both)
    shown = [row for row in rows if not (steady and row[0].endswith("peak"))]
    head = ["The candidate attacks", "First", "Second"]
    meaning = hint("Whichever attacks first wins every pest that both attack. All else is equal.")
    return [lead, table("Order of attack", head, shown), meaning]


def traits(case: Case, details: Details) -> list[Element]:
    said = [advice.leading_traits(case, details), *advice.better_candidate(details)]
    how = "One trait changes at a time. For growth, it is the part above replacement that changes."
    return [el("p", " ".join(said)), hint(how)]


def _odds(chances: Chances, event: str) -> str:
    chance = chances.events[event]
    return chance_words(chance.probability, chance.undecided, chances.draws)


def _meter(probability: float, *words: Any) -> list[Element]:
    filled = el("span", style={"width": f"{100 * probability:.1f}%"})
    return [el("div", filled, cls="meter"), el("p", *words)]


def _females(females: float) -> str:
    return "none works" if math.isinf(females) else at_least(females) if females else "none needed"


def headline_chances(case: Case, chances: Chances) -> dict[str, list[Element]]:
    def meter(event: str, words: str) -> list[Element]:
        chance = chances.events[event]
        unknown = f"; {counted(chance.undecided, 'draw')} undecided" if chance.undecided else ""
        return _meter(
            chance.probability, f"Chance {words}: ", el("b", _odds(chances, event)), unknown
        )

    sure = ASSURANCES[-1]
    females = chances.release["eventually"][sure]
    number = (
        "None"
        if math.isinf(females)
        else f"{at_least(females)} females{per_unit(case)}"
        if females
        else "No release"
    )
    verb = "gives" if math.isinf(females) else "for" if females else "needed for"
    return {
        "establish": meter("establishes", "of establishing"),
        "displace": meter("displaces", "of displacing it") if case.resident else [],
        "control": meter("controls_in_time", f"within {counted(case.within)}"),
        "release": [el("p", el("b", number), f" {verb} a {sure}% chance of control")],
    }


def _spread(found: Range, words: Any = level_words) -> str:
    if math.isnan(found.median):
        return "not defined"
    low, median, high = (words(value) for value in (found.low, found.median, found.high))
    left_out = f"; {counted(found.undefined, 'draw')} without a value" if found.undefined else ""
    return (median if low == high else f"{median} ({low} to {high})") + left_out


def level_chances(case: Case, chances: Chances) -> list[Element]:
    ranges, names = chances.ranges, system_names(case)
    swings = any(ranges[f"{name}.mean"] != ranges[f"{name}.peak"] for name in names)
    kinds = ("mean", "peak") if swings else ("mean",)
    rows = [
        [
            label,
            *(_spread(ranges[f"{name}.{kind}"]) for kind in kinds),
            _odds(chances, f"{name}.controls"),
        ]
        for name, label in names.items()
    ]
    head = [
        "Enemies",
        *(f"Pests{per_area(case.site.unit)}, {kind}" for kind in kinds),
        "Chance of control",
    ]
    others = [["Generations until control", _spread(ranges["generations"], _generations)]]
    others += [
        [f"{kind.capitalize()} suppression, as a ratio", _spread(ranges[f"{kind}_suppression"])]
        for kind in ("absolute", "additional")
        if f"{kind}_suppression" in ranges
    ]
    return [
        table("The pest's level under uncertainty", head, rows),
        table(
            "Time and suppression under uncertainty", ["After the release", "Likely value"], others
        ),
        hint("Each value is the median, with the range of 90% of the draws in brackets."),
    ]


def _generations(value: float) -> str:
    return "never" if math.isinf(value) else f"{value:,.0f}"


def release_chances(case: Case, chances: Chances) -> list[Element]:
    goals = {"eventually": "In the end", "in_time": f"Within {counted(case.within)}"}
    rows = [
        [words, *(_females(chances.release[goal][sure]) for sure in ASSURANCES)]
        for goal, words in goals.items()
    ]
    head = [
        f"Females{per_area(case.site.unit)} in each generation, for a chance of",
        *(f"{sure}%" for sure in ASSURANCES),
    ]
    unknown = max(chances.release_undecided.values())
    notes = [hint(f"The smallest release was undecided in {counted(unknown, 'draw')}.")]
    return [table("Releases for a given chance of control", head, rows), *notes[: bool(unknown)]]


def lever_chances(case: Case, answers: Answers, chances: Chances) -> list[Element]:
    parts = []
    if case.has_order:
        events = {
            "establishes": "Chance of establishing",
            "displaces": "Chance of displacing",
            "controls": "Chance of control",
            "better": "Chance it is better",
        }
        rows = [
            [words, *(_odds(chances, f"{order}.{event}") for order in ORDERS)]
            for event, words in events.items()
        ]
        head = ["The candidate attacks", "First", "Second"]
        parts.append(table("Order of attack under uncertainty", head, rows))
    return [
        *parts,
        *_leading_traits(case, chances),
        el("p", advice.worth_measuring(case, answers, chances)),
    ]


def _leading_traits(case: Case, chances: Chances) -> list[Element]:
    """In the order in which their uncertainty matters, which is what the sentence beneath goes by."""
    sway, leads = chances.drivers, chances.leading_trait
    strongest = [path for path in sorted(leads, key=leads.__getitem__, reverse=True) if leads[path]]
    rows = [
        [
            trait_label(case, path),
            f"{abs(sway[path]):.2f}" if path in sway else "taken as exact",
            percent(leads[path], chances.draws) if path in leads else "–",
        ]
        for path in dict.fromkeys([*list(sway)[:_MOST_TRAITS], *strongest[:_MOST_TRAITS]])
    ]
    head = [
        "Trait",
        "Sway of its uncertainty, 0 to 1",
        f"Chance that a {CHANGE:.0%} change in it matters most",
    ]
    meaning = hint("Sway is the rank correlation of a trait's draws with the pest's level.")
    return [table("Leading traits", head, rows), meaning] if rows else []


def _source(case: Case, path: str) -> str:
    source = assumed.source(case, path)
    in_part = source == "assumed" and path in case.fitted
    return "Measured, assumed to hold in the field" if in_part else source.capitalize()


def inputs(case: Case) -> Element:
    """The values in force, where each came from, and the range of those that are uncertain."""
    ranges = case.uncertainty.ranges(case.scenario)
    labels = {f"{case.candidate}.start": "Candidate's founding release"}
    rows = [
        [
            labels.get(path) or trait_label(case, path),
            amount(
                case.scenario.get(path),
                5,
                none="random" if path.endswith("aggregation") else "no limit",
            ),
            trait_unit(case.scenario, path, case.site.unit) or "–",
            _source(case, path),
            " to ".join(amount(end) for end in ranges.get(path, ())) or "–",
        ]
        for path in assumed.inputs(case)
    ]
    rows.append(
        [
            "Damage threshold",
            amount(case.threshold, 5),
            f"pests{per_area(case.site.unit)}",
            "Typed" if case.given_threshold else "Assumed",
            "–",
        ]
    )
    columns = 5 if ranges else 4
    return table(
        "Inputs",
        ["Input", "Value", "Unit", "Source", "95% range"][:columns],
        [row[:columns] for row in rows],
    )


def fits(case: Case) -> list[Element]:
    """How each measured value was come by."""
    return [
        table(
            f"Fit for {case.scenario.names[record.species]}",
            ["Fit", case.scenario.names[record.species]],
            [
                ["Model", record.model],
                *[["Table", record.source]] * bool(record.source),
                ["Rows of data", f"{record.rows:,}"],
                *map(list, record.steps.items()),
            ],
        )
        for record in case.records
        if record.measured
    ]
