"""The server's half of the conversation with `assets/lab-core.js`.

The server remembers nothing. A request carries the address and what the user changed; the answer
carries the new address and what to redraw. A refused change leaves the address as it was.
"""

import hashlib
import logging
from base64 import b64encode
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import orjson

from parasitoid_lab.components.address import decode, edit, encode
from parasitoid_lab.components.page import Download, Goto, Job, Page, Updates
from parasitoid_lab.components.routes import TITLES, page_at
from parasitoid_lab.components.share import save, share
from parasitoid_lab.components.state import CARRIED, PRESET, State
from parasitoid_lab.components.uploads import turn_for
from parasitoid_lab.components.widgets import el, note
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.presets import preset
from parasitoid_lab.models.scenario import TEXT_FIELDS
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.limits import check

Message = dict[str, Any]

_log = logging.getLogger(__name__)
_FAULT = (
    "Parasitoid Lab could not compute this because of a fault of its own; the server's log has it."
)


def _stamp(value: Any) -> str:
    text = orjson.dumps(value, default=repr, option=orjson.OPT_SORT_KEYS)
    return hashlib.blake2b(text, digest_size=8).hexdigest()


def _problem(error: InputError) -> Message:
    return {"message": str(error), "field": error.field}


def _part(request: Message, name: str, kind: type) -> Any:
    value = request.get(name)
    if value is not None and not isinstance(value, kind):
        raise InputError(f"The request's {name} is malformed.")
    return kind() if value is None else value


def _read(request: Message, page: Page) -> State:
    address = _part(request, "address", str)
    check("link_length", len(address))
    return replace(decode(address, page.options, page.preset), held=_part(request, "held", dict))


def _values(page: Page, state: State) -> dict[str, Any]:
    """What each control shows. `both.…` is left out where the two parasitoids differ."""
    scenario = state.scenario
    values: dict[str, Any] = {
        path: None if value != value else value for path, value in scenario.values().items()
    }
    for name in [path[6:] for path in values if path.startswith("first.")]:
        if values[f"first.{name}"] == values.get(f"second.{name}", values[f"first.{name}"]):
            values[f"both.{name}"] = values[f"first.{name}"]
    values |= {path: scenario.get(path) for path in TEXT_FIELDS}
    for option in (*CARRIED, *page.options):
        try:
            value = state[option]
        except InputError:
            value = None
        # JavaScript would round a long seed, and has no use for a parsed object.
        simple = isinstance(value, bool | float | str | None)
        values[option.key] = value if simple else state.options.get(option.key, str(value))
    return values


def _changed(page: Page, state: State, changes: Mapping[str, Any]) -> State:
    if not all(isinstance(text, str) for text in changes.values()):
        raise InputError("The request's changes are malformed.")
    typed = {key: text for key, text in changes.items() if not key.startswith("held.")}
    if name := typed.get(PRESET.key):
        lasting = {option: state.options.get(option.key) for option in page.lasting}
        state = state.afresh(preset(name).scenario, name).with_options(lasting)
    return page.settle(edit(state, typed, page.options), changes.keys())


def _act(page: Page, state: State, request: Message) -> tuple[State, Message]:
    name, argument = _part(request, "action", str), request.get("argument")
    if not name:
        return state, {}
    if name == "share":
        return state, {"dialog": share(page, state, request["route"], str(argument))}
    actions = {"save": save, **page.actions}
    if name not in actions:
        raise InputError(f"This page has no action {quoted(name)}.")
    match outcome := actions[name](state, argument):
        case State():
            return page.settle(outcome, ()), {}
        case Download(content=content):
            data = b64encode(content.encode() if isinstance(content, str) else content).decode()
            file = {"name": outcome.name, "type": outcome.media_type, "content": data}
            return state, {"download": file}
        case Goto():
            return state, {"goto": {"route": outcome.route, "address": encode(outcome.state)}}
        case _:
            return state, {"extra": outcome}


def _drawn(page: Page, state: State) -> Message:
    try:
        return {"updates": page.update(state)}
    except InputError as error:
        return {"error": _problem(error)}


def _shown(page: Page, state: State, request: Message) -> Message:
    address = encode(state)
    check("link_length", len(address))
    structure = _stamp([request["route"], page.structure(state)])
    sent = _part(request, "held", dict)
    answer = {
        "address": address,
        "structure": structure,
        "values": _values(page, state),
        "views": [[view.name, _stamp(view.depends(state))] for view in page.views],
        "held": {
            key: state.held.get(key)
            for key in {*sent, *state.held}
            if state.held.get(key) is not sent.get(key)
        },
    }
    if structure != request.get("structure"):
        answer |= {"layout": page.layout(state), "title": TITLES[request["route"]]}
    return answer


def _open(page: Page, request: Message) -> Message:
    """Show an address. A bad one gets its message above the page's own opening state."""
    try:
        state = page.settle(_read(request, page), ())
        return _shown(page, state, request) | _drawn(page, state)
    except InputError as error:
        problem = {"message": f"This link could not be opened. {error}", "field": None}
        state = page.settle(decode("", page.options, page.preset), ())
        answer = _drawn(page, state) | _shown(page, state, request | {"held": {}})
        return answer | {"error": problem, "unopened": True}


def _lead(request: Message) -> Message:
    page = page_at(_part(request, "route", str))
    changes = _part(request, "changes", dict)
    if not changes and not request.get("action"):
        return _open(page, request)
    before = _read(request, page)
    state, effects = _act(page, _changed(page, before, changes), request)
    drawn = _drawn(page, state)
    # Where the page was already stuck, a change that mends only one of its faults must stand.
    if "error" in drawn and "error" not in _drawn(page, before):
        return drawn
    return _shown(page, state, request) | drawn | effects


def _working(name: str, words: str, fraction: float, stopped: bool = False) -> Any:
    verb, order = ("Resume", "resume") if stopped else ("Cancel", "cancel")
    return el(
        "div",
        el("progress", value=f"{fraction:.3f}", max="1", aria_label="Progress"),
        el("span", words),
        el("button", verb, type="button", cls="button quiet tiny", **{f"data_{order}": name}),
        cls="working" if fraction else "working unpainted",
    )


def _poll(job: Job, state: State, request: Message) -> tuple[Updates, Any, Message]:
    visitor, seen = _part(request, "visitor", str)[:64], _part(request, "seen", int)
    work = job.work(state)
    if work is None or request.get("cancel"):
        runner().cancel(visitor, job.name)
        if work is None:
            return {}, None, {}
        share_done = seen / max(work.pieces, 1)
        return {}, _working(job.name, f"Stopped at {share_done:.0%}", share_done, True), {}
    first = not request.get("again")
    progress = runner().poll(
        work, visitor, job.name, job.command(state), wait=0.05 * first, tentative=first
    )
    if progress.state == "failed":
        raise InputError(progress.message)
    news = progress.finished or progress.done > seen
    updates = job.paint(state, progress.result, progress.finished) if news else {}
    if progress.finished:
        return updates, None, {}
    working = _working(job.name, progress.message, progress.fraction)
    return updates, working, {"seen": progress.done, "again": True, "pause": progress.pause}


def _view(request: Message) -> Message:
    page, name = page_at(_part(request, "route", str)), _part(request, "view", str)
    view = next((view for view in page.views if view.name == name), None)
    if view is None:
        raise InputError(f"This page has no view {quoted(name)}.")
    more: Message = {}
    try:
        state = _read(request, page)
        if isinstance(view, Job):
            updates, shown, more = _poll(view, state, request)
        else:
            updates, shown = view.render(state), None
    except InputError as error:
        updates, shown = {}, el("div", note(str(error), kind="bad"), role="alert")
    return {"updates": updates | {f"status-{name}": {"children": shown}}} | more


def _answer(handle: Callable[[Message], Message], request: Any) -> Message:
    if not isinstance(request, dict):
        return {"error": {"message": "The request is malformed.", "field": None}}
    try:
        with turn_for(request.get("held")):
            answer = handle(request)
    except InputError as error:
        answer = {"error": _problem(error)}
    except Exception:
        _log.exception("Could not answer for %.500r", request.get("address"))
        answer = {"error": {"message": _FAULT, "field": None}}
    return answer | {"n": request.get("n")}


def answer_lead(request: Any) -> Message:
    """Open an address, or apply a user's changes or action to it."""
    return _answer(_lead, request)


def answer_view(request: Any) -> Message:
    """Draw one of a page's views, or report on its job."""
    return _answer(_view, request)
