"""How the page presents each kind of simulation."""

from typing import NamedTuple

from parasitoid_lab.models.scenarios.presets import Span
from parasitoid_lab.models.scenarios.scenario import Scenario


class Kind(NamedTuple):
    short: str
    title: str
    story: str
    example: str  # a preset
    generations: int
    main: tuple[str, ...]  # the sliders in view
    others: tuple[str, ...] | None  # those folded away; None for all of the population model's
    spans: tuple[Span, ...]  # for maps; the first two that the scenario has are the default axes


_STARTS = ("host.start", "first.start", "second.start")

KINDS = {
    "within_host": Kind(
        "Larvae",
        "Larvae competing in a host",
        "Each host is met by chance, eggs pile up in some, and crowded larvae die. After van Velzen "
        "and Etienne (2015).",
        "nasonia-within-host",
        500,
        (
            "both.aggregation",
            "correlation",
            "first.offspring",
            "second.offspring",
            "simulation.larval_capacity",
            "simulation.advantage",
        ),
        (
            "host.growth",
            "host.crowding",
            "host.capacity",
            "first.search",
            "second.search",
            "first.aggregation",
            "second.aggregation",
            "simulation.host_quality_sd",
            "simulation.repeat_clutch",
            *_STARTS,
        ),
        (
            ("both.aggregation", 0.1, 1.1, False),
            ("correlation", 0, 1, False),
            ("first.aggregation", 0.1, 2.1, False),
            ("host.growth", 1.1, 3.1, False),
            ("simulation.larval_capacity", 2, 12, False),
        ),
    ),
    "egg_limited": Kind(
        "Eggs",
        "Females that run out of eggs",
        "Each female lays only so many eggs; some forage better than others, and some hosts are "
        "easier to find. After Okuyama (2017).",
        "okuyama-risk",
        1000,
        (
            "first.egg_limit",
            "simulation.risk_evenness",
            "simulation.foraging_evenness",
            "simulation.foraging_decay",
            "host.growth",
        ),
        ("first.search", "simulation.foraging_floor", *_STARTS),
        (
            ("first.egg_limit", 1, 11, False),
            ("simulation.risk_evenness", 0.4, 1.4, False),
            ("simulation.foraging_decay", 0, 0.05, False),
            ("host.growth", 1.05, 2.05, False),
        ),
    ),
    "lattice": Kind(
        "Lattice",
        "Patches on a lattice",
        "The population model runs in every patch, and insects move to the neighbouring ones. After "
        "Hassell, Comins and May (1991).",
        "lattice-spirals",
        1000,
        (
            "simulation.host_dispersal",
            "simulation.parasitoid_dispersal",
            "host.growth",
            "simulation.side",
        ),
        None,
        (("simulation.side", 3, 33, False), ("simulation.host_dispersal", 0, 1, False)),
    ),
}


def kind_of(scenario: Scenario) -> Kind:
    return KINDS[scenario.simulation_kind or "within_host"]


def counted_on_hosts(scenario: Scenario) -> str:
    return "Eggs" if scenario.simulation_kind == "egg_limited" else "Attacks"


def adjustable(scenario: Scenario) -> tuple[list[str], list[str]]:
    """The paths that the scenario's simulation honours: those in view, and the others."""
    kind, there = kind_of(scenario), scenario.offered()
    if not scenario.is_built_in:
        return [*scenario.dispersals, "simulation.side"], there
    main = list(kind.main)
    if scenario.second is None:
        main = [path.replace("both.", "first.") for path in main if path != "simulation.advantage"]
    others = kind.others or [path for path in there if not path.startswith("both.")]
    return (
        [path for path in main if path in there],
        [path for path in others if path in there and path not in main],
    )
