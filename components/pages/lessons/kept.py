"""What a student's browser keeps: `assets/lab/held.mjs` stores it, and each request brings it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from pydantic import ValidationError

from parasitoid_lab.components.framework.state import MODE, State
from parasitoid_lab.models.lessons.lesson import Lesson, Step, digest
from parasitoid_lab.models.lessons.work import LONGEST_WRITTEN, Part, Work, part_of

STUDENT = "student."  # all of a student's names start so, and a lecturer's draft's do not
NAME, ID = f"{STUDENT}name", f"{STUDENT}id"
WORK = f"{STUDENT}work."
# Held from when the kept work is known to be this visitor's, until the tab opens another link.
_RECOGNIZED = "visit.student"


def kept(state: State, start: str) -> dict[str, str]:
    """The texts whose names start so, by the rest of their names."""
    prefix = f"kept.{start}"
    return {
        key.removeprefix(prefix): text
        for key, text in state.held.items()
        if key.startswith(prefix) and isinstance(text, str)
    }


def text_of(state: State, name: str) -> str:
    text = state.held.get(f"kept.{name}")
    return text if isinstance(text, str) else ""


def keeping(state: State, texts: Mapping[str, str]) -> State:
    return replace(state, held={**state.held, **{f"kept.{name}": texts[name] for name in texts}})


def forgetting(state: State, start: str) -> State:
    held = {key: each for key, each in state.held.items() if not key.startswith(f"kept.{start}")}
    return replace(state, held=held)


def _work_name(lesson: Lesson) -> str:
    """By its title, which is the same in a folder, a file and a link."""
    return f"{WORK}{digest(lesson.title)}"


def written_name(lesson: Lesson, step: Step) -> str:
    return f"{_work_name(lesson)}.{step.key}"


@lru_cache(maxsize=256)
def _read(text: str) -> Work | None:
    try:
        return Work.model_validate_json(text)
    except ValidationError, ValueError:
        return None


def _written(state: State, lesson: Lesson) -> dict[str, str]:
    """The written answers, by the step's key."""
    texts = kept(state, f"{_work_name(lesson)}.")
    return {key: text.strip()[:LONGEST_WRITTEN] for key, text in texts.items()}


def work_on(state: State, lesson: Lesson) -> Work:
    work = _read(text_of(state, _work_name(lesson))) or Work()
    titles = dict.fromkeys(_written(state, lesson), "") | work.titles
    return work.model_copy(update={"titles": titles})


def with_work(state: State, lesson: Lesson, work: Work) -> State:
    text = work.with_titles(lesson).model_dump_json(exclude_none=True)
    return keeping(state, {_work_name(lesson): text})


def part_in(state: State, lesson: Lesson) -> Part:
    """The work as it would be handed in."""
    return part_of(lesson, work_on(state, lesson), _written(state, lesson))


def done(lesson: Lesson, part: Part) -> list[bool]:
    """For each step. One that asks for a written answer is not done by reading ours."""
    answers = zip(lesson.step, part.answers, strict=True)
    return [entry.tried if step.predicts else bool(entry.written) for step, entry in answers]


def _is_work(text: str) -> bool:
    """Merely opening an assignment keeps a record with no answers, which is not."""
    work = _read(text)
    return work is None or bool(work.answers)


def begun_elsewhere(state: State, lessons: Iterable[Lesson]) -> int:
    """On how many lessons besides these there is work."""
    begun = {
        WORK + name.split(".")[0] for name, text in kept(state, WORK).items() if _is_work(text)
    }
    return len(begun - set(map(_work_name, lessons)))


def may_be_anothers(state: State) -> bool:
    """Whether the browser has work from an earlier visit, which this visitor has not yet claimed."""
    if _RECOGNIZED in state.held or state[MODE] == "present":
        return False
    return any(map(_is_work, kept(state, STUDENT).values()))


def recognized(state: State) -> State:
    """With whatever work is kept taken for this visitor's own."""
    if _RECOGNIZED in state.held:
        return state
    return replace(state, held={**state.held, _RECOGNIZED: "yes"})
