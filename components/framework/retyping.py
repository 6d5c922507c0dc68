"""An edit of typed equations. The browser remembers the names that go, in case they come back."""

from dataclasses import replace
from typing import Any
from zlib import crc32

from parasitoid_lab.components.framework.model_fields import within_limits
from parasitoid_lab.components.framework.state import State, as_text
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.editing import BLOCKS, new_names, retyped
from parasitoid_lab.models.scenarios.scenario import Scenario

_HELD = "visit.names"
_FORMAT = 1


def _mark(scenario: Scenario) -> int:
    return crc32(scenario.equations.text.encode())


def _memory(state: State) -> dict[str, Any]:
    """What is held, if it came from an edit of this model: another's `a` is not this one's."""
    held = state.held.get(_HELD)
    if not isinstance(held, dict) or held.get("format") != _FORMAT:
        return {}
    shapes = dict.fromkeys(BLOCKS, dict) | {"texts": list}
    whole = all(isinstance(held.get(key), shape) for key, shape in shapes.items())
    return held if whole and _mark(state.scenario) in held["texts"] else {}


def _in_words(before: Scenario, after: Scenario, known: set[str]) -> str:
    def numbers(scenario: Scenario, skipped: set[str]) -> dict[str, str]:
        named = {path.partition(".")[2]: value for path, value in scenario.values().items()}
        return {name: f"{name} = {as_text(named[name])}" for name in named if name not in skipped}

    renamed = {
        old: new for old, new in new_names(before.variables, after.variables).items() if old != new
    }
    old, new = numbers(before, {*renamed}), numbers(after, {*renamed.values()})
    parts = {
        "Renamed": [f"{name} to {other}" for name, other in renamed.items()],
        "New": [new[name] for name in new if name not in old and name not in known],
        "Back": [new[name] for name in new if name not in old and name in known],
        "Gone, but remembered": [old[name] for name in old if name not in new],
    }
    return " ".join(f"{title}: {listed(each)}." for title, each in parts.items() if each)


def with_equations(state: State, text: str) -> State:
    before, memory = state.scenario, _memory(state)
    after, data = within_limits(retyped(before, text, memory)), before.to_dict()
    blocks = {block: memory.get(block, {}) | data.get(block, {}) for block in BLOCKS}
    said = _in_words(before, after, {*blocks["parameters"], *blocks["start"]})
    texts = [*memory.get("texts", [_mark(before)]), _mark(after)]
    held = {"format": _FORMAT, "texts": texts, "said": said} | blocks
    return replace(state, scenario=after, held={**state.held, _HELD: held})


def last_change(state: State) -> str:
    """Which names came and went in the edit that gave these equations."""
    memory = _memory(state)
    return (
        str(memory.get("said", ""))
        if memory and memory["texts"][-1] == _mark(state.scenario)
        else ""
    )
