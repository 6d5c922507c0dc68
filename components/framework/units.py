"""Choosing another unit of area converts every number to it, or else waits for its size."""

from typing import Any

from parasitoid_lab.components.controls.inputs import select, text_box
from parasitoid_lab.components.display.widgets import button, el, row
from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.decision import NEW_UNIT, PLAN, THRESHOLD, UNIT_SIZE
from parasitoid_lab.components.framework.state import AREA, PRESET, UNIT, State, as_text
from parasitoid_lab.models.biocontrol.site import size_ratio, unit_name
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.scenarios.rescaling import rescaled, scaled

# The settings that have a unit of area, each with the power of its size by which they change.
PER_AREA = {THRESHOLD: 1, PLAN["females"]: 1, PLAN["spray_price"]: 1, AREA: -1}


def _converted(state: State, size: float) -> State:
    """For a unit of area that is `size` times the present one."""
    if size == 1:
        return state
    if not state.scenario.is_plain:
        raise InputError(
            "Typed equations and schedules cannot be converted to another unit. Choose a built-in "
            "model with no schedule on Explore first."
        )
    records, uncertainty = decision.still_fitted(state)
    scenario, uncertainty = rescaled(state.scenario, uncertainty, size)
    records = tuple(each.rescaled(state.scenario, scenario, size) for each in records)
    amounts = {
        option: option.parse(as_text(scaled(state[option], size**power)))
        for option, power in PER_AREA.items()
        if option.key in state.options
    }
    state = decision.with_fitted(state, [*records, *decision.kept_life_tables(state)], uncertainty)
    return state.with_scenario(scenario).with_options({**amounts, PRESET: None})


def _has_a_size(state: State) -> bool:
    """Whether the numbers are tied to the present unit. If not, a new unit only names theirs."""
    records, uncertainty = decision.still_fitted(state)
    paths = [*uncertainty.spreads, *(path for each in records for path in each.measured)]
    if any(path.endswith(".search") for path in paths):
        return True
    untouched = state.scenario.is_plain and state.preset and state.preset.scenario == state.scenario
    typed = not untouched or any(option.key in state.options for option in PER_AREA)
    return state[UNIT] != "none" and typed


def settled(before: State, state: State) -> State:
    """`state` as the user has just edited it from `before`, with every number in the unit that it names."""
    old, chosen = before[UNIT], state[UNIT] != before[UNIT]
    if not chosen and not (state[NEW_UNIT] and state[UNIT_SIZE]):
        return state
    new = state[UNIT] if chosen else state[NEW_UNIT]
    size = size_ratio(new, old) if chosen else state[UNIT_SIZE]
    if size is None and new != "none" and _has_a_size(before):
        return state.with_options({UNIT: before.options.get(UNIT.key), NEW_UNIT: new})
    state = _converted(state, size or 1).with_options({UNIT: new, NEW_UNIT: None, UNIT_SIZE: None})
    if size in (None, 1):
        return state
    wasted = any(state.scenario.get(f"{wasp}.time_wasting") for wasp in state.scenario.species[1:])
    return state.undoable(
        f"Every number has been converted from each {unit_name(old)} to each {unit_name(new)}."
        + " Time wasted counts the other females in one unit, so its effect differs a little."
        * wasted
    )


def unit_controls(state: State, meaning: str) -> list[Any]:
    """The choice of a unit, and the question that a change of it may raise."""
    if not state[NEW_UNIT]:
        return [select(UNIT, meaning=meaning)]
    new, old = unit_name(state[NEW_UNIT]), unit_name(state[UNIT], plural=True)
    whose = " (one arena, unless you gave another area)" * (state[UNIT] == "none")
    question = el(
        "div",
        text_box(
            UNIT_SIZE,
            f"One {new} is how many {old}?",
            meaning=f"Your numbers are for each {unit_name(state[UNIT])}{whose}, and will be converted.",
        ),
        row(
            button(f"They are per {new} already", changes={UNIT_SIZE: 1}, cls="tiny"),
            button("Cancel", changes={NEW_UNIT: None}, cls="tiny", look="quiet"),
        ),
        cls="stack note",
        role="group",
        aria_label="Change of unit",
    )
    return [select(UNIT, meaning=meaning), question]
