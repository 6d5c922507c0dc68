"""Explore's diagram of who attacks whom, which is drawn apart from the run so as not to slow it."""

from typing import Any

from parasitoid_lab.components.display.food_web import food_web
from parasitoid_lab.components.framework.page import View
from parasitoid_lab.components.framework.state import State


def _depends(state: State) -> Any:
    """In the built-in family an arrow changes only as a value is left out, or reaches 0 or 1."""
    if not state.scenario.is_built_in:
        return state.scenario.to_dict()
    scenario = state.scenario
    active = [(abs(value) > 0) + (value == 1) for value in scenario.values().values()]
    return [scenario.names, scenario.shared_host, active, scenario.events]


VIEW = View("web", lambda state: {"web": {"children": food_web(state)}}, _depends, follows=False)
