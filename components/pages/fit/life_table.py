"""The results of a life table, and what they supply to the attack trials."""

import math
from dataclasses import replace
from typing import Any

from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.fit_groups import life_schedule
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import DAYS, Option, State
from parasitoid_lab.components.pages.fit import answers, fitting, options, parts, source
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import records
from parasitoid_lab.models.fitting.life_table import LifeTable
from parasitoid_lab.models.fitting.transfer import System, life_spread
from parasitoid_lab.models.scenarios.uncertainty import decode

_TILES = {
    "net_reproduction": ("Net reproduction", "R₀", "Daughters for each female egg."),
    "rate": ("Rate of increase", "r", "Per unit of age."),
    "generation_time": ("Generation time", "T", "The time in which numbers grow R₀-fold."),
    "adult_life": ("Adult life", "", "From the first age with offspring."),
    "lifetime_offspring": ("Offspring in a life", "", "Of a female that reaches that age."),
}


def _finding(result: LifeTable) -> str:
    total, rate = (result.estimates[name].value for name in ("net_reproduction", "rate"))
    pace = (
        f", so numbers {'double' if rate > 0 else 'halve'} in {amount(math.log(2) / abs(rate))} {result.unit[0]}"
        if abs(rate) > 1e-9
        else ""
    )
    return f"A female leaves {amount(total)} daughters on average{pace}."


def show(fitted: fitting.Fitted) -> parts.Shown:
    result: LifeTable = fitted.result
    numbers = parts.tiles_of(result.estimates, _TILES)
    leading = list(_TILES)[:3]
    groups = parts.groups(
        fitted,
        [_TILES[name][0] for name in leading],
        lambda each: [parts.in_cell(each.estimates[name]) for name in leading],
    )
    titles = {"survival": "Survival", "fertility": "Daughters, for each female egg"}
    plots = (
        parts.plot(name, title, life_schedule(fitted.report.results, name))
        for name, title in titles.items()
    )
    top = parts.headline(fitted, _finding(result), numbers, result.warnings, for_a_paper=True)
    return parts.Shown([groups, top, parts.side_by_side(*plots)], [])


def generation_days(state: State) -> dict[Option[Any], Any]:
    """The length of the pest's generation, which Biocontrol would otherwise ask for."""
    if state[options.ANALYSIS] != "life_table" or state[answers.WHOSE] != "pest":
        return {}
    result: LifeTable = fitting.fitted(state).result
    return {DAYS: DAYS.parse(f"{result.estimates['generation_time'].value * result.unit[1]:.4g}")}


def daughter_share(state: State) -> float | None:
    """The daughters' share of the offspring that a wasp's table counts, if it is known."""
    given = state[options.SETTINGS["daughter_share"]]
    return 1.0 if state[answers.COUNTED] == "daughters" else given


def keep(state: State, _: Any) -> State:
    """Answer what the attack trials will ask, and turn to them."""
    if state[options.ANALYSIS] != "life_table":
        raise InputError("Only a life table can be kept for the attack trials.")
    fitted, share = fitting.fitted(state), daughter_share(state)
    result: LifeTable = fitted.result
    found = {name: each.value for name, each in result.estimates.items()}
    told: dict[Option[Any], Any]
    if state[answers.WHOSE] == "pest":
        told, units = {answers.GROWTH: found["net_reproduction"]}, {}
        spread = life_spread(result, "net_reproduction", "host.growth")
    else:
        brood = answers.DAUGHTERS if share == 1 else answers.EGGS
        told = {
            brood: found["lifetime_offspring"],
            answers.LIFETIME: found["adult_life"] * result.unit[1],
        }
        told |= {answers.OFFSPRING: share} if share and share < 1 else {}
        units = dict.fromkeys(answers.OF_THE_FEMALE) | {answers.LIFE_UNIT: "days"}
        spread = life_spread(result, "lifetime_offspring", "first.egg_limit")
    told = {option: option.parse(f"{value:.4g}") for option, value in told.items()}
    after = source.closed(state).with_options(
        units
        | told
        | generation_days(state)
        | {options.ANALYSIS: "response", answers.COUNTED: None}
    )
    given = answers.given(after, list(told)[:1])
    record = fitting.record_of(state, fitted).model_copy(
        update={"answers": given, "uncertainty": spread.encode()}
    )
    others = [
        each
        for each in decision.kept_life_tables(state)
        if ("growth" in each.answers) != ("growth" in given)
    ]
    standing, uncertainty = decision.still_fitted(state)
    after = after.undoable("The life table's answers are kept, and the table has been closed.")
    return decision.with_fitted(after, [*standing, *others, record], uncertainty)


def credited(state: State, system: System) -> System:
    """With the source and the uncertainty of each kept life table whose answer the scenario holds."""
    place, typed = system.place(answers.is_candidate(state)), answers.given(state, answers.OPTIONS)
    eggs = f"{place}.egg_limit"
    for record in decision.kept_life_tables(state):
        path = "host.growth" if "growth" in record.answers else eggs
        by_the_trials = path in system.estimated  # as when her time runs out before her eggs do
        still_typed = record.answers.items() <= typed.items()
        if still_typed and not by_the_trials and system.scenario.get(path):
            spread = system.uncertainty.merge(decode(record.uncertainty).moved_to(place))
            credit = replace(system, uncertainty=spread, estimated=(path,), assumed=())
            record = record.model_copy(update={"answers": {}, "uncertainty": ""})
            system = replace(records.recorded(credit, system, record), estimated=system.estimated)
    return system
