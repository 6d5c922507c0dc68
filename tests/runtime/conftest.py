import pytest

from parasitoid_lab.runtime.board import Board
from parasitoid_lab.runtime.cache import PieceCache
from parasitoid_lab.runtime.computers import Cores
from parasitoid_lab.runtime.jobs import Runner
from parasitoid_lab.runtime.settings import settings
from parasitoid_lab.runtime.stores.disk import DiskStore
from support.works import Squares


@pytest.fixture
def configure(monkeypatch):
    """Sets PARASITOID_LAB_* variables for one test."""

    def set_(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"PARASITOID_LAB_{name.upper()}", str(value))
        settings.cache_clear()

    yield set_
    settings.cache_clear()


@pytest.fixture
def squares(tmp_path):
    return lambda **fields: Squares(tmp_path / "record", **fields)


@pytest.fixture
def worker(tmp_path, configure):
    """Makes runners that share nothing but their stores, as a server's workers do."""
    configure(job_threads=2)
    made = []

    def make(stores=None, lease_seconds=5.0, computer=None):
        stores = [DiskStore(tmp_path / "cache", 10**8)] if stores is None else stores
        board = Board(stores, lease_seconds)
        made.append(Runner(PieceCache(stores), board, computer or Cores(), serving=True))
        return made[-1]

    yield make
    for runner in made:
        runner.close()
