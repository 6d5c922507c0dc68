"""Writes elements, as `el` makes them, as HTML or SVG.

There is one rule: every text and every attribute is escaped, unless it is `Markup`.
"""

import html
import re
from collections.abc import Collection
from typing import Any

_WITHOUT_END_TAG = {"br", "hr", "img", "input", "link", "meta"}


class Markup(str):
    """Text that is written as it stands. Never make one from a user's words."""


def _attribute(name: str, value: Any) -> str:
    if isinstance(value, dict):  # a style
        value = ";".join(f"{key}:{setting}" for key, setting in value.items())
    return f' {"class" if name == "className" else name}="{html.escape(str(value))}"'


def markup(node: Any, italic: Collection[str] = ()) -> Markup:
    """Write an element, a text or a list of them.

    Args:
        node: What to write. None writes nothing.
        italic: Scientific names, which are set in italics wherever a text has them.
    """
    longest_first = sorted(map(html.escape, italic), key=len, reverse=True)
    names = re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")

    def written(node: Any) -> str:
        if isinstance(node, Markup):
            return node
        if isinstance(node, list | tuple):
            return "".join(map(written, node))
        if not isinstance(node, dict):
            text = html.escape("" if node is None else str(node))
            return names.sub(r"<em>\g<0></em>", text) if italic else text
        tag, props = node["type"].lower(), dict(node["props"])
        children = props.pop("children")
        start = f"<{tag}{''.join(_attribute(*each) for each in props.items())}>"
        return start if tag in _WITHOUT_END_TAG else f"{start}{written(children)}</{tag}>"

    return Markup(written(node))
