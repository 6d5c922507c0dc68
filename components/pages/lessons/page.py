"""Lessons: a few steps each, with one live figure and only the sliders that matter."""

from collections.abc import Collection
from typing import Any

from parasitoid_lab.components.controls.choices import drafted
from parasitoid_lab.components.display.lattice import lattice_updates
from parasitoid_lab.components.display.preview import preview
from parasitoid_lab.components.display.runs import verdict
from parasitoid_lab.components.display.widgets import Element, el, hint
from parasitoid_lab.components.figures.base import message
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.framework.page import Job, Page, Updates, View
from parasitoid_lab.components.framework.state import MODE, State
from parasitoid_lab.components.pages.lessons import (
    builder,
    building,
    coach,
    index,
    marks,
    paper,
    setting,
    summary,
    whose,
)
from parasitoid_lab.components.pages.lessons.drawing import (
    PLAYED,
    earlier,
    step_figure,
    unclickable,
)
from parasitoid_lab.components.pages.lessons.kept import kept, may_be_anothers
from parasitoid_lab.components.pages.lessons.layout import dots, lattice_name, step_layout
from parasitoid_lab.components.pages.lessons.library import lesson_named, lessons_at_hand
from parasitoid_lab.components.pages.lessons.options import MARKED, NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.place import (
    OPTIONS,
    Place,
    place_of,
    settle,
    shared,
    try_step,
)
from parasitoid_lab.models.analysis.maps.grid import Grid, MapWork
from parasitoid_lab.models.lessons.changes import value_at
from parasitoid_lab.models.lessons.facts import SEED, Facts, facts_of
from parasitoid_lab.models.simulators.caveats import caveats
from parasitoid_lab.models.simulators.engine import is_random
from parasitoid_lab.runtime.limits import check

_OF_A_LESSON = {
    "summary": summary.summary,
    "set": setting.setting,
    "worksheet": paper.paper,
    "key": paper.paper,
}
_OF_NO_LESSON = {"marks": marks.marks_layout, "build": builder.builder}


def _layout(state: State) -> Element:
    if place := place_of(state):
        return step_layout(state, place)
    if state[NAME] and state[VIEW] in ("step", "summary") and may_be_anothers(state):
        title = lesson_named(state, state[NAME]).title
        return summary.view_frame(title, None, whose.question(state), cls="narrow")
    views = _OF_NO_LESSON | (_OF_A_LESSON if state[NAME] else {})
    return views.get(state[VIEW], index.index)(state)


def _unlocked(place: Place) -> bool:
    """Sliders would give the answer away, so they wait for the prediction and the step's own change."""
    return place.tried or not (place.step.predicts or place.step.change)


def _lasting(facts: Facts) -> str:
    runs, lasted = facts.ensemble.runs, facts.ensemble.persisted
    span = f"{facts.generations:,} generations"
    if is_random(facts.scenario):
        return f"In {lasted} of {runs} runs every species lasts {span} (seed {SEED})."
    return f"{'Every' if lasted else 'Not every'} species lasts {span}."


def _verdict(facts: Facts, place: Place) -> list[Any]:
    """It would give the answer away, so it waits until the student has tried."""
    if not (place.tried and place.step.verdict):
        return []
    if not facts.scenario.is_built_in and facts.scenario.simulated:
        return []
    step, before = place.step, earlier(facts, place.step)
    if facts.scenario.simulated:
        recalled = [f"Before the change: {_lasting(before)}"] if before else []
        notes = map(hint, [*recalled, *caveats(facts.scenario, "exact")])
        return [el("div", el("p", _lasting(facts)), *notes)]
    if step.figure == "map" and before:
        return verdict(facts.analysis, (f"Before the change: {before.analysis.summary}",))
    return verdict(facts.analysis) if step.figure in (*PLAYED, "map") else []


def _live(state: State, place: Place) -> Updates:
    """What follows the sliders."""
    facts, step = facts_of(state.scenario, place.generations), place.step
    updates: Updates = {
        "verdict": {"children": _verdict(facts, place)},
        "challenge": {"children": coach.challenge(state, place)},
    }
    if step.hidden and not place.tried:
        updates["figure"] = {"figure": message("Make your prediction first.")}
    elif work := _map_work(state):
        updates["figure"] = {"overlay": marker(state.scenario, work.x, work.y)}
    elif step.figure != "lattice":
        drawn = step_figure(facts, step)
        updates["figure"] = {"figure": drawn if _unlocked(place) else unclickable(drawn)}
    return updates


def update(state: State) -> Updates:
    if (place := place_of(state)) is None:
        return {}
    updates: Updates = {
        "choices": {"children": coach.choices(place)},
        "outcome": {"children": coach.outcome(place)},
        "controls": {"hidden": not _unlocked(place)},
        "dots": {"children": dots(state, place)},
    }
    if place.step.figure == "lattice":
        return updates | lattice_updates(
            state.scenario, lattice_name(place), origin=str(place.tried)
        )
    return updates if state.scenario.simulated else updates | _live(state, place)


def _simulated(state: State) -> Updates:
    """A simulation is too slow to hold up the page, so it has a view of its own."""
    place = place_of(state)
    return _live(state, place) if place and state.scenario.simulated else {}


def _map_work(state: State) -> MapWork | None:
    place = place_of(state)
    if place is None or place.step.figure != "map" or (place.step.hidden and not place.tried):
        return None
    x, y = place.step.map_axes
    check("cells", x.count * y.count)
    return MapWork(state.scenario, x, y)


def _draft(state: State) -> MapWork | None:
    work = _map_work(state)
    return work and MapWork(state.scenario, *drafted(work.x, work.y))


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    drawn, place = outcome_map(grid, state.scenario), place_of(state)
    free = place and _unlocked(place) and {grid.x.path, grid.y.path} <= place.step.sliders.keys()
    return {"figure": {"figure": drawn if free else unclickable(drawn)}}


def _preview(state: State) -> dict[str, Any] | None:
    place = place_of(state)
    return preview(state, place.generations) if place and place.step.figure in PLAYED else None


def _structure(state: State) -> Any:
    if place := place_of(state):
        work = place.work and [place.work.own_numbers]
        text = value_at(state.scenario, "equations")
        return [
            place.name,
            place.number,
            place.lesson.title,
            place.title,
            place.step.model_dump(),
            work,
            text,
        ]
    if state[VIEW] == "marks":
        return "marks"
    lessons = {name: each.model_dump_json() for name, each in lessons_at_hand(state).items()}
    about = [state[VIEW], state[NAME], state[STEP], state[MODE], state.scenario.to_dict()]
    return [about, lessons, kept(state, ""), may_be_anothers(state)]


def _settle(state: State, edited: Collection[str]) -> State:
    return building.settle_draft(marks.settle_sheets(settle(state, edited), edited))


PAGE = Page(
    layout=_layout,
    options=OPTIONS,
    update=update,
    structure=_structure,
    settle=_settle,
    shared=shared,
    views=[
        View(
            "live",
            _simulated,
            lambda state: state.scenario.simulated and [state.scenario.values(), state.options],
        ),
        Job(
            "map",
            _map_work,
            _paint,
            lambda state: (work := _map_work(state)) and work.key(),
            draft=_draft,
        ),
        View(
            "desk",
            lambda state: (
                paper.sheets_of_paper(state)
                | marks.class_marks(state)
                | builder.checked_step(state)
            ),
            lambda state: [state[VIEW], state[MARKED]],
        ),
    ],
    actions={
        "try": try_step,
        "go_on": whose.go_on,
        "forget": whose.forget,
        "remove_sheets": marks.remove_sheets,
        **building.ACTIONS,
    },
    downloads={"sheet": summary.sheet, "file": setting.lesson_file, "gradebook": marks.gradebook},
    preview=_preview,
)
