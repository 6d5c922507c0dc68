"""A lesson's text as elements: paragraphs, lists, **bold** and *italic*. Anything else stays text."""

import re
from typing import Any

from parasitoid_lab.components.display.glossary import with_terms
from parasitoid_lab.components.display.widgets import Element, el

# Stars mark emphasis only around whole words. Those of 2*3, (1 - f)*H, a * b and N* are text.
_WORDS = r"[^*\s](?:[^*]*[^*\s])?"
_EMPHASIS = re.compile(rf"(?<![\w*)\]}}'′])(\*\*{_WORDS}\*\*|\*{_WORDS}\*)(?![\w*(])")
_ITEM = re.compile(r"^\s*(?:-|\d+\.)\s+", re.MULTILINE)


def phrase(text: str, terms: set[str] | None = None) -> list[Any]:
    """With `terms`, the glossary's that are not yet among them open their entries."""
    parts: list[Any] = []
    for place, part in enumerate(_EMPHASIS.split(" ".join(text.split()))):
        words = part.strip("*") if place % 2 else part
        inner = [words] if terms is None else with_terms(words, terms)
        parts += [el("strong" if part[1] == "*" else "em", *inner)] if place % 2 else inner
    return [part for part in parts if part]


def prose(text: str, terms: bool = True) -> Element:
    blocks, seen = [], set[str]() if terms else None
    for block in re.split(r"\n\s*\n", text.strip()):
        if _ITEM.match(block):
            items = (el("li", *phrase(item, seen)) for item in _ITEM.split(block)[1:])
            blocks.append(el("ul" if block.lstrip().startswith("-") else "ol", *items))
        elif block:
            blocks.append(el("p", *phrase(block, seen)))
    return el("div", *blocks, cls="prose")
