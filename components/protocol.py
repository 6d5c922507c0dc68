"""What the two callbacks share: reading a request, and answering it whatever happens."""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import orjson

from parasitoid_lab.components.address import decode
from parasitoid_lab.components.page import Page
from parasitoid_lab.components.state import State
from parasitoid_lab.components.uploads import turn_for
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.limits import check
from parasitoid_lab.runtime.progress import NotYet

Message = dict[str, Any]

_log = logging.getLogger(__name__)
_FAULT = (
    "Parasitoid Lab could not compute this because of a fault of its own; the server's log has it."
)


def stamp(value: Any) -> str:
    text = orjson.dumps(value, default=repr, option=orjson.OPT_SORT_KEYS)
    return hashlib.blake2b(text, digest_size=8).hexdigest()


def problem(message: str, field: str | None = None) -> Message:
    return {"error": {"message": message, "field": field}}


def waiting(delay: NotYet) -> Message:
    return {"wait": {"message": str(delay), "fraction": delay.fraction, "pause": delay.pause}}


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


def answer(handle: Callable[[Message], Message], request: Any) -> Message:
    if not isinstance(request, dict):
        return problem("The request is malformed.")
    try:
        with turn_for(request.get("held")):
            return handle(request)
    except InputError as error:
        return problem(str(error), error.field)
    except NotYet as delay:
        return waiting(delay)
    except Exception:
        _log.exception("Could not answer for %.500r", request.get("address"))
        return problem(_FAULT)
