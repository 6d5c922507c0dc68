"""What the kinds of result share: estimates in words, headline cards and downloads."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from parasitoid_lab.components.display.widgets import (
    Element,
    button,
    card,
    el,
    hint,
    note,
    plot_card,
    table,
    tiles,
)
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.components.pages.fit.source import without_flags
from parasitoid_lab.models.fitting.inference import Difference, Estimate
from parasitoid_lab.models.wording import comparisons
from parasitoid_lab.models.wording.comparisons import p_value

_MOST_PAIRS = 30


class Shown(NamedTuple):
    """A result's cards: those that lead up to using it, and the detail that follows."""

    main: list[Any]
    detail: list[Any]


def value(found: Estimate) -> str:
    return "no limit" if found.value == math.inf else amount(found.value, none="unknown")


def interval(found: Estimate) -> str:
    match math.isfinite(found.low), math.isfinite(found.high):
        case True, True:
            return f"{amount(found.low)} to {amount(found.high)}"
        case True, False:
            return f"{amount(found.low)} or more"
        case False, True:
            return f"{amount(found.high)} or less"
    return "any value"


def _has_interval(found: Estimate) -> bool:
    return not math.isnan(found.low)


def in_cell(found: Estimate | None) -> Any:
    if not found:
        return ["–"]
    bracket = f"({interval(found)})" if _has_interval(found) else ""
    return [value(found), " ", el("span", bracket, cls="hint")]


def tile(words: str, symbol: str, found: Estimate, meaning: str) -> tuple[Any, Any, Any]:
    return (
        [words, " ", el("i", symbol)],
        value(found),
        [*[f"95% interval: {interval(found)}", el("br")] * _has_interval(found), meaning],
    )


def tiles_of(found: Mapping[str, Estimate], about: Mapping[str, tuple[str, str, str]]) -> list[Any]:
    """A tile for each estimate. `about` has its name in words, its symbol and its meaning."""
    return [tile(*about[name][:2], each, about[name][2]) for name, each in found.items()]


def plot(name: str, title: str, figure: Figure, caption: str = "", **more: Any) -> Element:
    return plot_card(
        f"fit-{name}", title, hint(caption) if caption else None, figure=figure, **more
    )


def share(weight: float) -> str:
    return "under 1%" if weight < 0.005 else "over 99%" if 0.995 < weight < 1 else f"{weight:.0%}"


def _about_the_table(fitted: Fitted) -> list[str]:
    about_rows = set(fitted.report.selection.dropped_in_words())  # the preview lists them
    return [each for each in fitted.report.warnings if each not in about_rows]


def _cautions(warnings: Iterable[str], remarks: Iterable[str] = ()) -> Element | None:
    notes = [note(without_flags(each), kind="warn") for each in warnings]
    notes += [note(without_flags(each)) for each in remarks]
    return el("div", *notes, cls="cautions") if notes else None


def _downloads(for_a_paper: bool) -> list[Element]:
    offered = (
        ("For a paper (ZIP)", "paper", "Save the tables, the figure and a methods paragraph"),
        ("Estimates (CSV)", "estimates", "Save the estimates and their intervals"),
        ("Everything (JSON)", "json", "Save all results, as the command prints them"),
    )
    return [
        button(label, action=action, cls="tiny", title=title)
        for label, action, title in offered[not for_a_paper :]
    ]


def headline(
    fitted: Fitted,
    sentence: str,
    numbers: Sequence[tuple[Any, Any, Any]],
    warnings: Iterable[str],
    remarks: Iterable[str] = (),
    for_a_paper: bool = False,
) -> Element:
    """The finding in a sentence, its numbers, and all that qualifies them."""
    leads = not fitted.report.comparison
    return card(
        f"Result for {fitted.group}" if fitted.group else "Result",
        el("p", sentence, cls="finding", role="status"),
        tiles(*numbers),
        _cautions([*_about_the_table(fitted) * leads, *warnings], remarks),
        tools=_downloads(for_a_paper) if leads else [],
        cls="headline",
    )


def compared(fitted: Fitted, *body: Any, warnings: Iterable[str] = ()) -> Element:
    """The comparison of the groups, which leads where there is one."""
    return card(
        "Do the groups differ?",
        el("p", comparisons.summary(fitted.report.comparison), cls="finding", role="status"),
        *body,
        _cautions([*_about_the_table(fitted), *warnings]),
        tools=_downloads(True),
        cls="headline",
    )


def differences(
    found: Sequence[Difference], labels: Mapping[str, str], scale: float = 1
) -> Element:
    """The pairs, clearest first if there are too many to show."""
    many = len({each.groups for each in found}) > 1
    shown = (
        found if len(found) <= _MOST_PAIRS else sorted(found, key=lambda each: each.p)[:_MOST_PAIRS]
    )
    rows = [
        [
            " − ".join(each.groups),
            labels[each.parameter],
            in_cell(Estimate(*(scale * end for end in each.estimate))),
            p_value(each.p_adjusted),
        ]
        for each in shown
    ]
    said = "Brackets hold 95% intervals, which allow for overdispersion."
    said += " They and p are adjusted for the number of pairs (Bonferroni)." * many
    said += f" These are the {_MOST_PAIRS} clearest; the download has all." * (shown is not found)
    return card(
        "Differences",
        table("Differences", ["Groups", "In", "Difference", "p"], rows),
        hint(said),
        cls="pairs",
    )


def pick(label: str, option: Any, choice: str, chosen: bool) -> Element:
    """A table row's name, which shows that row in full when pressed."""
    return button(label, changes={option: choice}, cls="tiny pick", pressed=chosen)


def groups(fitted: Fitted, head: Sequence[str], cells: Any) -> Element | None:
    """The groups side by side. `cells` gives the row for one group's result."""
    if not fitted.group:
        return None
    rows = [
        [pick(label, options.GROUP, label, label == fitted.group), *cells(result)]
        for label, result in fitted.report.results.items()
    ]
    name = fitted.report.selection.names["by"]
    return card("Groups: press one to see it in full", table("Groups", [name, *head], rows))


def side_by_side(*cards: Any, narrow: bool = False) -> Element:
    return el("div", *cards, cls="columns", style={"--column": "18rem"} if narrow else None)
