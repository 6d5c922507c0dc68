"""The within-host model's mean map: its exact means, iterated without rounding."""

import math

import numpy as np

from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.draws import no_allocation
from parasitoid_lab.models.simulators.engine import start_of
from parasitoid_lab.models.simulators.within_host.moments import (
    MOST_ENCOUNTERS,
    Classes,
    classes,
    deepest,
    per_host,
    workspace,
)
from parasitoid_lab.models.simulators.within_host.traits import CEILING, Adults, traits


@no_allocation
def _settled(before: np.ndarray, after: np.ndarray) -> bool:
    moving = False
    for species in range(3):
        moving |= abs(after[species] - before[species]) > 1e-13 * before[species]
    return not moving


@no_allocation
def _iterate(adults: Adults, table: Classes, work: np.ndarray, rows: np.ndarray) -> int:
    hosts, first, second = rows[0, 0], rows[0, 1], rows[0, 2]
    for generation in range(1, len(rows)):
        met1, met2 = adults.search1 * first, adults.search2 * second
        if hosts > CEILING or deepest(adults, met1, met2) > MOST_ENCOUNTERS:
            return generation
        log_unmet, m1, m2 = per_host(adults, table, met1, met2, work)[:3]
        first, second = hosts * m1, hosts * m2
        hosts *= adults.growth * math.exp(log_unmet - adults.crowding * hosts)
        rows[generation, 0], rows[generation, 1], rows[generation, 2] = hosts, first, second
        if _settled(rows[generation - 1], rows[generation]):
            for later in range(generation, len(rows)):
                rows[later, 0], rows[later, 1], rows[later, 2] = hosts, first, second
            break
    return len(rows)


def mean_run(scenario: Scenario, generations: int) -> np.ndarray:
    """The exact means, iterated without rounding, as rows of (host, first, second).

    It is cut short if the host passes its ceiling, or a host would be met a billion times.
    """
    adults, larvae = traits(scenario)
    table, rows = classes(larvae), np.empty((generations + 1, 3))
    rows[0] = start_of(scenario)
    return rows[: _iterate(adults, table, workspace(table), rows)]
