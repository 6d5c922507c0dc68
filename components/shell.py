"""What surrounds every page, and the few Dash callbacks that all pages share."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html

from parasitoid_lab.components.exchange import answer_lead, answer_view
from parasitoid_lab.components.page import MOST_VIEWS
from parasitoid_lab.components.routes import TITLES
from parasitoid_lab.components.theme import FONT, stylesheet
from parasitoid_lab.components.widgets import el, href

CHANNELS = ("lead", *(f"view-{slot}" for slot in range(MOST_VIEWS)))

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="ICON" type="image/svg+xml">
<style>COLOURS</style>
<script>
let chosen = null;
try { chosen = localStorage.getItem("mantine-color-scheme-value"); } catch {}
const dark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
document.documentElement.dataset.mantineColorScheme = dark ? "dark" : "light";
</script>
{%css%}
</head>
<body>
<noscript>Parasitoid Lab needs JavaScript.</noscript>
{%app_entry%}
{%config%}
{%scripts%}
{%renderer%}
</body>
</html>"""

_RENDERER = "new DashRenderer({callback_resolved: (call, result) => lab.resolved(call, result)});"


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
        el("div", id="lab-message", role="alert"),
        el("main", el("p", "Loading…", cls="loading"), id="lab-page", tabIndex=-1),
        el("dialog", dialog_head, el("div", id="lab-dialog"), aria_labelledby="lab-dialog-title"),
    ]


def install(app: Dash) -> None:
    """Give a Dash app the dashboard's frame and wiring."""
    icon = app.get_asset_url("icon.svg")
    app.index_string = INDEX.replace("COLOURS", stylesheet()).replace("ICON", icon)
    app.renderer = _RENDERER
    stores = [dcc.Store(id=f"{side}-{name}") for name in CHANNELS for side in ("ask", "answer")]
    app.layout = dmc.MantineProvider(
        [html.Div(id="lab-frame"), dcc.Store(id="lab-start", data=_frame()), *stores],
        id="lab-theme",
        defaultColorScheme="auto",
        theme={"fontFamily": FONT, "defaultRadius": "md", "cursorType": "pointer"},
    )
    app.clientside_callback(ClientsideFunction("lab", "start"), Input("lab-start", "data"))
    for name in CHANNELS:
        app.callback(
            Output(f"answer-{name}", "data"),
            Input(f"ask-{name}", "data"),
            prevent_initial_call=True,
        )(answer_lead if name == "lead" else answer_view)
    for kind, prop in (
        ("slider", "value"),
        ("text", "value"),
        ("choice", "value"),
        ("switch", "checked"),
    ):
        control = Input({"control": kind, "key": ALL}, prop)
        app.clientside_callback(ClientsideFunction("lab", "touched"), control)
    upload = {"control": "upload", "key": ALL}
    app.clientside_callback(
        ClientsideFunction("lab", "uploaded"), Input(upload, "contents"), State(upload, "filename")
    )
