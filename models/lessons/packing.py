"""Writes a lesson's file, and packs that file into a link."""

import json
import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping
from typing import Any

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE

_PACKING = "1"  # zlib, then base 64. A link's lesson starts with this number and a full stop


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(as_lines(value))} }}"
    if isinstance(value, list | tuple):
        items = [_value(each) for each in value]
        if any(isinstance(each, dict) for each in value):
            return "[\n" + "".join(f"  {item},\n" for item in items) + "]"
        return f"[{', '.join(items)}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def as_lines(table: Mapping[str, Any]) -> list[str]:
    """A line of TOML for each field that is not None."""
    return [f"{_key(key)} = {_value(value)}" for key, value in table.items() if value is not None]


def as_toml(lesson: Mapping[str, Any]) -> bytes:
    """A lesson's fields as its file. None is left out."""
    lines = as_lines({"format": 1} | {key: lesson[key] for key in lesson if key != "step"})
    for step in lesson["step"]:
        lines += ["", "[[step]]", *as_lines(step)]
    return "\n".join([*lines, ""]).encode(errors="replace")


def pack(content: bytes) -> str:
    return f"{_PACKING}.{urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip('=')}"


def unpack(text: str) -> bytes:
    packing, _, letters = text.partition(".")
    if packing != _PACKING and packing.isdecimal():
        raise InputError("The lesson in this link is from a newer Parasitoid Lab than this.")
    try:
        opener = zlib.decompressobj()
        content = opener.decompress(urlsafe_b64decode(f"{letters}=="), LARGEST_FILE + 1)
        if opener.eof or len(content) > LARGEST_FILE:  # which its reader then refuses by size
            return content
    except ValueError, zlib.error:
        pass
    raise InputError("The lesson in this link is cut short or damaged. Copy the whole link again.")
