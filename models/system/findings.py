"""What the analysis of one model finds, as facts. `wording` puts them into sentences."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from parasitoid_lab.models.analysis.outcomes import Dynamics
from parasitoid_lab.models.system import long_run
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.equilibria import Equilibrium, search
from parasitoid_lab.models.system.fate import Fates, settle
from parasitoid_lab.models.system.system import Systems

_AT_REST = (Dynamics.STEADY, Dynamics.NEUTRAL)
_BOUNDED = (*_AT_REST, Dynamics.FLUCTUATING)

Outcome = tuple[Dynamics, tuple[int, ...]]  # and the survivors' places


@dataclass(frozen=True)
class Findings:
    outcome: Outcome
    nearby: Counter[Outcome]  # of this start, and others that differ from it only by rounding
    crashed: bool
    escaped: list[int]  # the variables that are growing without limit
    generations: int  # until the verdict
    long_run: long_run.LongRun | None
    equilibria: list[Equilibrium]
    invasion: dict[int, float | None]  # for each variable that stays 0 once it is 0
    without: dict[int, Dynamics]  # what the rest do in its absence


def _outcome(fates: Fates, run: int) -> Outcome:
    return Dynamics(fates.dynamics[run]), tuple(np.flatnonzero(fates.survivors[:, run]).tolist())


def likely_levels(system: Systems, start: np.ndarray, fates: Fates) -> np.ndarray:
    """Columns of likely log densities: early in the run, and where each bounded run has got to."""
    early = system.advance(start[:, None], limit.WINDOWS[0], 0).highest[:, 0]
    usual = np.where(np.isfinite(start), start, np.where(abs(early) < limit.DEEP, early, 0))
    reached = np.unique(fates.state[:, np.isin(fates.dynamics, _BOUNDED)].round(2), axis=1)
    return np.column_stack([usual, np.where(np.isfinite(reached), reached, usual[:, None])])


@np.errstate(all="ignore")
def findings(system: Systems, densities: np.ndarray) -> Findings:
    """All that can be said of one system, from its starting densities."""
    start = np.log(densities)
    systems, starts = long_run.neighbours(system, start)
    fates = settle(systems, starts)
    (dynamics, _), state = _outcome(fates, 0), fates.state[:, 0]
    measured = None
    if dynamics in _AT_REST:
        measured = long_run.at_rest(system, state)
    elif dynamics == Dynamics.FLUCTUATING and not fates.crashed[0]:
        measured = long_run.swinging(system, state)

    closed = np.flatnonzero(
        long_run.stays_absent(system, likely_levels(system, start, fates)[:, 0])
    )
    copies = np.zeros(len(closed), int)
    rest = settle(system.some(copies), starts[:, copies], np.eye(len(start), dtype=bool)[:, closed])
    invasion = {
        variable: long_run.invasion_rate(
            system, rest.state[:, run], variable, rest.dynamics[run] in _AT_REST
        )
        if rest.dynamics[run] in _BOUNDED and not rest.crashed[run]
        else None
        for run, variable in enumerate(closed.tolist())
    }
    levels = np.column_stack([likely_levels(system, start, each) for each in (fates, rest)])
    resting = state if dynamics in _AT_REST else None
    return Findings(
        outcome=_outcome(fates, 0),
        nearby=Counter(_outcome(fates, run) for run in range(starts.shape[1])),
        crashed=bool(fates.crashed[0]),
        escaped=np.flatnonzero(state > start.max(initial=0) + limit.DEEP).tolist()
        or [int(state.argmax())],
        generations=int(fates.generations[0]),
        long_run=measured,
        equilibria=search(system, levels, resting),
        invasion=invasion,
        without={
            variable: Dynamics(rest.dynamics[run]) for run, variable in enumerate(closed.tolist())
        },
    )
