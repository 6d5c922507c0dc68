"""Files as the browser sends them."""

from base64 import b64decode
from typing import Any

from parasitoid_lab.models.errors import InputError

_LARGE = 50_000  # characters: a thousand rows or so, and a fifth of a second on a slow line
_LARGE_KEPT = 1_000_000  # characters: over a hundred drafts


def _size(held: Any) -> int:
    if isinstance(held, dict):
        return sum(map(_size, held.values()))
    return len(held) if isinstance(held, str) else 0


def is_large(held: Any) -> bool:
    """Kept texts, such as a lecturer's drafts, are not read on each request, so they count for less."""
    named = held.items() if isinstance(held, dict) else ()
    kept = sum(_size(value) for name, value in named if name.startswith("kept."))
    return _size(held) - kept >= _LARGE or kept >= _LARGE_KEPT


def uploaded(file: Any) -> tuple[str, bytes]:
    """The name and content of a file from an `upload` control."""
    try:
        return str(file["name"]), b64decode(file["content"], validate=True)
    except KeyError, TypeError, ValueError:
        raise InputError("The file did not arrive whole. Choose it again.") from None
