"""The four analyses, each declared once, and the path from tables to their results."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting import aggregation, census, competition, ranking, trials
from parasitoid_lab.models.tables import columns
from parasitoid_lab.models.tables.columns import Choices, Role, Selection
from parasitoid_lab.models.tables.table import Table, listed

MOST_DROPPED_LISTED = 1000


@dataclass(frozen=True)
class Analysis:
    """`prepare` checks and drops rows; `fit` takes what is left, and the analysis's switches."""

    roles: tuple[Role, ...]
    fit: Callable[..., Any]
    prepare: Callable[[Selection], Selection] = lambda selection: selection


ANALYSES = {
    "response": Analysis(trials.ROLES, ranking.rank_models, trials.trials),
    "aggregation": Analysis(aggregation.ROLES, aggregation.fit_aggregation),
    "competition": Analysis(competition.ROLES, competition.fit_competition, competition.arenas),
    "census": Analysis(census.ROLES, census.fit_census),
}


@dataclass(frozen=True)
class Report:
    """A result for each group, or the reason why it has none. Without groups the label is `""`."""

    selection: Selection
    results: Mapping[str, Any]
    failures: Mapping[str, str]

    @property
    def warnings(self) -> list[str]:
        """About the table as a whole."""
        failed = [f"{quoted(label)} was not fitted. {why}" for label, why in self.failures.items()]
        return [*self.selection.warnings, *self.selection.dropped_in_words(), *failed]

    def to_dict(self) -> dict[str, Any]:
        dropped = self.selection.dropped
        rest = {
            "dropped": len(dropped),
            "dropped_rows": [row._asdict() for row in dropped[:MOST_DROPPED_LISTED]],
        }
        groups = {label: result.to_dict() for label, result in self.results.items()}
        if "" in groups:
            return groups[""] | {"warnings": self.warnings + groups[""]["warnings"]} | rest
        return {"groups": groups, "warnings": self.warnings} | rest


def suitable(tables: list[Table], analysis: Analysis, given: Choices) -> list[Table]:
    """The sheets that have the columns which an analysis needs."""
    return [table for table in tables if columns.suits(table, analysis.roles, given)]


def choose_sheet(
    tables: list[Table], analysis: Analysis, given: Choices
) -> tuple[Table, list[str]]:
    """The first sheet that suits, with a warning if others do too."""
    if len(tables) == 1:
        return tables[0], []
    found = suitable(tables, analysis, given)
    names = listed([table.sheet or "" for table in found or tables])
    if not found:
        needs = listed([role.label for role in analysis.roles if role.required])
        raise InputError(
            f"No sheet has recognisable columns for {needs}. The sheets are {names}. "
            "Name the sheet (--sheet) and its columns.",
            "sheet",
        )
    several = f"The sheets {names} all suit. Only the first was fitted; --sheet picks another."
    return found[0], [several] * (len(found) > 1)


def analyse_table(table: Table, analysis: Analysis, choices: Choices, **switches: bool) -> Report:
    """Run an analysis on the chosen columns. One group that fails does not stop the others."""
    selection = analysis.prepare(columns.select(table, analysis.roles, choices))
    results, failures = {}, {}
    for label, group in selection.groups().items():
        try:
            results[label] = analysis.fit(group, **switches)
        except InputError as error:
            if not label:
                raise
            failures[label] = str(error)
    if not results:
        label, why = next(iter(failures.items()))
        raise InputError(f"No group can be fitted. In {quoted(label)}: {why}")
    return Report(selection, results, failures)
