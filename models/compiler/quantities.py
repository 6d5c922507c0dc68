"""The value of each line of the equations at one state, in plain floats."""

from collections.abc import Sequence

from parasitoid_lab.models.compiler.graph import evaluated
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.scenario import Scenario


def quantities(scenario: Scenario, state: Sequence[float], time: int = 0) -> dict[str, float]:
    """By each line's name, such as `f` or `H'`, in the generation `time`."""
    cell = one_cell(scenario)
    lines, events = cell.system.step.lines, cell.system.schedule.rows(time, 1)[0].tolist()
    inputs = {"parameter": cell.params[0].tolist(), "state": state, "event": events}
    values = evaluated(cell.system.step.nodes, inputs)
    return {line.name + "'" * line.is_next: values[line.value] for line in lines}
