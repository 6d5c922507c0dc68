"""What the form of a model's equations says about its variables."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from parasitoid_lab.models.compiler.graph import Node, evaluated, needed

# A value that is 0 at both a low and a high density is taken to be 0 at any.
_DENSITIES = (1e-3, 1e3)


class Structure(NamedTuple):
    """Each has an item for every variable."""

    species: tuple[int, ...]  # the place of its species' first life stage, which may be its own
    stays_absent: tuple[bool, ...]  # once it is 0, as a life stage or a released wasp does not
    can_reach_zero: tuple[bool, ...]  # in one generation, while every species is present

    @property
    def has_stages(self) -> bool:
        return len(set(self.species)) < len(self.species)


def _stay_absent(
    densities: Sequence[Node], inputs: Mapping[str, Sequence[float]], absent: Sequence[int]
) -> bool:
    nodes = needed(densities[at] for at in absent)
    for density in _DENSITIES:
        state = [0.0 if at in absent else density * (1 + at / 7) for at in range(len(densities))]
        values = evaluated(nodes, {**inputs, "state": state})
        if any(values[densities[at]] != 0 for at in absent):
            return False
    return True


def _closed_groups(
    densities: Sequence[Node], inputs: Mapping[str, Sequence[float]]
) -> list[tuple[int, ...]]:
    """The smallest groups of variables that cannot come back once all of their members are 0."""
    groups: list[tuple[int, ...]] = []
    for count in range(1, len(densities) + 1):
        for members in combinations(range(len(densities)), count):
            is_smallest = not any(set(group) <= set(members) for group in groups)
            if is_smallest and _stay_absent(densities, inputs, members):
                groups.append(members)
    return groups


def _can_reach_zero(density: Node) -> bool:
    """Whether a next density may be 0, or negative, although every present one is positive.

    It may where something is subtracted that depends on the densities, as a fixed harvest or the
    logistic map's 1 − H is. Shares such as 1 − exp(−aP) have been rewritten, and do not count.
    """
    at_risk: set[Node] = set()
    for node in needed([density]):
        match node.operation:
            case "subtract" | "ln":
                subtracts = True
            case "add":
                subtracts = any(_is_negative(each) or each in at_risk for each in node.arguments)
            case "exp" | "expm1" | "log1p":
                subtracts = False
            case "divide" | "power":
                subtracts = node.arguments[0] in at_risk and not _is_reciprocal(node)
            case _:
                subtracts = any(each in at_risk for each in node.arguments)
        if subtracts and node.varies:
            at_risk.add(node)
    return density in at_risk


def _is_negative(node: Node) -> bool:
    return node.operation == "negate" or (node.operation == "number" and node.value < 0)


def _is_reciprocal(node: Node) -> bool:
    return node.operation == "power" and _is_negative(node.arguments[1])


def structure(
    densities: Sequence[Node], parameters: Sequence[bool], events: Sequence[bool]
) -> Structure:
    """Group the variables into species.

    A species is a smallest group that cannot come back once all of its members are 0, and those
    members are its life stages. A variable in no such group is fed from elsewhere, as a released
    wasp or a running total is, and counts as a species by itself.

    Args:
        densities: Each variable's next density.
        parameters: Whether each parameter is other than 0, since a 0 can cut a link.
        events: The same for each of the schedule's effects.
    """
    # Values between 0.2 and 0.3 suit any share, and none is another's multiple by accident.
    inputs = {
        kind: [is_set * (0.2 + 0.1 * math.sin(at + 1) ** 2) for at, is_set in enumerate(flags)]
        for kind, flags in (("parameter", parameters), ("event", events))
    }
    groups, species = _closed_groups(densities, inputs), list(range(len(densities)))
    for group in groups:  # two that share a stage are one species
        merged = {species[at] for at in group}
        species = [min(merged) if each in merged else each for each in species]
    return Structure(
        tuple(species),
        tuple((at,) in groups for at in range(len(densities))),
        tuple(map(_can_reach_zero, densities)),
    )
