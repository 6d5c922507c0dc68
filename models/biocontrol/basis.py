"""Where a scenario's numbers came from, small enough to travel in an address.

A record lists the values that one fit gave. It lapses for a value that is typed over, and so does
that value's uncertainty. The other values keep theirs.
"""

import json
from collections.abc import Callable, Collection, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios import uncertainty as spreads
from parasitoid_lab.models.scenarios.files import read_json
from parasitoid_lab.models.scenarios.rescaling import rescaled
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.models.scenarios.uncertainty import Uncertainty, swapped_path

KEY = "view.basis"
LONGEST_WORDS, MOST_RECORDS = 200, 8
_WHOLE_PATHS = ("host.", "first.", "second.", "correlation")
Words = Annotated[str, Field(max_length=LONGEST_WORDS)]
Texts = Annotated[dict[Words, Words], Field(max_length=16)]
Values = Annotated[dict[Words, float | None], Field(max_length=12)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Rival(_Part):
    """Another model that fits the trials about as well. Its `uncertainty` is written for `first`."""

    model: Words
    weight: Annotated[float, Field(gt=0, lt=1)]
    values: Values
    uncertainty: str

    def applied(self, scenario: Scenario, wasp: str) -> tuple[Scenario, Uncertainty]:
        """The scenario with this model for `wasp`, and the uncertainty of its estimates."""
        values = {f"{wasp}.{field}": value for field, value in self.values.items()}
        return scenario.with_values(values), spreads.decode(self.uncertainty).moved_to(wasp)

    def rescaled(self, scenario: Scenario, wasp: str, size: float) -> Rival:
        other, own = rescaled(*self.applied(scenario, wasp), size)
        values = {field: other.get(f"{wasp}.{field}") for field in self.values}
        text = (own if wasp == "first" else own.swapped()).encode()
        return self.model_copy(update={"values": values, "uncertainty": text})


class Record(_Part):
    """One fit. Values are listed by path. Older links list a wasp's by field alone: see `_placed`."""

    model: Words
    rows: int
    measured: Values
    assumed: Values = {}
    steps: Texts = {}  # from arena to field, as a report shows them
    rivals: Annotated[list[Rival], Field(max_length=8)] = []
    source: Words = ""  # the table's name, with its sheet and group
    digest: Words = ""  # of its numbers, to tell whether two wasps were fitted to the same trials
    answers: Texts = {}  # what the Fit page was told, so that it can show that again
    arenas: Annotated[float, Field(gt=0)] | None = None  # in the scenario's unit of area
    uncertainty: Words = ""  # of a life table's estimate, while it waits for the attack trials

    @property
    def species(self) -> str:
        """The block that it is about: of two wasps, the first that it lists."""
        blocks = (path.partition(".")[0] for path in (*self.measured, *self.assumed) if "." in path)
        return next(blocks, "host")

    def with_values(self, change: Callable[[dict[str, float | None]], Any]) -> Record:
        values = {"measured": change(self.measured), "assumed": change(self.assumed)}
        return self.model_copy(update=values)

    def without(self, paths: Collection[str]) -> Record:
        """The rival models stand in for all of the estimates, so they go with any one."""
        rest = self.with_values(lambda own: {p: own[p] for p in own if p not in paths})
        return rest if rest.measured == self.measured else rest.model_copy(update={"rivals": []})

    def swapped(self) -> Record:
        """For the scenario in which the two parasitoids have changed places."""
        return self.with_values(lambda own: {swapped_path(path): own[path] for path in own})

    def rescaled(self, old: Scenario, new: Scenario, size: float) -> Record:
        """For a record that stands in `old`, which is `new` in a unit of area `size` times as large."""
        rivals = [rival.rescaled(old, self.species, size) for rival in self.rivals]
        return self.with_values(lambda own: {path: new.get(path) for path in own}).model_copy(
            update={"rivals": rivals, "arenas": self.arenas and self.arenas * size}
        )


class _Basis(_Part):
    format: Literal[1]
    records: Annotated[list[Record], Field(max_length=MOST_RECORDS)]


def _changed(values: dict[str, float | None], scenario: Scenario) -> set[str]:
    known = scenario.values()
    return {path for path in values if path not in known or scenario.get(path) != values[path]}


def _placed(records: Sequence[Record], scenario: Scenario) -> list[Record]:
    """With whole paths. A record that lists bare fields is of the wasp that has most of its values."""

    def of(record: Record, wasp: str) -> Record:
        return record.with_values(
            lambda own: {k if k.startswith(_WHOLE_PATHS) else f"{wasp}.{k}": own[k] for k in own}
        )

    options = [[of(record, wasp) for wasp in scenario.species[1:]] for record in records]
    measured = [each for both in options for each in both if not _changed(each.measured, scenario)]
    taken = [each.species for each in measured]

    def misfit(record: Record) -> tuple[int, bool, int]:
        changed = (len(_changed(own, scenario)) for own in (record.measured, record.assumed))
        return next(changed), record.species in taken, next(changed)

    return [min(both, key=misfit) for both in options]


class StillFitted(NamedTuple):
    records: tuple[Record, ...]
    uncertainty: Uncertainty


def standing(
    records: Sequence[Record], uncertainty: Uncertainty, scenario: Scenario
) -> StillFitted:
    """The records and the uncertainty of the values that are still as they were fitted."""
    placed = _placed(records, scenario)
    kept = [each.without(_changed(each.assumed | each.measured, scenario)) for each in placed]
    lapsed = {path for each in placed for path in each.measured}
    lapsed -= {path for each in kept for path in each.measured}
    rest = tuple(each for each in kept if each.measured or each.assumed)
    return StillFitted(rest, uncertainty.without(lapsed))


def encode(records: Sequence[Record]) -> str:
    data = {
        "format": 1,
        "records": [record.model_dump(exclude_defaults=True) for record in records],
    }
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False) if records else ""


def decode(text: str | None) -> tuple[Record, ...]:
    try:
        records = tuple(_Basis.model_validate(read_json(text)).records) if text else ()
    except InputError, ValidationError:
        raise InputError(f"{KEY} is damaged, or was written by a newer release.", KEY) from None
    if any(sum(rival.weight for rival in record.rivals) >= 1 for record in records):
        raise InputError(f"{KEY} is damaged: its models' weights add up to more than 1.", KEY)
    return records
