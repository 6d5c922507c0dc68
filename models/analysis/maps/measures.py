"""What a map of a model can show, and where its runs can start."""

from typing import NamedTuple

from parasitoid_lab.models.analysis.outcome.codes import STARTS
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.scenario import Scenario


class Measure(NamedTuple):
    kind: str  # outcome, stability, level, suppression, invasion or lyapunov
    variable: int = 0


def measures(model: Scenario) -> dict[str, Measure]:
    """By name. Suppression is of the first variable, by another."""
    own = list(enumerate(model.variables))
    typed = not model.is_built_in
    levels = {f"level_{name}": at for at, name in own} if typed else {"host_level": 0}
    return {
        "outcome": Measure("outcome"),
        "stability": Measure("stability"),
        **{name: Measure("level", at) for name, at in levels.items()},
        **{f"suppression_{name}": Measure("suppression", at) for at, name in own[1:]},
        **{f"invasion_{name}": Measure("invasion", at) for at, name in own[not typed :]},
        "lyapunov": Measure("lyapunov"),
    }


def measure_named(name: str, model: Scenario) -> str:
    """A measure's full name. Plain `invasion` and `suppression` are the last variable's."""
    offered, full = measures(model), name.replace("-", "_").replace(".", "_")
    full = {"host": "host_level", "invasion_rate": "invasion"}.get(full, full)
    if full in ("invasion", "suppression"):
        full += f"_{model.variables[-1]}"
    if full in offered:
        return full
    if full in ("invasion_second", "suppression_second") and model.is_built_in:
        raise InputError(f"The measure {full} needs a second parasitoid.", "measure")
    known = ", ".join([*offered, "suppression", "invasion"])
    raise InputError(f"{quoted(name)} is not a measure. Choose from {known}.", "measure")


def starts(model: Scenario) -> tuple[str, ...]:
    return STARTS if model.is_built_in and "second" in model.variables else STARTS[:1]


def check_start(start: str, model: Scenario) -> None:
    if start not in STARTS:
        known = ", ".join(STARTS)
        raise InputError(f"{quoted(start)} is not a start. Choose from {known}.", "start")
    if start not in starts(model):
        raise InputError(
            f"The start {start} needs a built-in model with a second parasitoid.", "start"
        )
