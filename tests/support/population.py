"""A plain population model that shares no code with the product, and scenarios to compare them on.

It follows the printed formulas one generation at a time, for a very long time, and gives a verdict
only where the end of the run leaves no doubt.
"""

import math

import numba
import numpy as np

RULES = ("first", "second", "egg_share", "neither", "all_eggs")
NAMES = ("host", "first", "second")
_FIELDS = (
    *("search", "offspring", "aggregation", "egg_limit", "host_exponent", "interference"),
    *("interference_relief", "self_limitation", "release"),
)


@numba.njit(error_model="numpy")
def _log_sum(a, b):
    return a if b == -math.inf else max(a, b) + math.log1p(math.exp(-abs(a - b)))


@numba.njit(error_model="numpy")
def _encounters(wasp, exposed, own, rival):
    """log ε, ε kept within a float's reach, and log f."""
    a, _, k, limit, q, m, relief, _, _ = wasp
    log_e = -math.inf
    if own > -math.inf:
        search = math.log(a) + q * exposed - m / (1 + relief * math.exp(min(rival, 700))) * own
        log_e = search + own - _log_sum(0.0, search + exposed - math.log(limit))
    e = math.exp(min(max(log_e, -200.0), 600.0))
    return log_e, e, -e if k == math.inf else -k * math.log1p(e / k)


@numba.njit(error_model="numpy")
def _births(wasp, exposed, log_won, log_e, own):
    born = math.log(wasp[1]) + exposed + log_won + min(log_e + 200.0, 0.0)
    born -= math.log1p(wasp[7] * math.exp(min(own, 700)))
    return _log_sum(born, math.log(wasp[8]))


@numba.njit(error_model="numpy")
def log_generation(host, one, two, x, y, z):
    growth, crowding, refuge, adults, r, rule, floor = host
    exposed = max(x, -1e300) + math.log(1 - refuge)
    log_e1, e1, l1 = _encounters(one, exposed, y, z)
    log_e2, e2, l2 = _encounters(two, exposed, z, y)
    joint = 0.0
    if r != 0:
        joint = -min(one[2], two[2]) * math.log1p(-r * (e1 / (one[2] + e1)) * (e2 / (two[2] + e2)))
    only1, only2 = l2 + math.log(-math.expm1(l1 + joint)), l1 + math.log(-math.expm1(l2 + joint))
    hit1, hit2 = -math.expm1(l1), -math.expm1(l2)
    if rule == 0:
        w1, w2 = math.log(hit1), only2
    elif rule == 1:
        w1, w2 = only1, math.log(hit2)
    elif rule == 2:
        eggs1, eggs2 = one[1] * e1 / hit1, two[1] * e2 / hit2
        w1 = math.log(math.exp(only1) + (hit1 - math.exp(only1)) * eggs1 / (eggs1 + eggs2))
        w2 = math.log(math.exp(only2) + (hit2 - math.exp(only2)) * eggs2 / (eggs1 + eggs2))
    elif rule == 3:
        w1, w2 = only1, only2
    else:
        w1, w2 = math.log(e1), math.log(e2)
    spared = _log_sum(math.log(1 - refuge) + l1 + l2 + joint, math.log(refuge))
    young = math.log(growth) - crowding * math.exp(min(x, 700)) + spared
    exposed = x + math.log(1 - refuge)
    x += _log_sum(young, math.log(adults))
    y, z = _births(one, exposed, w1, log_e1, y), _births(two, exposed, w2, log_e2, z)
    floor, gone = math.log(floor), -math.inf
    return (gone if x < floor else x), (gone if y < floor else y), (gone if z < floor else z)


@numba.njit(error_model="numpy", nogil=True)
def _run(host, one, two, start, generations):
    """The highest and lowest log densities and the mean density in each quarter of the run."""
    high, low, mean = np.full((4, 3), -np.inf), np.full((4, 3), np.inf), np.zeros((4, 3))
    state = start
    for t in range(generations):
        state = log_generation(host, one, two, state[0], state[1], state[2])
        quarter = 4 * t // generations
        for i in range(3):
            high[quarter, i] = max(high[quarter, i], state[i])
            low[quarter, i] = min(low[quarter, i], state[i])
            mean[quarter, i] += math.exp(state[i]) * 4 / generations
            if not state[i] < 690:
                return high, low, mean, 1 if state[i] > 0 else -1
    return high, low, mean, 0


def unpack(data):
    """The arguments of `log_generation` for a scenario's JSON, and its log starting densities."""
    host = data["host"]
    adults = host.get("adult_survival", 0)
    crowding = host.get("crowding", 0)
    if "capacity" in host:
        crowding = math.log(host["growth"] / (1 - adults)) / host["capacity"]
    shared = (data.get("correlation", 0), RULES.index(data.get("shared_host", "first")))
    numbers = (host["growth"], crowding, host.get("refuge", 0), adults, *shared)
    second = data.get("second", {"search": 1, "offspring": 1, "start": 0})
    blocks = [(*numbers, data.get("extinct_below", 0))]
    for wasp in (data["first"], second):
        defaults = {"aggregation": math.inf, "egg_limit": math.inf}
        blocks.append([wasp.get(name, defaults.get(name, 0)) for name in _FIELDS])
    starts = (block["start"] for block in (host, data["first"], second))
    logs = tuple(math.log(start) if start else -math.inf for start in starts)
    return *(tuple(map(float, block)) for block in blocks), logs


def verdict(data, generations):
    """(survivors, dynamics, host level) from a long run, or None where that is not decisive.

    A line of equilibria counts as steady, and an unregulated run names no survivors.
    """
    arguments = unpack(data)
    high, low, mean, stopped = _run(*arguments, generations)
    if stopped:
        return (None, "unregulated", None) if stopped > 0 else None
    if high.max() > 250 or -math.inf < low[:, 0].min() < -1e12:
        return None  # beyond what this plain arithmetic can follow
    kept = []
    for i in range(3):
        peaks = high[:, i]
        if peaks[3] == -math.inf or (peaks[3] < -100 and peaks[3] < peaks[2] - 10 < peaks[1] - 20):
            continue
        if not abs(peaks[3] - peaks[2]) <= 1e-7 + 0.02 * min(peaks[3] - low[3, i], 25):
            return None
        if (
            peaks[1] > peaks[2] > peaks[3]
            and peaks[2] - peaks[3] > 0.5 * (peaks[1] - peaks[2]) > 1e-3
        ):
            return None
        kept.append(i)
    if low[:, 0].min() < -1000 and low[2, 0] > -math.inf and len(kept) < 2:
        return None  # one trough outlasts the run
    survivors = tuple(NAMES[i] for i in kept)
    before, last = (high[2:, kept] - low[2:, kept]).max(axis=1, initial=0)
    if last < 1e-7:
        return survivors, "steady", mean[3, 0]
    if last > 1e-3 and 0.97 < last / before < 1.03:
        return survivors, "fluctuating", mean[3, 0]
    return None


def agrees(survivors, dynamics, plain):
    """Whether an outcome in a table's words is the plain run's verdict."""
    same_dynamics = dynamics.replace("neutral", "steady") == plain[1]
    return same_dynamics and (plain[0] is None or survivors == "+".join(plain[0]))


def _between(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _wasp(rng, level, chance):
    offspring = _between(rng, 0.3, 5)
    wasp = {"offspring": offspring, "start": level * _between(rng, 1e-3, 2)}
    search = _between(rng, 0.7, 20) / (offspring * level)
    if rng.random() < 0.65:
        wasp["aggregation"] = _between(rng, 0.1, 5)
    if rng.random() < chance:
        wasp["egg_limit"] = _between(rng, 1, 50) / offspring
    if rng.random() < chance:
        wasp["host_exponent"] = rng.choice([1.0, rng.uniform(0, 1.5)])
        search *= (2 / level) ** wasp["host_exponent"]
    if rng.random() < chance:
        wasp["interference"] = rng.uniform(0, 1.2)
        wasp["interference_relief"] = rng.choice([0, _between(rng, 0.1, 3) / level])
        search *= (level / 5) ** wasp["interference"]
    if rng.random() < chance / 2:
        wasp["self_limitation"] = _between(rng, 0.03, 5) / level
    if rng.random() < chance / 2:
        wasp["release"] = level * _between(rng, 1e-4, 0.3)
    return wasp | {"search": search}


def _general(rng, chance=0.25, growth=(1.05, 8), crowded=0.8, paired=0.6):
    level = _between(rng, 1, 1e4)
    host = {"growth": _between(rng, *growth), "start": level * _between(rng, 0.02, 2)}
    if rng.random() < crowded:
        host["capacity"] = level
    if rng.random() < chance:
        host["refuge"] = rng.uniform(0, 0.7) ** 2
    if rng.random() < chance:
        host["adult_survival"] = rng.uniform(0, 0.9)
    data = {"host": host, "first": _wasp(rng, level, chance)}
    if rng.random() < paired:
        data |= {"second": _wasp(rng, level, chance), "shared_host": str(rng.choice(RULES))}
        clumping = [data[name].get("aggregation") for name in NAMES[1:]]
        if all(clumping) and rng.random() < 0.7:
            data["correlation"] = rng.uniform(-min(1, *clumping), 1)
    if rng.random() < chance / 3:
        data["extinct_below"] = level * _between(rng, 1e-9, 1e-2)
    return data


def _rivals(rng):
    """Near twins, whose contest is slow."""
    data = _general(rng, chance=0.1, growth=(1.02, 4), crowded=0.9, paired=1)
    data["second"] = data["first"] | {"start": data["second"]["start"]}
    data["second"]["offspring"] *= math.exp(rng.normal(0, 0.05))
    data["shared_host"] = str(rng.choice(["egg_share", "egg_share", "all_eggs", "neither"]))
    data["correlation"] = rng.uniform(0, 1) if "aggregation" in data["first"] else 0
    return data


def _restless_host(rng):
    """A host that cycles by itself, where the start decides whether a parasitoid holds on."""
    capacity = rng.uniform(1, 5)
    host = {"growth": math.exp(rng.uniform(1.8, 3.6)), "capacity": capacity}
    first = {"search": 1, "offspring": 1, "start": _between(rng, 1e-3, 3)}
    return {"host": host | {"start": capacity * rng.uniform(0.1, 1.5)}, "first": first}


def _generalist(rng):
    """Releases of a type III enemy hold the host low, or lose it."""
    host = {"growth": rng.uniform(1.1, 2.2), "capacity": 1000, "start": _between(rng, 1, 1500)}
    first = {"search": _between(rng, 3e-4, 1e-2), "offspring": _between(rng, 1e-6, 0.3)}
    first |= {"host_exponent": float(rng.random() < 0.7), "egg_limit": _between(rng, 1, 8)}
    return {"host": host, "first": first | {"release": _between(rng, 5, 80), "start": 20}}


def _outbreaks(rng):
    """Weak crowding and efficient, unaggregated parasitoids: deep troughs."""
    data = _general(rng, chance=0.08, growth=(1.1, 6), crowded=1, paired=0.5)
    data["host"]["capacity"] *= _between(rng, 1, 30)
    return data


FAMILIES = {
    "every mechanism": _general,
    "no crowding": lambda rng: _general(rng, growth=(1.05, 4), crowded=0),
    "fast hosts": lambda rng: _general(rng, chance=0.12, growth=(5, 40), crowded=1),
    "near twins": _rivals,
    "restless host": _restless_host,
    "generalist": _generalist,
    "outbreaks": _outbreaks,
}


def scenarios(family, count, seed):
    """Seeded random scenarios, as JSON."""
    rng = np.random.default_rng([seed, list(FAMILIES).index(family)])
    return [_plain(FAMILIES[family](rng)) for _ in range(count)]


def _plain(data):
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    return data if isinstance(data, str) else float(data)


@numba.njit(error_model="numpy")
def _course(host, one, two, state, generations):
    logs = np.empty((generations + 1, 3))
    for t in range(generations + 1):
        logs[t] = state
        if not max(state) < 575:
            return logs[: t + 1]
        state = log_generation(host, one, two, state[0], state[1], state[2])
    return logs


def course(data, generations, start=None):
    """Log densities in every generation, until one passes 1e250."""
    *blocks, logs = unpack(data)
    return _course(*blocks, logs if start is None else tuple(start), generations)


def related(count, seed):
    """Scenarios of every family, twelve with each set of mechanisms. Every third is pushed to extremes."""
    rng, families = np.random.default_rng(seed), list(FAMILIES)
    for number in range(count):
        family = families[number // 12 % len(families)]
        data, reach = scenarios(family, 1, seed + number // 12)[0], 1 if number % 3 else 6
        for name in NAMES[: 2 + ("second" in data)]:
            for field in ("search", "start", "capacity", "egg_limit", "release"):
                if field in data[name]:
                    data[name][field] *= math.exp(reach * rng.normal(0, 0.6))
        data["host"]["growth"] **= rng.uniform(0.7, 1.3)
        yield data
