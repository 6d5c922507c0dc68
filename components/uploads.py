"""Files as the browser sends them."""

import threading
from base64 import b64decode
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.progress import NotYet

_LARGE = 50_000  # characters: a thousand rows or so, and a fifth of a second on a slow line
_WAIT_SECONDS = 120  # in line; to send it again would cost the visitor more
_RETRY_SECONDS = 10
_reading = threading.Lock()
_admitted = threading.BoundedSemaphore(3)


def size_of(held: Any) -> int:
    if isinstance(held, dict):
        return sum(map(size_of, held.values()))
    return len(held) if isinstance(held, str) else 0


def is_large(held: Any) -> bool:
    return size_of(held) >= _LARGE


@contextmanager
def turn_for(held: Any) -> Iterator[None]:
    """Large uploads take turns to be read, and only a few may wait, so they never occupy all of a server's threads."""
    if not is_large(held):
        yield
        return
    with ExitStack() as stack:
        for lock, patience in ((_admitted, 0), (_reading, _WAIT_SECONDS)):
            if not lock.acquire(timeout=patience):
                busy = "The server is busy with other large tables. Yours is sent again shortly."
                raise NotYet(busy, pause=_RETRY_SECONDS)
            stack.callback(lock.release)
        yield


def uploaded(file: Any) -> tuple[str, bytes]:
    """The name and content of a file from an `upload` control."""
    try:
        return str(file["name"]), b64decode(file["content"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("The file did not arrive whole. Choose it again.") from None
