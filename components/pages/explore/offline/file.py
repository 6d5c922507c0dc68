"""Packs the page's data, its styles and the browser's own modules into one file."""

import json
import posixpath
import re
from base64 import b64encode
from functools import cache
from typing import Any

from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.components.documents.document import script, script_data, source_of, standalone
from parasitoid_lab.components.documents.svg import svg
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.models.errors import InputError

FORMAT = 1
LARGEST = 500_000  # bytes, which any course site or mail server takes
_MAIN = "offline/main.mjs"
_STYLES = (
    *(f"assets/{name}.css" for name in ("base", "frame", "controls", "explore", "pictures")),
    "components/pages/explore/offline/page.css",
)
_IMPORT = re.compile(r'(?:(?<=from ")|(?<=import "))\.[^"]+')
_NO_SCRIPT = (
    "This is a still picture, since the page's script is not running. For the sliders, open the "
    "file in a browser on a computer, or from a web address. An iPhone or iPad runs no script in a "
    "saved page, and some course sites remove it."
)


def _gather(name: str, modules: dict[str, str]) -> str:
    """Adds a module and all that it imports. One at a data address can import only by full names."""
    if name not in modules:
        modules[name], folder = "", posixpath.dirname(name)
        source = _IMPORT.sub(
            lambda found: _gather(posixpath.normpath(f"{folder}/{found[0]}"), modules),
            source_of(f"assets/{name}"),
        )
        modules[name] = f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"
    return name


@cache
def _program() -> list[Element]:
    """The scripts, which are the same in every page."""
    modules: dict[str, str] = {}
    main = modules.pop(_gather(_MAIN, modules))
    imports = script(json.dumps({"imports": modules}), type="importmap")
    return [imports, el("script", type="module", src=main)]


def packed(title: str, data: dict[str, Any], verdict: str, series: Figure) -> str:
    """The whole file. The `verdict` and the `series` show where no script runs."""
    text = json.dumps({"format": FORMAT} | data, separators=(",", ":"), allow_nan=False)
    still = el("h1", title), el("p", verdict), svg(series, "Time series")
    page = standalone(
        title,
        el("div", *still, el("p", _NO_SCRIPT, cls="note"), cls="still"),
        styles=_STYLES,
        scripts=[script_data("_dash-config", text), *_program()],
    )
    if (size := len(page.encode())) > LARGEST:
        raise InputError(
            f"The page would take {size // 1000:,} kB, and may take {LARGEST // 1000}. "
            "Shorten the equations or the schedule."
        )
    return page
