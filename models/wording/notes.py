"""Caveats that the reader of a verdict should know."""

import math
from collections.abc import Iterator
from functools import partial

from parasitoid_lab.models.analysis.long_run.findings import Findings
from parasitoid_lab.models.analysis.outcome.codes import Dynamics
from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.formatting import figure, from_logarithm, listed
from parasitoid_lab.models.wording.family import wasps
from parasitoid_lab.models.wording.verdict import name_of, sentence

_DEEP, _HUGE = math.log(1e-6), math.log(1e12)  # a trough and an outbreak, against the usual level
_SLOW = 0.01  # a change each generation, at which a plot seems not to settle


_alike = partial(math.isclose, rel_tol=1e-4)


def _other_states(facts: Findings) -> Iterator[str]:
    resting = facts.levels if facts.dynamics <= Dynamics.NEUTRAL else None
    for other in facts.equilibria:
        levels = list(other.densities.values())
        if other.stability != "stable" or (
            resting and all(map(_alike, levels, resting, strict=False))
        ):
            continue
        kept = [at for at, level in enumerate(levels) if level > 0]
        if facts.model.is_built_in:
            host, kept = name_of(facts, 0), [at for at in kept if at]
            state = f"{host} at {figure(levels[0])}" if levels[0] else f"{host} lost"
            state += f", with {wasps(facts, kept) if kept else 'no parasitoid'}"
        else:
            each = [f"{name_of(facts, at)} at {figure(levels[at])}" for at in kept]
            state = listed(each) if each else "all die out"
        yield f"Other starting numbers lead to another stable state: {state}."


def _approach(facts: Findings) -> Iterator[str]:
    period = facts.model.schedule.period
    point = facts.found.outcomes.roots.points[0]
    radius = float(facts.root["radius"]) ** (1 / period)
    if radius > 1 + UNIT:
        yield "The run is exactly balanced on an unstable equilibrium: any disturbance ends that."
    elif radius > 1 - UNIT:
        yield "The equilibrium is on the very edge of stability, so the approach is extremely slow."
    elif radius > 1 - _SLOW:
        yield (
            f"The approach is slow: a disturbance takes {figure(math.log(0.5) / math.log(radius))} "
            "generations to halve, so a short run can look like a lasting cycle or trend."
        )
    for at in range(len(facts.model.variables)):
        rate = float(point["invasion"][at]) / period
        if at not in facts.survivors and facts.deepest[at] > -math.inf and rate > -_SLOW:
            if rate > -UNIT:
                yield sentence(
                    f"{name_of(facts, at)} is exactly at its threshold, so it fades only like 1/t"
                )
            else:
                halving = figure(math.log(0.5) / rate)
                yield sentence(
                    f"{name_of(facts, at)} fades slowly, halving every {halving} generations"
                )


def _troughs(facts: Findings) -> Iterator[str]:
    model = facts.model
    remedy = " Set “Extinct below” to count such a trough as a loss." if model.is_built_in else ""
    if facts.nearly_lost or (facts.vanishing and facts.dynamics == Dynamics.FLUCTUATING):
        yield f"The model recovers from any trough; a real population would not.{remedy}"
        return
    for at in (at for at in facts.survivors if at not in facts.vanishing):
        level = (
            facts.levels[at] if facts.levels else math.exp(min(facts.variables["top"][at, 0], 0))
        )
        usual = math.log(max(min(level, model.get(model.starts[at]) or math.inf), 1e-300))
        if -math.inf < facts.deepest[at] < usual + _DEEP:
            fall = f"{name_of(facts, at)} falls to {from_logarithm(facts.deepest[at])}"
            yield sentence(f"{fall} in a trough and recovers; a real population might not") + remedy
            return


def _swings(facts: Findings) -> Iterator[str]:
    variables = facts.variables
    for at in [0] if facts.model.is_built_in else facts.survivors:
        peak, start = float(variables["top"][at].max()), float(variables["start"][at])
        if peak > (max(start, 0.0) if facts.model.is_built_in else start) + _HUGE > -math.inf:
            yield f"The swings are bounded only in theory: outbreaks reach {from_logarithm(peak)}."
            break
    root = facts.root
    if root["found"] and abs(root["radius"] - 1) <= UNIT:
        yield "These cycles are neutral: the starting numbers set their size, and nothing restores it."
    if facts.may_yet_end:
        generations = int(facts.run["time"] + facts.run["skipped"]) * facts.model.schedule.period
        yield (
            f"The swings showed no trend in {figure(generations)} generations. They are irregular, "
            "and nothing rules out that they end later."
        )


def notes(facts: Findings) -> tuple[str, ...]:
    model, dynamics, said = facts.model, facts.dynamics, []
    if model.simulated:
        said.append("This analyses the population model: the simulation block plays no part.")
    if len(facts.nearby) > 1:
        return (*said, "The figures describe the run from these very starting numbers.")
    if dynamics <= Dynamics.NEUTRAL and facts.survivors:
        said += _approach(facts)
    if dynamics <= Dynamics.FLUCTUATING:
        said += _troughs(facts)
    if dynamics == Dynamics.FLUCTUATING:
        said += _swings(facts)
    if dynamics <= Dynamics.UNREGULATED:
        said += _other_states(facts)
    if (facts.vanishing or facts.nearly_lost) and not model.is_built_in:
        said.append(
            "“As good as gone” means under a billionth of its own mean or starting density."
        )
    if dynamics == Dynamics.NEUTRAL:
        said.append("The end point lies on a line of equilibria, along which chance would move it.")
    if facts.found.rough.any():
        said.append("The swings are so wide or so slow that their averages are rough.")
    elif facts.attractor and facts.attractor.kind == "chaotic":
        said.append("Averages over chaos are estimates, good to a few percent.")
    return tuple(said)
