"""The vocabulary of long-run results, and the codes that arrays of them hold."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import Any

SPECIES = ("host", "first", "second")
HOST, FIRST, SECOND = 1, 2, 4
SETS = 256  # of the eight variables that a model may have

STARTS = ("scenario", "first_invades", "second_invades")


class _Worded(IntEnum):
    @property
    def word(self) -> str:
        return self.name.lower()


class Dynamics(_Worded):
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


def survivor_names(mask: int, variables: Sequence[str] = SPECIES) -> tuple[str, ...]:
    return tuple(name for place, name in enumerate(variables) if int(mask) >> place & 1)


@lru_cache(4096)
def outcome_words(code: float, variables: tuple[str, ...] = SPECIES) -> tuple[str, str]:
    """An outcome as a table has it, such as `host+first` and `steady`."""
    survivors, dynamics = split_outcome(int(code))
    return "+".join(survivor_names(survivors, variables)), Dynamics(dynamics).word
