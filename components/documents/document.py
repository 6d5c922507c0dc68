"""A whole HTML document: its head, its theme and, for a download, its security policy."""

import hashlib
import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

from parasitoid_lab.components.display.theme import stylesheet
from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.components.documents.markup import Markup, markup

_JSON = "application/json"
_FONT_FILES = re.compile(r"@font-face \{[^}]*\}")


def source_of(path: str) -> str:
    """The text of one of this package's own files, such as `assets/base.css`."""
    return files("parasitoid_lab").joinpath(path).read_text(encoding="utf-8")


def script(source: str, **props: Any) -> Element:
    """A script of our own. Users' words reach it only through `script_data`."""
    return el("script", Markup(source), **props)


def script_data(name: str, json_text: str) -> Element:
    """JSON that a script finds by the id `name`. No text in it can open or close a tag."""
    return script(json_text.replace("<", r"\u003c"), id=name, type=_JSON)


def document(title: str, head: Sequence[Any], body: Sequence[Any]) -> str:
    """A document whose head has the theme's colours and typefaces, and then `head`."""
    shared = [
        el("meta", charset="utf-8"),
        el("meta", name="viewport", content="width=device-width, initial-scale=1"),
        el("title", title),
        el("style", Markup(stylesheet())),
    ]
    page = el("html", el("head", *shared, *head), el("body", *body), lang="en")
    return f"<!DOCTYPE html>\n{markup(page)}\n"


def _policy(scripts: Iterable[Element]) -> str:
    """Forbid every request, and every inline script but these."""
    allowed = []
    for props in (each["props"] for each in scripts):
        if "src" in props:
            allowed.append("data:")
        elif props.get("type") != _JSON:
            digest = hashlib.sha256(props["children"].encode()).digest()
            allowed.append(f"'sha256-{b64encode(digest).decode()}'")
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    # Plotly draws a heat map as a picture at a data address.
    return f"{policy}; img-src data:; script-src {' '.join(allowed)}" if allowed else policy


def standalone(
    title: str, *body: Any, styles: Sequence[str], scripts: Sequence[Element] = ()
) -> str:
    """A document to download, which needs no server and can make no request.

    Args:
        title: The document's title, as plain text.
        body: Its elements.
        styles: The paths of its style sheets in this package. Fonts that they would fetch are
            left out, so the reader's own stand in.
        scripts: What it runs after the body, in order. A `src` must be a data address.
    """
    head = [
        el("meta", http_equiv="Content-Security-Policy", content=_policy(scripts)),
        el("style", Markup(_FONT_FILES.sub("", "\n".join(map(source_of, styles))))),
    ]
    return document(title, head, [*body, *scripts])
