"""The measures of the long run, each declared once for Maps, Explore, lessons and the commands."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from parasitoid_lab.models.analysis.equilibria.search import stability
from parasitoid_lab.models.analysis.long_run.averages import averages
from parasitoid_lab.models.analysis.maps.batch import check_start, gather, started
from parasitoid_lab.models.analysis.outcome.classifier import classify
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, Stability, outcome_code
from parasitoid_lab.models.compiler.cells import Cells
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.scenarios.scenario import Scenario


class Scale(NamedTuple):
    """How a measure's numbers are read, and so how a map colours them."""

    log: bool = True
    threshold: float | None = None  # the value at which the answer changes
    margin: float = 0.0  # values this near the threshold are on neither side of it
    sides: tuple[str, str] = ("", "")  # what lies below the threshold, and above


@dataclass(frozen=True)
class Kind:
    """A measure, before it is given a variable.

    Attributes:
        name: As commands and links spell it. One that is of a variable adds `_VARIABLE`.
        title: For a menu or a colour bar, with `{}` for the variable's name.
        compute: From parameter sets, the variable's column and the runs' start.
        columns: Of the variables that it applies to. None if it is of the whole model.
        invalid: Its value for invalid parameters.
        scale: None if its values are codes of classes, and not numbers.
        quantity: What the number is. Lessons ask questions in these words, and saved answers
            are matched to their questions, so the words must stay.
        unit: What the number is counted in.
        reading: What its size tells.
        undefined: Why it may have no value.
    """

    name: str
    title: str
    compute: Callable[[Cells, int, str], np.ndarray]
    columns: Callable[[Scenario], range] | None = None
    invalid: float = math.nan
    scale: Scale | None = None
    quantity: str = ""
    unit: str = ""
    reading: str = ""
    undefined: str = "The run does not settle within bounds"

    def described(self, scenario: Scenario) -> str:
        """The quantity with its unit. In a typed model, the first variable stands for the host."""
        host = "Host" if scenario.is_built_in else next(iter(scenario.names.values()))
        return ", ".join(filter(None, (self.quantity.replace("Host", host), self.unit)))


def _outcome(cells: Cells, _: int, start: str) -> np.ndarray:
    return classify(started(cells, start)).codes


def _level(cells: Cells, column: int, start: str) -> np.ndarray:
    return averages(started(cells, start), False).levels[:, column]


@np.errstate(all="ignore")
def _suppression(cells: Cells, column: int, start: str) -> np.ndarray:
    ratio = _level(cells, 0, start) / _level(cells.without(column), 0, "scenario")
    return np.where(ratio < np.inf, ratio, np.nan)


OUTCOME = Kind("outcome", "Outcome", _outcome, invalid=outcome_code(Dynamics.INVALID, 0))
STABILITY = Kind(
    "stability", "Stability", lambda cells, *_: stability(cells), invalid=Stability.INVALID
)
LEVEL = Kind(
    "level",
    "Level of {}",
    _level,
    lambda scenario: range(len(scenario.variables)),
    scale=Scale(),
    quantity="Long-run mean",
    unit="as a density",
)
SUPPRESSION = Kind(
    "suppression",
    "Suppression by {}",
    _suppression,
    lambda scenario: range(1, len(scenario.variables)),
    # A change in the host of under a thousandth is too slight to call an effect.
    scale=Scale(threshold=1.0, margin=1e-3, sides=("Fewer hosts", "More hosts")),
    quantity="Host's level with it ÷ without it",
    reading="Below 1 it helps",
    undefined="With it or without it, the host has no long-run level",
)
INVASION = Kind(
    "invasion",
    "Invasion rate of {}",
    lambda cells, column, _: averages(cells.without(column), False).invasion[:, column],
    lambda scenario: range(1 if scenario.is_built_in else 0, len(scenario.variables)),
    # Beside its own twin a species has a rate of exactly 1, but for rounding.
    scale=Scale(threshold=1.0, margin=1e-6, sides=("Fails", "Invades")),
    quantity="Growth when rare",
    unit="per generation",
    reading="Above 1 it invades",
    undefined="No rate: the others do not settle, or it has no finite limit",
)
LYAPUNOV = Kind(
    "lyapunov",
    "Lyapunov exponent",
    lambda cells, _, start: averages(started(cells, start), True).lyapunov,
    # A closed loop has an exponent of 0, which a finite run measures only roughly.
    scale=Scale(log=False, threshold=0.0, margin=0.005, sides=("Disturbances fade", "Chaos")),
    quantity="Log growth of a disturbance",
    unit="per generation",
    reading="Below 0 it fades, and above 0 is chaos",
)
KINDS = (OUTCOME, STABILITY, LEVEL, SUPPRESSION, INVASION, LYAPUNOV)


class Measure(NamedTuple):
    """A measure of one scenario, with the variable that it is of."""

    kind: Kind
    title: str
    column: int = 0


def measures(scenario: Scenario) -> dict[str, Measure]:
    """All that apply to a scenario, by name."""
    found, names = {}, list(scenario.names.items())
    for kind in KINDS:
        if kind is LEVEL and scenario.is_built_in:  # released under a name of its own
            found["host_level"] = Measure(kind, "Host level")
        elif kind.columns:
            for column in kind.columns(scenario):
                variable, name = names[column]
                found[f"{kind.name}_{variable}"] = Measure(kind, kind.title.format(name), column)
        else:
            found[kind.name] = Measure(kind, kind.title)
    return found


def measure_named(name: str, scenario: Scenario) -> str:
    """A measure's full name. Plain `invasion` and `suppression` are the last variable's."""
    offered, full = measures(scenario), name.replace("-", "_").replace(".", "_")
    full = {"host": "host_level", "invasion_rate": "invasion"}.get(full, full)
    if full in ("invasion", "suppression"):
        full += f"_{scenario.variables[-1]}"
    if full in offered:
        return full
    if full in ("invasion_second", "suppression_second") and scenario.is_built_in:
        raise InputError(f"The measure {full} needs a second parasitoid.", "measure")
    known = ", ".join([*offered, "suppression", "invasion"])
    raise InputError(f"{quoted(name)} is not a measure. Choose from {known}.", "measure")


def measure(
    scenario: Scenario, values: Mapping[str, Any], name: str, start: str = "scenario"
) -> np.ndarray:
    """Compute one measure for many parameter sets.

    Args:
        scenario: The model, and the values that are not varied.
        values: Numbers or arrays by their paths. They broadcast together.
        name: One of the scenario's `measures`.
        start: Where the runs begin: one of `STARTS`.

    Returns:
        An array in the shape of `values`: codes, or numbers with NaN where there is none.

    Raises:
        InputError: If the scenario has no such measure or start.
    """
    kind, _, column = measures(scenario)[measure_named(name, scenario)]
    check_start(start, scenario)

    def compute(cells: Cells) -> tuple[np.ndarray]:
        return (kind.compute(cells, column, start),)

    return gather(scenario, values, "scenario", compute, kind.invalid)[0]
