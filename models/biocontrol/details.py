"""The slower answers at the best estimates: releases, order of attack and traits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.biocontrol import releases, sensitivity
from parasitoid_lab.models.biocontrol.answers import decided
from parasitoid_lab.models.biocontrol.case import Case, traits
from parasitoid_lab.models.biocontrol.trial import trial_as_estimated
from parasitoid_lab.models.computing.work import Arrays


@dataclass(frozen=True)
class Smallest:
    """The fewest females that work: ∞ if none of those tried does, NaN if undecided."""

    females: float
    least_tried: float
    most_tried: float
    larger_fail: tuple[float, float] | None  # the lowest and highest larger number that fails
    undecided: int  # numbers tried below it whose outcome is unknown


@dataclass(frozen=True)
class Order:
    establishes: bool | None
    displaces: bool | None
    invasion_rate: float
    candidate: float
    resident: float
    mean: float
    peak: float
    generations: float
    better: bool | None  # whether it leaves fewer pests than the other order


@dataclass(frozen=True)
class Trait:
    """The pest's mean with the trait lower and higher by `sensitivity.CHANGE`."""

    path: str
    lower: float
    higher: float
    influence: float


@dataclass(frozen=True)
class Details:
    release: dict[str, Smallest]  # by goal
    founders: Smallest
    orders: dict[str, Order]  # empty where there is no order of attack
    level: float
    traits: tuple[Trait, ...]  # the most influential first
    gains: dict[str, dict[str, float]]  # for each goal not yet met, the multiple of each trait
    releases_tried: np.ndarray
    peaks: np.ndarray


def _smallest(found: Arrays, name: str, tried: np.ndarray) -> Smallest:
    females, passed = float(found[name][0]), found[f"{name}.passed"][0]
    failing = tried[(passed == 0) & (tried > females)]
    return Smallest(
        females,
        float(tried[tried > 0][0]),
        float(tried[-1]),
        (float(failing[0]), float(failing[-1])) if len(failing) else None,
        int((np.isnan(passed) & ~(tried > females)).sum()),
    )


def _order(found: Arrays, name: str) -> Order:
    flags: dict[str, Any] = {
        key: decided(found[f"{name}.{key}"]) for key in ("establishes", "displaces", "better")
    }
    keys = ("invasion_rate", "candidate", "resident", "mean", "peak", "generations")
    numbers: dict[str, Any] = {key: found[f"{name}.{key}"].item() for key in keys}
    return Order(**numbers | flags)


@dataclass(frozen=True)
class DetailWork:
    """A `Work` whose result is None until all of it is done."""

    case: Case

    @property
    def pieces(self) -> int:
        return 3

    def key(self) -> Any:
        return ["biocontrol details", self.case.key()]

    def cost(self) -> float:
        return 0.2

    def compute(self, index: int) -> Arrays:
        case = self.case
        found = trial_as_estimated(case)
        if index == 0:
            return releases.search_releases(case, found.arrival, releases.THOROUGH)
        if index == 1:
            orders = sensitivity.compare_orders(case, found) if case.has_order else {}
            return orders | {
                "level": found.both.level,
                "traits": sensitivity.vary_traits(case, {}, 1),
            }
        met = {
            "met.establish": found.unaided.persists(case.columns[1]),
            "met.control": found.both.controlled(case.threshold),
        }
        gains = sensitivity.gains_needed(case, found) if 0 in np.hstack([*met.values()]) else {}
        return met | gains | releases.search_founders(case, found.arrival)

    def assemble(self, done: Mapping[int, Arrays]) -> Details | None:
        if len(done) < self.pieces:
            return None
        case, found = self.case, done[0] | done[1] | done[2]
        tried = np.append(0.0, releases.sizes_to_try(case, releases.THOROUGH))
        sizes = sensitivity.influence(found["traits"], found["level"])[0].tolist()
        each = zip(sensitivity.varied_traits(case), found["traits"][0].tolist(), sizes, strict=True)
        varied = [Trait(path, means[0], means[1], size) for path, means, size in each]
        own = traits(case.scenario, case.candidate)
        return Details(
            release={goal: _smallest(found, goal, tried) for goal in releases.GOALS},
            founders=_smallest(found, "founders", releases.sizes_to_try(case, releases.QUICK)),
            orders={name: _order(found, name) for name in sensitivity.ORDERS if case.has_order},
            level=found["level"].item(),
            traits=tuple(sorted(varied, key=lambda trait: -trait.influence)),
            gains={
                goal: dict(zip(own, found[f"gains.{goal}"].tolist(), strict=True))
                for goal in ("establish", "control")
                if found[f"met.{goal}"][0] == 0
            },
            releases_tried=tried,
            peaks=found["peaks"][0],
        )
