"""A student's work on a lesson, as a browser keeps it and as an answer sheet carries it."""

import json
import secrets
from collections.abc import Mapping
from typing import Annotated, Final, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.lesson import MOST_STEPS, Lesson, Step, explained

FORMAT: Final = 1  # of a sheet
KIND: Final = "Parasitoid Lab answer sheet"
LONGEST_WRITTEN = 4000  # characters: two pages
LONGEST_NAME = 120
LARGEST_SHEET = 1_000_000  # bytes. Every built-in lesson with the longest answers takes a tenth


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Answer(_Record):
    """To one step. Once it is `tried`, the prediction is fixed."""

    choice: int | None = Field(default=None, ge=1)
    guess: float | None = None
    tried: bool = False
    solution: dict[str, float | str | None] | None = None  # the settings that met the challenge


class _Attempt(_Record):
    # Random. It tells two students' work apart, and picks their own numbers.
    draw: str = Field(default_factory=lambda: secrets.token_hex(6), max_length=40)
    own_numbers: bool = False

    @property
    def met(self) -> dict[str, str]:
        """The key of each step that this work is about, with the title that the step had then."""
        raise NotImplementedError

    def steps(self, lesson: Lesson) -> list[Step]:
        """The lesson as this student meets it.

        A step that they have answered stays as it was: with the common numbers, if their own came
        later, and with its old title, if that has been mended. So their answer is still found.
        """
        usual = [step.drawn(self.draw) if self.own_numbers else step for step in lesson.step]
        strays = dict(self.met)
        unmet = [at for at, step in enumerate(usual) if strays.pop(step.key, None) is None]
        for at in unmet:
            step = lesson.step[at]
            titled = [step.retitled(title) for title in dict.fromkeys(strays.values()) if title]
            drawn = [each.drawn(self.draw) for each in titled if self.own_numbers]
            if form := next((each for each in (*drawn, step, *titled) if each.key in strays), None):
                usual[at] = form
                del strays[form.key]
        return usual

    def has_own_numbers(self, step: Step, met: Step) -> bool:
        """Whether a lesson's step was `met` with the numbers drawn for this student."""
        return self.own_numbers and met.key == step.retitled(met.title).drawn(self.draw).key


class Work(_Attempt):
    format: Literal[1, 2] = 2  # format 1 had no titles
    answers: dict[str, Answer] = {}  # by the step's key
    titles: dict[str, str] = {}  # likewise, for each step that has been tried or written about

    @property
    def met(self) -> dict[str, str]:
        return {key: "" for key, answer in self.answers.items() if answer.tried} | self.titles

    def with_titles(self, lesson: Lesson) -> Work:
        """As it is to be kept."""
        titles = {step.key: step.title for step in self.steps(lesson) if step.key in self.met}
        return self.model_copy(update={"format": 2, "titles": self.titles | titles})

    def answer(self, step: Step) -> Answer:
        return self.answers.get(step.key, Answer())


class Entry(Answer):
    key: str
    step: str = ""  # its title, when it was answered
    written: str = Field("", max_length=LONGEST_WRITTEN)


class Part(_Attempt):
    """One lesson's part of a sheet. It lists every step, answered or not."""

    title: str
    draw: str = Field(max_length=40)
    answers: list[Entry] = Field(max_length=MOST_STEPS)

    @property
    def met(self) -> dict[str, str]:
        return {entry.key: entry.step for entry in self.answers}


Name = Annotated[str, Field(max_length=LONGEST_NAME)]


class Sheet(_Record):
    """It holds no marks: whoever reads it computes them."""

    kind: Literal["Parasitoid Lab answer sheet"] = KIND
    format: Literal[1] = FORMAT
    name: Name
    id: Name = ""
    saved: AwareDatetime
    lessons: list[Part] = Field(min_length=1, max_length=100)

    def to_json(self) -> str:
        data = self.model_dump(mode="json", exclude_defaults=True)
        marked = {"kind": KIND, "format": FORMAT} | data
        return json.dumps(marked, indent=1, ensure_ascii=False) + "\n"


def part_of(lesson: Lesson, work: Work, written: Mapping[str, str]) -> Part:
    """`written` has the responses by the step's key."""
    entries = [
        Entry(
            key=step.key,
            step=step.title,
            written=written.get(step.key, ""),
            **work.answer(step).model_dump(),
        )
        for step in work.steps(lesson)
    ]
    return Part(title=lesson.title, draw=work.draw, own_numbers=work.own_numbers, answers=entries)


def is_sheet(content: bytes) -> bool:
    """Whether a file is meant as one, whatever its name."""
    return KIND.encode() in content[:LARGEST_SHEET].replace(b"\0", b"")


def parse_sheet(content: bytes) -> Sheet:
    """Read an answer sheet in UTF-8, UTF-16 or UTF-32, or raise an `InputError` that says what is wrong."""
    if not content.strip():
        raise InputError("The file is empty.")
    if not is_sheet(content):
        raise InputError("This is not an answer sheet.")
    if len(content) > LARGEST_SHEET:
        raise InputError(f"Damaged: no answer sheet is over {LARGEST_SHEET // 1000:,} kB.")
    try:
        data = json.loads(content)
        version = data.get("format") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f"It has format {version}, from a newer Parasitoid Lab than this.")
        json.dumps(data, ensure_ascii=False).encode()  # half a character could not be shown
        return Sheet.model_validate(data)
    except InputError:
        raise
    except ValidationError as error:
        cause = explained(error).removeprefix(": ")
    except json.JSONDecodeError as error:
        cause = f"it is cut short or was altered at line {error.lineno}."
    except UnicodeError:
        cause = "it is no longer Unicode text, as after saving in some editors."
    except ValueError, RecursionError:
        cause = "it holds something that no sheet does."
    raise InputError(f"Damaged: {cause}")
