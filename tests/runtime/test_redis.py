import os
import secrets
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.cache import configured_stores, work_key
from parasitoid_lab.runtime.stores.disk import DiskStore
from parasitoid_lab.runtime.stores.redis import RedisStore
from support.processes import free_port, running
from support.works import to_the_end, until


@pytest.fixture
def redis():
    return pytest.importorskip("redis", reason="the redis extra is not installed")


@pytest.fixture
def shared(redis):
    return os.environ.get("TEST_REDIS_URL") or pytest.skip("no Redis; .ci/run starts one")


@pytest.fixture
def own(redis, tmp_path):
    """A Redis to break: its address and its process."""
    program = shutil.which("redis-server") or pytest.skip("redis-server is not installed")
    port = free_port()
    words = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path]
    with running(program, *words, port=port) as process:
        yield f"redis://127.0.0.1:{port}/0", process


@pytest.fixture
def host(worker, tmp_path):
    """A worker on a machine of its own: no folder in common."""
    return lambda url, lease_seconds=0.5: worker(
        [RedisStore(url, 10**8), DiskStore(tmp_path / secrets.token_hex(4), 10**8)], lease_seconds
    )


def test_fifty_equal_requests_to_three_hosts_compute_once(shared, host, squares):
    hosts, work = [host(shared, 5) for _ in range(3)], squares(offset=os.getpid(), pause=0.03)
    with ThreadPoolExecutor(50) as pool:
        ends = list(pool.map(lambda n: to_the_end(hosts[n % 3], work, f"v{n}"), range(50)))
    assert all(end.result == work.right for end in ends)
    assert work.computed() == list(range(6))


def test_hosts_share_job_state(shared, host, squares):
    first, second, work = host(shared, 5), host(shared, 5), squares(pieces=5000, pause=0.01)
    first.poll(work, "one tab", "map")
    second._board.sync(0)
    assert work_key(work) in second._board.wanted()
    second.cancel("one tab", "map")
    first._board.sync(0)
    assert work_key(work) not in first._board.wanted()


def test_stopping_redis_mid_job_leaves_the_result_right(own, host, squares, caplog):
    url, process = own
    hosts, work = [host(url), host(url)], squares(pieces=30, pause=0.02)
    until(lambda: min(each.poll(work, "ann", "map").done for each in hosts))
    process.kill()
    assert [to_the_end(each, work).result for each in hosts] == [work.right] * 2
    assert host(url).finish(squares(offset=1)) == squares(offset=1).right
    assert "Redis" in caplog.text


def test_a_corrupt_value_or_a_full_redis_leaves_the_result_right(own, redis, host, squares):
    url, client = own[0], redis.from_url(own[0])
    host(url).finish(squares())
    client.set(f"parasitoid-lab:{work_key(squares())}:3", b"!damaged")
    client.config_set("maxmemory", 1)
    assert host(url).finish(squares()) == squares().right
    assert squares().computed() == [0, 1, 2, 3, 3, 4, 5]


def test_redis_keeps_within_the_byte_limit(own, redis):
    store, client = RedisStore(own[0], 100_000), redis.from_url(own[0])
    for number in range(50):
        assert store.put(f"piece:{number}", bytes(10_000))
    assert len(client.keys("parasitoid-lab:piece:*")) == 9
    assert (store.get("piece:0"), store.get("piece:49")) == (None, bytes(10_000))


def test_a_missing_extra_is_named(configure, monkeypatch):
    configure(redis_url="redis://127.0.0.1/0")
    monkeypatch.setitem(sys.modules, "redis", None)
    with pytest.raises(InputError, match=r"\[redis\]"):
        configured_stores()


def test_a_bad_address_is_refused_without_repeating_its_password(redis):
    with pytest.raises(InputError, match="REDIS_URL") as caught:
        RedisStore("lab:secret@127.0.0.1", 1)
    assert "secret" not in str(caught.value)
