import os
import pickle
import stat

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from parasitoid_lab.models.computing.work import Batch
from parasitoid_lab.runtime import cache
from parasitoid_lab.runtime.cache import PieceCache, decode, encode, work_key
from parasitoid_lab.runtime.stores.disk import DiskStore, default_folder

NUMERIC = arrays.boolean_dtypes() | arrays.integer_dtypes() | arrays.floating_dtypes()
PIECE = {"values": np.arange(12.0).reshape(3, 4)}


@given(
    st.dictionaries(
        st.text(), arrays.arrays(NUMERIC, arrays.array_shapes(min_dims=0, min_side=0)), max_size=3
    )
)
def test_a_piece_comes_back_bit_for_bit(piece):
    piece = {name: array.T for name, array in piece.items()}

    def bits(piece):
        return {name: (a.dtype, a.shape, a.tobytes()) for name, a in piece.items()}

    assert bits(decode("key", encode("key", piece))) == bits(piece)


def test_any_damage_is_noticed():
    data = encode("key", PIECE)
    for place in range(len(data)):
        assert decode("key", data[:place]) is None
        assert decode("key", data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]) is None
    assert decode("another key", data) is None


@pytest.mark.parametrize("listing", [b'[["a", "|O", [1]]]', b'[["a", "<f8", [99]]]', b"7", b"{"])
def test_a_valid_checksum_does_not_make_nonsense_readable(listing):
    body = listing + b"\n" + bytes(8)
    assert decode("key", cache._checksum("key", body) + body) is None


def test_a_pickle_in_the_cache_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    store = DiskStore(tmp_path, 10**6)
    store.put("job:0", pickle.dumps(Marker()))
    assert PieceCache([store]).get("job", 0) is None
    assert not (tmp_path / "unpickled").exists()


def test_the_key_follows_the_work_and_the_code(squares, monkeypatch):
    middle = np.zeros(5000)
    middle[2500] = 1
    works = [squares(), Batch([squares()]), squares(offset=middle), squares(offset=middle * 0)]
    assert len({work_key(work) for work in works}) == len(works)
    before = work_key(squares())
    assert work_key(squares(label="other")) == before
    assert cache.MODELS_HASH in cache._code_version()
    monkeypatch.setattr(cache, "_code_version", lambda: ["edited"])
    assert work_key(squares()) != before


def test_workers_together_keep_within_the_byte_limit_and_keep_what_is_used(tmp_path):
    (tmp_path / "thesis.txt").write_text("not the cache's")
    stores = [DiskStore(tmp_path, 200_000) for _ in range(3)]
    stores[0].put("favourite", b"kept")
    for number in range(100):
        assert stores[number % 3].put(str(number), bytes(10_000))
        assert stores[0].get("favourite") == b"kept"
        assert sum(path.stat().st_size for path in tmp_path.glob("*/*")) <= 200_000
        for path in tmp_path.glob("*/*"):  # a second passes
            os.utime(path, (0, path.stat().st_mtime - 1))
    assert stores[0].get("99") == bytes(10_000)
    assert stores[0].get("0") is None
    assert not stores[0].put("too large", bytes(200_000))
    assert (tmp_path / "thesis.txt").exists()


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions")
def test_the_folder_is_private_and_never_a_link_to_another(tmp_path):
    DiskStore(tmp_path / "a", 10**6).put("key", b"value")
    assert {stat.S_IMODE(path.stat().st_mode) for path in (tmp_path / "a").iterdir()} == {0o700}
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "parasitoid-results").symlink_to(tmp_path / "a" / "parasitoid-results")
    with pytest.raises(PermissionError):
        DiskStore(tmp_path / "b", 10**6).get("key")


def test_without_a_writable_home_the_cache_is_temporary(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert default_folder() == tmp_path / "home" / "parasitoid-lab"
    (tmp_path / "a file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a file"))
    assert default_folder().parent == tmp_path
