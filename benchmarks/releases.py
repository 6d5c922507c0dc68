"""Times the same work in this code and in an earlier commit, each in a process of its own.

The two take turns, so that whatever else the machine is doing slows both alike.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "f5e5713"


def _unpacked(commit: str) -> Path:
    """The folder that holds a commit's package. It is kept, since its kernels are slow to compile."""
    folder = ROOT / ".venv" / "releases" / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "parasitoid_lab", filter="data")
    return folder


class Worker:
    """A script that reads a line of JSON and answers with one, under one version of the package."""

    def __init__(self, script: str, folder: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, script, "--worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": str(folder)},
        )

    def ask(self, *request: Any) -> Any:
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


@contextmanager
def workers(script: str, commit: str) -> Iterator[tuple[Worker, Worker]]:
    """One for the commit, and one for this checkout."""
    pair = Worker(script, _unpacked(commit)), Worker(script, ROOT / "tests")
    with pair[0].process, pair[1].process:
        yield pair
