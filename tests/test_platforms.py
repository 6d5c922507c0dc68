"""What differs between one lecturer's computer and another's."""

import errno
import http.client
import io
import logging
import mimetypes
import os
import re
import runpy
import subprocess
import sys
import tomllib
from contextlib import ExitStack, closing

import flask
import pytest
from packaging.requirements import Requirement

import parasitoid_lab
from parasitoid_lab import cli
from parasitoid_lab.app import server
from parasitoid_lab.runtime.web import harden
from support import ROOT
from support.processes import free_port, running

SERVE = """
import resource, sys
from parasitoid_lab.runtime.servers import listen, run_gunicorn, run_waitress
port, hard, workers = map(int, sys.argv[1:])
resource.setrlimit(resource.RLIMIT_NOFILE, (256, hard))
def application(environ, start):
    start("200 OK", [("Content-Length", "2")])
    with open(sys.executable, "rb"):  # a request needs descriptors of its own
        return [b"ok"]
listener = listen("127.0.0.1", port)
run_gunicorn(application, listener, 1, print) if workers else run_waitress(application, listener)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on descriptors to set")
@pytest.mark.parametrize(("hard", "workers"), [(1024, 0), (256, 0), (256, 1)])
def test_more_visitors_than_descriptors_are_all_answered(hard, workers):
    import resource

    soft, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 1024), most))
    port = free_port()
    with running(sys.executable, "-c", SERVE, port, hard, workers, port=port), ExitStack() as stack:
        for _ in range(300):
            visitor = stack.enter_context(
                closing(http.client.HTTPConnection("127.0.0.1", port, 20))
            )
            visitor.request("GET", "/")
            assert visitor.getresponse().read() == b"ok"


def test_the_tests_and_their_processes_use_this_checkout(tmp_path):
    (decoy := tmp_path / "parasitoid_lab").mkdir()
    (decoy / "__init__.py").touch()
    variables = os.environ | {"PYTHONPATH": os.environ["PYTHONPATH"] + os.pathsep + str(tmp_path)}
    words = [sys.executable, "-c", "import parasitoid_lab; print(parasitoid_lab.__file__)"]
    found = subprocess.check_output(words, env=variables, text=True).strip()
    assert found == parasitoid_lab.__file__ == str(ROOT / "__init__.py")


def test_the_tested_versions_cover_every_dependency_and_lie_within_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = re.findall(r"^\w.*", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    for_tests = [
        each for each in project["optional-dependencies"]["dev"] if each[:4] not in ("ruff", "mypy")
    ]
    for system, machine in (
        ("linux", "x86_64"),
        ("darwin", "arm64"),
        ("win32", "AMD64"),
    ):
        place = {"sys_platform": system, "platform_machine": machine}
        pinned, needed = (
            {
                r.name: r.specifier
                for r in map(Requirement, each)
                if not r.marker or r.marker.evaluate(place)
            }
            for each in (lines, project["dependencies"] + for_tests)
        )
        assert all(next(iter(pinned[name])).version in allowed for name, allowed in needed.items())


def test_the_launcher_mends_a_clone_that_has_moved(tmp_path):
    def launcher(clone):
        return runpy.run_path(str(clone / "lab"))

    (old := tmp_path / "clone").mkdir()
    for name in ("lab", ".python-version"):
        (old / name).write_bytes((ROOT / name).read_bytes())
    finder = ".venv/lib/python3/site-packages/__editable___finder.py"
    for folder in (launcher(old)["BIN"], (old / finder).parent):
        folder.mkdir(parents=True)
    (old / finder).write_text(f"MAPPING = {str(old)!r}")
    launcher(old)["follow_a_move"]()
    new = old.rename(tmp_path / "clone (2024)")
    for _ in range(2):
        launcher(new)["follow_a_move"]()
        assert runpy.run_path(str(new / finder))["MAPPING"] == str(new)


@pytest.mark.parametrize(
    ("number", "status"), [(errno.ENOSPC, 1), (errno.EPIPE, 0), (errno.EINVAL, 0)]
)
def test_a_full_disk_is_named_and_a_closed_pipe_is_no_fault(monkeypatch, capsys, number, status):
    class Failing(io.StringIO):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Failing())
    assert cli.main(["presets"]) == status
    assert (os.strerror(errno.ENOSPC) in capsys.readouterr().err) == bool(status)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_output_to_a_full_disk_gives_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [sys.executable, ROOT / "app.py", "presets"], stdout=full, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)


def test_every_file_has_the_security_headers_and_its_type_whatever_the_system_says():
    for ending in (".js", ".mjs", ".css", ".svg"):
        mimetypes.add_type("text/plain", ending)
    harden(flask.Flask("another"))
    client = server.test_client()
    paths = re.findall(r'(?:src|href|content)="(/[^"]+)"', client.get("/").text)
    assert len(paths) > 20
    for path in paths * 2:  # a library's second reply comes from memory
        with client.get(path, headers={"Accept-Encoding": "gzip"}) as reply:
            assert reply.headers["X-Content-Type-Options"] == "nosniff", path
            assert "default-src" in reply.headers["Content-Security-Policy"]
            assert reply.mimetype in ("text/javascript", "text/css", "image/svg+xml"), path


def test_importing_leaves_the_root_logger_alone():
    assert not logging.getLogger().filters


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.long
def test_compiled_code_that_is_empty_or_cut_is_compiled_again(tmp_path, ending):
    (script := tmp_path / "double.py").write_text(
        "from parasitoid_lab.models.computing.jit import kernel\n"
        "@kernel\ndef double(x):\n    return 2 * x\nprint(double(21), len(double.stats.cache_hits))"
    )

    def run():
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, script], env=variables, text=True).split()

    run()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[: -9 if ending == "nbi" else 0])
    assert [run(), run()] == [["42", "0"], ["42", "1"]]
