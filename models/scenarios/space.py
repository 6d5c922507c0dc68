"""The `simulation` block of a typed model, which can only be a lattice."""

from collections.abc import Sequence
from typing import Any

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.built_in import parse_built_in
from parasitoid_lab.models.scenarios.fields import block, known, number
from parasitoid_lab.models.scenarios.parameters import Lattice

_ANY_SPECIES = {"host": {"growth": 1}, "first": {"search": 1, "offspring": 1}}


def parse_space(data: Any, variables: Sequence[str]) -> dict[str, Any]:
    """The block with its defaults, and a `NAME_dispersal` for each variable.

    Where that is left out, the first variable moves as a host does, and the rest as parasitoids.
    """
    given, own = block(data, "simulation"), [f"{name}_dispersal" for name in variables]
    if given.get("kind") != "lattice":
        raise InputError(
            "With typed equations, simulation.kind must be lattice.", "simulation.kind"
        )
    known(given, [*Lattice.model_fields, *own], "simulation")
    usual = parse_built_in(
        _ANY_SPECIES
        | {"simulation": {key: given[key] for key in given.keys() & Lattice.model_fields}}
    )
    shares = [
        usual.get(f"simulation.{'parasitoid' if at else 'host'}_dispersal")
        for at in range(len(own))
    ]
    return {key: usual.get(f"simulation.{key}") for key in ("kind", "side", "edges")} | {
        key: number(given.get(key, share), f"simulation.{key}", 0, 1)
        for key, share in zip(own, shares, strict=True)
    }
