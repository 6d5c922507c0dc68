"""Lane, St. Mary and Getz's claims on two identical wasps that aggregate only weakly (k = 0.75)."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.maps.batch import equilibria_of
from parasitoid_lab.models.papers.claims import Claims
from parasitoid_lab.models.papers.findings import Finding, across, found
from parasitoid_lab.models.papers.lane_maps import system

_GROWTHS, _SEARCHES, _EGGS, _CAPACITY = (1.1, 2), (0.01, 0.1), (50, 200), 1000  # the paper's
_FASTER, _TIGHTER = 1.1, 0.5  # λ a tenth higher, as the paper says; and K halved
_SAME = 1e-6  # two radii that differ by less are one, computed twice
twins = Claims()


class _Twins(NamedTuple):
    growth: float
    capacity: float | None
    search: float
    eggs: float

    def __str__(self) -> str:
        crowding = f"K {self.capacity:g}" if self.capacity else "no crowding"
        return f"λ {self.growth:g}, {crowding}, a {self.search:g} and β {self.eggs:g}"


@cache
def _radius(at: _Twins) -> float:
    """How a disturbance of the equilibrium of all three grows in a generation; ∞ if there is none."""
    scenario = system(at.growth, at.search, at.eggs, (0.75, 0.75), at.capacity)
    together = (
        each
        for each in equilibria_of(scenario, {})[0]
        if each.to_dict()["first"] and each.to_dict()["second"]
    )
    return min((each.spectral_radius for each in together), default=np.inf)


def _destabilises(starts: list[_Twins], trait: str, value: float) -> Finding:
    pairs = [(_radius(each), _radius(each._replace(**{trait: value}))) for each in starts]
    before, after = pairs[-1]
    return found(all(new > old + _SAME for old, new in pairs), f"{before:.4f} becomes {after:.4f}")


def _stated(
    capacity: float | None, searches: tuple[float, ...], eggs: tuple[float, ...]
) -> list[_Twins]:
    return [_Twins(g, capacity, a, b) for g, a, b in product(_GROWTHS, searches, eggs[::-1])]


_LEAD = "What a disturbance is multiplied by in a generation, at λ = 2, as {}."


@twins("For identical wasps with k = 0.75, more searching is destabilising.")
def _search_destabilises() -> Finding:
    sides = {
        where: _destabilises(_stated(capacity, _SEARCHES[:1], _EGGS), "search", _SEARCHES[1])
        for where, capacity in (("with K = 1000", _CAPACITY), ("without crowding", None))
    }
    return across("the host's crowding", sides, _LEAD.format("a goes from 0.01 to 0.1"))


@twins("So are more eggs.")
def _eggs_destabilise() -> Finding:
    systems = {
        "with K = 1000 and a = 0.1": (_CAPACITY, _SEARCHES[1:]),
        "with K = 1000 and a = 0.01": (_CAPACITY, _SEARCHES[:1]),
        "without crowding": (None, _SEARCHES),
    }
    sides = {
        where: _destabilises(_stated(capacity, searches, _EGGS[:1]), "eggs", _EGGS[1])
        for where, (capacity, searches) in systems.items()
    }
    return across("crowding and searching", sides, _LEAD.format("β goes from 50 to 200"))


def _unsettled() -> Iterator[tuple[_Twins, _Twins]]:
    """Stated systems before and after a rise in searching or eggs that makes them less stable."""
    for before in _stated(_CAPACITY, _SEARCHES, _EGGS):
        for after in (before._replace(search=_SEARCHES[1]), before._replace(eggs=_EGGS[1])):
            if _radius(after) > _radius(before) + _SAME:
                yield before, after


def _offset(trait: str, factor: float) -> Finding:
    tried = list(_unsettled())
    for before, after in tried:
        changed = after._replace(**{trait: getattr(after, trait) * factor})
        if _radius(changed) <= _radius(before):
            return found(
                True,
                f"At {before}, a disturbance is multiplied by {_radius(before):.4f} a generation. "
                f"With a {after.search:g} and β {after.eggs:g} that is {_radius(after):.4f}, and "
                f"then {_radius(changed):.4f} with λ {changed.growth:g} and K {changed.capacity:g}.",
            )
    return found(False, f"It does in none of {len(tried)} systems at the paper's values.")


@twins("A host that grows a tenth faster can offset that.")
def _growth_offsets() -> Finding:
    return _offset("growth", _FASTER)


@twins("So can stronger crowding.")
def _crowding_offsets() -> Finding:
    return _offset("capacity", _TIGHTER)


@twins("Yet faster growth, or stronger crowding, can itself upset the balance of all three.")
def _growth_and_crowding_can_unsettle() -> Finding:
    stated = [each for K in (None, _CAPACITY) for each in _stated(K, _SEARCHES, _EGGS)]
    stable = [each for each in stated if _radius(each) < 1]
    faster = [each for each in stable if _radius(each._replace(growth=_GROWTHS[1])) > 1]
    tighter = [each for each in stable if _radius(each._replace(capacity=80)) > 1]
    return found(
        faster and tighter,
        f"Of {len(stable)} stable systems at the paper's values, {len(faster)} lose their stable "
        f"equilibrium at λ = 2, and {len(tighter)} at K = 80.",
    )
