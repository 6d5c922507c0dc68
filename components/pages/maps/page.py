"""Maps: one of three kinds of picture, computed as a job, beside the run at a point of it."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any, Protocol

from parasitoid_lab.components.controls.choices import suggested_paths, with_axis_named
from parasitoid_lab.components.display.widgets import button, el
from parasitoid_lab.components.framework import saving
from parasitoid_lab.components.framework.page import Download, Job, Page, Updates, View
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import basins, diagram, options, parameter_map
from parasitoid_lab.components.pages.maps.layout import layout, structure
from parasitoid_lab.components.pages.maps.pointing import nearest_cell
from parasitoid_lab.components.pages.maps.probe import chosen_values, probe
from parasitoid_lab.models.computing.work import Work
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime.limits import check


class Picture(Protocol):
    """What the module of each kind of picture provides."""

    def work(self, state: State) -> Work[Any]: ...
    def draft(self, state: State) -> Work[Any]: ...
    def command(self, state: State) -> str: ...
    def looks(self, state: State) -> Any:
        """JSON of what changes the picture without changing the work."""

    def paint(self, state: State, result: Any, finished: bool, /) -> Updates: ...
    def overlay(self, state: State) -> list[dict[str, Any]]: ...
    def csv(self, state: State, result: Any, /) -> Download: ...
    def python(self, state: State) -> str: ...


_PICTURES: dict[str, Picture] = {"map": parameter_map, "bifurcation": diagram, "basins": basins}


def _picture(state: State) -> Picture:
    return _PICTURES[state[options.VIEW]]


def _without_shared_axes(state: State, changed: Collection[str]) -> State:
    """Move an axis to another parameter when its own is chosen for a second axis."""
    view = state[options.VIEW]
    ranges = options.RANGES[view]
    spare = list(state.scenario.starts) if view == "basins" else suggested_paths(state)

    def sets(path: str) -> set[str]:
        varied = path.rpartition("/")[2].replace("capacity", "crowding")
        return {varied.replace("both.", wasp) for wasp in ("first.", "second.")}

    for chosen in ranges:
        if chosen.parameter.key not in changed and chosen.over.key not in changed:
            continue
        for other in ranges:
            if other is not chosen and sets(other.path(state)) & sets(chosen.path(state)):
                taken = set().union(*(sets(each.path(state)) for each in ranges))
                free = next((path for path in spare if not sets(path) & taken), None)
                state = other.reset(state, None if other is options.PANEL else free)
    return state


def settle(state: State, changed: Collection[str]) -> State:
    """Drop the zoom and the point once they mean nothing, and put a click on its cell."""
    ranges = options.RANGES[state[options.VIEW]]
    own = [option for each in options.RANGES["map"] for option in each.options]
    placed = [*options.ZOOMS, *options.AT.values()] if state[options.VIEW] == "map" else []
    state = with_axis_named(state, changed, options.X.parameter, own + placed)
    for each in ranges:
        state = each.settled(state, changed)
    state = _without_shared_axes(state, changed)
    if options.MEASURE.key in state.options:  # a link may have a short name, which the menu lacks
        with suppress(InputError):
            state = state.with_options({options.MEASURE: parameter_map.measure(state)})
    stale: list[Any] = []
    if (
        any(o.key in changed for each in ranges for o in (each.parameter, each.over))
        or options.VIEW.key in changed
    ):
        stale += [*options.ZOOMS, *options.AT.values()]
    for side, each in zip("xy", ranges, strict=False):
        if any(option.key in changed for option in (each.low, each.high, each.scale)):
            stale += options.ZOOM[side]
    if options.SHOWN.key in changed or options.DENSITY.key in changed:
        stale += options.ZOOM["y"]
    if changed and not options.can_hold_depression(state):
        stale.append(options.DEPRESSION)
    state = state.with_options({option: None for option in stale if option.key not in changed})
    for side, axis in zip("xy", options.axes(state), strict=False):
        at = options.AT[side]
        if at.key in changed and state[at] is not None:
            state = state.with_options({at: nearest_cell(axis, state[at])})
    return state


def update(state: State) -> Updates:
    picture, generations = _picture(state), state[options.GENERATIONS]
    picture.work(state)  # so that a bad axis is refused at once
    command = f"parasitoid-lab run scenario.json --generations {generations}"
    check("generations", generations, command=command)
    mark = "grey bar" if picture is diagram else "ring"
    unmarked = options.panelled(state) or (picture is diagram and state[options.DEPRESSION])
    own = "" if unmarked else f" The {mark} marks the sliders' settings."
    zoomed = any(end.key in state.options for end in options.ZOOMS)
    out = button("Zoom out", changes=dict.fromkeys(options.ZOOMS), cls="tiny")
    return {
        "map": {"overlay": picture.overlay(state)},
        "map-hint": {
            "children": [
                "Click a point for its run.",
                el("span", " Drag to zoom.", cls="mouse"),
                el("span", " Spread two fingers to zoom.", cls="finger"),
                own,
            ]
        },
        "map-zoom": {"children": out if zoomed else None},
    }


def _paint(state: State, result: Any, final: bool) -> Updates:
    words = "Save the numbers in view as CSV"
    words += f", up to {diagram.MOST_ROWS:,} points" if _picture(state) is diagram else ""
    data = button("CSV", action="csv", look="quiet", cls="tiny", title=words)
    return _picture(state).paint(state, result, final) | {"map-data": {"children": data}}


def _map_depends(state: State) -> Any:
    """Moving along the picture's own axes moves only its marker."""
    return [_picture(state).work(state).key(), _picture(state).looks(state)]


def _run_depends(state: State) -> Any:
    shown = (options.MEASURE, options.START, options.GENERATIONS, options.RUN_SCALE)
    return [state.scenario.to_dict(), chosen_values(state), [state[each] for each in shown]]


def _csv(state: State, _: Any) -> Download:
    picture = _picture(state)
    return picture.csv(state, finished(picture.work(state), picture.command(state)))


def _save(state: State, _: Any) -> Download:
    """Without any simulation, so that the commands draw the same picture from the file."""
    return saving.save(state.with_scenario(options.population(state)), None)


def _move_sliders(state: State, _: Any) -> State:
    moved = state.with_scenario(state.scenario.with_values(chosen_values(state)))
    kept = options.AT["x"] if state[options.DEPRESSION] and _picture(state) is diagram else None
    return moved.with_options({at: None for at in options.AT.values() if at is not kept})


PAGE = Page(
    layout=layout,
    options=options.OPTIONS,
    update=update,
    structure=structure,
    settle=settle,
    lasting=(options.VIEW,),
    views=[
        Job(
            "map",
            lambda s: _picture(s).work(s),
            _paint,
            _map_depends,
            lambda s: _picture(s).command(s),
            lambda s: _picture(s).draft(s),
        ),
        View("run", probe, _run_depends),
    ],
    actions={
        "save": _save,
        "adopt": _move_sliders,
        "classic": diagram.classic,
        "example": basins.example,
    },
    downloads={"csv": _csv},
    python=lambda state: _picture(state).python(state),
)
