"""A map of basins, with each attractor drawn on it."""

from itertools import chain, cycle
from string import ascii_uppercase
from typing import Any

from parasitoid_lab.components.display.theme import colour
from parasitoid_lab.components.figures.base import Figure, scatter, stroke
from parasitoid_lab.components.figures.maps import AREAS, Area, class_map, outcome_area
from parasitoid_lab.models.analysis.maps.basins import Basin, Basins
from parasitoid_lab.models.analysis.outcome.codes import Dynamics, split_outcome
from parasitoid_lab.models.scenarios.scenario import Scenario

_SPARE = (
    "second-area",
    "both-area",
    "undecided-area",
    "accent-soft",
    "first-area",
    "host-area",
    *AREAS[3:],
)
_KINDS = {
    "equilibrium": "steady",
    "quasiperiodic": "cycles that never quite repeat",
    "chaotic": "chaos",
}
_MOST_DOTS = 1500
_FEW_DOTS = 100  # as a steady state or a cycle has. They are drawn large


def behaviour(basin: Basin) -> str:
    """What runs in a basin end up doing; nothing where its outcome says it all."""
    found, dynamics = basin.attractor, split_outcome(basin.outcome)[1]
    if found is None:
        many = dynamics in (Dynamics.STEADY, Dynamics.NEUTRAL, Dynamics.FLUCTUATING)
        return "levels that depend on the start" if many else ""
    if found.kind == "periodic":
        return f"{found.period}-generation cycle" if found.period else "a long cycle"
    return _KINDS[found.kind]


def basin_areas(basins: Basins, scenario: Scenario) -> dict[int, Area]:
    """Each basin under a letter, in its survivors' colour unless another already has that."""
    outcomes = [basin.outcome for basin in basins.basins]
    own = [outcome_area(outcome, scenario, outcomes) for outcome in outcomes]
    unused = [shade for shade in _SPARE if all(area.shade != shade for area in own)]
    spare, areas, taken = chain(unused, cycle(_SPARE)), {}, set()
    for place, (basin, area) in enumerate(zip(basins.basins, own, strict=True)):
        words = ", ".join(filter(None, (area.label, behaviour(basin))))
        label = f"{ascii_uppercase[place % 26]}: {words}"
        shade = next(spare) if area.shade in taken else area.shade
        areas[place] = Area(label, shade, label)
        taken.add(shade)
    return {place: area for place, area in areas.items() if basins.basins[place].share}


def basin_map(basins: Basins, scenario: Scenario) -> Figure:
    grid = basins.grid
    drawn = class_map(grid.values, grid.x, grid.y, basin_areas(basins, scenario), scenario)
    for note in drawn["layout"]["annotations"]:
        note["text"] = f"<b> {note['text'][0]} </b>"
    across, up = (
        scenario.starts.index(scenario.targets(side.path)[0]) for side in (grid.x, grid.y)
    )
    listed = False
    for basin in basins.basins:
        if basin.points is None or not basin.share:
            continue
        points = basin.points[:_MOST_DOTS]
        mark: dict[str, Any] = {"color": colour("ink"), "size": 2}
        if len(points) < _FEW_DOTS:
            mark |= {"symbol": "diamond", "size": 9, "line": stroke("surface", 1)}
        dots = scatter("markers", points[:, across], points[:, up], marker=mark, hoverinfo="skip")
        drawn["data"].append(dots | {"name": "Where runs end up", "showlegend": not listed})
        listed = True
    return drawn
