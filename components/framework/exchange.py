"""The server's half of the conversation with `assets/lab/exchange.mjs`.

The server remembers nothing. A request carries the address and what the user changed; the answer
carries the new address and what to redraw. A refused change leaves the address as it was.
"""

from base64 import b64encode
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from parasitoid_lab.components.controls.labels import in_labels
from parasitoid_lab.components.controls.share import share
from parasitoid_lab.components.display.species import scientific_names
from parasitoid_lab.components.framework import decision, units, views
from parasitoid_lab.components.framework.address import edit, encode
from parasitoid_lab.components.framework.model_fields import shown_values
from parasitoid_lab.components.framework.page import Download, Goto, Page, View
from parasitoid_lab.components.framework.protocol import (
    Message,
    answer,
    is_long,
    part,
    problem,
    rendered,
    stamp,
    state_of,
    waiting,
)
from parasitoid_lab.components.framework.routes import TITLES, page_at
from parasitoid_lab.components.framework.saving import load, save
from parasitoid_lab.components.framework.state import CARRIED, PRESET, TRAVELLING, State
from parasitoid_lab.components.framework.uploads import is_large
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.presets import preset
from parasitoid_lab.runtime.limits import check
from parasitoid_lab.runtime.progress import NotYet


def _values(page: Page, state: State) -> dict[str, Any]:
    """What each control shows."""
    values = shown_values(state.scenario)
    for option in (*CARRIED, *page.options):
        try:
            value = state[option]
        except InputError:
            value = None
        # JavaScript would round a long seed, and has no use for a parsed object.
        simple = isinstance(value, bool | float | str | None)
        values[option.key] = value if simple else state.options.get(option.key, str(value))
    return values


def _with_lasting(page: Page, new: State, old: State) -> State:
    return new.with_options({option: old.options.get(option.key) for option in page.lasting})


def _load(page: Page, state: State, file: Any) -> State:
    return _with_lasting(page, load(state, file), state)


def _changed(page: Page, state: State, changes: Mapping[str, Any]) -> State:
    if not all(isinstance(text, str) for text in changes.values()):
        raise InputError("The request's changes are malformed.")
    typed = {key: text for key, text in changes.items() if not key.startswith("held.")}
    if name := typed.get(PRESET.key):
        state = _with_lasting(page, state.afresh(preset(name).scenario, name), state)
    edited = units.settled(state, edit(state, typed, page.options))
    return page.settle(edited, changes.keys())


def _act(page: Page, state: State, request: Message) -> tuple[State, Message]:
    name, argument = part(request, "action", str), request.get("argument")
    if not name:
        return state, {}
    if name == "share":
        return state, {"dialog": share(page, page.shared(state), request["route"], str(argument))}
    actions: dict[str, Any] = {"save": save, "load": partial(_load, page)}
    actions |= {**page.actions, **page.downloads}
    if name not in actions:
        raise InputError(f"This page has no action {quoted(name)}.")
    try:
        outcome = actions[name](state, argument)
    except NotYet as delay:
        return state, waiting(delay) | {"postponed": True}
    match outcome:
        case State():
            return page.settle(outcome, ()), {}
        case Download(content=content):
            data = b64encode(content.encode() if isinstance(content, str) else content).decode()
            file = {"name": outcome.name, "type": outcome.media_type, "content": data}
            return state, {"download": file}
        case Goto():
            goto = {"route": outcome.route, "address": encode(outcome.state.carried())}
            return outcome.state, {"goto": goto}
        case _:
            return state, {"extra": outcome}


def _drawn(page: Page, state: State, request: Message, changed: Collection[str] = ()) -> Message:
    try:
        return {"updates": rendered(page.update, "page", state, request)}
    except InputError as error:
        return problem(in_labels(str(error), page, state, changed), error.field)
    except NotYet as delay:
        if not is_long(state):  # even the run of a long model must wait for its step to be compiled
            with suppress(NotYet):
                return waiting(delay) | {"updates": page.meanwhile(state)}
        return waiting(delay)


def _views(page: Page, state: State, request: Message, anew: bool) -> Message:
    """Each view's stamp, and those that are drawn now, to save them a request of their own.

    That is worth it while a slider moves, and with an upload that is slow to send.
    """
    stamps = {view.name: stamp(view.depends(state)) for view in page.views}
    shown = {} if anew else part(request, "stamps", dict)
    moving, resting = bool(request.get("moving")), part(request, "resting", list)
    ready = {
        view.name: views.drawn(page, view, state, request)
        for view in page.views
        if shown.get(view.name) != stamps[view.name] and view.name not in resting
        if moving or (isinstance(view, View) and is_large(state.held))
    }
    return {"views": list(stamps.items()), "ready": ready}


def _travel(page: Page, state: State, address: str) -> Message:
    """What the browser needs in order to link to other pages, and to come back to this one."""
    own = [key for key in state.options if not key.startswith(TRAVELLING)]
    fields = [each for each in address.split("&") if each.partition("=")[0] not in state.options]
    lasting = [option.key for option in page.lasting if option.key in own]
    return {"own": own, "lasting": lasting, "scenario": stamp(fields)}


def _shown(page: Page, state: State, request: Message) -> Message:
    address = encode(state)
    check("link_length", len(address))
    structure = stamp([request["route"], page.structure(state)])
    sent, anew = part(request, "held", dict), structure != request.get("structure")
    held = {
        key: state.held.get(key)
        for key in {*sent, *state.held}
        if state.held.get(key) is not sent.get(key)
    }
    shown: Message = {"address": address, "structure": structure, "values": _values(page, state)}
    if anew:
        shown |= {"layout": page.layout(state), "title": TITLES[request["route"]]}
        shown |= {"italic": scientific_names(state.scenario)}
    shown["travel"] = _travel(page, state, address)
    shown |= {"held": held, "preview": page.preview(state)}
    return shown | _views(page, state, request, anew or bool(held))


def _open(page: Page, request: Message) -> Message:
    """Show an address. A bad one gets its message above the page's own opening state."""
    try:
        state = page.settle(state_of(request, page), ())
        return _shown(page, state, request) | _drawn(page, state, request)
    except InputError as error:
        state = page.settle(state_of({}, page), ())
        shown = _drawn(page, state, request) | _shown(page, state, request | {"held": {}})
        return shown | problem(f"This link could not be opened. {error}") | {"unopened": True}


def _lead(request: Message) -> Message:
    page = page_at(part(request, "route", str))
    changes = part(request, "changes", dict)
    if not changes and not request.get("action"):
        return _open(page, request)
    before = state_of(request, page)
    try:
        state, effects = _act(page, _changed(page, before, changes), request)
    except InputError as error:
        in_a_file = isinstance(request.get("argument"), dict)  # where paths are what is written
        message = str(error) if in_a_file else in_labels(str(error), page, before, changes)
        return problem(message, error.field)
    drawn = _drawn(page, state, request, changes)
    # Where the page was already stuck, a change that mends only one of its faults must stand.
    if "error" in drawn and "error" not in _drawn(page, before, request):
        return drawn
    if not state.undo and decision.was_discarded(before, state):
        state = state.undoable(
            "Another scenario has replaced your own, with its fits and settings."
        )
    return _shown(page, state, request) | drawn | effects | {"undo": state.undo}


def _asks_for_a_download(request: Any) -> bool:
    if not isinstance(request, dict) or not isinstance(name := request.get("action"), str):
        return False
    with suppress(InputError):
        return name in page_at(part(request, "route", str)).downloads
    return False


def answer_lead(request: Any) -> Message:
    """Open an address, or apply a user's changes or action to it."""
    return answer(_lead, request, _asks_for_a_download(request))
