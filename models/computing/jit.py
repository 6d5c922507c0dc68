"""Compilation with Numba, cached on disk where an edit can never leave stale code."""

import atexit
import hashlib
import os
import pickletools
import re
import shutil
import sys
import tempfile
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast, overload

import numba

_PACKAGE = Path(__file__).resolve().parents[2]
_COMPILED = Path("parasitoid-lab", "compiled")
_IMPORT = re.compile(r"^from parasitoid_lab\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def cache_base() -> Path:
    """The folder under which compiled code is kept: the first usual place that can be written to."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), home):
        if base and os.path.isabs(base):
            try:
                Path(base, _COMPILED).mkdir(mode=0o700, parents=True, exist_ok=True)
                with tempfile.TemporaryFile(dir=Path(base, _COMPILED)):
                    return Path(base)
            except OSError:
                continue
    # Numba unpickles what it finds here, so a shared temporary folder of fixed name will not do.
    folder = Path(tempfile.mkdtemp(prefix="parasitoid-lab-"))
    owner = os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # not in a forked worker
            shutil.rmtree(folder, ignore_errors=True)

    return folder


@cache
def _imports(source: Path) -> list[Path]:
    found = []
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        place = _PACKAGE.joinpath(*module.split("."))
        found.append(place.with_suffix(".py"))
        found += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [path for path in found if path.is_file()]


@cache
def _reach(source: Path) -> list[Path]:
    """A file and all that it imports from this package, directly or not."""
    seen, queue = {source}, [source]
    while queue:
        fresh = set(_imports(queue.pop())) - seen
        seen |= fresh
        queue += fresh
    return sorted(seen)


@cache
def _fingerprint(source: Path) -> str:
    """A hash of all that a file's kernels may call: Numba itself watches only the one file."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in _reach(source))).hexdigest()[:16]


@cache
def _sound(folder: Path) -> Path:
    """The folder, rid of the files that a full disk or a power cut left empty or short.

    Numba would fail on them, whereas it compiles again what is missing. An index is two pickles.
    """
    for file in folder.glob("*/*.nb[ic]"):
        try:
            with open(file, "rb") as stream:
                for _ in range(2 if file.suffix == ".nbi" else 1):
                    deque(pickletools.genops(stream), maxlen=0)
        except ValueError, OSError, MemoryError, OverflowError:
            with suppress(OSError):
                file.unlink()
    return folder


@overload
def kernel[Function: Callable[..., Any]](function: Function, /) -> Function: ...
@overload
def kernel[Function: Callable[..., Any]](**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` as used here: serial, outside the GIL, IEEE division, cached on disk."""

    def compile_[Function: Callable[..., Any]](plain: Function) -> Function:
        source = Path(str(sys.modules[plain.__module__].__file__)).resolve()
        config: Any = numba.config
        before = config.CACHE_DIR
        config.CACHE_DIR = str(_sound(cache_base() / _COMPILED / _fingerprint(source)))
        try:
            settings: Any = {"cache": True, "nogil": True, "error_model": "numpy"} | options
            return cast(Function, numba.njit(**settings)(plain))
        finally:
            config.CACHE_DIR = before

    return compile_ if function is None else compile_(function)
