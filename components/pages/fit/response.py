"""The results of attack trials."""

from typing import Any

from parasitoid_lab.components.figures.fit_curves import (
    MOST_POINTS,
    response_curves,
    response_residuals,
)
from parasitoid_lab.components.pages.fit import options, parts
from parasitoid_lab.components.pages.fit.source import Fitted
from parasitoid_lab.components.widgets import Element, button, card, hint, plot_card, table
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.fitting.ranking import Ranked, Ranking, cautions, curves

_WORDS = {"a": "Searching efficiency", "h": "Handling time", "m": "Interference"}


def _finding(ranking: Ranking, shown: Ranked) -> str:
    best, model = ranking.models[0], shown.fit.model
    if len(ranking.models) == 1:
        return f"{model.meaning} ({model.title}): the only model that these trials can test."
    if shown is not best:
        standing = "about as well as" if shown.delta < 2 else "less well than"
        return f"{model.meaning} ({model.title}). This fits {standing} {best.fit.model.title}."
    close = [each.fit.model.title for each in ranking.models[1:] if each.delta < 2]
    rivals = f" {' and '.join(close)} would do about as well." if close else ""
    return f"{model.meaning}: of {len(ranking.models)} models, {model.title} fits best.{rivals}"


def _numbers(ranking: Ranking, shown: Ranked) -> list[tuple[Any, Any, Any]]:
    per_host = ", for each host there" * shown.fit.model.exponent
    column = ranking.trials.names.get("time")
    meanings = {
        "a": f"Arenas that one female searches per unit of time{per_host}.",
        "h": f"Time spent on each host, in the unit of {f'“{column}”' if column else 'the trial length'}.",
        "m": "0 is none; at 1, more females search no more than one.",
    }
    return [
        parts.tile(_WORDS[name], name, found, meanings[name])
        for name, found in shown.fit.estimates.items()
    ]


def _estimates(ranked: Ranked) -> list[Any]:
    return [parts.in_cell(ranked.fit.estimates.get(name)) for name in _WORDS]


def _models(ranking: Ranking, shown: Ranked) -> Element:
    criterion = {"aicc": "AICc", "qaicc": "quasi-AICc"}[ranking.criterion]
    rows = [
        [
            parts.pick(each.fit.model.title, options.MODEL, each.fit.model.name, each is shown),
            parts.share(each.weight),
            amount(round(each.delta, 1), 4) if each.delta < float("inf") else "–",
            *_estimates(each),
            amount(each.fit.dispersion, 2),
        ]
        for each in ranking.models
    ]
    head = ["Model", "Support", f"Δ {criterion}", *_WORDS.values(), "Dispersion"]
    return card(
        "Models, best first: press one to show and use it",
        table("Models", head, rows),
        hint(
            f"Support weighs fit against complexity, by {criterion}. Brackets hold 95% intervals. "
            "A dispersion of 1 is the scatter that chance alone gives."
        ),
    )


def show(fitted: Fitted) -> parts.Shown:
    ranking, shown = fitted.result, fitted.ranked
    lines = curves(shown.fit)
    pooled = any(
        each.females[0] != each.females[1] or each.time[0] != each.time[1] for each in lines
    )
    caption = "Each point is a trial, nudged sideways; bands are 95% intervals for the average."
    caption += " Where settings are pooled, the curve is for the middle one." * pooled
    caption += " A sample of the trials is drawn." * (len(ranking.trials) > MOST_POINTS)
    plots = parts.side_by_side(
        plot_card(
            "fit-curves",
            "Trials and fitted curves",
            hint(caption),
            figure=response_curves(shown.fit, lines),
        ),
        plot_card(
            "fit-residuals",
            "What the model misses",
            hint(
                "A good model leaves no pattern, and about 95% of trials between the dotted lines."
            ),
            tools=[
                button(
                    "CSV",
                    action="residuals",
                    look="quiet",
                    cls="tiny",
                    aria_label="Save fitted values and residuals as CSV",
                )
            ],
            figure=response_residuals(shown.fit, lines),
        ),
    )
    groups = parts.groups(
        fitted,
        ["Trials", "Best model", *_WORDS.values()],
        lambda each: [
            f"{len(each.trials):,}",
            each.models[0].fit.model.title,
            *_estimates(each.models[0]),
        ],
    )
    top = parts.headline(
        fitted,
        _finding(ranking, shown),
        _numbers(ranking, shown),
        cautions(shown.fit),
        ranking.remarks,
    )
    return parts.Shown([groups, top, plots, _models(ranking, shown)], [])
