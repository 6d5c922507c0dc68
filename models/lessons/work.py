"""A student's work on a lesson, as a browser keeps it and as an answer sheet carries it."""

import json
import secrets
from collections.abc import Mapping
from typing import Annotated, Final, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from parasitoid_lab.models.errors import InputError
from parasitoid_lab.models.lessons.lesson import MOST_STEPS, Lesson, Step, explained

FORMAT: Final = 1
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

    def steps(self, lesson: Lesson) -> list[Step]:
        """The lesson as this student meets it."""
        return [step.drawn(self.draw) if self.own_numbers else step for step in lesson.step]


class Work(_Attempt):
    format: Literal[1] = FORMAT
    answers: dict[str, Answer] = {}  # by the step's key

    def answer(self, step: Step) -> Answer:
        return self.answers.get(step.key, Answer())


class Entry(Answer):
    key: str
    step: str = ""  # its title, for whoever opens the file
    written: str = Field("", max_length=LONGEST_WRITTEN)


class Part(_Attempt):
    """One lesson's part of a sheet. It lists every step, answered or not."""

    title: str
    draw: str = Field(max_length=40)
    answers: list[Entry] = Field(max_length=MOST_STEPS)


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


def parse_sheet(content: bytes) -> Sheet:
    """Read an answer sheet in UTF-8, UTF-16 or UTF-32, or raise an `InputError` that says what is wrong."""
    if not content.strip():
        raise InputError("The file is empty.")
    if KIND.encode() not in content[:LARGEST_SHEET].replace(b"\0", b""):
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
    except (ValueError, RecursionError):
        cause = "it holds something that no sheet does."
    raise InputError(f"Damaged: {cause}")
