"""A lesson's text as elements: paragraphs, lists, **bold** and *italic*. Anything else stays text."""

import re
from typing import Any

from parasitoid_lab.components.widgets import Element, el

_EMPHASIS = re.compile(r"(\*\*[^*]+\*\*|\*[^*\s][^*]*\*)")
_ITEM = re.compile(r"^\s*(?:-|\d+\.)\s+", re.MULTILINE)


def phrase(text: str) -> list[Any]:
    parts: list[Any] = _EMPHASIS.split(" ".join(text.split()))
    for place in range(1, len(parts), 2):
        parts[place] = el(
            "strong" if parts[place].startswith("**") else "em", parts[place].strip("*")
        )
    return [part for part in parts if part]


def prose(text: str) -> Element:
    blocks = []
    for block in re.split(r"\n\s*\n", text.strip()):
        if _ITEM.match(block):
            items = (el("li", *phrase(item)) for item in _ITEM.split(block)[1:])
            blocks.append(el("ul" if block.lstrip().startswith("-") else "ol", *items))
        else:
            blocks.append(el("p", *phrase(block)))
    return el("div", *blocks, cls="prose")
