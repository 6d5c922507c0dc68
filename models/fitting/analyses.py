"""Each analysis, declared once: its columns, its settings and its steps."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting import (
    aggregation,
    assay,
    census,
    comparison,
    competition,
    controls,
    doubts,
    life_table,
    ranking,
    samples,
    trials,
)
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.guessing import Doubts
from parasitoid_lab.models.tables.questions import Implies
from parasitoid_lab.models.tables.reshaping import with_ages_stacked
from parasitoid_lab.models.tables.roles import Choices, Forms, Role
from parasitoid_lab.models.tables.table import Column, Table

Settings = Mapping[str, Any]


class Setting(NamedTuple):
    """A switch, or with `limits` a number."""

    label: str
    meaning: str
    limits: tuple[float, float] | None = None

    def check(self, key: str, value: float) -> None:
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            low, high = self.limits
            flag = key.replace("_", "-")
            raise InputError(
                f"“{self.label}” (--{flag}) must be from {low:g} to {high:g}, not {quoted(value)}.",
                key,
            )


@dataclass(frozen=True)
class Analysis:
    """`prepare` checks and drops rows, `fit` takes each group, and `compare` their results.

    `adapt` may give other patterns for the roles, for what a table holds. `blank` is the default
    meaning of a blank count. `doubts` and `implies` serve the questions about columns.
    """

    roles: tuple[Role, ...]
    fit: Callable[[Selection, Settings], Any]
    prepare: Callable[[Selection, Settings], Selection] = lambda selection, _: selection
    compare: Callable[[Mapping[str, Any], Settings], Any] | None = None
    reshape: Callable[[Table, Collection[Column | None]], Table] = lambda table, _: table
    forms: Forms = ()
    adapt: Callable[[Table], tuple[Role, ...] | None] = lambda _: None
    blank: Callable[[Choices], str] = lambda _: "missing"
    settings: Mapping[str, Setting] = field(default_factory=dict)
    doubts: Doubts = lambda _: {}
    implies: Implies | None = None
    seconds: float = 0.002  # roughly, for one group

    @property
    def has_groups(self) -> bool:
        return any(role.key == "by" for role in self.roles)


_LIFE = {
    "development": Setting(
        "Days of development", "Added to every age, if ages count from emergence.", (0, 1e4)
    ),
    "immature_survival": Setting(
        "Share that grow up", "If the table holds only adults.", (1e-9, 1)
    ),
    "daughter_share": Setting(
        "Share of daughters", "If the offspring counted include sons.", (1e-9, 1)
    ),
}
ANALYSES = {
    "response": Analysis(
        trials.ROLES,
        lambda group, given: ranking.rank_models(group, given.get("depletion", False)),
        lambda selection, _: controls.corrected(trials.trials(selection)),
        lambda results, given: comparison.compare(results, given.get("model")),
        lambda table, named: controls.marked(trials.reshaped(table, named)),
        trials.FORMS,
        doubts=doubts.of_trials,
        implies=trials.implied,
        settings={
            "depletion": Setting(
                "Attacked hosts are eaten or removed",
                "On for a predator. Off for a parasitoid, which can meet the same host again.",
            )
        },
        seconds=0.03,
    ),
    "assay": Analysis(
        assay.ROLES,
        lambda group, _: assay.parasitism(group),
        lambda selection, _: trials.counts(selection),
        lambda results, _: assay.contrasts(results),
        trials.reshaped,
        trials.FORMS,
        doubts=doubts.of_trials,
        implies=trials.implied,
    ),
    "aggregation": Analysis(
        aggregation.ROLES,
        lambda group, _: aggregation.fit_aggregation(group),
        adapt=aggregation.roles_for,
    ),
    "life_table": Analysis(
        life_table.ROLES,
        lambda group, given: life_table.life_table(
            group, **{key: given[key] for key in _LIFE if key in given}
        ),
        reshape=with_ages_stacked,
        forms=life_table.FORMS,
        blank=lambda choices: "missing" if choices.get("individual") else "zero",
        settings=_LIFE,
        seconds=0.03,
    ),
    "competition": Analysis(
        competition.ROLES,
        lambda group, _: competition.fit_competition(group),
        lambda selection, _: competition.arenas(selection),
    ),
    "census": Analysis(
        samples.ROLES,
        lambda group, given: census.fit_census(group, given.get("crowding", False)),
        lambda selection, given: samples.by_generation(selection, given.get("generation_days")),
        forms=samples.FORMS,
        adapt=samples.roles_for,
        implies=samples.implied,
        settings={
            "crowding": Setting(
                "Hosts also suffer from crowding",
                "Fits one more parameter: how fast host survival falls with density.",
            ),
            "generation_days": Setting(
                "Days in a generation", "Needed with dates, weeks or days.", (0.01, 1e4)
            ),
        },
        seconds=0.1,
    ),
}
