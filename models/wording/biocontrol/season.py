"""A season's plan as sentences."""

from collections.abc import Iterator

from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.season import IOBC, MOST_RELEASES, Plan, Programme, Season
from parasitoid_lab.models.wording.biocontrol.terms import (
    at_least,
    calendar,
    counted,
    duration,
    females,
    in_words,
    per_unit,
)
from parasitoid_lab.models.wording.numbers import figure, listed

OPTION_NAMES = {
    "nothing": "Do nothing",
    "spray": "Spray",
    "release": "Release",
    "both": "Spray and release",
}
CLASSES = {1: "1: under 25%", 2: "2: 25 to 50%", 3: "3: 50 to 75%", 4: "4: over 75%"}
_DOING = {
    "nothing": "doing nothing",
    "spray": "spraying",
    "release": "releasing",
    "both": "spraying with releases",
}


def _often(case: Case, count: int, every: int) -> str:
    """As in “three times, three weeks apart”."""
    if count < 2:
        return "once"
    apart = (
        calendar(every * case.site.days)
        if case.site.days
        else f"{in_words(every)} generation{'s' * (every > 1)}"
    )
    return f"{'twice' if count == 2 else f'{in_words(count)} times'}, {apart} apart"


def programme(case: Case, plan: Plan, found: Programme) -> str:
    return f"{females(case, at_least(found.females))}, {_often(case, found.releases, plan.release_every)}"


def summary(case: Case, found: Season) -> str:
    working = [option for option, result in found.options.items() if result.works]
    goal = f"the pest at or below the threshold from {duration(case, found.plan.due)} into the season until its end"
    if "nothing" in working:
        harmful = [_DOING[option] for option in found.options if option not in working]
        return f"Doing nothing keeps {goal}." + (
            f" {listed(harmful).capitalize()} would not." if harmful else ""
        )
    if not working:
        return f"None of the four options keeps {goal}."
    costs = {option: cost for option in working if (cost := found.options[option].cost) is not None}
    cheapest = (
        f" Of these, {_DOING[min(costs, key=costs.__getitem__)]} costs least."
        if len(costs) == len(working) > 1
        else ""
    )
    lead = (
        "Only " + _DOING[working[0]]
        if len(working) == 1
        else listed(_DOING[option] for option in working).capitalize()
    )
    return f"{lead} would keep {goal}.{cheapest}"


def smallest(case: Case, found: Season) -> Iterator[str]:
    for option, best in found.smallest.items():
        lead = "With the sprays" if option == "both" else "With no spray"
        if option == "both" and not found.plan.times("spray"):
            continue
        if best is None:
            yield f"{lead}, no programme of up to {MOST_RELEASES} releases at this spacing works."
        elif not best.releases:
            yield f"{lead}, no release is needed."
        else:
            cost = (
                "" if best.cost is None else f", at a cost of {figure(best.cost)}{per_unit(case)}"
            )
            yield f"{lead}, the smallest programme that works is {programme(case, found.plan, best)}{cost}."


def warnings(case: Case, found: Season) -> Iterator[str]:
    plan = found.plan
    if back := found.resurgence:
        done, spared = (
            ("spraying", "no spray")
            if back.option == "spray"
            else ("spraying and releasing", "the releases alone")
        )
        yield (
            f"Resurgence: after {done}, the pest climbs to {figure(back.peak)}{per_unit(case)} "
            f"in generation {back.generation}, against {figure(back.unsprayed)} with {spared}."
        )
    if crashed := [_DOING[option] for option, result in found.options.items() if result.crashed]:
        yield f"With {listed(crashed)}, the pest is wiped out in the site, and the wasps crash with it. Pests that return would multiply unchecked, so that does not count as working."
    if found.harm_matters:
        low, high = IOBC[plan.iobc]
        yield f"Whether spraying works depends on where its harm to the wasps lies, from {low:.0%} to {high:.0%}. Ask for the measured share."
    for kind in ("spray", "release"):
        if late := getattr(plan, f"{kind}s") - len(plan.times(kind)):
            yield f"The season ends too soon for {counted(late, kind)}, left out here."


def method(plan: Plan) -> str:
    harm = f"{plan.wasps_killed:.1%}".replace(".0%", "%")
    middle = ", the middle of its class" if plan.harm is None else ""
    return (
        "The season begins at the starting numbers, with no candidate but those released here. A spray comes "
        f"before attack, and kills {plan.kill:.0%} of the pests and {harm} of the wasps{middle}. Wasps are set free after it. "
        "The estimates are taken as exact."
    )
