"""The results of an assay at one density."""

from parasitoid_lab.components.display.widgets import table
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.fit_groups import parasitism_by_group
from parasitoid_lab.components.pages.fit import parts
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.assay import Parasitism, percentage


def show(fitted: Fitted) -> parts.Shown:
    results, comparison = fitted.report.results, fitted.report.comparison
    between = "blocks" if fitted.result.blocked else "trials"
    caption = f"Small points are trials. The intervals allow for the scatter between {between}."
    figure, height = parasitism_by_group(results), max(240, 80 + 26 * len(results))
    plot = parts.plot("assay", "Parasitism, with 95% intervals", figure, caption, height=height)
    if not comparison:
        result: Parasitism = fitted.result
        finding = f"{percentage(result.share)} of the hosts were attacked."
        tile = parts.tile("Parasitism", "%", result.percent, f"Of {result.hosts:,.0f} hosts.")
        top = parts.headline(fitted, finding, [tile], result.warnings, for_a_paper=True)
        return parts.Shown([top, plot], [])
    rows = [
        [
            label,
            f"{len(each.selection):,}",
            f"{each.hosts:,.0f}",
            parts.in_cell(each.percent),
            amount(each.dispersion, 2),
        ]
        for label, each in results.items()
    ]
    head = [fitted.report.selection.names["by"], "Trials", "Hosts", "Parasitism, %", "Dispersion"]
    warnings = [
        f"{quoted(label)}: {said}" for label, each in results.items() for said in each.warnings
    ]
    pairs = parts.differences(comparison.differences, {"parasitism": "Percentage points"}, 100)
    top = parts.compared(fitted, table("Groups", head, rows), warnings=warnings[:6])
    return parts.Shown([top, parts.side_by_side(plot, pairs)], [])
