"""The long-run fate of many runs: watch each in lengthening windows until the evidence decides."""

import numpy as np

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
from parasitoid_lab.models.jit import kernel

LONGEST = 262_144  # generations iterated before a run is called undecided


@kernel
def _window(generations: int) -> int:
    """The next window: from a quarter to a half of the time so far, within limits."""
    length = 32
    while 4 * length <= generations and length < 16384:
        length *= 2
    return length


@kernel
def _settle(params: np.ndarray, runs: np.ndarray, roots: np.ndarray, careful: bool) -> None:
    todo, wanted = np.empty(len(runs), np.int64), np.empty(len(runs), np.int64)
    species = np.zeros(len(runs), np.int64)
    left = 0
    for n in range(len(runs)):
        roots[n].owner, runs[n].dynamics = n, PENDING
        if not (host_doomed(params[n], runs[n]) and lose_host(params[n], runs[n])):
            todo[left] = n
            left += 1
    generations = rounds = 0
    while left:
        length = _window(generations)
        watch(params, runs, todo[:left], length)
        generations, rounds, count = generations + length, rounds + 1, 0
        for n in todo[:left]:
            p, run = params[n], runs[n]
            species[n] = 0
            if (host_doomed(p, run) and lose_host(p, run)) or leaves_bounds(p, run):
                continue
            if must_leave_bounds(p, run) or keeps_returning(run):
                continue
            if rounds % 4 == 0:
                run.barred = 0
            species[n] = likely_species(p, run)
            if needs_root(run, roots[n], species[n]):
                aim(run, roots[n], species[n])
                wanted[count] = n
                count += 1
        solve(params, roots, wanted[:count], 16)
        count = 0
        for n in todo[:left]:
            p, run, root = params[n], runs[n], roots[n]
            if not species[n] or comes_to_rest(p, run, root, species[n], careful):
                continue
            if keeps_cycling(p, run, root, careful) or glide(p, run) or lift(p, run):
                continue
            if keeps_widening(p, run, generations >= LONGEST):
                continue
            remaining = sliding_out(p, run, root, species[n])
            if remaining:
                aim(run, root, remaining)
                wanted[count] = n
                count += 1
        solve(params, roots, wanted[:count], 16)
        for n in wanted[:count]:
            slides_to(params[n], runs[n], roots[n])
        count, left = left, 0
        for k in range(count):
            run = runs[todo[k]]
            if run.dynamics == PENDING and generations >= LONGEST:
                conclude(run, UNDECIDED, present(run))
            if run.dynamics == PENDING:
                todo[left] = todo[k]
                left += 1


def settle(params: np.ndarray, starts: np.ndarray, careful: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each run's record, concluded, and the last equilibrium sought for it.

    `starts` are log densities. A `careful` run goes on until its averages can be measured.
    """
    runs, roots = np.zeros(len(starts), RUN), np.zeros(len(starts), ROOT)
    runs["state"], runs["deepest"] = starts, np.inf
    _settle(params, runs, roots, careful)
    return runs, roots
