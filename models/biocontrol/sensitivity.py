"""What would change the answer: the order of attack, and each trait."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.biocontrol.case import Case, traits
from parasitoid_lab.models.biocontrol.runs import follow, time_to_control
from parasitoid_lab.models.biocontrol.trial import (
    Trial,
    cells_of,
    displaced,
    exceeds,
    introduce,
    invasion_rate,
    releasing,
)
from parasitoid_lab.models.computing.work import Arrays

ORDERS = ("earlier", "later")  # the candidate's attack, against the resident's
CHANGE = 0.2
MOST_GAIN = 10.0
_SAME_LEVEL = 1e-6  # as a log ratio: a smaller difference is the error of the means
_GAINS = np.geomspace(1, MOST_GAIN, 49)[1:]
_MORE_IS_BETTER = ("search", "offspring", "egg_limit", "aggregation")  # the rest hinder a wasp


def compare_orders(case: Case, found: Trial) -> Arrays:
    """The outcome when the candidate wins every shared host, and when it loses every one."""
    own, ends = case.columns[1], []
    result: Arrays = {}
    rules = (case.candidate, case.resident)
    for order, rule in zip(ORDERS, rules, strict=True):
        model = case.scenario.with_values({"shared_host": rule})
        cells = replace(
            found.arrival, system=model.system(dict.fromkeys(found.arrival.system.paths, 1.0))
        )
        ends.append(after := follow(cells))
        unaided = follow(releasing(case, cells, 0.0), means=False) if case.release else after
        result |= {
            f"{order}.establishes": unaided.persists(own),
            f"{order}.displaces": displaced(case, found.resident, after),
            f"{order}.invasion_rate": invasion_rate(
                case, follow(releasing(case, cells, 0.0).without(own))
            ),
            f"{order}.candidate": after.means[:, own],
            f"{order}.resident": after.means[:, case.columns[0]],
            f"{order}.mean": after.mean,
            f"{order}.peak": after.peak,
            f"{order}.controls": after.controlled(case.threshold),
            f"{order}.generations": time_to_control(cells, after, case.threshold),
        }
    return result | {"earlier.better": exceeds(*ends[::-1]), "later.better": exceeds(*ends)}


def varied_traits(case: Case) -> list[str]:
    blocks = reversed(case.blocks.values())
    overlap = ["correlation"] if case.scenario.correlation else []
    return [path for block in blocks for path in traits(case.scenario, block)] + overlap


def _scaled(
    case: Case, drawn: Mapping[str, np.ndarray], n: int, changes: list[tuple[str, float]]
) -> dict[str, np.ndarray]:
    """Each of `n` parameter sets with each change in turn, shaped (n, changes).

    Growth is scaled in its excess over replacement, or a slow pest would turn into a dying one.
    Interference changes with the searching of a lone female in a trial's arena held as it is. Held
    for one female in a hectare instead, it would seem to matter more, the larger the unit.
    """
    base = case.scenario.values() | dict(drawn)
    searches = [f"{wasp}.search" for wasp in case.arenas]
    values = {
        path: np.broadcast_to(base[path], (len(changes), n)).T.astype(float)
        for path in {*drawn, *searches, *(path for path, _ in changes)}
    }
    for column, (path, factor) in enumerate(changes):
        origin = 1 - base["host.adult_survival"] if path == "host.growth" else 0.0
        moved = origin + (base[path] - origin) * factor
        values[path][:, column] = np.clip(moved, -1, 1) if path == "correlation" else moved
        wasp, _, field = path.partition(".")
        if field == "interference" and wasp in case.arenas:
            values[f"{wasp}.search"][:, column] *= case.arenas[wasp] ** (moved - base[path])
    return values


def vary_traits(case: Case, drawn: Mapping[str, np.ndarray], n: int) -> np.ndarray:
    """The pest's mean after the release with each trait lower, then higher: (n, traits, 2)."""
    changes = [(path, 1 + side * CHANGE) for path in varied_traits(case) for side in (-1, 1)]
    places, cells = cells_of(case, _scaled(case, drawn, n, changes))
    means = np.full(n * len(changes), np.nan)
    means[places] = follow(introduce(case, cells)[1]).level
    return means.reshape(n, -1, 2)


@np.errstate(all="ignore")
def influence(means: np.ndarray, level: np.ndarray) -> np.ndarray:
    """How far apart each trait's two changes and the present level lie, as a log ratio."""
    present = np.broadcast_to(level[:, None, None], (*means.shape[:2], 1))
    logs = np.log(np.concatenate([means, present], axis=2))
    high, low = np.fmax.reduce(logs, axis=2), np.fmin.reduce(logs, axis=2)
    return np.where(high > low + _SAME_LEVEL, high - low, 0.0)


def gains_needed(case: Case, found: Trial) -> Arrays:
    """The least multiple of each candidate's trait, alone, that establishes it or brings control.

    ∞ where even a tenfold gain does not.
    """
    paths = traits(case.scenario, case.candidate)
    factors = np.array([_GAINS if path.endswith(_MORE_IS_BETTER) else 1 / _GAINS for path in paths])
    changes = [(path, f) for path, row in zip(paths, factors.tolist(), strict=True) for f in row]
    places, cells = cells_of(case, _scaled(case, {}, 1, changes))
    cells.starts[:] = found.arrival.starts  # the candidate's traits play no part before it arrives
    ends = follow(cells, means=False)
    unaided = follow(releasing(case, cells, 0.0), means=False) if case.release else ends
    result = {}
    for goal, passed in (
        ("establish", unaided.persists(case.columns[1])),
        ("control", ends.controlled(case.threshold)),
    ):
        works = np.zeros(factors.shape, bool)
        works.flat[places] = passed == 1
        least = factors[np.arange(len(paths)), works.argmax(axis=1)]
        result[f"gains.{goal}"] = np.where(works.any(axis=1), least, np.inf)
    return result
