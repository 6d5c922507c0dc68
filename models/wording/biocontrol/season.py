"""A season's plan as sentences."""

import math
from collections.abc import Iterator

from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.plan import IOBC, SETTINGS, Plan
from parasitoid_lab.models.biocontrol.season import MOST_RELEASES, Programme, Season
from parasitoid_lab.models.formatting import figure, listed
from parasitoid_lab.models.wording.biocontrol.terms import (
    as_given,
    at_least,
    calendar,
    counted,
    duration,
    females,
    in_words,
    per_area,
    per_unit,
    rounded_up,
    site_words,
)

OPTION_NAMES = {
    "nothing": "Do nothing",
    "spray": "Spray",
    "release": "Release",
    "both": "Spray and release",
}
_SPANS = ("season", "release_every", "spray_every")
_DOING = {
    "nothing": "doing nothing",
    "spray": "spraying",
    "release": "releasing",
    "both": "spraying with releases",
}


def class_words(scale: str, number: int) -> str:
    """As in “50 to 75%”."""
    low, high = (round(100 * end) for end in IOBC[scale][number])
    return f"under {high}%" if low == 0 else f"over {low}%" if high == 100 else f"{low} to {high}%"


def setting_unit(name: str, unit: str | None) -> str:
    """What stands beside the box for one of a plan's settings."""
    return {
        "releases": "a season",
        "sprays": "a season",
        "females": f"females{per_area(unit)}",
        "kill": "of 1",
        "harm": "of 1",
        "spray_price": f"in your currency,{per_area(unit)}",
        "female_price": "in your currency",
    }.get(name, "generations")


def settings(case: Case, plan: Plan) -> dict[str, str]:
    """Each setting in force, with its unit."""
    shown = {
        name: f"{as_given(value)} {setting_unit(name, case.site.unit)}"
        for name in SETTINGS
        if (value := getattr(plan, name)) is not None
    }
    shown |= {name: duration(case, getattr(plan, name)) for name in _SPANS}
    shown |= {name: f"generation {getattr(plan, name)}" for name in ("release_from", "spray_from")}
    shown |= {"deadline": f"generation {plan.due}", "kill": _share(plan.kill)}
    shown["iobc"] = (
        f"{plan.iobc}, on the {plan.scale} scale{' (assumed)' * (plan.iobc_scale is None)}: "
        f"{class_words(plan.scale, plan.iobc)} killed"
    )
    if plan.harm is not None:
        shown["harm"] = _share(plan.harm)
        del shown["iobc"]
    return {name: shown[name] for name in SETTINGS if name in shown}


def _share(share: float) -> str:
    return f"{100 * share:.4g}%"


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


def _totals(case: Case, each: float, releases: int, cost: float | None, sprayed: bool) -> str:
    """What to order for the whole site. `each` is the females in one release, per unit of area."""
    if not case.site.area:
        return f"That is {at_least(each * releases)} females{per_area(case.site.unit)} in all."
    one = math.ceil(each * case.site.area * (1 - 1e-12))
    order = counted(one, "female") + (
        f" in each release, and {one * releases:,} in all" if releases > 1 else ""
    )
    price = ""
    if cost is not None:
        price = f", at a cost of {figure(cost * case.site.area)}" + " with the sprays" * sprayed
    return f"For the site's {site_words(case)}, that is {order}{price}."


def own_programme(case: Case, found: Season) -> str:
    """The user's plan in a sentence, with its totals."""
    plan, parts = found.plan, []
    sprays, releases = plan.times("spray"), plan.times("release")
    if releases and plan.females:
        often = _often(case, len(releases), plan.release_every)
        parts.append(
            f"release {females(case, as_given(plan.females))} {often}, from generation {releases[0]}"
        )
    if sprays:
        parts.append(
            f"spray {_often(case, len(sprays), plan.spray_every)}, from generation {sprays[0]}"
        )
    said = f"Your plan is to {'; and to '.join(parts) or 'do nothing'}."
    if not (releases and plan.females):
        return said
    cost = found.options["both"].cost
    return f"{said} {_totals(case, plan.females, len(releases), cost, bool(sprays))}"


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
            said = f"{lead}, the smallest programme that works is {programme(case, found.plan, best)}{cost}."
            totals = _totals(
                case, rounded_up(best.females), best.releases, best.cost, option == "both"
            )
            yield f"{said} {totals}" if case.site.area else said


def warnings(case: Case, found: Season) -> Iterator[str]:
    plan = found.plan
    if plan.deadline is not None and plan.deadline > plan.season:
        yield (
            f"The deadline, generation {plan.deadline}, is past the end of the season, so the pest is "
            f"judged in generation {plan.season} alone. Lengthen the season, or set an earlier deadline."
        )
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
    if plan.harm is None and plan.iobc_scale is None and plan.times("spray"):
        other = (
            "the answer would be different"
            if found.scale_matters
            else "the same options would work"
        )
        yield (
            f"Which IOBC scale is class {plan.iobc} on? The field's is assumed, where it means "
            f"{class_words('field', plan.iobc)} of the wasps killed. On the laboratory's it means "
            f"{class_words('laboratory', plan.iobc)}, and {other}."
        )
    if found.harm_matters:
        low, high = plan.harm_range
        yield f"Whether spraying works depends on where its harm to the wasps lies, from {low:.0%} to {high:.0%}. Ask for the measured share."
    for kind in ("spray", "release"):
        if late := getattr(plan, f"{kind}s") - len(plan.times(kind)):
            yield f"The season ends too soon for {counted(late, kind)}, left out here."


def method(plan: Plan) -> str:
    scale = f"class {plan.iobc} on the IOBC's {plan.scale} scale"
    middle = f", the middle of {scale}" if plan.harm is None else ""
    return (
        "The season begins at the starting numbers, with no candidate but those released here. A spray comes "
        f"before attack, and kills {_share(plan.kill)} of the pests and {_share(plan.wasps_killed)} of the wasps{middle}. Wasps are set free after it. "
        "The estimates are taken as exact."
    )
