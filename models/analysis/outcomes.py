"""The vocabulary of long-run results, and the codes that arrays of them hold."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache
from typing import Any

from parasitoid_lab.models.errors import InputError, quoted

SPECIES = ("host", "first", "second")
HOST, FIRST, SECOND = 1, 2, 4

MEASURES = {
    "outcome": "Outcome",
    "stability": "Stability",
    "host_level": "Host level",
    "suppression_first": "Suppression by the first",
    "suppression_second": "Suppression by the second",
    "invasion_first": "Invasion rate of the first",
    "invasion_second": "Invasion rate of the second",
    "lyapunov": "Lyapunov exponent",
}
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


def measure_named(name: str, paired: bool) -> str:
    """A measure's full name. Plain `invasion` and `suppression` are the last parasitoid's."""
    full = name.replace("-", "_").replace(".", "_")
    full = {"host": "host_level", "invasion_rate": "invasion"}.get(full, full)
    if full in ("invasion", "suppression"):
        full += "_second" if paired else "_first"
    if full not in MEASURES:
        known = ", ".join([*MEASURES, "suppression", "invasion"])
        raise InputError(f"{quoted(name)} is not a measure. Choose from {known}.", "measure")
    if full.endswith("_second") and not paired:
        raise InputError(f"The measure {full} needs a second parasitoid.", "measure")
    return full


def check_start(start: str, paired: bool) -> None:
    if start not in STARTS:
        known = ", ".join(STARTS)
        raise InputError(f"{quoted(start)} is not a start. Choose from {known}.", "start")
    if start != "scenario" and not paired:
        raise InputError(f"The start {start} needs a second parasitoid.", "start")


def survivor_names(mask: int) -> tuple[str, ...]:
    return tuple(name for place, name in enumerate(SPECIES) if int(mask) >> place & 1)


def split_outcome(code: Any) -> tuple[Any, Any]:
    """The survivors' mask and the dynamics, from an outcome code or an array of them."""
    return code % 8, code // 8


@cache
def outcome_words(code: float) -> tuple[str, str]:
    """An outcome as a table has it, such as `host+first` and `steady`."""
    survivors, dynamics = split_outcome(int(code))
    return "+".join(survivor_names(survivors)), Dynamics(dynamics).word


def outcome_label(code: float, names: Sequence[str]) -> str:
    """A few words for a legend. `names` are the species', host first."""
    survivors, dynamics = split_outcome(int(code))
    if dynamics == Dynamics.INVALID:
        return "Invalid parameters"
    if dynamics == Dynamics.UNDECIDED:
        return "Undecided"
    if not survivors:
        return "All die out"
    parasitoids = [name for place, name in enumerate(names) if place and survivors >> place & 1]
    if len(parasitoids) == 2:
        who = "Both parasitoids"
    elif parasitoids:
        who = f"{parasitoids[0]} only" if len(names) > 2 else "Host and parasitoid"
    else:
        who = "Host alone"
    if not survivors & HOST:
        return f"Host lost, {' and '.join(parasitoids)} kept by releases"
    return f"{who}, {Dynamics(dynamics).word}"
