"""The built-in family of models, as equations that could have been typed."""

import re
from functools import lru_cache
from graphlib import TopologicalSorter

from parasitoid_lab.models.equations import equations
from parasitoid_lab.models.parameters import PARAMETERS
from parasitoid_lab.models.scenario import Scenario
from parasitoid_lab.models.system.system import FLOOR, Equations
from parasitoid_lab.models.system.tokens import NAME

# On the page P¹⁻ᵐ is plainer. As P·P⁻ᵐ it is 0 with no females, whatever the interference.
_HINDERED = re.compile(r"(P(?:_\d)?)\*\*\(1 - ")


def _symbol(path: str, paired: bool) -> str:
    symbol = PARAMETERS[path].symbol.removesuffix("₀") or path
    number = {"first": "1", "second": "2"}.get(path.partition(".")[0], "") if paired else ""
    return f"c_m{number}" if symbol == "cₘ" else f"{symbol}_{number}".rstrip("_")


@lru_cache(64)
def as_equations(scenario: Scenario, to_show: bool = False) -> tuple[Equations, list[str]]:
    """The scenario's equations with only their active terms, and the path of each parameter."""
    rights, meanings = {}, {}
    for left, right, meaning in equations(scenario):
        right = right if to_show else _HINDERED.sub(r"\1 * \1**(-", right)
        rights[left], meanings[left] = right.replace("**", "^").replace("log(", "ln("), meaning
    uses = {
        left: [name for name in NAME.findall(right) if name in rights]
        for left, right in rights.items()
    }
    order = sorted(TopologicalSorter(uses).static_order(), key=lambda left: left.endswith("_next"))
    lines = (
        f"""{left.replace("_next", "'")} = {rights[left]}  # {meanings[left]}""" for left in order
    )
    text = "\n".join(lines)
    paths = {_symbol(path, bool(scenario.second)): path for path in scenario.values()}
    variables = tuple(name for name, path in paths.items() if path.endswith(".start"))
    used = {
        *NAME.findall(" ".join(rights.values())),
        *([FLOOR] if scenario.extinct_below else []),
    } - {
        *variables,
        *rights,
    }
    parameters = tuple(name for name in paths if name in used)
    found = Equations(text, variables, parameters, floored=bool(scenario.extinct_below))
    return found, [paths[name] for name in parameters]
