"""A piece of work that keeps a record of its own computing, for testing whatever runs it."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from parasitoid_lab.models.errors import InputError


@dataclass(frozen=True)
class Squares:
    """Piece i is (i + offset)². Each piece computed adds a line to the file `record`."""

    record: Path
    pieces: int = 6
    offset: int = 0
    pause: float = 0.0
    label: str = "squares"  # changes the result but not the pieces
    fault: str | None = None
    seconds: float = 1.0
    padding: int = 0

    def key(self):
        return [self.pieces, self.offset, self.fault, self.padding]

    def cost(self):
        return self.seconds

    def compute(self, index):
        with open(self.record, "a") as record:
            record.write(f"{self.offset} {index} {os.getpid()}\n")
        time.sleep(self.pause)
        if self.fault and index == 2:
            raise (InputError if self.fault == "input" else ZeroDivisionError)("piece two is bad")
        return {"square": np.array((index + self.offset) ** 2), "padding": np.zeros(self.padding)}

    def assemble(self, done):
        return self.label, {index: int(piece["square"]) for index, piece in done.items()}

    @property
    def right(self):
        return self.label, {index: (index + self.offset) ** 2 for index in range(self.pieces)}

    def lines(self):
        """(offset, index, process) for every piece begun, by any work with this record."""
        text = self.record.read_text() if self.record.exists() else ""
        return [tuple(map(int, line.split())) for line in text.splitlines()]

    def computed(self):
        return sorted(index for offset, index, _ in self.lines() if offset == self.offset)


def until(condition, seconds=30):
    """Wait for `condition()` to be true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def to_the_end(runner, work, visitor="ann", slot="map"):
    """Poll as a page does, and return the last progress."""
    return until(lambda: (p := runner.poll(work, visitor, slot, wait=0.02)).finished and p)
