"""Lessons: a few steps each, with one live figure and only the sliders that matter."""

from typing import Any

from parasitoid_lab.components.choices import drafted
from parasitoid_lab.components.figures import lessons as pictures
from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.figures.ensembles import trajectories
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.lattice import lattice_updates
from parasitoid_lab.components.page import Download, Job, Page, Updates, View
from parasitoid_lab.components.pages.lessons import coach
from parasitoid_lab.components.pages.lessons.layout import PLAYED, lattice_name, layout
from parasitoid_lab.components.pages.lessons.library import TEXTS
from parasitoid_lab.components.pages.lessons.place import OPTIONS, Place, place_of, settle
from parasitoid_lab.components.preview import preview
from parasitoid_lab.components.runs import verdict
from parasitoid_lab.components.state import State
from parasitoid_lab.components.theme import shades
from parasitoid_lab.components.widgets import el, hint
from parasitoid_lab.models.analysis.axes import parse_axis
from parasitoid_lab.models.analysis.maps import Grid, MapWork
from parasitoid_lab.models.lessons.facts import SEED, Facts, facts_of
from parasitoid_lab.models.simulators.caveats import caveats
from parasitoid_lab.models.simulators.engine import is_random
from parasitoid_lab.models.system.model import TypedModel, as_model
from parasitoid_lab.runtime.limits import check


def _figure(facts: Facts, place: Place) -> Figure:
    step, scenario = place.step, facts.scenario
    match step.figure:
        case "phase":
            return phase_portrait(facts.findings, facts.run, facts.model.variables[-2:])
        case "eggs":
            return pictures.eggs(facts)
        case "curve":
            return pictures.curve(facts, step.before, parse_axis(step.x or ""), step.y or "")
        case "runs":
            return trajectories(facts.ensemble, {})
        case "enemies":
            return pictures.enemies()
    return time_series(shades(scenario.names), facts.run, log=step.figure == "log-series")


def _verdict(facts: Facts, place: Place) -> list[Any]:
    """It would give the answer away, so it waits until the student has tried."""
    if not (place.tried and place.step.verdict):
        return []
    if isinstance(facts.model, TypedModel) and facts.model.space:
        return []
    if not facts.model.simulated:
        return verdict(facts.analysis) if place.step.figure in (*PLAYED, "map") else []
    runs, kept, span = (
        facts.ensemble.runs,
        facts.ensemble.persisted,
        f"{facts.generations:,} generations",
    )
    words = f"In {kept} of {runs} runs every species lasts {span} (seed {SEED})."
    if not is_random(facts.scenario):
        words = f"{'Every' if kept else 'Not every'} species lasts {span}."
    return [el("div", el("p", words), *map(hint, caveats(facts.scenario, "exact")))]


def _live(state: State, place: Place) -> Updates:
    """What follows the sliders."""
    facts, step = facts_of(state.subject, place.generations), place.step
    updates: Updates = {
        "verdict": {"children": _verdict(facts, place)},
        "challenge": {"children": coach.challenge(state, place)},
    }
    if step.hidden and not place.tried:
        updates["figure"] = {"figure": message("Make your prediction first.")}
    elif work := _map_work(state):
        updates["figure"] = {"overlay": marker(state.subject, work.x, work.y)}
    elif step.figure != "lattice":
        updates["figure"] = {"figure": _figure(facts, place)}
    return updates


def update(state: State) -> Updates:
    if (place := place_of(state)) is None:
        return {}
    updates: Updates = {
        "choices": {"children": coach.choices(state, place)},
        "outcome": {"children": coach.outcome(state, place)},
    }
    if place.step.figure == "lattice":
        return updates | lattice_updates(
            state.subject, lattice_name(place), origin=str(place.tried)
        )
    return updates if as_model(state.subject).simulated else updates | _live(state, place)


def _simulated(state: State) -> Updates:
    """A simulation is too slow to hold up the page, so it has a view of its own."""
    place = place_of(state)
    return _live(state, place) if place and as_model(state.subject).simulated else {}


def _map_work(state: State) -> MapWork | None:
    place = place_of(state)
    if place is None or place.step.figure != "map" or (place.step.hidden and not place.tried):
        return None
    x, y = parse_axis(place.step.x or ""), parse_axis(place.step.y or "")
    check("cells", x.count * y.count)
    return MapWork(state.subject, x, y)


def _draft(state: State) -> MapWork | None:
    work = _map_work(state)
    return work and MapWork(state.subject, *drafted(work.x, work.y))


def _paint(state: State, grid: Grid, _: bool) -> Updates:
    drawn = outcome_map(grid, state.subject)
    place = place_of(state)
    if not (place and {grid.x.path, grid.y.path} <= place.step.sliders.keys()):
        del drawn["layout"]["meta"]["click"]
    return {"figure": {"figure": drawn}}


def _preview(state: State) -> dict[str, Any] | None:
    place = place_of(state)
    return preview(state, place.generations) if place and place.step.figure in PLAYED else None


def _structure(state: State) -> Any:
    place = place_of(state)
    return place and [place.name, place.number, place.lesson.title, place.step.model_dump()]


def _template(state: State, _: Any) -> Download:
    return Download("my-lesson.toml", (TEXTS / "04-aggregation.toml").read_bytes(), "text/plain")


PAGE = Page(
    layout=layout,
    options=OPTIONS,
    update=update,
    structure=_structure,
    settle=settle,
    views=[
        View(
            "live",
            _simulated,
            lambda state: (
                as_model(state.subject).simulated and [state.subject.values(), state.options]
            ),
        ),
        Job(
            "map",
            _map_work,
            _paint,
            lambda state: (work := _map_work(state)) and work.key(),
            draft=_draft,
        ),
    ],
    actions={"template": _template},
    preview=_preview,
)
