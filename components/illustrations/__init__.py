"""Drawings of the biology. Each is an SVG file here, coloured by `assets/pictures.css`.

A file's `title` is its caption and its `desc` its text alternative. `parts.svg` has the insects.
"""

from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from parasitoid_lab.components.display.widgets import Element, el
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.illustrations import NAMES


@cache
def _file(name: str) -> ElementTree.Element:
    return ElementTree.parse(Path(__file__).with_name(f"{name}.svg")).getroot()


def _words(node: ElementTree.Element, tag: str) -> str:
    return " ".join(node.findtext(f"{{*}}{tag}", "").split())


def _element(node: ElementTree.Element) -> Element:
    """A `use` becomes a copy of its part, so that a drawing needs no other file and repeats no id."""
    tag = node.tag.rpartition("}")[2]
    props: dict[str, Any] = {key: value for key, value in node.items() if key != "id"}
    inner = list(node)
    if tag == "use":
        part = props.pop("href").partition("#")[2]
        tag, inner = "g", _file("parts").findall(f".//*[@id='{part}']")
    text = node.text if tag == "text" else None
    return el(tag, text, *map(_element, inner), cls=props.pop("class", None), **props)


def illustration(name: str) -> Element:
    if name not in NAMES:
        raise InputError(f"{quoted(name)} is not an illustration. There are {', '.join(NAMES)}.")
    root = _file(name)
    drawing = el(
        "svg",
        *map(_element, root.findall("{*}g")),
        viewBox=root.get("viewBox"),
        role="img",
        aria_label=_words(root, "desc"),
    )
    return el("figure", drawing, el("figcaption", _words(root, "title")), cls="illustration")
