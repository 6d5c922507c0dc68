import argparse
import os
import signal
import subprocess
import sys

import pytest

from parasitoid_lab.commands.support import add_work_flags, run_work, write_csv, write_file
from parasitoid_lab.models.errors import InputError
from support import ROOT
from support.works import Squares, until


def flags(*words):
    parser = argparse.ArgumentParser()
    add_work_flags(parser)
    return parser.parse_args(words)


def test_the_cache_is_used_unless_declined_and_limits_do_not_bind(tmp_path):
    work = Squares(tmp_path / "record", offset=101, seconds=1e9)
    for words, computed in [(["--no-cache"], 6), ([], 12), ([], 12), (["--no-cache"], 18)]:
        assert run_work(work, flags(*words)) == work.right
        assert len(work.computed()) == computed


def test_an_error_in_a_piece_is_raised(tmp_path):
    with pytest.raises(InputError, match="piece two"):
        run_work(Squares(tmp_path / "record", fault="input"), flags())


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(tmp_path, capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    run_work(Squares(tmp_path / "record", pieces=1, pause=0.9), flags("--no-cache"))
    out, err = capsys.readouterr()
    assert out == ""
    assert ("] Computing: 0%" in err and err.endswith(" \r")) if terminal else err == ""


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
def test_ctrl_c_does_not_wait_for_a_long_piece(tmp_path):
    work = Squares(tmp_path / "record", pause=600)
    script = (
        "import argparse, signal, sys; from support.works import Squares;"
        "from parasitoid_lab.commands.support import run_work;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "run_work(Squares(sys.argv[1], pause=600), argparse.Namespace(no_cache=1, scheduler=None))"
    )
    words = [sys.executable, "-c", script, work.record]
    with subprocess.Popen(words, cwd=ROOT / "tests", stderr=subprocess.DEVNULL) as process:
        try:
            until(work.computed)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == -signal.SIGINT
        finally:
            process.kill()


def test_tables_go_to_standard_output(capsys):
    write_csv(["x", "y"], iter([(0.1 + 0.2, None)]))
    assert capsys.readouterr().out == "x,y\n0.30000000000000004,\n"


def test_a_file_is_written_or_refused_by_name(tmp_path):
    write_file(str(tmp_path / "a.txt"), "λ")
    assert (tmp_path / "a.txt").read_text(encoding="utf-8") == "λ"
    with pytest.raises(InputError, match=r"b\.txt” cannot be written"):
        write_file(str(tmp_path / "absent" / "b.txt"), "")
