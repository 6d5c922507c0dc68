"""What the kernels keep about each run and each equilibrium.

Densities here are all logarithms, and a set of variables is a bit mask. A record has room for the
most variables that a model may have, so that one kernel serves every model.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from parasitoid_lab.models.analysis.outcome.codes import Cause, Dynamics
from parasitoid_lab.models.analysis.tolerances import MEMORY
from parasitoid_lab.models.compiler.block import MOST_VARIABLES as _N

PENDING = UNKNOWN = -1
STEADY, NEUTRAL, FLUCTUATING, UNREGULATED, UNDECIDED, INVALID = map(int, Dynamics)
_, ESCAPE, SWINGS, PARASITOID = map(int, Cause)

_RESULTS = [
    ("state", "f8", _N),
    ("peak", "f8", _N),  # in the whole run
    ("deepest", "f8", _N),
    ("low", "f8", _N),  # in the last window
    ("top", "f8", _N),
    ("generations", "i8"),
    ("returns", "i8"),  # deep troughs climbed out of
    ("dynamics", "i8"),
    ("survivors", "i8"),
    ("escaped", "i8"),  # the variables that grow without limit
    ("cause", "i8"),
]

# A run is watched in windows. Row 0 of each history is the latest window. Its averages are
# weighted by a smooth bump, so on a cycle they converge far faster than 1/length.
RUN = np.dtype(
    [
        *_RESULTS,
        ("change", "f8", _N),  # in the last generation
        ("bend", "f8", _N),  # the change in that change
        ("mean", "f8", (MEMORY, _N)),
        ("drift", "f8", (MEMORY, _N)),  # mean change
        ("motion", "f8", (MEMORY, _N)),  # mean square change
        ("high", "f8", (MEMORY, _N)),
        ("length", "f8", MEMORY),
        ("outbreak", "f8", (2, _N)),  # the highs of this round of crashes, and of the last
        ("landing", "f8", _N),  # where the last leap ended
        ("records", "i2", _N),  # windows in a row with a record peak
        ("sunk", "i2", _N),  # windows in a row that ended under BOTTOM
        ("pulsed", "i8"),  # the variables that came and went within the last window
        ("rounds", "i8"),  # of crashes
        ("age", "i8"),  # generations since the run last leapt
        ("seen", "i8"),  # windows since then
        ("streak", "i8"),  # windows in a row that looked like a settled cycle
        ("sought", "i8"),  # the variables whose equilibrium it may be bound for
        ("invaders", "i8"),  # those that could not be lost after all, in this window
        ("unchecked", "i8"),  # those whose growth nothing of their own checks, or UNKNOWN
        ("cycling", "i8"),  # those that fluctuate and are not fading, if any
    ],
    align=True,
)

_ROOT = [
    ("owner", "i8"),  # the row of its parameters
    ("point", "f8", _N),
    ("species", "i8"),  # the variables present
    ("found", "?"),
    ("line", "?"),  # an eigenvalue is 1: it lies on a line of equilibria
    ("radius", "f8"),  # spectral, over the variables present and without a line's own 1
    ("invasion", "f8", _N),  # log growth rate of each absent variable when rare
    ("jacobian", "f8", (_N, _N)),
    ("residual", "f8"),  # the greatest on the way to it
    ("move", "f8", _N),  # the last step of Newton's method
    ("reach", "f8"),  # and the longest that the next may be
]
ROOT = np.dtype(_ROOT, align=True)

_SCRATCH = np.dtype(
    [("matrices", "f8", (4, _N, _N)), ("vectors", "f8", (4, _N)), ("polynomial", "c16", _N + 1)]
)


def new_scratch() -> np.void:
    """Room to work in, for functions that cannot allocate."""
    return np.zeros(1, _SCRATCH)[0]


def _words(records: np.ndarray) -> np.ndarray:
    """NumPy copies records field by field, and plain words many times faster."""
    return np.ndarray((len(records), records.itemsize // 8), np.int64, records)


def _records(words: np.ndarray, kind: np.dtype) -> np.ndarray:
    return np.ndarray(len(words), kind, words)


def rows_of(records: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return _records(_words(records)[rows], records.dtype)


def joined(parts: Sequence[np.ndarray]) -> np.ndarray:
    return (
        parts[0]
        if len(parts) == 1
        else _records(np.concatenate([_words(part) for part in parts]), parts[0].dtype)
    )


@cache
def _fitted(wide: np.dtype, width: int) -> tuple[np.dtype, np.ndarray]:
    """A narrower record, and the word of the wide one from which each of its own comes."""
    names = [str(field[0]) for field in (_RESULTS if wide == RUN else _ROOT)]
    narrow = np.dtype(
        [(name, wide[name].base, (width,) * wide[name].ndim) for name in names], align=True
    )
    sources = np.zeros(narrow.itemsize // 8, int)
    for name in names:
        place, source = (each.fields[name][1] // 8 for each in (narrow, wide))  # type: ignore[index]
        shape = wide[name].shape
        offsets = np.arange(math.prod(shape)).reshape(shape)[(slice(width),) * len(shape)].ravel()
        sources[place : place + len(offsets)] = source + offsets
    return narrow, sources


def fitted(records: np.ndarray, width: int) -> np.ndarray:
    """Runs' results, or roots, with just `width` columns for variables."""
    narrow, words = _fitted(records.dtype, width)
    return _records(_words(records).take(words, axis=1), narrow)


def members(masks: np.ndarray, size: int) -> np.ndarray:
    """Sets of variables as rows of flags."""
    return np.asarray(masks[..., None] >> np.arange(size) & 1 == 1)


def mask_of(flags: np.ndarray) -> np.ndarray:
    return np.asarray(flags @ 2 ** np.arange(flags.shape[-1]))


def causes(runs: np.ndarray) -> np.ndarray:
    """In the built-in family, an escape in which the host has no part is a parasitoid's."""
    return np.where(
        (runs["cause"] == ESCAPE) & (runs["escaped"] & 1 == 0), PARASITOID, runs["cause"]
    )
