"""What a page shows for typed equations or a schedule, if it can use neither."""

from typing import Any

from parasitoid_lab.components.display.widgets import Element, article, button, link, row
from parasitoid_lab.components.framework.decision import host_and_wasps
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.models.scenarios.presets import PLAIN_PRESETS


def refusal(state: State) -> Element:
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


def drop(state: State, _: Any) -> State:
    """The action behind the refusal's second button."""
    kept = state.preset and state[PRESET] in PLAIN_PRESETS
    return state.with_scenario(host_and_wasps(state)).with_options({} if kept else {PRESET: None})
