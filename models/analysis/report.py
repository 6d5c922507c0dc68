"""Everything about one scenario's long run."""

import math
from dataclasses import replace

import numpy as np

from parasitoid_lab.models.analysis.attractor import Attractor, classify
from parasitoid_lab.models.analysis.averages import Averages, averages
from parasitoid_lab.models.analysis.cells import Cells, one_cell
from parasitoid_lab.models.analysis.equilibria import describe, roots_of
from parasitoid_lab.models.analysis.outcomes import SPECIES, Cause, Dynamics, survivor_names
from parasitoid_lab.models.analysis.result import Analysis
from parasitoid_lab.models.analysis.wording import notes, summary
from parasitoid_lab.models.scenario import Scenario

__all__ = ["Analysis", "analyse"]

_ONLY_ONE = "There is no second parasitoid."


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _attractor(cell: Cells, found: Averages) -> Attractor | None:
    run, lyapunov = found.runs[0], _finite(found.lyapunov[0])
    if run["dynamics"] in (Dynamics.STEADY, Dynamics.NEUTRAL):
        return Attractor("equilibrium", 1, lyapunov)
    if lyapunov is None:
        return None
    return classify(cell.params[0], run["state"], lyapunov, found.doubt[0])


def _no_level(found: Averages, row: int, system: str) -> str:
    dynamics = found.runs["dynamics"][row]
    if dynamics == Dynamics.UNREGULATED:
        return f"{system} the numbers leave all bounds, so there is no long-run state."
    if dynamics == Dynamics.UNDECIDED:
        return f"{system} the outcome is undecided."
    return f"{system} outbreaks are too far apart for an average."


def _invasion(scenario: Scenario, found: Averages, i: int) -> float | str:
    """Parasitoid `i`'s invasion rate, or why it has none. Row `i` is the run without it."""
    species = getattr(scenario, SPECIES[i])
    if species is None:
        return _ONLY_ONE
    if species.interference > 0:
        what = "searching efficiency" if species.egg_limit else "growth rate"
        return f"With interference, a rare species' {what} has no finite limit."
    if species.release > 0:
        return "Releases keep it from being rare, so its growth rate has no finite limit."
    rate = _finite(found.invasion[i, i])
    return _no_level(found, i, f"Without {species.name}") if rate is None else rate


def _suppression(scenario: Scenario, found: Averages, i: int) -> float | str:
    if scenario.second is None:
        return _ONLY_ONE
    name = scenario.names[SPECIES[i]]
    together, apart = found.levels[0, 0], found.levels[i, 0]
    if math.isnan(together):
        return _no_level(found, 0, "With both")
    if math.isnan(apart):
        return _no_level(found, i, f"Without {name}")
    ratio = _finite(float(together) / float(apart)) if apart > 0 else None
    return f"The host dies out even without {name}." if ratio is None else ratio


def analyse(scenario: Scenario) -> Analysis:
    """The outcome, equilibria, invasion rates and suppression of the population model."""
    cell = one_cell(scenario)
    others = [cell.without(1), cell.without(2), cell.without(1, 2)]
    found = averages(cell.joined(*others[: 3 if cell.paired else 1]), True)
    run, levels = found.runs[0], found.levels[0]
    numbers: dict[str, dict[str, float | None]] = {"invasion": {}, "suppression": {}}
    reasons = {}
    for key, find in (("invasion", _invasion), ("suppression", _suppression)):
        for i in (1, 2):
            value = find(scenario, found, i)
            numbers[key][SPECIES[i]] = None if isinstance(value, str) else value
            if isinstance(value, str):
                reasons[f"{key}.{SPECIES[i]}"] = value
    measured = np.isfinite(levels).all()
    if not measured:
        reasons["levels"] = _no_level(found, 0, "Here")
    analysis = Analysis(
        survivors=survivor_names(run["survivors"]),
        dynamics=Dynamics(run["dynamics"]).word,
        cause=Cause(run["cause"]).word if run["cause"] else None,
        attractor=_attractor(cell, found),
        levels=dict(zip(SPECIES, levels.tolist(), strict=True)) if measured else None,
        host_alone=_finite(found.levels[-1, 0]),
        equilibria=describe(roots_of(cell), cell)[0],
        invasion=numbers["invasion"],
        suppression=numbers["suppression"],
        reasons=reasons,
    )
    return replace(
        analysis, summary=summary(scenario, analysis), notes=notes(scenario, analysis, found)
    )
