"""Scenarios that the tests of the within-host model share."""

from parasitoid_lab.models.scenarios.scenario import parse_scenario

PAPER = parse_scenario(
    {
        "host": {"growth": 1.3, "crowding": 2e-5, "start": 9000},
        "first": {"search": 3e-5, "offspring": 5.25, "aggregation": 0.3, "start": 3000},
        "second": {"search": 3e-5, "offspring": 4.75, "aggregation": 0.3, "start": 2000},
        "correlation": 0.6,
        "simulation": {"kind": "within_host", "larval_capacity": 6, "advantage": 2},
    }
)


def varied(k=0.3, r=0.6, met=(0.4, 0.3), hosts=9000, clutches=(5.25, 4.75), **inside):
    """The paper's wasps, meeting each host `met` times on average."""
    shapes = k if isinstance(k, tuple) else (k, k)
    changes = {"correlation": r, "host.start": hosts, "host.crowding": 0.2 / hosts}
    for wasp, shape, mean, clutch in zip(("first", "second"), shapes, met, clutches, strict=True):
        changes[f"{wasp}.aggregation"], changes[f"{wasp}.offspring"] = shape, clutch
        changes[f"{wasp}.search"], changes[f"{wasp}.start"] = (mean or 1) / 100, 100 if mean else 0
    return PAPER.with_values(changes | {f"simulation.{name}": inside[name] for name in inside})


VARIETY = {
    "no overlap": {"k": 2, "r": 0},
    "full overlap": {"k": 0.1, "r": 1},
    "partial overlap": {"k": 0.5},
    "the first species is the better larva": {"k": 1, "advantage": 0.4, "larval_capacity": 7.5},
    "unequal k": {"k": (0.81, 0.1), "r": 0.8},
    "unequal k, full overlap": {"k": (0.2, 2), "r": 1, "met": (3, 8)},
    "random search": {"k": None, "r": 0},
    "one searches at random": {"k": (None, 0.3), "r": 0},
    "one species": {"met": (0, 0.5)},
    "a rare species": {"met": (0.5, 0.01), "r": 0.9},
    "every egg emerges": {"larval_capacity": None, "advantage": 1, "repeat_clutch": 0.3},
    "host quality": {"host_quality_sd": 3, "r": 0.9, "met": (1, 1)},
    "smaller repeat clutches": {"repeat_clutch": 0.4, "r": 0.9, "met": (1, 2)},
    "no repeat clutches": {"repeat_clutch": 0, "k": 1, "met": (4, 9)},
    "beyond the tables": {"k": 0.1, "r": 0.9, "met": (8, 5), "host_quality_sd": 1},
    "thousands of encounters": {"k": 0.5, "r": 0.95, "met": (2000, 900)},
    "hundreds of encounters, at random": {"k": None, "r": 0, "met": (800, 40)},
    "huge broods": {"clutches": (300, 200), "larval_capacity": 700, "met": (2, 2), "k": 1},
}
"""Arguments for `varied` that between them reach every branch of the engines."""
