import os
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from parasitoid_lab.models.computing.work import Batch
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime import jobs
from parasitoid_lab.runtime.stores.disk import DiskStore
from support.works import Squares, to_the_end, until


def comes_to_rest(work):
    """Whether computing stops short of the end."""

    def still():
        before = work.computed()
        time.sleep(0.15)
        return work.computed() == before

    until(still)
    return len(work.computed()) < work.pieces


@pytest.fixture
def long(squares):
    return squares(pieces=2000, pause=0.01)


def test_a_result_fills_in_and_each_poll_is_a_consistent_picture(worker, squares):
    runner, work, seen = worker(), squares(pieces=20, pause=0.02), []
    until(lambda: seen.append(runner.poll(work, "ann", "map")) or seen[-1].finished)
    assert [p.done for p in seen] == sorted(p.done for p in seen)
    assert any(p.state == "running" and 0 < p.fraction < 1 and "%" in p.message for p in seen)
    assert all(len(p.result[1]) == p.done for p in seen)  # though assembled only now
    assert (seen[-1].state, seen[-1].result) == ("done", work.right)


def test_a_poll_assembles_nothing_until_asked(worker, squares, monkeypatch):
    monkeypatch.setattr(Squares, "assemble", lambda *_: pytest.fail("assembled"))
    assert to_the_end(worker(), squares()).state == "done"


def test_a_small_job_can_finish_in_one_request(worker, squares):
    assert worker().poll(squares(), "ann", "map", wait=20).result == squares().right


def test_a_crowded_worker_answers_without_waiting(worker, squares):
    runner = worker(lease_seconds=600)
    for offset in range(8):
        runner.poll(squares(pieces=2000, pause=0.01, offset=offset), f"v{offset}", "map")
    assert not runner.poll(squares(offset=9, pause=0.05), "ann", "map", wait=60).finished


def test_a_busy_worker_asks_for_fewer_polls(worker, squares):
    runner = worker(lease_seconds=600)
    for offset in range(8):
        busy = runner.poll(squares(pieces=2000, pause=0.01, offset=offset), f"v{offset}", "map")
    assert busy.pause > 0.3


def test_work_with_no_pieces_is_done(worker):
    progress = worker().poll(Batch([]), "ann", "map")
    assert (progress.state, progress.fraction, progress.result) == ("done", 1, [])


def test_a_cached_result_comes_with_the_first_poll(worker, squares):
    worker().finish(squares())
    assert worker().poll(squares(), "bob", "map").state == "done"
    assert squares().computed() == list(range(6))


def test_fifty_equal_requests_to_three_workers_compute_once(worker, squares):
    runners, work = [worker() for _ in range(3)], squares(pieces=10, pause=0.02)
    with ThreadPoolExecutor(50) as pool:
        ends = list(pool.map(lambda n: to_the_end(runners[n % 3], work, f"v{n}"), range(50)))
    assert all(end.result == work.right for end in ends)
    assert work.computed() == list(range(10))


def test_visitors_share_pieces_but_never_a_result(worker, squares):
    runner, anns = worker(), squares(label="Ann's wasp")
    runner.finish(anns)
    assert runner.finish(replace(anns, label="Bob's wasp"))[0] == "Bob's wasp"
    assert anns.computed() == list(range(6))


@pytest.mark.parametrize("same_worker", [True, False])
@pytest.mark.parametrize("ending", ["cancel", "supersede"])
def test_a_job_stops_whichever_worker_hears_of_it(worker, squares, long, same_worker, ending):
    first = worker(lease_seconds=600)
    second = first if same_worker else worker(lease_seconds=600)
    until(lambda: first.poll(long, "ann", "map").done)
    if ending == "cancel":
        second.cancel("ann", "map")
    else:
        assert to_the_end(second, squares(offset=1)).state == "done"
    assert comes_to_rest(long)


def test_a_closed_tab_stops_its_job_and_a_return_resumes_it(worker, long):
    runner = worker(lease_seconds=0.3)
    until(lambda: runner.poll(long, "ann", "map").done)
    assert comes_to_rest(long)
    until(lambda: not runner._jobs)
    before = len(long.computed())
    until(lambda: runner.poll(long, "ann", "map").done > before)
    assert len(long.computed()) == len(set(long.computed()))


def test_one_visitors_cancel_leaves_anothers_equal_job_running(worker, squares):
    runner, work = worker(lease_seconds=600), squares(pieces=30, pause=0.02)
    for visitor in ("ann", "bob"):
        runner.poll(work, visitor, "map")
    runner.cancel("ann", "map")
    until(lambda: work.computed() == list(range(30)))


def test_jobs_take_turns(worker, squares, long):
    runner = worker()
    runner.poll(long, "ann", "map")
    assert to_the_end(runner, squares(offset=1), "bob").state == "done"
    assert len(long.computed()) < long.pieces / 2


def test_turns_go_by_seconds_so_slow_pieces_get_fewer(worker, squares, configure, monkeypatch):
    """The runner's clock is one that only the pieces move on, so that the turns can be counted."""
    runner, clock, lined_up = worker(lease_seconds=600), [0.0], threading.Event()
    configure(job_threads=1)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: clock[0], sleep=time.sleep))
    compute = Squares.compute

    def timed(work, index):
        lined_up.wait(60)
        clock[0] += work.seconds / work.pieces
        return compute(work, index)

    monkeypatch.setattr(Squares, "compute", timed)
    slow, quick = squares(pieces=5, seconds=50), squares(offset=1, pieces=50, seconds=5)
    runner.poll(slow, "ann", "map")
    runner.poll(quick, "bob", "map")
    lined_up.set()
    until(lambda: len(slow.lines()) == 55)
    assert [offset for offset, *_ in slow.lines()] == [0] + [1] * 50 + [0] * 4


def test_a_job_whose_pieces_drag_on_leaves_a_thread_to_others(worker, squares, monkeypatch):
    runner, may_end, compute = worker(lease_seconds=600), threading.Event(), Squares.compute
    stuck, other = squares(), squares(offset=1)
    monkeypatch.setattr(
        Squares, "compute", lambda work, at: (compute(work, at), work.offset or may_end.wait(60))[0]
    )
    until(lambda: runner.poll(stuck, "ann", "map") and stuck.computed())
    assert to_the_end(runner, other, "bob").result == other.right
    assert stuck.computed() == [0]
    may_end.set()


def test_background_work_waits_for_visitors_until_one_asks_for_it(worker, squares, long):
    first, second = worker(lease_seconds=600), worker(lease_seconds=600)
    ahead = squares(offset=1, pause=0.01)
    until(lambda: first.poll(long, "ann", "map").done)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(first.finish, ahead, background=True)
        until(lambda: len(first._turns) == 2)
        before = len(long.computed())
        until(lambda: len(long.computed()) > before + 10)
        early = ahead.computed()
        assert to_the_end(second, ahead, "bob").result == result.result() == ahead.right
    assert early == []
    first.cancel("ann", "map")
    assert first.finish(squares(offset=2), background=True) == squares(offset=2).right


def test_a_dragged_slider_leaves_nothing_behind(worker, squares, configure):
    configure(max_queued_jobs=1, max_visitor_jobs=1)
    runner = worker(lease_seconds=0.5)
    for offset in range(100):
        assert not runner.poll(squares(offset=offset, pause=0.05), "ann", "map").error
    assert to_the_end(runner, squares(offset=99, pause=0.05)).result == squares(offset=99).right
    assert len(squares().lines()) < 300
    until(lambda: not runner._jobs and not runner._turns)


def test_too_much_work_is_refused_with_the_local_command(worker, squares):
    work = squares(seconds=1e5)
    progress = worker().poll(work, "ann", "map", command="parasitoid-lab map big.json")
    assert progress.state == "failed"
    assert "100,000 seconds" in progress.message
    assert progress.message.endswith("parasitoid-lab map big.json")
    assert work.computed() == []
    with pytest.raises(InputError, match="3,600"):
        worker().finish(work)


def test_the_queue_and_each_visitors_share_are_bounded_across_workers(worker, long, configure):
    configure(max_queued_jobs=3, max_visitor_jobs=2)
    first, second = worker(lease_seconds=600), worker(lease_seconds=600)
    works = [replace(long, offset=n) for n in range(4)]
    assert not any(first.poll(works[n], "ann", f"slot {n}").error for n in (0, 1))
    assert "2 computations at once" in second.poll(works[2], "ann", "slot 2").message
    assert not second.poll(works[2], "bob", "map").error
    assert "busy" in second.poll(works[3], "cat", "map").message
    assert not second.poll(works[0], "cat", "map").error  # joining a job adds no work
    second.cancel("bob", "map")
    assert not second.poll(works[3], "dan", "map").error


def test_a_result_that_outgrows_memory_fails_alone(worker, squares, long, configure):
    configure(max_job_bytes="1MB")
    runner = worker()
    assert "memory" in to_the_end(runner, replace(long, padding=20_000)).message
    assert runner.finish(squares()) == squares().right


@pytest.mark.parametrize(
    ("fault", "message"), [("input", "piece two is bad"), ("bug", "failed on the server")]
)
def test_a_failure_reaches_every_worker_as_a_message(worker, squares, fault, message):
    for runner in (worker(), worker()):
        progress = to_the_end(runner, squares(fault=fault))
        assert progress.state == "failed"
        assert message in progress.message


def test_a_failed_job_can_be_tried_again(worker, squares, monkeypatch):
    runner, work = worker(lease_seconds=0.3), squares()
    with monkeypatch.context() as patch:
        patch.setattr(Squares, "compute", lambda *_: {"text": np.array(["not numeric"])})
        assert to_the_end(runner, work).state == "failed"
    assert until(lambda: runner.poll(work, "ann", "map").result == work.right)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ranks threads singly")
def test_job_threads_give_way_to_requests(worker, squares, monkeypatch):
    ours = os.nice(0)
    monkeypatch.setattr(Squares, "compute", lambda *_: {"square": np.array(os.nice(0))})
    assert worker().finish(squares(pieces=1))[1][0] >= min(ours + 1, 19)
    assert os.nice(0) == ours


def test_corrupt_cache_files_are_computed_again(worker, squares, tmp_path):
    worker().finish(squares())
    files = sorted(path for path in tmp_path.glob("cache/*results/*") if path.name != "tally")
    files[0].write_bytes(b"")
    files[1].write_bytes(files[1].read_bytes()[:-1] + b"\x7f")
    files[2].write_bytes(files[3].read_bytes())
    assert worker().finish(squares()) == squares().right
    assert len(squares().computed()) == 6 + 3


def test_the_cache_folder_may_vanish_mid_job(worker, squares, tmp_path):
    runners, work = [worker(), worker()], squares(pieces=20, pause=0.02)
    until(lambda: min(runner.poll(work, "ann", "map").done for runner in runners))
    shutil.rmtree(tmp_path / "cache", ignore_errors=True)
    assert [to_the_end(runner, work).result for runner in runners] == [work.right] * 2


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_with_a_full_disk_every_worker_gets_the_right_result(worker, squares, monkeypatch, caplog):
    def full(suffix, dir):
        return os.open("/dev/full", os.O_WRONLY), os.path.join(dir, f"unfinished{suffix}")

    monkeypatch.setattr("tempfile.mkstemp", full)
    runners, work = [worker(), worker()], squares(pieces=10, pause=0.02)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda runner: runner.finish(work), runners)) == [work.right] * 2
    assert "full or read-only" in caplog.text
    assert "Traceback" not in caplog.text


def test_an_unusable_folder_leaves_jobs_working(worker, squares, tmp_path):
    (tmp_path / "a file").touch()
    assert worker([DiskStore(tmp_path / "a file", 10**8)]).finish(squares()) == squares().right
