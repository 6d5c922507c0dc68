"""What the analysis of one model finds, as facts. `models/wording` puts them into sentences."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from parasitoid_lab.models.analysis import tolerances as limit
from parasitoid_lab.models.analysis.equilibria.search import Equilibrium, describe, roots_of
from parasitoid_lab.models.analysis.fate import settle
from parasitoid_lab.models.analysis.long_run.attractor import Attractor, classify
from parasitoid_lab.models.analysis.long_run.averages import Averages, averages
from parasitoid_lab.models.analysis.long_run.rarity import stays_absent
from parasitoid_lab.models.analysis.outcome.codes import Cause, Dynamics, outcome_code
from parasitoid_lab.models.analysis.records import causes
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.compiler.block import WIDTH
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.scenario import Scenario

_PARTED = 1e-4  # neighbours this far apart, in log density, may have different fates
_FOLLOWED = 2048  # generations for which they are compared


@dataclass(frozen=True)
class Findings:
    """Variables are given by their places."""

    model: Scenario
    found: Averages  # row 0 is the model's own run, and the last that of its first variable alone
    without: dict[int, int]  # for each variable that could invade, the row of the run that lacks it
    nearby: Counter[int]  # the outcomes from this start, and others that differ only by rounding
    attractor: Attractor | None
    sample: np.ndarray  # log densities on a fluctuating run's attractor
    equilibria: tuple[Equilibrium, ...]

    @property
    def run(self) -> np.void:
        return self.found.runs[0]

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.run["dynamics"])

    @cached_property
    def survivors(self) -> list[int]:
        return [at for at in range(len(self.model.variables)) if self.run["survivors"] >> at & 1]

    @property
    def escaped(self) -> list[int]:
        return [at for at in self.survivors if self.run["escaped"] >> at & 1]

    @property
    def absent(self) -> list[int]:
        """Those that were never there."""
        added = {effect.variable for effect in self.model.schedule.effects if effect.kind == "add"}
        never = np.flatnonzero(self.run["peak"][: len(self.model.variables)] == -np.inf).tolist()
        return [at for at in never if at not in added]

    @property
    def cause(self) -> Cause:
        typed = not self.model.is_built_in
        return Cause(self.run["cause"] if typed else causes(self.found.runs)[0])

    @cached_property
    def levels(self) -> list[float] | None:
        return self.found.levels[0].tolist() if np.isfinite(self.found.levels[0]).all() else None

    @cached_property
    def lowest(self) -> np.ndarray:
        """Each variable's lowest log density in the long run. An empty life stage does not count."""
        if self.dynamics == Dynamics.FLUCTUATING and not self.levels:
            return np.asarray(self.run["deepest"])
        logs = self.sample if len(self.sample) else self.run["state"][None]
        return np.asarray(logs.min(axis=0, initial=np.inf, where=logs > -np.inf))

    @cached_property
    def vanishing(self) -> list[int]:
        """The survivors that rest at, or keep falling to, next to nothing beside the first variable."""
        if self.dynamics == Dynamics.FLUCTUATING and not self.levels:  # in crash after crash
            return [
                at
                for at in self.survivors
                if self.run["deepest"][at] < math.log(limit.VANISHING) + self.run["peak"][0]
            ]
        if not self.levels or not (scale := self.levels[0] or max(self.levels)):
            return []
        return [
            at
            for at in self.survivors
            if self.lowest[at] < math.log(limit.VANISHING) + math.log(scale)
        ]

    @cached_property
    def nearly_lost(self) -> list[int]:
        """The other survivors that fall as low on the way, and far below their own start."""
        if not self.levels or not (scale := self.levels[0]):
            return []
        starts = [self.model.get(path) or math.inf for path in self.model.starts]
        return [
            at
            for at in self.survivors
            if at not in self.vanishing
            and -math.inf
            < self.run["deepest"][at]
            < math.log(limit.VANISHING) + math.log(min(scale, starts[at]))
        ]


@cache
def _nudges(width: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(-limit.ROUNDING, limit.ROUNDING, (WIDTH - 1, width))


@np.errstate(invalid="ignore")
def _nearby(cell: Cells, run: np.void) -> Counter[int]:
    """Neighbours that have stayed together share a fate, so only those that part are followed."""
    neighbours = cell.at(cell.starts + _nudges(cell.starts.shape[1]))
    ends = record(
        neighbours, min(int(run["generations"]), _FOLLOWED) * cell.step.period, 1, time=0
    )[:, 0]
    outcomes = Counter([int(outcome_code(run["dynamics"], run["survivors"]))])
    if (abs(ends - ends[0]) > _PARTED).any() and run["dynamics"] != Dynamics.UNDECIDED:
        runs = settle(neighbours)[0]
        runs = runs[runs["dynamics"] != Dynamics.UNDECIDED]
        unbounded = (runs["dynamics"] == Dynamics.UNREGULATED) & (
            runs["dynamics"] == run["dynamics"]
        )
        outcomes.update(
            outcome_code(
                runs["dynamics"], np.where(unbounded, run["survivors"], runs["survivors"])
            ).tolist()
        )
    return outcomes


@np.errstate(invalid="ignore")
def _equilibria(cell: Cells, found: Averages, columns: tuple[str, ...]) -> tuple[Equilibrium, ...]:
    """Those that a search finds, and always the one that the run rests at."""
    if cell.step.period > 1:
        return ()
    roots, own = roots_of(cell), found.roots[:1]
    if found.runs["dynamics"][0] <= Dynamics.NEUTRAL:
        same = ~(abs(roots["point"] - own["point"]) > limit.SAME_ROOT).any(axis=1)
        same |= roots["line"] & own["line"] & (roots["species"] == own["species"])
        roots = np.concatenate([own, roots[~same]], dtype=own.dtype)
    return describe(roots, 1, columns)[0]


def findings(subject: Scenario) -> Findings:
    """All that can be said of one model, from its starting densities."""
    model, cell = subject, one_cell(subject)
    others = list(range(1, len(model.variables)))
    invaders = np.flatnonzero(stays_absent(cell)).tolist() if not model.is_built_in else others
    lacking = dict.fromkeys([*((at,) for at in invaders if [at] != others), tuple(others)])
    found = averages(cell.joined(*(cell.without(*each) for each in lacking)), True)
    run, exponent = found.runs[0], float(found.lyapunov[0])
    attractor, sample = None, np.empty((0, len(model.columns)))
    if run["dynamics"] <= Dynamics.NEUTRAL:
        attractor = Attractor("equilibrium", 1, None if math.isnan(exponent) else exponent)
    elif not math.isnan(exponent):
        attractor, sample = classify(
            cell.at(run["state"][None]), model.columns, exponent, found.doubt[0]
        )
    without = {at: 1 + list(lacking).index((at,)) for at in invaders}
    return Findings(
        model,
        found,
        without,
        _nearby(cell, run),
        attractor,
        sample,
        _equilibria(cell, found, model.columns),
    )
