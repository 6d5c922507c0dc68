"""The slower answers as sentences: releases, order of attack, traits, and their chances."""

import math

from parasitoid_lab.models.biocontrol.answers import Answers
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import Chances
from parasitoid_lab.models.biocontrol.details import Details, Order, Smallest
from parasitoid_lab.models.biocontrol.sensitivity import CHANGE, MOST_GAIN
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.wording.biocontrol.basis import rival_models, topics
from parasitoid_lab.models.wording.biocontrol.terms import (
    TRAITS,
    at_least,
    calendar,
    chance_words,
    counted,
    duration,
    females,
    level_words,
    per_unit,
    trait_label,
)
from parasitoid_lab.models.wording.biocontrol.verdicts import Statement

_WORTH_MEASURING = 0.3  # rank correlation of an estimate's draws with the pest's level
# As a log ratio: a trait that moves the level less does not show in its figure.
_LEAST_INFLUENCE = 1e-3
_DEPENDABLE = 0.8  # share of the draws that must agree with an answer, or it is shown as doubtful


def _amount(found: Smallest) -> str:
    return at_least(found.females) + (" or fewer" if found.females == found.least_tried else "")


def smallest_release(case: Case, details: Details) -> Statement:
    ever, soon = details.release["eventually"], details.release["in_time"]
    deadline = f"within {duration(case, case.within)}"
    if math.isnan(ever.females):
        return Statement("Undecided", "No release tried is known to work.", "warn")
    if math.isinf(ever.females):
        text = f"No release of up to {females(case, figure(ever.most_tried))} in each generation is enough."
        return Statement("None works", text, "bad")
    if soon.females == 0:
        return Statement("None needed", f"The founders alone bring control {deadline}.", "good")
    if not math.isfinite(soon.females):
        hurry = f"No release tried does so {deadline}."
    elif at_least(soon.females) == at_least(ever.females):
        hurry = f"It does so {deadline}."
    else:
        hurry = f"To have it {deadline}, release {_amount(soon)}{per_unit(case)} each time."
    if ever.females == 0:
        return Statement(
            "None needed", f"The founders alone bring control in the end. {hurry}", "good"
        )
    often = (
        f"every {calendar(case.site.days).removeprefix('one ')}"
        if case.site.days
        else "in every generation"
    )
    text = f"That many{per_unit(case)}, {often}, brings lasting control. {hurry}"
    return Statement(f"{_amount(ever)} females", text, "warn")


def release_notes(case: Case, details: Details) -> list[str]:
    notes = []
    for goal, found in details.release.items():
        if found.larger_fail:
            low, high = (figure(end) for end in found.larger_fail)
            span = (
                f"a release of {females(case, low)} fails"
                if low == high
                else f"some releases from {low} to {females(case, high)} fail"
            )
            late = f" to bring control within {counted(case.within)}" if goal == "in_time" else ""
            notes.append(f"More is not always better here: {span}{late}, though fewer work.")
            break
    if unknown := details.release["eventually"].undecided:
        notes.append(f"The outcome was undecided for {unknown} of the smaller releases tried.")
    return notes


def founding(case: Case, details: Details) -> str:
    found = details.founders
    tried = f"from {figure(found.least_tried)} to {females(case, figure(found.most_tried))}"
    if not math.isfinite(found.females):
        verb = "is known to establish" if found.undecided else "establishes"
        return f"No single founding release tried, {tried}, {verb} the candidate."
    if found.larger_fail:
        low, high = (figure(end) for end in found.larger_fail)
        least = (
            "Any small release"
            if found.females == found.least_tried
            else f"A release of {females(case, _amount(found))}"
        )
        return f"{least} establishes the candidate, but some larger ones, from {low} to {females(case, high)}, do not."
    if found.females == found.least_tried:
        return "The size of the founding release does not decide whether the candidate establishes."
    return f"To establish, the candidate needs at least {_amount(found)} founders{per_unit(case)}."


def _difference(earlier: Order, later: Order) -> str:
    if {earlier.establishes, later.establishes} == {True, False}:
        return f"The candidate establishes only if it attacks {'first' if earlier.establishes else 'second'}."
    if {earlier.displaces, later.displaces} == {True, False}:
        return f"It displaces the resident only if it attacks {'first' if earlier.displaces else 'second'}."
    if None in (earlier.establishes, later.establishes, earlier.displaces, later.displaces):
        return "Who persists is undecided for at least one order."
    return "The order does not change who persists."


def order_of_attack(case: Case, details: Details) -> str:
    if not case.resident:
        return "With no resident, there is no order of attack."
    if not details.orders:
        return "In this scenario every egg emerges, so attacking first wins nothing."
    earlier, later = details.orders["earlier"], details.orders["later"]
    if earlier.better or later.better:
        best, worst = (earlier, later) if earlier.better else (later, earlier)
        pest = (
            f"Attacking {'first' if earlier.better else 'second'} leaves fewer pests: "
            f"{level_words(best.mean)} against {level_words(worst.mean)}{per_unit(case)}."
        )
    else:
        pest = "" if earlier.better is None else "The pest's level is much the same either way."
    return f"{_difference(earlier, later)} {pest}".strip()


def leading_traits(case: Case, details: Details) -> str:
    leaders = [
        trait_label(case, t.path).lower()
        for t in details.traits[:2]
        if t.influence > _LEAST_INFLUENCE
    ]
    if not leaders:
        unit = per_unit(case) * math.isfinite(details.level)
        known = (
            "" if math.isnan(details.level) else f", which stays {level_words(details.level)}{unit}"
        )
        return f"No change of {CHANGE:.0%} in any one trait moves the pest's level{known}."
    if len(leaders) == 1:
        return f"Only the {leaders[0]} moves the pest's level."
    return f"The pest's level depends most on the {leaders[0]} and the {leaders[1]}."


def better_candidate(details: Details) -> list[str]:
    """What a different strain or species would need, one trait at a time."""
    said = []
    for goal, gains in details.gains.items():
        verb = "establish" if goal == "establish" else "bring control"
        ways = [
            f"{figure(factor)} times its {TRAITS[path.partition('.')[2]][0].lower()}"
            for path, factor in sorted(gains.items(), key=lambda pair: abs(math.log(pair[1])))
            if math.isfinite(factor)
        ]
        if ways:
            said.append(f"The candidate would {verb} with about {', or '.join(ways[:3])}.")
        else:
            said.append(f"No one trait, even {MOST_GAIN:g} times better, would make it {verb}.")
    return said


def in_doubt(answers: Answers, chances: Chances) -> bool:
    """Whether the draws often contradict the best estimates about control."""
    control = chances.events["controls"]
    against = 1 - control.probability - control.undecided / chances.draws
    agreeing = control.probability if answers.levels["both"].controlled else against
    return answers.levels["both"].controlled is not None and agreeing < _DEPENDABLE


def outlook(case: Case, answers: Answers, chances: Chances) -> str:
    shares = {name: chance.probability for name, chance in chances.events.items()}
    odds = {
        name: chance_words(each.probability, each.undecided, chances.draws)
        for name, each in chances.events.items()
    }
    text = f"Allowing for uncertainty, the chance of lasting control is {odds['controls']}"
    if shares["harms"]:
        text += f", and of more pests than before, {odds['harms']}"
    if case.resident and shares["worse_than_one"]:
        worse = odds["worse_than_one"]
        text += f". The chance that two do worse than the better one alone is {worse}"
    fixed = " That holds only if the assumed inputs are right." if answers.doubts else ""
    doubt = "The answer holds only at the best estimates. " * in_doubt(answers, chances)
    return f"{doubt}{text}.{fixed}"


def sampling(case: Case, chances: Chances) -> str:
    error = 100 * 1.96 * 0.5 / math.sqrt(chances.draws)
    open_ = f"{chances.undecided:,} had an undecided answer, so a chance may be a range"
    return (
        f"From {chances.draws:,} draws of the estimates with seed {chances.seed}; "
        f"{open_ if chances.undecided else 'none was undecided'}. Another seed could move a chance "
        f"by about {error:.2g} points. The chances take the population model itself as true."
    ) + "".join(f" {said}" for said in rival_models(case))


def worth_measuring(case: Case, answers: Answers, chances: Chances) -> str:
    if answers.doubts:
        return f"Before any estimate is refined, measure {topics(case, answers.doubts)}: the answer turns on that."
    for path, correlation in chances.drivers.items():
        if abs(correlation) >= _WORTH_MEASURING:
            return (
                f"The {trait_label(case, path).lower()} is best worth measuring again: its "
                "uncertainty sways the pest's level most."
            )
    return "No single uncertain estimate sways the pest's level much."
