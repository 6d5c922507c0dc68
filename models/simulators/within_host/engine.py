"""The within-host model as the replicate driver sees it."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.attacks import attacks
from parasitoid_lab.models.simulators.draws import no_allocation, stream
from parasitoid_lab.models.simulators.engine import (
    Refusal,
    Run,
    Stop,
    Unsupported,
    require_counts,
    require_only,
    start_of,
)
from parasitoid_lab.models.simulators.within_host import exact, fast
from parasitoid_lab.models.simulators.within_host.broods import Broods, broods
from parasitoid_lab.models.simulators.within_host.costs import cost
from parasitoid_lab.models.simulators.within_host.exact import Focus
from parasitoid_lab.models.simulators.within_host.means import mean_run
from parasitoid_lab.models.simulators.within_host.moments import MOST_ENCOUNTERS, classes, deepest
from parasitoid_lab.models.simulators.within_host.traits import (
    CEILING,
    MOST_FEMALES,
    Adults,
    Larvae,
    bred,
    traits,
)

__all__ = ["CEILING", "ENGINES", "NAME", "attacks", "check", "cost", "mean_run", "prepare"]

NAME = "the within-host model"
ENGINES = ("exact", "fast")

_HONOURED = (
    "growth",
    "crowding",
    "capacity",
    "search",
    "offspring",
    "aggregation",
    "correlation",
    "start",
)
_SHALLOW = 1e4  # encounters; a table this deep is built in a third of the time
_LARGEST = 1e6
_BOUNDED = (
    "host.growth",
    "first.search",
    "first.offspring",
    "second.search",
    "second.offspring",
    "simulation.larval_capacity",
    "simulation.host_quality_sd",
    "simulation.advantage",
)


def _refusals(scenario: Scenario) -> Iterator[Refusal]:
    values = scenario.values()
    limited = not math.isnan(values["simulation.larval_capacity"])
    # Without a larval capacity every egg emerges, so the two rules are then the same.
    rule = "all_eggs" if scenario.shared_host == "all_eggs" and not limited else "egg_share"
    try:
        require_only(scenario, NAME, _HONOURED, {"shared_host": rule})
    except Refusal as refusal:
        yield refusal
    for path, neutral in (("simulation.advantage", 1), ("simulation.host_quality_sd", 0)):
        if not limited and values[path] != neutral:
            message = f"{path} has no effect without simulation.larval_capacity."
            yield Unsupported(message, path, {path: neutral})
    if scenario.correlation < 0:
        message = f"correlation must be 0 or more in {NAME}; got {scenario.correlation}."
        yield Refusal(message, "correlation", {"correlation": 0})
    try:
        require_counts(scenario, NAME, CEILING)
    except Refusal as refusal:
        yield refusal
    for path in _BOUNDED:
        least = 1 / _LARGEST if path == "simulation.advantage" else 0
        if (value := values.get(path, math.nan)) > _LARGEST or value < least:
            message = f"{path} must be from {least:g} to {_LARGEST:,.0f} in {NAME}; got {value:g}."
            yield Refusal(message, path, {path: min(max(value, least), _LARGEST)})


def check(scenario: Scenario) -> None:
    """Refuse all that cannot be honoured in one message. Missing mechanisms come first."""
    if found := list(_refusals(scenario)):
        remedy = {path: value for each in found[::-1] for path, value in each.remedy.items()}
        raise type(found[0])(" ".join(map(str, found)), str(found[0].field), remedy)


@no_allocation
def _generations(
    rng: np.ndarray,
    adults: Adults,
    larvae: Larvae,
    tables: Broods,
    known: fast.Grid | None,
    start: tuple[float, float, float],
    generations: int,
    record: int,
    trajectory: np.ndarray,
) -> tuple[int, tuple[float, float, float], int]:
    """Returns generations run, the end state, and the generation of the first loss or −1."""
    hosts, first, second = start
    generation, loss = 0, -1
    while True:
        if record and generation % record == 0:
            row = trajectory[generation // record]
            row[0], row[1], row[2] = hosts, first, second
        females = first + second
        if generation == generations or females == 0 or hosts > CEILING or females > MOST_FEMALES:
            return generation, (hosts, first, second), loss
        generation += 1
        if known is None:
            drawn = exact.generation(rng, adults, larvae, tables, hosts, first, second, Focus.ALL)
        else:
            drawn = fast.generation(rng, adults, larvae, tables, known, hosts, first, second)
        state = bred(adults.growth, drawn[0]), drawn[1], drawn[2]
        if loss < 0 and (hosts > 0 == state[0] or first > 0 == state[1] or second > 0 == state[2]):
            loss = generation
        hosts, first, second = state


def _depth(scenario: Scenario) -> float:
    """How many encounters the fast engine's table should reach. Beyond it, draws are exact."""
    adults, larvae = traits(scenario)
    hosts, *females = start_of(scenario)
    if adults.crowding > 0:
        hosts = max(hosts, adults.growth / (math.e * adults.crowding))
        most = max(hosts * (larvae.capacity + larvae.spread), *females)
        if deepest(adults, adults.search1 * most, adults.search2 * most) < _SHALLOW:
            return _SHALLOW
    return MOST_ENCOUNTERS


class _Simulator:
    def __init__(self, scenario: Scenario, engine: str) -> None:
        self._adults, self._larvae = traits(scenario)
        self._tables = broods(self._larvae)
        self._classes = classes(self._larvae, _depth(scenario)) if engine == "fast" else None
        self._idle: deque[fast.Grid] = deque()  # one for each thread that has run here at once
        hosts, first, second = map(float, start_of(scenario))
        self._start = hosts, first, second

    def _borrow(self) -> fast.Grid | None:
        if self._classes is None:
            return None
        try:
            return self._idle.pop()
        except IndexError:
            return fast.grid(self._classes)

    def run(self, seed_sequence: np.random.SeedSequence, generations: int, record: int = 0) -> Run:
        generations, record = int(generations), int(record)
        rows = np.zeros((generations // record + 1 if record else 0, 3))
        known = self._borrow()
        model = self._adults, self._larvae, self._tables, known
        done, state, loss = _generations(
            stream(seed_sequence), *model, self._start, generations, record, rows
        )
        if known is not None:
            self._idle.append(known)
        females = state[1] + state[2]
        if state[0] > CEILING or females > MOST_FEMALES:
            stop = Stop.CEILING
        else:
            stop = Stop.FINISHED if females else Stop.NO_PARASITOID
        trajectory = rows[: done // record + 1] if record else None
        return Run(done, state, loss if loss >= 0 else None, stop, trajectory)


def prepare(scenario: Scenario, engine: str) -> _Simulator:
    return _Simulator(scenario, engine)
