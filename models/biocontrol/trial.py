"""The introduction itself: the pest and the resident settle, then the founders arrive."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.outcome.codes import Dynamics
from parasitoid_lab.models.biocontrol.case import FAR_BEYOND, Case, once_for_a_case
from parasitoid_lab.models.biocontrol.runs import Ends, follow, time_to_control
from parasitoid_lab.models.compiler import sets
from parasitoid_lab.models.compiler.cells import Cells

SYSTEMS = ("neither", "resident", "candidate", "both")
_NUDGE = 1e-4  # takes a pest that starts exactly at its capacity off an unstable equilibrium
_STEADY_ERROR, _CYCLE_ERROR = 1e-3, 0.02  # shares by which two means must differ to count


def cells_of(case: Case, values: Mapping[str, np.ndarray]) -> tuple[np.ndarray, Cells]:
    """The valid parameter sets among `values`, and where each stands among them all."""
    floored: dict[str, Any] = {**values, "extinct_below": case.floor}
    places, cells = sets.cells_of(case.scenario, floored, also=[f"{case.candidate}.release"])
    cells.starts[cells.starts < cells.log_floors] = -np.inf
    return places, cells


def releasing(case: Case, cells: Cells, females: np.ndarray | float) -> Cells:
    """The same runs with this many candidates added in each generation."""
    return cells.with_value(f"{case.candidate}.release", females)


def awaited(case: Case, before: Ends) -> np.ndarray:
    """Whether the release waits for this state."""
    pests = before.state[:, 0]
    return before.bounded & (pests > -np.inf) & (pests <= np.log(FAR_BEYOND * case.most_given))


def introduce(case: Case, cells: Cells, means: bool = True) -> tuple[Ends, Cells]:
    """How things end without the candidate, and the runs that begin when it arrives there.

    In a cycle it arrives at a peak of the pest. Where nothing settles, or only with no pest or
    far more than the user spoke of, it arrives at once, among the scenario's starting numbers.
    """
    own = case.columns[1]
    waiting = releasing(case, cells, 0.0).without(own)
    waiting.starts[:, 0] += _NUDGE * (
        cells.value("host.crowding") + cells.value("host.capacity") > 0
    )
    before = follow(waiting, means)
    starts = np.where(awaited(case, before)[:, None], before.state, cells.starts)
    starts[:, own] = cells.starts[:, own]
    return before, replace(cells, starts=starts)


@np.errstate(invalid="ignore")
def exceeds(one: Ends, other: Ends) -> np.ndarray:
    """Whether the pest's mean is higher in `one` by more than its error: 1, 0, or NaN.

    A crash leaves no level to compare.
    """
    cycling = (one.dynamics == Dynamics.FLUCTUATING) | (other.dynamics == Dynamics.FLUCTUATING)
    higher = one.mean > other.mean * (1 + np.where(cycling, _CYCLE_ERROR, _STEADY_ERROR))
    return np.where(np.isnan(one.mean + other.mean), np.nan, higher & ~one.crashed & ~other.crashed)


def is_in_time(case: Case, generations: np.ndarray) -> np.ndarray:
    """Whether control comes within the generations allowed: 1, 0, or NaN."""
    return np.where(np.isnan(generations), np.nan, generations <= case.within)


def ratio(level: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Lane's q. NaN where either level has no bound, or the reference is 0."""
    with np.errstate(all="ignore"):
        found = level / reference
    return np.where(np.isfinite(found) & np.isfinite(reference), found, np.nan)


def invasion_rate(case: Case, before: Ends) -> np.ndarray:
    """The candidate's growth when rare and unaided. NaN with interference, or nothing to invade."""
    return np.where(awaited(case, before), before.invasion[:, case.columns[1]], np.nan)


def displaced(case: Case, before: Ends, after: Ends) -> np.ndarray:
    """Whether a resident that would have lasted is lost: 1, 0, or NaN."""
    lasted, lasts = (ends.persists(case.columns[0]) for ends in (before, after))
    return np.where((lasted == 0) | (lasts == 1), 0.0, lasted * (1 - lasts))


@dataclass(frozen=True)
class Trial:
    """`unaided` is `both` without the candidate's repeated releases. `arrival` begins `both`."""

    neither: Ends
    resident: Ends
    candidate: Ends
    both: Ends
    unaided: Ends
    arrival: Cells
    generations: np.ndarray

    @property
    def systems(self) -> dict[str, Ends]:
        return {name: getattr(self, name) for name in SYSTEMS}

    @property
    def worse_than_one(self) -> np.ndarray:
        """Whether the two leave more pests than the better one alone: 1, 0, or NaN."""
        one, other = exceeds(self.both, self.resident), exceeds(self.both, self.candidate)
        return np.where((one == 1) | (other == 1), 1.0, one + other)


def trial(case: Case, cells: Cells) -> Trial:
    """The pest with neither enemy, each and both, for every parameter set."""
    n, (other, _) = len(cells), case.columns
    before, arrivals = introduce(case, cells.joined(cells.without(other)))
    # Once the resident has died out, there is one system with the candidate, and not two.
    gone = np.flatnonzero(arrivals.starts[:n, other] == -np.inf)
    arrivals.starts[n + gone] = arrivals.starts[gone]
    arrival = arrivals.take(np.arange(n))
    after = follow(arrivals.joined(releasing(case, arrival, 0.0)) if case.release else arrivals)
    both = after[:n]
    return Trial(
        neither=before[n:],
        resident=before[:n],
        candidate=after[n : 2 * n],
        both=both,
        unaided=after[2 * n :] if case.release else both,
        arrival=arrival,
        generations=time_to_control(arrival, both, case.threshold),
    )


@once_for_a_case
def trial_as_estimated(case: Case) -> Trial:
    """The trial of the case's own values."""
    return trial(case, cells_of(case, {})[1])
