"""How far a job has come, as one poll sees it, and the answer that is not ready yet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal

from parasitoid_lab.models.computing.work import Arrays, Work
from parasitoid_lab.models.errors import InputError


class NotYet(Exception):
    """Nothing is wrong, but the answer takes time: ask again after `pause` seconds, by `ticket` if there is one."""

    def __init__(
        self,
        message: str,
        fraction: float | None = None,
        pause: float = 0.6,
        ticket: str | None = None,
    ) -> None:
        super().__init__(message)
        self.fraction, self.pause, self.ticket = fraction, pause, ticket


@dataclass
class Progress[Result]:
    work: Work[Result] = field(repr=False)
    pieces: Mapping[int, Arrays] = field(repr=False)  # may grow; the first `done` are this poll's
    done: int
    total: int
    error: Exception | None = None
    started: bool = False
    seconds_left: float | None = None
    pause: float = 0.0  # seconds that a busy server asks for before the next poll

    @property
    def state(self) -> Literal["queued", "running", "done", "failed"]:
        if self.error:
            return "failed"
        if self.done == self.total:
            return "done"
        return "running" if self.started or self.done else "queued"

    @property
    def finished(self) -> bool:
        """Whether there is no point in polling again."""
        return self.state in ("done", "failed")

    @property
    def fraction(self) -> float:
        return self.done / self.total if self.total else 1.0

    @property
    def message(self) -> str:
        if isinstance(self.error, InputError):
            return str(self.error)
        if self.error:
            return "The computation failed on the server. Try again, or change a value."
        if self.state != "running":
            return "Done." if self.finished else "Waiting for its turn…"
        text = f"Computing: {100 * self.done // self.total}%"
        if (left := self.seconds_left) is None or left < 2:
            return text
        return f"{text}, about {f'{left:.0f} s' if left < 90 else f'{left / 60:.0f} min'} left"

    @cached_property
    def result(self) -> Result:
        """The result so far. It is assembled on first use, so a poll with no news costs little."""
        arrived = sorted(islice(dict(self.pieces).items(), self.done), key=lambda p: p[0])
        return self.work.assemble(dict(arrived))
