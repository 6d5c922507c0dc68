"""The results of a life table, and what they supply to the attack trials."""

import math
from typing import Any

from parasitoid_lab.components.figures.fit_groups import life_schedule
from parasitoid_lab.components.pages.fit import fitting, options, parts, source
from parasitoid_lab.components.state import BASIS, DAYS, Option, State
from parasitoid_lab.components.widgets import plot_card
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.biocontrol import basis
from parasitoid_lab.models.fitting.life_table import LifeTable

_TILES = {
    "net_reproduction": ("Net reproduction", "R₀", "Daughters for each female egg."),
    "rate": ("Rate of increase", "r", "Per unit of age."),
    "generation_time": ("Generation time", "T", "The time in which numbers grow R₀-fold."),
    "adult_life": ("Adult life", "", "From the first age with offspring."),
    "lifetime_offspring": ("Offspring in a life", "", "Of a female that reaches that age."),
}
_A_DAY = {"days": 1, "hours": 24, "minutes": 24 * 60}


def _finding(result: LifeTable) -> str:
    total, rate = (result.estimates[name].value for name in ("net_reproduction", "rate"))
    pace = (
        f", so numbers {'double' if rate > 0 else 'halve'} in {amount(math.log(2) / abs(rate))} {result.unit[0]}s"
        if abs(rate) > 1e-9
        else ""
    )
    return f"A female leaves {amount(total)} daughters on average{pace}."


def show(fitted: fitting.Fitted) -> parts.Shown:
    result: LifeTable = fitted.result
    numbers = [
        parts.tile(*words[:2], result.estimates[name], words[2]) for name, words in _TILES.items()
    ]
    leading = list(_TILES)[:3]
    groups = parts.groups(
        fitted,
        [_TILES[name][0] for name in leading],
        lambda each: [parts.in_cell(each.estimates[name]) for name in leading],
    )
    plots = (
        plot_card(f"fit-{name}", title, figure=life_schedule(fitted.report.results, name))
        for name, title in (
            ("survival", "Survival"),
            ("fertility", "Daughters, for each female egg"),
        )
    )
    top = parts.headline(fitted, _finding(result), numbers, result.warnings, (), True)
    return parts.Shown([groups, top, parts.side_by_side(*plots)], [])


def generation_days(state: State) -> dict[Option[Any], Any]:
    """The length of the pest's generation, which Biocontrol would otherwise ask for."""
    if state[options.ANALYSIS] != "life_table" or state[options.WHOSE] != "pest":
        return {}
    result: LifeTable = fitting.fitted(state).result
    return {DAYS: DAYS.parse(f"{result.estimates['generation_time'].value * result.unit[1]:.4g}")}


def keep(state: State, _: Any) -> State:
    """Answer what the attack trials will ask, and turn to them."""
    result: LifeTable = fitting.fitted(state).result
    found = {name: each.value for name, each in result.estimates.items()}
    days = result.unit[1]
    answers: dict[Option[Any], Any] = {
        options.LIFETIME: found["adult_life"] * days * _A_DAY[state[options.TIMED_IN]],
        options.EGGS: found["lifetime_offspring"],
    }
    if state[options.WHOSE] == "pest":
        answers = {options.GROWTH: found["net_reproduction"]}
    answers = {option: option.parse(f"{value:.4g}") for option, value in answers.items()}
    if growth := answers.get(options.GROWTH):
        title, measured = options.KINDS["life_table"].title, {"host.growth": growth}
        record = basis.Record(model=title, rows=len(result.selection), measured=measured)
        answers[BASIS] = basis.encode([*basis.decode(state[BASIS])[-4:], record])
    return source.closed(state).with_options(
        answers | generation_days(state) | {options.ANALYSIS: "response"}
    )
