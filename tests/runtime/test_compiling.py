"""A first start, with a kernel that compiles in a moment in place of the models'."""

import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from support import ROOT
from support.works import until

pytestmark = pytest.mark.long

KERNELS = """
import numba

@numba.njit(cache=True)
def double(x):
    return 2 * x
"""

SERVER = """
import time
import kernels
from parasitoid_lab.runtime import compiling
from parasitoid_lab.runtime.progress import NotYet

compiling.delegate([{program!r}])
try:
    kernels.double(1)
except NotYet as delay:
    print(delay)
while compiling.under_way():
    time.sleep(0.05)
print(kernels.double(21), "loaded" if kernels.double.stats.cache_hits else "compiled here")
"""


def start(folder, monkeypatch, program="import kernels; kernels.double(1)"):
    (folder / "kernels.py").exists() or (folder / "kernels.py").write_text(KERNELS)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    words = [sys.executable, "-c", SERVER.format(program=program)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()


def test_another_process_compiles_once_while_the_server_says_so(tmp_path, monkeypatch):
    said, result = start(tmp_path, monkeypatch)
    assert said.startswith("Compiling the models") and result == "42 loaded"
    assert start(tmp_path, monkeypatch) == ["42 loaded"]


def test_if_that_process_fails_the_server_compiles_for_itself(tmp_path, monkeypatch):
    assert start(tmp_path, monkeypatch, "raise SystemExit(1)")[-1] == "42 compiled here"


def test_a_compiler_has_no_pipe_for_standard_input(tmp_path, monkeypatch):
    """On Windows, NumPy's import waits behind any read of such a pipe."""
    program = "import os, stat, kernels; stat.S_ISFIFO(os.fstat(0).st_mode) or kernels.double(1)"
    assert start(tmp_path, monkeypatch, program)[-1] == "42 loaded"


def test_a_compiler_ends_with_its_server(tmp_path, monkeypatch):
    (tmp_path / "kernels.py").write_text(KERNELS)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    words = [sys.executable, "-u", "-c", SERVER.format(program="import time; time.sleep(90)")]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as server:
        server.stdout.readline()
        (compiler,) = psutil.Process(server.pid).children()
        server.kill()
    with suppress(psutil.NoSuchProcess):
        until(lambda: compiler.status() == psutil.STATUS_ZOMBIE)


def test_numbas_part_of_scipy_is_imported_before_any_thread_could_deadlock_on_it():
    program = (
        f"import runpy, sys, threading; runpy.run_path({str(ROOT / 'app.py')!r})\n"
        "print('scipy.linalg.cython_blas' in sys.modules, threading.active_count())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True 1\n"
