"""The Share dialog: the link, its QR code, the scenario's file, the embedding tag, a page and Python."""

import html
import shlex
from pprint import pformat
from typing import Any

import segno

from parasitoid_lab.components.display.widgets import Element, button, el, hint, href, note
from parasitoid_lab.components.framework.address import shortest
from parasitoid_lab.components.framework.page import Page
from parasitoid_lab.components.framework.state import MODE, State

ANALYSE = "print(lab.analyse(scenario).summary)"  # for a page with no numbers of its own


def python_lines(page: Page, state: State) -> str:
    """A few lines that reproduce the page's numbers from the installed package."""
    scenario = pformat(state.scenario.to_dict(), width=84, sort_dicts=False)
    rest = page.python(state) if page.python else ANALYSE
    given = f"scenario = lab.parse_scenario(\n{scenario}\n)\n" if "scenario" in rest else ""
    return f"import parasitoid_lab as lab\n\n{given}{rest}\n"


def python_command(line: str) -> str:
    """A page's command line as Python, with `scenario` for its saved scenario."""
    words = shlex.split(line)[1:]
    typed = ("scenario" if word == "scenario.json" else repr(word) for word in words)
    return f"output = lab.command({', '.join(typed)})\nprint(output)"


def _copyable(title: str, what: str, text: str) -> Element:
    copy = el("button", f"Copy {what}", type="button", cls="button tiny", data_copy="true")
    code = el("pre", text, tabIndex=0, role="group", aria_label=title)
    return el("section", el("div", el("h3", title), copy, cls="card-head"), code, cls="copyable")


def _qr_code(link: str) -> Element:
    try:
        code = segno.make(link, error="l", micro=False)
    except segno.DataOverflowError:
        return note("This link is too long for a QR code.")
    picture = code.svg_data_uri(border=3, light="#fff", omitsize=True)
    return el("img", src=picture, alt="QR code of the link", cls="qr")


def _offline() -> Element:
    download = button("Download as a page", action="as_page", cls="tiny", data_close="true")
    words = "One HTML file with these sliders and plots, which runs from a disk or a course site."
    return el(
        "section", el("div", el("h3", "With no server"), download, cls="card-head"), hint(words)
    )


def share(page: Page, state: State, route: str, origin: str) -> list[Any]:
    link, framed = (
        f"{origin[:200]}{href(route)}?{shortest(state.with_options({MODE: mode}), page.options)}"
        for mode in (None, "embed")
    )
    tag = f'<iframe src="{html.escape(framed)}" title="Parasitoid Lab" width="100%" height="720"></iframe>'
    local = any(f"//{name}" in origin for name in ("localhost", "127.0.0.1", "[::1]"))
    reach = (
        "This link opens only on this computer. For a class, start the dashboard with "
        "--host 0.0.0.0 and open it by this computer's network address."
    )
    private = "The link holds the settings, never the data that you uploaded."
    return [
        el(
            "div",
            _qr_code(link),
            hint(reach) if local else None,
            button("Save the scenario as JSON", action="save"),
        ),
        el(
            "div",
            _copyable("Link to this state", "link", link),
            hint(private) if state.held else None,
            _copyable("For a course page", "embed code", tag),
            _offline() if "as_page" in page.downloads else None,
            _copyable("For a notebook", "as Python", python_lines(page, state)),
        ),
    ]
