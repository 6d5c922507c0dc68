"""Packs the page's data, its styles and the browser's own modules into one file."""

import hashlib
import html
import json
import posixpath
import re
from base64 import b64encode
from functools import cache
from importlib.resources import files
from typing import Any

from parasitoid_lab.components.display.theme import stylesheet
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.figures.svg import svg
from parasitoid_lab.models.errors import InputError

FORMAT = 1
LARGEST = 500_000  # bytes, which any course site or mail server takes
_MAIN = "offline/main.mjs"
_STYLES = ("base.css", "frame.css", "controls.css", "explore.css", "pictures.css")
_IMPORT = re.compile(r'(?:(?<=from ")|(?<=import "))\.[^"]+')
_FONT = re.compile(r"@font-face \{[^}]*\}")

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src data: 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{styles}</style>
<script type="importmap">{imports}</script>
</head>
<body>
<div class="still">
<h1>{title}</h1>
<p>{verdict}</p>
{picture}
<p class="note">This is a still picture, since the page's script is not running. For the sliders, open the file in a
browser on a computer, or from a web address. An iPhone or iPad runs no script in a saved page, and some course sites remove it.</p>
</div>
<script id="_dash-config" type="application/json">{data}</script>
<script type="module" src="{main}"></script>
</body>
</html>
"""


def _asset(name: str) -> str:
    return files("parasitoid_lab").joinpath(f"assets/{name}").read_text(encoding="utf-8")


def _gather(name: str, modules: dict[str, str]) -> str:
    """Adds a module and all that it imports. One at a data address can import only by full names."""
    if name not in modules:
        modules[name], folder = "", posixpath.dirname(name)
        source = _IMPORT.sub(
            lambda found: _gather(posixpath.normpath(f"{folder}/{found[0]}"), modules), _asset(name)
        )
        modules[name] = f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"
    return name


@cache
def _program() -> dict[str, str]:
    """What is the same in every page."""
    modules: dict[str, str] = {}
    main = modules.pop(_gather(_MAIN, modules))
    imports = json.dumps({"imports": modules})
    own = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return {
        "main": main,
        "imports": imports,
        "digest": b64encode(hashlib.sha256(imports.encode()).digest()).decode(),
        "styles": _FONT.sub("", "\n".join([stylesheet(), *map(_asset, _STYLES), own])),
    }


def packed(title: str, data: dict[str, Any], verdict: str, series: Figure) -> str:
    """The `verdict` and the `series` show where no script runs. No user's text can open a tag."""
    text = json.dumps({"format": FORMAT} | data, separators=(",", ":"), allow_nan=False)
    still = {"verdict": html.escape(verdict), "picture": svg(series, "Time series")}
    page = _PAGE.format(
        title=html.escape(title), **still, data=text.replace("<", r"\u003c"), **_program()
    )
    if (size := len(page.encode())) > LARGEST:
        raise InputError(
            f"The page would take {size // 1000:,} kB, and may take {LARGEST // 1000}. "
            "Shorten the equations or the schedule."
        )
    return page
