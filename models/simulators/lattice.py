"""The population model in every patch of a square lattice, after Hassell, Comins and May (1991)."""

import math

import numpy as np

from parasitoid_lab.models.compiler.block import (
    DENSITIES,
    WIDTH,
    Compiled,
    in_logarithms,
    in_plain,
    load_parameters,
    new_block,
    take_densities,
    take_logs,
)
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.computing.jit import kernel
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.simulators.engine import (
    LOST_BELOW,
    Cost,
    Refusal,
    Run,
    Stop,
)

NAME = "the lattice"
ENGINES = ("exact",)
CEILING = 1e100  # hosts that outrun the parasitoids pass 1e30 and are still caught
LARGEST_SIDE = 2000

_ABSORB, _REFLECT, _WRAP = range(3)
_EDGES = {"absorb": _ABSORB, "reflect": _REFLECT, "wrap": _WRAP}
_SECONDS_AN_OPERATION = 1.5e-9  # in one patch. Dispersal costs about twenty of them
_DENSEST = 1e200  # in one patch: far past the ceiling, and sums stay finite


def check(scenario: Scenario) -> None:
    for path in scenario.starts:
        if scenario.get(path) > CEILING:
            raise Refusal(f"{path} must be at most {CEILING:g} on {NAME}.", path, {path: None})
    if scenario.get("simulation.side") > LARGEST_SIDE:
        message = f"simulation.side must be at most {LARGEST_SIDE:,}."
        raise Refusal(message, "simulation.side", {"simulation.side": 30})


@kernel
def _disperse(
    before: np.ndarray, after: np.ndarray, share: float, edges: int, padded: np.ndarray
) -> float:
    """Move `share` of each patch evenly to its eight neighbours, and return the total."""
    side = len(before)
    for row in range(side + 2):
        for column in range(side + 2):
            if 0 < row <= side and 0 < column <= side:
                padded[row, column] = before[row - 1, column - 1]
            elif edges == _WRAP:
                padded[row, column] = before[(row - 1) % side, (column - 1) % side]
            else:
                padded[row, column] = 0.0
    total = 0.0
    for row in range(side):
        above, level, below = padded[row], padded[row + 1], padded[row + 2]
        for column in range(side):
            own = before[row, column]
            arrivals = above[column] + above[column + 1] + above[column + 2] + level[column]
            arrivals += level[column + 2] + below[column] + below[column + 1] + below[column + 2]
            if edges == _REFLECT:  # those who would cross an edge stay where they are
                rows = 1 + (row > 0) + (row < side - 1)
                arrivals += own * (9 - rows * (1 + (column > 0) + (column < side - 1)))
            after[row, column] = (1 - share) * own + share / 8 * arrivals
            total += after[row, column]
    return total


@kernel
def _breed(
    step: Compiled, block: np.ndarray, p: np.ndarray, patches: np.ndarray, bred: np.ndarray
) -> bool:
    """One generation in each patch, which is a column of `patches` and of `bred`. Returns whether any is undefined."""
    size, total, failed = step.size, patches.shape[1], False
    for column in range(WIDTH):
        load_parameters(block, column, p)
    for begin in range(0, total, WIDTH):
        count, undefined = min(WIDTH, total - begin), 0
        for i in range(size):
            for column in range(count):
                block[DENSITIES + i, column] = patches[i, begin + column]
        in_plain(step, block, 0, 1, 0)
        for i in range(size):
            for column in range(count):
                undefined |= (not block[DENSITIES + size + i, column] < np.inf) << column
        if undefined:
            take_logs(step, block, 0, 1, undefined)
            in_logarithms(step, block, 0, 1, undefined, 0)
            take_densities(step, block, 1, 1, undefined)
        for i in range(size):
            for column in range(count):
                density = block[DENSITIES + size + i, column]
                bred[i, begin + column] = _DENSEST if density > _DENSEST else density
                failed |= density != density
    return failed


class Landscape:
    """A lattice that moves on one generation at a time.

    `patches` is (species, row, column). Without it, one patch on the top edge holds the start.
    """

    def __init__(self, scenario: Scenario, patches: np.ndarray | None = None) -> None:
        check(scenario)
        side = scenario.get("simulation.side")
        shape = (len(scenario.columns), side, side)
        if patches is None:
            patches = np.zeros(shape)  # the start is off centre, so that waves can curl
            starts = [scenario.get(path) for path in scenario.starts]
            patches[: len(starts), 0, min(2, side - 1)] = starts
        elif patches.size != math.prod(shape) or not np.all(
            (patches >= 0) & (patches <= 2 * _DENSEST)
        ):
            raise InputError(
                f"The patches must be {shape[0]} × {side} × {side} densities of 0 or more."
            )
        self.patches = np.array(patches, dtype=float, order="C").reshape(shape)
        self.totals = tuple(self.patches.sum(axis=(1, 2)).tolist())
        self._cell = one_cell(scenario)
        self._shares = [scenario.get(path) for path in scenario.dispersals]
        self._edges, self._block = _EDGES[scenario.get("simulation.edges")], new_block()
        self._bred, self._padded = np.zeros_like(self.patches), np.empty((side + 2, side + 2))
        # A built-in model is of no more interest once its parasitoids are gone for good.
        self._goes_on = not scenario.is_built_in or any(
            scenario.get(f"{wasp}.release") for wasp in scenario.variables[1:]
        )
        self._undefined = False

    @property
    def stop(self) -> Stop:
        """Why there is no going on, or `FINISHED` while there is."""
        if self._undefined:
            return Stop.UNDEFINED
        if max(self.totals) > CEILING:
            return Stop.CEILING
        return Stop.FINISHED if any(self.totals[1:]) or self._goes_on else Stop.NO_PARASITOID

    def advance(self, generations: int = 1) -> int:
        """Move on, and return by how many generations: fewer than asked once it has stopped."""
        before, bred = (each.reshape(len(each), -1) for each in (self.patches, self._bred))
        for done in range(generations):
            if not self.stop:
                self._undefined = _breed(
                    self._cell.step, self._block, self._cell.params[0], before, bred
                )
            if self.stop:
                return done
            layers = zip(self._bred, self.patches, self._shares, strict=True)
            self.totals = tuple(_disperse(*each, self._edges, self._padded) for each in layers)
        return generations


class _Simulator:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def run(self, seed_sequence: np.random.SeedSequence, generations: int, record: int = 0) -> Run:
        """States are totals over the lattice. A species is lost when it falls rare for good."""
        landscape = Landscape(self._scenario)
        rows = np.zeros((generations // record + 1 if record else 0, len(landscape.totals)))
        lost_from = {species: 0 for species, total in enumerate(landscape.totals) if total > 0}
        generation = 0
        while True:
            if record and generation % record == 0:
                rows[generation // record] = landscape.totals
            for species in lost_from:
                if landscape.totals[species] >= LOST_BELOW:
                    lost_from[species] = generation + 1
            if generation == generations or not landscape.advance():
                break
            generation += 1
        loss = min((when for when in lost_from.values() if when <= generation), default=None)
        trajectory = rows[: generation // record + 1] if record else None
        return Run(generation, landscape.totals, loss, landscape.stop, trajectory)


def prepare(scenario: Scenario, engine: str) -> _Simulator:
    return _Simulator(scenario)


def cost(scenario: Scenario, engine: str) -> Cost:
    each = _SECONDS_AN_OPERATION * (scenario.system(scenario.values()).step.operations + 20)
    return Cost(5e-4, 5e-6 + each * scenario.get("simulation.side") ** 2)
