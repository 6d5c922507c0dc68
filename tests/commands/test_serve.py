import socket

from parasitoid_lab.components.framework import warmup
from parasitoid_lab.runtime import servers


def test_it_starts_to_warm_and_prints_its_loopback_address(command, monkeypatch):
    steps = []
    monkeypatch.setattr(warmup, "warm", lambda: steps.append("warm"))
    monkeypatch.setattr(
        servers, "run_waitress", lambda app, at: steps.extend([app.debug, *at.getsockname()])
    )
    status, out, _ = command("--port", 0)
    assert (status, steps[:3]) == (0, ["warm", False, "127.0.0.1"])
    assert f"http://127.0.0.1:{steps[3]}/" in out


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
