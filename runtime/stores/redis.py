"""The optional store: Redis, shared by every worker and host."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from flask_caching.backends.base import BaseCache

from parasitoid_lab.models.errors import InputError

_SPACE = "parasitoid-lab:"
_NOTES = f"{_SPACE}jobs"
_WEEK = 7 * 24 * 3600

# Enters a result in the ledger, then deletes the oldest results until the total is within bounds.
_ACCOUNT = """
redis.call('RPUSH', KEYS[1], ARGV[2] .. ' ' .. ARGV[1])
local used = redis.call('INCRBY', KEYS[2], ARGV[2])
while used > tonumber(ARGV[3]) do
  local oldest = redis.call('LPOP', KEYS[1])
  if not oldest then return redis.call('DEL', KEYS[2]) end
  local size, key = string.match(oldest, '(%d+) (.*)')
  redis.call('DEL', key)
  used = redis.call('DECRBY', KEYS[2], size)
end
"""
_OVERHEAD = 256  # bytes that Redis spends on a key and its line in the ledger


class _Keys(BaseCache):
    """Bytes as they are. The library's own backend would unpickle what it finds."""

    def __init__(self, client: Any) -> None:
        super().__init__(default_timeout=_WEEK)
        self._client = client

    def get(self, key: str) -> Any:
        return self._client.get(_SPACE + key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return bool(self._client.set(_SPACE + key, value, ex=_WEEK))


class RedisStore:
    """Results are keys, the oldest going first. Notes are the members of one set."""

    name = "Redis"  # never its address, which may hold a password

    def __init__(self, url: str, byte_limit: int) -> None:
        try:
            import redis
            from redis.backoff import NoBackoff
            from redis.retry import Retry
        except ImportError:
            raise InputError(
                "PARASITOID_LAB_REDIS_URL is set, but the redis extra is not installed. "
                'In the project\'s folder, run: pip install ".[redis]"'
            ) from None
        try:
            self._client = redis.Redis.from_url(
                url, socket_timeout=1, socket_connect_timeout=1, retry=Retry(NoBackoff(), 1)
            )
        except ValueError:
            raise InputError(
                "PARASITOID_LAB_REDIS_URL must be an address such as redis://127.0.0.1:6379/0."
            ) from None
        self._failure = redis.RedisError
        self._byte_limit = byte_limit
        self._account = self._client.register_script(_ACCOUNT)
        self._results = _Keys(self._client)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except self._failure as error:
            raise OSError(str(error)) from error

    def get(self, key: str) -> bytes | None:
        with self._reaching():
            value: bytes | None = self._results.get(key)
            return value

    def put(self, key: str, value: bytes) -> bool:
        size = len(value) + _OVERHEAD
        if size <= self._byte_limit:
            with self._reaching():
                self._results.set(key, value)
                ledger = [f"{_SPACE}ledger", f"{_SPACE}bytes"]
                self._account(ledger, [_SPACE + key, size, self._byte_limit])
        return size <= self._byte_limit

    def notes(self) -> set[str]:
        with self._reaching():
            return {
                note.decode(errors="replace") if isinstance(note, bytes) else note
                for note in self._client.smembers(_NOTES)
            }

    def add_note(self, note: str) -> None:
        with self._reaching():
            self._client.sadd(_NOTES, note)

    def remove_notes(self, notes: Collection[str]) -> None:
        with self._reaching():
            self._client.srem(_NOTES, *notes)
