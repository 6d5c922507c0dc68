"""The cache of computed pieces. Whatever goes wrong with it, the answer is only ever "not here"."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from parasitoid_lab.models.computing.work import Arrays, Work
from parasitoid_lab.runtime.settings import settings
from parasitoid_lab.runtime.stores.base import Fallback, Store

_MODELS = Path(__file__).resolve().parent.parent / "models"
_DIGEST = hashlib.sha256().digest_size

# Read at import, so that it describes the code that is running even if the files change later.
MODELS_HASH = hashlib.sha256(
    b"".join(path.read_bytes().replace(b"\r", b"") for path in sorted(_MODELS.rglob("*.py")))
).hexdigest()


@cache
def _code_version() -> list[str]:
    return [MODELS_HASH, np.__version__, version("numba"), version("scipy")]


def work_key(work: Work[Any]) -> str:
    """A name for the work's pieces, which changes with any change to the models' source."""
    identity = [_code_version(), type(work).__qualname__, work.pieces, work.key()]
    text = json.dumps(identity, sort_keys=True, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:40]


def _numeric(dtype: np.dtype) -> np.dtype:
    if dtype.kind not in "biufc":
        raise TypeError(f"a piece holds only numeric arrays, not {dtype}")
    return dtype


def _checksum(key: str, body: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())  # with the key, so a file in the wrong place is caught
    digest.update(body)
    return digest.digest()


def encode(key: str, arrays: Arrays) -> bytes:
    """A checksum, a line of JSON that lists the arrays, then their bytes."""
    listing = [(name, _numeric(array.dtype).str, array.shape) for name, array in arrays.items()]
    body = b"".join([json.dumps(listing).encode(), b"\n", *(a.tobytes() for a in arrays.values())])
    return _checksum(key, body) + body


def decode(key: str, data: bytes) -> Arrays | None:
    """The arrays that `encode` was given, or None if `data` is anything else."""
    body = data[_DIGEST:]
    if data[:_DIGEST] != _checksum(key, body):
        return None
    try:
        offset = body.index(b"\n") + 1
        arrays = {}
        for name, kind, shape in json.loads(body[:offset]):
            arrays[name] = np.ndarray(shape, _numeric(np.dtype(kind)), body, offset).copy()
            offset += arrays[name].nbytes
    except TypeError, ValueError:
        return None
    return arrays


def configured_stores() -> list[Store]:
    """Redis, if it has an address, and the folder that stands in for it."""
    from parasitoid_lab.runtime.stores.disk import DiskStore, default_folder
    from parasitoid_lab.runtime.stores.redis import RedisStore

    chosen = settings()
    disk = DiskStore(chosen.cache_dir or default_folder(), chosen.cache_bytes)
    return [RedisStore(chosen.redis_url, chosen.cache_bytes), disk] if chosen.redis_url else [disk]


class PieceCache:
    def __init__(self, stores: Sequence[Store]) -> None:
        # Apart, since a full store can still be read.
        self._reading = Fallback(stores, "read cached results from")
        self._writing = Fallback(stores, "cache results in")

    def get(self, job: str, index: int) -> Arrays | None:
        key = f"{job}:{index}"
        for data in self._reading.attempts(lambda store: store.get(key)):
            if data and (arrays := decode(key, data)) is not None:
                return arrays
        return None

    def put(self, job: str, index: int, arrays: Arrays) -> bool:
        """Whether other processes can now expect to find the piece."""
        key = f"{job}:{index}"
        kept = self._writing.attempts(lambda store: store.put(key, encode(key, arrays)))
        return next(kept, False)
