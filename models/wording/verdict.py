"""The outcome of any model in a sentence or two, and the parts that `family.py` shares."""

from collections.abc import Sequence

import numpy as np

from parasitoid_lab.models.analysis.long_run.findings import Findings
from parasitoid_lab.models.analysis.outcome.codes import (
    Cause,
    Dynamics,
    split_outcome,
    survivor_names,
)
from parasitoid_lab.models.analysis.runs.trajectory import trajectory
from parasitoid_lab.models.analysis.tolerances import SAME_ROOT
from parasitoid_lab.models.formatting import figure, from_logarithm, listed
from parasitoid_lab.models.wording.runs import stopped

_RETRACED = 300_000  # generations that are run again, to find the line at fault
_OURS = {"Host": "the host", "Wasp 1": "the parasitoid", "Parasitoid": "the parasitoid"}


def name_of(facts: Findings, at: int) -> str:
    """Our own names for a built-in host and its only parasitoid read as plain words."""
    model = facts.model
    name = model.names[model.variables[at]]
    if not model.is_built_in or (name == "Host") != (at == 0) or (at and len(model.variables) > 2):
        return name
    return _OURS.get(name, name)


def sentence(text: str) -> str:
    """Capitalises our own opening words, and leaves a name as it was typed."""
    return f"T{text[1:]}." if text.startswith("the ") else f"{text}."


def doing(facts: Findings, places: Sequence[int], one: str, several: str) -> str:
    return f"{listed(name_of(facts, at) for at in places)} {one if len(places) == 1 else several}"


def pattern(facts: Findings) -> str:
    attractor = facts.attractor
    if attractor is None:
        return "in outbreaks with long gaps between"
    if attractor.kind == "chaotic":
        return "in chaotic swings"
    if attractor.period:
        return f"in a cycle of {attractor.period} generations"
    return "in a long cycle" if attractor.kind == "periodic" else "in lasting cycles"


def as_good_as_gone(facts: Findings) -> str:
    """A clause on the survivors that no real site would hold, if there are any."""
    verb = "keeps falling to" if facts.dynamics == Dynamics.FLUCTUATING else "rests at"
    depths = [
        f"{name_of(facts, at)} {verb} {from_logarithm(facts.lowest[at])}" for at in facts.vanishing
    ]
    depths += [
        f"{name_of(facts, at)} falls to {from_logarithm(facts.deepest[at])} on the way"
        for at in facts.nearly_lost
    ]
    if not depths:
        return ""
    return f"{listed(depths)}, {'and is' if len(depths) == 1 else 'so they are'} as good as gone"


def in_theory(facts: Findings, clause: str) -> str:
    """A long run that only the model would live to see."""
    return (
        f"In theory, {'both' + clause[4:] if clause.startswith('Both ') else clause}"
        if facts.nearly_lost and clause
        else clause
    )


def _brief(facts: Findings, outcome: int) -> str:
    survivors, dynamics = split_outcome(outcome)
    if dynamics > Dynamics.FLUCTUATING:
        return Dynamics(dynamics).word
    names = survivor_names(survivors, list(facts.model.names.values()))
    return f"{listed(names)}, {Dynamics(dynamics).word}" if names else "all die out"


def unsettled(facts: Findings) -> str | None:
    """The verdict on a run that has no one long-run state to describe."""
    if len(facts.nearby) > 1:
        shares = "; ".join(
            f"{count}: {_brief(facts, each)}" for each, count in facts.nearby.most_common()
        )
        return (
            "Rounding decides the outcome, so it is a matter of chance. "
            f"Of {facts.nearby.total()} starts that agree to nine digits, {shares}."
        )
    if facts.dynamics == Dynamics.UNDECIDED:
        return (
            "The outcome is undecided: the numbers were still changing after a very long run. "
            "The scenario may lie on the boundary between two outcomes."
        )
    if facts.dynamics == Dynamics.INVALID:
        schedule, strides = facts.model.schedule, float(facts.run["time"] + facts.run["skipped"])
        length = int(min(schedule.transient + strides * schedule.period, _RETRACED))
        why = stopped(trajectory(facts.model, length), facts.model)
        return why or "The equations give a negative or undefined value."
    return None


SWINGS = "The swings widen until the numbers leave all bounds: real populations would die out"


@np.errstate(invalid="ignore")
def _course(facts: Findings, lasting: Sequence[int]) -> str:
    if facts.dynamics == Dynamics.UNREGULATED:
        growth = f"{doing(facts, facts.escaped, 'grows', 'grow')} without limit"
        ranges = facts.variables["top"][:, 0] - facts.variables["low"][:, 0]
        settled = [at for at in lasting if at not in facts.escaped and ranges[at] < SAME_ROOT]
        return f"{doing(facts, settled, 'settles', 'settle')}, and {growth}" if settled else growth
    if not facts.levels:
        return f"{doing(facts, lasting, 'comes', 'come')} back from crash after crash, which real populations would not survive"
    levels = listed(figure(facts.levels[at]) for at in lasting)
    if facts.dynamics != Dynamics.FLUCTUATING:
        return f"{doing(facts, lasting, 'settles', 'settle')} at {levels}"
    return f"{doing(facts, lasting, 'persists', 'persist')} {pattern(facts)}, averaging {levels}"


def summary(facts: Findings) -> str:
    if facts.cause == Cause.SWINGS:
        return sentence(SWINGS)
    absent, everyone = facts.absent, range(len(facts.model.variables))
    lost = [at for at in everyone if at not in (*facts.survivors, *absent)]
    lasting = [at for at in facts.survivors if at not in facts.vanishing]
    clauses = [
        as_good_as_gone(facts),
        f"{doing(facts, absent, 'is', 'are')} absent" if absent else "",
        f"{doing(facts, lost, 'dies', 'die')} out" if lost else "",
        in_theory(facts, _course(facts, lasting)) if lasting else "",
    ]
    return " ".join(f"{clause}." for clause in clauses if clause)
