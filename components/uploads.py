"""Files as the browser sends them."""

from base64 import b64decode
from typing import Any

from parasitoid_lab.models.errors import InputError

_LARGE = 50_000  # characters: a thousand rows or so, and a fifth of a second on a slow line


def _size(held: Any) -> int:
    if isinstance(held, dict):
        return sum(map(_size, held.values()))
    return len(held) if isinstance(held, str) else 0


def is_large(held: Any) -> bool:
    return _size(held) >= _LARGE


def uploaded(file: Any) -> tuple[str, bytes]:
    """The name and content of a file from an `upload` control."""
    try:
        return str(file["name"]), b64decode(file["content"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("The file did not arrive whole. Choose it again.") from None
