import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest
import requests

from support.processes import answers, free_port, running
from support.works import until

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs fork and POSIX signals")


@contextmanager
def site(tmp_path, workers):
    port, variables = free_port(), {"PARASITOID_LAB_CACHE_DIR": str(tmp_path / "cache")}
    words = [sys.executable, "-m", "support.job_site", port, workers, tmp_path / "record"]
    with running(*words, port=port, variables=variables, stderr=subprocess.PIPE) as process:
        yield port, process


def poll(port, work, tab="ann"):
    fields = {name: getattr(work, name) for name in ("pieces", "offset", "pause")}
    with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        return requests.post(
            f"http://127.0.0.1:{port}/poll", json={"work": fields, "tab": tab}, timeout=30
        ).json()
    return {"state": "lost", "values": []}


def result(port, work, tab="ann"):
    return until(lambda: (reply := poll(port, work, tab))["state"] == "done" and reply)["values"]


def test_two_workers_compute_once_and_survive_the_death_of_one(tmp_path, squares):
    with site(tmp_path, workers=2) as (port, server):
        work = squares(pause=0.1)
        with ThreadPoolExecutor(50) as pool:
            results = list(pool.map(lambda n: result(port, work, f"tab {n}"), range(50)))
        assert results == [list(work.right[1].values())] * 50
        assert work.computed() == list(range(6))

        work = squares(offset=1, pieces=30, pause=0.05)
        until(lambda: len(poll(port, work)["values"]) >= 4)
        victim = work.lines()[-1][2]
        assert psutil.Process(victim).ppid() == server.pid != victim
        os.kill(victim, signal.SIGKILL)
        assert result(port, work) == list(work.right[1].values())
        assert work.computed().count(0) == 1  # what was finished is not done again
        assert work.lines()[-1][2] != victim


def test_a_busy_worker_hands_visitors_back(tmp_path):
    def keeps_connection(n):
        fields = {"pieces": 50, "offset": 0, "pause": 0.1}
        with requests.Session() as visitor:
            reply = visitor.post(f"{base}/poll", json={"work": fields, "tab": str(n)}, timeout=30)
        return reply.headers["Connection"] == "keep-alive"

    with site(tmp_path, workers=2) as (port, _), ThreadPoolExecutor(16) as pool:
        base = f"http://127.0.0.1:{port}"
        assert keeps_connection(0)
        until(lambda: not all(pool.map(keeps_connection, range(16))))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_server_reads_the_longest_link_and_stops_cleanly_mid_job(tmp_path, squares, workers):
    with site(tmp_path, workers) as (port, server):
        link = f"http://127.0.0.1:{port}/health?a="
        assert requests.get(link + "x" * 7990, timeout=30).status_code == 200
        assert requests.get(link + "x" * 20_000, timeout=30).status_code == 414
        until(lambda: poll(port, squares(pieces=9999, pause=0.02))["values"])
        server.terminate()
        assert server.wait(30) == 0
        assert b"Traceback" not in server.stderr.read()
        assert not answers(port)
