"""What a student's browser keeps: `assets/lab/kept.mjs` stores it, and each request brings it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from pydantic import ValidationError

from parasitoid_lab.components.state import State
from parasitoid_lab.models.lessons.lesson import Lesson, Step, digest
from parasitoid_lab.models.lessons.work import LONGEST_WRITTEN, Part, Work, part_of

STUDENT = "student."  # all of a student's names start so, and a lecturer's draft's do not
NAME, ID = f"{STUDENT}name", f"{STUDENT}id"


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
    return f"{STUDENT}work.{digest(lesson.title)}"


def written_name(lesson: Lesson, step: Step) -> str:
    return f"{_work_name(lesson)}.{step.key}"


@lru_cache(maxsize=256)
def _read(text: str) -> Work | None:
    try:
        return Work.model_validate_json(text)
    except (ValidationError, ValueError):
        return None


def work_on(state: State, lesson: Lesson) -> Work:
    return _read(text_of(state, _work_name(lesson))) or Work()


def with_work(state: State, lesson: Lesson, work: Work) -> State:
    return keeping(state, {_work_name(lesson): work.model_dump_json(exclude_none=True)})


def part_in(state: State, lesson: Lesson) -> Part:
    """The work as it would be handed in."""
    written = kept(state, f"{_work_name(lesson)}.")
    responses = {key: text.strip()[:LONGEST_WRITTEN] for key, text in written.items()}
    return part_of(lesson, work_on(state, lesson), responses)


def done(part: Part) -> list[bool]:
    return [entry.tried or bool(entry.written) for entry in part.answers]
