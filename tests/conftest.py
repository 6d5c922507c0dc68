import os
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


@pytest.fixture
def command(capsys):
    """Runs `parasitoid-lab WORDS…` in this process and returns (status, stdout, stderr)."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
