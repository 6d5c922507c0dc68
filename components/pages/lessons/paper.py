"""Any lesson on paper: as a worksheet, or as its key."""

from string import ascii_uppercase
from typing import Any

from parasitoid_lab.components.controls.choices import drafted
from parasitoid_lab.components.display.food_web import food_web
from parasitoid_lab.components.display.formulas import formulas
from parasitoid_lab.components.display.theme import COLOURS, resolved
from parasitoid_lab.components.display.widgets import Element, button, el, hint, plot, row, status
from parasitoid_lab.components.figures.base import Figure, axis, figure, message
from parasitoid_lab.components.figures.maps import marker, outcome_map
from parasitoid_lab.components.framework.page import Updates
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.illustrations import illustration
from parasitoid_lab.components.pages.lessons.coach import asked, feedback
from parasitoid_lab.components.pages.lessons.drawing import TITLES, step_figure, unclickable
from parasitoid_lab.components.pages.lessons.layout import page_button
from parasitoid_lab.components.pages.lessons.library import check_size, lesson_named
from parasitoid_lab.components.pages.lessons.options import NAME, VIEW
from parasitoid_lab.components.pages.lessons.prose import phrase, prose
from parasitoid_lab.components.pages.lessons.summary import model_answer
from parasitoid_lab.models.analysis.maps.grid import MapWork
from parasitoid_lab.models.computing.work import complete
from parasitoid_lab.models.lessons.changes import path_words
from parasitoid_lab.models.lessons.facts import facts_of
from parasitoid_lab.models.lessons.lesson import Step
from parasitoid_lab.models.lessons.marking import right_choices, right_number
from parasitoid_lab.models.lessons.wording import exactly, filled, in_prose, posed

_MAP_CELLS = 3000  # as fine as a printed map of this size shows
_WHITE = {f"--{name}": light for name, (light, _) in COLOURS.items()}  # paper has no dark theme


def _figure(step: Step, key: bool) -> Figure:
    scenario = step.after if key else step.before
    if step.hidden and not key:
        blank = axis(range=[0, 1], showticklabels=False, fixedrange=True)
        return figure([], xaxis=blank | {"title": {"text": "Your sketch"}}, yaxis=blank)
    if step.figure == "lattice" and not scenario.is_built_in:
        return message("See this grid on the screen.")
    if step.figure != "map":
        return step_figure(facts_of(scenario, step.length(tried=key)), step)
    x, y = drafted(*step.map_axes, _MAP_CELLS)
    drawn = outcome_map(complete(MapWork(scenario, x, y), threads=1), scenario)
    drawn["layout"]["shapes"] = [*drawn["layout"].get("shapes", []), *marker(scenario, x, y)]
    return drawn


def _lines(count: int) -> Element:
    return el("div", *(el("div") for _ in range(count)), cls="lines")


def _choices(step: Step, key: bool) -> Element:
    right, items = right_choices(step) if key else [], []
    for at, choice in enumerate(step.choices):
        words = phrase(posed(step, choice.text))
        wrong = hint(*phrase(feedback(step, choice))) if key and at not in right else None
        said = el("strong", *words, " ✓") if at in right else el("span", *words)
        items.append(
            el("li", el("span", ascii_uppercase[at], cls="letter"), el("div", said, wrong))
        )
    return el("ul", *items, cls="options")


def _answer(step: Step, key: bool) -> list[Any]:
    if not key:
        estimate = el("div", "Your estimate:", cls="blank") if step.number else None
        reason = hint("Why do you think so?") if step.predicts else None
        return [estimate, reason, _lines(2 if step.predicts else 5)]
    found = None
    if step.number:
        ends = sorted(right_number(step) * (1 + side * step.within) for side in (-1, 1))
        accepted = f" Accept {in_prose(ends[0])} to {in_prose(ends[1])}."
        found = el("p", el("strong", f"{model_answer(step)} ✓"), accepted)
    return [found, prose(filled(step, step.explanation), terms=False)]


def _challenge(step: Step, key: bool) -> Element | None:
    if not (task := step.challenge):
        return None
    words = el("p", el("span", "Challenge, on the screen", cls="badge"), " ", *phrase(task.text))
    if not key:
        return el("div", words, _lines(1))
    ways = [
        f"{path_words(step.after, path)} = {'none' if value is None else exactly(value)}"
        if path in step.sliders and "equations" not in task.example
        else f"{path.partition('.')[2]} = {value}"
        for path, value in task.example.items()
        if path != "equations"
    ]
    text = el("pre", task.example["equations"].strip()) if "equations" in task.example else None
    why = el("p", *phrase(filled(step, task.explanation))) if task.explanation else None
    return el(
        "div",
        words,
        el("p", f"One way: {', '.join(ways)}{'.' * bool(ways)}"),
        text,
        why,
        cls="stack",
    )


def _step(number: int, step: Step, key: bool) -> Element:
    title = TITLES[step.figure] + (
        (", after the change" if key else ", at the start") if step.change else ""
    )
    drawn = unclickable(resolved(_figure(step, key)))
    picture = el(
        "figure", plot(f"figure-{number}", title, drawn), el("figcaption", title, cls="hint")
    )
    words = [
        prose(posed(step, step.text), terms=False),
        el("div", *formulas(step.after if key else step.before)) if step.equations else None,
        asked(step),
        _choices(step, key) if step.choices else None,
    ]
    beside = el("div", el("div", *words, cls="stack"), picture, cls="beside")
    return el(
        "section",
        # In one element, or Firefox may print the heading alone at the foot of a page.
        el("div", el("h2", f"{number}. {step.title}"), beside),
        *_answer(step, key),
        _challenge(step, key),
        illustration(step.illustration) if step.illustration and not key else None,
        cls="stack",
    )


def sheets_of_paper(state: State) -> Updates:
    if state[VIEW] not in ("worksheet", "key") or not state[NAME]:
        return {}
    lesson, key = lesson_named(state, state[NAME]), state[VIEW] == "key"
    check_size(*lesson.step)
    blanks = (el("div", words, cls="blank") for words in ("Name:", "Date:"))
    varied = key and any(step.vary for step in lesson.step)
    head = el(
        "div",
        el("p", lesson.summary),
        hint("These are the common numbers. A student's own are marked from the answer sheet.")
        if varied
        else None,
        None if key else row(*blanks),
        food_web(State(lesson.step[0].before)),
        cls="stack",
    )
    steps = (_step(number, step, key) for number, step in enumerate(lesson.step, 1))
    return {"handout": {"children": [head, *steps]}}


def paper(state: State) -> Element:
    lesson, key = lesson_named(state, state[NAME]), state[VIEW] == "key"
    other = page_button("Worksheet", {VIEW: "worksheet"}) if key else None
    printer = button("Print", look="primary", data_print="true")
    tools = row(
        page_button("‹ Set as work", {VIEW: "set"}, look="quiet"), other, printer, cls="unprinted"
    )
    page = el(
        "div",
        el("h1", f"{lesson.title}: {'key' if key else 'worksheet'}"),
        el("div", el("p", "Computing…"), id="handout", cls="stack"),
        cls="handout",
        style=_WHITE,
    )
    return el("div", tools, status("desk"), page, cls="article desk on-paper")
