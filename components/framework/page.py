"""How a page is declared. The browser and `exchange` do all the wiring."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from parasitoid_lab.components.framework.state import Option, State
from parasitoid_lab.models.computing.work import Work
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET

Updates = dict[str, dict[str, Any]]
"""New properties by component id, as in `{"verdict": {"children": …}}`."""


def _everything(state: State) -> Any:
    return [state.scenario.to_dict(), state.options]


@dataclass(frozen=True)
class View:
    """A part of a page that updates by its own request, so that the rest never waits for it."""

    name: str
    render: Callable[[State], Updates]
    depends: Callable[[State], Any] = _everything  # JSON; the view is redrawn when it changes
    follows: bool = True  # a moving slider; or else it waits until that stops


@dataclass(frozen=True)
class Job:
    """A view whose numbers come through the job runner, and are painted as they arrive."""

    name: str
    work: Callable[[State], Work[Any] | None]  # None: nothing to compute in this state
    paint: Callable[[State, Any, bool], Updates]  # (state, the result so far, whether it is final)
    depends: Callable[[State], Any] = _everything
    command: Callable[[State], str | None] = lambda state: None  # runs the job locally
    # The same in small, computed at once and painted while a slider moves.
    draft: Callable[[State], Work[Any] | None] = lambda state: None
    draft_pause: float = 0.0  # seconds between drafts, where another plot has the first claim


@dataclass(frozen=True)
class Download:
    name: str
    content: str | bytes
    media_type: str = "text/csv"


@dataclass(frozen=True)
class Goto:
    """The page takes this state, and what travels of it goes on to another page."""

    route: str
    state: State


@dataclass(frozen=True)
class Page:
    layout: Callable[[State], Any]
    options: Collection[Option[Any]] = ()
    lasting: Collection[Option[Any]] = ()  # those that outlast another preset, or a loaded file
    # Runs on every change, before any view: keep it to milliseconds. An InputError refuses the change.
    update: Callable[[State], Updates] = lambda state: {}
    # What can be shown while `update` waits for the models to be compiled.
    meanwhile: Callable[[State], Updates] = lambda state: {}
    # JSON; the layout is built again when it changes.
    structure: Callable[[State], Any] = lambda state: None
    # Completes a state (a seed, guessed columns), given the keys that the user just changed.
    settle: Callable[[State, Collection[str]], State] = lambda state, changed: state
    views: Sequence[View | Job] = ()
    actions: Mapping[str, Callable[[State, Any], State | Download | Goto | Updates]] = field(
        default_factory=dict
    )
    # Actions that make a file. They can be slow, so they wait in line and hold up no other request.
    downloads: Mapping[str, Callable[[State, Any], Download]] = field(default_factory=dict)
    preset: str = DEFAULT_PRESET  # what an address with no scenario amends
    opening: str | None = None  # the preset of the bare route, if that is another
    python: Callable[[State], str] | None = None  # lines after `scenario = …` for "copy as Python"
    # What a link that is given to others holds of a state.
    shared: Callable[[State], State] = lambda state: state
    # The model behind the page's run, for the browser to compute while an answer is late.
    preview: Callable[[State], dict[str, Any] | None] = lambda state: None
