"""Many runs of one scenario: their end states, persistence, losses and trajectories."""

import math
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.uncertainty import Z95
from parasitoid_lab.models.simulators.engine import (
    LOST_BELOW,
    Run,
    Stop,
    check,
    is_random,
    model_of,
    prepare,
)

OUTCOMES = ("both", "first_only", "second_only", "neither")
PIECE_SECONDS = 0.1
RUN_SECONDS = 5e-5  # to seed a run and gather its result
MOST_TRACES = 100
_TRACE_POINTS = 1000
_RANGES = {
    "replicates": (1, 10**7),
    "replicate": (1, 10**7),
    "generations": (0, 10**8),
    "seed": (0, 2**128 - 1),
}
_BAND = 0.9  # the share of the runs that a band holds
_FEWEST_IN_A_BAND = 5  # runs. With fewer, its edges would be single runs
LOSS, STOP = -2, -1  # columns of `end_states`


def fresh_seed() -> int:
    """A seed short enough to read aloud."""
    return secrets.randbelow(1_000_000)


def check_sizes(**sizes: Any) -> None:
    """Refuse a count or a seed outside its range, by name."""
    for name, value in sizes.items():
        low, high = _RANGES[name]
        if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
            span = f"from {low} to {high:,}" if high < 2**64 else f"from {low}, below 2^128"
            raise InputError(f"{name} must be a whole number {span}, not {quoted(value)}.", name)


def trace_stride(generations: int) -> int:
    """How many generations lie between the points of a kept trajectory."""
    return max(1, math.ceil(generations / _TRACE_POINTS))


def run_one(
    scenario: Scenario,
    generations: int,
    seed: int,
    engine: str = "exact",
    replicate: int = 1,
    record: int = 1,
) -> Run:
    """Simulate one run, with its trajectory.

    Args:
        scenario: One with a simulation block.
        generations: How many to run, unless the parasitoids die out or the host explodes.
        seed: With `replicate`, it fixes every draw.
        engine: `exact`, or for the within-host model `fast`.
        replicate: Which run, from 1. It is the very one that `Replicates` gives this number.
        record: Keep every so many generations, or with 0 none.

    Raises:
        InputError: A number is out of range, or the simulator cannot honour the scenario.
    """
    check_sizes(generations=generations, seed=seed, replicate=replicate)
    stream = np.random.SeedSequence(seed, spawn_key=(replicate - 1,))
    return prepare(scenario, engine).run(stream, generations, record)


def run_rows(scenario: Scenario, run: Run) -> Iterable[tuple[float, ...]]:
    """A fully recorded run as rows of its generation and the scenario's columns. Individuals are whole numbers."""
    assert run.trajectory is not None
    number = int if is_random(scenario) else float
    return ((generation, *map(number, row)) for generation, row in enumerate(run.trajectory))


def end_states(runs: Iterable[Run]) -> np.ndarray:
    """A row for each run: generations, the scenario's columns, loss (−1 for none) and stop."""
    rows = [
        (run.generations, *run.state, -1 if run.loss is None else run.loss, run.stop)
        for run in runs
    ]
    return np.array(rows, dtype=float)


def classify(ends: np.ndarray) -> np.ndarray:
    """Each end state's place in `OUTCOMES`. No parasitoid persists if the host vanished or exploded."""
    host, first, second = (ends[:, 1:4] >= LOST_BELOW).T
    outcome = 3 - 2 * first - second
    return np.where(host & (ends[:, STOP] != Stop.CEILING), outcome, 3)


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval for a proportion, which stays sound at none and at all."""
    if not trials:
        return 0.0, 1.0
    centre = successes + Z95**2 / 2
    reach = Z95 * math.sqrt(successes * (trials - successes) / trials + Z95**2 / 4)
    total = trials + Z95**2
    return (
        (centre - reach) / total if successes else 0.0,
        (centre + reach) / total if successes < trials else 1.0,
    )


def stop_reason(scenario: Scenario, stop: Stop, hosts: float) -> str:
    """Why a run ended early with that many `hosts`, as a clause."""
    if stop == Stop.UNDEFINED:
        return "the equations give a negative or undefined value in some patch"
    if stop != Stop.CEILING:
        return "no parasitoid was left"
    ceiling = model_of(scenario).CEILING
    if not scenario.is_built_in:
        return f"a total passed {ceiling:g}"
    if hosts > ceiling:
        return f"the host passed its ceiling of {ceiling:,.12g}"
    return "the parasitoids exploded beyond any count"


@dataclass(frozen=True)
class Ensemble:
    """The runs finished so far, in order of their `numbers`."""

    scenario: Scenario
    numbers: np.ndarray
    ends: np.ndarray
    """As `end_states` gives them."""
    times: np.ndarray
    """The generations at which `traces` were kept."""
    traces: np.ndarray
    """(run, time, species) for the first runs; NaN once a run has ended."""

    @property
    def runs(self) -> int:
        return len(self.ends)

    @property
    def counts(self) -> dict[str, int]:
        """How many runs ended in each of `OUTCOMES`."""
        counts = np.bincount(classify(self.ends), minlength=len(OUTCOMES))
        return dict(zip(OUTCOMES, counts.tolist(), strict=True))

    @property
    def persisted(self) -> int:
        """Runs in which every species lasted to the end."""
        present = self.ends[:, 1 : 1 + len(self.scenario.variables)] >= LOST_BELOW
        return int(np.sum(present.all(axis=1) & (self.ends[:, STOP] == Stop.FINISHED)))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval of the chance to persist."""
        return wilson_interval(self.persisted, self.runs)

    @property
    def exploded(self) -> int:
        return int(np.sum(self.ends[:, STOP] == Stop.CEILING))

    def explosions(self) -> str | None:
        """A sentence on the runs that exploded, if any did."""
        if not self.exploded:
            return None
        hosts = self.ends[self.ends[:, STOP] == Stop.CEILING, 1].max()
        reason = stop_reason(self.scenario, Stop.CEILING, hosts)
        return (
            f"{self.exploded:,} of {self.runs:,} runs ended early because {reason}. "
            "They count as not persisting."
        )

    @property
    def losses(self) -> np.ndarray:
        """The generation of the first loss, for the runs that had one."""
        return self.ends[self.ends[:, LOSS] >= 0, LOSS]

    def typical_state(self) -> tuple[float, float, float]:
        """Each species' median over the traced runs, while it was there; 0 if it never was."""
        present = [values[values > 0] for values in self.traces.reshape(-1, 3).T]
        host, first, second = (float(np.median(v)) if v.size else 0.0 for v in present)
        return host, first, second

    def band(self) -> np.ndarray:
        """(low, median, high) by time and species, over the traced runs still going.

        It is NaN where too few are.
        """
        if not len(self.traces):
            return np.full((3, *self.traces.shape[1:]), np.nan)
        ordered = np.sort(self.traces, axis=0)  # NaN sorts last; np.nanquantile is far slower
        going = np.sum(~np.isnan(ordered), axis=0)
        levels = np.array([0.5 - _BAND / 2, 0.5, 0.5 + _BAND / 2])
        rank = levels[:, None, None] * np.maximum(going - 1, 0)
        below = np.take_along_axis(ordered, np.floor(rank).astype(int), 0)
        above = np.take_along_axis(ordered, np.ceil(rank).astype(int), 0)
        return np.where(going >= _FEWEST_IN_A_BAND, below + rank % 1 * (above - below), np.nan)

    def rows(self) -> Iterable[tuple[Any, ...]]:
        """`replicate, generations, host, first, second, loss`, with None for no loss."""
        number = int if is_random(self.scenario) else float
        for replicate, (generations, *state, loss, _) in zip(self.numbers, self.ends, strict=True):
            lost = int(loss) if loss >= 0 else None
            yield int(replicate), int(generations), *map(number, state), lost


class Replicates:
    """The work of running a scenario many times. The first `traces` runs keep their trajectories.

    These are thinned to a thousand points, so memory never grows with generations × replicates.
    """

    COLUMNS = ("replicate", "generations", "host", "first", "second", "loss")

    def __init__(
        self,
        scenario: Scenario,
        replicates: int,
        generations: int,
        seed: int,
        engine: str = "exact",
        traces: int = 0,
    ) -> None:
        check_sizes(replicates=replicates, generations=generations, seed=seed)
        price = check(scenario, engine).cost(scenario, engine)
        self.scenario, self.replicates, self.generations = scenario, replicates, generations
        self.seed, self.engine = seed, engine
        self._distinct = replicates if is_random(scenario) else 1
        self.traces = min(traces, self._distinct, MOST_TRACES)
        self._stride = trace_stride(generations)
        self._setup, self.run_seconds = price.setup, RUN_SECONDS + generations * price.generation
        self._per_piece = max(1, int(PIECE_SECONDS / self.run_seconds))

    @property
    def pieces(self) -> int:
        return math.ceil(self._distinct / self._per_piece)

    def key(self) -> Any:
        sizes = [self.replicates, self.generations, str(self.seed), self.traces]
        return ["replicates", self.scenario.to_dict(), self.engine, *sizes]

    def cost(self) -> float:
        return self._setup + self._distinct * self.run_seconds

    def compute(self, index: int) -> Arrays:
        first = index * self._per_piece
        run = partial(run_one, self.scenario, self.generations, self.seed, self.engine)
        runs = [
            run(replicate=number + 1, record=self._stride if number < self.traces else 0)
            for number in range(first, min(first + self._per_piece, self._distinct))
        ]
        kept = [each.trajectory for each in runs if each.trajectory is not None]
        traces = self._no_traces(len(kept))
        for trace, trajectory in zip(traces, kept, strict=True):
            trace[: len(trajectory)] = np.minimum(trajectory, np.finfo(np.float32).max)
        return {"ends": end_states(runs), "traces": traces}

    def _no_traces(self, runs: int) -> np.ndarray:
        shape = runs, self.generations // self._stride + 1, len(self.scenario.columns)
        return np.full(shape, np.nan, np.float32)

    def assemble(self, done: Mapping[int, Arrays]) -> Ensemble:
        order = sorted(done)
        no_ends = np.empty((0, len(self.scenario.columns) + 3))
        ends = np.concatenate([no_ends, *(done[index]["ends"] for index in order)])
        if self._distinct < self.replicates:
            ends = np.repeat(ends, self.replicates, axis=0)
            numbers = np.arange(len(ends))
        else:
            spans = [i * self._per_piece + np.arange(len(done[i]["ends"])) for i in order]
            numbers = np.concatenate([np.arange(0), *spans])
        traces = np.concatenate([self._no_traces(0), *(done[index]["traces"] for index in order)])
        times = np.arange(traces.shape[1]) * self._stride
        return Ensemble(self.scenario, numbers + 1, ends, times, traces)
