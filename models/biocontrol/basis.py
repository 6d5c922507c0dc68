"""Where a scenario's numbers came from, small enough to travel in an address.

A record belongs to whichever species still has the values that it lists. So it follows a wasp that
changes places, and lapses for a value that is typed over.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.scenario import Scenario, read_json

KEY = "view.basis"
_OTHER = {"first": "second.", "second": "first."}
Words = Annotated[str, Field(max_length=200)]
Values = Annotated[dict[Words, float | None], Field(max_length=12)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Rival(_Part):
    """Another model that fits the trials about as well. Its `uncertainty` is written for `first`."""

    model: Words
    weight: Annotated[float, Field(gt=0, lt=1)]
    values: Values
    uncertainty: str


class Record(_Part):
    """One fit. Keys are a wasp's fields, or else whole paths such as `host.growth`."""

    model: Words
    rows: int
    measured: Values
    assumed: Values = {}
    steps: Annotated[
        dict[Words, Words], Field(max_length=12)
    ] = {}  # from arena to field, as a report shows them
    rivals: Annotated[list[Rival], Field(max_length=8)] = []

    def held(self, scenario: Scenario, wasp: str, values: dict[str, float | None]) -> list[str]:
        """The paths at which the scenario still has these values."""
        paths = {
            key if key in scenario.values() else f"{wasp}.{key}": value
            for key, value in values.items()
        }
        return [
            path
            for path, value in paths.items()
            if path in scenario.values() and scenario.get(path) == value
        ]


class _Basis(_Part):
    format: Literal[1]
    records: Annotated[list[Record], Field(max_length=8)]


def owned(records: Sequence[Record], scenario: Scenario) -> Iterator[tuple[str, Record]]:
    """Each record that still applies, with its wasp. Its first value tells which that is."""
    for record in records:
        telling = dict(list(record.measured.items())[:1])
        owners = [wasp for wasp in scenario.species[1:] if record.held(scenario, wasp, telling)]
        yield from (
            (wasp, record) for wasp in owners if not next(iter(telling)).startswith(_OTHER[wasp])
        )


def encode(records: Sequence[Record]) -> str:
    data = {
        "format": 1,
        "records": [record.model_dump(exclude_defaults=True) for record in records],
    }
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False) if records else ""


def decode(text: str | None) -> tuple[Record, ...]:
    try:
        records = tuple(_Basis.model_validate(read_json(text)).records) if text else ()
    except (InputError, ValidationError):
        raise InputError(f"{KEY} is damaged, or was written by a newer release.", KEY) from None
    if any(sum(rival.weight for rival in record.rivals) >= 1 for record in records):
        raise InputError(f"{KEY} is damaged: its models' weights add up to more than 1.", KEY)
    return records
