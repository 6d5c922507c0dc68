"""One process's record of a job: the pieces it holds, and which to take next."""

import threading
import time
from typing import Any

from parasitoid_lab.models.computing.work import Arrays, Work
from parasitoid_lab.runtime.cache import PieceCache
from parasitoid_lab.runtime.progress import Progress

_GAP = 4  # pieces land roughly in order, so after this many misses the rest are not there yet
_COLLECT_SECONDS = 0.2  # the longest that one poll reads from the cache
_USUAL_PIECE_SECONDS, _SLOW_PIECE_SECONDS = 0.1, 1.0
# The time left is estimated from at least a second of progress, with no long gap between polls.
_LEAST_TIMED_SECONDS, _LONGEST_GAP_SECONDS = 1.0, 2.0


class Job:
    def __init__(self, key: str, work: Work[Any]) -> None:
        self.key = key
        self.work = work
        self.total = work.pieces
        self.pieces: dict[int, Arrays] = {}
        self.bytes = 0
        self.error: Exception | None = None
        self.finished = threading.Event()
        self.touched = time.monotonic()
        self.owned = False  # this process computes it
        self.shared = True  # its pieces reach the cache
        self.served = 0.0  # seconds of computing so far, by which jobs take turns
        self.piece_seconds = _USUAL_PIECE_SECONDS  # that its last piece took
        self.timed = False  # whether that has been measured yet
        self.quick = True  # its pieces have proved short, or it has yet to begin one
        self.under_way = 0  # pieces
        self._next = 0
        self._first: tuple[float, int] | None = None
        self._lock = threading.Lock()
        self._collecting = threading.Lock()
        if not self.total:
            self.finished.set()

    @property
    def has_more(self) -> bool:
        """Whether any piece has yet to be handed out."""
        return self._next < self.total and not self.finished.is_set()

    def begin_turn(self) -> float:
        """Count the time that a piece is expected to take, and return it."""
        self.served += self.piece_seconds
        self.under_way += 1
        self.quick &= self.timed
        return self.piece_seconds

    def end_turn(self, expected: float, seconds: float) -> None:
        """Count the time that the piece did take, in place of that. 0 means that none was computed."""
        self.served += seconds - expected
        self.under_way -= 1
        if seconds:
            self.piece_seconds, self.timed = seconds, True
            self.quick = seconds < _SLOW_PIECE_SECONDS

    def take(self) -> int | None:
        """The next piece that nobody here has or is computing."""
        with self._lock:
            while self.has_more:
                self._next += 1
                if self._next - 1 not in self.pieces:
                    return self._next - 1
        return None

    def add(self, index: int, arrays: Arrays) -> None:
        with self._lock:
            if index not in self.pieces and not self.error:
                self.pieces[index] = arrays
                self.bytes += sum(array.nbytes for array in arrays.values())
                if len(self.pieces) == self.total:
                    self.finished.set()

    def fail(self, error: Exception) -> None:
        with self._lock:
            if not self.finished.is_set():
                self.error, self.pieces, self.bytes = error, {}, 0
                self.touched = time.monotonic()
                self.finished.set()

    def collect(self, cache: PieceCache) -> None:
        """Pick up what other processes, or earlier requests, have left in the cache."""
        with self._collecting:
            if self.owned or self.finished.is_set():
                return
            misses, deadline = 0, time.monotonic() + _COLLECT_SECONDS
            for index in range(self.total):
                if index in self.pieces:
                    continue
                if (arrays := cache.get(self.key, index)) is None:
                    misses += 1
                else:
                    self.add(index, arrays)
                if misses == _GAP or not self.pieces or time.monotonic() > deadline:
                    return

    def progress[Result](self, work: Work[Result]) -> Progress[Result]:
        """As seen by one who asked for `work`, which may assemble the same pieces its own way."""
        with self._lock:
            pieces, done, now = self.pieces, len(self.pieces), time.monotonic()
            left = None
            if self._first is None or now - self.touched > _LONGEST_GAP_SECONDS:
                self._first = (now, done) if done else None
            elif now - self._first[0] > _LEAST_TIMED_SECONDS and done > self._first[1]:
                left = (self.total - done) * (now - self._first[0]) / (done - self._first[1])
            if not self.error:  # a failure is forgotten in time, so that it can be tried again
                self.touched = now
            return Progress(work, pieces, done, self.total, self.error, self.owned, left)
