"""Job state that all workers share: who wants which job, and which worker computes it.

Each fact is a note, `kind.holder.slot.job.time`. Of the notes for one holder's slot the newest
counts, and it lapses unless renewed. So notes merge in any order and need no lock, a killed
worker leaves nothing to clean up, and a worker whose store fails goes on with what it knows.
"""

import hashlib
import re
import secrets
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

from parasitoid_lab.runtime.stores.base import Fallback, Store

LEASE_SECONDS = 5.0
SYNC_SECONDS = 0.1
BACKGROUND = "background"  # the slot for work that no visitor has asked for yet

_NOTE = re.compile(r"(lease|claim)\.(\w+)\.(\w+)\.(\w*)\.([0-9]{1,18})", re.ASCII)


class _Place(NamedTuple):
    kind: str
    holder: str
    slot: str


class _Entry(NamedTuple):
    microseconds: int
    job: str  # empty once given up


def _now() -> int:
    return time.time_ns() // 1000


def _lease_place(visitor: str, slot: str) -> _Place:
    """Visitors choose these names, so only their hashes reach a store."""
    names = (hashlib.sha256(ascii(name).encode()).hexdigest()[:20] for name in (visitor, slot))
    return _Place("lease", *names)


class Board:
    def __init__(self, stores: Sequence[Store], lease_seconds: float = LEASE_SECONDS) -> None:
        self.lease_seconds = lease_seconds
        self._life = int(lease_seconds * 1e6)
        self._stores = Fallback(stores, "share job state through")
        self._worker = secrets.token_hex(8)
        self._entries: dict[_Place, _Entry] = {}
        self._parsed: dict[str, tuple[_Place, _Entry]] = {}
        self._synced = 0.0
        self._lock = threading.Lock()

    def sync(self, max_age: float = SYNC_SECONDS) -> None:
        """Learn the other workers' notes, and clear away those that no longer count."""
        if max_age and time.monotonic() - self._synced < max_age:
            return
        self._synced = time.monotonic()
        notes: set[str] = next(self._stores.attempts(lambda store: store.notes()), set())
        with self._lock:
            for note in notes - self._parsed.keys():
                if match := _NOTE.fullmatch(note):
                    place, entry = _Place(*match.groups()[:3]), _Entry(int(match[5]), match[4])
                    self._parsed[note] = place, entry
                    self._entries[place] = max(entry, self._entries.get(place, entry))
            self._entries = dict(self._live())
            self._parsed = {
                note: (place, entry)
                for note, (place, entry) in self._parsed.items()
                if self._entries.get(place) == entry
            }
            spent = notes - self._parsed.keys()
        if spent:
            self._stores.do(lambda store: store.remove_notes(spent))

    def _live(self) -> list[tuple[_Place, _Entry]]:
        now = _now()  # a note from the far future is void too, in case a clock was set back
        return [item for item in self._entries.items() if abs(now - item[1][0]) < self._life]

    def _held(self, kind: str) -> list[tuple[_Place, str]]:
        with self._lock:
            return [(place, job) for place, (_, job) in self._live() if job and place.kind == kind]

    def _post(self, place: _Place, job: str) -> None:
        with self._lock:
            now, last = _now(), self._entries.get(place, _Entry(0, ""))
            age = now - last.microseconds
            if last.job == job and abs(age) < self._life / 5:
                return
            if -self._life < age <= 0:  # outrank a note from a host whose clock is ahead
                now = last.microseconds + 1
            self._entries[place] = _Entry(now, job)
        self._stores.do(lambda store: store.add_note(".".join([*place, job, str(now)])))

    def _give_up(self, place: _Place) -> None:
        if self._entries.get(place, _Entry(0, "")).job:
            self._post(place, "")

    def lease(self, visitor: str, slot: str, job: str) -> None:
        """Say that the visitor's slot now wants `job`, and no other."""
        self._post(_lease_place(visitor, slot), job)

    def end_lease(self, visitor: str, slot: str) -> None:
        """Every slider move asks for this, and most have no lease to end and need no note."""
        self.sync(max_age=0)
        self._give_up(_lease_place(visitor, slot))

    def wanted(self, urgently: bool = False) -> set[str]:
        """The jobs that hold a lease; `urgently`, one outside the background."""
        ignored = _lease_place("", BACKGROUND).slot if urgently else None
        return {job for place, job in self._held("lease") if place.slot != ignored}

    def load_with(self, visitor: str, slot: str, job: str) -> tuple[int, int]:
        """The visitor's and everyone's number of jobs after this lease; 0 where it adds none."""
        own, leases = _lease_place(visitor, slot), dict(self._held("lease"))
        known = job in leases.values()
        if leases.pop(own, None) == job:
            return 0, 0
        visitors = 1 + sum(place.holder == own.holder for place in leases)
        return visitors, 0 if known else 1 + len(set(leases.values()))

    def _claimed_elsewhere(self, job: str) -> bool:
        return any(
            held == job and place.holder != self._worker for place, held in self._held("claim")
        )

    def claim(self, job: str) -> bool:
        """Try to become the job's one worker.

        Each contender posts before it looks, so two can never both miss the other. Both may back
        off, and will try again. A worker's own threads must take turns to call this.
        """
        if self._claimed_elsewhere(job):
            return False
        self.renew_claim(job)
        self.sync(max_age=0)
        if self._claimed_elsewhere(job):
            self.end_claim(job)
            return False
        return True

    def renew_claim(self, job: str) -> None:
        self._post(_Place("claim", self._worker, job), job)

    def end_claim(self, job: str) -> None:
        self._give_up(_Place("claim", self._worker, job))
