"""Where pieces are computed: on this machine's cores, or on a Dask cluster."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any, Protocol

from parasitoid_lab.models.computing.work import Arrays, Work
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.runtime.cache import MODELS_HASH
from parasitoid_lab.runtime.settings import settings
from parasitoid_lab.runtime.stores.base import log

CONNECT_SECONDS = 5.0
NO_WORKER_SECONDS = 15.0
_RETRY_SECONDS = 30.0
_MOST_AT_ONCE = 512


class Computer(Protocol):
    def at_once(self) -> int:
        """How many pieces to have under way at once."""

    def compute(self, work: Work[Any], index: int) -> Arrays:
        """Wait for one piece."""


class Cores:
    def __init__(self, most: int | None = None) -> None:
        self._most = most

    def at_once(self) -> int:
        return self._most or settings().job_threads

    def compute(self, work: Work[Any], index: int) -> Arrays:
        return work.compute(index)


class ClusterError(InputError):
    """The cluster, and not the work, is at fault."""


def _piece(work: Work[Any], index: int, models_hash: str) -> Arrays | Exception:
    """Runs on a Dask worker. The work's own errors are returned, to tell them from Dask's."""
    if models_hash != MODELS_HASH:
        return ClusterError(
            "A Dask worker has another version of Parasitoid Lab, so its numbers could differ. "
            "Install this version on every worker, and restart them."
        )
    try:
        return work.compute(index)
    except Exception as error:
        return error


class Cluster:
    """A connection to a Dask scheduler, which itself reruns the pieces of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ClusterError(
                "A scheduler needs the dask extra, which is not installed. "
                'In the project\'s folder, run: pip install ".[dask]"'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures are reported below
        self._name = f"The Dask scheduler at {quoted(address)}"
        if not address.strip():  # Dask would start a cluster of its own
            raise ClusterError("--scheduler needs an address such as tcp://127.0.0.1:8786.")
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise ClusterError(
                f"{self._name} cannot be reached. Check that it is running, and that the address "
                "has the form tcp://HOST:PORT."
            ) from error
        self._threads = 0
        self._counted = 0.0
        self._staffed = time.monotonic()
        self._counting = threading.Lock()
        self._check()

    def at_once(self) -> int:
        """Two pieces for each of the cluster's threads, so that none waits on the network."""
        return min(max(2 * self._threads, 2), _MOST_AT_ONCE)

    def _check(self) -> None:
        with self._counting:
            if self._client.status != "running":
                raise ClusterError(f"{self._name} has stopped answering.")
            if time.monotonic() - self._counted > 1:
                had_workers = self._threads > 0
                try:
                    workers = self._client.sync(
                        self._client.nthreads, callback_timeout=NO_WORKER_SECONDS
                    )
                except Exception as error:
                    raise ClusterError(f"{self._name} has stopped answering.") from error
                self._threads, self._counted = sum(workers.values()), time.monotonic()
                if self._threads or had_workers:
                    self._staffed = self._counted
            if self._counted - self._staffed > NO_WORKER_SECONDS:
                raise ClusterError(f"{self._name} has no workers.")

    def compute(self, work: Work[Any], index: int) -> Arrays:
        self._check()
        try:
            future = self._client.submit(_piece, work, index, MODELS_HASH, pure=False)
            landed = threading.Event()
            future.add_done_callback(lambda _: landed.set())
            while not landed.wait(0.5):
                self._check()
            outcome: Arrays | Exception = future.result()
        except ClusterError:
            raise
        except Exception as error:
            raise ClusterError(
                f"{self._name} could not finish the work ({type(error).__name__}). Check that it "
                "and its workers are running, with Parasitoid Lab installed."
            ) from error
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)


class ClusterOrCores:
    """A server's cluster. While it is out of order, visitors are served from the local cores."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._cluster: Cluster | None = None
        self._retry_at = 0.0
        self._connecting = threading.Lock()
        self._cores = threading.Semaphore(settings().job_threads)

    def at_once(self) -> int:
        cluster = self._cluster
        return cluster.at_once() if cluster else settings().job_threads

    def compute(self, work: Work[Any], index: int) -> Arrays:
        with self._connecting:
            if self._cluster is None and time.monotonic() >= self._retry_at:
                try:
                    self._cluster = Cluster(self._address)
                except ClusterError as error:
                    self._give_up(error)
            cluster = self._cluster
        if cluster:
            try:
                return cluster.compute(work, index)
            except ClusterError as error:
                with self._connecting:
                    if self._cluster is cluster:
                        self._give_up(error)
                        cluster.close()
        with self._cores:
            return work.compute(index)

    def _give_up(self, error: ClusterError) -> None:
        log.warning("%s Computing on this machine for now.", error)
        self._cluster, self._retry_at = None, time.monotonic() + _RETRY_SECONDS
