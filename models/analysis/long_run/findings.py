"""What the analysis of one scenario finds, as facts. `models/wording` puts them into sentences."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import Equilibrium, equilibria
from parasitoid_lab.models.analysis.long_run.attractor import (
    Attractor,
    attractor_through,
    species_levels,
)
from parasitoid_lab.models.analysis.long_run.averages import Averages, averages
from parasitoid_lab.models.analysis.outcome.classifier import Outcomes, classify
from parasitoid_lab.models.analysis.outcome.codes import (
    Cause,
    Dynamics,
    family_cause,
    members,
    outcome_code,
)
from parasitoid_lab.models.analysis.outcome.evidence import Evidence
from parasitoid_lab.models.analysis.runs.orbits import record
from parasitoid_lab.models.analysis.tolerances import UNIT
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.compiler.sets import one_cell
from parasitoid_lab.models.scenarios.scenario import Scenario

_NEIGHBOURS = 15  # other starts, which fill a block with the scenario's own
_ROUNDING = 1e-9  # starts this far apart are the same to any user, so their fates should be too
_PARTED = 1e-4  # neighbours this far apart, in log density, may have different fates
_RETRACED = 2048  # generations in which the lowest point of a species of several stages is sought
_FEW = 4  # neighbours: a quarter of them
VANISHING = 1e-9  # of a species' usual level: no site holds a whole insect at such a density
_NEIGHBOUR, _FIRST_LACKING = 1, 2  # rows of the runs that are measured, after the scenario's own

type Groups = tuple[tuple[int, ...], ...]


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

    @cached_property
    def run(self) -> Any:
        """A record with the fields of `Run`, in `outcome/evidence.py`."""
        return self.found.outcomes.runs[0]

    @cached_property
    def variables(self) -> np.ndarray:
        """Records with the fields of `Variable`, in the same file."""
        return np.asarray(self.found.outcomes.variables[0])

    @cached_property
    def root(self) -> Any:
        """The last equilibrium that was sought for the run: its own, if it comes to rest."""
        return self.found.outcomes.roots.records[0]

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(int(self.run["dynamics"]))

    @property
    def may_yet_end(self) -> bool:
        """Whether its swings are believed only because they went on for long."""
        return bool(self.run["evidence"] == Evidence.NO_TREND)

    @cached_property
    def survivors(self) -> list[int]:
        return members(self.run["survivors"])

    @property
    def escaped(self) -> list[int]:
        return members(self.run["escaped"])

    @cached_property
    def absent(self) -> list[int]:
        """Those that were never there."""
        added = {effect.variable for effect in self.model.schedule.effects if effect.kind == "add"}
        peaks = self.variables["peak"].tolist()
        return [at for at, peak in enumerate(peaks) if peak == -math.inf and at not in added]

    @cached_property
    def cause(self) -> Cause:
        is_family = self.model.is_built_in
        return Cause(int(family_cause(self.run) if is_family else self.run["cause"]))

    @cached_property
    def levels(self) -> list[float] | None:
        levels = self.found.levels[0].tolist()
        return levels if all(map(math.isfinite, levels)) else None

    @cached_property
    def _has_stages(self) -> bool:
        return not self.model.is_built_in and one_cell(self.model).structure.has_stages

    def _by_species(self, logs: np.ndarray) -> np.ndarray:
        return species_levels(one_cell(self.model), logs) if self._has_stages else logs

    @cached_property
    def deepest(self) -> list[float]:
        """The lowest log density of each variable's species on the way."""
        if not self._has_stages:
            return list(self.variables["deepest"].tolist())
        # One life stage may be empty while its species thrives, so the run is looked at again.
        logs = self._by_species(record(one_cell(self.model), 1, _RETRACED, time=0)[0])
        return list(logs.min(axis=0).tolist())

    @cached_property
    def lowest(self) -> list[float]:
        """The same in the long run."""
        if self.dynamics != Dynamics.FLUCTUATING:
            return list(self.found.outcomes.state[0].tolist())
        if not self.levels:
            return self.deepest
        logs = self._by_species(self.sample)
        return list(logs.min(axis=0, initial=np.inf, where=logs > -np.inf).tolist())

    def _usual(self, at: int) -> float:
        """The log density beside which a variable may be next to nothing.

        In the built-in family that is the host's mean. A typed variable may have a unit of its
        own, so it is measured against its own mean. Where there is no mean, the peak stands in.
        """
        own = 0 if self.model.is_built_in else at
        if not self.levels:
            return float(self.variables["peak"][own])
        level = self.levels[own] or (max(self.levels) if self.model.is_built_in else 0.0)
        return math.log(level) if level else -math.inf

    @cached_property
    def _starts(self) -> list[float]:
        return list(self.variables["start"].tolist())

    @cached_property
    def vanishing(self) -> list[int]:
        """The survivors that rest at, or keep falling to, next to nothing."""
        found = []
        for at in self.survivors if self.dynamics <= Dynamics.FLUCTUATING else ():
            usual = max(self._usual(at), -math.inf if self.model.is_built_in else self._starts[at])
            if self.lowest[at] < math.log(VANISHING) + usual:
                found.append(at)
        return found

    @cached_property
    def nearly_lost(self) -> list[int]:
        """The other survivors that fall as low on the way, and as far below their own start."""
        found = []
        for at in self.survivors if self.levels else ():
            start = self._starts[at] if self._starts[at] > -math.inf else math.inf
            is_deep = (
                -math.inf < self.deepest[at] < math.log(VANISHING) + min(self._usual(at), start)
            )
            if is_deep and at not in self.vanishing:
                found.append(at)
        return found


@cache
def _changes(size: int, width: int, lacking: Groups) -> tuple[np.ndarray, np.ndarray]:
    """What to add to the log starts and to the floors, for each of the `_variations`."""
    starts = np.zeros((_FIRST_LACKING + len(lacking), width))
    starts[_NEIGHBOUR] = _nudges(width)[0]
    for row, absent in enumerate(lacking, _FIRST_LACKING):
        starts[row, list(absent)] = -np.inf
    return starts, np.where(starts[:, :size] == -np.inf, np.inf, 0.0)


def _variations(cell: Cells, lacking: Groups) -> Cells:
    """The cell itself, one of its neighbours, and then the cell with each group kept out."""
    starts, floors = _changes(cell.system.size, cell.starts.shape[1], lacking)
    params = cell.params.repeat(len(starts), 0)
    params[:, -cell.system.size :] += floors
    return Cells(cell.system, params, cell.starts + starts, cell.entered)


@cache
def _nudges(width: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(-_ROUNDING, _ROUNDING, (_NEIGHBOURS, width))


def _nearby(cell: Cells, outcomes: Outcomes) -> Counter[int]:
    """The outcomes of the scenario's own run, and of those neighbours that say something of it."""
    run, root = outcomes.runs[0], outcomes.roots.records[0]
    own_dynamics, own_survivors = int(run["dynamics"]), int(run["survivors"])
    codes = Counter([outcome_code(own_dynamics, own_survivors)])
    own, other = outcomes.variables["state"][[0, _NEIGHBOUR]].tolist()
    # Runs that stay together share a fate, and one that is exactly balanced gets a note of its own.
    have_parted = any(abs(a - b) > _PARTED for a, b in zip(own, other, strict=True))
    have_parted |= bool(run["time"] != outcomes.runs[_NEIGHBOUR]["time"])
    is_balanced = own_dynamics <= Dynamics.NEUTRAL and root["radius"] > 1 + UNIT
    if not have_parted or is_balanced or own_dynamics == Dynamics.UNDECIDED:
        return codes
    runs = classify(cell.at(cell.starts + _nudges(cell.starts.shape[1]))).runs
    # Where chaos has ended in most runs, the few in which it goes on are only slower to end.
    is_lingering = runs["evidence"] == Evidence.NO_TREND
    says_little = (runs["dynamics"] == Dynamics.UNDECIDED) | (
        is_lingering & (is_lingering.sum() < _FEW)
    )
    for dynamics, survivors in runs[~says_little][["dynamics", "survivors"]].tolist():
        is_alike = dynamics == own_dynamics == Dynamics.UNREGULATED  # whoever survives
        codes[outcome_code(dynamics, own_survivors if is_alike else survivors)] += 1
    return codes


def findings(scenario: Scenario) -> Findings:
    """All that can be said of a scenario's population model, from its starting densities.

    Besides its own run, it follows the same without each species that could invade, for invasion
    rates and suppression, and fifteen starts that differ by rounding.
    """
    cell, columns = one_cell(scenario), scenario.columns
    invaders = others = tuple(range(1, cell.system.size))
    if not scenario.is_built_in:
        invaders = tuple(np.flatnonzero(cell.structure.stays_absent).tolist())
    lacking = (*((at,) for at in invaders if (at,) != others), others)
    cells = _variations(cell, lacking)
    found = averages(cells, np.arange(len(cells)) == 0)
    outcomes = found.outcomes
    attractor, sample, exponent = None, np.empty((0, len(columns))), float(found.lyapunov[0])
    if is_resting := int(outcomes.dynamics[0]) <= Dynamics.NEUTRAL:
        attractor = Attractor("equilibrium", 1, None if math.isnan(exponent) else exponent)
    elif not math.isnan(exponent):
        ending = cell.at(outcomes.state[:1])
        attractor, sample = attractor_through(ending, columns, exponent, found.doubt[0])
    known = outcomes.state[: int(is_resting)]
    listed = equilibria(cell, columns, known)[0] if cell.step.period == 1 else ()
    without = {at: _FIRST_LACKING + lacking.index((at,)) for at in invaders}
    return Findings(scenario, found, without, _nearby(cell, outcomes), attractor, sample, listed)
