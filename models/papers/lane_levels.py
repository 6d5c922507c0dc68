"""Lane, St. Mary and Getz's claims on the level at which two wasps hold the host."""

from functools import cache
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.maps import batch
from parasitoid_lab.models.analysis.maps.measures import measure
from parasitoid_lab.models.analysis.outcome.codes import FIRST, HOST, SECOND, Dynamics
from parasitoid_lab.models.formatting import figure
from parasitoid_lab.models.papers.claims import Claims
from parasitoid_lab.models.papers.findings import Finding, Verdict, found
from parasitoid_lab.models.papers.lane_maps import system
from parasitoid_lab.models.scenarios.scenario import Scenario

# Every value that the paper's methods list, by role. Its maps vary the newcomer's searching and
# eggs freely, and its discussion has in mind a very strong one, so those go further.
_STATED = {
    "host.growth": (1.1, 2),
    "resident.search": (0.01, 0.1),
    "resident.egg_limit": (50, 200),
    "resident.aggregation": (0.25, 0.75),
    "newcomer.aggregation": (0.25, 0.75, 2),
    "newcomer.search": (0.01, 0.1, 1),
    "newcomer.egg_limit": (50, 200, 2000),
}
_SYMBOLS = {"search": "a", "egg_limit": "β", "aggregation": "k"}
_FIGURE_5 = system(2, eggs=100, capacity=1000)
_ROUNDING = 1e-9
level = Claims()


def all_settle(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    """Where all three species settle: the paper measures suppression nowhere else."""
    ends = batch.fates(scenario, values, f"{invader}_invades")
    return (ends.survivors == HOST | FIRST | SECOND) & (ends.dynamics == Dynamics.STEADY)


def host_levels(scenario: Scenario, values: dict[str, Any], invader: str = "second") -> np.ndarray:
    return measure(scenario, values, "host_level", f"{invader}_invades")


def _steady_levels(by_role: dict[str, Any], invader: str) -> np.ndarray:
    """NaN where the three species do not settle."""
    resident = "first" if invader == "second" else "second"
    values = {
        path.replace("resident", resident).replace("newcomer", invader): value
        for path, value in by_role.items()
    }
    settled = all_settle(_FIGURE_5, values, invader)
    return np.where(settled, host_levels(_FIGURE_5, values, invader), np.nan)


def _traits(case: dict[str, float], role: str) -> str:
    return ", ".join(
        f"{symbol} {case[path]:,g}"
        for trait, symbol in _SYMBOLS.items()
        if (path := f"{role}.{trait}") in case
    )


@cache
def _level_falls(path: str, before: float, after: float, change: str) -> Finding:
    """Over every steady system that those values make, with the newcomer late and early."""
    others = {key: values for key, values in _STATED.items() if key != path}
    grid = {k: v.ravel() for k, v in zip(others, np.meshgrid(*others.values()), strict=True)}
    old, new = (
        np.array([_steady_levels(grid | {path: value}, wasp) for wasp in ("second", "first")])
        for value in (before, after)
    )
    falls, count = new < old * (1 - _ROUNDING), int(np.isfinite(old + new).sum())
    own = _steady_levels({path: np.array([before, after])}, "second")
    lead = f"{change}, the level falls in {falls.sum()} of {count} steady systems."
    lead += f" At the values of this figure it goes from {figure(own[0])} to {figure(own[1])}."
    if falls.sum() in (0, count):
        return found(falls.any(), lead)
    early, place = np.argwhere(falls)[0]
    case = {key: float(values[place]) for key, values in grid.items()}
    growth = f"at λ = {case['host.growth']:g} " if "host.growth" in case else ""
    sides = (
        f"Holds {growth}for {'an early' if early else 'a late'} newcomer with "
        f"{_traits(case, 'newcomer')} and a resident with {_traits(case, 'resident')}: "
        f"{figure(old[early, place])} hosts become {figure(new[early, place])}.",
        f"Fails in the other {count - falls.sum()}.",
    )
    return Finding(Verdict.DEPENDS, lead, "the other traits of the wasps", sides)


@level("With both wasps present, a faster-growing host is held at a lower level.")
def _level_falls_with_growth() -> Finding:
    return _level_falls("host.growth", 1.1, 2, "From λ = 1.1 to 2")


@level("A less crowded host also ends at a lower level.")
def _level_falls_with_capacity() -> Finding:
    return _level_falls("host.capacity", 80, 1000, "From K = 80 to 1,000")


@level("A resident with fewer eggs leaves the host at a lower level.")
def _level_falls_with_fewer_eggs() -> Finding:
    return _level_falls("resident.egg_limit", 200, 50, "From 200 eggs to 50")
