"""What the builder's buttons do. Opening a lesson replaces no draft, and what deletes can be undone."""

import json
from dataclasses import replace
from itertools import count
from typing import Any

from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.pages.lessons.draft_step import NEW_STEP, REST, DraftStep
from parasitoid_lab.components.pages.lessons.drafts import Draft, all_drafts, draft_named, new_draft
from parasitoid_lab.components.pages.lessons.kept import forgetting, keeping
from parasitoid_lab.components.pages.lessons.library import chosen_file, file_of
from parasitoid_lab.components.pages.lessons.options import NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.reopening import boxes_of
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.lesson import MOST_STEPS


def open_draft(state: State) -> Draft:
    """The one in the address, or else the last."""
    return draft_named(state, state[NAME]) or [new_draft(state), *all_drafts(state)][-1]


def open_step(state: State) -> tuple[int, DraftStep] | None:
    """With its number."""
    draft = open_draft(state)
    number = min(state[STEP], len(draft.order))
    return (number, draft.step(draft.order[number - 1])) if number else None


def settle_draft(state: State) -> State:
    """The address names the open draft, and a drop-down whose choices have changed shows the one in force."""
    held = {key: value for key, value in state.held.items() if key != "building"}
    if state[VIEW] != "build":
        return replace(state, held=held)
    # Whatever is held brings the visitor back to this view from another page.
    state = replace(state, held=held | {"building": state.held.get("building", "on")})
    draft = open_draft(state)
    state = state.with_options({NAME: draft.name})
    forms = (step for step in map(draft.step, draft.order) if step["kind"] != REST)
    try:
        stale = {step.name("fact"): step.fact for step in forms if step.fact != step["fact"]}
    except InputError:
        return state
    return keeping(state, stale)


def _ordered(state: State, draft: Draft, order: list[str], number: int) -> State:
    state = keeping(state, {f"{draft.prefix}steps": " ".join(order)})
    return state.with_options({STEP: max(number, 1)})


def _with_scenario(state: State, step: DraftStep) -> State:
    return keeping(state, {step.name("scenario"): json.dumps(state.scenario.to_dict())})


def take_scenario(state: State, _: Any) -> State:
    if not (opened := open_step(state)):
        return state
    number, step = opened
    return _with_scenario(state, step).undoable(f"Step {number} now has the present scenario.")


def add_step(state: State, _: Any) -> State:
    draft = open_draft(state)
    if len(order := draft.order) == MOST_STEPS:
        raise InputError(f"A lesson has at most {MOST_STEPS} steps.")
    id = next(str(each) for each in count(1) if str(each) not in order)
    new = draft.step(id)
    state = keeping(state, {new.name(box): text for box, text in NEW_STEP.items()})
    return _ordered(_with_scenario(state, new), draft, [*order, id], len(order) + 1)


def move_step(state: State, _: Any) -> State:
    draft, (number, _) = open_draft(state), open_step(state) or (0, None)
    order = draft.order
    if number > 1:
        order.insert(number - 2, order.pop(number - 1))
    return _ordered(state, draft, order, number - 1)


def remove_step(state: State, _: Any) -> State:
    if not (opened := open_step(state)):
        return state
    draft, (number, step) = open_draft(state), opened
    order = draft.order[: number - 1] + draft.order[number:]
    state = _ordered(forgetting(state, step.prefix), draft, order, number - 1)
    return state.undoable(f"Step {number} was removed.")


def delete_draft(state: State, _: Any) -> State:
    draft = open_draft(state)
    state = forgetting(state, draft.prefix).with_options({NAME: None, STEP: None})
    return state.undoable(f"The draft {quoted(draft.label)} was deleted.")


def _as_new_draft(state: State, content: bytes, name: str) -> State:
    draft, boxes = new_draft(state), boxes_of(content, name)
    state = keeping(state, {draft.prefix + box: text for box, text in boxes.items()})
    return state.with_options({VIEW: "build", NAME: draft.name, STEP: None})


def draft_from_file(state: State, file: Any) -> State:
    return _as_new_draft(state, *chosen_file(file))


def draft_from_lesson(state: State, _: Any) -> State:
    return _as_new_draft(state, *file_of(state, state[NAME]))


ACTIONS = {
    each.__name__: each
    for each in (
        add_step,
        take_scenario,
        move_step,
        remove_step,
        delete_draft,
        draft_from_file,
        draft_from_lesson,
    )
}
