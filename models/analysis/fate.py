"""The long-run fate of many runs: watch each in lengthening windows until the evidence decides.

Each run is judged by itself, so a map's cell and the analysis of the same point always agree.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.cycling import keeps_cycling
from parasitoid_lab.models.analysis.equilibria.newton import solve
from parasitoid_lab.models.analysis.evidence import conclude, present
from parasitoid_lab.models.analysis.extremes import (
    keep_off_the_bottom,
    keeps_returning,
    keeps_widening,
    leaves_bounds,
)
from parasitoid_lab.models.analysis.invasions import try_invasions
from parasitoid_lab.models.analysis.leaps import glide, lift
from parasitoid_lab.models.analysis.records import (
    FLUCTUATING,
    NEUTRAL,
    PENDING,
    ROOT,
    RUN,
    UNDECIDED,
    UNKNOWN,
    fitted,
    joined,
    new_scratch,
    rows_of,
)
from parasitoid_lab.models.analysis.resting import (
    aim,
    comes_to_rest,
    likely_species,
    needs_root,
    slides_to,
    sliding_out,
)
from parasitoid_lab.models.analysis.runs.orbits import TALLIES, record, watch
from parasitoid_lab.models.analysis.theorems import apply_theorems
from parasitoid_lab.models.compiler.block import ORDINARY, Compiled, new_block
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.computing.inner import inner
from parasitoid_lab.models.computing.jit import kernel

# Plain constants would compile `solve` a second time.
_ITERATIONS: Any = np.int64(16)
_YES: Any = np.bool_(True)
_ATTEMPTS = 3  # at an equilibrium in one window, each with other variables
_CACHED = 256  # runs that fit the processor's cache, which matters while windows are short
_FRESH = np.zeros(1, RUN)
_FRESH["state"] = _FRESH["peak"] = _FRESH["top"] = _FRESH["outbreak"] = -np.inf
_FRESH["dynamics"], _FRESH["unchecked"], _FRESH["deepest"] = PENDING, UNKNOWN, np.inf


@inner
def _window(age: int) -> int:
    """The next window: from a quarter to a half of the time since the last leap, within limits."""
    length = limit.SHORTEST_WINDOW
    while 4 * length <= age and length < limit.LONGEST_WINDOW:
        length *= 2
    return length


@inner
def _next_up(runs: np.ndarray, todo: np.ndarray, size: int, out: np.ndarray) -> tuple[int, int]:
    """List the runs with the shortest next window, and return their number and its length.

    Those that have been in a deep trough go last, so that their slow arithmetic holds up few others.
    """
    length, count = limit.LONGEST_WINDOW, 0
    for n in todo:
        length = min(length, _window(runs[n].age))
    for deep in (False, True):
        for n in todo:
            run, lowest = runs[n], 0.0
            for i in range(size):
                lowest = (
                    min(lowest, min(run.low[i], run.state[i])) if run.state[i] > -np.inf else lowest
                )
            if (lowest < -0.7 * ORDINARY) == deep and _window(run.age) == length:
                out[count] = n
                count += 1
    return count, length


@inner
def _next_root(run: Any, root: Any, first: bool) -> bool:
    """Aim `root` at another equilibrium that might settle the run, if there is one."""
    species = likely_species(run)
    if first or species != run.sought:
        run.sought = species
        if needs_root(run, root):
            aim(run, root, species)
            return True
    sliding = sliding_out(run, root)
    if sliding:
        aim(run, root, species - sliding)
    return sliding != 0


@kernel
def _settle(
    step: Compiled,
    block: np.ndarray,
    params: np.ndarray,
    runs: np.ndarray,
    roots: np.ndarray,
    careful: bool,
    until: int,
    longest: int,
    scratch: Any,
) -> int:
    """Take the pending runs on to generation `until`, and return how many are pending still."""
    todo, now, wanted = (
        np.empty(len(runs), np.int64),
        np.empty(len(runs), np.int64),
        np.empty(len(runs), np.int64),
    )
    tallies = np.empty(TALLIES)
    left, pending = len(runs), 0
    for n in range(left):
        todo[n] = roots[n].owner = n
    while True:
        total, left = left, 0
        for n in todo[:total]:
            if runs[n].dynamics == PENDING and runs[n].generations >= until:
                pending += 1
            elif runs[n].dynamics == PENDING:
                todo[left] = n
                left += 1
        if not left:
            return pending
        count, length = _next_up(runs, todo[:left], step.size, now)
        watch(step, block, tallies, params, runs, now[:count], length)
        for n in now[:count]:
            runs[n].cycling = runs[n].invaders = 0
            if not leaves_bounds(step, block, params[n], runs[n]):
                keeps_returning(step, block, params[n], runs[n])
        for attempt in range(_ATTEMPTS):
            seeking = 0
            for n in now[:count]:
                run, root = runs[n], roots[n]
                if run.dynamics == PENDING and attempt == 0:  # the last root may do
                    run.sought = likely_species(run)
                    if not needs_root(run, root):
                        comes_to_rest(step, block, params[n], run, root, careful)
                if run.dynamics == PENDING and _next_root(run, root, attempt == 0):
                    wanted[seeking] = n
                    seeking += 1
            if not seeking:
                break
            solve(step, block, params, roots, wanted[:seeking], _ITERATIONS, _YES, scratch)
            for n in wanted[:seeking]:
                if roots[n].species == runs[n].sought:
                    comes_to_rest(step, block, params[n], runs[n], roots[n], careful)
                else:
                    slides_to(step, block, params[n], runs[n], roots[n])
        for n in now[:count]:
            p, run, last = params[n], runs[n], runs[n].generations >= longest
            if (
                run.dynamics != PENDING
                or keeps_cycling(step, block, p, run, roots[n], careful, longest)
                or keeps_widening(step, block, p, run, last)
            ):
                continue
            if last:
                conclude(run, UNDECIDED, present(run))
            elif not glide(step, block, p, run, scratch):
                lift(step, block, p, run, scratch)
            keep_off_the_bottom(run, step.size)


def _begun(cells: Cells) -> np.ndarray:
    """Records of runs that have passed the events which come to an end."""
    runs, width = rows_of(_FRESH, np.zeros(len(cells), int)), cells.starts.shape[1]
    runs["state"][:, :width] = runs["peak"][:, :width] = cells.starts
    if transient := cells.step.transient:
        runs["state"][:, :width] = record(cells, transient, 1, time=0)[:, 0]
    return runs


def _mark_pulses(cells: Cells, runs: np.ndarray) -> None:
    """A state that repeats with each period of the schedule is a cycle, if it moves within one."""
    resting = np.flatnonzero(runs["dynamics"] <= NEUTRAL)
    for rows in np.array_split(resting, 1 + len(resting) * cells.step.period // 100_000):
        orbits = np.exp(record(cells.take(rows).at(runs["state"][rows]), 0, cells.step.period))
        moves = np.ptp(orbits, axis=1) > limit.UNIT * orbits.max(axis=1)
        runs["dynamics"][rows[moves.any(axis=1)]] = FLUCTUATING


@np.errstate(all="ignore")
def _watched(cells: Cells, careful: bool) -> tuple[np.ndarray, np.ndarray]:
    step, block, scratch, width = cells.step, new_block(), new_scratch(), cells.starts.shape[1]
    longest = max(limit.LONGEST // step.period, limit.FEWEST_PERIODS)
    times, parts = [time for time in limit.TRIALS if time < longest], []
    for begin in range(0, max(len(cells), 1), _CACHED):
        part = cells.take(slice(begin, begin + _CACHED))
        runs, roots = _begun(part), np.zeros(len(part), ROOT)
        roots["invasion"] = -np.inf
        _settle(step, block, part.params, runs, roots, careful, times[0], longest, scratch)
        going = runs["dynamics"] == PENDING
        parts.append(
            (fitted(runs, width), fitted(roots, width), rows_of(runs, going), rows_of(roots, going))
        )
    results, found, runs, roots = (joined(each) for each in zip(*parts, strict=True))
    if len(rows := np.flatnonzero(results["dynamics"] == PENDING)):
        rest = cells.take(rows)
        for done, until in pairwise((*times, longest)):
            apply_theorems(rest, runs)
            if done >= limit.BALANCED_AFTER or not careful:
                try_invasions(rest, runs, roots, done)
            if not _settle(step, block, rest.params, runs, roots, careful, until, longest, scratch):
                break
        results[rows], found[rows] = fitted(runs, width), fitted(roots, width)
    if step.period > 1:
        _mark_pulses(cells, results)
    return results, found


def settle(cells: Cells, careful: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Each run's results, and the last equilibrium sought for it.

    A `careful` run has the same outcome, and a state close enough to its attractor to measure that.
    """
    runs, roots = _watched(cells, False)
    again = np.flatnonzero(np.isin(runs["dynamics"], (NEUTRAL, FLUCTUATING)) & careful)
    if len(again):
        longer, their_roots = _watched(cells.take(again), True)
        same = longer[["dynamics", "survivors"]] == runs[["dynamics", "survivors"]][again]
        runs[again[same]], roots[again[same]] = longer[same], their_roots[same]
    return runs, roots
