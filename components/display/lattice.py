"""The animated lattice, for any page. `assets/lab/lattice.mjs` plays it."""

import json
from typing import Any

from parasitoid_lab.components.display.lattice_frames import ROUTE
from parasitoid_lab.components.display.theme import shades
from parasitoid_lab.components.display.widgets import Element, button, el, href, row, species_tag
from parasitoid_lab.components.framework.address import encode
from parasitoid_lab.components.framework.page import Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.models.scenarios.scenario import Scenario

OPENING = 200
"""The generation shown until the lattice is first played: by then a pattern has formed."""


def lattice_updates(
    scenario: Scenario, name: str = "lattice", speed: float = 10, origin: str = ""
) -> Updates:
    """What a page's `update` adds. `speed` is in generations a second.

    A run in play goes on under the new scenario. Only a new side, start or `origin` begins it again.
    """
    starts = [(path, scenario.get(path)) for path in scenario.starts]
    settings = {
        "url": href(ROUTE),
        "scenario": encode(State(scenario)),
        "origin": repr([origin, scenario.get("simulation.side"), starts]),
        "speed": speed,
        "opening": OPENING,
    }
    return {name: {"data-lattice": json.dumps(settings)}}


def _panel(species: str, name: str) -> Element:
    scale = el("div", "0", el("span", cls="ramp"), el("span", cls="top-density"), cls="scale hint")
    picture = el("canvas", role="img", aria_label=f"Density of {name} in each patch")
    caption = el("figcaption", species_tag(species, name), el("span", cls="total hint"))
    return el("figure", caption, picture, scale, cls=species, data_species=species)


def lattice_view(
    scenario: Scenario, *tools: Any, name: str = "lattice", keys: bool = True
) -> Element:
    """A picture for each species, under Play, Step and Restart. With `keys`, a presenter's step it."""
    controls = row(
        button("Play", look="primary", data_order="toggle", data_step="toggle"),
        button("Step", data_order="step", data_step="next" if keys else None),
        button("Restart", data_order="restart"),
        el("span", cls="generation"),
        *tools,
    )
    return el(
        "div",
        el("span", id=name, hidden=True, cls="lattice-settings"),
        controls,
        el("p", cls="note warn", role="status"),
        el("div", *(_panel(*each) for each in shades(scenario.names).items()), cls="panels"),
        cls="lattice",
    )
