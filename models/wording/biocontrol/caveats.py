"""What the answers assume, and what the model leaves out."""

import math
from collections.abc import Iterator

from parasitoid_lab.models.biocontrol.answers import Answers
from parasitoid_lab.models.biocontrol.case import ASSUMED_SHARE, Case, natural_level
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.wording.biocontrol.basis import ranges_tried
from parasitoid_lab.models.wording.biocontrol.terms import as_given, females, per_unit

LIMITS = (
    "One well-mixed population with separate, synchronised generations. There is "
    "no weather and no movement between fields. Only the plan for a season has sprays.",
    "Numbers are densities without chance events. Small founding groups often fail through bad "
    "luck or lack of mates, which the model cannot show.",
    "The wasps attack this pest only, and have no enemies. Nothing here assesses the risk to other "
    "species, which a release permit requires.",
    "Searching measured in a small arena usually overstates searching in the field.",
    "Traits do not evolve, and released females are as able as wild ones.",
    "The damage threshold is a pest density. Crop loss is not modelled.",
)


def shared_host_choices(candidate: str) -> dict[str, str]:
    """The scenario's rules for a pest that both attack, in terms of the two roles."""
    resident = "first" if candidate == "second" else "second"
    return {
        candidate: "Candidate attacks first, and wins",
        resident: "Resident attacks first, and wins",
        "egg_share": "Shared in proportion to eggs",
        "neither": "Neither wasp emerges",
        "all_eggs": "Every egg emerges",
    }


def threshold_note(case: Case) -> str | None:
    if case.given_threshold is not None:
        return None
    basis = "level without enemies" if natural_level(case.scenario) else "starting number"
    return (
        f"No damage threshold was given, so {as_given(case.threshold)}{per_unit(case)} is assumed: "
        f"about {ASSUMED_SHARE:.0%} of the pest's {basis}."
    )


def _lost(case: Case) -> str:
    lost = f"A species is lost once it falls below {figure(case.floor)}{per_unit(case)}"
    if case.floor == case.scenario.extinct_below:
        return f"{lost}, as the scenario says."
    if case.site.area:
        return f"{lost}, which is one female in the site."
    return f"{lost}, a billionth of the pest's start. Give the site's size to count real insects."


def assumptions(case: Case, answers: Answers) -> Iterator[str]:
    scenario, before = case.scenario, answers.levels["resident"]
    who = "the pest and the resident" if case.resident else "the pest"
    if not answers.waits:
        why = f"{who} alone would {'settle only far beyond any numbers that you gave' if before.mean > 0 and before.mean < math.inf and not before.cause else 'reach no settled level'}"
        when = f"at once, at the starting numbers, as {why}"
    else:
        when = f"after {who} {'have' if case.resident else 'has'} settled"
        when += ", at a peak of the pest's cycle" if before.fluctuates else ""
    more = (
        f" Then {as_given(case.release)} more{per_unit(case)} follow in every generation."
        if case.release
        else ""
    )
    yield f"A founding release of {females(case, figure(case.founders))} is made {when}.{more}"
    yield (
        "Control means that the pest, counted before attack, stays at or below the threshold in "
        "every later generation, peaks included. Establishing means lasting with no more releases."
    )
    if not case.site.unit:
        yield "All numbers are per unit of area, the same unit as the searching efficiency's."
    yield _lost(case)
    if note := threshold_note(case):
        yield note
    if case.resident:
        rule = shared_host_choices(case.candidate)[scenario.shared_host]
        yield f"In a pest that both wasps attack: {rule.lower()}."
    if scenario.host.capacity is None and not scenario.host.crowding:
        yield "Nothing but the wasps limits the pest: it has no level of its own to compare with."
    wasps = [role for role in case.blocks if role != "pest"]
    if even := [r for r in wasps if scenario.get(f"{case.blocks[r]}.aggregation") is None]:
        yield (
            f"The {' and the '.join(even)} {'attack' if len(even) > 1 else 'attacks'} at random. "
            "Real attacks are usually clumped, which leaves more pests but steadies the numbers."
        )
    yield from ranges_tried(case)
    if scenario.simulation:
        yield "These answers use the population model: the simulation block plays no part."
    if not case.uncertain:
        yield "Every estimate is taken as exact."
