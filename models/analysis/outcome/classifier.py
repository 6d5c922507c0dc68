"""The long-run outcome of many runs. docs/analysis.md explains the method.

Each run is watched in windows that grow longer. After each window it is put to these tests, and the
first that it passes decides it:

    1. A density is undefined, or has passed the ceiling.        here
    2. It is closing in on a stable equilibrium.                 rest.py
    3. It is a pair of species that nothing can attract.         unbounded.py
    4. All its species can invade, and none can come to rest.    invasion.py, trials.py
    5. A species that does not limit itself passes any bound.    unbounded.py
    6. Its swings repeat, or have long shown no trend.           fluctuation.py

Each run is judged by itself, so a map's cell and the analysis of the same point always agree.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.newton import Roots, new_roots
from parasitoid_lab.models.analysis.outcome.codes import (
    Cause,
    Dynamics,
    includes,
    outcome_code,
    with_variable,
)
from parasitoid_lab.models.analysis.outcome.evidence import (
    RUN,
    VARIABLE,
    Evidence,
    Runs,
    is_present,
    keep_undecided,
    lasts,
)
from parasitoid_lab.models.analysis.outcome.fluctuation import check_by_watching
from parasitoid_lab.models.analysis.outcome.invasion import check_by_invasion
from parasitoid_lab.models.analysis.outcome.rest import check_for_rest
from parasitoid_lab.models.analysis.outcome.unbounded import (
    check_areas,
    check_for_escape,
    note_causes,
    note_self_limitation,
)
from parasitoid_lab.models.analysis.outcome.windows import watch
from parasitoid_lab.models.analysis.records import MEMORY
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.runs.workspace import Workspace, workspace
from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.compiler.block import (
    AT_ONCE,
    CEILING,
    DENSITIES,
    LOGS,
    WIDTH,
    load_parameters,
    skip,
)
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel

LONGEST = 262_144  # generations before a run is called undecided, which take some milliseconds
_FEWEST_PERIODS = 256  # the same under a long schedule, so that every test has its chance
_LONGEST_WINDOW = 16_384  # so that a long run is still looked at often
_FIRST_TRIAL = MEMORY * AT_ONCE  # invasion trials follow at four times that, and so on
_RECORDED = 100_000  # generations of all runs together, to bound the memory taken


@dataclass(frozen=True)
class Outcomes:
    """What became of each run. The fields of `runs` and `variables` are declared in `evidence.py`."""

    runs: Any
    variables: Any
    roots: Any  # for a run that comes to rest, its equilibrium
    state: np.ndarray  # log densities in the scenario's columns: at rest, or the run's last

    @property
    def dynamics(self) -> np.ndarray:
        return np.asarray(self.runs["dynamics"])

    @property
    def survivors(self) -> np.ndarray:
        return np.asarray(self.runs["survivors"])

    @property
    def codes(self) -> np.ndarray:
        return np.asarray(outcome_code(self.dynamics, self.survivors), int)


@inner
def _begin(runs: Runs, logs: np.ndarray, densities: np.ndarray) -> None:
    """Start each run, and take it past the scheduled events that come to an end."""
    step, block = runs.work.step, runs.work.block
    for begin in range(0, len(logs), WIDTH):
        for column in range(WIDTH):
            n = min(begin + column, len(logs) - 1)
            load_parameters(block, column, runs.work.params[n])
            for i in range(step.size):
                block[LOGS + i, column], block[DENSITIES + i, column] = logs[n, i], densities[n, i]
        skip(step, block, 0, step.transient)
        for n in range(begin, min(begin + WIDTH, len(logs))):
            runs.roots.records[n].owner = n
            for i, variable in enumerate(runs.variables[n]):
                variable.state = block[LOGS + i, n - begin]
                variable.density = block[DENSITIES + i, n - begin]
                variable.start, variable.deepest = logs[n, i], math.inf
                variable.when_rare = variable.when_dense = math.nan
                variable.peak = max(logs[n, i], variable.state)
                variable.top[0] = variable.low[0] = variable.state


@inner
def _window_after(time: int) -> int:
    """The next window's length: from a quarter to a half of the time so far."""
    length = AT_ONCE
    while 4 * length <= time and length < _LONGEST_WINDOW:
        length *= 2
    return length


@inner
def _check_range(runs: Runs, listed: np.ndarray) -> None:
    for n in listed:
        run = runs.records[n]
        for variable in runs.variables[n]:
            if not variable.state < math.inf:
                run.evidence = Evidence.UNDEFINED_VALUE.value
            elif variable.state > CEILING and run.evidence == Evidence.NONE_YET.value:
                run.evidence = Evidence.PASSES_CEILING.value


@inner
def _conclude(runs: Runs, n: int, state: np.ndarray) -> None:
    """Turn the evidence into the run's dynamics and survivors, and fill in its last `state`."""
    run, variables, point = runs.records[n], runs.variables[n], runs.roots.points[n]
    if run.evidence == Evidence.NEARS_EQUILIBRIUM.value:
        dynamics = Dynamics.NEUTRAL if runs.roots.records[n].line else Dynamics.STEADY
    elif run.evidence == Evidence.UNDEFINED_VALUE.value:
        dynamics = Dynamics.INVALID
    elif Evidence.ALL_CAN_INVADE.value <= run.evidence <= Evidence.NO_TREND.value:
        dynamics = Dynamics.FLUCTUATING
    else:
        dynamics = Dynamics.UNREGULATED if run.cause else Dynamics.UNDECIDED
    run.dynamics = dynamics.value
    beside_escape, run.survivors = run.survivors, 0
    for i, variable in enumerate(variables):
        if dynamics == Dynamics.STEADY or dynamics == Dynamics.NEUTRAL:
            survives, state[i] = point[i].log > -math.inf, point[i].log
        elif dynamics == Dynamics.FLUCTUATING:
            survives, state[i] = lasts(variable), variable.state
        elif run.cause == Cause.ESCAPE.value:
            survives, state[i] = includes(beside_escape, i), variable.state
        else:
            survives, state[i] = (
                is_present(variable) and dynamics != Dynamics.INVALID,
                variable.state,
            )
        if survives:
            run.survivors = with_variable(run.survivors, i)
        else:
            state[i] = -math.inf


@kernel
def _classify(work: Workspace, states: np.ndarray, densities: np.ndarray) -> tuple[Any, Any, Roots]:
    """Decide every run, and overwrite its row of `states`."""
    count, size = len(states), work.step.size
    records: Any = np.zeros(count, RUN)
    variables: Any = np.zeros((count, size), VARIABLE)
    runs = Runs(work, records, variables, new_roots(count, size))
    _begin(runs, states, densities)
    todo, time, next_trial = np.arange(count), 0, _FIRST_TRIAL
    longest = max(LONGEST // work.step.period, _FEWEST_PERIODS)
    while len(todo) and time + _window_after(time) <= longest:
        length = _window_after(time)
        time += length
        trials_are_due = time == next_trial
        next_trial *= 4 if trials_are_due else 1
        watch(runs, todo, length)
        _check_range(runs, todo)
        todo = todo[: keep_undecided(runs, todo)]
        check_for_rest(runs, todo)
        todo = todo[: keep_undecided(runs, todo)]
        if trials_are_due:
            note_self_limitation(runs, todo)
        if trials_are_due or time == length:
            check_areas(runs, todo)
            todo = todo[: keep_undecided(runs, todo)]
        if time >= _FIRST_TRIAL:
            check_by_invasion(runs, todo, trials_are_due)
            todo = todo[: keep_undecided(runs, todo)]
            check_for_escape(runs, todo)
            todo = todo[: keep_undecided(runs, todo)]
            check_by_watching(runs, todo)
            todo = todo[: keep_undecided(runs, todo)]
    unbounded, left = np.empty(count, np.int64), 0
    for n in range(count):
        if records[n].evidence == Evidence.NONE_YET.value:
            records[n].evidence = Evidence.OUT_OF_TIME.value
        elif records[n].evidence >= Evidence.PASSES_CEILING.value:
            unbounded[left] = n
            left += 1
    if left:
        note_causes(runs, unbounded[:left])
    for n in range(count):
        _conclude(runs, n, states[n])
    return records, variables, runs.roots


def _mark_cycles_of_the_schedule(cells: Cells, found: Outcomes) -> None:
    """A state that repeats with each period of the schedule is a cycle, if it moves within one."""
    resting, period = np.flatnonzero(found.dynamics <= Dynamics.NEUTRAL), cells.step.period
    for rows in np.array_split(resting, 1 + len(resting) * period // _RECORDED):
        orbits = np.exp(record(cells.take(rows).at(found.state[rows]), 0, period))
        moves = np.ptp(orbits, axis=1) > UNIT * orbits.max(axis=1)
        found.dynamics[rows[moves.any(axis=1)]] = Dynamics.FLUCTUATING


def classify(cells: Cells) -> Outcomes:
    """Find who survives each run from its start, and whether the numbers settle.

    Args:
        cells: One model, under any number of sets of parameters and starting densities.

    Returns:
        A row for each cell. A run that cannot be decided is `Dynamics.UNDECIDED`, never a guess.
    """
    states = cells.starts.copy()
    found = Outcomes(*_classify(workspace(cells), states, cells.densities), states)
    if cells.step.period > 1:
        _mark_cycles_of_the_schedule(cells, found)
    return found
