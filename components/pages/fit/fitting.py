"""The analysis of the browser's table. It is redone for each request, or held briefly by the job runner."""

import time
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.components.framework.protocol import stamp
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import options, source
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.fitting.ranking import SUPPORTED, Ranked, Ranking
from parasitoid_lab.models.fitting.study import Report, Study
from parasitoid_lab.models.tables.guessing import Guess
from parasitoid_lab.runtime.cache import work_key
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.progress import NotYet
from parasitoid_lab.runtime.requests_in_line import tell

_QUICK = 0.3  # seconds, by the work's own estimate. Anything longer goes through the job runner
_PATIENCE = 1.0  # seconds, after which progress is shown and the browser asks again


@dataclass(frozen=True)
class Fitted:
    """A report, and the group in it that the page shows."""

    report: Report
    group: str
    model: str

    @property
    def result(self) -> Any:
        return self.report.results[self.group]

    @property
    def ranked(self) -> Ranked:
        """For attack trials: the model that was picked, the comparison's if it will do, or the best."""
        ranking: Ranking = self.result
        common = self.report.comparison and ranking.named(self.report.comparison.model.name)
        usual = common if common and common.delta < SUPPORTED else ranking.models[0]
        return ranking.named(self.model) or usual


def _report(study: Study) -> Report:
    if study.cost() < _QUICK:
        return study.report()
    until, visitor = time.monotonic() + _PATIENCE, work_key(study)
    while not (progress := runner().poll(study, visitor, "fit", wait=0.2)).finished:
        said = f"Fitted {progress.done} of {progress.total} groups…"
        if not tell(said, progress.fraction) and time.monotonic() > until:
            raise NotYet(said, progress.fraction, 0.2)
        time.sleep(progress.pause)
    if progress.error:
        raise progress.error
    return progress.result


def fitted(state: State, guess: Guess | None = None) -> Fitted:
    guess = guess or source.guessed(state, source.sheet(state, source.tables(state)))
    name, settings = state[options.ANALYSIS], source.settings(state)
    study = Study(name, guess.table, guess.settled(), settings, source.filters(state))
    report = _report(study)
    group = state[options.GROUP]
    shown = group if group in report.results else next(iter(report.results))
    return Fitted(report, shown, state[options.MODEL])


def record_of(state: State, fitted: Fitted) -> Record:
    """Which rows were fitted. What they gave is added by `records.recorded`."""
    columns = fitted.report.selection.values.values()
    return Record(
        model=options.KINDS[state[options.ANALYSIS]].title,
        rows=len(getattr(fitted.result, "selection", ())),
        measured={},
        source=source.identity(state, fitted.group),
        digest=stamp([fitted.group, [column.tolist() for column in columns]])[:8],
    )
