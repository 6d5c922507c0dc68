"""“Use these estimates”: what a trial cannot tell, and the scenario that comes of the answers."""

from typing import Any

from parasitoid_lab.components.controls import select, text_box
from parasitoid_lab.components.page import Goto
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.components.pages.fit.options import ANALYSIS, ROLE
from parasitoid_lab.components.state import CANDIDATE, PRESET, UNCERTAINTY, State
from parasitoid_lab.components.widgets import Element, button, card, el, hint, note, row, table
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import transfer
from parasitoid_lab.models.fitting.transfer import Answers, System
from parasitoid_lab.models.paths import describe
from parasitoid_lab.models.scenario import LONGEST_NAME
from parasitoid_lab.models.uncertainty import decode

_MEANINGS = {
    options.GROWTH: "Offspring of one pest that escapes attack, when there is room.",
    options.CAPACITY: "How many the area holds. Empty: no ceiling.",
    options.LIFETIME: "How long she searches, in the same unit as the trial length.",
    options.AREA: "How many arenas' worth of habitat your pest numbers refer to.",
    options.OFFSPRING: "Females that emerge and survive: about 0.5 for a solitary wasp.",
}
_ASKED = {
    "response": (
        options.LIFETIME,
        options.OFFSPRING,
        options.GROWTH,
        options.CAPACITY,
        options.AREA,
    ),
    "competition": (options.LIFETIME, options.GROWTH, options.CAPACITY),
}
_LEADS = {
    "response": "A trial tells how a female attacks. A forecast needs a few things that it cannot tell.",
    "competition": "The trials give both wasps, per arena. A forecast also needs the pest's growth.",
    "census": "The census gives the pest and one wasp, so nothing more is needed.",
    "aggregation": "Counts give only the clumping, so they amend the present scenario: ",
}


def _unanswered(state: State) -> list[str]:
    asked = _ASKED.get(state[ANALYSIS], ())
    needed = [each for each in (options.LIFETIME, options.GROWTH) if each in asked]
    return [f"“{each.label}”" for each in needed if state[each] is None]


def _system(state: State) -> System:
    if lacking := _unanswered(state):
        raise InputError(f"Fill in {' and '.join(lacking)} first.")
    fitted, is_candidate = source.fitted(state), state[ROLE] == "candidate"
    name = state[options.NAME] or fitted.group[:LONGEST_NAME] or state[ROLE].capitalize()
    if state[ANALYSIS] == "census":
        return transfer.from_census(fitted.result, name, is_candidate)
    if state[ANALYSIS] == "aggregation":
        return transfer.from_aggregation(fitted.result, is_candidate, _present(state))
    asked = {each.key.removeprefix("fit."): state[each] for each in _ASKED[state[ANALYSIS]]}
    answers = Answers(**asked)
    if state[ANALYSIS] == "response":
        beside = _present(state) if options.keeps_other(state) else None
        return transfer.from_response(fitted.ranked.fit, answers, name, is_candidate, beside)
    names = name, state[options.RIVAL_NAME] or ("Resident" if is_candidate else "Candidate")
    return transfer.from_competition(
        fitted.result, answers, names, "first" if is_candidate else "second"
    )


def _present(state: State) -> System:
    return System(state.scenario, decode(state[UNCERTAINTY]), state[CANDIDATE])


def _adopted(state: State) -> State:
    system = _system(state)
    carried = {UNCERTAINTY: system.uncertainty.encode(), CANDIDATE: system.candidate, PRESET: None}
    return state.with_scenario(system.scenario).with_options(carried)


def use(state: State, route: Any) -> Goto:
    return Goto("/" if route == "/" else "/biocontrol", _adopted(state).carried())


def keep(state: State, _: Any) -> State:
    """Put the wasp in the scenario, and turn to the other: the next group, or else a new table."""
    fitted, other = source.fitted(state), "resident" if state[ROLE] == "candidate" else "candidate"
    turned = {ROLE: other, options.KEEP: "keep", options.NAME: None, options.MODEL: None}
    state = _adopted(state).with_options(turned)
    others = [label for label in fitted.report.results if label != fitted.group]
    return state.with_options({options.GROUP: others[0]}) if others else source.closed(state)


def kept(state: State) -> list[Element]:
    """A reminder that one wasp is in the scenario already."""
    if not options.keeps_other(state):
        return []
    role = "resident" if state[ROLE] == "candidate" else "candidate"
    return [
        note(f"“{options.other_wasp(state)}” is kept as the {role}. Now fit the {state[ROLE]}.")
    ]


def form(state: State) -> Element:
    analysis, names = state[ANALYSIS], state.scenario.names
    whose = "The first species is" if analysis == "competition" else None
    fields: list[Any] = [select(ROLE, whose, meaning="The resident is in the crop already.")]
    if analysis != "aggregation":
        fields.append(text_box(options.NAME, placeholder="Optional"))
    if analysis == "competition":
        fields.append(text_box(options.RIVAL_NAME, placeholder="Optional"))
    if analysis == "response" and (other := options.other_wasp(state)):
        words = {**options.KEEP.choices, "keep": f"Keep {other}"}
        meaning = "From the present scenario. Both must refer to the same area."
        fields.append(select(options.KEEP, None, words, meaning=meaning))
    fields += [text_box(each, meaning=_MEANINGS[each]) for each in _ASKED.get(analysis, ())]
    lead = _LEADS[analysis] + f"{', '.join(names.values())}." * (analysis == "aggregation")
    buttons = [
        button("Use in Biocontrol", action="use", argument="/biocontrol", look="primary"),
        button("Use in Explore", action="use", argument="/"),
    ]
    if analysis == "response":
        buttons.append(button("Keep this wasp and fit the other", action="keep"))
    return card(
        "Use these estimates",
        el("p", lead),
        el("div", *fields, cls="columns answers"),
        el("div", id="fit-scenario", cls="stack"),
        row(*buttons),
        cls="carry",
    )


def _summary(system: System) -> list[Any]:
    scenario = system.scenario
    rows = [
        [
            describe(path, scenario).label,
            amount(scenario.get(path), none="no limit"),
            f"{amount(low)} to {amount(high)}",
        ]
        for path, (low, high) in system.uncertainty.ranges(scenario).items()
    ]
    held = " and ".join(
        f"the {role}" + f", {name}," * (name.lower() != role)
        for place, name in list(scenario.names.items())[1:]
        for role in ["candidate" if place == system.candidate else "resident"]
    )
    return [
        el("h3", f"The scenario will hold {held.rstrip(',')}"),
        table("Estimates carried over", ["Estimate", "Value", "95% range"], rows) if rows else None,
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
