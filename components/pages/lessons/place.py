"""Where a student is: the lesson, the step, the prediction, and whether it has been tried."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from parasitoid_lab.components.model_fields import with_model
from parasitoid_lab.components.pages.lessons.library import lesson_files, load, parsed
from parasitoid_lab.components.state import (
    PRESET,
    Option,
    State,
    flag_option,
    number_option,
    text_option,
)
from parasitoid_lab.components.uploads import uploaded
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE, Lesson, Step, changed
from parasitoid_lab.models.paths import did_you_mean
from parasitoid_lab.models.presets import DEFAULT_PRESET, PRESETS

OPENED = "opened-file"  # the name of a lesson that is held in the browser

NAME = text_option("lessons.name", "Lesson")
STEP = number_option("lessons.step", "Step", 1, low=1, whole=True)
CHOICE = number_option("lessons.choice", "Your choice", None, low=1, whole=True)
GUESS = number_option("lessons.guess", "Your estimate", None)
TRIED = flag_option("lessons.tried", "Tried")
OPTIONS: Collection[Option[Any]] = (NAME, STEP, CHOICE, GUESS, TRIED)


@dataclass(frozen=True)
class Place:
    name: str
    lesson: Lesson
    number: int
    tried: bool

    @property
    def step(self) -> Step:
        return self.lesson.step[self.number - 1]

    @property
    def generations(self) -> int:
        return (self.tried and self.step.generations_after) or self.step.generations


def _lesson(state: State) -> Lesson:
    name, files = state[NAME], lesson_files()
    if name == OPENED and "lesson" in state.held:
        title, content = uploaded(state.held["lesson"])
        return parsed(content[: LARGEST_FILE + 1], title)
    if name == OPENED:
        raise InputError(
            "That lesson was a file in a browser, which a link cannot hold. Open the file again."
        )
    if name not in files:
        raise InputError(
            f"{NAME.key}: there is no lesson {quoted(name)}.{did_you_mean(name, files)}"
        )
    return load(files[name])


def place_of(state: State) -> Place | None:
    """None on the list of lessons."""
    if not state[NAME]:
        return None
    lesson = _lesson(state)
    if state[STEP] > len(lesson.step):
        raise InputError(f"{STEP.key}: this lesson has {len(lesson.step)} steps.", STEP.key)
    return Place(state[NAME], lesson, state[STEP], state[TRIED])


def _belongs(state: State, step: Step) -> bool:
    """Whether the scenario is the step's own, apart from what its sliders and its change may set."""
    try:
        free = {
            path: state.subject.to_dict().get(path)
            if path == "schedule"
            else state.subject.get(path)
            for path in (*step.sliders, *step.change)
        }
        return changed(step.before, free) == state.subject
    except InputError:
        return False


def settle(state: State, edited: Collection[str]) -> State:
    """A new step brings its own scenario, and trying it makes the step's change."""
    if "held.lesson" in edited and "lesson" in state.held:
        state = state.with_options({NAME: OPENED, STEP: None})
    moved = not {NAME.key, STEP.key, "held.lesson"}.isdisjoint(edited)
    if moved:
        state = state.with_options({CHOICE: None, GUESS: None, TRIED: None})
    if (place := place_of(state)) is None:
        return state.with_options({STEP: None})
    step = place.step
    short_link = not edited and state.subject == PRESETS[DEFAULT_PRESET].scenario
    if moved or short_link or TRIED.key in edited or not _belongs(state, step):
        fresh = with_model(
            state.afresh(state.scenario), (step.after if place.tried else step.before).to_dict()
        )
        return fresh.with_options(
            {o: state.options.get(o.key) for o in OPTIONS} | {PRESET: step.preset}
        )
    return state
