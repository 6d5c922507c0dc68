"""Finds the lessons: those that ship here, a lecturer's folder, an opened file, a link's and drafts."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from parasitoid_lab.components.framework.model_fields import within_limits
from parasitoid_lab.components.framework.state import State
from parasitoid_lab.components.framework.uploads import uploaded
from parasitoid_lab.components.pages.lessons.drafts import all_drafts, draft_file, draft_named
from parasitoid_lab.components.pages.lessons.options import DRAFTED, LINKED, NAME, OPENED, TEXT
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.handed_in import INSTALLED
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE, Lesson, Step, is_lesson, parse_lesson
from parasitoid_lab.models.lessons.marking import faults
from parasitoid_lab.models.lessons.packing import unpack
from parasitoid_lab.models.lessons.work import is_sheet
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.runtime.settings import settings

TEXTS = Path(__file__).parent / "texts"


@lru_cache(maxsize=4)
def _listed(*folders: tuple[Path, int]) -> dict[str, Path]:
    files = (file for folder, _ in folders for file in sorted(folder.glob("*.toml")))
    return {file.stem.lstrip("0123456789-_ ") or file.stem: file for file in files}


def lesson_files() -> dict[str, Path]:
    """Each file by its lesson's name. A leading number sets the order and is not part of the name.

    One slider move asks many times, so a folder is listed again only once it has changed.
    """
    folders = (each for each in (TEXTS, settings().lessons_dir) if each and os.path.isdir(each))
    return _listed(*((folder, folder.stat().st_mtime_ns) for folder in folders))


def _content(file: Path) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{quoted(file.name)} cannot be read: {error.strerror}.") from None


def load(file: Path) -> Lesson:
    """A lesson as its file is now, so that an author sees an edit on the next click."""
    return parse_lesson(_content(file), file.name)


def chosen_file(file: Any) -> tuple[bytes, str]:
    """The content and name of a file that was chosen as a lesson, under whatever name."""
    name, content = uploaded(file)
    if is_sheet(content) and not is_lesson(content):
        raise InputError(
            f"{quoted(name, 200)} is an answer sheet, not a lesson. It is for “Mark answer sheets”."
        )
    return content[: LARGEST_FILE + 1], name


@lru_cache(maxsize=16)
def _verified(content: bytes) -> bytes:
    """A draft's file, if the model agrees with all of it."""
    lesson = parse_lesson(content, "lesson.toml")
    check_size(*lesson.step)
    if found := faults(lesson):
        raise InputError(f"The model disagrees in {found[0]}")
    return content


def is_in_browser(name: str) -> bool:
    """Whether a link to this lesson must hold the whole of it."""
    return name == OPENED or name.startswith(DRAFTED)


def file_of(state: State, name: str) -> tuple[bytes, str]:
    """A lesson's content and its file's name."""
    if name == LINKED:
        return unpack(state[TEXT]), "lesson.toml"
    if name == OPENED and "lesson" in state.held:
        return chosen_file(state.held["lesson"])
    if name == OPENED:
        raise InputError(
            "That lesson was a file in this browser. Open the file again: your answers are kept."
        )
    if draft := draft_named(state, name):
        if not draft.texts:
            raise InputError(
                "That lesson is a draft, and this browser has nothing of it. Its author can give "
                "it out with “Get the link”."
            )
        return _verified(draft_file(draft)), "lesson.toml"
    if name not in (files := lesson_files()):
        raise InputError(
            f"{NAME.key}: there is no lesson {quoted(name)}.{did_you_mean(name, files)}"
        )
    return _content(files[name]), files[name].name


def lesson_named(state: State, name: str) -> Lesson:
    return parse_lesson(*file_of(state, name))


def lessons_at_hand(state: State) -> dict[str, Lesson]:
    """All that can be read, by name. This visitor's own come last. Drafts are slow, and left out."""
    found = {}
    for name in (*lesson_files(), LINKED, OPENED):
        with suppress(InputError):
            found[name] = lesson_named(state, name)
    return found


def titles_at_hand(state: State) -> dict[str, str]:
    """By name, with the drafts. This visitor's own come first."""
    titles = {name: lesson.title for name, lesson in lessons_at_hand(state).items()}
    titles |= {draft.name: draft.label for draft in all_drafts(state)}
    return dict(sorted(titles.items(), key=lambda pair: pair[0] in lesson_files()))


def source_of(name: str) -> str:
    """Where a lesson came from, in words that tell two with one title apart."""
    if name.startswith(DRAFTED):
        return name.replace("-", " ")
    return {OPENED: "the opened file", LINKED: "from the link"}.get(name, INSTALLED)


@lru_cache(maxsize=64)
def check_size(*steps: Step) -> None:
    """Refuse steps whose models are larger than this server takes."""
    for step in steps:
        for scenario in (step.before, step.after):
            within_limits(scenario)
