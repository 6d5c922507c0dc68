"""Equilibria of any step, by Newton's method in logarithms, where an absent variable is −∞."""

from itertools import product
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.outcomes import Stability
from parasitoid_lab.models.system import tolerances as limit
from parasitoid_lab.models.system.system import Systems

_SEEDS_EACH = 12  # for each set of variables, and fewer where there are many sets
_SPREAD = 2.5  # of the seeds about the run's own levels, in natural logarithms


class Roots(NamedTuple):
    points: np.ndarray
    found: np.ndarray
    jacobians: np.ndarray  # [system, row, column], which is 0 for the absent variables


class Equilibrium(NamedTuple):
    point: np.ndarray  # logarithms
    eigenvalues: np.ndarray  # over the variables present, largest first; with none, over all
    stability: Stability  # which also counts invasion by the absent
    line: bool  # it stands for a whole line of equilibria


def solve(systems: Systems, seeds: np.ndarray, iterations: int, periods: int = 1) -> Roots:
    """From each seed, a state that repeats after some periods of the schedule, with the same variables absent."""
    (size, count), identity = seeds.shape, np.eye(len(seeds))
    roots = Roots(seeds.copy(), np.zeros(count, bool), np.zeros((count, size, size)))
    todo = np.arange(count)
    for _ in range(iterations):
        points = roots.points[:, todo]
        present = np.isfinite(points)
        following, jacobians = systems.some(todo).jacobians(points, periods)
        jacobians = np.where(present.T[:, :, None] & present.T[:, None, :], jacobians, 0)
        misses = np.where(present, following - points, np.where(following == -np.inf, 0, np.nan))
        sound = np.isfinite(misses).all(axis=0) & (abs(jacobians) < 1e100).all(axis=(1, 2))
        done = sound & (abs(misses) <= limit.RESIDUAL * (1 + abs(points) / 100)).all(axis=0)
        roots.found[todo[done]], roots.jacobians[todo[done]] = True, jacobians[done]
        going = sound & ~done
        todo, slopes = todo[going], jacobians[going] - identity
        if not len(todo):
            break
        # Damped least squares, which also lands on a line of equilibria, where the slopes are singular.
        normal = slopes.mT @ slopes
        normal += 1e-14 * identity * (normal.max(axis=(1, 2), keepdims=True) + 1e-6)
        strides = np.linalg.solve(normal, -slopes.mT @ misses[:, going].T[..., None])[..., 0].T
        roots.points[:, todo] += strides / np.maximum(
            abs(strides).max(axis=0) / limit.NEWTON_STRIDE, 1
        )
    return roots


def radii(matrices: np.ndarray) -> np.ndarray:
    return np.asarray(abs(np.linalg.eigvals(matrices)).max(axis=1))


def growth_when_rare(systems: Systems, points: np.ndarray, rare: np.ndarray) -> np.ndarray:
    """The matrix by which the `rare` variables multiply in one period, where `points` lacks them."""
    size, count = points.shape
    variable, system = np.nonzero(rare)
    probes = points[:, system]
    probes[variable, np.arange(len(system))] = limit.RARE
    following = systems.some(system).advance(probes, systems.schedule.period).state
    matrices = np.zeros((count, size, size))
    rates = np.exp(np.minimum(following - limit.RARE, limit.FASTEST))
    matrices[system, :, variable] = np.nan_to_num(np.where(rare[:, system], rates, 0)).T
    return matrices


def _seeds(levels: np.ndarray) -> np.ndarray:
    """For every set of variables: the levels themselves, then scattered points about them."""
    size = len(levels)
    sets = np.array(list(product((True, False), repeat=size))).T
    each = max(_SEEDS_EACH, 128 // 2**size)
    scatter = np.random.default_rng(0).normal(0, _SPREAD, (size, each))
    scatter[:, : levels.shape[1]] = 0
    around = levels[:, np.arange(each) % levels.shape[1]] + scatter
    return np.where(sets[:, None, :], around[:, :, None], -np.inf).reshape(size, -1)


def _described(system: Systems, point: np.ndarray, jacobian: np.ndarray) -> Equilibrium:
    present = np.isfinite(point)
    rare = growth_when_rare(system, point[:, None], ~present[:, None])
    values = np.linalg.eigvals(jacobian[present][:, present] if present.any() else rare[0])
    values = np.array(sorted(values.astype(complex), key=lambda each: (-abs(each), -each.imag)))
    excess = max(abs(values[0]), radii(rare)[0]) - 1
    stability = Stability.NEUTRAL if excess >= -limit.UNIT else Stability.STABLE
    line = bool(present.any() and (abs(values - 1) < limit.UNIT).any())
    return Equilibrium(
        point, values, Stability.UNSTABLE if excess > limit.UNIT else stability, line
    )


def search(system: Systems, levels: np.ndarray, rest: np.ndarray | None) -> list[Equilibrium]:
    """The equilibria found from around the columns of `levels`, and always the one that a run rests at."""
    # Under events that repeat at intervals, the fixed points of the longer map are cycles.
    seeds = _seeds(levels) if system.schedule.period == 1 else levels[:, :0]
    seeds = seeds if rest is None else np.column_stack([rest, seeds])
    roots = solve(system.some(np.zeros(seeds.shape[1], int)), seeds, 60)
    roots.found[:1] |= rest is not None
    found: list[Equilibrium] = []
    for point, jacobian in zip(
        roots.points.T[roots.found], roots.jacobians[roots.found], strict=True
    ):
        alike = [each for each in found if (np.isfinite(each.point) == np.isfinite(point)).all()]
        if any(np.allclose(each.point, point, 0, limit.SAME_ROOT) for each in alike):
            continue
        new = _described(system, point, jacobian)
        if not (new.line and any(each.line for each in alike)):
            found.append(new)
    return sorted(
        found, key=lambda each: (-np.isfinite(each.point).sum(), *np.isinf(each.point), *each.point)
    )
