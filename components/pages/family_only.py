"""What stands in for a page that can use only the built-in family, with no schedule."""

from typing import Any

from parasitoid_lab.components.display.widgets import article, button, link, row
from parasitoid_lab.components.framework.decision import host_and_wasps
from parasitoid_lab.components.framework.page import Page
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS


def layout(state: State) -> Any:
    typed = not state.scenario.is_built_in
    lead = (
        f"Your scenario has {'typed equations' if typed else 'a schedule'}, and this page works only "
        "with the built-in models, free of sprays and timed releases. Explore and Maps can use it."
    )
    back = link("Back to Explore", "/", state.carried(), cls="button primary")
    onward = button(
        "Start from a built-in model" if typed else "Go on without the schedule", action="drop"
    )
    return article("This page cannot use that model", lead, row(back, onward))


def _drop(state: State, _: Any) -> State:
    kept = state.preset and state[PRESET] in PLAIN_PRESETS
    return state.with_scenario(host_and_wasps(state)).with_options({} if kept else {PRESET: None})


FAMILY_ONLY = Page(
    layout, structure=lambda state: ["refused", state.scenario.is_built_in], actions={"drop": _drop}
)
