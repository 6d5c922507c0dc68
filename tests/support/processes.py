"""Servers that a test starts for itself, on loopback, and may break."""

import os
import socket
import subprocess
from contextlib import contextmanager, suppress

import psutil

from support import ROOT
from support.works import until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(*words, port=None, variables=None, **options):
    """A process that can import `support`. It and its children are killed on leaving."""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")} | (variables or {})
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    words = [str(word) for word in words]
    with subprocess.Popen(words, env=environment, **options) as process:
        try:
            if port:
                until(lambda: answers(port) or process.poll() is not None, seconds=120)
                assert process.poll() is None, f"{words} ended at once"
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                for member in family if process.poll() is None else ():
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
