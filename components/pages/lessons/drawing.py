"""A step's figure, over the run from before its change."""

import numpy as np

from parasitoid_lab.components.display.theme import SERIES, colour
from parasitoid_lab.components.figures import lessons as pictures
from parasitoid_lab.components.figures.base import Figure, species_line
from parasitoid_lab.components.figures.ensembles import trajectories
from parasitoid_lab.components.figures.ranges import span
from parasitoid_lab.components.figures.runs import phase_portrait, time_series
from parasitoid_lab.components.pages.explore.events import marks
from parasitoid_lab.models.analysis.maps.axes import parse_axis
from parasitoid_lab.models.lessons.facts import Facts, facts_of
from parasitoid_lab.models.lessons.lesson import Step

PLAYED = ("series", "log-series", "phase")
TITLES = {
    "series": "Numbers through time",
    "log-series": "Numbers through time, on a log scale",
    "phase": "Phase portrait",
    "eggs": "Eggs in 100 typical hosts",
    "curve": "What the model gives",
    "map": "Who persists",
    "runs": "Simulated runs",
    "lattice": "Numbers on the whole grid",
    "enemies": "Natural enemies",
}
# Times the present run's peak. Above that the earlier one leaves the plot, or it would flatten it.
_EARLIER_REACH = 5
_DOTTED = {"color": colour("muted"), "width": 1.5, "dash": "dot"}


def earlier(facts: Facts, step: Step) -> Facts | None:
    """The step's start, if anything has changed since."""
    return None if facts.scenario == step.before else facts_of(step.before, step.generations)


def _series(facts: Facts, before: Facts | None, step: Step) -> Figure:
    variables, log = facts.scenario.variables, step.figure == "log-series"
    shown = [name for name in step.show if name in variables] or variables
    shades = dict(zip(shown, SERIES, strict=False))
    columns = [variables.index(name) for name in shown]
    names = {shades[name]: facts.scenario.names[name] for name in shown}
    run, behind = facts.run[:, columns], None
    if before:
        at = {
            name: before.scenario.variables.index(name)
            for name in shown
            if name in before.scenario.names
        }
        at = {name: column for name, column in at.items() if before.run[:, column].any()}
        worded = {shades[name]: f"{before.scenario.names[name]}, before" for name in at}
        behind = (worded, before.run[: len(run), list(at.values())]) if at else None
    drawn = time_series(names, run, log, behind)
    for trace, column in zip(drawn["data"], columns, strict=False):
        trace["meta"] = {"run": {"y": column}}
    if behind:  # one entry for them all leaves a small plot its room
        for trace in drawn["data"][len(names) : len(names) + len(behind[0])]:
            trace["showlegend"] = False
        key = {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "name": "Before"}
        drawn["data"].append(key | {"line": _DOTTED})
    side = drawn["layout"]["yaxis"]
    if behind and not log and run.any():
        side["range"] = span(np.append(run, min(behind[1].max(), _EARLIER_REACH * run.max())), log)
    if facts.scenario.schedule.events:
        top = 10 ** side["range"][1] if log else side["range"][1]
        drawn["data"] += marks(facts.scenario, len(run) - 1, top)
    return drawn


def _runs(facts: Facts, before: Facts | None) -> Figure:
    drawn = trajectories(facts.ensemble, {})
    if before:
        times, run = before.ensemble.times, before.ensemble.traces[0]
        for column in range(len(before.scenario.variables)):
            line = species_line(SERIES[column], "First run, before", times, run[:, column])
            placed = {"yaxis": f"y{column + 1}".removesuffix("1"), "showlegend": column == 0}
            drawn["data"].append(line | placed | {"mode": "lines", "line": _DOTTED})
        drawn["layout"]["legend"] |= {"x": 1, "xanchor": "right"}
        drawn["layout"] |= {"showlegend": True, "meta": {}}
    return drawn


def unclickable(drawn: Figure) -> Figure:
    """The figure, on which a click no longer sets anything."""
    drawn["layout"].get("meta", {}).pop("click", None)
    return drawn


def step_figure(facts: Facts, step: Step) -> Figure:
    """Any but a map, which comes in pieces. A lattice is drawn as its totals."""
    before = earlier(facts, step)
    match step.figure:
        case "phase":
            alike = before and before.scenario.variables == facts.scenario.variables
            pinned = before.run if before and alike else None
            drawn = phase_portrait(
                facts.findings, facts.run, facts.scenario.variables[-2:], pinned=pinned
            )
            for trace in (each for each in drawn["data"] if each.get("name") == "Pinned"):
                trace["name"] = "Before"
            return drawn
        case "eggs":
            return pictures.eggs(facts, before)
        case "curve":
            return pictures.curve(facts, step.before, parse_axis(step.x or ""), step.y or "")
        case "runs" | "lattice":
            return _runs(facts, before)
        case "enemies":
            return pictures.enemies()
    return _series(facts, before, step)
