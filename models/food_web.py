"""Who affects whom in any model, found by leaving each variable out of one generation in turn."""

import math
from functools import lru_cache
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from parasitoid_lab.models.system.model import Model, Subject, as_model
from parasitoid_lab.models.system.quantities import quantities

_TRIALS = (
    24  # sets of densities: enough for each variable to be both rare and common beside each other
)
_REACH = 3  # powers of ten on either side of the start, which is about what a run covers
_NOTICEABLE = 1e-7  # a smaller relative change may be rounding

Kind = Literal["attacks", "lowers", "raises", "unclear"]


class Link(NamedTuple):
    source: int  # a variable's place
    kind: Kind
    target: int


def _effects(model: Model) -> dict[tuple[int, int], set[float]]:
    """The signs seen in one variable's effect on another's next value: NaN if it is never defined."""
    values = model.values()
    names = model.system(values).step.equations.variables
    starts = np.array([values[path] or 1.0 for path in model.starts])
    powers = np.random.default_rng(0).uniform(-_REACH, _REACH, (_TRIALS, len(names)))

    def following(state: list[float]) -> list[float]:
        found = quantities(model, state)
        return [found[f"{name}'"] for name in names]

    signs: dict[tuple[int, int], set[float]] = {
        pair: set() for pair in permutations(range(len(names)), 2)
    }
    for state in (starts * 10**powers).tolist():
        present = following(state)
        absent = [following([*state[:at], 0.0, *state[at + 1 :]]) for at in range(len(names))]
        for (source, target), seen in signs.items():
            given, without = present[target], absent[source][target]
            if 0 <= given < math.inf and without >= 0:
                same = math.isclose(given, without, rel_tol=_NOTICEABLE)
                seen.add(0 if same else math.copysign(1, given - without))
    return {pair: seen - {0} if seen else {math.nan} for pair, seen in signs.items()}


@lru_cache(64)
def links(subject: Subject) -> tuple[Link, ...]:
    """An attacker always lowers its victim's next value, and can gain by it. The schedule plays no part."""
    effects = _effects(as_model(as_model(subject).unscheduled()))
    attacks = {
        (one, other)
        for (one, other), signs in effects.items()
        if signs == {-1} and 1 in effects[other, one]
    }
    # A hyperparasitoid gains from the host only through the parasitoid, so that needs no arrow.
    chains = {(low, top) for top, middle in attacks for one, low in attacks if one == middle}
    found = []
    for pair, signs in effects.items():
        kind: Kind = "lowers" if signs == {-1} else "raises" if signs == {1} else "unclear"
        if signs and pair[::-1] not in attacks and not (kind == "raises" and pair in chains):
            found.append(Link(pair[0], "attacks" if pair in attacks else kind, pair[1]))
    return tuple(found)
