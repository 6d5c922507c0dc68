"""Ready-made models with typed equations or a schedule. Shared links name them, so none ever changes."""

import os
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.models.scenarios import presets
from parasitoid_lab.models.scenarios.model import (
    BuiltInModel,
    Model,
    Subject,
    TypedModel,
    parse_model,
)
from parasitoid_lab.models.scenarios.scenario import Scenario, parse_scenario


@dataclass(frozen=True)
class ModelPreset:
    title: str
    family: str
    source: str
    model: Model
    axes: tuple[str, str]  # of a map that shows what it is about
    generations: int = 100


Number = tuple[float, str, float, float]  # its value, its label, and the ends of its slider


def _typed(
    title: str,
    source: str,
    lines: str,
    variables: dict[str, tuple[float, str]],
    axes: str,
    **numbers: Number,
) -> ModelPreset:
    data = {
        "equations": "\n".join(line.strip() for line in lines.strip().splitlines()),
        "parameters": {name: each[0] for name, each in numbers.items()},
        "start": {name: each[0] for name, each in variables.items()},
        "labels": {name: each[1] for name, each in (*variables.items(), *numbers.items())},
        "ranges": {name: each[2:] for name, each in numbers.items()},
    }
    across, up = (name if "." in name else f"parameters.{name}" for name in axes.split())
    return ModelPreset(
        title, "Food webs, as typed equations", source, TypedModel(data), (across, up)
    )


def _sprayed(title: str, source: str, event: dict[str, Any], **host: float) -> ModelPreset:
    wasp = {"name": "Parasitoid", "search": 0.05, "offspring": 1, "aggregation": 0.6, "start": 24}
    scenario = parse_scenario(
        {"host": {"name": "Pest", "growth": 2, "start": 50} | host, "first": wasp}
    )
    axes = ("first.aggregation", "host.growth")
    return ModelPreset(title, "Sprays", source, BuiltInModel(scenario, [event]), axes, 50)


def _hassell(number: int, title: str, timing: str, **kill: float) -> ModelPreset:
    source = f"Timing {number} of Hassell 1984; the values are ours"
    return _sprayed(title, source, {"every": 1, "timing": timing, "kill": kill})


_POPULUS = "A model in Alstad's Populus; the values are ours"
_TWO_HOSTS: dict[str, tuple[float, str]] = {
    "X": (25, "Host X"),
    "Y": (25, "Host Y"),
    "P": (10, "Parasitoid"),
}

# fmt: off
MODEL_PRESETS: dict[str, ModelPreset] = {
    "hyperparasitoid": _typed(
        "A hyperparasitoid", _POPULUS,
        """
        f = (1 + a_1*P/k_1)^(-k_1)  # share of hosts that escape the parasitoid
        g = (1 + a_2*Q/k_2)^(-k_2)  # share of its larvae that escape in turn
        H' = λ*H*f
        P' = H*(1 - f)*g
        Q' = H*(1 - f)*(1 - g)
        """,
        {"H": (50, "Host"), "P": (20, "Parasitoid"), "Q": (30, "Hyperparasitoid")}, "a_2 k_1",
        λ=(2, "Host growth", 1.05, 4),
        a_1=(0.1, "Parasitoid's search", 0.005, 0.5), a_2=(0.15, "Hyperparasitoid's search", 0.005, 0.5),
        k_1=(0.6, "Parasitoid's aggregation", 0.1, 2), k_2=(0.5, "Hyperparasitoid's aggregation", 0.1, 2)),
    "apparent-competition": _typed(
        "Two hosts: apparent competition", "May's 1978 model with a second host; the values are ours",
        """
        f = (1 + a_1*P/k)^(-k)  # share of host X that escapes
        g = (1 + a_2*P/k)^(-k)  # share of host Y that escapes
        X' = λ_1*X*f
        Y' = λ_2*Y*g
        P' = X*(1 - f) + Y*(1 - g)
        """,
        _TWO_HOSTS, "a_2 λ_2",
        λ_1=(2, "Growth of X", 1.05, 5), λ_2=(3, "Growth of Y", 1.05, 5),
        a_1=(0.05, "Search for X", 0.005, 0.5), a_2=(0.15, "Search for Y", 0.005, 0.5),
        k=(0.5, "Aggregation", 0.1, 2)),
    "switching": _typed(
        "Two hosts: switching", _POPULUS,
        """
        E = s*(X - Y)/(X + Y)  # preference for the commoner host
        u = (1 + E)*a_1*P^(1 - m)  # attacks on each X
        v = (1 - E)*a_2*P^(1 - m)  # attacks on each Y
        X' = λ_1*X*exp(-g*(X + α*Y) - u)
        Y' = λ_2*Y*exp(-g*(Y + β*X) - v)
        P' = X*(1 - exp(-u)) + Y*(1 - exp(-v))
        """,
        _TWO_HOSTS, "a_2 s",
        s=(0.5, "Switching", 0, 1),
        a_1=(0.05, "Search for X", 0.005, 0.5), a_2=(0.08, "Search for Y", 0.005, 0.5),
        λ_1=(3, "Growth of X", 1.05, 5), λ_2=(4, "Growth of Y", 1.05, 5),
        m=(0.2, "Interference", 0, 0.9), g=(0.01, "Crowding", 0.001, 0.1),
        α=(0.6, "Effect of Y on X", 0, 2), β=(0.7, "Effect of X on Y", 0, 2)),
    "three-parasitoids": _typed(
        "Three parasitoids", "Sequential attack as in Lane, St. Mary and Getz 2006; the third wasp is ours",
        """
        f_1 = (1 + a_1*P_1/k)^(-k)  # share of hosts that escape the early wasp
        f_2 = (1 + a_2*P_2/k)^(-k)  # the middle wasp
        f_3 = (1 + a_3*P_3/k)^(-k)  # the late wasp
        H' = λ*H*f_1*f_2*f_3
        P_1' = H*(1 - f_1)
        P_2' = H*f_1*(1 - f_2)
        P_3' = H*f_1*f_2*(1 - f_3)
        """,
        {"H": (100, "Host"), "P_1": (20, "Early wasp"), "P_2": (5, "Middle wasp"), "P_3": (1, "Late wasp")},
        "a_3 k",
        k=(0.25, "Aggregation", 0.1, 0.4), λ=(3, "Host growth", 1.05, 5),
        a_1=(0.05, "Early wasp's search", 0.005, 0.5), a_2=(0.07, "Middle wasp's search", 0.005, 0.5),
        a_3=(0.1, "Late wasp's search", 0.005, 0.5)),
    "life-stages": _typed(
        "A host with life stages", "The flour beetle of Costantino et al. 1997",
        """
        L' = b*A*exp(-c_el*L - c_ea*A)
        P' = L*(1 - μ_l)
        A' = P*exp(-c_pa*A) + A*(1 - μ_a)
        """,
        {"L": (250, "Larvae"), "P": (5, "Pupae"), "A": (100, "Adults")}, "c_pa μ_a",
        c_pa=(0.35, "Pupae eaten by adults", 0, 1), μ_a=(0.96, "Adult deaths", 0, 1),
        b=(6.598, "Larvae per adult", 0, 20), μ_l=(0.2055, "Larval deaths", 0, 1),
        c_el=(0.01209, "Eggs eaten by larvae", 0, 0.05), c_ea=(0.01155, "Eggs eaten by adults", 0, 0.05)),
    "ricker": _typed(
        "The Ricker map", "Ricker 1954; the values are ours",
        "N' = N*exp(r*(1 - N/K))",
        {"N": (10, "Population")}, "r K",
        r=(2.6, "Growth rate", 0.1, 4), K=(100, "Carrying capacity", 10, 200)),
    "spray-before": _hassell(1, "Spraying the pest before the wasps search", "before", host=0.2),
    "spray-after": _hassell(2, "Spraying unparasitized pests afterwards", "after", host=0.2),
    "spray-after-both": _hassell(3, "Spraying pests and wasp larvae afterwards", "after", host=0.2, first=0.2),
    "spray-before-both": _hassell(4, "Spraying pests and adult wasps", "before", host=0.2, first=0.5),
    "resurgence": _sprayed(
        "Pest resurgence", "May's 1978 model with crowding and three sprays; the values are ours",
        {"at": [10, 11, 12], "kill": {"host": 0.6, "first": 0.8}}, capacity=1000),
}
# fmt: on


def load_model(source: str | os.PathLike[str]) -> Subject:
    """The scenario in a JSON file, or the preset of that name."""
    if (name := os.fspath(source)) in MODEL_PRESETS and not os.path.isfile(name):
        return MODEL_PRESETS[name].model
    return presets.load(source, parse_model)


def load_built_in(source: str | os.PathLike[str]) -> Scenario:
    """For what cannot use typed equations or a schedule, and so refuses them."""
    return parse_scenario(load_model(source).to_dict())
