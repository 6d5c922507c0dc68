"""A file as the browser sends it."""

from base64 import b64decode
from typing import Any

from parasitoid_lab.models.errors import InputError


def uploaded(file: Any) -> tuple[str, bytes]:
    """The name and content of a file from an `upload` control."""
    try:
        return str(file["name"]), b64decode(file["content"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("The file did not arrive whole. Choose it again.") from None
