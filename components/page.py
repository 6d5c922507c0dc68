"""How a page is declared. The browser and `exchange` do all the wiring."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from parasitoid_lab.components.state import Option, State
from parasitoid_lab.models.presets import DEFAULT_PRESET
from parasitoid_lab.models.work import Work

Updates = dict[str, dict[str, Any]]
"""New properties by component id, as in `{"verdict": {"children": …}}`."""

MOST_VIEWS = 6


def _everything(state: State) -> Any:
    return [state.scenario.to_dict(), state.options]


@dataclass(frozen=True)
class View:
    """A part of a page that updates by its own request, so that the rest never waits for it."""

    name: str
    render: Callable[[State], Updates]
    depends: Callable[[State], Any] = _everything  # JSON; the view is redrawn when it changes


@dataclass(frozen=True)
class Job:
    """A view whose numbers come through the job runner, and are painted as they arrive."""

    name: str
    work: Callable[[State], Work[Any] | None]  # None: nothing to compute in this state
    paint: Callable[[State, Any, bool], Updates]  # (state, the result so far, whether it is final)
    depends: Callable[[State], Any] = _everything
    command: Callable[[State], str | None] = lambda state: None  # runs the job locally


@dataclass(frozen=True)
class Download:
    name: str
    content: str | bytes
    media_type: str = "text/csv"


@dataclass(frozen=True)
class Goto:
    route: str
    state: State


@dataclass(frozen=True)
class Page:
    layout: Callable[[State], Any]
    options: Collection[Option[Any]] = ()
    lasting: Collection[Option[Any]] = ()  # those that outlast the choice of another preset
    # Runs on every change, before any view: keep it to milliseconds. An InputError refuses the change.
    update: Callable[[State], Updates] = lambda state: {}
    # JSON; the layout is built again when it changes.
    structure: Callable[[State], Any] = lambda state: None
    # Completes a state (a seed, guessed columns), given the keys that the user just changed.
    settle: Callable[[State, Collection[str]], State] = lambda state, changed: state
    views: Sequence[View | Job] = ()
    actions: Mapping[str, Callable[[State, Any], State | Download | Goto | Updates]] = field(
        default_factory=dict
    )
    preset: str = DEFAULT_PRESET  # opened when the address has no scenario
    python: Callable[[State], str] | None = None  # lines after `scenario = …` for "copy as Python"
