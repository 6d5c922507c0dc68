import os
import subprocess
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from parasitoid_lab.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_results = tempfile.TemporaryDirectory(prefix="parasitoid-lab-tests-", ignore_cleanup_errors=True)
os.environ["PARASITOID_LAB_CACHE_DIR"] = _results.name
_paths = (
    os.path.dirname(__file__),
    os.environ.get("PYTHONPATH"),
)  # for the processes that tests start
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _paths))


def pytest_sessionstart(session):
    """Before a parallel run, compile once, on both cores, what every worker would compile again."""
    if getattr(session.config.option, "numprocesses", None) and not hasattr(
        session.config, "workerinput"
    ):
        from parasitoid_lab.components.framework.warmup import PROGRAMS

        for process in [subprocess.Popen([sys.executable, "-c", each]) for each in PROGRAMS]:
            process.wait()


@pytest.fixture
def command(capsys):
    """Runs `parasitoid-lab WORDS…` in this process and returns (status, stdout, stderr)."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
