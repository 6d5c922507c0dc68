"""The bifurcation diagram, and the table of its turning points."""

import math
from dataclasses import replace
from typing import Any

from parasitoid_lab.components.controls.share import python_command
from parasitoid_lab.components.display.widgets import el, group, hint
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.bifurcation import bifurcation_diagram, upright
from parasitoid_lab.components.framework.page import Download, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import options
from parasitoid_lab.components.pages.maps.options import axes
from parasitoid_lab.components.pages.maps.pointing import pointed
from parasitoid_lab.models.analysis.bifurcations.diagram import Diagram, DiagramWork
from parasitoid_lab.models.analysis.bifurcations.sweep import DIRECTIONS, Sweep
from parasitoid_lab.models.analysis.bifurcations.tables import orbit_table
from parasitoid_lab.models.analysis.bifurcations.turning_points import Point
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.wording.turning_points import TECHNICAL, words
from parasitoid_lab.runtime.export import csv_text

MOST_COLUMNS = 3000
MOST_ROWS = 250_000  # in its CSV: about 15 MB, which a spreadsheet opens without trouble
_DRAFT_COLUMNS = 150
_KEPT, _KEPT_IN_A_DRAFT = 300, 120  # generations of each column's run
# A close-up of densities catches fewer of a run's points, so it keeps more of them.
_KEPT_IN_A_CLOSE_UP, _MOST_POINTS = 1000, 1_000_000
_EXACT = 1e-5  # a turning point's relative error, below which it would not show in six digits


def _sweep(state: State) -> Sweep:
    whole = options.SWEEP.axis(state)
    outer = (whole.low, whole.high) if options.window(state, "x") else None
    return Sweep(options.population(state), axes(state)[0], state[options.DEPRESSION], outer)


def command(state: State) -> str:
    held = state[options.DEPRESSION]
    depression = "" if held is None else f" --depression {held!r}"
    return f"parasitoid-lab bifurcation scenario.json --x {axes(state)[0]}{depression}"


def _directions(state: State) -> tuple[str, ...]:
    return DIRECTIONS if state[options.DIRECTION] == "all" else (state[options.DIRECTION],)


def work(state: State) -> DiagramWork:
    sweep, densities = _sweep(state), options.window(state, "y")
    if sweep.axis.count > MOST_COLUMNS:
        raise InputError(
            f"The page draws at most {MOST_COLUMNS:,} columns of {sweep.axis.path}. "
            f"For more, run: {command(state)} --print orbits",
            options.SWEEP.cells.key,
        )
    if state[options.SHOWN] not in sweep.scenario.variables:
        known = ", ".join(sweep.scenario.variables)
        raise InputError(
            f"maps.species must be one of {known} in this scenario.", options.SHOWN.key
        )
    if densities and densities[0] <= 0 and state[options.DENSITY] == "log":
        raise InputError("A log scale cannot be zoomed to 0.", options.ZOOM["y"][0].key)
    kept = min(_KEPT_IN_A_CLOSE_UP, _MOST_POINTS // sweep.axis.count) if densities else _KEPT
    return DiagramWork(sweep, _directions(state), kept=kept, only=state[options.SHOWN])


def draft(state: State) -> DiagramWork:
    """The runs alone, in fewer columns."""
    sweep = _sweep(state)
    fewer = replace(sweep.axis, count=min(sweep.axis.count, _DRAFT_COLUMNS))
    rough, one_way = replace(sweep, axis=fewer), _directions(state)[-1:]
    return DiagramWork(rough, one_way, ("orbits",), _KEPT_IN_A_DRAFT, state[options.SHOWN])


def looks(state: State) -> Any:
    return [state[options.DENSITY], options.window(state, "y")]


def _place(point: Point, diagram: Diagram) -> list[Any]:
    side = diagram.sweep.axis
    parameter = diagram.sweep.scenario.describe(side.path)
    narrow = int(math.log10(max(abs(point.place) / (side.high - side.low), 1)))
    place = amount(point.place, min(6 + narrow, 9))
    if point.error > _EXACT * abs(point.place):
        place = f"{amount(point.place, 4)} ± {amount(point.error, 1)}"
    logged = side.path == "host.growth" and not point.error and point.place > 0
    rate = el("span", f"ln λ = {amount(round(math.log(point.place), 6), 6)}") if logged else None
    return [el("strong", f"{parameter.symbol or parameter.label} = {place}"), rate]


def _entry(number: int | None, point: Point, diagram: Diagram) -> Any:
    headline, detail = words(point, diagram.sweep.scenario)
    kind = el("span", TECHNICAL[point.kind], cls="badge")
    return el(
        "li",
        el("span", str(number or ""), cls="flag" if number else None),
        el("div", *_place(point, diagram), cls="place"),
        el("div", el("p", el("strong", headline), " ", kind), el("p", detail)),
    )


def _findings(diagram: Diagram, finished: bool) -> list[Any]:
    seen = [point for point in diagram.points if point.stable]
    hidden = [_entry(None, point, diagram) for point in diagram.points if not point.stable]
    nothing = "No stable equilibrium changes its nature in this range." if finished else "Looking…"
    entries = [_entry(number, point, diagram) for number, point in enumerate(seen, 1)]
    more = group(f"{len(hidden)} more on unstable equilibria", el("ul", *hidden, cls="points"))
    return [
        el("ol", *entries, cls="points") if seen else hint(nothing),
        *([more] if hidden else []),
    ]


def paint(state: State, diagram: Diagram, finished: bool) -> Updates:
    log, densities = state[options.DENSITY] == "log", options.window(state, "y")
    drawn = bifurcation_diagram(diagram, state[options.SHOWN], tuple(diagram.runs), log, densities)
    return {
        "map": {"figure": pointed(drawn, axes(state))},
        "findings": {"children": _findings(diagram, finished)},
    }


def overlay(state: State) -> list[dict[str, Any]]:
    """A mark at the scenario's own value, unless K follows the sweep, and a line at the chosen one."""
    (side,) = axes(state)
    own = None if state[options.DEPRESSION] else state.scenario.get(side.path)
    lines = ((own, "muted-band", 7), (state[options.AT["x"]], "ink", 1))
    return [
        upright(place, shade, width)
        for place, shade, width in lines
        if place is not None and side.low <= place <= side.high
    ]


def with_capacity(state: State, point: dict[str, float]) -> dict[str, float]:
    """A point of the sweep, with the K that follows it if the depression is held."""
    return {path: float(v) for at in point.values() for path, v in _sweep(state).values(at).items()}


def csv(state: State, diagram: Diagram) -> Download:
    header, rows = orbit_table(diagram, state[options.SHOWN], options.window(state, "y"), MOST_ROWS)
    return Download("bifurcation.csv", csv_text((diagram.sweep.axis.path, *header[1:]), rows))


def python(state: State) -> str:
    return f'{python_command(command(state))}\n# For the curves, add "--print", "orbits".'


def classic(state: State, _: Any) -> State:
    """Beddington, Free and Lawton's diagram: growth rises while the depression q stays at 0.4."""
    sweep = options.SWEEP
    settings = {
        options.VIEW: "bifurcation",
        options.DEPRESSION: 0.4,
        sweep.parameter: "host.growth",
    }
    settings |= {sweep.low: 1.2, sweep.high: 25, sweep.scale: "log"}
    return state.afresh(PRESETS["chaos"].scenario, "chaos").with_options(settings)
