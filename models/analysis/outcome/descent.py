"""Whether a declining species could stop on its way down, as it can with an Allee effect."""

from parasitoid_lab.models.analysis.outcome.codes import includes
from parasitoid_lab.models.analysis.outcome.evidence import Runs, Variable
from parasitoid_lab.models.analysis.tolerances import STILL, UNWRITABLE
from parasitoid_lab.models.compiler.block import LOGS, WIDTH, load_everywhere, one_stride
from parasitoid_lab.models.computing.inner import inlined, inner

# The levels tried go down so far, and further from a huge density, until they reach e^−12. A hump
# shows over about that range, so the widest gap between two levels stays within it.
_LEAST_DEPTH, _HIGHEST_END = 24.0, -12.0


@inlined
def _level(variable: Variable, column: int) -> float:
    """Close together under the present level, and then ever wider apart."""
    depth = max(_LEAST_DEPTH, variable.state - _HIGHEST_END)
    return max(variable.state, UNWRITABLE) - depth * column * (column + 1) / (WIDTH * (WIDTH - 1))


@inner
def may_stop_falling(runs: Runs, n: int, falling: int, others_rest: bool) -> bool:
    """Whether the growth of some variables has a hump at a lower density, where it might pass 0.

    Args:
        falling: The set of those variables. They are tried at sixteen levels.
        others_rest: Whether the others are bound for the run's equilibrium, so that any growth
            there is lasting growth. If not, they are taken as they are now.
    """
    step, block, variables = runs.work.step, runs.work.block, runs.variables[n]
    load_everywhere(step, block, runs.work.params[n])
    for i, variable in enumerate(variables):
        own = runs.roots.points[n][i].log if others_rest else variable.state
        for column in range(WIDTH):
            block[LOGS + i, column] = _level(variable, column) if includes(falling, i) else own
    one_stride(step, block, False)
    for i, variable in enumerate(variables):
        highest = first = block[LOGS + i, 0] - _level(variable, 0)
        for column in range(WIDTH if includes(falling, i) else 0):
            growth = block[LOGS + i, column] - _level(variable, column)
            is_past_a_hump = highest > first + STILL and growth < highest - STILL
            if is_past_a_hump or (others_rest and not growth <= STILL):
                return True
            highest = max(highest, growth)
    return False
