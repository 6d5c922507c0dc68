"""Whether a run will come to rest at an equilibrium, judged long before it has."""

import math
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.evidence import (
    activity,
    block_of,
    conclude,
    creeping,
    extent,
    interval,
    present,
    swelling,
)
from parasitoid_lab.models.analysis.newton import UNIT
from parasitoid_lab.models.analysis.records import NEUTRAL, STEADY
from parasitoid_lab.models.inner import inner
from parasitoid_lab.models.step import LOG_FLOOR, RELEASE

_SLIGHT = -3.0  # log effect below which a parasitoid's growth is close to that of a rare one


@inner
def likely_species(p: np.ndarray, run: Any) -> int:
    """The species to seek an equilibrium of: those present, less any that seem to be fading."""
    species, fading = present(run), 0
    for i in (1, 2):
        falling = run.drift[0, i] < 0.0 and p[block_of(i) + RELEASE] == 0.0
        if species >> i & 1 and falling and run.effect[i] + run.drift[0, i] * 8.0 < _SLIGHT:
            fading += 1 << i
    fainter = fading & (2 if run.effect[1] < run.effect[2] else 4)
    for dropped in (fading, fainter, fading - fainter):
        if dropped and not run.barred >> (species - dropped) & 1:
            return species - dropped
    return species


@inner
def _distance(point: Any, other: Any, species: int) -> float:
    farthest = 0.0
    for i in range(3):
        if species >> i & 1:
            farthest = max(farthest, abs(point[i] - other[i]))
    return farthest


@inner
def aim(run: Any, root: Any, species: int) -> None:
    """Make the run's recent level the guess at an equilibrium of `species`."""
    for i in range(3):
        typical = max(run.mean[0, i], run.high[0, i] - 1.5)
        if run.motion[0, i] < 1.15 * run.drift[0, i] ** 2 or run.high[0, i] - run.low[i] < 1e-3:
            typical = run.state[i]
        root.point[i] = typical if species >> i & 1 else -math.inf


@inner
def needs_root(run: Any, root: Any) -> bool:
    """Whether an equilibrium of the species sought could settle the matter, and is unknown."""
    species = run.sought
    width = extent(run, species)
    known = root.found and root.species == species and not root.line
    if known and _distance(root.point, run.state, species) < 1.5 * width + 0.01:
        return False
    if width < 0.5 or creeping(run, species):
        return True
    return run.generations >= 192 and run.seen > 1 and abs(swelling(run, species, 0)) < 0.5


@inner
def _ahead(run: Any, root: Any) -> bool:
    along = 0.0
    for i in range(3):
        if root.species >> i & 1:
            along += (root.point[i] - run.state[i]) * run.drift[0, i]
    return along > 0.0


@inner
def _attracts(p: np.ndarray, run: Any, root: Any) -> bool:
    """Whether the root is stable, counting the run's other species and the extinction threshold."""
    if not root.found or root.radius > 1.0 + UNIT:
        return False
    for i in range(3):
        if root.species >> i & 1:
            if root.point[i] < p[LOG_FLOOR]:
                return False
        elif run.state[i] > -math.inf and root.invasion[i] > -0.1 * UNIT:
            # At its very threshold it either fades like 1/t, or is a twin that stays on a line.
            fall = -run.drift[0, i]
            fades = fall > 1e-14 and fall**2 > 10.0 * activity(run, root.species, 0)
            if root.invasion[i] > 0.1 * UNIT or not fades:
                run.barred |= 1 << root.species
                return False
    return True


@inner
def _closing_in(run: Any, root: Any, careful: bool) -> bool:
    """Whether the run is inside the root's basin."""
    species = root.species
    distance = _distance(root.point, run.state, species)
    if root.line and careful and run.generations < 8192:  # where on the line it ends matters too
        return distance < 1e-8
    if distance < 0.02 * (1.0 - root.radius):
        return True
    if run.seen < 2:
        return False
    if creeping(run, species) and root.strain < 0.05 and not root.line and _ahead(run, root):
        return True
    decay = math.log(root.radius)
    for i in (1, 2):
        if not species >> i & 1 and run.state[i] > -math.inf:
            decay = max(decay, run.drift[0, i])
    # Nearby, and shrinking at least half as fast as the linear model says.
    near = distance < 0.25 and extent(run, species) < 0.5
    if near and swelling(run, species, 0) < min(max(decay * interval(run, 0), -2.0), -1e-4):
        return True
    if run.generations < 8192 or run.seen < 4:
        return False
    # A slow spiral of any size: it has kept up such a pace, which one that nears a cycle cannot.
    for k in range(3):
        if swelling(run, species, k) > min(0.5 * decay * interval(run, k), -1e-4):
            return False
    pace, before = swelling(run, species, 0), swelling(run, species, 2)
    return pace / interval(run, 0) < 0.8 * before / interval(run, 2) or decay > -UNIT


@inner
def _rest(run: Any, root: Any) -> bool:
    for i in range(3):
        run.state[i] = root.point[i]
    return conclude(run, NEUTRAL if root.line else STEADY, root.species)


@inner
def comes_to_rest(p: np.ndarray, run: Any, root: Any, careful: bool) -> bool:
    """Conclude the run if it is bound for `root`, or has been still for long."""
    species = run.sought
    known = root.found and root.species == species
    if known and _attracts(p, run, root) and _closing_in(run, root, careful):
        return _rest(run, root)
    # Exactly balanced, as identical twins can be, it stays even at an unstable equilibrium.
    if known and run.generations >= 4096 and activity(run, species, 0) < 1e-24:
        for i in (1, 2):
            if not species >> i & 1 and run.state[i] > -math.inf and root.invasion[i] >= 0.0:
                return False
        return _distance(root.point, run.state, species) < 1e-6 and _rest(run, root)
    return False


@inner
def sliding_out(p: np.ndarray, run: Any, root: Any, species: int) -> int:
    """The species that remain if a parasitoid is creeping down with no equilibrium ahead, or 0."""
    if root.species != species or not creeping(run, species):
        return 0
    if root.found and (_ahead(run, root) or _distance(root.point, run.state, species) < 0.05):
        return 0
    i = 2 if species & 4 and (not species & 2 or run.drift[0, 2] < run.drift[0, 1]) else 1
    steady = run.drift[0, i] < 0.0 and 0.7 < run.drift[0, i] / run.drift[1, i] < 1.4
    leads = run.drift[0, i] ** 2 > 0.2 * activity(run, species, 0)
    if species >> i & 1 and steady and leads and p[block_of(i) + RELEASE] == 0.0:
        return species - (1 << i)
    return 0


@inner
def slides_to(p: np.ndarray, run: Any, root: Any) -> bool:
    """Conclude a run that is sliding out if the remaining species' root holds."""
    return _attracts(p, run, root) and not root.line and _rest(run, root)
