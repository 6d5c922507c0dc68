"""A plain release experiment on Lane's printed equations, sharing no code with the product."""

import math

WASP = {"search": 0.1, "offspring": 0.2, "aggregation": 0.25, "egg_limit": 50, "start": 1}


def lane(first=(), second=(), host=(("growth", 2), ("capacity", 1000)), **rest):
    """A scenario's JSON: Lane's Fig. 2E at the point (1, 1), with some fields changed."""
    wasps = {"first": WASP | dict(first), "second": WASP | dict(second)}
    return {"host": {"start": 300} | dict(host), **wasps, **rest}


def _hit(wasp, host, females):
    if not females:
        return 0.0
    search = wasp["search"] * host ** wasp.get("host_exponent", 0)
    search *= females ** -wasp.get("interference", 0)
    attacks = search * females / (1 + search * host / (wasp.get("egg_limit") or math.inf))
    k = wasp.get("aggregation")
    return -math.expm1(-k * math.log1p(attacks / k) if k else -attacks)


def run(data, state, generations, release=(0, 0)):
    """Rows of (host, first, second) from `state`."""
    growth, capacity = data["host"]["growth"], data["host"].get("capacity", math.inf)
    one, two, rule = data["first"], data.get("second", WASP), data.get("shared_host", "first")
    rows = [tuple(state)]
    for _ in range(generations):
        host, p, q = rows[-1]
        hit1, hit2 = _hit(one, host, p), _hit(two, host, q)
        won1 = hit1 * (1 if rule == "first" else 1 - hit2)
        won2 = hit2 * (1 if rule == "second" else 1 - hit1)
        rows.append(
            (
                host * growth ** (1 - host / capacity) * (1 - hit1) * (1 - hit2),
                one["offspring"] * host * won1 + release[0],
                two["offspring"] * host * won2 + release[1],
            )
        )
    return rows


def introduce(data, candidate, release=0.0, generations=2000):
    """The run after the candidate arrives among a settled pest and resident, at the pest's peak."""
    own = 1 if candidate == "first" else 2
    state = [data.get(name, {}).get("start", 0) for name in ("host", "first", "second")]
    state[own] = 0
    state = list(max(run(data, state, 1500)[-500:]))
    state[own] = data[candidate]["start"]
    return run(data, state, generations, (release, 0) if own == 1 else (0, release))


def control_time(rows, threshold):
    """The generation from which the pest stays down; ∞ if it is still up in the run's last half."""
    last = max((t for t, row in enumerate(rows) if row[0] > threshold), default=-1)
    return last + 1 if last < len(rows) / 2 else math.inf
