"""Files as the browser sends them."""

import threading
from base64 import b64decode
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from parasitoid_lab.models.errors import InputError

_LARGE = 200_000  # characters; a few thousand rows
_WAIT_SECONDS = 30
_reading = threading.Lock()
_admitted = threading.BoundedSemaphore(3)


def _size(held: Any) -> int:
    if isinstance(held, dict):
        return sum(map(_size, held.values()))
    return len(held) if isinstance(held, str) else 0


@contextmanager
def turn_for(held: Any) -> Iterator[None]:
    """Large uploads take turns, and only a few may wait, so they never occupy all of a server's threads.

    They cannot go through the job runner, whose cache would keep something of them.
    """
    if _size(held) < _LARGE:
        yield
        return
    with ExitStack() as stack:
        for lock, patience in ((_admitted, 0), (_reading, _WAIT_SECONDS)):
            if not lock.acquire(timeout=patience):
                raise InputError(
                    "The server is busy with other large tables. Try again in a minute, "
                    "or run `parasitoid-lab fit FILE` on your own computer."
                )
            stack.callback(lock.release)
        yield


def uploaded(file: Any) -> tuple[str, bytes]:
    """The name and content of a file from an `upload` control."""
    try:
        return str(file["name"]), b64decode(file["content"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("The file did not arrive whole. Choose it again.") from None
