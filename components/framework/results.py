"""A job's whole result, for a download."""

from parasitoid_lab.models.computing.work import Work
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.cache import work_key
from parasitoid_lab.runtime.jobs import runner
from parasitoid_lab.runtime.progress import NotYet

_PATIENCE_SECONDS = 0.5  # a long job must not hold one of the server's threads


def finished[Result](work: Work[Result], command: str | None = None) -> Result:
    """The result, or `NotYet`. Each call renews the job, so it goes on while the browser asks."""
    progress = runner().poll(work, work_key(work), "download", command, wait=_PATIENCE_SECONDS)
    if progress.state == "failed":
        raise InputError(progress.message)
    if not progress.finished:
        raise NotYet(
            f"Your download will start when it is ready. {progress.message}", progress.fraction
        )
    return progress.result
