"""The outcome of a built-in model, in which the first variable is known to be the host."""

from collections.abc import Sequence

from parasitoid_lab.models.analysis.long_run.findings import Findings
from parasitoid_lab.models.analysis.outcome.codes import Cause, Dynamics
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.wording.verdict import (
    SWINGS,
    as_good_as_gone,
    in_theory,
    name_of,
    pattern,
    sentence,
)


def wasps(facts: Findings, places: Sequence[int]) -> str:
    return "both wasps" if len(places) == 2 else name_of(facts, places[0])


def _against_alone(facts: Findings, level: float, whom: str) -> str:
    alone = float(facts.found.levels[-1, 0])
    if not alone > 0:
        return ""
    change = 100 * (level / alone - 1)
    if abs(change) < 0.5:
        return f", about its level without {whom}"
    size = "over 99" if change < -99.5 else f"{abs(change):,.0f}"
    return f", {size}% {'below' if change < 0 else 'above'} its level without {whom}"


def _losses(facts: Findings) -> str:
    """An opening clause on the parasitoids that do not persist, if any."""
    gone = [at for at in range(1, len(facts.model.variables)) if at not in facts.survivors]
    lost = [at for at in gone if at not in facts.absent]
    if len(gone) == 2 and len(lost) != 1:
        return "Both wasps die out" if lost else "Neither wasp is present"
    return " and ".join(
        f"{name_of(facts, at)} {'dies out' if at in lost else 'is absent'}" for at in gone
    )


def _unregulated(facts: Findings, kept: list[int]) -> str:
    host = name_of(facts, 0)
    if facts.cause == Cause.SWINGS:
        return SWINGS
    if facts.cause == Cause.PARASITOID:
        return f"With every egg emerging, nothing limits {wasps(facts, facts.escaped)}"
    if kept:
        return f"{host} escapes control by {wasps(facts, kept)} and grows without limit"
    return f"{host} escapes control and grows without limit"


def _bounded(facts: Findings, kept: list[int]) -> str:
    host, level = name_of(facts, 0), facts.levels[0] if facts.levels else None
    cycling = facts.dynamics == Dynamics.FLUCTUATING
    if facts.vanishing and cycling:
        mean = "" if level is None else f", and {host} averages {figure(level)}"
        return f"{'the' if facts.nearly_lost else 'In theory the'} numbers go on {pattern(facts)}{mean}"
    if not kept:
        if level is None or cycling:
            around = "" if level is None else f" around {figure(level)}"
            return f"{host} fluctuates{around} {pattern(facts)}"
        return f"{host} settles at {figure(level)}"
    both = len(kept) == 2
    who = "Both wasps persist" if both else f"{name_of(facts, kept[0])} persists"
    if level is None:
        return f"{who} with {host} only in theory, {pattern(facts)}"
    whom = "them" if both else "it" if len(facts.model.variables) == 2 else "wasps"
    compared = f"{figure(level)}{_against_alone(facts, level, whom)}"
    if cycling:
        return f"{who} {pattern(facts)}, and {host} averages {compared}"
    return f"{who} and {'hold' if both else 'holds'} {host} at {compared}"


def summary(facts: Findings) -> str:
    kept = [at for at in facts.survivors if at and at not in facts.vanishing]
    if 0 not in facts.survivors:
        fate = "is absent" if 0 in facts.absent else "dies out"
        rest = f"only releases keep {wasps(facts, kept)}" if kept else "no parasitoid can persist"
        return sentence(f"{name_of(facts, 0)} {fate}, and {rest}")
    state = _unregulated if facts.dynamics == Dynamics.UNREGULATED else _bounded
    clauses = [as_good_as_gone(facts), _losses(facts), in_theory(facts, state(facts, kept))]
    if facts.dynamics == Dynamics.NEUTRAL and not any(clauses[:2]):
        clauses.append("Nothing restores their shares, which depend on the starting numbers")
    return " ".join(sentence(clause) for clause in clauses if clause)
