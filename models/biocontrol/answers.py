"""The headline answers, at the best estimates. Quick enough to follow a slider."""

import math
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.equilibria import search
from parasitoid_lab.models.analysis.outcome.codes import SPECIES, Cause, Dynamics
from parasitoid_lab.models.biocontrol.assumed import Doubt, doubts
from parasitoid_lab.models.biocontrol.case import Case, once_for_a_case
from parasitoid_lab.models.biocontrol.runs import Ends, course, follow
from parasitoid_lab.models.biocontrol.trial import (
    Trial,
    awaited,
    displaced,
    exceeds,
    invasion_rate,
    ratio,
    releasing,
    trial_as_estimated,
)

TIMINGS = 16
_SHOWN = (40, 1000)  # the fewest and most generations of the course
# A crash leaves this share of the fewest pests that there would have been with no release. Half
# is enough if the candidate at least doubles on the way, since that boom needs explaining.
_CRASHED, _AFTER_BOOM = math.log(0.1), math.log(0.5)
_BOTTLENECK = math.log(1e-3)  # of its usual density: a candidate that falls lower is at risk
_SAME_LEVEL = 0.01  # share by which another equilibrium must differ to be worth telling
_LARGEST_LOG = 690.0  # whose exponential is still a float
# The course is shown until it is this close to its end, with room after that and after the deadline.
_SETTLED, _ROOM_AFTER_EVENT, _ROOM_AFTER_DEADLINE = 0.02, 1.3, 1.2
_LONGEST_APPROACH, _SHOWN_OF_CYCLES = 300, 80  # generations


def decided(value: np.ndarray | float) -> bool | None:
    """1, 0 or NaN as True, False or None."""
    number = np.asarray(value).item()
    return None if math.isnan(number) else bool(number)


@dataclass(frozen=True)
class Level:
    """The pest in the long run, and the wasps' means. ∞ is unbounded and NaN unknown."""

    dynamics: str
    cause: str | None
    mean: float
    peak: float
    controlled: bool | None
    resident: float
    candidate: float
    crashed: bool  # the wasps wiped out the pest in the site, and died with it

    @property
    def fluctuates(self) -> bool:
        return self.dynamics == "fluctuating"


@dataclass(frozen=True)
class Crash:
    """How the founders' offspring bring the pest down, and are then lost."""

    generation: int | None  # of the loss, unless that is too late to show
    most_females: float
    fewest_pests: float  # 0 if it is lost too


@dataclass(frozen=True)
class Answers:
    """None is undecided. `generations` is ∞ for never, and NaN for undecided."""

    establishes: bool | None
    invasion_rate: float
    resident_lasts_alone: bool | None
    resident_persists: bool | None
    displaces: bool | None
    levels: dict[str, Level]
    unaided: Level
    absolute_suppression: float
    additional_suppression: float
    helps: bool | None
    harms: bool | None
    worse_than_one: bool | None
    generations: float
    timings_established: int | None  # of TIMINGS release dates, where the pest was cycling
    other_states: tuple[float, ...]  # the pest's level at other stable equilibria
    bottleneck: float | None  # the candidate's lowest density, where that is perilously low
    waits: bool  # whether the release is made once things have settled, and not at once
    crash: Crash | None
    doubts: tuple[Doubt, ...]


@dataclass(frozen=True)
class Course:
    """Densities by generation since the release, in the scenario's order of species."""

    released: np.ndarray
    withheld: np.ndarray


def _level(case: Case, ends: Ends) -> Level:
    resident, candidate = (float(ends.means[0, column]) for column in case.columns)
    return Level(
        dynamics=Dynamics(ends.dynamics[0]).word,
        cause=Cause(ends.cause[0]).word if ends.cause[0] else None,
        mean=float(ends.mean[0]),
        peak=float(ends.peak[0]),
        controlled=decided(ends.controlled(case.threshold)),
        resident=resident,
        candidate=candidate,
        crashed=bool(ends.crashed[0]),
    )


def _timings(case: Case, found: Trial) -> int | None:
    """In how many of some release dates, spread along the pest's cycle, the candidate takes."""
    if found.resident.dynamics[0] != Dynamics.FLUCTUATING or not awaited(case, found.resident)[0]:
        return None
    own, waiting = case.columns[1], found.arrival.without(case.columns[1])
    cells = releasing(case, found.arrival.take(np.zeros(TIMINGS, int)), 0.0)
    cells.starts[:] = course(waiting, TIMINGS - 1)[0]
    cells.starts[:, own] = found.arrival.starts[0, own]
    return int((follow(cells, means=False).persists(own) == 1).sum())


def _other_states(found: Trial) -> tuple[float, ...]:
    """Stable equilibria at which the pest stands elsewhere than where the release takes it."""
    (equilibria,) = search.equilibria(found.arrival, SPECIES)
    reached = float(found.both.mean[0])
    stable = {each.host for each in equilibria if each.stability == "stable"}
    return tuple(
        sorted(host for host in stable if not math.isclose(host, reached, rel_tol=_SAME_LEVEL))
    )


def _bottleneck(case: Case, found: Trial) -> float | None:
    own, ends = case.columns[1], found.unaided
    usual = float(np.fmin(case.founders, ends.means[0, own]))
    if ends.persists(own)[0] != 1 or not usual > 0:
        return None
    deepest = float(ends.deepest[0, own])
    return math.exp(deepest) if deepest < math.log(usual) + _BOTTLENECK else None


def _crash(case: Case, found: Trial) -> Crash | None:
    own = case.columns[1]
    if found.unaided.persists(own)[0] != 0:
        return None
    alone = releasing(case, found.arrival, 0.0)
    released, withheld = course(alone.joined(alone.without(own)), _SHOWN[1])
    lost = next(iter(np.flatnonzero(released[:, own] == -np.inf).tolist()), None)
    fewest, usual = (
        each[: None if lost is None else lost + 1, 0].min() for each in (released, withheld)
    )
    most = math.exp(min(released[:, own].max(), _LARGEST_LOG))
    if lost == 0 or not fewest < usual + (_AFTER_BOOM if most >= 2 * case.founders else _CRASHED):
        return None
    return Crash(lost, most, math.exp(fewest))


def _course(case: Case, found: Trial) -> Course:
    """Long enough to show control arriving, and the approach to the long run."""
    cells = found.arrival.joined(found.arrival.without(case.columns[1]))
    densities = np.exp(np.minimum(course(cells, _SHOWN[1]), _LARGEST_LOG))
    if found.both.dynamics[0] <= Dynamics.NEUTRAL:
        run, end = densities[0], found.both.means[0]
        moving = (np.abs(run - end) > _SETTLED * np.maximum(run[0], end)).any(axis=1)
        wanted = min(_ROOM_AFTER_EVENT * np.flatnonzero(moving).max(initial=0), _LONGEST_APPROACH)
    else:
        wanted = _SHOWN_OF_CYCLES if found.both.bounded[0] else 0
    time = found.generations[0]
    to_control = _ROOM_AFTER_EVENT * time if math.isfinite(time) else 0
    wanted = max(wanted, _ROOM_AFTER_DEADLINE * case.within, to_control)
    length = int(np.clip(10 * math.ceil(wanted / 10), *_SHOWN))
    return Course(densities[0, : length + 1], densities[1, : length + 1])


@once_for_a_case
def answer(case: Case) -> tuple[Answers, Course]:
    """What the release does, and how it unfolds."""
    found = trial_as_estimated(case)
    (other, own), before, after = case.columns, found.resident, found.both
    answers = Answers(
        establishes=decided(found.unaided.persists(own)),
        invasion_rate=invasion_rate(case, before).item(),
        resident_lasts_alone=decided(before.persists(other)),
        resident_persists=decided(after.persists(other)),
        displaces=decided(displaced(case, before, after)),
        levels={name: _level(case, ends) for name, ends in found.systems.items()},
        unaided=_level(case, found.unaided),
        absolute_suppression=ratio(after.level, found.neither.level).item(),
        additional_suppression=ratio(after.level, before.level).item()
        if case.resident
        else math.nan,
        helps=decided(exceeds(before, after)),
        harms=decided(exceeds(after, before)),
        worse_than_one=decided(found.worse_than_one) if case.resident else False,
        generations=float(found.generations[0]),
        timings_established=_timings(case, found),
        other_states=_other_states(found),
        bottleneck=_bottleneck(case, found),
        waits=bool(awaited(case, before)[0]),
        crash=_crash(case, found),
        doubts=doubts(case, found),
    )
    return answers, _course(case, found)
