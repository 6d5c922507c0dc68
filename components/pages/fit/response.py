"""The results of attack trials."""

from typing import Any

from parasitoid_lab.components.controls.inputs import select
from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    row,
    table,
)
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.fit_curves import (
    MOST_POINTS,
    residual_quantiles,
    response_curves,
    response_residuals,
)
from parasitoid_lab.components.figures.fit_groups import estimates_by_group, overlaid_curves
from parasitoid_lab.components.pages.fit import options, parts
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.models.fitting.comparison import Comparison
from parasitoid_lab.models.fitting.ranking import Curve, Ranked, Ranking, cautions, curves
from parasitoid_lab.models.fitting.response import MODELS, Fit
from parasitoid_lab.models.wording.comparisons import TRAITS, shape, warnings

_AS_GOOD = 2  # a difference in AICc that is by custom too small to choose by
_MOST_OVERLAID = 6  # groups, beyond which each estimate gets a plot of its own too


def _finding(ranking: Ranking, shown: Ranked) -> str:
    best, model = ranking.models[0], shown.fit.model
    if len(ranking.models) == 1:
        return f"{model.meaning} ({model.title}): the only model that these trials can test."
    if shown is not best:
        standing = "about as well as" if shown.delta < _AS_GOOD else "less well than"
        return f"{model.meaning} ({model.title}). This fits {standing} {best.fit.model.title}."
    close = [each.fit.model.title for each in ranking.models[1:] if each.delta < _AS_GOOD]
    rivals = f" {' and '.join(close)} would do about as well." if close else ""
    return f"{model.meaning}: of {len(ranking.models)} models, {model.title} fits best.{rivals}"


def _numbers(ranking: Ranking, shown: Ranked) -> list[tuple[Any, Any, Any]]:
    per_host = ", for each host there" * shown.fit.model.exponent
    column = ranking.trials.names.get("time")
    meanings = {
        "a": f"Arenas that one female searches per unit of time{per_host}.",
        "h": f"Time spent on each host, in the unit of {f'“{column}”' if column else 'the trial length'}.",
        "m": "0 is none; at 1, more females search no more than one.",
        "q": "0 is type II, and 1 type III.",
        "w": "Each other female adds this share to the time that a search takes.",
    }
    return [
        parts.tile(TRAITS[name], name, found, meanings[name])
        for name, found in shown.fit.estimates.items()
    ]


def _estimates(fit: Fit) -> list[Any]:
    third = [
        [el("i", name), " = ", *parts.in_cell(found)]
        for name, found in fit.estimates.items()
        if name not in "ah"
    ]
    return [*(parts.in_cell(fit.estimates.get(name)) for name in "ah"), third[0] if third else "–"]


def _models(ranking: Ranking, shown: Ranked) -> Element:
    criterion = {"aicc": "AICc", "qaicc": "quasi-AICc"}[ranking.criterion]
    rows = [
        [
            parts.pick(each.fit.model.title, options.MODEL, each.fit.model.name, each is shown),
            parts.share(each.weight),
            amount(round(each.delta, 1), 4) if each.delta < float("inf") else "–",
            *_estimates(each.fit),
            amount(each.fit.dispersion, 2),
        ]
        for each in ranking.models
    ]
    head = ["Model", "Support", f"Δ {criterion}", TRAITS["a"], TRAITS["h"], "Other", "Dispersion"]
    return card(
        "Models, best first: press one to show and use it",
        table("Models", head, rows),
        hint(
            f"Support weighs fit against complexity, by {criterion}. Brackets hold 95% intervals. "
            "A dispersion of 1 is the scatter that chance alone gives."
        ),
    )


def _in_brief(ranking: Ranking) -> list[str]:
    return [f"{len(ranking.trials):,}", ranking.models[0].fit.model.title]


def _comparison(fitted: Fitted, found: Comparison) -> list[Any]:
    names, rankings = found.model.free, fitted.report.results
    usable = {
        m.name: m.title for m in MODELS if sum(bool(r.named(m.name)) for r in rankings.values()) > 1
    }
    rows = [
        [
            parts.pick(label, options.GROUP, label, label == fitted.group),
            f"{len(each.trials):,}",
            *(
                parts.in_cell(found.fits[label].estimates[name] if label in found.fits else None)
                for name in names
            ),
            each.models[0].fit.model.title,
        ]
        for label, each in rankings.items()
    ]
    head = [
        fitted.report.selection.names["by"],
        "Trials",
        *(TRAITS[name] for name in names),
        "Its best model",
    ]
    chooser = select(options.MODEL, "Compared under", usable, placeholder=found.model.title)
    figure, caption = overlaid_curves(found.fits)
    each_trait = []
    for name in names if len(rows) > _MOST_OVERLAID else ():
        own = {label: fit.estimates[name] for label, fit in found.fits.items()}
        drawn, height = estimates_by_group(own, f"{name}, with 95% intervals"), 80 + 22 * len(rows)
        each_trait.append(parts.plot(f"by-group-{name}", TRAITS[name], drawn, height=height))
    return [
        parts.compared(
            fitted,
            table("Groups", head, rows),
            row(chooser, hint("Press a group to see it in full, below."), cls="under"),
            warnings=warnings(found),
        ),
        parts.side_by_side(
            parts.plot("groups", f"The groups' curves ({found.model.title})", figure, caption),
            parts.differences(found.differences, TRAITS),
        ),
        parts.side_by_side(*each_trait) if each_trait else None,
    ]


def _more_residuals(fit: Fit, lines: list[Curve]) -> Element:
    return parts.side_by_side(
        parts.plot(
            "residuals-hosts",
            "Residuals by hosts offered",
            response_residuals(fit, lines, by_hosts=True),
            "A bend points to the wrong shape of curve, and a funnel to overdispersion.",
        ),
        parts.plot(
            "quantiles",
            "Residuals against a normal distribution",
            residual_quantiles(fit),
            "Points far off the line, at either end, are trials worth checking.",
        ),
    )


def show(fitted: Fitted) -> parts.Shown:
    ranking, shown = fitted.result, fitted.ranked
    lines = curves(shown.fit)
    pooled = any(
        each.females[0] != each.females[1] or each.time[0] != each.time[1] for each in lines
    )
    means = "mean" in ranking.trials.values
    caption = (
        "Each point is a mean, with its standard error"
        if means
        else "Each point is a trial, nudged sideways"
    )
    caption += "; bands are 95% intervals for the average."
    caption += " Where settings are pooled, the curve is for the middle one." * pooled
    caption += " A sample of the trials is drawn." * (len(ranking.trials) > MOST_POINTS)
    residuals = response_residuals(shown.fit, lines)
    no_pattern = "A good model leaves no pattern, and about 95% of trials between the dotted lines."
    spoken = "Save fitted values and residuals as CSV"
    save = button("CSV", action="residuals", look="quiet", cls="tiny", aria_label=spoken)
    plots = parts.side_by_side(
        parts.plot(
            "curves", "Trials and fitted curves", response_curves(shown.fit, lines), caption
        ),
        parts.plot("residuals", "What the model misses", residuals, no_pattern, tools=[save]),
    )
    if comparison := fitted.report.comparison:
        groups = _comparison(fitted, comparison)
    else:
        groups = [parts.groups(fitted, ["Trials", "Best model"], _in_brief)]
    numbers, remarks = _numbers(ranking, shown), ranking.remarks
    if ranking.shape:
        remarks = [shape(ranking.shape, ranking.models[0].fit.model.name, len(lines) > 1), *remarks]
    finding = _finding(ranking, shown)
    top = parts.headline(fitted, finding, numbers, cautions(shown.fit), remarks, for_a_paper=True)
    return parts.Shown(
        [*groups, top, plots, _models(ranking, shown)], [_more_residuals(shown.fit, lines)]
    )
