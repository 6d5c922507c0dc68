"""One run, generation by generation: in plain arithmetic, and in logarithms wherever that would fail."""

import math
from collections.abc import Sequence

import numpy as np

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.system.graph import OPERATIONS, Node, needed
from parasitoid_lab.models.system.machine import LOG_CEILING
from parasitoid_lab.models.system.model import Model
from parasitoid_lab.models.system.system import Step
from parasitoid_lab.models.trajectory import Trajectory

MOST_GENERATIONS = 1_000_000
_ORDINARY = 1e150  # the product of two numbers between this and its inverse is safe
_ROUGH = ("exp", "expm1", "power")  # operations that can leap from there to 0 or infinity


class _Arithmetic:
    """Evaluates some nodes in floats, so that 2 × 3 is 6 and 4 − 4 is 0 to the last digit."""

    def __init__(self, results: Sequence[Node], parameters: Sequence[float]) -> None:
        self.nodes, self.parameters = needed(results), parameters
        self.values: dict[Node, float] = {}

    def evaluate(self, state: Sequence[float], events: Sequence[float]) -> bool:
        """Fill in `values`, and return whether all of them kept their digits."""
        inputs, values = (
            {"parameter": self.parameters, "state": state, "event": events},
            self.values,
        )
        sound = True
        for node in self.nodes:
            given = [values[each] for each in node.arguments]
            if given:
                value = OPERATIONS[node.operation](*given)
            else:
                value = (
                    node.value if node.operation == "number" else inputs[node.operation][node.value]
                )
            if not 1 / _ORDINARY < abs(value) < _ORDINARY and value == value:
                leapt = node.operation in _ROUGH and given[0] != 0
                sound &= not leapt and value in (0, math.inf, -math.inf)
            values[node] = value
        return sound


def _fault(
    step: Step,
    parameters: Sequence[float],
    state: Sequence[float],
    events: Sequence[float],
    lost: int,
) -> str:
    """Why the variable `lost` has no next value, as a clause."""
    arithmetic = _Arithmetic([line.value for line in step.lines], parameters)
    arithmetic.evaluate(state, events)
    variable, sources = step.variables[lost], set(needed([step.densities[lost]]))
    lines = [line for line in step.lines if line.value in sources]
    for line in lines:
        value, name = arithmetic.values[line.value], quoted(line.name + "'" * line.is_next)
        if not math.isfinite(value):
            cause = "a division by 0" if value == value else "0/0, or the root or ln of a negative"
            return f"{name} on line {line.number} is undefined, as after {cause}"
        if line.is_next and value < 0 and line.name == variable:
            return (
                f"{name} on line {line.number} is negative ({value:.3g}), which no density can be"
            )
    own = next(line for line in step.lines if line.name == variable)
    return f"the next {quoted(variable)}, on line {own.number}, is negative or undefined"


def trajectory(model: Model, generations: int) -> Trajectory:
    """The run from the model's starting densities, with its `columns`. Every number in it is finite."""
    if not 0 <= generations <= MOST_GENERATIONS:
        raise InputError(
            f"generations must be from 0 to {MOST_GENERATIONS:,} with typed equations or a schedule. "
            f"It is {generations}.",
            "generations",
        )
    systems, starts, _ = model.cells({})
    parameters, state = systems.parameters[:, 0].tolist(), starts[:, 0].tolist()
    plain, rows = _Arithmetic(systems.step.densities, parameters), [state]
    logs = stopped = underflow = None
    with np.errstate(divide="ignore"):
        for time, events in enumerate(model.schedule.rows(0, generations).tolist()):
            if logs is None and plain.evaluate(state, events):
                following = [plain.values[each] for each in systems.step.densities]
                undefined = [not math.isfinite(each) for each in following]
            else:
                logs = systems.advance(
                    np.log(state)[:, None] if logs is None else logs, 1, time
                ).state
                undefined = (~(logs[:, 0] < np.inf)).tolist()
                if logs.max() > LOG_CEILING and not any(undefined):
                    stopped = (
                        f"in the next, {model.names[model.variables[logs.argmax()]]} passes 10²⁵⁰"
                    )
                    break
                following = np.exp(logs[:, 0]).tolist()
                if not underflow and np.any((np.exp(logs) == 0) & (logs > -np.inf)):
                    underflow = f"In generation {time + 1:,} a density is too small to write, and shows as 0."
                logs = logs if np.any(np.isfinite(logs) & (logs < -math.log(_ORDINARY))) else None
            if any(undefined):
                why = _fault(systems.step, parameters, state, events, undefined.index(True))
                stopped = f"in generation {time + 1:,}, {why}"
                break
            rows.append(state := following)
    densities = np.pad(np.array(rows), ((0, 0), (0, len(model.columns) - len(state))))
    ending = f"The run ends at generation {len(rows) - 1:,}: {stopped}." if stopped else None
    return Trajectory(densities, ending, underflow)
