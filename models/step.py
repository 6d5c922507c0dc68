"""One generation of the population model, on densities or on their logarithms.

`log_step` and what it calls compile both for floats and for lanes. A mechanism is skipped when no
lane uses it, and leaves a lane that does not use it unchanged to the last bit, so a result never
depends on which parameter sets were computed together.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.models.inner import inlined, inner
from parasitoid_lab.models.jit import kernel
from parasitoid_lab.models.lane_math import exp, exps, log, log1p, log_add
from parasitoid_lab.models.lanes import larger, smaller, some, where
from parasitoid_lab.models.scenario import Scenario

# The parameter vector: the host and the pair, then a block for each parasitoid.
GROWTH, LOG_GROWTH, CROWDING, REFUGE, LOG_REFUGE, LOG_EXPOSED, ADULTS, LOG_ADULTS = range(8)
CORRELATION, RULE, FLOOR, LOG_FLOOR, ONE = range(8, 13)
SEARCH, LOG_SEARCH, OFFSPRING, CLUMPING, SPREAD, HANDLING, LOG_HANDLING = range(7)
EXPONENT, INTERFERENCE, RELIEF, SELF_LIMIT, RELEASE, LOG_RELEASE, BLOCK = range(7, 14)
TWO = ONE + BLOCK
SIZE = TWO + BLOCK

ALONE, FIRST_WINS, SECOND_WINS, EGG_SHARE, NEITHER, ALL_EGGS = range(6)
_RULES = {
    "first": FIRST_WINS,
    "second": SECOND_WINS,
    "egg_share": EGG_SHARE,
    "neither": NEITHER,
    "all_eggs": ALL_EGGS,
}

# Below this many attacks per host, what a species wins is proportional to its attacks.
FAINT = 1e-100
LOG_FAINT = math.log(FAINT)
LOG_MOST = 660.0  # attacks per host are capped here, far beyond any meaning, to stay finite


def pack_values(values: Mapping[str, Any], shared_host: str) -> np.ndarray:
    """Parameter vectors, along the last axis, for flat `values` of numbers or arrays."""
    shape = np.broadcast_shapes(*(v.shape for v in values.values() if isinstance(v, np.ndarray)))
    p = np.zeros((*shape, SIZE))
    paired = "second.search" in values
    with np.errstate(all="ignore"):
        growth, adults = values["host.growth"], values["host.adult_survival"]
        refuge = values["host.refuge"]
        by_capacity = np.log(np.divide(growth, 1 - adults)) / values["host.capacity"]
        entries = {
            GROWTH: growth,
            LOG_GROWTH: np.log(growth),
            CROWDING: np.fmax(by_capacity, values["host.crowding"]),
            REFUGE: refuge,
            LOG_REFUGE: np.log(refuge),
            LOG_EXPOSED: np.log1p(-refuge),
            ADULTS: adults,
            LOG_ADULTS: np.log(adults),
            CORRELATION: values["correlation"],
            RULE: _RULES[shared_host] if paired or shared_host == "all_eggs" else ALONE,
            FLOOR: values["extinct_below"],
            LOG_FLOOR: np.log(values["extinct_below"]),
        }
        for block, name in ((ONE, "first"), (TWO, "second" if paired else "first")):
            handling = np.fmax(np.divide(1.0, values[f"{name}.egg_limit"]), 0.0)
            real = paired or block == ONE  # a missing second species does not search
            search, release = values[f"{name}.search"] * real, values[f"{name}.release"] * real
            clumping = np.fmin(values[f"{name}.aggregation"], 1 / FAINT)
            entries |= {
                block + SEARCH: search,
                block + LOG_SEARCH: np.log(search),
                block + OFFSPRING: values[f"{name}.offspring"],
                block + CLUMPING: clumping,
                block + SPREAD: np.where(clumping < 1 / FAINT, 1 / clumping, 0.0),
                block + HANDLING: handling,
                block + LOG_HANDLING: np.log(handling),
                block + EXPONENT: values[f"{name}.host_exponent"],
                block + INTERFERENCE: values[f"{name}.interference"],
                block + RELIEF: values[f"{name}.interference_relief"],
                block + SELF_LIMIT: values[f"{name}.self_limitation"],
                block + RELEASE: release,
                block + LOG_RELEASE: np.log(release),
            }
    for place, value in entries.items():
        p[..., place] = value
    return p


def pack(scenario: Scenario) -> np.ndarray:
    """The scenario's parameter vector."""
    return _packed(scenario).copy()


@lru_cache(64)
def _packed(scenario: Scenario) -> np.ndarray:
    return pack_values(scenario.values(), scenario.shared_host)


@inlined
def _log_missed(p: Any, own: int, attacks: Any) -> Any:
    """The log of the share of hosts that one species misses."""
    spread = p[own + SPREAD]
    if some(spread > 0.0):
        return where(spread > 0.0, -p[own + CLUMPING] * log1p(attacks * spread), -attacks)
    return -attacks


@inlined
def _log_missed_given(p: Any, own: int, rival: int, attacks: Any, rivals: Any, missed: Any) -> Any:
    """The same among the hosts that the rival misses, in a form that subtracts nothing."""
    r = p[CORRELATION]
    if not some(r != 0.0):
        return missed
    common = smaller(p[own + CLUMPING], p[rival + CLUMPING])
    pressure = rivals * p[rival + SPREAD]
    thinned = attacks * p[own + SPREAD] * ((1.0 + (1.0 - r) * pressure) / (1.0 + pressure))
    apart = (p[own + CLUMPING] - common) * p[own + SPREAD]
    return where(r != 0.0, apart * missed - common * log1p(thinned), missed)


@inlined
def _log_joint(p: Any, e1: Any, e2: Any) -> Any:
    """log(f / f₁f₂): how many more hosts escape both species than if they searched independently."""
    r = p[CORRELATION]
    if not some(r != 0.0):
        return e1 * 0.0
    one, two = smaller(e1 * p[ONE + SPREAD], 1e150), smaller(e2 * p[TWO + SPREAD], 1e150)
    both = one * two
    common = smaller(p[ONE + CLUMPING], p[TWO + CLUMPING])
    return common * log1p(r * both / (1.0 + (one + two) + (1.0 - r) * both))


@inlined
def _by_eggs(p: Any, e1: Any, e2: Any, missed1: Any, missed2: Any, joint: Any) -> Any:
    """Each species' winnings when a shared host is divided in proportion to the eggs in it."""
    (left1, less1), (left2, less2), excess = exps(missed1), exps(missed2), exps(joint)[1]
    eggs1, eggs2 = p[ONE + OFFSPRING] * e1 * less2, p[TWO + OFFSPRING] * e2 * less1
    each = 1.0 / (eggs1 + eggs2)
    share1, share2 = eggs1 * each, eggs2 * each
    only1 = left2 * larger(-less1 - left1 * excess, 0.0)
    only2 = left1 * larger(-less2 - left2 * excess, 0.0)
    return only1 * share2 - less1 * share1, only2 * share1 - less2 * share2


@inlined
def _contest(p: Any, e1: Any, e2: Any) -> Any:
    """The log share of hosts that escape, then each species' winnings as w and s in w·e^s.

    The share that the rival leaves can be too small for a float, so it stays a logarithm.
    """
    rule, zero = p[RULE], e1 * 0.0
    missed1 = _log_missed(p, ONE, e1)
    if some(rule == ALONE):
        return missed1, -exps(missed1)[1], zero, zero, zero
    missed2 = _log_missed(p, TWO, e2)
    if some(rule == SECOND_WINS):
        given1 = _log_missed_given(p, ONE, TWO, e1, e2, missed1)
        return missed2 + given1, -exps(given1)[1], missed2, -exps(missed2)[1], zero
    if some(rule == EGG_SHARE):
        joint = _log_joint(p, e1, e2)
        won1, won2 = _by_eggs(p, e1, e2, missed1, missed2, joint)
        return missed1 + missed2 + joint, won1, zero, won2, zero
    given2 = _log_missed_given(p, TWO, ONE, e2, e1, missed2)
    escaped = missed1 + given2
    if some(rule == ALL_EGGS):
        return escaped, e1, zero, e2, zero
    first_wins = some(rule == FIRST_WINS)
    given1 = missed1 if first_wins else _log_missed_given(p, ONE, TWO, e1, e2, missed1)
    return escaped, -exps(given1)[1], zero if first_wins else missed2, -exps(given2)[1], missed1


@inlined
def _log_attacks(p: Any, own: int, exposed: Any, females: Any, rivals: Any) -> Any:
    """The log of one species' attacks per host, from log densities."""
    attacks = p[own + LOG_SEARCH] + p[own + EXPONENT] * exposed
    hindrance = p[own + INTERFERENCE]
    if some(hindrance > 0.0):
        if some(p[own + RELIEF] > 0.0):
            hindrance = hindrance / (1.0 + p[own + RELIEF] * exp(smaller(rivals, 700.0)))
        attacks = attacks - hindrance * larger(females, -1e300)
    if some(p[own + HANDLING] > 0.0):
        attacks = -log_add(-attacks, exposed + p[own + LOG_HANDLING])
    return where(females > -math.inf, attacks + females, females)


@inlined
def _log_females(p: Any, own: int, won: Any, rest: Any, females: Any) -> Any:
    born = log(p[own + OFFSPRING] * won) + rest
    if some(p[own + SELF_LIMIT] > 0.0):
        born = born - log1p(smaller(p[own + SELF_LIMIT] * exp(smaller(females, 700.0)), 1e300))
    if some(p[own + RELEASE] > 0.0):
        born = log_add(born, p[own + LOG_RELEASE])
    return born


@inner
def log_step(p: Any, x: Any, y: Any, z: Any) -> Any:
    """The next log densities (−∞ is absent), then each parasitoid's log attacks per host.

    No trough is too deep for it. It leaves `extinct_below` to the caller.
    """
    exposed = larger(x, -1e300) + p[LOG_EXPOSED]
    a1, a2 = _log_attacks(p, ONE, exposed, y, z), _log_attacks(p, TWO, exposed, z, y)
    e1 = exp(smaller(larger(a1, LOG_FAINT), LOG_MOST))
    e2 = exp(smaller(larger(a2, LOG_FAINT), LOG_MOST))
    escaped, won1, left1, won2, left2 = _contest(p, e1, e2)
    exposed = x + p[LOG_EXPOSED]
    y = _log_females(p, ONE, won1, exposed + (left1 + smaller(a1 - LOG_FAINT, 0.0)), y)
    if not some(p[RULE] == ALONE):
        z = _log_females(p, TWO, won2, exposed + (left2 + smaller(a2 - LOG_FAINT, 0.0)), z)
    if some(p[REFUGE] > 0.0):
        escaped = log_add(escaped + p[LOG_EXPOSED], p[LOG_REFUGE])
    growth = p[LOG_GROWTH] + escaped
    if some(p[CROWDING] > 0.0):
        growth = growth - p[CROWDING] * exp(smaller(x, 700.0))
    if some(p[ADULTS] > 0.0):
        growth = log_add(growth, p[LOG_ADULTS])
    return x + growth, y, z, a1, a2


@inlined
def _attacks(p: np.ndarray, own: int, exposed: float, females: float, rivals: float) -> float:
    if females <= 0.0:
        return 0.0
    search = p[own + SEARCH]
    if p[own + EXPONENT] > 0.0 or p[own + INTERFERENCE] > 0.0:  # powers can overflow
        hosts = max(math.log(exposed), -1e300)
        attacks = math.exp(_log_attacks(p, own, hosts, math.log(females), math.log(rivals)))
    else:
        attacks = search * females / (1.0 + search * p[own + HANDLING] * exposed)
    return attacks if attacks < math.exp(LOG_MOST) else math.exp(LOG_MOST)


@kernel
def encounters(p: np.ndarray, host: float, first: float, second: float) -> tuple[float, float]:
    """Each parasitoid's mean attacks per exposed host."""
    exposed = (1.0 - p[REFUGE]) * host
    return _attacks(p, ONE, exposed, first, second), _attacks(p, TWO, exposed, second, first)


@inlined
def _females(p: np.ndarray, own: int, won: float, left: float, females: float) -> float:
    born = p[own + OFFSPRING] * won * (math.exp(left) if left < 0.0 else 1.0)
    born = born / (1.0 + p[own + SELF_LIMIT] * females) + p[own + RELEASE]
    return 0.0 if born < p[FLOOR] else born


@kernel
def step(p: np.ndarray, host: float, first: float, second: float) -> tuple[float, float, float]:
    """The next generation's densities."""
    exposed = (1.0 - p[REFUGE]) * host
    e1, e2 = _attacks(p, ONE, exposed, first, second), _attacks(p, TWO, exposed, second, first)
    escaped, won1, left1, won2, left2 = _contest(p, max(e1, FAINT), max(e2, FAINT))
    won1 = exposed * (won1 if e1 > FAINT else won1 * (e1 / FAINT))
    won2 = exposed * (won2 if e2 > FAINT else won2 * (e2 / FAINT))
    spared = p[REFUGE] * host + exposed * math.exp(escaped)
    if p[CROWDING] > 0.0:
        spared *= math.exp(-p[CROWDING] * host)
    hosts = p[GROWTH] * spared + p[ADULTS] * host
    return (
        0.0 if hosts < p[FLOOR] else hosts,
        _females(p, ONE, won1, left1, first),
        _females(p, TWO, won2, left2, second),
    )


@kernel
def fractions(
    p: np.ndarray, host: float, first: float, second: float
) -> tuple[float, float, float, float]:
    """Shares of the exposed hosts: escaped, met by the first only, by the second only, by both."""
    e1, e2 = encounters(p, host, first, second)
    missed1, missed2 = _log_missed(p, ONE, e1), _log_missed(p, TWO, e2)
    given1 = _log_missed_given(p, ONE, TWO, e1, e2, missed1)
    given2 = _log_missed_given(p, TWO, ONE, e2, e1, missed2)
    only1 = -math.exp(missed2) * math.expm1(given1)
    only2 = -math.exp(missed1) * math.expm1(given2)
    escaped = math.exp(missed1 + given2)
    both = math.expm1(missed1) * math.expm1(missed2) - escaped * math.expm1(-_log_joint(p, e1, e2))
    return escaped, only1 + 0.0, only2 + 0.0, max(both, 0.0)


def per_host_correlation(scenario: Scenario, host: float, first: float, second: float) -> float:
    """The correlation between the two species' attacks on one host (van Velzen's ρ)."""
    if not scenario.correlation:
        return 0.0
    p = pack(scenario)
    e1, e2 = encounters(p, float(host), float(first), float(second))
    k1, k2 = p[ONE + CLUMPING], p[TWO + CLUMPING]
    of_risk = scenario.correlation * math.sqrt(min(k1, k2) / max(k1, k2))
    return of_risk * math.sqrt(e1 / (e1 + k1) * e2 / (e2 + k2))
