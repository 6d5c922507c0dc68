"""“Use these estimates”: what a trial cannot tell, and the scenario that comes of the answers."""

from dataclasses import replace
from typing import Any

from parasitoid_lab.components.controls import select, text_box
from parasitoid_lab.components.page import Goto
from parasitoid_lab.components.pages.fit import fitting, life_table, options, source
from parasitoid_lab.components.pages.fit.options import ANALYSIS, ROLE
from parasitoid_lab.components.state import (
    AREA,
    BASIS,
    CANDIDATE,
    DAYS,
    PRESET,
    UNCERTAINTY,
    UNIT,
    Option,
    State,
)
from parasitoid_lab.components.widgets import Element, button, card, el, hint, note, row, table
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.biocontrol import basis
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import records, transfer
from parasitoid_lab.models.fitting.field import DAUGHTERS, Answers, absurdities, unit_in_square_cm
from parasitoid_lab.models.fitting.transfer import System
from parasitoid_lab.models.scenarios.offered import describe
from parasitoid_lab.models.scenarios.scenario import LONGEST_NAME
from parasitoid_lab.models.scenarios.uncertainty import decode

_MEANINGS = {
    options.GROWTH: "Offspring of one pest that escapes attack, when there is room.",
    options.CAPACITY: "How many a unit of area holds. Empty: no ceiling.",
    options.LIFETIME: "How long she searches, in the same unit as the trial length.",
    options.AREA: "How many arenas' worth of habitat your pest numbers refer to.",
    options.OFFSPRING: f"Females that emerge and survive. Empty: {DAUGHTERS} is assumed, as for a solitary wasp.",
    options.EGGS: "Her real egg load. Empty: only the time that an attack takes limits her.",
    options.ARENA: "The surface that a female could search in a trial.",
    options.PLANT: "The surface that she must search on one plant.",
    options.DISCOUNT: "A crop is harder to search than an arena. Empty: all of it is assumed.",
    AREA: "In that unit. A species under one female in the site is lost.",
    DAYS: "So that times read as days and weeks.",
}
_ASKED = {
    "response": (
        options.LIFETIME,
        options.EGGS,
        options.OFFSPRING,
        options.GROWTH,
        options.CAPACITY,
    ),
    "competition": (options.LIFETIME, options.GROWTH, options.CAPACITY),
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


def _field(state: State) -> list[Option[Any]]:
    """What the step from arena to field asks. Without a real unit, the field is counted in arenas."""
    if state[ANALYSIS] != "response":
        return []
    sizes = {"none": [options.AREA], "plant": [options.ARENA, options.PLANT]}.get(
        state[UNIT], [options.ARENA]
    )
    return [*sizes, options.DISCOUNT, AREA, DAYS]


def _unanswered(state: State) -> list[str]:
    asked = [*_ASKED.get(state[ANALYSIS], ()), *_field(state)]
    needed = [
        each
        for each in (options.LIFETIME, options.GROWTH, options.ARENA, options.PLANT)
        if each in asked
    ]
    return [f"“{each.label}”" for each in needed if state[each] is None]


def _steps(state: State) -> dict[str, str]:
    asked = [
        each
        for each in (*_ASKED.get(state[ANALYSIS], ()), *_field(state))
        if each not in (AREA, DAYS, options.GROWTH, options.CAPACITY)
    ]
    return {each.label: amount(state[each], 6, "not given") for each in asked}


def _from_trials(state: State, fitted: fitting.Fitted, name: str) -> System:
    square_cm, is_candidate = (
        unit_in_square_cm(state[UNIT], state[options.PLANT]),
        state[ROLE] == "candidate",
    )
    answers = Answers(
        **{each.key.removeprefix("fit."): state[each] for each in _ASKED["response"]},
        area=square_cm / state[options.ARENA] if square_cm else state[options.AREA],
        discount=state[options.DISCOUNT] and state[options.DISCOUNT] / 100,
    )
    beside, ranked = _present(state) if options.keeps_other(state) else None, fitted.ranked
    if not fitted.model and not transfer.can_hold(ranked.fit):
        ranked = next(
            (each for each in fitted.result.models if transfer.can_hold(each.fit)), ranked
        )
    system = transfer.from_response(fit := ranked.fit, answers, name, is_candidate, beside)
    if ranked is not fitted.ranked:
        instead = f"A scenario cannot hold the shown model's negative or unknown exponent, so {fit.model.title} is used."
        system = replace(system, notes=(instead, *system.notes))
    odd = absurdities(answers, fit.problem.experiment.hosts, state[UNIT], square_cm, state[AREA])
    wasp = beside.place(is_candidate) if beside else "first"
    record = records.of_response(system, wasp, ranked, fitted.result.models, answers, _steps(state))
    return records.recorded(
        replace(system, warnings=tuple(odd)), basis.decode(state[BASIS]), record
    )


def _system(state: State) -> System:
    if lacking := _unanswered(state):
        raise InputError(f"Fill in {' and '.join(lacking)} first.")
    fitted, is_candidate, analysis = (
        fitting.fitted(state),
        state[ROLE] == "candidate",
        state[ANALYSIS],
    )
    name = state[options.NAME] or fitted.group[:LONGEST_NAME] or state[ROLE].capitalize()
    if analysis == "response":
        return _from_trials(state, fitted, name)
    if analysis == "census":
        system = transfer.from_census(fitted.result, name, is_candidate)
    elif analysis == "life_table":
        present = _present(state)
        place = "host" if state[options.WHOSE] == "pest" else present.place(is_candidate)
        system = transfer.from_life_table(fitted.result, place, present)
    elif analysis == "aggregation":
        system = transfer.from_aggregation(fitted.result, is_candidate, _present(state))
    else:
        answers = Answers(
            **{each.key.removeprefix("fit."): state[each] for each in _ASKED[analysis]}
        )
        names = name, state[options.RIVAL_NAME] or ("Resident" if is_candidate else "Candidate")
        system = transfer.from_competition(
            fitted.result, answers, names, "first" if is_candidate else "second"
        )
    record = records.of_estimates(
        system,
        system.estimated,
        options.KINDS[analysis].title,
        len(fitted.result.selection),
        _steps(state),
    )
    return records.recorded(system, basis.decode(state[BASIS]), record)


def _present(state: State) -> System:
    return System(state.scenario, decode(state[UNCERTAINTY]), state[CANDIDATE])


def _adopted(state: State) -> State:
    system = _system(state)
    carried = {UNCERTAINTY: system.uncertainty.encode(), CANDIDATE: system.candidate, PRESET: None}
    # The other analyses keep their own unit of area, of which the site knows nothing.
    unknown = dict.fromkeys((UNIT, AREA)) if state[ANALYSIS] in ("census", "competition") else {}
    return state.with_scenario(system.scenario).with_options(
        carried
        | {BASIS: basis.encode(system.records)}
        | unknown
        | life_table.generation_days(state)
    )


def use(state: State, route: Any) -> Goto:
    return Goto("/" if route == "/" else "/biocontrol", _adopted(state).carried())


def keep(state: State, _: Any) -> State:
    """Put the wasp in the scenario, and turn to the other: the next group, or else a new table."""
    fitted, other = fitting.fitted(state), "resident" if state[ROLE] == "candidate" else "candidate"
    turned = {ROLE: other, options.KEEP: "keep", options.NAME: None, options.MODEL: None}
    state = _adopted(state).with_options(turned)
    others = [label for label in fitted.report.results if label != fitted.group]
    return state.with_options({options.GROUP: others[0]}) if others else source.closed(state)


def kept(state: State) -> list[Element]:
    """A reminder that one wasp is in the scenario already, or that a life table has been kept."""
    if not options.keeps_other(state):
        answers = (options.GROWTH, options.LIFETIME, options.EGGS)
        held = [f"{each.label.lower()} {amount(state[each])}" for each in answers if state[each]]
        waiting = held and state[ANALYSIS] == "response" and not source.origin(state)
        return [note(f"Kept: {', '.join(held)}. Now open the attack trials.")] if waiting else []
    role = "resident" if state[ROLE] == "candidate" else "candidate"
    return [
        note(f"“{options.other_wasp(state)}” is kept as the {role}. Now fit the {state[ROLE]}.")
    ]


def form(state: State) -> Element:
    analysis, names = state[ANALYSIS], state.scenario.names
    whose = "The first species is" if analysis == "competition" else None
    fields: list[Any] = [select(ROLE, whose, meaning="The resident is in the crop already.")]
    if analysis == "life_table":
        fields = [
            select(options.WHOSE),
            *[*fields, select(options.TIMED_IN)] * (state[options.WHOSE] == "wasp"),
        ]
    elif analysis != "aggregation":
        fields.append(text_box(options.NAME, placeholder="Optional"))
    if analysis == "competition":
        fields.append(text_box(options.RIVAL_NAME, placeholder="Optional"))
    if analysis == "response" and (other := options.other_wasp(state)):
        words = {**options.KEEP.choices, "keep": f"Keep {other}"}
        meaning = "From the present scenario. Both must refer to the same area."
        fields.append(select(options.KEEP, None, words, meaning=meaning))
    fields += [text_box(each, meaning=_MEANINGS[each]) for each in _ASKED.get(analysis, ())]
    outdoors = [text_box(each, meaning=_MEANINGS[each]) for each in _field(state)]
    outdoors[:0] = [
        select(UNIT, meaning="Square metres and hectares are of the surface that she searches.")
    ] * bool(outdoors)
    lead = _LEADS[analysis] + f"{', '.join(names.values())}." * _LEADS[analysis].endswith(": ")
    buttons = [
        button("Use in Biocontrol", action="use", argument="/biocontrol", look="primary"),
        button("Use in Explore", action="use", argument="/"),
    ]
    if analysis == "response":
        buttons.append(button("Keep this wasp and fit the other", action="keep"))
    if analysis == "life_table":
        buttons.append(button("Keep for the attack trials", action="keep_life"))
    return card(
        "Use these estimates",
        *kept(state),
        el("p", lead),
        el("div", *fields, cls="columns answers"),
        el("h3", "From the arena to the field") if outdoors else None,
        el("div", *outdoors, cls="columns answers") if outdoors else None,
        el("div", id="fit-scenario", cls="stack"),
        row(*buttons),
        cls="carry",
    )


def _summary(system: System) -> list[Any]:
    scenario, ranges = system.scenario, system.uncertainty.ranges(system.scenario)
    rows = [
        [
            describe(path, scenario).label,
            amount(scenario.get(path), none="no limit"),
            f"{amount(low)} to {amount(high)}",
        ]
        for path, (low, high) in ranges.items()
    ]
    exact = (path for path in system.estimated if path not in ranges)
    rows += [[describe(path, scenario).label, amount(scenario.get(path)), "–"] for path in exact]
    held = " and ".join(
        f"the {role}" + f", {name}," * (name.lower() != role)
        for place, name in list(scenario.names.items())[1:]
        for role in ["candidate" if place == system.candidate else "resident"]
    )
    return [
        el("h3", f"The scenario will hold {held.rstrip(',')}"),
        table("Estimates carried over", ["Estimate", "Value", "95% range"], rows) if rows else None,
        *(note(line, kind="warn") for line in system.warnings),
        *map(note, system.notes),
    ]


def summary(state: State) -> list[Any]:
    """What the buttons would carry over, or what stands in the way."""
    if lacking := _unanswered(state):
        return [hint(f"Still needed: {' and '.join(lacking)}.")]
    try:
        return _summary(_system(state))
    except InputError as error:
        return [note(source.without_flags(str(error)), kind="warn")]
