"""What the classifier knows about each run, and the kinds of evidence on which it decides.

Densities here are all natural logarithms, but for `Variable.density`. Times are in generations,
or in periods of a schedule that repeats; either is called a stride.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.equilibria.newton import Roots
from parasitoid_lab.models.analysis.records import History, record_type
from parasitoid_lab.models.analysis.runs.workspace import Workspace
from parasitoid_lab.models.analysis.tolerances import CRASH, STILL
from parasitoid_lab.models.compiler.block import floor_of
from parasitoid_lab.models.computing.inner import inlined, inner

_OVERLAP = 0.1  # of its range, which a variable that moves one way may share between two windows
_NUDGE = 0.02  # off a start that may be an unstable equilibrium
CLEAR_FALL = 3.0  # in the peaks of two windows, which lasting swings hardly ever show
_FAINTEST_SWING = 1e-6  # a smaller one cannot be measured well enough to say that it lasts


class Evidence(IntEnum):
    """Why a run was decided. Each is one test, in the file named beside it.

    The classifier relies on the order: ALL_CAN_INVADE to NO_TREND show lasting fluctuation, and
    all that follow them show a run with no bounds.
    """

    NONE_YET = 0
    UNDEFINED_VALUE = 1  # classifier.py
    OUT_OF_TIME = 2
    NEARS_EQUILIBRIUM = 3  # rest.py
    ALL_CAN_INVADE = 4  # invasion.py
    REPEATS = 5  # fluctuation.py
    NO_TREND = 6
    PASSES_CEILING = 7  # unbounded.py
    ENDLESS_TROUGH = 8
    STRETCHES_AREAS = 9
    KEEPS_CLIMBING = 10


class Run:
    """One run as a whole."""

    length: History  # of each window, with any time skipped in it
    swing: History  # the sum over its lasting variables of variance ÷ mean²
    skipped: float  # the time that was calculated in one step, and not run
    time: int  # for which it has been run
    evidence: int
    dynamics: int
    cause: int
    survivors: int  # these two are sets of variables, as in `codes.py`
    escaped: int
    is_extreme: bool  # it was last computed in logarithms


class Variable:
    """One variable of one run."""

    top: History
    low: History
    mean: History  # the log of the mean density
    state: float
    density: float  # the state again, to the last bit
    start: float
    peak: float  # in the whole run
    deepest: float
    when_rare: float  # its species' log growth in a trial: 0 if unclear, and NaN before any
    when_dense: float  # its species' log growth when alone and very dense, or NaN if not yet known
    is_fading: bool  # it is on its way out while the others go on fluctuating
    can_invade: bool  # the equilibrium without it, which is therefore not where the run is going


Variables = Sequence[Variable]
RUN, VARIABLE = record_type(Run), record_type(Variable)


class Runs(NamedTuple):
    """All the runs that are being classified. Functions take these, and a list of their numbers."""

    work: Workspace
    records: Sequence[Run]
    variables: Sequence[Variables]
    roots: Roots  # the last equilibrium sought for each


@inlined
def is_present(variable: Variable) -> bool:
    """A life stage that is empty in some generations counts."""
    return variable.top[0] > -math.inf


@inlined
def lasts(variable: Variable) -> bool:
    return is_present(variable) and not variable.is_fading


@inlined
def limits_itself(variable: Variable) -> bool:
    return variable.when_dense < -STILL


@inlined
def is_unlimited(variable: Variable) -> bool:
    """Whether it is there, and is known not to limit itself, as an uncrowded host does not."""
    return is_present(variable) and variable.when_dense >= -STILL


@inlined
def extent(variable: Variable) -> float:
    """The range that a variable covered in the last window."""
    return variable.top[0] - variable.low[0]


@inlined
def difference(new: float, old: float) -> float:
    """0 between two logarithms that are both −∞."""
    return new - old if new != old else 0.0


@inner
def moves_one_way(variable: Variable) -> bool:
    """Whether its last two windows hardly overlap."""
    shared = min(variable.top[0], variable.top[1]) - max(variable.low[0], variable.low[1])
    return shared < _OVERLAP * extent(variable)


@inner
def is_swinging(variables: Variables) -> bool:
    """Whether some lasting variable goes to and fro."""
    for variable in variables:
        if lasts(variable) and extent(variable) > _FAINTEST_SWING and not moves_one_way(variable):
            return True
    return False


@inlined
def can_reach_zero(runs: Runs, n: int, i: int) -> bool:
    """Whether one generation could end a variable outright, by its equation or by a floor."""
    has_floor = floor_of(runs.work.step, runs.work.params[n], i) > 0.0
    return has_floor or runs.work.traits[i].can_reach_zero


@inner
def has_crashed(runs: Runs, n: int) -> bool:
    """Whether some species is in so deep a trough that the present state is no guide to the usual one."""
    for i, variable in enumerate(runs.variables[n]):
        level = variable.top[0] if runs.work.traits[i].stages > 1 else variable.low[0]
        if lasts(variable) and level < variable.peak - CRASH and not keeps_falling(variable):
            return True
    return False


@inlined
def usual_level(variable: Variable) -> float:
    return (variable.start if variable.start > -math.inf else variable.peak) - _NUDGE


@inlined
def keeps_falling(variable: Variable) -> bool:
    top = variable.top
    return top[0] < top[1] < top[2] and top[2] - top[0] > CLEAR_FALL


@inner
def root_is_of_lasting(runs: Runs, n: int) -> bool:
    """Whether the run's equilibrium has been found, with just its lasting variables."""
    fits = runs.roots.records[n].found
    for i in range(runs.work.step.size):
        fits &= lasts(runs.variables[n][i]) == (runs.roots.points[n][i].log > -math.inf)
    return fits


@inner
def keep_undecided(runs: Runs, listed: np.ndarray) -> int:
    """Move the undecided runs to the front of the list, in order, and count them."""
    count = 0
    for n in listed:
        if runs.records[n].evidence == Evidence.NONE_YET.value:
            listed[count] = n
            count += 1
    return count
