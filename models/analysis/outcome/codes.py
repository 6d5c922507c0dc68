"""The vocabulary of long-run results, and the codes that arrays of them hold.

A set of variables is one number, with a bit for each variable. All arithmetic on those is here.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np

from parasitoid_lab.models.computing.inner import inlined

SPECIES = ("host", "first", "second")
HOST, FIRST, SECOND = 1, 2, 4
SETS = 256  # of the eight variables that a model may have

STARTS = ("scenario", "first_invades", "second_invades")


class _Worded(IntEnum):
    @property
    def word(self) -> str:
        return self.name.lower()


class Dynamics(_Worded):
    """What the numbers do in the long run.

    Callers rely on the order: up to NEUTRAL a run comes to rest, up to FLUCTUATING it stays
    within bounds, and up to UNREGULATED it has a verdict.
    """

    STEADY = 0
    NEUTRAL = 1
    FLUCTUATING = 2
    UNREGULATED = 3
    UNDECIDED = 4
    INVALID = 5


class Cause(_Worded):
    """Why a run is unregulated."""

    NONE = 0
    ESCAPE = 1
    SWINGS = 2
    PARASITOID = 3


class Stability(_Worded):
    STABLE = 0
    NEUTRAL = 1
    UNSTABLE = 2
    NONE = 3
    INVALID = 4


def outcome_code(dynamics: Any, survivors: Any) -> Any:
    return SETS * dynamics + survivors


def split_outcome(code: Any) -> tuple[Any, Any]:
    """The survivors' mask and the dynamics, from an outcome code or an array of them."""
    return code % SETS, code // SETS


@inlined
def with_variable(variables: int, i: int) -> int:
    """A set with one more member."""
    return variables | 1 << i


@inlined
def includes(variables: Any, i: int) -> Any:
    """Whether a set, or each of an array of them, has variable `i`."""
    return variables >> i & 1 == 1


def members(variables: int) -> list[int]:
    return [i for i in range(int(variables).bit_length()) if includes(int(variables), i)]


def flags_of(sets: np.ndarray, size: int) -> np.ndarray:
    """Sets as rows of flags, one for each of `size` variables."""
    return np.asarray(includes(sets[..., None], np.arange(size)))  # type: ignore[arg-type]


def set_of(flags: np.ndarray) -> np.ndarray:
    """The reverse of `flags_of`."""
    return np.asarray(flags @ (1 << np.arange(flags.shape[-1])))


def family_cause(runs: Any) -> Any:
    """The `Cause` of runs in the built-in family, where an escape without the host is a parasitoid's."""
    is_parasitoids = (runs["cause"] == int(Cause.ESCAPE)) & ~includes(runs["escaped"], 0)
    return np.where(is_parasitoids, int(Cause.PARASITOID), runs["cause"])


def survivor_names(mask: int, variables: Sequence[str] = SPECIES) -> tuple[str, ...]:
    return tuple(name for place, name in enumerate(variables) if includes(int(mask), place))


@lru_cache(4096)
def outcome_words(code: float, variables: tuple[str, ...] = SPECIES) -> tuple[str, str]:
    """An outcome as a table has it, such as `host+first` and `steady`."""
    survivors, dynamics = split_outcome(int(code))
    return "+".join(survivor_names(survivors, variables)), Dynamics(dynamics).word
