"""A class's files as answer sheets, sorted by lesson. Whatever cannot be used is named, and stops nothing."""

import io
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.lessons.lesson import Lesson, parse_lesson
from parasitoid_lab.models.lessons.work import LARGEST_SHEET, Part, Sheet, parse_sheet

MOST_FILES = 1200  # a very large class, with its second copies
_MOST_UNPACKED = 30_000_000  # bytes from all zip files together: 25 kB for each of those
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and other scripts

File = tuple[str, bytes]


def one_line(text: str) -> str:
    """With no control characters, and each accent in one form, so that a name equals itself."""
    letters = unicodedata.normalize("NFC", text)
    return " ".join(
        "".join(c if c.isprintable() or c in _JOINERS else " " for c in letters).split()
    )


@dataclass(frozen=True)
class Script:
    """One student's answers to one lesson."""

    file: str
    sheet: Sheet
    part: Part

    @property
    def name(self) -> str:
        return one_line(self.sheet.name)

    @property
    def id(self) -> str:
        return one_line(self.sheet.id)

    @property
    def student(self) -> str:
        return (self.id or self.name).casefold()


@dataclass
class HandedIn:
    lessons: dict[str, Lesson]  # by title
    scripts: dict[str, list[Script]] = field(default_factory=dict)  # likewise
    set_aside: list[tuple[str, str]] = field(default_factory=list)  # each file, and why


def _opened(files: Iterable[File], set_aside: list[tuple[str, str]]) -> Iterator[File]:
    """With each zip file, which is how course sites hand over a class, replaced by what it holds."""
    room = _MOST_UNPACKED
    failures = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)
    for name, content in files:
        if not name.lower().endswith(".zip"):
            yield name, content
            continue
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
        except failures:
            set_aside.append((name, "Damaged: this zip file cannot be opened."))
            continue
        for member in archive.infolist():
            path = member.filename
            if member.is_dir() or PurePosixPath(path).name.startswith("."):
                continue
            if room < 0:
                set_aside.append((name, f"Too large: read only as far as {quoted(path)}."))
                break
            try:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError  # other kinds unpack with no bound on their size
                inner = archive.open(member).read(LARGEST_SHEET + 1)
            except failures:
                set_aside.append((path, "Damaged or locked: it cannot be unpacked."))
                continue
            room -= len(inner)
            yield path, inner


def _latest(scripts: list[Script], set_aside: list[tuple[str, str]]) -> list[Script]:
    """Of several downloads of one student's same work, the last counts."""
    kept: dict[tuple[str, str], Script] = {}
    for script in sorted(scripts, key=lambda each: each.sheet.saved, reverse=True):
        first = kept.setdefault((script.student, script.part.draw), script)
        if first is not script:
            kind = "the same as" if first.sheet == script.sheet else "an earlier copy of"
            lesson = quoted(script.part.title)
            set_aside.append(
                (script.file, f"Duplicate: {kind} {quoted(first.file)}, for {lesson}.")
            )
    return sorted(kept.values(), key=lambda each: (each.name.casefold(), each.id))


def handed_in(files: Iterable[File], lessons: Iterable[Lesson]) -> HandedIn:
    """A lesson file among the sheets joins the `lessons`. Of two with one title, the later is used."""
    found = HandedIn({lesson.title: lesson for lesson in lessons})
    scripts: list[Script] = []
    for count, (path, content) in enumerate(_opened(files, found.set_aside)):
        name = one_line(path)[-200:]
        if count == MOST_FILES:
            found.set_aside.append(
                (name, f"This and the rest: at most {MOST_FILES:,} files are read.")
            )
            break
        try:
            if name.lower().endswith(".toml"):
                lesson = parse_lesson(content, name)
                found.lessons[lesson.title] = lesson
            else:
                sheet = parse_sheet(content)
                scripts += [Script(name, sheet, part) for part in sheet.lessons]
        except InputError as error:
            found.set_aside.append((name, str(error)))
    for script in scripts:
        lesson_title = script.part.title
        if lesson_title not in found.lessons:
            why = f"It answers {quoted(lesson_title)}, which is not here. Add that lesson's file."
        elif {step.key for step in script.part.steps(found.lessons[lesson_title])}.isdisjoint(
            entry.key for entry in script.part.answers
        ):
            why = f"Outdated: every question of {quoted(lesson_title)} has changed since. Add the lesson's file as it was."
        else:
            found.scripts.setdefault(lesson_title, []).append(script)
            continue
        found.set_aside.append((script.file, why))
    found.scripts = {
        title: _latest(found.scripts[title], found.set_aside)
        for title in found.lessons
        if title in found.scripts
    }
    return found
