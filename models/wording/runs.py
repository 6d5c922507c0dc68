"""Why a run ends early, or shows a 0 that is none."""

import math
from collections.abc import Sequence

from parasitoid_lab.models.analysis.runs.trajectory import Trajectory
from parasitoid_lab.models.compiler.graph import needed
from parasitoid_lab.models.compiler.quantities import quantities
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.scenarios.scenario import Scenario


def _fault(model: Scenario, generation: int, state: Sequence[float], lost: int) -> str:
    """Names the line because of which the variable `lost` has no value after `state`."""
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


def underflow(run: Trajectory) -> str | None:
    if run.underflow_at is None:
        return None
    return f"In generation {run.underflow_at:,} a density is too small to write, and shows as 0."


def stopped(run: Trajectory, model: Scenario) -> str | None:
    """Why a run ends early, if it does."""
    following = len(run.densities)
    ends = f"The run ends at generation {following - 1:,}"
    if run.too_high is not None:
        return f"{ends}: in the next, {model.names[model.variables[run.too_high]]} passes 10²⁵⁰."
    if run.undefined is not None:
        why = _fault(model, following, run.densities[-1].tolist(), run.undefined)
        return f"{ends}: in generation {following:,}, {why}."
    return None


def remarks(run: Trajectory, model: Scenario) -> list[str]:
    """All that the reader of a run must be told."""
    return [each for each in (underflow(run), stopped(run, model)) if each]
