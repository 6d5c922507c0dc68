"""The download for a paper: tables, a figure, and the methods with their references."""

import io
import zipfile
from collections.abc import Iterator

from parasitoid_lab.components.documents.svg import svg_file
from parasitoid_lab.components.figures import fit_groups
from parasitoid_lab.components.figures.fit_curves import response_curves
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.ranking import Ranked, Ranking, curves
from parasitoid_lab.models.fitting.study import Report
from parasitoid_lab.models.wording import methods
from parasitoid_lab.models.wording.comparisons import TRAITS
from parasitoid_lab.runtime.export import BOM, csv_text

File = tuple[str, str]
_ENDS = ["estimate", "low_95", "high_95"]


def _chosen(report: Report, model: str | None) -> dict[str, Ranked]:
    """The model in which the groups were compared; or else the one that was picked, or the best."""
    name = report.comparison.model.name if report.comparison else model or ""
    rankings: dict[str, Ranking] = dict(report.results)
    return {label: each.named(name) or each.models[0] for label, each in rankings.items()}


def _response(report: Report, model: str | None) -> Iterator[File]:
    chosen = _chosen(report, model)
    rows = (
        [label, len(report.results[label].trials), each.fit.model.title, name, *found]
        for label, each in chosen.items()
        for name, found in each.fit.estimates.items()
    )
    yield "estimates.csv", csv_text(["group", "trials", "model", "parameter", *_ENDS], rows)
    ranks = (
        [label, each.fit.model.title, each.fit.nll, each.aicc, each.qaicc, each.delta, each.weight]
        for label, ranking in report.results.items()
        for each in ranking.models
    )
    head = ["group", "model", "nll", "aicc", "qaicc", "delta", "weight"]
    yield "models.csv", csv_text(head, ranks)
    shapes = (
        [label, name, *term]
        for label, ranking in report.results.items()
        for name, term in (ranking.shape.terms if ranking.shape else {}).items()
        if term
    )
    yield "shape-test.csv", csv_text(["group", "term", "coefficient", "p"], shapes)
    fit = next(iter(chosen.values())).fit
    figure, caption = response_curves(fit, curves(fit)), fit_groups.points_and_bands(fit)
    if report.comparison:
        figure, caption = fit_groups.overlaid_curves(report.comparison.fits)
        for name in report.comparison.model.free:
            own = {label: each.estimates[name] for label, each in report.comparison.fits.items()}
            title = f"{TRAITS[name]} {name}, with 95% intervals"
            drawn = fit_groups.estimates_by_group(own, title)
            yield f"estimates-{name}.svg", svg_file(drawn, title)
        tests = ([name, *test] for name, test in report.comparison.tests.items())
        yield "tests.csv", csv_text(["hypothesis", "likelihood_ratio", "scaled", "df", "p"], tests)
    yield "figure.svg", svg_file(figure, "Hosts attacked against hosts offered")
    models = [each.fit.model for each in chosen.values()]
    yield "methods.txt", methods.response(report, models, caption)


def _estimates(report: Report) -> File:
    rows = (
        [label, len(result.selection), name, *found]
        for label, result in report.results.items()
        for name, found in result.estimates.items()
    )
    return "estimates.csv", csv_text(["group", "rows", "parameter", *_ENDS], rows)


def _files(analysis: str, report: Report, model: str | None) -> Iterator[File]:
    if analysis == "response":
        yield from _response(report, model)
    elif analysis == "assay":
        yield _estimates(report)
        yield "figure.svg", svg_file(fit_groups.parasitism_by_group(report.results), "Parasitism")
        yield "methods.txt", methods.assay(report)
    elif analysis == "life_table":
        yield _estimates(report)
        for name in ("survival", "fertility"):
            yield f"{name}.svg", svg_file(fit_groups.life_schedule(report.results, name), name)
        yield "methods.txt", methods.life_table(report)
    else:
        raise InputError("This download is for attack trials, assays and life tables.")
    if report.comparison:
        head = ["group", "less_group", "parameter", "difference", *_ENDS[1:], "p", "p_adjusted"]
        rows = (
            [*d.groups, d.parameter, *d.estimate, d.p, d.p_adjusted]
            for d in report.comparison.differences
        )
        yield "differences.csv", csv_text(head, rows)


def bundle(analysis: str, report: Report, model: str | None) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in _files(analysis, report, model):
            archive.writestr(name, BOM * name.endswith(".csv") + text)
    return content.getvalue()
