"""The basins of attraction, and the table of their attractors."""

from typing import Any

from parasitoid_lab.components.controls.choices import DRAFT_CELLS, drafted
from parasitoid_lab.components.controls.share import python_command
from parasitoid_lab.components.display.widgets import hint, table
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures.basins import basin_areas, basin_map
from parasitoid_lab.components.framework.page import Download, Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.maps import options
from parasitoid_lab.components.pages.maps.options import axes
from parasitoid_lab.components.pages.maps.pointing import marks, pointed
from parasitoid_lab.models.analysis.bifurcations.tables import basin_table
from parasitoid_lab.models.analysis.maps.basins import Basins, BasinWork
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.runtime.export import csv_text
from parasitoid_lab.runtime.limits import check

_LEAST_SHARE = 0.001  # that one decimal of a percentage shows


def command(state: State) -> str:
    x, y = axes(state)
    return f"parasitoid-lab basins scenario.json --x {x} --y {y}"


def work(state: State) -> BasinWork:
    x, y = axes(state)
    unzoomed = [each.axis(state) for each in options.RANGES["basins"]]
    basins = BasinWork(options.population(state), x, y, unzoomed)
    check("cells", x.count * y.count, command=command(state))
    return basins


def draft(state: State) -> BasinWork:
    x, y = axes(state)
    return BasinWork(options.population(state), *drafted(x, y, DRAFT_CELLS // 2))


def looks(state: State) -> Any:
    return None


def _findings(state: State, found: Basins, finished: bool) -> list[Any]:
    names, areas = list(state.scenario.names.values()), basin_areas(found, state.scenario)
    rows = [
        [
            areas[place].label,
            f"{basin.share:.1%}" if basin.share >= _LEAST_SHARE else "under 0.1%",
            *(amount(None if basin.levels is None else basin.levels[i]) for i in range(len(names))),
        ]
        for place, basin in enumerate(found.basins)
        if basin.share
    ]
    head = ["Where runs end", "Share of this map", *(f"{name}, mean" for name in names)]
    alone = finished and len(rows) == 1 and found.basins[next(iter(areas))].points is not None
    remark = [hint("Every start on this map leads to the same attractor.")] if alone else []
    return [table("Attractors", head, rows), *remark]


def paint(state: State, found: Basins, finished: bool) -> Updates:
    return {
        "map": {"figure": pointed(basin_map(found, state.scenario), axes(state))},
        "findings": {"children": _findings(state, found, finished)},
    }


def overlay(state: State) -> list[dict[str, Any]]:
    return marks(state, axes(state))


def csv(state: State, found: Basins) -> Download:
    header, rows = basin_table(found)
    return Download(
        "basins.csv", csv_text((found.grid.x.path, found.grid.y.path, *header[2:]), rows)
    )


def python(state: State) -> str:
    return python_command(command(state))


def example(state: State, _: Any) -> State:
    name = "alternative-states"
    return state.afresh(PRESETS[name].scenario, name).with_options({options.VIEW: "basins"})
