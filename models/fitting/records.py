"""The record of a fit that travels with its estimates, so that an answer can be traced to it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from parasitoid_lab.models.biocontrol.basis import Record, Rival, owned
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.fitting.field import Answers
from parasitoid_lab.models.fitting.ranking import SUPPORTED, Ranked
from parasitoid_lab.models.fitting.transfer import System, wasp_of

_RESPONSE = {
    "search": 0,
    "egg_limit": None,
    "host_exponent": 0,
    "interference": 0,
    "time_wasting": 0,
}


def _rivals(chosen: Ranked, models: Sequence[Ranked], answers: Answers) -> Iterator[Rival]:
    near = [
        each for each in models if each is not chosen and each.delta <= chosen.delta + SUPPORTED
    ]
    total = sum(each.weight for each in (chosen, *near))
    for each in near:
        with suppress(InputError):  # one that no scenario can hold, such as negative interference
            wasp, spreads, _ = wasp_of(each.fit, answers, "first")
            values = {field: wasp.get(field, absent) for field, absent in _RESPONSE.items()}
            weight = min(max(each.weight / total * 0.9999, 1e-4), 0.9999)
            yield Rival(
                model=each.fit.model.title,
                weight=int(weight * 1e4) / 1e4,
                values=values,
                uncertainty=spreads.encode(),
            )


def recorded(system: System, earlier: Sequence[Record], record: Record) -> System:
    """With `record`, and the earlier ones that still apply to the scenario."""
    kept = [each for _, each in owned(earlier, system.scenario) if each.measured != record.measured]
    return replace(system, records=(*kept[-4:], record))


def of_response(
    system: System,
    wasp: str,
    chosen: Ranked,
    models: Sequence[Ranked],
    answers: Answers,
    steps: dict[str, str],
) -> Record:
    own = {field: system.scenario.get(f"{wasp}.{field}") for field in (*_RESPONSE, "offspring")}
    measured = {
        field: own[field] for field in _RESPONSE if own[field] and own[field] != answers.eggs
    }
    guessed = {
        "search": answers.discount,
        "offspring": answers.offspring,
        "egg_limit": answers.eggs,
    }
    return Record(
        model=chosen.fit.model.title,
        rows=len(chosen.fit.problem.experiment.trials),
        measured=measured,
        assumed={
            field: own[field] for field, given in guessed.items() if given is None and own[field]
        }
        | {"start": system.scenario.get(f"{wasp}.start"), "host.start": system.scenario.host.start},
        steps=steps,
        rivals=list(_rivals(chosen, models, answers)),
    )


def of_estimates(
    system: System, paths: Sequence[str], model: str, rows: int, steps: dict[str, str]
) -> Record:
    """For any other analysis, whose estimates are these paths."""
    return Record(
        model=model,
        rows=rows,
        measured={path: system.scenario.get(path) for path in paths},
        steps=steps,
    )
