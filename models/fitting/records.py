"""The record of a fit that travels with its estimates, so that an answer can be traced to it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from parasitoid_lab.models.biocontrol.basis import MOST_RECORDS, Record, Rival, standing
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.field import Answers
from parasitoid_lab.models.fitting.ranking import SUPPORTED, Ranked
from parasitoid_lab.models.fitting.transfer import System, in_the_field

_MOST_KEPT = MOST_RECORDS - 2  # which leaves room for the life tables that wait for attack trials


def rivals(chosen: Ranked, models: Sequence[Ranked], answers: Answers) -> Iterator[Rival]:
    """The other models that fit the attack trials about as well."""
    near = [
        each for each in models if each is not chosen and each.delta <= chosen.delta + SUPPORTED
    ]
    total = sum(each.weight for each in (chosen, *near))
    for each in near:
        with suppress(InputError):  # one that no scenario can hold, such as negative interference
            traits, spreads = in_the_field(each.fit, answers)
            # A record keeps four decimals, rounded down so that the rivals never add up to 1.
            weight = min(max(each.weight / total * 0.9999, 1e-4), 0.9999)
            yield Rival(
                model=each.fit.model.title,
                weight=int(weight * 1e4) / 1e4,
                values=traits,
                uncertainty=spreads.encode(),
            )


def recorded(system: System, earlier: System, record: Record) -> System:
    """With `record` of what the latest fit gave, and the `earlier` records of what it left alone."""
    measured, assumed = (
        {path: system.scenario.get(path) for path in paths}
        for paths in (system.estimated, system.assumed)
    )
    record = record.model_copy(update={"measured": measured, "assumed": assumed})
    others = [each.without(measured | assumed) for each in earlier.records]
    kept, uncertainty = standing(others, system.uncertainty, system.scenario)
    kept = tuple(each for each in kept if each.measured or each.species != record.species)
    # A system that starts afresh may still have a value of the earlier one, such as the pest's growth.
    lacking = {path for each in kept for path in each.measured} - uncertainty.spreads.keys()
    return replace(
        system,
        records=(*kept, record)[-_MOST_KEPT:],
        uncertainty=uncertainty.merge(earlier.uncertainty.only(lacking)),
    )
