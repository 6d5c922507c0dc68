"""A job's whole result, for a download."""

import secrets

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.work import Result, Work
from parasitoid_lab.runtime.jobs import runner

_PATIENCE_SECONDS = 4.0


def finished(work: Work[Result], command: str | None = None) -> Result:
    """The result if it is ready or nearly so. A long job must not hold one of the server's threads."""
    visitor = secrets.token_hex(8)
    try:
        progress = runner().poll(work, visitor, "download", command, wait=_PATIENCE_SECONDS)
    finally:
        runner().cancel(visitor, "download")
    if progress.state == "failed":
        raise InputError(progress.message)
    if not progress.finished:
        raise InputError(
            f"This is {progress.fraction:.0%} computed. Download it once it has finished."
        )
    return progress.result
