"""What the four kinds of result share: estimates in words, headline cards and downloads."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from parasitoid_lab.components.pages.fit import options
from parasitoid_lab.components.pages.fit.source import Fitted, without_flags
from parasitoid_lab.components.widgets import Element, button, card, el, note, table, tiles
from parasitoid_lab.components.words import amount
from parasitoid_lab.models.fitting.inference import Estimate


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


def in_cell(found: Estimate | None) -> Any:
    return [value(found), " ", el("span", f"({interval(found)})", cls="hint")] if found else "–"


def tile(words: str, symbol: str, found: Estimate, meaning: str) -> tuple[Any, Any, Any]:
    return (
        [words, " ", el("i", symbol)],
        value(found),
        [f"95% interval: {interval(found)}", el("br"), meaning],
    )


def share(weight: float) -> str:
    return "under 1%" if weight < 0.005 else "over 99%" if 0.995 < weight < 1 else f"{weight:.0%}"


def headline(
    fitted: Fitted,
    sentence: str,
    numbers: Sequence[tuple[Any, Any, Any]],
    warnings: Iterable[str],
    remarks: Iterable[str] = (),
) -> Element:
    """The finding in a sentence, its numbers, and all that qualifies them."""
    about_rows = set(fitted.report.selection.dropped_in_words())  # the preview lists them
    said = [each for each in (*fitted.report.warnings, *warnings) if each not in about_rows]
    notes = [note(without_flags(each), kind="warn") for each in said] + list(map(note, remarks))
    downloads = [
        button(label, action=action, cls="tiny", title=title)
        for label, action, title in (
            ("Estimates (CSV)", "estimates", "Save the estimates and their intervals"),
            ("Everything (JSON)", "json", "Save all results, as the command prints them"),
        )
    ]
    return card(
        f"Result for {fitted.group}" if fitted.group else "Result",
        el("p", sentence, cls="finding", role="status"),
        tiles(*numbers),
        el("div", *notes, cls="cautions") if notes else None,
        tools=downloads,
        cls="headline",
    )


def pick(label: str, option: Any, choice: str, chosen: bool) -> Element:
    """A table row's name, which shows that row in full when pressed."""
    return button(
        label, changes={option: choice}, cls="tiny pick", aria_pressed=str(chosen).lower()
    )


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
