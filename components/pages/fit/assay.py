"""The results of an assay at one density."""

from parasitoid_lab.components.display.widgets import hint, plot_card, table
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.fit_groups import parasitism_by_group
from parasitoid_lab.components.pages.fit import parts
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.assay import percentage


def show(fitted: Fitted) -> parts.Shown:
    results, comparison = fitted.report.results, fitted.report.comparison
    between = "blocks" if fitted.result.blocked else "trials"
    plot = plot_card(
        "fit-assay",
        "Parasitism, with 95% intervals",
        hint(f"Small points are trials. The intervals allow for the scatter between {between}."),
        figure=parasitism_by_group(results),
        height=max(240, 80 + 26 * len(results)),
    )
    if not comparison:
        finding = f"{percentage(fitted.result.share)} of the hosts were attacked."
        tile = parts.tile(
            "Parasitism", "%", fitted.result.percent, f"Of {fitted.result.hosts:,.0f} hosts."
        )
        return parts.Shown(
            [parts.headline(fitted, finding, [tile], fitted.result.warnings, (), True), plot], []
        )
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
