"""The analysis of one scenario, with its sentences, in the form that `analyse` prints."""

import math
from dataclasses import dataclass, replace
from typing import Any

from parasitoid_lab import __version__
from parasitoid_lab.models.analysis.equilibria.search import Equilibrium
from parasitoid_lab.models.analysis.long_run.attractor import Attractor
from parasitoid_lab.models.analysis.long_run.findings import Findings, findings
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.wording import family, notes, reasons, verdict


@dataclass(frozen=True)
class Analysis:
    """The long-run fate from a scenario's starting densities. None is always "not defined".

    `reasons` says why, under keys such as `invasion.first`. `cause` tells how an unregulated run
    leaves all bounds: `escape` (of the host), `swings` or `parasitoid` (its own growth).
    """

    survivors: tuple[str, ...]
    dynamics: str
    cause: str | None
    attractor: Attractor | None
    levels: dict[str, float] | None
    host_alone: float | None
    equilibria: tuple[Equilibrium, ...]
    on_equilibria: str
    invasion: dict[str, float | None]
    suppression: dict[str, float | None]
    vanishing: tuple[str, ...]
    by_chance: bool
    reasons: dict[str, str]
    summary: str
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `parasitoid-lab analyse` prints."""
        attractor = self.attractor and {
            "kind": self.attractor.kind,
            "period": self.attractor.period,
            "lyapunov": self.attractor.lyapunov,
            "points": self.attractor.points,
        }
        return {
            "survivors": list(self.survivors),
            "dynamics": self.dynamics,
            "cause": self.cause,
            "attractor": attractor,
            "levels": self.levels,
            "host_alone": self.host_alone,
            "equilibria": [equilibrium.to_dict() for equilibrium in self.equilibria],
            "on_equilibria": self.on_equilibria,
            "invasion": self.invasion,
            "suppression": self.suppression,
            "vanishing": list(self.vanishing),
            "by_chance": self.by_chance,
            "reasons": self.reasons,
            "summary": self.summary,
            "notes": list(self.notes),
            "version": __version__,
        }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _invasion(facts: Findings, at: int) -> float | None:
    return _finite(facts.found.invasion[facts.without[at], at]) if at in facts.without else None


def _suppression(facts: Findings, at: int) -> float | None:
    if at not in facts.without or len(facts.model.variables) < 3:
        return None
    together, apart = facts.found.levels[[0, facts.without[at]], 0].tolist()
    return _finite(together / apart) if apart > 0 else None


def report(facts: Findings) -> Analysis:
    model, attractor = facts.model, facts.attractor
    typed, columns = not model.is_built_in, model.columns
    invaders = sorted(facts.without) if typed else [1, 2]
    invasion = {at: _invasion(facts, at) for at in invaders}
    suppression = {at: _suppression(facts, at) for at in invaders if at}
    why = {
        f"invasion.{columns[at]}": reasons.no_invasion_rate(facts, at)
        for at, rate in invasion.items()
        if rate is None
    }
    why |= {
        f"suppression.{columns[at]}": reasons.no_suppression(facts, at)
        for at, ratio in suppression.items()
        if ratio is None
    }
    if not facts.levels:
        why["levels"] = reasons.no_level(facts)
    if attractor and attractor.lyapunov == -math.inf:  # which JSON cannot hold
        attractor, why["attractor.lyapunov"] = (
            replace(attractor, lyapunov=None),
            reasons.SUPERSTABLE,
        )
    return Analysis(
        survivors=tuple(columns[at] for at in facts.survivors),
        dynamics=facts.dynamics.word,
        cause=facts.cause.word if facts.cause else None,
        attractor=attractor,
        levels=dict(zip(columns, facts.levels, strict=True)) if facts.levels else None,
        host_alone=_finite(facts.found.levels[-1, 0]),
        equilibria=facts.equilibria,
        on_equilibria=reasons.on_equilibria(facts),
        invasion={columns[at]: rate for at, rate in invasion.items()},
        suppression={columns[at]: ratio for at, ratio in suppression.items()},
        vanishing=tuple(columns[at] for at in facts.vanishing),
        by_chance=len(facts.nearby) > 1,
        reasons=why,
        summary=verdict.unsettled(facts) or (verdict if typed else family).summary(facts),
        notes=notes.notes(facts),
    )


def analyse(scenario: Scenario) -> Analysis:
    """The outcome, equilibria, invasion rates and suppression of the population model."""
    return report(findings(scenario))
