"""The pieces that pages are laid out with."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.framework.address import encode
from parasitoid_lab.components.framework.state import Option, State, as_text
from parasitoid_lab.runtime.settings import settings

Element = dict[str, Any]


def el(tag: str, *children: Any, cls: str | None = None, **props: Any) -> Element:
    """An HTML element, as the dict that `assets/lab/tree.mjs` shows.

    Text is always shown as text. `aria_label` becomes `aria-label`; None is left out.
    """
    inner = [child for child in children if child is not None]
    named = {key.replace("_", "-"): value for key, value in props.items() if value is not None} | {
        "children": inner[0] if len(inner) == 1 else inner or None
    }
    if cls:
        named["className"] = cls
    return {"type": tag.capitalize(), "props": named}


def workspace(sidebar: Sequence[Any], main: Sequence[Any], title: str, cls: str = "") -> Element:
    """Controls on the left and results on the right; on a phone, one above the other."""
    return el(
        "div",
        el("h1", title, cls="unseen"),
        el("section", *sidebar, cls="sidebar", aria_label="Controls"),
        el("div", *main, cls="results"),
        cls=f"workspace {cls}",
    )


def article(title: str, lead: str | None, *body: Any, cls: str = "") -> Element:
    """A page that is read from top to bottom."""
    opening = el("div", el("h1", title), el("p", lead) if lead else None, cls="opening")
    return el("div", opening, *body, cls=f"article {cls}")


def card(
    title: str | None, *body: Any, tools: Sequence[Any] = (), cls: str = "", **props: Any
) -> Element:
    head = el("div", el("h2", title), el("div", *tools, cls="tools"), cls="card-head")
    return el("section", head if title else None, *body, cls=f"card {cls}", **props)


def plot(name: str, label: str, figure: Figure | None = None, height: int | None = None) -> Element:
    """A figure, which `{name: {"figure": …}}` updates. `label` describes it to a screen reader."""
    style = {"--height": f"{height}px"} if height else None
    shown = {"role": "img", "aria_label": label, "data_plot": name, "style": style}
    return el("plot", id=name, figure=figure, cls="plot", **shown)


def exports(name: str) -> Element:
    """The buttons that save the plot `name` as SVG or PNG."""

    def save(kind: str) -> Element:
        title, export = f"Save this figure as {kind}", f"{kind.lower()}:{name}"
        return button(kind, look="quiet", cls="tiny", title=title, data_export=export)

    return el("span", save("SVG"), save("PNG"), cls="exports")


def plot_card(
    name: str,
    title: str,
    *below: Any,
    tools: Sequence[Any] = (),
    figure: Figure | None = None,
    height: int | None = None,
    cls: str = "",
    main: bool = False,
) -> Element:
    """A titled plot with its export buttons. On a phone, the `main` one stays above the sliders."""
    drawn = plot(name, title, figure, height)
    tools = [*tools, exports(name)]
    return card(title, drawn, *below, tools=tools, cls=f"plot-card {cls}", data_pinned=main or None)


def status(view: str) -> Element:
    """Where a view shows its progress, its Cancel button and its errors."""
    return el("div", id=f"status-{view}", cls="status")


def button(
    label: Any,
    *,
    changes: Mapping[Option[Any] | str, Any] | None = None,
    action: str | None = None,
    argument: Any = None,
    look: Literal["plain", "primary", "quiet"] = "plain",
    cls: str = "",
    pressed: bool | None = None,
    **props: Any,
) -> Element:
    """A button that sets options or scenario paths, calls one of the page's actions, or both.

    `pressed` is for one of several, of which the user has chosen one.
    """
    sets = {
        key if isinstance(key, str) else key.key: as_text(value)
        for key, value in (changes or {}).items()
    }
    return el(
        "button",
        label,
        cls=f"button {look} {cls}",
        type="button",
        data_changes=json.dumps(sets) if sets else None,
        data_action=action,
        aria_pressed=None if pressed is None else json.dumps(pressed),
        data_argument=None if argument is None else json.dumps(argument),
        **props,
    )


def href(route: str, state: State | None = None) -> str:
    return settings().prefix + route[1:] + (f"?{encode(state)}" if state else "")


def link(label: Any, route: str, state: State, cls: str = "", **props: Any) -> Element:
    """A link to a page in a given state. `cls="button"` makes it look like a button."""
    return el("a", label, href=href(route, state), cls=cls, data_route=route, **props)


def note(*text: Any, kind: Literal["info", "warn", "bad"] = "info") -> Element:
    return el("p", *text, cls=f"note {kind}")


def hint(*text: Any) -> Element:
    return el("p", *text, cls="hint")


def row(*items: Any, cls: str = "") -> Element:
    """Items side by side, which wrap where there is no room."""
    return el("div", *items, cls=f"row {cls}")


def group(title: str, *body: Any, opened: bool = False) -> Element:
    """A section that folds away."""
    return el("details", el("summary", title), el("div", *body), cls="group", open=opened or None)


def species_tag(species: str, name: str) -> Element:
    """A species' name beside its marker."""
    return el("span", name, cls=f"species {species}")


def table(label: str, head: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Element:
    """A table that scrolls by itself on a narrow screen."""
    top = el("thead", el("tr", *(el("th", cell, scope="col") for cell in head)))
    body = el("tbody", *(el("tr", *(el("td", cell) for cell in cells)) for cells in rows))
    return el(
        "div", el("table", top, body), cls="table", role="group", aria_label=label, tabIndex=0
    )


def tiles(*items: tuple[str, Any, Any]) -> Element:
    """Headline numbers, each as (what it is, the number, a line beneath or None)."""
    cells = [
        el("div", el("dt", what), el("dd", el("strong", value), el("span", more) if more else None))
        for what, value, more in items
    ]
    return el("dl", *cells, cls="tiles")
