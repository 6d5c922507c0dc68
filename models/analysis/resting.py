"""Whether a run will come to rest at an equilibrium, judged long before it has."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.evidence import (
    activity,
    amplification,
    conclude,
    creeping,
    each,
    extent,
    interval,
    present,
)
from parasitoid_lab.models.analysis.probes import falls_all_the_way
from parasitoid_lab.models.analysis.records import NEUTRAL, STEADY
from parasitoid_lab.models.compiler.block import MOST_VARIABLES, Compiled, floor_row
from parasitoid_lab.models.computing.inner import inner


@inner
def likely_species(run: Any) -> int:
    """The variables to seek an equilibrium of: those present, less any that seem to be fading."""
    species = present(run)
    for i in each(species):
        fallen = run.peak[i] - run.state[i] - 8.0 * run.drift[0, i]
        one_way = run.motion[0, i] < 2.0 * run.drift[0, i] ** 2 or fallen > limit.LOST
        if (
            species >> i & ~run.invaders >> i & 1
            and run.drift[0, i] < 0.0
            and one_way
            and fallen > limit.FALLEN
        ):
            species -= 1 << i
    return species


@inner
def _distance(run: Any, root: Any) -> float:
    farthest = 0.0
    for i in each(root.species):
        if root.species >> i & 1:
            farthest = max(farthest, abs(root.point[i] - run.state[i]))
    return farthest


@inner
def aim(run: Any, root: Any, species: int) -> None:
    """Make the run's recent level the guess at an equilibrium of `species`."""
    for i in range(MOST_VARIABLES):
        typical = max(run.mean[0, i], run.top[i] - 1.5)  # troughs drag a mean of logarithms down
        if (
            run.motion[0, i] < limit.ONE_WAY * run.drift[0, i] ** 2
            or run.top[i] - run.low[i] < limit.CLOSELY
        ):
            typical = run.state[i]
        root.point[i] = typical if species >> i & 1 else -math.inf


@inner
def needs_root(run: Any, root: Any) -> bool:
    """Whether an equilibrium of the variables sought could settle the matter, and is unknown."""
    species = run.sought
    width = extent(run, species)
    if (
        root.found
        and root.species == species
        and not root.line
        and _distance(run, root) < 1.5 * width + 0.01
    ):
        return False
    if width < limit.CALM or creeping(run, species):
        return True
    return (
        run.generations >= limit.CYCLES_AFTER
        and run.seen > 1
        and abs(amplification(run, species, 0)) < limit.CALM
    )


@inner
def _ahead(run: Any, root: Any) -> bool:
    along = 0.0
    for i in each(root.species):
        along += (root.point[i] - run.state[i]) * run.drift[0, i] if root.species >> i & 1 else 0.0
    return along > 0.0


@inner
def _attracts(step: Compiled, p: np.ndarray, run: Any, root: Any) -> bool:
    """Whether the root is stable, counting the floors and the run's other variables."""
    if not root.found:
        return False
    holds = root.radius <= 1.0 + limit.UNIT
    for i in range(step.size):
        if root.species >> i & 1:
            holds &= p[floor_row(step, p, i)] == 0.0 or root.point[i] >= math.log(
                p[floor_row(step, p, i)]
            )
        elif run.state[i] > -math.inf and root.invasion[i] > -limit.STILL:
            # At its very threshold it either fades like 1/t, or is a twin that stays on a line.
            fall = -run.drift[0, i]
            fades = fall > 1e-14 and fall**2 > 10.0 * activity(run, root.species, 0)
            if root.invasion[i] > limit.STILL or not fades:
                run.invaders, holds = run.invaders | 1 << i, False
    return holds


@inner
def _closing_in(run: Any, root: Any, careful: bool) -> bool:
    """Whether the run is inside the root's basin."""
    species, distance, others = root.species, _distance(run, root), present(run) & ~root.species
    if root.line and careful and run.generations < limit.SLOW_SPIRAL_AFTER:
        return distance < limit.UNIT  # where on the line it ends matters too
    if distance < limit.ARRIVED * (1.0 - root.radius):
        return True
    if run.seen < 2:
        return False
    if (
        creeping(run, species)
        and root.residual < limit.SMOOTH_PATH
        and not root.line
        and _ahead(run, root)
    ):
        return True
    decay = math.log(root.radius)
    for i in each(others):
        decay = max(decay, run.drift[0, i]) if others >> i & 1 else decay
    # Nearby, and shrinking at least half as fast as the linear model says.
    near = distance < limit.NEAR and extent(run, species) < limit.CALM
    if near and amplification(run, species, 0) < min(max(decay * interval(run, 0), -2.0), -1e-4):
        return True
    if run.generations < limit.SLOW_SPIRAL_AFTER or run.seen < limit.MEMORY:
        return False
    # A slow spiral of any size: it has kept up such a pace, which one that nears a cycle cannot.
    for k in range(limit.MEMORY - 1):
        if amplification(run, species, k) > min(0.5 * decay * interval(run, k), -1e-4):
            return False
    pace, before = amplification(run, species, 0), amplification(run, species, 2)
    return pace / interval(run, 0) < 0.8 * before / interval(run, 2) or decay > -limit.UNIT


@inner
def _rest(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, root: Any) -> bool:
    if present(run) != root.species and not falls_all_the_way(step, block, p, run, root):
        run.invaders |= present(run) & ~root.species
        return False
    for i in range(step.size):
        run.state[i] = root.point[i]
    return conclude(run, NEUTRAL if root.line else STEADY, root.species)


@inner
def comes_to_rest(
    step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, root: Any, careful: bool
) -> bool:
    """Conclude the run if it is bound for `root`, or has been still for long."""
    if not root.found or root.species != run.sought:
        return False
    if _attracts(step, p, run, root) and _closing_in(run, root, careful):
        return _rest(step, block, p, run, root)
    # Exactly balanced, as identical twins can be, it stays even at an unstable equilibrium.
    still = run.generations >= limit.BALANCED_AFTER and activity(run, root.species, 0) < 1e-24
    return (
        still
        and not run.invaders & ~root.species
        and _distance(run, root) < 1e-6
        and _rest(step, block, p, run, root)
    )


@inner
def sliding_out(run: Any, root: Any) -> int:
    """The variables that are creeping down with no equilibrium ahead, if any."""
    species, steepest, sliding = run.sought, 0.0, 0
    if root.species != species or not creeping(run, species):
        return 0
    if root.found and (_ahead(run, root) or _distance(run, root) < limit.SMOOTH_PATH):
        return 0
    for i in each(species):
        steepest = min(steepest, run.drift[0, i]) if species >> i & 1 else steepest
    for i in each(species):  # the steepest, with its life stages
        steady = 0.7 < run.drift[0, i] / run.drift[1, i] < 1.4 and steepest**2 > 0.2 * activity(
            run, species, 0
        )
        sliding |= (species >> i & 1 and run.drift[0, i] < 0.99 * steepest and steady) << i
    return 0 if sliding & run.invaders else sliding


@inner
def slides_to(step: Compiled, block: np.ndarray, p: np.ndarray, run: Any, root: Any) -> bool:
    """Conclude a run that is sliding out if the remaining variables' root holds."""
    return _attracts(step, p, run, root) and not root.line and _rest(step, block, p, run, root)
