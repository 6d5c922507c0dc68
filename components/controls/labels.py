"""Messages in the words of the page: where the models name a path, the reader sees a control's label."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

from parasitoid_lab.components.framework.page import Page
from parasitoid_lab.components.framework.state import CARRIED, State
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.schedule import event_title
from parasitoid_lab.runtime.progress import NotYet

_KEY = r"(?:(?:parameters|start|schedule)(?:\.\w+)+|[a-z]+(?:\.[a-z_]+)+|extinct_below|shared_host)"
_NAMED = re.compile(
    r"(?P<kept>“[^”]*”|parasitoid-lab .*)"  # what the user typed, and commands to copy
    rf"|(?P<key>\b{_KEY}(?:/{_KEY})?|^correlation)\b(?P<gloss> \([a-z -]+\))?"
)
_EVENT = re.compile(r"^In event (?P<number>\d+) of the schedule, “(?P<field>[^”]*)”")


def _controls(node: Any) -> Iterator[dict[str, str]]:
    if isinstance(node, list):
        for child in node:
            yield from _controls(child)
    elif isinstance(node, dict):
        if isinstance(identity := node["props"].get("id"), dict):
            yield identity
        yield from _controls(node["props"].get("children"))


def _labels(page: Page, state: State) -> dict[str, str]:
    labels = {option.key: option.label for option in (*CARRIED, *page.options)}
    with suppress(InputError, NotYet):
        labels |= {each["key"]: each["label"] for each in _controls(page.layout(state))}
    return labels


def in_labels(message: str, page: Page, state: State, changed: Collection[str] = ()) -> str:
    """`changed` are the keys of the controls that were just used, which one wasp's path may stand for."""
    labels = _labels(page, state)

    def label(key: str) -> str | None:
        linked = re.sub(r"^(first|second)\.", "both.", key)
        if found := labels.get(linked if linked in changed else key) or labels.get(linked):
            return found
        with suppress(InputError):
            return state.scenario.describe(key).label
        return None

    def replaced(found: re.Match[str]) -> str:
        words = None if found["kept"] else label(found["key"])
        return f"“{words}”" if words else found[0]

    def in_event(found: re.Match[str]) -> str:
        number, events = int(found["number"]) - 1, state.scenario.events
        if not (words := labels.get(f"schedule.{number}.{found['field']}")):
            return found[0]
        return f"{event_title(number, events[number])}: “{words}”"

    for option in page.options:
        message = message.replace(f"{option.label} ({option.key})", option.key)
    return _EVENT.sub(in_event, _NAMED.sub(replaced, message))
