"""Settings, from the environment's `PARASITOID_LAB_*` variables."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from parasitoid_lab.models.errors import InputError, quoted

PREFIX = "PARASITOID_LAB_"

DEFAULT_LIMITS = {
    "generations": 100_000,
    "operations": 250,
    "cells": 1_000_000,
    "replicates": 10_000,
    "lattice_side": 256,
    "work_seconds": 3_600,
    "visitor_jobs": 24,
    "queued_jobs": 256,
    "job_bytes": 1_000_000_000,
    "link_length": 8_000,
    "nesting": 16,
    "request_bytes": 32_000_000,
}

_SIZES = {"": 1, "KB": 10**3, "MB": 10**6, "GB": 10**9}


@dataclass(frozen=True)
class Settings:
    host: str
    port: int
    workers: int
    prefix: str  # begins and ends with "/"
    proxies: int
    cache_dir: Path | None  # None: the user's cache folder
    cache_bytes: int
    redis_url: str | None
    scheduler: str | None
    job_threads: int
    warm_maps: bool
    lessons_dir: Path | None
    limits: Mapping[str, int]


def _text(name: str) -> str | None:
    return os.environ.get(PREFIX + name, "").strip() or None


def _refusal(name: str, wanted: str) -> InputError:
    return InputError(f"{PREFIX}{name} must be {wanted}, not {quoted(_text(name))}.")


def _whole(name: str, default: int, least: int = 1) -> int:
    text = _text(name)
    if text is None:
        return default
    size = name.endswith("BYTES")
    match = re.fullmatch(r"([0-9]{1,18}) ?([KMG]B|)", text.upper().replace("_", ""))
    if not match or (match[2] and not size) or int(match[1]) < least:
        raise _refusal(name, "a size such as 500MB" if size else f"a whole number from {least} up")
    return int(match[1]) * _SIZES[match[2]]


def _folder(name: str) -> Path | None:
    text = _text(name)
    return Path(os.path.expanduser(text)).absolute() if text else None


def _sub_path() -> str:
    path = (_text("PREFIX") or "").strip("/")
    if path and not all(
        re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in path.split("/")
    ):
        raise _refusal("PREFIX", "a path such as /lab/")
    return f"/{path}/" if path else "/"


@cache
def settings() -> Settings:
    """The settings in force, read once."""
    return Settings(
        host=_text("HOST") or "127.0.0.1",
        port=_whole("PORT", 8050, least=0),
        workers=_whole("WORKERS", 1),
        prefix=_sub_path(),
        proxies=_whole("PROXIES", 0, least=0),
        cache_dir=_folder("CACHE_DIR"),
        cache_bytes=_whole("CACHE_BYTES", 500_000_000, least=0),
        redis_url=_text("REDIS_URL"),
        scheduler=_text("SCHEDULER"),
        job_threads=_whole("JOB_THREADS", os.process_cpu_count() or 1),
        warm_maps=bool(_whole("WARM_MAPS", 1, least=0)),
        lessons_dir=_folder("LESSONS_DIR"),
        limits={
            name: _whole(f"MAX_{name.upper()}", default) for name, default in DEFAULT_LIMITS.items()
        },
    )
