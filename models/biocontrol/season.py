"""A plan for one season: so many sprays and so many releases, against doing nothing."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.biocontrol.case import Case, once_for_a_case
from parasitoid_lab.models.biocontrol.plan import SETTINGS, Plan
from parasitoid_lab.models.biocontrol.releases import QUICK, sizes_to_try
from parasitoid_lab.models.biocontrol.runs import course, pest_would_return
from parasitoid_lab.models.compiler.sets import cells_of
from parasitoid_lab.models.scenarios.schedule import parse_schedule

OPTIONS = ("nothing", "spray", "release", "both")
MOST_RELEASES = 12  # in the search for the smallest programme
_HALVINGS = 10  # of the gap between two sizes of release, which leaves under 0.1%
_RESURGENCE = 1.1  # times the pests with no spray; less is no news
_WORTH_SAVING = 0.99  # a programme of more releases must need under this share of the females
_MOST_PESTS = 1e250


@dataclass(frozen=True)
class Result:
    """Of one option. `peak` and `above` leave out the start, which no plan can change."""

    pests: np.ndarray
    peak: float
    above: int  # generations over the threshold
    works: bool  # whether the pest stays at or below it from the deadline on, with no crash
    crashed: (
        bool  # the pest is lost from the site, and the wasps that are left could not keep it out
    )
    cost: float | None


@dataclass(frozen=True)
class Programme:
    releases: int
    females: float  # in each
    cost: float | None


@dataclass(frozen=True)
class Resurgence:
    option: str  # `spray` or `both`
    generation: int
    peak: float  # the most pests at any time when the sprays leave more than there would have been
    unsprayed: float  # at that time, with the sprays left out


@dataclass(frozen=True)
class Season:
    plan: Plan  # with `females` filled in
    options: dict[str, Result]
    resurgence: Resurgence | None
    smallest: dict[str, Programme | None]  # for `release` and for `both`; None if none tried works
    harm_matters: bool  # whether the ends of the IOBC class give different answers
    scale_matters: bool  # whether the laboratory's scale would, where no scale was given


def schedule(case: Case, plan: Plan, option: str) -> list[dict[str, Any]]:
    """The option as a scenario's schedule. Wasps are set free after any spray of that generation."""
    kill = dict.fromkeys(case.scenario.species, plan.wasps_killed) | {"host": plan.kill}
    sprays, releases = (
        plan.times(kind) if option in (kind, "both") else [] for kind in ("spray", "release")
    )
    events = [{"at": sprays, "kill": kill}, {"at": releases, "add": {case.candidate: plan.females}}]
    return [event for event in events if event["at"]]


class _Runs:
    """Seasons from the scenario's starting numbers, with no candidate but those of the plan."""

    def __init__(self, case: Case) -> None:
        self.case = case
        # Events that do nothing, so that every option has the same compiled step.
        self._idle = [
            {"at": [0], "kill": dict.fromkeys(case.scenario.species, 0), "add": {case.candidate: 0}}
        ]
        unreleased = {
            f"{case.candidate}.start": 0,
            f"{case.candidate}.release": 0,
            "extinct_below": case.floor,
        }
        model = case.scenario.without_simulation().with_events(self._idle)
        self._cell = cells_of(model, unreleased)[1]

    def result(self, plan: Plan, option: str) -> Result:
        case, cell = self.case, self._cell
        events = parse_schedule(self._idle + schedule(case, plan, option), case.scenario.species)
        logs = course(
            replace(cell, system=replace(cell.system, schedule=events)), plan.season, time=0
        )[0]
        pests = np.exp(logs[:, 0].clip(max=math.log(_MOST_PESTS)))
        over, lost = pests > case.threshold * (1 + 1e-12), logs[-1, 0] == -np.inf
        crashed = bool(lost and option != "spray" and pest_would_return(cell.at(logs[-1:]))[0])
        return Result(
            pests,
            float(pests[1:].max()),
            int(over[1:].sum()),
            not over[plan.due :].any() and not crashed,
            crashed,
            _cost(plan, option),
        )

    def smallest(self, plan: Plan, option: str) -> Programme | None:
        """The fewest females in all, over any number of releases at the plan's spacing."""
        if self.result(replace(plan, releases=0), option).works:
            return Programme(0, 0.0, _cost(replace(plan, releases=0), option))
        best, tried = None, sizes_to_try(self.case, QUICK).clip(max=SETTINGS["females"][1])
        for count in range(1, len(replace(plan, releases=MOST_RELEASES).times("release")) + 1):
            most = math.inf if best is None else best.releases * (best.females or 0) / count
            best = self._fewest(replace(plan, releases=count), option, tried, most) or best
        return best and Programme(best.releases, best.females or 0.0, _cost(best, option))

    def _fewest(self, plan: Plan, option: str, tried: np.ndarray, most: float) -> Plan | None:
        """More is not always better, so the sizes are tried from the smallest up."""
        low = 0.0
        for high in [*tried[tried < most].tolist(), *[_WORTH_SAVING * most] * math.isfinite(most)]:
            if self.result(replace(plan, females=high), option).works:
                for _ in range(_HALVINGS if low else 0):
                    middle = math.sqrt(low * high)
                    low, high = (
                        (low, middle)
                        if self.result(replace(plan, females=middle), option).works
                        else (middle, high)
                    )
                return replace(plan, females=high)
            low = high
        return None


def _cost(plan: Plan, option: str) -> float | None:
    """None while a price that it needs is not given."""
    sprays, releases = (
        len(plan.times(kind)) * (option in (kind, "both")) for kind in ("spray", "release")
    )
    items = ((sprays, plan.spray_price), (releases * (plan.females or 0) / 1000, plan.female_price))
    if all(price is None for _, price in items) or any(
        amount and price is None for amount, price in items
    ):
        return None
    return sum(amount * (price or 0) for amount, price in items)


def _resurgence(options: dict[str, Result], threshold: float) -> Resurgence | None:
    for option, without in (("spray", "nothing"), ("both", "release")):
        sprayed, usual = options[option].pests, options[without].pests
        worse = (sprayed > _RESURGENCE * usual) & (sprayed > threshold)
        if worse.any():
            when = int((sprayed * worse).argmax())
            return Resurgence(option, when, float(sprayed[when]), float(usual[when]))
    return None


@once_for_a_case
def season(case: Case, plan: Plan) -> Season:
    plan, runs = (
        replace(plan, females=case.founders if plan.females is None else plan.females),
        _Runs(case),
    )
    options = {option: runs.result(plan, option) for option in OPTIONS}
    by_class = plan.harm is None and bool(plan.times("spray"))

    def differs(other: Plan) -> bool:
        return any(
            runs.result(other, each).works != options[each].works for each in ("spray", "both")
        )

    return Season(
        plan=plan,
        options=options,
        resurgence=_resurgence(options, case.threshold),
        smallest={option: runs.smallest(plan, option) for option in ("release", "both")},
        harm_matters=by_class and any(differs(replace(plan, harm=end)) for end in plan.harm_range),
        scale_matters=by_class
        and plan.iobc_scale is None
        and differs(replace(plan, iobc_scale="laboratory")),
    )
