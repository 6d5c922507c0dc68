"""Building a lesson on the page, a step at a time, while the model checks it."""

from collections.abc import Mapping
from typing import Any

from parasitoid_lab.components.controls.inputs import kept_box, select, upload
from parasitoid_lab.components.display.widgets import (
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
from parasitoid_lab.components.figures.base import Figure, message
from parasitoid_lab.components.framework.page import Updates
from parasitoid_lab.components.framework.state import PRESET, State
from parasitoid_lab.components.pages.lessons.building import open_draft, open_step
from parasitoid_lab.components.pages.lessons.coach import asked
from parasitoid_lab.components.pages.lessons.draft_step import (
    NEW_STEP,
    NONE,
    REST,
    DraftStep,
    step_fields,
    step_of,
)
from parasitoid_lab.components.pages.lessons.drafts import Draft, all_drafts, new_draft
from parasitoid_lab.components.pages.lessons.drawing import PLAYED, TITLES, step_figure, unclickable
from parasitoid_lab.components.pages.lessons.layout import dot
from parasitoid_lab.components.pages.lessons.library import check_size
from parasitoid_lab.components.pages.lessons.options import NAME, STEP, VIEW
from parasitoid_lab.components.pages.lessons.prose import phrase, prose
from parasitoid_lab.components.pages.lessons.summary import model_answer, view_frame
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.formatting import listed
from parasitoid_lab.models.lessons.changes import value_at
from parasitoid_lab.models.lessons.facts import facts_of
from parasitoid_lab.models.lessons.illustrations import NAMES
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE, Step
from parasitoid_lab.models.lessons.marking import step_faults
from parasitoid_lab.models.lessons.wording import exactly, filled, readings
from parasitoid_lab.models.scenarios.presets import PRESETS

_LINE, _TEXT = 500, 3000  # characters in a box of one line, and of several
_KINDS = {"choice": "A choice", "number": "An estimate", "written": "A written answer"}
_PICTURES = {NONE: "None"} | {name: name.replace("-", " ").capitalize() for name in NAMES}
_LEAD = (
    "Each step starts from a scenario, changes one number and asks what will happen. The model "
    "works out the answer."
)
_KEPT = "Drafts are only in this browser, which may clear them. Download the file to keep a lesson."
_AS_WRITTEN = "This step does more than the builder's form can, so the rest is as its file has it."


def _box(draft: DraftStep, box: str, label: str, usual: str = "", lines: bool = False) -> Element:
    return kept_box(
        draft.name(box), label, _TEXT if lines else _LINE, placeholder=usual, lines=lines
    )


def _pick(draft: DraftStep, box: str, label: str, choices: Mapping[str, str]) -> Any:
    return select(f"held.kept.{draft.name(box)}", label, choices)


def _pair(*controls: Any) -> Element:
    return el("div", *controls, cls="columns")


def _change(draft: DraftStep) -> list[Any]:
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


def _question(draft: DraftStep) -> list[Any]:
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


def _extras(draft: DraftStep) -> Element:
    figures = {name: TITLES[name] for name in PLAYED}
    look = _pair(
        None if draft.scenario.simulated else _pick(draft, "figure", "Figure", figures),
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
    names = listed(state.scenario.names.values())
    preset = PRESETS.get(state[PRESET])
    return f"The present scenario has {names}" + (
        f", and began as “{preset.title}”." if preset else "."
    )


def _form(draft: DraftStep) -> list[Any]:
    if draft["kind"] == REST:
        rest = kept_box(draft.name(REST), "The other fields", LARGEST_FILE, lines=True)
        return [
            _box(draft, "question", "Question"),
            _box(draft, "explanation", "Explanation, shown afterwards", lines=True),
            el("div", rest, hint(_AS_WRITTEN), cls="as-written"),
        ]
    try:
        return [*_change(draft), *_question(draft), _extras(draft)]
    except InputError as error:
        return [note(f"This step's scenario cannot be read. {error}", kind="bad")]


def _step(number: int, draft: DraftStep) -> Element:
    take = button("Use the present scenario", action="take_scenario", cls="tiny")
    tools = [
        None if draft["kind"] == REST else take,
        button("Move earlier", action="move_step", cls="tiny") if number > 1 else None,
        button("Remove this step", action="remove_step", cls="tiny"),
    ]
    form = card(
        f"Step {number}",
        _box(draft, "title", "Step title", f"Step {number}"),
        _box(draft, "text", "Text, shown first", lines=True),
        *_form(draft),
        tools=tools,
    )
    checked = el("div", id="checked", cls="stack", role="status")
    result = card(
        "What the model says", plot("preview", "The step, once tried"), status("desk"), checked
    )
    return el("div", form, result, cls="building")


def _draft_tools(state: State, draft: Draft) -> Element:
    """The way to the other drafts, and to new ones."""
    drafts = {each.name: f"{each.number}. {each.label}" for each in (*all_drafts(state), draft)}
    new = button("New draft", changes={NAME: new_draft(state).name, STEP: None})
    return row(
        select(NAME, "Draft", drafts, compact=True) if len(drafts) > 1 else None,
        new if draft.texts else None,
        upload("action.draft_from_file", "Open a lesson file", cls="button"),
        button("Delete this draft", action="delete_draft") if draft.texts else None,
        cls="drafts",
    )


def builder(state: State) -> Element:
    draft, opened = open_draft(state), open_step(state)
    dots = (dot(at + 1, opened[0]) for at in range(len(draft.order))) if opened else ()
    add = button(
        "Add a step from the present scenario",
        action="add_step",
        look="plain" if opened else "primary",
    )
    explore = link("Change it on Explore", "/", state.carried())
    about = _pair(
        kept_box(f"{draft.prefix}title", "Lesson title", _LINE),
        kept_box(f"{draft.prefix}summary", "Summary", _LINE),
    )
    finish = row(
        button("Try it as a student", changes={VIEW: None, STEP: None}),
        button("Download the lesson file", action="file"),
        hint(_KEPT),
        button("Give it out", changes={VIEW: "set"}, look="primary"),
        cls="onward",
    )
    return view_frame(
        "Build a lesson",
        _LEAD,
        _draft_tools(state, draft),
        about,
        row(*dots, add, hint(_scenario_words(state), " ", explore)),
        opened and _step(*opened),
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
    example = list(step.challenge.example.values()) if step.challenge else []
    has_one_number = len(example) == 1 and isinstance(example[0], int | float)
    return [
        asked(step),
        answer if step.predicts and not wrong else None,
        el("p", f"The challenge is met at {exactly(example[0])}.") if has_one_number else None,
        None if wrong else prose(filled(step, step.explanation), terms=False),
        *wrong,
    ]


def _preview(step: Step) -> Figure:
    if not step.after.is_built_in and step.after.simulated:
        return message("Try the lesson to see this grid.")
    return unclickable(step_figure(facts_of(step.after, step.length(tried=True)), step))


def checked_step(state: State) -> Updates:
    if state[VIEW] != "build" or not (opened := open_step(state)):
        return {}
    number, draft = opened
    try:
        check_size(step := step_of(step_fields(draft, number)))
        said, drawn = _checked(step), _preview(step)
    except InputError as error:
        said, drawn = [note(str(error), kind="warn")], message("Mend the step to see its figure.")
        if draft["kind"] != REST:  # its scenario can be shown while the form is filled in
            plain = DraftStep(draft.prefix, NEW_STEP | {"scenario": draft["scenario"]})
            drawn = _preview(step_of(step_fields(plain, number)))
    return {"preview": {"figure": drawn}, "checked": {"children": said}}
