"""The headline answers as sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from parasitoid_lab.models.biocontrol.answers import TIMINGS, Answers, Crash, Level
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.wording.biocontrol.basis import (
    counted_twice,
    how_to_measure,
    other_side,
    topics,
)
from parasitoid_lab.models.wording.biocontrol.terms import (
    as_given,
    calendar,
    change_words,
    counted,
    duration,
    females,
    name_of,
    per_unit,
    sentence,
)

Tone = Literal["good", "warn", "bad", "plain"]

_STILL_CHANGING = "The numbers were still changing after a very long run."
_REPLACEMENT_ERROR = 1e-6  # a rate of growth so near 1 cannot be told from it
_LEAST_RISE = 1.01  # times the founders: less is not worth telling
_SCARCE = 1e-4  # wasps for each pest


@dataclass(frozen=True)
class Statement:
    """An answer in a word or two, and then in a sentence."""

    short: str
    text: str
    tone: Tone = "plain"


def _rate(rate: float) -> str:
    if abs(rate - 1) < _REPLACEMENT_ERROR:
        return "exactly replaces itself"
    if rate >= 2:
        return f"multiplies {figure(rate)}-fold a generation"
    size = "over 99" if rate < 0.005 else f"{100 * abs(rate - 1):.2g}".replace("1e+02", "100")
    return f"{'grows' if rate > 1 else 'shrinks'} by {size}% a generation"


def _boom(case: Case, crash: Crash) -> str:
    """What the founders' offspring do, as a predicate."""
    rises = f"rises to {females(case, figure(crash.most_females))}, " * (
        crash.most_females > _LEAST_RISE * case.founders
    )
    pest = (
        f"brings the pest down to {figure(crash.fewest_pests)}{per_unit(case)}"
        if crash.fewest_pests
        else "wipes out the pest in the site"
    )
    when = f" within {duration(case, crash.generation)}" if crash.generation else " in the end"
    return f"{rises}{pest}, and is itself lost{when}"


def qualified(said: Statement, answers: Answers, question: str) -> Statement:
    """An answer that one of the assumed inputs could overturn says so."""
    if all(getattr(doubt, question) is None for doubt in answers.doubts):
        return said
    return Statement(said.short, f"{said.text} This turns on an assumption.", "warn")


def establishment(case: Case, answers: Answers) -> Statement:
    rate, end, founders = answers.invasion_rate, answers.unaided, figure(case.founders)
    rare = f"While rare it {_rate(rate)}"
    if answers.establishes is None:
        return Statement("Undecided", _STILL_CHANGING, "warn")
    if not answers.establishes:
        if case.founders < case.floor:
            why = "The founding release is too small to count as even one female in the site."
        elif answers.crash:
            why = f"It {_boom(case, answers.crash)}."
        elif end.cause == "swings":
            why = "It and the pest swing ever wider; real populations would die out."
        elif end.mean == 0:
            why = "The pest dies out, and leaves it nothing to live on."
        elif math.isnan(rate):
            why = f"It dies out from a founding release of {females(case, founders)}."
        else:
            why = f"{rare}, but it is lost later." if rate > 1 + _REPLACEMENT_ERROR else f"{rare}."
        kept = " Only the repeated releases keep it there." if case.release else ""
        return Statement("No", why + kept, "bad")
    level = "" if math.isnan(end.candidate) else figure(end.candidate)
    ends = (
        f"{'averages' if end.fluctuates else 'settles at'} {females(case, level)}" if level else ""
    )
    if rate < 1 - _REPLACEMENT_ERROR:
        return Statement(
            "Yes",
            f"{rare}, but {founders} founders{per_unit(case)} are enough to take hold.",
            "warn",
        )
    if not math.isnan(rate):
        return Statement("Yes", f"{rare}, and it {ends}." if ends else f"{rare}.", "good")
    text = f"From {founders} founders{per_unit(case)} it {ends or 'persists'}."
    if case.scenario.get(f"{case.candidate}.interference"):
        text += " With interference, its growth when rare has no single rate."
    return Statement("Yes", text, "good")


def displacement(case: Case, answers: Answers) -> Statement:
    if not case.resident:
        return Statement("No resident", "The candidate would be the pest's only enemy.")
    name, before, after = (
        name_of(case, "resident"),
        answers.levels["resident"],
        answers.levels["both"],
    )
    if answers.displaces is None:
        return Statement("Undecided", _STILL_CHANGING, "warn")
    if answers.displaces:
        how = "is lost in the crash" if answers.crash else "is driven out"
        how = "is lost with the pest" if after.mean == 0 else how
        how = "is lost in ever wider swings" if after.cause == "swings" else how
        return Statement("Yes", sentence(f"{name} {how}"), "bad")
    if answers.resident_lasts_alone is False and not answers.resident_persists:
        block = getattr(case.scenario, case.resident)
        why = (
            "dies out even without the candidate" if block.start else "starts at 0, so it is absent"
        )
        return Statement("None to displace", sentence(f"{name} {why}"))
    if answers.resident_lasts_alone is False:
        text = f"{name} cannot last by itself, but persists beside the candidate"
        return Statement("No", sentence(text), "good")
    change = after.resident / before.resident if before.resident > 0 else math.nan
    numbers = (
        "" if math.isnan(change) or not after.candidate else f", its numbers {change_words(change)}"
    )
    return Statement("No", sentence(f"{name} stays{numbers}"), "good")


def _standing(case: Case, level: Level) -> str:
    """What the pest does, as the end of a sentence."""
    if level.cause == "swings":
        return "swings ever more widely"
    if math.isinf(level.mean):
        return "grows without limit"
    if level.crashed and level.resident + level.candidate > 0:
        return "is wiped out in a crash, and the releases are too few to stop any that return"
    if level.crashed:
        return "is wiped out in the site along with its enemies, so any that return would meet none"
    if level.cause:
        return f"stays near {figure(level.mean)}{per_unit(case)}"
    if level.dynamics == "undecided":
        return "is still changing after a very long run"
    if level.mean == 0:
        return "dies out"
    if not level.fluctuates:
        return f"settles at {figure(level.mean)}{per_unit(case)}"
    if math.isnan(level.mean + level.peak):
        return "breaks out at long intervals"
    return f"averages {figure(level.mean)} and peaks at {figure(level.peak)}{per_unit(case)}"


def control(case: Case, answers: Answers) -> Statement:
    time, level, limit = answers.generations, answers.levels["both"], as_given(case.threshold)
    if math.isnan(time):
        return Statement(
            "Undecided", f"No date can be set. The pest {_standing(case, level)}.", "warn"
        )
    if math.isinf(time):
        why = "" if math.isinf(level.mean) else ", above the threshold"
        why = ": only its average is under the threshold" if level.mean <= case.threshold else why
        text = f"The pest {_standing(case, level)}{'' if level.crashed else why}."
        return Statement("Never", text, "bad")
    if time == 0:
        return Statement(
            "Already",
            f"The pest starts at or below {limit}{per_unit(case)}, and stays there.",
            "good",
        )
    late = f" That is later than the {case.within:,} you allow." if time > case.within else ""
    then = f"That is {calendar(time * case.site.days)}. " if case.site.days else ""
    text = f"{then}From then on the pest stays at or below {limit}{per_unit(case)}.{late}"
    return Statement(counted(time), text, "warn" if late else "good")


def _class(case: Case, answers: Answers) -> tuple[str, Tone]:
    before, after = answers.levels["resident"], answers.levels["both"]
    if after.controlled is None:
        return "Undecided", "warn"
    if answers.crash and not after.controlled:
        return "Boom and crash", "bad"
    if answers.harms or (before.controlled and not after.controlled):
        return "Makes it worse", "bad"
    if before.controlled:
        return "Not needed", "plain"
    if after.controlled:
        slow = answers.generations > case.within
        return ("Controls, but late", "warn") if slow else ("Controls the pest", "good")
    return ("Helps, but not enough", "warn") if answers.helps else ("Does not control", "bad")


def as_assumed(case: Case, answers: Answers) -> Statement:
    """The whole answer in two or three sentences, with every assumed input at its stand-in."""
    short, tone = _class(case, answers)
    before, after = answers.levels["resident"], answers.levels["both"]
    name, pest = name_of(case, "candidate"), name_of(case, "pest")
    if answers.establishes is None:
        first = f"Whether {name} establishes is undecided"
    elif answers.establishes:
        first = f"{name} establishes"
    elif answers.crash and not case.release:
        first = f"{name} does not establish: it {_boom(case, answers.crash)}"
    else:
        first = f"{name} {'lasts only through releases' if case.release else 'does not establish'}"
    if answers.displaces:
        first += f"{', as is' if answers.crash and not case.release else ', and'} {name_of(case, 'resident')}"
        first += " is lost" * (not answers.crash or bool(case.release))
    elif answers.establishes and answers.resident_persists:
        first += f" beside {name_of(case, 'resident')}"
    aid = (
        f"With {as_given(case.release)} more{per_unit(case)} released each generation, "
        if case.release
        else ""
    )
    second = f"{aid}{pest} {_standing(case, after)}"
    change = answers.additional_suppression if case.resident else answers.absolute_suppression
    if not answers.waits and 0 < before.mean < math.inf and not before.cause:
        second += ", where without the release it would grow far beyond any numbers that you gave"
    elif after.mean > 0 and math.isfinite(change):
        differs, who = answers.helps or answers.harms, "with the resident alone"
        than = f"{change_words(change)} {'as' if change >= 3 else 'than'}"
        against = who if answers.resident_lasts_alone else "without it"
        mean = "a mean " if after.fluctuates else ""
        second += f", {mean}{than} {against}" if differs else ", as it would without the release"
    elif math.isinf(before.mean) and math.isfinite(after.mean):
        second += f", where without the release it {_standing(case, before)}"
    if after.controlled is not None and 0 < after.peak < math.inf:
        side = "within" if after.controlled else "above"
        what = "Its peaks are" if after.fluctuates else "That is"
        second += (
            f". {what} {side} the damage threshold of {as_given(case.threshold)}{per_unit(case)}"
        )
    return Statement(short, f"{sentence(first)} {sentence(second)}", tone)


def verdict(case: Case, answers: Answers) -> Statement:
    said = as_assumed(case, answers)
    if not answers.doubts:
        return said
    leading = answers.doubts[0]
    lead = f"It depends on {topics(case, answers.doubts)}. That is assumed here, not measured."
    text = f"{lead} {other_side(case, leading)} {how_to_measure(leading)}"
    return Statement("It depends", text, "warn")


def _two_worse(case: Case, answers: Answers) -> str:
    levels = answers.levels
    role = "resident" if levels["resident"].mean <= levels["candidate"].mean else "candidate"
    if math.isnan(levels["candidate"].mean):
        role = "resident"
    kept_out = answers.establishes is False and answers.resident_persists and not case.release
    blocked = role == "candidate" and kept_out
    opening = "The resident keeps out a better enemy" if blocked else "Two do worse than one"
    return (
        f"{opening}: with {name_of(case, role)} alone the pest {_standing(case, levels[role])}, "
        f"but with both it {_standing(case, levels['both'])}."
    )


def warnings(case: Case, answers: Answers) -> Iterator[str]:
    """What a reader of the verdict must not miss."""
    end = answers.unaided
    if twice := counted_twice(case.scenario, case.records):
        yield twice
    for doubt in answers.doubts[1:]:
        yield f"{other_side(case, doubt)} {how_to_measure(doubt)}"
    if answers.worse_than_one:
        yield _two_worse(case, answers)
    if answers.timings_established not in (None, TIMINGS * bool(answers.establishes)):
        yield (
            f"Timing matters. The pest cycles, and these answers are for a release at its peak; "
            f"of {TIMINGS} successive release dates, {answers.timings_established} lead to "
            "establishment."
        )
    if answers.other_states:
        others = " or ".join(figure(level) for level in answers.other_states)
        yield (
            f"The system has another stable state, with the pest at {others}{per_unit(case)}. An outbreak, "
            "a spray or a different release could tip it there."
        )
    if answers.bottleneck is not None:
        site = (
            f", or {figure(answers.bottleneck * case.site.area)} in the site"
            if case.site.area
            else ""
        )
        depth = females(case, figure(answers.bottleneck)) + site
        yield f"On the way the candidate falls to {depth}. A real population might not recover."
    elif answers.establishes and end.candidate < _SCARCE * min(end.mean, 1e300):
        yield (
            f"The candidate persists at only {females(case, figure(end.candidate))}, fewer than one for "
            "every 10,000 pests. A real population might not."
        )
    if answers.levels["both"].cause == "parasitoid":
        yield "With every egg emerging, nothing limits the wasps. Real larvae would compete."
    if answers.levels["both"].dynamics == "neutral":
        yield "Nothing restores the wasps' shares, so chance could in time remove either one."
