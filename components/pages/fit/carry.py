"""The scenario that comes of a fit and the user's answers. It changes only what the fit brings."""

from dataclasses import replace
from typing import Any

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.page import Goto
from parasitoid_lab.components.framework.state import AREA, CANDIDATE, PRESET, UNIT, State
from parasitoid_lab.components.framework.units import PER_AREA
from parasitoid_lab.components.pages.fit import (
    answers,
    asking,
    fitting,
    life_table,
    options,
    present,
    source,
)
from parasitoid_lab.components.pages.fit.answers import KEEP, ROLE
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.components.pages.fit.options import ANALYSIS, GROUP, NAME
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import records, transfer
from parasitoid_lab.models.fitting.field import attacks_for, unit_in_square_cm, unit_warnings
from parasitoid_lab.models.fitting.transfer import System
from parasitoid_lab.models.scenarios.fields import LONGEST_LABEL
from parasitoid_lab.models.scenarios.rescaling import rescaled


def _is_refitted(state: State, fitted: Fitted) -> bool:
    """Whether the wasp in the chosen role is this same species, so that her other traits hold."""
    place, before = answers.own_place(state), present.record_of_rows(state)
    name = state[NAME] or fitted.group[:LONGEST_LABEL]
    same = (before and before.species == place) or present.name_of(state, place) == name
    return bool(same) and present.is_from_a_fit(state)


def _joins_the_scenario(state: State) -> bool:
    """Whether attack trials go into the present scenario, or start a new one."""
    alone = present.is_from_a_fit(state) and not answers.other_wasp(state)
    return alone or answers.keeps_other(state)


def wasps_replaced(state: State, fitted: Fitted) -> list[str]:
    """The blocks of the present scenario whose species would be gone."""
    wasps = list(decision.host_and_wasps(state).species[1:])
    if state[ANALYSIS] in answers.WHOLE_SYSTEMS:
        return [] if present.record_of_rows(state) else wasps
    if state[ANALYSIS] != "response":
        return []
    if not _joins_the_scenario(state):
        return wasps
    place = answers.own_place(state)
    return [place] if place in wasps and not _is_refitted(state, fitted) else []


def _name(state: State, fitted: Fitted) -> str:
    if not state[NAME] and _is_refitted(state, fitted):
        return decision.host_and_wasps(state).names[answers.own_place(state)]
    return state[NAME] or fitted.group[:LONGEST_LABEL] or state[ROLE].capitalize()


def _own_egg_limit(state: State) -> float | None:
    """One that the wasp was given apart from her attack trials: typed, or from a life table."""
    place = answers.own_place(state)
    path, record = f"{place}.egg_limit", present.record_of_wasp(state, place)
    of_the_trials = record and (
        path in record.measured or {"eggs", "daughters"} & record.answers.keys()
    )
    return None if of_the_trials else decision.host_and_wasps(state).get(path)


def _from_trials(state: State, fitted: Fitted, record: Record) -> System:
    told, earlier = asking.field_answers(state), present.system(state)
    refitted = _is_refitted(state, fitted)
    if refitted and not told.attacks:
        told = replace(told, eggs=_own_egg_limit(state))
    ranked = fitted.ranked
    if not fitted.model and not transfer.can_hold(ranked.fit):
        usable = (each for each in fitted.result.models if transfer.can_hold(each.fit))
        ranked = next(usable, ranked)
    into = earlier if _joins_the_scenario(state) else None
    fit, name, is_candidate = ranked.fit, _name(state, fitted), answers.is_candidate(state)
    system = transfer.from_response(fit, told, name, is_candidate, into, refitted and bool(into))
    place, notes = system.place(is_candidate), list(system.notes)
    if ranked is not fitted.ranked:
        said = f"A scenario cannot hold the shown model's negative or unknown exponent, so {fit.model.title} is used."
        notes = [said, *notes]
    if told.daughters:
        notes.append(attacks_for(told.daughters, system.scenario.get(f"{place}.offspring")))
    square_cm = unit_in_square_cm(state[UNIT], state[answers.PLANT])
    odd = unit_warnings(told, fit.problem.experiment.hosts, state[UNIT], square_cm, state[AREA])
    trials = {
        "model": fit.model.title,
        "rows": len(fit.trials),
        "rivals": list(records.rivals(ranked, fitted.result.models, told)),
        "arenas": told.area,
    }
    system = replace(system, notes=tuple(notes), warnings=tuple(odd))
    return records.recorded(system, earlier, record.model_copy(update=trials))


def _whole_system(state: State, fitted: Fitted, record: Record) -> System:
    """From two species together or a census, which count in their own arena."""
    before, is_candidate = present.record_of_rows(state), answers.is_candidate(state)
    arenas, name = (before and before.arenas) or 1.0, _name(state, fitted)
    if state[ANALYSIS] == "census":
        system, told = transfer.from_census(fitted.result, name, is_candidate), []
    else:
        rival = state[options.RIVAL_NAME] or answers.other_role(state).capitalize()
        candidate, pest = "first" if is_candidate else "second", asking.field_answers(state)
        pest = replace(pest, capacity=pest.capacity and pest.capacity / arenas)
        system = transfer.from_competition(fitted.result, pest, (name, rival), candidate)
        typed = [each for each in (answers.GROWTH, answers.CAPACITY) if each.key in state.options]
        told = [each.key.replace("fit.", "host.") for each in typed]
        told += ["second.name"] * bool(state[options.RIVAL_NAME])
    scenario, uncertainty = rescaled(system.scenario, system.uncertainty, arenas)
    system = replace(system, scenario=scenario, uncertainty=uncertainty)
    if before and set(scenario.species) <= set(decision.host_and_wasps(state).species):
        system = transfer.onto(present.system(state), system, [*told, "first.name"])
    return records.recorded(
        system, present.system(state), record.model_copy(update={"arenas": arenas})
    )


def _amended(state: State, fitted: Fitted, record: Record) -> System:
    """From counts per host or a life table."""
    earlier, is_candidate = present.system(state), answers.is_candidate(state)
    if state[ANALYSIS] == "aggregation":
        system = transfer.from_aggregation(fitted.result, is_candidate, earlier)
    else:
        place = "host" if state[answers.WHOSE] == "pest" else earlier.place(is_candidate)
        share = life_table.daughter_share(state)
        system = transfer.from_life_table(fitted.result, place, earlier, share)
    return records.recorded(system, earlier, record)


def proposed(state: State, fitted: Fitted) -> System:
    """The scenario that the buttons would carry over, with its uncertainty and its records.

    Raises:
        InputError: An answer is lacking, or no scenario can hold these estimates.
    """
    if state[ANALYSIS] == "assay":
        raise InputError("An assay gives no estimates for a scenario.")
    if lacking := asking.unanswered(state):
        raise InputError(f"Fill in {' and '.join(lacking)} first.")
    record = fitting.record_of(state, fitted).model_copy(
        update={"steps": asking.steps(state), "answers": answers.given(state)}
    )
    if state[ANALYSIS] == "response":
        return life_table.credited(state, _from_trials(state, fitted, record))
    if state[ANALYSIS] in answers.WHOLE_SYSTEMS:
        return life_table.credited(state, _whole_system(state, fitted, record))
    return _amended(state, fitted, record.model_copy(update={"answers": {}}))


def _adopted(state: State, fitted: Fitted) -> State:
    """With the new scenario. From now on that answers for the pest, wherever it is edited."""
    system = proposed(state, fitted)
    asked_of_the_pest = answers.GROWTH in asking.asked(state)
    waiting = [] if asked_of_the_pest else decision.kept_life_tables(state)
    changes = {CANDIDATE: system.candidate, PRESET: None, ROLE: state[ROLE], GROUP: fitted.group}
    changes |= dict.fromkeys((KEEP, answers.AREA, decision.NEW_UNIT))
    changes |= dict.fromkeys(answers.OF_THE_PEST if asked_of_the_pest else ())
    changes |= dict.fromkeys((UNIT, *PER_AREA) if answers.unit(state) != state[UNIT] else ())
    new = state.with_scenario(system.scenario).with_options(
        changes | life_table.generation_days(state)
    )
    if state.scenario.is_built_in and state[ANALYSIS] in answers.AMENDMENTS:
        new = new.with_scenario(new.scenario.with_events(state.scenario.events))
    return decision.with_fitted(new, [*system.records, *waiting], system.uncertainty)


def use(state: State, route: Any) -> Goto:
    return Goto("/" if route == "/" else "/biocontrol", _adopted(state, fitting.fitted(state)))


def keep(state: State, _: Any) -> State:
    """Put the wasp in the scenario. If there is no other, turn to the next group, or else a new table."""
    state = _adopted(state, fitted := fitting.fitted(state))
    if answers.other_wasp(state):
        return state
    state = state.with_options({ROLE: answers.other_role(state), NAME: None, options.MODEL: None})
    if others := [label for label in fitted.report.results if label != fitted.group]:
        return state.with_options({GROUP: others[0]})
    state = state.undoable("The wasp is kept, and her table has been closed.")
    return source.closed(state).with_options({answers.TIMED_IN: None, answers.TRIAL_LENGTH: None})
