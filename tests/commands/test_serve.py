import socket

import pytest

from parasitoid_lab.components import warmup
from parasitoid_lab.runtime import servers


@pytest.mark.parametrize("first_start", [True, False])
def test_it_compiles_warms_and_prints_its_loopback_address(command, monkeypatch, first_start):
    steps = []
    monkeypatch.setattr(warmup, "needs_compiling", lambda: first_start)
    monkeypatch.setattr(warmup, "compile_kernels", lambda: steps.append("compile"))
    monkeypatch.setattr(warmup, "warm", lambda: steps.append("warm"))
    monkeypatch.setattr(
        servers, "run_waitress", lambda app, at: steps.extend([app.debug, *at.getsockname()])
    )
    status, out, err = command("--port", 0)
    assert (status, steps[:4]) == (0, ["compile", "warm", False, "127.0.0.1"])
    assert f"http://127.0.0.1:{steps[4]}/" in out
    assert ("Compiling" in err) == first_start


def test_a_port_in_use_and_bad_flags_are_refused_clearly(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for flags, words in [
            (["--port", port], f"Port {port} is in use"),
            (["--port", 70000], "65535"),
            (["--workers", 0], "--workers must be at least 1"),
        ]:
            status, out, err = command("serve", *flags)
            assert (status, out) == (2, "")
            assert words in err
