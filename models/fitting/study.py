"""An analysis of one table: a fit for each group, and their comparison."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.fitting.analyses import ANALYSES, Settings
from parasitoid_lab.models.fitting.intake import taken
from parasitoid_lab.models.formatting import figure, listed
from parasitoid_lab.models.tables.columns import Selection
from parasitoid_lab.models.tables.roles import Choices
from parasitoid_lab.models.tables.table import Table

_SECONDS_A_ROW = 2e-5


@dataclass(frozen=True)
class Report:
    """A result for each group, or the reason why it has none. Without groups the label is `""`."""

    selection: Selection
    results: Mapping[str, Any]
    failures: Mapping[str, str]
    comparison: Any = None
    pooled: Sequence[str] = ()
    settings: Settings = field(default_factory=dict)
    where: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        """About the table as a whole."""
        failed = [f"{quoted(label)} was not fitted. {why}" for label, why in self.failures.items()]
        return [*self.selection.warnings, *self.selection.dropped_in_words(), *failed]


class Study:
    """One analysis of one table, as work with a piece for each group.

    The rows are checked at once, and fitted by `report` or by the job runner. One group that fails
    does not stop the others.

    Args:
        name: A key of `ANALYSES`.
        table: The table, as `intake.guessed` has reshaped it.
        choices: The column for each of the analysis's roles.
        settings: Its settings, and perhaps `blank` and the `model` in which to compare groups.
        where: Filters on the rows, each `COLUMN=VALUE` or `COLUMN!=VALUE`.

    Raises:
        InputError: A setting, a filter or a row cannot be used.
    """

    private = True

    def __init__(
        self,
        name: str,
        table: Table,
        choices: Choices,
        settings: Settings,
        where: Sequence[str] = (),
    ) -> None:
        self.name, self.analysis, self.settings = name, ANALYSES[name], settings
        self.where = where
        self.selection, self.pooled = taken(table, self.analysis, choices, settings, where)
        self.groups = list(self.selection.groups().items())
        self.zeroed = None  # the rows if blanks meant 0, where that is quick to try
        if self.selection.blanks and len(self.groups) == 1:
            with suppress(InputError):
                self.zeroed = taken(
                    table, self.analysis, choices, {**settings, "blank": "zero"}, where
                )[0]

    @property
    def pieces(self) -> int:
        return len(self.groups)

    def key(self) -> Any:
        digest = hashlib.sha256(repr(self.selection.names).encode())
        for values in (self.selection.rows, *self.selection.values.values()):
            digest.update(
                repr(values.tolist()).encode() if values.dtype == object else values.tobytes()
            )
        own = {key: value for key, value in self.settings.items() if key != "model"}
        return [self.name, own, [*self.where], digest.hexdigest()]

    def cost(self) -> float:
        return self.pieces * self.analysis.seconds + len(self.selection) * _SECONDS_A_ROW

    def compute(self, index: int) -> Arrays:
        found = np.empty((), object)
        try:
            found[()] = self.analysis.fit(self.groups[index][1], self.settings)
        except InputError as error:
            found[()] = error
        return {"found": found}

    def _about_blanks(self, result: Any) -> str:
        count, change = self.selection.blanks, "the estimates are biased"
        with suppress(InputError):
            other = self.zeroed and self.analysis.fit(self.zeroed, self.settings).estimates
            shifts = [
                f"{name.replace('_', ' ')} is {figure(other[name].value)} in place of {figure(own.value)}"
                for name, own in result.estimates.items()
                if other and name in other and np.isfinite(other[name].value + own.value)
            ]
            change = listed(shifts[:3]) if shifts else change
        return (
            f"{count:,} row{' has' if count == 1 else 's have'} a blank count, read as missing. "
            f"If a blank means 0 (--blank zero), {change}."
        )

    def assemble(self, done: Mapping[int, Arrays]) -> Report:
        found = {self.groups[index][0]: done[index]["found"][()] for index in sorted(done)}
        results = {label: each for label, each in found.items() if not isinstance(each, InputError)}
        failures = {label: str(each) for label, each in found.items() if label not in results}
        report = Report(
            self.selection, results, failures, None, self.pooled, self.settings, self.where
        )
        if len(done) < self.pieces:
            return report
        if not results:
            label, why = next(iter(failures.items()))
            raise InputError(f"No group can be fitted. In {quoted(label)}: {why}" if label else why)
        selection, compared = self.selection, None
        if selection.blanks:
            selection = selection.warn(self._about_blanks(next(iter(results.values()))))
        if self.analysis.compare and len(results) > 1:
            try:
                compared = self.analysis.compare(results, self.settings)
            except InputError as error:
                selection = selection.warn(f"The groups are not compared. {error}")
        return replace(report, selection=selection, comparison=compared)

    def report(self) -> Report:
        """All of it, now."""
        return self.assemble({index: self.compute(index) for index in range(self.pieces)})
