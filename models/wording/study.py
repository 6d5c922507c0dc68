"""The analysis of a table as the JSON that `fit` and the other table commands print."""

from typing import Any

from parasitoid_lab import __version__
from parasitoid_lab.models.fitting.study import Report
from parasitoid_lab.models.wording import comparisons

MOST_DROPPED_LISTED = 1000


def report_json(report: Report) -> dict[str, Any]:
    dropped = report.selection.dropped
    listed = [{"row": each.row, "reason": each.reason} for each in dropped[:MOST_DROPPED_LISTED]]
    rest = {"version": __version__, "dropped": len(dropped), "dropped_rows": listed}
    groups = {label: result.to_dict() for label, result in report.results.items()}
    if "" in groups:
        return groups[""] | {"warnings": report.warnings + groups[""]["warnings"]} | rest
    compared = None
    if found := report.comparison:
        said = {"summary": comparisons.summary(found), "warnings": comparisons.warnings(found)}
        compared = found.to_dict() | said
    return {"groups": groups, "comparison": compared, "warnings": report.warnings} | rest
