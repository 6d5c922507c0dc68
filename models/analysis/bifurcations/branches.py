"""Equilibria along a sweep, joined into branches and followed to their very ends."""

from dataclasses import dataclass, replace

import numpy as np

from parasitoid_lab.models.analysis.bifurcations.sweep import Sweep
from parasitoid_lab.models.analysis.equilibria.search import roots_near, roots_of
from parasitoid_lab.models.analysis.outcome.codes import SETS

SAMPLES = 400
_PROBES = np.arange(1, 17) / 16
_CLOSE = 1e-9  # an end is found to this share of the gap between two samples
_SINGULAR = 1e-5  # a double root is found to only half the digits
_ROUNDS, _MOST_POINTS = 40, 400


@dataclass(frozen=True)
class Branch:
    """One equilibrium as the parameter rises. `open_ends` are those that the range or a rule cuts."""

    along: np.ndarray
    roots: np.ndarray
    open_ends: tuple[bool, bool] = (True, True)

    @property
    def species(self) -> int:
        return int(self.roots["species"][0])


def distance(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The greatest gap between log densities, along the last axis, over the species present."""
    with np.errstate(invalid="ignore"):
        return np.fmax.reduce(np.abs(one - other), axis=-1, initial=0.0)


def equilibria_near(
    sweep: Sweep, along: np.ndarray, guess: np.ndarray, periods: int = 1
) -> np.ndarray:
    """The root that Newton's method reaches from `guess` at each place; `found` says if it did."""
    places, cells = sweep.cells(along)
    guesses = np.broadcast_to(guess, (len(along), guess.shape[-1]))
    found = roots_near(cells, guesses[places], periods)
    roots = np.zeros(len(along), found.dtype)
    roots[places] = found
    return roots


def _join(roots: np.ndarray, columns: np.ndarray) -> list[list[int]]:
    """Chains of roots: each takes the nearest one of its own species at the next sample."""
    points = np.where(roots["point"] > -np.inf, roots["point"], 0.0).tolist()
    groups: dict[tuple[int, int], list[int]] = {}
    for n, key in enumerate(zip(roots["species"].tolist(), columns.tolist(), strict=True)):
        groups.setdefault(key, []).append(n)
    chains: list[list[int]] = []
    tips: dict[int, list[int]] = {}
    for (species, column), members in sorted(groups.items()):
        pairs = sorted(
            (sum(abs(a - b) for a, b in zip(points[old], points[new], strict=True)), old, new)
            for old in groups.get((species, column - 1), ())
            for new in members
        )
        for _, old, new in pairs:
            if old in tips and new not in tips:
                tips[new] = tips.pop(old)
                tips[new].append(new)
        for new in members:
            if new not in tips:
                chains.append(tips.setdefault(new, [new]))
    return chains


def _determinant(roots: np.ndarray) -> np.ndarray:
    """Its sign differs between the two equilibria that meet in a fold."""
    jacobians = np.nan_to_num(roots["jacobian"], posinf=0, neginf=0)
    return np.linalg.det(np.eye(jacobians.shape[-1]) - jacobians)


def _follow(
    sweep: Sweep, place: float, root: np.ndarray, goal: float, rivals: np.ndarray
) -> tuple[list[float], list[np.ndarray]]:
    """Continue one root towards `goal`, in ever smaller steps, without straying to `rivals`."""
    places, roots = [], []
    reach, least = goal - place, _CLOSE * abs(goal - place)
    for _ in range(_ROUNDS):
        along = place + reach * _PROBES
        trial = equilibria_near(sweep, along, root["point"])
        moved = distance(trial["point"], root["point"])
        strayed = (distance(trial["point"][:, None], rivals) < moved[:, None]).any(axis=1)
        good = (
            trial["found"]
            & (moved < 3.0)
            & ~strayed
            & (_determinant(trial) * _determinant(root) > 0)
        )
        count = int(np.argmin(np.append(good, False)))
        if count:
            place, root = float(along[count - 1]), trial[count - 1]
            places += along[:count].tolist()
            roots += list(trial[:count])
        reach *= 2 if count == len(along) else 1 / 12
        reach = min(reach, goal - place, key=abs)
        if abs(reach) < max(least, 1e-15 * abs(place)):
            break
    return places, roots


def branches(sweep: Sweep) -> list[Branch]:
    """Every branch of equilibria that is at least one sample long."""
    samples = replace(sweep.axis, count=SAMPLES).values
    places, cells = sweep.cells(samples)
    if not len(places) or cells.step.period > 1:
        return []
    roots = roots_of(cells)
    # A sample that falls right on a turning point looks like a line of equilibria: step over it.
    marks = places[roots["owner"]] * SETS + roots["species"]
    turning = roots["line"] | (abs(_determinant(roots)) < _SINGULAR)
    lines = marks[turning]
    roots = roots[~turning | np.isin(marks - SETS, lines) | np.isin(marks + SETS, lines)]
    columns, valid = places[roots["owner"]], set(places.tolist())
    found = []
    for chain in _join(roots, columns):
        along, members, open_ends = samples[columns[chain]].tolist(), list(roots[chain]), []
        for end, step in ((chain[0], -1), (chain[-1], 1)):
            column, root, more = int(columns[end]), roots[end], 0
            # The search for every root can miss a close pair, so a branch may go on for a while.
            while 0 <= column + step < SAMPLES and not root["line"] and more < _MOST_POINTS:
                column += step
                rivals = roots["point"][(columns == column) & (roots["species"] == root["species"])]
                passed, reached = _follow(
                    sweep, samples[column - step], root, samples[column], rivals
                )
                along = along + passed if step > 0 else passed[::-1] + along
                members = members + reached if step > 0 else reached[::-1] + members
                more += len(passed)
                if not passed or not np.isclose(passed[-1], samples[column], 1e-14, 0):
                    open_ends.append(column not in valid or not more)
                    break
                root = reached[-1]
            else:
                open_ends.append(True)
        found.append(Branch(np.array(along), np.array(members), (open_ends[0], open_ends[1])))
    return found
