"""The default store: a private folder, shared by the processes of one machine."""

import errno
import hashlib
import os
import stat
import tempfile
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask_caching.backends.base import BaseCache

BLOCK = 4096
_UNFINISHED = ".part"


class _Files(BaseCache):
    """Bytes as they are, a file to a key. The library's own backend pickles, and logs every failure."""

    def __init__(self, folder: Path) -> None:
        super().__init__(default_timeout=0)
        self._folder = folder

    def _file(self, key: str) -> Path:
        return self._folder / hashlib.sha256(key.encode()).hexdigest()

    def get(self, key: str) -> bytes | None:
        value = None
        with suppress(OSError):
            value = self._file(key).read_bytes()
            os.utime(self._file(key))
        return value

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        try:
            descriptor, name = tempfile.mkstemp(suffix=_UNFINISHED, dir=self._folder)
            with os.fdopen(descriptor, "wb") as file:
                file.write(value)
            os.replace(name, self._file(key))
        except OSError:
            return False
        return True


def _make_private(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "geteuid"):
        found = folder.lstat()
        if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode):
            raise PermissionError(errno.EACCES, "it is not this user's own folder")
        if found.st_mode & 0o077:
            folder.chmod(0o700)


def default_folder() -> Path:
    """The user's cache folder, or a temporary one where the home cannot be written to."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        with suppress(OSError):
            _make_private(home / "parasitoid-lab")
            if os.access(home / "parasitoid-lab", os.W_OK):
                return home / "parasitoid-lab"
    user = os.geteuid() if hasattr(os, "geteuid") else "user"
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"parasitoid-lab-cache-{user}")
        _make_private(folder)
        return folder
    return home.absolute() / "parasitoid-lab"


def _blocks(size: int) -> int:
    return size // BLOCK + 1


class DiskStore:
    """Results are files, the least recently used going first. Notes are the names of empty files."""

    def __init__(self, folder: Path, byte_limit: int) -> None:
        self.name = f"the folder {folder}"
        self._results = folder / "parasitoid-results"
        self._notes = folder / "parasitoid-jobs"
        self._block_limit = byte_limit // BLOCK
        self._files: _Files | None = None
        self._pruning = threading.Lock()

    def _open(self, again: bool = False) -> _Files:
        if again or self._files is None:
            _make_private(self._results)
            _make_private(self._notes)
            self._files = _Files(self._results)
        return self._files

    def get(self, key: str) -> bytes | None:
        return self._open().get(key)

    def put(self, key: str, value: bytes) -> bool:
        blocks = _blocks(len(value))
        if blocks > self._block_limit:
            return False
        if not (self._open().set(key, value) or self._open(again=True).set(key, value)):
            self._prune()
            raise OSError(errno.ENOSPC, "it is full or read-only")
        # The tally's length is the number of blocks in use. Appending is atomic, so all processes
        # can keep count without a lock, and without listing the folder for each write.
        with open(self._results / "tally", "ab", buffering=0) as tally:
            tally.write(bytes(blocks))
            used = tally.tell()
        if used > self._block_limit or used == blocks:
            self._prune()
        return True

    def _prune(self) -> None:
        """Count afresh, and leave a fifth of the limit free."""
        with self._pruning:
            files = []
            for entry in list(os.scandir(self._results)):
                with suppress(OSError):
                    found = entry.stat()
                    if not entry.name.endswith(_UNFINISHED):
                        if entry.name != "tally":
                            files.append((found.st_mtime_ns, _blocks(found.st_size), entry.path))
                    elif found.st_mtime < time.time() - 2:  # a write that never finished
                        os.unlink(entry.path)
            used = sum(blocks for _, blocks, _ in files)
            for _, blocks, path in sorted(files):
                if used <= 0.8 * self._block_limit:
                    break
                with suppress(OSError):
                    os.unlink(path)
                used -= blocks
            with suppress(OSError), open(self._results / "tally", "ab") as tally:
                tally.truncate(used)

    def notes(self) -> set[str]:
        self._open(again=not self._notes.is_dir())
        return set(os.listdir(self._notes))

    def add_note(self, note: str) -> None:
        self._open(again=not self._notes.is_dir())
        os.close(os.open(f"{self._notes}/{note}", os.O_CREAT | os.O_WRONLY, 0o600))

    def remove_notes(self, notes: Collection[str]) -> None:
        for note in notes:
            with suppress(OSError):
                os.unlink(f"{self._notes}/{note}")
