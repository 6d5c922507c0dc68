"""Requests that may take seconds, answered by a job runner so that they hold none of the server's threads.

Each kind has a runner of its own, with one thread, so that none of them holds up a map. For an upload
or a download the browser gets a ticket, and asks with that alone: an upload need not be sent again.
An analysis is known by what it asks, so that equal requests share it.
"""

import os
import secrets
import threading
from collections.abc import Callable, Mapping
from contextvars import Context, ContextVar, copy_context
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from parasitoid_lab.models.computing.work import Arrays
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.board import Board
from parasitoid_lab.runtime.cache import PieceCache
from parasitoid_lab.runtime.computers import Cores
from parasitoid_lab.runtime.jobs import Runner
from parasitoid_lab.runtime.progress import NotYet

# For each kind with tickets: how many may be in line, since each is held in memory; and what to say meanwhile.
KINDS = {"upload": (6, "Reading your file…"), "download": (32, "Preparing your download…")}
_ANALYSING = "Analysing this long model. That can take some seconds…"
_WAIT_SECONDS, _PAUSE_SECONDS = 0.5, 0.2  # that a request with a ticket waits, and between two
_RETRY_SECONDS = 5.0  # when the line is full
# A whole class may ask for one analysis, so its requests wait only briefly, and come less often.
_ANALYSIS_WAIT_SECONDS, _ANALYSIS_PAUSE_SECONDS = 0.1, 0.5


class _Request:
    """A call, as a `Work` of one piece."""

    private, pieces = True, 1

    def __init__(self, kind: str, handle: Callable[[], Any], name: str, message: str) -> None:
        self.kind, self.name = kind, name
        self.status: tuple[str, float | None] = (message, None)
        self.handle: Callable[[], Any] | None = handle
        # With the web request, for those that ask where it came from.
        self._context = copy_context()

    def key(self) -> Any:
        return self.name

    def cost(self) -> float:
        return 1.0

    def compute(self, index: int) -> Arrays:
        found = np.empty((), object)
        self._context.run(_current.set, self)
        found[()] = self.handle and self._context.run(self.handle)
        self.handle, self._context = None, Context()  # an upload is needed no longer
        return {"answer": found}

    def assemble(self, done: Mapping[int, Arrays]) -> Any:
        return done[0]["answer"][()] if done else None


_current: ContextVar[_Request | None] = ContextVar("request", default=None)
_tickets: WeakValueDictionary[str, _Request] = WeakValueDictionary()  # while a runner holds them
_runners: dict[tuple[int, str], Runner] = {}
_lock = threading.Lock()


def _runner(kind: str) -> Runner:
    with _lock:
        if (place := (os.getpid(), kind)) not in _runners:
            _runners[place] = Runner(PieceCache([]), Board([]), Cores(1), True)
        return _runners[place]


def _poll(request: _Request) -> Any:
    progress = _runner(request.kind).poll(request, request.name, request.kind, wait=_WAIT_SECONDS)
    if progress.error:
        raise InputError(progress.message)
    if not progress.finished:
        raise NotYet(*request.status, pause=_PAUSE_SECONDS, ticket=request.name)
    return progress.result


def submit(kind: str, handle: Callable[[], Any]) -> Any:
    """What `handle` returns, or `NotYet` with a ticket for it."""
    most, message = KINDS[kind]
    request = _Request(kind, handle, secrets.token_hex(16), message)
    with _lock:
        if sum(each.kind == kind and bool(each.handle) for each in _tickets.values()) >= most:
            busy = f"The server is busy with other {kind}s. Yours is tried again shortly."
            raise NotYet(busy, pause=_RETRY_SECONDS)
        _tickets[request.name] = request
    return _poll(request)


def collect(ticket: str) -> Any:
    """The same for a ticket. None if this worker does not know it."""
    with _lock:
        request = _tickets.get(ticket)
    return request and _poll(request)


def analysed(handle: Callable[[], Any], name: str, visitor: str, slot: str) -> Any:
    """What `handle` returns, computed once for all who ask under one `name`.

    It takes the place of whatever the visitor's `slot` had in line, and is dropped if nobody asks again.

    Raises:
        NotYet: If it is not ready. The same call is to be made again.
    """
    request = _Request("analysis", handle, name, _ANALYSING)
    progress = _runner(request.kind).poll(request, visitor, slot, wait=_ANALYSIS_WAIT_SECONDS)
    if progress.error:
        raise progress.error
    if not progress.finished:
        raise NotYet(_ANALYSING, pause=_ANALYSIS_PAUSE_SECONDS)
    return progress.result


def tell(message: str, fraction: float) -> bool:
    """Show progress, if this is a request in line."""
    if request := _current.get():
        request.status = message, fraction
    return request is not None
