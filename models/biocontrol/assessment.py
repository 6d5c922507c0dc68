"""All the answers for one case, together."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.models.biocontrol.answers import Answers, Course, answer
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import Chances, ChanceWork
from parasitoid_lab.models.biocontrol.details import Details, DetailWork
from parasitoid_lab.models.biocontrol.plan import Plan
from parasitoid_lab.models.biocontrol.season import Season, season
from parasitoid_lab.models.computing.work import Work, complete


@dataclass(frozen=True)
class Assessment:
    """`chances` is None when nothing is uncertain."""

    case: Case
    answers: Answers
    course: Course
    details: Details
    chances: Chances | None
    season: Season | None = None


def assess(
    case: Case, finish: Callable[[Work[Any]], Any] = complete, plan: Plan | None = None
) -> Assessment:
    """Answer everything. `finish` computes a piece of slow work."""
    chances = finish(ChanceWork(case)) if case.uncertain else None
    return Assessment(
        case, *answer(case), finish(DetailWork(case)), chances, season(case, plan) if plan else None
    )
