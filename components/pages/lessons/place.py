"""Where a student is: the lesson, the step, and the answer so far."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from parasitoid_lab.components.framework.address import encode
from parasitoid_lab.components.framework.model_fields import within_limits
from parasitoid_lab.components.framework.state import MODE, PRESET, Option, State, read_number
from parasitoid_lab.components.pages.lessons.kept import (
    STUDENT,
    may_be_anothers,
    recognized,
    with_work,
    work_on,
)
from parasitoid_lab.components.pages.lessons.library import file_of, is_in_browser, lesson_named
from parasitoid_lab.components.pages.lessons.options import (
    CHOICE,
    LINKED,
    MARKED,
    NAME,
    OPENED,
    OWN_NUMBERS,
    STEP,
    TEXT,
    TRIED,
    VARY,
    VIEW,
)
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.changes import changed, value_at
from parasitoid_lab.models.lessons.lesson import Lesson, Step
from parasitoid_lab.models.lessons.marking import meets, solution_in
from parasitoid_lab.models.lessons.packing import pack
from parasitoid_lab.models.lessons.work import Answer, Work
from parasitoid_lab.models.scenarios.presets import DEFAULT_PRESET, PRESETS
from parasitoid_lab.models.scenarios.scenario import Scenario
from parasitoid_lab.runtime.limits import limit

_LINK_ROOM = 600  # characters for what a student's sliders and equations add to a step's address


def _kept_guess(state: State) -> float | None:
    place = place_of(state)
    return place.answer.guess if place else None


# Any text is taken, so that one which is no number stays in its box, with the reason beside it.
GUESS = Option[Any]("lessons.guess", "Your estimate", _kept_guess, str, lowest=-math.inf)
_ANSWER = (CHOICE, GUESS, TRIED)
OPTIONS: Collection[Option[Any]] = (NAME, TEXT, VIEW, STEP, *_ANSWER, OWN_NUMBERS, VARY, MARKED)


@dataclass(frozen=True)
class Place:
    name: str
    lesson: Lesson
    number: int
    step: Step  # with the student's own numbers
    answer: Answer
    work: Work | None  # None before a class, where nothing is kept and nothing kept is shown
    unread: str = ""  # why the estimate that was typed is no number

    @property
    def title(self) -> str:
        """The step's, as it is now. `step` has the one under which it was answered."""
        return self.lesson.step[self.number - 1].title

    @property
    def tried(self) -> bool:
        return self.answer.tried

    @property
    def kept(self) -> Answer:
        return self.work.answer(self.step) if self.work else Answer()

    @property
    def generations(self) -> int:
        return self.step.length(self.tried)


def _typed_guess(state: State) -> tuple[float | None, str]:
    """The number, or why there is none."""
    try:
        return read_number(state[GUESS], GUESS.key, GUESS.label), ""
    except InputError as error:
        return None, str(error)


def place_of(state: State) -> Place | None:
    """None in every view but a step's, and until we know whose the kept work is."""
    if not state[NAME] or state[VIEW] != "step" or may_be_anothers(state):
        return None
    lesson = lesson_named(state, state[NAME])
    if state[STEP] > len(lesson.step):
        raise InputError(f"{STEP.key}: this lesson has {len(lesson.step)} steps.", STEP.key)
    work = None if state[MODE] == "present" else work_on(state, lesson)
    step = (work.steps(lesson) if work else lesson.step)[state[STEP] - 1]
    answer, unread = work.answer(step) if work else Answer(), ""
    if not answer.tried:  # after that, the first prediction stands whatever the address says
        guess, unread = _typed_guess(state) if GUESS.key in state.options else (answer.guess, "")
        choice = state[CHOICE] or answer.choice
        answer = Answer(choice=choice, guess=guess, tried=state[TRIED] == "on")
    return Place(state[NAME], lesson, state[STEP], step, answer, work, unread)


def _belongs(scenario: Scenario, place: Place) -> bool:
    """Whether the scenario is the step's own, apart from what its sliders and its change may set."""
    step = place.step
    own = step.after if place.tried else step.before
    if step.equations == "editable" and place.tried:
        return not scenario.is_built_in
    if step.vary and place.work and place.work.own_numbers and not place.tried:
        return own == scenario  # an assignment's link holds the common numbers
    free = [path for path in (*step.sliders, *step.change) if path != "equations"]
    try:
        return own == scenario or changed(own, {p: value_at(scenario, p) for p in free}) == scenario
    except InputError:
        return False


def _showing(state: State, step: Step, scenario: Scenario) -> State:
    fresh = state.afresh(within_limits(scenario))
    return fresh.with_options(
        {o: state.options.get(o.key) for o in OPTIONS} | {PRESET: step.preset}
    )


def _answering(state: State, place: Place, answer: Answer) -> State:
    assert place.work
    answers = place.work.answers | {place.step.key: answer}
    return with_work(state, place.lesson, place.work.model_copy(update={"answers": answers}))


def _kept(state: State, place: Place, edited: Collection[str]) -> State:
    """Move what the student has just answered out of the address, and into the browser's keeping."""
    if place.work is None:  # a step that was tried a moment ago stays so for the hall
        return state.with_options({TRIED: "on"}) if state[TRIED] == "mine" and edited else state
    if state[OWN_NUMBERS] and not place.work.own_numbers:
        state = with_work(state, place.lesson, place.work.model_copy(update={"own_numbers": True}))
        return state.with_options(dict.fromkeys(_ANSWER))
    if all(option.key not in edited for option in _ANSWER):
        wrote = any(key.startswith(f"held.kept.{STUDENT}") for key in edited)
        return with_work(state, place.lesson, place.work) if wrote else state
    answer = place.answer
    if GUESS.key in edited and GUESS.key not in state.options and not place.kept.tried:
        answer = answer.model_copy(update={"guess": None})
    unread = {GUESS: state[GUESS]} if place.unread and not place.tried else {}
    return _answering(state, place, answer).with_options(dict.fromkeys(_ANSWER) | unread)


def _moved(state: State, edited: Collection[str]) -> tuple[State, bool]:
    """With nothing left over from the last view, lesson or step; and whether there was a move."""
    if "held.lesson" in edited and "lesson" in state.held:
        state = state.with_options({NAME: OPENED, STEP: None})
    if {NAME.key, "held.lesson"} & set(edited):
        state = state.with_options({OWN_NUMBERS: None})
    if moved := bool({NAME.key, STEP.key, VIEW.key, "held.lesson"} & set(edited)):
        state = state.with_options(dict.fromkeys(_ANSWER))
    if state[VIEW] != "marks":
        state = state.with_options({MARKED: None})
    return state, moved


def settle(state: State, edited: Collection[str]) -> State:
    """A new step brings its own scenario, and trying it makes the step's change."""
    state, moved = _moved(state, edited)
    if state[MODE] != "present" and not may_be_anothers(state):
        state = recognized(state)
    if (place := place_of(state)) is None:
        has_steps = state[VIEW] == "build" or (state[NAME] and state[VIEW] == "step")
        return state if has_steps else state.with_options({STEP: None})
    was_tried = state[TRIED] != "off" and TRIED.key not in edited
    state = _kept(state, place, edited)
    place = place_of(state) or place
    if state[TRIED] != "on":
        state = state.with_options({TRIED: "mine" if place.tried else None})
    step = place.step
    short_link = not edited and state.scenario == PRESETS[DEFAULT_PRESET].scenario
    if moved or short_link or was_tried != place.tried or not _belongs(state.scenario, place):
        return _showing(state, step, step.after if place.tried else step.before)
    if edited and step.challenge and place.kept.tried and place.kept.solution is None:
        solution = solution_in(step, state.scenario)
        if meets(step, solution):
            return _answering(state, place, place.kept.model_copy(update={"solution": solution}))
    return state


def try_step(state: State, _: Any) -> State:
    """Only the first prediction counts, so a step is not tried by a slip with none."""
    place = place_of(state)
    if place and not place.tried and place.answer.choice is None and place.answer.guess is None:
        wanted = "Type your estimate, as a number," if place.step.number else "Choose an answer"
        raise InputError(place.unread or f"{wanted} first.")
    return settle(state.with_options({TRIED: "on"}), [TRIED.key])


def packed(state: State) -> str | None:
    """The open lesson as a link holds it, if it leaves room for its longest scenario."""
    text = pack(file_of(state, state[NAME])[0])
    bare = state.with_options({TEXT: None})
    longest = max(
        len(encode(_showing(bare, step, scenario)))
        for step in lesson_named(state, state[NAME]).step
        for scenario in (step.before, step.after)
    )
    return text if len(text) + longest + _LINK_ROOM <= limit("link_length") else None


def shared(state: State) -> State:
    """The step as it is before anybody has answered; from a lecturer's views, the lesson's first."""
    given, name = replace(state, held={}), state[NAME]
    if not name or state[VIEW] in ("marks", "build"):
        return given.with_options({NAME: None, TEXT: None, MARKED: None})
    if is_in_browser(name):
        if (text := packed(state)) is None:
            raise InputError("This lesson is too long for a link. Give it out as a file.")
        given = given.with_options({NAME: LINKED, TEXT: text})
    elif name != LINKED:
        given = given.with_options({TEXT: None})
    if state[VIEW] == "set":
        given = given.with_options({OWN_NUMBERS: state[VARY] or None})
    view = "worksheet" if state[VIEW] in ("worksheet", "key") else None
    given = given.with_options({VIEW: view, VARY: None, **dict.fromkeys(_ANSWER)})
    steps = lesson_named(state, name).step
    step = steps[min(state[STEP], len(steps)) - 1 if state[VIEW] == "step" else 0]
    return _showing(given, step, step.before)
