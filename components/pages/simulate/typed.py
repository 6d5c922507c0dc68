"""Simulate, for typed equations: they can run on a lattice, but not by individuals."""

from typing import Any

import numpy as np

from parasitoid_lab.components.controls.inputs import preset_select, slider, slider_groups
from parasitoid_lab.components.display.lattice import lattice_updates
from parasitoid_lab.components.display.runs import badged
from parasitoid_lab.components.display.theme import shades
from parasitoid_lab.components.display.widgets import article, button, el, link, row, workspace
from parasitoid_lab.components.figures.runs import time_series
from parasitoid_lab.components.framework.page import Download, Job, Page, Updates
from parasitoid_lab.components.framework.results import finished
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.family_only import FAMILY_ONLY
from parasitoid_lab.components.pages.simulate import options
from parasitoid_lab.components.pages.simulate.layout import edges, lattice_results
from parasitoid_lab.components.pages.simulate.runs import LOST_NOTE
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.scenarios.presets import PRESETS
from parasitoid_lab.models.scenarios.scenario import parse_scenario
from parasitoid_lab.models.simulators.engine import LOST_BELOW, Stop
from parasitoid_lab.models.simulators.expected import Totals
from parasitoid_lab.models.simulators.replicates import stop_reason
from parasitoid_lab.runtime import limits
from parasitoid_lab.runtime.export import csv_text

_OFFER = (
    "Your equations can run in every patch of a square lattice, with some of each variable moving to "
    "the neighbouring patches. Runs of individuals need a built-in model."
)


def _layout(state: State) -> Any:
    model = state.scenario
    if model.is_built_in or model.events:
        return FAMILY_ONLY.layout(state)
    if not model.simulated:
        back = link("Back to Explore", "/", state.carried(), cls="button")
        return article(
            "Add space",
            _OFFER,
            row(button("Run it on a lattice", action="spread", look="primary"), back),
        )
    moving = model.dispersals
    sidebar = [
        el("div", preset_select(PRESETS), cls="presets"),
        el(
            "div",
            *(slider(path, state) for path in (*moving, "simulation.side")),
            edges(),
            cls="main-sliders",
        ),
        el(
            "div",
            el("div", *slider_groups(state, model.values())),
            row(button("Save scenario", action="save", cls="tiny")),
            cls="more-controls",
        ),
    ]
    return workspace(sidebar, lattice_results(model), "Simulate", cls="simulate")


def _structure(state: State) -> Any:
    model = state.scenario
    return [repr(model.structure()), model.names, model.simulated, state[PRESET]]


def _command(state: State) -> str:
    return f"parasitoid-lab run scenario.json --generations {state[options.GENERATIONS]}"


def _work(state: State) -> Totals | None:
    if not state.scenario.simulated:
        return None
    limits.check("generations", state[options.GENERATIONS], _command(state))
    limits.check("lattice_side", state.scenario.get("simulation.side"), _command(state))
    work = Totals(state.scenario, state[options.GENERATIONS])
    options.check_run_length(work.cost(), _command(state))
    return work


def _update(state: State) -> Updates:
    speed = int(state[options.SPEED])
    return (
        lattice_updates(state.scenario, speed=speed, origin=state[PRESET]) if _work(state) else {}
    )


def _paint(state: State, result: tuple[np.ndarray, Stop] | None, _: bool) -> Updates:
    if result is None:
        return {}
    (totals, stop), names = result, state.scenario.names
    lost = [
        name for name, total in zip(names.values(), totals[-1], strict=True) if total < LOST_BELOW
    ]
    fate = f"{listed(lost)} {'are' if len(lost) > 1 else 'is'} lost" if lost else "everything lasts"
    said = f"Over {len(totals) - 1:,} generations on this lattice, {fate}."
    if stop:
        said = f"The run ends at generation {len(totals) - 1:,} because {stop_reason(state.scenario, stop, 0)}."
    badge, look = ("Does not persist", "bad") if lost or stop else ("Persists", "")
    drawn = time_series(shades(names), totals, state[options.SCALE] == "log")
    drawn["layout"]["yaxis"]["title"]["text"] = "Total"
    return {
        "verdict": {"children": badged(badge, look, said, [LOST_NOTE])},
        "runs": {"figure": drawn},
        "downloads": {"children": button("Totals as CSV", action="run", cls="tiny")},
    }


def _csv(state: State, _: Any) -> Download:
    if (work := _work(state)) is None or (result := finished(work)) is None:
        raise InputError("There is nothing to download yet.")
    rows = ([generation, *row] for generation, row in enumerate(result[0].tolist()))
    return Download("totals.csv", csv_text(["generation", *state.scenario.names], rows))


def _spread(state: State, _: Any) -> State:
    return state.with_scenario(
        parse_scenario(state.scenario.to_dict() | {"simulation": {"kind": "lattice"}})
    )


PAGE = Page(
    layout=_layout,
    update=_update,
    structure=_structure,
    views=[Job("runs", _work, _paint, command=_command)],
    actions={**FAMILY_ONLY.actions, "spread": _spread, "run": _csv},
    python=lambda state: f"print(lab.run(scenario, generations={state[options.GENERATIONS]})[-1])",
)
