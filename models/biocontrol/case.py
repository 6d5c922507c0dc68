"""The question put: which wasp is the candidate, what counts as control, and what is uncertain."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.biocontrol.site import Site
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.built_in import SPECIES
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.uncertainty import Uncertainty

ROLES = ("pest", "resident", "candidate")
WITHIN, DRAWS, SEED = 20, 400, 1
LIMITS: dict[str, tuple[float, float]] = {
    "threshold": (1e-12, 1e15),
    "within": (1, 10_000),
    "draws": (20, 1_000_000),
    "seed": (0, 2**63 - 1),
}
LOST_SHARE = 1e-9  # of the pest's start: without a site, a species under this is lost
FAR_BEYOND = 100  # times any number of pests that the user gave: no release is judged from there
ASSUMED_SHARE = 0.2  # of the pest's own level, where the user gives no threshold

# The host exponent and the relief of interference are left out: they change the others' units.
_NO_TRAITS = ("name", "start", "release", "host_exponent", "interference_relief")


def natural_level(scenario: Scenario) -> float | None:
    """The pest's equilibrium without enemies, if crowding gives it one."""
    host = scenario.host
    rate = math.log(host.growth / (1 - host.adult_survival))
    level = host.capacity or (rate / host.crowding if host.crowding else 0)
    return level if 0 < level < math.inf else None


def assumed_threshold(scenario: Scenario) -> float:
    level = ASSUMED_SHARE * (natural_level(scenario) or scenario.host.start)
    low, high = LIMITS["threshold"]
    return min(max(float(f"{level:.2g}"), low), high)


def roles(scenario: Scenario, candidate: str) -> dict[str, str]:
    """The scenario's block for each role that it fills."""
    blocks = ("host", "first" if candidate == "second" else "second", candidate)
    return {role: b for role, b in zip(ROLES, blocks, strict=True) if b in scenario.species}


def traits(scenario: Scenario, block: str) -> list[str]:
    """The paths of a species' traits that have a value to vary."""
    values = scenario.values()
    names = [name for name in type(getattr(scenario, block)).model_fields if name not in _NO_TRAITS]
    return [f"{block}.{name}" for name in names if values[f"{block}.{name}"] > 0]


def give_or_take(
    scenario: Scenario, candidate: str, fitted: Uncertainty, percents: Mapping[str, float]
) -> Uncertainty:
    """`fitted`, and a percentage for a path, or for each trait of a role that has no spread yet."""
    blocks, result = roles(scenario, candidate), fitted
    for name, percent in percents.items():
        if name in blocks:
            places = [p for p in traits(scenario, blocks[name]) if p not in result.spreads]
        elif scenario.values().get(name, 0) > 0:
            places = [name]
        else:
            known = ", ".join(blocks)
            raise InputError(
                f"{quoted(name)} cannot be uncertain: give {known}, or the path of a parameter "
                "whose value is above 0.",
                name,
            )
        for path in places:
            result = result.give_or_take(path, percent)
    return result


once_for_a_case = lru_cache(maxsize=64)
"""Keeps the latest results of a function of a case, which a page's views and its report then share.

No caller may alter such a result.
"""


@dataclass(frozen=True)
class Case:
    """The candidate's `start` is its founding release, and its `release` is repeated."""

    scenario: Scenario
    candidate: str
    given_threshold: float | None = None
    within: int = WITHIN
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    draws: int = DRAWS
    seed: int = SEED
    site: Site = field(default_factory=Site)
    records: tuple[Record, ...] = ()  # only what still stands: see `basis.standing`
    fitted: frozenset[str] = frozenset()  # the paths whose uncertainty came from a fit

    def __post_init__(self) -> None:
        if self.candidate not in self.scenario.species[1:]:
            wasps = " or ".join(self.scenario.species[1:])
            raise InputError(
                f"The candidate must be {wasps} in this scenario, not {quoted(self.candidate)}.",
                "candidate",
            )
        for name, (low, high) in LIMITS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(
                    f"{name} must be from {low:,.15g} to {high:,.15g}, not {quoted(value)}.", name
                )
        if self.scenario.host.start == 0:
            raise InputError("There is no pest: host.start must be above 0.", "host.start")
        if self.scenario.host.start < self.floor:
            raise InputError(
                "There is no pest: host.start comes to less than one in the site, or is under extinct_below.",
                "host.start",
            )
        if self.founders == 0:
            path = f"{self.candidate}.start"
            raise InputError(f"The founding release ({path}) must be above 0.", path)

    def __hash__(self) -> int:
        """Of the fields that can be hashed. Cases are equal only if all their fields are."""
        return hash((self.scenario, self.candidate, self.given_threshold, self.within, self.site))

    @property
    def blocks(self) -> dict[str, str]:
        return roles(self.scenario, self.candidate)

    @property
    def resident(self) -> str | None:
        return self.blocks.get("resident")

    @property
    def columns(self) -> tuple[int, int]:
        """Where the resident and the candidate stand in a state. A missing resident's is empty."""
        own = SPECIES.index(self.candidate)
        return 3 - own, own

    @property
    def threshold(self) -> float:
        given = self.given_threshold
        return assumed_threshold(self.scenario) if given is None else given

    @property
    def floor(self) -> float:
        """The density under which a species is lost: one female in the site."""
        one = 1 / self.site.area if self.site.area else LOST_SHARE * self.scenario.host.start
        return max(one * (1 - 1e-12), self.scenario.extinct_below)  # exactly one is enough

    @property
    def most_given(self) -> float:
        """The highest number of pests that the user gave."""
        return max(
            self.scenario.host.start, natural_level(self.scenario) or 0, self.given_threshold or 0
        )

    @property
    def founders(self) -> float:
        return float(getattr(self.scenario, self.candidate).start)

    @property
    def release(self) -> float:
        return float(getattr(self.scenario, self.candidate).release)

    @property
    def has_order(self) -> bool:
        """Whether one wasp could win the hosts that both attack."""
        return self.resident is not None and self.scenario.shared_host != "all_eggs"

    @property
    def uncertain(self) -> list[str]:
        return self.uncertainty.applicable(self.scenario)

    @property
    def arenas(self) -> dict[str, float]:
        """For each wasp that was fitted to trials, how many of their arenas make the unit of area."""
        return {
            each.species: each.arenas
            for each in self.records
            if each.arenas and each.species != "host"
        }

    def key(self) -> Any:
        """All that the answers at the best estimates depend on."""
        values = {path: v for path, v in self.scenario.values().items() if v == v}
        return [
            values,
            self.scenario.shared_host,
            self.candidate,
            self.threshold,
            self.within,
            self.floor,
            self.most_given,
            self.arenas,
        ]
