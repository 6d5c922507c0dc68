"""What the Fit page saves."""

import json
from collections.abc import Iterator
from typing import Any

from parasitoid_lab.components.framework.page import Download
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.fit import fitting, options
from parasitoid_lab.components.pages.fit.paper import bundle
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting import examples
from parasitoid_lab.models.fitting.ranking import Ranking
from parasitoid_lab.models.wording.study import report_json
from parasitoid_lab.runtime.export import BOM, csv_text


def template(state: State, analysis: Any) -> Download:
    name = options.ANALYSIS.parse(str(analysis)) if analysis else state[options.ANALYSIS]
    return Download(f"template-{name}.csv", examples.template(name))


def example(state: State, _: Any) -> Download:
    if not (name := state[options.EXAMPLE]):
        raise InputError("Open an example first.")
    return Download(f"simulated-{name}.csv", examples.EXAMPLES[name].text)


def everything(state: State, _: Any) -> Download:
    text = json.dumps(report_json(fitting.fitted(state).report), indent=2, allow_nan=False)
    return Download("fit.json", text + "\n", "application/json")


def _estimates(result: Any) -> Iterator[list[Any]]:
    models: list[tuple[Any, Any, Any]]
    if isinstance(result, Ranking):
        models = [(m.fit.model.name, m.weight, m.fit.estimates) for m in result.models]
    else:
        models = [(None, None, result.estimates)]
    for model, weight, found in models:
        yield from ([model, weight, name, *estimate] for name, estimate in found.items())


def estimates(state: State, _: Any) -> Download:
    results = fitting.fitted(state).report.results
    rows = ([group, *row] for group, result in results.items() for row in _estimates(result))
    head = ["group", "model", "support", "parameter", "estimate", "low_95", "high_95"]
    return Download("estimates.csv", BOM + csv_text(head, rows))


def residuals(state: State, _: Any) -> Download:
    if state[options.ANALYSIS] != "response":
        raise InputError("Only attack trials have these residuals.")
    fit = fitting.fitted(state).ranked.fit
    trials, keys, seen = fit.trials, ["hosts", "parasitoids", "time"], fit.observed
    columns = [each[seen.places] for each in (trials.rows, *(trials[key] for key in keys))]
    columns += [seen.attacked, fit.expected[seen.places], seen.residuals]
    head = ["row", *keys, "attacked", "expected", "pearson_residual"]
    text = csv_text(head, zip(*columns, strict=True))
    return Download(f"residuals-{fit.model.name}.csv", text)


def dropped(state: State, _: Any) -> Download:
    rows = fitting.fitted(state).report.selection.dropped
    return Download("dropped-rows.csv", BOM + csv_text(["row", "reason"], rows))


def paper(state: State, _: Any) -> Download:
    content = bundle(state[options.ANALYSIS], fitting.fitted(state).report, state[options.MODEL])
    return Download("for-a-paper.zip", content, "application/zip")
