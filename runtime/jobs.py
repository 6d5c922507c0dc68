"""The one job runner, for all slow work.

A job runs only while someone polls for it. Polls carry the work itself, so whichever worker gets
one can compute it, follow another worker through the cache, or take over from one that died.
"""

import atexit
import os
import secrets
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from parasitoid_lab.models.computing.work import Arrays, Work
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime import limits
from parasitoid_lab.runtime.board import BACKGROUND, SYNC_SECONDS, Board
from parasitoid_lab.runtime.cache import PieceCache, configured_stores, work_key
from parasitoid_lab.runtime.computers import ClusterOrCores, Computer, Cores
from parasitoid_lab.runtime.job import Job
from parasitoid_lab.runtime.progress import NotYet, Progress
from parasitoid_lab.runtime.settings import settings
from parasitoid_lab.runtime.stores.base import log

_POLLS_A_SECOND = 20  # of all the jobs in one worker's line together
_REPORT_SECONDS = 0.2  # between two reports to a caller that waits for the whole result
_CLOSING_SECONDS = 1.0
_JOBS_A_THREAD = 2  # in line; with more, a new job cannot expect to be done promptly
_NICENESS = 10  # a tenth of the weight; with much less, other programs can starve jobs altogether


def _lower_priority() -> None:
    """Put this thread behind those that answer requests. Only Linux ranks threads singly."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)


class Runner:
    """A server's runner (`serving`) enforces the limits and gives way to requests."""

    def __init__(self, cache: PieceCache, board: Board, computer: Computer, serving: bool) -> None:
        self._cache = cache
        self._board = board
        self._computer = computer
        self._serving = serving
        self._jobs: dict[str, Job] = {}
        self._turns: dict[str, Job] = {}  # those with pieces still to hand out
        self._least_served = 0.0  # what the job that had the last turn had had before it
        self._changed = threading.Condition()
        self._owning = threading.Lock()  # or a second thread could withdraw the first one's claim
        self._closed = threading.Event()
        self._supervisor: threading.Thread | None = None
        self._threads: list[threading.Thread] = []

    def poll[Result](
        self,
        work: Work[Result],
        visitor: str,
        slot: str,
        command: str | None = None,
        wait: float = 0.0,
    ) -> Progress[Result]:
        """Start or continue `work` in place of whatever the visitor's slot held.

        Waits up to `wait` seconds for it to finish, unless so many jobs are in line that this
        would only tie up the request's thread. A refusal is a failed `Progress`, whose message
        gives `command` as the way to run the work locally.
        """
        self._board.sync()
        try:
            job = self._admit(work, visitor, slot, command)
        except InputError as refusal:
            self.cancel(visitor, slot)
            return Progress(work, {}, 0, work.pieces, refusal)
        if not job.finished.is_set():
            self._board.lease(visitor, slot, job.key)
            self._line_up(job)
            if wait and not self.crowded and not job.finished.wait(wait):
                job.collect(self._cache)
        progress = job.progress(work)
        if progress.finished:
            self.cancel(visitor, slot)
        progress.pause = min(len(self._turns) / _POLLS_A_SECOND, self._board.lease_seconds / 2)
        return progress

    def cancel(self, visitor: str, slot: str) -> None:
        """Stop the slot's job, unless someone else wants it too."""
        self._board.end_lease(visitor, slot)

    def finish[Result](
        self,
        work: Work[Result],
        command: str | None = None,
        report: Callable[[Progress[Result]], None] | None = None,
        background: bool = False,
    ) -> Result:
        """Wait for the whole result, or raise the reason why there is none.

        In the `background` it gets one thread at most, and only while no other job wants it.
        """
        visitor, slot = secrets.token_hex(8), BACKGROUND if background else ""
        poll = partial(self.poll, work, visitor, slot, command, _REPORT_SECONDS)
        try:
            while not (progress := poll()).finished:
                if report:
                    report(progress)
                if self.crowded:
                    time.sleep(_REPORT_SECONDS)
        finally:
            self.cancel(visitor, slot)
        if progress.error:
            raise progress.error
        return progress.result

    def close(self) -> None:
        """Start no more pieces, and give those under way a moment to end."""
        with self._changed:
            self._closed.set()
            self._changed.notify_all()
        deadline = time.monotonic() + _CLOSING_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))
        for job in list(self._jobs.values()):
            self._board.end_claim(job.key)

    @property
    def crowded(self) -> bool:
        """Whether more jobs are in line than can be computed promptly."""
        return len(self._turns) > _JOBS_A_THREAD * self._computer.at_once()

    def _admit(self, work: Work[Any], visitor: str, slot: str, command: str | None) -> Job:
        key = work_key(work)
        if self._serving and key not in self._jobs:
            limits.check("work_seconds", work.cost(), command)
        with self._changed:
            job = self._jobs.setdefault(key, Job(key, work))
            if self._supervisor is None:
                self._supervisor = threading.Thread(
                    target=self._supervise, name="jobs", daemon=True
                )
                self._supervisor.start()
        job.collect(self._cache)
        if self._serving and not job.finished.is_set():
            own, everyones = self._board.load_with(visitor, slot, key)
            limits.check("visitor_jobs", own, command)
            limits.check("queued_jobs", everyones, command)
        return job

    def _line_up(self, job: Job) -> None:
        with self._changed:
            if job.has_more:
                # It joins level with the others, and so starves none.
                if job.key not in self._turns:
                    job.served = max(job.served, self._least_served)
                self._turns[job.key] = job
                self._changed.notify_all()

    def _supervise(self) -> None:
        """While there are jobs: supply threads, follow the leases, renew claims, free memory."""
        while True:
            while len(self._threads) < self._computer.at_once():
                first = not self._threads
                thread = threading.Thread(target=self._work, args=[first], name="job", daemon=True)
                thread.start()
                self._threads.append(thread)
            if self._closed.wait(SYNC_SECONDS):
                return
            self._board.sync(SYNC_SECONDS / 2)
            wanted = self._renew()
            with self._changed:
                if self._serving:
                    self._forget(wanted)
                if not self._jobs:
                    self._supervisor = None
                    return

    def _renew(self) -> set[str]:
        """Keep the wanted jobs in line and claimed, and give up the others. Returns the wanted."""
        with self._owning:
            wanted = self._board.wanted()
            for job in list(self._jobs.values()):
                active = job.key in wanted and not job.finished.is_set()
                if active:
                    self._line_up(job)
                if job.owned and active and job.shared:
                    self._board.renew_claim(job.key)
                elif job.owned:
                    self._board.end_claim(job.key)
                    job.owned = active
        return wanted

    def _forget(self, wanted: set[str]) -> None:
        excess = sum(job.bytes for job in self._jobs.values()) - limits.limit("job_bytes")
        short = excess > 0
        for job in list(self._jobs.values()):
            idle = time.monotonic() - job.touched
            lapsed = idle > self._board.lease_seconds
            if (job.error and lapsed) or (job.key not in wanted and (lapsed or short)):
                del self._jobs[job.key]
                self._turns.pop(job.key, None)
                self._board.end_claim(job.key)
                excess -= job.bytes
        if excess > 0:
            largest = max(self._jobs.values(), key=lambda job: job.bytes)
            largest.fail(limits.refusal("job_bytes", largest.bytes))

    def _next_turn(self, background: bool) -> tuple[Job, float] | None:
        """Wait for the wanted job that has had least time. Also gives its piece's expected seconds.

        Turns go by seconds and not by pieces, so slow pieces take no more than their job's share.
        On a server they also leave one thread to the others, unless it has only one.
        """
        with self._changed:
            while not self._closed.is_set():
                if self._turns:
                    wanted, urgent = self._board.wanted(), self._board.wanted(urgently=True)
                    line = [j for j in self._turns.values() if j.has_more and j.key in wanted]
                    self._turns = {job.key: job for job in line}
                    due = [job for job in line if job.key in urgent] or (line if background else [])
                    slow = sum(job.under_way for job in self._jobs.values() if not job.quick)
                    if self._serving and slow >= max(self._computer.at_once() - 1, 1):
                        due = [job for job in due if job.quick]
                    if due:
                        job = min(due, key=lambda each: each.served)
                        self._least_served = job.served
                        return job, job.begin_turn()
                self._changed.wait()
        return None

    def _work(self, background: bool) -> None:
        if self._serving:
            _lower_priority()
        while turn := self._next_turn(background):
            job, expected = turn
            with self._owning:
                job.owned = owned = job.owned or self._board.claim(job.key)
            seconds = self._timed_piece(job) if owned else 0.0
            with self._changed:
                job.end_turn(expected, seconds)
                if not owned:  # it is lined up again shortly, in case its worker dies
                    self._turns.pop(job.key, None)
                self._changed.notify_all()

    def _timed_piece(self, job: Job) -> float:
        """Compute the job's next piece, and return the seconds that it took."""
        index = job.take()
        while index is not None and not self._closed.is_set():
            began = time.monotonic()
            try:
                self._compute(job, index)
                return time.monotonic() - began
            except NotYet as delay:  # its kernel is being compiled
                self._closed.wait(delay.pause)
        return 0.0

    def _compute(self, job: Job, index: int) -> None:
        try:
            arrays: Arrays | None
            if getattr(job.work, "private", False):
                arrays, job.shared = job.work.compute(index), False
            elif (arrays := self._cache.get(job.key, index)) is None:
                computed = self._computer.compute(job.work, index)
                arrays = {name: np.asarray(array) for name, array in computed.items()}
                job.shared = self._cache.put(job.key, index, arrays)
            job.add(index, arrays)
        except NotYet:
            raise
        except Exception as error:
            if self._serving and not job.error and not isinstance(error, InputError):
                log.exception("A job failed.")
            job.fail(error)


_runners: dict[int, Runner] = {}
_creating = threading.Lock()


def runner() -> Runner:
    """This server process's runner. A forked worker gets its own, since threads do not fork."""
    with _creating:
        process = os.getpid()
        if process not in _runners:
            stores, address = configured_stores(), settings().scheduler
            computer = ClusterOrCores(address) if address else Cores()
            made = _runners[process] = Runner(PieceCache(stores), Board(stores), computer, True)
            atexit.register(lambda: made.close() if os.getpid() == process else None)
        return _runners[process]
