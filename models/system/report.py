"""The analysis of a typed or scheduled model, in the form that `analyse` prints."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from parasitoid_lab.models.analysis.attractor import Attractor
from parasitoid_lab.models.analysis.outcomes import Dynamics
from parasitoid_lab.models.system import wording
from parasitoid_lab.models.system.equilibria import Equilibrium
from parasitoid_lab.models.system.findings import Findings, findings
from parasitoid_lab.models.system.model import BuiltInModel, Model
from parasitoid_lab.models.system.runs import trajectory

_RETRACED = 10_000  # generations that are run again in plain arithmetic, to find a fault's line


@dataclass(frozen=True)
class ListedAttractor(Attractor):
    points: list[dict[str, float]] | None  # of a cycle


@dataclass(frozen=True)
class Report:
    """None is always "not defined", and `reasons` says why, under keys such as `invasion.P`."""

    survivors: tuple[str, ...]
    dynamics: str
    cause: str | None
    attractor: ListedAttractor | None
    levels: dict[str, float] | None
    host_alone: None
    equilibria: list[dict[str, Any]]
    on_equilibria: str
    invasion: dict[str, float | None]
    suppression: dict[str, None]
    vanishing: list[str]
    by_chance: bool
    reasons: dict[str, str]
    summary: str
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"survivors": list(self.survivors), "notes": list(self.notes)}


def _named(model: Model, densities: Sequence[float] | np.ndarray) -> dict[str, float]:
    return dict.fromkeys(model.columns, 0.0) | dict(
        zip(model.variables, map(float, densities), strict=True)
    )


def _equilibrium(model: Model, found: Equilibrium) -> dict[str, Any]:
    return _named(model, np.exp(found.point)) | {
        "eigenvalues": [[each.real, each.imag] for each in found.eigenvalues.tolist()],
        "spectral_radius": float(abs(found.eigenvalues[0])),
        "stability": found.stability.word,
        "line": found.line,
    }


def _attractor(model: Model, found: Findings) -> ListedAttractor | None:
    if not (run := found.long_run):
        return None
    points = None if run.cycle is None else [_named(model, row) for row in run.cycle]
    exponent = None if run.attractor.lyapunov == -math.inf else run.attractor.lyapunov
    return ListedAttractor(run.attractor.kind, run.attractor.period, exponent, points)


def _summary(model: Model, found: Findings) -> str:
    if found.outcome[0] == Dynamics.INVALID and len(found.nearby) == 1:
        ending = trajectory(model, min(found.generations, _RETRACED)).stopped
        return ending or "The equations give a negative or undefined value."
    appear: Any = trajectory(model, min(found.generations, 100)).densities.any(axis=0)
    added = {effect.variable for effect in model.schedule.effects if effect.kind == "add"}
    absent = [
        at
        for at in range(len(model.variables))
        if not appear[at] and at not in (*added, *found.outcome[1])
    ]
    return wording.summary(found, list(model.names.values()), absent)


def findings_of(model: Model) -> Findings:
    system, starts, _ = model.cells({})
    return findings(system, starts[:, 0])


def report(model: Model, found: Findings | None = None) -> Report:
    found, variables = found or findings_of(model), model.variables
    (dynamics, survivors), run = found.outcome, found.long_run
    wasps = model.columns[1:] if isinstance(model, BuiltInModel) else ()
    invasion = dict.fromkeys(wasps) | {
        variables[at]: rate for at, rate in found.invasion.items() if at or not wasps
    }
    reasons = dict.fromkeys(
        [*(f"suppression.{wasp}" for wasp in wasps), *(["host_alone"] if wasps else [])],
        wording.UNCOMPARED,
    )
    for name in (name for name, rate in invasion.items() if rate is None and name in variables):
        without = found.without.get(variables.index(name), Dynamics.STEADY)
        reasons[f"invasion.{name}"] = wording.no_invasion_rate(without, model.names[name])
    if not run:
        reasons["levels"] = wording.UNMEASURED
    elif run.attractor.lyapunov == -math.inf:
        reasons["attractor.lyapunov"] = wording.SUPERSTABLE
    cause = (
        "swings"
        if found.crashed
        else "parasitoid"
        if wasps and 0 not in found.escaped
        else "escape"
    )
    return Report(
        survivors=tuple(variables[at] for at in survivors),
        dynamics=dynamics.word,
        cause=cause if dynamics == Dynamics.UNREGULATED else None,
        attractor=_attractor(model, found),
        levels=_named(model, run.means) if run else None,
        host_alone=None,
        equilibria=[_equilibrium(model, each) for each in found.equilibria],
        on_equilibria=wording.on_equilibria(model.schedule.period),
        invasion=invasion,
        suppression=dict.fromkeys(wasps),
        vanishing=[variables[at] for at in wording.vanishing(found)],
        by_chance=len(found.nearby) > 1,
        reasons=reasons,
        summary=_summary(model, found),
        notes=tuple(wording.notes(found)),
    )
