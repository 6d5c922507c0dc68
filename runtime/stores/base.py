"""What a store offers, and how the program carries on when one fails."""

import logging
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Protocol

REST_SECONDS = 5.0

log = logging.getLogger("parasitoid_lab")


class Store(Protocol):
    """Bytes by key within a byte limit, and a set of short notes. Any failure is an `OSError`."""

    name: str

    def get(self, key: str) -> bytes | None: ...
    def put(self, key: str, value: bytes) -> bool:
        """False if the value is larger than the store."""

    def notes(self) -> set[str]: ...
    def add_note(self, note: str) -> None: ...
    def remove_notes(self, notes: Collection[str]) -> None: ...


class Fallback:
    """Stores in order of preference. One that fails is left alone for a while."""

    def __init__(self, stores: Sequence[Store], purpose: str) -> None:
        self._stores = stores
        self._purpose = purpose
        self._resting: dict[str, float] = {}

    def attempts[Value](self, action: Callable[[Store], Value]) -> Iterator[Value]:
        """The outcome of `action` on each working store in turn, for as long as the caller asks."""
        for store in self._stores:
            if self._resting.get(store.name, 0) > time.monotonic():
                continue
            try:
                outcome = action(store)
            except OSError as error:
                if store.name not in self._resting:
                    log.warning(
                        "Cannot %s %s (%s). Carrying on; results are not affected.",
                        *(self._purpose, store.name, error.strerror or error),
                    )
                self._resting[store.name] = time.monotonic() + REST_SECONDS
            else:
                self._resting.pop(store.name, None)
                yield outcome

    def do(self, action: Callable[[Store], object]) -> bool:
        """Apply `action` to the first working store. False if there is none."""
        return any(True for _ in self.attempts(action))
