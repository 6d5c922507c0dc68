"""Finds the lessons: those that ship here, and a lecturer's own folder."""

from functools import lru_cache
from pathlib import Path

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.lesson import LARGEST_FILE, Lesson, parse_lesson
from parasitoid_lab.runtime.settings import settings

TEXTS = Path(__file__).parent / "texts"

parsed = lru_cache(maxsize=64)(parse_lesson)


def lesson_files() -> dict[str, Path]:
    """Each file by its lesson's name. A leading number sets the order and is not part of the name."""
    folders = filter(None, (TEXTS, settings().lessons_dir))
    files = (file for folder in folders for file in sorted(folder.glob("*.toml")))
    return {file.stem.lstrip("0123456789-_ ") or file.stem: file for file in files}


def load(file: Path) -> Lesson:
    """A lesson as its file is now, so that an author sees an edit on the next click."""
    try:
        with file.open("rb") as opened:
            return parsed(opened.read(LARGEST_FILE + 1), file.name)
    except OSError as error:
        raise InputError(f"{quoted(file.name)} cannot be read: {error.strerror}.") from None
