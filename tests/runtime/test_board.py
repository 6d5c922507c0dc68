from concurrent.futures import ThreadPoolExecutor

from parasitoid_lab.runtime import board
from parasitoid_lab.runtime.board import Board
from parasitoid_lab.runtime.stores.disk import DiskStore


def test_no_two_workers_win_the_same_claim(tmp_path):
    boards = [Board([DiskStore(tmp_path, 0)], lease_seconds=600) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for job in (f"job{number}" for number in range(30)):
            winners = sum(pool.map(Board.claim, boards, [job] * 4))
            assert winners <= 1
            for each in boards:
                each.sync(0)
            assert sum(each.claim(job) for each in boards) == 1


def test_hostile_names_and_stray_files_are_harmless_and_notes_are_cleared(tmp_path):
    store = DiskStore(tmp_path, 0)
    first, second = Board([store]), Board([store])
    store.add_note("rubbish")
    for number in range(20):
        first.lease("../../\0\ud800" * 99, "a.b/c", f"job{number}")
    second.sync(0)
    assert second.wanted() == {"job19"}
    assert len(store.notes()) == 1


def test_the_later_poll_wins_though_its_hosts_clock_is_behind(tmp_path, monkeypatch):
    ahead, behind = (Board([DiskStore(tmp_path, 0)]) for _ in range(2))
    monkeypatch.setattr(board, "_now", lambda: 10**15 + 10**6)
    ahead.lease("ann", "map", "old")
    monkeypatch.setattr(board, "_now", lambda: 10**15)
    behind.sync(0)
    behind.lease("ann", "map", "new")
    ahead.sync(0)
    assert ahead.wanted() == behind.wanted() == {"new"}
