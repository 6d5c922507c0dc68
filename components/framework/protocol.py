"""What the two callbacks share: reading a request, and answering it whatever happens."""

import hashlib
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import orjson

from parasitoid_lab.components.framework.address import decode, encode
from parasitoid_lab.components.framework.page import Page, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.framework.uploads import is_large
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime import requests_in_line
from parasitoid_lab.runtime.limits import check
from parasitoid_lab.runtime.progress import NotYet

Message = dict[str, Any]

_log = logging.getLogger(__name__)
# A model with more operations in its step can take seconds to compile and to analyse.
_MOST_PROMPT_OPERATIONS = 120
_FAULT = (
    "Parasitoid Lab could not compute this because of a fault of its own; the server's log has it."
)


def stamp(value: Any) -> str:
    text = orjson.dumps(value, default=repr, option=orjson.OPT_SORT_KEYS)
    return hashlib.blake2b(text, digest_size=8).hexdigest()


def problem(message: str, field: str | None = None) -> Message:
    return {"error": {"message": message, "field": field}}


def waiting(delay: NotYet) -> Message:
    shown = {"message": str(delay), "fraction": delay.fraction}
    return {"wait": shown | {"pause": delay.pause, "ticket": delay.ticket}}


def part(request: Message, name: str, kind: type) -> Any:
    value = request.get(name)
    if value is not None and not isinstance(value, kind):
        raise InputError(f"The request's {name} is malformed.")
    return kind() if value is None else value


def state_of(request: Message, page: Page) -> State:
    address = part(request, "address", str)
    check("link_length", len(address))
    state = decode(address, page.options, page.preset, page.opening)
    return replace(state, held=part(request, "held", dict))


def is_long(state: State) -> bool:
    """Whether the state's model is so long that its analysis must wait in line."""
    scenario = state.scenario
    return scenario.system(scenario.values()).step.operations > _MOST_PROMPT_OPERATIONS


def rendered(
    render: Callable[[State], Updates], name: str, state: State, request: Message
) -> Updates:
    """`render(state)`, for the part of a page with this `name`.

    For a browser, a long model's part waits in line. It then holds none of the server's threads, and
    is computed once however often it is asked for.

    Raises:
        NotYet: While it is in line.
    """
    if "ticket" not in request or not is_long(state):
        return render(state)
    asked = stamp([request["route"], name, encode(state), state.held])
    visitor = part(request, "visitor", str)
    updates: Updates = requests_in_line.analysed(partial(render, state), asked, visitor, name)
    return updates


def _guarded(handle: Callable[[], Message], address: Any) -> Message:
    try:
        return handle()
    except InputError as error:
        return problem(str(error), error.field)
    except NotYet as delay:
        return waiting(delay)
    except Exception:
        _log.exception("Could not answer for %.500r", address)
        return problem(_FAULT)


def _by_ticket(ticket: Any) -> Message:
    return _guarded(lambda: requests_in_line.collect(str(ticket)) or {"unknown": True}, None)


def answer(handle: Callable[[Message], Message], request: Any, download: bool = False) -> Message:
    """Large uploads and downloads wait in line. A caller that sends no `ticket` key waits with them."""
    if not isinstance(request, dict):
        return problem("The request is malformed.")
    if request.get("ticket"):
        return _by_ticket(request["ticket"])
    address, large = request.get("address"), is_large(request.get("held"))
    at_once = partial(_guarded, partial(handle, request), address)
    if not large and not download:
        return at_once()
    kind = "upload" if large else "download"
    reply = _guarded(partial(requests_in_line.submit, kind, at_once), address)
    while "ticket" not in request and (ticket := reply.get("wait", {}).get("ticket")):
        time.sleep(reply["wait"]["pause"])
        reply = _by_ticket(ticket)
    return reply
