"""Building a lesson on the page, a step at a time, while the model checks it."""

import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from parasitoid_lab.components.controls import kept_box, select
from parasitoid_lab.components.figures.base import message
from parasitoid_lab.components.page import Updates
from parasitoid_lab.components.pages.lessons.coach import asked
from parasitoid_lab.components.pages.lessons.draft import (
    DRAFT,
    FATE,
    NONE,
    ORDER,
    SUMMARY,
    TITLE,
    Draft,
    draft_file,
    drafts,
    step_fields,
    step_of,
)
from parasitoid_lab.components.pages.lessons.drawing import PLAYED, TITLES, step_figure
from parasitoid_lab.components.pages.lessons.kept import forgetting, keeping
from parasitoid_lab.components.pages.lessons.library import parsed
from parasitoid_lab.components.pages.lessons.options import STEP, VIEW
from parasitoid_lab.components.pages.lessons.place import settle
from parasitoid_lab.components.pages.lessons.prose import phrase
from parasitoid_lab.components.pages.lessons.summary import desk, model_answer
from parasitoid_lab.components.state import ALL_PRESETS, PRESET, State
from parasitoid_lab.components.widgets import (
    Element,
    button,
    card,
    el,
    group,
    hint,
    link,
    note,
    plot,
    row,
    status,
)
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.changes import value_at
from parasitoid_lab.models.lessons.facts import facts_of
from parasitoid_lab.models.lessons.illustrations import NAMES
from parasitoid_lab.models.lessons.lesson import MOST_STEPS, Step
from parasitoid_lab.models.lessons.marking import faults, step_faults
from parasitoid_lab.models.lessons.wording import exactly, readings
from parasitoid_lab.models.system.model import TypedModel, as_model
from parasitoid_lab.models.wording.numbers import listed

_LINE, _TEXT = 200, 3000  # characters in a box of one line, and of several
_KINDS = {"choice": "A choice", "number": "An estimate", "written": "A written answer"}
_PICTURES = {NONE: "None"} | {name: name.replace("-", " ").capitalize() for name in NAMES}
_FIRST = {"kind": "choice", "fact": FATE, "figure": "series", "generations": "60", "within": "10"}
_FIRST |= dict.fromkeys(("path", "goal", "illustration"), NONE)
_LEAD = (
    "Each step starts from a scenario, changes one number and asks what will happen. The model "
    "works out the answer. Your draft is kept in this browser."
)


def _open(state: State) -> tuple[int, Draft] | None:
    steps = drafts(state)
    number = min(state[STEP], len(steps))
    return (number, steps[number - 1]) if steps else None


def _box(draft: Draft, box: str, label: str, usual: str = "", lines: bool = False) -> Element:
    return kept_box(
        draft.name(box), label, _TEXT if lines else _LINE, placeholder=usual, lines=lines
    )


def _pick(draft: Draft, box: str, label: str, choices: Mapping[str, str]) -> Any:
    return select(f"held.kept.{draft.name(box)}", label, choices)


def _pair(*controls: Any) -> Element:
    return el("div", *controls, cls="columns")


def _change(draft: Draft) -> list[Any]:
    parameter = _pick(draft, "path", "Parameter to change", {NONE: "None"} | draft.paths)
    if draft["path"] not in draft.paths:
        return [_pair(parameter)]
    old = value_at(draft.scenario, draft["path"])
    return [
        _pair(
            parameter,
            _box(draft, "value", "New value", "" if old is None else f"now {exactly(old)}"),
        )
    ]


def _question(draft: Draft) -> list[Any]:
    kind = draft["kind"]
    about = None if kind == "written" else _pick(draft, "fact", "About", draft.questions)
    rows = [
        _pair(
            _box(draft, f"{draft.fact}.choice{at}", f"Your words for “{words}”", words),
            _box(draft, f"{draft.fact}.feedback{at}", f"If “{words}” is wrong, say"),
        )
        for at, words in enumerate(draft.choices.values())
    ]
    return [
        _pair(_pick(draft, "kind", "Ask for", _KINDS), about),
        _box(draft, "question", "Question", draft.usual_question),
        _pair(_box(draft, "within", "Error allowed, in %")) if kind == "number" else None,
        _box(draft, "explanation", "Explanation, shown afterwards", lines=True),
        group("Choices and feedback", *rows) if kind == "choice" else None,
    ]


def _extras(draft: Draft) -> Element:
    figures = {name: TITLES[name] for name in PLAYED}
    look = _pair(
        None if as_model(draft.scenario).simulated else _pick(draft, "figure", "Figure", figures),
        _box(draft, "generations", "Generations"),
        _pick(draft, "illustration", "Illustration", _PICTURES),
    )
    if draft["path"] not in draft.paths:
        return el("div", group("Figure and illustration", look))
    goal = _pick(draft, "goal", "Goal to reach with the slider", {NONE: "None"} | draft.goals)
    bound = _box(draft, "bound", "Target") if draft["goal"].endswith(("<", ">")) else None
    values = _box(draft, "values", "Other values that a student may draw", "such as 0.3 0.4 0.6")
    same = hint("Your own words stay the same for everyone, so leave the numbers out of them.")
    return el(
        "div",
        group("Figure and illustration", look),
        group("Challenge", _pair(goal, bound)),
        group("Different numbers for each student", values, same),
    )


def _scenario_words(state: State) -> str:
    names = listed(as_model(state.subject).names.values())
    preset = ALL_PRESETS.get(state[PRESET])
    return f"The present scenario has {names}" + (
        f", and began as “{preset.title}”." if preset else "."
    )


def _step(state: State, number: int, draft: Draft) -> Element:
    tools = [
        button("Use the present scenario", action="take_scenario", cls="tiny"),
        button("Move earlier", action="move_step", cls="tiny") if number > 1 else None,
    ]
    try:
        change = [*_change(draft), *_question(draft), _extras(draft)]
    except InputError as error:
        change = [note(f"This step's scenario cannot be read. {error}", kind="bad")]
    form = card(
        f"Step {number}",
        _box(draft, "title", "Step title", f"Step {number}"),
        _box(draft, "text", "Text, shown first", lines=True),
        *change,
        group(
            "Remove",
            row(
                button("Remove this step", action="remove_step"),
                button("Clear the whole draft", action="clear_draft"),
            ),
        ),
        tools=tools,
    )
    checked = el("div", id="checked", cls="stack", role="status")
    result = card(
        "What the model says", plot("preview", "The step, once tried"), status("desk"), checked
    )
    return el("div", form, result, cls="building")


def builder(state: State) -> Element:
    opened = _open(state)
    dots = (
        button(
            str(number),
            changes={STEP: number},
            cls="dot",
            aria_label=f"Step {number}",
            aria_pressed=str(bool(opened and number == opened[0])).lower(),
        )
        for number in range(1, len(drafts(state)) + 1)
    )
    add = button(
        "Add a step from the present scenario",
        action="add_step",
        look="plain" if opened else "primary",
    )
    explore = link("Change it on Explore", "/", state.carried())
    about = _pair(kept_box(TITLE, "Lesson title", _LINE), kept_box(SUMMARY, "Summary", _LINE))
    finish = row(
        button("Try it as a student", action="finish", argument="step"),
        button("Give it out", action="finish", argument="set", look="primary"),
        cls="onward",
    )
    return desk(
        "Build a lesson",
        _LEAD,
        about,
        row(*dots, add, hint(_scenario_words(state), " ", explore)),
        opened and _step(state, *opened),
        opened and finish,
        cls="builder",
    )


def _checked(step: Step) -> list[Any]:
    compared = [each.when for each in step.choices[:1] if "before." in each.when]
    found = [f"{words}: {value}." for each in compared for words, value in readings(step, each)]
    wrong = [
        note("The model gives this question no answer here. Ask about something else.", kind="bad")
        if "choices hold" in fault and not fault.startswith("with")
        else note(fault[0].upper() + fault[1:], kind="bad")
        for fault in step_faults(step)
    ]
    answer = el("p", el("strong", "The answer: "), *phrase(model_answer(step)), ". ", *found)
    way = step.challenge and f"The challenge is met at {exactly(*step.challenge.example.values())}."
    return [
        asked(step),
        answer if step.predicts and not wrong else None,
        way and el("p", way),
        *wrong,
    ]


def checked_step(state: State) -> Updates:
    if state[VIEW] != "build" or not (opened := _open(state)):
        return {}
    number, draft = opened
    scenario = draft.scenario
    try:
        step = step_of(step_fields(draft, number))
        said, scenario = _checked(step), step.after
    except InputError as error:
        plain = Draft(draft.id, _FIRST | {"scenario": draft["scenario"]})
        step, said = step_of(step_fields(plain, number)), [note(str(error), kind="warn")]
    drawn = message("Try the lesson to see this grid.")
    if not (isinstance(scenario, TypedModel) and scenario.space):
        drawn = step_figure(facts_of(scenario, step.generations), step)
    drawn["layout"].get("meta", {}).pop("click", None)
    return {"preview": {"figure": drawn}, "checked": {"children": said}}


def settle_draft(state: State) -> State:
    """A drop-down whose choices have changed shows the one in force."""
    held = {key: value for key, value in state.held.items() if key != "building"}
    if state[VIEW] != "build":
        return replace(state, held=held)
    # Whatever is held brings the visitor back to this view from another page.
    state = replace(state, held=held | {"building": state.held.get("building", "on")})
    try:
        stale = {d.name("fact"): d.fact for d in drafts(state) if d.fact != d["fact"]}
    except InputError:
        return state
    return keeping(state, stale)


def _ordered(state: State, order: list[str], number: int) -> State:
    return keeping(state, {ORDER: " ".join(order)}).with_options({STEP: max(number, 1)})


def take_scenario(state: State, _: Any) -> State:
    if not (opened := _open(state)):
        return state
    return keeping(state, {opened[1].name("scenario"): json.dumps(state.subject.to_dict())})


def add_step(state: State, _: Any) -> State:
    order = [each.id for each in drafts(state)]
    if len(order) == MOST_STEPS:
        raise InputError(f"A lesson has at most {MOST_STEPS} steps.")
    new = Draft(next(str(each) for each in count(1) if str(each) not in order), _FIRST)
    state = keeping(state, {new.name(box): text for box, text in _FIRST.items()})
    return take_scenario(_ordered(state, [*order, new.id], len(order) + 1), None)


def move_step(state: State, _: Any) -> State:
    order, (number, _) = [each.id for each in drafts(state)], _open(state) or (0, None)
    if number > 1:
        order.insert(number - 2, order.pop(number - 1))
    return _ordered(state, order, number - 1)


def remove_step(state: State, _: Any) -> State:
    if not (opened := _open(state)):
        return state
    number, draft = opened
    order = [each.id for each in drafts(state) if each.id != draft.id]
    return _ordered(forgetting(state, draft.name("")), order, number - 1)


def clear_draft(state: State, _: Any) -> State:
    return forgetting(state, DRAFT).with_options({STEP: None})


def finish(state: State, view: Any) -> State:
    """Open the draft as any lesson file, once the model agrees with all of it."""
    content = draft_file(state)
    if found := faults(parsed(content, "lesson.toml")):
        raise InputError(f"The model disagrees in {found[0]}")
    file = {"name": "lesson.toml", "content": b64encode(content).decode()}
    opened = replace(state, held={**state.held, "lesson": file})
    return settle(opened.with_options({VIEW: "set" if view == "set" else None}), ["held.lesson"])


ACTIONS = {
    each.__name__: each
    for each in (add_step, take_scenario, move_step, remove_step, clear_draft, finish)
}
