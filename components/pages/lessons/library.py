"""Finds the lessons: those that ship here, a lecturer's own folder, an opened file and a link's."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from parasitoid_lab.components.model_fields import state_of_model
from parasitoid_lab.components.pages.lessons.options import LINKED, NAME, OPENED, TEXT
from parasitoid_lab.components.state import State
from parasitoid_lab.components.uploads import uploaded
from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE, Lesson, Step, parse_lesson
from parasitoid_lab.models.lessons.packing import unpack
from parasitoid_lab.models.scenarios.paths import did_you_mean
from parasitoid_lab.runtime.settings import settings

TEXTS = Path(__file__).parent / "texts"

parsed = lru_cache(maxsize=64)(parse_lesson)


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
    return parsed(_content(file), file.name)


def file_of(state: State, name: str) -> tuple[bytes, str]:
    """A lesson's content and its file's name."""
    if name == LINKED:
        return unpack(state[TEXT]), "lesson.toml"
    if name == OPENED and "lesson" in state.held:
        title, content = uploaded(state.held["lesson"])
        return content[: LARGEST_FILE + 1], title
    if name == OPENED:
        raise InputError(
            "That lesson was a file in this browser. Open the file again: your answers are kept."
        )
    if name not in (files := lesson_files()):
        raise InputError(
            f"{NAME.key}: there is no lesson {quoted(name)}.{did_you_mean(name, files)}"
        )
    return _content(files[name]), files[name].name


def lesson_named(state: State, name: str) -> Lesson:
    return parsed(*file_of(state, name))


def lessons_at_hand(state: State) -> dict[str, Lesson]:
    """All that can be read, by name. This visitor's own come last."""
    found = {}
    for name in (*lesson_files(), LINKED, OPENED):
        with suppress(InputError):
            found[name] = lesson_named(state, name)
    return found


@lru_cache(maxsize=64)
def check_size(*steps: Step) -> None:
    """Refuse steps whose models are larger than this server takes."""
    for step in steps:
        for scenario in (step.before, step.after):
            state_of_model(scenario.to_dict())
