"""The long-run fate of many runs: watch each in lengthening windows until the evidence decides."""

from itertools import pairwise
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.cells import Cells
from parasitoid_lab.models.analysis.cycling import keeps_cycling
from parasitoid_lab.models.analysis.evidence import conclude, present
from parasitoid_lab.models.analysis.extremes import (
    glide,
    host_doomed,
    keeps_returning,
    keeps_widening,
    leaves_bounds,
    lift,
    lose_host,
    must_leave_bounds,
)
from parasitoid_lab.models.analysis.invasions import try_invasions
from parasitoid_lab.models.analysis.newton import solve
from parasitoid_lab.models.analysis.orbits import watch
from parasitoid_lab.models.analysis.records import PENDING, ROOT, RUN, UNDECIDED
from parasitoid_lab.models.analysis.resting import (
    aim,
    comes_to_rest,
    likely_species,
    needs_root,
    slides_to,
    sliding_out,
)
from parasitoid_lab.models.inner import inner
from parasitoid_lab.models.jit import kernel

LONGEST = 262_144  # generations iterated before a run is called undecided
_ITERATIONS: Any = np.int64(16)  # a plain constant would compile `solve` a second time
_CACHED = 512  # runs that fit the processor's cache, which matters while windows are short
_TRIALS = (256, 1024, 4096, 16384, 65536)


@inner
def _window(generations: int) -> int:
    """The next window: from a quarter to a half of the time so far, within limits."""
    length = 32
    while 4 * length <= generations and length < 16384:
        length *= 2
    return length


@inner
def _ends_in_extremes(p: np.ndarray, run: Any) -> bool:
    if host_doomed(p, run):
        return lose_host(p, run)
    return leaves_bounds(p, run) or must_leave_bounds(p, run) or keeps_returning(p, run)


@inner
def _judge(p: np.ndarray, run: Any, root: Any, careful: bool, scratch: np.ndarray) -> int:
    """Conclude the run if the evidence allows. Returns other species to seek a root of, or 0."""
    species = run.sought
    if comes_to_rest(p, run, root, careful) or keeps_cycling(p, run, root, careful):
        return 0
    if (
        glide(p, run, scratch)
        or lift(p, run, scratch[0])
        or keeps_widening(p, run, run.generations >= LONGEST)
    ):
        return 0
    if not run.barred >> species & 1:
        return sliding_out(p, run, root, species)
    run.sought = likely_species(p, run)
    return run.sought if run.sought != species and needs_root(run, root) else 0


@kernel
def _settle(
    params: np.ndarray, runs: np.ndarray, roots: np.ndarray, careful: bool, until: int
) -> int:
    """Take the pending runs on to generation `until`, and return how many are pending still."""
    todo, wanted = np.empty(len(runs), np.int64), np.empty(len(runs), np.int64)
    scratch = np.empty((4, 3))
    left = generations = 0
    for n in range(len(runs)):
        p, run = params[n], runs[n]
        if run.dynamics == PENDING and not (host_doomed(p, run) and lose_host(p, run)):
            todo[left], roots[n].owner, generations = n, n, run.generations
            left += 1
    while left and generations < until:
        length = _window(generations)
        watch(params, runs, todo[:left], length)
        generations += length
        count = 0
        for n in todo[:left]:
            run = runs[n]
            run.cycling = 0
            if not _ends_in_extremes(params[n], run):
                if generations & (generations - 1) == 0 and generations >= 256:
                    run.barred = 0  # by now it may be near another equilibrium of those species
                run.sought = likely_species(params[n], run)
                if needs_root(run, roots[n]):
                    aim(run, roots[n], run.sought)
                    wanted[count] = n
                    count += 1
        solve(params, roots, wanted[:count], _ITERATIONS)
        count = 0
        for n in todo[:left]:
            if runs[n].dynamics == PENDING:
                others = _judge(params[n], runs[n], roots[n], careful, scratch)
                if others:
                    aim(runs[n], roots[n], others)
                    wanted[count] = n
                    count += 1
        solve(params, roots, wanted[:count], _ITERATIONS)
        for n in wanted[:count]:
            if roots[n].species == runs[n].sought:
                comes_to_rest(params[n], runs[n], roots[n], careful)
            else:
                slides_to(params[n], runs[n], roots[n])
        count, left = left, 0
        for n in todo[:count]:
            if runs[n].dynamics == PENDING and generations >= LONGEST:
                conclude(runs[n], UNDECIDED, present(runs[n]))
            if runs[n].dynamics == PENDING:
                todo[left] = n
                left += 1
    return left


def settle(params: np.ndarray, starts: np.ndarray, careful: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each run's record, concluded, and the last equilibrium sought for it.

    `starts` are log densities. A `careful` run goes on until its averages can be measured.
    """
    cells = Cells(params, starts)
    runs, roots = np.zeros(len(cells), RUN), np.zeros(len(cells), ROOT)
    runs["state"], runs["dynamics"] = cells.starts, PENDING
    runs["deepest"], runs["summit"] = np.inf, -np.inf
    left = 0
    for begin in range(0, len(runs), _CACHED):
        part = slice(begin, begin + _CACHED)
        left += _settle(params[part], runs[part], roots[part], careful, _TRIALS[0])
    for done, until in pairwise((*_TRIALS, LONGEST)):
        if not left:
            break
        if done >= 4096 or not careful:
            try_invasions(cells, runs, roots, done)
        left = _settle(params, runs, roots, careful, until)
    return runs, roots
