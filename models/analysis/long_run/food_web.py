"""Who affects whom in any model, found by leaving each variable out of one generation in turn."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.scenarios.scenario import Scenario

# Sets of densities: enough for each variable to be both rare and common beside each other.
_TRIALS = 24
_REACH = 3  # powers of ten on either side of the start, which is about what a run covers
_NOTICEABLE = 1e-7  # a smaller relative change may be rounding

Kind = Literal["attacks", "lowers", "raises", "unclear"]
Effects = dict[
    tuple[int, int], set[float]
]  # the signs seen in one's effect on another's next value


class Link(NamedTuple):
    source: int  # a variable's place
    kind: Kind
    target: int


def _effects(model: Scenario, among: Sequence[int]) -> Effects:
    """With only the variables `among` present. An effect that is never defined has the sign NaN."""
    values = model.values()
    names = model.system(values).step.equations.variables
    starts = [(values[path] or 1.0) * (at in among) for at, path in enumerate(model.starts)]
    powers = np.random.default_rng(0).uniform(-_REACH, _REACH, (_TRIALS, len(names)))

    def following(state: list[float]) -> list[float]:
        found = quantities(model, state)
        return [found[f"{name}'"] for name in names]

    signs: Effects = {(one, other): set() for one, other in permutations(among, 2)}
    for state in (10**powers * starts).tolist():
        present = following(state)
        absent = {at: following([*state[:at], 0.0, *state[at + 1 :]]) for at in among}
        for (source, target), seen in signs.items():
            given, without = present[target], absent[source][target]
            if 0 <= given < math.inf and without >= 0:
                same = math.isclose(given, without, rel_tol=_NOTICEABLE)
                seen.add(0 if same else math.copysign(1, given - without))
    return {pair: seen - {0} if seen else {math.nan} for pair, seen in signs.items()}


def _attacks(model: Scenario, effects: Effects, pair: tuple[int, int]) -> bool:
    """One always lowers the other and gains by it: in company, or else where the two are alone."""
    if -1 not in effects[pair] or 1 not in effects[pair[::-1]]:
        return False
    if pair[1] and model.is_built_in:  # no built-in wasp feeds on another
        return False

    def plainly(seen: Effects) -> bool:
        return seen[pair] == {-1} and seen[pair[::-1]] == {1}

    return plainly(effects) or plainly(_effects(model, pair))


def _through_young(effects: Effects, size: int) -> dict[tuple[int, int], set[int]]:
    """Attacks whose gain is a young stage that grows into the attacker, each with the variables it lowers."""
    raised = {
        at: {b for (a, b), signs in effects.items() if a == at and signs == {1}}
        for at in range(size)
    }
    lowered = {
        at: {b for (a, b), signs in effects.items() if a == at and signs == {-1}}
        for at in range(size)
    }

    def grows_into(stage: int, adult: int) -> bool:
        later = {stage}
        for _ in range(size):
            later |= {b for a in later for b in raised[a]}
        return adult in later

    return {
        (enemy, victim): harmed
        for enemy, victim in permutations(range(size), 2)
        if (harmed := lowered[enemy] & {victim, *raised[victim]})
        and not raised[victim] & {enemy}
        and any(grows_into(young, enemy) for young in raised[enemy] & raised[victim])
    }


@lru_cache(64)
def links(scenario: Scenario) -> tuple[Link, ...]:
    """The effects between variables, within one generation. The schedule plays no part."""
    model = scenario.unscheduled()
    effects = _effects(model, range(len(model.variables)))
    attacks = {pair for pair in effects if _attacks(model, effects, pair)}
    # A hyperparasitoid gains from the host only through the parasitoid, so that needs no arrow.
    chains = {(low, top) for top, middle in attacks for one, low in attacks if one == middle}
    delayed = _through_young(effects, len(model.variables))
    explained = {(enemy, each) for (enemy, _), harmed in delayed.items() for each in harmed}
    found = [Link(enemy, "attacks", victim) for enemy, victim in delayed]
    for pair, signs in ((pair, signs) for pair, signs in effects.items() if pair not in explained):
        kind: Kind = "lowers" if signs == {-1} else "raises" if signs == {1} else "unclear"
        if signs and pair[::-1] not in attacks and not (kind == "raises" and pair in chains):
            found.append(Link(pair[0], "attacks" if pair in attacks else kind, pair[1]))
    return tuple(found)
