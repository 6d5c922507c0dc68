"""What surrounds every page, and the two Dash callbacks that all pages share."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output

from parasitoid_lab.components.display.glossary import entries
from parasitoid_lab.components.display.theme import FONT
from parasitoid_lab.components.display.widgets import el, href
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.routes import TITLES
from parasitoid_lab.components.framework.views import answer_view


def _tool(label: str, icon: str, **props: Any) -> Any:
    words = el("span", label)
    return el("button", words, type="button", cls=f"button quiet icon {icon}", title=label, **props)


def _frame() -> list[Any]:
    links = [el("a", title, href=href(route), data_nav=route) for route, title in TITLES.items()]
    tools = el(
        "div",
        _tool("Share", "share", data_action="share"),
        _tool("Present", "present", data_present="true", aria_pressed="false"),
        _tool("Light or dark", "theme", data_theme="true"),
        cls="tools",
    )
    close = el("button", "Close", type="button", cls="button quiet", data_close="true")
    dialog_head = el(
        "div", el("h2", "Share this view", id="lab-dialog-title"), close, cls="card-head"
    )
    return [
        el("a", "Skip to the page", href="#lab-page", cls="skip", data_skip="true"),
        el(
            "header",
            el("span", "Parasitoid Lab", cls="brand"),
            el("nav", *links, aria_label="Pages"),
            tools,
            el("a", "Open in Parasitoid Lab", href=href("/"), target="_blank", cls="open-full"),
            cls="top",
        ),
        el(
            "div",
            el("div", id="lab-waiting", role="status"),
            el("div", id="lab-done", role="status"),
            el("div", id="lab-message", role="alert"),
            cls="messages",
        ),
        el("main", el("p", "Loading…", cls="loading"), id="lab-page", tabIndex=-1),
        el("dialog", dialog_head, el("div", id="lab-dialog"), aria_labelledby="lab-dialog-title"),
        entries(),
    ]


def install(app: Dash) -> None:
    """Give a Dash app the dashboard's frame and wiring."""
    screen = {"namespace": "parasitoid_lab", "type": "Screen", "props": {"elements": _frame()}}
    app.layout = dmc.MantineProvider(
        screen,  # assets/lab/tree.mjs
        id="lab-theme",
        defaultColorScheme="auto",
        theme={"fontFamily": FONT, "defaultRadius": "md", "cursorType": "pointer"},
    )
    for name, answer in (("lead", answer_lead), ("view", answer_view)):
        app.callback(
            Output(f"answer-{name}", "data"),
            Input(f"ask-{name}", "data"),
            prevent_initial_call=True,
        )(answer)
