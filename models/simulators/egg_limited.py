"""Egg limitation by individuals, after Okuyama (2017)."""

import math
from typing import NamedTuple

import numpy as np

from parasitoid_lab.models.scenarios.parameters import EggLimited
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.attacks import negative_binomial_shares
from parasitoid_lab.models.simulators.draws import no_allocation, poisson, stream
from parasitoid_lab.models.simulators.egg_draws import RANDOM, eggs_laid, hosts_hit
from parasitoid_lab.models.simulators.engine import (
    Cost,
    Refusal,
    Run,
    Stop,
    Unsupported,
    require_counts,
    require_only,
    start_of,
)

NAME = "the egg-limited model"
ENGINES = ("exact",)
CEILING = 1e7

_LARGEST_SEARCH = 1e6
_HONOURED = ("growth", "search", "offspring", "egg_limit", "start")


def check(scenario: Scenario) -> None:
    if scenario.second is not None:
        message = "The egg-limited model cannot honour second: it has one parasitoid."
        raise Unsupported(message, "second", {"second": None})
    require_only(scenario, NAME, _HONOURED, {"first.offspring": 1})
    if scenario.shared_host == "all_eggs":
        message = (
            "The egg-limited model cannot honour shared_host all_eggs: a host yields one wasp."
        )
        raise Unsupported(message, "shared_host", {"shared_host": "first"})
    require_counts(scenario, NAME, CEILING)
    limit = scenario.first.egg_limit
    if limit is not None and limit % 1:
        message = f"first.egg_limit must be a whole number of eggs in {NAME}; got {limit}."
        raise Refusal(message, "first.egg_limit", {"first.egg_limit": max(1, round(limit))})
    if scenario.first.search > _LARGEST_SEARCH:
        message = f"first.search must be at most {_LARGEST_SEARCH:,.0f} in {NAME}."
        raise Refusal(message, "first.search", {"first.search": _LARGEST_SEARCH})
    if scenario.get("simulation.foraging_evenness") is None:
        for name in ("foraging_decay", "foraging_floor"):
            path = f"simulation.{name}"
            if scenario.get(path) != EggLimited.model_fields[name].default:
                message = (
                    f"{path} has no effect without simulation.foraging_evenness. Set that too."
                )
                raise Unsupported(message, path, {"simulation.foraging_evenness": 100})


class _Traits(NamedTuple):
    growth: float
    search: float
    limit: float
    risk: float
    evenness: float
    decay: float
    floor: float


def _traits(scenario: Scenario) -> _Traits:
    def shape(name: str) -> float:
        return min(max(scenario.get(f"simulation.{name}") or RANDOM, 1 / RANDOM), RANDOM)

    return _Traits(
        scenario.host.growth,
        scenario.first.search,
        scenario.first.egg_limit or math.inf,
        shape("risk_evenness"),
        shape("foraging_evenness"),
        scenario.get("simulation.foraging_decay"),
        shape("foraging_floor"),
    )


@no_allocation
def _foraging_shape(evenness: float, decay: float, floor: float, females: float) -> float:
    return RANDOM if evenness >= RANDOM else evenness * math.exp(-decay * females) + floor


@no_allocation
def _generations(
    rng: np.ndarray,
    traits: tuple[float, ...],
    hosts: float,
    females: float,
    generations: int,
    record: int,
    trajectory: np.ndarray,
) -> tuple[int, float, float, int]:
    """Returns generations run, hosts, females, and the generation of the first loss or −1."""
    growth, search, limit, risk, evenness, decay, floor = traits
    generation, loss = 0, -1
    while True:
        if record and generation % record == 0:
            trajectory[generation // record, 0] = hosts
            trajectory[generation // record, 1] = females
        if generation == generations or females == 0 or hosts > CEILING:
            return generation, hosts, females, loss
        generation += 1
        if hosts == 0:
            females = 0.0
        else:
            shape = _foraging_shape(evenness, decay, floor, females)
            eggs = eggs_laid(rng, females, search * hosts, shape, limit)
            females = hosts_hit(rng, hosts, eggs, risk)
            hosts = poisson(rng, min(growth * (hosts - females), 1e300))
        if loss < 0 and (hosts == 0 or females == 0):
            loss = generation


class _Simulator:
    def __init__(self, scenario: Scenario) -> None:
        self._traits = tuple(_traits(scenario))
        self._start = (scenario.host.start, scenario.first.start)

    def run(self, seed_sequence: np.random.SeedSequence, generations: int, record: int = 0) -> Run:
        record = int(record)
        rows = np.zeros((generations // record + 1 if record else 0, 3))
        done, hosts, females, loss = _generations(
            stream(seed_sequence), self._traits, *self._start, generations, record, rows
        )
        return Run(
            done,
            (hosts, females, 0.0),
            loss if loss >= 0 else None,
            Stop.CEILING if hosts > CEILING else Stop.FINISHED if females else Stop.NO_PARASITOID,
            rows[: done // record + 1] if record else None,
        )


def prepare(scenario: Scenario, engine: str) -> _Simulator:
    return _Simulator(scenario)


def cost(scenario: Scenario, engine: str) -> Cost:
    """Hosts settle near 1/search, and a generation costs about their square root."""
    traits = _traits(scenario)
    hosts = min(max(scenario.host.start, traits.growth / traits.search), CEILING)
    spread = math.sqrt(min(1 + 1 / traits.risk, hosts))
    attacked = min(1.0, max(traits.growth - 1, 0.2))
    met = traits.search * hosts
    classes = 0.0 if traits.limit == math.inf else min(traits.limit, 20 + 20 * met, hosts)
    return Cost(1e-4, 3e-7 + 6e-8 * attacked * spread * math.sqrt(hosts) + 4e-8 * classes)


def _eggs_per_female(traits: _Traits, hosts: float, females: float) -> float:
    """The mean of min(hosts met, egg limit)."""
    from scipy.special import betainc, gammainc

    met, limit = traits.search * hosts, traits.limit
    if limit == math.inf or met == 0:
        return met
    k = _foraging_shape(traits.evenness, traits.decay, traits.floor, float(females))

    def at_least(count: float, shape: float) -> float:
        if count == 0:
            return 1.0
        return gammainc(count, met) if k > 1e12 else betainc(count, shape, met / (met + k))

    return float(met * (1 - at_least(limit - 1, k + 1)) + limit * at_least(limit, k))


def mean_run(scenario: Scenario, generations: int) -> np.ndarray:
    """The course of a population so large that chance averages out, up to the ceiling."""
    traits = _traits(scenario)
    rows = [start_of(scenario)]
    while len(rows) <= generations and rows[-1][0] <= CEILING:
        hosts, females, _ = rows[-1]
        load = females * _eggs_per_female(traits, hosts, females) / hosts if hosts else 0.0
        log_escape = -traits.risk * math.log1p(load / traits.risk)
        offspring = min(traits.growth * (hosts * math.exp(log_escape)), 1e300)
        rows.append((offspring, -hosts * math.expm1(log_escape), 0.0))
    return np.array(rows)


def attacks(scenario: Scenario, state: tuple[float, float, float]) -> np.ndarray:
    """Eggs per host: negative binomial with the evenness of risk for its shape."""
    hosts, females, _ = state
    eggs = females * _eggs_per_female(_traits(scenario), hosts, females)
    return negative_binomial_shares(
        [eggs / hosts if hosts else 0.0], [scenario.get("simulation.risk_evenness")]
    )


def egg_variation(scenario: Scenario) -> float:
    """The coefficient of variation of eggs among the starting hosts (Okuyama's Fig. 4).

    It is the Dirichlet-multinomial's, at the expected number of eggs; NaN where none is laid.
    """
    check(scenario)
    traits = _traits(scenario)
    hosts, females, _ = start_of(scenario)
    eggs = females * _eggs_per_female(traits, hosts, females)
    if not eggs:
        return math.nan
    weight = traits.risk * hosts
    return math.sqrt((hosts - 1) / eggs * (eggs + weight) / (1 + weight))
