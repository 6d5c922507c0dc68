"""“Use these estimates”: the form, and what its buttons would carry over and replace."""

import math
from collections.abc import Iterator
from typing import Any

from parasitoid_lab.components.controls.inputs import select, text_box
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    note,
    row,
    table,
)
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import AREA, DAYS, UNIT, Option, State
from parasitoid_lab.components.framework.units import PER_AREA, unit_controls
from parasitoid_lab.components.pages.fit import (
    answers,
    asking,
    carry,
    fitting,
    options,
    present,
    source,
)
from parasitoid_lab.components.pages.fit.answers import ROLE
from parasitoid_lab.components.pages.fit.options import ANALYSIS
from parasitoid_lab.models.biocontrol.site import unit_name
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.field import DAUGHTERS
from parasitoid_lab.models.fitting.transfer import System
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.wording.biocontrol.basis import counted_twice
from parasitoid_lab.models.wording.biocontrol.terms import per_area, trait_unit

_MEANINGS: dict[Option[Any], str] = {
    answers.TRIAL_LENGTH: "The table gives no trial length.",
    answers.GROWTH: "Offspring of one pest that escapes attack, when there is room.",
    answers.CAPACITY: "Empty: no ceiling.",
    answers.LIFETIME: "How long she searches, in all.",
    answers.AREA: "How many arenas' worth of habitat your pest numbers refer to.",
    answers.OFFSPRING: f"Females that emerge and survive. Empty: {DAUGHTERS} is assumed, as for a solitary wasp.",
    answers.EGGS: "Her real egg load. Empty: only the time that an attack takes limits her.",
    answers.DAUGHTERS: "As a life table counts them.",
    answers.ARENA: "The surface that a female could search in a trial.",
    answers.PLANT: "The surface that she must search on one plant.",
    answers.DISCOUNT: "A crop is harder to search than an arena. Empty: all of it is assumed.",
    AREA: "A species under one female in the site is lost.",
    DAYS: "So that times read as days and weeks.",
}
_LEADS = {
    "response": "A trial tells how a female attacks. A forecast needs a few things that it cannot tell.",
    "competition": "The trials give both wasps, per arena. A forecast also needs the pest's growth.",
    "census": "The census gives the pest and one wasp, so nothing more is needed.",
    "aggregation": "Counts give only the clumping, so they amend the present scenario: ",
    "life_table": "A life table gives the pest's growth, or a wasp's life and eggs. Keep them for the "
    "attack trials, or amend the present scenario: ",
}


def possible(state: State) -> bool:
    return bool(source.origin(state)) and state[ANALYSIS] in _LEADS


def _of_the_female(state: State) -> list[str]:
    said = {
        answers.LIFETIME: f"a searching life of {{}} {state[answers.LIFE_UNIT]}",
        answers.EGGS: "{} eggs in a life",
        answers.DAUGHTERS: "{} daughters in a life",
        answers.OFFSPRING: "{} daughters from each host",
    }
    return [said[each].format(amount(state[each], 4)) for each in said if each.key in state.options]


def kept(state: State) -> list[Element]:
    """A reminder that one wasp is in the scenario already, or that a life table has been kept."""
    if not answers.keeps_other(state):
        held = _of_the_female(state)
        if answers.GROWTH.key in state.options:
            held.insert(0, f"a pest growth of {amount(state[answers.GROWTH], 4)} a generation")
        waiting = held and state[ANALYSIS] == "response" and not source.origin(state)
        return [note(f"Kept: {listed(held)}. Now open the attack trials.")] if waiting else []
    said = f"“{answers.other_wasp(state)}” is kept as the {answers.other_role(state)}"
    if own := present.name_of(state, answers.own_place(state)):
        return [note(f"{said}, and “{own}” as the {state[ROLE]}.")]
    return [note(f"{said}. Now fit the {state[ROLE]}.")]


def _field(state: State, option: Option[Any]) -> Element:
    if option.choices:
        return select(option, placeholder="Choose a unit")
    units: dict[Option[Any], str] = {
        answers.CAPACITY: f"pests{per_area(answers.unit(state))}",
        AREA: unit_name(state[UNIT], plural=True),
    }
    return text_box(option, meaning=_MEANINGS[option], unit=units.get(option, ""))


def _whose(state: State) -> Iterator[Element]:
    analysis = state[ANALYSIS]
    label = "The first species is" if analysis == "competition" else None
    role = select(ROLE, label, meaning="The resident is in the crop already.")
    if analysis == "life_table":
        yield select(answers.WHOSE)
        if state[answers.WHOSE] == "wasp":
            yield from (role, select(answers.COUNTED))
        return
    yield role
    if analysis != "aggregation":
        yield text_box(options.NAME, placeholder="Optional")
    if analysis == "competition":
        yield text_box(options.RIVAL_NAME, placeholder="Optional")
    if analysis == "response" and (other := answers.other_wasp(state)):
        words = {**answers.KEEP.choices, "keep": f"Keep {other}"}
        yield select(answers.KEEP, None, words, meaning="From the present scenario.")


def form(state: State) -> Element:
    analysis, names = state[ANALYSIS], decision.host_and_wasps(state).names
    lead = _LEADS[analysis] + f"{', '.join(names.values())}." * _LEADS[analysis].endswith(": ")
    fields = [*_whose(state), *(_field(state, each) for each in asking.asked(state))]
    buttons = [
        button("Use in Biocontrol", action="use", argument="/biocontrol", look="primary"),
        button("Use in Explore", action="use", argument="/"),
    ]
    outdoors = []
    if analysis == "response":
        unit = unit_controls(
            state, "Square metres and hectares are of the surface that she searches."
        )
        sizes = (_field(state, each) for each in (*asking.asked_of_the_field(state), AREA, DAYS))
        outdoors = [
            el("h3", "From the arena to the field"),
            el("div", *unit, *sizes, cls="columns answers"),
        ]
        label = "Keep this wasp" + " and fit the other" * (not answers.keeps_other(state))
        buttons.append(button(label, action="keep"))
    if analysis == "life_table":
        buttons.append(button("Keep for the attack trials", action="keep_life"))
    return card(
        "Use these estimates",
        *kept(state),
        el("p", lead),
        el("div", *fields, cls="columns answers"),
        *outdoors,
        el("div", id="fit-scenario", cls="stack"),
        row(*buttons),
        cls="carry",
    )


def _beside_the_other(state: State, system: System) -> Iterator[str]:
    """Signs that an answer about this wasp does not go with those about the one that is kept."""
    if twice := counted_twice(system.scenario, system.records):
        yield twice
    if not (other := answers.record_of_other(state)):
        return
    name, typed = answers.other_wasp(state), answers.given(state, answers.OF_THE_FEMALE)
    if typed and typed.items() <= other.answers.items() and not present.record_of_rows(state):
        yield f"These are the answers that you gave for “{name}”: {listed(_of_the_female(state))}. Change those that differ for this wasp."
    arenas, arena = asking.field_answers(state).area, state[answers.ARENA]
    theirs = float(other.answers.get("arena") or 0)
    sizes = (arena, theirs) if arena and theirs and state[UNIT] != "none" else (1, 1)
    if other.arenas and not math.isclose(arenas * sizes[0], other.arenas * sizes[1], rel_tol=0.01):
        yield (
            f"One {unit_name(state[UNIT])} is {amount(arenas)} arenas for this wasp, and was {amount(other.arenas)} for "
            f"“{name}”. Check the areas: both must refer to the same one."
        )


def _replaced(state: State, system: System, fitted: fitting.Fitted) -> Iterator[str]:
    """What of the user's own work would give way."""
    old, new = decision.host_and_wasps(state), system.scenario
    if answers.unit(state) != state[UNIT]:
        lost = [each.label.lower() for each in PER_AREA if each.key in state.options]
        cleared = f" So these are cleared, to be set again: {listed(lost)}." if lost else ""
        yield f"This table counts in its own arena, where your settings are for each {unit_name(state[UNIT])}.{cleared}"
    if state[answers.CAPACITY_UNIT] and answers.CAPACITY.key not in state.options:
        yield f"The pest's level that you typed was for each {unit_name(state[answers.CAPACITY_UNIT])}, so it is left out. Type it again."
    if not state.scenario.is_plain and state[ANALYSIS] not in answers.AMENDMENTS:
        yield "The scenario's typed equations or schedule will be dropped."
    if not present.is_from_a_fit(state):
        return
    records = present.system(state).records
    traced = {path for each in records for path in (*each.measured, *each.assumed)}
    gone = carry.wasps_replaced(state, fitted)
    if gone:
        yield f"This replaces {listed(f'“{old.names[wasp]}”' for wasp in gone)} in the present scenario."
    typed = [
        f"{old.describe(path).label.lower()} ({amount(value)} becomes {amount(new.get(path), none='none')})"
        for path, value in old.values().items()
        if value > 0 and path in new.values() and new.get(path) != value
        if path not in traced and path.partition(".")[0] not in gone
    ]
    if typed:
        yield f"This changes what you set: {listed(typed)}."


def _estimates(state: State, system: System) -> Element | None:
    scenario, ranges = system.scenario, system.uncertainty.ranges(system.scenario)
    rows = [
        [
            scenario.describe(path).label,
            amount(scenario.get(path), none="no limit"),
            " to ".join(map(amount, ranges.get(path, ()))) or "–",
            trait_unit(scenario, path, answers.unit(state)) or "–",
        ]
        for path in dict.fromkeys((*ranges, *system.estimated))
    ]
    head = ["Estimate", "Value", "95% range", "Unit"]
    return table("Estimates carried over", head, rows) if rows else None


def summary(state: State) -> list[Any]:
    """What the buttons would carry over, or what stands in the way."""
    if lacking := asking.unanswered(state):
        return [hint(f"Still needed: {listed(lacking)}.")]
    try:
        system = carry.proposed(state, fitted := fitting.fitted(state))
    except InputError as error:
        return [note(source.without_flags(str(error)), kind="warn")]
    held = " and ".join(
        f"the {role}" + f", {name}," * (name.lower() != role)
        for place, name in list(system.scenario.names.items())[1:]
        for role in ["candidate" if place == system.candidate else "resident"]
    )
    warnings = (
        *system.warnings,
        *_beside_the_other(state, system),
        *_replaced(state, system, fitted),
    )
    return [
        el("h3", f"The scenario will hold {held.rstrip(',')}"),
        _estimates(state, system),
        *(note(line, kind="warn") for line in warnings),
        *map(note, system.notes),
    ]
