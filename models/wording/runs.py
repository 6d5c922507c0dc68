"""Why a run ends early, or shows a 0 that is none."""

import math
from collections.abc import Sequence

from parasitoid_lab.models.compiler.graph import needed
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.scenarios.scenario import Scenario


def underflow(generation: int) -> str:
    return f"In generation {generation:,} a density is too small to write, and shows as 0."


def passed_ceiling(model: Scenario, generation: int, variable: int) -> str:
    name = model.names[model.variables[variable]]
    return f"The run ends at generation {generation - 1:,}: in the next, {name} passes 10²⁵⁰."


def _fault(model: Scenario, generation: int, state: Sequence[float], lost: int) -> str:
    step, values = model.system(model.values()).step, quantities(model, state, generation - 1)
    variable, sources = step.equations.variables[lost], set(needed([step.densities[lost]]))
    for line in (line for line in step.lines if line.value in sources):
        value = values[name := line.name + "'" * line.is_next]
        if not math.isfinite(value):
            cause = "a division by 0" if value == value else "0/0, or the root or ln of a negative"
            return f"{quoted(name)} on line {line.number} is undefined, as after {cause}"
        if line.is_next and value < 0 and line.name == variable:
            return f"{quoted(name)} on line {line.number} is negative ({value:.3g}), which no density can be"
    own = next(line for line in step.lines if line.name == variable)
    return f"the next {quoted(variable)}, on line {own.number}, is negative or undefined"


def undefined(model: Scenario, generation: int, state: Sequence[float], lost: int) -> str:
    """Names the line because of which the variable `lost` has no value after `state`."""
    why = _fault(model, generation, state, lost)
    return f"The run ends at generation {generation - 1:,}: in generation {generation:,}, {why}."
